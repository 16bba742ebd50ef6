"""Control with real units, and no simulator behind it."""

from collections.abc import Callable
from contextlib import suppress

from trainorder.console.office import Office, T
from trainorder.console.snapshot import Surroundings, clock_at, ports_in_words, unit_at
from trainorder.control.control import Control
from trainorder.errors import UserError
from trainorder.radio.capture import SENT, Merger
from trainorder.radio.keys import Keys
from trainorder.radio.monitor import Frame, Monitor
from trainorder.radio.service import Service


class RadioOffice(Office):
    def __init__(self, service: Service, keys: Keys) -> None:
        self._service, self._keys = service, keys
        self.network = self.control.network
        self._merger = Merger()
        self._monitor = Monitor(self._key_to_sniff, self.control.table)
        service.listeners.append(self._hear)

    def call(self, work: Callable[[], T]) -> T:
        return self._service.call(work)

    def utc_s(self) -> int:
        return self.control.utc_s()

    @property
    def control(self) -> Control:
        return self._service.station.control

    def frames(self) -> list[Frame]:
        return list(self._monitor.frames)

    def surroundings(self) -> Surroundings:
        service, stations = self._service, self._service.base_states()
        units = [
            unit_at(service.station, address, service.key_for(address) is not None, service.now_ms())
            for address in sorted({*self._keys.addresses(), *self.control.state.units})
        ]
        return Surroundings(clock_at(self.network, self.utc_s()), units, stations, ports_in_words(stations))

    def _hear(self, base: int, data: bytes) -> None:
        self._monitor.hear(data if base == SENT else self._merger.feed(base, data), self.utc_s())

    def _key_to_sniff(self, address: int) -> bytes | None:
        with suppress(UserError):
            return self._keys.unit_key(address)
        return None
