"""Finding room on a picture for its labels, so that none covers another."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise, product
from math import hypot
from typing import NamedTuple

# The viewer chooses the font. These widths, in ems, are no less than those of DejaVu Sans, the widest common one.
_EMS = {
    character: ems
    for characters, ems in (
        (" .,:;'IJijl", 0.35),
        ("!()-/frt", 0.43),
        ("0123456789abcdeghknopqsuvxyz", 0.64),
        ("ABCEFKLPRSTVXYZ", 0.70),
        ("DGHNOQU", 0.79),
    )
    for character in characters
}
_BOLD = 1.16
_SQUARE = 48  # of the index of labels
_GRAIN = 3  # of the index of lines

Point = tuple[float, float]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def meets(self, other: "Box") -> bool:
        return (
            self.left < other.right
            and other.left < self.right
            and self.top < other.bottom
            and other.top < self.bottom
        )

    def holds(self, other: "Box") -> bool:
        return (
            self.left <= other.left
            and other.right <= self.right
            and self.top <= other.top
            and other.bottom <= self.bottom
        )


class Font(NamedTuple):
    size: float
    is_bold: bool = False

    def width(self, text: str) -> float:
        return _ems(text) * self.size * (_BOLD if self.is_bold else 1)

    def box(self, text: str, x: float, y: float, side: int) -> Box:
        """Return the box of a label that is level with `y`, and left of `x` (-1), about it (0) or right of it."""
        width = self.width(text)
        left = x + width * (side - 1) / 2
        return Box(left, y - self.size / 2 - 0.5, left + width, y + self.size / 2 + 0.5)


@lru_cache(maxsize=4096)
def _ems(text: str) -> float:
    return sum(_EMS.get(character, 1.0) for character in text)


class Room:
    def __init__(self) -> None:
        self._taken: dict[tuple[int, int], list[Box]] = defaultdict(list)

    def take(self, box: Box) -> bool:
        """Keep a box for a label, unless it is too near another's. Two words that touch would read as one."""
        wider = Box(box.left - 4, box.top, box.right + 4, box.bottom)
        squares = [
            self._taken[across, down]
            for across in range(int(wider.left // _SQUARE), int(wider.right // _SQUARE) + 1)
            for down in range(int(box.top // _SQUARE), int(box.bottom // _SQUARE) + 1)
        ]
        if any(wider.meets(other) for square in squares for other in square):
            return False
        for square in squares:
            square.append(box)
        return True


class Ink:
    """Where lines have been drawn. It is worked out only when asked, which on a dense picture is seldom."""

    def __init__(self) -> None:
        self._lines: list[list[Point]] = []
        self._grains: set[tuple[int, int]] = set()

    def add(self, line: list[Point]) -> None:
        self._lines.append(line)

    def crosses(self, box: Box) -> bool:
        while self._lines:
            self._grains |= {
                (int(x // _GRAIN), int(y // _GRAIN)) for x, y in paces(self._lines.pop(), _GRAIN)
            }
        left, top, right, bottom = (round(edge / _GRAIN) for edge in box)
        return not self._grains.isdisjoint(product(range(left, right), range(top, bottom)))


def paces(points: list[Point], pace: float) -> Iterator[Point]:
    """Return points at even distances along a line, from its start."""
    yield points[0]
    ahead = pace
    for (x, y), (next_x, next_y) in pairwise(points):
        length = hypot(next_x - x, next_y - y)
        while ahead <= length:
            yield x + (next_x - x) * ahead / length, y + (next_y - y) * ahead / length
            ahead += pace
        ahead -= length
