"""What the controller does about failed trains: it cancels their orders, sends relief, and couples it."""

from collections.abc import Callable
from itertools import count

from orderlink import standing
from orderlink.fields import MAX_LENGTH_M
from trainorder.control import commands
from trainorder.core.records import Train
from trainorder.errors import UserError
from trainorder.planning.journeys import Line
from trainorder.regulation.auto import remedies
from trainorder.regulation.auto.clearing import Mover
from trainorder.regulation.auto.desk import Desk
from trainorder.regulation.auto.relief import Relief, ReliefJourney, reliefs_for
from trainorder.regulation.auto.runs import RELIEF_M, Run, locate

INCIDENT_S = 3600  # after a failed train moves again, for which Aurizon's matrix gives way
_FIRST_NUMBER = 9901


class Recovery:
    def __init__(
        self, line: Line, desk: Desk, runs: list[Run], reliefs: list[Relief], numbers: set[str]
    ) -> None:
        """`reliefs` and `numbers` are those of the whole day, and `runs` are one district's."""
        self._line, self._desk, self._runs = line, desk, {run.name: run for run in runs}
        self._reliefs, self._numbers = reliefs, numbers
        self.incident_until_s = 0
        self._calls: dict[Run, tuple[str, int]] = {}
        self._journeys: dict[str, ReliefJourney] = {}

    @property
    def reliefs(self) -> list[Relief]:
        """Those that have been sent for, and have yet to couple."""
        return [each for each in self._reliefs if each.train in self._runs]

    def hear_failure(self, run: Run, line: str, km_m: int) -> None:
        """Take a driver's call."""
        if not run.is_failed:
            run.progress.failed_s = self._desk.control.utc_s()
            km = self._desk.control.network.km(km_m)
            self._desk.note(
                f"Train {run.progress.number} reports by voice that it has failed at km {km}, {line}.",
                "crew",
            )
            self._desk.note(f"Train {run.name}: {remedies.consultation(run, self._runs.values())}")
        self._calls[run] = (line, km_m)

    def place_of(self, failed: Run) -> str:
        line, km_m = self._calls[failed]
        return f"km {self._desk.control.network.km(km_m)}, {line}"

    def hear_repair(self, run: Run) -> None:
        self._desk.note(f"Train {run.progress.number} reports by voice that it is repaired.", "crew")
        if kmh := remedies.chosen(run).kmh:
            run.change_speed(min(kmh, run.working.path.journey.service.kmh))
        self._restored(run)

    def observe(self) -> None:
        state = self._desk.control.state
        for relief in self.reliefs:
            run = self._runs[relief.train]
            if relief.number in state.trains and run.progress.number not in state.trains:
                run.progress.number, run.progress.relief = relief.number, ""
                self._reliefs.remove(relief)
                self._restored(run)

    def movers(self) -> list[Mover]:
        state, found = self._desk.control.state, []
        for relief in self.reliefs:
            if relief.number not in self._journeys:
                self._journeys[relief.number] = ReliefJourney(self._line, relief)
            journey, train = self._journeys[relief.number], state.trains.get(relief.number)
            if berth := locate(state, train, journey, set()) if train else journey.start:
                found.append(Mover(relief.number, journey, berth, relieves=True))
        return found

    def act(self, is_safe: Callable[..., bool]) -> None:
        state, desk = self._desk.control.state, self._desk
        for run in self._runs.values():
            train, number = run.train, run.progress.number
            if not run.is_failed or train is None:
                continue
            order = state.order_of(train)
            if order and not train.mishap and run in self._calls:
                line, km_m = self._calls[run]
                desk.give(commands.DeclareMishap(number, commands.AtKm(km_m, line)))
            elif order and train.mishap and not order.cancel:
                desk.give(commands.Cancel(number, commands.AtMishap()))
            elif not order and not run.progress.relief and not remedies.self_help_s(run):
                self._send_for_relief(run, is_safe)
            elif not order and _has_reached(state.trains.get(run.progress.relief)):
                desk.give(commands.Couple(number, run.progress.relief))
        self.observe()

    def _send_for_relief(self, run: Run, is_safe: Callable[..., bool]) -> None:
        """If none can get through, the train waits for one that can, or for its fitters."""
        length_m, failed = run.journey.service.length_m + RELIEF_M, run.mover
        if failed is None or failed.berth.position.how != standing.IN_SECTION or length_m > MAX_LENGTH_M:
            return
        try:
            longer = self._line.journey(run.journey.service._replace(length_m=length_m))
        except UserError:  # it would no longer fit its siding
            return
        taken = {*self._desk.control.state.trains, *self._numbers}
        number = next(str(each) for each in count(_FIRST_NUMBER) if str(each) not in taken)
        for relief, mover in reliefs_for(self._line, number, run.name, failed.berth.position):
            if is_safe(mover, failed._replace(journey=longer, awaits=number)):
                self._reliefs.append(relief)
                self._numbers.add(number)
                run.progress.relief, run.journey = number, longer
                self._desk.note(
                    f"Locomotive {number} is sent for from {relief.depot}, to clear train {run.progress.number}."
                )
                return

    def _restored(self, run: Run) -> None:
        now_s = self._desk.control.utc_s()
        run.progress.lost_s += now_s - run.progress.failed_s
        run.progress.own_s += now_s - run.progress.failed_s
        run.progress.failed_s, self.incident_until_s = 0, now_s + INCIDENT_S
        self._calls.pop(run, None)


def _has_reached(relief: Train | None) -> bool:
    return bool(
        relief and relief.position and relief.position.how == standing.IN_SECTION and not relief.order
    )
