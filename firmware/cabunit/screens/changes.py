"""Dialogues for when the plan changes or waits: restrictions, crosses, cancellations, crews and voice working."""

from cabunit.authority import Holding
from cabunit.book import Book
from cabunit.position.watch import Watch
from cabunit.screens.prompts import Choice, Digits, Message, Question
from orderlink import fields, messages, standing, wording

TYPE_CHECKING = False
if TYPE_CHECKING:
    from cabunit.screens.prompts import Dialogue
    from orderlink.messages import Note


def restriction(book: Book, note: "Note") -> "Dialogue":
    """The speed is hidden while it is keyed, so the driver must have taken it in."""
    while True:
        yield Message(
            "New speed restriction", [wording.speed(note[2], note[3], note[4], note[5], book.table)]
        )
        if int((yield Digits("New speed restriction", "Key its speed in km/h", 1, 3))) == note[5]:
            book.answer(note)
            return


def cross(book: Book, note: "Note") -> "Dialogue":
    ask = "Key the number that you see on the other train's lead loco"
    keyed = yield Digits("Cross at " + book.table.place(note[2]).name, ask, 1, fields.MAX_NAME_CHARS)
    # The keypad has no letters, so a number that has some is known by its digits.
    if int(keyed) != int("".join(char for char in note[4] if char.isdigit()) or "0"):
        yield Message(
            "Refused: TO-15", [f"That is not the loco of train {note[3]}. Do not go. Call control."]
        )
        return
    yield Question("Cross complete?", "Is that train complete, and clear of your route?")
    book.answer(note)


def cancellation(book: Book, watch: Watch, holding: Holding, note: "Note") -> "Dialogue":
    """TO-20 and TO-21."""
    title = f"Cancel order {holding.number}?"
    if (yield Choice(title, ["Agree", "Decline"])):
        yield Question(title, "Tell control that you decline?")
        book.ask(messages.DECLINE, note[1])
        return
    if note[0] == messages.CANCEL_NEXT:
        yield Question(title, "You will have no authority beyond your present limit.", "#")
        wrong = holding.begun or _closing_on_limit(watch)
    else:
        place, how, road, km_m = book.table.place(note[3]), note[4], note[5], note[6]
        where = "km " + wording.kilometrage(km_m)
        if how != standing.IN_SECTION:
            where = f"{place.name}: {wording.position(how, road, place)}"
        yield Question(title, f"Is the train standing at {where}? This ends your authority.", "#")
        assert holding.order is not None
        wrong = watch.contradicts_standing(holding.order, note[3], how, road, km_m)
    if wrong:
        rule = "TO-20" if note[0] == messages.CANCEL else "TO-21"
        yield Message(
            "Refused: " + rule, ["GPS does not have the train standing there. Stop, and call control."]
        )
    else:
        book.answered = book.answered + [note[:2]]
        book.give_up(holding)


def menu(book: Book, watch: Watch, holding: Holding) -> "Dialogue":
    following = book.following
    options = ["Change of crew", "Give up this order"]
    if following and following.state == messages.IN_EFFECT:
        options.append("Give up the next order")
    picked = yield Choice("What do you need?", options)
    if picked:
        holding = following if following and picked == 2 else holding
        text = "Only if control asks, or you cannot go on. Is the train standing?"
        yield Question(f"Give up order {holding.number}?", text, "#")
    else:
        yield Question(
            "Change of crew?", "The new driver must confirm the order, with a link to control.", "#"
        )
    if _closing_on_limit(watch) if picked == 2 else watch.moving:
        yield Message("Refused: " + ("TO-24", "TO-20", "TO-21")[picked], ["The train is moving. Stop first."])
    elif picked:
        book.give_up(holding)
    else:
        book.change_crew()


def stand(book: Book, note: "Note") -> "Dialogue":
    """TOA-09."""
    yield Question(
        f"Finished in TOA {note[1]}?", "Is the train standing? You will need an order to move again."
    )
    book.answer(note)


def voice_order(book: Book) -> "Dialogue":
    yield Question("Voice order?", "Do you hold an order on paper? The unit will not supervise it.")
    book.on_paper = True


def _closing_on_limit(watch: Watch) -> bool:
    return watch.moving and (watch.to_limit_m or 0) < standing.CLOSE_TO_LIMIT_M
