"""The Intermediate Train Plan (Schedule G, 5): a week of timetabled paths, and of those that holders ask for."""

from dataclasses import dataclass, field
from datetime import timedelta

from trainorder.inputs.when import minute_at
from trainorder.planning import cutoff
from trainorder.planning.contests import LAST_RESORT, Contests, Decision
from trainorder.planning.diary import Booking, Diary
from trainorder.planning.journeys import Line
from trainorder.planning.master import firm_possessions
from trainorder.planning.model import Inputs, Request
from trainorder.planning.usage import Usage


@dataclass
class Week:
    bookings: list[Booking] = field(default_factory=list)
    charged: dict[Booking, str] = field(default_factory=dict)  # the entitlement that each counts against
    decisions: list[Decision] = field(default_factory=list)
    refused: list[tuple[Request, str]] = field(default_factory=list)  # each with why


def build(inputs: Inputs, line: Line, usage: Usage) -> Week:
    week, diary, contests = Week(), Diary(line, firm_possessions(inputs)), Contests(inputs, line, usage)

    def take(booking: Booking) -> None:
        held = booking.request.entitlement
        counts = booking.request.day in usage.week
        held = contests.take(booking.request) if counts and not (held and held.days) else held
        week.bookings.append(booking)
        week.charged[booking] = held.name if held else ""
        usage.scheduled[week.charged[booking], booking.request.day] += counts

    first = minute_at(usage.week[0], 0, inputs.network.timezone)
    for booking in (*usage.master.margins, *usage.master.bookings):
        if (
            booking.request.entitlement and booking.request.entitlement.days
        ):  # a cyclic one is only an indication
            diary.add(booking.holds())
            if booking.request.day <= usage.week[-1] and booking.paths[-1].departs >= first:
                take(booking)
    waiting: dict[Request, Booking] = {}
    late: list[Request] = []
    for request in sorted(inputs.requests, key=lambda request: request.departs):
        if request.day == usage.week[0] - timedelta(1):  # last week's, which may still be running
            if (found := diary.book(request)) and found.paths[-1].departs >= first:
                take(found)
        elif request.day not in usage.week:
            week.refused.append((request, "It is not in this plan's week."))
        elif cutoff.is_late(inputs, request):
            late.append(request)
        elif found := diary.find(request):
            waiting[request] = found
        else:
            week.refused.append((request, "Timetabled trains and possessions leave no path in its window."))
    while waiting:
        winner, decisions, waiting = _allocate(diary, contests, waiting)
        take(winner)
        for decision in decisions:
            contests.record(decision)
            week.decisions.append(decision)
            week.refused.append(
                (decision.loser, f"Its path was contested, and settled by: {decision.principle}.")
            )
    for request in sorted(late, key=lambda request: request.received):  # 7.4(b)(i)
        if not cutoff.is_too_late(inputs, request) and (found := diary.book(request)):
            take(found)
        else:
            week.refused.append((request, cutoff.refusal(inputs, request)))
    week.bookings.sort(key=lambda booking: booking.paths[0].departs)
    return week


def _allocate(
    diary: Diary, contests: Contests, waiting: dict[Request, Booking]
) -> tuple[Booking, list[Decision], dict[Request, Booking]]:
    """Book the earliest request, unless that would shut out one with a better claim. Return those that still wait."""
    request, tried = next(iter(waiting)), set[Request]()
    while True:
        tried.add(request)
        diary.add(waiting[request].holds())
        others = {
            other: booking if diary.is_free(booking.holds()) else diary.find(other)
            for other, booking in waiting.items()
            if other != request
        }
        decisions = [contests.decide(request, other) for other, booking in others.items() if booking is None]
        better = next((each.winner for each in decisions if each.winner not in tried), None)
        if better is None:
            circular = "Three or more requests each beat another, and this one was the last to be weighed."
            decisions = [
                each if each.winner == request else Decision(request, each.winner, LAST_RESORT, circular)
                for each in decisions
            ]
            return (
                waiting[request],
                decisions,
                {other: booking for other, booking in others.items() if booking},
            )
        diary.remove(waiting[request].holds())
        request = better
