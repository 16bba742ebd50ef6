"""A train's berths and hops as a graph that is quick to walk, for the forecast."""

from dataclasses import dataclass
from functools import cached_property

from orderlink import standing
from trainorder.control.requests import ShuntRequest
from trainorder.network.model import Kind, RoadKind
from trainorder.planning.journeys import ORDER_S, RECOVERY, Hop, Journey
from trainorder.regulation.auto import clearing
from trainorder.regulation.auto.clearing import Mover

ACCEPT_S = 20  # from an offer until the train starts: an assumption


@dataclass(frozen=True, eq=False)
class Way:
    """One order, from a spot to the next."""

    hops: tuple[Hop, ...]
    end: "Spot"
    mask: int
    stretch: int  # its sections
    run_s: int
    releases: tuple[tuple[int, int], ...]  # a mask, and the seconds of running until it is freed
    kept_clear: tuple[tuple[int, int], ...]  # a mask, and for how long no possession may be due on it
    is_shunt: bool = False
    shares: int = 0  # the track on which its supplementary code lets another train by


class Spot:
    """A train at a berth. There is one for each, so they compare by identity."""

    def __init__(self, mover: Mover, spots: "Spots") -> None:
        journey, berth = mover.journey, mover.berth
        self.mover, self._spots, self.berth, self.track = mover, spots, berth, mover.track
        self.is_over, self.is_short = journey.is_over(berth), berth.is_short
        self.stage, self.dwell_s = journey.stage_from(berth), 60 * journey.dwell_min(berth)
        self.place = journey.route[berth.at]
        self.ahead = 0  # the sections for which it has yet to have an order
        for stage in journey.stages:
            self.ahead |= stage.stretch if stage.end > berth.at else 0
        self._lets_by: dict[Journey, bool] = {}

    @cached_property
    def ways(self) -> list[Way]:
        return [self._way(hop) for hop in self.mover.journey.hops(self.berth)]

    @cached_property
    def ways_by_code(self) -> list[Way]:
        """From a YARD LIMIT sign, along the main line and out at the other end, on one order."""
        stop = self.mover.journey.stops.get(self.berth.at)
        if self.berth.position.how != standing.AT_YARD_LIMIT or (stop and stop.minutes):
            return []
        if self.stage:
            return self.ways
        return [
            _joined(into, out)
            for into in self.ways
            if not into.end.is_short and not into.end.berth.position.road
            for out in into.end.ways
        ]

    @cached_property
    def way_out(self) -> int | None:
        """The track by which it would usually leave the single line, or None if it cannot by itself."""
        mover = self.mover.onward()
        if mover != self.mover:
            return self._spots[mover].way_out
        if mover.awaits or mover.is_done():
            return None if mover.awaits else 0
        rest = self.ways[0].end.way_out if self.ways else None
        return None if rest is None else self.ways[0].mask | rest

    def lets_by(self, other: Journey) -> bool:
        """Whether another train can make its whole journey while this one stands here."""
        if other not in self._lets_by:
            self._lets_by[other] = clearing.can_reach(other, other.start, len(other.route) - 1, self.track)
        return self._lets_by[other]

    def _way(self, hop: Hop) -> Way:
        end = self._spots[self.mover._replace(berth=hop.end)]
        releases = tuple(
            (mask, hop.run_s if minutes == hop.minutes else int((60 * minutes - ORDER_S - 30) / RECOVERY))
            for mask, minutes in hop.holds
        )
        is_shunt = isinstance(hop.request, ShuntRequest)
        shares = shared_by_code(self.mover.journey, self.place) if is_shunt else 0
        return Way(
            (hop,),
            end,
            hop.mask,
            self.ahead & ~end.ahead,
            hop.run_s,
            releases,
            kept_clear(hop),
            is_shunt,
            shares,
        )


class Spots(dict[Mover, Spot]):
    def __missing__(self, mover: Mover) -> Spot:
        self[mover] = Spot(mover, self)
        return self[mover]


def kept_clear(hop: Hop) -> tuple[tuple[int, int], ...]:
    return tuple((mask, 60 * (minutes - 1)) for mask, minutes in hop.holds)


def shared_by_code(journey: Journey, name: str) -> int:
    """Return the shunting limits, if a Shunt Order there has a code and the train can stand clear of the main line."""
    place = journey.line.network.locations[name]
    fits = any(
        road.kind is not RoadKind.MAIN and journey.service.length_m <= road.length_m for road in place.roads
    )
    has_code = place.kind in (Kind.SIDING, Kind.JUNCTION)
    return journey.line.mask([*place.shunt_area(), name]) if fits and has_code else 0


def _joined(into: Way, out: Way) -> Way:
    def both(
        early: tuple[tuple[int, int], ...], late: tuple[tuple[int, int], ...]
    ) -> tuple[tuple[int, int], ...]:
        return (*((mask, late[0][1]) for mask, _ in early), *late)

    return Way(
        (*into.hops, *out.hops),
        out.end,
        into.mask | out.mask,
        out.stretch,
        out.run_s + into.run_s // 2,
        both(into.releases, out.releases),
        both(into.kept_clear, out.kept_clear),
    )
