"""Ending an order before its limit: cancellation (TO-20, TO-21), and lost orders (TO-22, TO-23).

A cancellation needs two facts, in either order: the officer's record of where the train stands, and the driver's
giving the order up, on the unit or by reading out its fulfilment code.
"""

import hmac

from msgspec.structs import replace

from orderlink import codes, standing
from orderlink import order as wire
from trainorder.control import fouling, lifecycle, whereabouts
from trainorder.control.lifecycle import OFFERS, Event
from trainorder.control.positions import describe
from trainorder.control.refusal import Refusal
from trainorder.control.secret import MAX_WRONG_CODES, Secret
from trainorder.control.statements import is_too_old, not_before
from trainorder.control.trains import placing
from trainorder.core import fixes
from trainorder.core.grounds import Reason, Why
from trainorder.core.records import Cancel, Medium, Order, OrderState, Position, Train
from trainorder.core.state import State
from trainorder.errors import UserError
from trainorder.network.model import Kind, Piece
from trainorder.particulars.alarms import Subject, Trouble

_PLACES = (Kind.CROSSING, Kind.SIDING, Kind.BLOCK, Kind.SIGNALLED, Kind.BOUNDARY)


def cancel(state: State, secret: Secret, train: Train, position: Position, code: str | None = None) -> None:
    order = _in_effect(state.order_of(train), train)
    if train.next_order:
        raise Refusal(
            "TO-21",
            f"Train {train.number} has a next order, which starts from this one's limit. Cancel that first.",
        )
    pieces = _check_standing(state, train, order, position)
    _proceed(state, secret, order, Cancel(state.count("cancellations"), position, pieces, state.utc_s), code)


def cancel_next(state: State, secret: Secret, train: Train, stopped: bool, code: str | None = None) -> None:
    order = _in_effect(state.orders.get(train.next_order or 0), train, "next order")
    if _close_to_limit(state, train):
        whereabouts.check_stopped(state, train, "TO-21")
        if not stopped and not fixes.fresh(state, train.number):
            raise Refusal(
                "TO-21",
                f"Train {train.number} may be close to its limit at {order.route[0]}. Have it stop, then add: stopped.",
            )
    if state.orders_of(train)[0].state is not OrderState.IN_EFFECT:
        # It may have set off on this one before the first was given up or lost. Ending that will say where it stands.
        state.put(replace(train, occupies=tuple(dict.fromkeys((*train.occupies, *order.blocks)))))
    _proceed(state, secret, order, Cancel(state.count("cancellations")), code)


def agreed(state: State, order: Order, made_utc_s: int) -> None:
    """End an order whose cancellation the driver agreed to then, unless the train may since have moved."""
    assert order.cancel
    train, position = state.trains[order.train], order.cancel.position
    fix = fixes.fresh(state, train.number)
    if position and (
        is_too_old(state, not_before(state, made_utc_s, order.cancel.utc_s))
        or (fix and not whereabouts.bears_out(state, train, position, fix, fixes.doubt_m(state, fix), order))
    ):
        lifecycle.advance(state, order, Event.GAVE_UP)
    else:
        _end(state, order, order.cancel, Event.CANCEL)


def declined(state: State, train: Train, number: int) -> None:
    for order in state.orders_of(train):
        if order.cancel and order.cancel.number == number:
            state.put(replace(order, cancel=None))
            text = f"Train {train.number} declined the cancellation of {order.title}, which stays in effect."
            state.alarm(Subject(Trouble.DECLINED, serial=order.number), "TO-20", text)


def report_lost(state: State, train: Train) -> None:
    order = state.order_of(train)
    if order is None or order.state in OFFERS:
        raise Refusal(
            "TO-22", f"Train {train.number} has no order in effect to lose. An offer can be withdrawn."
        )
    lifecycle.advance(state, order, Event.REPORTED_LOST)
    moving = "must stop at the next entry-end YARD LIMIT sign"
    state.note(
        f"Train {train.number} {moving if order.done else 'must not depart, or if it has, ' + moving}."
    )


