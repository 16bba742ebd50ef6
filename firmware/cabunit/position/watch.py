"""Supervision: the train's position against its authority. It warns and refuses, and never gives or frees track."""

from cabunit.authority import Holding
from cabunit.book import Book
from cabunit.position import verdicts
from cabunit.position.tracker import STANDING_KMH, Tracker, apart_m
from cabunit.position.verdicts import MARGIN_M
from orderlink import messages, standing
from orderlink import order as orders
from orderlink.compat import const
from orderlink.course import Course, course_of, in_territory, km_on
from orderlink.order import Order
from orderlink.table import CLEARANCE_MARK, SHUNT_MARK, SIDING, SIGN_MARK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from orderlink.course import Spot

# What the driver is being told, in rising order. The last two are alarms, and control is told of them.
QUIET = const(0)
REPORT_DUE = const(1)
NEAR_LIMIT = const(2)
PASSED_LIMIT = const(3)
MOVED = const(4)

_CREEP_M = const(50)  # slack in the couplings, and two fixes' errors
_FAR_M = const(1 << 29)


def braking_m(kmh: int) -> int:
    """A loaded freight train slows at about 0.3 m/s/s. Allow 10 s for the driver and the brake pipe, and 50 m."""
    return kmh * kmh * 10 // 78 + kmh * 25 // 9 + 50


