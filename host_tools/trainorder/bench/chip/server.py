"""An emulated Pico in real time, with its USB console and its radio UART as serial ports."""

import os
import threading
import time
import tty
from contextlib import suppress
from itertools import count, takewhile
from typing import Protocol, Self

from trainorder.bench.chip.emulator import NS_PER_MS
from trainorder.bench.chip.rig import Rig

_BACKLOG_BYTES = 65_536  # of output that nobody reads


class Radios(Protocol):
    """Two that reach each other. End 0 is the host's, and end 1 the chip's."""

    def write(self, end: int, data: bytes, now_ms: int) -> None: ...
    def read(self, end: int, now_ms: int) -> bytes: ...


class _Line:
    def __init__(self) -> None:
        self._far, self._near = os.openpty()  # the near end stays open, so that clients may come and go
        tty.setraw(self._near)
        os.set_blocking(self._far, False)
        self.name = os.ttyname(self._near)

    def exchange(self, output: bytearray) -> bytes:
        """Pass on what of `output` there is room for, and return any input."""
        with suppress(BlockingIOError):
            del output[: os.write(self._far, output) if output else 0]
        del output[:-_BACKLOG_BYTES]
        try:
            return os.read(self._far, 4096)
        except BlockingIOError:
            return b""

    def close(self) -> None:
        os.close(self._far)
        os.close(self._near)


class Server:
    """Runs the rig on a thread, never ahead of the wall clock. Hold `lock` to touch the rig."""

    def __init__(self, rig: Rig, radios: Radios | None = None) -> None:
        self.rig = rig
        self.radios = radios  # between the radio port and the UART; with none, they are wired together
        self._heard = bytearray()
        self.lock = threading.Lock()
        self.usb, self.radio = _Line(), _Line()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._work, name="chip")

    def __enter__(self) -> Self:
        self.rig.emulator.reset()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()
        self.usb.close()
        self.radio.close()

    def _work(self) -> None:
        emulator = self.rig.emulator
        for now_ms in takewhile(lambda _: not self._stop.is_set(), count()):
            started_s = time.monotonic()
            with self.lock:
                emulator.usb_write(self.usb.exchange(emulator.usb_output))
                self._pass_radio(now_ms)
                emulator.run(NS_PER_MS)
            time.sleep(max(0, 0.001 - (time.monotonic() - started_s)))

    def _pass_radio(self, now_ms: int) -> None:
        uart, radios = self.rig.radio, self.radios
        if radios is None:
            uart.send(self.radio.exchange(uart.received))
            return
        radios.write(1, bytes(uart.received), now_ms)
        uart.received.clear()
        self._heard += radios.read(0, now_ms)
        radios.write(0, self.radio.exchange(self._heard), now_ms)
        uart.send(radios.read(1, now_ms))
