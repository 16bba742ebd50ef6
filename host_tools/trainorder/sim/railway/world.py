"""Control, a channel and some units on one virtual clock. The same seed gives the same run."""

import random
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Protocol, Self

from orderlink.air import NEVER_MS
from orderlink.handshake import KEY_BYTES
from trainorder.bench.device import Device
from trainorder.bench.provision import ROLES, identity_of
from trainorder.control.control import Control
from trainorder.control.secret import SECRET_BYTES
from trainorder.core.journal import Event, Journal
from trainorder.errors import UserError
from trainorder.network.compile import track_table
from trainorder.network.model import Network
from trainorder.radio.capture import SENT, Capture
from trainorder.radio.profile import Profile, wire
from trainorder.radio.station import Station
from trainorder.sim.railway.backup import Backup
from trainorder.sim.railway.channel import Channel
from trainorder.sim.railway.coverage import BaseStation, Coverage, Health
from trainorder.sim.railway.gps import Receiver
from trainorder.sim.railway.train import Spot, Train

CONTROL = "control"
START_UTC_S = 1_772_398_800  # 2026-03-02 08:00 in Sydney
KEY_MS = 150  # from one key to the next


class Actor(Protocol):
    """Someone who acts unprompted, at the end of a step."""

    @property
    def due_ms(self) -> int: ...
    def act(self) -> None: ...


