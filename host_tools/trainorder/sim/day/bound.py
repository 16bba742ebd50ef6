"""The least delay that a day could have had, with hindsight: a lower bound, proven by OR-Tools' CP-SAT.

The model keeps only what no controller can avoid. A train enters when it presents, and a return trip once it has turned
round. It runs at its real speed, with its real mishaps, and makes its stops; a passenger train leaves none early. A
section has one train at a time, from when that train leaves the last place where it could wait. A failed train stands
for as long as the nearest relief would take on an empty line.

It leaves out the length and number of loops, entering a yard one at a time, possessions, the track that a relief takes,
and the time lost in stopping between orders. Each of those can only add delay.
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

from trainorder.errors import UserError
from trainorder.network.model import Network
from trainorder.planning.journeys import START_STOP_S
from trainorder.planning.plan import Daily
from trainorder.regulation.auto import relief, remedies
from trainorder.regulation.auto.runs import Run, runs_of
from trainorder.sim.day.crew import ACCEPT_S
from trainorder.sim.day.disruptions import CALL_OUT_S, REPAIR_S, Upsets, failing_place

WORK_LIMIT = 2.0  # in the solver's deterministic time, so that a bound does not depend on the machine
_LATEST_S = 7 * 24 * 3600  # beyond a train's planned arrival
_DONE = 1 << 60


class Bound(NamedTuple):
    delay_min: float
    is_optimal: (
        bool  # for the model. Otherwise the solver ran out of work, and the model's best may be higher.
    )


def least_delay(daily: Daily, seed: int | None) -> Bound:
    try:
        from ortools.sat.python import cp_model
    except ImportError:
        raise UserError("A bound needs OR-Tools. Install it with: pip install 'trainorder[bound]'") from None
    day = _Day(cp_model.CpModel(), daily, Upsets(seed))
    for run in runs_of(daily, {}):
        if not run.working.barred:
            day.add(run)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, WORK_LIMIT
    status = solver.solve(day.finished())
    return Bound(int(max(0, solver.best_objective_bound) / 6) / 10, status == cp_model.OPTIMAL)


class _Day:
    """Times are seconds from the start of the day."""

    def __init__(self, model: Any, daily: Daily, upsets: Upsets) -> None:
        self._model, self._network, self._upsets = model, daily.line.network, upsets
        self._zero_s, self._failure = 60 * daily.starts, upsets.failure(daily)
        self._sections: dict[frozenset[str], list[Any]] = defaultdict(list)
        journeys = (working.path.journey for working in daily.workings)
        self._shunted = {stop.location for each in journeys for stop in each.stops.values() if stop.shunts}
        self._arrivals: dict[Run, Any] = {}
        self._delays: list[Any] = []

    def add(self, run: Run) -> None:
        model, journey, due_s = self._model, run.journey, 60 * run.working.path.arrives - self._zero_s
        enters_s = run.planned[0] + self._upsets.entry_late_s(run.working) - self._zero_s
        ready: Any = enters_s
        waits = {0, *(stage.end for stage in journey.stages)}
        waits |= {at for at, name in enumerate(journey.route) if name in self._shunted}
        for start, end in pairwise(sorted(waits)):
            leaves = model.new_int_var(enters_s, due_s + _LATEST_S, "")
            model.add(leaves >= ready)
            if start in journey.stops and journey.service.kind.is_passenger:
                model.add(leaves >= run.planned.get(start, 0) - self._zero_s)
            if not start and run.way_out in self._arrivals:
                model.add(leaves >= self._arrivals[run.way_out] + run.turnaround_s)
            starts = not start or start in journey.stops or not self._has_yard(journey.route[start])
            taken_s = (ACCEPT_S + START_STOP_S) * starts
            for at in range(start, end):
                taken_s += self._section_s(run, at)
                interval = model.new_fixed_size_interval_var(leaves, taken_s, "")
                self._sections[frozenset(journey.route[at : at + 2])].append(interval)
            ready = leaves + taken_s + (60 * journey.stops[end].minutes if end in journey.stops else 0)
        self._arrivals[run] = ready
        self._delays.append(model.new_int_var(0, 2 * _LATEST_S, ""))
        model.add(self._delays[-1] >= ready - due_s)

    def finished(self) -> Any:
        for intervals in self._sections.values():
            self._model.add_no_overlap(intervals)
        self._model.minimize(sum(self._delays))
        return self._model

    def _has_yard(self, name: str) -> bool:
        return self._network.locations[name].kind.has_yard

    def _section_s(self, run: Run, at: int) -> int:
        """A train that shunts at the far end may stop at the YARD LIMIT sign, and draw in as it shunts."""
        journey, upsets = run.journey, self._upsets
        one, other = journey.route[at : at + 2]
        metres, stop = _apart_m(self._network, one, other), journey.stops.get(at + 1)
        if stop and stop.shunts:
            leg = self._network.locations[other].legs[one]
            metres -= abs(leg.sign_m - leg.centre_m)
        kmh = max(journey.service.kmh, run.working.recovery_kmh)
        taken_s = int(metres * 3.6 / kmh * upsets.slowness(run.name)) - 1  # the day rounds
        taken_s += upsets.loss_s(run.name, other)
        fails = self._failure == (run.name, one, other)
        return taken_s + (self._standing_s(run, one, other) if fails else 0)

    def _standing_s(self, run: Run, one: str, other: str) -> int:
        """No relief is nearer than the first place outside Train Order territory, from either end."""
        if not failing_place(self._network, one, other, run.journey.service.length_m):
            return 0
        if ready_s := remedies.self_help_s(run):
            return ready_s
        nearest_m = {one: 0, other: 0}
        while self._has_yard(name := min(nearest_m, key=nearest_m.__getitem__)):
            for neighbour in self._network.locations[name].legs:
                metres = nearest_m[name] + _apart_m(self._network, name, neighbour)
                if nearest_m.get(neighbour, 0) != _DONE:
                    nearest_m[neighbour] = min(metres, nearest_m.get(neighbour, metres))
            nearest_m[name] = _DONE
            if min(nearest_m.values()) == _DONE:
                return REPAIR_S
        return min(REPAIR_S, CALL_OUT_S + int(nearest_m[name] * 3.6 / relief.KMH))


def _apart_m(network: Network, one: str, other: str) -> int:
    return abs(network.locations[one].legs[other].centre_m - network.locations[other].legs[one].centre_m)
