"""The main loop: the one place where the unit meets its board.

Each pass takes input, then stores, then shows, then sends, so nothing is seen or acknowledged that a
power cut could undo. No exception leaves a pass. The screen shows the fault, the unit in memory is
thrown away, and a new one is built from storage.

A board takes keys at any time, but one counts only if the screen that it answers was whole on the glass when it
was pressed. So any that comes while a key is being answered, or while the unit puts up something new, is forgotten.

The brake is applied before anything slow, and released only at the end of a pass in which nothing failed.
After a start or a pause the unit has not been watching, so it stays applied until the driver releases it.
"""

from cabunit.identity import CAB, Identity
from cabunit.roles import unit_class
from cabunit.screens import faults
from cabunit.screens.screen import Screen
from cabunit.storage import (
    Damaged,
    Files,
    Mirror,
    count_start,
    last_fault,
    read_record,
    record_fault,
    write_record,
)
from cabunit.unit import Unit
from orderlink import messages
from orderlink.compat import const
from orderlink.table import DamagedTable
from orderlink.unit_link import UnitLink

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from cabunit.recorder import Recorder

    class Board(Protocol):
        """All that a target supplies."""

        files: Files
        brake_wired: bool

        def ticks_ms(self) -> int: ...
        def entropy(self) -> bytes: ...
        def read_radio(self) -> bytes: ...
        def write_radio(self, data: bytes) -> None: ...
        def tune_radio(self, baud: int) -> None: ...
        def read_gps(self) -> bytes: ...
        def read_key(self) -> str: ...
        def forget_keys(self) -> None: ...
        def show(self, screen: Screen) -> None: ...
        def blank(self) -> None: ...
        def buzz(self, on: bool) -> None: ...
        def release_brake(self, released: bool) -> None: ...


_TICKS_MASK = const(0x3FFFFFFF)  # a board's ticks wrap at 30 bits
_LONGEST_SLEEP_MS = const(10_000)  # keeps the clock on the screen moving
_STORAGE_RETRY_MS = const(5000)
# Long enough to read. It doubles while faults keep coming, so that they cannot wear out the flash.
_FIRST_PAUSE_MS = const(2000)
_LONGEST_PAUSE_MS = const(64_000)


