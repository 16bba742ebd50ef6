"""What is known now, as a scene for the search: control's records, the plan, and how each train has run so far."""

from trainorder.core.state import State
from trainorder.planning.journeys import ORDER_S
from trainorder.regulation.auto import clearing, remedies
from trainorder.regulation.auto.clearing import Mover
from trainorder.regulation.auto.forecast import Clears, Entrant, Held, Scene
from trainorder.regulation.auto.occupancy import Occupancy
from trainorder.regulation.auto.runs import Run
from trainorder.regulation.auto.ways import Spots, shared_by_code
from trainorder.regulation.auto.works import Works

HORIZON_S = 150 * 60  # trains that are due out within this time are followed to their destinations
# Assumptions.
_FITTERS_S = 150 * 60
_RELIEF_CREW_S = 15 * 60
OVERRUN_S = 10 * 60  # that a possession which is overdue will take yet
_CROSS_S = 15
_OVERDUE_S, _GIVEN_UP_S = 12 * 60, 90 * 60  # that a train which has not presented will take yet; and at most


class Scenes:
    def __init__(self, state: State, runs: list[Run], occupancy: Occupancy, works: Works) -> None:
        self._state, self._runs, self._occupancy, self._works = state, runs, occupancy, works
        self.spots = Spots()
        self._clears: dict[int, Clears] = {}
        self._planned = {
            run: {move.start: (move.hop.end, 60 * move.departs) for move in run.working.path.moves}
            for run in runs
        }

    def read(self, now_s: int, impatient: set[Run]) -> tuple[Scene, list[Run]]:
        """Return the scene, and the run of each of its trains. A relief locomotive has that of the failed train."""
        movers = self._occupancy.movers()
        fixed = self._occupancy.fixed(movers)
        stuck = {mover.number: mover.track for mover in clearing.stuck((*movers,), fixed)}
        for track in stuck.values():
            fixed |= track
        runs: list[Run] = []
        for run in self._runs:
            if self._is_coming(run, runs, now_s) and run.progress.number not in stuck:
                runs.append(run)
        trains = [self._entrant(run, now_s, run not in impatient) for run in runs]
        index, held = {run: at for at, run in enumerate(runs)}, list[Held]()
        for run, at in index.items():
            self._link(run, trains[at], index, now_s)
            held += self._held(run, at, now_s)
        for mover in movers:
            failed = next((run for run in index if run.progress.relief == mover.number), None)
            if failed and mover.number not in stuck:
                trains[index[failed]].follows.append((len(trains), 0))
                trains.append(self._relief(mover, failed, index[failed], now_s))
                runs.append(failed)
                if train := self._state.trains.get(mover.number):
                    held.append(Held(trains[-1].ready_s, self._occupancy.masks.of(train), len(trains) - 1))
        for mask, expires_s in self._occupancy.worked():
            held.append(Held(expires_s if expires_s > now_s else now_s + OVERRUN_S, mask))
        clears = self._clears.setdefault(fixed, {})
        return Scene(now_s, trains, held, self._works.closures(now_s), fixed, clears), runs

    def _is_coming(self, run: Run, coming: list[Run], now_s: int) -> bool:
        """One that is long overdue may never come, so no train waits for it."""
        if run.is_finished or run.berth is None:
            return False
        if run.train or run.is_placed:
            return True
        if awaited := run.awaited:
            lays_over = awaited is run.way_out and run.starts_on_line
            return awaited in coming and (lays_over or run.planned[0] <= now_s + HORIZON_S)
        return now_s - _GIVEN_UP_S < run.available_s <= now_s + HORIZON_S

    def _entrant(self, run: Run, now_s: int, is_patient: bool) -> Entrant:
        mover, progress, journey = run.mover, run.progress, run.journey
        assert mover
        ready_s = run.ready_s(now_s)
        if run.is_failed:
            ready_s = (
                now_s + ORDER_S
                if progress.relief or run.order
                else progress.failed_s + (remedies.self_help_s(run) or _FITTERS_S)
            )
        if not run.train or run.is_failed or run.awaited:
            ready_s = max(ready_s, now_s + ORDER_S)
        if not run.train and not run.awaited and run.available_s < now_s:
            ready_s = now_s + _OVERDUE_S
        calls = (0, *(journey.stops if journey.service.kind.is_passenger else ()))
        spot, is_inside = self.spots[mover], run.order and run.order.done == len(run.order.steps) - 1
        is_shunting = is_inside and run.order and run.order.is_shunt and progress.order
        return Entrant(
            run.name,
            spot,
            ready_s,
            run.is_placed and bool(mover.then or not spot.is_over),
            progress.pace or 1,
            run.planned,
            {at: run.planned[at] for at in calls if at in run.planned},
            self._planned[run],
            shares=shared_by_code(journey, spot.place) if is_shunting else 0,
            is_patient=is_patient and not run.is_failed,
        )

    def _link(self, run: Run, entrant: Entrant, index: dict[Run, int], now_s: int) -> None:
        if not run.progress.departed_s:
            if run.way_out in index:
                entrant.follows.append((index[run.way_out], run.turnaround_s))
                entrant.stock = index[run.way_out]
            if run.namesake in index:
                entrant.follows.append((index[run.namesake], ORDER_S))
        for meeting in run.train.meetings if run.train else ():
            other = next((each for each in index if each.train and each.train.number == meeting.train), None)
            if other and not other.is_failed:
                arrives_s = other.reports_s(now_s)[-1] if other.order and not meeting.met else 0
                entrant.ready_s = max(entrant.ready_s, max(arrives_s, now_s) + _CROSS_S)

    def _held(self, run: Run, at: int, now_s: int) -> list[Held]:
        masks, train = self._occupancy.masks, run.train
        if train is None:
            return []
        if run.order is None:
            return [Held(now_s + ORDER_S, masks.under(train), at)] if run.progress.arrived_s else []
        times_s = run.reports_s(now_s)
        held = [Held(time_s, mask, at) for time_s, mask in zip(times_s, masks.steps(run.order), strict=True)]
        held.append(Held(times_s[0], masks.under(train), at))
        if train.next_order:
            held.append(Held(times_s[-1] + HORIZON_S // 5, masks.of(train), at))
        return held

    def _relief(self, mover: Mover, failed: Run, at: int, now_s: int) -> Entrant:
        train = self._state.trains.get(mover.number)
        order = self._state.order_of(train)
        ready_s = now_s if train else max(now_s + ORDER_S, failed.progress.failed_s + _RELIEF_CREW_S)
        if order:
            places = mover.journey.route
            stages = (
                each
                for each in mover.journey.stages
                if places[each.end] in order.route[1:] or each.end == mover.berth.at
            )
            ready_s = max(now_s + ORDER_S, 60 * order.issued_minute + sum(each.run_s for each in stages))
        elif train and (train.meetings or mover.journey.is_over(mover.berth)):
            ready_s += ORDER_S
        return Entrant(mover.number, self.spots[mover], ready_s, True, relieves=at, is_patient=False)
