"""Control's base stations as ports. Each has a thread, so that one which hangs delays no other."""

import re
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Self

from trainorder.errors import UserError
from trainorder.radio.port import Port, device

MAX_PORTS = 16
_POLL_S = 0.005
_STALE_S = 0.5  # a frame that has waited so long for its port has missed its turn on the air
_CLOSE_S = 1
_BACKLOG = 1000


class PortThread:
    """Its queues are all that the two threads share."""

    def __init__(self, name: str, url: str, baud: int) -> None:
        self.name = name
        self.news: deque[str] = deque(maxlen=_BACKLOG)
        self.heard: deque[bytes] = deque(maxlen=_BACKLOG)
        self.port = Port(url, baud, self.news.append)
        self._unsent: deque[tuple[float, bytes]] = deque(maxlen=_BACKLOG)
        self._wake = threading.Event()
        self._stopping = False
        self.thread = threading.Thread(target=self._work, name=f"port {name}", daemon=True)

    @property
    def state(self) -> str:
        return "NOT AVAILABLE" if self.port.trouble else "open" if self.port.is_open else "opening"

    def send(self, frame: bytes) -> None:
        self._unsent.append((time.monotonic(), frame))
        self._wake.set()

    def stop(self) -> None:
        self._stopping = True

    def _work(self) -> None:
        with closing(self.port) as port:
            while not self._stopping:
                self._wake.wait(_POLL_S)
                self._wake.clear()
                if data := port.read(int(time.monotonic() * 1000)):
                    self.heard.append(data)
                while self._unsent:
                    given_s, frame = self._unsent.popleft()
                    if time.monotonic() - given_s < _STALE_S:
                        port.write(frame)


class Ports:
    """A port is given as `URL`, or as `NAME=URL`."""

    def __init__(self, ports: Sequence[str], baud: int, say: Callable[[str], None]) -> None:
        if len(ports) > MAX_PORTS:
            raise UserError(f"Control can have {MAX_PORTS} base stations at most.")
        self.each = [PortThread(*_named(port), baud) for port in ports]
        self.names = [base.name for base in self.each]
        for words in (
            [name.casefold() for name in self.names],
            [device(base.port.url) for base in self.each],
        ):
            if twice := next((word for word in words if words.count(word) > 1), ""):
                raise UserError(
                    f"{twice}: is given to --port twice. Each station needs its own name and port."
                )
        self._say = say

    def __enter__(self) -> Self:
        for base in self.each:
            base.thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        for base in self.each:
            base.stop()
        end_s = time.monotonic() + _CLOSE_S
        for base in self.each:
            base.thread.join(max(0, end_s - time.monotonic()))

    def poll(self, set_working: Callable[[int, bool], None]) -> list[tuple[int, bytes]]:
        """Pass on what has become of the ports, and return what each has heard. It never waits."""
        heard = []
        for index, base in enumerate(self.each):
            while base.news:
                self._say(base.news.popleft())
            if len(self.each) > 1:  # with one, there is no other to turn to
                set_working(index, not base.port.trouble)
            if data := b"".join(base.heard.popleft() for _ in range(len(base.heard))):
                heard.append((index, data))
        return heard


def _named(port: str) -> tuple[str, str]:
    named = re.fullmatch(r"([\w -]{1,20})=(.*)", port)
    name, url = (named[1], named[2]) if named else (port, port)
    if not url:
        raise UserError(
            f"--port {port!r} names no port. Give one such as /dev/ttyUSB0, or north=socket://HOST:PORT"
        )
    return name, url
