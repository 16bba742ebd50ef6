"""The automatic Protection Officer, who works any TOA that is offered to the unit, and never asks for one."""

from itertools import pairwise

from cabunit.screens.screen import Screen
from orderlink.course import Course
from trainorder.control.toas import track
from trainorder.core.records import Details, Toa
from trainorder.network.compile import unit_table
from trainorder.network.model import Network
from trainorder.sim.crews.pacing import Pacing
from trainorder.sim.crews.worker import Worker
from trainorder.sim.people import toa_tasks
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.task import Task
from trainorder.sim.railway.train import Lie, Move

_KMH = 40
_INSIDE_M = 130  # of its limits, where a vehicle is put on and taken off
_SPARE_MIN = 5  # before the TOA expires, when the track is handed back


class AutomaticProtectionOfficer(Worker):
    def __init__(self, cab: Cab, pacing: Pacing, toa: Toa) -> None:
        super().__init__(cab, pacing)
        self._toa = toa
        self._has_finished = False

    def attend(self, screen: Screen) -> str:
        toa = self._toa = self.state.toas.get(self._toa.number, self._toa) if self.state else self._toa
        is_late = self.world.utc_s() // 60 >= toa.expiry_minute - _SPARE_MIN
        self._has_finished = screen.banner.startswith(("TIME EXPIRED", "NOT TAKEN BACK"))
        if not screen.banner.startswith("IN EFFECT") or screen.headline in ("STOP", "CLEAR THE TRACK"):
            self.movement.halt()
            return self.why_standing(screen)
        if toa.details.vehicles and not is_late and self._travel(toa.details):
            return f"Travelling to km {self.world.network.km(toa.details.to_m)}."
        self.movement.halt()
        if not (is_late or toa.details.vehicles):
            return f"At work under TOA {toa.number}."
        self._has_finished = True
        inside = self._train_inside()
        return f"Waiting for train {inside} to finish." if inside else f"Handing back TOA {toa.number}."

    def decide(self, screen: Screen) -> Task | str | None:
        keys = screen.keys
        if "A Reply" in keys:
            return toa_tasks.answer(agrees=True)
        if screen.banner.startswith("OFFERED"):
            words = self.has_read(screen)
            return toa_tasks.accept(words) if words and "A Accept" in keys else "#"
        is_clear = self._has_finished and self.movement.is_standing and not self._train_inside()
        if "B Hand back" in keys and is_clear and self.may_try(self._toa.serial):
            hand_back = toa_tasks.hand_back(False, None, is_suspended=False, network=self.world.network)
            return hand_back.then(lambda _: setattr(self.train, "course", None))
        return None

    def _train_inside(self) -> str:
        trains = self.state.trains.values() if self.state else ()
        return next((each.number for each in trains if each.within == self._toa.number), "")

    def _travel(self, details: Details) -> bool:
        """Put the vehicle on if it is not within its limits, and run. Return whether it has further to go."""
        train, now_ms, network = self.train, self.world.now_ms, self.world.network
        route = _route(network, details)
        is_on_route = train.course is not None and train.face(route, now_ms)
        course = train.course if is_on_route and train.course else Course(unit_table(network), route)
        from_m, to_m = (
            _along(course, network, details.line, km_m) for km_m in (details.from_m, details.to_m)
        )
        inside_m = min(_INSIDE_M, (to_m - from_m) // 2)
        if not (is_on_route and from_m <= train.front_m(now_ms) <= to_m):
            train.restore(Lie(route, None, Move(from_m + inside_m, from_m + inside_m, 1, 0)))
        if train.front_m(now_ms) >= to_m - inside_m:
            return False
        self.movement.run_to(to_m - inside_m, _KMH)
        return True


def _route(network: Network, details: Details) -> list[int]:
    """Return the locations of the whole line, in the way that the vehicle runs."""
    spans = track.spans(network, details.line)
    if spans[0].place is spans[-1].place:  # a course has a balloon's junction at only one of its ends
        spans = spans[1:] if details.low_m > spans[1].high_m else spans[:-1]
    route = [network.index[span.place.name] for span in spans]
    return route if details.from_m < details.to_m else route[::-1]


def _along(course: Course, network: Network, line: str, km_m: int) -> int:
    """Return where a kilometrage is on a course, or the nearest place to it that the course has."""
    nearest = []
    for turn, (one, other) in enumerate(pairwise(course.route)):
        leg = course.table.place(one).leg(other)
        low_m, high_m = sorted((leg.km_m, leg.far_km_m))
        if network.lines[leg.line] == line:
            on_leg_m = min(max(km_m, low_m), high_m)
            nearest.append((abs(on_leg_m - km_m), course.at_km(turn, on_leg_m)))
    _, at_m = min(nearest)
    return int(at_m)
