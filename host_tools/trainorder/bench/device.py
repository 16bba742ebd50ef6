"""A unit as the bench sees it from outside, whatever it runs on."""

from abc import ABC, abstractmethod
from typing import Any

from cabunit import identity
from cabunit.screens.screen import Screen
from cabunit.storage import Files
from orderlink.air import NEVER_MS

KEYS = "0123456789ABCD*#"

_TICKS_PERIOD = 1 << 30
_FIRST_TICK = _TICKS_PERIOD - 15_000  # so that every run crosses the wrap of a board's clock


class Device(ABC):
    """Time is the bench's, in milliseconds."""

    runs_on = ""  # what executes the firmware, in words

    def __init__(self) -> None:
        self.screen: Screen | None = None  # None while it is dark
        self.buzzing = False
        self.beeps = 0
        self.faults: list[str] = []
        self.powered = False
        self.due_ms = NEVER_MS  # when `run` must next be called, if there is no input before

    @abstractmethod
    def provision(self, address: int, key: bytes, air_bps: int, table: bytes) -> None: ...

    @abstractmethod
    def power_on(self, now_ms: int, entropy: bytes) -> None: ...

    @abstractmethod
    def run(self, now_ms: int, heard: bytes = b"", key: str = "") -> bytes:
        """Give the unit its time and any input, and return what it sends to its radio."""

    @abstractmethod
    def damage_storage(self) -> None:
        """Spoil the stored orders, as failing flash would."""

    def power_off(self) -> None:
        self.powered = self.buzzing = False
        self.screen = None
        self.due_ms = NEVER_MS

    def close(self) -> None:
        self.power_off()

    def _set_buzzer(self, on: bool) -> None:
        self.beeps += on and not self.buzzing
        self.buzzing = on


class PuppetDevice(Device):
    """A unit that runs in step with the bench's clock, through `cabunit.boards.puppet`."""

    def __init__(self, files: Files) -> None:
        super().__init__()
        self.files = files
        self._started_ms = 0
        self._faults_since_start = 0

    @abstractmethod
    def _start(self, ticks_ms: int, entropy: bytes) -> None: ...

    @abstractmethod
    def _exchange(self, ticks_ms: int, heard: bytes, key: str) -> list[Any]: ...

    def provision(self, address: int, key: bytes, air_bps: int, table: bytes) -> None:
        identity.provision(self.files, address, key, air_bps, table)

    def power_on(self, now_ms: int, entropy: bytes) -> None:
        self._started_ms = self.due_ms = now_ms
        self._faults_since_start = 0
        self._start(_FIRST_TICK, entropy)
        self.powered = True

    def run(self, now_ms: int, heard: bytes = b"", key: str = "") -> bytes:
        if not self.powered:
            return b""
        ticks_ms = (_FIRST_TICK + now_ms - self._started_ms) % _TICKS_PERIOD
        sent, shown, buzzing, wait_ms, faults, last_fault = self._exchange(ticks_ms, heard, key)
        if shown is not None:
            self.screen = Screen(*shown) if shown else None
        self._set_buzzer(buzzing)
        self.faults += [last_fault] * (faults - self._faults_since_start)
        self._faults_since_start = faults
        self.due_ms = now_ms + wait_ms
        return bytes(sent)

    def damage_storage(self) -> None:
        data = self.files.read("a/book")
        self.files.write("a/book", data[:-1] + bytes([data[-1] ^ 1]))