class Watch:
    def __init__(self, book: Book) -> None:
        self.tracker = Tracker(book.table)
        self.alert = QUIET
        self.to_limit_m: int | None = None
        self._book = book
        self._holding: Holding | None = None
        self._course: Course | None = None
        self._front_m: int | None = None
        self._furthest_m = -_FAR_M
        self._stood: Spot | None = None
        self._km_m: int | None = None  # where the way that it runs was last judged...
        self._rising = True  # ...and what that was

    @property
    def moving(self) -> bool:
        """Whether a good fix says so."""
        return self.tracker.spot is not None and self.tracker.kmh > STANDING_KMH

    def feed(self, data: bytes, now_ms: int) -> bool:
        """Return whether the position has changed."""
        return self.tracker.feed(data, now_ms, self._expected)

    def look(self) -> None:
        """Judge the position against the book as it now is."""
        book, spot = self._book, self.tracker.spot
        holding = book.authority
        if holding is not self._holding:
            self._holding, self._course, self._stood = holding, None, None
            self._furthest_m, self.alert = -_FAR_M, QUIET
        self._front_m = self.to_limit_m = None
        before = self.alert
        if spot is None:
            # Losing the fix ends no alarm, and no warning of the limit.
            self.alert = QUIET if before == REPORT_DUE else before
        elif holding and holding.order:
            self.alert = self._with_order(holding, holding.order, spot)
        else:
            self.alert = self._without_order(spot)
        if self.alert >= PASSED_LIMIT and self.alert != before:
            book.incident = (
                book.incident[0] + 1,
                messages.MOVED if self.alert == MOVED else messages.PASSED_LIMIT,
            )

    def acknowledge(self) -> None:
        """A key ends an alarm about moving once the train has stopped. One about the limit stands while it is true."""
        if not self.moving and (self.alert == MOVED or self.tracker.spot is None):
            self.alert, self._stood, self._furthest_m = QUIET, None, -_FAR_M

    def on_report(self, holding: Holding, how: int = 0, road: int = 0) -> "bool | None":
        """Judge the order's next report. `how` and `road` are those of a fulfilment."""
        order, course, front_m = holding.order, self._course, self._front_m
        if self.tracker.spot is None or order is None or self._book.train is None:
            return None
        if how == standing.INSIDE_TOA:
            return self._wholly_inside(order, self.tracker.spot, self._book.train[2])
        if holding is not self._holding:
            course = course_of(order, self._book.table)
            front_m = course.locate(self.tracker.spot)
        if course is None or front_m is None:
            return False
        length_m = self._book.train[2]
        if holding.next_step + 1 < len(order.steps()):
            return verdicts.on_step(course, order, holding.next_step, front_m, length_m)
        if self.moving and how != standing.PAST_END:
            return False
        facing_m = None if order.is_shunt else length_m
        return verdicts.on_standing(
            course, order.destination, how, road, front_m, facing_m, course.limit_m(order)
        )

    def contradicts_standing(self, order: Order, place: int, how: int, road: int, km_m: int) -> bool:
        """Whether a good fix says that the train is not standing where a cancellation has it (TO-20)."""
        spot = self.tracker.spot
        if spot is None or self._book.train is None:
            return False
        course = course_of(order, self._book.table)
        front_m = course.locate(spot)
        if self.moving or front_m is None or place not in course.stops:
            return self.moving
        if how == standing.IN_SECTION:
            return abs(front_m - course.at_km(course.stops[place][0], km_m)) > 500
        if how == standing.OVER_LENGTH:
            mark_m = course.span(
                place, SHUNT_MARK if self._book.table.place(place).kind == SIDING else CLEARANCE_MARK
            )[1]
        else:
            mark_m = course.span(place, SIGN_MARK)[0]
        unmoved = place == order.origin
        if unmoved and how in (standing.AT_YARD_LIMIT, standing.OVER_LENGTH):
            return front_m > course.span(place, SIGN_MARK)[1] + 200  # it may face away from its order
        length_m = None if unmoved else self._book.train[2]
        return verdicts.on_standing(course, place, how, road, front_m, length_m, mark_m) is False

    def _expected(self, spot: "Spot") -> bool:
        if self._course:
            return spot[0] in self._course.stops and spot[1] in self._course.stops
        return self.tracker.spot is not None and spot[:2] == self.tracker.spot[:2]

    def _without_order(self, spot: "Spot") -> int:
        book = self._book
        if (alert := self._inside_toa(spot)) is not None:
            self._stood = spot
            return alert
        if self._stood is None or not book.must_stand or not in_territory(book.table, spot):
            self._stood = spot
            return QUIET
        moved_m = apart_m(book.table, self._stood, spot)
        return MOVED if moved_m is None or moved_m > _CREEP_M or self.alert == MOVED else QUIET

    def _with_order(self, holding: Holding, order: Order, spot: "Spot") -> int:
        table = self._book.table
        course = self._course = self._course or course_of(order, table)
        enters = self._book.may_enter(holding)
        front_m = self._front_m = course.locate(spot)
        if enters and (alert := self._inside_toa(spot)) is not None:
            return alert or (REPORT_DUE if self.on_report(holding, standing.INSIDE_TOA) else QUIET)
        leaves = orders.END_AT_SIGNALLED <= order.limit <= orders.END_NETWORK_CONTROL
        if front_m is None:
            return PASSED_LIMIT if in_territory(table, spot) else QUIET
        ahead_m = course.limit_m(order) - front_m
        if order.is_shunt:
            near_m = course.span(order.destination, SHUNT_MARK)[0]
            # A train that is still drawing in may be outside, but no further out than it has been.
            self._furthest_m = min(near_m, max(self._furthest_m, front_m))
            inside = holding.reported + 1 >= len(order.steps())
            if ahead_m < -MARGIN_M or front_m < (
                near_m - MARGIN_M if inside else self._furthest_m - _CREEP_M
            ):
                return PASSED_LIMIT
            return REPORT_DUE if not inside and self.on_report(holding) else QUIET
        if enters and ahead_m >= 0:
            return QUIET  # it need not stop at the limit that it has yet to reach
        self.to_limit_m = ahead_m
        if ahead_m < -MARGIN_M and (not leaves or in_territory(table, spot)):
            return PASSED_LIMIT
        if self.alert == MOVED or (
            self._set_back(holding, order, course, front_m) and in_territory(table, spot)
        ):
            return MOVED
        if ahead_m >= 0 and self._must_brake(ahead_m):
            return NEAR_LIMIT
        return REPORT_DUE if self._report_due(holding, order) else QUIET

    def _must_brake(self, ahead_m: int) -> bool:
        warned = self.alert == NEAR_LIMIT  # braking shortens the distance, and must not end the warning
        return self.moving and (warned or ahead_m <= braking_m(self.tracker.kmh))

    def _between(self, spot: "Spot", line: int, low_m: int, high_m: int, length_m: int) -> "int | None":
        """Judge a movement that may run either way between two kilometrages. Return None if it is outside."""
        km_m = km_on(self._book.table, spot, line)
        if km_m is None or not low_m - MARGIN_M <= km_m <= high_m + MARGIN_M:
            return None
        if self._km_m is None or not self.moving:
            self._km_m, self._rising = km_m, high_m - km_m < km_m - low_m
        elif abs(km_m - self._km_m) >= MARGIN_M:
            if self._rising != (km_m > self._km_m):
                self.alert = QUIET  # a warning was of the other limit
            self._km_m, self._rising = km_m, km_m > self._km_m
        self.to_limit_m = max(0, high_m - km_m if self._rising else km_m - low_m)
        # Either end may lead, so the warning allows for the whole length.
        return NEAR_LIMIT if self._must_brake(self.to_limit_m - length_m) else QUIET

    def _inside_toa(self, spot: "Spot") -> "int | None":
        note, train = self._book.open_note(messages.WITHIN), self._book.train
        return self._between(spot, note[2], note[3], note[4], train[2]) if note and train else None

    def _wholly_inside(self, order: Order, spot: "Spot", length_m: int) -> "bool | None":
        note = self._book.open_note(messages.WITHIN)
        km_m = note and km_on(self._book.table, spot, note[2])
        if self.moving or not note or not isinstance(km_m, int):
            return False
        in_m = km_m - note[3] if order.clause(orders.TO_KM)[1] == note[3] else note[4] - km_m
        return verdicts.between(in_m, length_m, note[4] - note[3] + MARGIN_M)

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
        assert self._book.train is not None
        place = self._book.table.place(order.destination)
        ways = standing.choices(order.limit, order.road, place, self._book.train[2])
        return any(self.on_report(holding, how, road) for how, road in ways)
