"""ARTC's Rule 2, judged from what the trains really did. It shares no code or count with the controller.

A train is healthy while it is on time, or while less than 3 min of its lateness is its operator's doing. It is held
whenever it stands ready beyond its planned time, whatever the cause. The limits apply to the full journey, so its delay
is the time for which it was held while healthy, less any that it has made up by the end.
"""

from typing import NamedTuple

from trainorder.core.records import Position
from trainorder.planning.diary import Booking
from trainorder.planning.plan import Working
from trainorder.sim.day.crew import ACCEPT_S, Trip

_LATE_S = 3 * 60
_PASSENGER_LIMIT_S, _FREIGHT_LIMIT_S = 5 * 60, 15 * 60


class Record(NamedTuple):
    presented_s: int
    trips: list[Trip]


class Verdict(NamedTuple):
    held_s: int  # while it was healthy
    delay_s: int  # what remained of that at the end of its journey
    limit_s: int

    @property
    def is_over_limit(self) -> bool:
        return self.delay_s > self.limit_s

    @property
    def has_made_up(self) -> bool:
        """Whether it was held beyond its limit, and came back within it."""
        return self.delay_s <= self.limit_s < self.held_s


def judge(workings: list[tuple[str, Working]], records: dict[str, Record]) -> dict[str, Verdict]:
    """Return a verdict on each train that arrived healthy, and on any other that was held too long while it was.

    The workings are in the order of their planned departures.
    """
    verdicts: dict[str, Verdict] = {}
    brought: dict[Booking, tuple[int, int]] = {}  # when its train arrived, and its operator's delay then
    for name, working in workings:
        if name not in records or not records[name].trips:
            continue
        journey, (presented_s, trips) = _Journey(working), records[name]
        due_s = 60 * working.path.departs
        arrived_s, inherited_s = brought.get(working.booking, (0, 0))
        available_s = max(due_s, arrived_s + 60 * (working.booking.request.turnaround_min or 0))
        own_s = min(inherited_s, available_s - due_s) + max(0, presented_s - available_s)
        held_s, own_s, late_s = journey.follow(trips, max(presented_s, available_s), own_s)
        has_arrived = journey.is_end(trips[-1].end)
        brought[working.booking] = (trips[-1].to_s, own_s) if has_arrived else (presented_s, 1 << 30)
        limit_s = _PASSENGER_LIMIT_S if working.path.journey.service.kind.is_passenger else _FREIGHT_LIMIT_S
        is_healthy = has_arrived and own_s < _LATE_S
        excused_s = available_s - due_s + (0 if is_healthy else own_s)
        verdict = Verdict(held_s, max(0, min(held_s, late_s - excused_s)), limit_s)
        if is_healthy or verdict.is_over_limit:
            verdicts[name] = verdict
    return verdicts


class _Journey:
    def __init__(self, working: Working) -> None:
        self._path = path = working.path
        self._leaves_s = {move.start.position.location: 60 * move.departs for move in path.moves}
        self._leaves_s[path.journey.route[-1]] = 60 * path.arrives
        self._stops = {stop.location: stop for stop in path.journey.stops.values()}

    def is_end(self, at: Position) -> bool:
        return at == self._path.moves[-1].hop.end.position

    def follow(self, trips: list[Trip], ready_s: int, own_s: int) -> tuple[int, int, int]:
        """Return for how long it was held while healthy; and at the end, its operator's delay and its lateness."""
        held_s = late_s = 0
        for trip, after in zip(trips, (*trips[1:], None), strict=True):
            due_s = self._leaves_s.get(trip.start.location, 0)
            if (
                trip.start.location == trip.end.location
            ):  # it draws in or shunts, and has that to do before it leaves
                due_s -= trip.to_s - trip.from_s
            if own_s < _LATE_S:
                held_s += max(0, trip.from_s - ACCEPT_S - max(ready_s, due_s))
            place, stop = trip.end.location, self._stops.get(trip.end.location)
            stays_s = 60 * stop.minutes if stop and not trip.is_shunt else 0
            leaves_next = after is None or after.end.location != place
            ready_s = trip.to_s + (stays_s if leaves_next else 0)
            own_s += trip.lost_s
            if place in self._leaves_s and (late_s := trip.to_s + stays_s - self._leaves_s[place]) < _LATE_S:
                own_s = min(own_s, max(0, late_s))
        return held_s, own_s, late_s
