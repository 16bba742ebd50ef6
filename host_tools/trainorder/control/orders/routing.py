"""Which way an order goes (TO-03, TO-04). Where there are two routes, the officer chooses and the order says."""

from collections.abc import Sequence
from itertools import islice

from orderlink import standing
from trainorder.control.refusal import Refusal
from trainorder.core.records import Position, Train
from trainorder.network import routes
from trainorder.network.model import Network
from trainorder.network.routes import Route

MOST_ROUTES = 8  # that are compared or offered at once
_MOST_NAMED = 4  # in a refusal
_ONCE = (
    "An order passes no location twice. To go round a loop, end one order in it, and come back on the next."
)


def candidates(network: Network, start: Position, destination: str, via: Sequence[str] = ()) -> list[Route]:
    """From a place in a section, a route begins at the location that the train has its back to."""
    if start.how == standing.IN_SECTION:
        starts = [[start.location, start.came_from], [start.came_from, start.location]]
    elif destination == start.location:
        return [] if via else [[destination]]
    else:
        starts = routes.onward_from(network, [start.location])
    return list(islice(routes.for_order(network, starts, destination, via), MOST_ROUTES))


def choose(
    network: Network, train: Train, start: Position, destination: str, via: Sequence[str] = ()
) -> Route:
    if found := candidates(network, start, destination, via):
        return only_one(network, train, found, via)
    if via and (found := candidates(network, start, destination)):
        remedy = f"Use: {_ways_to_choose(network, found)}." if found[1:] else "Leave out: via."
        if destination == start.location or all(_turns_back(network, route, via) for route in found):
            remedy = _ONCE
        raise Refusal(
            "TO-04",
            f"No route takes train {train.number} to {destination} via {' and then '.join(via)}. {remedy}",
        )
    origin = start.came_from if start.how == standing.IN_SECTION else start.location
    raise _no_route(network, train.number, start, origin, destination)


def only_one(network: Network, train: Train, found: list[Route], via: Sequence[str]) -> Route:
    """Return the shortest route, unless another parts from it on a circuit and so may be the one that is meant."""
    best = min(found, key=len)
    if len(best) <= 2 and not via:
        return best  # neighbours are joined by one section, and that is what is meant
    rivals = [route for route in found if _parts_on_a_circuit(network, best, route)]
    if rivals:
        raise Refusal(
            "TO-04",
            f"There is more than one route for train {train.number} from {best[0]} to {best[-1]}. "
            f"Choose one with: {_ways_to_choose(network, [best, *rivals])}.",
        )
    return best


def via_for(network: Network, route: Route) -> list[str]:
    """Return what the officer names to choose this route from among several."""
    return [onward for _, onward in routes.choices(network, route)] or route[1:2]


def directions(network: Network, route: Route) -> tuple[str, ...]:
    """Return instructions that tell the driver which way. Firmware of any age shows them, and paper has them too."""
    return tuple(f"Run from {here} towards {onward}." for here, onward in routes.choices(network, route))


def _parts_on_a_circuit(network: Network, one: Route, other: Route) -> bool:
    parting = next((pair for pair in zip(one, other, strict=False) if pair[0] != pair[1]), None)
    return parting is not None and routes.circuits(network).issuperset(parting)


def _ways_to_choose(network: Network, found: list[Route]) -> str:
    ways = dict.fromkeys(" ".join(f"via {name}" for name in via_for(network, route)) for route in found)
    return "; or ".join(islice(ways, _MOST_NAMED))


def _turns_back(network: Network, route: Route, via: Sequence[str]) -> bool:
    return any(name in routes.circuits(network) and name not in route for name in via)


def _no_route(network: Network, train: str, start: Position, origin: str, destination: str) -> Refusal:
    route = routes.shortest(network, origin, destination, only_yards=True)
    if route and len(set(route)) < len(route):
        turn = next(name for name in reversed(route) if route.count(name) > 1)
        return Refusal(
            "TO-03",
            f"Train {train} would have to turn on the loop beyond {turn} to reach {destination}. {_ONCE}",
        )
    if route:
        return Refusal(
            "TO-03", f"Train {train} must first leave its section, at {start.came_from} or {start.location}."
        )
    route = routes.shortest(network, origin, destination, only_yards=False)
    if route is None:
        return Refusal(
            "TO-03",
            f"No track takes train {train} from {origin} to {destination} without reversing. "
            "Issue an order to the junction, and a Shunt Order there.",
        )
    stop = next(place for name in route[1:] if not (place := network.locations[name]).kind.has_yard)
    return Refusal(
        "TO-03",
        f"An order for train {train} cannot run through {stop.name}, a {stop.kind.word} location. "
        f"End it at {stop.name}.",
    )
