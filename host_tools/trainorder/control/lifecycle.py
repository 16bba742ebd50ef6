"""The life of an order at control.

Its track is blocked before it is first sent, and stays blocked in every state until it ends: by a code, by the
driver's word that an offer is over or an order given up, or by a superintendent's code. Time and silence are not
events. Whatever a unit says that does not fit leads to DISPUTED, which releases nothing.
"""

from enum import StrEnum

from msgspec.structs import replace

from trainorder.control import restrictions
from trainorder.control.statements import is_too_old, not_before
from trainorder.core import gate
from trainorder.core.grounds import Reason, Why
from trainorder.core.records import Medium, Order, OrderState, Toa, Train
from trainorder.core.state import State
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.particulars.parts import Berth


class Event(StrEnum):
    WITHDRAW = "officer withdraws"
    FULFIL = "fulfilment code"
    WITHDRAWN_BY_VOICE = "crew gives up the offer by voice"
    READ_BACK = "read back, or compiled by hand"
    CANCEL = "cancelled with the driver"
    REPORTED_LOST = "reported lost"
    SUPERINTENDENT_CANCELS = "superintendent cancels"
    SUPERINTENDENT_FULFILS = "superintendent fulfils"
    GAVE_UP = "unit: given up"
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
        Event.READ_BACK: OrderState.IN_EFFECT,
        Event.WITHDRAWN_BY_VOICE: OrderState.WITHDRAWN,
        Event.REFUSED: OrderState.REFUSED,
        Event.WITHDRAW: OrderState.WITHDRAWING,
        Event.ALTERED: OrderState.WITHDRAWING,
        Event.WITHDRAWN: OrderState.WITHDRAWING,
        Event.WORKING: OrderState.DISPUTED,
        Event.GAVE_UP: OrderState.DISPUTED,
        Event.REPORTED_LOST: OrderState.DISPUTED,
        Event.LOST: OrderState.DISPUTED,
    },
    OrderState.IN_EFFECT: {
        Event.FULFIL: OrderState.FULFILLED,
        Event.CANCEL: OrderState.CANCELLED,
        Event.GAVE_UP: OrderState.GIVEN_UP,
        Event.REPORTED_LOST: OrderState.DISPUTED,
        Event.UNCONFIRMED: OrderState.DISPUTED,
        Event.REFUSED: OrderState.DISPUTED,
        Event.WITHDRAWN: OrderState.DISPUTED,
        Event.ALTERED: OrderState.DISPUTED,
        Event.LOST: OrderState.DISPUTED,
    },
    OrderState.WITHDRAWING: {
        Event.WITHDRAWN: OrderState.WITHDRAWN,
        Event.WITHDRAWN_BY_VOICE: OrderState.WITHDRAWN,
        Event.REFUSED: OrderState.REFUSED,
        Event.WORKING: OrderState.DISPUTED,
        Event.GAVE_UP: OrderState.DISPUTED,
        Event.REPORTED_LOST: OrderState.DISPUTED,
        Event.LOST: OrderState.DISPUTED,
    },
    OrderState.GIVEN_UP: {
        Event.CANCEL: OrderState.CANCELLED,
        Event.REPORTED_LOST: OrderState.DISPUTED,
        Event.WORKING: OrderState.DISPUTED,
    },
    OrderState.DISPUTED: {
        Event.SUPERINTENDENT_CANCELS: OrderState.CANCELLED,
        Event.SUPERINTENDENT_FULFILS: OrderState.FULFILLED,
    },
}
OFFERS = (OrderState.OFFERED, OrderState.WITHDRAWING)  # it has never been in effect
OFFER_ENDS = (OrderState.REFUSED, OrderState.WITHDRAWN)


def advance(state: State, order: Order, event: Event) -> None:
    following = TRANSITIONS[order.state].get(event)
    if following is None:
        return
    order = replace(order, state=following, cancel=None)
    name = f"{order.title[0].upper()}{order.title[1:]} for train {order.train}"
    train = state.trains[order.train]
    if order.is_shunt and following not in (*OFFERS, *OFFER_ENDS):  # it may go round another portion
        state.put(train := replace(train, berth=Berth(is_remade=train.berth.is_remade)))
    if following in TRANSITIONS:
        state.put(order)
    else:
        _end(state, order, train)
    if following in OFFER_ENDS:
        state.reasons.append(Reason(Why.OFFER_ENDED, train.number))
    if following is OrderState.IN_EFFECT:
        if order.from_km_m is not None:  # it has no departure to report
            state.put(replace(order, left_utc_s=state.utc_s))
        state.put(replace(train, may_place=False))
        if event is Event.ACCEPTED:
            note_granted(state, train.unit, order.number)
    state.note(f"{name} is {following}.")
    lost, given_up, altered = (
        Subject(trouble, serial=order.number) for trouble in (Trouble.LOST, Trouble.GIVEN_UP, Trouble.ALTERED)
    )
    if following is OrderState.DISPUTED:
        for earlier in (lost, given_up, altered):
            state.end_alarm(earlier)
        why = "is reported lost" if event is Event.REPORTED_LOST else "is not as its unit holds it"
        state.alarm(lost, "TO-22", f"{name} {why}. Its track stays blocked. Call the driver.")
    elif following is OrderState.GIVEN_UP:
        state.alarm(given_up, "TO-20", f"{name} was given up. Ask where the train stands, and cancel it.")
    elif event is Event.ALTERED:
        state.alarm(altered, "TO-11", f"{name} is not what its unit displayed. Check the unit.")


def withdraw(state: State, order: Order, by_voice: bool = False) -> None:
    """An offer on paper has no unit to answer for it, and is no authority until it has been read back."""
    advance(
        state, order, Event.WITHDRAWN_BY_VOICE if by_voice or order.medium is Medium.VOICE else Event.WITHDRAW
    )


def lapsed(state: State, offer: Order | Toa, made_utc_s: int) -> str:
    """Return why an offer may no longer come into effect on an acceptance made then, or nothing if it may."""
    if is_too_old(state, not_before(state, made_utc_s, 60 * offer.issued_minute)):
        return f"the acceptance of {offer.title} was held up too long to count"
    if isinstance(offer, Toa) and state.utc_s >= 60 * offer.expiry_minute:
        return f"the time of {offer.title} has run out"
    return gate.check_authority(state, offer)


def is_unconfirmed(state: State, address: int | None, held: Order | Toa) -> bool:
    """Whether control took a unit's acceptance, and does not know that its answer ever got there."""
    unit = state.units.get(address or 0)
    return bool(unit and held.state is OrderState.IN_EFFECT and unit.latest < held.serial == unit.granted)


def note_granted(state: State, address: int | None, serial: int) -> None:
    if address:
        state.put(replace(state.units[address], granted=serial))


def note_ended(state: State, address: int | None, serial: int) -> None:
    if address:
        unit = state.units[address]
        state.put(replace(unit, ended=(*unit.ended, serial), last_ended=max(unit.last_ended, serial)))


def _end(state: State, order: Order, train: Train) -> None:
    state.end(order)
    remaining = next((number for number in (train.order, train.next_order) if number != order.number), None)
    state.put(replace(train, order=remaining, next_order=None))
    note_ended(state, train.unit, order.number)
    for trouble in (Trouble.LOST, Trouble.GIVEN_UP):
        state.end_alarm(Subject(trouble, serial=order.number))
    for number in order.owed:
        state.end_alarm(restrictions.subject(order, number))
