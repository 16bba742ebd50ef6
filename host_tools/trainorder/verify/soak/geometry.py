"""Stretches of real track, worked out from the network's marks alone, for the checker.

A point is two neighbouring locations, and the metres from the centre of the first. Where track
forms a circuit, two points that are far apart do not say what lies between them, so an order is followed by its route.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from string import ascii_uppercase
from typing import NamedTuple

from trainorder.network.model import Network, Piece, section

SLACK_M = 45  # drivers stop up to 40 m short of a mark, which control allows for
Leg = tuple[str, str]


class Point(NamedTuple):
    here: str
    there: str
    out_m: int


Stretch = dict[Leg, tuple[int, int]]  # on each leg, in metres from the location whose name comes first


class Ground:
    def __init__(self, network: Network) -> None:
        self._places = network.locations
        self._written = {line: posts.locations for line, posts in network.posts.items()}
        self.has_circuit = sum(len(place.legs) for place in self._places.values()) >= 2 * len(self._places)
        self._ways: dict[tuple[str, str], list[str]] = {}

    def length_m(self, one: str, other: str) -> int:
        return abs(self._places[one].legs[other].centre_m - self._places[other].legs[one].centre_m)

    def sign_m(self, here: str, there: str) -> int:
        leg = self._places[here].legs[there]
        return abs(leg.sign_m - leg.centre_m)

    def way(self, start: str, end: str) -> list[str]:
        if (start, end) not in self._ways:
            ways = [[start]]
            for way in ways:
                self._ways[start, way[-1]] = way
                ways += [[*way, name] for name in self._places[way[-1]].legs if name not in way]
        return self._ways[start, end]

    def between(self, one: Point, other: Point) -> Stretch:
        if {one.here, one.there} == {other.here, other.there}:
            (leg, from_m), (_, to_m) = self._on_leg(one), self._on_leg(other)
            return {leg: (min(from_m, to_m), max(from_m, to_m))}
        way = min((self.way(start, end) for start in one[:2] for end in other[:2]), key=len)
        found = {(min(pair), max(pair)): (0, self.length_m(*pair)) for pair in pairwise(way)}
        for point, name in ((one, way[0]), (other, way[-1])):
            leg, at_m = self._on_leg(point)
            found[leg] = (0, at_m) if name == leg[0] else (at_m, self.length_m(*leg))
        return found

    def route(self, starts: Iterable[list[str]], end: str, turns: set[Leg]) -> list[str]:
        """Return the shortest way that never reverses or comes back, and that makes each of these turns."""
        ways = list(starts)
        for way in ways:
            if way[-1] == end and turns <= set(pairwise(way)):
                return way
            legs = self._places[way[-1]].legs
            back = legs[way[-2]].end if way[1:] else None
            if way[-1] != end and (back is None or self._places[way[-1]].roads):
                ways += [[*way, name] for name, leg in legs.items() if leg.end != back and name not in way]
        return []

    def onward(self, start: Point, end: Point, route: Sequence[str]) -> list[Stretch]:
        """Return the track between two points that are on or near a route, by way of that route, in parts."""
        if not (self.has_circuit and route):
            return [self.between(start, end)]
        from_turn, to_turn = (self._turn(point, route) for point in (start, end))
        middles = [
            Point(*pair, self.length_m(*pair) // 2)
            for turn, pair in enumerate(pairwise(route))
            if from_turn < turn + 0.5 < to_turn
        ]
        return [self.between(one, other) for one, other in pairwise([start, *middles, end])]

    def on_route(self, point: Point, route: Sequence[str]) -> Point:
        """Where a junction's lines have yet to part, name a point by the one that a route leaves on."""
        if not (self.has_circuit and route[1:]):
            return point
        near = self._from_nearer(point, route)
        if near.here not in route[:-1]:
            return point
        legs, onward = self._places[near.here].legs, route[route.index(near.here) + 1]
        is_shared = near.out_m <= self.sign_m(near.here, near.there) - legs[near.there].approach_m
        return (
            near._replace(there=onward) if is_shared and legs[near.there].end == legs[onward].end else point
        )

    def _turn(self, point: Point, route: Sequence[str]) -> float:
        """Return how many of a route's locations lie before a point: a half more if it is between two of them."""
        legs, near = [set(pair) for pair in pairwise(route)], self._from_nearer(point, route).here
        if set(point[:2]) in legs:
            return legs.index(set(point[:2])) + 0.5
        return route.index(min(route, key=lambda name: len(self.way(near, name))))

    def _from_nearer(self, point: Point, route: Sequence[str]) -> Point:
        """Return the same point, measured from the nearer of its locations that is on a route."""
        turned = Point(point.there, point.here, self.length_m(point.here, point.there) - point.out_m)
        return min(
            point,
            turned,
            key=lambda each: (each.here not in route or self._is_behind(each, route), each.out_m),
        )

    def _is_behind(self, point: Point, route: Sequence[str]) -> bool:
        """Whether a point is on the line behind a route's start, beside the one by which that route comes round."""
        if point.there != route[0] or point.here not in route[2:]:
            return False
        legs = self._places[point.here].legs
        return legs[point.there].end == legs[route[route.index(point.here) - 1]].end

    def km_m(self, point: Point) -> tuple[str, int]:
        """Return a point's line, and its true distance along it."""
        out, back = self._places[point.here].legs[point.there], self._places[point.there].legs[point.here]
        return out.line, out.centre_m + (point.out_m if back.centre_m > out.centre_m else -point.out_m)

    def at_km(self, line: str, km_m: int) -> Point:
        for here, place in self._places.items():
            for there, leg in place.legs.items():
                if leg.line == line and leg.centre_m <= km_m <= self._places[there].legs[here].centre_m:
                    return Point(here, there, km_m - leg.centre_m)
        raise ValueError(f"km {km_m / 1000} is not on {line}")

    def at_posted(self, line: str, km: str) -> Point:
        """Return the point that a screen names, by walking the line's figures as its file gives them."""
        figure_m = round(1000 * float(km.rstrip(ascii_uppercase)))
        if line not in self._written:
            return self.at_km(line, figure_m)
        legs = (leg for place in self._places.values() for leg in place.legs.values())
        walked_m, found = min(leg.centre_m for leg in legs if leg.line == line), set()
        for (own_m, changes), (next_m, _) in pairwise(self._written[line]):
            figures_m = [own_m, *chain(*changes), next_m]
            for from_m, to_m in zip(figures_m[::2], figures_m[1::2], strict=True):
                if min(from_m, to_m) <= figure_m <= max(from_m, to_m):
                    found.add(walked_m + abs(figure_m - from_m))
                walked_m += abs(to_m - from_m)
        which = ascii_uppercase.find(km[-1])
        if len(found) > 1 and which < 0:
            raise AssertionError(f"km {km} was shown, and names {len(found)} places on {line}")
        if len(found) <= max(0, which):
            raise ValueError(f"km {km} is not on {line}")
        return self.at_km(line, sorted(found)[max(0, which)])

    def extent(self, line: str, one_m: int, other_m: int) -> Stretch:
        """Return as much of a line between two kilometrages as lies between the centres of its locations."""
        found: Stretch = {}
        for here, place in self._places.items():
            for there, leg in place.legs.items():
                low_m = max(min(one_m, other_m), leg.centre_m) - leg.centre_m
                high_m = min(max(one_m, other_m), self._places[there].legs[here].centre_m) - leg.centre_m
                if leg.line == line and low_m < high_m:
                    found |= self.between(Point(here, there, low_m), Point(here, there, high_m))
        return found

    def centre_m(self, route: Sequence[str], name: str) -> int:
        """Return how far along a route one of its locations is."""
        return sum(self.length_m(*pair) for pair in pairwise(route[: route.index(name) + 1]))

    def along(self, route: Sequence[str], points: Sequence[Point]) -> list[int]:
        """Return how far along a route each point is, or nothing if one is neither on it nor next to an end."""
        found = []
        for point in points:
            here, there, out_m = self._from_nearer(point, route)
            is_on = {here, there} in map(set, pairwise(route))
            if not is_on and here not in (route[0], route[-1]):
                return []
            is_onward = route.index(there) > route.index(here) if is_on else here == route[-1]
            found.append(self.centre_m(route, here) + (out_m if is_onward else -out_m))
        return found

    def limit(self, start: Point, name: str, sign: str, route: Sequence[str] = ()) -> Point:
        """Return the point that a screen's two lines name, for a train that has yet to enter that location."""
        if route[1:]:
            before = route[-2]
        elif name in start[:2]:
            before = start.there if name == start.here else start.here
        else:
            before = self.way(start.here, name)[-2]
        place = self._places[name]
        if not sign.startswith(("Clearance", "Departure-end", "SHUNT LIMIT")):
            return Point(name, before, self.sign_m(name, before))
        beyond = next(leg for leg in place.legs.values() if leg.end != place.legs[before].end)
        return Point(
            name, beyond.neighbour, place.marks_m[beyond.end][2 if sign.startswith("Clearance") else 1]
        )

    def shunting_limits(self, name: str) -> Stretch:
        found: Stretch = {}
        for there, leg in self._places[name].legs.items():
            out_m = (
                self._places[name].marks_m[leg.end][1]
                if self._places[name].has_shunt_signs
                else self.sign_m(name, there)
            )
            found |= self.between(Point(name, there, 0), Point(name, there, out_m))
        return found

    def across(self, name: str, stretch: Stretch) -> Iterator[int]:
        """Yield the ends of a stretch near a location, in metres from its centre: negative towards its first end."""
        for leg in (leg for leg in stretch if name in leg):
            way = 1 if self._places[name].legs[leg[name == leg[0]]].end else -1
            yield from (
                way * (at_m if name == leg[0] else self.length_m(*leg) - at_m) for at_m in stretch[leg]
            )

    def pieces(self, stretch: Stretch, roads: Mapping[str, str] | None) -> set[Piece]:
        """`roads` has the one that is used at each location, if it is not Main. With None, all are."""
        found: set[Piece] = set()
        for (one, other), (low_m, high_m) in stretch.items():
            length_m = self.length_m(one, other)
            if _meet((low_m, high_m), (self.sign_m(one, other), length_m - self.sign_m(other, one))):
                found.add(section(one, other))
            found.update(self._in_yard(one, other, (low_m, high_m), roads))
            found.update(self._in_yard(other, one, (length_m - high_m, length_m - low_m), roads))
        return found

    def pieces_of(self, parts: Sequence[Stretch], roads: Mapping[str, str]) -> set[Piece]:
        """Round a balloon loop, two parts may lie at the two ends of one leg, and what is between is in neither."""
        runs: list[tuple[Leg, int, int]] = []
        for leg, (low_m, high_m) in sorted(item for part in parts for item in part.items()):
            if runs and runs[-1][0] == leg and low_m <= runs[-1][2]:
                runs[-1] = (leg, runs[-1][1], max(runs[-1][2], high_m))
            else:
                runs.append((leg, low_m, high_m))
        return {piece for leg, low_m, high_m in runs for piece in self.pieces({leg: (low_m, high_m)}, roads)}

    def _in_yard(
        self, name: str, there: str, span: tuple[int, int], roads: Mapping[str, str] | None
    ) -> Iterator[Piece]:
        place, leg = self._places[name], self._places[name].legs[there]
        if not place.roads:
            return
        sign_m, clear_m = self.sign_m(name, there), place.marks_m[leg.end][2]
        if _meet(span, (sign_m - leg.approach_m, sign_m)):
            yield place.approach(there)
        if _meet(span, (clear_m, sign_m - leg.approach_m)):
            yield place.points(leg.end)
        road_m = clear_m - SLACK_M * (clear_m == sign_m)  # with no points, it ends at the sign
        if span[0] < min(span[1], road_m):
            names = [road.name for road in place.roads] if roads is None else [roads.get(name, "Main")]
            yield from (Piece("road", name, road) for road in names)

    def _on_leg(self, point: Point) -> tuple[Leg, int]:
        length_m = self.length_m(point.here, point.there)
        out_m = min(max(0, point.out_m), length_m)
        return (
            ((point.here, point.there), out_m)
            if point.here < point.there
            else ((point.there, point.here), length_m - out_m)
        )


def joined(one: Stretch, other: Stretch) -> Stretch:
    both = {
        leg: (min(one[leg][0], other[leg][0]), max(one[leg][1], other[leg][1]))
        for leg in one.keys() & other.keys()
    }
    return one | other | both


def overlap(one: Stretch, other: Stretch) -> bool:
    """What is shared on each side of a location's centre counts together."""
    both = ((span, other[leg]) for leg, span in one.items() if leg in other)
    return sum(max(0, min(mine[1], theirs[1]) - max(mine[0], theirs[0])) for mine, theirs in both) > SLACK_M


def _meet(one: tuple[int, int], other: tuple[int, int]) -> bool:
    return min(one[1], other[1]) - max(one[0], other[0]) > SLACK_M
