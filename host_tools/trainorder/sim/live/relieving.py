"""Handing one of a planned day's trains to a virtual unit, so that a person can drive it.

An order belongs to the unit that accepted it. So the planned crew goes on until the train stands with no order and no
cross, and signs off there before the controller can offer another. The virtual unit then signs on.
"""

from cabunit.screens.screen import Screen
from trainorder.control.control import Control
from trainorder.core.records import Position
from trainorder.regulation.auto.runs import Run
from trainorder.sim.day.bare_unit import BareUnit
from trainorder.sim.day.crew import Duty
from trainorder.sim.people import driver_tasks
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.person import Person
from trainorder.sim.people.task import Task

_AGAIN_MS = 60_000  # after control has refused a sign-on


class Relieved(BareUnit):
    """The planned crew, which stands down at its first chance, and never signs on."""

    def __init__(self, control: Control, duty: Duty) -> None:
        super().__init__(control, duty.address)
        self._state, self._duty = control.state, duty

    def sign_on(self, number: str, locomotive: str, length_m: int) -> None:
        """That is left to the relief."""

    def fulfil_at(self, at: Position) -> None:
        super().fulfil_at(at)
        self.stand_down()

    def cross(self, locomotive: str) -> None:
        super().cross(locomotive)
        self.stand_down()

    def stand_down(self) -> None:
        """Control forgets a train that signs off outside its territory, so the crew stays on there."""
        train = self._state.trains.get(self._duty.number)
        if train and train.unit == self._duty.address and train.track and not (train.order or train.meetings):
            self.catch_up()
            self.sign_off()


class Relief(Person):
    """Signs the virtual unit on once the planned crew has stood down. It is one of its world's actors."""

    def __init__(self, cab: Cab, run: Run, duty: Duty) -> None:
        super().__init__(cab)
        self.run, self.duty = run, duty
        self.due_ms = 0
        self._again_ms = 0

    @property
    def is_done(self) -> bool:
        """Whether this unit has the train, or another that was signed on by hand."""
        return self.run.train is not None and self.run.train.unit not in (None, self.duty.address)

    def act(self) -> None:
        self.due_ms = self.world.now_ms + (self.look() if self._is_wanted() else self.habits.glance_ms)

    def decide(self, screen: Screen) -> Task | None:
        if "A Sign on" not in screen.keys or self.world.now_ms < self._again_ms:
            return None
        duty, train = self.duty, self.world.control.state.trains.get(self.duty.number)
        self.train.length_m = train.length_m if train and self.run.progress.presented_s else duty.length_m
        self._again_ms = self.world.now_ms + _AGAIN_MS
        return driver_tasks.sign_on(duty.number, duty.locomotive, self.train.length_m)

    def _is_wanted(self) -> bool:
        train = self.world.control.state.trains.get(self.duty.number)
        return self.duty.signed_on and (train is None or train.signed_off)
