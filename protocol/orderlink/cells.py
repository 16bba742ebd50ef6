"""The track's shape in the table: straight pieces, filed under the cells of a grid that they pass through.

A cell is 2**15 millionths of a degree each way, about 3.6 km. Within it, x and y count from its south-west corner
in units of eight millionths of a degree of latitude, about 0.89 m, so every product fits a board's small integers.
Cells share the table's records after its locations, by a hash, so finding one takes one read of the flash.
"""

from struct import unpack_from

from orderlink import cbor
from orderlink.compat import const
from orderlink.table import Table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from orderlink.course import Spot

CELL_BITS = const(15)
UNIT_BITS = const(3)
PIECE = ">hhhhHHih"  # x, y, their change; a spot at its start; and the change in that spot's metres
_PIECE_BYTES = const(18)
APART_M = const(
    100
)  # two matches this far apart by rail are different places, as where a spiral crosses itself
REACH = const(34)  # 30 m: a loop lies 5 m to the side, a map is out by 10 and a fix by 10


def bucket(row: int, column: int, buckets: int) -> int:
    return (row * 31 + column) % buckets


class Matcher:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._cell = (1 << 20, 0)
        self._squeeze = 0  # 256 times the cosine of the cell's latitude
        self._pieces = b""

    def spots(self, lat: int, lon: int) -> "list[tuple[int, Spot]]":
        """Return the nearest spot of each pass of each section in reach, after its distance squared, nearest first."""
        cell = (lat >> CELL_BITS, lon >> CELL_BITS)
        if cell != self._cell:
            self._load(cell)
        y = (lat & 0x7FFF) >> UNIT_BITS
        x = (lon & 0x7FFF) * self._squeeze >> 8 + UNIT_BITS
        matches: list[tuple[int, Spot]] = []
        for at in range(0, len(self._pieces), _PIECE_BYTES):
            x0, y0, dx, dy, one, other, along_m, length_m = unpack_from(PIECE, self._pieces, at)
            px, py = x - x0, y - y0
            squared = dx * dx + dy * dy or 1
            share = px * dx + py * dy
            share = 0 if share < 0 else squared if share > squared else share
            px -= dx * share // squared
            py -= dy * share // squared
            off = px * px + py * py
            if off <= REACH * REACH:
                matches.append((off, (one, other, along_m + length_m * share // squared)))
        found: list[tuple[int, Spot]] = []
        for off, spot in sorted(matches):
            for _, nearer in found:
                if nearer[:2] == spot[:2] and abs(nearer[2] - spot[2]) < APART_M:
                    break
            else:
                found.append((off, spot))
        return found

    def _load(self, cell: tuple[int, int]) -> None:
        table = self._table
        self._pieces = b""
        for row, column, squeeze, pieces in cbor.decode(
            table.record(len(table) + bucket(*cell, table.buckets))
        ):
            if (row, column) == cell:
                self._squeeze, self._pieces = squeeze, pieces
        self._cell = cell
