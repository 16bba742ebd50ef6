"""Suspending and fulfilling a TOA."""

from cabunit.screens.prompts import Choice, Digits, Message, Question
from orderlink import messages, toa
from orderlink import order as orders
from orderlink.fields import MAX_KMH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from cabunit.screens.prompts import Dialogue, Prompt
    from cabunit.trackside.book import TracksideBook
    from orderlink.order import Order
    from orderlink.table import Table


_NO_RESTRICTION = (0, 0, 0, 0)


def hand_back(book: "TracksideBook", order: "Order | None") -> "Dialogue":
    """TOA-12 and TOA-14. Without an issue in hand, the TOA is suspended and can only be fulfilled."""
    suspends = bool(order) and not (
        yield Choice("Hand back the track", ["Suspend the TOA", "Fulfil the TOA"])
    )
    checks = toa.checks_due(suspends, bool(order and order.clause(orders.STAFFS)))
    for turn, check in enumerate(checks):
        # Yes moves between two keys, so that one key pressed again and again confirms nothing.
        _, question = toa.CHECKS[check]
        yield Question(f"Check {turn + 1} of {len(checks)}", question, "79"[turn % 2])
    restriction = _NO_RESTRICTION
    if not (yield Choice("Any speed restriction?", ["There is a restriction", "There is none"])):
        if order:
            _, line, one_m, other_m, _ = order.clause(orders.LIMITS)
        else:
            _, _, _, line, one_m, other_m, _ = book.open_note(messages.TOA) or ()
        restriction = yield from _restriction(book.table, line, min(one_m, other_m), max(one_m, other_m))
    stated = book.restriction(restriction) + " Trains will run at full speed." * (
        restriction == _NO_RESTRICTION
    )
    yield Question("Is this right?", stated, "5")
    title = ("Suspend " if suspends else "Fulfil ") + book.name + "?"
    yield Question(title, "This ends your protection. Trains may come at once.", "#")
    book.hand_back(suspends, checks, restriction)


def _restriction(
    table: "Table", line: int, low_m: int, high_m: int
) -> "Generator[Prompt, Any, tuple[int, int, int, int]]":
    from cabunit.dialogues.entry import place

    title = "Speed restriction"
    while True:
        kmh = int(
            (yield Digits(title, "Its speed in km/h. Of several, key the lowest, over all their track", 1, 3))
        )
        one_m = yield from place(table, line, title, "From")
        other_m = yield from place(table, line, title, "To")
        from_m, to_m = min(one_m, other_m), max(one_m, other_m)
        if kmh <= MAX_KMH and from_m < to_m and from_m < high_m and low_m < to_m:
            return kmh, line, from_m, to_m
        limits = f"km {table.km(low_m)} and {table.km(high_m)}"
        yield Message(
            "Key it again", [f"It needs two ends, some track between {limits}, and {MAX_KMH} km/h at most."]
        )
