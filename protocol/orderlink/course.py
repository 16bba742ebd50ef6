"""A route laid out straight, so that each place on it is one number: metres from the centre of its first location.

A *spot* is a point on the network: two neighbouring locations, the lower index first, and the metres from the
centre of the first towards the second. Past the end of a line, those metres run below zero or beyond the second.
"""

from orderlink import order as orders
from orderlink.compat import const
from orderlink.order import Order
from orderlink.table import CLEARANCE_MARK, SHUNT_MARK, SIGN_MARK, SIGNALLED, Table

TYPE_CHECKING = False
if TYPE_CHECKING:
    Spot = tuple[int, int, int]

_ENTRY = const(3)
_EXIT = const(4)


class Course:
    """`came_from` gives the direction of a route that has one location. Without it, either will do."""

    def __init__(self, table: Table, route: list[int], came_from: "int | None" = None) -> None:
        self.table = table
        self.route = route
        # For each location: its turn, its centre, the end by which it is left, and its entry and exit signs.
        self.stops: dict[int, tuple[int, int, int, int, int]] = {}
        centre_m = 0
        for turn, index in enumerate(route):
            place = table.place(index)
            previous = route[turn - 1] if turn else came_from
            way_in = None if previous is None else place.leg(previous)
            way_out = place.leg(route[turn + 1]) if turn + 1 < len(route) else None
            forward = way_out.end if way_out else 1 - way_in.end if way_in else 1
            entry_m = centre_m - (way_in.sign_m if way_in else place.ends[1 - forward][SIGN_MARK])
            exit_m = centre_m + (way_out.sign_m if way_out else place.ends[forward][SIGN_MARK])
            self.stops[index] = (turn, centre_m, forward, entry_m, exit_m)
            centre_m += way_out.length_m if way_out else 0

    def locate(self, spot: "Spot") -> "int | None":
        """Return where a spot lies on the course, or on the line beyond its ends. None if it is elsewhere."""
        for here, there in (spot[:2], (spot[1], spot[0])):
            if here in self.stops:
                turn, centre_m, forward, _, _ = self.stops[here]
                leg = self.table.place(here).leg(there)
                out_m = spot[2] if here == spot[0] else leg.length_m - spot[2]
                step = 1 if leg.end == forward else -1
                beyond = not 0 <= turn + step < len(self.route)
                if beyond or self.route[turn + step] == there or out_m <= leg.sign_m:
                    return centre_m + step * out_m
        return None

    def span(self, index: int, mark: int) -> tuple[int, int]:
        """Return a location's two signs, shunt limits or clearance points, the nearer first."""
        stop = self.stops[index]
        if mark == SIGN_MARK:
            return stop[_ENTRY], stop[_EXIT]
        ends = self.table.place(index).ends
        return stop[1] - ends[1 - stop[2]][mark], stop[1] + ends[stop[2]][mark]

    def at_km(self, turn: int, km_m: int) -> int:
        """Return where a kilometrage lies, in the section after that location of the route."""
        leg = self.table.place(self.route[turn]).leg(self.route[turn + 1])
        return self.stops[self.route[turn]][1] + abs(km_m - leg.km_m)

    def limit_m(self, order: Order) -> int:
        if order.limit == orders.AT_KM:
            return self.at_km(len(self.route) - 2, order.clause(orders.TO_KM)[1])
        if order.limit == orders.CLEARANCE_POINT:
            return self.span(order.destination, CLEARANCE_MARK)[1]
        if order.limit == orders.SHUNT_LIMIT or order.is_shunt:
            return self.span(order.destination, SHUNT_MARK)[1]
        return self.stops[order.destination][_ENTRY]


def course_of(order: Order, table: Table) -> Course:
    """Follow an order's route: straight on, and by its VIA clauses wherever there is a choice."""
    vias = [clause[1] for clause in order.clauses if clause[0] == orders.VIA]
    route = [order.origin]
    if order.origin == order.destination:
        return Course(table, route, vias[0] if vias else None)
    while route[-1] != order.destination:
        ways = ways_on(table, route[-1], route[-2] if len(route) > 1 else None)
        if len(ways) > 1 and vias:
            ways = [vias.pop(0)]
        if len(ways) != 1 or len(route) > len(table):
            raise ValueError("the order's route is not in the track table")
        route.append(ways[0])
    return Course(table, route)


def ways_on(table: Table, index: int, came_from: "int | None") -> list[int]:
    place = table.place(index)
    back = -1 if came_from is None else place.leg(came_from).end
    return [leg.neighbour for leg in place.legs if leg.end != back]


def kilometrage_m(table: Table, spot: "Spot") -> int:
    leg = table.place(spot[0]).leg(spot[1])
    return leg.km_m + (spot[2] if leg.far_km_m > leg.km_m else -spot[2])


def km_on(table: Table, spot: "Spot", line: int) -> "int | None":
    """Return a spot's kilometrage on a line. A junction's yard is on every line that meets there."""
    leg = table.place(spot[0]).leg(spot[1])
    if leg.line == line:
        return kilometrage_m(table, spot)
    for here, there, out_m in (spot, (spot[1], spot[0], leg.length_m - spot[2])):
        place = table.place(here)
        way = place.leg(there)
        for other in place.legs:
            if other.line == line and out_m <= way.sign_m:
                rises = (other.far_km_m > other.km_m) == (other.end == way.end)
                return other.km_m + (out_m if rises else -out_m)
    return None


def in_territory(table: Table, spot: "Spot") -> bool:
    """Whether a spot is worked by Train Orders."""
    one, other = table.place(spot[0]), table.place(spot[1])
    leg = one.leg(spot[1])
    if one.kind >= SIGNALLED and spot[2] < leg.sign_m:
        return False
    return other.kind < SIGNALLED or leg.length_m - spot[2] >= other.leg(spot[0]).sign_m
