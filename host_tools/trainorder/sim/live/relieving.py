"""Handing one of a planned day's trains to a virtual unit, so that a person can drive it.

An order belongs to the unit that accepted it. So the planned crew goes on until the train stands with no order and no
cross, and signs off there before the controller can offer another. The virtual unit then signs on.
"""

from collections.abc import Callable

from cabunit.screens.screen import Screen
from trainorder.control import commands
from trainorder.control.control import Control
from trainorder.core.records import Position
from trainorder.errors import UserError
from trainorder.regulation.auto.runs import Run
from trainorder.sim.day.bare_unit import BareUnit
from trainorder.sim.day.crew import Duty
from trainorder.sim.day.traffic import Traffic
from trainorder.sim.people import driver_tasks
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.person import Person
from trainorder.sim.people.task import Task
from trainorder.sim.railway.world import World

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


class Reliefs:
    def __init__(
        self, world: World, traffic: Traffic, wanted: dict[str, str], save: Callable[[], None]
    ) -> None:
        """`wanted` has the unit that is to take each train, and `save` stores it."""
        self._world, self._traffic, self._wanted, self._save = world, traffic, wanted, save
        self._runs = {run.name: run for run in traffic.controller.runs}
        self._reliefs: dict[str, Relief] = {}
        for train, unit in wanted.items():
            self._relieve(train, unit)

    @property
    def units(self) -> dict[str, str]:
        """The virtual unit that works each planned train, or is waiting to."""
        state, addresses = self._world.control.state, self._world.addresses
        signed_on = {state.units[at].train: name for name, at in addresses.items() if at in state.units}
        runs = self._runs.values() if any(signed_on) else ()
        working = {run.name: signed_on.get(run.progress.number, "") for run in runs if run.train}
        return {train: unit for train, unit in working.items() if unit} | self._wanted

    def awaited_by(self, unit: str) -> str:
        """Return what a virtual unit is waiting for, if it has yet to take its train."""
        for train, relief in self._reliefs.items():
            if relief.name == unit and not self._world.devices[unit].powered:
                return f"This unit cannot take train {train} over until it is switched on."
            if relief.name == unit:
                when = "at its next stop" if relief.run.progress.presented_s else "when it is due"
                return f"This unit takes train {train} over {when}."
        return ""

    def why_not_driven(self, train: str) -> str:
        """Return why a train cannot be given to a virtual unit, if it cannot."""
        run, duty = self._runs.get(train), self._traffic.saved.duties.get(train)
        if run is None:
            return f"Train {train} is not in the day's plan."
        if duty is None or run.is_finished or run.progress.arrived_s:
            return f"Train {train} has no more running to do today."
        if run.is_failed or run.progress.number != duty.number:
            return f"Train {train} has failed, and is left to its own crew."
        if train in self._wanted or (run.train and run.train.unit not in (None, duty.address)):
            return f"Train {train} has been given to a unit already."
        return ""

    def check_may_drive(self, train: str) -> None:
        if why := self.why_not_driven(train):
            raise UserError(why)

    def give(self, train: str, unit: str, officer: str) -> None:
        """Have a virtual unit take a train over: when it is due, or else at its next stop."""
        self.check_may_drive(train)
        self._wanted[train] = unit
        self._save()
        self._traffic.controller.desk.note(f"On the bench: unit {unit} is to take train {train}.", officer)
        self._relieve(train, unit)

    def review(self) -> None:
        """Finish with each relief that has taken its train, or now never can."""
        desk = self._traffic.controller.desk
        for train, relief in list(self._reliefs.items()):
            run, percent = relief.run, relief.run.working.brake_percent
            if relief.is_done:
                if percent and run.train and run.train.brake_percent is None:
                    desk.give(commands.SetBrakes(run.train.number, percent))
            elif run.is_finished or run.progress.arrived_s or run.progress.number != relief.duty.number:
                desk.note(f"Train {train} made no stop at which unit {relief.name} could take it over.")
            else:
                continue
            self._world.actors.remove(self._reliefs.pop(train))
            del self._wanted[train]
            self._save()

    def _relieve(self, train: str, unit: str) -> None:
        crew = self._traffic.crews[train]
        crew.driver = relieved = Relieved(self._world.control, crew.duty)
        crew.fails_between = None
        relieved.stand_down()
        self._reliefs[train] = Relief(Cab(self._world, unit), self._runs[train], crew.duty)
        self._world.actors.append(self._reliefs[train])
