"""The tables of entitlements and of path requests."""

import re

from orderlink.fields import MAX_LENGTH_M
from trainorder.errors import UserError
from trainorder.inputs.tables import Row
from trainorder.inputs.when import DAY_MIN, clock_minutes, weekdays
from trainorder.network.model import fold
from trainorder.planning.diary import free_run
from trainorder.planning.master import following
from trainorder.planning.model import WINDOW_MIN, Entitlement, Kind, Request, Service, Stop
from trainorder.planning.reading import cells
from trainorder.planning.reading.cells import Table, whole

MAX_ENTITLEMENTS, MAX_REQUESTS, MAX_PER_WEEK = 300, 1000, 200

_SERVICE = {
    "holder": cells.HOLDER,
    "train": cells.TRAIN,
    "type": ("train type", "service type", "kind", "class"),
    "origin": cells.ORIGIN,
    "destination": cells.DESTINATION,
    "length_m": ("length",),
    "speed_kmh": ("speed", "speed km h", "kmh"),
    "stops": ("calls",),
    "departs": ("departure", "departure time", "depart", "dep", "time"),
    "window_min": ("window", "tolerance"),
    "turnaround_min": ("turnaround",),
}
_ENTITLEMENTS = {
    "entitlement": (*cells.ENTITLEMENT, "id", "name"),
    **_SERVICE,
    "days": ("runs", "running days"),
    "paths_per_week": ("per week", "paths a week", "weekly paths"),
    "spare_per_week": ("spare", "spare paths"),
    "priority": ("preference",),
    "first_day": ("starts", "start date"),
    "last_day": ("ends", "end date"),
    "proposed": (),
}
_REQUESTS = {
    "date": cells.DATE,
    "entitlement": cells.ENTITLEMENT,
    **_SERVICE,
    "received": ("submitted",),
    "yields_to": ("agreed to", "agreed with"),
}
_KINDS = {
    "long distance": Kind.LONG_DISTANCE,
    "express": Kind.EXPRESS_FREIGHT,
    "goods": Kind.FREIGHT,
    "non express freight": Kind.FREIGHT,
    "light engine": Kind.NON_REVENUE,
}
_STOP = re.compile(r"(.+?)\s+(shunts?\s+)?(\d{1,3})(?:\s*min\w*)?(\s+shunts?)?", re.IGNORECASE)


def entitlements(table: Table) -> list[Entitlement]:
    found: list[Entitlement] = []
    seen: dict[object, str] = {}
    required = ("entitlement", "holder", "type", "origin", "destination", "length_m", "speed_kmh")
    for row in _at_most(table.rows(_ENTITLEMENTS, required, ("first_day", "last_day")), MAX_ENTITLEMENTS):
        name, per_week = row.text("entitlement", True), whole(row, "paths_per_week", 0, MAX_PER_WEEK) or 0
        cells.check_new(row, seen, fold(name), f"entitlement {name}")
        if bool(row.text("days")) == bool(per_week):
            raise UserError(
                f"{row.where}: give days for timetabled traffic, or paths_per_week for cyclic, and not both."
            )
        days = frozenset[int]() if per_week else weekdays(row.text("days"))
        if days is None:
            raise row.problem("days", f"{row.text('days')!r} is not like Mon-Fri, or Tue Thu Sat, or daily.")
        departs_min = clock_minutes(row.text("departs", True)) if days else 0
        if departs_min is None:
            raise row.problem(
                "departs",
                f"{row.text('departs')!r} is not a time, or is ambiguous. Write it as 14:05, or as 25:10.",
            )
        window_min, turnaround_min = whole(row, "window_min", 0, DAY_MIN, "min"), _turnaround_min(row)
        found.append(
            Entitlement(
                name,
                cells.spelt_as(row.text("holder", True), (each.holder for each in found)),
                _service(table, row, None, turnaround_min),
                cells.train_number(row, required=bool(days)),
                days,
                departs_min,
                WINDOW_MIN if window_min is None else window_min,
                per_week,
                whole(row, "spare_per_week", 0, MAX_PER_WEEK) or 0,
                turnaround_min,
                whole(row, "priority", 1, 999),
                table.calendar.day(row, "first_day"),
                table.calendar.day(row, "last_day"),
                cells.flag(row, "proposed"),
            )
        )
    return found


