"""The Train Control diagram (TO-28): one day's authorities and movements, read back from the journal."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from itertools import pairwise

from msgspec import Struct

from orderlink import order as wire
from orderlink import standing
from trainorder.control import restrictions
from trainorder.control.lifecycle import OFFERS
from trainorder.core.grounds import Party
from trainorder.core.journal import Journal
from trainorder.core.records import Change, Order, Position, Record, Sighting, Toa, Train, name_of
from trainorder.inputs.tables import csv_text
from trainorder.network.model import Network
from trainorder.particulars.parts import Restriction

Stretch = tuple[str, int, int]  # a line, and two kilometrages on it in metres


@dataclass
class Band:
    """Track that was held, or restricted, for a time."""

    kind: str
    name: str
    holder: str
    stretch: Stretch
    from_utc_s: int
    to_utc_s: int | None = None  # None if it outlasts the day, or still stands


class Mark(Struct, frozen=True, gc=False):
    """Where a train was. A busy day has 70,000."""

    train: str
    utc_s: int
    line: str
    km_m: int
    source: str


@dataclass
class Diagram:
    day: date
    from_utc_s: int
    to_utc_s: int
    bands: list[Band] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    planned: list[list[Mark]] = field(default_factory=list)  # each an unbroken line


def read_day(journal: Journal, network: Network, day: date, days: int = 1) -> Diagram:
    reader = DayReader(journal, network, day, days)
    reader.catch_up()
    return reader.diagram()


class DayReader:
    """Reads a day in as many parts as its caller likes, and goes on reading as the journal grows."""

    def __init__(self, journal: Journal, network: Network, day: date, days: int = 1) -> None:
        start_s, end_s = (
            int(datetime.combine(day + timedelta(n), time(), network.timezone).timestamp()) for n in (0, days)
        )
        self._diagram = Diagram(day, start_s, end_s)
        self._journal = journal
        self._network = network
        self._open: dict[tuple[type, object], list[Band]] = {}
        self._last: dict[tuple[type, object], tuple[str, int]] = {}  # where each record last put its train
        self._last_fix: dict[Party, Mark] = {}
        self._read, changes = journal.checkpoint(start_s)
        self._take_all(changes, 0)

    def catch_up(self, most_events: int = -1) -> bool:
        """Read on, and return whether nothing of the day is left to read."""
        before = self._read
        for row in self._journal.rows_after(before, most_events):
            if row.utc_s >= self._diagram.to_utc_s:
                break
            self._take_all(self._journal.changes(row), row.utc_s)
            self._read += 1
        return self._read - before != most_events

    def diagram(self) -> Diagram:
        """Return a copy, which later reading leaves alone."""
        bands = [
            band if band.to_utc_s else replace(band)
            for band in self._diagram.bands
            if band.to_utc_s is None or band.to_utc_s > band.from_utc_s
        ]
        return replace(self._diagram, bands=bands, marks=list(self._diagram.marks))

    def _take_all(self, changes: list[Change], utc_s: int) -> None:
        for change in changes:
            try:
                if not isinstance(change.record, Sighting):
                    self._take(change.record, change.ended, utc_s)
                elif not change.ended:
                    self._take_fix(change.record)
            except KeyError:  # it names a location of an earlier network
                continue

    def _take_fix(self, fix: Sighting) -> None:
        """Nine events in ten are fixes, so they take a short way."""
        name = name_of(fix.party) if isinstance(fix.party, int) else fix.party
        line, km_m = line_km(self._network, fix.one, fix.other, fix.along_m)
        mark = Mark(name, fix.utc_s, line, km_m, "GPS")
        if mark != self._last_fix.get(fix.party):
            self._last_fix[fix.party] = mark
            if mark.utc_s >= self._diagram.from_utc_s:
                self._diagram.marks.append(mark)

    def _take(self, record: Record, ended: bool, utc_s: int) -> None:
        key, when_s = (type(record), record.key), max(utc_s, self._diagram.from_utc_s)
        wanted = [] if ended else self._bands(record, when_s)
        kept = []
        for band in self._open.pop(key, []):
            twin = next((new for new in wanted if (new.kind, new.stretch) == (band.kind, band.stretch)), None)
            if twin:
                wanted.remove(twin)
                kept.append(band)
            else:
                band.to_utc_s = when_s
        self._diagram.bands += wanted
        if kept or wanted:
            self._open[key] = kept + wanted
        mark = None if ended else self._mark(record, utc_s)
        if mark and self._last.get(key) != (mark.line, mark.km_m):
            self._last[key] = (mark.line, mark.km_m)
            self._diagram.marks += [mark] * (mark.utc_s >= self._diagram.from_utc_s)

    def _bands(self, record: Record, utc_s: int) -> list[Band]:
        if isinstance(record, Restriction):
            speed = record.speed
            stretch = (speed.line, speed.from_m, speed.to_m)
            return [
                Band(
                    "restriction",
                    f"Restriction {record.number}",
                    restrictions.words(self._network, speed),
                    stretch,
                    utc_s,
                )
            ]
        if isinstance(record, Toa) and record.pieces:
            details = record.details
            offered = record.state in OFFERS
            stretch = (details.line, details.from_m, details.to_m)
            return [
                Band("offer" if offered else record.title[:3], record.title, details.holder, stretch, utc_s)
            ]
        if not isinstance(record, Order):
            return []
        kind = "offer" if record.state in OFFERS else "shunt" if record.is_shunt else "order"
        name = record.title[0].upper() + record.title[1:]
        return [
            Band(kind, name, record.train, stretch, utc_s)
            for stretch in order_stretches(self._network, record)
        ]

    def _mark(self, record: Record, utc_s: int) -> Mark | None:
        places = self._network.locations
        if isinstance(record, Train) and record.position:
            return Mark(record.number, utc_s, *position_km(self._network, record.position), "standing")
        if (
            isinstance(record, Order)
            and record.done
            and (step := record.steps[record.done - 1]).kind == wire.DEPART
        ):
            leg = places[step.location].legs[record.route[record.route.index(step.location) + 1]]
            return Mark(record.train, utc_s, leg.line, leg.sign_m, "departure report")
        return None


def as_csv(diagram: Diagram, network: Network) -> str:
    def when(utc_s: int | None) -> str:
        return datetime.fromtimestamp(utc_s, network.timezone).isoformat(" ") if utc_s else ""

    def km(at_m: int) -> float | str:
        return network.figure(at_m).written

    rows: list[tuple[int, list[object]]] = []
    for band in joined(diagram.bands):
        line, from_m, to_m = band.stretch
        what = [band.kind, band.name, band.holder, line, km(from_m), km(to_m)]
        rows.append((band.from_utc_s, [when(band.from_utc_s), when(band.to_utc_s), *what]))
    for mark in diagram.marks:
        what = [mark.source, "", mark.train, mark.line, km(mark.km_m), ""]
        rows.append((mark.utc_s, [when(mark.utc_s), "", *what]))
    heading = ("from", "to", "kind", "name", "for", "line", "from_km", "to_km")
    return csv_text(heading, (row for _, row in sorted(rows, key=lambda each: each[0])))


def joined(bands: list[Band]) -> list[Band]:
    """Make one band of an authority's neighbouring sections that were held for the same time."""
    found: list[Band] = []
    for band in bands:
        line, from_m, to_m = band.stretch
        if found and _but_for_kms(last := found[-1]) == _but_for_kms(band) and from_m in last.stretch[1:]:
            _, last_from_m, last_to_m = last.stretch
            found[-1] = replace(last, stretch=(line, last_from_m if last_to_m == from_m else last_to_m, to_m))
        else:
            found.append(band)
    return found


