"""Routes from one location to another. A train never reverses in the course of one.

A *circuit* is track that leads back to itself: a balloon loop, a triangle, or two lines between the same junctions.
Only on a circuit can there be a choice of route.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from trainorder.network.model import Network

Route = list[str]


def shortest(network: Network, origin: str, destination: str, *, only_yards: bool) -> Route | None:
    """Return the route through the fewest locations. With `only_yards` it passes Train Order locations alone."""
    return _search(network, [origin], destination, (), only_yards, avoid=())


def for_order(
    network: Network, starts: Sequence[Route], destination: str, via: Sequence[str] = ()
) -> Iterator[Route]:
    """Return each route that one order could take, that begins as one of `starts` and passes each `via` in turn.

    It passes no location twice. Where the next `via` is a neighbour, it goes straight there if it can.
    """
    found = [route for start in starts if (route := _for_order(network, start, destination, via))]
    if not found:
        return
    shared = len(starts[0]) - 1
    wanted = next((name for name in via if name not in found[0][1:shared]), None)
    for route in [each for each in found if each[shared] == wanted] or found:
        forks = (turn for turn in range(shared, len(route) - 1) if _is_fork(network, route, turn))
        if (turn := next(forks, None)) is None:
            yield route
        else:
            yield from for_order(network, onward_from(network, route[: turn + 1]), destination, via)


def onward_from(network: Network, route: Route) -> list[Route]:
    """Return a route with each location that it could go to next."""
    return [[*route, name] for name in _ways_on(network, route[-2] if route[1:] else "", route[-1])]


def choices(network: Network, route: Route) -> list[tuple[str, str]]:
    """Return each location from which another route leads to the same end, with the next location on this one."""
    return [
        (route[turn], route[turn + 1])
        for turn in range(len(route) - 1)
        if _is_fork(network, route, turn)
        and any(
            start[-1] != route[turn + 1] and _for_order(network, start, route[-1], ())
            for start in onward_from(network, route[: turn + 1])
        )
    ]


def balloon(network: Network, route: Route) -> Route:
    """If a route ends inside a balloon loop, return that loop from its junction round to its junction."""
    whole = list(route)
    while len(whole) > 1 and len(ways := _ways_on(network, *whole[-2:])) == 1:
        if not network.locations[whole[-1]].kind.has_yard:
            break
        if ways[0] in whole:
            return [*whole[whole.index(ways[0]) :], ways[0]]
        whole += ways
    return []


def open_line_m(network: Network, route: Route) -> int:
    """Return the length of a route from the sign by which it leaves its origin to the one at its destination."""
    legs = [(network.locations[a].legs[b], network.locations[b].legs[a]) for a, b in pairwise(route)]
    inside_m = sum(abs(leg.sign_m - leg.centre_m) for leg in (legs[0][0], legs[-1][1]))
    return sum(abs(out.centre_m - back.centre_m) for out, back in legs) - inside_m


def reachable(network: Network, origin: str) -> list[str]:
    """Return the other locations that one Train Order could reach."""
    seen = {(origin, name) for name in network.locations[origin].legs}
    queue = deque(seen)
    while queue:
        previous, name = queue.popleft()
        for neighbour in _ways_on(network, previous, name) if network.locations[name].kind.has_yard else ():
            if (name, neighbour) not in seen:
                seen.add((name, neighbour))
                queue.append((name, neighbour))
    names = sorted({name for _, name in seen} - {origin})
    return [name for name in names if not circuits(network) or _for_order(network, [origin], name, ())]


@lru_cache(maxsize=8)
def circuits(network: Network) -> frozenset[str]:
    """Return the locations that are on a circuit or between two: those left once every dead end is cut back."""
    legs = {name: len(place.legs) for name, place in network.locations.items()}
    dead = [name for name, count in legs.items() if count == 1]
    for name in dead:
        for neighbour in network.locations[name].legs:
            legs[neighbour] -= 1
            dead += [neighbour] * (legs[neighbour] == 1)
    return frozenset(legs).difference(dead)


def _is_fork(network: Network, route: Route, turn: int) -> bool:
    here = route[turn]
    return here in circuits(network) and len(_ways_on(network, route[turn - 1] if turn else "", here)) > 1


def _ways_on(network: Network, previous: str, name: str) -> list[str]:
    legs = network.locations[name].legs
    return [each for each, leg in legs.items() if not previous or leg.end != legs[previous].end]


def _for_order(network: Network, start: Route, destination: str, via: Sequence[str]) -> Route | None:
    route = _search(network, start, destination, via, True, avoid=set(start))
    return route if route and len(set(route)) == len(route) else None


def _search(
    network: Network,
    start: Route,
    destination: str,
    via: Sequence[str],
    only_yards: bool,
    avoid: set[str] | tuple[()],
) -> Route | None:
    """Search breadth first. A step is where a train came from, where it is, and how many of `via` it has passed."""
    passed = 0
    for name in start[1:]:
        passed += passed < len(via) and via[passed] == name
    first = (start[-2] if start[1:] else "", start[-1], passed)
    came_from = {first: first}
    queue = deque(came_from)
    while queue:
        previous, name, passed = step = queue.popleft()
        if name == destination and passed == len(via):
            rest = []
            while step != first:
                rest.append(step[1])
                step = came_from[step]
            return [*start, *reversed(rest)]
        if name == destination or (previous and only_yards and not network.locations[name].kind.has_yard):
            continue
        for neighbour in _ways_on(network, previous, name):
            onward = (name, neighbour, passed + (passed < len(via) and via[passed] == neighbour))
            if neighbour not in avoid and onward not in came_from:
                came_from[onward] = step
                queue.append(onward)
    return None
