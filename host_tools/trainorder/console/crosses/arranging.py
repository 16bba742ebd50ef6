"""Planning a cross: which train enters first, each one's road, and where each goes afterwards (TO-15, TO-16).

Control judges every order when it is issued. This looks further ahead, so that two trains are not brought face to face
at a place where the second could never be let in.
"""

from dataclasses import dataclass
from itertools import permutations

from orderlink import standing
from trainorder.console import fit
from trainorder.console.crosses import progress
from trainorder.console.crosses.arrangement import Arrangement, Book, Onward, Part
from trainorder.control.crossing import stands_inside
from trainorder.control.orders import limits, routing
from trainorder.control.refusal import Refusal
from trainorder.core.records import Train, party_of
from trainorder.core.state import State
from trainorder.errors import UserError
from trainorder.network import routes
from trainorder.network.model import Kind, Location, Network, RoadKind


@dataclass(frozen=True)
class Wish:
    """What the officer asks for one train. Whatever is None is chosen here."""

    train: str
    road: str | None = None
    onward: str | None = None  # empty, for no order after the cross


@dataclass(frozen=True)
class _Coming:
    """A train on its way to the cross, or already there."""

    wish: Wish
    train: Train
    origin: str  # where its present journey is from
    route: tuple[str, ...]
    distance_m: int
    end: int | None  # by which it enters the yard, if that is known
    road: int | None  # if it stands on one there, or has an order to one
    is_inside: bool


def plan(
    state: State, book: Book, location: str, wishes: tuple[Wish, Wish], first: str | None
) -> Arrangement:
    """Raise `UserError` if the trains cannot cross there."""
    place = state.network.find(location)
    if wishes[0].train == wishes[1].train:
        raise Refusal("TO-04", f"Train {wishes[0].train} cannot cross itself. Name the other train.")
    _check_place(place)
    pair = sorted(
        (_coming(state, book, wish, place) for wish in wishes),
        key=lambda each: (not each.is_inside, each.road is None, each.distance_m),
    )
    _check_meetings(pair, place)
    turns = _turns(pair, place, first)
    found = next(((*turn, roads) for turn in turns if (roads := _roads(state, place, *turn))), None)
    if found is None:
        raise _no_room(place, *turns[0])
    one, other, roads = found
    passes = _go_the_same_way(state.network, place, one, other)
    leading = _onward(state, place, other, one, passes, None)
    following = _onward(state, place, one, other, passes, leading)
    parts = tuple(
        Part(
            each.train.number,
            each.train.locomotive,
            each.train.length_m,
            each.route,
            place.roads[road].name,
            to,
        )
        for each, road, to in ((one, roads[0], following), (other, roads[1], leading))
    )
    return Arrangement(book.count + 1, place.name, parts, passes)


def has_roads(place: Location) -> bool:
    """Whether trains may cross there, and a Train Order can take each of them to a road."""
    return len(place.roads) > 1 and len(limits.limits_at(place)) > 1


def why_not(state: State, book: Book, train: Train) -> str:
    """Return why no cross can be arranged for a train, or nothing."""
    for cross in book.crosses:
        if train.number in cross.trains and not (cross.lapsed or cross.met):
            return f"A cross at {cross.location} is already arranged for {train.title}."
    return progress.trouble(state, train)


def _check_place(place: Location) -> None:
    if place.kind not in (Kind.CROSSING, Kind.SIDING):
        raise Refusal(
            "TO-15",
            f"Trains cannot cross at {place.name}, a {place.kind.word} location. Choose a crossing or siding location.",
        )
    if len(place.roads) < 2:
        raise Refusal("TO-15", f"{place.name} has only one road. Choose another location.")
    if not has_roads(place):
        raise Refusal(
            "TO-05",
            f"{place.name} has no SHUNT LIMIT signs, so an order there ends at the YARD LIMIT sign. Choose another "
            "location, or take each train in on a Shunt Order.",
        )