def _but_for_kms(band: Band) -> tuple[object, ...]:
    return band.kind, band.name, band.holder, band.stretch[0], band.from_utc_s, band.to_utc_s


def line_km(network: Network, one: str, other: str, along_m: int) -> tuple[str, int]:
    """Return the line and kilometrage of a place so far from the centre of one location towards another."""
    leg, back = network.locations[one].legs[other], network.locations[other].legs[one]
    return leg.line, leg.centre_m + (along_m if back.centre_m > leg.centre_m else -along_m)


def position_km(network: Network, position: Position) -> tuple[str, int]:
    legs = network.locations[position.location].legs
    leg = legs.get(position.came_from) or next(iter(legs.values()))
    return leg.line, {standing.AT_YARD_LIMIT: leg.sign_m, standing.IN_SECTION: position.km_m}.get(
        position.how, leg.centre_m
    )


def order_stretches(network: Network, order: Order) -> list[Stretch]:
    """Return the line that an order still blocks, section by section."""
    places = network.locations
    if len(order.route) == 1:
        return [(leg.line, leg.centre_m, leg.sign_m) for leg in places[order.route[0]].legs.values()]
    released = [step.location for step in order.steps[: order.done] if step.has_code]
    route = order.route[
        order.route.index(released[-1]) if released and released[-1] in order.route[:-1] else 0 :
    ]
    found = []
    for one, other in pairwise(route):
        out, back = places[one].legs[other], places[other].legs[one]
        start_m = order.from_km_m if one == order.route[0] and order.from_km_m is not None else out.centre_m
        end_m = back.centre_m
        if other == order.route[-1] and order.limit not in (wire.CLEARANCE_POINT, wire.SHUNT_LIMIT):
            end_m = back.sign_m if order.to_km_m is None else order.to_km_m
        found.append((out.line, start_m, end_m))
    return found
