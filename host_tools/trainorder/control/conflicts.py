"""The one check that keeps trains apart (TO-01), and its exceptions: TO-18, and a section with a failed train in it."""

from collections.abc import Iterable
from itertools import pairwise

from msgspec.structs import replace

from orderlink import standing
from trainorder.control import lifecycle, supplementary
from trainorder.control.footprint import extent
from trainorder.control.records import Order, OrderState, Train, Unit
from trainorder.control.refusal import Refusal
from trainorder.control.state import State, train_of
from trainorder.network.model import Piece, section

STRAY = "stray"  # begins the subject of an alarm about an order that a unit holds and control does not


def stray_subject(unit: Unit, number: int) -> str:
    return f"{STRAY} {number} unit {unit.address}"


def first_conflict(
    state: State,
    train: str,
    pieces: Iterable[Piece],
    shared_with: Order | None = None,
    order: Order | None = None,
) -> tuple[Piece, Train | Order] | None:
    """Return the first piece that another train holds, and how. `shared_with` is a Shunt Order.

    `order` is the authority for these pieces, if they have one.
    """
    shared = shared_with.steps[-1].releases if shared_with else ()
    for piece in pieces:
        for holder in state.holders(piece):
            excused = shared_with and train_of(holder) == shared_with.train and piece in shared
            if (
                train_of(holder) != train
                and not excused
                and not (order and _stops_short(state, order, holder, piece))
            ):
                return piece, holder
    return None


def _stops_short(state: State, order: Order, holder: Train | Order, piece: Piece) -> bool:
    """Whether an order's part of a section ends at, or leads away from, a train that stands in it with no order."""
    at = holder.position if isinstance(holder, Train) and not holder.order and not holder.fouls else None
    if at is None or at.how != standing.IN_SECTION or piece != section(at.location, at.came_from):
        return False
    assert isinstance(holder, Train)
    one, other = next((pair for pair in pairwise(order.route) if section(*pair) == piece), ("", ""))
    if not one:
        return False
    ends = [
        state.network.locations[here].legs[there].centre_m for here, there in ((one, other), (other, one))
    ]
    if order.from_km_m is not None and one == order.route[0]:
        ends[0] = order.from_km_m
    if order.to_km_m is not None and other == order.route[-1]:
        ends[1] = order.to_km_m
    low_m, high_m = extent(state.network, at, holder.length_m)
    return max(ends) <= low_m or high_m <= min(ends)


def held_by(piece: Piece, holder: Train | Order) -> str:
    if isinstance(holder, Train):
        return f"{piece} is occupied by train {holder.number}"
    return f"{piece} is blocked for train {holder.train} by {holder.title}"


def found_foul(state: State, train: str, pieces: list[Piece]) -> None:
    """Act on word that a train stands on this track: no offer over it, or permit near it, may stand."""
    clashes: dict[str, str] = {}
    for piece in pieces:
        for holder in state.holders(piece):
            if train_of(holder) != train:
                clashes.setdefault(train_of(holder), held_by(piece, holder))
    for number in clashes:
        state.put(replace(state.trains[number], permit=None))
        for order in state.orders_of(state.trains[number]):
            if order.state is OrderState.OFFERED:
                lifecycle.withdraw(state, order)
    if clashes:
        text = f"Train {train} stands foul: {'; '.join(clashes.values())}. Call the crews, and stop any that is moving."
        state.alarm(supplementary.foul_subject(train), "TO-01", text)


def clear(state: State, order: Order) -> Order:
    """Return the order as it may be issued, or refuse it."""
    for alarm in state.alarms.values():
        if alarm.subject.startswith(STRAY):
            raise Refusal(
                "TO-01",
                f"A unit held an order that control has no record of, so no track is known to be clear "
                f"for train {order.train}. Find and stop that train, then acknowledge alarm {alarm.number}.",
            )
    shunt = supplementary.permitted_shunt(state, order)
    if found := first_conflict(state, order.train, order.blocks, shunt, order):
        piece, holder = found
        other = state.order_of(state.trains[train_of(holder)])
        if (
            not order.is_shunt
            and other
            and other.has_supplementary_code
            and piece in other.steps[-1].releases
        ):
            raise supplementary.needed(order, other)
        raise Refusal(
            "TO-01",
            f"No order for train {order.train}: {held_by(piece, holder)}. "
            "Choose a limit or road short of it, or wait until it is released.",
        )
    _check_one_at_a_time(state, order, shunt)
    return replace(order, passes=shunt.train, passes_order=shunt.number) if shunt else order


def _check_one_at_a_time(state: State, order: Order, shunt: Order | None) -> None:
    """Separate roads are not enough: a train that overran its clearance point would foul the other."""
    for entry in order.entries:
        place = state.network.locations[entry.location]
        for approach in map(place.approach, place.legs):
            for other in state.holders(approach):
                if (
                    isinstance(other, Order)
                    and other is not shunt
                    and other.train != order.train
                    and approach in other.entries
                ):
                    raise Refusal(
                        "TO-16",
                        f"Train {other.train} is to enter {place.name} on {other.title}. Until it stands "
                        f"there or has left, train {order.train} can go only to the YARD LIMIT sign.",
                    )
