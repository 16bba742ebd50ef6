"""The simulated driver, who works by the book. The train goes only where the screen or the paper allows."""

import re

from orderlink import wording
from trainorder.control.positions import as_unit_sees
from trainorder.core.records import Position
from trainorder.network.posts import Km
from trainorder.sim.people import driver_tasks, speed_keeping, task
from trainorder.sim.people.cab import PATIENCE_MS, Unmet
from trainorder.sim.people.person import Person


class Driver(Person):
    spoken_code = ""  # the last that this driver read out
    paper = ""  # the words of an order in effect by voice
    _restrictions: frozenset[speed_keeping.Restriction] = frozenset()  # all that this driver has read

    @property
    def may_move(self) -> bool:
        return "IN EFFECT" in self.cab.screen.banner

    def sign_on(self, number: str, locomotive: str, length_m: int) -> None:
        self.truth.number, self.train.length_m = number, length_m
        label = "Shunt" if self.cab.shows("B Shunt") else "Sign on"
        self.do(driver_tasks.sign_on(number, locomotive, length_m, label))

    def sign_off(self) -> None:
        if self.habits.waits_to_sign_off:
            self.cab.await_text("Sign off")
        self.do(driver_tasks.sign_off())

    def accept(self, believed: str | None = None) -> None:
        """`believed` is a location that the driver picks in place of the limit."""
        cab = self.cab
        self._open_offer()
        for _ in range(3):  # news from control takes the unit back to the first page
            cab.read_pages()
            place, sign = cab.screen.headline, cab.screen.subline
            if cab.shows("A Accept"):
                cab.use("Accept")
                if not cab.shows("B Refuse"):
                    break
        self.complete(driver_tasks.accept(believed or place, sign))

    def refuse(self) -> None:
        self._open_offer()
        self.do(task.refuse())

    def run(self, location: str, past: bool, kmh: int = 0, wait: bool = True, words: str = "") -> None:
        """Drive to a location, or until the last vehicle has cleared it. Given the order's `words`, press no key."""
        route, movement, to_m = self._take_authority(words), self.movement, None
        if location in route and past:
            to_m = movement.clear_of(location)
        elif location in route:
            to_m = movement.limit_m if location == route[-1] else movement.inside(location)
        self._drive(to_m, len(route) == 1, kmh, wait, f"{'past' if past else 'to'} {location}")

    def run_to_km(self, km: Km | None, kmh: int = 0, wait: bool = True, words: str = "") -> None:
        """Drive to a kilometrage, or with none to the limit."""
        route = self._take_authority(words)
        to_m = self.movement.limit_m if km is None else self.movement.at_km(km)
        self._drive(to_m, len(route) == 1, kmh, wait, "there")

    def report(self) -> None:
        self.do(driver_tasks.report(self._check_place))

    def fulfil(self, road: str | None = None) -> None:
        def choose(options: list[str]) -> str:
            if limit in self.world.network.index:
                self._check_place("Arrived", limit)
            rows = [row for row in options if road is None or row.lower().startswith(f"{road},".lower())]
            if not rows:
                raise self.cab.unmet(f"{self.name} to offer {road} as a place to fulfil")
            return rows[0]

        self.cab.close_notice()
        limit = self.cab.screen.headline
        self.do(driver_tasks.fulfil(choose))

    def fulfil_at(self, at: Position) -> None:
        option = wording.position(at.how, at.road, as_unit_sees(self.world.network, at.location))
        self.do(driver_tasks.fulfil(lambda _: option))

    def cross(self, locomotive: str) -> None:
        self._when_offered(driver_tasks.cross(locomotive))

    def acknowledge(self) -> None:
        self._when_offered(driver_tasks.acknowledge())

    def answer_cancellation(self, agree: bool = True) -> None:
        cab = self.cab
        cab.world.wait_until(lambda: cab.shows("A Answer") or cab.shows("is to be cancelled"), PATIENCE_MS)
        if not cab.shows("A Answer"):
            cab.begin("See next")
        self.do(driver_tasks.answer_cancellation(agree))

    def read_code(self) -> str:
        """Read out the code of the latest report that is waiting, or else the supplementary code."""
        cab = self.cab
        cab.close_notice()
        text = cab.read_pages()
        if "Sending:" not in text and "Refused, code" not in text:
            self.cab.begin("See code")
            text = cab.close_notice()
        found = re.findall(r"code (\d{6})", text)
        if not found:
            raise cab.unmet(f"{cab.name} to show a code")
        self.spoken_code = str(found[-1])
        return self.spoken_code

    def key_code(self, code: str) -> None:
        self.do(driver_tasks.key_code(code))

    def _open_offer(self) -> None:
        cab = self.cab
        signs = ("OFFERED", "READ AND CONFIRM", "is offered", "C See next")
        if not cab.world.wait_until(lambda: any(map(cab.shows, signs)), PATIENCE_MS):
            raise cab.unmet(f'{cab.name} to show "OFFERED"')
        cab.close_notice()
        if not any(map(cab.shows, signs[:2])):
            cab.use("See next")

    def _take_authority(self, words: str) -> list[str]:
        """Return the order's route."""
        cab, train = self.cab, self.train
        text = words or self.paper
        if not text:
            cab.await_text("IN EFFECT")
            cab.close_notice()
            text = cab.read_pages()
        if not self.movement.face(text) or train.course is None:
            raise cab.unmet(f"an order from where the train is, {train.describe(self.world.now_ms)}")
        self._restrictions |= speed_keeping.stated_in(text, self.world.network)
        return [self.world.network.names[index] for index in train.course.route]

    def _drive(self, to_m: int | None, shunting: bool, kmh: int, wait: bool, where: str) -> None:
        front_m = self.train.front_m(self.world.now_ms)
        if to_m is None or to_m > self.movement.limit_m or (to_m < front_m and not shunting):
            raise self.cab.unmet(f"the order to let the train run {where} from here")
        if wait and not kmh and self.train.course:
            span_m = (self.train.length_m, self.train.length_m * shunting)
            *earlier, (_, kmh) = speed_keeping.stages(
                self.train.course, self._restrictions, span_m, (front_m, to_m), self.habits.kmh
            )
            for stage in earlier:
                self.world.wait(self.movement.start(*stage) - self.habits.settle_ms)
        takes_ms = self.movement.start(to_m, kmh or self.habits.kmh)
        self.world.wait(takes_ms if wait else self.habits.settle_ms)

    def _when_offered(self, wanted: task.Task) -> None:
        self.cab.close_notice()
        self.cab.await_text(f"A {wanted.label}")
        self.do(wanted)

    def _check_place(self, verb: str, location: str) -> bool:
        is_there = self.train.has_passed if verb == "Departed" else self.train.is_at
        if self.habits.checks_place and not is_there(self.world.network.index[location], self.world.now_ms):
            where = self.train.describe(self.world.now_ms)
            seen = [f"the train is {where}", "(a scripted driver never lies: use `keys` for that)"]
            raise Unmet(f"the train to be where {self.cab.name} asks its driver to confirm", seen)
        return True
