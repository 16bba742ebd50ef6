"""Posted kilometrage, for a table whose lines have changes in it. No other table loads this.

Its rows follow the table's other records, by rising true distance. Each is a stretch along which the figures run
evenly and have one letter.
"""

from struct import unpack_from

from orderlink.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

# First and last true metre; the first's figure; 1 if that rises, or -1; its letter's code, or 0; flags; the line;
# and for a row that has a letter, the locations before and after it.
POST_ROW = ">IIibBBHHH"
_POST_BYTES = const(21)
_FIRST = const(0)
_LAST = const(1)
_FLAGS = const(5)
_SECOND_NAME = const(1)  # of a place that is shown by its other figure


class Posts:
    """They are in the table's records from `start`, up to `end`."""

    def __init__(self, record: "Callable[[int], bytes]", start: int, end: int) -> None:
        self._record = record
        self.start = start
        self.end = end
        self._row: tuple[int, ...] = (
            1,
            0,
        )  # the last that was used, so that a moving train seldom reads the flash

    def rows(self, number: int) -> "Iterator[tuple[int, ...]]":
        data = self._record(number)
        for at in range(0, len(data), _POST_BYTES):
            yield unpack_from(POST_ROW, data, at)

    def km(self, at_m: int) -> tuple[int, str]:
        """Return a place's figure in metres, and its letter if it needs one."""
        row, low, high = self._row, self.start, self.end
        while not row[_FIRST] <= at_m <= row[_LAST] or row[_FLAGS] & _SECOND_NAME:
            if low >= high:
                raise ValueError("kilometrage is not in the track table")
            middle = (low + high) // 2
            for row in self.rows(middle):
                if at_m <= row[_LAST] and not row[_FLAGS] & _SECOND_NAME:
                    high = middle
                    break
            else:
                low = middle + 1
        self._row = row
        first_m, _, figure_m, sense, letter = row[:5]
        return figure_m + sense * (at_m - first_m), chr(letter) if letter else ""
