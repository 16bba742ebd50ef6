"""The tables of entitlements and of path requests."""

import re
from dataclasses import replace

from orderlink.fields import MAX_LENGTH_M
from trainorder.errors import UserError
from trainorder.inputs import units
from trainorder.inputs.headings import Column, Form
from trainorder.inputs.rows import Row
from trainorder.inputs.when import DAY_MIN, clock_minutes, is_utc, weekdays
from trainorder.network.model import fold
from trainorder.planning.diary import free_run
from trainorder.planning.master import following
from trainorder.planning.model import WINDOW_MIN, Entitlement, Kind, Request, Service, Stop
from trainorder.planning.reading import cells
from trainorder.planning.reading.cells import Table, whole

MAX_PER_WEEK = 200
MAX_PATHS = 30_000  # in the Master Train Plan, for each of which there is a search

_SERVICE = (
    cells.HOLDER,
    cells.TRAIN,
    Column("type", "train type, service type, kind, class", "category, traffic type"),
    cells.ORIGIN,
    cells.DESTINATION,
    Column("length_m", "length", "overall length, total length", units.METRE),
    Column("speed_kmh", "speed, speed km h, kmh", "top speed, running speed", units.KMH),
    Column(
        "stops", "calls", "calling at, calling points, stopping pattern, intermediate stops", units.MINUTE
    ),
    Column(
        "departs", "departure, departure time, depart, dep, time", "start time, planned departure, leaves"
    ),
    Column("window_min", "window, tolerance", "departure window, time window", units.MINUTE),
    Column("turnaround_min", "turnaround", "turnaround time, turnround, layover", units.MINUTE),
)
ENTITLEMENTS = Form(
    "entitlements",
    (
        replace(cells.ENTITLEMENT, also=f"{cells.ENTITLEMENT.also}, id, name"),
        *_SERVICE,
        Column("days", "runs, running days", "days of operation, operating days, days of week, days run"),
        Column(
            "paths_per_week",
            "per week, paths a week, weekly paths",
            "trains per week, trips per week",
            figures=True,
        ),
        Column("spare_per_week", "spare, spare paths", "spare paths per week", figures=True),
        Column("priority", "preference", figures=True),
        Column(
            "first_day",
            "starts, start date",
            "first date, from date, valid from, effective from",
            figures=True,
        ),
        Column(
            "last_day",
            "ends, end date",
            "last date, to date, valid to, valid until, effective to, until, expires, expiry, expiry date",
            figures=True,
        ),
        Column("proposed"),
        Column("agreed", "date agreed, agreed on", "agreement date, signed"),
    ),
    ("entitlement", "holder", "type", "origin", "destination", "length_m", "speed_kmh"),
    most_rows=300,
    about="train",
    also="timetable, train service entitlements",
)
REQUESTS = Form(
    "requests",
    (
        cells.DATE,
        cells.ENTITLEMENT,
        *_SERVICE,
        Column(
            "received", "submitted", "date received, received on, date submitted, requested on", figures=True
        ),
        Column("yields_to", "agreed to, agreed with"),
    ),
    ("date", "train", "departs"),
    most_rows=1000,
    about="train requested",
    also="path requests",
)
_USUAL_LENGTH_M = 10, 4000
_USUAL_FREIGHT_KMH = 130
_LONGEST_STOP_MIN = 999
_KINDS = {
    "long distance": Kind.LONG_DISTANCE,
    "express": Kind.EXPRESS_FREIGHT,
    "goods": Kind.FREIGHT,
    "non express freight": Kind.FREIGHT,
    "light engine": Kind.NON_REVENUE,
}
_PLAIN_STOP = re.compile(r"(.+?)\s+(shunts?\s+)?(\d+(?: ?min\w*)?)(\s+shunts?)?", re.I)
_STOP = re.compile(
    r"(.+?)[\s:(]+(shunts?\s+)?(\d[\d.,:]*(?: ?[a-z]+\.?(?: ?\d+(?: ?[a-z]+)?)?)??)\)?(\s+shunts?)?", re.I
)


