"""The cab's recorder: orders, confirmations, alarms, warnings, the brake, speed and position. It holds no code.

It compares the unit with what it last saw, after the unit has stored and shown a change. So no path through the
unit can forget to tell it, and it delays nothing. If it cannot be written, the unit works on.

An entry is its kind, the seconds since the unit started, and the fields that its kind lists below.
"""

from cabunit import logbook
from cabunit.storage import Files
from orderlink import messages
from orderlink import order as orders
from orderlink.compat import const
from orderlink.course import kilometrage_m

TYPE_CHECKING = False
if TYPE_CHECKING:
    from cabunit.book import Book
    from cabunit.unit import Unit
    from orderlink.messages import Note, Train

_START = const(1)  # the fault that caused the start, if one did
_CLOCK = const(2)  # the UTC minute, and the second within it
_TRAIN = const(3)  # number, locomotive and length, or null; brake percentage
_ORDER = const(4)  # the track table's digest, then the order's head and clauses, less codes and instructions
_INSTRUCTION = const(5)  # order number, text
_STATE = const(6)  # order number, then its state, steps reported, steps taken and whether unread; or null
_NOTE = const(7)  # a note from control, and whether it is new, answered or dropped
_ALERT = const(8)  # the watch's alert, and whether the train is over speed
_BRAKE = const(9)  # whether it is applied, and whether it is wired
_SPEED = const(10)  # km/h, permitted km/h or null, kilometrage in metres or as posted, latitude, longitude
_NO_FIX = const(11)  # the tracker's quality
_FAULT = const(12)  # its name
_MISSED = const(13)  # how many entries could not be kept

_NEW = const(0)
_ANSWERED = const(1)
_DROPPED = const(2)

_RUNNING_S = const(10)  # between speeds while the train moves
_ALARM_S = const(2)  # and during an alarm or a brake application
_STEP_KMH = const(10)  # a change of speed that does not wait
_CLOCK_S = const(1800)  # the time is repeated, so that it outlasts the oldest entries
_PATIENCE_S = const(5)  # for a quiet moment
_RETRY_S = const(60)
_MOST_WAITING = const(24)
_QUIET_PAGE_BYTES = const(400)  # leaves room for the events that come before the next quiet moment


