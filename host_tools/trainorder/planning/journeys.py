"""Where a train can stand on its way, and the authorities that take it from each such berth to the next.

A hop's track comes from control's own composing of that authority on an empty railway, so a plan and the rules cannot
disagree about what is blocked. Track is held as a mask, with a bit for each piece.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, pairwise, product
from math import ceil
from typing import NamedTuple

from orderlink import order as wire
from orderlink import standing
from trainorder.control.orders import compose, limits
from trainorder.control.positions import as_unit_sees
from trainorder.control.refusal import Refusal
from trainorder.control.requests import OrderRequest, ShuntRequest
from trainorder.core.occupancy import footprint
from trainorder.core.records import Desk, Order, Position, Train
from trainorder.core.state import State
from trainorder.errors import UserError
from trainorder.network import routes
from trainorder.network.model import Kind, Location, Network, Piece, RoadKind, section
from trainorder.particulars import parts
from trainorder.planning import speeds
from trainorder.planning.model import Headway, Restriction, Service, Stop

# Assumptions.
START_STOP_S = 60  # lost in starting and stopping
ORDER_S = 60  # to confirm an order, fulfil it and complete a cross
RECOVERY = 1.05
LEAST_SHUNT_MIN = 10  # to reverse, or to draw into a siding


class Berth(NamedTuple):
    at: int  # an index into the route
    position: Position
    shunted: bool = False

    @property
    def is_short(self) -> bool:
        """Whether the train has yet to enter that location."""
        return self.position.how in (standing.AT_YARD_LIMIT, standing.IN_SECTION)


@dataclass(frozen=True, eq=False)
class Hop:
    end: Berth
    request: OrderRequest | ShuntRequest  # with no train
    mask: int
    run_s: int  # at full speed
    minutes: int  # as planned
    holds: tuple[tuple[int, int], ...]  # a mask, and the planned minute of its release
    headway: tuple[int, int] = (0, 0)  # a loader's or unloader's mask, and for how long it is held on arrival


class Stage(NamedTuple):
    """The way from one location where a train can wait to the next."""

    start: int
    end: int
    stretch: int  # its sections
    area: int  # those, and every piece of its yards
    run_s: int


class Line:
    def __init__(
        self, network: Network, headways: Sequence[Headway] = (), restrictions: Sequence[Restriction] = ()
    ) -> None:
        self.network, self.restrictions = network, restrictions
        self._headways = {(each.location, each.kind): each.minutes for each in headways}
        self._bits: dict[Piece | str, int] = {}
        self._journeys: dict[Service, Journey] = {}

    def mask(self, pieces: Iterable[Piece | str]) -> int:
        """A location's name stands for the right to enter it, which one train has at a time (TO-16)."""
        found = 0
        for piece in pieces:
            found |= self._bits.setdefault(piece, 1 << len(self._bits))
        return found

    def blocking(self, order: Order, pieces: Sequence[Piece]) -> int:
        entered = [piece.location for piece in pieces if piece in order.entries]
        return self.mask(pieces) | self.mask(entered)

    def headway(self, service: Service) -> tuple[int, int]:
        """Return the mask of the loader or unloader at which a train ends, and its headway (Schedule G, 4.1(d))."""
        minutes = self._headways.get((service.destination, service.kind), 0)
        return self.mask([f"{service.kind} at {service.destination}"]) if minutes else 0, minutes

    def restrictions_between(self, starts: int, ends: int) -> list[Restriction]:
        return [each for each in self.restrictions if each.starts < ends and starts < each.ends]

    def journey(self, service: Service) -> "Journey":
        if service not in self._journeys:
            self._journeys[service] = Journey(self, service)
        return self._journeys[service]

    def ways(self, service: Service, turns_back: bool) -> list[Service]:
        """Return the service with each choice of roads at its ends. Only a train that turns back may end in a loop."""
        ends = (service.origin, False), (service.destination, turns_back)
        roads = (_end_roads(self.network.locations[name], service.length_m, loops) for name, loops in ends)
        return [service._replace(from_road=one, to_road=other) for one, other in product(*roads)]


