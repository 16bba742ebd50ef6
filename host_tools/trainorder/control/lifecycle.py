"""The life of an order at control.

Its track is blocked before it is first sent, and stays blocked in every state until one of three ends:
the fulfilment code, the driver's refusal, or the unit's word that it has seen the withdrawal. Time and
silence are not events. Whatever a unit says that does not fit leads to DISPUTED, which releases nothing.
"""

from enum import StrEnum

from msgspec.structs import replace

from trainorder.control.records import Order, OrderState
from trainorder.control.state import State


class Event(StrEnum):
    WITHDRAW = "officer withdraws"
    FULFIL = "fulfilment code"
    UNCONFIRMED = "unit: offered, or not held"
    ACCEPTED = "unit: accepted"
    WORKING = "unit: in effect"
    REFUSED = "unit: refused"
    WITHDRAWN = "unit: withdrawn"
    ALTERED = "unit: read other content"
    LOST = "unit: lost, void or altered"


# An event that is not listed leaves the state as it is.
TRANSITIONS: dict[OrderState, dict[Event, OrderState]] = {
    OrderState.OFFERED: {
        Event.ACCEPTED: OrderState.IN_EFFECT,
        Event.REFUSED: OrderState.REFUSED,
        Event.WITHDRAW: OrderState.WITHDRAWING,
        Event.ALTERED: OrderState.WITHDRAWING,
        Event.WITHDRAWN: OrderState.WITHDRAWING,
        Event.WORKING: OrderState.DISPUTED,
        Event.LOST: OrderState.DISPUTED,
    },
    OrderState.IN_EFFECT: {
        Event.FULFIL: OrderState.FULFILLED,
        Event.UNCONFIRMED: OrderState.DISPUTED,
        Event.REFUSED: OrderState.DISPUTED,
        Event.WITHDRAWN: OrderState.DISPUTED,
        Event.ALTERED: OrderState.DISPUTED,
        Event.LOST: OrderState.DISPUTED,
    },
    OrderState.WITHDRAWING: {
        Event.WITHDRAWN: OrderState.WITHDRAWN,
        Event.REFUSED: OrderState.REFUSED,
        Event.WORKING: OrderState.DISPUTED,
        Event.LOST: OrderState.DISPUTED,
    },
    OrderState.DISPUTED: {},
}


def advance(state: State, order: Order, event: Event) -> None:
    following = TRANSITIONS[order.state].get(event)
    if following is None:
        return
    order = replace(order, state=following)
    name = f"{order.title[0].upper()}{order.title[1:]} for train {order.train}"
    if following in TRANSITIONS:
        state.put(order)
    else:
        state.end(order)
        state.put(replace(state.trains[order.train], order=None))
    if following is OrderState.IN_EFFECT:
        train = state.trains[order.train]
        state.put(replace(train, may_place=False))
        if train.unit:
            state.put(replace(state.units[train.unit], granted=order.number))
    state.note(f"{name} is {following}.")
    subject = f"order {order.number}"
    if following is OrderState.DISPUTED:
        text = f"{name} is not as its unit holds it. Its track stays blocked. Call the driver."
        state.alarm(subject, "TO-22", text)
    elif event is Event.ALTERED:
        state.alarm(subject, "TO-11", f"{name} is not what its unit displayed. Check the unit.")
