"""Signing on and off."""

from cabunit.book import Book
from cabunit.screens.prompts import Digits, Question
from orderlink import fields, messages

TYPE_CHECKING = False
if TYPE_CHECKING:
    from cabunit.screens.prompts import Dialogue


def sign_on(book: Book) -> "Dialogue":
    number = yield Digits("Sign on", "Train number", 1, fields.MAX_NAME_CHARS)
    locomotive = yield Digits("Sign on", "Lead locomotive", 1, fields.MAX_NAME_CHARS)
    length_m = int((yield Digits("Sign on", "Train length in metres", 1, 4)))
    yield Question("Sign on?", f"Train {number}, lead locomotive {locomotive}, length {length_m} m.")
    book.ask(book.SIGN_ON, (number, locomotive, length_m))


def sign_off(book: Book) -> "Dialogue":
    yield Question("Sign off?", "The track that the train stands on stays occupied.")
    book.ask(messages.SIGN_OFF)
