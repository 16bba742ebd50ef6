"""The first pages when there is no order to read: how things stand, and what comes next."""

from cabunit.authority import Holding
from cabunit.book import Book
from orderlink import messages, wording
from orderlink.order import Order

_STEP_WORDS = ("departure from ", "arrival at ", "fulfilment at ")
_REQUEST_WORDS = {
    messages.SIGN_ON: "Signing on.",
    messages.SIGN_ON_TO_SHUNT: "Signing on.",
    messages.SIGN_OFF: "Signing off.",
    messages.SUPPLEMENTARY: "Code sent.",
}
_LOST = "If standing, do not depart. If moving, stop at the next entry-end YARD LIMIT sign."  # TO-22
_NEXT_WORDS = {
    messages.OFFERED: "is offered",
    messages.IN_EFFECT: "is held",
    messages.ON_PAPER: "is on paper",
}


def summary(book: Book) -> list[str]:
    """Return paragraphs for the driver."""
    holding = book.current
    if book.damaged or (holding and holding.state == messages.LOST):
        return [_LOST]
    if holding and holding.state == messages.VOID:
        return ["Control's record of this order differs from the unit's. Do not act on it."]
    words = []
    if (cross := book.open_note(messages.CROSS)) and not book.authority:
        words.append(f"When train {cross[3]} is here and complete, key its loco number.")
    if (within := book.open_note(messages.WITHIN)) and not holding:
        low, high = wording.kilometrage(within[3]), wording.kilometrage(within[4])
        words.append(f"Stay between km {low} and {high}. Get an order before you leave.")
        words += restrictions(book)
    for held in book.holdings:
        if held.order and held.state in (messages.IN_EFFECT, messages.FULFILLED, messages.CANCELLED):
            words += _progress(book, held, held.order)
    if (following := book.following) and following.state in _NEXT_WORDS:
        asked = "is to be cancelled" if book.cancellation(following) else _NEXT_WORDS[following.state]
        words.insert(0, f"Next order {following.number} {asked}.")
    if holding and holding.state == messages.ON_PAPER:
        return words + [f"Order {holding.number} is by voice. Report by voice."]
    if holding:
        return words or ["Waiting for control."]
    if book.request:
        return [_REQUEST_WORDS.get(book.request[1], "Sent."), "Waiting for control."]
    if book.train is None:
        return [book.table.name, "Sign on to take orders."]
    number, locomotive, length_m = book.train
    return words + ["Train " + number, "Lead locomotive " + locomotive, f"Length {length_m} m"]


def restrictions(book: Book) -> list[str]:
    """Return those that were imposed after the orders were issued."""
    notes = [note for note in book.notes if note[0] == messages.RESTRICTION]
    return [wording.speed(note[2], note[3], note[4], note[5], book.table) for note in notes]


def _progress(book: Book, holding: Holding, order: Order) -> list[str]:
    steps = order.steps()
    words = []
    # A code is shown only once its track is given up, so it cannot be read out too early.
    for index in range(holding.confirmed, holding.reported):
        state, code = "Refused: " if holding.bounced else "Sending: ", steps[index][2]
        words.append(
            state + wording.step_place(order, index, book.table) + (", code " + code if code else "") + "."
        )
    if holding.state == messages.CANCELLED:
        words.append(f"Sending: order {order.number} given up, code {order.code}.")
    if holding.reported < len(steps) and holding is book.authority:
        name = wording.step_place(order, holding.reported, book.table)
        words.append("Next: report " + _STEP_WORDS[steps[holding.reported][0]] + name + ".")
    if holding.confirmed and holding.confirmed == holding.reported:
        words.append("Reported: " + wording.step_place(order, holding.confirmed - 1, book.table) + ".")
    return words
