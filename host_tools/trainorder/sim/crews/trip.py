"""A train's way through one order: where it is next to stop, and what its driver can truly report."""

import re
from collections.abc import Callable

from orderlink import order as wire
from trainorder.core.records import Medium, Order, OrderState, Step
from trainorder.sim.crews.pacing import PacedDriver

_STEPS = {wire.DEPART: "departure from", wire.ARRIVE: "arrival at", wire.FULFIL: "fulfilment at"}
_JOIN, _FINISH = "Join train", "Finish on"


class Trip:
    def __init__(self, driver: PacedDriver, order: Order) -> None:
        self.order = order
        self.reported = order.done  # the unit may be ahead of control
        self.may_enter = False  # the TOA at whose limit it ends
        self._driver, self._movement, self._train = driver, driver.movement, driver.train

    @property
    def step(self) -> Step:
        """The next report."""
        return self.order.steps[min(self.reported, len(self.order.steps) - 1)]

    @property
    def report(self) -> str:
        return _words(self.step)

    @property
    def is_on_paper(self) -> bool:
        return self.order.medium is not Medium.ELECTRONIC and self.order.state is OrderState.IN_EFFECT

    @property
    def joins_a_train(self) -> bool:
        return self.order.is_shunt and any(each.startswith(_JOIN) for each in self.order.instructions)

    @property
    def waits_to_enter(self) -> bool:
        return bool(self.order.joins) and self._front_m <= self._movement.limit_m

    @property
    def is_there(self) -> bool:
        """Whether it has reached its next stop. Only a shunting train sets back."""
        to_m, _ = self.aim()
        return self._front_m == to_m if self.order.is_shunt else self._front_m >= to_m

    @property
    def is_report_due(self) -> bool:
        world = self._driver.world
        if self.step.kind != wire.FULFIL:
            seen_ms = world.now_ms - self._driver.habits.settle_ms
            if self._train.has_passed(world.network.index[self.step.location], seen_ms):
                return True
        is_standing_there = self._movement.is_standing and self.is_there
        return is_standing_there and self.step.kind != wire.DEPART and not self.waits_to_enter

    def face(self) -> bool:
        """Turn to the order's route, and return whether the train is on it. Most of the rest needs this first."""
        self._movement.order = self.order
        return self._movement.face(f"{self.order.title} {_JOIN * self.joins_a_train}")

    def read(self, text: str) -> None:
        """Take the next report from a page of the unit, if it is there."""
        self._find(lambda step: f"Next: report {_words(step)}." in text)

    def is_asked(self, verb: str, location: str) -> bool:
        """Take the next report from the unit's question, and return whether the answer is yes."""
        asked = (wire.DEPART if verb == "Departed" else wire.ARRIVE, location)
        return self._find(lambda step: (step.kind, step.location) == asked) and self.is_report_due

    def aim(self) -> tuple[int, str]:
        """Return where it is next to stop, and what that place is called."""
        order, limit_m = self.order, self._movement.limit_m
        for step in () if order.is_shunt else order.steps[self.reported :]:
            if step.kind == wire.ARRIVE:
                return min(self._movement.inside(step.location), limit_m), step.location
        if order.joins and self._front_m + self.may_enter > limit_m:
            inside_m = limit_m + self._train.length_m + 2 * self._driver.habits.clear_m
            return inside_m, f"the inside of TOA {order.joins}"
        if order.joins:
            return limit_m, f"the limit of TOA {order.joins}"
        return limit_m, f"train {order.meets}" if order.meets else order.route[-1]

    def standing(self, options: list[str], began_on: str) -> str:
        """Choose how the train stands. It ends its shunting on the road that it was told to, or where it began."""
        order = self.order
        roads = [road.name for road in self._driver.world.network.locations[order.route[-1]].roads]
        wanted = roads[order.road : order.road + 1]
        if order.is_shunt:
            told = " ".join(each for each in order.instructions if each.startswith((_FINISH, _JOIN)))
            wanted = [*(road for road in roads if re.search(rf"\b{re.escape(road)}\b", told)), began_on]
        return next((each for road in wanted for each in options if each.startswith(f"{road},")), options[0])

    @property
    def _front_m(self) -> int:
        return self._train.front_m(self._driver.world.now_ms)

    def _find(self, is_next: Callable[[Step], bool]) -> bool:
        found = [turn for turn, step in enumerate(self.order.steps) if is_next(step)]
        self.reported = found[0] if found else self.reported
        return bool(found)


def _words(step: Step) -> str:
    return f"{_STEPS[step.kind]} {step.location}"
