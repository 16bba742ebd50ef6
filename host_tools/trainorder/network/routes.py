"""Ways from one location to another. A train never reverses in the course of one."""

from collections import deque

from trainorder.network.model import Network


def shortest(
    network: Network,
    origin: str,
    destination: str,
    *,
    only_yards: bool,
    without: frozenset[str] = frozenset(),
) -> list[str] | None:
    """Return the route through the fewest locations, or None.

    With `only_yards` it passes through Train Order locations alone. It never uses the section between
    the two locations in `without`.
    """
    came_from: dict[tuple[str, str], tuple[str, str] | None] = {("", origin): None}
    queue = deque(came_from)
    while queue:
        step: tuple[str, str] | None = queue.popleft()
        assert step is not None
        previous, name = step
        if name == destination:
            route = []
            while step:
                route.append(step[1])
                step = came_from[step]
            return route[::-1]
        here = network.locations[name]
        if previous and only_yards and not here.kind.has_yard:
            continue
        for neighbour, leg in here.legs.items():
            reverses = bool(previous) and leg.end == here.legs[previous].end
            if not reverses and (name, neighbour) not in came_from and {name, neighbour} != without:
                came_from[name, neighbour] = step
                queue.append((name, neighbour))
    return None


def reachable(network: Network, origin: str) -> list[str]:
    """Return the other locations that one Train Order could reach."""
    seen = {(origin, name) for name in network.locations[origin].legs}
    queue = deque(seen)
    while queue:
        previous, name = queue.popleft()
        here = network.locations[name]
        for neighbour, leg in here.legs.items() if here.kind.has_yard else ():
            if leg.end != here.legs[previous].end and (name, neighbour) not in seen:
                seen.add((name, neighbour))
                queue.append((name, neighbour))
    return sorted({name for _, name in seen} - {origin})


def is_only_route(network: Network, route: list[str]) -> bool:
    """Whether a driver who knows the two ends of `route` can be in no doubt about the rest."""
    if len(route) <= 2:
        return True  # neighbours are joined by one section, and that is always what is meant
    forks = [
        frozenset(route[index : index + 2])
        for index, name in enumerate(route[:-1])
        if index == 0 or len(network.locations[name].legs) > 2
    ]
    return not any(shortest(network, route[0], route[-1], only_yards=True, without=fork) for fork in forks)
