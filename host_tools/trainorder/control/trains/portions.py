"""Dividing a train at a location, and joining two there (TO-01, TO-06, TO-14).

Each is one event, in which all the track that was held stays held for one portion or the other.
"""

from contextlib import suppress
from typing import NoReturn

from msgspec.structs import replace

from orderlink import fields, standing
from trainorder.control import crossing, whereabouts
from trainorder.control.positions import describe
from trainorder.control.refusal import Refusal
from trainorder.control.trains import brakes, placing, signing
from trainorder.core import fixes
from trainorder.core.grounds import Basis, Licence, Reason, Why
from trainorder.core.occupancy import DOUBT_M, kilometrage_at, lie
from trainorder.core.records import Order, OrderState, Position, Train
from trainorder.core.state import State
from trainorder.errors import UserError
from trainorder.network.model import DOWN, Kind, Location, RoadKind
from trainorder.particulars.parts import Berth

COUPLING_M = 250  # the most that may seem to lie between two trains that are coupled
_ON_A_ROAD = (standing.CLEAR, standing.WITHIN_LIMITS, standing.OVER_LENGTH)


def divide(
    state: State, train: Train, number: str, length_m: int | None, side: str | None, road: str | None
) -> None:
    """Make a train of part of another. It stands on the `side` of a neighbour, or has been shunted to a `road`."""
    order = _shunting(state, train, "divide")
    placing.require_none_beside(state, "divide", train)
    portion = _portion(state, train, number, length_m)
    whole_m = train.length_m + train.berth.shed_m
    if portion.length_m >= whole_m:
        raise Refusal(
            "TO-04",
            f"Train {train.number} is {whole_m} m long, and cannot leave {portion.length_m} m. Check both.",
        )
    rest = replace(train, length_m=min(train.length_m, whole_m - portion.length_m))
    berth = Berth(shed_m=whole_m - portion.length_m - rest.length_m, is_remade=True)
    rest, portion = replace(rest, berth=berth), replace(portion, berth=Berth(is_remade=True))
    if order:
        portion = _left_on_road(state, order, portion, side, road)
    else:
        rest, portion = _parted(state, train, rest, portion, side, road)
    assert portion.position
    _check_stopped(state, train)
    whereabouts.check_stopped(state, portion, "TO-01")
    for each in (rest, portion):
        if each.position and not each.order:
            whereabouts.check_position(state, each, each.position)
    if order:
        state.put(replace(order, licences=(*order.licences, Licence(Basis.PORTION, number))))
    elif not train.berth.rank and rest.berth.rank:
        state.count("divisions")
    for each in (rest, portion):
        percent = brakes.carried_over(train, each)
        state.put(replace(each, brake_percent=percent, may_place=False, permit=None, word_utc_s=state.utc_s))
    state.reasons.append(Reason(Why.SUCCEEDED, train.number, number))
    state.note(
        f"Train {train.number} is divided, and is now {rest.length_m} m long. Train {number}, {portion.length_m} m, "
        f"stands at {describe(state.network, portion.position)}."
    )


def place_or_divide(state: State, train: Train, position: Position) -> None:
    """A new train that is placed on the road of one that has signed on shorter is what that one left behind it."""
    if position.how in _ON_A_ROAD and not train.track:
        for other in placing.sharing(state, train, position):
            if train.length_m <= other.berth.shed_m and other.berth.rear_end is not None and not other.order:
                with suppress(Refusal):  # where it stands is a fact, and is then recorded as any other
                    return divide(state, other, train.number, None, None, None)
    return placing.place(state, train, position)


def _shunting(state: State, train: Train, verb: str) -> Order | None:
    """Return the Shunt Order on which a train is working, once it is known to have no other authority."""
    order = state.order_of(train)
    if order and not (order.is_shunt and order.state is OrderState.IN_EFFECT and not order.cancel):
        placing.require_no_order(state, train, verb)
    if train.astray or train.roams or not (order or train.position):
        raise Refusal("TO-01", f"Train {train.number} has no confirmed position. Ask the crew, and place it.")
    if meeting := crossing.awaited(train):
        raise Refusal(
            "TO-15",
            f"Train {train.number} cannot {verb} until it has crossed train {meeting.train}. Complete that cross, "
            f"or type: uncross {train.number}.",
        )
    return order


