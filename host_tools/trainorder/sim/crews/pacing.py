"""Keeping a train or a track vehicle to the permitted speed, without the caller waiting while it runs.

A run is divided into stages when it starts, and again whenever a restriction is imposed. The stages are part of the
train's `Move`, so they outlast a restart.
"""

from itertools import groupby

from orderlink import order as wire
from trainorder.core.records import Order
from trainorder.sim.people import speed_keeping
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.driver import Driver
from trainorder.sim.people.habits import BY_THE_BOOK, Habits
from trainorder.sim.people.movement import Movement
from trainorder.sim.people.order_reading import Reading
from trainorder.sim.people.person import Person
from trainorder.sim.people.speed_keeping import Restriction
from trainorder.sim.railway.world import World

_LIMITS = {
    wire.AT_KM: "towards",
    wire.YARD_LIMIT: "entry-end",
    wire.CLEARANCE_POINT: "departure-end clearance",
    wire.SHUNT_LIMIT: "departure-end SHUNT",
}


class Pacing:
    def __init__(self, world: World) -> None:
        self._world = world
        self._known: dict[str, frozenset[Restriction]] = {}  # by each unit's name
        world.listeners.append(lambda _: self._review())

    def slow(self, name: str, to_m: int, top_kmh: int) -> None:
        """Run at `top_kmh` wherever nothing lower is permitted."""
        # A restriction binds a train that is on it until its rear is clear, even one that has since been lifted.
        held = {each for each in self._known.get(name, ()) if self._is_on(name, each)}
        self._run(name, self._in_force(name) | held, to_m, top_kmh)

    def _review(self) -> None:
        """Have whatever is under way slow for any restriction that is new to it."""
        for name, train in self._world.trains.items():
            if (lie := train.lie) and lie.move.top_kmh and train.kmh(self._world.now_ms):
                move, known = lie.move, self._known.get(name, frozenset())
                if new := self._in_force(name) - known:
                    self._run(name, known | new, move.last_m, move.top_kmh)
                    self._world.save()

    def _run(self, name: str, known: frozenset[Restriction], to_m: int, top_kmh: int) -> None:
        self._known[name] = known
        by_speed = groupby(self._stages(name, known, to_m, top_kmh), key=lambda stage: stage[1])
        stages = [[*alike][-1] for _, alike in by_speed]
        self._world.trains[name].go_in_stages(stages, top_kmh, self._world.now_ms)

    def _stages(
        self, name: str, known: frozenset[Restriction], to_m: int, top_kmh: int
    ) -> list[tuple[int, int]]:
        train = self._world.trains[name]
        assert train.course
        either_end_leads = len(train.course.route) == 1
        span_m = (train.length_m, train.length_m * either_end_leads)
        run_m = (train.front_m(self._world.now_ms), to_m)
        return speed_keeping.stages(train.course, known, span_m, run_m, top_kmh)

    def _is_on(self, name: str, restriction: Restriction) -> bool:
        *_, kmh = restriction
        here_m = self._world.trains[name].front_m(self._world.now_ms)
        ((_, here_kmh),) = self._stages(name, frozenset({restriction}), here_m, kmh + 1)
        return here_kmh <= kmh

    def _in_force(self, name: str) -> frozenset[Restriction]:
        """Return the restrictions in this unit's authorities, and those that have boards beside the line."""
        if self._world.station is None:
            return self._known.get(name, frozenset())
        state = self._world.control.state
        speeds = [each.speed for each in state.restrictions.values()]
        if unit := state.units.get(self._world.addresses[name]):
            orders = state.orders_of(state.trains[unit.train]) if unit.train else []
            speeds += [each for order in orders for each in order.speeds]
            speeds += state.toas[unit.toa].speeds if unit.toa in state.toas else ()
        return frozenset((each.line, each.from_m, each.to_m, each.kmh) for each in speeds)


class PacedMovement(Movement):
    """The speed that it is started at is a top speed. Given `order`, it takes the route and the limit from that."""

    def __init__(self, person: Person, pacing: Pacing) -> None:
        super().__init__(person.world, person.truth, person.habits, lambda: None)
        self.order: Order | None = None
        self._name, self._pacing = person.name, pacing

    @property
    def is_standing(self) -> bool:
        """Whether it has stood for long enough for the unit to know."""
        lie, now_ms = self._train.lie, self._world.now_ms
        return lie is None or now_ms >= lie.move.stage_at(now_ms).end_ms + self._habits.settle_ms

    def start(self, to_m: int, kmh: int, where: str = "") -> int:
        self._pacing.slow(self._name, to_m, kmh)
        return 0

    def run_to(self, to_m: int, kmh: int) -> None:
        """Start, unless it is on its way there already."""
        lie = self._train.lie
        if not (lie and (lie.move.last_m, lie.move.top_kmh) == (to_m, kmh)):
            self.start(to_m, kmh)

    def halt(self) -> None:
        train, now_ms = self._train, self._world.now_ms
        if not train.stands(now_ms):
            train.go(train.front_m(now_ms), 1, now_ms)

    def _read(self, words: str) -> Reading | None:
        """The words of an order that starts at a kilometrage give its route only to a train that is still there."""
        if (order := self.order) is None:
            return super()._read(words)
        route = [self._world.network.index[name] for name in order.route]
        return Reading(route, "" if order.is_shunt else _LIMITS.get(order.limit, "END"), order.to_km_m or 0)


class PacedDriver(Driver):
    movement: PacedMovement

    def __init__(self, cab: Cab, pacing: Pacing, habits: Habits = BY_THE_BOOK) -> None:
        super().__init__(cab, habits)
        self.movement = PacedMovement(self, pacing)