def requests(table: Table, held: list[Entitlement]) -> list[Request]:
    found: list[Request] = []
    seen: dict[object, str] = {}
    rows = _at_most(table.rows(_REQUESTS, ("date", "train", "departs"), ("date", "received")), MAX_REQUESTS)
    holders = [*(each.holder for each in held), *(row.text("holder") for row in rows)]
    for row in rows:
        day, train, own = table.day(row), cells.train_number(row), cells.entitlement_named(row, held)
        cells.check_new(row, seen, (day, train), f"train {train} on {day}")
        holder = cells.spelt_as(row.text("holder", own is None) or (own.holder if own else ""), holders)
        if own and (own.days or own.holder != holder):
            why = "is timetabled, and needs no request" if own.days else f"is not held by {holder}"
            raise row.problem("entitlement", f"{own.name} {why}.")
        yields_to = cells.spelt_as(row.text("yields_to"), holders)
        if yields_to and yields_to not in holders:
            raise row.problem("yields_to", f"there is no holder called {yields_to}.")
        window_min, turnaround_min = whole(row, "window_min", 0, DAY_MIN, "min"), _turnaround_min(row)
        if own and turnaround_min is None:
            turnaround_min = own.turnaround_min
        found.append(
            Request(
                train,
                holder,
                _service(table, row, own.service if own else None, turnaround_min),
                day,
                table.moment(row, "departs", day),
                (own.window_min if own else WINDOW_MIN) if window_min is None else window_min,
                own,
                turnaround_min,
                following(train),
                table.calendar.moment(row, "received") or 0,
                yields_to,
            )
        )
    return found


def _at_most(rows: list[Row], most: int) -> list[Row]:
    if len(rows) > most:
        raise UserError(f"{rows[most].where}: is past the limit of {most:,} rows in this table.")
    return rows


def _turnaround_min(row: Row) -> int | None:
    return whole(row, "turnaround_min", 0, DAY_MIN, "min")


def _service(table: Table, row: Row, usual: Service | None, turnaround_min: int | None) -> Service:
    """What a request leaves out is as in its entitlement."""
    for column in () if usual else ("length_m", "speed_kmh"):
        row.text(column, required=True)
    was = usual or Service(Kind.FREIGHT, "", "", 0, 0)
    service = Service(
        cells.one_of(row, "type", Kind, _KINDS, usual.kind if usual else None),
        table.place(row, "origin", not usual) or was.origin,
        table.place(row, "destination", not usual) or was.destination,
        whole(row, "length_m", 1, MAX_LENGTH_M, "m") or was.length_m,
        whole(row, "speed_kmh", 10, 160, "km/h") or was.kmh,
        tuple(_stop(table, row, text.strip()) for text in re.split("[;,]", row.text("stops")) if text.strip())
        or was.stops,
    )
    with cells.blaming(row):
        for each in (service, *[service.homeward] * (turnaround_min is not None)):
            if not free_run(table.line.journey(each)):
                raise UserError(
                    f"control's rules allow no orders from {each.origin} to {each.destination} for this train."
                )
    return service


def _stop(table: Table, row: Row, text: str) -> Stop:
    found = _STOP.fullmatch(text[:100])
    if found is None:
        raise row.problem("stops", f"{text!r} is not like Brolga 2, or Dunnart 20 shunt.")
    with cells.blaming(row, "stops"):
        return Stop(table.network.find(found[1]).name, int(found[3]), bool(found[2] or found[4]))
