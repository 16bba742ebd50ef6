"""The commands for TOAs that need more than passing to one rule."""

from typing import Any

from msgspec.structs import replace

from orderlink import toa as wire
from trainorder.control import commands as c
from trainorder.control import conditions, toa_lifecycle
from trainorder.control.lifecycle import OFFERS, Event
from trainorder.control.refusal import Refusal
from trainorder.control.secret import Secret
from trainorder.control.toas import expiry, handing_back, issuing, requests
from trainorder.core.records import Details, Medium, Phase, Toa
from trainorder.core.state import State
from trainorder.network.model import fold

ASKS = {"join": wire.JOIN, "enter": wire.ENTER, "move": wire.MOVE}
_AS_SAID = ("contact", "work", "protection", "clearance", "structure", "coordinator", "staffs", "line")


def wanted(said: c.ToaDetails, holder: str | None = None, unit: int | None = None) -> requests.Wanted:
    fields: dict[str, Any] = {name: getattr(said, name) for name in _AS_SAID}
    fields["holder"] = holder
    if said.vehicles:
        fields |= {"vehicles": said.vehicles.count, "last_vehicle": said.vehicles.last}
    given = {name: value for name, value in fields.items() if value}
    return requests.Wanted(
        given,
        said.ends,
        said.start_hhmm,
        said.finish_hhmm,
        said.minutes,
        unit,
        sites=tuple(site.ends for site in said.sites),
        signals=tuple((each.name, each.km_m, each.secured) for each in said.signals),
    )


def grant(command: c.IssueToa) -> issuing.Grant:
    return issuing.Grant(
        wanted(command.details),
        controller=command.controller or "",
        behind=command.behind or "",
        seen=command.seen or "",
        crew_km=command.crew_km_m,
        disabled=command.disabled or "",
        medium=Medium(command.medium) if command.medium else None,
    )


def extend(state: State, toa: Toa, command: c.ExtendToa) -> None:
    if command.finish_hhmm is not None:
        minute = expiry.later(state, toa, command.finish_hhmm)
    elif command.minutes:
        minute = max(toa.expiry_minute, state.utc_s // 60) + command.minutes
    else:
        minute = toa.wanted_minute
    expiry.extend(state, toa, minute, command.controller or "", command.told or "")


def withdraw(state: State, toa: Toa, by_voice: bool) -> None:
    """Decline a request, take back an offer, or end a TWA."""
    if toa.is_twa or toa.phase is Phase.REQUESTED:
        toa_lifecycle.close(state, toa, "has ended" if toa.is_twa else "is declined")
    elif toa.phase is Phase.TO_REINSTATE:
        toa_lifecycle.leave_suspended(state, toa)
    elif toa.pieces and toa.state in OFFERS:
        toa_lifecycle.withdraw(state, toa, by_voice)
    else:
        raise Refusal("TOA-14", f"{toa.title} is {toa.standing}. Only its holder can hand it back.")


def report_lost(state: State, toa: Toa) -> None:
    if toa.is_twa or not toa.pieces:
        raise Refusal("TOA-15", f"{toa.title} has no code to lose.")
    toa_lifecycle.advance(state, toa, Event.REPORTED_LOST)


def hand_back(state: State, secret: Secret, toa: Toa, said: c.HandBack) -> None:
    suspends = isinstance(said, c.SuspendToa)
    speeds = tuple(
        conditions.speed(state.network, replace(each, line=each.line or toa.details.line))
        for each in said.restrictions or ()
    )
    given = handing_back.HandBack(
        suspends,
        frozenset(said.checks),
        None if said.restrictions is None else speeds,
        f"{toa.details.holder}, by voice" if suspends else _confirmed(toa.details, said),
        said.code,
        said.superintendents,
    )
    handing_back.hand_back(state, secret, toa, given)


def _confirmed(details: Details, said: c.HandBack) -> str:
    """Return how the speaker was shown to be the holder, or nothing if they were not."""

    def same(given: str | None, known: str) -> bool:
        return fold(given or "").replace(" ", "") == fold(known).replace(" ", "")

    if same(said.holder, details.holder) and same(said.contact, details.contact) and said.at:
        return f"{details.holder}, by voice, contact {details.contact}, at {said.at}"
    return ""
