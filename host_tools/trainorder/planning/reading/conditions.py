"""The tables of what limits a path or a train's entry: headways, speed restrictions and operators' credentials."""

from dataclasses import replace
from datetime import date

from orderlink.fields import MAX_KMH
from trainorder.control import conditions
from trainorder.control.requests import SpeedRequest
from trainorder.inputs import units
from trainorder.inputs.headings import Column, Form
from trainorder.inputs.rows import Row
from trainorder.inputs.spelling import words
from trainorder.inputs.when import DAY_MIN, is_date_alone, local, minute_at
from trainorder.network.model import Network, fold
from trainorder.network.posts import Km
from trainorder.planning.model import FOREVER, Headway, Kind, Restriction
from trainorder.planning.prerequisites import CREDENTIALS
from trainorder.planning.reading import cells, works
from trainorder.planning.reading.cells import Table

HEADWAYS = Form(
    "headways",
    (
        Column("location", "terminal, facility", "loader, unloader, place"),
        Column("headway_min", "headway", "minimum headway, interval", units.MINUTE),
        Column("type", "train type, traffic type"),
    ),
    ("location", "headway_min"),
    most_rows=200,
    about="headway",
    also="terminal headways",
)
RESTRICTIONS = Form(
    "restrictions",
    (
        Column("restriction", "id, name", "restriction number, number, tsr"),
        Column("speed_kmh", "speed, kmh", "speed limit, limit", units.KMH),
        *(
            column
            for column in works.POSSESSIONS.columns
            if column.name in ("date", "start", "end", "end_date", "line", "from_km", "to_km")
        ),
        Column("reason", "cause"),
    ),
    ("speed_kmh", "from_km", "to_km"),
    most_rows=200,
    about="speed restriction",
    also="speed restrictions, temporary speed restrictions",
)
OPERATORS = Form(
    "operators",
    (
        replace(cells.HOLDER, also=f"{cells.HOLDER.also}, name"),
        Column("accreditation", "accredited until, accreditation until, accreditation expires"),
        Column("agreement", "access agreement, agreement until, agreement expires"),
        Column("insurance", "insured until, insurance until, insurance expires"),
        Column("drivers", "driver accreditation, drivers until"),
        Column("rollingstock", "rollingstock approval, rollingstock until"),
    ),
    ("holder", *CREDENTIALS),
    most_rows=300,
    about="operator",
)


def headways(table: Table) -> list[Headway]:
    found = []
    seen: dict[object, str] = {}
    for row in table.rows():
        place, kind = table.place(row, "location"), cells.one_of(row, "type", Kind, {}, Kind.COAL)
        cells.check_new(row, seen, (place, kind), f"a headway for {kind} at {place}")
        row.text("headway_min", required=True)
        found.append(Headway(place, kind, row.rounded("headway_min", 1, DAY_MIN, up=True) or 0))
    return found


def restrictions(table: Table) -> list[Restriction]:
    found, network = [], table.network
    for row in table.rows(("date", "start", "end", "end_date")):
        row.text("speed_kmh", required=True)
        kmh = row.rounded("speed_kmh", 1, MAX_KMH, up=False) or 0
        one, other = works.limits(table, row)
        with cells.blaming(row):
            line = row.text("line")
            ends = (_centre(network, one, other, line), _centre(network, other, one, line))
            speed = conditions.speed(network, SpeedRequest(kmh, *ends, line or _line_of(network, one, other)))
        found.append(Restriction(row.text("restriction"), speed, *_period(table, row), row.text("reason")))
    return found


def operators(table: Table) -> dict[str, dict[str, date]]:
    found = {}
    seen: dict[object, str] = {}
    for row in table.rows(CREDENTIALS):
        holder = row.text("holder", True)
        cells.check_new(row, seen, fold(holder), f"operator {holder}")
        found[fold(holder)] = {name: day for name in CREDENTIALS if (day := _last_day(table, row, name))}
    return found


def _last_day(table: Table, row: Row, column: str) -> date | None:
    said = words(row.text(column))
    if said in ("no", "n", "false", "suspended"):
        return None
    return date.max if said in ("yes", "y", "true", "current") else table.calendar.day(row, column)


def _period(table: Table, row: Row) -> tuple[int, int]:
    """With no start it is in force already, and with no end it stays so. A last day with no time is taken whole."""
    calendar, zone = table.calendar, table.network.timezone
    day, last_day = calendar.day(row, "date"), calendar.day(row, "end_date")
    starts = calendar.moment(row, "start", day) or (minute_at(day, 0, zone) if day else 0)
    ends = calendar.moment(row, "end", last_day or day, None if last_day else starts)
    if ends and is_date_alone(row.text("end")):
        last_day, ends = local(ends, zone).date(), None
    ends = ends or (minute_at(last_day, DAY_MIN, zone) if last_day else FOREVER)
    if ends <= starts:
        raise row.problem("end" if row.text("end") else "end_date", "must be after the start.")
    return starts, ends


def _line_of(network: Network, *ends: Km) -> str | None:
    """Return the one line that has each location that is named, if there is just one."""
    named = [network.locations[str(end)] for end in ends if end in network.locations]
    lines = [
        name
        for name in network.lines
        if all(any(leg.line == name for leg in each.legs.values()) for each in named)
    ]
    return lines[0] if named and len(lines) == 1 else None


def _centre(network: Network, end: Km, other: Km, line: str) -> Km:
    """A location stands for its centre."""
    if end not in network.locations:
        return end
    wanted, legs = (
        network.line_named(line) if line else _line_of(network, end, other),
        network.locations[str(end)].legs,
    )
    return network.km(
        next((leg for leg in legs.values() if leg.line == wanted), next(iter(legs.values()))).centre_m
    )
