"""Each train's progress against its path, as control's records show it."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import msgspec

from orderlink import standing
from trainorder.core.records import Order, OrderState, Position, Train
from trainorder.core.state import State
from trainorder.errors import UserError
from trainorder.planning.diary import Booking
from trainorder.planning.journeys import (
    ORDER_S,
    START_STOP_S,
    Berth,
    Journey,
    end_of,
    road_to_finish_on,
    step_times_s,
)
from trainorder.planning.model import ON_TIME_MIN
from trainorder.planning.plan import Daily, Working
from trainorder.regulation.auto.clearing import Mover
from trainorder.regulation.standing import artc_class, is_commuter_peak

RELIEF_M = 20  # a locomotive's length
LATE_S = 60 * ON_TIME_MIN
_SLOWEST = 1.5  # a train that seems slower has met with a mishap
_OVERDUE_S = 240  # that a train whose report is overdue is expected to take yet: an assumption


class Progress(msgspec.Struct):
    """All that must be kept of a run. Times are UTC seconds."""

    number: str  # at control: that of its relief locomotive, if it has had one
    presented_s: int = 0
    departed_s: int = 0
    arrived_s: int = 0
    gone: bool = False
    since_s: int = 0  # when its last order was fulfilled
    order: int = 0  # the one that it is running on...
    due_s: int = 0  # ...and when that should be fulfilled
    shunted: set[int] = msgspec.field(default_factory=set)
    lost_s: int = 0  # by its own running
    below_rail_s: int = 0
    held_s: int = 0  # while healthy, beyond its planned times, for whatever cause
    failed_s: int = 0
    relief: str = ""  # the locomotive that is on its way
    steps_s: list[int] = msgspec.field(default_factory=list)  # when each report of its order should be made
    reports: int = 0  # of those, that it has made...
    reported_s: int = 0  # ...and when it made the last, or started
    pace: float = 0  # the least ratio of its running times to what they should be; 0 until it has run
    own_s: int = 0  # of its lateness, that its operator caused and it has not made up
    kmh: int = 0  # after a failure or under a recovery plan, if that is not its planned speed
    stock: str = ""  # the number under which its train lays over on the line
    stabled: bool = False  # its train, which came on an earlier day, has been recorded there


@dataclass(eq=False)
class Run:
    name: str  # its planned number, made unique
    working: Working
    progress: Progress
    journey: Journey
    rank: int
    way_out: "Run | None" = None  # the trip that brings its train
    way_home: "Run | None" = None
    namesake: "Run | None" = None  # the train before it that has its number
    berth: Berth | None = None  # where it stands or is ordered to; None if that is not on its route
    train: Train | None = None
    order: Order | None = None
    planned: dict[int, int] = field(default_factory=dict)  # when it is to leave each location
    _seen: tuple[object, ...] = ()

    def __post_init__(self) -> None:
        path, self.berth = self.working.path, self.journey.start
        for move in path.moves:
            if stage := path.journey.stage_from(move.start):
                self.planned[stage.start] = 60 * move.departs
        self.planned[len(path.journey.route) - 1] = 60 * path.arrives
        self.change_speed(self.progress.kmh)

    @property
    def is_placed(self) -> bool:
        return bool(self.progress.stock or (self.train and (self.train.position or self.train.order)))

    @property
    def is_failed(self) -> bool:
        return bool(self.progress.failed_s)

    @property
    def is_finished(self) -> bool:
        return self.progress.gone or bool(self.working.barred)

    @property
    def starts_on_line(self) -> bool:
        return bool(self.journey.footprint(self.journey.start))

    @property
    def turnaround_s(self) -> int:
        return 60 * (self.working.booking.request.turnaround_min or 0)

    @property
    def return_trip(self) -> "Run | None":
        """The trip that waits for this one."""
        home = self.way_home
        return home if home and not (home.is_finished or home.progress.departed_s) else None

    @property
    def awaited(self) -> "Run | None":
        """The trip that must end before this one begins."""
        if self.progress.departed_s:
            return None
        return next((run for run in (self.way_out, self.namesake) if run and not run.is_finished), None)

    @property
    def available_s(self) -> int:
        """When it is due out, or has turned round if that is later."""
        arrived_s = self.way_out.progress.arrived_s if self.way_out else 0
        return max(self.planned[0], arrived_s and arrived_s + self.turnaround_s)

    @property
    def entry_late_s(self) -> int:
        return max(0, self.progress.presented_s - self.planned[0])

    @property
    def mover(self) -> Mover | None:
        home = self.return_trip
        then = home.journey if home and home.starts_on_line else None
        return self.berth and Mover(
            self.progress.number, self.journey, self.berth, self.progress.relief, then=then
        )

    def reports_s(self, now_s: int) -> list[int]:
        """Return when each report that its order still needs is expected, at the pace that it has shown."""
        progress, order = self.progress, self.order
        assert order
        steps_s = progress.steps_s if len(progress.steps_s) > len(order.steps) else []
        if not steps_s:
            return [max(now_s + ORDER_S, progress.due_s)] * (len(order.steps) - order.done)
        pace, from_s = 1 if order.is_shunt else progress.pace or 1, steps_s[order.done]
        times_s = [progress.reported_s + int(pace * (each - from_s)) for each in steps_s[order.done + 1 :]]
        overdue_s = now_s - times_s[0]
        shift_s = overdue_s + min(_OVERDUE_S, max(10, 2 * overdue_s)) if overdue_s >= 0 else 0
        return [time_s + shift_s for time_s in times_s]

    def ready_s(self, now_s: int) -> int:
        """Return when it can next be given an order."""
        if not (self.order or self.progress.departed_s):
            return max(self.available_s, self.progress.presented_s)
        stands_s = self.reports_s(now_s)[-1] if self.order else self.progress.since_s
        return stands_s + 60 * (self.journey.dwell_min(self.berth) if self.berth else 0)

    def late_s(self, now_s: int) -> int:
        """Return how late it will be to leave the place where it stands or is ordered to. Ahead is negative."""
        berth = self.berth
        if berth is None:
            return 0
        time_s, stop = max(now_s, self.ready_s(now_s)), self.journey.stops.get(berth.at)
        time_s += 60 * stop.minutes if stop and stop.shunts and not berth.shunted else 0
        if berth.at in self.planned:
            return time_s - self.planned[berth.at]
        return time_s - self.planned[min(at for at in self.planned if at > berth.at)]

    def own_delay_s(self, now_s: int) -> int:
        """Return what its operator has cost it, as far as can be told yet."""
        progress = self.progress
        if not progress.presented_s:
            return max(0, now_s - self.available_s)
        is_running = self.order and not self.order.is_shunt
        return progress.own_s + (max(0, self.reports_s(now_s)[-1] - progress.due_s) if is_running else 0)

    def observe(self, state: State, now_s: int) -> None:
        progress, train = self.progress, state.trains.get(self.progress.number)
        if progress.stock and progress.stock not in state.trains:
            progress.stock = ""
        is_anothers = self.namesake and not self.namesake.is_finished and not progress.presented_s
        if train is None or is_anothers or (train.signed_off and not progress.presented_s):
            self.train, self.order, progress.gone = None, None, bool(progress.presented_s)
            return
        orders = state.orders_of(train)
        if (train, *orders, progress.relief) == self._seen:
            return
        self._seen = (train, *orders, progress.relief)
        if not progress.presented_s:
            self._present(now_s)
        has_ended = progress.order and progress.order not in (order.number for order in orders)
        if has_ended:
            self._end(now_s)
        length_m = train.length_m + RELIEF_M * bool(progress.relief)
        if length_m != self.journey.service.length_m:
            with suppress(UserError):  # it no longer fits somewhere, and the controller will say so
                self.journey = self.journey.line.journey(self.journey.service._replace(length_m=length_m))
        if orders and orders[0].number != progress.order:
            self._begin(state, train, orders[0], now_s)
        elif orders and orders[0].done != progress.reports:
            self._time(orders[0].done, now_s)
        self.train, self.order = train, orders[0] if orders else None
        self.berth = locate(state, train, self.journey, progress.shunted)
        progress.stock = "" if train.position else progress.stock
        if has_ended and (late_s := self.late_s(now_s)) < LATE_S:  # it is on time, whatever went before
            progress.own_s = min(progress.own_s, max(0, late_s))
        if self.berth and not orders and train.position and self.journey.is_over(self.berth):
            progress.arrived_s = progress.arrived_s or now_s
            if train.signed_off and train.track and self.return_trip:
                self.return_trip.progress.stock = train.number
                self.leave()

    def change_speed(self, kmh: int) -> None:
        """With 0, it has its planned speed."""
        service = self.journey.service._replace(kmh=kmh or self.working.path.journey.service.kmh)
        self.progress.kmh = kmh
        if service != self.journey.service:
            self.journey = self.journey.line.journey(service)

    def leave(self) -> None:
        """Its journey is done, though its train may still stand on the line."""
        self.train, self.progress.gone = None, True

    def _present(self, now_s: int) -> None:
        """A return trip inherits what its operator cost the way out."""
        inherited_s = (
            min(self.way_out.progress.own_s, self.available_s - self.planned[0]) if self.way_out else 0
        )
        self.progress.presented_s = now_s
        self.progress.own_s = inherited_s + max(0, now_s - self.available_s)

    def _begin(self, state: State, train: Train, order: Order, now_s: int) -> None:
        progress, route = self.progress, self.journey.route
        if order.is_shunt:
            at = route.index(order.route[0]) if order.route[0] in route else -1
            run_s = 60 * self.journey.stops[at].minutes if at in self.journey.stops else 0
            times_s = [*[min(run_s, 2 * START_STOP_S)] * (len(order.steps) - 1), run_s]
        else:
            start = train.position or Position(order.route[0], standing.CLEAR)
            times_s = step_times_s(state.network, order, start, train.length_m, self.journey.service.kmh)
        starts_s = now_s + (0 if order.state is OrderState.IN_EFFECT else ORDER_S // 3)
        progress.steps_s = [starts_s + time_s for time_s in (0, *times_s)]
        progress.due_s, progress.reports, progress.reported_s = progress.steps_s[-1], order.done, starts_s
        if order.state is OrderState.IN_EFFECT:
            progress.order, progress.departed_s = order.number, progress.departed_s or now_s
            progress.shunted |= {at} if order.is_shunt else set()

    def _time(self, reports: int, now_s: int) -> None:
        """A slow train is slow everywhere, and a mishap is in one place, so its pace is the best that it has shown."""
        progress, steps_s = self.progress, self.progress.steps_s
        is_running = self.order and not self.order.is_shunt and reports < len(steps_s)
        if is_running and (should_s := steps_s[reports] - steps_s[progress.reports]) >= START_STOP_S:
            pace = min(_SLOWEST, max(1, (now_s - progress.reported_s) / should_s))
            progress.pace = min(pace, progress.pace or pace)
        progress.reports, progress.reported_s = reports, now_s

    def _end(self, now_s: int) -> None:
        progress = self.progress
        if not self.is_failed and not (self.order and self.order.is_shunt):
            self._time(max(0, len(progress.steps_s) - 1), now_s)
            progress.lost_s += now_s - progress.due_s
            progress.own_s += max(0, now_s - progress.due_s)
        progress.order, progress.since_s = 0, now_s


def runs_of(daily: Daily, memory: dict[str, Progress]) -> list[Run]:
    """Return the day's trains, and the return trip on a later day of each that lays over on the line."""
    paths, bookings = [each.path for each in daily.workings], {each.booking for each in daily.workings}
    workings = [*daily.workings, *(each for each in daily.later if each.booking in bookings)]
    peaks = [path for path in paths if is_commuter_peak(path, daily.settings.city)]
    events = [working.path for working in daily.workings if working.event]
    runs: list[Run] = []
    ways_out: dict[Booking, Run] = {}
    numbered: dict[str, list[Run]] = {}
    for working in sorted(workings, key=lambda working: working.path.departs):
        number, way_out = working.path.train, ways_out.get(working.booking)
        if way_out and way_out.working.barred and not working.barred:
            working = replace(working, barred=f"Its train, {way_out.name}, does not run.")
        namesakes = numbered.setdefault(number, [])
        name = f"{number} ({len(namesakes) + 1})" if namesakes else number
        rank = artc_class(working.path, peaks, daily.settings.city, events)
        run = Run(
            name, working, memory.setdefault(name, Progress(number)), working.path.journey, rank, way_out
        )
        run.namesake = next((each for each in namesakes[::-1] if not each.working.barred), None)
        if way_out:
            way_out.way_home = run
        ways_out[working.booking] = run
        namesakes.append(run)
        runs.append(run)
    return runs


def locate(state: State, train: Train, journey: Journey, shunted: set[int]) -> Berth | None:
    orders, position = state.orders_of(train), train.position
    if orders:
        position = end_of(
            state.network, orders[-1], train.length_m, road_to_finish_on(state.network, orders[-1])
        )
    if position is None:
        return None if train.track else journey.start
    if position.location not in journey.route:
        return None
    at = journey.route.index(position.location)
    if position.came_from and position.came_from not in journey.route[at - 1 : at]:
        # A train in a section may face either way, once another has hauled it.
        if position.how != standing.IN_SECTION or position.came_from not in journey.route[at + 1 : at + 2]:
            return None
        at += 1
    return Berth(at, position, at in shunted or bool(orders and orders[-1].is_shunt))
