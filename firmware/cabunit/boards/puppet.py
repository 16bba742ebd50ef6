"""A board with no hardware: a host gives it each input and its time, and takes back what it did."""

from cabunit.runner import Runner
from cabunit.screens.screen import Screen
from cabunit.storage import Files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Puppet:
    def __init__(self, files: Files, ticks_ms: int, entropy: bytes) -> None:
        self.files = files
        self.brake_wired = False
        self._ticks_ms = ticks_ms
        self._entropy = entropy
        self._heard = self._gps = self._sent = b""
        self._key = ""
        self._shown: list[Any] | None = None
        self._buzzing = self._released = False
        self._runner = Runner(self)

    def exchange(
        self, ticks_ms: int, heard: bytes, key: str, gps: bytes = b"", brake_wired: bool = False
    ) -> "list[Any]":
        """Make one pass of the main loop.

        Return the bytes sent, the screen (None if unchanged, empty if dark), the buzzer, the
        milliseconds until the next pass is due, the number and the last of the faults, and whether the
        brake is released.
        """
        self._ticks_ms, self._heard, self._key, self._gps = ticks_ms, heard, key, gps
        self._sent, self._shown = b"", None
        self.brake_wired = brake_wired
        wait_ms = self._runner.step()
        self._runner.tidy()
        return self.outcome(wait_ms)

    def outcome(self, wait_ms: int) -> "list[Any]":
        runner = self._runner
        return [
            self._sent,
            self._shown,
            self._buzzing,
            wait_ms,
            runner.faults,
            runner.last_fault,
            self._released,
        ]

    def ticks_ms(self) -> int:
        return self._ticks_ms

    def entropy(self) -> bytes:
        return self._entropy

    def read_radio(self) -> bytes:
        return self._heard

    def write_radio(self, data: bytes) -> None:
        self._sent += data

    def tune_radio(self, baud: int) -> None:
        """It has no UART."""

    def read_gps(self) -> bytes:
        return self._gps

    def read_key(self) -> str:
        return self._key

    def forget_keys(self) -> None:
        """None is ever waiting."""

    def show(self, screen: Screen) -> None:
        self._shown = screen.pack()

    def blank(self) -> None:
        self._shown = []

    def buzz(self, on: bool) -> None:
        self._buzzing = on

    def release_brake(self, released: bool) -> None:
        self._released = released