class Journey:
    def __init__(self, line: Line, service: Service) -> None:
        self.line, self.service, network = line, service, line.network
        self.route, turn = _route(network, service.origin, service.destination)
        self._places = [network.locations[name] for name in self.route]
        self.stops = self._read_stops(turn)
        self._hops: dict[Berth, list[Hop]] = {}
        self._footprints: dict[Berth, int] = {}
        self.start = Berth(0, self._terminus(self._places[0], service.from_road))
        self._last = self._terminus(self._places[-1], service.to_road)
        waits = [at for at, place in enumerate(self._places) if at in self.stops or _can_wait_in(place)]
        self.stages = [self._stage(*ends) for ends in pairwise(sorted({0, *waits, len(self.route) - 1}))]

    def is_over(self, berth: Berth) -> bool:
        return berth.at == len(self.route) - 1 and berth.position == self._last

    def footprint(self, berth: Berth) -> int:
        if berth not in self._footprints:
            pieces = footprint(self.line.network, berth.position, self.service.length_m)
            place = self._places[berth.at]
            if place.kind is Kind.JUNCTION and not berth.is_short:  # trains do not cross there
                pieces += place.shunt_area()
            self._footprints[berth] = self.line.mask(pieces)
        return self._footprints[berth]

    def dwell_min(self, berth: Berth) -> int:
        stop = self.stops.get(berth.at)
        inside = not berth.is_short or not _can_wait_in(self._places[berth.at])
        return stop.minutes if stop and inside and not stop.shunts else 0

    def hops(self, berth: Berth) -> list[Hop]:
        """Return the ways on, the most usual first."""
        if berth not in self._hops:
            self._hops[berth] = [] if self.is_over(berth) else list(self._find_hops(berth))
        return self._hops[berth]

    def stage_from(self, berth: Berth) -> Stage | None:
        """Return the stage that the train's next hop begins, if it begins one."""
        if self._must_shunt(berth) or berth.position.how == standing.IN_SECTION:
            return None
        if berth.is_short and _can_wait_in(self._places[berth.at]):
            return None
        return next((stage for stage in self.stages if stage.end > berth.at), None)

    def _must_shunt(self, berth: Berth) -> bool:
        stop = self.stops.get(berth.at)
        ready = not berth.is_short or not _can_wait_in(self._places[berth.at])
        return bool(
            stop and stop.shunts and ready and not berth.shunted and berth.position.how != standing.IN_SECTION
        )

    def _find_hops(self, berth: Berth) -> Iterable[Hop]:
        place = self._places[berth.at]
        if self._must_shunt(berth):
            road = self._last.road if berth.at == len(self.route) - 1 else berth.position.road
            request = ShuntRequest("", place.name, (f"Finish on {place.roads[road].name}.",))
            yield from self._hop(berth, berth.at, request, road)
            return
        stage = self.stage_from(berth)
        at = stage.end if stage else next(each.end for each in self.stages if each.end >= berth.at)
        end, reports = self._places[at], tuple(self.route[berth.at : at])
        if not end.kind.has_yard:
            yield from self._hop(berth, at, OrderRequest("", end.name, reports=reports))
            return
        roads = range(len(end.roads)) if _can_wait_in(end) else ()
        for road in [self._last.road] if roads and at == len(self.route) - 1 else roads:
            yield from self._hop(
                berth, at, OrderRequest("", end.name, road=end.roads[road].name, reports=reports)
            )
        yield from self._hop(berth, at, OrderRequest("", end.name, limit="yard limit", reports=reports))

    def _hop(
        self, berth: Berth, at: int, request: OrderRequest | ShuntRequest, road: int = 0
    ) -> Iterable[Hop]:
        network, service, line = self.line.network, self.service, self.line
        occupies = tuple(footprint(network, berth.position, service.length_m))
        state = State(network)
        state.put(Desk("", "", ""))
        state.put(Train("", "", service.length_m, 1, berth.position, occupies))
        for number, speed in enumerate(service.speeds):
            state.put(parts.Restriction(number, speed))
        with suppress(Refusal):
            if isinstance(request, ShuntRequest):
                order, run_s = compose.shunt_order(state, request), 60 * self.stops[at].minutes
                times_s = [run_s] * len(order.steps)
            else:
                order = compose.through_order(state, request)
                times_s = step_times_s(network, order, berth.position, service.length_m, service.kmh)
            end = Berth(at, end_of(network, order, service.length_m, road), order.is_shunt)
            holds, left, minutes = [], self.footprint(berth), _planned_min(times_s[-1])
            for step, time_s in zip(order.steps, times_s, strict=True):
                if step.has_code:
                    holds.append((line.blocking(order, step.releases) | left, _planned_min(time_s)))
                    left = 0
            mask = line.blocking(order, order.blocks) | self.footprint(end)
            headway = line.headway(service) if self.is_over(end) else (0, 0)
            yield Hop(
                end, request, mask, times_s[-1], minutes, (*holds, (self.footprint(end), minutes)), headway
            )

    def _stage(self, start: int, end: int) -> Stage:
        places = self._places[start : end + 1]
        stretch = self.line.mask(section(one.name, other.name) for one, other in pairwise(places))
        yards = (
            piece
            for place in places
            if place.roads
            for piece in (*place.shunt_area(), *map(place.approach, place.legs))
        )
        network, service, route = self.line.network, self.service, self.route[start : end + 1]
        zones = list(speeds.zones(network, route, service.speeds, service.length_m))
        run_s = START_STOP_S + speeds.running_s(zones, 0, _offsets_m(network, route)[-1], service.kmh)
        return Stage(start, end, stretch, stretch | self.line.mask(yards), round(run_s))

    def _read_stops(self, turn: str) -> dict[int, Stop]:
        stops: dict[int, Stop] = {}
        for stop in self.service.stops:
            if stop.location not in self.route[1:-1]:
                raise UserError(f"{stop.location} is not between {self.route[0]} and {self.route[-1]}.")
            stops[self.route.index(stop.location)] = stop
        end = self._places[-1]
        for name in filter(None, (turn, end.name if end.kind.has_yard and not _can_wait_in(end) else "")):
            asked = stops.get(self.route.index(name))
            stops[self.route.index(name)] = Stop(
                name, max(LEAST_SHUNT_MIN, asked.minutes if asked else 0), True
            )
        for at, stop in stops.items():
            if stop.shunts and self.service.length_m > self._places[at].shunt_length_m * (
                len(self._places[at].roads) > 1
            ):
                raise UserError(f"A train of {self.service.length_m} m cannot shunt at {stop.location}.")
        return stops

    def _terminus(self, place: Location, road: str) -> Position:
        if not place.kind.has_yard:
            return Position(place.name, standing.PAST_END)
        fitting = _end_roads(place, self.service.length_m, loops=bool(road))
        if road and road not in fitting:
            raise UserError(f"{road} at {place.name} does not hold {self.service.length_m} m.")
        return Position(place.name, standing.CLEAR, place.road_named(road or fitting[0]))


