"""Each TOA from request to hand-back, and each order that meets one (TOA-01 to TOA-14)."""

from trainorder.core.grounds import Basis, Reason, Why
from trainorder.core.journal import Event
from trainorder.core.records import Medium, Order, OrderState, Phase, Toa, Train
from trainorder.network.model import Kind, Piece
from trainorder.particulars.alarms import Alarm, Subject, Trouble
from trainorder.verify.soak.checker import vehicles
from trainorder.verify.soak.checker.parties import Railway
from trainorder.verify.soak.checker.records import unreleased
from trainorder.verify.soak.geometry import overlap

_PROTECTION_M = 500  # TOA-10
_ACCEPTANCE_S, _CONSENT_S = 16 * 60, 31 * 60  # as docs/explanation/design.md has them, and a minute more


def check(railway: Railway, event: Event, old: Toa | None, new: Toa, ended: bool) -> None:
    decide, title = railway.findings.decide, new.title
    if new.is_twa:
        return
    if old is None:
        asked = new.details
        given = (asked.holder, asked.contact, asked.line, asked.work, asked.protection, asked.clearance)
        # One that the radio has held up may be past its finish time. TOA-01 stops its issue.
        is_whole = all(given) and asked.start_minute and asked.finish_minute and asked.from_m != asked.to_m
        decide("TOA-02", is_whole, f"The request for {title} is not complete.")
    if is_offered(old, new):
        _check_terms(railway, new)
        rule = "TOA-13" if old and old.begun else "TOA-04"
        decide("TOA-06", not (old and old.pieces), f"{title} was varied while it was issued.")
        _check_traffic(railway, new, rule)
        vehicles.check_offer(railway, new, rule)
        _check_other_workers(railway, new)
    if old is None:
        return
    if new.state is OrderState.IN_EFFECT is not old.state and new.pieces and new.medium is not Medium.MANUAL:
        is_repeated = new.read_back if new.medium is Medium.VOICE else event.actor.startswith("unit")
        is_blocked = old.pieces == new.pieces
        decide(
            "TOA-06", is_blocked and is_repeated, f"{title} is in effect before blocking or repeating back."
        )
        if new.medium is Medium.ELECTRONIC:
            _check_acceptance(railway, new)
    if old.pieces and new.pieces and new.expiry_minute != old.expiry_minute:
        is_recorded = new.expiry_minute > old.expiry_minute and new.extension and new.extension[1]
        decide("TOA-11", is_recorded, f"{title} was shortened, or extended by nobody.")
    if new.overdue and not old.overdue:
        rings = Subject(Trouble.OVERDUE, new.number) in railway.records.table(Alarm)
        decide(
            "TOA-11", rings and new.pieces == old.pieces, f"{title} ran out with no alarm, or freed track."
        )
    if old.pieces and (ended or not new.pieces) and old.state in (OrderState.IN_EFFECT, OrderState.DISPUTED):
        _check_hand_back(railway, event, old, "TOA-14" if ended else "TOA-12")


def is_offered(old: Toa | None, new: Toa) -> bool:
    return not new.is_twa and new.phase is Phase.ISSUED and (old is None or old.serial != new.serial)


def check_repeated(railway: Railway, number: int, limits_m: tuple[int, int]) -> None:
    """Judge the limits that the holder of a TOA in effect has written down."""
    if toa := railway.records.table(Toa).get(number):
        is_right = sorted(limits_m) == [toa.details.low_m, toa.details.high_m]
        railway.findings.decide(
            "TOA-06", is_right, f"{toa.title} is in effect with a limit repeated back wrongly."
        )


def check_order(railway: Railway, order: Order) -> None:
    """An order has a TOA's track only if its holder has really agreed (TOA-05, TOA-09)."""
    for toa in railway.records.issued():
        if not toa.is_twa and (order.joins == toa.number or unreleased(order).intersection(toa.pieces)):
            is_licensed = any(each.party == toa.number for each in order.licences)
            railway.findings.decide(
                "TOA-09" if order.joins or order.meets else "TOA-05",
                is_licensed and _has_agreed(railway, toa, f"train {order.train}"),
                f"Train {order.train} has {order.title} on the track of {toa.title}, whose holder has not agreed.",
            )


