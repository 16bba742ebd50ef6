"""The tables of what is arranged for the day: Special Events, recovery plans, and operators' recovery options."""

import re
from dataclasses import replace

from trainorder.errors import suggestion
from trainorder.inputs import units
from trainorder.inputs.headings import Column, Form
from trainorder.inputs.rows import Row
from trainorder.inputs.when import DAY_MIN
from trainorder.network.model import fold
from trainorder.planning.master import following
from trainorder.planning.model import Entitlement, Inputs, Option, Remedy, Request, SpecialEvent
from trainorder.planning.reading import cells
from trainorder.planning.reading.cells import Table

_SPEED = Column("speed_kmh", "speed, kmh", "top speed", units.KMH)
EVENTS = Form(
    "events",
    (
        Column("event", "special event, name"),
        Column("agency", "identified by, declared by"),
        cells.DATE,
        Column("trains", "train, services, train numbers"),
    ),
    ("event", "agency", "date", "trains"),
    most_rows=500,
    about="Special Event",
    also="special events",
)
RECOVERY_PLANS = Form(
    "recovery-plans", (cells.TRAIN, _SPEED), ("train", "speed_kmh"), most_rows=1000, about="recovery plan"
)
RECOVERY_OPTIONS = Form(
    "recovery-options",
    (
        cells.HOLDER,
        Column("option", "recovery option, choice"),
        Column("ready_min", "ready, ready in", "delay", units.MINUTE),
        _SPEED,
    ),
    ("holder", "option"),
    most_rows=300,
    about="recovery option",
)
_REMEDIES = {
    "reduction of loading": Remedy.LOADING,
    "reduce loading": Remedy.LOADING,
    "reduce speed": Remedy.SPEED,
    "locomotive": Remedy.LOCOMOTIVE,
    "relief": Remedy.LOCOMOTIVE,
    "amalgamate": Remedy.AMALGAMATION,
}


def events(table: Table, inputs: Inputs) -> list[SpecialEvent]:
    found, carries = [], _trains(inputs)
    for row in table.rows(("date",)):
        texts = re.findall(r"[^\s,;+/&]+", row.text("trains", True))
        trains = [cells.train_number(replace(row, cells={"trains": text}), "trains") for text in texts]
        for train in trains:
            if train not in carries:
                table.doubt(row, "trains", f"no entitlement or request has train {train}.")
            elif not carries[train]:
                raise row.problem(
                    "trains", f"{train} is not a passenger train, as a Special Event service is."
                )
        found.append(
            SpecialEvent(row.text("event", True), row.text("agency", True), table.day(row), tuple(trains))
        )
    return found


def recovery_plans(table: Table, inputs: Inputs) -> dict[str, int]:
    found, known = {}, _trains(inputs)
    seen: dict[object, str] = {}
    for row in table.rows():
        train = cells.train_number(row)
        cells.check_new(row, seen, train, f"a recovery plan for train {train}")
        if train not in known:
            table.doubt(row, "train", f"no entitlement or request has train {train}.")
        found[train] = _kmh(row)
    return found


def recovery_options(table: Table, inputs: Inputs) -> dict[str, Option]:
    found, holders = {}, {fold(each): each for each in inputs.holders}
    seen: dict[object, str] = {}
    for row in table.rows():
        holder, remedy = row.text("holder", True), cells.one_of(row, "option", Remedy, _REMEDIES)
        cells.check_new(row, seen, fold(holder), f"the option of {holder}")
        if fold(holder) not in holders:
            table.doubt(row, "holder", f"{holder} has no trains.{suggestion(holder, holders.values())}")
        row.text("ready_min", required=remedy.needs_no_help)
        ready_min = row.rounded("ready_min", 1, DAY_MIN // 8, up=True) or 0
        found[fold(holder)] = Option(remedy, ready_min, _kmh(row) if remedy is Remedy.SPEED else 0)
    return found


def _kmh(row: Row) -> int:
    row.text("speed_kmh", required=True)
    return row.rounded("speed_kmh", 10, 160, up=False) or 0


def _trains(inputs: Inputs) -> dict[str, bool]:
    """Return each train's number, and whether any train with that number carries passengers."""
    found: dict[str, bool] = {}
    trains: list[Entitlement | Request] = [*inputs.entitlements, *inputs.requests]
    for each in trains:
        for train in (each.train, *[following(each.train)] * (each.turnaround_min is not None)):
            found[train] = found.get(train, False) or each.service.kind.is_passenger
    return found
