"""What a planned train's driver does next, and when. Each call does what is due, and says when more will be."""

from collections.abc import Callable
from dataclasses import dataclass
from dataclasses import field as unsaved
from itertools import pairwise
from typing import NamedTuple

from msgspec import Struct, field

from orderlink import standing
from orderlink.air import NEVER_MS
from trainorder.control import crossing
from trainorder.control.control import Control
from trainorder.core.records import Order, OrderState, Position, Train
from trainorder.planning.journeys import START_STOP_S, end_of, road_to_finish_on, step_times_s
from trainorder.sim.day.bare_unit import BareUnit
from trainorder.sim.day.disruptions import Upsets, failing_place
from trainorder.sim.people.driver import Driver

NEVER = NEVER_MS
ACCEPT_S, CROSS_S, SIGN_OFF_S, CONSULT_S = 20, 15, 30, 30
SIGN_ON_AGAIN_S = 120
SHUNT_MIN = 10  # where the plan has no shunting


class Duty(Struct):
    """All that must be kept of a crew."""

    number: str
    locomotive: str
    length_m: int
    kmh: int
    presents_s: int
    address: int
    name: str  # that of the train in the plan
    signed_on: bool = False
    finished: bool = False
    order: int = 0
    steps_s: list[int] = field(default_factory=list)  # when each of its reports falls due
    fails_s: int = 0
    failed_at: tuple[str, int] | None = None


class Trip(NamedTuple):
    """What a train really did on one order."""

    start: Position
    end: Position
    from_s: int
    to_s: int
    lost_s: int  # by its own running
    is_shunt: bool


