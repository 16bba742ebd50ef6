"""The API's routes for control. Each runs on a worker thread, and hands its work to the office."""

import re
from datetime import date
from typing import Annotated, Literal

import msgspec
from fastapi import APIRouter, HTTPException, Query
from fastapi.responses import HTMLResponse, Response

from trainorder.console import bodies, choices, desk, schematic
from trainorder.console.changes import Changes, Versions
from trainorder.console.days import Days, window
from trainorder.console.office import Office
from trainorder.console.snapshot import Snapshot, Snapshots
from trainorder.errors import UserError
from trainorder.officer import diagram, forms, graph
from trainorder.officer.language.queries import read_date
from trainorder.radio.monitor import Frame


def routes(office: Office, days: Days) -> APIRouter:
    api, network = APIRouter(tags=["control"]), office.network
    snapshots, layout = Snapshots(), schematic.railway(network)
    planned, versions = office.planned(), Versions()

    def snapshot() -> Snapshot:
        return office.call(lambda: snapshots.take(office.control, office.surroundings()))

    def day_named(text: str) -> date:
        today = days.today()
        try:
            day = today if text == "today" else read_date(text)
        except UserError as error:
            raise HTTPException(422, str(error)) from None
        if day > today:
            raise HTTPException(404, f"{day} has not begun. Today is {today}.")
        return day

    @api.get("/network")
    def get_network() -> schematic.Railway:
        """The lines, their locations and roads, and the officer's commands."""
        return layout

    @api.get("/state", response_model=Snapshot)
    def get_state() -> Response:
        """The clock, trains, TOAs, held track, alarms, units and the latest events."""
        return _as_json(snapshot())

    @api.get("/changes", response_model=Changes)
    def get_changes(since: str = "") -> Response:
        """A JSON Patch from the state's version `since` to the present. If that is unknown, it replaces the whole."""
        return _as_json(versions.since(since, vars(snapshot())))

    @api.get("/choices")
    def get_choices(
        train: str, to: str | None = None, via: Annotated[list[str] | None, Query(max_length=32)] = None
    ) -> choices.Choices:
        """Where `train` can be sent; with `to`, the route and the limits there. Each `via` chooses among routes."""
        asked = (train.upper(), to and to.upper(), tuple(map(str.upper, via or ())))
        return office.call(lambda: choices.choices(office.control, *asked))

    @api.post("/preview")
    def post_preview(body: bodies.Preview) -> desk.Answer:
        """The wording and the track of an authority, or its refusal. Nothing changes."""
        return office.call(lambda: desk.preview(office, body.command))

    @api.post("/commands")
    def post_command(body: bodies.Command) -> desk.Answer:
        """Carry out one of the officer's commands, once for each `id`."""
        return office.call(lambda: desk.obey(office, body.id, body.officer, body.command))

    @api.get("/diagram/{day}.svg", response_class=Response)
    def get_diagram_svg(
        day: str,
        hours: Annotated[int, Query(ge=1, le=24)] = 24,
        width: Annotated[int, Query(ge=300, le=10_000)] = 1600,
        height: Annotated[int, Query(ge=100, le=10_000)] = 900,
        theme: Literal["light", "dark"] = "light",
    ) -> Response:
        """A day's diagram, by its date or as `today`. Today's can be cut to the latest `hours`."""
        found, now_s = days.diagram(day_named(day)), office.utc_s()
        from_s, to_s = window(found, now_s, hours, bool(planned))
        found.planned = planned
        view = graph.View(from_s, to_s, now_s, width, height, graph.DARK if theme == "dark" else graph.LIGHT)
        return Response(graph.as_svg(found, network, view), media_type="image/svg+xml")

    @api.get("/diagram/{day}.csv", response_class=Response)
    def get_diagram_csv(day: str) -> Response:
        """The same day, with a row for each authority and each position."""
        return Response(diagram.as_csv(days.diagram(day_named(day)), network), media_type="text/csv")

    @api.get("/forms/{kind}/{number}", response_class=HTMLResponse)
    def get_form(kind: Literal["train", "toa"], number: str) -> str:
        """A train's latest order, or a TOA, as a page to print without its codes. `number` may be `blank`."""
        if number == "blank":
            return forms.blank_toa_form() if kind == "toa" else forms.blank_order_form()
        if kind == "toa" and not re.fullmatch("[0-9]{1,6}", number):
            raise HTTPException(404, f"Found {number!r} but expected a TOA's number.")
        try:
            if kind == "toa":
                return office.call(lambda: forms.toa_form(office.control, int(number)))
            return office.call(lambda: forms.order_form(office.control, number.upper()))
        except UserError as error:
            raise HTTPException(404, str(error)) from None

    @api.get("/frames")
    def get_frames(after: int = 0) -> list[Frame]:
        """The latest frames on the air, decoded, with codes masked. `after` leaves out those up to that number."""
        return [frame for frame in office.call(office.frames) if frame.number > after]

    return api


def _as_json(value: object) -> Response:
    """FastAPI would check each value again, which takes longer than making them."""
    return Response(msgspec.json.encode(value), media_type="application/json")
