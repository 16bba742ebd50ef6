"""Asking for a TOA, one answer at a time."""

from cabunit import overlays
from cabunit.screens.prompts import Choice, Digits, Message, Question
from orderlink import messages, toa
from orderlink.compat import const
from orderlink.phrases import clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from cabunit.screens.prompts import Dialogue, Prompt
    from cabunit.trackside.book import TracksideBook

# The answers, in the order in which an ASK_FOR_TOA request has them.
WORKER = const(0)
LINE = const(1)
FROM = const(2)
TO = const(3)
WORK = const(4)
SITE_FROM = const(5)
SITE_TO = const(6)
VEHICLES = const(7)
LAST = const(8)
PROTECTION = const(9)
CLEARANCE = const(10)
START = const(11)
FINISH = const(12)
SEEN = const(13)
_BLANK = (0, 0, 0, 0, 0, 0, 0, 0, "", 0, 0, 0, 0, "")

FOR_THE_WORK = (SITE_FROM, SITE_TO, VEHICLES, LAST)
_MOST_VEHICLES = const(63)
_TITLE = "Request a TOA"


def request(book: "TracksideBook") -> "Dialogue":
    """TOA-02. Control knows a name and a contact for each worker's number."""
    answers: list[Any] = list(_BLANK)
    yield from ask(book, answers, (WORKER, LINE, WORK, FROM, TO) + tuple(range(SITE_FROM, SEEN + 1)))
    line, from_m, to_m = book.table.lines[answers[LINE]], answers[FROM], answers[TO]
    if answers[WORK] == toa.TRAVEL:
        what = f"Track vehicles: {answers[VEHICLES]}, the last {answers[LAST]}."
    else:
        site = book.table.km(answers[SITE_FROM]) + " to " + book.table.km(answers[SITE_TO])
        what = f"{toa.WORK[answers[WORK]]} at km {site}."
    times = f"From {start_of(answers)} until {time_of(answers[FINISH])}."
    limits = f"{line}, km {book.table.km(from_m)} to {book.table.km(to_m)}."
    yield Message("Check your request", [f"{limits} {what} {times}"])
    if not (yield from send(book, answers)):
        yield from overlays.begin(("", "amending.review", book, answers))


def send(book: "TracksideBook", answers: "list[Any]") -> "Generator[Prompt, Any, bool]":
    sends: bool = yield Question(
        "Send the request?", "It is not an authority. Keep off the track.", "1", False
    )
    if sends:
        book.draft = tuple(answers)
        book.ask(messages.ASK_FOR_TOA, *answers)
    return sends


def applies(book: "TracksideBook", answers: "list[Any]", field: int) -> bool:
    if field in FOR_THE_WORK:
        return bool(answers[WORK] == toa.TRAVEL) == (field >= VEHICLES)
    return field != LINE or len(book.table.lines) > 1


def ask(book: "TracksideBook", answers: "list[Any]", fields: "tuple[int, ...]") -> "Dialogue":
    for field in fields:
        is_due = applies(book, answers, field)
        answers[field] = (yield from _answer(book, answers, field)) if is_due else _BLANK[field]


def _answer(book: "TracksideBook", answers: "list[Any]", field: int) -> "Generator[Prompt, Any, Any]":
    if field == WORKER:
        return int((yield Digits(_TITLE, "Your worker number", 1, 6)))
    if field == WORK:
        return (yield Choice("What is it for?", list(toa.WORK)))
    if field == VEHICLES:
        return min(_MOST_VEHICLES, int((yield Digits(_TITLE, "How many track vehicles?", 1, 2))))
    if field == PROTECTION:
        return (yield Choice("What protection?", list(toa.PROTECTION)))
    if field == CLEARANCE:
        return (yield Choice("How will vehicles clear?", list(toa.CLEARANCE)))
    if field == LAST:
        from cabunit.dialogues.naming import Name

        return (yield Name(_TITLE, "The last vehicle's number"))
    if field == SEEN:
        from cabunit.dialogues.reinstating import seen

        return (yield from seen())
    from cabunit.dialogues import entry

    if field == LINE:
        return (yield from entry.pick("Which line?", book.table.lines))
    if field == START:
        later = yield Choice("When will you start?", ["Now", "Later"])
        return later and 1 + (yield from entry.time(_TITLE, "Start time"))
    if field == FINISH:
        return (yield from entry.time(_TITLE, "Finish time"))
    words = {
        FROM: "The limit that you start from" if answers[WORK] == toa.TRAVEL else "One limit",
        TO: "The other limit",
        SITE_FROM: "One end of the worksite",
        SITE_TO: "Its other end",
    }
    return (yield from entry.place(book.table, answers[LINE], _TITLE, words[field]))


def start_of(answers: "list[Any]") -> str:
    return time_of(answers[START] - 1) if answers[START] else "now"


def time_of(hhmm: int) -> str:
    return clock(hhmm // 100 * 60 + hhmm % 100, 0)
