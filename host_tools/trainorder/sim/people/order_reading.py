"""What a driver makes of an order's words: its route, and where on it to stop."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, pairwise

from orderlink.course import Course
from orderlink.table import CLEARANCE_MARK, SHUNT_MARK, SIGN_MARK
from trainorder.network import routes
from trainorder.network.model import Network
from trainorder.sim.railway.train import SHORT_OF_POINT_M, SHORT_OF_SIGN_M, Spot

_THROUGH = re.compile(
    r"Proceed from (.+?)(?: YARD LIMIT sign)? to (.+?), (entry-end|departure-end \w+|END|towards (.+?)\.(?: |$))"
)
_DIRECTION = re.compile(r"Run from (.+?) towards (.+?)\.(?: |$)")


@dataclass(frozen=True)
class Reading:
    route: list[int]
    limit: str  # as the order words it; empty for a Shunt Order
    km_m: int = 0

    def stop_m(self, course: Course, length_m: int) -> int:
        """Return where the front of the train stops, for the order to be fulfilled."""
        end = self.route[-1]
        if self.limit.startswith("towards"):
            return course.at_km(len(self.route) - 2, self.km_m) - SHORT_OF_SIGN_M
        if self.limit == "entry-end":
            return course.span(end, SIGN_MARK)[0] - SHORT_OF_SIGN_M
        if self.limit == "END":
            return course.span(end, SIGN_MARK)[0] + length_m + SHORT_OF_SIGN_M
        near_m, far_m = course.span(end, SHUNT_MARK if self.limit.endswith("SHUNT") else CLEARANCE_MARK)
        if self.limit:
            return far_m - SHORT_OF_POINT_M
        return (near_m + far_m + length_m) // 2


def read(text: str, network: Network, spot: Spot | None) -> Reading | None:
    """`spot` is where the train is, which an order that starts at a kilometrage takes as known."""
    movement, _, _ = text.partition(" Instruction: ")  # the officer's own words may read like a Shunt Order
    if shunt := re.search(r"Shunt at (.+?) within", movement):
        return Reading([network.index[shunt[1]]], "")
    found = _THROUGH.search(text)
    if found is None:
        return None
    origins = [found[1]] if network.knows(found[1]) else [network.names[index] for index in (spot or ())[:2]]
    destination, turns = found[4] or found[2], _DIRECTION.findall(text)
    starts = [origins, origins[::-1]] if len(origins) == 2 else routes.onward_from(network, origins)
    via = [onward for _, onward in turns]
    ways: Iterable[list[str]] = (
        [origins] if origins == [destination] else routes.for_order(network, starts, destination, via)
    )
    if len(origins) == 2:  # in a junction's yard, its place may be named by a line that it is not to take
        exits = (routes.onward_from(network, [name]) for name in origins)
        ways = chain(ways, *(routes.for_order(network, each, destination, via) for each in exits))
    for route in ways:
        if set(turns) <= set(pairwise(route)):
            line = network.locations[route[-2]].legs[route[-1]].line if found[4] else ""
            km_m = network.at(line, found[2].removeprefix("KM ")) if line else 0
            return Reading([network.index[name] for name in route], found[3], km_m)
    return None
