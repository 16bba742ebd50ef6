"""The tables of possessions and of changes to a plan."""

from trainorder.control.toas import protection, requests, track
from trainorder.core.records import Details
from trainorder.errors import UserError
from trainorder.inputs.tables import Row
from trainorder.inputs.textfile import unaccented
from trainorder.inputs.when import DAY_MIN
from trainorder.network.model import fold
from trainorder.planning.model import Action, Change, Possession, PossessionKind, worksite
from trainorder.planning.reading import cells
from trainorder.planning.reading.cells import Table

_MOST_DAYS = 366
_POSSESSIONS = {
    "possession": ("possession id", "id", "name"),
    "date": cells.DATE,
    "start": ("starts", "start time"),
    "end": ("ends", "end time", "finish", "until"),
    "end_date": ("finish date",),
    "line": (),
    "from_km": ("from", "start km", "km from"),
    "to_km": ("to", "end km", "km to"),
    "holder": ("protection officer", "officer"),
    "contact": (),
    "work": ("works", "description"),
    "notified": ("notice", "notice given", "notified on"),
    "kind": ("type",),
    "proposed": (),
}
_CHANGES = {
    "action": ("change",),
    "subject": (),
    "date": (*cells.DATE, "effective"),
    "term": (),
    "by": ("asked by",),
    "notified": ("notice", "received"),
    "departs": ("new time", "departure", "time"),
}
_TERMS = {"long": "long", "long term": "long", "short": "short", "short term": "short"}
_ASKERS = {"holder": "holder", "operator": "holder", "network": "network"}


def possessions(table: Table) -> list[Possession]:
    found, network = [], table.network
    seen: dict[object, str] = {}
    required = ("possession", "start", "end", "from_km", "to_km", "holder", "contact", "work")
    for row in table.rows(_POSSESSIONS, required, ("date", "start", "end", "end_date", "notified")):
        name, day = row.text("possession", True), table.calendar.day(row, "date")
        cells.check_new(row, seen, fold(name), f"possession {name}")
        starts = table.moment(row, "start", day)
        last_day = table.calendar.day(row, "end_date")
        ends = table.moment(row, "end", last_day or day, None if last_day else starts)
        if not starts < ends <= starts + _MOST_DAYS * DAY_MIN:
            raise row.problem("end", f"must be after the start, and within {_MOST_DAYS} days of it.")
        texts = [_for_the_unit(row, column) for column in ("holder", "contact", "work")]
        with cells.blaming(row):
            line, one_m, other_m = track.resolve(
                network, (_km(row, "from_km"), _km(row, "to_km")), row.text("line")
            )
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
        )
        for row in table.rows(
            _CHANGES, ("action", "subject", "date", "term", "by", "notified"), ("date", "notified")
        )
    ]


def _km(row: Row, column: str) -> int:
    row.text(column, required=True)
    km = row.number(column, "km") or 0
    if not 0 <= km < 100_000:
        raise UserError(f"{row.text(column)!r} is not a kilometrage.")
    return round(1000 * km)


def _for_the_unit(row: Row, column: str) -> str:
    with cells.blaming(row, column):
        return requests.text(unaccented(row.text(column, True)))
