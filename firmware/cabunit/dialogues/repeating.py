"""Repeating a TOA back, as its first holder or as a relief."""

from cabunit import authority
from cabunit.screens.prompts import Choice, Digits, Message, Question, mixed
from orderlink import messages
from orderlink import order as orders

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from cabunit.authority import Holding
    from cabunit.screens.prompts import Dialogue, Prompt
    from cabunit.trackside.book import TracksideBook
    from orderlink.order import Order
    from orderlink.table import Table


_BLOCKING = "Have you read that control has applied blocking?"


def accept(
    book: "TracksideBook", holding: "Holding", order: "Order", reread: "Callable[[], None]"
) -> "Dialogue":
    """TOA-06."""
    if (yield from _repeat_limits(book.table, holding, order)):
        yield Question("Confirm the blocking", _BLOCKING, "#")
        holding.apply(authority.ACCEPT)
    else:
        reread()
        yield Message("Those are not the limits", ["Read every page again."])


def hand_over(book: "TracksideBook", holding: "Holding", order: "Order") -> "Dialogue":
    worker = int((yield Digits("Relieving officer", "Your worker number", 1, 6)))
    yield Message("Relieving officer: read", book.sentences(order))
    if (yield from _repeat_limits(book.table, holding, order)):
        yield Question("Take over " + book.name + "?", _BLOCKING, "#")
        book.ask(messages.HAND_OVER, worker)
    else:
        yield Message("Those are not the limits", ["The TOA is not handed over."])


def _repeat_limits(table: "Table", holding: "Holding", order: "Order") -> "Generator[Prompt, Any, bool]":
    """The limits are hidden while they are picked, so the holder must have taken them in."""
    _, _, from_m, to_m, _ = order.clause(orders.LIMITS)
    inner = [fields[-1] for tag, *fields in order.clauses if tag in (orders.SITE, orders.PROTECT)]
    right = True
    for turn, end_m in enumerate((from_m, to_m)):
        others = inner + [end_m + 1000, abs(end_m - 1000), end_m + 2000]
        nearest = sorted((abs(km_m - end_m), km_m) for km_m in others + [end_m])
        words = ["km " + table.km(km_m) for _, km_m in nearest]
        options = mixed(words[0], words, holding.digest[turn])
        picked = yield Choice(("From which limit?", "To which limit?")[turn], options, True)
        right = right and options[picked] == words[0]
    return right