def _portion(state: State, train: Train, number: str, length_m: int | None) -> Train:
    """Until a crew signs on, it is a train that has signed off, with no lead locomotive."""
    known = state.trains.get(number)
    if known is None:
        if length_m is None:
            raise UserError(f"Train {number} has not signed on, so say how long it is, with: length METRES.")
        return Train(number, "", length_m, None)
    if known is train or known.position or known.track or known.order or known.astray:
        raise Refusal("TO-04", f"Train {number} is already on the railway. Give the portion another number.")
    if length_m not in (None, known.length_m):
        raise Refusal(
            "TO-04",
            f"Train {number} has signed on at {known.length_m} m, not {length_m} m. Confirm with its crew.",
        )
    return known


def _left_on_road(state: State, order: Order, portion: Train, side: str | None, road: str | None) -> Train:
    place = state.network.locations[order.route[0]]
    if order.done + 1 < len(order.steps):
        raise Refusal("TO-13", f"Train {order.train} must report its arrival at {place.name} first.")
    if road is None or side:
        names = ", ".join(each.name for each in place.roads)
        raise UserError(
            f"Train {order.train} is shunting, so name only the road of the new portion: {names}."
        )
    at = Position(place.name, standing.CLEAR, place.road_named(road))
    if portion.length_m > (room_m := place.roads[at.road].length_m):
        raise Refusal(
            "TO-14",
            f"Train {portion.number} is {portion.length_m} m long, and {place.road(at.road)} holds "
            f"{room_m} m. Choose another road.",
        )
    if others := [each for each in placing.sharing(state, portion, at) if each.number != order.train]:
        raise Refusal(
            "TO-01", f"Train {others[0].number} stands on {place.road(at.road)}. Choose another road."
        )
    return replace(portion, position=at, occupies=(place.road(at.road),))


def _parted(
    state: State, train: Train, rest: Train, portion: Train, side: str | None, road: str | None
) -> tuple[Train, Train]:
    """Return the two, where the whole train stood."""
    assert train.position
    at, place = train.position, state.network.locations[train.position.location]
    if at.how not in _ON_A_ROAD or place.kind is Kind.BLOCK:
        raise Refusal(
            "TO-06",
            f"Train {train.number} is at {describe(state.network, at)}. A train divides on a road of a crossing, "
            "siding or junction location.",
        )
    if road and place.road_named(road) != at.road:
        raise Refusal(
            "TO-02",
            f"To leave vehicles on another road, train {train.number} needs a Shunt Order at {place.name}.",
        )
    portion = replace(portion, position=at, occupies=train.occupies)
    if place.roads[at.road].kind is RoadKind.SIDING:
        return rest, portion  # the network does not say which end of it leads out, so their order is no use
    rear_end = place.legs[at.came_from].end if at.came_from else train.berth.rear_end
    end = _end_towards(place, train, side, rear_end)
    rank = train.berth.rank or (state.desk.divisions + 1,)
    rest = replace(rest, berth=replace(rest.berth, rank=(*rank, 1 - end), rear_end=rear_end))
    portion = replace(portion, berth=replace(portion.berth, rank=(*rank, end)))
    if at.how != standing.OVER_LENGTH:
        return rest, portion
    if end == rear_end:
        return _overhanging(state, train, rest, portion)
    return _overhanging(state, train, portion, rest)[::-1]


def _end_towards(place: Location, train: Train, side: str | None, rear_end: int | None) -> int:
    sides = " or ".join(place.legs)
    if side is None and rear_end is not None:
        return rear_end
    if side is None:
        raise UserError(
            f"It is not known which way train {train.number} faces. Say on which side the new portion stands, "
            f"with: towards {sides}."
        )
    if side not in place.legs:
        raise UserError(f"{side} is not next to {place.name}. A portion there stands towards {sides}.")
    return place.legs[side].end


