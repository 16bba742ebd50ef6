"""Two units with one identity: a unit's flash has been copied, key and all.

A unit numbers its HELLOs by its stored count of starts and its attempts since, and takes a WELCOME only for its
latest. So the sessions that one unit opens have ever greater ranks, whatever the radio loses, delays or repeats.
A session that does not outrank the one before was opened from another copy of the flash. Twins that are both in
range take the session from each other, and so show themselves at the first or second exchange.

Control cannot tell which of them is with the train. It offers nothing to either until the key is replaced.
"""

from msgspec.structs import replace

from orderlink import messages
from orderlink.messages import Status
from trainorder.control import lifecycle, toa_lifecycle
from trainorder.control.lifecycle import Event
from trainorder.control.refusal import Refusal
from trainorder.core.records import Medium, Order, OrderState, Phase, Toa
from trainorder.core.state import State
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.particulars.parts import Keying
from trainorder.particulars.units import Unit

_REMEDY = "Switch the copy off, and re-key the true unit: trainorder provision --new-key."
_PERMITTING = (messages.REPORT, messages.SUPPLEMENTARY, messages.HAND_BACK, messages.CONSENT)


def is_doubled(state: State, address: int | None) -> bool:
    unit = state.units.get(address or 0)
    return bool(unit and unit.keying and unit.keying.doubled)


def linked(state: State, address: int, key: str, rank: tuple[int, int], version: int) -> None:
    """Take note of a new session. `key` is a fingerprint, and `rank` is that of the session's HELLO."""
    unit = state.units.get(address, Unit(address))
    before, subject = unit.keying, Subject(Trouble.TWIN, unit=address)
    if before is None or before.key != key:
        state.put(replace(unit, keying=Keying(key, rank, False, version)))
        if before and before.doubled:
            state.note(f"Unit {address} has linked with a new key, and can be offered authorities again.")
            state.end_alarm(subject)
    elif not before.doubled:
        doubled = rank <= before.rank
        state.put(replace(unit, keying=Keying(key, rank, doubled, version)))
        if doubled:
            text = (
                f"Two units have the identity of unit {address}{_working(state, unit)}. Neither gets an offer "
                f"until one has a new key, so work by voice. {_REMEDY}"
            )
            state.alarm(subject, "UNIT", text)
            _withdraw_offers(state, unit)


def screen(state: State, address: int, status: Status) -> None:
    """See that a twin's status, which control is about to act on, puts nothing into effect at either end."""
    if not is_doubled(state, address):
        return
    unit = state.units[address]
    _withdraw_offers(state, unit)
    doubtful = {
        number for number, shown, _, _ in status.entries if shown in (messages.ACCEPTED, messages.CANCELLED)
    }
    for held in _authorities(state, unit):
        # The other twin may have accepted it first, and the next ledger would put it into effect on this one too.
        # Or this one has given it up, and the other may be running on it.
        if held.state is OrderState.IN_EFFECT and held.serial in doubtful:
            _advance(state, held, Event.LOST)


def check_offer(state: State, address: int | None, medium: Medium, rule: str, party: str) -> None:
    """Refuse an electronic authority for a train or TOA whose unit has a twin."""
    if medium is Medium.ELECTRONIC and is_doubled(state, address):
        raise Refusal(
            rule,
            f"Two units have the identity of unit {address}, so neither can confirm an authority for {party}. "
            f"{_REMEDY} Until then, add: voice.",
        )


def check_request(state: State, address: int, kind: int) -> None:
    """The copy has the codes too, so neither twin's word frees any track or permits anything."""
    if kind in _PERMITTING and is_doubled(state, address):
        raise Refusal(
            "TO-09", f"Two units have the identity of unit {address}. Give this to control by voice."
        )


def _working(state: State, unit: Unit) -> str:
    holder = state.trains.get(unit.train or "") or state.toa_at(unit.address)
    return f", which works {holder.title}" if holder else ""


def _authorities(state: State, unit: Unit) -> list[Order | Toa]:
    """Return what has been issued electronically to a unit."""
    train, toa = state.trains.get(unit.train or ""), state.toa_at(unit.address)
    held: list[Order | Toa] = [*state.orders_of(train)] if train else []
    held += [toa] if toa and toa.phase is Phase.ISSUED else []
    return [each for each in held if each.medium is Medium.ELECTRONIC]


def _withdraw_offers(state: State, unit: Unit) -> None:
    for held in _authorities(state, unit):
        if held.state is OrderState.OFFERED:
            _advance(state, held, Event.WITHDRAW)


def _advance(state: State, held: Order | Toa, event: Event) -> None:
    if isinstance(held, Toa):
        toa_lifecycle.advance(state, held, event)
    else:
        lifecycle.advance(state, held, event)
