"""A train's positions as the lines of a time-distance picture."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from math import inf
from operator import attrgetter

from msgspec.structs import replace

from trainorder.officer.diagram import Band, Mark
from trainorder.officer.lettering import Point

_TOLERANCE = 0.3  # pixels
_when = attrgetter("utc_s")


def runs(marks: list[Mark], bands: list[Band]) -> Iterator[list[Mark]]:
    """Return each train's unbroken lines."""
    trains: dict[str, list[Mark]] = defaultdict(list)
    starts: dict[str, list[int]] = defaultdict(list)
    for mark in marks:
        trains[mark.train].append(mark)
    for band in bands:
        if band.kind == "order":
            starts[band.holder].append(band.from_utc_s)
    for train in sorted(trains):
        yield from _runs_of(sorted(trains[train], key=_when), sorted(starts[train]))


def _runs_of(marks: list[Mark], starts: list[int]) -> Iterator[list[Mark]]:
    """A train that stands does so until it next has an order."""
    run = marks[:1]
    for mark in marks[1:]:
        last = run[-1]
        if mark.source == "departure report" and last.source == "GPS" and mark.utc_s - last.utc_s < 120:
            continue  # it may have been made late, and GPS knows better
        is_broken = last.line != mark.line
        if last.source == "standing" and not is_broken:
            turn = bisect_left(starts, last.utc_s)
            if turn < len(starts) and starts[turn] <= mark.utc_s:
                run.append(replace(last, utc_s=starts[turn]))
            else:
                is_broken = abs(mark.km_m - last.km_m) > 3000
        if is_broken:
            yield run
            run = []
        run.append(mark)
    yield run


def clipped(run: list[Mark], from_s: int, to_s: int) -> list[Mark]:
    """Return the part of a line between two times."""

    def at_edge(after: int, edge_s: int) -> list[Mark]:
        if not 0 < after < len(run):
            return []
        last, mark = run[after - 1 : after + 1]
        share = (edge_s - last.utc_s) / (mark.utc_s - last.utc_s)
        return [replace(mark, utc_s=edge_s, km_m=round(last.km_m + share * (mark.km_m - last.km_m)))]

    first, end = bisect_left(run, from_s, key=_when), bisect_right(run, to_s, key=_when)
    return [*at_edge(first, from_s), *run[first:end], *at_edge(end, to_s)]


def straightened(points: list[Point]) -> list[Point]:
    """Leave out each point that a straight line would pass through anyway. They go from left to right."""
    kept = points[:1]
    from_x, from_y = last = points[0]
    low, high = -inf, inf  # the slopes that pass close to every point since the last that was kept
    for point in points[1:]:
        x, y = point
        if x == from_x or not low <= (y - from_y) / (x - from_x) <= high:
            if last is not kept[-1]:
                kept.append(last)
            from_x, from_y = last
            low, high = -inf, inf
        if x == from_x:
            low = inf  # it is upright, so no slope will do
        else:
            if (slope := (y - _TOLERANCE - from_y) / (x - from_x)) > low:
                low = slope
            if (slope := (y + _TOLERANCE - from_y) / (x - from_x)) < high:
                high = slope
        last = point
    return kept if last is kept[-1] else [*kept, last]
