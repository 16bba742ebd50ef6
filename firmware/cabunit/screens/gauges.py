"""Position, distance and speed, in words."""

from cabunit.position import alerts, tracker
from cabunit.screens.screen import COLUMNS, STOP, WAIT, spread
from orderlink.course import kilometrage_m

TYPE_CHECKING = False
if TYPE_CHECKING:
    from cabunit.book import Book
    from cabunit.position.lookout import Lookout


def distance(metres: "int | None") -> str:
    """Rounded down, so that a limit is never nearer than it is said to be."""
    if metres is None:
        return "NEAR"
    return f"{metres // 10 * 10} m" if metres < 2000 else f"{metres // 1000}.{metres % 1000 // 100} km"


def status(time: str, train: str, speed: str, link: str) -> str:
    """Return the top row. If a long number crowds it, `speed` loses its word, and then the clock makes way."""
    room = COLUMNS - len(time) - len(train) - len(link) - 3
    if len(speed) > room:
        speed = f"[{speed[4:]}]" if speed.startswith("MAX") else speed
    left = train if len(speed) > room else f"{time} {train}"
    return spread(left, f"{speed}{'  ' if len(speed) + 1 < room else ' '}{link}")


def pace(watch: "Lookout") -> "tuple[int, str] | None":
    """Return the tone and the words of a banner that calls for the brakes."""
    kmh = watch.slowing_to
    if watch.alert == alerts.NEAR_LIMIT:
        words = f"LIMIT/SLOW TO {kmh}" if 0 < kmh < 100 else "LIMIT " + distance(watch.to_limit_m)
        return STOP if watch.overspeed else WAIT, words
    if watch.alert == alerts.OVERSPEED:
        return STOP, "OVERSPEED"
    if watch.alert == alerts.SLOW_AHEAD:
        return WAIT, f"SLOW TO {kmh} AHEAD" if 0 < kmh < 100 else f"SLOW TO {kmh}" if kmh else "SLOW DOWN"
    return None


def position(book: "Book", watch: "Lookout") -> str:
    """Return one row: the kilometrage, the speed, and the distance to the next lower speed or else to the limit."""
    gps = watch.tracker
    if gps.spot is None:
        if not book.table.buckets:
            return "No GPS supervision here"
        if gps.quality == tracker.NO_RECEIVER:
            return "Position unknown: GPS silent"
        if gps.quality == tracker.NO_FIX:
            return "Position unknown: no fix"
        return "Position unknown: off track" if gps.astray else "Position unknown: poor fix"
    whole, _, part = book.table.km(kilometrage_m(book.table, gps.spot)).partition(".")
    left = f"km {whole}.{part[:2]}{part[3:]} {gps.kmh}km/h"
    target_m, kmh, _ = watch.target or (0, 0, 0)
    ahead_m = target_m if kmh else watch.to_limit_m
    away = "" if ahead_m is None else distance(max(0, ahead_m)).replace(" ", "")
    ahead = f"{kmh} in {away}" if kmh else away and ">" + away
    if len(left) + len(ahead) >= COLUMNS:
        left = left[3:]
    return spread(left, ahead if len(left) + len(ahead) < COLUMNS else f"{kmh}>{away}")
