"""A world that keeps pace with the wall clock, outlives its process, and shares control with real units.

One thread owns it, and calls `run`. Any other hands work in with `call` or `begin`.
"""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Protocol, TypeVar

from trainorder.bench.device import Device
from trainorder.bench.inprocess import SimDevice
from trainorder.bench.provision import identity_of
from trainorder.bench.virtual import VirtualDevice
from trainorder.control.control import Control
from trainorder.core.journal import Journal
from trainorder.errors import UserError
from trainorder.network.compile import fingerprint, track_table, unit_table
from trainorder.network.model import Network
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.radio import roster
from trainorder.radio.capture import Capture, Merger
from trainorder.radio.keys import Keys
from trainorder.radio.monitor import Monitor
from trainorder.radio.ports import Ports
from trainorder.radio.profile import Profile, wire
from trainorder.radio.station import Station
from trainorder.sim.live import depot
from trainorder.sim.live.errands import Errands
from trainorder.sim.live.pace import Pace, Rate
from trainorder.sim.railway.coverage import BaseStation
from trainorder.sim.railway.world import World
from trainorder.storage.eventlog import JournalError

T = TypeVar("T")
_FIRST_ADDRESS = 901  # provisioning counts up from 1
_PORT_POLL_MS = 10
_VIRTUAL = "the virtual units' radio"
_SAVE_S = 2
_MOST_AHEAD_S = 60
_RUN_INSTEAD = "Play this step from a file with: trainorder run"


@dataclass(frozen=True)
class Site:
    network: Network
    journal: Path
    keys: Keys
    target: str = "virtual"
    radio: Profile = field(default_factory=wire)
    loss: float = 0
    ports: Ports | None = None  # the radios of real units
    start_utc_s: int | None = None  # of a new journal; by default, now
    stations: Sequence[BaseStation] = ()  # simulated ones
    capture: Capture | None = None


class Task(Protocol):
    """Something that goes on by itself, on the railway's clock."""

    @property
    def due_utc_s(self) -> int: ...
    def step(self) -> None: ...


class _Stopped(BaseException):
    pass


