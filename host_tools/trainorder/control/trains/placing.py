"""The officer's record of where a train stands."""

from collections.abc import Collection

from msgspec.structs import replace

from orderlink import standing
from orderlink.table import SIGN_MARK
from trainorder.control import crossing, fouling, restrictions, whereabouts
from trainorder.control.degraded import continuity
from trainorder.control.positions import describe
from trainorder.control.refusal import Refusal
from trainorder.core.grounds import Basis, Reason, Why
from trainorder.core.occupancy import along_m, footprint
from trainorder.core.records import Order, Position, Train
from trainorder.core.state import State
from trainorder.errors import UserError
from trainorder.network.model import Kind, Location, Network, Piece, RoadKind
from trainorder.network.posts import Km
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.particulars.parts import Berth


def place(state: State, train: Train, position: Position) -> None:
    """Record where the crew says that a train stands."""
    require_no_order(state, train, "be placed")
    if train.within:
        raise Refusal(
            "TOA-09",
            f"Train {train.number} may still move inside TOA {train.within}. Its driver must give that up on the "
            f"unit. If that is by voice, type: toa stopped {train.number}.",
        )
    whereabouts.check_position(state, train, position)
    network, where = state.network, describe(state.network, position)
    stated = footprint(network, position, train.length_m, train.track, doubt=False)
    if _needs_an_order(train, position, stated):
        # It is a fact, or it is a slip. Holding both places is right either way.
        text = (
            f"Train {train.number} is said to stand at {where}, and had no authority to leave "
            f"{network.outline(train.track)}. Both are held. Confirm with its crew, and place it again. "
            "Another train must sign on with another number."
        )
        state.alarm(Subject(Trouble.MOVED, train.number), "TO-01", text)
        fouling.lose_train(state, train.number, footprint(network, position, train.length_m, train.track))
        return
    if (train.may_place and not train.roams) or train.astray or not train.track:
        pieces = tuple(footprint(network, position, train.length_m, train.track))
    else:
        pieces = left_on(network, position, train.length_m, train.track)
    may_place = (train.may_place or not train.occupies) and not train.roams
    stand(state, replace(train, may_place=may_place), position, pieces)
    state.reasons.append(Reason(Why.PLACED, train.number))
    whereabouts.check_clear(state, train.number, train.track)
    state.note(f"Train {train.number} stands at {where}, by the crew's report.")


def _needs_an_order(train: Train, position: Position, stated: list[Piece]) -> bool:
    """Whether a train cannot be there without having moved, when it had no authority to."""
    if train.astray:
        return False
    if train.roams:
        return not (stated and set(stated) <= set(train.track))
    if train.may_place or not train.occupies:
        return False
    if train.position:
        return position != train.position
    roads = [
        piece for piece in train.occupies if piece.kind == "road"
    ]  # which way it overhangs may be in doubt
    return set(stated).isdisjoint(roads or train.occupies)


def stand(state: State, train: Train, position: Position, pieces: tuple[Piece, ...]) -> None:
    """Record that a train stands here, and is nowhere else."""
    if position != train.position or train.astray:
        train = replace(train, berth=Berth())
    train = replace(train, position=position, occupies=pieces, permit=None, word_utc_s=state.utc_s)
    train = replace(train, mishap=position if position == train.mishap else None)
    state.put(replace(train, fouls=(), astray=False, within=None, roams=()))
    restrictions.excuse(state, train.number)
    crossing.arrived(state, state.trains[train.number])
    continuity.placed(state, train.number)


def sharing(state: State, train: Train, at: Position) -> list[Train]:
    """Return the other trains that stand on a road."""
    holders = state.holders(state.network.locations[at.location].road(at.road))
    return [each for each in holders if isinstance(each, Train) and each.number != train.number]


def room_m(state: State, train: Train, at: Position) -> int:
    """Return how much of a road is left for a train by the others that stand there."""
    taken_m = sum(each.length_m for each in sharing(state, train, at))
    return max(0, state.network.locations[at.location].roads[at.road].length_m - taken_m)


def beside_others(state: State, train: Train, at: Position) -> Position:
    """Return how a train stands after shunting. It is not clear on a road where others leave it too little room."""
    if at.how != standing.CLEAR or train.length_m <= (left_m := room_m(state, train, at)):
        return at
    place = state.network.locations[at.location]
    if place.roads[at.road].kind is RoadKind.SIDING:
        raise Refusal(
            "TO-14",
            f"Train {train.number} is {train.length_m} m long, and {place.road(at.road)} has room for {left_m} m. "
            "Confirm where it stands.",
        )
    return replace(at, how=standing.WITHIN_LIMITS)


