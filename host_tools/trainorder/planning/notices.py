"""The notice that a possession needs (PTA, 5.2.2). A length that falls between two bands takes the longer notice."""

from datetime import date, timedelta
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from trainorder.inputs.when import local, minute_at
from trainorder.planning import master
from trainorder.planning.diary import Diary, Hold, hold_of, moved
from trainorder.planning.journeys import Line
from trainorder.planning.model import Inputs, Possession, PossessionKind


class Notice(NamedTuple):
    needed: str
    due: int | None = None
    short: bool = False


class Traffic:
    """The paths that there would be with no possessions. Weeks that are alike are planned only once."""

    def __init__(self, inputs: Inputs, line: Line) -> None:
        self.zone = inputs.network.timezone
        self._inputs, self._line = inputs, line
        self._patterns: dict[object, list[set[Hold]]] = {}  # each day's holds, from its week's first minute
        self._days: dict[date, list[Hold]] = {}

    def meets(self, possession: Possession) -> bool:
        """Whether a path would use a possession's track. A week of it shows the pattern."""
        first, last = (local(minute, self.zone).date() for minute in (possession.starts, possession.ends))
        taken = hold_of(self._line, possession)
        days = master.days_from(first - timedelta(1), min(last, first + timedelta(6)))
        asked = (holds for day, holds in self._requested if days[0] <= day <= last)
        return any(
            hold.mask & taken.mask and hold.starts < taken.ends and taken.starts < hold.ends
            for holds in chain(map(self._entitled, days), asked)
            for hold in holds
        )

    @cached_property
    def _requested(self) -> list[tuple[date, list[Hold]]]:
        found = (Diary(self._line).find(request) for request in self._inputs.requests)
        return [(booking.request.day, booking.holds()) for booking in found if booking]

    def _entitled(self, day: date) -> list[Hold]:
        if day not in self._days:
            first = day - timedelta((day - self._inputs.settings.first_day).days % 7)
            week, from_min = master.days_from(first, first + timedelta(6)), minute_at(first, 0, self.zone)
            about = master.days_from(first - timedelta(2), first + timedelta(9))
            key = (
                *(minute_at(each, 0, self.zone) - from_min for each in about),
                *(held.runs_on(each) for held in self._inputs.entitlements for each in about),
            )
            if key not in self._patterns:
                self._patterns[key] = [set() for _ in week]
                for booking in master.build(self._inputs, self._line, week, []).bookings:
                    holds = () if booking.request.spare else booking.holds()
                    self._patterns[key][week.index(booking.request.day)].update(moved(holds, -from_min))
            for each, pattern in zip(week, self._patterns[key], strict=True):
                self._days[each] = moved(pattern, from_min)
        return self._days[day]


def check(traffic: Traffic, possession: Possession) -> Notice:
    zone = traffic.zone
    if possession.kind is PossessionKind.EMERGENCY:
        return Notice("as soon as practicable", None, possession.notified is None)
    if not traffic.meets(possession):
        return Notice("none: no path is affected")
    starts, hours = local(possession.starts, zone), (possession.ends - possession.starts) / 60
    needed, day = "2 days", starts.date() - timedelta(2)
    if hours >= 48:
        year, month = divmod(starts.year * 12 + starts.month - 7, 12)
        last_of_month = (starts.date().replace(year, month + 1, 1) + timedelta(31)).replace(
            day=1
        ) - timedelta(1)
        needed, day = "6 months", last_of_month.replace(day=min(starts.day, last_of_month.day))
    elif hours >= 6:
        needed, day = "2 weeks", starts.date() - timedelta(14)
    due = minute_at(day, starts.hour * 60 + starts.minute, zone)
    return Notice(needed, due, possession.notified is None or possession.notified > due)
