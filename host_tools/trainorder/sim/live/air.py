"""What the live railway's radio has beyond a simulated one: a real port, and a record of the latest frames."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from orderlink.framing import MAX_FRAME_BYTES
from orderlink.table import Table
from trainorder.radio.port import Port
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


class Aerial:
    """Control hears the port and the simulated channel as one stream, so the port gives only whole frames."""

    def __init__(self, port: Port) -> None:
        self.port = port
        self._part = b""

    def read(self, now_ms: int) -> bytes:
        whole, _, rest = (self._part + self.port.read(now_ms)).rpartition(b"\0")
        self._part = rest[: MAX_FRAME_BYTES + 1]
        return b"\0" + whole + b"\0" if whole else b""
