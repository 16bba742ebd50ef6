"""Temporary speed restrictions (TO-04). Each goes into every later order, and to every train that already has one."""

from collections.abc import Iterable

from msgspec.structs import replace

from orderlink.toa import NEWS
from trainorder.control import conditions, consent
from trainorder.control.refusal import Refusal
from trainorder.core.grounds import Party
from trainorder.core.records import Order, Toa, Train
from trainorder.core.state import State
from trainorder.errors import UserError
from trainorder.network.model import Network, section
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.particulars.parts import Restriction, Speed


def impose(state: State, speed: Speed) -> Restriction:
    restriction = Restriction(state.count("restrictions"), speed)
    state.put(restriction)
    stated = words(state.network, speed)
    state.note(f"Restriction {restriction.number}: {stated}.")
    for order in list(state.orders.values()):
        if conditions.as_met(state.network, speed, (*order.route_ahead, *beyond(state, order))):
            state.put(replace(order, owed=(*order.owed, restriction.number)))
            text = f"Train {order.train} has not acknowledged restriction {restriction.number}, {stated}."
            state.alarm(subject(order, restriction.number), "TO-04", text)
    for toa in [toa for toa in state.toas.values() if toa.pieces and toa.meets(speed)]:
        inside = [train for train in state.trains.values() if train.within == toa.number]
        if toa.details.vehicles or inside:
            consent.ask(
                state,
                toa,
                NEWS,
                "",
                f"New speed restriction: {stated}.",
                restriction.number,
            )
        for train in inside:
            state.put(replace(train, owed=(*train.owed, restriction.number)))
        owing: list[Toa | Train] = [*[toa] * bool(toa.details.vehicles), *inside]
        for held in owing:
            text = f"{stated}: {held.title} has not acknowledged restriction {restriction.number}."
            state.alarm(Subject(Trouble.RESTRICTION, held.number, number=restriction.number), "TO-04", text)
    return restriction


def impose_once(state: State, speeds: Iterable[Speed]) -> None:
    for speed in speeds:
        if all(each.speed != speed for each in state.restrictions.values()):
            impose(state, speed)


def excuse(state: State, party: Party) -> None:
    """A TOA, or a train that was inside one, no longer runs over any restriction that it has not acknowledged."""
    for number in state.restrictions:
        _strike_inside(state, party, number)


def lift(state: State, number: int) -> None:
    if number not in state.restrictions:
        raise UserError(f"No restriction {number} is in force.")
    state.end(state.restrictions[number])
    state.note(f"Restriction {number} is lifted. Orders that state it still do.")
    for order in list(state.orders.values()):
        _strike(state, order, number, told=False)
    parties: list[Party] = [*state.toas, *state.trains]
    for party in parties:
        _strike_inside(state, party, number)


def owes(state: State, train: Train, number: int) -> bool:
    return number in train.owed or any(number in order.owed for order in state.orders_of(train))


def acknowledge(state: State, train: Train, number: int) -> None:
    if not owes(state, train, number):
        raise Refusal("TO-04", f"Train {train.number} owes no acknowledgement of restriction {number}.")
    for order in state.orders_of(train):
        if number in order.owed:
            _strike(state, order, number, told=True)
    _strike_inside(state, train.number, number)
    state.note(f"Train {train.number} acknowledged restriction {number}.")


def on_route(state: State, route: tuple[str, ...]) -> tuple[Speed, ...]:
    met = (conditions.as_met(state.network, each.speed, route) for each in state.restrictions.values())
    return tuple(filter(None, met))


def beyond(state: State, order: Order) -> tuple[str, ...]:
    """An order to a failed train may end just past its last location. If so, return the next one."""
    end = order.route[-1]
    onward = (name for name in state.network.locations[end].legs if order.meets and name not in order.route)
    return tuple(name for name in onward if section(end, name) in order.steps[-1].releases)[:1]


def subject(order: Order, number: int) -> Subject:
    return Subject(Trouble.RESTRICTION, serial=order.number, number=number)


def words(network: Network, speed: Speed) -> str:
    return f"{speed.kmh} km/h from {network.km(speed.from_m)} to {network.km(speed.to_m)} km, {speed.line}"


def _strike_inside(state: State, party: Party, number: int) -> None:
    state.end_alarm(Subject(Trouble.RESTRICTION, party, number=number))
    if isinstance(party, str) and number in (train := state.trains[party]).owed:
        state.put(replace(train, owed=tuple(each for each in train.owed if each != number)))


def _strike(state: State, order: Order, number: int, told: bool) -> None:
    owed, known = (tuple(each for each in numbers if each != number) for numbers in (order.owed, order.told))
    state.put(replace(order, owed=owed, told=(*known, number) if told else known))
    state.end_alarm(subject(order, number))
