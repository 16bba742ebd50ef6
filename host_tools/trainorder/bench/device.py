"""A unit as the bench sees it from outside, whatever it runs on."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

from cabunit import identity
from cabunit.screens.screen import Screen
from cabunit.storage import Files
from orderlink.air import NEVER_MS, Timing
from trainorder import __version__
from trainorder.bench import glass
from trainorder.errors import UserError

KEYS = "0123456789ABCD*#"
TICKS_PERIOD = 1 << 30
WRAP_AFTER_MS = 15_000  # every start is this long before the wrap of a board's clock
UART_FIFO_BYTES = 32
FULL_BYTES = 512  # littlefs keeps a file up to this size in its directory, and needs no free block for it


class NotFitted(Exception):
    """The target has no such part. The message says which."""


def files_in(folder: Path) -> dict[str, bytes]:
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


class Device(ABC):
    """Time is the bench's, in milliseconds."""

    runs_on = ""  # what executes the firmware, in words
    has_own_radio = False  # `run` speaks to a radio that reaches the unit's own, and the two take their time

    def __init__(self, files: Files) -> None:
        self.files = files
        self.screen: Screen | None = None  # None while it is dark
        self.buzzing = False
        self.beeps = 0
        self.brake: bool | None = None  # whether it is applied; None while no output is wired
        self.faults: list[str] = []
        self.powered = False
        self.busy = False  # a key is still on its way in
        self.ticks_ms = 0  # the unit's own clock
        self.lost_bytes = 0  # those that its radio UART had no room for
        self.due_ms = NEVER_MS  # when `run` must next be called, if there is no input before

    @abstractmethod
    def power_on(self, now_ms: int, entropy: bytes) -> None: ...

    @abstractmethod
    def run(self, now_ms: int, heard: bytes = b"", key: str = "", gps: bytes = b"") -> bytes:
        """Give the unit its time and any input, and return what it sends to its radio."""

    @abstractmethod
    def hear_while_writing(self, data: bytes) -> None:
        """Have these bytes arrive during the next write to flash, when interrupts are off."""

    @abstractmethod
    def fill_storage(self, full: bool) -> None:
        """With the power off, leave no room for a file over FULL_BYTES, or give the room back."""

    def firmware(self) -> str:
        """Return which firmware the unit runs, in words."""
        return f"Release {__version__}"

    def wire_brake(self) -> None:
        """Give the unit a brake output, as a wiring file that names a pin does."""
        self.brake = True

    def hang(self) -> None:
        """Make the main loop stick the next time that it draws."""
        raise NotFitted("a process has no watchdog")

    def provision(
        self,
        address: int,
        key: bytes,
        timing: int | Timing,
        table: tuple[bytes, bytes],
        role: int = identity.CAB,
    ) -> None:
        identity.provision(self.files, address, role, key, timing, table)

    def stored(self) -> dict[str, bytes]:
        """Return every file that provisioning and the firmware have written, by name."""
        raise UserError("A board's flash cannot be copied from here. Use --target sim, virtual or chip.")

    def damage_storage(self) -> None:
        """Spoil the stored orders, as failing flash would."""
        data = self.files.read("a/book")
        self.files.write("a/book", data[:-1] + bytes([data[-1] ^ 1]))

    def pixels(self) -> bytes:
        return glass.pixels(self.screen)

    def power_off(self) -> None:
        self.powered = self.buzzing = self.busy = False
        if self.brake is not None:
            self.brake = True
        self.screen = None
        self.due_ms = NEVER_MS

    def close(self) -> None:
        self.power_off()


class PuppetDevice(Device):
    """A unit that runs in step with the bench's clock, through `cabunit.boards.puppet`."""

    def __init__(self, files: Files) -> None:
        super().__init__(files)
        self._started_ms = 0
        self._faults_since_start = 0
        self._in_fifo = b""

    @abstractmethod
    def _start(self, entropy: bytes) -> None: ...

    @abstractmethod
    def _exchange(self, heard: bytes, key: str, gps: bytes) -> list[Any]: ...

    def power_on(self, now_ms: int, entropy: bytes) -> None:
        self._started_ms = self.due_ms = now_ms
        self._faults_since_start = 0
        self.ticks_ms = TICKS_PERIOD - WRAP_AFTER_MS
        self._start(entropy)
        self.powered = True

    def run(self, now_ms: int, heard: bytes = b"", key: str = "", gps: bytes = b"") -> bytes:
        if not self.powered:
            return b""
        self.ticks_ms = (now_ms - self._started_ms - WRAP_AFTER_MS) % TICKS_PERIOD
        heard, self._in_fifo = self._in_fifo + heard, b""
        sent, shown, buzzing, wait_ms, faults, last_fault, *more = self._exchange(heard, key, gps)
        if self.brake is not None:
            self.brake = more != [True]  # released firmware never says that it is released
        if shown is not None:
            self.screen = Screen(*shown) if shown else None
        self.beeps += buzzing and not self.buzzing
        self.buzzing = buzzing
        self.faults += [last_fault] * (faults - self._faults_since_start)
        self._faults_since_start = faults
        self.due_ms = now_ms + wait_ms
        return bytes(sent)

    def wire_brake(self) -> None:
        super().wire_brake()
        if self.powered:
            self.due_ms = 0

    def hear_while_writing(self, data: bytes) -> None:
        """A puppet has no UART, so it is given what a FIFO would have kept."""
        self._in_fifo = data[:UART_FIFO_BYTES]
        self.lost_bytes += len(data) - len(self._in_fifo)