class World:
    def __init__(
        self,
        network: Network,
        make_device: Callable[[], Device],
        radio: Profile | int = 2400,
        loss: float = 0,
        seed: int | None = 1,
        start_utc_s: int = START_UTC_S,
        stations: Sequence[BaseStation] = (),
    ) -> None:
        """With no seed, nothing about it can be foretold, so its keys are fit for real use.

        A number is the rate of a wire. With no stations, control has one radio, which reaches everything.
        """
        self.network = network
        self.start_utc_s = start_utc_s
        self.now_ms = 0
        self.rng = random.SystemRandom() if seed is None else random.Random(seed)
        self.profile = wire(radio) if isinstance(radio, int) else radio
        self.stations = list(stations)
        self.health: dict[str, Health] = {each.name: "up" for each in stations}
        self.channel = self._new_channel(loss)
        if stations:
            self.channel.reaches = Coverage(network, stations, self._spot_of).reaches
        self.channel.bases = self._radios = [each.radio for each in stations] or [CONTROL]
        self.heard_ms: dict[str, int] = {}  # by each base station's name
        self.capture: Capture | None = None
        self.devices: dict[str, Device] = {}
        self.trains: dict[str, Train] = {}
        self.receivers: dict[str, Receiver] = {}
        self.addresses: dict[str, int] = {}
        self.keys: dict[int, bytes] = {}
        self.actors: list[Actor] = []
        self.automatic: set[str] = set()  # the units whose crews work by themselves
        self.events: list[Event] = []
        self.listeners: list[Callable[[Event], None]] = [self.events.append]
        self.station: Station | None = None
        self.secret = self.rng.randbytes(SECRET_BYTES)
        self._make_device = make_device
        self._backup: Backup | None = None
        self._scratch = tempfile.TemporaryDirectory(prefix="trainorder-")
        self.journal_path = Path(self._scratch.name) / "control.journal"
        self.start_control()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for device in self.devices.values():
            device.close()
        self.stop_control()
        self._scratch.cleanup()

    @property
    def control(self) -> Control:
        if self.station is None:
            raise UserError("Control is off.")
        return self.station.control

    def utc_s(self) -> int:
        return self.start_utc_s + self.now_ms // 1000

    def start_control(self) -> None:
        """Start control from its journal alone, stopping it first if it runs."""
        self.stop_control()
        journal = Journal(self.journal_path, sync=False)
        control = Control(self.network, journal, self.secret, self.utc_s, self.rng.randbytes)
        self._connect(control, self.keys.get)

    def set_health(self, name: str, health: Health) -> None:
        """Fail a base station, or mend it."""
        self.health[name], base = health, list(self.health).index(name)
        (set.discard if health == "up" else set.add)(self.channel.cut, self._radios[base])
        if self.station:
            self.station.set_working(base, health != "down", self.now_ms)

    def is_in_reach(self, name: str) -> bool:
        """Whether a unit and control's radio could hear each other."""
        cut = self.channel.cut
        working = (radio for radio in self._radios if radio not in cut)
        return not cut & {name, CONTROL} and any(self.channel.reaches(name, radio) for radio in working)

    def stop_control(self) -> None:
        if self.station:
            self.station.control.journal.close()
        self.station = None

    def save_journal(self) -> None:
        self._backup = Backup(self.journal_path)

    def restore_journal(self, with_mark: bool = False) -> None:
        """Stop control, put back the journal that was last saved, and start control from it."""
        if self._backup is None:
            raise UserError("No journal has been saved.")
        self.stop_control()
        self._backup.restore(with_mark)
        self.start_control()

    def add_unit(self, name: str, device: Device | None = None, role: str = "cab") -> Device:
        """Provision a new unit, and switch it on."""
        device = device or self._make_device()
        address, key = self._free_address(), self.rng.randbytes(KEY_BYTES)
        device.provision(address, key, self.profile.link, track_table(self.network), ROLES[role])
        self._fit(name, device, address, key)
        self.power_on(name)
        return device

    def copy_unit(self, name: str, original: str) -> Device:
        """Switch on a new unit whose flash is a copy of another's."""
        flash, address = self.devices[original].stored(), self.addresses[original]
        device = self._make_device()
        self._fit(name, device, address, self.keys[address])
        for file, data in flash.items():
            device.files.write(file, data)
        self.power_on(name)
        return device

    def replace_key(self, name: str) -> None:
        """Provision a unit again with a new key, which shuts out any copy of it, and start it."""
        device = self.devices[name]
        device.power_off()
        old, key = identity_of(device.files), self.rng.randbytes(KEY_BYTES)
        if old is None:
            raise UserError(f"Unit {name} has lost its identity, and has no key to replace.")
        device.provision(old.address, key, self.profile.link, track_table(self.network), old.role)
        self.keys[old.address] = key
        self.power_on(name)

    def _new_channel(self, loss: float) -> Channel:
        return Channel(self.profile, loss, self.rng)

    def _base_names(self) -> list[str]:
        return list(self.health) or ["radio"]

    def _connect(self, control: Control, key_for: Callable[[int], bytes | None]) -> None:
        control.listeners = self.listeners
        self.station = Station(control, key_for, self.profile.link, self.rng.randbytes, self._base_names())
        for name, health in self.health.items():
            self.set_health(name, health)

    def _spot_of(self, name: str) -> Spot | None:
        train = self.trains.get(name)
        return train.spot(train.front_m(self.now_ms)) if train and train.course else None

    def _free_address(self) -> int:
        return len(self.keys) + 1

    def _fit(self, name: str, device: Device, address: int, key: bytes) -> None:
        self.devices[name], self.addresses[name], self.keys[address] = device, address, key
        if device.has_own_radio:
            self.channel.real.add(name)
        self.trains[name] = Train(self.network)
        self.receivers[name] = Receiver(self.network, self.trains[name], address)

    def power_on(self, name: str) -> None:
        device = self.devices[name]
        if not device.powered:
            device.power_on(self.now_ms, self.rng.randbytes(16))
            self.wait_until(lambda: device.screen is not None, 5000)
            self.wait(KEY_MS)  # a key that is down at power-on does not count

    def press(self, name: str, key: str) -> None:
        self.channel.send(name, self.devices[name].run(self.now_ms, key=key), self.now_ms)
        self.wait(KEY_MS)
        self.wait_until(lambda: not self.devices[name].busy, 10_000)

    def wait(self, duration_ms: int) -> None:
        self.wait_until(lambda: False, duration_ms)

    def wait_until(self, condition: Callable[[], object], patience_ms: int) -> bool:
        """Run until `condition` holds, and return whether it did in time."""
        end_ms = self.now_ms + patience_ms
        while not condition():
            if self.now_ms >= end_ms:
                return False
            dues = [self.channel.due_ms(), *(device.due_ms for device in self.devices.values())]
            periods_ms = (each.period_ms(self.now_ms) for each in self.receivers.values() if each.speaks)
            dues += [self.now_ms - self.now_ms % period_ms + period_ms for period_ms in periods_ms]
            dues += [actor.due_ms for actor in self.actors]
            due_ms = min(end_ms, self.station.due_ms() if self.station else NEVER_MS, *dues)
            self.now_ms = max(self._reach(due_ms), self.now_ms + 1)
            self._step()
        return True

    def save(self) -> None:
        """Store where the trains are. Only a world that outlives its process has anywhere to."""

    def _reach(self, due_ms: int) -> int:
        """Return the time of the next step. A virtual clock goes straight to the next thing that is due."""
        return due_ms

    def _step(self) -> None:
        now_ms = self.now_ms
        heard = self.channel.deliver(now_ms, [*self._radios, *self.devices])
        for name, device in self.devices.items():
            receiver, gps = self.receivers.get(name), b""
            if train := self.trains.get(name):
                train.roll(now_ms, bool(device.brake))
            if receiver and now_ms % receiver.period_ms(now_ms) == 0 and device.powered and receiver.speaks:
                gps = receiver.sentences(now_ms, self.utc_s())
            if heard[name] or gps or device.due_ms <= now_ms:
                self.channel.send(name, device.run(now_ms, heard[name], gps=gps), now_ms)
                self._between_units()
        if self.station:
            for base, radio in enumerate(self._radios):
                if heard[radio] and CONTROL not in self.channel.cut:
                    self._receive(self.station, base, heard[radio])
            base, frame = self.station.next_frame(now_ms)
            if frame and CONTROL not in self.channel.cut:
                self._record(SENT, frame)
                self._transmit(base, frame)
        for actor in self.actors:
            if actor.due_ms <= now_ms:
                actor.act()

    def _between_units(self) -> None:
        """What is done here must take no railway time, and add no unit."""

    def _receive(self, station: Station, base: int, data: bytes) -> None:
        self.heard_ms[self._base_names()[base]] = self.now_ms
        self._record(base, data)
        station.receive(data, self.now_ms, base)

    def _record(self, base: int, data: bytes) -> None:
        if self.capture:
            self.capture.keep_keys(self.keys)
            self.capture.write(base, data)

    def _transmit(self, base: int, frame: bytes) -> None:
        self.channel.send(self._radios[base], frame, self.now_ms)
