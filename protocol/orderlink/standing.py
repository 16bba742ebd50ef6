"""Where a train may be when its order is fulfilled (TO-14).

The unit offers the driver this list, and control accepts nothing that is not on it.
"""

from orderlink import order as orders
from orderlink.compat import const
from orderlink.table import CROSSING, MAIN_ROAD, SIDING_ROAD, Place

AT_YARD_LIMIT = const(0)  # outside the yard, at its entry-end sign
CLEAR = const(1)  # wholly between the clearance points of a road
WITHIN_LIMITS = const(2)  # on a road between the shunt limits, and perhaps foul of the points
OVER_LENGTH = const(3)  # at the departure-end point or sign, and foul behind
PAST_END = const(4)  # wholly outside Train Order territory
IN_SECTION = const(5)  # at a kilometrage between two locations
INSIDE_TOA = const(6)  # where it moves as the Protection Officer directs (TOA-09)

CLOSE_TO_LIMIT_M = const(5000)  # TO-21: well beyond braking distance, with time to hear control and act


def choices(
    limit: int, road: int, place: Place, length_m: int, may_enter: bool = False
) -> list[tuple[int, int]]:
    """Return each (standing, road) in which a train of that length may fulfil at that limit."""
    if limit == orders.YARD_LIMIT:
        return [(AT_YARD_LIMIT, 0)]
    if limit == orders.AT_KM:
        return [(INSIDE_TOA if may_enter else IN_SECTION, 0)]
    if orders.END_AT_SIGNALLED <= limit <= orders.END_NETWORK_CONTROL:
        return [(PAST_END, 0)]
    if limit >= orders.WITHIN_SHUNT_LIMITS:
        found = []
        for index, (_, kind, clear_m) in enumerate(place.roads):
            if length_m <= clear_m and (place.kind == CROSSING or kind != MAIN_ROAD):
                found.append((CLEAR, index))
            elif kind != SIDING_ROAD:
                found.append((WITHIN_LIMITS, index))
        return found
    # Only track that the order blocks is offered: its road, and the main line beside a siding.
    _, kind, clear_m = place.roads[road]
    if kind == SIDING_ROAD:
        return [(CLEAR, road)] + choices(limit, 0, place, length_m)
    if limit == orders.CLEARANCE_POINT:
        return [(CLEAR if length_m <= clear_m else OVER_LENGTH, road)]
    within = (WITHIN_LIMITS if length_m <= place.shunt_length_m else OVER_LENGTH, road)
    return [(CLEAR, road), within] if kind != MAIN_ROAD and length_m <= clear_m else [within]
