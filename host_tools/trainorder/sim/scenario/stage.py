"""A scenario while it plays: the world, its people, and what is owed an expectation."""

from collections.abc import Callable
from typing import Protocol

from orderlink import wording
from trainorder.core.journal import Event
from trainorder.core.records import Medium, OrderState, Train
from trainorder.sim.crews.crews import Crews
from trainorder.sim.crews.pacing import PacedDriver
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.driver import Driver
from trainorder.sim.railway.world import World


class Audience(Protocol):
    """Whoever is watching."""

    def say(self, text: str) -> None: ...
    def tell(self, lines: list[str]) -> None: ...
    def show(self, cabs: list[Cab]) -> None: ...


class Stage:
    def __init__(self, world: World, audience: Audience) -> None:
        self.world = world
        self.audience = audience
        self.drivers: dict[str, Driver] = {}
        self.crews = Crews(world)
        self.refusals: list[str] = []  # those that no `expect refusal` has yet claimed
        self.beeps_heard: dict[str, int] = {}
        world.listeners.append(self._watch)

    def add_unit(self, name: str, role: str = "cab", copy_of: str | None = None) -> None:
        device = self.world.copy_unit(name, copy_of) if copy_of else self.world.add_unit(name, role=role)
        self.drivers[name] = Driver(Cab(self.world, name))
        self.audience.tell([f"Unit {name} runs on {device.runs_on}."])

    def follow_control(self) -> None:
        """Put each train that is nowhere yet where it has been placed, and give its driver any order on paper."""
        control = self.world.control
        for name, driver in self.drivers.items():
            unit = control.state.units.get(self.world.addresses[name])
            if unit and unit.train and unit.train != driver.truth.number:  # it was signed on key by key
                driver.truth.number, driver.train.length_m = (
                    unit.train,
                    control.state.trains[unit.train].length_m,
                )
            train = control.state.trains.get(driver.truth.number)
            if train and train.position and driver.train.course is None:
                driver.train.stand(train.position)
                self._put_beside_its_other_portion(driver, train)
            if train and train.berth.is_remade:
                driver.train.length_m = train.length_m
            if train and train.mishap and train.position and train.length_m != driver.train.length_m:
                driver.train.couple(train.position, train.length_m, self.world.now_ms)
            order = control.state.order_of(train)
            on_paper = order and order.medium is not Medium.ELECTRONIC and order.state is OrderState.IN_EFFECT
            driver.paper = " ".join(control.words(order)) if order and on_paper else ""

    def _put_beside_its_other_portion(self, driver: Driver, train: Train) -> None:
        state, rank = self.world.control.state, train.berth.rank
        for other in self.drivers.values():
            held, course = state.trains.get(other.truth.number), other.train.course
            if rank and held and held is not train and held.berth.rank[:-1] == rank[:-1] and course:
                _, _, forward, _, _ = course.stops[course.route[-1]]
                driver.train.stand_beside(other.train, held.length_m, rank[-1] == forward, self.world.now_ms)

    def order_in_effect(self, name: str) -> str:
        """Return the words of the order that a driver may act on, without turning the unit's pages."""
        control, driver = self.world.control, self.drivers[name]
        self.follow_control()
        train, screen = control.state.trains.get(driver.truth.number), driver.cab.screen
        for order in control.state.orders_of(train) if train and "IN EFFECT" in screen.banner else ():
            if wording.limit(control.on_wire(order), control.table) == (screen.headline, screen.subline):
                return " ".join(control.words(order))
        if not driver.paper:
            raise driver.cab.unmet(f"an order IN EFFECT on the screen of {name}")
        return driver.paper

    def at_permitted_speed(self, name: str, words: str) -> tuple[Driver, int]:
        """Return a driver for one run, who slows where need be, and a top speed. `words` are its order's, if any."""
        driver = PacedDriver(Cab(self.world, name), self.crews.pacing)
        number = self.drivers[name].truth.number
        if words:
            control = self.world.control
            orders = control.state.orders_of(control.state.trains[number])
            driver.movement.order = next(each for each in orders if " ".join(control.words(each)) == words)
        return driver, self.crews.brief(number).kmh

    def _watch(self, event: Event) -> None:
        if event.refused and not self.crews.has_sent(event):  # an automatic crew tries again by itself
            self.refusals.append(f"{event.refused.rule}: {event.refused.reason}")


Action = Callable[[Stage], object]
