"""What a forecast costs under a rulebook, in seconds of delay.

In order of weight: the officer's overrides; the rulebook's limits; the preferences that it does not leave to the
controller; its other preferences; and delay.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from trainorder.regulation.advice import Preference
from trainorder.regulation.auto.forecast import NEVER, Forecast, Scene, Step

_STUCK_S = 1e10
_OVERRIDE = 10_000  # for each second that a train waits against the officer's word
_BREACH_S, _BEYOND = 6 * 3600, 3  # for passing a limit, and for each second beyond it
_MARGIN_S, _NEAR = 420, 8  # a forecast is not exact, so the last seconds before a limit cost more
_MADE_UP = 0.4  # of that, for holds beyond the limit even if the time is then made up
_RECOVERING = 0.4  # of that, for a train that is not healthy yet
_BINDING, _PREFERRED = 10, 0.5  # for each second that a train loses to one that the matrix puts second
_RESERVE_S, _IN_HAND = 600, 0.15  # time in hand absorbs what goes wrong next
_GANG = 3  # for each second that a possession is put back
_DECISION_S = 5  # so that a train is not held for nothing
_KNOCK_ON = 0.5  # of a wait that costs its own train nothing, and may cost others


@dataclass(frozen=True)
class Stake:
    """What one train's arrival is worth."""

    due_s: int
    weight: float = 1
    limit_s: int | None = None  # the most delay that the rulebook allows it
    held_s: int | None = None  # for which it has been held so far, if holds count towards that limit
    excused_s: int = 0  # lateness that it had before its journey began
    turns_by_s: int | None = None  # the latest arrival that does not delay its return trip
    is_healthy: bool = True  # if not, it has a limit only because it should soon be healthy again

    def delay_s(self, arrives_s: int, held_s: int) -> int:
        """Return the more of how late it arrives and how long it is held."""
        late_s = arrives_s - self.due_s - self.excused_s
        return late_s if self.held_s is None else max(late_s, self.held_s + held_s)

    def cost(self, arrives_s: int, held_s: int) -> float:
        late_s = arrives_s - self.due_s
        cost = self.weight * (max(0, late_s) + _IN_HAND * min(_RESERVE_S, max(0, late_s + _RESERVE_S)))
        if self.turns_by_s is not None:
            cost += self.weight * max(0, arrives_s - self.turns_by_s)
        if self.limit_s is None:
            return cost
        breach = _breach(late_s - self.excused_s, self.limit_s)
        if self.held_s is not None:
            breach += _MADE_UP * _breach(self.held_s + held_s, self.limit_s)
        return cost + breach * (1 if self.is_healthy else _RECOVERING)


def _breach(delay_s: int, limit_s: int) -> float:
    if delay_s <= 0:
        return 0
    over_s = delay_s - limit_s
    near = _NEAR * max(0, min(_MARGIN_S, delay_s, over_s + _MARGIN_S))
    return near + _BREACH_S + _BEYOND * over_s if over_s > 0 else near


class Objective:
    def __init__(
        self,
        scene: Scene,
        stakes: list[Stake],
        prefers: Callable[[int, int], Preference | None],
        overrides: list[tuple[str, str]],
    ) -> None:
        """`prefers` says how the rulebook favours one train over another, if it does."""
        self.stakes, self._prefers, self._now_s = stakes, cache(prefers), scene.now_s
        index = scene.index
        self._overrides = {
            (index[one], index[other]) for one, other in overrides if {one, other} <= index.keys()
        }

    def cost(self, made: Forecast) -> float:
        total = float(_DECISION_S * len(made.decisions))
        for at, (stake, arrives_s) in enumerate(zip(self.stakes, made.arrives_s, strict=True)):
            if arrives_s == NEVER:
                total += _STUCK_S
                continue
            total += stake.cost(arrives_s, made.held_s[at])
            for step in made.steps[at]:
                total += _GANG * step.gang_s
                if step.waited_for:
                    total += self._out_of_turn(made, at, step)
        return total

    def gain(self, made: Forecast, at: int, wait: Step) -> float:
        """Return what might be saved if a train did not have to wait."""
        wait_s = (
            wait.departs_s
            - max(self._now_s, wait.ready_s)
            + (wait.way.run_s if wait.start.is_short and not wait.start.stage else 0)
        )
        return self._saving(made, at, wait_s) + self._out_of_turn(made, at, wait)

    def gain_if_early(self, made: Forecast, at: int) -> float:
        steps = made.steps[at]
        idle_s = sum(after.ready_s - before.arrives_s for before, after in pairwise(steps))
        return self._saving(made, at, idle_s)

    def over_limit(self, made: Forecast) -> set[int]:
        return {
            at
            for at, stake in enumerate(self.stakes)
            if stake.limit_s is not None
            and stake.delay_s(made.arrives_s[at], made.held_s[at]) > stake.limit_s
        }

    def _saving(self, made: Forecast, at: int, sooner_s: int) -> float:
        stake, arrives_s = self.stakes[at], made.arrives_s[at]
        if arrives_s == NEVER:
            return 0
        held_s = made.held_s[at]
        saved = stake.cost(arrives_s, held_s) - stake.cost(arrives_s - sooner_s, max(0, held_s - sooner_s))
        return max(saved, _KNOCK_ON * sooner_s * stake.weight)

    def _out_of_turn(self, made: Forecast, at: int, wait: Step) -> float:
        wait_s = wait.departs_s - max(self._now_s, wait.ready_s)
        lost_s, cost = min(wait_s, made.arrives_s[at] - self.stakes[at].due_s), 0.0
        for other in wait.waited_for:
            if (at, other) in self._overrides:
                cost = max(cost, _OVERRIDE * wait_s)
            elif lost_s > 0 and (other, at) not in self._overrides and (rule := self._prefers(at, other)):
                cost = max(cost, lost_s * (_BINDING if rule.binds else _PREFERRED))
        return cost