def entitlements(table: Table, weeks: int) -> list[Entitlement]:
    found: list[Entitlement] = []
    seen: dict[object, str] = {}
    holders, paths = cells.Spellings(table.texts("holder")), 0
    for row in table.rows(("first_day", "last_day", "agreed")):
        name, per_week = row.text("entitlement", True), whole(row, "paths_per_week", 0, MAX_PER_WEEK) or 0
        cells.check_new(row, seen, fold(name), f"entitlement {name}")
        if bool(row.text("days")) == bool(per_week):
            raise UserError(
                f"{row.where}: give days for timetabled traffic, or paths_per_week for cyclic, and not both."
            )
        days = frozenset[int]() if per_week else weekdays(row.text("days"))
        if days is None:
            raise row.problem("days", f"{row.text('days')!r} is not like Mon-Fri, or Tue Thu Sat, or daily.")
        if per_week and row.text("departs"):
            table.doubt(row, "departs", "was ignored, since cyclic paths leave when they are requested.")
        first_day, last_day = (table.calendar.day(row, column) for column in ("first_day", "last_day"))
        if first_day and last_day and last_day < first_day:
            table.doubt(row, "last_day", f"is before first_day, so {name} never runs.")
        window_min, turnaround_min = _window_min(row), _turnaround_min(row)
        found.append(
            Entitlement(
                name,
                holders.of(row.text("holder", True)),
                _service(table, row, None, turnaround_min),
                cells.train_number(row, required=bool(days)),
                days,
                _departs_min(table, row) if days else 0,
                WINDOW_MIN if window_min is None else window_min,
                per_week,
                whole(row, "spare_per_week", 0, MAX_PER_WEEK) or 0,
                turnaround_min,
                whole(row, "priority", 1, 999),
                first_day,
                last_day,
                cells.flag(row, "proposed"),
                table.calendar.day(row, "agreed"),
            )
        )
        paths += weeks * (len(days) + per_week + found[-1].spare_per_week)
        if paths > MAX_PATHS:
            raise UserError(
                f"{row.where}: is past the limit of {MAX_PATHS:,} paths in the Master Train Plan's {weeks} weeks. "
                "Give fewer paths, or a lower master_weeks."
            )
    return found


def requests(table: Table, held: list[Entitlement]) -> list[Request]:
    found: list[Request] = []
    seen: dict[object, str] = {}
    named, holders = (
        cells.current(held),
        cells.Spellings([*(each.holder for each in held), *table.texts("holder")]),
    )
    for row in table.rows(("date", "received")):
        day, train, own = table.day(row), cells.train_number(row), cells.entitlement_named(row, named)
        departs = table.moment(row, "departs", day)
        cells.check_new(row, seen, (train, departs), f"train {train} on {day}")
        holder = holders.of(row.text("holder", own is None) or (own.holder if own else ""))
        if own and (own.days or own.holder != holder):
            why = "is timetabled, and needs no request" if own.days else f"is not held by {holder}"
            raise row.problem("entitlement", f"{own.name} {why}.")
        yields_to = holders.of(row.text("yields_to"))
        if yields_to and yields_to not in holders:
            raise row.problem("yields_to", f"there is no holder called {yields_to}.")
        window_min, turnaround_min = _window_min(row), _turnaround_min(row)
        if own and turnaround_min is None:
            turnaround_min = own.turnaround_min
        found.append(
            Request(
                train,
                holder,
                _service(table, row, own.service if own else None, turnaround_min),
                day,
                departs,
                (own.window_min if own else WINDOW_MIN) if window_min is None else window_min,
                own,
                turnaround_min,
                following(train),
                table.calendar.moment(row, "received") or 0,
                yields_to,
            )
        )
    return found


