"""What a change to a plan needs (Schedule G, 4.3, 6.2, 7.3 and 7.4). It is tried on a copy, and never made."""

from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from trainorder.errors import UserError
from trainorder.inputs.when import DAY_MIN, local, minute_at
from trainorder.planning import master
from trainorder.planning.diary import Booking, Diary
from trainorder.planning.model import (
    FINAL_AT_MIN,
    Action,
    Change,
    Entitlement,
    Possession,
    PossessionKind,
    Request,
)
from trainorder.planning.plan import Plan

FREE, CONSULT, AGREE, DEVIATION = "no consultation", "consultation", "agreement", "deviation"
MASTER_NOTICE_DAYS = 30


class Verdict(NamedTuple):
    needs: str
    clause: str
    holder: str  # whose train or entitlement it is, if anyone's
    moved: list[Booking]  # they can still run within their windows
    lost: list[Booking]
    remark: str = ""


class _Impact(NamedTuple):
    moved: list[Booking]
    lost: list[Booking]
    fits: bool = True


def classify(plan: Plan, change: Change) -> Verdict:
    zone = plan.inputs.network.timezone
    if change.day not in (plan.master.days if change.long_term else plan.usage.week):
        which = "Master Train Plan" if change.long_term else "plan's week"
        raise UserError(f"{change.where}, column date: {change.day} is not in the {which}.")
    verdict = _weigh(plan, change)
    if change.notified >= minute_at(change.day - timedelta(1), FINAL_AT_MIN, zone):
        return verdict._replace(needs=DEVIATION, clause="7.4(d)", remark="That day's plan was already final.")
    notice_days = (change.day - local(change.notified, zone).date()).days
    if change.long_term and notice_days < MASTER_NOTICE_DAYS:
        remark = f"It has {notice_days} days' notice, and 4.2(b) needs {MASTER_NOTICE_DAYS}. {verdict.remark}"
        return verdict._replace(remark=remark.strip())
    return verdict


def _weigh(plan: Plan, change: Change) -> Verdict:
    long_term, holder, impact = change.long_term, "", _Impact([], [])
    bookings = [each for each in (plan.master if long_term else plan.week).bookings if not each.request.spare]

    def verdict(needs: str, long_clause: str, short_clause: str) -> Verdict:
        remark = "" if impact.fits else "No path can be found for it."
        return Verdict(
            needs, long_clause if long_term else short_clause, holder, impact.moved, impact.lost, remark
        )

    if change.action is Action.CANCEL_POSSESSION:
        _possession(plan, change, proposed=False)
        return verdict(FREE, "4.3(b)(ii)", "7.3(c)(iii)")
    if change.action is Action.RESUME_ENTITLEMENT:
        holder = _entitlement(plan, change, proposed=False).holder
        return verdict(FREE, "4.3(b)(iv)", "4.3(b)(iv)")
    if change.action is Action.ADD_POSSESSION:
        possession = _possession(plan, change, proposed=True)
        impact = _impact(plan, bookings, [], [possession])
        if possession.kind is PossessionKind.EMERGENCY or (
            possession.kind is PossessionKind.MAJOR and long_term
        ):
            return verdict(CONSULT if impact.moved or impact.lost else FREE, "4.3(c)(ii)", "7.3(c)(v)")
        if impact.lost:
            return verdict(AGREE, "4.3(c)(i)(C)", "7.3(c)(iv)(B)")
        return verdict(CONSULT if impact.moved else FREE, "4.3(c)(i)(B)", "7.3(c)(iv)(A)")
    if change.action is Action.ADD_ENTITLEMENT:
        new = replace(_entitlement(plan, change, proposed=True), proposed=False)
        days = [day for day in (plan.master.days if long_term else plan.usage.week) if day >= change.day]
        wanted = [request for day in days for request in master.requests_on(new, day, plan.inputs.network)]
        holder, impact = new.holder, _impact(plan, bookings, wanted, [])
        if impact.lost or not impact.fits:
            return verdict(AGREE, "4.3(c)(i)(C)", "7.3(c)(vi)")
        if impact.moved:
            return verdict(CONSULT if long_term else AGREE, "4.3(c)(i)(B)", "7.3(c)(vi)")
        return verdict(FREE, "4.3(b)(iii)", "7.3(c)(ii)")
    own = _bookings_of(bookings, change)
    holder, in_scope = own[0].request.holder, not change.by_network
    if change.action is Action.RETIME:
        wanted = [_retimed(plan, booking.request, change) for booking in own]
        impact = _impact(plan, [booking for booking in bookings if booking not in own], wanted, [])
        in_scope = abs(wanted[0].departs - own[0].request.departs) <= own[0].request.window_min
    others = [booking for booking in impact.moved + impact.lost if booking.request.holder != holder]
    if change.by_network and in_scope and impact.fits and not impact.lost:
        return verdict(CONSULT, "4.3(c)(i)(A)", "7.3(c)(iv)")
    if not change.by_network and (in_scope or not long_term) and impact.fits and not others:
        return verdict(FREE, "4.3(b)(i)", "7.3(c)(i)")
    return verdict(AGREE, "4.3(d)", "7.3(c)(vi)")


