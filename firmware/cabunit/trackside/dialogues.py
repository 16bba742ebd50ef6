"""What the holder of a TOA can do with it. As in the cab, the book changes only after the last question."""

from cabunit import authority
from cabunit.authority import Holding
from cabunit.screens.prompts import Choice, Digits, Message, Question, mixed
from cabunit.trackside import entry
from cabunit.trackside.book import TracksideBook
from cabunit.trackside.entry import Kilometrage
from orderlink import messages, toa
from orderlink import order as orders
from orderlink.fields import MAX_KMH
from orderlink.order import Order
from orderlink.wording import kilometrage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from cabunit.screens.prompts import Dialogue, Prompt
    from orderlink.messages import Note

_BLOCKING = "Have you read that control has applied blocking?"


def sentences(book: TracksideBook, order: Order) -> list[str]:
    words, note = toa.sentences(order, book.table), book.open_note(messages.EXTENSION)
    if note:
        words[3] = f"Extended until {book.expiry(order)[1]}, authorised by {note[4]}."
    return words


def accept(book: TracksideBook, holding: Holding, order: Order, reread: "Callable[[], None]") -> "Dialogue":
    """TOA-06."""
    if (yield from _repeat_limits(holding, order)):
        yield Question("Confirm the blocking", _BLOCKING, "#")
        holding.apply(authority.ACCEPT)
    else:
        reread()
        yield Message("Those are not the limits", ["Read every page again."])


def refuse(book: TracksideBook, holding: Holding) -> "Dialogue":
    yield Question(f"Refuse {book.title(holding)}?", "Control will be told. You get no authority from it.")
    holding.apply(authority.REFUSE)


def answer(book: TracksideBook, ask: "Note") -> "Dialogue":
    """TOA-05, and TOA-07 to TOA-09."""
    _, number, kind, text = ask
    yield Message("From control", [text])
    agrees = kind >= toa.NEWS or not (yield Choice("Your answer", ["Agree", "Refuse"]))
    if kind < toa.NEWS:
        yield Question(
            "Agree?" if agrees else "Refuse?",
            toa.CONDITIONS[kind] if agrees else "Control will be told.",
            "3",
        )
    book.ask(messages.CONSENT, number, int(agrees))
    book.record(("Read: " if kind >= toa.NEWS else "Agreed: " if agrees else "Refused: ") + text)


def hand_back(book: TracksideBook, order: "Order | None") -> "Dialogue":
    """TOA-12 and TOA-14. Without an issue in hand, the TOA is suspended and can only be fulfilled."""
    suspends = bool(order) and not (
        yield Choice("Hand back the track", ["Suspend the TOA", "Fulfil the TOA"])
    )
    checks = toa.checks_due(suspends, bool(order and order.clause(orders.STAFFS)))
    for turn, check in enumerate(checks):
        # Yes moves between two keys, so that one key pressed again and again confirms nothing.
        yield Question(f"Check {turn + 1} of {len(checks)}", toa.CHECKS[check][1], "79"[turn % 2])
    restriction = (0, 0, 0, 0)
    if not (yield Choice("Any speed restriction?", ["There is a restriction", "There is none"])):
        line, one_m, other_m = (
            order.clause(orders.LIMITS)[1:4] if order else (book.open_note(messages.TOA) or ())[3:6]
        )
        restriction = yield from _restriction(line, min(one_m, other_m), max(one_m, other_m))
    stated = book.restriction(restriction) + ("" if restriction[0] else " Trains will run at full speed.")
    yield Question("Is this right?", stated, "5")
    title = ("Suspend " if suspends else "Fulfil ") + book.name + "?"
    yield Question(title, "This ends your protection. Trains may come at once.", "#")
    book.hand_back(suspends, checks, restriction)


def menu(book: TracksideBook, holding: Holding, order: Order) -> "Dialogue":
    options = ["Ask for more time", "Hand over to a relief"]
    if order.clause(orders.LIMITS)[4] and not book.off_track:
        options.append("Vehicle is off the track")
    picked = yield Choice("What do you need?", options)
    if picked == 2:
        yield Question("Off the track?", "It may not go back on until the TOA is suspended and reinstated.")
        book.leave_track()
    elif book.request:
        yield Message("Not yet", ["Control has not answered your last request. Call control."])
    elif picked:
        yield from _hand_over(book, holding, order)
    else:
        hhmm = yield from entry.time("More time", "New finish time")
        yield Question("Ask for more time?", f"Until {hhmm // 100:02d}:{hhmm % 100:02d}.")
        book.ask(messages.EXTEND, hhmm)


def _hand_over(book: TracksideBook, holding: Holding, order: Order) -> "Dialogue":
    worker = int((yield Digits("Relieving officer", "Your worker number", 1, 6)))
    yield Message("Relieving officer: read", sentences(book, order))
    if (yield from _repeat_limits(holding, order)):
        yield Question("Take over " + book.name + "?", _BLOCKING, "#")
        book.ask(messages.HAND_OVER, worker)
    else:
        yield Message("Those are not the limits", ["The TOA is not handed over."])


def _repeat_limits(holding: Holding, order: Order) -> "Generator[Prompt, Any, bool]":
    """The limits are hidden while they are picked, so the holder must have taken them in."""
    ends = order.clause(orders.LIMITS)[2:4]
    inner = [clause[-1] for clause in order.clauses if clause[0] in (orders.SITE, orders.PROTECT)]
    right = True
    for turn, end_m in enumerate(ends):
        others = inner + [end_m + 1000, abs(end_m - 1000), end_m + 2000]
        nearest = sorted((abs(km_m - end_m), km_m) for km_m in others + [end_m])
        words = ["km " + kilometrage(km_m) for _, km_m in nearest]
        options = mixed(words[0], words, holding.digest[turn])
        picked = yield Choice(("From which limit?", "To which limit?")[turn], options, True)
        right = right and options[picked] == words[0]
    return right


def _restriction(line: int, low_m: int, high_m: int) -> "Generator[Prompt, Any, tuple[int, int, int, int]]":
    title = "Speed restriction"
    while True:
        kmh = int(
            (yield Digits(title, "Its speed in km/h. Of several, key the lowest, over all their track", 1, 3))
        )
        one_m = yield Kilometrage(title, "From")
        other_m = yield Kilometrage(title, "To")
        from_m, to_m = min(one_m, other_m), max(one_m, other_m)
        if kmh <= MAX_KMH and from_m < to_m and from_m < high_m and low_m < to_m:
            return kmh, line, from_m, to_m
        limits = f"km {kilometrage(low_m)} and {kilometrage(high_m)}"
        yield Message(
            "Key it again", [f"It needs two ends, some track between {limits}, and {MAX_KMH} km/h at most."]
        )
