"""Control's radio on real ports in real time, on a thread of its own."""

import signal
import threading
import time
from collections.abc import Callable
from typing import Self

from orderlink.air import Timing
from trainorder.control.control import Control
from trainorder.radio import roster
from trainorder.radio.capture import SENT, Capture
from trainorder.radio.keys import Keys
from trainorder.radio.ports import Ports
from trainorder.radio.station import Station

_POLL_S = 0.005


class Service:
    """Hold `lock` to use control. If the radio's thread fails, the main thread is stopped with its error."""

    def __init__(
        self,
        control: Control,
        keys: Keys,
        ports: Ports,
        timing: int | Timing,
        say: Callable[[str], None],
        capture: Capture | None = None,
    ) -> None:
        self.lock = threading.Lock()
        self._keys = keys
        self._ports = ports
        self._capture = capture
        self._heard_ms: dict[str, int] = {}
        self._station = Station(control, self._key_for, timing, bases=ports.names)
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
                link += f", through {self._station.base_of(address)}" * (len(self._ports.each) > 1)
            rows.append([str(address), roster.works_for(self._station.control, address) or "-", link])
        return rows

    def base_rows(self) -> list[list[str]]:
        """Return the name of each base station, how its port stands, when it last heard, and its units."""
        rows = []
        for base in self._ports.each:
            state = roster.base_state(self._station, base.name, base.state, self._heard_ms, self._now_ms())
            heard = "never" if state.heard_s is None else f"{state.heard_s} s ago"
            rows.append([state.name, state.port, heard, ", ".join(map(str, state.units)) or "-"])
        return rows

    def _key_for(self, address: int) -> bytes | None:
        return roster.key_or_alarm(self._keys, self._station.control, address)

    def _now_ms(self) -> int:
        return int((time.monotonic() - self._started_s) * 1000)

    def _work(self) -> None:
        try:
            while not self._stop.wait(_POLL_S):
                with self.lock:
                    traffic = self._exchange()
                if self._capture:
                    for base, data in traffic:
                        self._capture.write(base, data)
        except Exception as error:
            self._error = error
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)

    def _exchange(self) -> list[tuple[int, bytes]]:
        """Return what each station heard, and what was sent."""
        station, ports = self._station, self._ports
        heard = ports.poll(lambda base, working: station.set_working(base, working, self._now_ms()))
        for base, data in heard:
            self._heard_ms[ports.names[base]] = self._now_ms()
            station.receive(data, self._now_ms(), base)
        base, frame = station.next_frame(self._now_ms())
        if not frame:
            return heard
        ports.each[base].send(frame)
        return [*heard, (SENT, frame)]
