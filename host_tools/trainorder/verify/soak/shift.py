"""One railway under the checker: its world, its people, and the winding down that ends it."""

import hashlib
from collections.abc import Sequence
from contextlib import ExitStack

from trainorder.core.journal import Event
from trainorder.network.model import Network
from trainorder.radio.profile import Profile
from trainorder.sim.people.cab import Cab
from trainorder.sim.railway.coverage import BaseStation
from trainorder.verify.soak.checker import Checker
from trainorder.verify.soak.controller import Desk
from trainorder.verify.soak.crew import Crew
from trainorder.verify.soak.gang import Gang
from trainorder.verify.soak.violation import Violation
from trainorder.verify.soak.world import FaultyWorld

FINISH_MS = 3_600_000
_AT_REST = ("NO ORDER", "NOT SIGNED ON", "NO TOA")


class Shift(ExitStack):
    def __init__(
        self, network: Network, radio: Profile, seed: int, stations: Sequence[BaseStation] = ()
    ) -> None:
        super().__init__()
        self.world = world = self.enter_context(FaultyWorld(network, radio, seed, stations))
        self.checker = Checker(world)
        self.people: dict[str, Crew | Gang] = {}
        self.desk = Desk(world, self.crews, self.checker.notice)
        self.desk.on_code = self.checker.code_typed
        self.log = ""  # the journal's latest words
        self._digest = hashlib.sha256()
        world.listeners.append(self._digest_event)
        world.radio.listeners.append(self._digest.update)

    @property
    def digest(self) -> str:
        """Of every frame and every event."""
        return self._digest.hexdigest()

    def crews(self) -> list[Crew]:
        return [person for person in self.people.values() if isinstance(person, Crew)]

    def add_unit(self, name: str, role: str, has_gps: bool) -> None:
        world, notice = self.world, self.checker.notice
        world.fit(name, role)
        world.receivers[name].mode = "on" if has_gps else "off"
        cab = Cab(world, name)
        self.people[name] = person = (
            Crew(cab, lambda: notice(name), self.crews)
            if role == "cab"
            else Gang(cab, world, self.checker, self.desk.ask)
        )
        person.on_slip = lambda: world.count("wrong key")
        self.checker.watch(name, person.truth)

        def look() -> None:
            world.later(person.look(), look)

        world.later(person.habits.key_ms, look)

    def finish(self, for_ms: int = FINISH_MS) -> None:
        """Begin no more work, and see that what is in hand is completed. Given less time, only watch it."""
        world, self.desk.winding_down = self.world, True
        for _ in range(min(for_ms, FINISH_MS) // 5000):
            for person in self.people.values():
                person.wishes &= {"kept clear"}
                if isinstance(person, Gang):
                    person.wind_down()
            if not (left := self._left_to_do()):
                return
            world.wait(5000)
        if for_ms >= FINISH_MS:
            raise Violation("unfinished", f"An hour after the last fault began, {left}.")

    def _left_to_do(self) -> str:
        if self.world.station is None:
            return "control is off"
        state = self.world.control.state
        for name, unit in self.world.units.items():
            screen = unit.screen
            if (
                screen is None
                or screen.banner not in _AT_REST
                or "LINK OK" not in screen.status
                or not screen.keys
            ):
                why = ", and its link is still down" * (name in self.world.channel.cut)
                return f"unit {name} shows {screen.banner if screen else 'nothing'}{why}"
        held = [f"{each.title} is {each.state}" for each in state.orders.values()]
        held += [f"{each.title} is {each.standing}" for each in state.toas.values()]
        lost = (crew.truth.number for crew in self.crews() if crew.movement.where)
        held += [f"train {number} has no position" for number in lost if not state.trains[number].position]
        held += [f"train {crew.truth.number} has no way on" for crew in self.crews() if crew.is_recalled]
        return "".join(held[:1])

    def _digest_event(self, event: Event) -> None:
        self._digest.update(repr(event).encode())
        self.log = f"{self.log[-4000:]}\n{event.text}"
