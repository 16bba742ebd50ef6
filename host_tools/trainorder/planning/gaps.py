"""The search for a way through the gaps between other trains.

It is safe-interval path planning: a state is a berth and one of the spells in which it is free.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator
from itertools import count

from trainorder.planning.journeys import Berth, Hop, Journey

SIDING_MIN = 2  # assumed: for which a train stands in the siding that it starts from or ends in
NEVER = 1 << 40

Spell = tuple[int, int]
Step = tuple[Berth, Hop, int]  # from where, by which hop, and when


def gaps(taken: Iterable[Spell]) -> Iterator[Spell]:
    """Yield the spells between those that are taken, which are in the order of their starts."""
    free = 0
    for starts, ends in taken:
        if starts > free:
            yield free, starts
        free = max(free, ends)
    yield free, NEVER


class Search:
    def __init__(self, journey: Journey, taken: Callable[[int], list[Spell]], stays_min: int) -> None:
        """`taken` gives the spells of a mask. The train must be able to stand for `stays_min` at its end."""
        self._journey, self._look_up, self._stays_min = journey, taken, stays_min
        self._taken: dict[int, list[Spell]] = {}
        self._free: dict[int, list[Spell]] = {}
        self._reached: list[tuple[Berth, int, int]] = []

    def run(self, earliest: int, latest: int, arrives_by: int) -> tuple[Step, ...] | None:
        journey, turn = self._journey, count()
        # Of two that arrive together, the one that has used the more usual hops comes first.
        queue: list[tuple[int, int, int, Berth, int, tuple[Step, ...]]] = []
        for starts, ends in self._spells(journey.start):
            ready = max(earliest, starts + SIDING_MIN)
            heapq.heappush(queue, (ready, 0, next(turn), journey.start, min(ends, latest), ()))
        self._reached.append((journey.start, earliest, latest))
        seen = set()
        while queue:
            ready, oddness, _, berth, until, steps = heapq.heappop(queue)
            if ready > until or (berth, until) in seen:
                continue
            if journey.is_over(berth):
                return steps
            seen.add((berth, until))
            self._reached.append((berth, ready, min(until, arrives_by)))
            for rank, hop in enumerate(journey.hops(berth)):
                stays = self._stays(hop)
                for starts, ends in self._spells(hop.end):
                    if starts > until:
                        break
                    last = min(until, ends - hop.minutes - stays, arrives_by - hop.minutes)
                    first = max(ready, starts)
                    if first <= last and (departs := self._first_clear(hop, first, last)) <= last:
                        order = (departs + hop.minutes + stays, oddness + rank, next(turn))
                        heapq.heappush(queue, (*order, hop.end, ends, (*steps, (berth, hop, departs))))
        return None

    def looked_at(self) -> Iterator[tuple[int, int, int]]:
        """Yield from when, until when and what track: nothing else can have stood in the train's way."""
        for berth, ready, until in self._reached:
            yield ready - SIDING_MIN, until + 1, self._journey.footprint(berth)
            for hop in self._journey.hops(berth):
                yield ready, until + hop.minutes + self._stays(hop), hop.mask
                mask, minutes = hop.headway
                yield ready + hop.minutes, until + hop.minutes + minutes, mask

    def _stays(self, hop: Hop) -> int:
        return self._stays_min if self._journey.is_over(hop.end) else self._journey.dwell_min(hop.end)

    def _on(self, mask: int) -> list[Spell]:
        if mask not in self._taken:
            self._taken[mask] = self._look_up(mask)
        return self._taken[mask]

    def _spells(self, berth: Berth) -> list[Spell]:
        mask = self._journey.footprint(berth)
        if mask not in self._free:
            self._free[mask] = list(gaps(self._on(mask)))
        return self._free[mask]

    def _first_clear(self, hop: Hop, departs: int, last: int) -> int:
        before = None
        while before != departs <= last:
            before = departs
            for mask, minutes in hop.holds:
                for starts, ends in self._on(mask):
                    if starts >= departs + minutes:
                        break
                    if ends > departs:
                        departs = ends
            mask, minutes = hop.headway
            for starts, ends in self._on(mask) if mask else ():
                if starts - minutes < departs + hop.minutes < ends:
                    departs = ends - hop.minutes
        return departs
