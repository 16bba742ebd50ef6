"""Supervision of a track vehicle, which may run either way between its limits, and of the time."""

from cabunit.authority import Holding
from cabunit.book import Book
from cabunit.position.alerts import MOVED, PASSED_LIMIT, QUIET
from cabunit.position.lookout import Lookout
from cabunit.trackside.book import TracksideBook
from orderlink import order as orders
from orderlink.compat import const
from orderlink.course import km_on

TYPE_CHECKING = False
if TYPE_CHECKING:
    from orderlink.course import Spot

WARNINGS_MIN = (15, 5, 0)  # an assumption: time enough to clear the track, or to ask for more
_ASTRAY_FIXES = const(10)  # more than a reflection from a cutting or a shed lasts
_VEHICLES = const(3)  # in the limits


class TracksideWatch(Lookout):
    _book: TracksideBook

    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self.left_min: int | None = None  # of the TOA's time, if the unit has a clock
        self._seen_inside: Holding | None = None

    @property
    def left_track(self) -> bool:
        """Whether a vehicle that was on the track under this issue is now well clear of it."""
        holding = self._book.authority
        return holding is not None and holding is self._seen_inside and self.tracker.astray >= _ASTRAY_FIXES

    def feed(self, data: bytes, now_ms: int) -> bool:
        # A shunter walks, so the unit's position says nothing of the train's.
        return super().feed(b"" if self._book.train else data, now_ms)

    def _limits(self) -> tuple[int, int, int, int]:
        """Return the line, the two limits and the number of track vehicles of the TOA in effect."""
        order = self._holding and self._holding.order
        for limits in order.each(orders.LIMITS) if order else ():
            return limits
        return 0, 0, 0, 0

    def _expected(self, spot: "Spot") -> bool:
        """A balloon loop's two ends share a track in its junction's yard. Take the one that is within the limits."""
        table, last = self._book.table, self.tracker.spot
        one, other, along_m = spot
        out, back = table.place(one).leg(other), table.place(other).leg(one)
        if out.sign_m < along_m < out.length_m - back.sign_m or (last and self._is_within(last)):
            return super()._expected(spot)
        return self._is_within(spot) if self._limits()[_VEHICLES] else super()._expected(spot)

    def _is_within(self, spot: "Spot") -> bool:
        line, from_m, to_m, _ = self._limits()
        km_m = km_on(self._book.table, spot, line)
        return km_m is not None and min(from_m, to_m) <= km_m <= max(from_m, to_m)

    def _judge(self, spot: "Spot") -> int:
        line, from_m, to_m, vehicles = self._limits()
        if not vehicles:
            return QUIET
        if self._book.off_track:
            return MOVED if self.moving or self.alert == MOVED else QUIET
        if self._between(spot, line, min(from_m, to_m), max(from_m, to_m), 0):
            self._seen_inside = self._holding
            return QUIET
        # One that waits outside, and has not been in, has passed nothing.
        outside = self.moving or self.alert == PASSED_LIMIT or self._holding is self._seen_inside
        return PASSED_LIMIT if outside else QUIET

    def _judge_speed(self, spot: "Spot") -> int:
        line, _, _, vehicles = self._limits()
        if not vehicles or self._book.off_track:
            self.overspeed = False
            return QUIET
        course, line, at_m = self._lay(spot, line)
        survey = self._surveyed_at(course, line, at_m, at_m)
        return self._pace(survey, at_m, at_m, self.tracker.kmh, bool(self._way), True)
