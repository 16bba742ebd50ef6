"""The one line along which a route runs: its stations in order, and how far along each is."""

from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from trainorder.errors import UserError, suggestion
from trainorder.network.geodesy import Place
from trainorder.network.importing import paths
from trainorder.network.importing.following import Station, follow
from trainorder.network.importing.published import station_name
from trainorder.network.importing.rails import Rails
from trainorder.network.model import fold

_BESIDE_M = 200  # a station as near as this to the track is on the line
_DETOUR = 0.25  # with no track, so is one that lengthens a section by no more than this share

Pattern = tuple[Station, ...]  # the stations of a trip


class Corridor(NamedTuple):
    at_m: dict[Station, int]  # in order
    path: list[Place]  # empty if there is no track
    left_out: list[Station]


def spine(patterns: list[Pattern], via: str | None) -> list[Station]:
    """Return the stations of the longest trip, carried on by those that run through its ends.

    They go the way of the feed's first trip along them.
    """
    listed, patterns = patterns, sorted(dict.fromkeys(map(_one_way, patterns)), key=_length_m, reverse=True)
    order = list(_calling_at(via, patterns) if via else patterns[0])
    if len(order) < 2:
        raise UserError(
            f"{order[0].where}: all the stops of the route's longest trip are at {order[0].name}."
        )
    for _ in ("one end", "the other"):
        while beyond := _beyond(order, patterns):
            order += beyond
        order.reverse()
    ranks = (
        [order.index(station) for station in _one_way(pattern) if station in order] for pattern in listed
    )
    first = next(each for each in ranks if len(each) > 1)
    return order if first[0] < first[1] else order[::-1]


def find(order: list[Station], patterns: list[Pattern], rails: Rails | None) -> Corridor:
    """Add to a spine the other trips' stations that it passes, and measure it."""
    every = list(dict.fromkeys(station for pattern in patterns for station in pattern))
    order = (
        _with_those_passed(order, follow(rails, order), every) if rails else _with_those_near(order, every)
    )
    legs = follow(rails, order) if rails else [[one.place, other.place] for one, other in pairwise(order)]
    at_m = accumulate((paths.lengths_m(leg)[-1] for leg in legs), initial=0.0)
    return Corridor(
        dict(zip(order, map(round, at_m), strict=True)),
        paths.joined(legs) if rails else [],
        [station for station in every if station not in order],
    )


def _one_way(pattern: Pattern) -> Pattern:
    """Return a trip as far as the first station to which it comes back."""
    found: list[Station] = []
    for station, _ in groupby(pattern):
        if station in found:
            break
        found.append(station)
    return tuple(found)


def _length_m(pattern: Pattern) -> float:
    return sum(paths.apart_m(one.place, other.place) for one, other in pairwise(pattern))


def _calling_at(name: str, patterns: list[Pattern]) -> Pattern:
    for pattern in patterns:
        if fold(station_name(name)) in (fold(station.name) for station in pattern):
            return pattern
    names = (station.name for pattern in patterns for station in pattern)
    raise UserError(f"The route does not call at {name}.{suggestion(name, names)}")


def _beyond(order: list[Station], patterns: list[Pattern]) -> Pattern:
    """Return the further stations of a trip that comes along the line, and through its last."""
    known = set(order)
    both_ways = [*patterns, *(pattern[::-1] for pattern in patterns)]
    for pattern in (each for each in both_ways if order[-1] in each[1:-1]):
        at = pattern.index(order[-1])
        if pattern[at - 1] in known and known.isdisjoint(pattern[at + 1 :]):
            return pattern[at + 1 :]
    return ()


def _with_those_near(order: list[Station], every: list[Station]) -> list[Station]:
    found = list(order)
    for station in (station for station in every if station not in order):
        share, at = min(
            (_length_m((one, station, other)) / _length_m((one, other)) - 1, at)
            for at, (one, other) in enumerate(pairwise(found), 1)
        )
        if share <= _DETOUR:
            found.insert(at, station)
    return found


def _with_those_passed(order: list[Station], legs: list[list[Place]], every: list[Station]) -> list[Station]:
    ranks: dict[Station, tuple[int, float]] = {station: (at, -1) for at, station in enumerate(order)}
    ends = legs[0][0], legs[-1][-1]
    for station in (station for station in every if station not in ranks):
        near, at, step = min(
            (paths.foot(station.place, *pair), at, step)
            for at, leg in enumerate(legs)
            for step, pair in enumerate(pairwise(leg))
        )
        if near.off_m <= _BESIDE_M and near.place not in ends:
            ranks[station] = at, step + near.share
    return sorted(ranks, key=ranks.__getitem__)
