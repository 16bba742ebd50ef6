"""Where the schematic puts things: each location in a cell of a grid, and each section along one of its lanes.

A location is drawn once, and a section leaves it by the end that it really leaves by. So a movement that needs a
reversal looks as if it does. The page turns columns and lanes into pixels, since only it knows how much room there is.

The locations that one line runs through make a *chain*, which lies straight along a lane. Chains get their columns
first, and then their lanes. Track changes lane only in the *gaps* between columns.
"""

from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice, pairwise

from trainorder.control.toas.track import spans
from trainorder.network.model import END_NAMES, Network

_CROSSING_COST = 8  # in lanes: track goes this far out of its way to avoid crossing other track
_LANES_TRIED = 3  # each way


@dataclass
class Cell:
    name: str
    column: int
    lane: int  # counted downwards, and below zero above the longest line
    left: str  # which of its ends is on the left


@dataclass
class Link:
    """A section. From each of its locations it runs into the gap beside it, and there turns to its own lane."""

    ends: tuple[str, str]
    ways: tuple[int, int]  # it leaves each location to the left (-1) or the right (1)
    lane: int


@dataclass
class Grid:
    cells: list[Cell]
    links: list[Link]


def lay_out(network: Network) -> Grid:
    columns = _Columns(network)
    lanes = _Lanes(network, columns)
    for chain, parent in columns.place(_chains(network)):
        lanes.place(chain, parent)
    first = min(columns.of.values())
    cells = [
        Cell(name, columns.of[name] - first, lanes.of[name], END_NAMES[columns.left_end[name]])
        for name in network.locations
    ]
    return Grid(cells, lanes.links)


@dataclass(eq=False)
class _Chain:
    names: list[str]
    onward_ends: list[int]  # the end of each location that faces the next


def _chains(network: Network) -> list[_Chain]:
    """Return main lines first. A location at the end of a line goes with a line that runs through it, if one does."""
    rows = sorted(
        ([span.place.name for span in spans(network, line)] for line in network.lines), key=len, reverse=True
    )
    owners = {name: (number, at) for number, row in enumerate(rows) for at, name in enumerate(row[1:-1], 1)}
    for number, row in sorted(enumerate(rows), key=lambda each: each[1][0] == each[1][-1]):  # balloons last
        for at in (0, len(row) - 1):
            owners.setdefault(row[at], (number, at))

    def onward_end(row: list[str], at: int) -> int:
        legs = network.locations[row[at]].legs
        return legs[row[at + 1]].end if at + 1 < len(row) else 1 - legs[row[at - 1]].end

    mains: list[_Chain] = []
    branches: list[_Chain] = []
    for number, row in enumerate(rows):
        if own := [at for at, name in enumerate(row) if owners[name] == (number, at)]:
            chain = _Chain([row[at] for at in own], [onward_end(row, at) for at in own])
            (mains if len(own) == len(row) else branches).append(chain)
    return mains + branches


class _Columns:
    def __init__(self, network: Network) -> None:
        self._places = network.locations
        self.of: dict[str, int] = {}
        self.left_end: dict[str, int] = {}

    def way(self, name: str, neighbour: str) -> int:
        return -1 if self._places[name].legs[neighbour].end == self.left_end[name] else 1

    def place(self, chains: list[_Chain]) -> list[tuple[_Chain, str]]:
        """Return each chain with the location that it hangs from, in the order in which they should take lanes."""
        chain_of = {name: chain for chain in chains for name in chain.names}
        placed: list[tuple[int, int, _Chain, str]] = []
        for root in chains:
            if root.names[0] in self.of:
                continue
            self._lay(root, root.names[0], max(self.of.values(), default=0) + 1, 1)
            placed.append((0, 0, root, ""))
            waiting = deque([(1, root)])
            while waiting:
                depth, chain = waiting.popleft()
                for parent, name in self._sections(chain):
                    if name not in self.of:
                        way = self._hang(chain_of[name], name, parent)
                        placed.append((depth, way, chain_of[name], parent))
                        waiting.append((depth + 1, chain_of[name]))
        # Of two branches that run the same way, the later goes first, so that the earlier can pass outside it.
        placed.sort(key=lambda each: (each[0], -each[1] * self.of.get(each[3], 0)))
        return [each[2:] for each in placed]

    def _sections(self, chain: _Chain) -> list[tuple[str, str]]:
        return [(name, other) for name in chain.names for other in self._places[name].legs]

    def _lay(self, chain: _Chain, name: str, column: int, sense: int) -> None:
        origin = chain.names.index(name)
        for at, (each, onward_end) in enumerate(zip(chain.names, chain.onward_ends, strict=True)):
            self.of[each] = column + sense * (at - origin)
            self.left_end[each] = 1 - onward_end if sense > 0 else onward_end

    def _hang(self, chain: _Chain, name: str, parent: str) -> int:
        """Put a chain where its location `name` faces `parent`, and return the way that it leaves that."""
        way = self.way(parent, name)
        faces_onward = self._places[name].legs[parent].end == chain.onward_ends[chain.names.index(name)]
        self._lay(chain, name, self.of[parent] + way, -way if faces_onward else way)
        for own, other in self._sections(chain):
            if other in self.of and other not in chain.names:
                self._make_room(chain, own, other, parent)
        return way

    def _make_room(self, chain: _Chain, own: str, other: str, parent: str) -> None:
        """A second route with more locations than the first pushes the far junction along."""
        way, column = self.way(own, other), self.of[other]
        short = 1 - way * (column - self.of[own])
        if short > 0 and self.way(other, own) == -way and way * (column - self.of[parent]) > 0:
            for name in self.of.keys() - chain.names:
                self.of[name] += way * short * (way * (self.of[name] - column) >= 0)


