"""Supervision of a track vehicle, which may run either way between its limits, and of the time."""

from cabunit.authority import Holding
from cabunit.book import Book
from cabunit.position.watch import MOVED, PASSED_LIMIT, QUIET, Watch
from cabunit.trackside.book import TracksideBook
from orderlink import order as orders
from orderlink.compat import const
from orderlink.order import Order

TYPE_CHECKING = False
if TYPE_CHECKING:
    from orderlink.course import Spot

WARNINGS_MIN = (15, 5, 0)  # an assumption: time enough to clear the track, or to ask for more
_ASTRAY_FIXES = const(10)  # more than a reflection from a cutting or a shed lasts


class TracksideWatch(Watch):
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

    def _with_order(self, holding: Holding, order: Order, spot: "Spot") -> int:
        limits = order.clause(orders.LIMITS)
        if not (limits and limits[4]):
            return QUIET
        if self._book.off_track:
            return MOVED if self.moving or self.alert == MOVED else QUIET
        alert = self._between(spot, limits[1], min(limits[2:4]), max(limits[2:4]), 0)
        if alert is None:  # one that waits outside, and has not been in, has passed nothing
            outside = self.moving or self.alert == PASSED_LIMIT or holding is self._seen_inside
            return PASSED_LIMIT if outside else QUIET
        self._seen_inside = holding
        return alert
