"""The unit as a state machine: bytes, keys and the time go in; bytes, a screen and a record come out."""

from cabunit.book import Book
from cabunit.position import alerts
from cabunit.screens import gauges
from cabunit.screens.panel import Panel
from cabunit.screens.screen import STOP, Screen
from cabunit.screens.warning import ACKNOWLEDGE, ANSWER_KEY
from cabunit.storage import Files
from orderlink import cbor, messages, phrases
from orderlink.air import NEVER_MS
from orderlink.compat import const
from orderlink.handshake import WRONG_TABLE
from orderlink.order import Order
from orderlink.unit_link import UnitLink

TYPE_CHECKING = False
if TYPE_CHECKING:
    from cabunit.position.lookout import Lookout
    from cabunit.screens.panel import Face

# Three short beeps, again every ten seconds until a key is pressed.
_BEEP_MS = const(200)
_BEEPS_END_MS = const(1000)
_REMINDER_MS = const(10_000)

# A position goes to control this often, in place of a heartbeat, and sooner when the train stops or starts.
_SIGHTING_MS = const(60_000)
_SOONEST_SIGHTING_MS = const(10_000)
# Whatever moves this soon after its train has signed off, or its TOA has ended, may be a runaway.
_LINGER_MS = const(600_000)

_SPARE_KEY = "0"  # which does nothing else on any page
_CALL_FOR_ATTENTION = (messages.OFFERED, messages.IN_EFFECT, messages.LOST, messages.VOID)


