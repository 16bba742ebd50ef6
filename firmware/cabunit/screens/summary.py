"""The first page when there is no order to read: how things stand, and what comes next."""

from cabunit.authority import Holding
from cabunit.book import Book
from orderlink import messages
from orderlink import order as orders

_STEP_WORDS = ("departure from ", "arrival at ", "fulfilment at ")
_REQUEST_WORDS = ("Signing on.", "Signing off.", "Reporting.", "Code sent.")
_LOST = "If standing, do not depart. If moving, stop at the next entry-end YARD LIMIT sign."  # TO-22


def summary(book: Book) -> list[str]:
    """Return paragraphs for the driver."""
    holding = book.current
    if book.damaged or (holding and holding.state == messages.LOST):
        return [_LOST]
    if holding is None:
        if book.request:
            return [_REQUEST_WORDS[book.request[1]], "Waiting for control."]
        if book.train is None:
            return [book.table.name, "Sign on to take orders."]
        number, locomotive, length_m = book.train
        return ["Train " + number, "Lead locomotive " + locomotive, f"Length {length_m} m"]
    if holding.state == messages.VOID:
        return ["Control's record of this order differs from the unit's. Do not act on it."]
    if holding.order and holding.state in (messages.IN_EFFECT, messages.FULFILLED):
        return _progress(book, holding, holding.order)
    return ["Waiting for control."]


def _progress(book: Book, holding: Holding, order: orders.Order) -> list[str]:
    steps = order.steps()
    words = []
    if holding.reported < len(steps):
        kind, index, _ = steps[holding.reported]
        words.append("Next: report " + _STEP_WORDS[kind] + book.table.place(index).name + ".")
    # A code is shown only once its track is given up, so it cannot be read out too early.
    for _, index, code in steps[holding.confirmed : holding.reported]:
        state = "Refused: " if holding.bounced else "Sending: "
        words.append(state + book.table.place(index).name + (", code " + code if code else "") + ".")
    if holding.confirmed and holding.confirmed == holding.reported:
        kind, index, _ = steps[holding.confirmed - 1]
        words.append("Control has " + _STEP_WORDS[kind] + book.table.place(index).name + ".")
    return words
