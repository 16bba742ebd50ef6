"""The latest frames on the air, in words."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from orderlink.table import Table
from trainorder.radio.sniffer import Sniffer

_FRAMES_KEPT = 200


@dataclass(frozen=True)
class Frame:
    number: int
    utc_s: int
    text: str  # with no code in it


class Monitor:
    def __init__(self, key_for: Callable[[int], bytes | None], table: Table) -> None:
        self.frames: deque[Frame] = deque(maxlen=_FRAMES_KEPT)
        self._sniffer = Sniffer(key_for, table)

    def hear(self, data: bytes, utc_s: int, collided: bool = False) -> None:
        for text in self._sniffer.feed(data):
            number = self.frames[-1].number + 1 if self.frames else 1
            self.frames.append(Frame(number, utc_s, text + "  COLLIDED" * collided))