def _overhanging(state: State, whole: Train, front: Train, rear: Train) -> tuple[Train, Train]:
    """The front portion stays at the departure end, and the rear one is known by the kilometrage of the cut."""
    assert whole.position
    network, at = state.network, whole.position
    place, (short_m, _) = network.locations[at.location], DOUBT_M[standing.OVER_LENGTH]
    cut_m = lie(network, at, front.length_m + front.berth.shed_m).low_m
    behind = Position(place.name, standing.IN_SECTION, 0, at.came_from)
    behind = replace(behind, km_m=kilometrage_at(network, at.came_from, place.name, cut_m))
    needs_m = front.length_m + front.berth.shed_m + short_m
    if place.kind is not Kind.SIDING and needs_m <= place.roads[at.road].length_m:
        at = Position(place.name, standing.CLEAR, at.road)
    elif place.kind is Kind.SIDING and needs_m <= place.shunt_length_m:
        at = Position(place.name, standing.WITHIN_LIMITS, at.road)
    ahead = placing.left_on(network, at, front.length_m + front.berth.shed_m, whole.occupies)
    under = placing.left_on(network, behind, rear.length_m, whole.occupies)
    left = tuple(piece for piece in whole.occupies if piece in under or piece not in ahead)
    return replace(front, position=at, occupies=ahead), replace(rear, position=behind, occupies=left)


def is_join(state: State, other: Train, train: Train) -> bool:
    """Whether to couple these two is ordinary working at a location, and not help for a failed train."""
    if any((order := state.order_of(each)) and order.is_shunt for each in (other, train)):
        return True
    within = (standing.CLEAR, standing.WITHIN_LIMITS)
    return all(each.position and each.position.how in within and not each.mishap for each in (other, train))


def join(state: State, other: Train, train: Train) -> None:
    """Make one train of two, under the number and lead locomotive of `train`, which may still be shunting."""
    if other is train:
        raise Refusal("TO-01", f"Train {train.number} cannot be coupled to itself. Name the other train.")
    if held := state.order_of(other):
        raise Refusal(
            "TO-01",
            f"Train {other.number} has {held.title}, so its number must go on. Fulfil that first, or type: "
            f"couple {train.number} to {other.number}.",
        )
    if other.locomotive and not train.locomotive:
        raise Refusal(
            "TO-04",
            f"Train {train.number} has no locomotive, so its number cannot go on. "
            f"Type: couple {train.number} to {other.number}.",
        )
    _shunting(state, other, "be coupled")
    check_may_couple(state, other, train)
    order, length_m = _shunting(state, train, "be coupled"), other.length_m + train.length_m
    assert other.position
    at: Position | None = None
    if order and not any(
        each.party == other.number and each.basis is not Basis.CODE for each in order.licences
    ):
        raise Refusal(
            "TO-01", f"{order.title} does not take train {train.number} up to train {other.number}."
        )
    if not order:
        at = _together(state, other, train, length_m)
    place = state.network.locations[other.position.location]
    if length_m > min(fields.MAX_LENGTH_M, place.shunt_length_m) and at is None:
        raise Refusal("TO-14", _too_long(other, train, place))
    _check_fixes(state, other, train)
    berth = Berth(rank=() if order else train.berth.rank or other.berth.rank, is_remade=True)
    occupies = tuple(dict.fromkeys((*train.occupies, *other.occupies)))
    if at:
        occupies = tuple(dict.fromkeys((*occupies, *placing.left_on(state.network, at, length_m, occupies))))
    percent = brakes.carried_over(other, train)
    signing.forget(state, other)
    state.reasons.append(Reason(Why.SUCCEEDED, other.number, train.number))
    train = replace(train, length_m=length_m, position=at, occupies=occupies, berth=berth, permit=None)
    state.put(replace(train, brake_percent=percent, may_place=False, word_utc_s=state.utc_s))
    state.note(
        f"Train {other.number} is coupled to train {train.number}, which is now {length_m} m long."
        + " Its unit must be in the leading cab before it leaves." * bool(train.unit)
    )


def check_may_couple(state: State, other: Train, train: Train) -> None:
    """Refuse to couple two trains that have a third between them, or at work beside them."""
    placing.require_none_beside(state, "be coupled", other, train)
    low, high = sorted((train.berth.rank, other.berth.rank))
    for third in state.trains.values():
        if low[:1] == high[:1] and low < third.berth.rank < high:
            raise Refusal(
                "TO-01", f"Train {third.number} stands between trains {train.number} and {other.number}."
            )


