"""The simulated Protection Officer: at a trackside unit, on the phone, or in a track vehicle."""

import re

from trainorder.control.requests import SpeedRequest
from trainorder.sim.people import task, toa_tasks
from trainorder.sim.people.person import Person
from trainorder.sim.people.toa_calls import Phone
from trainorder.sim.people.toa_request import Request


class ProtectionOfficer(Person):
    @property
    def phone(self) -> Phone:
        return Phone(self.world.control)

    def request(self, wanted: Request) -> None:
        self.do(toa_tasks.request(wanted, self.world.network))

    def accept(self) -> None:
        self.cab.await_text("OFFERED")
        self.cab.close_notice()
        self.do(toa_tasks.accept(self.cab.read_pages()))

    def refuse(self) -> None:
        self.cab.await_text("OFFERED")
        self.do(task.refuse())

    def answer(self, agrees: bool) -> None:
        self.cab.close_notice()
        self.cab.await_text("A Reply")
        self.do(toa_tasks.answer(agrees))

    def hand_back(self, suspends: bool, restriction: SpeedRequest | None) -> None:
        self.cab.close_notice()
        self.do(toa_tasks.hand_back(suspends, restriction, self.cab.shows("B Fulfil"), self.world.network))

    def reinstate(self, seen: str = "") -> None:
        self.cab.close_notice()
        number = re.search(r"TOA (\d+) for", self.cab.read_pages())
        self.do(toa_tasks.reinstate(number[1] if number else "", seen))

    def travel(self, route: list[str], km_m: int, kmh: int) -> int:
        """Start the track vehicle for a kilometrage on a route that it stands on. Return how long it will take."""
        is_on_route = self.train.face([self.world.network.index[name] for name in route], self.world.now_ms)
        to_m = self.movement.at_km(km_m) if is_on_route else None
        if to_m is None:
            raise self.cab.unmet("the vehicle and the kilometrage to be on that route")
        return self.movement.start(to_m, kmh)
