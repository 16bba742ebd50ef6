"""Who and what the doctor deals with, and what it concludes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

from trainorder.bench.displays import Setup
from trainorder.bench.wiring import DisplayPins, Serial, Spi

Block = tuple[int, int, int, int, int]  # left, top, width, height, RGB565
Contact = tuple[int, int]  # two pins, the lower first


class Bench(Protocol):
    """The functions of `cabunit.boards.examination`. All waiting is done by the board's own clock."""

    def show(self, modes: tuple[int, bool], spi: Spi, pins: DisplayPins, blocks: list[Block]) -> None: ...
    def await_contacts(self, pins: list[int], closed: bool, wait_ms: int) -> list[Contact]: ...
    def drive(self, pin: int, level: int, tone_hz: int) -> None: ...
    def watch(self, pins: list[int]) -> None: ...
    def watched(self, wait_ms: int) -> tuple[list[int], list[int]]: ...
    def open_port(self, port: Serial) -> None: ...
    def hear(self, wait_ms: int) -> bytes: ...
    def say(self, data: bytes) -> None: ...


class Person(Protocol):
    def tell(self, text: str) -> None: ...

    def choose(self, question: str, answers: Sequence[str]) -> str:
        """Return one of the answers."""


class FarRadio(Protocol):
    """A second radio, on this computer. Reading it never waits."""

    @property
    def baudrate(self) -> int: ...
    def read(self, size: int, /) -> bytes: ...
    def write(self, data: bytes, /) -> object: ...


@dataclass
class Verdict:
    faults: list[str] = field(default_factory=list)  # each names a symptom, and what to try
    display: Setup | None = None  # the settings that gave a true picture
    note: str = ""
    is_complete: bool = True  # the part was tried in full


def agrees(person: Person, question: str) -> bool:
    return person.choose(question, ("yes", "no")) == "yes"


def swapped(port: Serial) -> str:
    tx, rx = gp(port.tx), gp(port.rx)
    return f"TX and RX are swapped: it speaks on {tx}. Its TX goes to {rx}, and its RX to {tx}."


def gp(*pins: int) -> str:
    *others, last = (f"GP{pin}" for pin in pins)
    return f"{', '.join(others)} and {last}" if others else last
