"""Measuring along a path of places."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

from trainorder.network.geodesy import Place, distance_m, offset_m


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
    """Return a distance quickly, for choosing between routes."""
    return math.hypot(*offset_m(one, other))


def lengths_m(path: list[Place]) -> list[float]:
    return [0, *accumulate(distance_m(one, other) for one, other in pairwise(path))]


def joined(legs: list[list[Place]]) -> list[Place]:
    return [legs[0][0], *(place for leg in legs for place in leg[1:])]


def turns_back(before: Place, here: Place, after: Place) -> bool:
    (x, y), (next_x, next_y) = offset_m(here, before), offset_m(here, after)
    return x * next_x + y * next_y > 0.5 * math.hypot(x, y) * math.hypot(
        next_x, next_y
    )  # by more than 120 degrees


def simplified(path: list[Place], within_m: float) -> list[int]:
    """Return the indexes of as few points as keep within that distance of the path (Douglas and Peucker)."""
    kept, spans = {0, len(path) - 1}, [(0, len(path) - 1)]
    while spans:
        first, last = spans.pop()
        off_m, worst = max(
            ((foot(path[at], path[first], path[last]).off_m, at) for at in range(first + 1, last)),
            default=(0, 0),
        )
        if off_m > within_m:
            kept.add(worst)
            spans += [(first, worst), (worst, last)]
    return sorted(kept)


def written(place: Place) -> str:
    """Return a place as a map's search box takes it."""
    return f"{place[0]:.5f}, {place[1]:.5f}"
