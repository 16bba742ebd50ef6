"""Comparing what a unit says that it holds with what control holds for it."""

from msgspec.structs import replace

from orderlink import messages
from orderlink.mac import DIGEST_BYTES
from orderlink.messages import Status
from trainorder.control import lifecycle
from trainorder.control.conflicts import STRAY
from trainorder.control.lifecycle import Event
from trainorder.control.records import Order, OrderState, Unit
from trainorder.control.state import State

Entry = tuple[int, int, bytes, int]

_EVENTS = {
    messages.OFFERED: Event.UNCONFIRMED,
    messages.ACCEPTED: Event.ACCEPTED,
    messages.IN_EFFECT: Event.WORKING,
    messages.FULFILLED: Event.WORKING,
    messages.REFUSED: Event.REFUSED,
    messages.WITHDRAWN: Event.WITHDRAWN,
    messages.LOST: Event.LOST,
    messages.VOID: Event.LOST,
}
_LISTED_AS = {
    OrderState.OFFERED: messages.OFFERED,
    OrderState.IN_EFFECT: messages.IN_EFFECT,
    OrderState.WITHDRAWING: messages.WITHDRAWN,
    OrderState.DISPUTED: messages.VOID,
}
_FLAG_ALARMS = (
    (messages.STORAGE_DAMAGED, "TO-22", "found its storage damaged"),
    (messages.NOT_UNDERSTOOD, "TO-11", "could not understand a message from control"),
    (messages.RESTARTED_BY_FAULT, "UNIT", "restarted after a fault in its firmware"),
)


def compare(state: State, unit: Unit, status: Status, order: Order | None, digest: bytes) -> None:
    """Act on a status. `order` is the one that control holds for the unit, and `digest` is its digest."""
    for flag, rule, text in _FLAG_ALARMS:
        if status.flags & flag:
            state.alarm(f"flag {flag} unit {unit.address}", rule, f"Unit {unit.address} {text}.")
    state.put(unit)
    if status.latest not in (0, unit.granted, unit.latest):
        _raise_stray(state, unit, status.latest)  # even if it is long fulfilled, the train has moved
    held = {entry[0]: entry for entry in status.entries}
    if order:
        lifecycle.advance(state, order, _event(held.pop(order.number, None), digest, status.flags))
    strays = [number for number, entry in held.items() if entry[1] in (messages.IN_EFFECT, messages.VOID)]
    for number in strays:
        if number not in unit.strays:
            _raise_stray(state, unit, number)
    state.put(replace(state.units[unit.address], strays=tuple(strays), latest=status.latest))


def _event(entry: Entry | None, digest: bytes, flags: int) -> Event:
    if entry is None:
        return Event.ALTERED if flags & messages.NOT_UNDERSTOOD else Event.UNCONFIRMED
    event = _EVENTS[entry[1]]
    if entry[2] != digest and event in (Event.UNCONFIRMED, Event.ACCEPTED):
        return Event.ALTERED
    return Event.LOST if entry[2] != digest and event is Event.WORKING else event


def _raise_stray(state: State, unit: Unit, number: int) -> None:
    text = (
        f"Unit {unit.address} held order {number}, of which control has no record. Its train may be "
        "anywhere. Stop it and place it, then acknowledge. Until then no order is issued."
    )
    state.alarm(_stray_subject(unit, number), "TO-01", text)
    train = state.trains.get(unit.train or "")
    if train and train.order is None:
        state.put(replace(train, position=None, may_place=True))


def _stray_subject(unit: Unit, number: int) -> str:
    return f"{STRAY} {number} unit {unit.address}"


def ledger_entries(state: State, unit: Unit, order: Order | None, digest: bytes) -> list[Entry]:
    entries = [(order.number, _LISTED_AS[order.state], digest, order.done)] if order else []
    # A stray stays VOID on the unit's screen until the officer has dealt with it.
    for number in unit.strays:
        if _stray_subject(unit, number) not in state.alarms and not (order and order.number == number):
            entries.append((number, messages.WITHDRAWN, bytes(DIGEST_BYTES), 0))
    return entries[: messages.MAX_ENTRIES]
