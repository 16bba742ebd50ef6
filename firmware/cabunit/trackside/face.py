"""The face that a trackside unit shows to a Protection Officer."""

from cabunit.authority import Holding
from cabunit.position import alerts
from cabunit.screens import gauges
from cabunit.screens.screen import COLUMNS, GO, PLAIN, READ, STOP, WAIT, spread
from cabunit.trackside.book import TracksideBook
from cabunit.trackside.watch import WARNINGS_MIN, TracksideWatch
from orderlink import messages, toa
from orderlink import order as orders
from orderlink.compat import const
from orderlink.order import Order
from orderlink.table import MAX_NAME_CHARS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from cabunit.screens.prompts import Action
    from cabunit.screens.screen import Heading

_KIND = const(1)  # of a request
_SUSPENDS = const(4)  # of one that hands back
_RESTRICTION = const(6)

_KEEP_OFF = ("", "NO AUTHORITY", "Keep off the track")
_PHASES = ("TOA REQUESTED", "TOA ON ITS WAY", "SUSPENDED - NO PROTECTION", "REINSTATEMENT REQUESTED")
_WITHOUT_LIMITS = {
    messages.FULFILLED: (WAIT, "RETURNED - TELLING CONTROL") + _KEEP_OFF,
    messages.REFUSED: (WAIT, "REFUSED - TELLING CONTROL") + _KEEP_OFF,
    messages.WITHDRAWN: (WAIT, "WITHDRAWN BY CONTROL") + _KEEP_OFF,
    messages.ON_PAPER: (READ, "WORKING BY VOICE", "", "SEE YOUR FORM", "This unit shows no authority"),
    messages.LOST: (STOP, "TOA LOST", "", "CLEAR THE TRACK", "Call control now"),
    messages.VOID: (STOP, "TOA VOID", "", "CLEAR THE TRACK", "Call control now"),
}


