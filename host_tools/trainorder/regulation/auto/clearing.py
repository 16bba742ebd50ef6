"""Whether the line can still be cleared. A move is made only if it can be afterwards, so there is never a deadlock.

A train that is running is taken to be at its limit. One that can run off the single line while the rest stand still is
struck out, which can only help them. If some remain, each hop that any of them has is tried, and so on from there.
"""

from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

from trainorder.planning.journeys import Berth, Journey

_MOST_STATES = 20_000  # beyond which the answer is no


class Mover(NamedTuple):
    number: str
    journey: Journey
    berth: Berth
    awaits: str = ""  # the relief locomotive without which it cannot move
    relieves: bool = False

    @property
    def track(self) -> int:
        return self.journey.footprint(self.berth)

    def is_done(self, berth: Berth) -> bool:
        return self.journey.is_over(berth) or not (self.relieves or self.journey.footprint(berth))


@lru_cache(maxsize=20_000)
def can_clear(movers: tuple[Mover, ...], fixed: int = 0) -> bool:
    """`fixed` is track that will not come free."""
    stack, seen = [movers], set[tuple[Mover, ...]]()
    while stack and len(seen) < _MOST_STATES:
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
                    stack.append((*state[:at], mover._replace(berth=hop.end), *state[at + 1 :]))
    return False


def stuck(movers: tuple[Mover, ...], fixed: int) -> tuple[Mover, ...]:
    """Return the trains that cannot be cleared, as far as is easily told."""
    return () if can_clear(movers, fixed) else _strike_out(movers, fixed)


@lru_cache(maxsize=20_000)
def cannot_cross(journey: Journey, other: Journey, at: int) -> bool:
    """Whether two trains run through a location in opposite directions, and cannot both be inside it."""
    theirs = other.route.index(journey.route[at]) if journey.route[at] in other.route[1:-1] else None
    if theirs is None or (
        journey.route[at - 1] != other.route[theirs + 1] and journey.route[at + 1] != other.route[theirs - 1]
    ):
        return False
    pairs = product(_inside(journey, at), _inside(other, theirs))
    return not any(not one.track & two.track and can_clear((one, two)) for one, two in pairs)


def _inside(journey: Journey, at: int) -> list[Mover]:
    berths = [journey.start]
    for berth in berths:
        berths += [hop.end for hop in journey.hops(berth) if hop.end.at <= at and hop.end not in berths]
    return [Mover("either", journey, berth) for berth in berths if berth.at == at and not berth.is_short]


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
        if mover.is_done(berth):
            return True
        for hop in mover.journey.hops(berth):
            if not hop.mask & taken and hop.end not in seen:
                seen.add(hop.end)
                berths.append(hop.end)
    return False
