"""The automatic driver, who can take a train over at any moment, and so also after a restart."""

import re
from collections.abc import Callable

from cabunit.screens.screen import Screen
from orderlink import order as wire
from orderlink import standing
from orderlink.course import kilometrage_m
from orderlink.table import SIGN_MARK
from trainorder.control import crossing
from trainorder.core.records import Order, Position, Train
from trainorder.sim.crews import shunting
from trainorder.sim.crews.pacing import Pacing
from trainorder.sim.crews.trip import Trip
from trainorder.sim.crews.worker import SHUNT_MIN, Brief, Worker, text_of
from trainorder.sim.people import driver_tasks
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.task import Task

_CAUTION_KMH = 25  # in shunting, and into a TOA
_KNOWS_KM_M = 100  # how well a driver knows the train's kilometrage
_ON_A_ROAD = (standing.CLEAR, standing.WITHIN_LIMITS, standing.OVER_LENGTH)


class AutomaticDriver(Worker):
    def __init__(
        self, cab: Cab, pacing: Pacing, brief: Callable[[str], Brief], consult: Callable[[Order], str]
    ) -> None:
        """`brief` takes a train's number. `consult` asks the holder of a Shunt Order for its supplementary code."""
        super().__init__(cab, pacing)
        self._brief, self._consult = brief, consult
        self._record: Train | None = None  # control's, as it was when control last ran...
        self._orders: dict[int, Order] = {}  # ...and its orders
        self._trip: Trip | None = None  # on the order that the unit has
        self._road = ""  # on which it last stood
        self._leaves_toa_ms = 0
        self._code = (0, "")  # the number of its Shunt Order, and the supplementary code
        self._is_asked_for_code = False

    def give_code(self, shunt: Order) -> str:
        """Return the supplementary code of its Shunt Order, or nothing until it has looked that up."""
        number, code = self._code
        self._is_asked_for_code = number != shunt.number
        return "" if self._is_asked_for_code else code

    def attend(self, screen: Screen) -> str:
        self._recall(screen)
        if trip := self._trip:
            if screen.label == "NEXT" or (screen.headline == "CONFIRM LIMIT" and len(self._orders) > 1):
                return "Reading its next order."  # the present one is not on view, and goes on as it was
            allows = screen.banner.startswith("WORKING BY VOICE" if trip.is_on_paper else "IN EFFECT")
            is_to_cancel = "CANCEL" in screen.banner or "A Answer" in screen.keys
            if allows and screen.headline != "STOP" and not is_to_cancel:
                return self._drive_on(trip)
        self.movement.halt()
        return self._why_standing(screen)

    def decide(self, screen: Screen) -> Task | str | None:
        keys, record = screen.keys, self._record
        if "0 Release" in keys or screen.subline.endswith("0 releases"):
            return "0"
        if screen.banner.startswith(("OFFERED", "NEW CREW")):
            return driver_tasks.accept(screen.headline, screen.subline) if "A Accept" in keys else "#"
        if "A Read" in keys:
            return driver_tasks.acknowledge()
        if record is None:
            return None
        if "A Answer" in keys:
            return self._answer_cancellation(record.next_order if "C Back" in keys else record.order)
        if "C Back" in keys or ("C See next" in keys and self._next_needs_an_answer(record)):
            return "C"
        if "A Cross" in keys and (meeting := crossing.awaited(record)) and meeting.met:
            return driver_tasks.cross(meeting.locomotive) if self.may_try(meeting) else None
        return self._work(self._trip, screen) if self._trip else self._work_without_order(record, keys)

    def _recall(self, screen: Screen) -> None:
        """Find which order the unit is on. Control may be a step behind it, or ahead."""
        if state := self.state:
            unit = state.units.get(self.world.addresses[self.name])
            self._record = record = state.trains.get(unit.train or "") if unit else None
            self._orders = {each.number: each for each in (state.orders_of(record) if record else ())}
            if record and (at := record.position) and at.how in _ON_A_ROAD:
                self._road = state.network.locations[at.location].roads[at.road].name
        trip, shown = self._trip, re.match(r"(?:Shunt )?Order (\d+)", screen.title)
        number = int(shown[1]) if shown else trip.order.number if trip else None
        if screen.banner in ("NO ORDER", "WORKING BY VOICE"):
            number = self._record.order if self._record else None
        if (order := self._orders.get(number or 0)) is None:
            self._trip = None
            return
        self._trip = trip = trip if trip and trip.order.number == number else Trip(self, order)
        trip.order, trip.reported = order, max(trip.reported, order.done)
        trip.may_enter |= "MAY ENTER" in screen.banner
        trip.read(text_of(screen))

    def _drive_on(self, trip: Trip) -> str:
        order, movement = trip.order, self.movement
        if not trip.face():
            movement.halt()
            return f"Standing, because {order.title} does not start where the train is."
        if trip.is_there:
            movement.halt()
            return self._why_there(trip)
        to_m, place = trip.aim()
        is_slow = order.is_shunt or to_m > movement.limit_m
        movement.run_to(to_m, _CAUTION_KMH if is_slow else self._brief(order.train).kmh)
        return f"Shunting at {place}." if order.is_shunt else f"Running to {place}."

    def _why_there(self, trip: Trip) -> str:
        if trip.step.kind == wire.FULFIL and (why := self._why_still_shunting(trip)):
            self.is_working = not (self.state and shunting.holds_another_up(self.state, trip.order))
            return why
        if trip.is_on_paper:
            return f"Waiting for you to take its report by voice: {trip.report}."
        if trip.waits_to_enter:
            return f"Waiting for leave to enter TOA {trip.order.joins}."
        if self.tries((trip.order.number, trip.step)) > 1:
            return f"Standing, because its report is refused: {trip.report}."
        return "Fulfilling its order." if trip.step.kind == wire.FULFIL else f"Reporting {trip.report}."

    def _why_still_shunting(self, trip: Trip) -> str:
        order, place = trip.order, trip.order.route[0]
        if not order.is_shunt:
            return ""
        if self.state and (passing := shunting.passing(self.state, order)):
            return f"Keeping the route clear for train {passing}."
        minutes = 0 if trip.joins_a_train else self._brief(order.train).shunt_min.get(place, SHUNT_MIN)
        left_min = order.issued_minute + minutes - self.world.utc_s() // 60
        return f"Shunting at {place} for {left_min} min more." * (left_min > 0)

    def _why_standing(self, screen: Screen) -> str:
        record, now_ms = self._record, self.world.now_ms
        if record is None or screen.headline == "STOP":
            return self.why_standing(screen)
        if screen.banner == "WAIT FOR THE CROSS" and (meeting := crossing.awaited(record)):
            if meeting.met:
                return f"Confirming its cross with train {meeting.train}."
            return f"Waiting for train {meeting.train} at {meeting.location}."
        if "INSIDE TOA" in screen.banner:
            self._leaves_toa_ms = self._leaves_toa_ms or now_ms + SHUNT_MIN * 60_000
            self.is_working = now_ms < self._leaves_toa_ms
            return f"Working inside TOA {record.within}."
        self._leaves_toa_ms = 0
        if screen.banner == "NO ORDER" and (shunt := self._code_needed(record)):
            return f"Waiting for the supplementary code of train {shunt.train}."
        return self.why_standing(screen)

    def _work(self, trip: Trip, screen: Screen) -> Task | str | None:
        keys, number = screen.keys, trip.order.number
        if "A Voice" in keys and trip.is_on_paper:
            return driver_tasks.declare_paper()
        if "C See code" in keys and self._is_asked_for_code:
            if found := re.match(r"Supplementary code (\d{6})", self.message):
                self._code, self._is_asked_for_code, self.message = (number, found[1]), False, ""
            return None if found else "C"
        if "A Fulfil" in keys and trip.face():
            trip.reported = len(trip.order.steps) - 1
            if (
                trip.is_report_due
                and not self._why_still_shunting(trip)
                and self.may_try((number, trip.step))
            ):
                return driver_tasks.fulfil(lambda options: trip.standing(options, self._road))
        elif "A Report" in keys and trip.face():
            if "Refused: " in text_of(screen):
                trip.reported = trip.order.done
            trip.reported = min(trip.reported, len(trip.order.steps) - 2)
            if trip.is_report_due and self.may_try((number, trip.step)):
                return driver_tasks.report(trip.is_asked)
        return None

    def _work_without_order(self, record: Train, keys: str) -> Task | None:
        if "A Stand" in keys:
            return driver_tasks.stand() if not self.is_working and self.may_try("stand") else None
        if "B Sign off" in keys and self._brief(record.number).is_home and not record.meetings:
            return driver_tasks.sign_off() if self.may_try("sign off") else None
        if "C Code" in keys and (shunt := self._code_needed(record)) and (code := self._consult(shunt)):
            return driver_tasks.key_code(code) if self.may_try((shunt.number, record.permit)) else None
        return None

    def _code_needed(self, record: Train) -> Order | None:
        return shunting.code_needed(self.state, record, self.world.utc_s()) if self.state else None

    def _next_needs_an_answer(self, record: Train) -> bool:
        asked = re.search(r"Next order \d+ is (offered|to be cancelled)", text_of(self.cab.screen))
        return bool(asked) and self.may_try((record.next_order, asked and asked[1]))

    def _answer_cancellation(self, number: int | None) -> Task | None:
        """It agrees if the train stands where control says. If the unit will not have that, it declines."""
        order = self._orders.get(number or 0)
        if order is None or order.cancel is None:
            return None
        at = order.cancel.position
        if (at and not self.movement.is_standing) or not self.may_try(order.cancel):
            return None
        is_true = at is None or self._stands_at(at)
        return driver_tasks.answer_cancellation(is_true and self.tries(order.cancel) == 1)

    def _stands_at(self, at: Position) -> bool:
        train, course, now_ms = self.train, self.train.course, self.world.now_ms
        index, front_m = self.world.network.index[at.location], train.front_m(now_ms)
        if course and at.how == standing.IN_SECTION:
            return abs(kilometrage_m(course.table, train.spot(front_m)) - at.km_m) <= _KNOWS_KM_M
        if not (course and train.is_at(index, now_ms)):
            return False
        entry_m, exit_m = course.span(index, SIGN_MARK)
        is_inside = entry_m < front_m <= exit_m
        return at.how == standing.PAST_END or is_inside != (at.how == standing.AT_YARD_LIMIT)
