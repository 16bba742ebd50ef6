"""A station on a real port in real time, on a thread of its own."""

import signal
import threading
import time
from collections.abc import Callable
from typing import Self

from trainorder.control.control import Control
from trainorder.errors import UserError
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
            unit, peer = (
                self._station.control.state.units.get(address),
                self._station.peers.get(address),
            )
            link = f"another {peer.mismatch}" if peer and peer.mismatch else "NO LINK"
            if self._key_for(address) is None:
                link = "no key"
            elif peer and peer.session:
                link = f"up, heard {(self._now_ms() - peer.session.heard_ms) // 1000} s ago"
            works = f"TOA {unit.toa}" if unit and unit.toa else unit and unit.train
            rows.append([str(address), works or "-", link])
        return rows

    def _key_for(self, address: int) -> bytes | None:
        try:
            return self._keys.unit_key(address)
        except UserError as error:  # one bad key file must not stop the railway
            self._station.control.raise_alarm(f"key unit {address}", "LINK", str(error))
            return None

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
