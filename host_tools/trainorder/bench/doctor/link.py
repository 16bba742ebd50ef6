"""The doctor's `Bench`, on a board that is stopped at its REPL. It needs no firmware, and writes nothing to flash."""

import re
from typing import Any

from trainorder.bench import interpreter
from trainorder.bench.doctor.parties import Block, Contact
from trainorder.bench.maintenance import Stopped
from trainorder.bench.wiring import DisplayPins, Serial, Spi

_SOURCES = ("drivers/tft.py", "boards/examination.py")


class Link:
    def __init__(self, board: Stopped) -> None:
        self._board = board
        for name in _SOURCES:
            source = (interpreter.packages()[1] / name).read_text()
            board.execute(re.sub(r"(?m)^from (cabunit|orderlink)\..*", "", source))

    def show(self, modes: tuple[int, bool], spi: Spi, pins: DisplayPins, blocks: list[Block]) -> None:
        self._call("show", modes, tuple(spi), tuple(pins), blocks)

    def await_contacts(self, pins: list[int], closed: bool, wait_ms: int) -> list[Contact]:
        return list(self._call("await_contacts", pins, closed, wait_ms))

    def drive(self, pin: int, level: int, tone_hz: int) -> None:
        self._call("drive", pin, level, tone_hz)

    def watch(self, pins: list[int]) -> None:
        self._call("watch", pins)

    def watched(self, wait_ms: int) -> tuple[list[int], list[int]]:
        stirred, high = self._call("watched", wait_ms)
        return stirred, high

    def open_port(self, port: Serial) -> None:
        self._call("open_port", *port)

    def hear(self, wait_ms: int) -> bytes:
        return bytes(self._call("hear", wait_ms))

    def say(self, data: bytes) -> None:
        self._call("say", data)

    def _call(self, function: str, *arguments: object) -> Any:
        return self._board.evaluate(f"{function}(*{arguments!r})")
