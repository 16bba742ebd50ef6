"""The Train Control diagram (TO-28): one day's authorities and movements, read back from the journal."""

from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from itertools import pairwise

from orderlink import order as wire
from orderlink import standing
from trainorder.control import restrictions
from trainorder.control.journal import Journal
from trainorder.control.records import Order, OrderState, Position, Record, Restriction, Sighting, Toa, Train
from trainorder.network.model import Network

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


@dataclass(frozen=True)
class Mark:
    """Where a train was."""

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


def read_day(journal: Journal, network: Network, day: date) -> Diagram:
    start_s, end_s = (
        int(datetime.combine(day + timedelta(n), time(), network.timezone).timestamp()) for n in (0, 1)
    )
    reader = _Reader(network, Diagram(day, start_s, end_s))
    for utc_s, changes in journal.replay(start_s):
        if utc_s is not None and utc_s >= end_s:
            break
        for change in changes:
            reader.take(change.record, change.ended, utc_s or 0)
    diagram = reader.diagram
    diagram.bands = [
        band for band in diagram.bands if band.to_utc_s is None or band.to_utc_s > band.from_utc_s
    ]
    return diagram


class _Reader:
    def __init__(self, network: Network, diagram: Diagram) -> None:
        self.diagram = diagram
        self._network = network
        self._open: dict[tuple[type, object], list[Band]] = {}
        self._last: dict[tuple[type, object], object] = {}

    def take(self, record: Record, ended: bool, utc_s: int) -> None:
        try:
            self._take(record, ended, utc_s)
        except KeyError:
            return  # it names a location of an earlier network

    def _take(self, record: Record, ended: bool, utc_s: int) -> None:
        key, when_s = (type(record), record.key), max(utc_s, self.diagram.from_utc_s)
        wanted = [] if ended else self._bands(record, when_s)
        kept = []
        for band in self._open.pop(key, []):
            twin = next((new for new in wanted if (new.kind, new.stretch) == (band.kind, band.stretch)), None)
            if twin:
                wanted.remove(twin)
                kept.append(band)
            else:
                band.to_utc_s = when_s
        self.diagram.bands += wanted
        if kept or wanted:
            self._open[key] = kept + wanted
        mark = self._mark(record, utc_s)
        if mark and self._last.get(key) != (
            mark.line,
            mark.km_m,
            isinstance(record, Sighting) and mark.utc_s,
        ):
            self._last[key] = (mark.line, mark.km_m, isinstance(record, Sighting) and mark.utc_s)
            self.diagram.marks += [mark] * (mark.utc_s >= self.diagram.from_utc_s)

    def _bands(self, record: Record, utc_s: int) -> list[Band]:
        if isinstance(record, Restriction):
            speed = record.speed
            stretch = (speed.line, speed.from_m, speed.to_m)
            return [
                Band("restriction", f"Restriction {record.number}", restrictions.words(speed), stretch, utc_s)
            ]
        if isinstance(record, Toa) and record.pieces:
            details = record.details
            offered = record.state in (OrderState.OFFERED, OrderState.WITHDRAWING)
            stretch = (details.line, details.from_m, details.to_m)
            return [
                Band("offer" if offered else record.title[:3], record.title, details.holder, stretch, utc_s)
            ]
        if not isinstance(record, Order):
            return []
        kind = (
            "offer"
            if record.state in (OrderState.OFFERED, OrderState.WITHDRAWING)
            else "shunt"
            if record.is_shunt
            else "order"
        )
        name = record.title[0].upper() + record.title[1:]
        return [
            Band(kind, name, record.train, stretch, utc_s)
            for stretch in order_stretches(self._network, record)
        ]

    def _mark(self, record: Record, utc_s: int) -> Mark | None:
        places = self._network.locations
        if isinstance(record, Sighting):
            leg, back = places[record.one].legs[record.other], places[record.other].legs[record.one]
            km_m = leg.centre_m + (record.along_m if back.centre_m > leg.centre_m else -record.along_m)
            return Mark(record.train, record.utc_s, leg.line, km_m, "GPS")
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
