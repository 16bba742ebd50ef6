"""The tables of possessions and of changes to a plan."""

import math
from dataclasses import replace
from datetime import date

from trainorder.control.toas import protection, requests, track
from trainorder.core.records import Details
from trainorder.inputs import units
from trainorder.inputs.headings import Column, Form
from trainorder.inputs.rows import SHEET_ERROR, UNCALCULATED, Row
from trainorder.inputs.textfile import unaccented
from trainorder.inputs.when import DAY_MIN, is_date_alone, local
from trainorder.network.model import fold
from trainorder.network.posts import MOST_M, Figure, Km, read_figure
from trainorder.planning.model import Action, Change, Possession, PossessionKind, worksite
from trainorder.planning.reading import cells
from trainorder.planning.reading.cells import Table

_MOST_DAYS = 366
_USUAL_LEAD_DAYS = 300  # one that ended longer ago than this may have the wrong year
POSSESSIONS = Form(
    "possessions",
    (
        Column("possession", "possession id, id, name", "possession number, possession name, number"),
        replace(cells.DATE, or_else="day, from date, first day, first date"),
        Column("start", "starts, start time", "from, from time, start date time, start date and time"),
        Column(
            "end",
            "ends, end time, finish, until",
            "to, to time, until time, end date time, end date and time",
        ),
        Column(
            "end_date",
            "finish date",
            "to date, until date, last day, last date, end day, ends on, through, hand back date, to, until",
            figures=True,
        ),
        Column("line", "", "line name, route, corridor"),
        Column(
            "from_km",
            "from, start km, km from",
            "from chainage, start chainage, from kilometrage, start kilometrage, from mileage, start mileage",
            units.KM,
        ),
        Column(
            "to_km",
            "to, end km, km to",
            "to chainage, end chainage, to kilometrage, end kilometrage, to mileage, end mileage",
            units.KM,
        ),
        Column("holder", "protection officer, officer", "po, holder name, person in charge"),
        Column("contact", "", "contact details, contact number, phone"),
        Column("work", "works, description", "work description, type of work, nature of work, activity"),
        Column(
            "notified",
            "notice, notice given, notified on",
            "date notified, notice date, notification date",
            figures=True,
        ),
        Column("kind", "type"),
        Column("proposed"),
        Column("arrangements", "alternative arrangements, alternatives"),
    ),
    ("possession", "start", "end", "from_km", "to_km", "holder", "contact", "work"),
    most_rows=5000,
    about="possession",
    also="track possessions",
)
CHANGES = Form(
    "changes",
    (
        Column("action", "change"),
        Column("subject"),
        replace(
            cells.DATE, also=f"{cells.DATE.also}, effective", or_else="day, effective date, effective from"
        ),
        Column("term"),
        Column("by", "asked by", "requested by"),
        Column("notified", "notice, received", "date notified, notified on, notice given"),
        Column("departs", "new time, departure, time", "new departure, new departure time, departure time"),
        Column("apply", "applied"),
    ),
    ("action", "subject", "date", "term", "by", "notified"),
    most_rows=1000,
    about="change",
    also="plan changes",
)
_TERMS = {"long": "long", "long term": "long", "short": "short", "short term": "short"}
_ASKERS = {"holder": "holder", "operator": "holder", "network": "network"}


def possessions(table: Table, first_day: date) -> list[Possession]:
    found, network = [], table.network
    seen: dict[object, str] = {}
    for row in table.rows(("date", "start", "end", "end_date", "notified")):
        name, day = row.text("possession", True), table.calendar.day(row, "date")
        cells.check_new(row, seen, fold(name), f"possession {name}")
        starts = table.moment(row, "start", day)
        last_day = table.calendar.day(row, "end_date")
        ends = table.moment(row, "end", last_day or day, None if last_day else starts)
        if not starts < ends <= starts + _MOST_DAYS * DAY_MIN:
            raise row.problem("end", f"must be after the start, and within {_MOST_DAYS} days of it.")
        ended = local(ends, network.timezone).date()
        if is_date_alone(row.text("end")):
            table.doubt(
                row, "end", f"has no time, so {name} ends as {ended} begins. To take that day too, add 24:00."
            )
        elif last_day and not 0 <= (ended - last_day).days <= 1:
            table.doubt(row, "end_date", f"was ignored, since end has another date, {ended}.")
        if (first_day - ended).days > _USUAL_LEAD_DAYS:
            table.doubt(row, "date", f"{name} ended on {ended}, long before this plan. Check its year.")
        texts = [_for_the_unit(table, row, column) for column in ("holder", "contact", "work")]
        with cells.blaming(row):
            line, one_m, other_m = track.resolve(network, limits(table, row), row.text("line"))
            low_m, high_m = sorted((one_m, other_m))
            site = Details(line=line, from_m=low_m, to_m=high_m, sites=(worksite(low_m, high_m),))
            pieces = (*track.pieces(network, line, low_m, high_m), *protection.plan(network, site)[1])
        kind = cells.one_of(
            row, "kind", PossessionKind, {"major": PossessionKind.MAJOR}, PossessionKind.PLANNED
        )
        found.append(
            Possession(
                name,
                texts[0],
                texts[1],
                texts[2],
                line,
                low_m,
                high_m,
                pieces,
                starts,
                ends,
                table.calendar.moment(row, "notified"),
                kind,
                cells.flag(row, "proposed"),
                row.text("arrangements"),
            )
        )
    return found


def changes(table: Table) -> list[Change]:
    return [
        Change(
            row.where,
            cells.one_of(row, "action", Action, {"retime": Action.RETIME}),
            cells.number_in(row.text("subject", True)) or row.text("subject"),
            day := table.day(row),
            row.choice("term", _TERMS) == "long",
            row.choice("by", _ASKERS) == "network",
            table.moment(row, "notified"),
            table.calendar.moment(row, "departs", day),
            cells.flag(row, "apply"),
        )
        for row in table.rows(("date", "notified"))
    ]


def limits(table: Table, row: Row) -> tuple[Km, Km]:
    """Each is a location or a kilometrage. Figures are rounded outwards, so that no less track is taken."""
    ends: dict[str, Km] = {}
    figures = {}
    for column in ("from_km", "to_km"):
        text = row.text(column, required=True)
        if table.network.knows(text) and not read_figure(text):
            ends[column] = table.network.find(text).name
        elif (figure := row.kilometrage(column)) and abs(figure[0]) <= MOST_M:
            figures[column] = figure
        else:
            raise row.problem(column, f"{text!r} is not a kilometrage.")
    lowest = min((metres for metres, _ in figures.values()), default=0)
    for column, (metres, which) in figures.items():
        ends[column] = str(Figure(math.floor(metres) if metres == lowest else math.ceil(metres), which))
    return ends["from_km"], ends["to_km"]


def _for_the_unit(table: Table, row: Row, column: str) -> str:
    """Nothing is worked out from these, so a spreadsheet's error is only questioned."""
    if SHEET_ERROR.fullmatch(text := row.cells[column]) and text != UNCALCULATED:
        table.doubt(row, column, f"{text!r} is a spreadsheet's error.")
        return text
    with cells.blaming(row, column):
        return requests.text(unaccented(row.text(column, True)))
