"""The keypad and the screen: which page or prompt is up, and what each key does to it."""

from cabunit import overlays
from cabunit.book import Book
from cabunit.screens import warning
from cabunit.screens.prompts import CANCEL, Message, Prompt, Question
from cabunit.screens.screen import BODY_ROWS, COLUMNS, Screen, paginate, spread
from orderlink import messages
from orderlink.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from cabunit.authority import Holding
    from cabunit.screens.prompts import Action, Dialogue, View
    from cabunit.screens.screen import Heading
    from orderlink.order import Order

    class Face(Protocol):
        """What the screen says, and what the keys begin, for one kind of user."""

        steps_back: bool  # whether * goes back one answer, and not out of the dialogue

        def notes(self) -> object:
            """Return something that changes whenever a note from control should interrupt."""

        def heading(self, holding: Holding | None, hide_limit: bool) -> Heading: ...
        def sentences(self, order: Order) -> list[str]: ...
        def gauges(self) -> list[str]: ...
        def summary(self) -> list[str]: ...
        def actions(
            self, holding: Holding | None, all_read: bool, reread: Callable[[], None]
        ) -> list[Action]: ...


_LABEL = const(0)  # of an action
_READABLE = (messages.OFFERED, messages.ACCEPTED, messages.IN_EFFECT)