def left_on(
    network: Network, position: Position, length_m: int, held: Collection[Piece]
) -> tuple[Piece, ...]:
    """Return the track under a train that has come to a stand. Its doubt keeps what it held, and adds nothing."""
    stated = footprint(network, position, length_m, held, doubt=False)
    return tuple(
        piece for piece in footprint(network, position, length_m, held) if piece in held or piece in stated
    )


def position_in_section(state: State, km: Km, ahead: Location, behind: Location) -> Position:
    """The front may be anywhere from the far sign of one location to the far sign of the other."""
    if ahead.name in behind.legs:
        network, line = state.network, behind.legs[ahead.name].line
        apart_m = along_m(state.network, behind.name, ahead.name, ahead.legs[behind.name].centre_m)
        back_m, on_m = (
            one.marks_m[1 - one.legs[other.name].end][SIGN_MARK]
            for one, other in ((behind, ahead), (ahead, behind))
        )
        figure, posts = network.meant(km), network.posts.get(line)
        places = [
            km_m
            for km_m in (posts.named(figure) if posts else network.places(line, figure))
            if -back_m <= along_m(network, behind.name, ahead.name, km_m) <= apart_m + on_m
        ]
        if len(places) > 1:
            places = [km_m for km_m in places if km_m in network.places(line, figure)] or places
        if len(places) > 1:
            raise UserError(network.which(line, figure, places))
        if places:
            return Position(ahead.name, standing.IN_SECTION, 0, behind.name, places[0])
        if posts and posts.passes_over(figure):
            raise UserError(network.why_not(line, figure))
    raise UserError(
        f"That kilometrage is not in a section between {behind.name} and {ahead.name}, or in their yards."
    )


def position_at(state: State, train: Train, at: Location, road: str | None, side: str | None) -> Position:
    """Return how a train stands at a location. `road` None with a `side` is the YARD LIMIT sign."""
    if not at.kind.has_yard:
        if road or side:
            raise UserError(f"{at.name} is a {at.kind.word} location. Name no road or side there.")
        return Position(at.name, standing.PAST_END)
    sides = " or ".join(at.legs)
    came_from = state.network.find(side).name if side else ""
    if came_from and came_from not in at.legs:
        raise UserError(f"{came_from} is not next to {at.name}. A train there comes from {sides}.")
    if road is None:
        if not came_from:
            roads = ", ".join(road.name for road in at.roads)
            raise UserError(f"Say where at {at.name}: a road ({roads}), or the yard limit from {sides}.")
        return Position(at.name, standing.AT_YARD_LIMIT, 0, came_from)
    index = at.road_named(road)
    if train.length_m <= at.roads[index].length_m:
        return Position(at.name, standing.CLEAR, index)
    if at.roads[index].kind is RoadKind.SIDING or not came_from:
        remedy = "Choose another road" if came_from else f"Say which end it overhangs, with: from {sides}"
        raise Refusal(
            "TO-14",
            f"Train {train.number} is {train.length_m} m long, and {at.road(index)} holds "
            f"{at.roads[index].length_m} m. {remedy}.",
        )
    inside = at.kind is Kind.SIDING and train.length_m <= at.shunt_length_m
    if inside:
        return Position(at.name, standing.WITHIN_LIMITS, index)
    return Position(at.name, standing.OVER_LENGTH, index, came_from)


def within_limits(train: Train, at: Location, road: int) -> Position:
    """Return the position of a train that may foul the points at both ends."""
    if train.length_m > at.shunt_length_m or at.roads[road].kind is RoadKind.SIDING:
        raise Refusal(
            "TO-14",
            f"Train {train.number}, {train.length_m} m long, cannot stand on {at.road(road)} within shunting limits "
            f"that are {at.shunt_length_m} m apart. Name the main line or a loop, or the end that it overhangs.",
        )
    return Position(at.name, standing.WITHIN_LIMITS, road)


def require_none_beside(state: State, verb: str, *trains: Train) -> None:
    """An order that shares a standing train's track names that train, which must stay as it is until then."""
    numbers = [train.number for train in trains]
    for train in trains:
        for order in (each for piece in train.occupies for each in state.holders(piece)):
            if not isinstance(order, Order) or order.train in numbers:
                continue
            bases = {each.basis for each in order.licences if each.party == train.number}
            if Basis.PORTION in bases or (Basis.ASSISTS in bases and not train.mishap and order.is_shunt):
                raise Refusal(
                    "TO-01",
                    f"Train {train.number} cannot {verb} while train {order.train} shares its track on "
                    f"{order.title}. Wait until that track is released.",
                )


def require_no_order(state: State, train: Train, verb: str) -> None:
    if order := state.order_of(train):
        raise Refusal(
            "TO-01", f"Train {train.number} cannot {verb} while it has {order.title} ({order.state})."
        )
