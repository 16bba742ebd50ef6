"""A station on a real port in real time, on a thread of its own."""

import signal
import threading
import time
from collections.abc import Callable
from typing import Self

from trainorder.control.control import Control
from trainorder.radio import roster
from trainorder.radio.keys import Keys
from trainorder.radio.port import Port
from trainorder.radio.station import Station

_POLL_S = 0.01


class Service:
    """Hold `lock` to use control. If the radio's thread fails, the main thread is stopped with its error."""

    def __init__(
        self, control: Control, keys: Keys, port: Port, air_bps: int, say: Callable[[str], None]
    ) -> None:
        self.lock = threading.Lock()
        self._keys = keys
        self._port = port
        self._station = Station(control, self._key_for, air_bps)
        self._station.listeners.append(say)
        self._started_s = time.monotonic()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._work, name="radio")
        self._error: Exception | None = None

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()
        if self._error:
            raise self._error

    def unit_rows(self) -> list[list[str]]:
        """Return the address, train and link of each registered unit."""
        rows = []
        for address in self._keys.addresses():
            link = roster.link_state(self._station, address, self._key_for(address) is not None)
            if link == "up":
                link += f", heard {roster.silence_s(self._station, address, self._now_ms())} s ago"
            rows.append([str(address), roster.works_for(self._station.control, address) or "-", link])
        return rows

    def _key_for(self, address: int) -> bytes | None:
        return roster.key_or_alarm(self._keys, self._station.control, address)

    def _now_ms(self) -> int:
        return int((time.monotonic() - self._started_s) * 1000)

    def _work(self) -> None:
        try:
            while not self._stop.wait(_POLL_S):
                heard = self._port.read(self._now_ms())
                with self.lock:
                    if heard:
                        self._station.receive(heard, self._now_ms())
                    frame = self._station.transmit(self._now_ms())
                if frame:
                    self._port.write(frame)
        except Exception as error:
            self._error = error
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
