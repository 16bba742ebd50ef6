"""The tables of manifests, of actual running, and of past decisions."""

import re

from orderlink.fields import MAX_BRAKE_PERCENT, MIN_BRAKE_PERCENT, is_name
from trainorder.inputs.tables import Row, words
from trainorder.inputs.when import clock_minutes
from trainorder.planning.contests import LAST_RESORT
from trainorder.planning.model import Entitlement, Manifest, Outcome, Running
from trainorder.planning.reading import cells
from trainorder.planning.reading.cells import Table, whole

_MANIFESTS = {
    "date": cells.DATE,
    "train": cells.TRAIN,
    "locomotives": ("locomotive", "locos", "loco"),
    "vehicles": ("number of vehicles", "wagons"),
    "gross_mass_t": ("gross mass", "mass", "tonnes"),
    "passenger_capacity": ("passengers", "capacity", "seats"),
    "dangerous_goods": ("dg",),
    "origin": cells.ORIGIN,
    "destination": cells.DESTINATION,
    "brake_percent": ("brake percentage", "brakes", "brake", "braked weight percentage"),
}
RUNNING = {
    "date": cells.DATE,
    "train": cells.TRAIN,
    "holder": cells.HOLDER,
    "entitlement": cells.ENTITLEMENT,
    "outcome": ("result", "status"),
    "planned_departs": ("planned departure", "scheduled departure"),
    "planned_arrives": ("planned arrival", "scheduled arrival"),
    "departed": ("actual departure",),
    "arrived": ("actual arrival",),
}
_DECISIONS = {"won_by": (), "lost_by": (), "principle": ()}
_OUTCOMES = {"operated": Outcome.RAN, "cancelled": Outcome.CANCELLED, "canceled": Outcome.CANCELLED}
_EARLY_MIN = 360  # a time that is earlier than this before the one that it should follow is on the next day


def manifests(table: Table) -> list[Manifest]:
    found = []
    seen: dict[object, str] = {}
    for row in table.rows(_MANIFESTS, ("date", "train"), ("date",)):
        day, train = table.day(row), cells.train_number(row)
        cells.check_new(row, seen, (day, train), f"a manifest for train {train} on {day}")
        mass_t = row.number("gross_mass_t", "t", whole=True)
        goods = row.cells.get("dangerous_goods", "")
        found.append(
            Manifest(
                day,
                train,
                _locomotives(row),
                whole(row, "vehicles", 0, 999),
                mass_t if mass_t and mass_t > 0 else None,
                whole(row, "passenger_capacity", 0, 9999),
                "none" if words(goods) in ("none", "nil") else row.text("dangerous_goods"),
                table.place(row, "origin", required=False),
                table.place(row, "destination", required=False),
                whole(row, "brake_percent", MIN_BRAKE_PERCENT, MAX_BRAKE_PERCENT, "%"),
            )
        )
    return found


def running(tables: list[Table], held: list[Entitlement]) -> list[Running]:
    found = []
    seen: dict[object, str] = {}
    for table in tables:
        for row in table.rows(RUNNING, ("date", "train"), tuple(RUNNING)):
            day, train, own = table.day(row), cells.train_number(row), cells.entitlement_named(row, held)
            own = own or next(
                (each for each in held if each.days and each.train == train and each.runs_on(day)), None
            )
            cells.check_new(row, seen, (day, train), f"the running of train {train} on {day}")
            holder = own.holder if own else cells.spelt_as(row.text("holder"), (each.holder for each in held))
            departs = table.calendar.moment(row, "planned_departs", day)
            departed = table.calendar.moment(row, "departed", day, departs and departs - _EARLY_MIN)
            found.append(
                Running(
                    day,
                    train,
                    holder,
                    own.name if own else "",
                    cells.one_of(row, "outcome", Outcome, _OUTCOMES, Outcome.RAN),
                    departs,
                    table.calendar.moment(row, "planned_arrives", day, departs),
                    departed,
                    table.calendar.moment(row, "arrived", day, departed or departs),
                    all(
                        clock_minutes(row.text(column) or "0:00") is not None
                        for column in ("departed", "arrived")
                    ),
                )
            )
    return found


def favoured(table: Table, held: list[Entitlement]) -> list[tuple[str, str]]:
    holders = [each.holder for each in held]
    return [
        (
            cells.spelt_as(row.text("won_by", True), holders),
            cells.spelt_as(row.text("lost_by", True), holders),
        )
        for row in table.rows(_DECISIONS, tuple(_DECISIONS))
        if words(row.text("principle")) == LAST_RESORT
    ]


def _locomotives(row: Row) -> tuple[str, ...]:
    text = row.text("locomotives").upper()
    several = re.match(r"\d{3}[ ,]|\d+ ", text)  # and not one number with its thousands marked
    names = (
        [number] if not several and (number := cells.number_in(text)) else re.findall(r"[^\s,;+/&]+", text)
    )
    if odd := [name for name in names if not is_name(name) or not name.strip("0")]:
        raise row.problem("locomotives", f"{odd[0]!r} is not a number of up to eight letters and digits.")
    return tuple(names)
