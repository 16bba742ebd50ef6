"""Suspension and fulfilment (TOA-12, TOA-14). No answer has a default."""

import hmac
from dataclasses import dataclass, field

from msgspec.structs import replace

from orderlink import codes
from orderlink import toa as wire
from trainorder.control import restrictions, toa_lifecycle, whereabouts
from trainorder.control.lifecycle import Event
from trainorder.control.refusal import Refusal
from trainorder.control.secret import MAX_WRONG_CODES, Secret
from trainorder.control.statements import if_past, is_too_old, not_before
from trainorder.core import fixes, gate
from trainorder.core.grounds import Reason, Why
from trainorder.core.records import Medium, OrderState, Phase, Toa
from trainorder.core.state import State
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.particulars.parts import Speed


@dataclass(frozen=True)
class HandBack:
    suspends: bool
    checks: frozenset[str]  # the names of those in `orderlink.toa.CHECKS` that were answered yes
    restrictions: tuple[Speed, ...] | None  # None if the question was not answered
    confirmed: str  # how the holder's name, contact and location were confirmed, if they were
    code: str | None = field(default=None, repr=False)
    superintendents: bool = False
    made_utc_s: int | None = (
        None  # the earliest that it can have been keyed on a unit. By voice it is made now.
    )


def hand_back(state: State, secret: Secret, toa: Toa, said: HandBack) -> None:
    # Whatever else is wrong, a restriction that has been stated is never dropped.
    speeds = said.restrictions or ()
    restrictions.impose_once(state, speeds)
    toa, holds_track = state.toas[toa.number], toa.phase is Phase.ISSUED
    try:
        _check(state, secret, toa, said)
    except Refusal as refusal:
        counted = refusal.consequence

        def keep() -> None:
            counted()
            restrictions.impose_once(state, speeds)

        refusal.consequence = keep
        raise
    stated = "; ".join(restrictions.words(state.network, speed) for speed in speeds) or "none"
    checks = ", ".join(name for name, _ in wire.CHECKS if name in said.checks)
    state.note(f"{toa.title} was handed back by {said.confirmed}. Checked: {checks}. Restriction: {stated}.")
    if toa.details.staffs and holds_track:
        state.note(f"Returned: {toa.details.staffs}.")
        toa = replace(toa, details=replace(toa.details, staffs=""))
    state.reasons.append(Reason(Why.HANDED_BACK, toa.number))
    toa = replace(toa, fouls=(), astray=False, word_utc_s=state.utc_s)
    if not holds_track and said.suspends:
        state.put(toa)
    elif not holds_track:
        toa_lifecycle.close(state, toa, "is fulfilled")
    else:
        toa_lifecycle.advance(
            state, toa, Event.SUPERINTENDENT_FULFILS if said.superintendents else Event.FULFIL, said.suspends
        )


def _check(state: State, secret: Secret, toa: Toa, said: HandBack) -> None:
    rule, holds_track = "TOA-12" if said.suspends else "TOA-14", toa.phase is Phase.ISSUED
    if toa.is_twa or not (
        toa.state in (OrderState.IN_EFFECT, OrderState.DISPUTED)
        if holds_track
        else toa.fouls or (toa.begun and not said.suspends)
    ):
        raise Refusal(rule, f"{toa.title} is not in effect, so there is nothing to hand back.")
    if not said.confirmed:
        raise Refusal(
            rule,
            f'Confirm the name, contact and location of the holder of {toa.title}. Add: by "NAME" '
            'contact "CONTACT" at "PLACE".',
        )
    for train in state.trains.values():
        if train.within == toa.number:
            raise Refusal(
                rule,
                f"Train {train.number} may still move inside {toa.title}. Its driver must give that up first.",
            )
    _check_still_true(state, toa, said, rule)
    has_staffs = holds_track and bool(toa.details.staffs)
    due = [wire.CHECKS[index] for index in wire.checks_due(said.suspends, has_staffs)]
    missing = [f"{name}: {question}" for name, question in due if name not in said.checks]
    missing += ["restriction: Is there any?"] * (said.restrictions is None)
    if missing:
        raise Refusal(rule, f"{toa.title} stays as it is until these are answered. {' '.join(missing)}")
    if not holds_track:
        return
    if said.superintendents != (toa.state is OrderState.DISPUTED):
        raise Refusal(
            rule,
            f"A superintendent's code ends a lost TOA, and nothing else does. {toa.title} is {toa.state}.",
        )
    if toa.medium is Medium.MANUAL and not said.superintendents:
        return
    if said.code is None or not codes.well_formed(said.code):
        raise Refusal("TOA-01", f"The code of {toa.title} is missing, or was misheard. Ask for it again.")
    if toa.wrong_codes >= MAX_WRONG_CODES:
        raise Refusal(
            "TOA-01", f"Too many wrong codes were given for {toa.title}. Acknowledge the alarm first."
        )

    def count() -> None:
        state.put(replace(state.toas[toa.number], wrong_codes=toa.wrong_codes + 1))
        if toa.wrong_codes + 1 == MAX_WRONG_CODES:
            state.alarm(
                Subject(Trouble.WRONG_CODES, toa.number),
                "TOA-01",
                f"{MAX_WRONG_CODES} wrong codes were given for {toa.title}.",
            )

    right = secret.superintendents_code(toa) if said.superintendents else secret.toa_code(toa)
    if not hmac.compare_digest(said.code, right):
        raise Refusal("TOA-01", f"That is not the code of {toa.title}.", count)


def _check_still_true(state: State, toa: Toa, said: HandBack, rule: str) -> None:
    """That everyone is clear counts for when it was said, and not against a fix."""
    if (fix := fixes.fresh(state, toa.number)) and gate.is_still_on(state, toa.number, set(toa.track)):
        raise Refusal(
            "TOA-12",
            f"A track vehicle of {toa.title} is still running: GPS has it at {whereabouts.describe(state, fix)}. "
            "Take it off the track, then hand back.",
        )
    if said.made_utc_s is not None and toa.track:
        made_utc_s = not_before(state, said.made_utc_s, if_past(state, 60 * toa.issued_minute))
        fix = state.sightings.get(toa.number) if toa.details.vehicles else None
        changes = (toa.word_utc_s, fix.moved_utc_s if fix else 0)
        if any(made_utc_s < if_past(state, utc_s) for utc_s in changes) or is_too_old(state, made_utc_s):
            raise Refusal(
                rule,
                f"The hand-back of {toa.title} was held up, and may no longer be true. If everyone is still clear, "
                "hand it back again.",
            )
