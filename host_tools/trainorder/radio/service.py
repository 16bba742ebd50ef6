"""Control's radio on real ports in real time, on a thread of its own."""

import signal
import threading
import time
from collections.abc import Callable
from typing import Self, TypeVar

from orderlink.air import Timing
from trainorder.control.control import Control
from trainorder.errors import UserError
from trainorder.radio import roster
from trainorder.radio.capture import SENT, Capture
from trainorder.radio.keys import Keys
from trainorder.radio.ports import Ports
from trainorder.radio.station import Station
from trainorder.storage.eventlog import JournalError

T = TypeVar("T")
_POLL_S = 0.005


class Service:
    """Use control through `call`. If the radio or the journal fails, the main thread is stopped with its error."""

    def __init__(
        self,
        control: Control,
        keys: Keys,
        ports: Ports,
        timing: int | Timing,
        say: Callable[[str], None],
        capture: Capture | None = None,
    ) -> None:
        self.listeners: list[
            Callable[[int, bytes], None]
        ] = []  # told what each station hears, and what is sent
        self._lock, self._next = threading.Lock(), threading.Lock()
        self._keys = keys
        self._ports = ports
        self._capture = capture
        self._heard_ms: dict[str, int] = {}
        self.station = Station(control, self.key_for, timing, bases=ports.names)
        self.station.listeners.append(say)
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
        with self._lock:  # the last call ends before the journal is closed
            pass
        if self._error:
            raise self._error

    def call(self, work: Callable[[], T]) -> T:
        """Do something while no other thread uses control."""
        with (
            self._next
        ):  # whoever waits goes next, so a caller that comes straight back cannot starve the radio
            self._lock.acquire()
        try:
            if self._stop.is_set():
                raise UserError("Control is stopping.")
            return work()
        except JournalError as error:
            self._fail(error)
            raise
        finally:
            self._lock.release()

    def base_states(self) -> list[roster.BaseState]:
        return [
            roster.base_state(self.station, base.name, base.state, self._heard_ms, self.now_ms())
            for base in self._ports.each
        ]

    def unit_rows(self) -> list[list[str]]:
        """Return the address, train and link of each registered unit."""
        rows = []
        for address in self._keys.addresses():
            link = roster.link_state(self.station, address, self.key_for(address) is not None)
            if link == "up":
                link += f", heard {roster.silence_s(self.station, address, self.now_ms())} s ago"
                link += f", through {self.station.base_of(address)}" * (len(self._ports.each) > 1)
            rows.append([str(address), roster.works_for(self.station.control, address) or "-", link])
        return rows

    def base_rows(self) -> list[list[str]]:
        """Return the name of each base station, how its port stands, when it last heard, and its units."""
        rows = []
        for state in self.base_states():
            heard = "never" if state.heard_s is None else f"{state.heard_s} s ago"
            rows.append([state.name, state.port, heard, ", ".join(map(str, state.units)) or "-"])
        return rows

    def key_for(self, address: int) -> bytes | None:
        return roster.key_or_alarm(self._keys, self.station.control, address)

    def now_ms(self) -> int:
        return int((time.monotonic() - self._started_s) * 1000)

    def _work(self) -> None:
        try:
            while not self._stop.wait(_POLL_S):
                traffic = self.call(self._exchange)
                if self._capture:
                    for base, data in traffic:
                        self._capture.write(base, data)
        except Exception as error:
            self._fail(error)

    def _fail(self, error: Exception) -> None:
        if self._stop.is_set():
            return
        self._stop.set()
        self._error = error
        if threading.current_thread() is not threading.main_thread():
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)

    def _exchange(self) -> list[tuple[int, bytes]]:
        """Return what each station heard, and what was sent."""
        station, ports = self.station, self._ports
        heard = ports.poll(lambda base, working: station.set_working(base, working, self.now_ms()))
        for base, data in heard:
            self._heard_ms[ports.names[base]] = self.now_ms()
            station.receive(data, self.now_ms(), base)
        base, frame = station.next_frame(self.now_ms())
        if frame:
            ports.each[base].send(frame)
        traffic = [*heard, (SENT, frame)] if frame else heard
        for each in traffic:
            for listener in self.listeners:
                listener(*each)
        return traffic
