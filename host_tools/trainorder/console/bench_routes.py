"""The API's routes for the bench: virtual units, the clock and the recording."""

from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException
from fastapi.responses import PlainTextResponse, Response
from pydantic import Field

from trainorder.bench.painter import Painter
from trainorder.console import bodies, reading
from trainorder.console.desk import Answer, answer_of, failure
from trainorder.errors import UserError
from trainorder.sim.live.bench import Bench, NewTrain
from trainorder.sim.live.pace import MOST_RATE
from trainorder.sim.people.cab import Cab


class Clock(bodies.Body):
    rate: Literal["auto"] | Annotated[int, Field(ge=0, le=MOST_RATE)]


class Crews(bodies.Body):
    officer: bodies.Officer
    automatic: bool


def routes(bench: Bench, painter: Painter) -> APIRouter:
    api, world = APIRouter(tags=["bench"]), bench.world

    def cab(name: str) -> Cab:
        try:
            return bench.cab(name)
        except UserError as error:
            raise HTTPException(404, str(error)) from None

    @api.post("/units")
    def post_unit(body: bodies.Unit) -> Answer:
        """Add a virtual unit, and perhaps sign a train on at it. The answer's one line is the unit's name."""
        new = body.train
        try:
            where = reading.where(new.where, world.network) if new and new.where is not None else None
        except UserError as error:
            return failure(error)
        train = NewTrain(new.number, new.locomotive, new.length_m, where) if new else None
        return answer_of(
            lambda: world.call(bench.check_free),
            lambda: world.begin(lambda: bench.add_unit(body.role, train, body.officer, body.automatic)),
        )

    @api.post("/units/{name}/keys")
    def post_keys(name: str, body: bodies.Keys) -> Answer:
        """Press keys on a virtual unit. That takes it over from an automatic crew."""
        unit = cab(name).name
        return answer_of(lambda: world.call(lambda: bench.press(unit, body.keys)))

    @api.get("/units/{name}/screen.png", response_class=Response)
    def get_screen_png(name: str) -> Response:
        """A virtual unit's screen, 320 by 240."""
        return Response(painter.png(cab(name).device.screen), media_type="image/png")

    @api.get("/units/{name}/screen")
    def get_screen(name: str) -> list[str]:
        """The same screen, as ten rows of text."""
        return cab(name).screen.lines()

    @api.post("/bench")
    def post_bench(body: bodies.BenchLine) -> Answer:
        """Carry out a scenario's `crew`, `link`, `gps`, `power`, `storage`, `drive`, `halt` or `toa put on` line."""
        return answer_of(lambda: world.call(lambda: bench.work(body.line, body.officer)))

    @api.put("/crews")
    def put_crews(body: Crews) -> Answer:
        """Have the crew of every virtual unit work by itself, or none. `/bench` takes a `crew` line for one."""
        return answer_of(lambda: world.call(lambda: bench.set_crews(body.automatic, body.officer)))

    @api.put("/clock")
    def put_clock(body: Clock) -> Answer:
        """Set the clock's `rate`. 0 stops it, and `auto` is 60 while the railway needs only time, and otherwise 1."""
        return answer_of(lambda: world.call(lambda: world.set_rate(body.rate)))

    @api.get("/scenario", response_class=PlainTextResponse)
    def get_scenario() -> str:
        """All that has been done on this bench, as a scenario file."""
        if bench.day:
            raise HTTPException(
                409, "A planned day is not recorded as a scenario. To repeat one, use trainorder day."
            )
        return world.call(bench.recorder.export).result()

    return api
