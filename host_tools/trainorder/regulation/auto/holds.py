"""Each time that a train stands ready and is not sent: why, under which rule, and for how long."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from trainorder.regulation.auto.desk import Desk
from trainorder.regulation.auto.outlook import Conflict
from trainorder.regulation.auto.runs import Run
from trainorder.regulation.auto.stakes import Terms, contender_of, limit_s

MOST_HELD_S = 2 * 3600  # for other trains at one place, in case they do not come


class Cause(StrEnum):
    GIVES_WAY = "regulation"
    TRAFFIC = "traffic"
    FAILURE = "failure"
    WORKS = "possession"
    STOCK = "its own train"  # its journey has not begun, so this is no hold under Rule 2
    OTHER = "other"


class Why(NamedTuple):
    cause: Cause
    words: str
    rule: str


@dataclass
class Hold:
    place: str
    why: Why
    from_s: int
    to_s: int
    counts: bool  # towards Rule 2
    is_late: bool = True  # otherwise it was to run through, and its next planned time has not come


class Holds:
    def __init__(self, desk: Desk, terms: Terms) -> None:
        self._desk, self._terms = desk, terms
        self.past: dict[Run, list[Hold]] = {}
        self.waiting: dict[Run, Why] = {}
        self._open: dict[Run, Hold] = {}
        self._advised: set[tuple[str, str, str]] = set()
        self._unsaid: list[str] = []

    def count(self, now_s: int) -> None:
        """Bring each hold up to now. It goes on only if `hold` is called again."""
        self._open = {run: hold for run, hold in self._open.items() if run in self.waiting}
        for run, hold in self._open.items():
            run.progress.held_s += (now_s - hold.to_s) * hold.counts
            if hold.is_late and hold.why.cause is Cause.WORKS:
                run.progress.below_rail_s += now_s - hold.to_s
            hold.to_s = now_s
        self.waiting = {}

    def hold(self, run: Run, why: Why, now_s: int) -> None:
        """A train that waits before its planned time is not yet held, unless the plan has no time for that place."""
        at = run.train and run.train.position
        place = at.location if at else run.journey.route[0]
        self.waiting[run], last = why, self._open.get(run)
        text = f"Train {run.name} is held at {place}, under {why.rule}. {why.words}"
        is_same = last and (last.place, last.why) == (place, why)
        if run.late_s(now_s) < 0:
            if run.berth and run.berth.at not in run.planned and not (is_same or (last and last.is_late)):
                self._begin(run, Hold(place, why, now_s, now_s, counts=False, is_late=False))
                self._unsaid.append(text)
            return
        if last and last.is_late and is_same:
            return
        is_artc = self._terms.rulebook == "artc"
        is_healthy = contender_of(run, self._terms, now_s).healthy
        self._begin(run, Hold(place, why, now_s, now_s, is_healthy and why.cause is not Cause.STOCK))
        if is_artc and self._open[run].counts:
            used = f"{run.progress.held_s // 60} of its {limit_s(run) // 60} min"
            text += f" It is healthy, and has used {used} (Rule 2)."
        self._desk.note(text)

    def journal_the_rest(self) -> None:
        """Journal the holds that change nothing for the controller, once it has done all that it can for now."""
        while self._unsaid:
            self._desk.note(self._unsaid.pop(0))

    def impatient(self) -> set[Run]:
        """Return the trains that have given way for too long where they stand."""
        return {
            run
            for run, holds in self.past.items()
            if run.train
            and run.berth
            and sum(
                hold.to_s - hold.from_s
                for hold in holds
                if hold.is_late
                and hold.why.cause is Cause.GIVES_WAY
                and hold.place == run.berth.position.location
            )
            >= MOST_HELD_S
        }

    def record(self, conflict: Conflict) -> None:
        first, second, advice = conflict.first, conflict.second, conflict.advice
        if (key := (first.name, second.name, conflict.place)) not in self._advised:
            self._advised.add(key)
            self._desk.note(
                f"Train {first.name} goes before train {second.name} over {conflict.place}. {advice.reason} The delay "
                f"is {second.wait_min:.0f} min, and would otherwise be {first.wait_min:.0f} to train {first.name}."
                + f" This is referred to {advice.refer_to}."
                * bool(advice.refer_to)
            )

    def _begin(self, run: Run, hold: Hold) -> None:
        self._open[run] = hold
        self.past.setdefault(run, []).append(hold)
