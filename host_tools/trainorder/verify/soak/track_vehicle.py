"""A gang's track vehicle or convoy: where it really is, and the ways in which it goes wrong.

It is on the track only while it travels or errs. Off the track it is nowhere, and its receiver is silent.
"""

from dataclasses import dataclass
from itertools import pairwise

from orderlink.course import Course
from trainorder.control.toas import track
from trainorder.network.compile import unit_table
from trainorder.sim.railway.train import Lie, Move, Train
from trainorder.verify.soak.checker import Assumption, Checker
from trainorder.verify.soak.world import FaultyWorld

OVERRUN, REVERSE, MOVE_WHILE_OFF = "overrun", "reverse", "move while off"
RUN_SUSPENDED, HAND_BACK_RUNNING = "run while suspended", "hand back while running"
MISTAKES = (OVERRUN, REVERSE, MOVE_WHILE_OFF, RUN_SUSPENDED, HAND_BACK_RUNNING)
_KMH, _FAST_KMH, _SLOW_KMH = 45, 90, 15
_INSIDE_M = 130  # of its limits, where it is put on and taken off
_OVERRUN_M = 700
_VEHICLE_M = 20
_SLACK_M = 40  # added to a convoy's length: the checker sees nothing shorter than its own slack
_ASTRAY_MS = 150_000  # longer than control is allowed, to notice it
_JUST_NOW_MS = 45_000


@dataclass(frozen=True)
class Journey:
    line: str
    from_m: int
    to_m: int
    vehicles: int


class TrackVehicle:
    def __init__(self, world: FaultyWorld, name: str, checker: Checker) -> None:
        self.journey: Journey | None = None  # of the last TOA that the gang read
        self.has_gps = False
        self.is_due = False  # to be put on, once that TOA is in effect
        self.mistake = ""
        self._world, self._name, self._checker, self._train = world, name, checker, world.trains[name]
        self._start_m = self._end_m = self._last_m = 0  # along its course
        self._off_ms = 0

    @property
    def is_on(self) -> bool:
        return self._train.course is not None

    def attend(self, may_travel: bool) -> None:
        if self.is_on and self._world.now_ms >= self._off_ms:
            self.take_off()
        elif self.is_due and may_travel and not self.is_on and self._put_on():
            self._world.count("vehicle journey")
            self._run(self._end_m, _KMH)

    def take_off(self) -> None:
        self._train.course, self.is_due = None, False
        if self.mistake:
            self.mistake = ""
            self._checker.put_right(self._name)

    def err(self, mistake: str) -> bool:
        """Return whether that mistake could be made now."""
        world, beyond_m = self._world, min(self._end_m + _OVERRUN_M, self._last_m)
        if self.mistake or self.journey is None or self.is_on == (mistake == RUN_SUSPENDED):
            return False
        self._checker.assume(self._name, Assumption.STRAY_VEHICLE)
        self.mistake = mistake
        world.count(f"vehicle made to {mistake}")
        if mistake == RUN_SUSPENDED and self._put_on():  # no fix shows that one which stands is on the track
            self._run(min(self._start_m + _SLOW_KMH * _ASTRAY_MS // 3600, self._last_m), _SLOW_KMH)
        elif mistake in (OVERRUN, MOVE_WHILE_OFF, REVERSE):
            takes_ms = self._run(self._start_m if mistake == REVERSE else beyond_m, _FAST_KMH)
            self._off_ms += _ASTRAY_MS
            if mistake == MOVE_WHILE_OFF:
                world.power_off(self._name, takes_ms + 1000)
        elif not self.is_on:
            self.take_off()
        return True

    def _put_on(self) -> bool:
        journey, network, self.is_due = self.journey, self._world.network, False
        if journey is None:
            return False
        spans = track.spans(network, journey.line)
        if spans[0].place is spans[-1].place:  # a course has a balloon's junction at only one of its ends
            spans = spans[1:] if min(journey.from_m, journey.to_m) > spans[1].high_m else spans[:-1]
        route = [network.index[span.place.name] for span in spans]
        route = route if journey.from_m < journey.to_m else route[::-1]
        course, line = Course(unit_table(network), route), network.lines.index(journey.line)
        from_m, to_m = (_along(course, line, km_m) for km_m in (journey.from_m, journey.to_m))
        if from_m is None or to_m is None:
            return False
        self._start_m, self._end_m = from_m + _INSIDE_M, to_m - _INSIDE_M
        self._last_m = course.stops[route[-1]][1] - _INSIDE_M
        self._train.length_m = _SLACK_M + _VEHICLE_M * journey.vehicles
        self._train.restore(Lie(route, None, Move(self._start_m, self._start_m, 1, 0)))
        self._world.receivers[self._name].mode = "on" if self.has_gps else "off"
        return True

    def _run(self, to_m: int, kmh: int) -> int:
        now_ms = self._world.now_ms
        self._off_ms = self._train.go(to_m, kmh, now_ms)
        self._checker.notice(self._name)
        return self._off_ms - now_ms


def has_just_passed(train: Train, line: int, site_m: tuple[int, int], now_ms: int) -> bool:
    """Whether someone at a worksite has watched the whole of a train or vehicle go by, and can truly say so."""
    lie, course = train.lie, train.course
    if lie is None or course is None or now_ms > lie.move.end_ms + _JUST_NOW_MS:
        return False
    rear_m = train.front_m(now_ms) - train.length_m
    ends = (_along(course, line, km_m) for km_m in site_m)
    return all(at_m is not None and lie.move.from_m < at_m < rear_m for at_m in ends)


def _along(course: Course, line: int, km_m: int) -> int | None:
    for turn, (one, other) in enumerate(pairwise(course.route)):
        leg = course.table.place(one).leg(other)
        if leg.line == line and min(leg.km_m, leg.far_km_m) <= km_m <= max(leg.km_m, leg.far_km_m):
            return int(course.at_km(turn, km_m))
    return None
