"""The Master Train Plan (Schedule G, 4.1): how the entitlements can be delivered around the planned possessions."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise, zip_longest

from orderlink.fields import MAX_NAME_CHARS, is_name
from trainorder.inputs.when import DAY_MIN, minute_at
from trainorder.network.model import Network
from trainorder.planning.diary import MOST_WAITING_MIN, Booking, least_minutes
from trainorder.planning.journeys import Line
from trainorder.planning.model import Entitlement, Inputs, Possession, Request, Service
from trainorder.planning.seniority import Claim, Turns
from trainorder.planning.timetable import Timetable


@dataclass(frozen=True)
class Master:
    days: list[date]
    table: Timetable  # it also has the timetabled trains of the days either side

    @cached_property
    def bookings(self) -> list[Booking]:
        own = (each for each in self.table.bookings.values() if self._has(each.request.day))
        return sorted(own, key=lambda booking: booking.paths[0].departs)

    @cached_property
    def unmet(self) -> list[tuple[Request, str]]:
        """Each with its cause."""
        return [
            (each, cause)
            for each, cause in self.table.unmet.items()
            if self._has(each.day) and not each.spare
        ]

    def paths(self, entitlement: Entitlement, first: date, last: date) -> int:
        """Beyond the plan's own days, every path of the entitlement is taken to be planned."""
        return sum(
            self._planned[entitlement.name, day] if self._has(day) else entitlement.paths_on(day)
            for day in days_from(first, last)
        )

    @cached_property
    def _planned(self) -> Counter[tuple[str, date]]:
        requests = (each.request for each in self.bookings if not each.request.spare)
        return Counter((each.entitlement.name, each.day) for each in requests if each.entitlement)

    def _has(self, day: date) -> bool:
        return self.days[0] <= day <= self.days[-1]


def days_from(first: date, last: date) -> list[date]:
    return [first + timedelta(step) for step in range((last - first).days + 1)]


def firm_possessions(inputs: Inputs) -> list[Possession]:
    return [possession for possession in inputs.possessions if not possession.proposed]


def requests_on(
    entitlement: Entitlement, day: date, network: Network, spare: bool = False
) -> Iterator[Request]:
    """A cyclic path may leave at any time in its share of the day."""
    count, zone = entitlement.paths_on(day, spare), network.timezone
    for turn in range(count):
        departs, window_min = minute_at(day, entitlement.departs_min, zone), entitlement.window_min
        if not entitlement.days:
            starts = minute_at(day, 0, zone)
            share_min = (minute_at(day, DAY_MIN, zone) - starts) // count
            departs, window_min = starts + turn * share_min, share_min - 1
        yield Request(
            entitlement.train,
            entitlement.holder,
            entitlement.service,
            day,
            departs,
            window_min,
            entitlement,
            entitlement.turnaround_min,
            following(entitlement.train),
            spare=spare,
            is_guide=not entitlement.days,
        )


def following(train: str) -> str:
    """Return the number that a train has on its way home: its last figure goes up by one, as 4PM6 to 4PM7.

    One that has no figure, or no room for the next, ends in R instead, or in S if it already ends in R.
    """
    if found := re.fullmatch(r"(.*?)([0-9]+)([A-Z]*)", train):
        before, figure, after = found.groups()
        if is_name(number := f"{before}{int(figure) + 1:0{len(figure)}}{after}"):
            return number
    return train and train[: MAX_NAME_CHARS - 1] + ("S" if train.endswith("R") else "R")


def reach_days(line: Line, service: Service, turnaround_min: int | None) -> int:
    """Return how many days after the one on which it is due a train may still be running."""
    minutes = least_minutes(line.journey(service)) + MOST_WAITING_MIN
    return 2 + (minutes if turnaround_min is None else 2 * minutes + turnaround_min) // DAY_MIN


def days_of(entitlement: Entitlement, line: Line, days: list[date]) -> list[date]:
    """Return the days on which it is planned. A timetable runs on, so the days either side are allowed for."""
    if not entitlement.days:
        return days
    margin = timedelta(reach_days(line, entitlement.service, entitlement.turnaround_min))
    return days_from(days[0] - margin, days[-1] + margin)


def build(inputs: Inputs, line: Line, days: list[date], possessions: list[Possession]) -> Master:
    """The oldest claims that all fit are pathed together. The rest come one at a time, and take no one's path."""
    in_turn, turns = [], Turns()
    for claim in turns.of(list(_claims(inputs, line, days))):
        turns.record(claim, claim.requests)
        in_turn.append(claim)
    table, fitted = _Planner(inputs, line, days, possessions).together(in_turn)
    turns = Turns()
    for claim in in_turn[:fitted]:
        turns.record(claim, claim.requests)
    for claim in turns.of(in_turn[fitted:]):
        turns.record(claim, [each for each in claim.requests if table.book(each, recalls=True)])
    network = inputs.network
    spares = (
        each for held in inputs.entitlements for day in days for each in requests_on(held, day, network, True)
    )
    for request in sorted(spares, key=_turn):
        table.book(request, shifts=False)
    return Master(days, table)


def _claims(inputs: Inputs, line: Line, days: list[date]) -> Iterator[Claim]:
    for held in inputs.entitlements:
        is_to_come = held.first_day and held.first_day > inputs.settings.first_day
        since = held.agreed or (held.first_day if is_to_come else None) or date.min
        ways = tuple(pairwise(line.journey(held.service).route)) if held.turnaround_min is None else ()
        each_day = (requests_on(held, day, inputs.network) for day in days_of(held, line, days))
        for requests in zip_longest(*each_day):
            yield Claim(since, ways, [each for each in requests if each])


def _turn(request: Request) -> tuple[bool, bool, int]:
    """Timetabled passenger trains come first, then other timetabled trains, then cyclic paths."""
    return not request.is_timetabled, not request.service.kind.is_passenger, request.departs


@dataclass(frozen=True)
class _Planner:
    inputs: Inputs
    line: Line
    days: list[date]
    possessions: list[Possession]

    def together(self, claims: list[Claim]) -> tuple[Timetable, int]:
        """Path as many of the first claims as leave none of their trains shut out by another. Return how many."""
        count = len(claims)
        while True:
            table, shut_out = self._path(each for claim in claims[:count] for each in claim.requests)
            if shut_out is None:
                return table, count
            count = self._most_that_fit(claims[: count - 1], shut_out.day)

    def _most_that_fit(self, claims: list[Claim], day: date) -> int:
        """Only the days around the one that had the trouble are tried."""
        near = [[each for each in claim.requests if abs((each.day - day).days) <= 1] for claim in claims]

        def is_too_many(count: int) -> bool:
            return self._path(each for requests in near[:count] for each in requests)[1] is not None

        return bisect_left(range(1, len(claims) + 1), True, key=is_too_many)

    def _path(self, requests: Iterable[Request]) -> tuple[Timetable, Request | None]:
        """Stop at the first that could have run but for the others, and return it."""
        table = Timetable(self.line, self.possessions, self.inputs.settings.ceiling_percent)
        for request in sorted(requests, key=_turn):
            is_planned = self.days[0] <= request.day <= self.days[-1]
            if not table.book(request) and is_planned and not table.is_closed_to(request):
                return table, request
        return table, None
