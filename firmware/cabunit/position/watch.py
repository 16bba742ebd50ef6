"""Supervision in the cab: the train's position against its order, and which reports a fix bears out."""

from cabunit.authority import Holding
from cabunit.book import Book
from cabunit.position import verdicts
from cabunit.position.alerts import MOVED, NEAR_LIMIT, PASSED_LIMIT, QUIET, REPORT_DUE
from cabunit.position.lookout import braking_m
from cabunit.position.protection import Protection
from cabunit.position.tracker import MARGIN_M, apart_m
from orderlink import messages, standing
from orderlink import order as orders
from orderlink.compat import const
from orderlink.course import Course, course_of, in_territory, km_on
from orderlink.order import Order
from orderlink.table import CLEARANCE_MARK, SHUNT_MARK, SIDING, SIGN_MARK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from orderlink.course import Spot

__all__ = ("MOVED", "NEAR_LIMIT", "PASSED_LIMIT", "QUIET", "REPORT_DUE", "Watch", "braking_m")

_CREEP_M = const(50)  # slack in the couplings, and two fixes' errors
_NEAR_KM_M = const(500)  # a kilometrage is read roughly
_AT_SIGN_M = const(200)
_FAR_M = const(1 << 29)


class Watch(Protection):
    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self._course: Course | None = None
        self._front_m: int | None = None
        self._furthest_m = -_FAR_M
        self._stood: Spot | None = None
        self._following: Order | None = None
        self._both: tuple[Course, int]  # with that next order, as `_run_on` returns it

    def on_report(self, holding: Holding, how: int = 0, road: int = 0) -> "bool | None":
        """Judge the order's next report. `how` and `road` are those of a fulfilment."""
        order, course, front_m, spot = holding.order, self._course, self._front_m, self.tracker.spot
        if spot is None or order is None or self._book.train is None:
            return None
        if how == standing.INSIDE_TOA:
            return self._wholly_inside(order, spot)
        if holding is not self._holding:
            course = course_of(order, self._book.table)
            front_m = course.locate(spot)
        if course is None or front_m is None:
            return False
        if holding.next_step + 1 < len(order.steps()):
            return verdicts.on_step(course, order, holding.next_step, front_m, self._length_m)
        if self.moving and how != standing.PAST_END:
            return False
        facing_m = None if order.is_shunt else self._length_m
        return verdicts.on_standing(
            course, order.destination, how, road, front_m, facing_m, course.limit_m(order)
        )

    def contradicts_standing(self, order: Order, place: int, how: int, road: int, km_m: int) -> bool:
        spot, table = self.tracker.spot, self._book.table
        if spot is None or self._book.train is None:
            return False
        course = course_of(order, table)
        if self.moving:
            return True
        front_m = course.locate(spot)
        if front_m is None or place not in course.stops:
            one, other, along_m = spot
            if place not in (one, other):
                return True
            # Off the route it must be beside that location, and unless it is in a section, near its yard.
            leg = table.place(place).leg(one + other - place)
            out_m = along_m if place == one else leg.length_m - along_m
            return how != standing.IN_SECTION and out_m > leg.sign_m + _AT_SIGN_M
        if how == standing.IN_SECTION:
            return abs(front_m - course.at_km(course.route.index(place), km_m)) > _NEAR_KM_M
        entry_m, exit_m = course.span(place, SIGN_MARK)
        mark_m = entry_m
        if how == standing.OVER_LENGTH:
            _, mark_m = course.span(
                place, SHUNT_MARK if table.place(place).kind == SIDING else CLEARANCE_MARK
            )
        unmoved = place == order.origin
        if unmoved and how in (standing.AT_YARD_LIMIT, standing.OVER_LENGTH):
            return front_m > exit_m + _AT_SIGN_M  # it may face away from its order
        length_m = None if unmoved else self._length_m
        return verdicts.on_standing(course, place, how, road, front_m, length_m, mark_m) is False

    def _start_afresh(self) -> None:
        super()._start_afresh()
        self._course = self._following = None

    def _clear(self) -> None:
        super()._clear()
        self._stood, self._furthest_m = None, -_FAR_M

    def _expected(self, spot: "Spot") -> bool:
        one, other, _ = spot
        if self._course:
            stops = (
                self._course.stops
            )  # on a balloon loop, two of them may also be neighbours the other way round
            return one in stops and other in stops and abs(stops[one][0] - stops[other][0]) == 1
        return super()._expected(spot)

    def _judge(self, spot: "Spot") -> int:
        book, holding = self._book, self._holding
        self._front_m = self._route = None
        self._overlap_m = 0
        if holding and holding.order:
            return self._with_order(holding, holding.order, spot)
        if (
            self._inside_toa(spot)
            or self._stood is None
            or not book.must_stand
            or not in_territory(book.table, spot)
        ):
            self._stood = spot
            return QUIET
        moved_m = apart_m(book.table, self._stood, spot)
        return MOVED if moved_m is None or moved_m > _CREEP_M or self.alert == MOVED else QUIET

    def _with_order(self, holding: Holding, order: Order, spot: "Spot") -> int:
        table = self._book.table
        course = self._course = self._course or course_of(order, table)
        enters = self._book.may_enter(holding)
        front_m = self._front_m = course.locate(spot)
        if enters and self._inside_toa(spot):
            self._furthest_m = course.limit_m(order)  # it may set back inside, but not out again
            if self.alert == MOVED:
                return MOVED
            return REPORT_DUE if self.on_report(holding, standing.INSIDE_TOA) else QUIET
        if front_m is None:
            return PASSED_LIMIT if holding.passed or in_territory(table, spot) else QUIET
        limit_m = course.limit_m(order)
        ahead_m = limit_m - front_m
        if order.is_shunt:
            near_m, _ = course.span(order.destination, SHUNT_MARK)
            # A train that is still drawing in may be outside, but no further out than it has been.
            self._furthest_m = min(near_m, max(self._furthest_m, front_m))
            inside = holding.reported + 1 >= len(order.steps())
            if ahead_m < -MARGIN_M or front_m < (
                near_m - MARGIN_M if inside else self._furthest_m - _CREEP_M
            ):
                return PASSED_LIMIT
            return REPORT_DUE if not inside and self.on_report(holding) else QUIET
        leaves = orders.END_AT_SIGNALLED <= order.limit <= orders.END_NETWORK_CONTROL
        self._route = (course, front_m)
        if enters and ahead_m >= 0:
            _, low_m, high_m = self._toa() or (0, 0, 0)
            self._stop_m = ahead_m + high_m - low_m  # it need not stop until the TOA's far end
        else:
            self._stop_m = self.to_limit_m = ahead_m
            if leaves:
                self._overlap_m = None
            else:
                both, last_limit_m = self._run_on(order, course, limit_m)
                self._route, self._overlap_m = (both, front_m), last_limit_m - limit_m
            if ahead_m < -MARGIN_M and (not leaves or in_territory(table, spot)):
                return PASSED_LIMIT
        if self.alert == MOVED or (
            self._set_back(holding, order, course, front_m) and in_territory(table, spot)
        ):
            return MOVED
        return REPORT_DUE if not enters and self._report_due(holding, order) else QUIET

    def _run_on(self, order: Order, course: Course, limit_m: int) -> tuple[Course, int]:
        """Return the course and the limit, taking in a next order that is in effect and leads straight on."""
        book = self._book
        held = book.following
        following = held.order if held and held.state == messages.IN_EFFECT else None
        if held is None or following is None or following.is_shunt or book.cancellation(held):
            return course, limit_m
        if following is not self._following:
            self._following, self._both = following, (course, limit_m)
            waits = order.limit == orders.AT_KM or order.clause(orders.CROSS)
            if both := not waits and course.followed_by(course_of(following, book.table)):
                self._both = (both, max(limit_m, both.limit_m(following)))
        return self._both

    def _inside_toa(self, spot: "Spot") -> bool:
        toa = self._toa()
        if toa is None:
            return False
        line, low_m, high_m = toa
        inside = self._between(spot, line, low_m, high_m, self._length_m)
        if inside and not self._way:
            self._overlap_m = None  # the limit is a guess
        return inside

    def _wholly_inside(self, order: Order, spot: "Spot") -> "bool | None":
        line, low_m, high_m = self._toa() or (-1, 0, 0)
        km_m = km_on(self._book.table, spot, line)
        if self.moving or km_m is None:
            return False
        _, limit_km_m, _, _ = order.clause(orders.TO_KM)
        in_m = km_m - low_m if limit_km_m == low_m else high_m - km_m
        return verdicts.between(in_m, self._length_m, high_m - low_m + MARGIN_M)

    def _set_back(self, holding: Holding, order: Order, course: Course, front_m: int) -> bool:
        """Whether the train has reversed, other than within the limits of its shunt access."""
        for index, (kind, place, _) in enumerate(order.steps()):
            if kind == orders.ARRIVE and index + 1 >= holding.reported:
                near_m, far_m = course.span(place, SHUNT_MARK)
                if near_m <= front_m and self._furthest_m <= far_m + MARGIN_M:
                    self._furthest_m = front_m
        self._furthest_m = max(self._furthest_m, front_m)
        return front_m < self._furthest_m - _CREEP_M

    def _report_due(self, holding: Holding, order: Order) -> bool:
        if holding.next_step + 1 < len(order.steps()):
            return bool(self.on_report(holding))
        place = self._book.table.place(order.destination)
        ways = standing.choices(order.limit, order.road, place, self._length_m)
        return any(self.on_report(holding, how, road) for how, road in ways)
