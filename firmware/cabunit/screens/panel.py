"""The keypad and the screen: which page or prompt is up, and what each key does to it."""

from cabunit.book import Book
from cabunit.screens import dialogues
from cabunit.screens.heading import heading
from cabunit.screens.prompts import CANCEL, Message, Prompt
from cabunit.screens.screen import Screen, paginate, spread
from cabunit.screens.summary import summary
from orderlink import messages, wording
from orderlink import order as orders

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from cabunit.screens.dialogues import Dialogue
    from cabunit.screens.prompts import View

    Action = tuple[str, Callable[[], Dialogue]]  # a key and its label, and what it begins

_READABLE = (messages.OFFERED, messages.ACCEPTED, messages.IN_EFFECT)


class Panel:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._notice: Message | None = None
        self._page = 0
        self._seen = 0  # one bit for each page
        self.reset()

    def subject(self) -> object:
        """Return something that changes whenever what the driver is working on does."""
        book, holding = self._book, self._book.current
        return book.train, book.damaged, holding and (holding.number, holding.state, holding.next_step)

    def reset(self) -> None:
        """Drop any dialogue, and go to the first page with none seen."""
        self._dialogue: Dialogue | None = None
        self._prompt: Prompt | None = None
        self._order_pages: list[list[str]] = []
        self._reread()
        holding = self._book.current
        if holding and holding.order and holding.state in _READABLE:
            self._order_pages = paginate(wording.sentences(holding.order, self._book.table))

    def notify(self, title: str, text: str) -> None:
        self._dialogue = self._prompt = None
        self._notice = Message(title, [text])

    def clear_notice(self) -> None:
        self._notice = None

    def shown(self) -> None:
        """Note that the last `screen` reached the glass. Only that makes a page seen."""
        if not self._notice and not self._prompt:
            self._seen |= 1 << self._page

    def press(self, key: str) -> None:
        before = self.subject()
        if self._notice:
            if self._notice.press(key):
                self._notice = None
        elif self._prompt:
            answer = self._prompt.press(key)
            if answer is CANCEL:
                self._dialogue = self._prompt = None
            elif answer is not None:
                self._advance(answer)
        elif key in "#*":
            self._page = (self._page + (1 if key == "#" else -1)) % len(self._pages())
        else:
            for label, begin in self._actions(self._seen):
                if label[0] == key:
                    self._dialogue = begin()
                    self._advance(None)
        if before != self.subject():
            self.reset()

    def screen(self, time: str, link: str) -> Screen:
        prompt = self._notice or self._prompt
        title, body, keys = prompt.view() if prompt else self._home()
        tone, banner, label, headline, subline = heading(self._book, bool(prompt and prompt.hides_limit))
        train = self._book.train
        status = spread(time + " " + train[0] if train else time, link)
        return Screen(tone, status, banner, label, headline, subline, title, body, keys)

    def _advance(self, answer: object) -> None:
        assert self._dialogue is not None
        try:
            self._prompt = self._dialogue.send(answer)
        except StopIteration:
            self._dialogue = self._prompt = None
            self._page = 0

    def _reread(self) -> None:
        self._page = self._seen = 0

    def _pages(self) -> list[list[str]]:
        holding = self._book.current
        if holding and holding.state in (messages.OFFERED, messages.ACCEPTED):
            return self._order_pages
        return paginate(summary(self._book)) + self._order_pages

    def _home(self) -> "View":
        pages = self._pages()
        self._page = min(self._page, len(pages) - 1)
        holding = self._book.current
        title = spread("", "D Day/night")
        if holding:
            shunt = holding.order and holding.order.is_shunt
            title = ("Shunt Order " if shunt else "Order ") + str(holding.number)
        labels = " ".join(label for label, _ in self._actions(self._seen | 1 << self._page))
        if len(pages) == 1:
            return title, pages[0], labels
        return (
            spread(title, f"{self._page + 1}/{len(pages)}"),
            pages[self._page],
            spread(labels, "# Next"),
        )

    def _actions(self, seen: int) -> "list[Action]":
        book, holding = self._book, self._book.current
        actions: list[Action] = []
        if book.damaged:
            return actions
        if holding is None:
            if book.request is None and book.train is None:
                actions.append(("A Sign on", lambda: dialogues.sign_on(book)))
            elif book.request is None:
                actions.append(("B Sign off", lambda: dialogues.sign_off(book)))
                actions.append(("C Supp. code", lambda: dialogues.key_supplementary_code(book)))
            return actions
        order = holding.order
        if order is None:
            return actions
        if holding.state == messages.OFFERED:
            if seen == (1 << len(self._order_pages)) - 1:
                actions.append(("A Accept", lambda: dialogues.accept(book, holding, order, self._reread)))
            actions.append(("B Refuse", lambda: dialogues.refuse(holding)))
        elif holding.state == messages.IN_EFFECT or (holding.state == messages.FULFILLED and holding.bounced):
            kind = order.steps()[holding.next_step][0]
            label = "A Fulfil" if kind == orders.FULFIL else "A Report"
            actions.append((label, lambda: dialogues.report(book, holding, order)))
            if order.supplementary_code:  # a refused fulfilment leaves the Shunt Order current
                actions.append(("C Supp. code", lambda: dialogues.show_supplementary_code(order, book.table)))
        return actions
