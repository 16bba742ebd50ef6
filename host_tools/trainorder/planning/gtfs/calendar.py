"""The days on which a feed's services run."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta

from trainorder.errors import UserError
from trainorder.inputs.feed import Feed
from trainorder.inputs.remarks import remark_each

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SEARCHED_DAYS = 400  # from the last service to begin, and before it


class Calendar:
    def __init__(self, feed: Feed, trips: Mapping[str, int]) -> None:
        """`trips` has the services that matter, and how many trips each has."""
        self._feed, self._trips = feed, trips
        self._weekly: dict[str, tuple[date, date, list[str]]] = {}
        self._exceptions: dict[tuple[str, date], bool] = {}
        if feed.has("calendar.txt") or not feed.has("calendar_dates.txt"):
            columns = ("service_id", "start_date", "end_date", *_WEEKDAYS)
            for number, (service, first, last, *days) in feed.records("calendar.txt", columns, only=trips):
                if not set(days) <= {"0", "1"}:
                    raise feed.problem("calendar.txt", number, "each day of the week must be 0 or 1.")
                self._weekly[service] = (
                    self._date("calendar.txt", number, first),
                    self._date("calendar.txt", number, last),
                    days,
                )
        if feed.has("calendar_dates.txt"):
            records = feed.records("calendar_dates.txt", ("service_id", "date", "exception_type"), only=trips)
            for number, (service, day, kind) in records:
                if kind not in ("1", "2"):
                    raise feed.problem("calendar_dates.txt", number, "exception_type must be 1 or 2.")
                self._exceptions[service, self._date("calendar_dates.txt", number, day)] = kind == "1"
        dated = {*self._weekly, *(service for service, _ in self._exceptions)}
        remark_each(
            [
                f"{feed.where('trips.txt')}: service {service!r} is in no calendar, so it is left out."
                for service in trips
                if service not in dated
            ]
        )

    def weekdays(self, service: str, first_day: date) -> frozenset[int]:
        """Return the days on which a service runs, in the week from a date. Monday is 0."""
        return frozenset(day.weekday() for day in _days(first_day, 7) if self._runs(service, day))

    def fullest_week(self) -> date:
        """Return the first day of the earliest week with the most trains: a Monday, if that has any."""
        starts = [first for first, _, _ in self._weekly.values()]
        starts += (
            day for (service, day), runs in self._exceptions.items() if runs and service not in self._weekly
        )
        trains = Counter[date]()
        if starts:
            for day in _days(max(min(starts), max(starts) - timedelta(_SEARCHED_DAYS)), 2 * _SEARCHED_DAYS):
                trains[day] = sum(count for service, count in self._trips.items() if self._runs(service, day))
        if not any(trains.values()):
            raise UserError(f"{self._feed.path}: its calendar has no day on which this route runs.")
        return max(+trains, key=lambda day: (sum(trains[each] for each in _days(day, 7)), -day.weekday()))

    def _runs(self, service: str, day: date) -> bool:
        first, last, days = self._weekly.get(service, (date.max, date.min, []))
        return self._exceptions.get((service, day), first <= day <= last and days[day.weekday()] == "1")

    def _date(self, name: str, number: int, text: str) -> date:
        with suppress(ValueError):
            day = date.fromisoformat(text)
            return day.replace(year=9000, day=1) if day.year > 9000 else day  # some feeds never end
        raise self._feed.problem(name, number, f"{text[:40]!r} is not a date such as 20260316.")


def _days(first: date, count: int) -> list[date]:
    return [first + timedelta(step) for step in range(count)]
