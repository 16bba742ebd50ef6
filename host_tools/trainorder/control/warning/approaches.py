"""Telling a Protection Officer of a train that runs towards the limits of a TOA. Only a fix can show that."""

from orderlink import messages
from orderlink.course import km_on
from trainorder.control import whereabouts
from trainorder.control.lifecycle import OFFERS
from trainorder.control.warning import sending
from trainorder.core import fixes
from trainorder.core.occupancy import FIX_M
from trainorder.core.records import Order, Sighting, Toa, Train
from trainorder.core.state import State
from trainorder.particulars.warnings import Approach

# Assumptions. A fix comes every minute, so three minutes' running leaves at least two.
NEAR_M = 2000
NEAR_S = 180


def judge(state: State, train: Train, fix: Sighting) -> None:
    """Act on a fix that control has not had before. A warning stands until the train stops, turns or arrives."""
    cause, near_m = Approach(train.number), max(NEAR_M, fix.kmh * NEAR_S * 10 // 36)
    sent = {each.party: each for each in state.warnings.values() if each.cause == cause}
    for toa in list(filter(_is_in_effect, state.toas.values())):
        ahead = _limit_ahead(state, train, fix, toa) if fix.kmh else None
        if ahead is None and toa.number in sent:
            sending.drop(state, sent[toa.number], "has ended with its cause")
        elif ahead and toa.number not in sent:
            gap_m, km_m = ahead
            if gap_m <= near_m:
                text = (
                    f"Train {train.number} is {gap_m / 1000:.1f} km from your limit at km {state.network.km(km_m)}, "
                    f"at {fix.kmh} km/h."
                )
                sending.send(state, toa, messages.TRAIN_APPROACHING, text, cause)


def review(state: State) -> None:
    """End each warning whose train has gone, or whose TOA is no longer in effect."""
    for warning in list(state.warnings.values()):
        if isinstance(warning.cause, Approach):
            toa, train = sending.find(state, warning.party), state.trains.get(warning.cause.train)
            if not (isinstance(toa, Toa) and _is_in_effect(toa) and train and not train.signed_off):
                sending.drop(state, warning, "has ended with its cause")


def _is_in_effect(toa: Toa) -> bool:
    return bool(toa.pieces) and not toa.is_twa and toa.state not in OFFERS


def _limit_ahead(state: State, train: Train, fix: Sighting, toa: Toa) -> tuple[int, int] | None:
    """Return how far it is to the limit that a train outside a TOA runs towards, and that limit's kilometrage."""
    details, line = toa.details, state.network.lines.index(toa.details.line)
    order = _order_followed(state, train)
    spot = one, other, along_m = whereabouts.spot(state, fix)
    here_m = km_on(state.table, spot, line)
    before = state.was(Sighting, train.number)
    gone_m = None  # along the TOA's line
    if order:
        course = fixes.course_of(state, order)
        front_m, next_m = course.locate(spot), course.locate((one, other, along_m + 1))
        if front_m is not None and here_m is None:  # it may come onto that line at a junction
            marks = ((fixes.on_course(course, line, km_m), km_m) for km_m in (details.low_m, details.high_m))
            first = min(((at_m - front_m, km_m) for at_m, km_m in marks if at_m is not None), default=None)
            return first if first is None or first >= (0, 0) else None
        onward_m = km_on(state.table, (one, other, along_m + 1), line)
        if front_m is not None and next_m is not None and here_m is not None and onward_m is not None:
            gone_m = (onward_m - here_m) * (next_m - front_m)
    if here_m is None:
        return None
    if gone_m is None:
        was_m = km_on(state.table, whereabouts.spot(state, before), line) if before else None
        gone_m = here_m - was_m if was_m is not None and abs(here_m - was_m) > 2 * FIX_M else 0
    # A train that moves, and whose direction is not known, may be coming.
    if here_m < details.low_m and gone_m >= 0:
        return details.low_m - here_m, details.low_m
    if here_m > details.high_m and gone_m <= 0:
        return here_m - details.high_m, details.high_m
    return None


def _order_followed(state: State, train: Train) -> Order | None:
    """Return the order that says which way a train is going, if any does."""
    order = state.order_of(train)
    if order is None or train.astray or order.is_shunt or order.state in OFFERS:
        return None
    back = (order.route[-1], order.came_from)
    return None if any(each.route[:2] == back for each in state.orders_of(train)) else order
