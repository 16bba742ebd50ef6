"""Checking what is said of a train against its GPS fix (TO-29). A fix can refuse, and never frees track."""

from collections.abc import Collection, Iterable

from orderlink import order as wire
from orderlink import standing
from orderlink.course import Course, kilometrage_m
from orderlink.table import SHUNT_MARK, SIGN_MARK
from trainorder.control import positions
from trainorder.control.refusal import Refusal
from trainorder.core import fixes, gate
from trainorder.core.occupancy import DOUBT_M, FIX_M, Stretch, lie, under
from trainorder.core.records import Order, OrderState, Position, Sighting, Step, Train
from trainorder.core.state import State
from trainorder.network.model import Piece, RoadKind
from trainorder.particulars.parts import Datum


class Contradicted(Refusal):
    def __init__(self, state: State, fix: Sighting, claim: str, rule: str = "TO-29") -> None:
        super().__init__(
            rule,
            f"Train {fix.party} cannot be {claim}: {max(0, state.utc_s - fix.utc_s)} s ago GPS had it at "
            f"{describe(state, fix)}. Confirm with the crew.",
        )
        self.fix = fix


def describe(state: State, fix: Sighting) -> str:
    metres = max(0, kilometrage_m(state.table, spot(state, fix)))
    motion = f"at {fix.kmh} km/h" if fix.kmh else "standing"
    return f"km {state.network.km(metres)}, between {fix.one} and {fix.other}, {motion}"


def spot(state: State, fix: Sighting | Datum) -> tuple[int, int, int]:
    return state.network.index[fix.one], state.network.index[fix.other], fix.along_m


def along_order(state: State, order: Order, fix: Sighting) -> tuple[Course, int | None]:
    course = fixes.course_of(state, order)
    return course, course.locate(spot(state, fix))


def check_stopped(state: State, train: Train, rule: str) -> None:
    if (fix := fixes.fresh(state, train.number)) and fix.kmh:
        raise Refusal(
            rule, f"Train {train.number} is moving: GPS has it at {describe(state, fix)}. It must stop first."
        )


def check_position(
    state: State, train: Train, position: Position, rule: str = "TO-29", order: Order | None = None
) -> None:
    """Refuse a place where the train cannot now stand. `order` is the one that it is said to have come on."""
    fix = fixes.fresh(state, train.number)
    if fix and not bears_out(state, train, position, fix, fixes.doubt_m(state, fix), order):
        raise Contradicted(state, fix, f"at {positions.describe(state.network, position)}", rule)


def bears_out(
    state: State, train: Train, position: Position, fix: Sighting, doubt_m: int, order: Order | None = None
) -> bool:
    """Whether a train whose front is within `doubt_m` of a fix can stand so."""
    network, length_m = state.network, train.length_m
    place = network.locations[position.location]
    if position.how == standing.PAST_END:
        is_near = place.name in (fix.one, fix.other)
        return is_near and fixes.may_lie(state, train, order, fix, doubt_m, (), lambda under: not under)
    one, other, low_m, high_m = stretch = lie(network, position, length_m)
    front_m = fixes.course(state, (one, other)).locate(spot(state, fix))
    if position == train.position and is_coupled(train):
        short_m, _ = DOUBT_M[standing.IN_SECTION]  # that its assistant may have stopped short
        ranges = [(low_m - short_m, high_m + short_m)]
    elif position.how in DOUBT_M:
        short_m, beyond_m = DOUBT_M[position.how]
        ranges = [(high_m - short_m + FIX_M, high_m + max(0, beyond_m - FIX_M))]
    elif place.roads[position.road].kind is RoadKind.SIDING:
        ranges = [(low_m, high_m)]
    elif order and fixes.faces_forward(state, order) and place.name in order.route:
        course, front_m = along_order(state, order, fix)
        low_m, high_m = fixes.ends_on(state, course, stretch)
        ranges = [(low_m + length_m, high_m)]
    else:
        ranges = [(low_m + length_m, high_m), (low_m, high_m - length_m)]
    return front_m is not None and any(
        low_m - doubt_m <= front_m <= high_m + doubt_m for low_m, high_m in ranges
    )


def is_coupled(train: Train) -> bool:
    """Whether a train may have been made up anew where it stands, so that its antenna may be anywhere along it."""
    return train.berth.is_remade or (train.mishap is not None and train.mishap == train.position)


def check_step(state: State, train: Train, order: Order, step: Step, by_voice: bool) -> None:
    """Refuse a departure or an arrival that the train cannot yet have made. Either may be reported late."""
    fix = fixes.fresh(state, train.number)
    if fix is None or order.is_shunt or is_on_next_order(state, train, by_voice):
        return
    course, front_m = along_order(state, order, fix)
    place, departs = state.network.index[step.location], step.kind == wire.DEPART
    mark_m = max(course.span(place, SIGN_MARK)) if departs else min(course.span(place, SHUNT_MARK))
    if front_m is not None and front_m + fixes.doubt_m(state, fix) < mark_m + train.length_m:
        raise Contradicted(state, fix, f"{'clear of' if departs else 'at'} {step.location}")


def check_clear(state: State, number: str, before: Iterable[Piece], rule: str = "TO-29") -> None:
    """Refuse the event in hand if it frees any of this track from under a train's fix."""
    freed = {piece for piece in before if not state.holds(number, piece)}
    if freed and (fix := fixes.fresh(state, number)) and gate.is_still_on(state, number, freed):
        raise Contradicted(state, fix, f"clear of {state.network.outline(sorted(freed))}", rule)


def is_on_next_order(state: State, train: Train, by_voice: bool) -> bool:
    """If so, its reports may be late, and it has run on or back over track that stays blocked for it.

    A fix on the way back looks like one on the way out. A unit has checked its own report, and a crew has not.
    """
    fix, (present, *onward) = fixes.fresh(state, train.number), state.orders_of(train)
    if fix is None:
        return False
    front = set(under(state.network, Stretch(fix.one, fix.other, fix.along_m, fix.along_m)))
    return any(
        order.state is OrderState.IN_EFFECT
        and ({fix.one, fix.other} <= set(order.route) or not front.isdisjoint(order.blocks))
        and not (by_voice and {present.came_from, *present.route[:-1]}.intersection(order.route))
        for order in onward
    )


def check_none_unplaced(state: State, pieces: Collection[Piece], rule: str, whose: str) -> None:
    """A train that has signed on in a yard holds no track until it is placed, but its fix says that it is there."""
    for party in state.sightings:
        train = state.trains.get(party) if isinstance(party, str) else None
        if (
            train
            and not (train.position or train.order or train.track)
            and (fix := fixes.fresh(state, party))
        ):
            near = (
                piece
                for body in fixes.bodies(state, train, None, fix)
                for piece in under(state.network, body)
            )
            if piece := next((piece for piece in near if piece in pieces), None):
                raise Refusal(
                    rule,
                    f"Train {party} has not been placed, and may be on {piece}, which {whose} needs. GPS has it at "
                    f"{describe(state, fix)}. Place it first.",
                    pieces=(piece,),
                )