def _coming(state: State, book: Book, wish: Wish, place: Location) -> _Coming:
    network, train = state.network, state.train(wish.train)
    if why := why_not(state, book, train):
        raise UserError(why)
    orders, start = state.orders_of(train), progress.reach(state, train)
    assert start
    for order in orders:
        if place.name in order.route_ahead[:-1]:
            raise Refusal(
                "TO-03",
                f"Train {train.number} holds {order.title}, which runs beyond {place.name}. Cancel it, or cross "
                "elsewhere.",
            )
    route = [place.name] if start.location == place.name else _route(state, train, place)
    is_inside, ways = stands_inside(train, place.name), (*(order.route_ahead for order in orders), route)
    goes_in = bool(orders and len(route) == 1 and progress.goes_in(orders[-1]))
    came_from = route[-2] if len(route) > 1 else start.came_from
    return _Coming(
        wish,
        train,
        ways[0][0],
        tuple(dict.fromkeys([start.location, *route])),
        sum(routes.open_line_m(network, list(way)) for way in ways if len(way) > 1),
        place.legs[came_from].end if came_from else train.berth.rear_end,
        train.position.road if is_inside and train.position else start.road if goes_in else None,
        is_inside,
    )


def _route(state: State, train: Train, place: Location) -> list[str]:
    start = progress.reach(state, train)
    assert start
    try:
        return routing.choose(state.network, train, start, place.name)
    except Refusal as refusal:
        if refusal.rule != "TO-04":
            raise
        raise Refusal(
            "TO-04",
            f"There is more than one route for {train.title} to {place.name}. Choose one by giving it an order to "
            "there, and then arrange the cross.",
        ) from None


def _check_meetings(pair: list[_Coming], place: Location) -> None:
    if all(each.is_inside for each in pair):
        raise UserError(f"Both trains already stand at {place.name}. Give each its order from there.")
    for mine, theirs in permutations(pair):
        for meeting in mine.train.meetings:
            is_this = (meeting.location, meeting.train) == (place.name, theirs.train.number)
            if not (is_this or (meeting.met and meeting.location != place.name)):
                raise Refusal(
                    "TO-15",
                    f"Train {mine.train.number} is already to cross train {meeting.train} at {meeting.location}. "
                    "Complete that cross first, or call it off.",
                )


def _turns(pair: list[_Coming], place: Location, first: str | None) -> list[tuple[_Coming, _Coming]]:
    """Return the orders of movement that are possible, the better first."""
    near, far = pair
    if first is None:
        return [(near, far)] + [(far, near)] * (near.road is None and near.end != far.end)
    if first == near.train.number:
        return [(near, far)]
    if first != far.train.number:
        raise UserError(f"Train {first} is not in this cross, so it cannot enter first.")
    if near.road is not None:
        raise Refusal(
            "TO-16", f"Train {near.train.number} already has {place.road(near.road)}, so it enters first."
        )
    return [(far, near)]


def _roads(state: State, place: Location, first: _Coming, second: _Coming) -> tuple[int, int] | None:
    """Prefer roads that are free, that fit and that are not sidings. Then the first train leaves the main line free."""

    def faults(roads: tuple[int, int]) -> tuple[int, ...]:
        taken = list(zip((first, second), roads, strict=True))
        return (
            sum(is_taken(state, place, road, first.train, second.train) for road in roads),
            sum(each.train.length_m > fit.room_m(place, road) for each, road in taken),
            sum(place.roads[road].kind is RoadKind.SIDING for road in roads),
            place.roads[roads[0]].kind is RoadKind.MAIN,
        )

    pairs = ((mine, theirs) for mine in _open_to(place, first) for theirs in _open_to(place, second))
    return min((roads for roads in pairs if _works(place, first, second, *roads)), key=faults, default=None)


def is_taken(state: State, place: Location, road: int, *ours: Train) -> bool:
    """Whether anybody else holds a road."""
    numbers = [train.number for train in ours]
    return any(party_of(holder) not in numbers for holder in state.holders(place.road(road)))


def _open_to(place: Location, coming: _Coming) -> list[int]:
    asked = None if coming.wish.road is None else place.road_named(coming.wish.road)
    if coming.road is not None and asked not in (None, coming.road):
        raise Refusal("TO-20", f"Train {coming.train.number} already has {place.road(coming.road)}.")
    if coming.road is not None:
        return [coming.road]
    if asked is not None:
        return [limits.choose_limit(coming.train, place, None, coming.wish.road)[1]]
    return [
        index
        for index, road in enumerate(place.roads)
        if road.kind is not RoadKind.SIDING or coming.train.length_m <= road.length_m
    ]


