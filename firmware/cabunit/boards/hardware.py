"""The unit on a real board."""

import gc
import os
import sys
from time import sleep_ms, ticks_diff, ticks_ms

import machine

from cabunit import build
from cabunit.boards import MAINTENANCE, STORAGE
from cabunit.drivers.console import Console
from cabunit.drivers.tft import Tft
from cabunit.drivers.watchdog import Watchdog
from cabunit.storage import Damaged, Files, Folder, read_record, record_fault
from orderlink.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from cabunit.drivers.display import Display
    from cabunit.runner import Runner
    from cabunit.screens.screen import Screen

_POLL_MS = const(3)
_GPS_BYTES = const(80)
_COLLECT_BYTES = const(24_000)
_COLLECT_MS = const(3000)
_CHORES_MS = const(100)  # how often the watchdog is fed and the console read
_CRASH_PAUSE_MS = const(3000)  # a crash that comes back at every start must leave a way in


class Maintenance(BaseException):
    """Asked for on the console. It is not an `Exception`, so that nothing takes it for a fault."""


class Hardware:
    def __init__(self, display: "Display", watchdog: Watchdog, console: Console) -> None:
        from cabunit.drivers.keypad import Keypad
        from cabunit.drivers.uart import Uart

        self.watchdog = watchdog
        self.console = console
        self.files: Files = Folder(STORAGE)
        self.display = display
        self.keypad = Keypad(build.KEY_ROWS, build.KEY_COLUMNS)
        self.radio = Uart(build.RADIO)
        self.gps = Uart(build.GPS)
        self._buzzer = machine.Pin(build.BUZZER, machine.Pin.OUT, value=0)
        self._key = ""
        self._chores_ticks = ticks_ms()

    def ticks_ms(self) -> int:
        return ticks_ms()

    def entropy(self) -> bytes:
        return os.urandom(16)

    def read_radio(self) -> bytes:
        return self.radio.read()

    def write_radio(self, data: bytes) -> None:
        self.radio.write(data)

    def read_gps(self) -> bytes:
        return self.gps.read()

    def read_key(self) -> str:
        key, self._key = self._key, ""
        return key or self.keypad.poll(ticks_ms())

    def show(self, screen: "Screen") -> None:
        self.display.show(screen)

    def blank(self) -> None:
        self.display.blank()

    def buzz(self, on: bool) -> None:
        self._buzzer(on)

    def work(self, runner: "Runner") -> None:
        """A collection takes 25 ms, so it is made just after a pass, when the next key or frame is furthest off."""
        collected_ticks = ticks_ms()
        while True:
            keyed, wait_ms = self._key, runner.step()
            if wait_ms > _POLL_MS and (keyed or ticks_diff(ticks_ms(), collected_ticks) >= _COLLECT_MS):
                gc.collect()
                collected_ticks = ticks_ms()
            self.sleep(wait_ms)

    def take_line(self, line: bytes) -> None:
        if line.endswith(MAINTENANCE):
            raise Maintenance

    def sleep(self, longest_ms: int) -> None:
        """Wait for input, or for that long. The watchdog is fed here alone, so a pass must end to feed it."""
        started = ticks_ms()
        radio_waiting, gps_waiting, poll_keys = self.radio.waiting, self.gps.waiting, self.keypad.poll
        gps_bytes = 0
        while True:
            now = ticks_ms()
            if ticks_diff(now, self._chores_ticks) >= _CHORES_MS:
                self._chores_ticks = now
                self.watchdog.feed()
                self.take_line(self.console.read_line())
            self._key = poll_keys(now)
            # A pass for every few GPS bytes would waste the time that a key may need.
            before, gps_bytes = gps_bytes, gps_waiting()
            gps_ready = gps_bytes >= _GPS_BYTES or 0 < gps_bytes == before
            if self._key or radio_waiting() or gps_ready or ticks_diff(now, started) >= longest_ms:
                return
            sleep_ms(_POLL_MS)


def run() -> None:
    """Work the unit until maintenance is asked for, and then return to the REPL with the screen dark."""
    console = Console()
    watchdog = Watchdog(build.WATCHDOG_REGISTERS)
    tft = Tft(build.DISPLAY, build.DISPLAY_SPI, build.DISPLAY_PINS)
    try:
        try:
            _work(tft, watchdog, console)
        except Exception as error:
            _go_dark(tft)
            record_fault(Folder(STORAGE), type(error).__name__)
            watchdog.feed()
            _heed(console, _CRASH_PAUSE_MS)
            machine.reset()
    except Maintenance:
        _go_dark(tft)
        watchdog.stop()
        console.hand_back()


def _heed(console: Console, duration_ms: int) -> None:
    for _ in range(duration_ms // 100):
        sleep_ms(100)
        if console.read_line().endswith(MAINTENANCE):
            raise Maintenance


def _go_dark(tft: Tft) -> None:
    tft.reset()
    machine.Pin(build.BUZZER, machine.Pin.OUT, value=0)


def _role() -> int:
    try:
        role: int = read_record(Folder(STORAGE), "identity")[1]
    except Damaged:
        return 0  # the runner says so
    return role


def _work(tft: Tft, watchdog: Watchdog, console: Console) -> None:
    # The rest is imported only now: the panel's reset runs meanwhile, and a damaged module is caught.
    from cabunit.drivers.display import Display

    # Left to fill the heap, garbage would scatter the modules over it, and leave no large space free.
    gc.collect()
    gc.threshold(_COLLECT_BYTES)
    display = Display(tft, sys.path[0])

    from cabunit.screens import faults

    # Its own test: it sounds while the rest loads.
    buzzer = machine.Pin(build.BUZZER, machine.Pin.OUT, value=1)
    try:
        from cabunit import selftest
        from cabunit.roles import unit_class
        from cabunit.runner import Runner

        unit_class(_role())
        if build.BENCH:
            from cabunit.boards.bench import Bench
        failure = selftest.first_failure()
    except ImportError as error:
        failure = str(error)[:28]
    buzzer(0)
    if failure:
        display.show(faults.self_test_failed(failure))
        while True:
            watchdog.feed()
            _heed(console, 1000)
    board = (Bench if build.BENCH else Hardware)(display, watchdog, console)
    if watchdog.has_bitten:
        record_fault(board.files, "Watchdog")
    runner = Runner(board)
    if board.keypad.down():
        runner.warning = "A key is held or stuck. No key works until it is free."
    gc.threshold(-1)
    board.work(runner)
