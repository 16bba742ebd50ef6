"""The top of the screen. It comes from the book alone, so no dialogue can misstate the authority."""

from cabunit.book import Book
from cabunit.screens.screen import GO, PLAIN, READ, STOP, WAIT
from orderlink import messages, wording

TYPE_CHECKING = False
if TYPE_CHECKING:
    Heading = tuple[int, str, str, str, str]  # tone, banner, label, headline, subline

# The words IN EFFECT stand in one banner only, not even after a NOT.
_WITH_LIMIT = {
    messages.OFFERED: (READ, "OFFERED - NOT AN AUTHORITY"),
    messages.ACCEPTED: (WAIT, "AWAITING CONTROL - DO NOT GO"),
    messages.IN_EFFECT: (GO, "IN EFFECT"),
}
_WITHOUT_LIMIT = {
    messages.FULFILLED: (WAIT, "FULFILLED - TELLING CONTROL", "", "NO AUTHORITY", "Do not move"),
    messages.REFUSED: (WAIT, "REFUSED - TELLING CONTROL", "", "NO AUTHORITY", "Do not move"),
    messages.WITHDRAWN: (WAIT, "WITHDRAWN BY CONTROL", "", "NO AUTHORITY", "Do not move"),
    messages.LOST: (STOP, "ORDER LOST", "", "CALL CONTROL", "No authority can be shown"),
    messages.VOID: (STOP, "ORDER VOID", "", "STOP", "Call control now"),
}


def heading(book: Book, hide_limit: bool) -> "Heading":
    holding = book.current
    if book.damaged:
        return _WITHOUT_LIMIT[messages.LOST]
    if holding is None:
        return PLAIN, "NO ORDER" if book.train else "NOT SIGNED ON", "", "NO AUTHORITY", "Do not move"
    if holding.state not in _WITH_LIMIT:
        return _WITHOUT_LIMIT[holding.state]
    order = holding.order
    assert order is not None
    tone, banner = _WITH_LIMIT[holding.state]
    if hide_limit:
        return tone, banner, "", "CONFIRM LIMIT", ""
    end = book.table.place(order.destination)
    return tone, banner, "LIMIT", end.name, wording.sign(order.limit, order.road, end)
