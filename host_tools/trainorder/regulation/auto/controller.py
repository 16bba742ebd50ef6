"""The automatic controller. It reads the railway afresh from control each time, so it can be given it at any moment.

Trains that share no track cannot affect each other, so the day is split into districts, and each is worked by itself.
"""

from contextlib import suppress
from dataclasses import replace

from msgspec import Struct, field

from trainorder.control.control import Control
from trainorder.errors import UserError
from trainorder.network.model import section
from trainorder.planning.journeys import Line
from trainorder.planning.plan import Daily
from trainorder.regulation.auto.desk import Desk
from trainorder.regulation.auto.district import District
from trainorder.regulation.auto.outlook import Conflict
from trainorder.regulation.auto.recovery import Recovery
from trainorder.regulation.auto.relief import Relief
from trainorder.regulation.auto.runs import Progress, Run, runs_of
from trainorder.regulation.auto.stakes import Terms
from trainorder.regulation.auto.works import Work, Works

LEAD_MIN = 5  # before midnight, at which a day opens


class Memory(Struct):
    """What cannot be read back from control."""

    runs: dict[str, Progress] = field(default_factory=dict)
    works: dict[str, Work] = field(default_factory=dict)
    reliefs: list[Relief] = field(default_factory=list)
    overrides: list[tuple[str, str]] = field(default_factory=list)  # the first to go, and the one to wait


class Controller:
    def __init__(self, control: Control, daily: Daily, rulebook: str, memory: Memory) -> None:
        self.daily, self.rulebook, self.desk = daily, rulebook, Desk(control)
        self.runs, self._overrides = runs_of(daily, memory.runs), memory.overrides
        line, terms = daily.line, Terms(rulebook, daily.settings, memory.overrides)
        numbers = {each for run in self.runs for each in (run.working.path.train, run.progress.number)}
        numbers |= {each.number for each in memory.reliefs}
        tracks = {run: _track(run) for run in self.runs}
        by_number: dict[str, int] = {}
        for run, track in tracks.items():
            by_number[run.working.path.train] = by_number.get(run.working.path.train, 0) | track
        # One that began the day before is issued as the day opens, and is not late for that.
        due = [replace(each, starts=max(each.starts, daily.starts - LEAD_MIN)) for each in daily.possessions]
        worked = [line.mask(each.pieces) for each in due]
        self.districts: list[District] = []
        for track in _joined([*_territories(line), *by_number.values(), *worked]):
            runs = [run for run in self.runs if tracks[run] & track]
            possessions = [each for each, mask in zip(due, worked, strict=True) if mask & track]
            if runs or possessions:
                works = Works(line, possessions, self.desk, memory.works)
                recovery = Recovery(line, self.desk, runs, memory.reliefs, numbers)
                self.districts.append(District(line, terms, self.desk, runs, works, recovery, track))

    @property
    def waiting(self) -> dict[Run, str]:
        """Why each train that is ready has not gone."""
        return {run: why.words for each in self.districts for run, why in each.holds.waiting.items()}

    def conflicts(self) -> list[Conflict]:
        for district in self.districts:
            district.outlook.think()
        found = (conflict for district in self.districts for conflict in district.outlook.conflicts)
        return sorted(found, key=lambda conflict: conflict.time_s)

    def override(self, first: str, second: str, reason: str, officer: str) -> None:
        """Have one train go before another wherever they conflict today, whatever the advice."""
        conflict = next((each for each in self.conflicts() if {first, second} == each.names), None)
        if conflict is None:
            raise UserError(f"No conflict is foreseen between trains {first} and {second}.")
        self.desk.note(
            f"Override: train {first} is to go before train {second} over {conflict.place}. The advice was train "
            f"{conflict.first.name}. Reason: {reason}",
            officer,
        )
        with suppress(ValueError):
            self._overrides.remove((second, first))
        self._overrides.append((first, second))
        for district in self.districts:
            district.reconsider()


def _track(run: Run) -> int:
    mask = 0
    for stage in run.journey.stages:
        mask |= stage.area
    return mask


def _territories(line: Line) -> list[int]:
    """Return each yard with the sections beside it. A relief locomotive may use track that no planned train does."""
    return [
        line.mask(
            [
                *place.shunt_area(),
                *map(place.approach, place.legs),
                *(section(place.name, each) for each in place.legs),
            ]
        )
        for place in line.network.locations.values()
        if place.kind.has_yard
    ]


def _joined(masks: list[int]) -> list[int]:
    """Return the unions of those that overlap."""
    joined: list[int] = []
    for mask in masks:
        for other in [other for other in joined if other & mask]:
            joined.remove(other)
            mask |= other
        joined.append(mask)
    return joined
