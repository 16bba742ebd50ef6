"""Changing some answers in a request for a TOA, without keying the rest again."""

from cabunit.dialogues import requesting as form
from cabunit.screens.prompts import Choice, Prompt
from cabunit.screens.screen import BODY_ROWS, COLUMNS, spread
from orderlink import toa

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from cabunit.screens.prompts import Dialogue, View
    from cabunit.trackside.book import TracksideBook


class Review(Prompt):
    """It opens at the page that has row `at`. The answer is a row's index, or the count of rows to send them."""

    def __init__(self, rows: list[str], at: int) -> None:
        self._rows = rows
        self._first = at - at % BODY_ROWS

    def view(self) -> "View":
        _, body, _ = self._page().view()
        count = f"{self._first // BODY_ROWS + 1}/{(len(self._rows) - 1) // BODY_ROWS + 1}"
        return spread("Key a number to amend", count), body, spread("* Back    # More", "A Send")

    def press(self, key: str) -> object:
        if key == "A":
            return len(self._rows)
        if key == "#":
            self._first = self._first + BODY_ROWS if self._first + BODY_ROWS < len(self._rows) else 0
        answer = self._page().press(key)
        return self._first + answer if isinstance(answer, int) else answer

    def _page(self) -> Choice:
        return Choice("", self._rows[self._first : self._first + BODY_ROWS])


def amend(book: "TracksideBook") -> "Dialogue":
    """Take up the last request again. Control dates a sighting from when it is sent, so that must still be fresh."""
    answers = list(book.draft)
    if answers[form.SEEN] and (
        yield Choice(f"Has {answers[form.SEEN]} just gone by?", ["Yes, just now", "No"])
    ):
        answers[form.SEEN] = ""
    yield from review(book, answers)


def review(book: "TracksideBook", answers: "list[Any]") -> "Dialogue":
    picked, km = 0, book.table.km
    while True:
        # Those that control is likeliest to have refused come first.
        rows = [
            (form.FROM, "From km " + km(answers[form.FROM])),
            (form.TO, "To km " + km(answers[form.TO])),
            (form.SITE_FROM, "Worksite from km " + km(answers[form.SITE_FROM])),
            (form.SITE_TO, "Worksite to km " + km(answers[form.SITE_TO])),
            (form.VEHICLES, f"Track vehicles: {answers[form.VEHICLES]}"),
            (form.LAST, "Last vehicle " + answers[form.LAST]),
            (form.START, "Start " + form.start_of(answers)),
            (form.FINISH, "Finish " + form.time_of(answers[form.FINISH])),
            (form.WORKER, f"Worker {answers[form.WORKER]}"),
            (form.SEEN, "Seen to pass: " + (answers[form.SEEN] or "nothing")),
            (form.WORK, toa.WORK[answers[form.WORK]]),
            (form.PROTECTION, toa.PROTECTION[answers[form.PROTECTION]]),
            (form.CLEARANCE, "Clear by: " + toa.CLEARANCE[answers[form.CLEARANCE]]),
            (form.LINE, book.table.lines[answers[form.LINE]]),
        ]
        rows = [(field, words) for field, words in rows if form.applies(book, answers, field)]
        chosen = yield Review(
            [words if len(words) < COLUMNS - 1 else words.replace("km ", "") for _, words in rows], picked
        )
        if chosen == len(rows):
            if (yield from form.send(book, answers)):
                return
            continue
        picked, travelled = chosen, answers[form.WORK] == toa.TRAVEL
        field, _ = rows[picked]
        line = answers[form.LINE]
        yield from form.ask(book, answers, (field,))
        if book.table.posts and line != answers[form.LINE]:  # those places were on the other line
            yield from form.ask(book, answers, (form.FROM, form.TO, form.SITE_FROM, form.SITE_TO))
        if travelled != (answers[form.WORK] == toa.TRAVEL):
            yield from form.ask(book, answers, form.FOR_THE_WORK)
