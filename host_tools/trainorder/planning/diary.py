"""When each piece of track and each train number is taken, and the soonest path through what is left."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import pairwise, starmap, zip_longest
from operator import itemgetter
from typing import NamedTuple, TypeVar

from trainorder.control.conditions import as_met
from trainorder.planning.gaps import NEVER, SIDING_MIN, Search, Spell, gaps
from trainorder.planning.journeys import Berth, Hop, Journey, Line
from trainorder.planning.model import Possession, Request, Restriction, Service

# Assumptions.
MOST_WAITING_MIN = 120  # on the way, in all
MOST_LAYOVER_MIN = 240  # beyond a round trip's turnaround

Key = int | str  # the place of a piece's bit, or a train's number
_TIMES = itemgetter(0, 1)
_Entry = TypeVar("_Entry", Spell, tuple[int, int, "Booking"])


class Hold(NamedTuple):
    starts: int
    ends: int
    mask: int


class _Look(NamedTuple):
    also: Sequence[Hold]
    searches: list[Search]
    arrives_by: int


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
    unshifted: "Booking | None" = None  # as it first was, if it has made way for another

    def holds(self) -> list[Hold]:
        return self._holds

    @cached_property
    def _holds(self) -> list[Hold]:
        holds = [hold for path in self.paths for hold in path.holds()]
        holds += [Hold(out.arrives, home.departs, _end_of(out)) for out, home in pairwise(self.paths)]
        return [hold for hold in holds if hold.mask and hold.starts < hold.ends]

    @cached_property
    def spells(self) -> dict[Key, list[Spell]]:
        """When it has each piece of track and each train number. A train that lays over keeps its number."""
        found = _by_bit(self.holds())
        for path, after in zip_longest(self.paths, self.paths[1:]):
            if path.train and not self.request.is_guide:
                found[path.train] = [
                    (path.departs, after.departs if after and _end_of(path) else path.arrives)
                ]
        return found


class Diary:
    """Each piece of track and each train number has its own list, so that a search looks only along its route.

    Bookings must not overlap one another. Possessions may.
    """

    def __init__(self, line: Line, possessions: Iterable[Possession] = ()) -> None:
        self.line = line
        self._booked: dict[Key, list[tuple[int, int, Booking]]] = {}
        holds = [hold_of(line, each) for each in possessions]
        self._closed, self._closed_anywhere = _by_bit(holds), _merged(hold[:2] for hold in holds)

    def copy(self, possessions: Iterable[Possession]) -> "Diary":
        other = Diary(self.line, possessions)
        other._booked = {key: entries.copy() for key, entries in self._booked.items()}
        return other

    def add(self, booking: Booking) -> None:
        for key, spells in booking.spells.items():
            entries = self._booked.setdefault(key, [])
            for starts, ends in spells:
                entries.insert(bisect_left(entries, (starts,)), (starts, ends, booking))

    def remove(self, booking: Booking) -> None:
        for key, spells in booking.spells.items():
            entries = self._booked[key]
            for starts, _ in spells:
                del entries[bisect_left(entries, (starts,))]

    def booked(self, key: Key, starts: int, ends: int) -> list[tuple[int, int, Booking]]:
        return _during(self._booked.get(key, []), starts, ends)

    def holders(self, holds: Iterable[Hold]) -> dict[Booking, None]:
        """Return the bookings that have any of that track then."""
        return self._holders(_by_bit(holds))

    def clashing(self, booking: Booking) -> dict[Booking, None]:
        return self._holders(booking.spells)

    def has_possession(self, starts: int, ends: int) -> bool:
        return bool(_during(self._closed_anywhere, starts, ends))

    def is_free(self, holds: Iterable[Hold]) -> bool:
        return not any(self._taken(hold.mask, hold.starts, hold.ends) for hold in holds)

    def find(
        self,
        request: Request,
        also: Sequence[Hold] = (),
        looked_at: list[Search] | None = None,
        arrives_by: int = NEVER,
    ) -> Booking | None:
        """Return the booking that arrives soonest, keeping clear of `also` too. Nothing is taken."""
        look = _Look(also, [] if looked_at is None else looked_at, arrives_by)
        earliest, latest = request.departs, request.departs + request.window_min
        for service in self.line.ways(request.service, request.turnaround_min is not None):
            if request.turnaround_min is not None:
                if trip := self._round_trip(request, service, request.turnaround_min, look):
                    return Booking(request, trip)
            elif path := self._path(request.train, service, (earliest, latest), SIDING_MIN, look):
                return Booking(request, (path,))
        return None

    def book(self, request: Request) -> Booking | None:
        if booking := self.find(request):
            self.add(booking)
        return booking

    def _round_trip(
        self, request: Request, service: Service, turnaround_min: int, look: _Look
    ) -> tuple[Path, Path] | None:
        """If there is no way home before the siding is wanted or the wait is too long, go out later."""
        stays_min = turnaround_min + 2 * SIDING_MIN
        earliest, latest = request.departs, request.departs + request.window_min
        while out := self._path(request.train, service, (earliest, latest), stays_min, look):
            ready = out.arrives + stays_min
            leaves_by = ready + MOST_LAYOVER_MIN
            if siding := _end_of(out):
                wanted = self._taken(siding, out.arrives, leaves_by, look.also)
                renumbered = self.booked(request.train, out.arrives, leaves_by)
                leaves_by = min([leaves_by, *(each[0] for each in wanted), *(each[0] for each in renumbered)])
            if home := self._path(
                request.return_train, service.homeward, (ready, leaves_by), SIDING_MIN, look
            ):
                return out, home
            if out.departs == latest:
                break
            earliest = min(latest, out.departs + max(0, leaves_by - ready) + 1)
        return None

    def _path(self, train: str, service: Service, leaves: Spell, stays_min: int, look: _Look) -> Path | None:
        """Search again with each restriction that the path turns out to meet."""
        while path := self._soonest(train, service, leaves, stays_min, look):
            met = dict.fromkeys(
                each.speed for each in path.restrictions() if each.speed not in service.speeds
            )
            if not met:
                break
            service = service._replace(speeds=(*service.speeds, *met))
        return path

    def _soonest(
        self, train: str, service: Service, leaves: Spell, stays_min: int, look: _Look
    ) -> Path | None:
        """The whole of a path lies between two other uses of its number (TO-04)."""
        journey, (earliest, latest) = self.line.journey(service), leaves
        arrives_by = min(look.arrives_by, latest + least_minutes(journey) + MOST_WAITING_MIN)
        span = earliest - SIDING_MIN, arrives_by + max(stays_min, self.line.headway(service)[1])
        search = Search(
            journey, partial(self._taken, starts=span[0], ends=span[1], also=look.also), stays_min
        )
        look.searches.append(search)
        for starts, ends in gaps(each[:2] for each in self.booked(train, *span)):
            if moves := _moves(search, journey, max(earliest, starts), latest, min(arrives_by, ends)):
                return Path(train, journey, moves)
        return None

    def _taken(self, mask: int, starts: int, ends: int, also: Sequence[Hold] = ()) -> list[Spell]:
        found = [hold[:2] for hold in also if hold.mask & mask and hold.starts < ends and starts < hold.ends]
        for bit in bits_of(mask):
            if bit in self._booked:
                found += map(_TIMES, _during(self._booked[bit], starts, ends))
            if bit in self._closed:
                found += _during(self._closed[bit], starts, ends)
        return sorted(set(found))

    def _holders(self, wanted: dict[Key, list[Spell]]) -> dict[Booking, None]:
        return {each[2]: None for key in wanted for spell in wanted[key] for each in self.booked(key, *spell)}


def _moves(search: Search, journey: Journey, earliest: int, latest: int, arrives_by: int) -> tuple[Move, ...]:
    def run(earliest: int, arrives_by: int) -> tuple[Move, ...]:
        return tuple(starmap(Move, search.run(earliest, latest, arrives_by) or ()))

    least_min, moves = least_minutes(journey), run(earliest, arrives_by)
    while moves and moves[-1].arrives - moves[0].departs > least_min + MOST_WAITING_MIN:
        moves = run(moves[-1].arrives - least_min - MOST_WAITING_MIN, arrives_by)  # no later start is sooner
    if not moves or journey.service.kind.is_passenger:
        return moves
    # A freight train waits better at its origin than on the line, if it then arrives as soon.
    slack_min = moves[-1].arrives - moves[0].departs - least_min
    while (slack_min := min(slack_min, latest - moves[0].departs)) >= 5:
        moves = run(moves[0].departs + slack_min, moves[-1].arrives) or moves
        slack_min = min(slack_min // 2, moves[-1].arrives - moves[0].departs - least_min)
    return moves


def hold_of(line: Line, possession: Possession) -> Hold:
    return Hold(possession.starts, possession.ends, line.mask(possession.pieces))


def moved(holds: Iterable[Hold], by_min: int) -> list[Hold]:
    return [Hold(hold.starts + by_min, hold.ends + by_min, hold.mask) for hold in holds]


def minutes_on(holds: Iterable[Hold], mask: int) -> int:
    spells = (hold[:2] for hold in holds if hold.mask & mask and hold.starts < hold.ends)
    return sum(ends - starts for starts, ends in _merged(spells))


def free_run(journey: Journey) -> list[Hop]:
    """Return the hops of a train that has the line to itself."""
    hops, berth = [], journey.start
    while ways := journey.hops(berth):
        hops.append(ways[0])
        berth = ways[0].end
    return hops if journey.is_over(berth) else []


@lru_cache(maxsize=1024)
def least_minutes(journey: Journey) -> int:
    return sum(hop.minutes + journey.dwell_min(hop.end) for hop in free_run(journey))


@lru_cache(maxsize=1 << 16)
def bits_of(mask: int) -> tuple[int, ...]:
    """Return the place of each of a mask's bits."""
    found = []
    while mask:
        found.append(mask.bit_length() - 1)
        mask ^= 1 << found[-1]
    return tuple(found)


def _end_of(path: Path) -> int:
    """Return the track on which a train stands when it has arrived: none, outside Train Order territory."""
    return path.journey.footprint(path.moves[-1].hop.end)


def _by_bit(holds: Iterable[Hold]) -> dict[Key, list[Spell]]:
    found: dict[Key, list[Spell]] = {}
    for starts, ends, mask in holds:
        for bit in bits_of(mask):
            found.setdefault(bit, []).append((starts, ends))
    return {bit: _merged(spells) for bit, spells in found.items()}


def _merged(spells: Iterable[Spell]) -> list[Spell]:
    found: list[Spell] = []
    for starts, ends in sorted(spells):
        if found and starts <= found[-1][1]:
            found[-1] = found[-1][0], max(ends, found[-1][1])
        else:
            found.append((starts, ends))
    return found


def _during(entries: list[_Entry], starts: int, ends: int) -> list[_Entry]:
    """The entries are in order, and do not overlap."""
    first = bisect_left(entries, (starts,))
    if first and entries[first - 1][1] > starts:
        first -= 1
    return entries[first : bisect_left(entries, (ends,), first)]