def step_times_s(network: Network, order: Order, start: Position, length_m: int, kmh: int) -> list[int]:
    """Return how long after it starts a train can make each report of a through order."""
    places, route = network.locations, order.route
    offsets_m = dict(zip(route, _offsets_m(network, route), strict=True))

    def beyond_m(name: str, towards: str, km_m: int | None = None) -> int:
        leg = places[name].legs[towards]
        return abs((leg.sign_m if km_m is None else km_m) - leg.centre_m)

    from_m, to_m = 0, offsets_m[route[-1]]
    if order.from_km_m is not None:
        from_m = beyond_m(route[0], route[1], order.from_km_m)
    elif start.how == standing.AT_YARD_LIMIT:
        from_m = -beyond_m(route[0], start.came_from)
    if order.limit in (wire.YARD_LIMIT, wire.AT_KM):
        to_m -= beyond_m(route[-1], order.came_from, order.to_km_m)
    clear_m = [
        min(
            to_m,
            offsets_m[step.location]
            + length_m
            + beyond_m(step.location, route[route.index(step.location) + 1]),
        )
        for step in order.steps[:-1]
    ]
    zones = list(speeds.zones(network, route, order.speeds, length_m))
    return [round(START_STOP_S + speeds.running_s(zones, from_m, at_m, kmh)) for at_m in (*clear_m, to_m)]


def end_of(network: Network, order: Order, length_m: int, road: int = 0) -> Position:
    """Return where a train will stand once it has fulfilled. `road` is the one on which it is to finish shunting."""
    choices = standing.choices(order.limit, order.road, as_unit_sees(network, order.route[-1]), length_m)
    how, road = next((each for each in choices if order.is_shunt and each[1] == road), choices[0])
    waits = how in (standing.AT_YARD_LIMIT, standing.OVER_LENGTH, standing.IN_SECTION)
    return Position(order.route[-1], how, road, order.came_from if waits else "", order.to_km_m or 0)


def road_to_finish_on(network: Network, order: Order) -> int:
    roads = network.locations[order.route[-1]].roads
    return next((at for at, road in enumerate(roads) if f"Finish on {road.name}." in order.instructions), 0)


def _end_roads(place: Location, length_m: int, loops: bool) -> list[str]:
    """Return the roads on which a train can begin or end, sidings first."""
    if not place.kind.has_yard:
        return [""]
    kinds = (RoadKind.SIDING, RoadKind.LOOP)[: 1 + loops]
    fitting = [road for road in place.roads if length_m <= road.length_m]
    if found := [road.name for kind in kinds for road in fitting if road.kind is kind]:
        return found
    in_loop = any(road.kind is RoadKind.LOOP for road in fitting)
    raise UserError(
        f"A train begins and ends outside Train Order territory or in a siding, and {place.name} has no siding "
        f"{'or loop ' * loops}for {length_m} m.{' A round trip may turn back in its loop.' * in_loop}"
    )


def _planned_min(run_s: int) -> int:
    return ceil((run_s * RECOVERY + ORDER_S) / 60)


def _can_wait_in(place: Location) -> bool:
    return list(limits.limits_at(place)) != ["yard limit"]


def _offsets_m(network: Network, route: Iterable[str]) -> list[int]:
    places = network.locations
    legs = (
        places[one].legs[other].centre_m - places[other].legs[one].centre_m for one, other in pairwise(route)
    )
    return [0, *accumulate(map(abs, legs))]


def _route(network: Network, origin: str, destination: str) -> tuple[list[str], str]:
    """Return the locations, and the junction at which the train reverses, if it must."""
    if origin == destination:
        raise UserError(f"A train cannot begin and end at {origin}. Give it a turnaround instead.")
    if route := routes.shortest(network, origin, destination, only_yards=False):
        return route, ""
    for place in network.locations.values():
        there = place.kind is Kind.JUNCTION and routes.shortest(network, origin, place.name, only_yards=False)
        back = there and routes.shortest(network, place.name, destination, only_yards=False)
        if there and back and not set(there) & set(back[1:]):
            return there + back[1:], place.name
    raise UserError(f"No track takes a train from {origin} to {destination} with at most one reversal.")