def _check_acceptance(railway: Railway, toa: Toa) -> None:
    world = railway.world
    for name, party in railway.parties.items():
        if world.addresses.get(name) == toa.unit and party.truth.accepted_ms:
            is_fresh = (world.now_ms - party.truth.accepted_ms) // 1000 <= _ACCEPTANCE_S
            railway.findings.decide("TOA-06", is_fresh, f"{toa.title} is in effect on a stale acceptance.")


def _check_terms(railway: Railway, toa: Toa) -> None:
    decide, ground, asked = railway.findings.decide, railway.ground, toa.details
    track = ground.pieces(ground.extent(asked.line, asked.from_m, asked.to_m), {})
    decide(
        "TOA-01",
        {piece for piece in track if piece.kind != "road"} <= set(toa.pieces)
        and toa.issued_minute < toa.expiry_minute,
        f"{toa.title} does not block all the track within its limits, or has no time left.",
    )
    touches = any(
        place.kind is Kind.BOUNDARY and leg.line == asked.line and asked.low_m <= leg.sign_m <= asked.high_m
        for place in railway.places.values()
        for leg in place.legs.values()
    )
    is_authorised = toa.people[1] and (asked.coordinator or not touches)
    decide("TOA-03", is_authorised, f"{toa.title} lacks its Train Controller, or a coordinating one.")
    if asked.sites:
        low_m, high_m = min(map(min, asked.sites)), max(map(max, asked.sites))
        outer = [at_m for line, at_m in toa.stands if line == asked.line and not low_m < at_m < high_m]
        is_far = all(max(low_m - at_m, at_m - high_m) >= _PROTECTION_M for at_m in outer)
        has_both = outer and min(outer) < low_m and high_m < max(outer)
        is_far &= bool(has_both or asked.signals or any(line != asked.line for line, _ in toa.stands))
        decide(
            "TOA-10", is_far, f"{toa.title} lacks protection {_PROTECTION_M} m from each end of its worksite."
        )


def _check_traffic(railway: Railway, toa: Toa, rule: str) -> None:
    """Each train on its track must be standing with no order, or have really gone by."""
    records, asked, faults = railway.records, toa.details, []
    numbers = (train.number for train in records.table(Train).values())
    if not (present := [number for number in numbers if records.held_for(number).intersection(toa.pieces)]):
        return
    for number in present:
        bases = {each.basis for each in filter(None, toa.licences) if each.party == number}
        if not bases or (records.authorised(number).intersection(toa.pieces) and Basis.BEHIND not in bases):
            faults.append(number)
        elif Basis.BEHIND in bases and (crew := railway.crew(number)):
            way = crew.belief.claim(railway.world.now_ms).stretch
            sites = (railway.ground.extent(asked.line, *site) for site in asked.sites)
            faults += [number] * (any(overlap(way, site) for site in sites) and not railway.excuse(crew))
    railway.findings.decide(
        rule, not faults, f"{toa.title} was issued in front of train {', '.join(faults)}."
    )


def _check_other_workers(railway: Railway, toa: Toa) -> None:
    track: set[Piece] = set(toa.pieces)
    for other in railway.records.issued():
        if other.number != toa.number and track.intersection(other.pieces):
            bases = {each.basis for each in filter(None, toa.licences) if each.party == other.number}
            mine, theirs = toa.details, other.details
            is_apart = mine.line != theirs.line or mine.high_m <= theirs.low_m or theirs.high_m <= mine.low_m
            railway.findings.decide(
                "TOA-07" if other.is_twa else "TOA-08",
                _has_agreed(railway, other, toa.title) if Basis.CONSENT in bases else is_apart,
                f"{toa.title} shares the track of {other.title}, whose holder has not agreed.",
            )


def _check_hand_back(railway: Railway, event: Event, toa: Toa, rule: str) -> None:
    is_handed_back = Reason(Why.HANDED_BACK, toa.number) in (event.reasons or ())
    railway.findings.decide(
        rule,
        is_handed_back and railway.holder(toa.title) is None,
        f"The blocking of {toa.title} was removed while its holder still has it.",
    )
    vehicles.check_hand_back(railway, toa)


def _has_agreed(railway: Railway, toa: Toa, party: str) -> bool:
    """Where nobody in the world holds it, as with a TWA, there is only control's word."""
    holder = railway.holder(toa.title)
    if holder is None:
        return True
    truth = holder.truth
    return (
        party in truth.agreed and railway.world.utc_s() - truth.agreed_utc_s.get(party, 1 << 62) <= _CONSENT_S
    )