def _stands_clear(place: Location, coming: _Coming, road: int) -> bool:
    if coming.is_inside and coming.train.position:
        return bool(coming.train.position.how == standing.CLEAR)
    can = place.kind is Kind.CROSSING or place.roads[road].kind is not RoadKind.MAIN
    return can and coming.train.length_m <= place.roads[road].length_m


def _works(place: Location, first: _Coming, second: _Coming, mine: int, theirs: int) -> bool:
    if mine == theirs or (place.roads[theirs].kind is RoadKind.SIDING and not mine):
        return False  # the way to a siding is over the main line
    if _stands_clear(place, first, mine):
        return True
    if first.is_inside and first.train.position and first.train.position.how == standing.WITHIN_LIMITS:
        return False  # it may foul the points at both ends
    # An over-length train fouls the points behind it, so the other must come from ahead of it, and stand clear.
    return place.kind is Kind.CROSSING and first.end != second.end and _stands_clear(place, second, theirs)


def _no_room(place: Location, first: _Coming, second: _Coming) -> Refusal:
    one, other = first.train, second.train
    must = f"train {one.number}, which enters first," if first.end == second.end else "one"
    if place.kind is Kind.SIDING:
        must = "the first"
    roads = ", ".join(f"{road.name} {road.length_m} m" for road in place.roads)
    return Refusal(
        "TO-15",
        f"Trains {one.number} ({one.length_m} m) and {other.number} ({other.length_m} m) need different roads at "
        f"{place.name}, and {must} must stand clear{' of the main line' * (place.kind is Kind.SIDING)} ({roads}). "
        "Choose other roads, or another location.",
    )


def _go_the_same_way(network: Network, place: Location, first: _Coming, second: _Coming) -> bool:
    """A train that stands there may leave either way, so where it is to go counts for more than how it came."""
    if first.is_inside and first.wish.onward:
        route = routes.shortest(network, place.name, network.find(first.wish.onward).name, only_yards=True)
        if route and len(route) > 1:
            return place.legs[route[1]].end != second.end
    return first.end == second.end


def _onward(
    state: State, place: Location, mine: _Coming, theirs: _Coming, passes: bool, ahead: Onward | None
) -> Onward | None:
    """By default a train goes on to where the other came from, over the track that the other has left."""
    network, name = state.network, mine.wish.onward
    if name is None and not passes and theirs.origin != place.name:
        name = theirs.origin if routes.shortest(network, place.name, theirs.origin, only_yards=True) else None
    if name is None:
        entered_by = mine.end if mine.end is not None and (passes or not mine.is_inside) else None
        name = _next_stop(network, place, 1 - (theirs.end or 0) if entered_by is None else entered_by)
    if not name:
        return None
    end = network.find(name)
    route = routes.shortest(network, place.name, end.name, only_yards=True)
    if end is place or not route:
        raise Refusal("TO-03", f"No one order takes {mine.train.title} from {place.name} to {end.name}.")
    return _limit_at(state, route, mine.train, theirs.train, ahead)


def _limit_at(state: State, route: list[str], train: Train, other: Train, ahead: Onward | None) -> Onward:
    """Take a free road that fits, or else stop outside. It is chosen once, so it never changes by itself.

    `ahead` is where the other train is to go. After a pass, that may be the same location.
    """
    end = state.network.locations[route[-1]]
    *inner, sign = limits.limits_at(end)
    for index, road in enumerate(end.roads if inner else ()):
        fits = road.kind is not RoadKind.SIDING and train.length_m <= fit.room_m(end, index)
        is_spoken_for = ahead and (ahead.destination, ahead.road) == (end.name, road.name)
        if fits and not is_spoken_for and not is_taken(state, end, index, train, other):
            return Onward(end.name, inner[0], road.name)
    if inner and train.length_m >= routes.open_line_m(state.network, route[-2:]):
        return Onward(
            end.name, inner[0], end.roads[0].name
        )  # at the sign it would not be clear of the yard behind
    return Onward(end.name, sign, None)


def _next_stop(network: Network, place: Location, entered_by: int) -> str:
    """Return the first location ahead that is more than a block location, or nothing if the way forks or ends here."""
    ways = [name for name, leg in place.legs.items() if leg.end != entered_by]
    route = [place.name, *ways] if len(ways) == 1 else [""]
    while len(route) > 1 and network.locations[route[-1]].kind is Kind.BLOCK:
        if not (further := routes.onward_from(network, route)):
            break
        route = further[0]
    return route[-1]
