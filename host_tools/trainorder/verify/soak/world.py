"""A world in which things fail, and come back by themselves."""

import heapq
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import count

from trainorder.bench.inprocess import SimDevice
from trainorder.control.control import Control
from trainorder.core.journal import Event
from trainorder.core.records import Change
from trainorder.network.model import Network
from trainorder.radio.profile import Profile
from trainorder.sim.railway.coverage import BaseStation, Health
from trainorder.sim.railway.world import World
from trainorder.verify.soak.radio import FaultyChannel
from trainorder.verify.soak.storage import Crash, FragileDevice, FragileJournal, Writes

RESTART_MS = 5000
_STANDING_FIX_MS = 2900  # fixes are most of a day's cost, and a unit drops one that is 3 s old


class FaultyWorld(World):
    def __init__(
        self, network: Network, radio: Profile, seed: int, stations: Sequence[BaseStation] = ()
    ) -> None:
        self.faults = Counter[str]()
        self.skew_s = 0  # of control's clock
        self.units: dict[str, FragileDevice] = {}
        self.points: list[tuple[str, int]] = []  # each message and write in turn, with its own count
        self.journal_writes = Writes(self.count, "control", self.points)
        self.on_write: list[Callable[[Event, list[Change]], None]] = []
        self.on_step: list[Callable[[], None]] = []
        self._timers: list[tuple[int, int, Callable[[], object]]] = []
        self._turn = count()
        super().__init__(network, SimDevice, radio, 0, seed, stations=stations)
        self.listeners.clear()

    def count(self, fault: str) -> None:
        self.faults[fault] += 1

    def later(self, delay_ms: int, deed: Callable[[], object]) -> None:
        heapq.heappush(self._timers, (self.now_ms + delay_ms, next(self._turn), deed))

    def utc_s(self) -> int:
        return super().utc_s() + self.skew_s

    def fit(self, name: str, role: str) -> None:
        self.units[name] = FragileDevice(Writes(self.count, name, self.points))
        self.add_unit(name, self.units[name], role)
        self.receivers[name].standing_ms = _STANDING_FIX_MS

    def fit_copy(self, original: str) -> str:
        """Switch on a unit whose flash is a copy of another's, and return its name."""
        name, address = f"copy of {original}", self.addresses[original]
        self.units[name] = unit = FragileDevice(Writes(self.count, name, []))
        unit.flash.contents = dict(self.units[original].flash.contents)
        self._fit(name, unit, address, self.keys[address])
        self.power_on(name)
        return name

    def take_away(self, name: str) -> None:
        self.units[name].close()
        for table in (self.units, self.devices, self.addresses, self.trains, self.receivers):
            del table[name]

    def power_on(self, name: str) -> None:
        """Nobody waits for it."""
        unit = self.units[name]
        if not unit.powered:
            unit.crashed = False
            unit.power_on(self.now_ms, self.rng.randbytes(16))

    def power_off(self, name: str, for_ms: int) -> None:
        self.units[name].power_off()
        self.later(for_ms, lambda: self.power_on(name))

    def start_control(self) -> None:
        if self.station:
            return
        journal = FragileJournal(self.journal_path, self.journal_writes)
        journal.listeners = self.on_write
        try:
            control = Control(self.network, journal, self.secret, self.utc_s, self.rng.randbytes)
        except Crash:
            journal.close()
            self.later(RESTART_MS, self.start_control)
            return
        self._connect(control, self.keys.get)

    def set_health(self, name: str, health: Health) -> None:
        try:
            super().set_health(name, health)
        except Crash:  # as the alarm was written
            self.crash_control()

    def crash_control(self, for_ms: int = RESTART_MS) -> None:
        self.stop_control()
        self.later(for_ms, self.start_control)

    def _new_channel(self, loss: float) -> FaultyChannel:
        self.radio = FaultyChannel(self.profile, self.rng, self.count, self.points)
        return self.radio

    def _reach(self, due_ms: int) -> int:
        return min(due_ms, self._timers[0][0]) if self._timers else due_ms

    def _step(self) -> None:
        try:
            super()._step()
        except Crash:
            self.crash_control()
        self.settle()
        while self._timers and self._timers[0][0] <= self.now_ms:
            heapq.heappop(self._timers)[2]()
            self.settle()

    def settle(self) -> None:
        """Let the watchers see what has happened, and only then darken a unit that has lost its power."""
        for watch in self.on_step:
            watch()
        for name, unit in self.units.items():
            if unit.crashed and unit.powered:
                self.power_off(name, RESTART_MS)