class Runner:
    def __init__(self, board: "Board") -> None:
        self.faults = 0
        self.last_fault = ""
        self.warning = ""  # from the self-test, for the driver
        self._board = board
        self._night = True
        self._ticks = board.ticks_ms()
        self._now_ms = 0  # never wraps; after 12 days it is a long integer, which only costs time
        self._resume_ms = 0
        self._pause_ms = _FIRST_PAUSE_MS
        self._unit: Unit | None = None
        self._identity: Identity | None = None
        self._recorder: Recorder | None = None
        self._mirror = Mirror(board.files, "book")
        self._stored: list[object] | None = None
        self._unstored = False  # the last try to store the book failed
        self._flags = 0
        self._has_held = False  # the brake, since the last start or pause
        self._connect_ms = 0
        self._screen: Screen | None = None  # the last that the unit itself put up
        self._asks: object = None  # all of that screen that a key could be answering
        self._status: tuple[str, int | None] | None = None

    def step(self) -> int:
        """Make one pass, and return how many milliseconds may go by before the next without input."""
        board = self._board
        try:
            ticks = board.ticks_ms()
            self._now_ms += ticks - self._ticks & _TICKS_MASK
            self._ticks = ticks
            # Input is read even during a pause, so that none is saved up to act on afterwards.
            data, key, gps = board.read_radio(), board.read_key(), board.read_gps()
            if self._now_ms >= self._resume_ms:
                return min(self._work(data, key, gps, self._now_ms) - self._now_ms, _LONGEST_SLEEP_MS)
        except Exception as error:
            self._fail(error)
        return self._resume_ms - self._now_ms

    def tidy(self) -> None:
        """Store what could wait. Call it between passes, when an erase would lose no input."""
        try:
            if self._recorder:
                self._recorder.tidy()
        except Exception as error:
            self._fail(error)

    def drop(self) -> None:
        """Let go of the unit in memory. The next pass builds one from storage."""
        self._unit = self._identity = self._screen = self._recorder = None
        self._has_held = False

    def _work(self, data: bytes, key: str, gps: bytes, now_ms: int) -> int:
        board = self._board
        unit = self._unit
        if unit is None:
            try:
                unit = self._unit = self._load(now_ms)
            except Damaged:
                return self._pause(faults.not_provisioned(), _LONGEST_SLEEP_MS)
        unit.brake_wired = board.brake_wired
        # A key answers the screen that was showing, so it is taken before the radio can change that.
        if key:
            self._asks = None
        if key == "D":
            self._switch_light(unit, now_ms)
        elif key and not unit.touched:
            unit.press(key, now_ms)
        if data:
            unit.receive(data, now_ms)
        unit.locate(gps, now_ms)
        if board.brake_wired and not (
            self._has_held and unit.link
        ):  # with no link at all, storage has failed
            self._has_held = True
            unit.hold(now_ms)
        if unit.brake:
            board.release_brake(False)
        stored, moved = unit.touched, unit.moved
        if unit.touched:
            try:
                unit.keep_record(board.files, now_ms)
                self._store(unit)
            except OSError:
                if self._recorder and not self._unstored:
                    self._recorder.fault("The orders could not be stored", now_ms)
                self._unstored = True
                return self._pause(faults.cannot_store(self._screen), _STORAGE_RETRY_MS)
            self._unstored = False
            self._show(unit, now_ms)
            unit.publish(now_ms)
            unit.touched = False
            if self._flags and not unit.flags:
                self._flags = 0
                self._keep("fault", list(last_fault(board.files)[:2]) + [True])
        if unit.link is None and now_ms >= self._connect_ms:
            self._connect(unit, now_ms)
        if unit.link:
            frame = unit.link.transmit(now_ms)
            if frame:
                board.write_radio(frame)
        if unit.moved or self._status != (unit.link_words(), unit.minute(now_ms)):
            self._show(unit, now_ms)
        board.buzz(unit.buzzing(now_ms))
        board.release_brake(self._has_held and not unit.brake)
        if self._recorder and (stored or moved or data):
            self._recorder.look(unit, stored, unit.brake, now_ms)
        return now_ms if unit.touched else max(unit.due_ms(now_ms), now_ms + 1)

    def _load(self, now_ms: int) -> Unit:
        try:
            self._night = read_record(self._board.files, "light") != [False]
        except Damaged:
            self._night = True
        self._identity = None  # let go of the old track table before reading the new
        self._identity = Identity(self._board.files)
        self._board.tune_radio(self._identity.timing[2])
        self._mirror = Mirror(self._board.files, "book")
        self._stored = None
        self._connect_ms = 0
        kind = unit_class(self._identity.role)
        book = kind.BOOK(self._identity.table)
        try:
            book.restore(self._mirror.load())
            if self._mirror.level:
                self._stored = book.pack()
        except (Damaged, ValueError):
            book = kind.BOOK(self._identity.table, damaged=True)
        unit = kind(book, now_ms)
        _, fault, told = last_fault(self._board.files)
        if self.faults or not told:
            unit.flags = messages.RESTARTED_BY_FAULT
        if self._identity.role == CAB:
            from cabunit.recorder import Recorder

            self._recorder = Recorder(self._board.files, fault if unit.flags else "", now_ms)
        self._flags = unit.flags
        if self.warning:
            unit.tell("Self-test", self.warning, now_ms)
        return unit

    def _store(self, unit: Unit) -> None:
        record = unit.book.pack()
        if record != self._stored:
            self._stored = None
            self._mirror.save(record)
            self._stored = record

    def _switch_light(self, unit: Unit, now_ms: int) -> None:
        self._night = not self._night
        if not unit.touched:
            self._show(unit, now_ms)
        self._keep("light", [self._night])

    def _keep(self, name: str, items: list[object]) -> None:
        """Store something that no authority depends on."""
        try:
            write_record(self._board.files, name, items)
        except OSError:
            pass

    def _show(self, unit: Unit, now_ms: int) -> None:
        screen = self._screen = unit.screen(now_ms)
        screen.night = self._night
        self._board.show(screen)
        asks = (screen.tone, screen.headline, screen.title, screen.keys, unit.watch.alert, unit.book.warning)
        if asks != self._asks:
            self._asks = asks
            self._board.forget_keys()
        unit.moved = False
        unit.panel.shown()
        self._status = (unit.link_words(), unit.minute(now_ms))

    def _connect(self, unit: Unit, now_ms: int) -> None:
        me = self._identity
        assert me is not None
        try:
            starts = count_start(self._board.files)
        except (Damaged, OSError):
            # Without a fresh count, an old recording of control could pass for a new session.
            if not self._connect_ms:
                unit.tell("Storage fault", "The link cannot start. Call control.", now_ms)
            self._connect_ms = now_ms + _STORAGE_RETRY_MS
            return
        entropy = self._board.entropy()
        unit.link = UnitLink(me.address, me.key, me.table.digest, starts, entropy, me.timing)
        unit.publish(now_ms)

    def _pause(self, screen: Screen, pause_ms: int) -> int:
        self._resume_ms = self._now_ms + pause_ms
        self._has_held, self._asks = False, None
        self._board.release_brake(False)
        screen.night = self._night
        self._board.show(screen)
        self._board.buzz(False)
        return self._resume_ms

    def _fail(self, error: Exception) -> None:
        self.drop()
        self.faults += 1
        if self._now_ms - self._resume_ms > _LONGEST_PAUSE_MS:
            self._pause_ms = _FIRST_PAUSE_MS
        repeated = self._now_ms < self._resume_ms
        if not repeated:
            self._resume_ms = self._now_ms + self._pause_ms
            self._pause_ms = min(2 * self._pause_ms, _LONGEST_PAUSE_MS)
        try:
            self._board.release_brake(False)
            # The type alone: an exception's text could quote a code.
            self.last_fault = type(error).__name__
            screen = (
                faults.not_provisioned()
                if type(error) is DamagedTable
                else faults.restarting(self.last_fault)
            )
            self._pause(screen, self._resume_ms - self._now_ms)
        except Exception:
            try:
                self._board.blank()  # a dark screen is honest, and a stale one is not
            except Exception:
                pass
        if not repeated:
            record_fault(self._board.files, self.last_fault)
