"""Crossing and passing (TO-15, TO-16). An order that names a cross makes a meeting, which binds both trains."""

from msgspec.structs import replace

from orderlink import order as wire
from orderlink import standing
from trainorder.control.refusal import Refusal
from trainorder.control.requests import OrderRequest
from trainorder.core.records import Medium, Order, Train
from trainorder.core.state import State
from trainorder.network.model import Kind, Location, RoadKind
from trainorder.particulars.parts import Cross, Meeting

_INSIDE = (standing.CLEAR, standing.WITHIN_LIMITS, standing.OVER_LENGTH)
_ON_A_ROAD = (wire.CLEARANCE_POINT, wire.SHUNT_LIMIT)


def stands_inside(train: Train, location: str) -> bool:
    return bool(train.position and train.position.location == location and train.position.how in _INSIDE)


def awaited(train: Train) -> Meeting | None:
    """Return the meeting that must be complete before the train leaves where it stands."""
    # A train that moves without authority loses its position, and must not lose its cross with it.
    roads = [piece.location for piece in train.occupies if piece.kind == "road"]
    return next((meeting for meeting in train.meetings if meeting.location in roads), None)


def arrange(state: State, order: Order, request: OrderRequest) -> Order:
    """Return a through order with its cross, if it names one or ends at one that is arranged."""
    train, end = state.trains[order.train], state.network.locations[order.route[-1]]
    for meeting in train.meetings:
        enters = any(entry.location == meeting.location for entry in order.entries)
        if enters and meeting.location != end.name:
            raise _beyond(train.number, meeting.train, meeting.location, end.name)
    _check_those_on_the_way(state, train, order)
    arranged = next((meeting for meeting in train.meetings if meeting.location == end.name), None)
    if order.limit == wire.AT_KM or not (request.cross_train or arranged):
        return order
    other = state.train(request.cross_train or (arranged.train if arranged else ""))
    _check_place(state, train, other, end, request.cross_at)
    for one, two in ((train, other), (other, train)):
        if rival := next((m for m in one.meetings if m.location == end.name and m.train != two.number), None):
            raise Refusal(
                "TO-15",
                f"Train {one.number} is already to cross train {rival.train} at {end.name}. Complete that cross first.",
            )
    _check_room(state, train, order, other, end)
    theirs = _order_to(state, other, end.name)
    goes_in = order.limit in _ON_A_ROAD
    told_second = theirs and theirs.cross and theirs.cross.second
    second = (
        stands_inside(other, end.name)
        or bool(theirs and theirs.limit in _ON_A_ROAD)
        or not (goes_in or told_second)
    )
    passes = request.passes or bool(arranged and arranged.passes)
    return replace(order, cross=Cross(other.number, other.locomotive, second, passes))


def record(state: State, order: Order) -> None:
    """Bind both trains to the cross in a new order."""
    if order.cross is None:
        return
    place = order.route[-1]
    for one, two in ((order.train, order.cross.train), (order.cross.train, order.train)):
        train, other = state.trains[one], state.trains[two]
        old = next((meeting for meeting in train.meetings if meeting.location == place), None)
        if old is None or one == order.train:
            met = stands_inside(other, place) or bool(old and old.met)
            new = Meeting(order.number, place, two, other.locomotive, order.cross.passes, met)
            state.put(replace(train, meetings=(*_without(train, old), new)))


def arrived(state: State, train: Train) -> None:
    """Note that a train now stands where it does."""
    meeting = awaited(train)
    other = state.trains.get(meeting.train) if meeting else None
    if meeting and other:
        mine = (meeting.location, train.number)
        meetings = tuple(replace(m, met=True) if (m.location, m.train) == mine else m for m in other.meetings)
        state.put(replace(other, meetings=meetings))


def complete(state: State, train: Train, locomotive: str) -> None:
    """Take the number that the driver has read from the other train's lead locomotive."""
    meeting = awaited(train)
    if meeting is None:
        raise Refusal(
            "TO-15", f"Train {train.number} does not stand where it is to cross. Fulfil its order first."
        )
    if locomotive != meeting.locomotive:
        raise Refusal(
            "TO-15",
            f"Loco {locomotive} does not lead train {meeting.train}, which train {train.number} is to cross at "
            f"{meeting.location}. It must wait.",
        )
    if not meeting.met:
        raise Refusal(
            "TO-16",
            f"Train {meeting.train} has not reported standing at {meeting.location}, so train {train.number} "
            "has not crossed it. Take that report first.",
        )
    state.put(replace(train, meetings=_without(train, meeting)))
    state.note(
        f"Train {train.number} has crossed train {meeting.train}, loco {locomotive}, at {meeting.location}."
    )


def call_off(state: State, train: Train) -> None:
    if not train.meetings:
        raise Refusal("TO-15", f"Train {train.number} is to cross no train.")
    for meeting in train.meetings:
        if other := state.trains.get(meeting.train):
            kept = tuple(
                m for m in other.meetings if (m.location, m.train) != (meeting.location, train.number)
            )
            state.put(replace(other, meetings=kept))
        state.note(
            f"The cross of trains {train.number} and {meeting.train} at {meeting.location} is called off."
        )
    state.put(replace(train, meetings=()))


