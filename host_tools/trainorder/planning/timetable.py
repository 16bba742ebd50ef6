"""The paths of one plan, the requests that have none, and the terms on which another can be added."""

from collections import Counter
from collections.abc import Hashable, Iterator
from copy import copy
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

from trainorder.inputs.when import DAY_MIN, local, minute_at
from trainorder.network.model import Network, Piece, section
from trainorder.planning.diary import Booking, Diary, Hold, bits_of, moved
from trainorder.planning.gaps import SIDING_MIN, Search
from trainorder.planning.journeys import Line
from trainorder.planning.model import Possession, Request
from trainorder.planning.shifts import Offer, with_shift

POSSESSION, TRAFFIC, CEILING = "a possession", "other trains", "the utilisation ceiling"
NUMBER, CHANGE = "another train that has its number then", "a change to the plan"
MOST_FAILURES = 600  # of shifting, on one section, after which it is taken to be full


def sections(network: Network) -> list[Piece]:
    places = network.locations
    return list(dict.fromkeys(section(name, other) for name in places for other in places[name].legs))


class Timetable:
    def __init__(self, line: Line, possessions: list[Possession], ceiling_percent: int) -> None:
        self.line, self.possessions = line, possessions
        self.diary, self.empty = Diary(line, possessions), Diary(line, possessions)
        self.bookings: dict[Request, Booking] = {}
        self.unmet: dict[Request, str] = {}  # each with its cause
        self.fixed_before = 0  # a train that leaves sooner is never shifted
        self._ceiling_percent = ceiling_percent
        self._in_vain: set[Hashable] = set()
        self._failures: Counter[frozenset[str]] = Counter()
        self._free_runs: dict[Hashable, list[Hold]] = {}
        self._sections = frozenset(bits_of(line.mask(sections(line.network))))
        self._bound: Counter[tuple[int, date]] = (
            Counter()
        )  # paths that are not timetabled, by section and day

    def copy(self, possessions: list[Possession]) -> "Timetable":
        other = copy(self)
        other.possessions, other._in_vain, other._failures = possessions, set(), Counter()
        other.diary, other.empty = self.diary.copy(possessions), Diary(self.line, possessions)
        other.bookings, other.unmet, other._bound = (
            self.bookings.copy(),
            self.unmet.copy(),
            self._bound.copy(),
        )
        return other

    def add(self, booking: Booking) -> None:
        self.diary.add(booking)
        self.bookings[booking.request] = booking
        self.unmet.pop(booking.request, None)
        self._bound.update(() if booking.request.is_timetabled else list(self._use(booking)))

    def remove(self, booking: Booking) -> None:
        self.diary.remove(booking)
        del self.bookings[booking.request]
        self._bound.subtract(() if booking.request.is_timetabled else list(self._use(booking)))

    def take(self, offer: Offer) -> None:
        for booking in offer.old:
            self.remove(booking)
        for booking in (offer.booking, *offer.new):
            self.add(booking)

    def give_back(self, offer: Offer) -> None:
        for booking in (offer.booking, *offer.new):
            self.remove(booking)
        for booking in offer.old:
            self.add(booking)

    def book(self, request: Request, shifts: bool = True, recalls: bool = False) -> bool:
        """Give a request a path, or note why it has none."""
        offer = self.offer(request, shifts, recalls)
        if isinstance(offer, str):
            self.unmet[request] = offer
            return False
        self.take(offer)
        return True

    def offer(self, request: Request, shifts: bool = True, recalls: bool = False) -> Offer | str:
        """Return a path, or the cause of there being none. With `recalls`, what failed last week is not tried again."""
        searches: list[Search] = []
        booking = self.diary.find(request, looked_at=searches)
        if booking is None and self.is_closed_to(request):
            return POSSESSION
        offer = Offer(booking) if booking else self._shift(request, searches, recalls) if shifts else None
        if offer is None:
            return self._cause(request)
        return CEILING if self.is_over_ceiling(offer) else offer

    def stands(self, offer: Offer) -> bool:
        """Whether an offer that was made earlier can still be taken."""
        return (
            all(self.bookings.get(each.request) is each for each in offer.old)
            and all(set(self.diary.clashing(each)) <= set(offer.old) for each in (offer.booking, *offer.new))
            and not self.is_over_ceiling(offer)
        )

    def is_closed_to(self, request: Request) -> bool:
        """Whether possessions alone leave it no path."""
        return self._meets_possession(request) and self.empty.find(request) is None

    def is_over_ceiling(self, offer: Offer) -> bool:
        """Only timetabled trains may take a section past the ceiling, on a day when it has no others (4.1(e))."""
        is_bound = not offer.booking.request.is_timetabled
        if not (is_bound or self._bound):
            return False
        more = sum(map(self._use, (offer.booking, *offer.new)), Counter[tuple[int, date]]())
        for (bit, day), minutes in (more - sum(map(self._use, offer.old), Counter())).items():
            if is_bound or self._bound[bit, day] or any(not each.request.is_timetabled for each in offer.new):
                starts, ends = self._span(day)
                taken = (
                    min(ends, to) - max(starts, since)
                    for since, to, _ in self.diary.booked(bit, starts, ends)
                )
                if 100 * (sum(taken) + minutes) > self._ceiling_percent * (ends - starts):
                    return True
        return False

    def _use(self, booking: Booking) -> Counter[tuple[int, date]]:
        """Return the minutes for which it has each section on each day."""
        found: Counter[tuple[int, date]] = Counter()
        for day, starts, ends in self._days(booking):
            for bit in self._sections.intersection(booking.spells):
                for since, to in booking.spells[bit]:
                    if since < ends and starts < to:
                        found[bit, day] += min(ends, to) - max(starts, since)
        return found

    def _days(self, booking: Booking) -> Iterator[tuple[date, int, int]]:
        day = local(booking.paths[0].departs, self.line.network.timezone).date()
        while (span := self._span(day))[0] < booking.paths[-1].arrives:
            yield day, *span
            day += timedelta(1)

    def _span(self, day: date) -> tuple[int, int]:
        zone = self.line.network.timezone
        return minute_at(day, 0, zone), minute_at(day, DAY_MIN, zone)

    def _shift(self, request: Request, searches: list[Search], recalls: bool) -> Offer | None:
        route = [frozenset(ends) for ends in pairwise(self.line.journey(request.service).route)]
        if any(self._failures[each] >= MOST_FAILURES for each in route):
            return None
        others = self._in_the_way(request, searches)
        situation = self._situation(request, others) if recalls else None
        if not others or (recalls and situation in self._in_vain):
            return None
        offer = next(filter(None, (with_shift(self.diary, request, each) for each in others)), None)
        if offer is None:
            self._in_vain.add(situation)
            self._failures.update(route)
        return offer

    def _in_the_way(self, request: Request, searches: list[Search]) -> list[Booking]:
        """Return the trains that might be shifted: freight before passengers, and the nearest in time first."""
        met = self.diary.holders(Hold(*each) for search in searches for each in search.looked_at())
        met |= dict.fromkeys(self._namesakes(request))
        return sorted(
            (each for each in met if each.request.window_min and each.paths[0].departs >= self.fixed_before),
            key=lambda each: (
                each.request.service.kind.is_passenger,
                abs(each.paths[0].departs - request.departs),
            ),
        )

    def _namesakes(self, request: Request) -> list[Booking]:
        """Return the trains that have one of its numbers when it would, if it left on time or at its latest."""
        trains = request.train, request.return_train if request.turnaround_min is not None else ""
        span = self._extent(request)
        return [each[2] for train in trains if train for each in self.diary.booked(train, *span)]

    def _situation(self, request: Request, others: list[Booking]) -> Hashable:
        """Return what is the same when a request meets the same trains and works in another week."""
        at, line = request.departs, self.line
        starts, ends = at - 2 * DAY_MIN, at + 2 * DAY_MIN
        return (
            (
                request.service,
                request.window_min,
                request.turnaround_min,
                request.train,
                request.day.weekday(),
            ),
            *((move.hop, move.departs - at) for each in others for path in each.paths for move in path.moves),
            *(each.name for each in self.possessions if each.starts < ends and starts < each.ends),
            *(each.name for each in line.restrictions_between(starts, ends)),
        )

    def _cause(self, request: Request) -> str:
        if self._namesakes(request) and self.diary.find(replace(request, train="", return_train="")):
            return NUMBER
        return POSSESSION if self._meets_possession(request) else TRAFFIC

    def _meets_possession(self, request: Request) -> bool:
        """Whether one lies on its way at about that time."""
        starts, latest = request.departs, request.departs + request.window_min
        way = (Hold(starts + each.starts, latest + each.ends, each.mask) for each in self._alone(request))
        return self.empty.has_possession(*self._extent(request)) and not self.empty.is_free(way)

    def _extent(self, request: Request) -> tuple[int, int]:
        """Return from when until when it may run, if it never waits on the way."""
        minutes = max((hold.ends for hold in self._alone(request)), default=0)
        return request.departs - SIDING_MIN, request.departs + request.window_min + minutes

    def _alone(self, request: Request) -> list[Hold]:
        """Return a train's holds on an empty line, from when it leaves."""
        key = request.service, request.turnaround_min
        if key not in self._free_runs:
            alone = Diary(self.line).find(replace(request, window_min=0))
            self._free_runs[key] = moved(alone.holds() if alone else [], -request.departs)
        return self._free_runs[key]