class _Lanes:
    """Here a place along a lane is twice a column, or the odd number of a gap."""

    def __init__(self, network: Network, columns: _Columns) -> None:
        self._places, self._columns = network.locations, columns
        self.of: dict[str, int] = {}
        self.links: list[Link] = []
        # By place and lane: "" for track, or the name of a location whose sections need that gap to turn in.
        self._taken: dict[tuple[int, int], str] = {}
        self._passed: Counter[tuple[int, int]] = Counter()  # by track that is changing lane

    def place(self, chain: _Chain, parent: str) -> None:
        own, straight = set(chain.names), set(pairwise(chain.names))
        joins = [
            (other, name)
            for name in chain.names
            for other in self._places[name].legs
            if (other in self.of or (other in own and other < name))
            and not {(name, other), (other, name)} & straight
        ]
        needs = self._needs(chain)
        near = self.of.get(parent, 0)

        def is_free(lane: int) -> bool:
            return all(self._is_free(place, lane, name) for place, name in needs.items())

        def cost(lane: int) -> float:
            self.of |= dict.fromkeys(own, lane)
            crossed = sum(self._passed[place, lane] for place in needs)
            to_join = sum(self._best(*ends)[0] for ends in joins if ends[0] not in own)
            return _CROSSING_COST * crossed + to_join + 1.5 * (lane < near)  # people expect a branch below

        free = [lane for lanes in _outwards(near) for lane in islice(filter(is_free, lanes), _LANES_TRIED)]
        lane = min(free, key=cost) if parent else free[0]
        self.of |= dict.fromkeys(own, lane)
        for place, name in needs.items():
            self._taken.setdefault((place, lane), name)
            if name and self._taken[place, lane] != name:  # two lines meet end to end
                self._taken[place, lane] = ""
        for ends in pairwise(chain.names):
            self.links.append(Link(ends, self._ways(*ends), lane))
        for ends in sorted(joins, key=lambda ends: abs(self._gap(*ends) - self._gap(*ends[::-1]))):
            self._link(*ends)

    def _needs(self, chain: _Chain) -> dict[int, str]:
        """Return the places that a chain takes along its lane."""
        columns = [self._columns.of[name] for name in chain.names]
        gaps = {self._gap(name, other): name for name in chain.names for other in self._places[name].legs}
        return gaps | dict.fromkeys(range(2 * min(columns), 2 * max(columns) + 1), "")

    def _is_free(self, place: int, lane: int, name: str) -> bool:
        """A gap that is kept for one location is free for its neighbour, if the section between them is there."""
        if (kept_for := self._taken.get((place, lane))) is None:
            return True
        is_joined = bool(name) and kept_for in self._places[name].legs
        return is_joined and self._gap(name, kept_for) == self._gap(kept_for, name)

    def _gap(self, name: str, neighbour: str) -> int:
        return 2 * self._columns.of[name] + self._columns.way(name, neighbour)

    def _ways(self, one: str, other: str) -> tuple[int, int]:
        return self._columns.way(one, other), self._columns.way(other, one)

    def _course(self, one: str, other: str, lane: int) -> tuple[range, list[tuple[int, int]]]:
        """Return the places that a section takes along a lane, and the lanes that it passes on its way there."""
        turns = ((self._gap(one, other), self.of[one]), (self._gap(other, one), self.of[other]))
        (low, _), (high, _) = sorted(turns)
        passes = [(gap, each) for gap, own in turns for each in range(min(own, lane) + 1, max(own, lane))]
        return range(low, high + 1) if low < high else range(0), passes

    def _best(self, one: str, other: str) -> tuple[float, int]:
        """Return the cost of the best lane for a section, and that lane."""
        run, _ = self._course(one, other, self.of[other])

        def is_free(lane: int) -> bool:
            is_a_chains = lane in (self.of[one], self.of[other]) and any(
                self.of[name] == lane and 2 * self._columns.of[name] in run for name in (one, other)
            )
            return not is_a_chains and all(self._taken.get((at, lane), one) in (one, other) for at in run)

        def cost(lane: int) -> float:
            _, passes = self._course(one, other, lane)
            crossed = sum(each in self._taken for each in passes) + sum(self._passed[at, lane] for at in run)
            return _CROSSING_COST * crossed + abs(lane - self.of[one]) + abs(lane - self.of[other])

        if not run:
            return cost(self.of[other]), self.of[other]
        free = (
            each
            for lanes in _outwards(self.of[other])
            for each in islice(filter(is_free, lanes), _LANES_TRIED)
        )
        lane = min(free, key=cost)
        return cost(lane), lane

    def _link(self, one: str, other: str) -> None:
        _, lane = self._best(one, other)
        run, passes = self._course(one, other, lane)
        self._taken |= {(place, lane): "" for place in run}
        self._passed.update(passes)
        self.links.append(Link((one, other), self._ways(one, other), lane))


def _outwards(lane: int) -> tuple[Iterator[int], Iterator[int]]:
    """Return that lane and those below it, and those above it."""
    return count(lane), count(lane - 1, -1)
