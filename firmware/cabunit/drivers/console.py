"""The USB console. No byte on it can interrupt the unit; only a whole line is acted on."""

import select
import sys

import micropython

from orderlink.compat import const

_LONGEST_LINE = const(2048)
_BYTES_A_POLL = const(256)


class Console:
    def __init__(self) -> None:
        micropython.kbd_intr(-1)
        self._poller = select.poll()
        self._poller.register(sys.stdin, select.POLLIN)
        self._line = bytearray()

    def read_line(self) -> bytes:
        """Return the next whole line, or nothing. Never wait."""
        for _ in range(_BYTES_A_POLL):
            if not self._poller.poll(0):
                break
            byte = sys.stdin.buffer.read(1)
            if byte == b"\n":
                line, self._line = bytes(self._line), bytearray()
                return line.strip()
            if len(self._line) < _LONGEST_LINE:
                self._line.extend(byte)
        return b""

    def hand_back(self) -> None:
        micropython.kbd_intr(3)
