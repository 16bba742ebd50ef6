"""What a change to a plan needs (Schedule G, 4.3, 6.2, 7.3 and 7.4), and the plan as it would be with it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import NamedTuple, TypeVar

from trainorder.errors import UserError
from trainorder.inputs.when import DAY_MIN, local, minute_at
from trainorder.planning import master
from trainorder.planning.diary import Booking, hold_of
from trainorder.planning.model import (
    FINAL_AT_MIN,
    Action,
    Change,
    Entitlement,
    Inputs,
    Possession,
    PossessionKind,
    Request,
)
from trainorder.planning.shifts import Offer
from trainorder.planning.timetable import CEILING, CHANGE, Timetable

FREE, CONSULT, AGREE, DEVIATION = "no consultation", "consultation", "agreement", "deviation"
MASTER_NOTICE_DAYS = 30
_Row = TypeVar("_Row", Possession, Entitlement)


class NoSubjectError(UserError):
    """The plan does not have what a change is to."""


class Verdict(NamedTuple):
    needs: str
    clause: str
    holder: str  # whose train or entitlement it is, if anyone's
    moved: list[Booking]  # they can still run within their windows
    lost: list[Booking]
    remark: str = ""
    can_be_made: bool = True
    is_timely: bool = True


@dataclass
class Trial:
    """A copy of a plan, on which one change is made."""

    inputs: Inputs
    table: Timetable
    holder: str = ""
    withdrawn: list[Request] = field(default_factory=list)  # the paths that the change itself is to
    wanted: list[Request] = field(default_factory=list)
    retimed: dict[Request, Request] = field(default_factory=dict)
    possession: Possession | None = None
    starts: list[int] = field(default_factory=list)  # of what it changes, which may be before its own date


def weigh(inputs: Inputs, table: Timetable, days: list[date], change: Change) -> tuple[Verdict, Trial]:
    """`table` and `days` are the Master plan's for a long-term change, and otherwise the week's."""
    zone = inputs.network.timezone
    if change.day not in days and not (change.long_term and change.apply and change.day < days[0]):
        which = "Master Train Plan" if change.long_term else "plan's week"
        raise UserError(f"{change.where}, column date: {change.day} is not in the {which}.")
    trial = _set_up(inputs, table, days, change)
    _make(trial)
    verdict = _verdict(change, table, trial, days)
    first_day = min([change.day, *(local(each, zone).date() for each in trial.starts)])
    if change.notified >= minute_at(first_day - timedelta(1), FINAL_AT_MIN, zone):
        final = "That day's plan was already final."
        return verdict._replace(needs=DEVIATION, clause="7.4(d)", remark=final, can_be_made=False), trial
    notice_days = (first_day - local(change.notified, zone).date()).days
    if change.long_term and notice_days < MASTER_NOTICE_DAYS:
        remark = f"It has {notice_days} days' notice, and 4.2(b) needs {MASTER_NOTICE_DAYS}. {verdict.remark}"
        verdict = verdict._replace(remark=remark.strip(), is_timely=False)
    return verdict, trial


def fill_gaps(before: Timetable, trial: Trial) -> None:
    """Give what a change has freed to requests that had no path, and put the spare paths back. Nothing is moved."""
    table = trial.table
    spans = [(each.starts, each.ends) for each in before.possessions if each not in table.possessions]
    gone = (before.bookings[each] for each in trial.withdrawn if each in before.bookings)
    spans += [(each.paths[0].departs, each.paths[-1].arrives) for each in gone]
    days = {day for starts, ends in spans for day in range(starts // DAY_MIN - 2, ends // DAY_MIN + 2)}
    for request in [each for each in table.unmet if not each.spare and each.departs // DAY_MIN in days]:
        if isinstance(offer := table.offer(request, shifts=False), Offer):
            table.take(offer)
    for request, booking in before.bookings.items():
        if request.spare and request not in trial.withdrawn:
            if table.empty.is_free(booking.holds()) and table.stands(Offer(booking)):
                table.add(booking)
            else:
                table.book(request, shifts=False)


def _set_up(inputs: Inputs, table: Timetable, days: list[date], change: Change) -> Trial:
    if change.action in (Action.ADD_POSSESSION, Action.CANCEL_POSSESSION):
        old = _named(inputs.possessions, change, "possession", change.action is Action.ADD_POSSESSION)
        new = [replace(old, proposed=False)] * old.proposed
        inputs = replace(inputs, possessions=_swapped(inputs.possessions, old, new))
        table = table.copy(master.firm_possessions(inputs))
        return Trial(inputs, table, possession=next(iter(new), None), starts=[old.starts])
    trial = Trial(inputs, table.copy(table.possessions))
    later = [each for each in (*table.bookings, *table.unmet) if each.day >= change.day]
    if change.action in (Action.RETIME, Action.CANCEL):
        own = (each for each in later if each.train == change.subject.upper())
        trial.withdrawn = sorted(
            (each for each in own if change.long_term or each.day == change.day),
            key=lambda each: each.departs,
        )
        if not trial.withdrawn:
            _refuse_a_way_home(change, later)
            raise NoSubjectError(
                f"{change.where}, column subject: the plan has no train {change.subject} on {change.day}."
            )
        trial.holder = trial.withdrawn[0].holder
        if change.action is Action.RETIME:
            trial.retimed = {each: _retimed(inputs, each, change) for each in trial.withdrawn}
            trial.wanted = list(trial.retimed.values())
            trial.starts = [each.departs for each in trial.wanted]
        return trial
    held = _named(inputs.entitlements, change, "entitlement", change.action is Action.ADD_ENTITLEMENT)
    last_day = None if change.long_term else days[-1]
    if held.proposed:
        since = max(change.day, held.first_day or change.day)
        until = min(filter(None, (last_day, held.last_day)), default=None)
        now = replace(held, proposed=False, first_day=since, last_day=until, agreed=held.agreed or change.day)
        planned = master.days_of(now, table.line, days) if change.long_term or now.days else []
        trial.wanted = [each for day in planned for each in master.requests_on(now, day, inputs.network)]
    else:
        now = replace(held, last_day=min(change.day - timedelta(1), held.last_day or date.max))
        trial.withdrawn = [each for each in later if each.entitlement and each.entitlement.name == held.name]
    trial.holder = held.holder
    trial.inputs = replace(inputs, entitlements=_swapped(inputs.entitlements, held, [now]))
    return trial


def _refuse_a_way_home(change: Change, requests: list[Request]) -> None:
    for each in requests:
        if each.turnaround_min is not None and each.return_train == change.subject.upper():
            raise UserError(
                f"{change.where}, column subject: train {each.return_train} is the way home of train {each.train}. "
                f"A round trip is changed as a whole, so name {each.train}."
            )


def _make(trial: Trial) -> None:
    """What is new takes a gap if there is one, and otherwise pushes other trains aside. Spare paths give way."""
    table, pushed = trial.table, list[Booking]()
    for request in {*trial.withdrawn, *(each for each in table.bookings if each.spare)}:
        table.unmet.pop(request, None)
        if request in table.bookings:
            table.remove(table.bookings[request])
    if trial.possession:
        pushed += table.diary.holders([hold_of(table.line, trial.possession)])
        for booking in pushed:
            table.remove(booking)
    wanted = set(trial.wanted)
    for request in trial.wanted:
        if (
            not table.book(request, recalls=True)
            and table.unmet[request] != CEILING
            and (found := table.empty.find(request))
        ):
            others = tuple(table.diary.clashing(found))
            if not (
                any(each.request in wanted for each in others) or table.is_over_ceiling(Offer(found, others))
            ):
                table.take(Offer(found, others))
                pushed += others
    for booking in sorted(pushed, key=lambda booking: booking.paths[0].departs):
        if not table.book(booking.request, recalls=True) and not trial.possession:
            table.unmet[booking.request] = CHANGE


def _verdict(change: Change, before: Timetable, trial: Trial, days: list[date]) -> Verdict:
    now, long_term, own = trial.table.bookings, change.long_term, set(trial.withdrawn)
    changed = [
        booking
        for request, booking in before.bookings.items()
        if now.get(request) is not booking and not request.spare and request not in own
        if days[0] - timedelta(not long_term) <= request.day <= days[-1]
    ]
    changed.sort(key=lambda booking: booking.paths[0].departs)
    moved, lost = ([each for each in changed if (each.request in now) is runs] for runs in (True, False))
    found = [each in now for each in trial.wanted if each.day <= days[-1]]
    fits, can_be_made = all(found), any(found) or not found

    def verdict(needs: str, long_clause: str, short_clause: str) -> Verdict:
        remark = "" if fits else f"No path can be found for it{' on some days' * can_be_made}."
        clause = long_clause if long_term else short_clause
        return Verdict(needs, clause, trial.holder, moved, lost, remark, can_be_made)

    if change.action is Action.CANCEL_POSSESSION:
        return verdict(FREE, "4.3(b)(ii)", "7.3(c)(iii)")
    if change.action is Action.RESUME_ENTITLEMENT:
        return verdict(FREE, "4.3(b)(iv)", "4.3(b)(iv)")
    if trial.possession:
        kind = trial.possession.kind
        if kind is PossessionKind.EMERGENCY or (kind is PossessionKind.MAJOR and long_term):
            return verdict(CONSULT if changed else FREE, "4.3(c)(ii)", "7.3(c)(v)")
        if lost:
            return verdict(AGREE, "4.3(c)(i)(C)", "7.3(c)(iv)(B)")
        return verdict(CONSULT if moved else FREE, "4.3(c)(i)(B)", "7.3(c)(iv)(A)")
    if change.action is Action.ADD_ENTITLEMENT:
        if lost or not fits:
            return verdict(AGREE, "4.3(c)(i)(C)", "7.3(c)(vi)")
        if moved:
            return verdict(CONSULT if long_term else AGREE, "4.3(c)(i)(B)", "7.3(c)(vi)")
        return verdict(FREE, "4.3(b)(iii)", "7.3(c)(ii)")
    in_scope = not change.by_network
    if trial.retimed:
        old, new = next(iter(trial.retimed.items()))
        in_scope = abs(new.departs - old.departs) <= old.window_min
    others = [booking for booking in changed if booking.request.holder != trial.holder]
    if change.by_network and in_scope and fits and not lost:
        return verdict(CONSULT, "4.3(c)(i)(A)", "7.3(c)(iv)")
    if not change.by_network and (in_scope or not long_term) and fits and not others:
        return verdict(FREE, "4.3(b)(i)", "7.3(c)(i)")
    return verdict(AGREE, "4.3(d)", "7.3(c)(vi)")


def _retimed(inputs: Inputs, request: Request, change: Change) -> Request:
    if change.departs is None:
        raise UserError(f"{change.where}, column departs: a train that is retimed needs its new time.")
    zone = inputs.network.timezone
    time = local(change.departs, zone)
    minutes = (time.date() - change.day).days * DAY_MIN + time.hour * 60 + time.minute
    first = change.departs if request.day == change.day else minute_at(request.day, minutes, zone)
    either_side = [first, *[minute_at(request.day, minutes + DAY_MIN, zone)] * (minutes < DAY_MIN)]
    return replace(
        request, departs=min(either_side, key=lambda each: abs(each - request.departs)), window_min=0
    )


def _named(rows: Iterable[_Row], change: Change, what: str, proposed: bool) -> _Row:
    for each in rows:
        if (each.name.casefold(), each.proposed) == (change.subject.casefold(), proposed):
            return each
    raise NoSubjectError(
        f"{change.where}, column subject: there is no {'proposed ' * proposed}{what} {change.subject}."
    )


def _swapped(rows: list[_Row], old: _Row, new: list[_Row]) -> list[_Row]:
    return [each for row in rows for each in (new if row is old else [row])]
