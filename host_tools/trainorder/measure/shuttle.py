"""One train of a crowd, which works to and fro over a 10 km section, with its driver and its share of the officer."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from cabunit.screens.screen import Screen
from trainorder.control.requests import OrderRequest
from trainorder.core.records import Order, OrderState
from trainorder.sim.people import driver_tasks
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.habits import Habits
from trainorder.sim.people.person import Person
from trainorder.sim.people.task import Task
from trainorder.sim.railway.long_line import place_name

CYCLE_MS = 600_000  # about, from one order to the next
_HABITS = Habits(key_ms=500, glance_ms=1000)
_LENGTH_M = 400
_DWELL_MS = (30_000, 90_000)  # from keying a fulfilment to being due the next order
_READING_MS = (10_000, 30_000)
_STAGES = ((1200, 80), (250, 40), (0, 15))  # the speed in km/h until each distance from where it stops


@dataclass
class Wait:
    """Something that a person is waiting for."""

    since_ms: int
    until_ms: int | None = None


@dataclass
class Waits:
    sign_ons: list[Wait] = field(default_factory=list)  # from power-on until control has the train
    orders: list[Wait] = field(default_factory=list)  # from its issue until it is on the screen
    statements: list[Wait] = field(default_factory=list)  # from the last key until control has acted on it
    stops: list[Wait] = field(default_factory=list)  # from the officer's command until it is on the screen


class Shuttle(Person):
    """`watch` must be called whenever the world has moved, and `look` when the last said."""

    def __init__(self, cab: Cab, index: int, waits: Waits) -> None:
        super().__init__(cab, _HABITS)
        self._ends = [place_name(2 * index), place_name(2 * index + 1)]
        self._waits = waits
        self._wanted: Task | None = None
        self._reading = False
        self._words = ""
        self._stated: tuple[Wait, object] | None = None  # and the order as it stood before
        self._life = self._work()

    def watch(self) -> None:
        if self._stated and self._progress() != self._stated[1]:
            self._stated[0].until_ms, self._stated = self.world.now_ms, None
        next(self._life)

    def decide(self, screen: Screen) -> Task | str | None:
        if self._reading:
            self._words = self.has_read(screen)
            self._reading = not self._words
            return "#" * self._reading
        if self._wanted and not self.cab.key_labelled(self._wanted.label):
            return "#" * screen.banner.startswith("OFFERED")
        return self._wanted

    @property
    def _order(self) -> Order | None:
        state = self.world.control.state
        return state.order_of(state.trains.get(self.name))

    def _work(self) -> Iterator[None]:
        world = self.world
        self._waits.sign_ons.append(wait := Wait(world.now_ms))
        yield from self._key(driver_tasks.sign_on(self.name, self.name, _LENGTH_M))
        while self.name not in world.control.state.trains:
            yield
        wait.until_ms, self.train.length_m = world.now_ms, _LENGTH_M
        world.control.place(self.name, self._ends[0], "Main")
        position = world.control.state.trains[self.name].position
        assert position
        self.train.stand(position)
        due_ms = world.now_ms + world.rng.randrange(CYCLE_MS)
        while True:
            yield from self._take_order(due_ms)
            yield from self._run()
            yield from self._state(driver_tasks.fulfil(lambda rows: rows[0]))
            due_ms = world.now_ms + world.rng.randrange(*_DWELL_MS)
            self._ends.reverse()

    def _take_order(self, due_ms: int) -> Iterator[None]:
        world = self.world
        yield from self._until(due_ms)
        while self._order:
            yield
        self._waits.orders.append(wait := Wait(world.now_ms))
        world.control.issue(OrderRequest(self.name, self._ends[1], road="Main"))
        while not self.cab.screen.banner.startswith("OFFERED"):
            yield
        wait.until_ms, self._reading = world.now_ms, True
        place, sign = self.cab.screen.headline, self.cab.screen.subline
        yield from self._until(world.now_ms + world.rng.randrange(*_READING_MS))
        while self._reading:
            yield
        yield from self._state(driver_tasks.accept(place, sign))
        while not self.cab.screen.banner.startswith("IN EFFECT"):
            yield

    def _run(self) -> Iterator[None]:
        """The driver reports departure on the move."""
        world, origin, is_reported = self.world, self.world.network.index[self._ends[0]], False
        assert self.movement.face(self._words)
        for short_m, kmh in _STAGES:
            end_ms = self.train.go(self.movement.limit_m - short_m, kmh, world.now_ms)
            while world.now_ms < end_ms:
                if not is_reported and self.train.has_passed(origin, world.now_ms - self.habits.settle_ms):
                    yield from self._state(driver_tasks.report(lambda *_: True))
                    is_reported = True
                yield
        yield from self._until(world.now_ms + self.habits.settle_ms)
        while (order := self._order) and not order.done:
            yield

    def _state(self, task: Task) -> Iterator[None]:
        """Key a statement. It has been acted on when control's record of the order changes."""
        before = self._progress()
        yield from self._key(task)
        self._waits.statements.append(wait := Wait(self.world.now_ms))
        self._stated = (wait, before)

    def _progress(self) -> tuple[int, OrderState, int] | None:
        order = self._order
        return (order.serial, order.state, order.done) if order else None

    def _key(self, task: Task) -> Iterator[None]:
        self._wanted = task.then(lambda _: setattr(self, "_wanted", None))
        while self._wanted:
            yield

    def _until(self, end_ms: int) -> Iterator[None]:
        while self.world.now_ms < end_ms:
            yield
