"""Where a train's next authority may end. Control's own rules decide, so the page cannot disagree with them."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from trainorder.console import fit
from trainorder.control.control import Control
from trainorder.control.orders import limits, routing
from trainorder.control.refusal import Refusal
from trainorder.control.requests import Limit, OrderRequest
from trainorder.core.records import Medium, OrderState, Position, Train
from trainorder.core.state import State
from trainorder.network import routes
from trainorder.network.model import Kind, Location, Network, RoadKind

# These refuse a limit whatever other traffic does. Any other refusal is offered, so that its cause can be seen.
_NEVER = ("TO-02", "TO-05", "TO-12", "TO-14")
_SIGNS = {"yard limit": "YARD LIMIT sign", "end sign": "END sign"}


@dataclass
class End:
    limit: Limit
    road: str | None
    words: str
    refused_under: str
    room_m: int | None  # None at a sign, where the train takes no road
    fits: bool


@dataclass
class Way:
    via: list[str]
    words: str


@dataclass
class Choices:
    origin: str = ""
    destinations: list[str] = field(default_factory=list)
    ways: list[Way] = field(default_factory=list)  # to one destination, if there is more than one route
    route: list[str] = field(default_factory=list)  # the rest are for one destination and one route
    ends: list[End] = field(default_factory=list)
    shunt_access: list[str] = field(default_factory=list)
    may_cross: bool = False


def choices(control: Control, number: str, destination: str | None, via: tuple[str, ...] = ()) -> Choices:
    network, state = control.network, control.state
    train = state.trains.get(number)
    start = _start(control, train) if train else None
    if train is None or start is None:
        return Choices()
    found = Choices(start.location, routes.reachable(network, start.location))
    waits = any(piece.kind == "section" for piece in train.occupies) or (train.order and start.came_from)
    if waits and _ends(control, train, network.locations[start.location]):
        found.destinations.append(start.location)
    found.destinations.sort(key=network.index.__getitem__)
    if destination in found.destinations:
        end = network.locations[destination]
        if len(several := routing.candidates(network, start, destination)) > 1:
            found.ways = [Way(routing.via_for(network, route), _words(network, route)) for route in several]
        with suppress(Refusal):
            found.route = routing.choose(network, train, start, destination, via)
        if via or not found.ways:
            found.ends = _ends(control, train, end, via)
        found.may_cross = end.kind in (Kind.CROSSING, Kind.SIDING)
        on_the_way = (network.locations[name] for name in found.route[1:-1])
        found.shunt_access = [
            place.name
            for place in on_the_way
            if place.kind is not Kind.BLOCK and train.length_m <= place.shunt_length_m
        ]
    return found


def medium_for(state: State, train: Train) -> Medium:
    """Return how a train's next order must be given. One that follows an order on paper is on paper too (TO-25)."""
    if state.desk.manual:
        return Medium.MANUAL
    held = state.order_of(train)
    on_paper = train.by_voice or train.silent or (held and held.medium is not Medium.ELECTRONIC)
    return Medium.VOICE if on_paper else Medium.ELECTRONIC


def _words(network: Network, route: list[str]) -> str:
    return ", ".join(
        f"{here} towards {onward}"
        for here, onward in routes.choices(network, route) or [(route[0], route[1])]
    )


def _start(control: Control, train: Train) -> Position | None:
    held = control.state.order_of(train)
    if held is None:
        return train.position
    may_follow = held.state is OrderState.IN_EFFECT and not held.is_shunt and not train.next_order
    return Position(held.route[-1], 0, held.road, held.came_from) if may_follow else None


def _ends(control: Control, train: Train, place: Location, via: tuple[str, ...] = ()) -> list[End]:
    """Return the limits, the most usual first."""
    medium = medium_for(control.state, train)
    request = OrderRequest(train.number, place.name, via=via, medium=medium, is_next=bool(train.order))
    found = []
    for limit in limits.limits_at(place):
        for road in [None] if limit in _SIGNS else place.roads:
            name, rule = road.name if road else None, ""
            try:
                control.preview(replace(request, limit=limit, road=name))
            except Refusal as refusal:
                rule = refusal.rule
            words = f"{road.name}, to the {limit}" if road else _SIGNS[limit]
            if rule not in _NEVER:
                room_m = fit.room_m(place, place.roads.index(road)) if road else None
                end = End(limit, name, words, rule, room_m, room_m is None or train.length_m <= room_m)
                found.append((bool(road and road.kind is RoadKind.SIDING), end))
    return [end for _, end in sorted(found, key=lambda each: each[0])]