def end_lost(
    state: State, secret: Secret, train: Train, position: Position, code: str, fulfilled: bool
) -> None:
    """End a lost order, and any next order with it. Travel continues on a new one."""
    orders = state.orders_of(train)
    lost = next((order for order in orders if order.state is OrderState.DISPUTED), None)
    if lost is None:
        raise Refusal(
            "TO-23", f"Train {train.number} has no lost order. If it has, first type: lost {train.number}."
        )
    _check_superintendent(state, secret, train, lost, code)
    short = position.how == standing.IN_SECTION and orders[0].to_km_m is None
    if fulfilled and (short or position.location != orders[0].route[-1]):
        raise Refusal(
            "TO-23", f"{orders[0].title.capitalize()} ends at {orders[0].route[-1]}. Cancel it instead."
        )
    pieces = _check_standing(state, train, orders[0], position, any_place=fulfilled)
    state.note(f"The superintendent's code for {lost.title} was given.")
    for order in reversed(orders):
        lifecycle.advance(state, order, Event.REPORTED_LOST)
        first = order is orders[0]
        event = Event.SUPERINTENDENT_FULFILS if fulfilled and first else Event.SUPERINTENDENT_CANCELS
        _end(state, state.orders[order.number], Cancel(0, position, pieces) if first else Cancel(0), event)


def _in_effect(order: Order | None, train: Train, what: str = "order") -> Order:
    if order is None:
        raise UserError(f"Train {train.number} has no {what} to cancel.")
    if order.state is OrderState.DISPUTED:
        raise Refusal(
            "TO-23",
            f"Train {train.number} has lost {order.title}. Only a superintendent's code can end it: "
            f"see show {train.number}.",
        )
    if order.state not in (OrderState.IN_EFFECT, OrderState.GIVEN_UP):
        raise Refusal(
            "TO-20", f"{order.title.capitalize()} for train {train.number} is {order.state}. Withdraw it."
        )
    return order


def _proceed(state: State, secret: Secret, order: Order, cancellation: Cancel, code: str | None) -> None:
    if code is not None and order.medium is not Medium.MANUAL:
        if not codes.well_formed(code) or not hmac.compare_digest(code, secret.codes(order)[-2]):
            raise Refusal(
                "TO-09", f"That is not the fulfilment code of {order.title}. Ask train {order.train} again."
            )
    elif order.medium is Medium.VOICE:
        raise Refusal(
            "TO-09",
            f"Train {order.train} must read back the fulfilment code of {order.title}. Add: code CODE.",
        )
    elif order.medium is Medium.ELECTRONIC and order.state is OrderState.IN_EFFECT:
        state.put(replace(order, cancel=cancellation))
        if found := fouling.clashes(
            state, order, cancellation.occupies
        ):  # it is there, whatever the driver answers
            fouling.found_foul(state, order.train, found)
        state.note(
            f"Train {order.train} is asked to give up {order.title}. It stays in effect until the driver agrees."
        )
        return
    _end(state, order, cancellation, Event.CANCEL)


def _end(state: State, order: Order, cancellation: Cancel, event: Event) -> None:
    before = [*order.blocks, *state.trains[order.train].track]
    lifecycle.advance(state, order, event)
    state.reasons.append(Reason(Why.CANCELLED, order.train))
    if position := cancellation.position:
        placing.stand(state, state.trains[order.train], position, cancellation.occupies)
        state.note(f"Train {order.train} stands at {describe(state.network, position)}.")
    whereabouts.check_clear(state, order.train, before, "TO-20")
    if released := state.network.outline(piece for piece in before if not state.holders(piece)):
        state.note(f"Released: {released}.")


