"""The search for a way through the gaps between other trains.

It is safe-interval path planning: a state is a berth and one of the spells in which it is free.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from graphlib import TopologicalSorter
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


@dataclass(eq=False, slots=True)
class _Node:
    berth: Berth
    footprint: int
    dwell_min: int
    is_last: bool
    ways: list[tuple[Hop, "_Node"]] = field(default_factory=list)
    left_min: int = NEVER  # the least time from arriving here to arriving at the end


@lru_cache(maxsize=2048)
def _start_of(journey: Journey) -> _Node:
    """Return the first of a journey's berths, which leads to the others."""

    def node(berth: Berth) -> _Node:
        if berth not in nodes:
            nodes[berth] = _Node(
                berth, journey.footprint(berth), journey.dwell_min(berth), journey.is_over(berth)
            )
            found.append(nodes[berth])
        return nodes[berth]

    nodes, found = dict[Berth, _Node](), list[_Node]()
    node(journey.start)
    for each in found:  # which grows
        each.ways = [(hop, node(hop.end)) for hop in journey.hops(each.berth)]
    for each in TopologicalSorter({each: [end for _, end in each.ways] for each in found}).static_order():
        onward = (each.dwell_min + hop.minutes + end.left_min for hop, end in each.ways)
        each.left_min = 0 if each.is_last else min(onward, default=NEVER)
    return found[0]


class Search:
    def __init__(self, journey: Journey, taken: Callable[[int], list[Spell]], stays_min: int) -> None:
        """`taken` gives the spells of a mask. The train must be able to stand for `stays_min` at its end."""
        self._start, self._look_up, self._stays_min = _start_of(journey), taken, stays_min
        self._taken: dict[int, list[Spell]] = {}
        self._free: dict[int, list[Spell]] = {}
        self._reached: list[tuple[_Node, int, int]] = []

    def run(self, earliest: int, latest: int, arrives_by: int) -> tuple[Step, ...] | None:
        turn = count()
        # Of two that arrive together, the one that has used the more usual hops comes first.
        queue: list[tuple[int, int, int, _Node, int, tuple[Step, ...]]] = []
        for starts, ends in self._spells(self._start.footprint):
            ready = max(earliest, starts + SIDING_MIN)
            heapq.heappush(queue, (ready, 0, next(turn), self._start, min(ends, latest), ()))
        self._reached.append((self._start, earliest, latest))
        seen = set()
        while queue:
            ready, oddness, _, node, until, steps = heapq.heappop(queue)
            if ready > until or (node, until) in seen:
                continue
            if node.is_last:
                return steps
            seen.add((node, until))
            until = min(until, arrives_by - node.left_min + node.dwell_min)
            self._reached.append((node, ready, until))
            for rank, (hop, end) in enumerate(node.ways):
                stays = self._stays_min if end.is_last else end.dwell_min
                leaves_by = min(until, arrives_by - end.left_min - hop.minutes)
                for starts, ends in self._spells(end.footprint) if ready <= leaves_by else ():
                    if starts > leaves_by:
                        break
                    if ends <= ready:
                        continue
                    first, last = max(ready, starts), min(leaves_by, ends - hop.minutes - stays)
                    if first <= last and (departs := self._first_clear(hop, first, last)) <= last:
                        order = (departs + hop.minutes + stays, oddness + rank, next(turn))
                        heapq.heappush(queue, (*order, end, ends, (*steps, (node.berth, hop, departs))))
        return None

    def looked_at(self) -> Iterator[tuple[int, int, int]]:
        """Yield from when, until when and what track: nothing else can have stood in the train's way."""
        for node, ready, until in self._reached:
            yield ready - SIDING_MIN, until + 1, node.footprint
            for hop, end in node.ways:
                stays = self._stays_min if end.is_last else end.dwell_min
                yield ready, until + hop.minutes + stays, hop.mask
                mask, minutes = hop.headway
                yield ready + hop.minutes, until + hop.minutes + minutes, mask

    def _on(self, mask: int) -> list[Spell]:
        found = self._taken.get(mask)
        if found is None:
            found = self._taken[mask] = self._look_up(mask)
        return found

    def _spells(self, mask: int) -> list[Spell]:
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