def check_may_join(state: State, train: Train, other: Train, place: Location) -> None:
    """Refuse a Shunt Order up to a train, unless that one stands still there and the two will fit."""
    if other is train:
        raise Refusal("TO-01", f"Train {train.number} cannot join itself. Name the other train.")
    placing.require_no_order(state, other, f"be joined by train {train.number}")
    if other.astray or not (
        other.position and any(piece[:2] == ("road", place.name) for piece in other.occupies)
    ):
        raise Refusal(
            "TO-01", f"Train {other.number} does not stand on a road at {place.name}. Confirm where it is."
        )
    _check_stopped(state, other)
    if train.length_m + other.length_m > min(fields.MAX_LENGTH_M, place.shunt_length_m):
        raise Refusal("TO-06", _too_long(other, train, place))


def _too_long(other: Train, train: Train, place: Location) -> str:
    return (
        f"Trains {train.number} and {other.number} are {train.length_m + other.length_m} m long together, and the "
        f"shunting limits at {place.name} are {place.shunt_length_m} m apart. Join them at a longer location."
    )


def _together(state: State, other: Train, train: Train, length_m: int) -> Position | None:
    """Return how two trains that stand on one road stand as one, if that is within the shunting limits."""
    here, there = train.position, other.position
    assert here and there
    if (here.location, here.road) != (there.location, there.road):
        _refuse_apart(state, other, train)
    place = state.network.locations[here.location]
    road = place.roads[here.road]
    if here.how == there.how == standing.CLEAR and length_m <= road.length_m:
        return here
    if road.kind is RoadKind.SIDING:
        raise Refusal(
            "TO-14", f"{place.road(here.road)} holds {road.length_m} m, not {length_m} m. Check both."
        )
    return replace(here, how=standing.WITHIN_LIMITS) if length_m <= place.shunt_length_m else None


def _refuse_apart(state: State, other: Train, train: Train) -> NoReturn:
    assert train.position and other.position
    raise Refusal(
        "TO-01",
        f"Train {train.number} is not at train {other.number}, which stands at "
        f"{describe(state.network, other.position)}. One needs authority onto the other's road first: "
        f"shunt {train.number} at {other.position.location} join {other.number}.",
    )


def _check_stopped(state: State, train: Train) -> None:
    """A train fulfils only at a stand, so a fix from before then does not say that it is moving."""
    fix = fixes.fresh(state, train.number)
    if fix and (train.order or train.may_place or fix.utc_s >= train.word_utc_s):
        whereabouts.check_stopped(state, train, "TO-01")


def _check_fixes(state: State, other: Train, train: Train) -> None:
    for each in (other, train):
        _check_stopped(state, each)
    mine, theirs = (fixes.fresh(state, each.number) for each in (train, other))
    if mine and theirs:
        at_m = fixes.locate(
            state, fixes.course(state, (mine.one, mine.other)), theirs.one, theirs.other, theirs.along_m
        )
        if at_m is None or abs(at_m - mine.along_m) > train.length_m + other.length_m + COUPLING_M:
            raise whereabouts.Contradicted(state, mine, f"at train {other.number}")


def stands_clear_of(state: State, order: Order, other: Train) -> bool:
    """Whether a train may move on this order beside another portion: it leads away from it, or goes by sight."""
    train = state.trains[order.train]
    if order.is_shunt and order.meets and other.berth.is_remade and not other.locomotive:
        return True  # vehicles that were left on two roads could otherwise never be collected
    if train.order or train.position is None or set(train.occupies).isdisjoint(other.occupies):
        return False
    if order.is_shunt:
        return other.berth.is_remade  # the driver goes by sight, and is told of it
    mine, theirs = train.berth.rank, other.berth.rank
    if not mine or mine[:1] != theirs[:1] or order.route[0] != train.position.location or not order.route[1:]:
        return False
    leaves_by = state.network.locations[order.route[0]].legs[order.route[1]].end
    return mine > theirs if leaves_by == DOWN else mine < theirs
