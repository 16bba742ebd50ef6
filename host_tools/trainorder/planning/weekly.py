"""The Intermediate Train Plan (Schedule G, 5): a week of timetabled paths, and of those that holders ask for."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import timedelta

from trainorder.inputs.when import DAY_MIN, minute_at
from trainorder.planning import cutoff
from trainorder.planning.changes import Trial
from trainorder.planning.contests import LAST_RESORT, Contests, Decision
from trainorder.planning.diary import Booking
from trainorder.planning.journeys import Line
from trainorder.planning.master import firm_possessions, reach_days
from trainorder.planning.model import Inputs, Request
from trainorder.planning.shifts import Offer
from trainorder.planning.timetable import NUMBER, POSSESSION, TRAFFIC, Timetable
from trainorder.planning.usage import Usage

_NO_PATH = "Timetabled trains and possessions leave no path in its window."
_LONGEST_DAY_MIN = DAY_MIN + 60


@dataclass
class Week:
    usage: Usage
    table: Timetable  # it also has the trains either side that the week's may meet
    charges: dict[Request, str] = field(default_factory=dict)  # the entitlement that each counts against
    decisions: list[Decision] = field(default_factory=list)
    reasons: dict[Request, str] = field(
        default_factory=dict
    )  # for a refusal, where its cause does not say all

    @property
    def bookings(self) -> list[Booking]:
        return sorted(
            map(self.table.bookings.__getitem__, self.charges), key=lambda each: each.paths[0].departs
        )

    @property
    def refused(self) -> list[tuple[Request, str]]:
        """Each with why."""
        causes = {request: f"No path, because of {cause}." for request, cause in self.table.unmet.items()}
        return [(each, why) for each, why in (causes | self.reasons).items() if each not in self.charges]

    def charge(self, request: Request, name: str) -> None:
        self.charges[request] = name
        self.reasons.pop(request, None)
        self.usage.scheduled[name, request.day] += request.day in self.usage.week

    def amend(self, trial: Trial, by_holder: bool) -> None:
        """Make a short-term change. A path that its holder gives up is still used (9.2)."""
        before, self.table, carried = self.table, trial.table, {}
        for request in [each for each in self.charges if each not in self.table.bookings]:
            name = carried[trial.retimed.get(request, request)] = self.charges.pop(request)
            is_used = by_holder and request not in self.table.unmet and request not in trial.retimed
            self.usage.scheduled[name, request.day] -= request.day in self.usage.week and not is_used
        for request in self.table.bookings:
            if request not in before.bookings:
                self.charge(
                    request, carried.get(request, request.entitlement.name if request.entitlement else "")
                )


def build(inputs: Inputs, line: Line, usage: Usage) -> Week:
    table = Timetable(line, firm_possessions(inputs), inputs.settings.ceiling_percent)
    week, contests = Week(usage, table), Contests(inputs, line, usage)
    _begin(week, inputs)

    def charge(request: Request) -> None:
        held = contests.take(request)
        week.charge(request, held.name if held else "")

    asked = [each for each in inputs.requests if each.day in usage.week]
    waiting: dict[Request, Offer] = {}
    for request in _in_turn([each for each in asked if not cutoff.is_late(inputs, each)], usage):
        if isinstance(offer := table.offer(request), Offer):
            waiting[request] = offer
        else:
            table.unmet[request] = offer
            week.reasons |= {request: _NO_PATH} if offer in (TRAFFIC, POSSESSION) else {}
    while waiting:
        winner, decisions = _allocate(table, contests, waiting)
        charge(winner)
        for decision in decisions:
            contests.record(decision)
            week.decisions.append(decision)
            week.reasons[decision.loser] = f"Its path was contested, and settled by: {decision.principle}."
    late = (each for each in asked if cutoff.is_late(inputs, each))
    for request in sorted(late, key=lambda request: request.received):  # 7.4(b)(i)
        if not cutoff.is_too_late(inputs, request) and table.book(request, shifts=False):
            charge(request)
        elif table.unmet.get(request) != NUMBER:
            week.reasons[request] = cutoff.refusal(inputs, request)
    return week


def _begin(week: Week, inputs: Inputs) -> None:
    """Put in the timetabled trains, and last week's requests that may still be running."""
    table, master, days = week.table, week.usage.master, week.usage.week
    first = minute_at(days[0], 0, inputs.network.timezone)
    reach = {
        each: timedelta(reach_days(table.line, each.service, each.turnaround_min)) for each in inputs.requests
    }
    last_day = days[-1] + max(reach.values(), default=timedelta(2)) + timedelta(7)
    for request, booking in master.table.bookings.items():
        if request.is_timetabled and request.day <= last_day:
            table.add(booking)
    table.unmet = {each: cause for each, cause in master.unmet if each.is_timetabled and each.day in days}
    for request in sorted(inputs.requests, key=lambda request: request.departs):
        if days[0] - reach[request] < request.day < days[0]:
            table.book(request)
            table.unmet.pop(request, None)
        elif request.day not in days:
            week.reasons[request] = "It is not in this plan's week."
    table.fixed_before = first
    for request, booking in table.bookings.items():
        if request.day <= days[-1] and booking.paths[-1].departs >= first:
            week.charge(request, request.entitlement.name if request.entitlement else "")


def _in_turn(requests: list[Request], usage: Usage) -> list[Request]:
    """Those within an entitlement come first, so that the others have only the capacity that they leave."""
    asked: Counter[str] = Counter()
    own, extra = list[Request](), list[Request]()
    for request in sorted(requests, key=lambda request: request.departs):
        held = request.entitlement
        asked.update([held.name] if held else [])
        (own if held and asked[held.name] <= usage.left_in_week(held) else extra).append(request)
    return own + extra


def _allocate(
    table: Timetable, contests: Contests, waiting: dict[Request, Offer]
) -> tuple[Request, list[Decision]]:
    """Book the first request, unless that would shut out one with a better claim. Neither waits any longer."""
    request, tried = next(iter(waiting)), set[Request]()
    while True:
        tried.add(request)
        taken = waiting[request]
        table.take(taken)
        again = {
            other: table.offer(other)
            for other, offer in waiting.items()
            if other is not request and _may_meet(offer, taken) and not table.stands(offer)
        }
        decisions = [
            contests.decide(request, other) for other, offer in again.items() if isinstance(offer, str)
        ]
        better = next((each.winner for each in decisions if each.winner not in tried), None)
        if better is None:
            break
        table.give_back(taken)
        request = next(each for each in again if each == better)
    del waiting[request]
    for other, offer in again.items():
        if isinstance(offer, Offer):
            waiting[other] = offer
        else:
            table.unmet[other] = offer
            del waiting[other]
    circular = "Three or more requests each beat another, and this one was the last to be weighed."
    return request, [
        each if each.winner == request else Decision(request, each.winner, LAST_RESORT, circular)
        for each in decisions
    ]


def _may_meet(one: Offer, other: Offer) -> bool:
    """Whether they have track or a number in common on about the same day, to which the ceiling applies."""
    return any(
        mine.paths[0].departs - _LONGEST_DAY_MIN < theirs.paths[-1].arrives
        and theirs.paths[0].departs - _LONGEST_DAY_MIN < mine.paths[-1].arrives
        and not mine.spells.keys().isdisjoint(theirs.spells)
        for mine in (one.booking, *one.new)
        for theirs in (other.booking, *other.new)
    )