class LiveWorld(World):
    def __init__(self, site: Site) -> None:
        self.site = site
        self.depot = depot.Depot(site.journal)
        self.pace = Pace(locked=site.ports is not None)
        self.monitor = Monitor(self._key_to_sniff, unit_table(site.network))
        self.roles: dict[str, str] = {}
        self.task: Task | None = None
        self.wants_haste: Callable[[], bool] = lambda: False  # asked while the clock is `auto`
        self.hurry = False  # nobody wants to watch what is being done
        self._merger = Merger()
        self._calls, self._jobs = Errands(), Errands()
        self._running = self._in_call = False
        self._saved_s = 0.0
        self._fingerprint = fingerprint(site.network)
        with closing(Journal(site.journal)) as journal:
            last_utc_s = journal.last_utc_s()
        saved = self._load(last_utc_s)
        self.is_new = not last_utc_s
        self.is_resumed = saved is not None
        super().__init__(
            site.network,
            SimDevice,
            site.radio,
            site.loss,
            None,
            self._start_s(saved, last_utc_s),
            site.stations,
        )
        self.capture = site.capture
        self.listeners.clear()  # the journal has the events, and a list of them would only grow
        if saved and not self.pace.locked:
            self.pace.set(saved.rate)
        self.first_utc_s = saved.first_utc_s if saved else self.start_utc_s
        with ExitStack() as undo:
            undo.push(self)
            for unit in saved.units if saved else ():
                self._restore(unit, 1000 * (self.start_utc_s - saved.start_utc_s) if saved else 0)
            self.save()
            undo.pop_all()

    def call(self, work: Callable[[], T]) -> "Future[T]":
        """Do something between two steps, or two units' turns. No time passes in it, whatever it waits for."""
        return self._calls.add(work)

    def begin(self, job: Callable[[], T]) -> "Future[T]":
        """Do something that takes railway time, once any earlier job is over. Calls are served meanwhile."""
        return self._jobs.add(job)

    def run(self) -> None:
        self._running = True
        try:
            with suppress(_Stopped):
                while True:
                    if self.wait_until(self._jobs.waiting, 60_000):
                        self._jobs.run_one()
                        self.save()
        finally:
            self._running = False
            self._calls.close()
            self._jobs.close()

    def stop(self) -> None:
        def stop() -> None:
            raise _Stopped

        self.call(stop)

    def utc_s(self) -> int:
        return int(time.time()) if self.pace.locked else super().utc_s()

    def key_for(self, address: int) -> bytes | None:
        return self.keys.get(address) or roster.key_or_alarm(self.site.keys, self.control, address)

    def start_control(self) -> None:
        self.stop_control()
        with ExitStack() as undo:
            journal = undo.enter_context(closing(Journal(self.site.journal)))
            control = Control(self.network, journal, self.site.keys.workstation_secret(), self.utc_s)
            undo.pop_all()
        self._connect(control, self.key_for)

    def add_unit(self, name: str, device: Device | None = None, role: str = "cab") -> Device:
        self.roles[name] = role
        return super().add_unit(name, device or self._device(name), role)

    def copy_unit(self, name: str, original: str) -> Device:
        raise UserError(f"The console keeps its units, and takes no copy of one. {_RUN_INSTEAD}")

    def save_journal(self) -> None:
        raise UserError(f"The console's journal is a real one, and is never put back. {_RUN_INSTEAD}")

    def wait_until(self, condition: Callable[[], object], patience_ms: int) -> bool:
        return super().wait_until(condition, 0 if self._in_call else patience_ms)

    def set_rate(self, rate: Rate) -> None:
        self.pace.set(rate)
        self.save()

    def rate(self) -> int:
        return self.pace.rate(self.wants_haste, self.hurry)

    def base_states(self) -> list[roster.BaseState]:
        """Return what control knows of its base stations. It cannot tell a silent one from one with nothing to hear."""
        assert self.station
        ports = {
            name: "NOT AVAILABLE" if health == "down" else "open" for name, health in self.health.items()
        }
        ports |= {base.name: base.state for base in self.site.ports.each} if self.site.ports else {}
        return [roster.base_state(self.station, *each, self.heard_ms, self.now_ms) for each in ports.items()]

    def save(self) -> None:
        units = [
            depot.SavedUnit(
                name,
                self.roles[name],
                self.addresses[name],
                device.powered,
                name not in self.channel.cut,
                self.receivers[name].mode,
                self.receivers[name].error_m,
                self.trains[name].length_m,
                self.trains[name].lie,
                name in self.automatic,
            )
            for name, device in self.devices.items()
        ]
        self._saved_s = time.monotonic()
        self.depot.write(
            depot.FILE,
            depot.Saved(
                depot.FORMAT,
                self._fingerprint,
                self.first_utc_s,
                self.start_utc_s,
                self.now_ms,
                units,
                self.pace.setting,
            ),
        )

    def _load(self, last_utc_s: int) -> depot.Saved | None:
        saved = self.depot.read(depot.FILE, depot.Saved)
        if saved and not last_utc_s:
            raise UserError(f"{self.depot.folder}: belongs with a journal that has gone. Remove it too.")
        if saved and saved.units and saved.network != self._fingerprint:
            raise UserError(
                f"{self.depot.folder}: its units are for a different network. Give that one with --network, or "
                "name a new --journal."
            )
        return saved

    def _start_s(self, saved: depot.Saved | None, last_utc_s: int) -> int:
        """A railway that is only simulated stands still while the console is stopped."""
        wall_s = int(time.time())
        reached_s = max(last_utc_s, saved.start_utc_s + saved.now_ms // 1000 if saved else 0)
        if not self.pace.locked:
            return reached_s + 1 if saved else max(reached_s, self.site.start_utc_s or wall_s)
        if saved and reached_s > wall_s + _MOST_AHEAD_S:
            raise UserError(
                f"{self.site.journal}: its clock has run {(reached_s - wall_s) // 60} min ahead, and real units "
                "keep real time. Name a new --journal."
            )
        return wall_s

    def _device(self, name: str) -> Device:
        return (SimDevice if self.site.target == "sim" else VirtualDevice)(self.depot.flash(name))

    def _restore(self, unit: depot.SavedUnit, shift_ms: int) -> None:
        name, device = unit.name, self._device(unit.name)
        identity = identity_of(device.files)
        self._fit(name, device, unit.address, identity.key if identity else b"")
        if unit.address in self.site.keys.addresses():
            raise UserError(
                f"{self.site.keys.folder}: registers unit {unit.address}, which is virtual unit {name} in "
                f"{self.depot.folder}. Name a new --journal."
            )
        if identity and identity.timing != self.profile.timing:  # the console was last run with another radio
            device.provision(
                identity.address, identity.key, self.profile.link, track_table(self.network), identity.role
            )
        self.roles[name], self.trains[name].length_m = unit.role, unit.length_m
        self.receivers[name].mode, self.receivers[name].error_m = unit.gps, unit.gps_error_m
        if lie := unit.lie_after(shift_ms):
            try:
                self.trains[name].restore(lie)
            except ValueError as error:
                raise self.depot.damaged(depot.FILE, error) from None
        if unit.automatic:
            self.automatic.add(name)
        if not unit.linked:
            self.channel.cut.add(name)
        if unit.powered:
            device.power_on(self.now_ms, self.rng.randbytes(16))

    def _free_address(self) -> int:
        taken = {*self.keys, *self.site.keys.addresses(), *self.control.state.units}
        return next(address for address in count(_FIRST_ADDRESS) if address not in taken)

    def _key_to_sniff(self, address: int) -> bytes | None:
        with suppress(UserError):
            return self.keys.get(address) or self.site.keys.unit_key(address)
        return None

    def _reach(self, due_ms: int) -> int:
        if self.task:
            due_ms = min(due_ms, self.now_ms + 1000 * max(0, self.task.due_utc_s - self.utc_s()))
        if self.site.ports:
            due_ms = min(due_ms, self.now_ms + _PORT_POLL_MS)
        if not self._running and not self.site.ports:
            return due_ms
        while not (rate := self.rate()):
            self.pace.allowed_ms(self.now_ms, 0)
            if self._calls.waiting(0.1):
                self._serve()
            if self._jobs.waiting():
                return self.now_ms
            due_ms = self.now_ms  # a call may have made something due
        early_ms = due_ms - self.pace.allowed_ms(self.now_ms, rate)
        if early_ms > 0:
            self._calls.waiting(min(0.1, early_ms / 1000 / rate))
        return min(due_ms, int(self.pace.allowed_ms(self.now_ms, rate)))

    def _step(self) -> None:
        if self.site.ports and self.station:
            self._listen(self.site.ports, self.station)
        try:
            super()._step()
        except JournalError:
            raise
        except UserError as error:  # a unit's process has died, and the unit is now off
            self.control.raise_alarm(Subject(Trouble.OTHER), "UNIT", str(error).splitlines()[0])
        if self.task and self.task.due_utc_s <= self.utc_s():
            self.task.step()
        self._pass_on()
        if self._calls.waiting():
            self._serve()
        if self._running and time.monotonic() - self._saved_s > _SAVE_S:
            self.save()

    def _between_units(self) -> None:
        """A step of 50 units is too long for a click to wait. Real radios must not wait for many calls, though."""
        if not self.site.ports and self._calls.waiting():
            self._serve()

    def _pass_on(self) -> None:
        history = self.channel.history
        self.channel.history = [each for each in history if each.end_ms > self.now_ms]
        for each in history:
            if each.end_ms <= self.now_ms:
                self.monitor.hear(each.data, self.utc_s(), each.collided)

    def _transmit(self, base: int, frame: bytes) -> None:
        if base and self.site.ports:
            self.site.ports.each[base - 1].send(frame)
            self.monitor.hear(frame, self.utc_s())
        else:
            super()._transmit(base, frame)

    def _base_names(self) -> list[str]:
        """Virtual units have a base station of their own, which comes first, and take no real radio's air."""
        return [_VIRTUAL, *self.site.ports.names] if self.site.ports else super()._base_names()

    def _listen(self, ports: Ports, station: Station) -> None:
        for port, data in ports.poll(
            lambda port, working: station.set_working(port + 1, working, self.now_ms)
        ):
            self.monitor.hear(self._merger.feed(port, data), self.utc_s())
            self._receive(station, port + 1, data)

    def _serve(self) -> None:
        self._in_call = True
        try:
            self._calls.run_one()
        finally:
            self._in_call = False
