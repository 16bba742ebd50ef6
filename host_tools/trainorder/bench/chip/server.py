"""An emulated Pico in real time, with its USB console and its radio UART as serial ports."""

import os
import threading
import time
import tty
from contextlib import suppress
from typing import Self

from trainorder.bench.chip.emulator import NS_PER_MS
from trainorder.bench.chip.rig import Rig

_BACKLOG_BYTES = 65_536  # of output that nobody reads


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

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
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
        emulator, radio = self.rig.emulator, self.rig.radio
        while not self._stop.is_set():
            started_s = time.monotonic()
            with self.lock:
                emulator.usb_write(self.usb.exchange(emulator.usb_output))
                radio.send(self.radio.exchange(radio.received))
                emulator.run(NS_PER_MS)
            time.sleep(max(0, 0.001 - (time.monotonic() - started_s)))
