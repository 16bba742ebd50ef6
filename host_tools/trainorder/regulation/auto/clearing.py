"""Whether the line can still be cleared. A move is made only if it can be afterwards, so there is never a deadlock.

A train that is running is taken to be at its limit. One that can run off the single line while the rest stand still is
struck out, which can only help them. If some remain, each hop that any of them has is tried, and so on from there.
"""

from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from trainorder.planning.journeys import Berth, Journey

MOST_STATES = 20_000  # beyond which the answer is no


class Mover(NamedTuple):
    number: str
    journey: Journey
    berth: Berth
    awaits: str = ""  # the relief locomotive without which it cannot move
    relieves: bool = False
    then: Journey | None = None  # its return trip, if it lays over on the line

    @property
    def track(self) -> int:
        return self.journey.footprint(self.berth)

    def onward(self) -> "Mover":
        """A train that has come to its layover is its return trip."""
        if self.then and self.journey.is_over(self.berth):
            return Mover(self.number, self.then, self.then.start)
        return self

    def is_done(self) -> bool:
        return _is_done(self.journey, self.berth, self.relieves)


def _is_done(journey: Journey, berth: Berth, relieves: bool) -> bool:
    return journey.is_over(berth) or not (relieves or journey.footprint(berth))


@lru_cache(maxsize=20_000)
def can_clear(movers: tuple[Mover, ...], fixed: int = 0, most_states: int = MOST_STATES) -> bool:
    """`fixed` is track that will not come free."""
    stack, seen = [tuple(mover.onward() for mover in movers)], set[tuple[Mover, ...]]()
    while stack and len(seen) < most_states:
        state = _strike_out(stack.pop(), fixed)
        if not state:
            return True
        # Two that could not get by each other on an empty line never will.
        if state in seen or (
            len(state) > 2 and not all(can_clear(pair, fixed) for pair in combinations(state, 2))
        ):
            continue
        seen.add(state)
        for at, mover in enumerate(state):
            taken = _against(mover, state, fixed)
            for hop in mover.journey.hops(mover.berth)[::-1] if _is_free(mover, state) else ():
                if not hop.mask & taken:
                    stack.append((*state[:at], mover._replace(berth=hop.end).onward(), *state[at + 1 :]))
    return False


def stuck(movers: tuple[Mover, ...], fixed: int) -> tuple[Mover, ...]:
    """Return the trains that cannot be cleared, as far as is easily told."""
    return () if can_clear(movers, fixed) else _strike_out(movers, fixed)


def can_reach(journey: Journey, berth: Berth, at: int, taken: int) -> bool:
    """Whether a train can get wholly into a location on its route, past track that is taken."""
    berths, seen = [berth], {berth}
    while berths:
        berth = berths.pop()
        if berth.at > at or (berth.at == at and not berth.is_short) or journey.is_over(berth):
            return True
        new = [hop.end for hop in journey.hops(berth) if not hop.mask & taken and hop.end not in seen]
        seen.update(new)
        berths += new
    return False


def _strike_out(state: tuple[Mover, ...], fixed: int) -> tuple[Mover, ...]:
    while True:
        left = tuple(
            mover
            for mover in state
            if not (_is_free(mover, state) and _can_leave(mover, _against(mover, state, fixed)))
        )
        if len(left) == len(state):
            return state
        state = left


def _is_free(mover: Mover, state: tuple[Mover, ...]) -> bool:
    return not mover.awaits or all(other.number != mover.awaits for other in state)


def _against(mover: Mover, state: tuple[Mover, ...], taken: int) -> int:
    for other in state:
        if other is not mover and other.awaits != mover.number:
            taken |= other.track
    return taken


def _can_leave(mover: Mover, taken: int) -> bool:
    berths, seen = [mover.berth], {mover.berth}
    while berths:
        berth = berths.pop()
        if mover.then and mover.journey.is_over(berth):
            return _can_leave(mover._replace(berth=berth).onward(), taken)
        if _is_done(mover.journey, berth, mover.relieves):
            return True
        for hop in mover.journey.hops(berth):
            if not hop.mask & taken and hop.end not in seen:
                seen.add(hop.end)
                berths.append(hop.end)
    return False
