"""How a train or track vehicle is moved: where to stop, and how to name that place to control."""

import re
from collections.abc import Callable
from itertools import pairwise
from zlib import crc32

from orderlink.course import kilometrage_m
from orderlink.table import CLEARANCE_MARK, SHUNT_MARK, SIGN_MARK
from trainorder.network.model import Piece, RoadKind, section
from trainorder.network.posts import Km
from trainorder.sim.people import order_reading
from trainorder.sim.people.habits import Habits
from trainorder.sim.people.truth import Truth
from trainorder.sim.railway.train import SHORT_OF_POINT_M, SHORT_OF_SIGN_M
from trainorder.sim.railway.world import World

_CAUTION_KMH = 25


class Movement:
    def __init__(self, world: World, truth: Truth, habits: Habits, started: Callable[[], None]) -> None:
        self.where = ""  # it stands, or will, as `place` takes it
        self.moves = 0
        self.is_held = False  # so that no order starts it
        self.has_entered = False  # a TOA, on its present order
        self._world, self._truth, self._train, self._started = world, truth, truth.train, started
        self._habits = habits
        self._stops_ms = 0
        self._words = ""
        self._order: order_reading.Reading | None = None
        self._joins_m: int | None = None  # where its front stops against the train that it is to join

    @property
    def is_standing(self) -> bool:
        return self._world.now_ms >= self._stops_ms

    @property
    def location(self) -> str:
        """Where it stands on a road, if it does."""
        return self.where.partition(" road ")[0] if " road " in self.where and self.is_standing else ""

    @property
    def limit_m(self) -> int:
        """Where the front stops, for the order to be fulfilled. Like the next three, it is along the train's course."""
        assert self._order and self._train.course
        if self._joins_m is not None:
            return self._joins_m
        return self._order.stop_m(self._train.course, self._train.length_m)

    @property
    def is_bound_for_limit(self) -> bool:
        lie = self._train.lie
        return bool(
            lie and self._order and self._order.route == lie.route and lie.move.last_m == self.limit_m
        )

    def clear_of(self, name: str) -> int:
        assert self._train.course
        sign_m = self._train.course.span(self._world.network.index[name], SIGN_MARK)[1]
        return sign_m + self._train.length_m + self._habits.clear_m

    def inside(self, name: str) -> int:
        assert self._train.course
        return self._train.course.span(self._world.network.index[name], SHUNT_MARK)[1] - SHORT_OF_POINT_M

    def at_km(self, km: Km) -> int | None:
        """Return where a kilometrage is first met on the course."""
        course, network = self._train.course, self._world.network
        assert course
        for turn, (one, other) in enumerate(pairwise(course.route)):
            leg = course.table.place(one).leg(other)
            for km_m in network.places(network.lines[leg.line], km):
                if min(leg.km_m, leg.far_km_m) <= km_m <= max(leg.km_m, leg.far_km_m):
                    return course.at_km(turn, km_m)
        return None

    def has_left(self, words: str, name: str) -> bool:
        return words == self._words and self._train.has_passed(
            self._world.network.index[name], self._world.now_ms - self._habits.settle_ms
        )

    def has_reached(self, words: str, name: str) -> bool:
        return (words == self._words and self.location == name) or self.has_left(words, name)

    def is_at_limit(self, words: str) -> bool:
        if words != self._words or not (self._order and self.is_standing):
            return False
        if not (self._train.course and self._order.route[-1] in self._train.course.stops):
            return False  # it has since been part of another train
        past_m = self._train.front_m(self._world.now_ms) - self.limit_m
        return past_m >= 0 if self._order.limit else past_m == 0

    def enter(self) -> None:
        """Draw past the limit, until wholly inside the TOA that begins there."""
        train, now_ms = self._train, self._world.now_ms
        assert self._order
        to_m = train.front_m(now_ms) + train.length_m + 2 * self._habits.clear_m
        behind, ahead = (self._world.network.names[index] for index in self._order.route[-2:])
        self.has_entered = True
        self.start(to_m, _CAUTION_KMH, self._in_section(to_m, behind, ahead))

    def run(self, words: str, past: str = "", into: str = "") -> None:
        """Start for the order's limit; or until clear of a location, or into one to shunt there."""
        if self.is_held or not self.is_standing:
            return
        if not (words == self._words or (self._train.course and self.face(words))):
            return
        train, order, network, now_ms = self._train, self._order, self._world.network, self._world.now_ms
        assert order and train.course
        course, front_m = train.course, train.front_m(now_ms)
        to_m, where = self.limit_m, self._at_limit(words)
        names = [network.names[index] for index in course.route]
        if into and len(names) > 1:
            to_m = self.inside(into)
            where = f"{into} road Main within limits"
        elif past and past != names[-1]:
            ahead = names[names.index(past) + 1]
            clear_m = self.clear_of(past)
            if front_m < clear_m < min(to_m, course.span(network.index[ahead], SIGN_MARK)[0]) - 300:
                to_m, where = clear_m, self._in_section(clear_m, past, ahead)
        if to_m < front_m and order.limit:  # it is there already
            to_m = front_m
        self.start(to_m, self._habits.kmh if order.limit else _CAUTION_KMH, where)

    def run_for(self, words: str, report: str, name: str) -> None:
        """Start so that a report will fall due. On half of its orders, the train stops to make each one."""
        access = re.findall(r"Shunt access at (.+?) within", words)
        ahead = next((each for each in access if not self.has_reached(words, each)), "")
        stops = crc32(words.encode()) % 2
        if report == "arrival" or (ahead and not stops):
            self.run(words, into=name if report == "arrival" else ahead)
        else:
            self.run(words, past=name if ahead or stops else "")

    def stand_on(self, name: str, road: str) -> None:
        """Be on a road, by shunting if need be."""
        place = self._world.network.locations[name]
        in_siding = place.roads[place.road_named(road)].kind is RoadKind.SIDING
        self._truth.roads[name], self._truth.in_siding = (
            road,
            Piece("road", name, road) if in_siding else None,
        )
        self.where, self.moves = self._on_road(name, road, self.where.partition(" from ")[2]), self.moves + 1
        self._started()

    def say_where(self) -> str:
        if found := re.fullmatch(r"km \S+ from (.+) to (.+)", self.where):
            self._truth.stood_in = section(found[1], found[2])
        return self.where

    def after_shunting(self) -> str:
        """Return where it stands, once it has been within the shunting limits."""
        name = self.location
        road = self._truth.roads.get(name, "Main")
        place = self._world.network.locations[name] if name else None
        is_long = place and self._train.length_m > place.roads[place.road_named(road)].length_m
        return f"{name} road {road} within limits" if is_long else self.where

    def start(self, to_m: int, kmh: int, where: str = "") -> int:
        """Start, whatever the authority. Return how long it will be until the unit knows that it has stopped."""
        self._truth.in_siding, self.where, self.moves = None, where, self.moves + 1
        self._stops_ms = self._train.go(to_m, kmh, self._world.now_ms) + self._habits.settle_ms
        self._started()
        return self._stops_ms - self._world.now_ms

    def face(self, words: str) -> bool:
        """Read an order, and turn to its route. Return whether the train is on it."""
        train, now_ms, truth = self._train, self._world.now_ms, self._truth
        order = self._read(words)
        if order is None or not train.face(order.route, now_ms):
            return False
        if words != self._words:
            self._joins_m = self._against_another() if "Join train" in words else None
        self._words, self._order, self.has_entered = words, order, False
        here, origin = self.where.partition(" road ")[0], self._world.network.names[order.route[0]]
        here = origin if f" from {origin} to " in here else here  # its rear may be there still
        truth.roads = {name: road for name, road in truth.roads.items() if name == here or self._is_on(name)}
        truth.roads |= truth.led_onto
        if road := re.search(r" to ([^a-z]+), departure-end [^.]* on the (\w+)", words):
            truth.roads[road[1]] = road[2]
        return True

    def _read(self, words: str) -> order_reading.Reading | None:
        train = self._train
        spot = train.spot(train.front_m(self._world.now_ms)) if train.course else None
        return order_reading.read(words, self._world.network, spot)

    def _against_another(self) -> int | None:
        """A Shunt Order has the whole yard, so a train that is seen there is the one to join."""
        train, now_ms = self._train, self._world.now_ms
        assert train.course
        near_m, far_m = train.course.span(train.course.route[0], SHUNT_MARK)
        for other in self._world.trains.values():
            if other is train or other.course is None:
                continue
            spots = (other.spot(other.front_m(now_ms) - back_m) for back_m in (0, other.length_m))
            ends_m = [at_m for at_m in map(train.course.locate, spots) if at_m is not None]
            if len(ends_m) == 2 and near_m <= min(ends_m) and max(ends_m) <= far_m:
                fits_short = min(ends_m) - near_m >= far_m - max(ends_m)
                return min(ends_m) if fits_short else max(ends_m) + train.length_m
        return None

    def _is_on(self, name: str) -> bool:
        """Whether it has stopped at a kilometrage with some part of it on a road there."""
        train, index = self._train, self._world.network.index[name]
        if not (self.where.startswith("km ") and train.course and index in train.course.stops):
            return False
        near_m, far_m = train.course.span(index, CLEARANCE_MARK)
        return near_m < train.front_m(self._world.now_ms) < far_m + train.length_m

    def _at_limit(self, words: str) -> str:
        order, train, names = self._order, self._train, self._world.network.names
        assert order and train.course
        end = order.route[-1]
        one, other, _ = train.spot(train.course.stops[end][1] - 1)
        name, behind = names[end], names[one + other - end]
        if order.limit.startswith("towards"):
            return self._in_section(self.limit_m + SHORT_OF_SIGN_M, behind, name)
        if order.limit == "END":
            return name
        if order.limit == "entry-end":
            return f"{name} yard limit from {behind}"
        return self._on_road(name, self._truth.roads.get(name, "Main"), behind)

    def _on_road(self, name: str, road: str, behind: str) -> str:
        place = self._world.network.locations[name]
        has_shunted = self._order is not None and not self._order.limit
        if has_shunted and self._train.length_m > place.roads[place.road_named(road)].length_m:
            return f"{name} road {road} within limits"
        return f"{name} road {road}" + f" from {behind}" * bool(behind)

    def _in_section(self, at_m: int, behind: str, ahead: str) -> str:
        assert self._train.course
        spot = self._train.spot(at_m)
        km_m = kilometrage_m(self._train.course.table, spot)
        ends = {self._world.network.names[index] for index in spot[:2]}
        if ahead in ends and behind not in ends:  # it has run past the centre of that location
            behind, ahead = ahead, (ends - {ahead}).pop()
        return f"km {self._world.network.km(km_m)} from {behind} to {ahead}"
