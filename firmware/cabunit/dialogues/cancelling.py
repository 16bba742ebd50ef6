"""Ending an order early, or handing it to a new crew."""

from cabunit.screens.prompts import Choice, Message, Question
from orderlink import messages, standing, wording

TYPE_CHECKING = False
if TYPE_CHECKING:
    from cabunit.authority import Holding
    from cabunit.book import Book
    from cabunit.position.lookout import Lookout
    from cabunit.screens.prompts import Dialogue
    from orderlink.messages import Note


def cancellation(book: "Book", watch: "Lookout", holding: "Holding", note: "Note") -> "Dialogue":
    """TO-20 and TO-21."""
    kind, number = note[:2]
    title = f"Cancel order {holding.number}?"
    if (yield Choice(title, ["Agree", "Decline"])):
        yield Question(title, "Tell control that you decline?")
        book.ask(messages.DECLINE, number)
        return
    if kind == messages.CANCEL_NEXT:
        yield Question(title, "You will have no authority beyond your present limit.", "#")
        wrong = holding.begun or _closing_on_limit(watch)
    else:
        _, _, _, index, how, road, km_m = note
        place = book.table.place(index)
        where = "km " + book.table.km(km_m)
        if how != standing.IN_SECTION:
            where = f"{place.name}: {wording.position(how, road, place)}"
        yield Question(title, f"Is the train standing at {where}? This ends your authority.", "#")
        assert holding.order is not None
        wrong = watch.contradicts_standing(holding.order, index, how, road, km_m)
    if wrong:
        rule = "TO-20" if kind == messages.CANCEL else "TO-21"
        yield Message(
            "Refused: " + rule, ["GPS does not have the train standing there. Stop, and call control."]
        )
    else:
        book.answered = book.answered + [(kind, number)]
        book.give_up(holding)


def menu(book: "Book", watch: "Lookout", holding: "Holding") -> "Dialogue":
    following = book.following
    options = ["Change of crew", "Give up this order"]
    if following and following.state == messages.IN_EFFECT and not following.begun:  # or it may be on it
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


def _closing_on_limit(watch: "Lookout") -> bool:
    return watch.moving and (watch.to_limit_m or 0) < standing.CLOSE_TO_LIMIT_M
