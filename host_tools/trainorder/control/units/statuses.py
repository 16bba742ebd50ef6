"""Comparing what a unit says that it holds with what control holds for it."""

from collections.abc import Collection

from msgspec.structs import replace

from orderlink import messages
from orderlink.messages import Status
from trainorder.control import crossing, lifecycle, restrictions, toa_lifecycle
from trainorder.control.degraded import continuity
from trainorder.control.lifecycle import Event
from trainorder.control.orders import cancelling
from trainorder.control.statements import Statements
from trainorder.control.toas import joining
from trainorder.control.units import sightings, supervision, vehicles
from trainorder.control.warning import approaches
from trainorder.core.records import Medium, Order, OrderState, Toa, Train
from trainorder.core.state import State
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.particulars.units import Unit

_EVENTS = {
    messages.OFFERED: Event.UNCONFIRMED,
    messages.ACCEPTED: Event.ACCEPTED,
    messages.IN_EFFECT: Event.WORKING,
    messages.FULFILLED: Event.WORKING,
    messages.REFUSED: Event.REFUSED,
    messages.WITHDRAWN: Event.WITHDRAWN,
    messages.CANCELLED: Event.GAVE_UP,
}
_FLAG_ALARMS = (
    (messages.STORAGE_DAMAGED, "TO-22", "found its storage damaged"),
    (messages.NOT_UNDERSTOOD, "TO-11", "could not understand a message from control"),
    (messages.RESTARTED_BY_FAULT, "UNIT", "restarted after a fault in its firmware"),
)


def statements_in(status: Status) -> list[object]:
    """Return what a status says that permits something, other than its request."""
    return [
        *(("accepted", number) for number, shown, _, _ in status.entries if shown == messages.ACCEPTED),
        *status.answered,
    ]


def states_in(status: Status) -> list[tuple[int, int]]:
    """Return the number and state of each order that a unit holds."""
    return [(number, shown) for number, shown, _, _ in status.entries]


def take_facts(
    state: State,
    unit: Unit,
    status: Status,
    serials: Collection[int],
    linked: Collection[int],
    is_first: bool,
) -> None:
    """Act on all that restricts. `serials` are those of the authorities that control holds for the unit.

    `linked` are the units heard since control started, and `is_first` is whether this one has only now been.
    """
    for flag, rule, text in _FLAG_ALARMS:
        if status.flags & flag:
            subject = Subject(Trouble.UNIT_FLAG, unit=unit.address, number=flag)
            state.alarm(subject, rule, f"Unit {unit.address} {text}.")
    state.put(unit)
    strays = _strays(state, unit, status, serials)
    unknown = [number for number in strays if number not in unit.strays]
    if status.latest not in (0, unit.granted, unit.latest) and not unit.latest < status.latest < unit.granted:
        unknown.append(status.latest)  # even if it is long fulfilled, the train has moved
    if is_first and status.flags & messages.WORKING_ON_PAPER and not (serials or unit.ended):
        unknown.append(0)
    for number in dict.fromkeys(unknown):
        continuity.stray(state, unit, number, linked)
    continuity.linked(state, unit.address)
    incidents, last_incident = status.incident
    overspeeds, kmh, permitted_kmh = status.overspeed
    now = replace(state.units[unit.address], strays=strays, latest=status.latest)
    state.put(replace(now, incidents=incidents, overspeeds=overspeeds, over_kmh=kmh - permitted_kmh))
    incident = incidents not in (0, unit.incidents)
    if unit.train:
        fix = sightings.record(state, unit.train, status.sighting)
        if incident:
            supervision.take_incident(state, state.trains[unit.train], last_incident)
        if fix:
            train = state.trains[unit.train]
            has_fulfilled = (train.order, messages.FULFILLED) in states_in(status)
            supervision.judge(state, train, fix, has_fulfilled)
            approaches.judge(state, state.trains[unit.train], fix)
    elif unit.toa:
        fix = sightings.record(state, unit.toa, status.sighting)
        if incident:
            vehicles.take_incident(state, state.toas[unit.toa], last_incident)
        if fix:
            vehicles.judge(state, state.toas[unit.toa], fix)
    if overspeeds not in (0, unit.overspeeds):
        supervision.take_overspeed(state, unit, kmh, permitted_kmh)
    elif kmh - permitted_kmh > unit.over_kmh:
        supervision.take_overspeed(state, unit, kmh, permitted_kmh, is_new=False)


