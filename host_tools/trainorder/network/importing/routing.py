"""The way that a line takes over published track, through each of its located stations in turn."""

import heapq
import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from trainorder.network.geodesy import Place
from trainorder.network.importing.paths import apart_m, turns_back
from trainorder.network.importing.rails import Rails, Way

OFF_TRACK_M = 500
_ALIKE_M = 150  # tracks that are within this of being the nearest may be a station's own
_STUB_M = 50  # the same, for a track that ends without passing the station
# What a search counts, in metres of track:
_OFF_COST = 10  # for each metre between a station and its track
_SIDE_COST = 300  # for a station on a siding
_REVERSAL_COST = 3000
_MOST_DETOURS = 50
_COSTS = {way: way.value for way in Way}
_BY_LENGTH = _COSTS | {Way.JOINT: 1}

Berths = dict[Place, float]  # where a station may be on the track, and the cost of taking each


class Trail(NamedTuple):
    """The best way to one of a station's berths, as a path for each section so far."""

    cost: float
    paths: tuple[list[Place], ...]


def berths(rails: Rails, place: Place) -> Berths:
    near = rails.beside(place, OFF_TRACK_M)
    least_m = min(near.values(), default=0)
    return {
        point: _OFF_COST * off_m + _SIDE_COST * (Way.RUNNING not in rails.ways[point].values())
        for point, off_m in near.items()
        if off_m <= least_m + (_ALIKE_M if len(rails.ways[point]) > 1 else _STUB_M)
    }


def begin(first: Berths) -> dict[Place, Trail]:
    return {point: Trail(cost, ()) for point, cost in first.items()}


def extend(rails: Rails, trails: dict[Place, Trail], ends: Berths) -> dict[Place, Trail]:
    """Carry the trails on to the next station. Each of its berths keeps one, as the rest of the line may favour any."""
    seeds = []
    for start, (cost, paths) in trails.items():
        for there, way in rails.ways[start].items():
            reverses = bool(paths) and turns_back(paths[-1][-2], start, there)
            seeds.append(
                (cost + way.value * apart_m(start, there) + _REVERSAL_COST * reverses, there, (start,))
            )
    found: dict[Place, Trail] = {}
    search, enough = _Search(rails, seeds, _COSTS), math.inf
    for cost, here in search:
        if here in ends:
            path = search.path(here)
            found[here] = Trail(cost + ends[here], (*trails[path[0]].paths, path))
            enough = min(enough, found[here].cost + 2 * _REVERSAL_COST)
        if len(found) == len(ends) or cost > enough:
            break
    return found


def detour(rails: Rails, start: Place, end: Place, length_m: float, within_m: float) -> list[Place] | None:
    """Return another way between two points, over running lines and with no reversal, that has about that length."""
    searches = [_Search(rails, [(0, place, ())], _BY_LENGTH) for place in (start, end)]
    there, back = (search.within(length_m + within_m) for search in searches)
    misses = sorted((abs(there[via] + back[via] - length_m), via) for via in there.keys() & back.keys())
    tried: set[Place] = set()
    tries = 0
    for miss_m, via in misses:
        if miss_m > within_m or tries == _MOST_DETOURS:
            break
        if via not in tried and searches[0].before(via) != searches[1].before(
            via
        ):  # else it is up a dead end
            path = searches[0].path(via) + searches[1].path(via)[-2::-1]
            if _is_workable(rails, path):
                return path
            tried.update(path)
            tries += 1
    return None


def crossed(rails: Rails, path: list[Place], way: Way) -> list[tuple[Place, Place]]:
    return [(one, other) for one, other in pairwise(path) if rails.ways[one].get(other) is way]


def _is_workable(rails: Rails, path: list[Place]) -> bool:
    is_simple = len(set(path)) == len(path) and not any(map(turns_back, path, path[1:], path[2:]))
    return is_simple and not crossed(rails, path, Way.SIDE)


class _Search:
    """Dijkstra's. A seed is a cost, a point, and any points before it."""

    def __init__(
        self,
        rails: Rails,
        seeds: Iterable[tuple[float, Place, tuple[Place, ...]]],
        costs: Mapping[Way, float],
    ) -> None:
        self._ways, self._costs = rails.ways, costs
        self._queue = sorted((cost, place, place, before) for cost, place, before in seeds)
        self._came: dict[Place, tuple[Place, tuple[Place, ...]]] = {}

    def __iter__(self) -> Iterator[tuple[float, Place]]:
        while self._queue:
            cost, here, previous, before = heapq.heappop(self._queue)
            if here not in self._came:
                self._came[here] = previous, before
                yield cost, here
                for there, way in self._ways[here].items():
                    if there not in self._came and there not in before:
                        heapq.heappush(
                            self._queue, (cost + self._costs[way] * apart_m(here, there), there, here, before)
                        )

    def within(self, most: float) -> dict[Place, float]:
        found = {}
        for cost, here in self:
            if cost > most:
                break
            found[here] = cost
        return found

    def before(self, place: Place) -> Place:
        return self._came[place][0]

    def path(self, end: Place) -> list[Place]:
        path = [end]
        while (previous := self._came[path[-1]][0]) != path[-1]:
            path.append(previous)
        return [*self._came[end][1], *reversed(path)]
