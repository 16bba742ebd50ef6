"""Dialogues by which a trackside unit asks for an authority."""

from cabunit.screens.prompts import Choice, Digits, Message, Question
from cabunit.trackside import entry
from cabunit.trackside.book import TracksideBook
from cabunit.trackside.entry import Kilometrage
from orderlink import messages, toa
from orderlink.wording import clock, kilometrage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from cabunit.screens.prompts import Dialogue
    from cabunit.trackside.entry import Number


def request(book: TracksideBook) -> "Dialogue":
    """TOA-02. Control knows a name and a contact for each worker's number."""
    title, lines = "Request a TOA", book.table.lines
    worker = int((yield Digits(title, "Your worker number", 1, 6)))
    line = (yield from entry.pick("Which line?", lines)) if len(lines) > 1 else 0
    work = yield Choice("What is it for?", list(toa.WORK))
    travels = work == toa.TRAVEL
    from_m = yield Kilometrage(title, "The limit that you start from" if travels else "One limit")
    to_m = yield Kilometrage(title, "The other limit")
    one_m = other_m = vehicles = last = 0
    if travels:
        vehicles = min(63, int((yield Digits(title, "How many track vehicles?", 1, 2))))
        last = int((yield Digits(title, "The last vehicle's number", 1, 6)))
        what = f"Track vehicles: {vehicles}, the last {last}."
    else:
        one_m = yield Kilometrage(title, "One end of the worksite")
        other_m = yield Kilometrage(title, "Its other end")
        what = f"{toa.WORK[work]} at km {kilometrage(one_m)} to {kilometrage(other_m)}."
    guard = yield Choice("What protection?", list(toa.PROTECTION))
    clearance = yield Choice("How will vehicles clear?", list(toa.CLEARANCE))
    start = 0
    if (yield Choice("When will you start?", ["Now", "Later"])):
        start = 1 + (yield from entry.time(title, "Start time"))
    finish = yield from entry.time(title, "Finish time")
    seen = yield from _seen()
    limits = f"{lines[line]}, km {kilometrage(from_m)} to {kilometrage(to_m)}."
    times = f"From {_clock(start - 1) if start else 'now'} until {_clock(finish)}."
    yield Message("Check your request", [limits, what, times])
    yield Question("Send the request?", "It is not an authority. Keep off the track.")
    details = (from_m, to_m, work, one_m, other_m, vehicles, last, guard, clearance, start, finish, seen)
    book.ask(messages.ASK_FOR_TOA, worker, line, *details)


def reinstate(book: TracksideBook) -> "Dialogue":
    """TOA-13."""
    number = int((yield Digits("Reinstate", "The TOA's number", 1, 6)))
    seen = yield from _seen()
    yield Question(f"Reinstate TOA {number}?", "Keep off the track until it is in effect again.", "3")
    book.ask(messages.REINSTATE, number, seen)


def drop(book: TracksideBook) -> "Dialogue":
    yield Question(f"Drop {book.name}?", "Control will be told that you do not want it.")
    book.ask(messages.DROP)


def _seen() -> "Number":
    """TOA-04."""
    if (yield Choice("Has traffic just gone by?", ["Yes, I saw its number", "No, or I did not see"])):
        return 0
    ask = "A train's lead vehicle, or the last track vehicle"
    return int((yield Digits("What number did you see?", ask, 1, 6)))


def _clock(hhmm: int) -> str:
    return clock(hhmm // 100 * 60 + hhmm % 100, 0)