class ToaFace:
    steps_back = True

    def __init__(self, book: TracksideBook, watch: TracksideWatch) -> None:
        self._book = book
        self._watch = watch

    def notes(self) -> object:
        book = self._book
        return book.open_note(messages.ASK), book.off_track, book.holdings != [] or book.phase

    def heading(self, holding: "Holding | None", hide_limit: bool) -> "Heading":
        heading = self._heading(holding, hide_limit)
        if not self._book.in_danger:
            return heading
        if holding and holding is self._book.authority:
            return STOP, "DANGER - TRAFFIC MAY BE NEAR", "", "CLEAR THE TRACK", "Call control now"
        _, banner, _, _, _ = heading  # it says that the TOA is no authority, which must not be hidden
        return STOP, banner, "", "CLEAR THE TRACK", "DANGER - traffic may be near"

    def sentences(self, order: Order) -> list[str]:
        return self._book.sentences(order)

    def gauges(self) -> list[str]:
        book, left_min = self._book, self._watch.left_min
        order = book.in_effect
        if order is None:
            return []
        left = "Use your watch" if left_min is None else toa.duration(max(0, left_min)) + " left"
        _, ends = book.expiry(order)
        _, _, _, _, vehicles = order.clause(orders.LIMITS)
        rows = [spread("Ends " + ends, left)]
        return rows + [gauges.position(book, self._watch)] if vehicles else rows

    def summary(self) -> list[str]:
        book = self._book
        holding, request, order = book.current, book.request, book.in_effect
        if book.damaged or (holding and holding.state in (messages.LOST, messages.VOID)):
            return ["This unit can show no authority. Control keeps its blocking until you call."]
        # The code is shown only once the track is given up, so it cannot be read out too early.
        code = ", code " + holding.order.code if holding and holding.order else ""
        if request and request[_KIND] == messages.HAND_BACK:
            what = "suspension" if request[_SUSPENDS] else "fulfilment"
            return [f"Sending: {what}{code}.", book.restriction(request[_RESTRICTION:])]
        if holding and holding.bounced:
            return [f"Refused{code}. Call control, or hand it back again."]
        words = ["Waiting for control."] if request else []
        if order:
            words += ["To go back on: suspend, then reinstate."] * book.off_track
            return words + [toa.protection(order, book.table) or "No worksite to protect."]
        if holding:
            return (
                [book.name + " is by voice."]
                if holding.state == messages.ON_PAPER
                else ["Waiting for control."]
            )
        note = book.open_note(messages.TOA)
        if note:
            _, _, _, _, from_m, to_m, holder = note
            return words + [f"{book.name} for {holder}, km {book.table.km(from_m)} to {book.table.km(to_m)}."]
        if book.draft and not request:
            return ["Your last request is kept. Press C to amend it, or A to begin a new one."]
        return words or [book.table.name, "Request a TOA, or sign on to shunt."]

    def actions(
        self, holding: "Holding | None", all_read: bool, reread: "Callable[[], None]"
    ) -> "list[Action]":
        book = self._book
        if holding is None:
            return [] if book.request else self._without_issue()
        order, ask = holding.order, book.open_note(messages.ASK)
        found: list[Action] = []
        if ask and not book.request:
            found.append(("A Reply", "holding.answer", book, ask))
        elif order and holding.state == messages.OFFERED and all_read:
            found.append(("A Accept", "repeating.accept", book, holding, order, reread))
        if holding.state == messages.OFFERED:
            found.append(("B Refuse", "confirming.refuse", holding, book.title(holding)))
        elif order and (holding.state == messages.IN_EFFECT or holding.bounced):
            found.append(("B Hand back", "handing_back.hand_back", book, order))
            if not holding.bounced:
                found.append(("C Menu", "holding.menu", book, holding, order))
        return found

    def _heading(self, holding: "Holding | None", hide_limit: bool) -> "Heading":
        book = self._book
        if book.damaged:
            return _WITHOUT_LIMITS[messages.LOST]
        if holding is None:
            return ((PLAIN, "NO TOA") if book.phase is None else (WAIT, _PHASES[book.phase])) + _KEEP_OFF
        if holding.bounced:
            return (WAIT, "NOT TAKEN BACK BY CONTROL") + _KEEP_OFF
        if holding.state in _WITHOUT_LIMITS or holding.order is None:
            return _WITHOUT_LIMITS[holding.state]
        if hide_limit:
            return self._banner(holding) + ("", "CONFIRM LIMITS", "")
        order = holding.order
        _, _, from_m, to_m, _ = order.clause(orders.LIMITS)
        one, other = book.table.km(from_m), book.table.km(to_m)
        if len(one + other) >= MAX_NAME_CHARS or "-" in one + other:
            return self._banner(holding) + ("KM", one, "to km " + other)
        start, end = (book.table.place(index).name for index in (order.origin, order.destination))
        names = "Near " + (start if start == end else start + ", " + end)
        return self._banner(holding) + ("KM", one + "-" + other, names if len(names) <= COLUMNS else "")

    def _without_issue(self) -> "list[Action]":
        book = self._book
        if book.phase is None:
            found: list[Action] = [
                ("A Request", "requesting.request", book),
                ("B Shunt", "naming.sign_on", book),
            ]
            return found + [("C Amend", "amending.amend", book)] if book.draft else found
        if book.phase == toa.SUSPENDED:
            return [
                ("A Reinstate", "reinstating.reinstate", book),
                ("B Fulfil", "handing_back.hand_back", book, None),
            ]
        return [("B Drop the request", "confirming.drop", book)] if book.phase == toa.REQUESTED else []

    def _banner(self, holding: Holding) -> tuple[int, str]:
        book, watch = self._book, self._watch
        if holding.state == messages.OFFERED:
            return READ, "OFFERED - NOT AN AUTHORITY"
        if holding is not book.authority:
            return WAIT, "AWAITING CONTROL - KEEP OFF"
        if watch.alert >= alerts.PASSED_LIMIT:
            return STOP, "ON TRACK UNCHECKED - STOP" if watch.alert == alerts.MOVED else "LIMIT PASSED - STOP"
        if watch.left_min is not None and watch.left_min <= 0:
            return STOP, "TIME EXPIRED - CALL CONTROL"
        if book.off_track:
            return WAIT, "OFF THE TRACK - STAY OFF"
        if urgent := gauges.pace(watch):
            tone, words = urgent
            return tone, "IN EFFECT - " + words
        if book.open_note(messages.ASK):
            return WAIT, "IN EFFECT - ANSWER CONTROL"
        if watch.left_min is not None and watch.left_min <= WARNINGS_MIN[0]:
            return WAIT, f"IN EFFECT - {watch.left_min} MIN LEFT"
        return GO, "IN EFFECT"
