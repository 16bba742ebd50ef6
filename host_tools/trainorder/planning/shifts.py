"""Making a path for a train by shifting one other by a few minutes, within that other's window."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from trainorder.planning.diary import Booking, Diary, Hold, moved
from trainorder.planning.model import Request

MOST_SHIFT_MIN = 30  # by which a train may come to arrive later, however often it is shifted
_NUDGES_MIN = [sign * minutes for minutes in range(1, 11) for sign in (1, -1)]


class Offer(NamedTuple):
    booking: Booking
    old: tuple[Booking, ...] = ()  # the train that makes way, if one does, as it was...
    new: tuple[Booking, ...] = ()  # ...and as it will be


def with_shift(diary: Diary, request: Request, other: Booking) -> Offer | None:
    """Return the offer that delays the two trains least. The diary is left as it was."""
    diary.remove(other)
    alone, offers = diary.find(request), []
    if alone:
        tries = chain([alone], (diary.find(request, holds) for holds in _waits(other, alone)))
        distinct = {each.paths: each for each in tries if each}
        offers = [offer for each in distinct.values() if (offer := _around(diary, each, other))]
    if alone and not offers:
        nudged = (diary.find(request, holds) for holds in _nudges(other) if diary.is_free(holds))
        distinct = {each.paths: each for each in nudged if each and each.paths not in distinct}
        offers = [offer for each in distinct.values() if (offer := _around(diary, each, other))]
    diary.add(other)
    return min(offers, key=_arrivals, default=None)


def _around(diary: Diary, booking: Booking, other: Booking) -> Offer | None:
    first = other.unshifted or other
    diary.add(booking)
    again = diary.find(other.request, arrives_by=first.paths[-1].arrives + _most_min(other))
    diary.remove(booking)
    if again is None or any(
        now.arrives - was.arrives > _most_min(other)
        for was, now in zip(first.paths, again.paths, strict=True)
    ):
        return None
    return Offer(booking, (other,), (replace(again, unshifted=first),))


def _waits(other: Booking, wanted: Booking) -> Iterator[list[Hold]]:
    """Yield what a train would hold if it ran as planned to a berth near the clash, and waited there."""
    moves = [(path, move) for path in other.paths for move in path.moves]
    clashes = [
        at
        for at, (_, move) in enumerate(moves)
        for hold in wanted.holds()
        if hold.mask & move.hop.mask and hold.starts < move.arrives and move.departs < hold.ends
    ]
    for path, move in moves[max(1, clashes[0] - 1) : clashes[-1] + 2] if clashes else ():
        stands = Hold(move.departs, move.departs + _most_min(other), path.journey.footprint(move.start))
        yield [*(hold for hold in other.holds() if hold.starts < move.departs), stands]


def _nudges(other: Booking) -> Iterator[list[Hold]]:
    """Yield what a train would hold if all of it ran a little earlier or later."""
    late_min = other.paths[0].departs - other.request.departs
    for minutes in _NUDGES_MIN:
        if 0 <= late_min + minutes <= other.request.window_min:
            yield moved(other.holds(), minutes)


def _most_min(booking: Booking) -> int:
    return min(MOST_SHIFT_MIN, booking.request.window_min)


def _arrivals(offer: Offer) -> int:
    return sum(path.arrives for booking in (offer.booking, *offer.new) for path in booking.paths)
