"""How much of each entitlement has been used (Schedule G, 9.2).

The Relevant Period is the plan's week, the Access Provision Period a calendar month, and the Year begins on 1 July.
"""

from collections import Counter
from datetime import date, timedelta

from trainorder.planning.master import Master, days_from
from trainorder.planning.model import Entitlement, Inputs, Outcome, Running


def month_of(day: date) -> tuple[date, date]:
    first = day.replace(day=1)
    return first, (first + timedelta(31)).replace(day=1) - timedelta(1)


def year_of(day: date) -> tuple[date, date]:
    year = day.year - (day.month < 7)
    return date(year, 7, 1), date(year + 1, 6, 30)


class Usage:
    """Nothing is counted before the first day of which there is a record, or else the plan's first."""

    def __init__(self, inputs: Inputs, master: Master) -> None:
        self.master = master
        self.week = days_from(inputs.settings.first_day, inputs.settings.first_day + timedelta(6))
        self.scheduled: Counter[tuple[str, date]] = Counter()  # the week's are added as they are allocated
        self._since = min([self.week[0], *(row.day for row in inputs.running)])
        self.take_running(inputs.running)
        self.scheduled.update(
            (row.entitlement, row.day) for row in inputs.running if row.day not in self.week
        )

    def take_running(self, rows: list[Running]) -> None:
        self._outcomes = Counter((row.entitlement, row.day, row.outcome) for row in rows)

    def entitled(self, entitlement: Entitlement, first: date, last: date) -> int:
        return sum(map(entitlement.paths_on, days_from(max(first, self._since), last)))

    def planned(self, entitlement: Entitlement, first: date, last: date) -> int:
        return self.master.paths(entitlement, max(first, self._since), last)

    def count(self, entitlement: Entitlement, first: date, last: date, outcome: Outcome) -> int:
        return sum(
            self._outcomes[entitlement.name, day, outcome] for day in days_from(max(first, self._since), last)
        )

    def booked(self, entitlement: Entitlement, first: date, last: date) -> int:
        return sum(self.scheduled[entitlement.name, day] for day in days_from(max(first, self._since), last))

    def used(self, entitlement: Entitlement, first: date, last: date) -> int:
        """The greater of what ran, and what was scheduled and not lost to the network's own cause."""
        provided = self.booked(entitlement, first, last) - self.count(
            entitlement, first, last, Outcome.NETWORK_CAUSE
        )
        return max(self.count(entitlement, first, last, Outcome.RAN), provided)

    def left_in_week(self, entitlement: Entitlement) -> int:
        first, last = self.week[0], self.week[-1]
        return self.planned(entitlement, first, last) - self.booked(entitlement, first, last)

    def owed(self, entitlement: Entitlement) -> int:
        """Return the paths lost to the network's cause this year, less any since made up."""
        first, last = year_of(self.week[0])[0], self.week[0] - timedelta(1)
        over = self.used(entitlement, first, last) - self.planned(entitlement, first, last)
        return max(0, self.count(entitlement, first, last, Outcome.NETWORK_CAUSE) - max(0, over))

    def outlook(self, entitlement: Entitlement, span: tuple[date, date]) -> float:
        """Return the share of a span's entitlement that is used before this week, or is still planned."""
        first, last = span
        used = self.used(entitlement, first, self.week[0] - timedelta(1))
        entitled = self.entitled(entitlement, first, last)
        return (
            (used + self.planned(entitlement, max(first, self.week[0]), last)) / entitled if entitled else 1
        )
