"""A scenario while it plays: the world, its people, and what is owed an expectation."""

import re
from collections.abc import Callable
from typing import Protocol

from trainorder.control.journal import Event
from trainorder.sim.cab import Cab
from trainorder.sim.driver import Driver
from trainorder.sim.world import World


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
        self.refusals: list[str] = []  # those that no `expect refusal` has yet claimed
        self.beeps_heard: dict[str, int] = {}
        world.listeners.append(self._watch)

    def add_unit(self, name: str) -> None:
        device = self.world.add_unit(name)
        self.drivers[name] = Driver(Cab(self.world, name))
        self.audience.tell([f"Unit {name} runs on {device.runs_on}."])

    def _watch(self, event: Event) -> None:
        self.refusals += re.findall(r"^Refused, (.*)", event.text, re.MULTILINE)


Action = Callable[[Stage], object]
