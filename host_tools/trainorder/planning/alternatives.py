"""The paths that a possession affects, and what is proposed for each (PTA, 5.2.2)."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from trainorder.inputs.when import DAY_MIN
from trainorder.planning import master
from trainorder.planning.diary import Booking, Diary, hold_of
from trainorder.planning.model import Possession
from trainorder.planning.notices import meets
from trainorder.planning.plan import Plan


class Alternative(NamedTuple):
    usual: Booking  # as it would run with no possessions
    instead: Booking | None
    is_planned: bool  # if not, it is only offered


class Alternatives:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        firm = [each for each in plan.master.bookings if not each.request.spare]
        self._settled = {each.request: each for each in (*firm, *plan.week.bookings)}
        self._days: dict[date, list[Booking]] = {day: [] for day in plan.master.days}
        for booking in (
            *(each for each in firm if each.request.day not in plan.usage.week),
            *plan.week.bookings,
        ):
            self._days.setdefault(booking.request.day, []).append(booking)

    def to(self, possession: Possession) -> Iterator[Alternative]:
        """One that the plan has not kept is offered the first free path within a day. No two offers clash."""
        taken, diary = hold_of(self._plan.line, possession), None
        affected = sorted(self._plan.traffic.affected(possession), key=lambda each: each.request.departs)
        for usual in affected:
            request, settled = usual.request, self._settled.get(usual.request)
            if settled and not meets(settled, taken):
                yield Alternative(usual, settled, True)
            else:
                diary = diary or self._around(possession, affected)
                later = replace(request, window_min=DAY_MIN)
                yield Alternative(usual, diary.book(request) or diary.book(later), False)

    def _around(self, possession: Possession, affected: list[Booking]) -> Diary:
        """Return the possessions, and the paths near those affected that this one leaves as they are."""
        plan, taken = self._plan, hold_of(self._plan.line, possession)
        diary = Diary(plan.line, dict.fromkeys([*master.firm_possessions(plan.inputs), possession]))
        first, last = affected[0].request.day, affected[-1].request.day
        places = {name for each in affected for name in each.paths[0].journey.route}
        for day in master.days_from(first - timedelta(1), last + timedelta(2)):
            for booking in self._days[day] if day in self._days else plan.traffic.entitled(day):
                if not (places.isdisjoint(booking.paths[0].journey.route) or meets(booking, taken)):
                    diary.add(booking)
        return diary
