"""The live railway's bench: adding trains, working their keys and supplies, and playing a scenario."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count, product
from pathlib import Path
from string import ascii_uppercase

from trainorder.control import commands
from trainorder.control.dispatch import carry_out
from trainorder.errors import UserError
from trainorder.planning.plan import Daily
from trainorder.sim.live.haste import Haste
from trainorder.sim.live.planned import Kept, PlannedDay
from trainorder.sim.live.recorder import Recorder
from trainorder.sim.live.world import LiveWorld
from trainorder.sim.people.cab import Cab, Unmet
from trainorder.sim.people.driver import Driver
from trainorder.sim.railway import arrivals
from trainorder.sim.scenario.loading import Scenario, read_line
from trainorder.sim.scenario.player import Failed, play_lines
from trainorder.sim.scenario.stage import Action, Stage

# The lines of a scenario that take no time, and press no key.
_BY_HAND = re.compile(r"(crew|link|gps|power|storage)\s|\w+\s*:\s*(drive|halt|toa\s+put)\b", re.IGNORECASE)


@dataclass(frozen=True)
class NewTrain:
    number: str
    locomotive: str
    length_m: int
    where: commands.Where | None  # None to leave that to the officer


class Bench:
    """It is also its stage's audience: what a scenario says becomes `remark`."""

    def __init__(self, world: LiveWorld, network_file: Path) -> None:
        self.world = world
        self.stage = Stage(world, self)
        self.crews = self.stage.crews
        self.recorder = Recorder(world, network_file, self.crews)
        self.haste = Haste(world, self.crews)
        world.wants_haste = self.haste.is_wanted
        self.stage.drivers = {name: Driver(Cab(world, name)) for name in world.devices}
        self.stage.follow_control()
        self.remark = ""
        self.playing = False
        self.day: PlannedDay | None = None

    def work_day(self, kept: Kept, daily: Daily) -> None:
        self.world.task = self.haste.day = self.day = PlannedDay(self.world, kept, daily)
        self.crews.brief = self.day.brief
        self.recorder.by_hand = False
        self.world.listeners.append(lambda _: self.stage.follow_control())

    def planned_day(self) -> PlannedDay:
        if self.day is None:
            raise UserError("No plan is being worked. Start the console with --plan.")
        return self.day

    def say(self, text: str) -> None:
        self.remark = text

    def tell(self, lines: list[str]) -> None:
        """The page has the journal."""

    def show(self, cabs: list[Cab]) -> None:
        """The page has the screens."""

    def cab(self, name: str) -> Cab:
        if name.upper() not in self.stage.drivers:
            raise UserError(f"There is no virtual unit {name}.")
        return self.stage.drivers[name.upper()].cab

    def check_free(self) -> None:
        if self.playing:
            raise UserError("A scenario is playing. Wait for it to end.")

    def commanded(self, line: str, refused_under: str) -> None:
        """Follow a command that the officer has given. `line` is from `Recorder.officers_line`."""
        self.recorder.add(line)
        if refused_under:
            self.recorder.add(f"expect refusal {refused_under}", timed=False)
        self.stage.refusals.clear()
        self.stage.follow_control()
        self.world.save()

    def press(self, name: str, keys: str) -> None:
        self.check_free()
        if self.cab(name).name in self.world.automatic:
            self.recorder.take_over(self.cab(name))
            self._record_and_do(f"crew {name} by hand")
        for key in keys:
            self.recorder.press(self.cab(name), key)

    def work(self, line: str, officer: str) -> None:
        self.check_free()
        if not _BY_HAND.match(line := " ".join(line.split())):
            raise UserError(
                "The bench takes crew, link, gps, power and storage lines, and drive, halt and toa put on."
            )
        taken = re.match(r"crew (\w+) by hand|(\w+) ?:", line, re.IGNORECASE)
        with self.recorder.all_or_nothing():
            if taken and (name := (taken[1] or taken[2]).upper()) in self.world.automatic:
                self.recorder.take_over(self.cab(name))
            if drives := re.match(r"(\w+)\s*:\s*drive", line, re.IGNORECASE):
                self.recorder.look_at(self.cab(drives[1]))
            self._do(line)
            self.recorder.add(line)
        self._note(line, officer)

    def set_crews(self, automatic: bool, officer: str) -> None:
        """Have every virtual unit's crew work by itself, or none."""
        self.check_free()
        how = "automatic" if automatic else "by hand"
        names = [name for name in self.world.devices if (name in self.world.automatic) != automatic]
        for name in names:
            self.recorder.take_over(self.cab(name))
            self.crews.set_automatic(name, automatic)
            self.recorder.add(f"crew {name} {how}")
        if names:
            self._note(f"every crew {how}", officer)
            self.world.save()

    def drive(self, train: str, officer: str) -> str:
        """Give a planned train to a new virtual unit, and return that unit's name. This takes railway time."""
        reliefs = self.planned_day().reliefs
        reliefs.check_may_drive(train)
        name = self.add_unit("cab", None, officer)
        reliefs.give(train, name, officer)
        return name

    def add_unit(self, role: str, train: NewTrain | None, officer: str, automatic: bool = False) -> str:
        """Return the new unit's name. This takes railway time."""
        self.check_free()
        world, name = self.world, next(name for name in _names() if name not in self.world.devices)
        lines = [f"unit {name}" + " trackside" * (role == "trackside")]
        if train:
            lines.append(f"{name}: sign on {train.number} loco {train.locomotive} length {train.length_m}")
            self._check_train(train)
        checked = self._scenario()
        for line in lines:
            read_line(checked, line)
        self._note(lines[0], officer)
        with self._hurried():
            for line in lines:
                self._record_and_do(line)
        if train and train.where:
            place = commands.Place(train.number, train.where)
            with world.control.worked_by(officer):
                carry_out(world.control, place)
            self.commanded(self.recorder.officers_line(place), "")
        if automatic:
            self._record_and_do(f"crew {name} automatic")
        return name

    def play(self, scenario: Scenario) -> bool:
        """Return whether it passed. This takes railway time."""
        self.playing, self.recorder.by_hand, self.stage.refusals = True, False, []
        try:
            play_lines(scenario, self.stage, lambda line: self.recorder.add(line.text))
        except Failed as failure:
            self.remark = "The scenario failed. " + " ".join(str(failure).splitlines()[:2])
            return False
        finally:
            self.playing, self.recorder.by_hand = False, True
            if self.world.station is None:
                self.world.start_control()
        return True

    def _check_train(self, train: NewTrain) -> None:
        control = self.world.control
        known = control.state.trains.get(train.number)
        if known and known.unit:
            raise UserError(f"Train {train.number} is already signed on. Choose another number.")
        with control.rehearsal() as state:
            if known is None:
                carry_out(control, commands.SignOn(train.number, train.locomotive, train.length_m))
            if train.where:
                carry_out(control, commands.Place(train.number, train.where))
                arrivals.check_room(state)

    def _scenario(self) -> Scenario:
        return Scenario(Path(), self.world.network, units=list(self.world.devices))

    def _record_and_do(self, line: str) -> None:
        self.recorder.add(line)
        self._do(line)

    def _do(self, line: str) -> None:
        action: Action | None = read_line(self._scenario(), line)
        assert action
        try:
            action(self.stage)
        except Unmet as unmet:  # what it saw is a screen, which may have a code on it
            raise UserError(f"That needs {unmet.expected}.") from None
        self.stage.refusals.clear()
        self.world.save()

    def _note(self, line: str, officer: str) -> None:
        with self.world.control.event(officer) as state:
            state.note(f"On the bench: {line}.")

    @contextmanager
    def _hurried(self) -> Iterator[None]:
        self.world.hurry = True
        try:
            yield
        finally:
            self.world.hurry = False


def _names() -> Iterator[str]:
    for length in count(1):
        yield from map("".join, product(ascii_uppercase, repeat=length))
