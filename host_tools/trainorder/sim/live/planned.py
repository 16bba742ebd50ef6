"""A planned day on the live railway. `day.json` in the bench's folder keeps it across a restart."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import msgspec

from trainorder.control import commands
from trainorder.data import DEMO_WEEK
from trainorder.errors import UserError
from trainorder.network.compile import fingerprint
from trainorder.planning.plan import Daily
from trainorder.planning.reading import load_daily
from trainorder.regulation.auto.runs import runs_of
from trainorder.regulation.matrices import POLICIES
from trainorder.sim.crews.worker import Brief
from trainorder.sim.day.traffic import Saved, Traffic
from trainorder.sim.live.depot import FORMAT, Depot
from trainorder.sim.live.pace import Rate
from trainorder.sim.live.relieving import Relief, Relieved
from trainorder.sim.live.world import LiveWorld
from trainorder.sim.people.cab import Cab

FILE = "day.json"


class Kept(msgspec.Struct):
    folder: str  # of the plan; empty for the demo's
    day: date
    rulebook: str
    seed: int | None
    traffic: Saved = msgspec.field(default_factory=Saved)
    format: int = FORMAT
    drivers: dict[str, str] = msgspec.field(
        default_factory=dict
    )  # the unit that is to take each of these trains

    def __post_init__(self) -> None:
        if self.rulebook not in POLICIES:
            raise ValueError("the rulebook is not known")

    def daily(self) -> Daily:
        return load_daily(Path(self.folder) if self.folder else DEMO_WEEK, self.day)


def kept_in(depot: Depot) -> Kept | None:
    return depot.read(FILE, Kept)


class PlannedDay:
    """Trains and possessions that were due before the railway began are left out."""

    def __init__(self, world: LiveWorld, kept: Kept, daily: Daily) -> None:
        began = world.first_utc_s // 60
        workings = [working for working in daily.workings if working.path.departs >= began]
        daily = replace(
            daily, workings=workings, possessions=[each for each in daily.possessions if each.ends > began]
        )
        gone = {duty.name for duty in kept.traffic.duties.values()} - {run.name for run in runs_of(daily, {})}
        if gone or fingerprint(daily.line.network) != fingerprint(world.network):
            raise UserError(
                f"{world.depot.folder}: its day's plan has changed. Put that back, or name a new --journal."
            )
        self._world, self._kept, self._seen = world, kept, -1
        self.traffic = Traffic(world.control, daily, kept.rulebook, kept.seed, kept.traffic)
        self._runs = {run.name: run for run in self.traffic.controller.runs}
        self._reliefs: dict[str, Relief] = {}
        self._rate_before: Rate | None = None  # the officer took control
        if not (
            set(kept.drivers) <= set(kept.traffic.duties) and set(kept.drivers.values()) <= set(world.devices)
        ):
            raise world.depot.damaged(
                FILE, ValueError("it gives a train to a unit, and one of them is not known")
            )
        for train, unit in kept.drivers.items():
            self._relieve(train, unit)
        self.save()

    @property
    def units(self) -> dict[str, str]:
        """The virtual unit that works each planned train, or is waiting to."""
        state, addresses = self._world.control.state, self._world.addresses
        signed_on = {state.units[at].train: name for name, at in addresses.items() if at in state.units}
        runs = self._runs.values() if any(signed_on) else ()
        working = {run.name: signed_on.get(run.progress.number, "") for run in runs if run.train}
        return {train: unit for train, unit in working.items() if unit} | self._kept.drivers

    @property
    def due_utc_s(self) -> int:
        return self.traffic.due_s if self._seen == self._world.control.journal.appended else 0

    @property
    def is_busy(self) -> bool:
        """Whether there is nothing to wait for but the clock."""
        traffic = self.traffic
        return not traffic.is_over and (
            traffic.saved.automatic or any(run.progress.order for run in traffic.controller.runs)
        )

    def step(self) -> None:
        self.traffic.step(self.save)
        self._end_reliefs()
        self._seen = self._world.control.journal.appended

    def hand_over(self, automatic: bool, officer: str) -> None:
        if automatic != self._kept.traffic.automatic:
            words = (
                "Control is handed to the automatic controller."
                if automatic
                else "The officer has taken control."
            )
            self.traffic.controller.desk.note(words, officer)
            self._kept.traffic.automatic = automatic
            self.save()
            self._set_rate(automatic)

    def brief(self, number: str) -> Brief:
        for run in self._runs.values():
            if run.train and run.progress.number == number:
                shunt_min = {
                    stop.location: stop.minutes for stop in run.journey.stops.values() if stop.shunts
                }
                return Brief(run.journey.service.kmh, shunt_min, bool(run.progress.arrived_s))
        return Brief()

    def awaited_by(self, unit: str) -> str:
        """Return what a virtual unit is waiting for, if it has yet to take its train."""
        for train, relief in self._reliefs.items():
            if relief.name == unit:
                when = "at its next stop" if relief.run.progress.presented_s else "when it is due"
                return f"This unit takes train {train} over {when}."
        return ""

    def why_not_driven(self, train: str) -> str:
        """Return why a train cannot be given to a virtual unit, if it cannot."""
        run, duty = self._runs.get(train), self._kept.traffic.duties.get(train)
        if run is None:
            return f"Train {train} is not in the day's plan."
        if duty is None or run.is_finished or run.progress.arrived_s:
            return f"Train {train} has no more running to do today."
        if run.is_failed or run.progress.number != duty.number:
            return f"Train {train} has failed, and is left to its own crew."
        if train in self._kept.drivers or (run.train and run.train.unit not in (None, duty.address)):
            return f"Train {train} has been given to a unit already."
        return ""

    def check_may_drive(self, train: str) -> None:
        if why := self.why_not_driven(train):
            raise UserError(why)

    def give(self, train: str, unit: str, officer: str) -> None:
        """Have a virtual unit take a train over: when it is due, or else at its next stop."""
        self.check_may_drive(train)
        self._kept.drivers[train] = unit
        self.save()
        self.traffic.controller.desk.note(f"On the bench: unit {unit} is to take train {train}.", officer)
        self._relieve(train, unit)

    def override(self, first: str, second: str, reason: str, officer: str) -> None:
        self.traffic.controller.override(first, second, reason, officer)
        self.save()

    def save(self) -> None:
        self._world.depot.write(FILE, self._kept)

    def _set_rate(self, automatic: bool) -> None:
        """A person needs real time. The rate comes back with the automatic controller, unless they have changed it."""
        world, before = self._world, self._rate_before
        self._rate_before = None
        if not automatic and world.pace.setting not in (0, 1):
            self._rate_before = world.pace.setting
            world.set_rate(1)
        elif automatic and before and world.pace.setting == 1:
            world.set_rate(before)

    def _relieve(self, train: str, unit: str) -> None:
        crew = self.traffic.crews[train]
        crew.driver = relieved = Relieved(self._world.control, crew.duty)
        crew.fails_between = None
        relieved.stand_down()
        self._reliefs[train] = Relief(Cab(self._world, unit), self._runs[train], crew.duty)
        self._world.actors.append(self._reliefs[train])

    def _end_reliefs(self) -> None:
        desk = self.traffic.controller.desk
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
            del self._kept.drivers[train]
            self.save()
