"""The notice that a possession needs (PTA, 5.2.2). A length that falls between two bands takes the longer notice."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from trainorder.inputs.when import DAY_MIN, local, minute_at
from trainorder.planning import master
from trainorder.planning.diary import Booking, Diary, Hold, hold_of
from trainorder.planning.gaps import SIDING_MIN
from trainorder.planning.journeys import Line
from trainorder.planning.model import Inputs, Possession, PossessionKind

SHOWN_DAYS = 7  # of a possession, which show the pattern of its effect


class Notice(NamedTuple):
    needed: str
    clause: str
    due: int | None = None
    short: bool = False


class Traffic:
    """The paths that there would be with no possessions. Weeks that are alike are planned only once."""

    def __init__(self, inputs: Inputs, line: Line) -> None:
        self.zone = inputs.network.timezone
        self._inputs, self._line = inputs, line
        self._patterns: dict[object, tuple[date, list[Booking]]] = {}  # a week's first day, and its paths
        self._days: dict[date, list[Booking]] = {}

    def affected(self, possession: Possession) -> Iterator[Booking]:
        """Yield the paths that would use a possession's track: those entitled in its first week, or requested."""
        first, last = (local(minute, self.zone).date() for minute in (possession.starts, possession.ends))
        taken = hold_of(self._line, possession)
        days = master.days_from(first - timedelta(1), min(last, first + timedelta(SHOWN_DAYS)))
        asked = (booking for booking in self._requested if days[0] <= booking.request.day <= last)
        return (booking for booking in chain(*map(self.entitled, days), asked) if meets(booking, taken))

    def entitled(self, day: date) -> list[Booking]:
        if day not in self._days:
            first = day - timedelta((day - self._inputs.settings.first_day).days % 7)
            like, bookings = self._pattern(first)
            by_min = minute_at(first, 0, self.zone) - minute_at(like, 0, self.zone)
            self._days[day] = [
                _shifted(each, day, by_min) for each in bookings if each.request.day - like == day - first
            ]
        return self._days[day]

    @cached_property
    def _requested(self) -> list[Booking]:
        return list(filter(None, map(Diary(self._line).find, self._inputs.requests)))

    def _pattern(self, first: date) -> tuple[date, list[Booking]]:
        about = master.days_from(first - timedelta(2), first + timedelta(9))
        midnights = [minute_at(each, 0, self.zone) for each in about]
        starts, ends = midnights[0], midnights[-1] + DAY_MIN
        key = (
            *(each - starts for each in midnights),
            *(held.runs_on(each) for held in self._inputs.entitlements for each in about),
            *(
                (each.speed, max(starts, each.starts) - starts, min(ends, each.ends) - starts)
                for each in self._line.restrictions_between(starts, ends)
            ),
        )
        if key not in self._patterns:
            made = master.build(self._inputs, self._line, about[2:9], [])
            self._patterns[key] = first, [each for each in made.bookings if not each.request.spare]
        return self._patterns[key]


def meets(booking: Booking, taken: Hold) -> bool:
    if (
        taken.ends <= booking.paths[0].departs - SIDING_MIN
        or booking.paths[-1].arrives + SIDING_MIN <= taken.starts
    ):
        return False
    return any(
        hold.mask & taken.mask and hold.starts < taken.ends and taken.starts < hold.ends
        for hold in booking.holds()
    )


def _shifted(booking: Booking, day: date, by_min: int) -> Booking:
    paths = (
        replace(path, moves=tuple(move._replace(departs=move.departs + by_min) for move in path.moves))
        for path in booking.paths
    )
    return Booking(replace(booking.request, day=day, departs=booking.request.departs + by_min), tuple(paths))


def check(traffic: Traffic, possession: Possession) -> Notice:
    zone = traffic.zone
    if possession.kind is PossessionKind.EMERGENCY:
        return Notice("as soon as practicable", "5.2.2(b)", None, possession.notified is None)
    if not any(traffic.affected(possession)):
        return Notice("none: no path is affected", "5.2.2(a)")
    starts, hours = local(possession.starts, zone), (possession.ends - possession.starts) / 60
    needed, clause, day = "2 days", "5.2.2(c)", starts.date() - timedelta(2)
    if hours >= 48:
        year, month = divmod(starts.year * 12 + starts.month - 7, 12)
        last_of_month = (starts.date().replace(year, month + 1, 1) + timedelta(31)).replace(
            day=1
        ) - timedelta(1)
        needed, clause, day = (
            "6 months",
            "5.2.2(e)",
            last_of_month.replace(day=min(starts.day, last_of_month.day)),
        )
    elif hours >= 6:
        needed, clause, day = "2 weeks", "5.2.2(d)", starts.date() - timedelta(14)
    due = minute_at(day, starts.hour * 60 + starts.minute, zone)
    return Notice(needed, clause, due, possession.notified is None or possession.notified > due)
