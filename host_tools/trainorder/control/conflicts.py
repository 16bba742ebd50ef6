"""The one check that keeps trains apart (TO-01), and its one exception (TO-18)."""

from collections.abc import Iterable

from msgspec.structs import replace

from trainorder.control import lifecycle, supplementary
from trainorder.control.records import Order, Train
from trainorder.control.refusal import Refusal
from trainorder.control.state import State, train_of
from trainorder.network.model import Piece

STRAY = "stray"  # begins the subject of an alarm about an order that a unit holds and control does not


def first_conflict(
    state: State, train: str, pieces: Iterable[Piece], shared_with: Order | None = None
) -> tuple[Piece, Train | Order] | None:
    """Return the first piece that another train holds, and how. `shared_with` is a Shunt Order."""
    shared = shared_with.steps[-1].releases if shared_with else ()
    for piece in pieces:
        for holder in state.holders(piece):
            excused = shared_with and train_of(holder) == shared_with.train and piece in shared
            if train_of(holder) != train and not excused:
                return piece, holder
    return None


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
        if order := state.order_of(state.trains[number]):
            lifecycle.advance(state, order, lifecycle.Event.WITHDRAW)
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
    if found := first_conflict(state, order.train, order.blocks, shunt):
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
                if isinstance(other, Order) and other is not shunt and approach in other.entries:
                    raise Refusal(
                        "TO-16",
                        f"Train {other.train} is to enter {place.name} on {other.title}. Until it stands "
                        f"there or has left, train {order.train} can go only to the YARD LIMIT sign.",
                    )
