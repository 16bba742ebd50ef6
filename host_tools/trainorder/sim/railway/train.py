"""Where a simulated train really is, which control knows only from reports."""

from dataclasses import dataclass, replace

from orderlink import standing
from orderlink.course import Course, kilometrage_m, ways_on
from orderlink.table import CLEARANCE_MARK, SHUNT_MARK, SIDING, SIGN_MARK
from trainorder.core.records import Position
from trainorder.network.compile import unit_table
from trainorder.network.model import Network
from trainorder.sim.railway.inertia import Inertia

Spot = tuple[int, int, int]
SPEED_KMH = 80
SHORT_OF_POINT_M = 20
SHORT_OF_SIGN_M = 40


@dataclass(frozen=True)
class Move:
    from_m: int
    to_m: int
    kmh: int
    start_ms: int
    onward: tuple[tuple[int, int], ...] = ()  # where each further stage ends, and its km/h
    top_kmh: int = 0  # the speed that its driver works to, if that driver slows for restrictions

    @property
    def end_ms(self) -> int:
        """When its first stage ends."""
        return self.start_ms + abs(self.to_m - self.from_m) * 3600 // self.kmh

    @property
    def last_m(self) -> int:
        """Where its last stage ends."""
        return self.onward[-1][0] if self.onward else self.to_m

    def stage_at(self, now_ms: int) -> "Move":
        stage = self
        for to_m, kmh in self.onward:
            if now_ms < stage.end_ms:
                break
            stage = Move(stage.to_m, to_m, kmh, stage.end_ms)
        return stage


@dataclass(frozen=True)
class Lie:
    """All that there is to know of where a train is, at any time."""

    route: list[int]
    behind: int | None
    move: Move


