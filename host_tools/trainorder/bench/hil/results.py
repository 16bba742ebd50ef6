"""What a run of the suite showed."""

from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path


class Outcome(Enum):
    PASSED = "passed"
    FAILED = "failed"
    SKIPPED = "skipped"  # the target lacks a part that the test needs
    LEFT_OUT = "left out"  # by the user's choice
    NOT_REACHED = "not reached"


class Verdict(Enum):
    PASSED = "PASSED"
    PASSED_IN_PART = "PASSED IN PART"
    FAILED = "FAILED"
    INCOMPLETE = "INCOMPLETE"


@dataclass
class Result:
    group: str
    title: str
    outcome: Outcome = Outcome.NOT_REACHED
    seconds: float = 0
    reason: str = ""  # for a failure or a skip
    evidence: list[Path] = field(default_factory=list)


@dataclass
class Run:
    results: list[Result] = field(default_factory=list)
    runs_on: str = ""  # empty if no unit was ever started
    firmware: str = ""
    stopped_by: str = ""  # what ended the run early
    is_interrupted: bool = False  # whether that was the user

    def count(self, outcome: Outcome) -> int:
        return sum(result.outcome is outcome for result in self.results)

    @property
    def verdict(self) -> Verdict:
        if self.count(Outcome.FAILED):
            return Verdict.FAILED
        if self.stopped_by or self.count(Outcome.NOT_REACHED) or not self.count(Outcome.PASSED):
            return Verdict.INCOMPLETE
        return Verdict.PASSED_IN_PART if self.count(Outcome.LEFT_OUT) else Verdict.PASSED

    @property
    def tally(self) -> str:
        return ", ".join(f"{self.count(each)} {each.value}" for each in Outcome if self.count(each))