class Panel:
    def __init__(self, book: Book, choose_face: "Callable[[], Face]") -> None:
        self._book = book
        self._choose_face = choose_face
        self._notice: Message | None = None
        self._page = 0
        self._seen = 0  # one bit for each page
        self.reset()

    def subject(self) -> object:
        """Return something that changes whenever a key would no longer answer the same thing."""
        return self.work(), self._book.warning

    def work(self) -> object:
        """Return something that changes whenever what the driver is working on does."""
        book = self._book
        holdings = [(held.number, held.state, held.next_step, held.unread) for held in book.holdings]
        return book.train, book.damaged, book.new_crew, holdings, self._face.notes()

    def reset(self, ahead: bool = False) -> None:
        """Drop any dialogue, and go to the first page of the current order or the next, with none seen."""
        self._close()
        self._order_pages: list[list[str]] = []
        self._summary_pages: list[list[str]] | None = None
        self._ahead = ahead
        self._face: Face = None  # type: ignore[assignment]  # its code may have to make room for the next
        self._face = self._choose_face()
        self._reread()
        holding = self._on_view()
        if holding and holding.order and holding.state in _READABLE:
            self._order_pages = paginate(self._face.sentences(holding.order), BODY_ROWS, True)

    def refresh(self) -> None:
        """Note that the book may have changed in some lesser way."""
        self._summary_pages = None

    @property
    def is_home(self) -> bool:
        """Whether a page of the present authority is up, with nothing over it."""
        return not (self._ahead or self._book.warning or self._notice or self._prompt)

    def look_up(self) -> None:
        """Leave the next order, so that the limit on the screen is the one that matters now."""
        if self._ahead or (self._prompt and self._prompt.hides_limit):
            self.reset()

    def notify(self, title: str, text: str) -> None:
        self._close()
        self._notice = Message(title, [text])

    def clear_notice(self) -> None:
        self._notice = None

    def shown(self) -> None:
        """Note that the last `screen` reached the glass. Only that makes a page seen."""
        if not (self._book.warning or self._notice or self._prompt):
            self._seen |= 1 << self._page

    def press(self, key: str) -> bool:
        """Return whether the key went no further than an open prompt, as a digit or its deletion does."""
        before = self.work()
        if note := self._book.warning:
            if key == warning.ANSWER_KEY:
                self._book.answer(note)
        elif self._notice:
            if self._notice.press(key):
                self._notice = None
        elif self._prompt:
            answer = self._prompt.press(key)
            if answer is None:
                return True
            if answer is CANCEL:
                self._back()
            else:
                self._answers.append(answer)
                self._advance(answer)
        elif key in "#*":
            self._page = (self._page + (1 if key == "#" else -1)) % len(self._pages())
        elif key == "C" and self._other_view():
            self.reset(not self._ahead)
        else:
            for action in self._actions(self._seen):
                if action[_LABEL].startswith(key):
                    self._start(action, [])
        if before != self.work():
            self.reset()
        return False

    def screen(self, status: str) -> Screen:
        note, prompt = self._book.warning, self._notice or self._prompt
        title, body, keys = warning.view(note) if note else prompt.view() if prompt else self._home()
        heading = self._face.heading(self._on_view(), bool(prompt and prompt.hides_limit))
        tone, banner, label, headline, subline = warning.heading(self._book, heading)
        return Screen(tone, status, banner, label, headline, subline, title, body, keys)

    def _on_view(self) -> "Holding | None":
        return self._book.following if self._ahead else self._book.current

    def _other_view(self) -> str:
        following = self._book.following
        if self._ahead:
            return "C Back"
        return "C See next" if following and following.state in _READABLE else ""

    def _start(self, action: "Action", answers: list[object]) -> None:
        self._action: Action = action
        self._answers: list[object] = answers
        self._dialogue: Dialogue | None = overlays.begin(action)
        self._advance(None)
        for answer in answers:
            self._advance(answer)

    def _back(self) -> None:
        """A dialogue changes nothing before its last answer, so it can be played again up to an earlier one."""
        answers = self._answers if self._face.steps_back and not isinstance(self._prompt, Question) else []
        while answers and isinstance(answers[-1], bool):
            answers.pop()
        if answers:
            self._start(self._action, answers[:-1])
        else:
            self._close()

    def _advance(self, answer: object) -> None:
        assert self._dialogue is not None
        try:
            self._prompt: Prompt | None = self._dialogue.send(answer)
        except StopIteration:
            self._close()
            self._summary_pages = None
            self._page = 0

    def _close(self) -> None:
        """Every dialogue ends here, however it ends. A new panel also clears up after one that a fault took."""
        self._dialogue = self._prompt = None
        self._action, self._answers = (), []
        overlays.unload(overlays.DIALOGUES)

    def _reread(self) -> None:
        self._page = self._seen = 0

    def _to_be_read(self) -> bool:
        holding = self._on_view()
        return bool(
            self._order_pages
            and holding
            and (self._ahead or holding.unread or holding.state != messages.IN_EFFECT)
        )

    def _gauges(self) -> list[str]:
        holding = self._on_view()
        in_doubt = self._book.damaged or (holding and holding.state in (messages.LOST, messages.VOID))
        return [] if in_doubt else self._face.gauges()

    def _pages(self) -> list[list[str]]:
        if self._to_be_read():
            return self._order_pages
        if self._summary_pages is None:
            warnings = [words for _, _, _, words in self._book.each_note(messages.WARNING)]
            self._summary_pages = paginate(warnings + self._face.summary(), BODY_ROWS - len(self._gauges()))
        return self._summary_pages + self._order_pages

    def _home(self) -> "View":
        pages = self._pages()
        page = self._page = min(self._page, len(pages) - 1)
        body = pages[page]
        if page < len(pages) - len(self._order_pages):
            body = self._gauges() + body
        holding = self._on_view()
        title, count = "", "D Day/night"
        if holding:
            title, count = f"Next order {holding.number}" if self._ahead else self._book.title(holding), ""
        elif self._book.train:
            _, locomotive, _ = self._book.train
            title = "Loco " + locomotive
        labels = "  ".join(
            [action[_LABEL] for action in self._actions(self._seen | 1 << page)] + [self._other_view()]
        ).strip()
        if len(pages) > 1:
            count = f"{page + 1}/{len(pages)}"
            if len(labels) + 8 <= COLUMNS:
                labels = spread(labels, "# Next")
            else:
                count = "# " + count
        return spread(title, count) if count else title, body, labels

    def _actions(self, seen: int) -> "list[Action]":
        if self._book.damaged:
            return []
        return self._face.actions(self._on_view(), seen == (1 << len(self._order_pages)) - 1, self._reread)
