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


def sign(kind: int, road: int, place: Place) -> str:
    """Return where in a location a limit is, in one line of the screen."""
    if kind == orders.CLEARANCE_POINT:
        return _SIGNS[kind] + _running_road(road, place)
    if kind == orders.SHUNT_LIMIT and road and place.roads[road][1] != SIDING_ROAD:
        return "SHUNT LIMIT sign, " + place.roads[road][0]
    return _SIGNS[kind]


def limit(order: Order, table: Table) -> tuple[str, str]:
    """Return where an order ends, and at which sign or point, each in one line of the screen."""
    if order.limit == orders.AT_KM:
        _, km_m, what, name = order.clause(orders.TO_KM)
        return "KM " + kilometrage(km_m), ("Limit of TOA " if what else "Failed train ") + name
    end = table.place(order.destination)
    return end.name, sign(order.limit, order.road, end)


def speed(line: int, from_m: int, to_m: int, kmh: int, table: Table) -> str:
    if line >= len(table.lines):
        raise ValueError("line is not in the track table")
    return f"SPEED {kmh} km/h from {kilometrage(from_m)} to {kilometrage(to_m)} km, {table.lines[line]}."


def vias(order: Order, table: Table) -> list[str]:
    """Return the way on from each junction. Which way a plain line is taken needs no saying."""
    ways = [clause[1] for clause in order.clauses if clause[0] == orders.VIA]
    names = [table.place(index).name for index in ways]
    plain_start = order.origin == order.destination or len(table.place(order.origin).legs) == 2
    return names[1:] if plain_start else names


def step_place(order: Order, step: int, table: Table) -> str:
    kind, index, _ = order.steps()[step]
    return limit(order, table)[0] if kind == orders.FULFIL else table.place(index).name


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
    if how == standing.IN_SECTION:
        return "At the limit"
    if how == standing.INSIDE_TOA:
        return "Wholly inside the TOA"
    name = place.roads[road][0]
    if how == standing.CLEAR:
        return name + ", clear"
    return name + (", over-length" if how == standing.OVER_LENGTH else ", within limits")


def sentences(order: Order, table: Table) -> list[str]:
    """Return the whole of an order in words. Raise `ValueError` if the table cannot word it."""
    if order.limit == orders.TOA:
        raise ValueError("not a Train Order")
    end = table.place(order.destination)
    takes_road = order.limit in (orders.CLEARANCE_POINT, orders.SHUNT_LIMIT)
    if order.road >= (len(end.roads) if takes_road else 1):
        raise ValueError("road is not in the track table")
    if (order.limit == orders.AT_KM) != bool(order.clause(orders.TO_KM)):
        raise ValueError("a limit at a kilometrage needs that kilometrage")
    issued = clock(order.issued_minute, order.utc_offset_quarters)
    title = "Shunt Order" if order.is_shunt else "Train Order"
    words = [f"{title} {order.number} at {issued} to train {order.train}, loco {order.locomotive}."]
    if order.is_shunt:
        words.append(f"Shunt at {end.name} within the {shunt_signs(end)}.")
    else:
        start = order.clause(orders.FROM_KM)
        origin = "KM " + kilometrage(start[1]) if start else table.place(order.origin).name
        words.append(f"Proceed from {origin} to {limit(order, table)[0]}, {_limit(order, end)}.")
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
            verb = "PASS or be passed by" if clause[4] & orders.PASSES else "CROSS"
            turn = "second" if clause[4] & orders.ENTERS_SECOND else "first"
            words.append(f"{verb} train {clause[2]}, loco {clause[3]}, at {name}. You enter {turn}.")
        elif clause[0] >= orders.LIMITS or (clause[0] == orders.TO_KM and clause[2] > orders.LIMIT_OF_TOA):
            raise ValueError("not a clause of a Train Order")
        elif clause[0] == orders.TO_KM and clause[2]:
            words.append(
                f"TOA {clause[3]} begins there. Stop. Enter only when its Protection Officer permits."
            )
        elif clause[0] == orders.TO_KM:
            words.append(
                f"Train {clause[3]} has failed there. Approach at walking pace, as its crew signals."
            )
        elif clause[0] == orders.PASS_SHUNT:
            words.append(f"CAUTION: train {clause[2]} is shunting at {table.place(clause[1]).name}.")
        elif clause[0] == orders.SPEED:
            words.append(speed(clause[1], clause[2], clause[3], clause[4], table))
        elif clause[0] == orders.INSTRUCTION:
            words.append("Instruction: " + clause[1])
    if ways := vias(order, table):
        words[1] += " Via " + ", ".join(ways) + "."
    if order.road and end.roads[order.road][1] == SIDING_ROAD:
        words.append(f"Stand clear of the main line in {end.roads[order.road][0]}.")
    words.append(f"Fulfil at {limit(order, table)[0]}.")
    return words


def _limit(order: Order, end: Place) -> str:
    if order.limit == orders.AT_KM:
        return "towards " + end.name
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