def check_not_waiting(state: State, order: Order) -> None:
    """A unit holds an order back until the cross is complete. Paper cannot, so control does."""
    for meeting in state.trains[order.train].meetings if order.medium is Medium.VOICE else ():
        if meeting.location == order.route[0] != order.route[-1]:
            raise Refusal(
                "TO-15",
                f"Train {order.train} gets no voice order from {meeting.location} until it has crossed train "
                f"{meeting.train}. Ask for that train's loco number, then: crossed {order.train} loco NUMBER.",
            )


def _without(train: Train, meeting: Meeting | None) -> tuple[Meeting, ...]:
    return tuple(other for other in train.meetings if other is not meeting)


def _order_to(state: State, train: Train, location: str) -> Order | None:
    return next((order for order in state.orders_of(train) if order.route[-1] == location), None)


def _beyond(train: str, other: str, place: str, end: str) -> Refusal:
    return Refusal(
        "TO-03",
        f"Train {train} is to cross train {other} at {place}, so its order must end there, and not at {end}. "
        f"If the cross is off, first type: uncross {train}.",
    )


def _check_place(state: State, train: Train, other: Train, end: Location, named: str | None) -> None:
    if other is train:
        raise Refusal("TO-04", f"Train {other.number} cannot cross itself. Name the other train.")
    if not other.locomotive:
        raise Refusal(
            "TO-15",
            f"Train {other.number} has no locomotive by which to know it. Name no cross, or sign it on.",
        )
    if named and (place := state.network.find(named)) is not end:
        raise _beyond(train.number, other.number, place.name, end.name)
    if end.kind not in (Kind.CROSSING, Kind.SIDING):
        raise Refusal(
            "TO-15",
            f"Trains {train.number} and {other.number} cannot cross at {end.name}, a {end.kind.word} location. "
            "Choose a crossing or siding location.",
        )
    for order in state.orders_of(other):
        if end.name in order.route_ahead[:-1] and any(
            piece.location == end.name and piece.kind == "road" for piece in order.blocks
        ):
            raise Refusal(
                "TO-03",
                f"Train {other.number} holds {order.title}, which runs beyond {end.name}. Cancel it, or "
                "cross elsewhere.",
            )


def _fits(train: Train, place: Location, road: int) -> bool:
    """Whether it can stand between clearance points, or clear of the main line."""
    off_main = place.kind is Kind.CROSSING or place.roads[road].kind is not RoadKind.MAIN
    return off_main and train.length_m <= place.roads[road].length_m


def _roads_for(train: Train, order: Order | None, place: Location) -> list[int]:
    if order and order.limit in _ON_A_ROAD:
        return [order.road]
    if train.position and stands_inside(train, place.name):
        return [train.position.road]
    return list(range(len(place.roads)))


def _check_room(state: State, train: Train, order: Order, other: Train, place: Location) -> None:
    theirs = _roads_for(other, _order_to(state, other, place.name), place)
    for mine in _roads_for(train, order, place):
        if any(road != mine and (_fits(train, place, mine) or _fits(other, place, road)) for road in theirs):
            return
    roads = ", ".join(f"{road.name} {road.length_m} m" for road in place.roads)
    raise Refusal(
        "TO-15",
        f"Trains {train.number} ({train.length_m} m) and {other.number} ({other.length_m} m) need different roads at "
        f"{place.name}, and one must stand clear ({roads}). Choose another road or location.",
    )


def _check_those_on_the_way(state: State, train: Train, order: Order) -> None:
    """To enter a yard where another train stands is to cross or pass it, whether or not the order says so."""
    for entry in order.entries:
        place = state.network.locations[entry.location]
        # Any other order here needs the main line, so `conflicts` refuses it if a train is there.
        to_loop = place.name == order.route[-1] and place.roads[order.road].kind is RoadKind.LOOP
        for road in range(len(place.roads)):
            for other in state.holders(place.road(road)):
                if not isinstance(other, Train) or other is train or not other.position or other.signed_off:
                    continue
                if other.number == order.meets:
                    continue
                if (theirs := state.order_of(other)) and theirs.is_shunt:
                    continue  # TO-18 has this
                if place.kind is Kind.JUNCTION and road:
                    raise Refusal(
                        "TO-15",
                        f"Train {other.number} stands in {place.road(road)}, and trains do not cross at a junction. "
                        f"Give it a Shunt Order, so that train {train.number} can ask for the supplementary code.",
                    )
                on_main = other.position.how != standing.CLEAR or (to_loop and not road)
                if place.kind is Kind.SIDING and on_main and order.road:
                    raise Refusal(
                        "TO-16",
                        f"Train {other.number} is not clear of the main line at {place.name}, so train "
                        f"{train.number} can go only to the YARD LIMIT sign.",
                    )
                if (
                    place.name == order.route[-1]
                    and road != order.road
                    and other.position.how != standing.CLEAR
                ):
                    _check_room(state, train, order, other, place)
