"""Which units' crews work by themselves, and each one's turn on the clock."""

from collections.abc import Callable

from orderlink.air import NEVER_MS
from trainorder.core.journal import Event
from trainorder.core.records import Order
from trainorder.sim.crews.driver import AutomaticDriver
from trainorder.sim.crews.pacing import Pacing
from trainorder.sim.crews.protection_officer import AutomaticProtectionOfficer
from trainorder.sim.crews.worker import Brief, Worker
from trainorder.sim.people.cab import Cab
from trainorder.sim.railway.world import World


class Crews:
    """It is one of its world's actors. It begins with the crews that the world says are automatic."""

    def __init__(self, world: World) -> None:
        self.pacing = Pacing(world)
        self.brief: Callable[[str], Brief] = lambda _: Brief()  # by a train's number
        self._world = world
        self._workers: dict[str, Worker] = {}
        self._posts: dict[str, int | None] = {}  # the TOA that each worker has, or None for a driver
        self._dues_ms = dict.fromkeys(sorted(world.automatic), 0)
        world.actors.append(self)

    def set_automatic(self, name: str, automatic: bool) -> None:
        """A train that is taken over by hand runs on to where it was to stop."""
        if automatic:
            self._world.automatic.add(name)
            self._dues_ms.setdefault(name, 0)
        else:
            self._world.automatic.discard(name)
            self._dues_ms.pop(name, None)
            self._workers.pop(name, None)

    def doing(self, name: str) -> str:
        return self._worker(name).doing if name in self._dues_ms else ""

    def is_busy(self, name: str) -> bool:
        """Whether an automatic crew has something in hand that needs only time."""
        return name in self._dues_ms and self._worker(name).is_busy

    def has_sent(self, event: Event) -> bool:
        """Whether an event came from an automatic crew's unit."""
        return any(event.actor == f"unit {self._world.addresses[name]}" for name in self._dues_ms)

    @property
    def due_ms(self) -> int:
        return min(self._dues_ms.values(), default=NEVER_MS)

    def act(self) -> None:
        world = self._world
        for name, due_ms in self._dues_ms.items():
            if due_ms <= world.now_ms:
                lie = world.trains[name].lie
                self._dues_ms[name] = world.now_ms + self._worker(name).look()
                if world.trains[name].lie != lie:  # or a crash could leave the train behind its own reports
                    world.save()

    def _worker(self, name: str) -> Worker:
        """A trackside unit has a Protection Officer while it has a TOA, and may shunt a train at other times."""
        world, worker = self._world, self._workers.get(name)
        if worker and world.station is None:
            return worker
        state = world.control.state if world.station else None
        unit = state.units.get(world.addresses[name]) if state else None
        toa = state.toas.get(unit.toa or 0) if state and unit else None
        post = toa.number if toa else None
        if worker is None or post != self._posts[name]:
            cab = Cab(world, name)
            worker = (
                AutomaticProtectionOfficer(cab, self.pacing, toa)
                if toa
                else AutomaticDriver(cab, self.pacing, lambda train: self.brief(train), self._consult)
            )
            self._workers[name], self._posts[name] = worker, post
        return worker

    def _consult(self, shunt: Order) -> str:
        """Only an automatic driver answers. Whether a route is clear is otherwise for a person to say."""
        address = self._world.control.state.trains[shunt.train].unit
        for name, holder in self._workers.items():
            if self._world.addresses[name] == address and isinstance(holder, AutomaticDriver):
                return holder.give_code(shunt)
        return ""
