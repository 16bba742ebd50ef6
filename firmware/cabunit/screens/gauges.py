"""Position and distance, in words."""

from cabunit.book import Book
from cabunit.position.watch import Watch
from cabunit.screens.screen import spread
from orderlink.course import kilometrage_m


def distance(metres: "int | None") -> str:
    """Rounded down, so that a limit is never nearer than it is said to be."""
    if metres is None:
        return "NEAR"
    return f"{metres // 10 * 10} m" if metres < 2000 else f"{metres // 1000}.{metres % 1000 // 100} km"


def position(book: Book, watch: Watch) -> str:
    """Return one row: the kilometrage, the speed and the distance to the limit."""
    spot = watch.tracker.spot
    if spot is None:
        return "Position unknown" if book.table.buckets else "No GPS supervision here"
    metres = max(0, kilometrage_m(book.table, spot))
    left = f"km {metres // 1000}.{metres % 1000 // 10:02d} {watch.tracker.kmh}km/h"
    ahead = "" if watch.to_limit_m is None else ">" + distance(max(0, watch.to_limit_m)).replace(" ", "")
    return spread(left if len(left + ahead) < 28 else left[3:], ahead)
