"""A trackside unit's requests, and the notes that it is sent."""

from typing import Any

from msgspec.structs import replace

from orderlink import messages
from orderlink import toa as wire
from orderlink.fields import MAX_KMH
from orderlink.handshake import FIRST_VERSION, VERSION
from trainorder.control import restrictions, times, toa_lifecycle, whereabouts
from trainorder.control.refusal import Refusal
from trainorder.control.secret import Secret
from trainorder.control.times import utc_offset_quarters
from trainorder.control.toas import expiry, handing_back, joining, passing, requests
from trainorder.control.units import sightings
from trainorder.control.warning import sending
from trainorder.core.records import Phase, Toa
from trainorder.core.state import State
from trainorder.particulars.parts import Speed
from trainorder.particulars.units import Unit
from trainorder.particulars.warnings import Foul


def notes(state: State, toa: Toa, version: int = VERSION) -> list[tuple[Any, ...]]:
    details, phase = toa.details, list(Phase).index(toa.phase)
    line = state.network.lines.index(details.line)
    found: list[tuple[Any, ...]] = [
        (messages.TOA, toa.number, phase, line, details.from_m, details.to_m, details.holder)
    ]
    if toa.extension:
        offset = utc_offset_quarters(state.network, 60 * toa.expiry_minute) + wire.OFFSET_BIAS
        number, controller = toa.extension
        found.append((messages.EXTENSION, number, toa.expiry_minute, offset, controller))
    warnings = sending.standing(state, toa.number) if version > FIRST_VERSION else []
    warned = {(wire.DANGER, each.cause.intruder) for each in warnings if isinstance(each.cause, Foul)}
    # One at a time, and the most pressing first, so that a ledger stays short.
    asks = sorted(
        (each for each in toa.asks if not each.agreed_utc_s and (each.kind, each.party) not in warned),
        key=lambda each: each.kind != wire.DANGER,
    )
    return found + [(messages.ASK, each.number, each.kind, each.text) for each in asks[:1]]


def act(
    state: State, secret: Secret, unit: Unit, kind: int, details: tuple[Any, ...], made_utc_s: int
) -> None:
    """`made_utc_s` is the earliest that the request can have been keyed."""
    toa = state.toa_at(unit.address)
    if kind == messages.ASK_FOR_TOA:
        _request(state, unit, details, made_utc_s)
    elif kind == messages.HAND_BACK:
        _hand_back(state, secret, unit, toa, details, made_utc_s)
    elif toa is None:
        raise Refusal("TOA-01", "Control has no TOA for this unit. Call control.")
    elif kind == messages.CONSENT:
        question, agrees = details
        if any(each.number == question for each in toa.asks):
            joining.answer(state, question, agrees == 1, made_utc_s)
    elif kind == messages.HAND_OVER:
        (worker,) = details
        relief = requests.worker(state, worker)
        toa_lifecycle.hand_over(state, toa, relief.name, relief.contact, on_unit=True)
    elif kind == messages.EXTEND:
        (hhmm,) = details
        minute = expiry.later(state, toa, hhmm, made_utc_s)
        state.put(replace(toa, wanted_minute=minute))
        state.note(
            f"{toa.details.holder} asks to extend {toa.title} until {times.dated(state.network, minute)}."
        )
    elif kind == messages.REINSTATE:
        number, seen = details
        if toa.phase is not Phase.SUSPENDED or number != toa.number:
            raise _not_now(toa)
        state.put(passing.witness(state, replace(toa, phase=Phase.TO_REINSTATE), seen, made_utc_s))
        state.note(f"{toa.details.holder} asks to reinstate {toa.title}. Seen to pass: {seen or 'nothing'}.")
    elif kind == messages.DROP and toa.phase is Phase.REQUESTED:
        toa_lifecycle.close(state, toa, "is no longer wanted")
    else:
        raise _not_now(toa)


def _not_now(toa: Toa) -> Refusal:
    return Refusal("TOA-13", f"{toa.title} is {toa.standing}, so that cannot be asked now. Check its number.")


def _pick(choices: Any, index: int) -> str:
    if index >= len(choices):
        raise Refusal("TOA-02", "The request names something that control does not know. Call control.")
    return str(choices[index])


def _request(state: State, unit: Unit, details: tuple[Any, ...], made_utc_s: int) -> None:
    (
        number,
        line,
        from_m,
        to_m,
        work,
        one_m,
        other_m,
        vehicles,
        last,
        guard,
        clearance,
        start,
        finish,
        seen,
    ) = details
    worker = requests.worker(state, number)
    fields = {
        "holder": worker.name,
        "contact": worker.contact,
        "line": _pick(state.network.lines, line),
        "work": _pick(wire.WORK, work),
        "protection": _pick(wire.PROTECTION, guard),
        "clearance": _pick(wire.CLEARANCE, clearance),
        "vehicles": vehicles,
        "last_vehicle": last,
    }
    wanted = requests.Wanted(
        fields,
        (from_m, to_m),
        start - 1 if start else None,
        finish,
        unit=unit.address,
        made_utc_s=made_utc_s,
        sites=() if vehicles else ((one_m, other_m),),
    )
    requests.request(state, wanted, seen)


def _hand_back(
    state: State, secret: Secret, unit: Unit, toa: Toa | None, details: tuple[Any, ...], made_utc_s: int
) -> None:
    serial, code, suspends, bits, kmh, line, from_m, to_m = details
    speeds = []
    if kmh:
        speeds = [
            Speed(_pick(state.network.lines, line), min(from_m, to_m), max(from_m, to_m), min(kmh, MAX_KMH))
        ]
    # A serial of 0 fulfils a TOA that is suspended.
    if toa is None or serial != (toa.serial if toa.phase is Phase.ISSUED else 0):
        restrictions.impose_once(state, speeds)  # it was handed back by voice meanwhile, perhaps without this
        return
    checks = frozenset(name for index, (name, _) in enumerate(wire.CHECKS) if bits >> index & 1)
    sighting = sightings.last(state, toa.number)
    where = whereabouts.describe(state, sighting) if sighting else state.network.stretch(*toa.details.limits)
    who = f"{toa.details.holder}, contact {toa.details.contact}, on unit {unit.address} at {where}"
    handing_back.hand_back(
        state,
        secret,
        toa,
        handing_back.HandBack(bool(suspends), checks, tuple(speeds), who, code, made_utc_s=made_utc_s),
    )
