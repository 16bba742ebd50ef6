"""A Track Occupancy Authority as it crosses the link, and its words. No code appears in them.

Each issue of a TOA travels as an order whose limit is `TOA`, so it is offered, confirmed, stored and compared
by the same code. Its `train` is the TOA's number, and its `locomotive` the last track vehicle's. Its origin and
destination are the locations nearest to its two limits.
"""

from orderlink import order as orders
from orderlink.compat import const
from orderlink.order import Order
from orderlink.phrases import clock, speed
from orderlink.table import SIGNALLED, Table, kilometrage

# How a TOA stands, in a ledger's note.
REQUESTED = const(0)
ISSUED = const(1)
SUSPENDED = const(2)
TO_REINSTATE = const(3)

# What a holder is asked. The last two need only be read.
SHARE = const(0)
SHARE_WITH_VEHICLE = const(1)
JOIN = const(2)
ENTER = const(3)
MOVE = const(4)
NEWS = const(5)
DANGER = const(6)
# To agree is to answer yes to this.
CONDITIONS = (
    "Have you consulted its officer, and agreed the protection?",
    "Have you agreed its direction, and placed protection to face it?",
    "Is your worksite protected against it?",
    "May it enter your limits now?",
    "Is everyone clear, and may it move?",
)

# Handing back (TOA-12, TOA-14). An answer has a bit for each that is so, the first lowest.
CHECKS = (
    ("vehicles", "Are all vehicles and equipment clear of the track?"),
    ("people", "Are all work groups clear?"),
    ("clips", "Are all point clips removed?"),
    ("protection", "Is all in-field protection removed?"),
    ("certified", "Is the track certified fit, or did the work need no certificate?"),
    ("staffs", "Are the staffs or half-staffs back in place?"),
    ("signals", "Is every signal that you used restored to normal?"),
    ("safe", "Is the track safe for use?"),
)

# What a keypad can say in a request.
WORK = ("Inspection", "Repair or renewal", "Other work", "Track vehicle travel")
TRAVEL = const(3)
PROTECTION = ("STOP signs", "Track signals and flags", "Blocking only")
CLEARANCE = ("No vehicles", "Take-off", "Siding or refuge", "Level crossing")

OFFSET_BIAS = const(48)  # added to quarter hours ahead of UTC, where a field cannot be negative


def checks_due(suspends: bool, has_staffs: bool) -> list[int]:
    """Return the indexes of the checks that handing back needs."""
    return [0, 1, 2, 3, 4] + [5] * has_staffs + ([] if suspends else [6, 7])


def duration(minutes: int) -> str:
    hours, rest = divmod(minutes, 60)
    return f"{hours} h {rest} min" if hours and rest else f"{hours} h" if hours else f"{rest} min"


def limit_words(km_m: int, line: int, near: int, table: Table) -> str:
    place = table.place(near)
    signs = [
        leg.km_m + (leg.sign_m if leg.far_km_m > leg.km_m else -leg.sign_m)
        for leg in place.legs
        if leg.line == line
    ]
    off_m = min(abs(km_m - sign_m) for sign_m in signs)
    sign = place.name + (" YARD LIMIT sign" if place.kind < SIGNALLED else " END sign")
    return f"km {table.km(km_m)}, " + (f"{kilometrage(off_m)} km from " if off_m else "at ") + sign


def protection(order: Order, table: Table) -> str:
    _, own, _, _, _ = order.clause(orders.LIMITS)
    places = [
        table.km(km_m) + ("" if line == own else " on " + table.lines[line])
        for line, km_m in order.each(orders.PROTECT)
    ]
    return "Protection at km " + ", ".join(places) + "." if places else ""


def sentences(order: Order, table: Table) -> list[str]:
    """Return the whole of a TOA in words. Raise `ValueError` if it is not one that the table can word."""
    limits, times, people = (order.clause(tag) for tag in (orders.LIMITS, orders.TIMES, orders.PEOPLE))
    lines = [line for line, *_ in order.each(orders.LIMITS) + order.each(orders.PROTECT)]
    if order.limit != orders.TOA or not (limits and times and people) or max(lines) >= len(table.lines):
        raise ValueError("not a whole TOA")
    _, line, from_m, to_m, vehicles = limits
    _, end_minute, end_offset = times
    _, holder, controller = people
    issued = clock(order.issued_minute, order.utc_offset_quarters)
    ends = clock(end_minute, end_offset - OFFSET_BIAS)
    words = [
        f"TOA {order.train} at {issued} to {holder}, authorised by {controller}.",
        f"{table.lines[line]}, from {limit_words(from_m, line, order.origin, table)}.",
        f"To {limit_words(to_m, line, order.destination, table)}.",
        f"Until {ends}, {duration(end_minute - order.issued_minute)} after issue.",
    ]
    if vehicles:
        convoy = f"A convoy of {vehicles} track vehicles, the last" if vehicles > 1 else "Track vehicle"
        words.append(f"{convoy} {order.locomotive}, from km {table.km(from_m)}.")
    for tag, *values in order.clauses:
        if tag == orders.SITE:
            words.append("Worksite from km {} to {}.".format(*map(table.km, values)))
        elif tag == orders.STAFFS:
            words.append("Take and safeguard: {}.".format(*values))
        elif tag == orders.SPEED:
            line, from_m, to_m, kmh = values
            words.append(speed(line, from_m, to_m, kmh, table))
        elif tag == orders.INSTRUCTION:
            words += values
        elif not orders.LIMITS <= tag <= orders.STAFFS:
            raise ValueError("not a clause of a TOA")
    return words + [words for words in (protection(order, table), "Blocking is applied.") if words]
