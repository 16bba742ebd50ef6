"""The words of an order, for the cab, the officer and any paper form. No code appears in them."""

from orderlink import order as orders
from orderlink import standing
from orderlink.order import Order
from orderlink.table import BOUNDARY, SIDING_ROAD, SIGNALLED, Place, Table

_SIGNS = (
    "Entry-end YARD LIMIT sign",
    "Clearance point, ",
    "Departure-end SHUNT LIMIT",
    "END TRAIN ORDER WORKING sign",
    "END TRAIN ORDER WORKING sign",
    "END NETWORK CONTROL sign",
    "Within SHUNT LIMIT signs",
    "Within YARD LIMIT signs",
)


def clock(utc_minute: int, utc_offset_quarters: int) -> str:
    """Return 24-hour local time."""
    minute = (utc_minute + 15 * utc_offset_quarters) % 1440
    return f"{minute // 60:02d}:{minute % 60:02d}"


def kilometrage(metres: int) -> str:
    return f"{metres // 1000}.{metres % 1000:03d}"


def sign(limit: int, road: int, place: Place) -> str:
    """Return where in a location a limit is, in one line of the screen."""
    if limit == orders.CLEARANCE_POINT:
        return _SIGNS[limit] + _running_road(road, place)
    if limit == orders.SHUNT_LIMIT and road and place.roads[road][1] != SIDING_ROAD:
        return "SHUNT LIMIT sign, " + place.roads[road][0]
    return _SIGNS[limit]


def shunt_signs(place: Place) -> str:
    return "SHUNT LIMIT signs" if place.has_shunt_signs else "YARD LIMIT signs"


def departure_condition(place: Place) -> str:
    """Return what must be so before departure is reported (TO-12)."""
    name = "departure-end YARD LIMIT"
    if place.kind >= SIGNALLED:
        name = "BEGIN NETWORK CONTROL" if place.kind == BOUNDARY else "BEGIN TRAIN ORDER WORKING"
    return f"Has the last vehicle cleared the {name} sign?"


def position(how: int, road: int, place: Place) -> str:
    """Return how a train stands, in a few words."""
    if how == standing.AT_YARD_LIMIT:
        return "At the YARD LIMIT sign"
    if how == standing.PAST_END:
        return "Wholly past the END sign"
    name = place.roads[road][0]
    if how == standing.CLEAR:
        return name + ", clear"
    return name + (", over-length" if how == standing.OVER_LENGTH else ", within limits")


def sentences(order: Order, table: Table) -> list[str]:
    """Return the whole of an order in words. Raise `ValueError` if the table cannot word it."""
    end = table.place(order.destination)
    takes_road = order.limit in (orders.CLEARANCE_POINT, orders.SHUNT_LIMIT)
    if order.road >= (len(end.roads) if takes_road else 1):
        raise ValueError("road is not in the track table")
    issued = clock(order.issued_minute, order.utc_offset_quarters)
    title = "Shunt Order" if order.is_shunt else "Train Order"
    words = [f"{title} {order.number} at {issued} to train {order.train}, loco {order.locomotive}."]
    if order.is_shunt:
        words.append(f"Shunt at {end.name} within the {shunt_signs(end)}.")
    else:
        origin = table.place(order.origin).name
        words.append(f"Proceed from {origin} to {end.name}, {_limit(order, end)}.")
    for kind, index, _ in order.steps():
        name = table.place(index).name
        if kind == orders.DEPART:
            words.append(f"Report departure from {name}.")
        elif kind == orders.ARRIVE and order.is_shunt:
            words.append(f"Report when wholly within the {shunt_signs(end)}.")
        elif kind == orders.ARRIVE:
            signs = shunt_signs(table.place(index))
            words.append(f"Shunt access at {name} within the {signs}. Report arrival.")
    for clause in order.clauses:
        if clause[0] == orders.CROSS:
            name = table.place(clause[1]).name
            words.append(f"CROSS train {clause[2]}, loco {clause[3]}, at {name}.")
        elif clause[0] == orders.PASS_SHUNT:
            words.append(f"CAUTION: train {clause[2]} is shunting at {table.place(clause[1]).name}.")
        elif clause[0] == orders.SPEED:
            if clause[1] >= len(table.lines):
                raise ValueError("line is not in the track table")
            extent = f"{kilometrage(clause[2])} to {kilometrage(clause[3])} km"
            words.append(f"SPEED {clause[4]} km/h from {extent}, {table.lines[clause[1]]}.")
        elif clause[0] == orders.INSTRUCTION:
            words.append("Instruction: " + clause[1])
    if order.road and end.roads[order.road][1] == SIDING_ROAD:
        words.append(f"Stand clear of the main line in {end.roads[order.road][0]}.")
    words.append(f"Fulfil at {end.name}.")
    return words


def _limit(order: Order, end: Place) -> str:
    if order.limit == orders.YARD_LIMIT:
        return "entry-end YARD LIMIT sign"
    if order.limit == orders.CLEARANCE_POINT:
        return "departure-end clearance point on the " + _running_road(order.road, end)
    if order.limit == orders.SHUNT_LIMIT:
        return "departure-end SHUNT LIMIT sign on the " + _running_road(order.road, end)
    return _SIGNS[order.limit]


def _running_road(road: int, place: Place) -> str:
    """A limit is never in a siding: a train that is to stand in one has its limit on the main line."""
    return place.roads[0 if place.roads[road][1] == SIDING_ROAD else road][0]