class Train:
    """It lies along a course, and faces the way that the course runs. Until it is put on one, it is nowhere."""

    def __init__(self, network: Network) -> None:
        self.length_m = 1
        self.course: Course | None = None
        self._network = network
        self._table = unit_table(network)
        self._behind: int | None = None
        self._move = Move(0, 0, 1, 0)
        self._inertia: Inertia | None = None  # while it has any, `_move` only says where it has got to
        self._rolled_ms = 0

    @property
    def lie(self) -> Lie | None:
        return Lie(self.course.route, self._behind, self._move) if self.course else None

    def restore(self, lie: Lie) -> None:
        self.course = Course(self._table, lie.route, lie.behind if len(lie.route) == 1 else None)
        self._behind, self._move, self._inertia = lie.behind, lie.move, None

    def stand(self, position: Position) -> None:
        index, self._inertia = self._network.index, None
        place, side = index[position.location], index.get(position.came_from)
        in_section = position.how == standing.IN_SECTION and side is not None
        course = Course(
            self._table,
            [side, place] if in_section and side is not None else [place],
            None if in_section else side,
        )
        entry_m, exit_m = course.span(place, SIGN_MARK)
        mark = SHUNT_MARK if self._table.place(place).kind == SIDING else CLEARANCE_MARK
        near_m, far_m = course.span(place, mark)
        front_m = min(far_m - SHORT_OF_POINT_M, (near_m + far_m + self.length_m) // 2)
        if position.how == standing.AT_YARD_LIMIT:
            front_m = entry_m - SHORT_OF_SIGN_M
        elif in_section:
            front_m = course.at_km(0, position.km_m)
        elif position.how == standing.PAST_END:  # outside, and facing in
            outward = self._table.place(place).legs[0].end == 0
            front_m = entry_m + SHORT_OF_SIGN_M + self.length_m if outward else exit_m - SHORT_OF_SIGN_M
        self.course, self._behind, self._move = (
            course,
            None if in_section else side,
            Move(front_m, front_m, 1, 0),
        )

    def stand_beside(self, other: "Train", other_m: int, is_ahead: bool, now_ms: int) -> None:
        """Stand against one end of a train of that length, and face the same way."""
        assert other.lie
        front_m = other.front_m(now_ms) + (self.length_m if is_ahead else -other_m)
        self.restore(replace(other.lie, move=Move(front_m, front_m, 1, 0)))

    def couple(self, position: Position, length_m: int, now_ms: int) -> None:
        """Become one train with a failed one. The antenna stays where it is, so that end becomes the front."""
        antenna = self.spot(self.front_m(now_ms))
        self.length_m = length_m
        self.stand(position)
        assert self.course
        course, at_m = self.course, self.course.locate(antenna)
        if at_m is None:
            return
        if at_m < self.front_m(now_ms) - length_m // 2:
            index = course.route[0]
            ahead = [
                leg.neighbour for leg in self._table.place(index).legs if leg.end == course.stops[index][2]
            ]
            self._behind = ahead[0] if len(course.route) == 1 and ahead else None
            self.course = Course(self._table, course.route[::-1], self._behind)
            at_m = self.course.locate(antenna) or 0
        self._move = Move(at_m, at_m, 1, 0)

    def face(self, route: list[int], now_ms: int) -> bool:
        """Turn to a route, changing ends if need be. Return whether the train is on it."""
        if self.course and self.course.route == route:
            return True
        if self.course is None:
            place = self._table.place(route[0])
            self.stand(Position(place.name, standing.CLEAR if place.roads else standing.PAST_END))
        ends = [self.spot(self.front_m(now_ms) - back_m) for back_m in (self.length_m, 0)]
        sides = [spot[0] + spot[1] - route[0] for spot in ends if route[0] in spot[:2]]
        behind = next((side for side in sides if side not in route[:2]), None)
        course = Course(self._table, route, behind if len(route) == 1 else None)
        found = [at for spot in ends if (at := course.locate(spot)) is not None]
        if len(found) == 2 and abs(found[1] - found[0]) > self.length_m + SHORT_OF_SIGN_M:
            del found[0]  # its rear is in a yard to which the route comes back, round a balloon loop
        if found:
            self.course, self._behind, self._move = course, behind, Move(max(found), max(found), 1, 0)
            self._inertia = None
        return bool(found)

    def go(self, to_m: int, kmh: int, now_ms: int) -> int:
        """Start moving, and return when it will stop."""
        self._move, self._inertia = Move(self.front_m(now_ms), to_m, kmh, now_ms), None
        return self._move.end_ms

    def go_in_stages(self, stages: list[tuple[int, int]], top_kmh: int, now_ms: int) -> None:
        """Start moving. Each stage is where it ends, and its km/h."""
        self.go(*stages[0], now_ms)
        self._move = replace(self._move, onward=tuple(stages[1:]), top_kmh=top_kmh)

    def handle(self, kmh: int | None, brake_percent: int, now_ms: int) -> None:
        """Give it inertia, from its present speed. The driver works to `kmh`, brakes if 0, and coasts if None."""
        if self._inertia is None:
            front_m, way = self.front_m(now_ms), -1 if self._move.to_m < self._move.from_m else 1
            speed = way * self.kmh(now_ms) / 3.6
            self._inertia = Inertia(self.length_m, brake_percent, self._rise, front_m, speed)
            self._move, self._rolled_ms = Move(front_m, front_m, 1, 0), now_ms
        self._inertia.brake_percent, self._inertia.cruise = brake_percent, None if kmh is None else kmh / 3.6

    def roll(self, now_ms: int, output_applied: bool) -> None:
        """Bring a train with inertia up to this time. The brake output has been so since the last call."""
        if self._inertia:
            self._inertia.run((now_ms - self._rolled_ms) / 1000, output_applied)
            front_m = round(self._inertia.front_m)
            self._move, self._rolled_ms = Move(front_m, front_m, 1, 0), now_ms

    def stands(self, now_ms: int) -> bool:
        """Whether it is still, and its driver is not trying to move it."""
        return not (self._inertia.speed or self._inertia.cruise) if self._inertia else not self.kmh(now_ms)

    def _rise(self, at_m: float) -> float:
        """Track with no stated gradient is level."""
        here, onward = self.spot(round(at_m)), self.spot(round(at_m) + 1)
        profile = self._network.profiles.get(self._table.lines[self._table.place(here[0]).leg(here[1]).line])
        km_m = kilometrage_m(self._table, here)
        way = kilometrage_m(self._table, onward) - km_m
        return way * (profile.gradient_at(km_m) or 0) / 10_000 if profile and abs(way) == 1 else 0

    def front_m(self, now_ms: int) -> int:
        move = self._move.stage_at(now_ms)
        if now_ms >= move.end_ms:
            return move.to_m
        run_m = max(0, now_ms - move.start_ms) * move.kmh // 3600
        return move.from_m + (run_m if move.to_m > move.from_m else -run_m)

    def kmh(self, now_ms: int) -> int:
        if self._inertia:
            return round(abs(self._inertia.speed) * 3.6)
        move = self._move.stage_at(now_ms)
        return move.kmh if now_ms < move.end_ms else 0

    def spot(self, at_m: int) -> Spot:
        """Return the spot at a distance along the course, or on the line beyond its ends."""
        assert self.course
        route, stops = self.course.route, self.course.stops
        here = next((index for index in reversed(route) if stops[index][1] <= at_m), route[0])
        turn, centre_m, forward, _, _ = stops[here]
        place, out_m = self._table.place(here), at_m - centre_m
        if out_m >= 0 and turn + 1 < len(route):
            leg = place.leg(route[turn + 1])
        else:
            legs = [leg for leg in place.legs if (leg.end == forward) == (out_m >= 0)]
            leg = next((leg for leg in legs if leg.neighbour == self._behind), (legs or place.legs)[0])
            out_m = abs(out_m) if legs else -abs(out_m)
        while out_m > leg.length_m and (onward := ways_on(self._table, leg.neighbour, here)):
            here, out_m = leg.neighbour, out_m - leg.length_m
            leg = self._table.place(here).leg(onward[0])
        return (
            (here, leg.neighbour, out_m)
            if here < leg.neighbour
            else (leg.neighbour, here, leg.length_m - out_m)
        )

    def has_passed(self, place: int, now_ms: int) -> bool:
        course = self.course
        return bool(
            course
            and place in course.stops
            and self.front_m(now_ms) - self.length_m >= course.span(place, SIGN_MARK)[1]
        )

    def is_at(self, place: int, now_ms: int) -> bool:
        if self.course is None or place not in self.course.stops:
            return False
        entry_m, exit_m = self.course.span(place, SIGN_MARK)
        return entry_m - 200 <= self.front_m(now_ms) <= exit_m + self.length_m + 200

    def describe(self, now_ms: int) -> str:
        if self.course is None:
            return "where it started"
        return f"at km {self._table.km(kilometrage_m(self._table, self.spot(self.front_m(now_ms))))}"