def _window_min(row: Row) -> int | None:
    return row.rounded("window_min", 0, DAY_MIN, up=False)


def _turnaround_min(row: Row) -> int | None:
    return row.rounded("turnaround_min", 0, DAY_MIN, up=True)


def _departs_min(table: Table, row: Row) -> int:
    found = clock_minutes(row.text("departs", True))
    if found is None:
        raise row.problem(
            "departs",
            f"{row.text('departs')!r} is not a time, or is ambiguous. Write it as 14:05, or as 25:10.",
        )
    if is_utc(row, "departs", table.network.timezone):
        raise row.problem("departs", "is in UTC, and a timetable keeps local time. Give local times.")
    return found


def _service(table: Table, row: Row, usual: Service | None, turnaround_min: int | None) -> Service:
    """What a request leaves out is as in its entitlement."""
    for column in () if usual else ("length_m", "speed_kmh"):
        row.text(column, required=True)
    if (length_m := row.measure("length_m")) and length_m < _USUAL_LENGTH_M[0] and length_m % 1:
        raise row.problem(
            "length_m", f"{row.text('length_m')!r} is not a whole number of metres. Is it in km?"
        )
    was = usual or Service(Kind.FREIGHT, "", "", 0, 0)
    service = Service(
        cells.one_of(row, "type", Kind, _KINDS, usual.kind if usual else None),
        table.place(row, "origin", not usual) or was.origin,
        table.place(row, "destination", not usual) or was.destination,
        row.rounded("length_m", 1, MAX_LENGTH_M, up=True) or was.length_m,
        row.rounded("speed_kmh", 10, 160, up=False) or was.kmh,
        tuple(_stop(table, row, text.strip()) for text in _stop_texts(table, row) if text.strip())
        or was.stops,
    )
    if row.text("length_m") and not _USUAL_LENGTH_M[0] <= service.length_m <= _USUAL_LENGTH_M[1]:
        table.doubt(
            row, "length_m", f"{service.length_m:,} m is an unusual length for a train. Check its unit."
        )
    if service.kind in (Kind.FREIGHT, Kind.COAL, Kind.LIVESTOCK) and service.kmh > _USUAL_FREIGHT_KMH:
        table.doubt(row, "speed_kmh", f"{service.kmh} km/h is unusually fast for {service.kind}. Check it.")
    with cells.blaming(row):
        service = table.line.ways(service, turnaround_min is not None)[0]
        for each in (service, *[service.homeward] * (turnaround_min is not None)):
            if not free_run(table.line.journey(each)):
                raise UserError(
                    f"control's rules allow no orders from {each.origin} to {each.destination} for this train."
                )
    return service


def _stop_texts(table: Table, row: Row) -> list[str]:
    """Stops on separate lines of one cell come with only spaces between them."""
    found = []
    for text in re.split(r";|(?<!\d),|,(?!\d)", row.text("stops")):
        lines = re.split(r"(?i)(?:(?<=\d)|(?<=min)|(?<=shunt)) (?!min|shunt)(?=[a-z]{3})", text.strip())
        known = all((stop := _STOP.fullmatch(line[:200])) and table.network.knows(stop[1]) for line in lines)
        found += lines if known else [text]
    return found


def _stop(table: Table, row: Row, text: str) -> Stop:
    found = _PLAIN_STOP.fullmatch(text[:200])
    if not (
        found and table.network.knows(found[1])
    ):  # a name may have figures of its own, as Route 9 East has
        found = _STOP.fullmatch(text[:200])
    if found is None:
        raise row.problem("stops", f"{text!r} is not like Brolga 2, or Dunnart 20 shunt.")
    minutes = row.rounded("stops", 0, _LONGEST_STOP_MIN, up=True, part=found[3]) or 0
    with cells.blaming(row, "stops"):
        return Stop(table.network.find(found[1]).name, minutes, bool(found[2] or found[4]))
