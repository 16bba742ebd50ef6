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
        _, _, _, train, _ = cross
        words.append(f"When train {train} is here and complete, press A and key its loco number.")
    if (within := book.open_note(messages.WITHIN)) and not holding:
        _, _, _, low_m, high_m = within
        low, high = book.table.km(low_m), book.table.km(high_m)
        words.append(f"Stay between km {low} and {high}. Get an order before you leave.")
        words += restrictions(book) + ["A: you have finished here"]
    for held in book.holdings:
        if held.order and held.state in (messages.IN_EFFECT, messages.FULFILLED, messages.CANCELLED):
            words += _progress(book, held, held.order)
    if (following := book.following) and following.state in _NEXT_WORDS:
        asked = "is to be cancelled" if book.cancellation(following) else _NEXT_WORDS[following.state]
        words.insert(0, f"Next order {following.number} {asked}.")
    if holding and holding.state == messages.ON_PAPER:
        return words + [f"Order {holding.number} is by voice. Report by voice."]
    if holding:
        return (words or ["Waiting for control."]) + [". ".join(_train(book)) + "."] * (
            holding is book.authority
        )
    if book.request:
        _, kind = book.request[:2]
        return [_REQUEST_WORDS.get(kind, "Sent."), "Waiting for control."]
    if book.train is None:
        return [book.table.name, "Sign on to take orders."]
    return (
        words
        + _train(book)[1:]
        + ["A: work to a paper order"] * (not words)
        + ["C: key a supplementary code"]
    )


def restrictions(book: Book) -> list[str]:
    """Return those that were imposed after the orders were issued."""
    return [
        wording.speed(line, from_m, to_m, kmh, book.table)
        for _, _, line, from_m, to_m, kmh in book.each_note(messages.RESTRICTION)
    ]


def _train(book: Book) -> list[str]:
    """The driver can check the figures by which the unit reckons braking."""
    _, locomotive, length_m = book.train or ("", "", 0)
    return ["Lead locomotive " + locomotive, f"Length {length_m} m, brakes {book.brake_percent}%"]


def _progress(book: Book, holding: Holding, order: Order) -> list[str]:
    steps = order.steps()
    words = []
    # A code is shown only once its track is given up, so it cannot be read out too early.
    for index in range(holding.confirmed, holding.reported):
        _, _, code = steps[index]
        state = "Refused: " if holding.bounced else "Sending: "
        words.append(
            state + wording.step_place(order, index, book.table) + (", code " + code if code else "") + "."
        )
    if holding.state == messages.CANCELLED:
        words.append(f"Sending: order {order.number} given up, code {order.code}.")
    if holding.reported < len(steps) and holding is book.authority:
        name = wording.step_place(order, holding.reported, book.table)
        kind, _, _ = steps[holding.reported]
        words.append("Next: report " + _STEP_WORDS[kind] + name + ".")
    if holding.confirmed and holding.confirmed == holding.reported:
        words.append("Reported: " + wording.step_place(order, holding.confirmed - 1, book.table) + ".")
    return words