class Unit:
    """The caller must store `book` whenever `touched` is set, before it shows or sends anything."""

    BOOK = Book

    def __init__(self, book: Book, now_ms: int) -> None:
        self.book = book
        self.watch = self._watch()
        self.panel = Panel(book, self._face)
        self.moved = False  # the screen may be out of date, though the book is not
        self._sighting: messages.Sighting | None = None
        self._sighted_ms = now_ms - _SIGHTING_MS
        self._seen_moving: bool | None = None  # in that sighting
        self._watched_ms = now_ms - _LINGER_MS  # when it last had a fix, and a train or a TOA
        self.link: UnitLink | None = None
        self.flags = 0
        self.touched = True
        self.brake_wired = False  # without a pin, the screen must not say that the brake is applied
        self._mismatch = ""
        self._status: tuple[object, str] = (None, "")  # the top row, and what it was made from
        self._paced_ms: int | None = (
            None  # when the buzzer began, if only the speed or the limit called for it
        )
        self._buzz_from_ms: int | None = None
        waiting = any(
            held.state in (messages.OFFERED, messages.LOST, messages.VOID) for held in book.holdings
        )
        if waiting or book.damaged or book.warning or self._is_asked():
            self._buzz_from_ms = now_ms
        self.watch.feed(b"", now_ms)
        self._look(now_ms)  # what is stored may call for an alarm, and the receiver may never speak

    @property
    def brake(self) -> bool:
        """Whether the brake is to be applied."""
        return self.watch.brake

    def hold(self, now_ms: int) -> None:
        """Apply the brake until the driver releases it."""
        self.watch.hold()
        self.moved = True
        self._look(now_ms)

    def press(self, key: str, now_ms: int) -> None:
        self.touched, only_typed = True, False
        # While this holds, no key has anything to acknowledge or release.
        is_calm = self.watch.tracker.spot and self.watch.alert == alerts.QUIET and not self.watch.brake
        if self.book.warning and key == ANSWER_KEY:
            self.panel.press(key)  # and nothing else: it must not release the brake
        else:
            alarm = self.watch.alert == alerts.MOVED
            self.watch.acknowledge()
            spare = key == _SPARE_KEY and self.panel.is_home
            if spare or not self.brake_wired:  # with no pin, nothing asks for that key
                self.watch.release()
            if spare:
                self.watch.heed()
            elif not alarm:
                only_typed = self.panel.press(key)
        if not (self.book.warning or self.watch.overspeed or self.watch.alert == alerts.REMINDER):
            self._buzz_from_ms = None
        self._fall_back(now_ms)
        if not (is_calm and only_typed):  # a look would find nothing new, and hold up the echo by 8 ms
            self._look(now_ms)

    def locate(self, data: bytes, now_ms: int) -> None:
        """Take bytes from the GPS receiver. Call it on every pass, so that a fix can go stale."""
        if not self.watch.feed(data, now_ms):
            return
        self.moved = True
        self._look(now_ms)
        if self.watch.tracker.spot is None:
            if self._sighting:  # control would take a repeat of it to mean that the train is still there
                self._sighting = self._seen_moving = None
                if not self.touched:
                    self.publish(now_ms)
            return
        if self.book.train or self.book.open_note(messages.TOA):
            self._watched_ms = now_ms
        since_ms = now_ms - self._sighted_ms
        link, moving, is_alarm = self.link, self.watch.moving, self.watch.alert >= alerts.PASSED_LIMIT
        changed = moving != self._seen_moving or is_alarm
        # On a crowded channel a position waits for control's poll, so a recent one is kept ready.
        patient = not changed and link is not None and link.crowded
        if link and link.is_invited(now_ms):
            # So does a stop. Until control hears of it, it takes the train to be moving, which is the safer.
            patient = not (is_alarm or (changed and moving))
        # One that was left waiting when the channel cleared would be stale by the next poll.
        soon = changed or patient or (link and link.patient)
        if since_ms >= (_SOONEST_SIGHTING_MS if soon else _SIGHTING_MS) and not self.touched:
            self._sighted_ms = now_ms
            self._sight(now_ms)
            self.publish(now_ms, patient)

    def receive(self, data: bytes, now_ms: int) -> None:
        if self.link is None:
            return
        version = self.link.version
        for message in self.link.receive(data, now_ms):
            self._take(message, now_ms)
        if self.link.version != version:
            self.touched = True  # the status must be written again
            self._fall_back(now_ms)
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

    def keep_record(self, files: Files, now_ms: int) -> None:
        """Store whatever must be stored before the book. A cab has nothing."""

    def publish(self, now_ms: int, patient: bool = False) -> None:
        if self.link:
            status = self.book.status(self.flags)
            status.sighting = self._sighting if now_ms - self._sighted_ms < 2 * _SIGHTING_MS else None
            self.link.is_alarm = self.watch.alert >= alerts.PASSED_LIMIT
            self.link.publish(cbor.encode(status.pack(self.link.version)), now_ms, patient)

    def link_words(self) -> str:
        if self.link and self.link.up:
            return "LINK OK"
        if self._mismatch:
            return "BAD TABLE" if self._mismatch == WRONG_TABLE else "BAD VER."
        return "NO LINK"

    def minute(self, now_ms: int) -> "int | None":
        return self.link.utc_minute(now_ms) if self.link else None

    def screen(self, now_ms: int) -> Screen:
        watch, braking = self.watch, self.brake_wired and self.brake
        warnings = [what for _, _, what, _ in self.book.each_note(messages.WARNING)]
        must_stop = messages.STOP in warnings or watch.must_stop or watch.alert >= alerts.PASSED_LIMIT
        kmh: object = 0 if must_stop else watch.permitted_kmh
        if kmh is None and (watch.target or (self.book.train and self.book.authority)):
            kmh = "--"  # which must not be taken for no limit at all
        screen = self.panel.screen(self._top_row(now_ms, kmh, braking))
        if watch.target and not must_stop:
            _, _, screen.bar = watch.target
        if braking and screen.banner.startswith("IN EFFECT"):
            screen.tone, screen.banner = STOP, "IN EFFECT - BRAKE APPLIED"
        elif braking and not screen.label:
            screen.subline = "BRAKE APPLIED - call control" if screen.tone == STOP else "BRAKE APPLIED"
        if self.panel.is_home:
            if braking and watch.may_release:
                if screen.tone == STOP:
                    screen.keys = _SPARE_KEY + " Release the brake"
                elif not screen.label:  # there is no hurry, so the other keys keep their labels
                    screen.subline = f"BRAKE APPLIED - {_SPARE_KEY} releases"
            elif watch.alert == alerts.REMINDER:
                screen.keys = _SPARE_KEY + ACKNOWLEDGE
        return screen

    def buzzing(self, now_ms: int) -> bool:
        if self._buzz_from_ms is None:
            return False
        phase_ms = (now_ms - self._buzz_from_ms) % _REMINDER_MS
        return phase_ms < self._beeps_end_ms() and phase_ms // _BEEP_MS % 2 == 0

    def due_ms(self, now_ms: int) -> int:
        """Return when something next happens unprompted, leaving aside the clock on the screen."""
        due_ms = min(self.link.due_ms() if self.link else NEVER_MS, self.watch.due_ms)
        if self._buzz_from_ms is not None:
            phase_ms = (now_ms - self._buzz_from_ms) % _REMINDER_MS
            period_ms = _BEEP_MS if phase_ms < self._beeps_end_ms() else _REMINDER_MS
            due_ms = min(due_ms, now_ms + period_ms - phase_ms % period_ms)
        return due_ms

    def _watch(self) -> "Lookout":
        from cabunit.position.watch import Watch  # a trackside unit never needs the room that it takes

        return Watch(self.book)

    def _face(self) -> "Face":
        from cabunit.screens.cab import CabFace  # a trackside unit seldom needs the room that it takes

        return CabFace(self.book, self.watch)

    def _top_row(self, now_ms: int, kmh: object, braking: bool) -> str:
        """A board is slow to make a string, so this one is kept until it changes."""
        book, minute, link = self.book, self.minute(now_ms), self.link_words()
        facts, (before, row) = (
            (minute, book.utc_offset_quarters, book.train, kmh, braking, link),
            self._status,
        )
        if facts != before:
            offset = book.utc_offset_quarters
            time = "--:--" if minute is None or offset is None else phrases.clock(minute, offset)
            number, _, _ = book.train or ("", "", 0)
            row = gauges.status(
                time, number, "BRAKE" if braking else "" if kmh is None else f"MAX {kmh}", link
            )
            self._status = (facts, row)
        return row

    def _beeps_end_ms(self) -> int:
        """An alarm never pauses."""
        return _REMINDER_MS if self._is_alarm() else _BEEPS_END_MS

    def _is_asked(self) -> bool:
        return bool(self.book.open_note(messages.RESTRICTION) or self.book.open_note(messages.ASK))

    def _is_alarm(self) -> bool:
        _, _, what, _ = self.book.warning or (0, 0, messages.TRAIN_APPROACHING, "")
        return self.watch.is_alarm or what != messages.TRAIN_APPROACHING

    def _fall_back(self, now_ms: int) -> None:
        """A request that a released control cannot read would wait for ever."""
        book = self.book
        if book.request and self.link and not messages.fits(book.request, self.link.version):
            book.request = None
            why = "Control's older software takes 6 characters at most, and no letters for a vehicle. Call control."
            self.tell("Number not sent", why, now_ms)

    def _look(self, now_ms: int) -> None:
        book, watch = self.book, self.watch
        alert, slowing_to, was_over = watch.alert, watch.slowing_to, watch.overspeed
        incident, overspeed, held = book.incident, book.overspeed, book.restrictions_held
        watch.look()
        if watch.alert != alert or watch.overspeed > was_over or watch.slowing_to not in (0, slowing_to):
            self._alert(now_ms)
        if book.restrictions_held != held or alert == alerts.PASSED_LIMIT != watch.alert:
            self.touched = True
        if book.incident != incident or book.overspeed != overspeed:
            self.touched, self._sighted_ms = True, now_ms
            self._sight(now_ms)

    def _alert(self, now_ms: int) -> None:
        """Slowing down answers an alert about speed, so that needs no key. Any other call stands until one."""
        alert, is_only_call = self.watch.alert, self._buzz_from_ms in (None, self._paced_ms)
        if alert != alerts.QUIET:
            self._buzz_from_ms = now_ms
        elif is_only_call:
            self._buzz_from_ms = None
        self._paced_ms = now_ms if is_only_call and alerts.REMINDER <= alert <= alerts.OVERSPEED else None
        if alert >= alerts.REMINDER:
            self.panel.look_up()

    def _sight(self, now_ms: int) -> None:
        spot, link, moving = self.watch.tracker.spot, self.link, self.watch.moving
        is_watched = bool(self.book.train or self.book.open_note(messages.TOA))
        if not is_watched and now_ms - self._watched_ms < _LINGER_MS and (moving or self._seen_moving):
            is_watched, self._watched_ms = True, now_ms  # until it has stopped, and control has seen where
        self._sighting = self._seen_moving = None
        if spot and link and link.utc_minute(now_ms) and is_watched:
            self._sighting = spot + (self.watch.tracker.kmh * moving, link.second_of_day(now_ms))
            self._seen_moving = moving

    def _take(self, data: bytes, now_ms: int) -> None:
        self.touched = True
        before, warning = self.panel.work(), self.book.warning
        notice = None
        try:
            message = messages.read(data)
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
        self.panel.refresh()
        if before != self.panel.work():
            self.panel.reset()
            book = self.book
            if self._is_asked() or (book.current and book.current.state in _CALL_FOR_ATTENTION):
                self.panel.clear_notice()
                self._buzz_from_ms = now_ms
        if self.book.warning not in (None, warning):
            self._buzz_from_ms = now_ms
        self._look(now_ms)
        if notice:
            title, text = notice
            self.tell(title, text, now_ms)
