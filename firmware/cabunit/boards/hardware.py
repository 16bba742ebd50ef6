"""The unit on a real board."""

import gc
import os
from time import sleep_ms, ticks_diff, ticks_ms

import machine

from cabunit import build
from cabunit.boards import IN_SERVICE, MAINTENANCE, STORAGE
from cabunit.drivers.console import Console
from cabunit.drivers.watchdog import Watchdog
from orderlink.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from cabunit.drivers.display import Display
    from cabunit.runner import Runner
    from cabunit.screens.screen import Screen
    from cabunit.storage import Files

_POLL_MS = const(2)
_GPS_BYTES = const(80)
_RADIO_BYTES = const(256)
_LONG_BYTES = const(40)  # of a frame that may be an offer
_COLLECT_MS = const(2000)
_PLUGS = const(224)  # a few more blocks than the gaps in either role's code
# An erase stops everything for longer than a UART's FIFO lasts, and than a quick tap. So it waits for a time:
_AFTER_GPS_MS = const(20)  # when the receiver has finished its fix,
_BEFORE_GPS_MS = const(500)  # and the next is not near,
_NO_GPS_MS = const(2500)  # if there is a receiver at all;
_AFTER_RADIO_MS = const(100)  # when no frame is arriving;
_AFTER_USE_MS = const(1000)  # and when no answer is on its way to a key, or to a frame of the unit's own.
_CHORES_MS = const(100)  # how often the watchdog is fed, the console read and the receiver's baud rate judged


class Maintenance(BaseException):
    """Asked for on the console. It is not an `Exception`, so that nothing takes it for a fault."""


def apply_brake() -> "machine.Pin | None":
    """Drive the brake output low, and return its pin if the wiring names one."""
    return None if build.BRAKE is None else machine.Pin(build.BRAKE, machine.Pin.OUT, value=0)


def _sweep() -> None:
    """Collect, then plug the first gaps in the heap with garbage of one block each.

    MicroPython looks for room from the first gap onwards. While small gaps lie among the loaded code, anything
    too large for them costs half a millisecond, and so does a call of any but the smallest function.
    """
    gc.collect()
    all(zip(range(_PLUGS)))


class Hardware:
    def __init__(self, display: "Display", watchdog: Watchdog, console: Console) -> None:
        from cabunit.drivers.flash import Flash
        from cabunit.drivers.keypad import Keypad
        from cabunit.drivers.uart import Gps, Uart

        self.watchdog = watchdog
        self.console = console
        self.flash = Flash(STORAGE, ("a/", "b/", "recent/"))
        self.files: Files = self.flash
        self.display = display
        self.keypad = Keypad(build.KEY_ROWS, build.KEY_COLUMNS)
        self.radio = Uart(build.RADIO)
        self.gps = Gps(build.GPS)
        self._buzzer = machine.Pin(build.BUZZER, machine.Pin.OUT, value=0)
        self._brake = apply_brake()
        self.brake_wired = self._brake is not None
        self._heard = b""
        self._keyed = False  # in this pass
        self._littered = False  # a key or a frame has been dealt with since the last collection
        self._chores_ticks = self._collected_ticks = self._used_ticks = ticks_ms()
        self._gps_ticks = self._radio_ticks = ticks_ms()

    def ticks_ms(self) -> int:
        return ticks_ms()

    def entropy(self) -> bytes:
        return os.urandom(16)

    def read_radio(self) -> bytes:
        heard, self._heard = self._heard + self.radio.read(), b""
        if heard:
            self._radio_ticks = ticks_ms()
        return heard

    def write_radio(self, data: bytes) -> None:
        self.radio.write(data)
        self._used_ticks = ticks_ms()

    def tune_radio(self, baud: int) -> None:
        self.radio.tune(baud or build.RADIO[3])

    def read_gps(self) -> bytes:
        """A fix can wait for the echo of a key."""
        data = b"" if self._keyed else self.gps.read()
        if data:
            self._gps_ticks = ticks_ms()
        return data

    def read_key(self) -> str:
        key = self.keypad.key
        self._keyed = bool(key)
        if key:
            self.keypad.key, self._littered, self._used_ticks = "", True, ticks_ms()
        return key

    def forget_keys(self) -> None:
        self.keypad.forget()
        self._littered = True

    def show(self, screen: "Screen") -> None:
        self.display.show(screen)

    def blank(self) -> None:
        self.display.blank()

    def buzz(self, on: bool) -> None:
        self._buzzer(on)

    def release_brake(self, released: bool) -> None:
        if self._brake:
            self._brake(released)

    def work(self, runner: "Runner") -> None:
        while True:
            self._wait(runner, runner.step())

    def take_line(self, line: bytes) -> None:
        if line.endswith(MAINTENANCE):
            raise Maintenance
        if line.startswith(b"@") and not build.BENCH:
            print(IN_SERVICE)

    def _wait(self, runner: "Runner", longest_ms: int) -> None:
        """Wait for input, or for that long. The watchdog is fed here alone, so a pass must end to feed it.

        A pass for every few bytes would waste the time that a key may need, so bytes wait until they stop coming,
        or end a frame. While a key settles, nothing else is begun.
        """
        started = ticks_ms()
        keypad, radio, gps_waiting = self.keypad, self.radio, self.gps.waiting
        gps_bytes, untidy = 0, True
        while not keypad.key:
            now = ticks_ms()
            if ticks_diff(now, self._chores_ticks) >= _CHORES_MS:
                self._chores_ticks = now
                self.watchdog.feed()
                self.gps.hunt()
                self.take_line(self.console.read_line())
            if keypad.settling(now):
                continue
            if radio.waiting():
                self._heard += radio.read()
                if self._heard.find(b"\0", 1) > 0 or len(self._heard) >= _RADIO_BYTES:
                    return
                is_due = ticks_diff(now, self._collected_ticks) > _COLLECT_MS // 4
                if is_due and keypad.at_rest and len(self._heard) >= _LONG_BYTES:
                    self._collect()  # while the rest arrives, since an offer needs most of the heap
            elif self._heard:
                return
            before, gps_bytes = gps_bytes, gps_waiting()
            if gps_bytes >= _GPS_BYTES or 0 < gps_bytes == before or ticks_diff(now, started) >= longest_ms:
                return
            if untidy and not (gps_bytes or self._heard):
                untidy = self._tidy(runner, now)
            if not keypad.key:
                sleep_ms(_POLL_MS)

    def _collect(self) -> None:
        self.keypad.watch(_sweep)
        self._littered, self._collected_ticks = False, ticks_ms()

    def _tidy(self, runner: "Runner", now: int) -> bool:
        """Do one thing that stops the processor, if this is a good time. Return whether more may be due."""
        since_ms = ticks_diff(now, self._collected_ticks)
        if self._littered or not 0 <= since_ms < _COLLECT_MS:
            if self.keypad.at_rest or not 0 <= since_ms < 2 * _COLLECT_MS:
                self._collect()
            return True
        if (
            not self.keypad.at_rest
            or 0 <= ticks_diff(now, self._used_ticks) < _AFTER_USE_MS
            or 0 <= ticks_diff(now, self._radio_ticks) < _AFTER_RADIO_MS
            or 0 <= (since_ms := ticks_diff(now, self._gps_ticks)) < _AFTER_GPS_MS
            or _BEFORE_GPS_MS < since_ms < _NO_GPS_MS
        ):
            return True
        runner.tidy()
        return self.flash.tidy()
