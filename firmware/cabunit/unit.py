"""The unit as a state machine: bytes, keys and the time go in; bytes, a screen and a record come out."""

from cabunit.book import Book
from cabunit.screens.panel import Panel
from cabunit.screens.screen import Screen
from orderlink import cbor, messages, wording
from orderlink.air import NEVER_MS
from orderlink.compat import const
from orderlink.handshake import WRONG_TABLE
from orderlink.order import Order
from orderlink.unit_link import UnitLink

# Three short beeps, again every ten seconds until a key is pressed.
_BEEP_MS = const(200)
_BEEPS_END_MS = const(1000)
_REMINDER_MS = const(10_000)

_CALL_FOR_ATTENTION = (messages.OFFERED, messages.IN_EFFECT, messages.LOST, messages.VOID)


class Unit:
    """The caller must store `book` whenever `touched` is set, before it shows or sends anything."""

    def __init__(self, book: Book, now_ms: int) -> None:
        self.book = book
        self.panel = Panel(book)
        self.link: UnitLink | None = None
        self.flags = 0
        self.touched = True
        self._mismatch = ""
        self._buzz_from_ms: int | None = None
        waiting = book.current and book.current.state in (
            messages.OFFERED,
            messages.LOST,
            messages.VOID,
        )
        if waiting or book.damaged:
            self._buzz_from_ms = now_ms

    def press(self, key: str) -> None:
        self._buzz_from_ms = None
        self.panel.press(key)
        self.touched = True

    def receive(self, data: bytes, now_ms: int) -> None:
        if self.link is None:
            return
        for message in self.link.receive(data, now_ms):
            self._take(message, now_ms)
        if self.link.mismatch != self._mismatch:
            self._mismatch = self.link.mismatch
            if self._mismatch:
                why = f"This unit's {self._mismatch} differs from control's. Call control."
                self.tell("No electronic orders", why, now_ms)

    def tell(self, title: str, text: str, now_ms: int) -> None:
        """Sound the buzzer and show a notice until the driver clears it."""
        self.panel.notify(title, text)
        self._buzz_from_ms = now_ms
        self.touched = True

    def publish(self, now_ms: int) -> None:
        if self.link:
            self.link.publish(cbor.encode(self.book.status(self.flags).pack()), now_ms)

    def link_words(self) -> str:
        if self.link and self.link.up:
            return "LINK OK"
        if self._mismatch:
            return "BAD TABLE" if self._mismatch == WRONG_TABLE else "BAD VER."
        return "NO LINK"

    def minute(self, now_ms: int) -> "int | None":
        return self.link.utc_minute(now_ms) if self.link else None

    def screen(self, now_ms: int) -> Screen:
        minute, offset = self.minute(now_ms), self.book.utc_offset_quarters
        time = "--:--" if minute is None or offset is None else wording.clock(minute, offset)
        return self.panel.screen(time, self.link_words())

    def buzzing(self, now_ms: int) -> bool:
        if self._buzz_from_ms is None:
            return False
        phase_ms = (now_ms - self._buzz_from_ms) % _REMINDER_MS
        return phase_ms < _BEEPS_END_MS and phase_ms // _BEEP_MS % 2 == 0

    def due_ms(self, now_ms: int) -> int:
        """Return when something next happens unprompted, leaving aside the clock on the screen."""
        due_ms = self.link.due_ms() if self.link else NEVER_MS
        if self._buzz_from_ms is not None:
            phase_ms = (now_ms - self._buzz_from_ms) % _REMINDER_MS
            period_ms = _BEEP_MS if phase_ms < _BEEPS_END_MS else _REMINDER_MS
            due_ms = min(due_ms, now_ms + period_ms - phase_ms % period_ms)
        return due_ms

    def _take(self, data: bytes, now_ms: int) -> None:
        self.touched = True
        before = self.panel.subject()
        notice = None
        try:
            message = messages.unpack(cbor.decode(data))
            if isinstance(message, Order):
                self.book.take_offer(message)
            elif not isinstance(message, messages.Ledger):
                raise ValueError("not a message for a unit")
        except ValueError:
            self.flags |= messages.NOT_UNDERSTOOD
            return
        if isinstance(message, messages.Ledger):
            notice = self.book.take_ledger(message)
            self.flags = 0  # a ledger answers a status, so control has seen them
        current = self.book.current
        if before != self.panel.subject():
            self.panel.reset()
            if current and current.state in _CALL_FOR_ATTENTION:
                self.panel.clear_notice()
                self._buzz_from_ms = now_ms
        if notice:
            self.tell(notice[0], notice[1], now_ms)