def _strays(state: State, unit: Unit, status: Status, serials: Collection[int]) -> tuple[int, ...]:
    """Return the orders that a unit holds, and of which control has no record."""
    strays = []
    in_doubt = any(shown in (messages.LOST, messages.VOID) for _, shown in states_in(status))
    for number, shown, _, _ in status.entries:
        if number in serials:
            continue
        if number in unit.ended:
            if shown == messages.IN_EFFECT and not in_doubt:
                text = (
                    f"Unit {unit.address} still showed order {number}, which had ended. Confirm where it is."
                )
                state.alarm(Subject(Trouble.STILL_SHOWN, serial=number), "TO-23", text)
        elif (
            shown in (messages.IN_EFFECT, messages.VOID)
            or (shown == messages.ON_PAPER and number > unit.last_ended)
            or (shown in (messages.OFFERED, messages.ACCEPTED) and number > state.desk.orders)
        ):
            strays.append(number)
    return tuple(strays)


def compare(
    state: State, address: int, status: Status, orders: list[tuple[Order | Toa, bytes]], said: Statements
) -> None:
    """Act on what a unit says of its authorities. `orders` are those that control holds, each with its digest."""
    held = {number: (shown, digest) for number, shown, digest, _ in status.entries}
    for order, digest in reversed(orders):
        event = _event(held.get(order.serial), digest, status.flags)
        if order.medium is not Medium.ELECTRONIC:
            continue
        accepts = event is Event.ACCEPTED and order.state is OrderState.OFFERED
        if accepts and (
            why := lifecycle.lapsed(state, order, said.made(("accepted", order.serial)).after_utc_s)
        ):
            state.note(f"An acceptance is not taken: {why}.")
            event = Event.WITHDRAW
        if isinstance(order, Toa):
            toa_lifecycle.advance(state, state.toas[order.number], event)
        else:
            _compare_order(state, state.orders[order.number], event, status, said)
    shown = [held.get(order.serial, (None,))[0] for order, _ in orders]
    if shown == [messages.FULFILLED, messages.CANCELLED] and not status.request:
        # Its fulfilment was refused, so it may have set off on the order that it has given up, and be anywhere on that.
        first, _ = orders[0]
        if isinstance(first, Order) and first.number in state.orders:
            lifecycle.advance(state, state.orders[first.number], Event.LOST)
    unit = state.units[address]
    state.put(replace(unit, ended=tuple(number for number in unit.ended if number in held)))


def take_answers(state: State, train: Train, answered: list[tuple[int, int]]) -> None:
    for kind, number in answered:
        train = state.trains[train.number]
        meeting = crossing.awaited(train)
        if kind == messages.RESTRICTION and restrictions.owes(state, train, number):
            restrictions.acknowledge(state, train, number)
        elif kind == messages.WITHIN and train.within == number:
            joining.stop(state, train)
        elif kind == messages.CROSS and meeting and meeting.number == number:
            if meeting.met:
                crossing.complete(state, train, meeting.locomotive)
            else:
                state.alarm(
                    Subject(Trouble.CROSS, train.number),
                    "TO-16",
                    f"Train {train.number} says that it has crossed train {meeting.train}, which has not reported "
                    f"standing at {meeting.location}. Call both crews.",
                )


def _compare_order(state: State, order: Order, event: Event, status: Status, said: Statements) -> None:
    if event is Event.GAVE_UP and order.cancel and order.state is OrderState.IN_EFFECT:
        kind = messages.CANCEL if order.cancel.position else messages.CANCEL_NEXT
        if (kind, order.cancel.number) in status.answered:
            cancelling.agreed(state, order, said.made((kind, order.cancel.number)).after_utc_s)
            return
    lifecycle.advance(state, order, event)


def _event(entry: tuple[int, bytes] | None, digest: bytes, flags: int) -> Event:
    if entry is None:
        return Event.ALTERED if flags & messages.NOT_UNDERSTOOD else Event.UNCONFIRMED
    shown, held_digest = entry
    event = _EVENTS.get(shown, Event.LOST)
    if held_digest != digest and event in (Event.UNCONFIRMED, Event.ACCEPTED):
        return Event.ALTERED
    return Event.LOST if held_digest != digest and event in (Event.WORKING, Event.GAVE_UP) else event