class Recorder:
    def __init__(self, files: Files, fault: str, now_ms: int) -> None:
        self._files = files
        self._now_s = now_ms // 1000
        self._waiting: list[bytes] = []
        self._since_s = 0  # when the first of them was made
        self._missed = 0
        self._retry_s = 0
        self._clock_s = self._zero_s = -_CLOCK_S
        self._train: tuple[Train | None, int] | None = None
        self._states: dict[int, tuple[int, int, int, bool]] = {}
        self._notes: list[Note] = []
        self._answered: list[tuple[int, int]] = []
        self._damaged = False
        self._alert = (0, False)
        self._brake: bool | None = None
        self._kmh: int | None = None  # None without a fix
        self._speed_s = 0
        self._add(_START, fault)

    def look(self, unit: "Unit", stored: bool, brake: bool, now_ms: int) -> None:
        """Note what has changed. The book is looked at only when it has just been `stored`."""
        now_s = self._now_s = now_ms // 1000
        watch, waiting = unit.watch, len(self._waiting)
        if stored:
            self._look_at_book(unit.book)
        if self._alert != (watch.alert, watch.overspeed):
            self._alert = (watch.alert, watch.overspeed)
            self._add(_ALERT, *self._alert)
        if self._brake != brake:
            self._brake = brake
            if brake or unit.brake_wired:
                self._add(_BRAKE, brake, unit.brake_wired)
        urgent = len(self._waiting) != waiting
        tracker, last_kmh = watch.tracker, self._kmh
        fix = tracker.fix
        if tracker.spot and fix:
            kmh = tracker.kmh * watch.moving
            period_s = _ALARM_S if brake or watch.is_alarm else _RUNNING_S
            steady = last_kmh is not None and bool(kmh) == bool(last_kmh) and abs(kmh - last_kmh) < _STEP_KMH
            if not steady or (now_s - self._speed_s >= (1 if urgent else period_s) and (kmh or urgent)):
                self._kmh, self._speed_s = kmh, now_s
                table = unit.book.table
                km_m = kilometrage_m(table, tracker.spot)
                km = (
                    table.km(km_m) if table.posts else km_m
                )  # a later table may count its distances otherwise
                self._add(_SPEED, kmh, watch.permitted_kmh, km, fix.lat, fix.lon)
        elif last_kmh is not None:
            self._kmh = None
            self._add(_NO_FIX, tracker.quality)
        self._look_at_clock(unit, now_ms)
        if urgent or (self._waiting and now_s - self._since_s >= _PATIENCE_S):
            self._store(logbook.PAGE_BYTES, now_s - self._since_s >= _PATIENCE_S)

    def fault(self, name: str, now_ms: int) -> None:
        """Note a fault that the unit waits out, with its brake applied."""
        self._now_s, self._brake = now_ms // 1000, None
        self._add(_FAULT, name)

    def tidy(self) -> None:
        """Store all that waits. Call it at a moment when an erase would lose no input."""
        self._store(_QUIET_PAGE_BYTES, True)

    def _store(self, room_bytes: int, may_erase: bool) -> None:
        if not self._waiting or self._now_s < self._retry_s:
            return
        if self._missed:
            self._waiting.append(logbook.encode(_MISSED, self._now_s, self._missed))
            self._missed = 0
        try:
            logbook.add(self._files, self._waiting, room_bytes, may_erase)
        except OSError:
            self._retry_s = self._now_s + _RETRY_S

    def _add(self, kind: int, *fields: object) -> None:
        if not self._waiting:
            self._since_s = self._now_s
        if len(self._waiting) >= _MOST_WAITING:
            self._store(logbook.PAGE_BYTES, True)
        if len(self._waiting) < _MOST_WAITING:
            self._waiting.append(logbook.encode(kind, self._now_s, *fields))
        else:
            self._missed += 1

    def _look_at_clock(self, unit: "Unit", now_ms: int) -> None:
        minute = unit.minute(now_ms)
        if minute and unit.link:
            second = unit.link.second_of_day(now_ms)
            zero_s = (second - self._now_s) % messages.DAY_S
            stale = self._waiting and self._now_s - self._clock_s >= _CLOCK_S
            if (
                stale
                or 2 < (zero_s - self._zero_s) % messages.DAY_S < messages.DAY_S - 2
                or self._clock_s < 0
            ):
                self._clock_s, self._zero_s = self._now_s, zero_s
                self._add(_CLOCK, minute, second % 60)

    def _look_at_book(self, book: "Book") -> None:
        if book.damaged and not self._damaged:
            self._add(_FAULT, "The stored orders were damaged")
        self._damaged = book.damaged
        train = (book.train, book.brake_percent)
        if train != self._train and (book.train or self._train):
            self._train = train
            self._add(_TRAIN, *train)
        before, self._states = self._states, {}
        for held in book.holdings:
            state = self._states[held.number] = (held.state, held.reported, held.confirmed, held.unread)
            if held.order and held.number not in before:
                self._add_order(held.order, book.table.digest)
            if before.pop(held.number, None) != state:
                self._add(_STATE, held.number, state)
        for number in before:
            self._add(_STATE, number, None)
        for note in book.notes:
            if note not in self._notes:
                self._add(_NOTE, note, _NEW)
            if note[:2] in book.answered and note[:2] not in self._answered:
                self._add(_NOTE, note, _ANSWERED)
        for note in self._notes:
            if note not in book.notes:
                self._add(_NOTE, note, _DROPPED)
        self._notes, self._answered = list(book.notes), book.answered

    def _add_order(self, order: orders.Order, table_digest: bytes) -> None:
        clauses = []
        for clause in order.clauses:
            tag = clause[0]
            if tag not in (orders.SUPPLEMENTARY, orders.INSTRUCTION):
                clauses.append(clause[:2] if tag == orders.REPORT else clause)
        issue = (order.number, order.issued_minute, order.utc_offset_quarters, order.train, order.locomotive)
        head = issue + (order.origin, order.destination, order.limit, order.road)
        self._add(_ORDER, table_digest, head, clauses)
        for (text,) in order.each(orders.INSTRUCTION):
            self._add(_INSTRUCTION, order.number, text)