@dataclass
class Crew:
    duty: Duty
    driver: Driver | BareUnit
    control: Control
    upsets: Upsets
    shunt_min: dict[str, int]
    fails_between: tuple[str, str] | None = None
    due_s: int = 0
    heard: tuple[object, ...] = ()  # control's records of the train, when the crew last listened
    presented_s: int = 0
    trips: list[Trip] = unsaved(default_factory=list)  # up to any failure
    _trip: tuple[Position, int, int] | None = None  # where and when it began, and what it will lose
    _doing: tuple[str, int] = ("", 0)

    def act(self, now_s: int, is_home: bool) -> None:
        """`is_home` if the train stands at the end of its journey."""
        duty, state = self.duty, self.control.state
        self.due_s = NEVER
        train = state.trains.get(duty.number)
        if not duty.signed_on and (train is None or train.signed_off):
            if self._at(duty.presents_s, now_s):
                self.driver.sign_on(duty.number, duty.locomotive, duty.length_m)
                duty.signed_on, self.presented_s, self.due_s = True, now_s, now_s
            return
        duty.signed_on = True
        if train and train.unit is None and not is_home and not train.order:  # the officer has signed it off
            self._after(
                SIGN_ON_AGAIN_S,
                "sign on",
                now_s,
                lambda: self.driver.sign_on(train.number, train.locomotive, train.length_m),
            )
            return
        if train and train.by_voice:
            return
        if train is None or train.unit != duty.address:  # it is coupled to another, or was never this crew's
            duty.finished = True
            return
        orders, meeting = state.orders_of(train), crossing.awaited(train)
        if any(order.state is OrderState.OFFERED for order in orders):
            self._after(ACCEPT_S, "accept", now_s, self.driver.accept)
        elif any(order.owed for order in orders):
            self._after(ACCEPT_S, "acknowledge", now_s, self.driver.acknowledge)
        elif any(order.cancel for order in orders) and (
            orders[0].number != duty.order or self.has_failed(now_s)
        ):
            self._after(ACCEPT_S, "agree", now_s, self.driver.answer_cancellation)
        elif meeting and meeting.met:
            self._after(CROSS_S, "cross", now_s, lambda: self.driver.cross(meeting.locomotive))
        elif not orders and is_home and not train.meetings:
            self._after(SIGN_OFF_S, "sign off", now_s, self.driver.sign_off)
        if orders and orders[0].state is OrderState.IN_EFFECT and self.driver.may_move:
            self._drive(train, orders[0], now_s)

    def consult(self, holder: "Crew", now_s: int) -> None:
        """Ask a shunting train's driver for its supplementary code, and give that to control (TO-18)."""
        self._after(CONSULT_S, "consult", now_s, lambda: self.driver.key_code(holder.driver.read_code()))

    def is_busy(self, now_s: int) -> bool:
        """Whether it has yet to present, or is on its way."""
        duty = self.duty
        is_moving = not (duty.finished or self.has_failed(now_s)) and now_s < max(duty.steps_s, default=0)
        return is_moving or (not duty.signed_on and now_s < duty.presents_s)

    def has_failed(self, now_s: int) -> bool:
        return 0 < self.duty.fails_s <= now_s

    def _drive(self, train: Train, order: Order, now_s: int) -> None:
        duty = self.duty
        if duty.order != order.number:
            start = train.position or Position(order.route[0], standing.CLEAR)
            times_s, lost_s = self._times_s(train, order, start)
            duty.order, duty.steps_s = order.number, [now_s + time_s for time_s in times_s]
            self._trip = (start, now_s, lost_s)
            self._plan_failure(train, order)
        if duty.fails_s and duty.fails_s < duty.steps_s[order.done]:
            self._at(duty.fails_s, now_s)
        elif self._at(duty.steps_s[order.done], now_s):
            if order.done + 1 < len(order.steps):
                self.due_s = now_s
                self.driver.report()
            elif not self._is_being_passed(order):
                self.due_s, network = now_s, self.control.network
                end = end_of(network, order, train.length_m, road_to_finish_on(network, order))
                if self._trip and not duty.failed_at:
                    start, from_s, lost_s = self._trip
                    self.trips.append(
                        Trip(
                            start,
                            end,
                            from_s,
                            min(now_s, duty.steps_s[-1]) if order.is_shunt else now_s,
                            lost_s,
                            order.is_shunt,
                        )
                    )
                self.driver.fulfil_at(end)

    def _is_being_passed(self, order: Order) -> bool:
        """A crew that has said that the route is clear keeps it so, until the other train is by."""
        return order.is_shunt and any(
            other.passes == order.train and not set(other.blocks).isdisjoint(order.blocks)
            for other in self.control.state.orders.values()
        )

    def _times_s(self, train: Train, order: Order, start: Position) -> tuple[list[int], int]:
        """Return how long after it starts it makes each report, and how much longer the whole takes than it should."""
        duty = self.duty
        if order.is_shunt:
            shunt_s = 60 * self.shunt_min.get(order.route[0], SHUNT_MIN)
            return [*[2 * START_STOP_S] * (len(order.steps) - 1), shunt_s], 0
        should_s = step_times_s(self.control.network, order, start, train.length_m, duty.kmh)
        losses_s = {name: self.upsets.loss_s(duty.name, name) for name in order.route[1:]}
        slowness = self.upsets.slowness(duty.name)
        times_s = [
            round(time_s * slowness)
            + sum(losses_s[name] for name in order.route[1 : order.route.index(step.location) + 1])
            for step, time_s in zip(order.steps, should_s, strict=True)
        ]
        return times_s, times_s[-1] - should_s[-1]

    def _plan_failure(self, train: Train, order: Order) -> None:
        one, other = self.fails_between or ("", "")
        steps = [step.location for step in order.steps]
        if self.duty.failed_at or one not in steps or (one, other) not in pairwise(order.route):
            return
        if at := failing_place(self.control.network, one, other, train.length_m):
            from_s, to_s = self.duty.steps_s[steps.index(one) : steps.index(one) + 2]
            self.duty.fails_s, self.duty.failed_at = (from_s + to_s) // 2, at

    def _at(self, time_s: int, now_s: int) -> bool:
        if now_s < time_s:
            self.due_s = min(self.due_s, time_s)
        return now_s >= time_s

    def _after(self, delay_s: int, what: str, now_s: int, deed: Callable[[], None]) -> None:
        doing, due_s = self._doing
        if doing != what:
            due_s = now_s + delay_s
            self._doing = (what, due_s)
        if self._at(due_s, now_s):
            self._doing = ("", 0)
            deed()
