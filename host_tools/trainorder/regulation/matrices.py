"""The three rulebooks' decision matrices, as data. A cell has the train that it favours, and its rules."""

from typing import Literal, NamedTuple

Prefer = Literal["A", "B", "either", "scheduled"]
Status = Literal["on time", "ahead", "late"]
RULEBOOKS = ("artc", "pta", "aurizon")
FIRST_COME = "first-come"  # no rulebook at all
LEAST_DELAY = "least-delay"  # the search, with no rule but the least delay in all
POLICIES = (*RULEBOOKS, LEAST_DELAY, FIRST_COME)


class Cell(NamedTuple):
    prefer: Prefer
    rules: tuple[int, ...]


SCHEDULED = Cell("scheduled", ())

# PTA 5.4.2 and Schedule G 10, by the status of A and then of B.
RUNNING: dict[tuple[Status, Status], Cell] = {
    ("on time", "on time"): SCHEDULED,
    ("ahead", "on time"): Cell("either", (2,)),
    ("late", "on time"): Cell("B", (3,)),
    ("on time", "ahead"): Cell("either", (2,)),
    ("ahead", "ahead"): Cell("either", (2,)),
    ("late", "ahead"): Cell("B", (3,)),
    ("on time", "late"): Cell("A", (1,)),
    ("ahead", "late"): Cell("A", (1,)),
    ("late", "late"): Cell("either", (4,)),
}

# Schedule F's Table 2 for trains of equal health, by which has the higher priority and then which are late.
PRIORITY: dict[tuple[str, str], Cell] = {
    ("equal", ""): SCHEDULED,
    ("equal", "A"): Cell("either", (1, 2)),
    ("equal", "B"): Cell("either", (1, 2)),
    ("equal", "AB"): Cell("either", (3,)),
    ("A", ""): SCHEDULED,
    ("A", "A"): Cell("B", (4, 2)),
    ("A", "B"): Cell("A", (5, 2)),
    ("A", "AB"): Cell("A", (6, 3)),
    ("B", ""): SCHEDULED,
    ("B", "A"): Cell("B", (5, 2)),
    ("B", "B"): Cell("A", (4, 2)),
    ("B", "AB"): Cell("B", (6, 3)),
}
# Its last row, by which is the healthy one.
HEALTH = {"A": Cell("A", (7, 2)), "B": Cell("B", (7, 2))}

# Its Table 1, from the highest priority.
CLASSES = (
    "long-distance passenger",
    "commuter peak or Special Event, or passenger likely to affect one",
    "limited-stop",
    "freight likely to affect a commuter peak or Special Event service",
    "express freight",
    "frequent-stopping",
    "non-express freight",
    "non-revenue positioning",
)
PASSENGER_CLASSES = (1, 2, 3, 6)
PASSENGER_LIMIT_MIN, FREIGHT_LIMIT_MIN = 5, 15  # Rule 2
