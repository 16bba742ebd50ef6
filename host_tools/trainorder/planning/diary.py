"""When each piece of track is taken, and the search for a path through what is left.

The search is safe-interval path planning: a state is a berth and one of the spells in which it is free.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

from trainorder.control.conditions import as_met
from trainorder.inputs.when import DAY_MIN
from trainorder.planning.journeys import Berth, Hop, Journey, Line
from trainorder.planning.model import Possession, Request, Restriction, Service

# Assumptions.
MOST_WAITING_MIN = 120  # on the way, in all
MOST_LAYOVER_MIN = 240  # beyond a round trip's turnaround
SIDING_MIN = 2  # for which a train stands in the siding that it starts from or ends in
_NEVER = 1 << 40


class Hold(NamedTuple):
    starts: int
    ends: int
    mask: int


class Move(NamedTuple):
    start: Berth
    hop: Hop
    departs: int

    @property
    def arrives(self) -> int:
        return self.departs + self.hop.minutes


@dataclass(frozen=True)
class Path:
    train: str
    journey: Journey
    moves: tuple[Move, ...]

    @property
    def departs(self) -> int:
        return self.moves[0].departs

    @property
    def arrives(self) -> int:
        return self.moves[-1].arrives

    def holds(self) -> Iterator[Hold]:
        since = self.departs - SIDING_MIN
        for move in self.moves:
            yield Hold(since, move.departs, self.journey.footprint(move.start))
            yield from (Hold(move.departs, move.departs + minutes, mask) for mask, minutes in move.hop.holds)
            since = move.arrives
        yield Hold(since, since + SIDING_MIN, self.journey.footprint(self.moves[-1].hop.end))
        mask, minutes = self.moves[-1].hop.headway
        yield Hold(since, since + minutes, mask)

    def restrictions(self) -> list[Restriction]:
        """Return those that are in force on the track of one of its orders, while it holds that order."""
        line, route = self.journey.line, self.journey.route
        return [
            each
            for each in line.restrictions_between(self.departs, self.arrives)
            if any(
                each.starts < move.arrives
                and move.departs < each.ends
                and as_met(line.network, each.speed, route[move.start.at : move.hop.end.at + 1])
                for move in self.moves
            )
        ]


@dataclass(frozen=True, eq=False)
class Booking:
    """One path of an entitlement: a train, or the two of a round trip."""

    request: Request
    paths: tuple[Path, ...]

    def holds(self) -> list[Hold]:
        return self._holds

    @cached_property
    def _holds(self) -> list[Hold]:
        return [hold for path in self.paths for hold in path.holds() if hold.mask and hold.starts < hold.ends]


class Diary:
    def __init__(self, line: Line, possessions: Iterable[Possession] = ()) -> None:
        self.line = line
        self._hours: dict[int, list[Hold]] = defaultdict(list)
        self._possessions = list(possessions)
        self._days: dict[int, list[Hold]] = {}  # their holds, by the day, since one may last a year

    def add(self, holds: Iterable[Hold]) -> None:
        for hold in holds:
            for hour in _hours(hold.starts, hold.ends):
                self._hours[hour].append(hold)

    def remove(self, holds: Iterable[Hold]) -> None:
        for hold in holds:
            for hour in _hours(hold.starts, hold.ends):
                self._hours[hour].remove(hold)

    def between(self, starts: int, ends: int) -> set[Hold]:
        starts, ends = starts - starts % 60, ends + -ends % 60
        found = {hold for hour in _hours(starts, ends) for hold in self._hours.get(hour, ())}
        for day in range(starts // DAY_MIN, (ends - 1) // DAY_MIN + 1) if self._possessions else ():
            if day not in self._days:
                self._days[day] = [
                    hold_of(self.line, each)
                    for each in self._possessions
                    if each.starts < (day + 1) * DAY_MIN and day * DAY_MIN < each.ends
                ]
            found.update(hold for hold in self._days[day] if hold.starts < ends and starts < hold.ends)
        return found

    def is_free(self, holds: Iterable[Hold]) -> bool:
        return not any(
            other.mask & hold.mask and other.starts < hold.ends and hold.starts < other.ends
            for hold in holds
            for other in self.between(hold.starts, hold.ends)
        )

    def find(self, request: Request) -> Booking | None:
        """Return the booking that arrives soonest. Nothing is taken."""
        out = self._path(request.train, request.service, request.departs, request.window_min)
        if out is None or request.turnaround_min is None:
            return Booking(request, (out,)) if out else None
        ready = out.arrives + request.turnaround_min + 2 * SIDING_MIN
        home = self._path(request.return_train, request.service.homeward, ready, MOST_LAYOVER_MIN)
        return Booking(request, (out, home)) if home else None

    def book(self, request: Request) -> Booking | None:
        if booking := self.find(request):
            self.add(booking.holds())
        return booking

    def _path(self, train: str, service: Service, earliest: int, window_min: int) -> Path | None:
        """Search again with each restriction that the path turns out to meet."""
        while path := self._soonest(train, service, earliest, window_min):
            met = dict.fromkeys(
                each.speed for each in path.restrictions() if each.speed not in service.speeds
            )
            if not met:
                break
            service = service._replace(speeds=(*service.speeds, *met))
        return path

    def _soonest(self, train: str, service: Service, earliest: int, window_min: int) -> Path | None:
        journey = self.line.journey(service)
        least_min, latest = least_minutes(journey), earliest + window_min
        after_min = max(SIDING_MIN, self.line.headway(service)[1])
        search = _Search(
            journey, self.between(earliest - SIDING_MIN, latest + least_min + MOST_WAITING_MIN + after_min)
        )
        moves = search.run(earliest, latest, latest + least_min + MOST_WAITING_MIN)
        while moves and moves[-1].arrives - moves[0].departs > least_min + MOST_WAITING_MIN:
            earliest = moves[-1].arrives - least_min - MOST_WAITING_MIN  # no later start arrives sooner
            moves = search.run(earliest, latest, latest + least_min + MOST_WAITING_MIN)
        # A freight train waits better at its origin than on the line, if it then arrives as soon.
        slack_min = (
            moves[-1].arrives - moves[0].departs - least_min if moves and not service.kind.is_passenger else 0
        )
        while moves and (slack_min := min(slack_min, latest - moves[0].departs)) >= 5:
            moves = search.run(moves[0].departs + slack_min, latest, moves[-1].arrives) or moves
            slack_min = min(slack_min // 2, moves[-1].arrives - moves[0].departs - least_min)
        return Path(train, journey, moves) if moves else None


def hold_of(line: Line, possession: Possession) -> Hold:
    return Hold(possession.starts, possession.ends, line.mask(possession.pieces))


def moved(holds: Iterable[Hold], by_min: int) -> list[Hold]:
    return [Hold(hold.starts + by_min, hold.ends + by_min, hold.mask) for hold in holds]


def free_run(journey: Journey) -> list[Hop]:
    """Return the hops of a train that has the line to itself."""
    hops, berth = [], journey.start
    while ways := journey.hops(berth):
        hops.append(ways[0])
        berth = ways[0].end
    return hops if journey.is_over(berth) else []


def least_minutes(journey: Journey) -> int:
    return sum(hop.minutes + journey.dwell_min(hop.end) for hop in free_run(journey))


def _hours(starts: int, ends: int) -> range:
    return range(starts // 60, (ends - 1) // 60 + 1)


class _Search:
    def __init__(self, journey: Journey, holds: set[Hold]) -> None:
        self._journey, self._holds = journey, sorted(holds)
        self._taken: dict[int, list[Hold]] = {}
        self._free: dict[Berth, list[tuple[int, int]]] = {}

    def run(self, earliest: int, latest: int, arrives_by: int) -> tuple[Move, ...] | None:
        journey, turn = self._journey, count()
        # Of two that arrive together, the one that has used the more usual hops comes first.
        queue: list[tuple[int, int, int, Berth, int, tuple[Move, ...]]] = []
        for starts, ends in self._spells(journey.start):
            ready = max(earliest, starts + SIDING_MIN)
            heapq.heappush(queue, (ready, 0, next(turn), journey.start, min(ends, latest), ()))
        seen = set()
        while queue:
            ready, oddness, _, berth, until, moves = heapq.heappop(queue)
            if ready > until or (berth, until) in seen:
                continue
            if journey.is_over(berth):
                return moves
            seen.add((berth, until))
            for rank, hop in enumerate(journey.hops(berth)):
                stays = SIDING_MIN if journey.is_over(hop.end) else journey.dwell_min(hop.end)
                for starts, ends in self._spells(hop.end):
                    if starts > until:
                        break
                    if ends <= ready:
                        continue
                    last = min(until, ends - hop.minutes - stays, arrives_by - hop.minutes)
                    first = max(ready, starts)
                    if first <= last and (departs := self._first_clear(hop, first, last)) <= last:
                        move = Move(berth, hop, departs)
                        entry = (
                            move.arrives + stays,
                            oddness + rank,
                            next(turn),
                            hop.end,
                            ends,
                            (*moves, move),
                        )
                        heapq.heappush(queue, entry)
        return None

    def _on(self, mask: int) -> list[Hold]:
        if mask not in self._taken:
            self._taken[mask] = [hold for hold in self._holds if hold.mask & mask]
        return self._taken[mask]

    def _spells(self, berth: Berth) -> list[tuple[int, int]]:
        if berth not in self._free:
            self._free[berth] = list(self._find_spells(berth))
        return self._free[berth]

    def _find_spells(self, berth: Berth) -> Iterator[tuple[int, int]]:
        free = 0
        for hold in self._on(self._journey.footprint(berth)):
            if hold.starts > free:
                yield free, hold.starts
            free = max(free, hold.ends)
        yield free, _NEVER

    def _first_clear(self, hop: Hop, departs: int, last: int) -> int:
        before = None
        while before != departs <= last:
            before = departs
            for mask, minutes in hop.holds:
                for hold in self._on(mask):
                    if hold.starts >= departs + minutes:
                        break
                    if hold.ends > departs:
                        departs = hold.ends
            mask, minutes = hop.headway
            for hold in self._on(mask) if mask else ():
                if hold.starts - minutes < departs + hop.minutes < hold.ends:
                    departs = hold.ends - hop.minutes
        return departs