def _check_standing(
    state: State, train: Train, order: Order, position: Position, any_place: bool = False
) -> tuple[Piece, ...]:
    """Return the track that the train will still occupy."""
    place, at_mishap = state.network.locations[position.location], position == train.mishap
    if position.how == standing.IN_SECTION and not (any_place or at_mishap):
        raise Refusal(
            "TO-20",
            f"An order cannot be cancelled in a section. Train {train.number} must go on to a location, or if it "
            f"cannot, first type: mishap {train.number} at km {state.network.km(position.km_m)}.",
        )
    if not (any_place or at_mishap or place.kind in _PLACES):
        raise Refusal(
            "TO-20",
            f"An order cannot be cancelled at {place.name}, a {place.kind.word} location. Train {train.number} must "
            f"go on to another, or if it cannot, first type: mishap {train.number} at {place.name}.",
        )
    if order.is_shunt and order.done + 1 == len(order.steps) and position.how == standing.OVER_LENGTH:
        raise Refusal(
            "TO-20",
            f"Train {train.number} has been shunting, and may foul both ends of {place.road(position.road)}. "
            "After its road, say: within limits.",
        )
    is_inside = any(piece[:2] == ("road", place.name) for piece in train.occupies)
    if (
        order.is_shunt
        and order.meets
        and is_inside
        and position.how == standing.AT_YARD_LIMIT
        and not at_mishap
    ):
        raise Refusal(
            "TO-20",
            f"Part of train {train.number} stands on a road at {place.name}, so it is not at the YARD LIMIT sign. "
            "Have it draw in, and name its road.",
        )
    if order.is_shunt and order.licences and placing.beside_others(state, train, position) != position:
        raise Refusal(
            "TO-20",
            f"Train {train.number} has too little room to stand clear on {place.road(position.road)}, beside the "
            "train that is there. After its road, say: within limits.",
        )
    whereabouts.check_stopped(state, train, "TO-20")
    whereabouts.check_position(state, train, position, "TO-29" if any_place else "TO-20", order)
    left = [step.location for step in order.steps[: order.done] if step.kind == wire.DEPART]
    if place.name in left and not (at_mishap or train.astray):
        raise Refusal(
            "TO-20",
            f"Train {train.number} has reported departure from {place.name}. Confirm with the crew where it stands. "
            f"If it has come back, first type: mishap {train.number} at WHERE.",
        )
    held = state.track_of(train)
    pieces = placing.left_on(state.network, position, train.length_m, held)
    is_on_its_way = any(place.name in each.route for each in state.orders_of(train))
    if not set(pieces) <= set(held) or not (pieces or is_on_its_way or at_mishap):
        raise Refusal(
            "TO-20",
            f"{describe(state.network, position)} is not on the track that is held for train {train.number}. "
            f"Confirm with the crew where it stands. If it is there, first type: mishap {train.number} at WHERE.",
        )
    return pieces


def _close_to_limit(state: State, train: Train) -> bool:
    order = state.order_of(train)
    assert order
    if sighting := fixes.fresh(state, train.number):
        course, front_m = whereabouts.along_order(state, order, sighting)
        return front_m is None or course.stops[course.route[-1]][3] - front_m < standing.CLOSE_TO_LIMIT_M
    return order.done + 2 >= len(
        order.steps
    )  # it may have left the last reporting location, and not yet said so


def _check_superintendent(state: State, secret: Secret, train: Train, order: Order, code: str) -> None:
    def count() -> None:
        state.put(replace(train, wrong_codes=train.wrong_codes + 1))
        if train.wrong_codes + 1 == MAX_WRONG_CODES:
            state.alarm(
                Subject(Trouble.WRONG_CODES, train.number),
                "TO-23",
                f"{MAX_WRONG_CODES} wrong superintendent's codes were given for {order.title}.",
            )

    if train.wrong_codes >= MAX_WRONG_CODES:
        raise Refusal(
            "TO-23", f"Too many wrong codes were given for {order.title}. Acknowledge the alarm first."
        )
    if not codes.well_formed(code):
        raise Refusal("TO-23", "The superintendent's code was misheard. Ask for it again.")
    if not hmac.compare_digest(code, secret.superintendents_code(order)):
        reference = secret.reference(order)
        raise Refusal(
            "TO-23", f"That is not the superintendent's code for {order.title}, reference {reference}.", count
        )
