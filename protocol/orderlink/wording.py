"""The words of an order, for the cab, the officer and any paper form. No code appears in them."""

from orderlink import order as orders
from orderlink import standing
from orderlink.order import Order
from orderlink.phrases import clock as clock
from orderlink.phrases import speed as speed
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


def sign(kind: int, road: int, place: Place) -> str:
    """Return where in a location a limit is, in one line of the screen."""
    if kind == orders.CLEARANCE_POINT:
        return _SIGNS[kind] + _running_road(road, place)
    if kind == orders.SHUNT_LIMIT and road:
        name, road_kind, _ = place.roads[road]
        if road_kind != SIDING_ROAD:
            return "SHUNT LIMIT sign, " + name
    return _SIGNS[kind]


def limit(order: Order, table: Table) -> tuple[str, str]:
    """Return where an order ends, and at which sign or point, each in one line of the screen."""
    if order.limit == orders.AT_KM:
        _, km_m, what, name = order.clause(orders.TO_KM)
        return "KM " + table.km(km_m), ("Limit of TOA " if what else "Failed train ") + name
    end = table.place(order.destination)
    return end.name, sign(order.limit, order.road, end)


def vias(order: Order, table: Table) -> list[str]:
    """Return the way on from each junction. Which way a plain line is taken needs no saying."""
    names = [table.place(index).name for (index,) in order.each(orders.VIA)]
    plain_start = order.origin == order.destination or len(table.place(order.origin).legs) == 2
    return names[1:] if plain_start else names


def step_place(order: Order, step: int, table: Table) -> str:
    kind, index, _ = order.steps()[step]
    return _end_name(order, table) if kind == orders.FULFIL else table.place(index).name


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
    name, _, _ = place.roads[road]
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
    movement = _movement(order, table)
    if ways := vias(order, table):
        movement += " Via " + ", ".join(ways) + "."
    words = [f"{title} {order.number} at {issued} to train {order.train}, loco {order.locomotive}.", movement]
    for kind, index, _ in order.steps():
        name = table.place(index).name
        if kind == orders.DEPART:
            words.append(f"Report departure from {name}.")
        elif kind == orders.ARRIVE and order.is_shunt:
            words.append(f"Report when wholly within the {shunt_signs(end)}.")
        elif kind == orders.ARRIVE:
            signs = shunt_signs(table.place(index))
            words.append(f"Shunt access at {name} within the {signs}. Report arrival.")
    for tag, *values in order.clauses:
        if tag == orders.CROSS:
            at, train, locomotive, how = values
            verb = "PASS or be passed by" if how & orders.PASSES else "CROSS"
            turn = "second" if how & orders.ENTERS_SECOND else "first"
            words.append(
                f"{verb} train {train}, loco {locomotive}, at {table.place(at).name}. You enter {turn}."
            )
        elif tag == orders.TO_KM:
            _, what, name = values
            if what == orders.LIMIT_OF_TOA:
                words.append(
                    f"TOA {name} begins there. Stop. Enter only when its Protection Officer permits."
                )
            elif what == orders.FAILED_TRAIN:
                words.append(f"Train {name} has failed there. Approach at walking pace, as its crew signals.")
            else:
                raise ValueError("not a limit of a Train Order")
        elif tag == orders.PASS_SHUNT:
            at, train = values
            words.append(f"CAUTION: train {train} is shunting at {table.place(at).name}.")
        elif tag == orders.SPEED:
            line, from_m, to_m, kmh = values
            words.append(speed(line, from_m, to_m, kmh, table))
        elif tag == orders.INSTRUCTION:
            (text,) = values
            words.append("Instruction: " + text)
        elif tag == orders.TOO_LONG and takes_road:
            length_m, room_m = values
            name, _, _ = end.roads[order.road]
            words.append(too_long(length_m, room_m, name))
        elif tag >= orders.LIMITS and tag != orders.FROM_SIGN:
            raise ValueError("not a clause of a Train Order")
    if order.road:
        name, kind, _ = end.roads[order.road]
        if kind == SIDING_ROAD:
            words.append(f"Stand clear of the main line in {name}.")
    words.append(f"Fulfil at {_end_name(order, table)}.")
    return words


def too_long(length_m: int, room_m: int, road: str) -> str:
    return f"OVER-LENGTH: the train ({length_m} m) does not fit the {road} ({room_m} m)."


def _movement(order: Order, table: Table) -> str:
    end = table.place(order.destination)
    if order.is_shunt:
        return f"Shunt at {end.name} within the {shunt_signs(end)}."
    origin = table.place(order.origin).name
    if start := order.clause(orders.FROM_KM):
        _, km_m = start
        origin = "KM " + table.km(km_m)
    elif order.origin == order.destination or order.clause(orders.FROM_SIGN):
        # A through order for one location always starts at its sign, so that needs no clause.
        origin += " YARD LIMIT sign"
    return f"Proceed from {origin} to {_end_name(order, table)}, {_limit(order, end)}."


def _end_name(order: Order, table: Table) -> str:
    name, _ = limit(order, table)
    return name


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
    name, kind, _ = place.roads[road]
    if kind == SIDING_ROAD:
        name, _, _ = place.roads[0]
    return name