def _impact(
    plan: Plan, bookings: list[Booking], wanted: list[Request], possessions: list[Possession]
) -> _Impact:
    """What is new takes a gap if there is one, and otherwise pushes other trains aside."""
    firm = [*master.firm_possessions(plan.inputs), *possessions]
    diary, newcomers = Diary(plan.line, firm), Diary(plan.line, firm)
    for booking in bookings:
        diary.add(booking.holds())
    fits = True
    for request in wanted:
        found = diary.find(request) or newcomers.find(request)
        fits = fits and found is not None
        if found:
            diary.add(found.holds())
            newcomers.add(found.holds())
    displaced = [booking for booking in bookings if not newcomers.is_free(booking.holds())]
    for booking in displaced:
        diary.remove(booking.holds())
    moved = [booking for booking in displaced if diary.book(booking.request)]
    return _Impact(moved, [booking for booking in displaced if booking not in moved], fits)


def _bookings_of(bookings: list[Booking], change: Change) -> list[Booking]:
    found = [
        booking
        for booking in bookings
        if booking.request.train == change.subject.upper()
        and (booking.request.day >= change.day if change.long_term else booking.request.day == change.day)
    ]
    if not found:
        raise UserError(
            f"{change.where}, column subject: the plan has no train {change.subject} on {change.day}."
        )
    return found


def _retimed(plan: Plan, request: Request, change: Change) -> Request:
    if change.departs is None:
        raise UserError(f"{change.where}, column departs: a train that is retimed needs its new time.")
    zone = plan.inputs.network.timezone
    time = local(change.departs, zone)
    minutes = (time.date() - change.day).days * DAY_MIN + time.hour * 60 + time.minute
    either_side = (
        minute_at(request.day, minutes + days * DAY_MIN, zone)
        for days in ((0, 1) if minutes < DAY_MIN else (0,))
    )
    return replace(
        request, departs=min(either_side, key=lambda each: abs(each - request.departs)), window_min=0
    )


def _possession(plan: Plan, change: Change, proposed: bool) -> Possession:
    for each in plan.inputs.possessions:
        if (each.name.casefold(), each.proposed) == (change.subject.casefold(), proposed):
            return each
    raise UserError(
        f"{change.where}, column subject: there is no {'proposed ' * proposed}possession {change.subject}."
    )


def _entitlement(plan: Plan, change: Change, proposed: bool) -> Entitlement:
    for each in plan.inputs.entitlements:
        if (each.name.casefold(), each.proposed) == (change.subject.casefold(), proposed):
            return each
    raise UserError(
        f"{change.where}, column subject: there is no {'proposed ' * proposed}entitlement {change.subject}."
    )
