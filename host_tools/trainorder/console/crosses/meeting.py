"""The trains that a train could meet next, and where the two could cross."""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from trainorder.console import fit
from trainorder.console.crosses import arranging, progress
from trainorder.console.crosses.arrangement import Book
from trainorder.core.records import Train
from trainorder.core.state import State
from trainorder.errors import UserError
from trainorder.network import routes
from trainorder.network.model import Kind

_MOST_TRAINS = 3
_MOST_PLACES = 4  # for each train
_MOST_TRIED = 8  # of the places between two trains, from the middle outwards


@dataclass
class Place:
    location: str
    over_length: list[str]  # the trains that would not fit their roads


@dataclass
class Meeting:
    train: str
    places: list[Place]  # the best first


def meetings(state: State, book: Book, number: str) -> list[Meeting]:
    """Return the nearest train each way that is not running away from this one."""
    train = state.trains.get(number)
    if train is None or arranging.why_not(state, book, train):
        return []
    found = (
        Meeting(other.number, _places(state, book, train, other, between))
        for other, between in _facing(state, train)
    )
    return list(islice((each for each in found if each.places), _MOST_TRAINS))


def _facing(state: State, train: Train) -> Iterator[tuple[Train, list[str]]]:
    """Yield each such train, and the route from where this one's orders end to where that one's do."""
    network, start = state.network, progress.reach(state, train)
    assert start
    ending: dict[str, list[tuple[Train, str]]] = {}  # each train, and the side that it is bound to come from
    for other in state.trains.values():
        if other is not train and not other.signed_off and (reach := progress.reach(state, other)):
            ending.setdefault(reach.location, []).append((other, reach.came_from if other.order else ""))
    behind = [start.came_from] if train.order and start.came_from else []
    queue, seen = deque([[*behind, start.location]]), {start.location}
    while queue:
        route = queue.popleft()
        is_far = len(route) > len(behind) + 1
        here = [other for other, side in ending.get(route[-1], ()) if side not in route[-2:-1]]
        yield from ((other, route[len(behind) :]) for other in here)
        if not is_far or (not here and network.locations[route[-1]].kind.has_yard):
            further = [each for each in routes.onward_from(network, route) if each[-1] not in seen]
            seen.update(each[-1] for each in further)
            queue += further


def _places(state: State, book: Book, train: Train, other: Train, between: list[str]) -> list[Place]:
    """The best place has free roads that fit both trains, is a crossing location, and is about halfway between them."""
    network = state.network

    def off_centre_m(name: str) -> int:
        at = between.index(name)
        near_m, far_m = (
            routes.open_line_m(network, way) if len(way) > 1 else 0
            for way in (between[: at + 1], between[at:])
        )
        return abs(near_m - far_m)

    suitable = [name for name in between if arranging.has_roads(network.locations[name])]
    skipped = max(0, len(suitable) - _MOST_TRIED) // 2
    found = []
    for name in sorted(suitable[skipped : skipped + _MOST_TRIED], key=off_centre_m):
        place = network.locations[name]
        with suppress(UserError):
            wishes = (arranging.Wish(train.number, onward=""), arranging.Wish(other.number, onward=""))
            parts = arranging.plan(state, book, name, wishes, None).parts
            roads = {part: place.road_named(part.road) for part in parts}
            long = [part.train for part, road in roads.items() if part.length_m > fit.room_m(place, road)]
            is_full = any(arranging.is_taken(state, place, road, train, other) for road in roads.values())
            found.append((is_full, bool(long), place.kind is not Kind.CROSSING, Place(name, long)))
    return [place for *_, place in sorted(found, key=lambda each: each[:3])][:_MOST_PLACES]
