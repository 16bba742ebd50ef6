"""Asking for a TOA (TOA-01, TOA-02), and recording a Track Work Authority. A request blocks nothing."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from msgspec.structs import replace

from trainorder.control import conditions, figures, times
from trainorder.control.refusal import Refusal
from trainorder.control.toas import passing, protection, track
from trainorder.core.records import Details, Order, OrderState, Phase, Toa
from trainorder.core.state import State
from trainorder.network.posts import Km
from trainorder.particulars.parts import Signal, Worker

LONGEST_MINUTES = 7 * 24 * 60
_NEEDED = {
    "holder": "the Protection Officer's name",
    "contact": "contact details",
    "work": "the type of work",
    "protection": "the protection",
    "clearance": "how vehicles will clear the track",
    "finish_minute": "the finish time",
}


@dataclass
class Wanted:
    """What was said. Anything left out stays as it was."""

    fields: dict[str, Any] = field(default_factory=dict)  # of `Details`
    ends: tuple[Km, Km] | None = None  # each a kilometrage or a location
    start_hhmm: int | None = None
    finish_hhmm: int | None = None
    minutes: int | None = None
    unit: int | None = None
    made_utc_s: int | None = (
        None  # the earliest that it can have been keyed on a unit. By voice it is said now.
    )
    sites: tuple[tuple[Km, Km], ...] = ()
    signals: tuple[tuple[str, Km, bool], ...] = ()


def enrol(state: State, worker: Worker) -> None:
    state.put(worker)
    state.note(f"Worker {worker.number} is {worker.name}, contact {worker.contact}.")


def worker(state: State, number: int) -> Worker:
    if number not in state.workers:
        raise Refusal("TOA-02", f"Control has no name or contact for worker {number}. Call control.")
    return state.workers[number]


def amended(state: State, details: Details, wanted: Wanted) -> Details:
    network, now = state.network, state.utc_s // 60
    details = replace(details, **wanted.fields)
    if wanted.ends:
        line, from_m, to_m = track.resolve(network, wanted.ends, wanted.fields.get("line", ""))
        details = replace(details, line=line, from_m=from_m, to_m=to_m)
    elif "line" in wanted.fields or not details.line:
        alone = (
            f" {details.structure} is a structure, which is not enough alone." if details.structure else ""
        )
        raise Refusal("TOA-02", f"Give the limits, as kilometrages or locations.{alone}")
    at = partial(figures.place, network, details.line, rule="TOA-02")
    details = replace(
        details,
        sites=tuple((at(one), at(other)) for one, other in wanted.sites) or details.sites,
        signals=tuple(Signal(name, at(km), secured) for name, km, secured in wanted.signals)
        or details.signals,
    )
    start = details.start_minute or now
    # A time that went by while the request was held up does not mean tomorrow.
    made = now if wanted.made_utc_s is None else max(wanted.made_utc_s // 60, now - 12 * 60)
    if wanted.start_hhmm is not None:  # one that has just gone by means now, and not tomorrow
        start = max(now, times.next_time(network, wanted.start_hhmm, made - 31, "TOA-02"))
    finish = details.finish_minute
    if wanted.finish_hhmm is not None:
        finish = times.next_time(network, wanted.finish_hhmm, start if start > now else made, "TOA-02")
    elif wanted.minutes:
        finish = max(start, now) + wanted.minutes
    return replace(details, start_minute=start, finish_minute=finish)


def check(state: State, details: Details) -> None:
    missing = [words for name, words in _NEEDED.items() if not getattr(details, name)]
    missing += ["the worksite's kilometrage"] * (not details.sites and not details.vehicles)
    missing += ["the last vehicle's number"] * bool(details.vehicles and not details.last_vehicle)
    if missing:
        raise Refusal("TOA-02", f"A request must give {', '.join(missing)}.")
    for site in details.sites:
        if not details.low_m <= min(site) <= max(site) <= details.high_m:
            raise Refusal("TOA-01", f"The worksite at km {state.network.km(site[0])} is outside the limits.")
    track.pieces(state.network, details.line, details.low_m, details.high_m)
    protection.plan(state.network, details)


def request(state: State, wanted: Wanted, seen: str = "") -> Toa:
    """`seen` is the number of a vehicle that the officer has watched go by."""
    details = amended(state, Details(), wanted)
    check(state, details)
    if wanted.unit and (
        wanted.unit not in state.units or state.units[wanted.unit].train or state.toa_at(wanted.unit)
    ):
        raise Refusal("TOA-02", f"Unit {wanted.unit} is unknown, signed on as a train, or has a TOA already.")
    # A unit may still be repeating a fix that was made under its last TOA.
    toa = Toa(
        state.count("toas"), details, wanted.unit, expiry_minute=details.finish_minute, word_utc_s=state.utc_s
    )
    toa = passing.witness(state, toa, seen, wanted.made_utc_s)
    save(state, toa)
    state.note(f"{toa.title} is requested. {describe(state, toa)}")
    return toa


def save(state: State, toa: Toa) -> None:
    state.put(toa)
    if toa.unit:
        state.put(replace(state.units[toa.unit], toa=toa.number))


def open_twa(state: State, wanted: Wanted) -> None:
    """Trains pass through a TWA under its handsignallers, so it blocks none. Each must be told of it in its order."""
    details = amended(state, Details(), wanted)
    if not details.contact:
        raise Refusal("TOA-07", "A TWA needs its holder's contact details.")
    pieces = track.pieces(state.network, details.line, details.low_m, details.high_m)
    for piece in pieces:
        for holder in state.holders(piece):
            if isinstance(holder, Order) or (isinstance(holder, Toa) and not holder.is_twa):
                raise Refusal(
                    "TOA-07", f"No TWA while {holder.title} holds {piece}. Wait until it is released."
                )
    twa = Toa(state.count("toas"), details, None, True, Phase.ISSUED, OrderState.IN_EFFECT, tuple(pieces))
    state.put(twa)
    limits = state.network.stretch(*details.limits)
    state.note(f"{twa.title} is current for {details.holder}, contact {details.contact}: {limits}.")


def describe(state: State, toa: Toa) -> str:
    details = toa.details
    sites = ", ".join(f"{state.network.km(one)} to {state.network.km(other)}" for one, other in details.sites)
    parts = [
        f"{details.holder}, contact {details.contact}",
        state.network.stretch(*details.limits) + (f", near {details.structure}" if details.structure else ""),
        details.work + (f" at km {sites}" if sites else ""),
        f"Vehicles: {details.vehicles}, the last {details.last_vehicle}" if details.vehicles else "",
        f"Protection: {details.protection}",
        f"Clearing by: {details.clearance}",
        f"From {times.clock(state.network, details.start_minute)} until "
        f"{times.dated(state.network, toa.expiry_minute)}",
        f"Seen to pass: {toa.seen}" if toa.seen else "",
    ]
    return ". ".join(filter(None, parts)) + "."


def text(said: str) -> str:
    """Return a name or a phrase that a unit can show."""
    said = conditions.instruction(said)
    if len(said) > 60:
        raise Refusal("TOA-02", f"{said[:20]}... has {len(said)} characters, and may have 60.")
    return said
