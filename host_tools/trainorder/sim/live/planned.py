"""A planned day on the live railway. `day.json` in the bench's folder keeps it across a restart."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import msgspec

from trainorder.data import DEMO_WEEK
from trainorder.errors import UserError
from trainorder.network.compile import fingerprint
from trainorder.planning.plan import Daily
from trainorder.planning.reading import load_daily
from trainorder.regulation.auto.runs import runs_of
from trainorder.regulation.matrices import POLICIES
from trainorder.sim.crews.worker import Brief
from trainorder.sim.day.traffic import Saved, Traffic
from trainorder.sim.live.depot import FORMAT, Depot, SavedRate
from trainorder.sim.live.relieving import Reliefs
from trainorder.sim.live.world import LiveWorld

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
    rate_before: SavedRate | None = None  # the clock's, when the officer took control

    def __post_init__(self) -> None:
        if self.rulebook not in POLICIES:
            raise ValueError("the rulebook is not known")

    def is_same_day(self, other: "Kept") -> bool:
        """Whether the two were begun alike, however far each has gone."""
        return all(
            getattr(self, each) == getattr(other, each) for each in ("folder", "day", "rulebook", "seed")
        )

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
        for district in self.traffic.controller.districts:
            district.observe()  # the clock may be stopped, and the page must still show the trains as they are
        for train, unit in kept.drivers.items():
            if train not in kept.traffic.duties or unit not in world.devices:
                raise world.depot.damaged(FILE, ValueError("`drivers` names an unknown train or unit"))
        self.reliefs = Reliefs(world, self.traffic, kept.drivers, self.save)
        self.save()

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
        self.reliefs.review()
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
            self._set_rate(automatic)
            self.save()

    def brief(self, number: str) -> Brief:
        for run in self.traffic.controller.runs:
            if run.train and run.progress.number == number:
                shunt_min = {
                    stop.location: stop.minutes for stop in run.journey.stops.values() if stop.shunts
                }
                return Brief(run.journey.service.kmh, shunt_min, bool(run.progress.arrived_s))
        return Brief()

    def override(self, first: str, second: str, reason: str, officer: str) -> None:
        self.traffic.controller.override(first, second, reason, officer)
        self.save()

    def save(self) -> None:
        self._world.depot.write(FILE, self._kept)

    def _set_rate(self, automatic: bool) -> None:
        """A person needs real time. The rate comes back with the automatic controller, unless they have changed it."""
        world, before = self._world, self._kept.rate_before
        self._kept.rate_before = None
        if not automatic and world.pace.setting not in (0, 1):
            self._kept.rate_before = world.pace.setting
            world.set_rate(1)
        elif automatic and before and world.pace.setting == 1:
            world.set_rate(before)
