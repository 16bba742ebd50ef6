"""Which fixes to believe. A position that is stale, poor, jumping or off the track is unknown."""

from cabunit.position.nmea import Fix, Parser
from orderlink.air import NEVER_MS
from orderlink.cells import APART_M, Matcher
from orderlink.compat import const
from orderlink.table import Table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from orderlink.course import Spot

# The quality of the position.
NO_RECEIVER = const(0)
NO_FIX = const(1)
POOR = const(2)  # imprecise, off the track, or not yet borne out by the fixes before it
GOOD = const(3)

MARGIN_M = const(15)  # a good fix, and its place on the track, are within 10 m
STALE_MS = const(3000)  # two fixes may be lost at 1 Hz
STANDING_KMH = const(2)  # a receiver that stands still reports up to about this
_WORST_HDOP_TENTHS = const(30)  # about 10 m
_AGREEING_FIXES = const(3)
_SLACK_M = const(25)  # two fixes, each 10 m out, and a second's change of speed
TOP_KMH = const(200)
_TIE = const(300)  # sections within about 15 m cannot be told apart
_REMEMBERED_MS = const(30_000)  # at 200 km/h, less than the way round any spiral
_ALONG = const(2)  # in a spot
_DAY_MS = const(86_400_000)


class Tracker:
    def __init__(self, table: Table) -> None:
        self.spot: Spot | None = None
        self.quality = NO_RECEIVER
        self.kmh = 0
        self.astray = 0  # good fixes in a row that are on no track
        self.stale_ms = NEVER_MS
        self._table = table
        self._parser = Parser()
        self._matcher = Matcher(table)
        self._last: tuple[Fix, Spot] | None = None
        self._agreeing = 0
        self._believed: tuple[int, Spot] | None = None  # the last good spot, after its time

    @property
    def fix(self) -> "Fix | None":
        """The fix that `spot` was made from."""
        fix, _ = self._last if self.spot and self._last else (None, None)
        return fix

    def feed(self, data: bytes, now_ms: int, expected: "Callable[[Spot], bool]") -> bool:
        """Return whether there is news. Where lines run together, an `expected` spot is taken."""
        news = now_ms >= self.stale_ms
        if news:
            self._lose(NO_RECEIVER)
            self.stale_ms = NEVER_MS
        for fix in self._parser.feed(data) if data and self._table.buckets else ():
            self._take(fix, now_ms, expected)
            self.stale_ms, news = now_ms + STALE_MS, True
        return news

    def _lose(self, quality: int) -> None:
        self.spot = self._last = None
        self.quality = quality

    def _take(self, fix: Fix, now_ms: int, expected: "Callable[[Spot], bool]") -> None:
        good = fix.valid and (fix.hdop_tenths or 0) <= _WORST_HDOP_TENTHS
        found = self._matcher.spots(fix.lat, fix.lon) if good else []
        self.astray = self.astray + 1 if good and not found else 0
        spot = self._choose(found, now_ms, expected) if len(found) > 1 else found[0][1] if found else None
        if spot is None:
            self._lose(POOR if fix.valid else NO_FIX)
            return
        self._agreeing = self._agreeing + 1 if self._follows(fix, spot) else 1
        self._last = (fix, spot)
        self.spot, self.quality = (spot, GOOD) if self._agreeing >= _AGREEING_FIXES else (None, POOR)
        if self.spot:
            self._believed = (now_ms, spot)

    def _choose(
        self, found: "list[tuple[int, Spot]]", now_ms: int, expected: "Callable[[Spot], bool]"
    ) -> "Spot | None":
        """Where tracks meet or cross, take the one that the train can have reached. Never guess between two places."""
        if self._believed:
            then_ms, last = self._believed
            if now_ms - then_ms <= _REMEMBERED_MS:
                reach_m = APART_M + TOP_KMH * (now_ms - then_ms) // 3600
                found = [each for each in found if self._is_near(last, each[1], reach_m)] or found
        least_off, _ = found[0]
        tied = [spot for off, spot in found if off <= least_off + _TIE]
        tied = [spot for spot in tied if expected(spot)] or tied
        return tied[0] if all(self._is_near(tied[0], spot, APART_M) for spot in tied) else None

    def _is_near(self, one: "Spot", other: "Spot", within_m: int) -> bool:
        between_m = apart_m(self._table, one, other)
        return between_m is not None and between_m < within_m

    def _follows(self, fix: Fix, spot: "Spot") -> bool:
        """Whether a train could have come from the last fix to this one. It also sets the speed."""
        if self._last is None:
            return False
        last, last_spot = self._last
        elapsed_ms = (fix.time_ms - last.time_ms) % _DAY_MS
        moved_m = apart_m(self._table, last_spot, spot)
        if not 0 < elapsed_ms <= STALE_MS or moved_m is None:
            return False
        if fix.kmh is None:
            self.kmh, fastest = min(TOP_KMH, moved_m * 3600 // elapsed_ms), TOP_KMH
        else:
            self.kmh, fastest = fix.kmh, max(fix.kmh, last.kmh or 0)
            if fix.kmh > TOP_KMH or (fix.kmh > 10 and (fix.lat, fix.lon) == (last.lat, last.lon)):
                return False  # a receiver that has frozen repeats its position, but not its speed's effect
        return moved_m <= fastest * elapsed_ms // 3600 + _SLACK_M


def apart_m(table: Table, one: "Spot", other: "Spot") -> "int | None":
    """Return the distance by rail between spots in the same or neighbouring sections."""
    if one[:2] == other[:2]:
        return abs(one[_ALONG] - other[_ALONG])
    for shared in one[:2]:
        if shared in other[:2]:
            place = table.place(shared)
            sides, is_outside = [], True
            for first, second, along_m in (one, other):
                leg = place.leg(first + second - shared)
                out_m = along_m if shared == first else leg.length_m - along_m
                sides.append(out_m if leg.end else -out_m)
                is_outside &= out_m > leg.sign_m
            # Two lines from one end of a junction are one track only inside its yard.
            return abs(sides[0]) + abs(sides[1]) if is_outside else abs(sides[0] - sides[1])
    return None
