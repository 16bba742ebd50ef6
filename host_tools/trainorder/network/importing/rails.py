"""Published track as a graph: its pieces joined where they meet, or nearly do."""

import math
from collections import defaultdict
from collections.abc import Iterator
from enum import Enum
from functools import partial
from heapq import nsmallest
from itertools import pairwise, product

from trainorder.errors import UserError
from trainorder.network.geodesy import Place, metres_a_degree
from trainorder.network.importing.paths import Foot, apart_m, between, foot
from trainorder.network.importing.published import Published

JOIN_M = 15  # between pieces that were drawn to meet
MOST_JOIN_M = 500
_CELL_DEGREES = 0.004
_MOST_DEGREES = 5000  # of track in a file: about half a million kilometres
_MOST_LOOSE_ENDS = 1000
_NEAREST = 8  # other ends, and other parts of the track, to which a gap may lead from a loose end


class Way(Enum):
    """What lies between two points. Its value is the cost of a metre of it, to a search for a route."""

    RUNNING = 1
    SIDE = 1.5
    JOINT = 15  # no track, but taken as track
    GAP = 25  # no track


class Rails:
    def __init__(self, published: Published, join_m: float = JOIN_M) -> None:
        self.published = published
        self.ways: dict[Place, dict[Place, Way]] = defaultdict(dict)
        self._cells: dict[tuple[int, int], list[tuple[Place, Place]]] = defaultdict(list)
        if (
            sum(math.dist(*pair) for piece in published.pieces for pair in pairwise(piece.places))
            > _MOST_DEGREES
        ):
            raise UserError(f"{published.path}: has more than the limit of about 500,000 km of lines.")
        for piece in published.pieces:
            for one, other in pairwise(piece.places):
                self._link(one, other, Way.SIDE if piece.is_side else Way.RUNNING)
        self._ends = [place for place, ways in self.ways.items() if len(ways) == 1]
        for end in self._ends:
            self._reach_out(end, join_m, Way.JOINT)

    def beside(self, place: Place, within_m: float) -> dict[Place, float]:
        """Return where each track near a place comes closest to it, and how close. Those become points of the graph."""
        feet = sorted(self._feet(place, within_m))
        inside = [(near, one, other) for near, one, other in feet if 0 < near.share < 1]
        passed = {end for near, *ends in feet for end in ends if end != near.place}
        for near, one, other in inside:
            way = self.ways[one].pop(other)
            del self.ways[other][one]
            self._link(one, near.place, way)
            self._link(near.place, other, way)
        return {
            near.place: near.off_m for near, _, _ in feet if 0 < near.share < 1 or near.place not in passed
        }

    def nearest(self, place: Place) -> Place:
        return min(
            foot(place, *pair) for piece in self.published.pieces for pair in pairwise(piece.places)
        ).place

    def span_gaps(self, one: Place, other: Place) -> None:
        """Link the loose ends around two places by `Way.GAP`, so that a search shows where track is missing."""
        ends = nsmallest(_MOST_LOOSE_ENDS, self._ends, lambda end: apart_m(end, one) + apart_m(end, other))
        parts = self._parts(ends)
        for end in ends:
            ranked = sorted(ends, key=partial(apart_m, end))
            of_each_part: dict[Place, Place] = {}
            for far in ranked:
                of_each_part.setdefault(parts[far], far)
            for far in [*ranked[:_NEAREST], *list(of_each_part.values())[:_NEAREST]]:
                self._link(end, far, Way.GAP)
            self._reach_out(end, MOST_JOIN_M, Way.GAP)

    def _reach_out(self, end: Place, within_m: float, way: Way) -> None:
        for near in self.beside(end, within_m):
            self._link(end, near, way)

    def _parts(self, ends: list[Place]) -> dict[Place, Place]:
        """Label each connected part of the track that has one of these ends."""
        parts: dict[Place, Place] = {}
        for end in ends:
            waiting = [end]
            while waiting:
                if (here := waiting.pop()) not in parts:
                    parts[here] = end
                    waiting += (there for there, way in self.ways[here].items() if way is not Way.GAP)
        return parts

    def _feet(self, place: Place, within_m: float) -> Iterator[tuple[Foot, Place, Place]]:
        east, north = (within_m / each + _CELL_DEGREES / 4 for each in metres_a_degree(place[0]))
        low, high = _cell((place[0] - north, place[1] - east)), _cell((place[0] + north, place[1] + east))
        cells = product(range(low[0], high[0] + 1), range(low[1], high[1] + 1))
        for one, other in {pair for cell in cells for pair in self._cells.get(cell, ())}:
            if other in self.ways[one] and (near := foot(place, one, other)).off_m <= within_m:
                yield near, one, other

    def _link(self, one: Place, other: Place, way: Way) -> None:
        known = self.ways[one].get(other)
        if one == other or (known and known.value <= way.value):
            return
        self.ways[one][other] = self.ways[other][one] = way
        if way in (Way.RUNNING, Way.SIDE):
            steps = math.ceil(2 * math.dist(one, other) / _CELL_DEGREES)
            for cell in {_cell(between(one, other, step / steps)) for step in range(steps + 1)}:
                self._cells[cell].append((min(one, other), max(one, other)))


def _cell(place: Place) -> tuple[int, int]:
    return math.floor(place[0] / _CELL_DEGREES), math.floor(place[1] / _CELL_DEGREES)
