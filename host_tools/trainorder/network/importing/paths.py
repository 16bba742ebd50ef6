"""Measuring along a path of places."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

from trainorder.network.geodesy import Place, distance_m, metres_a_degree, offset_m

_FLAT_M = (
    100  # a step that is shorter is measured on a flat map, which is quicker and within a few centimetres
)
_LONGEST_SPAN = 256  # points that are simplified together, which bounds the work


class Foot(NamedTuple):
    """The point of a segment that is nearest to a place."""

    off_m: float
    share: float
    place: Place


def foot(place: Place, one: Place, other: Place) -> Foot:
    (x, y), (far_x, far_y) = offset_m(place, one), offset_m(place, other)
    dx, dy = far_x - x, far_y - y
    share = min(1, max(0, -(x * dx + y * dy) / (dx * dx + dy * dy or 1)))
    return Foot(math.hypot(x + share * dx, y + share * dy), share, between(one, other, share))


def between(one: Place, other: Place, share: float) -> Place:
    if share == 1:
        return other
    return one[0] + share * (other[0] - one[0]), one[1] + share * (other[1] - one[1])


def apart_m(one: Place, other: Place) -> float:
    """Return a distance quickly, as on a flat map."""
    return math.hypot(*offset_m(one, other))


def lengths_m(path: list[Place]) -> list[float]:
    steps_m = (
        flat_m if (flat_m := apart_m(*pair)) < _FLAT_M else distance_m(*pair) for pair in pairwise(path)
    )
    return [0, *accumulate(steps_m)]


def joined(legs: list[list[Place]]) -> list[Place]:
    return [legs[0][0], *(place for leg in legs for place in leg[1:])]


def turns_back(before: Place, here: Place, after: Place) -> bool:
    (x, y), (next_x, next_y) = offset_m(here, before), offset_m(here, after)
    return x * next_x + y * next_y > 0.5 * math.hypot(x, y) * math.hypot(
        next_x, next_y
    )  # by more than 120 degrees


def simplified(path: list[Place], within_m: float) -> list[int]:
    """Return the indexes of few points that keep within that distance of the path (Douglas and Peucker)."""
    kept = [*range(0, len(path) - 1, _LONGEST_SPAN), len(path) - 1]
    spans = list(pairwise(kept))
    while spans:
        first, last = spans.pop()
        off_m, worst = _furthest(path, first, last)
        if off_m > within_m:
            kept.append(worst)
            spans += [(first, worst), (worst, last)]
    return sorted(kept)


def _furthest(path: list[Place], first: int, last: int) -> tuple[float, int]:
    """Return the point between two that is furthest from the straight line between them, and how far."""
    (lat, lon), (east_m, north_m) = path[first], metres_a_degree(path[first][0])
    *others, end = (complex((x - lon) * east_m, (y - lat) * north_m) for y, x in path[first + 1 : last + 1])
    nearest = (end * min(1, max(0, (each / end).real)) if end else 0 for each in others)
    offs_m = (abs(each - near) for each, near in zip(others, nearest, strict=True))
    return max(zip(offs_m, range(first + 1, last), strict=True), default=(0, first))


def written(place: Place) -> str:
    """Return a place as a map's search box takes it."""
    return f"{place[0]:.5f}, {place[1]:.5f}"
