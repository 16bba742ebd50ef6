"""Display modules: how the glass is attached to its controller, and so what an eye makes of the controller's memory.

Both data sheets draw Memory Access Control (36h) in the same way. MV exchanges the two addresses; then MX reverses
the glass's columns, and MY its rows. A module's maker chooses where the first column and row are, the order of the
colour filters, and glass that needs inversion or does not.
"""

from array import array
from dataclasses import dataclass
from functools import cache

from PIL import Image

_ACROSS, _DOWN = 320, 240
NOISE = b"\xa5" * (2 * _ACROSS * _DOWN)  # a controller's memory at power-on
_NEGATIVE = bytes(range(255, -1, -1))


@dataclass(frozen=True)
class Module:
    """It is mounted with its long side across. The default is the commonest ST7789."""

    needs_inversion: bool = True
    blue_first: bool = False
    columns_reversed: bool = False
    rows_reversed: bool = False
    wide: bool = False  # it has 320 columns, as an ILI9342 does, instead of 320 rows
    fastest_hz: int = 62_500_000  # the ST7789's write cycle is 16 ns. Long wires allow far less.

    def seen(self, memory: bytes, access: int, inverted: bool) -> bytes:
        """Take big-endian RGB565 as it was addressed, and return it as it looks."""
        my, mx, mv, _, bgr = (bool(access >> bit & 1) for bit in (7, 6, 5, 4, 3))
        columns, rows = mx != self.columns_reversed, my != self.rows_reversed
        across, down = (columns, rows) if self.wide else (rows, not columns)
        if mv == self.wide or across or down:
            picture = Image.frombytes("LA", (_ACROSS, _DOWN), memory)
            if mv == self.wide:  # addresses run along the short side, and those past its end are lost
                square = picture.crop((0, 0, _DOWN, _DOWN)).transpose(Image.Transpose.TRANSPOSE)
                picture = Image.frombytes("LA", picture.size, NOISE)
                picture.paste(square)
            if across:
                picture = picture.transpose(Image.Transpose.FLIP_LEFT_RIGHT)
            if down:
                picture = picture.transpose(Image.Transpose.FLIP_TOP_BOTTOM)
            memory = picture.tobytes()
        if bgr != self.blue_first:
            memory = b"".join(map(_red_for_blue, array("H", memory)))
        return memory if inverted == self.needs_inversion else memory.translate(_NEGATIVE)

    def received(self, pixels: bytes, hz: float) -> bytes:
        """Above its fastest clock, some bytes slip by a bit."""
        if hz <= self.fastest_hz:
            return pixels
        slipped = bytearray(pixels)
        slipped[::7] = bytes(byte >> 1 ^ 0x80 for byte in pixels[::7])
        return bytes(slipped)


COMMON = {"ili9341": Module(False, True, columns_reversed=True), "st7789": Module()}


@cache
def _red_for_blue(word: int) -> bytes:
    colour = int.from_bytes(array("H", [word]).tobytes())
    return (colour >> 11 | colour & 0x7E0 | (colour & 0x1F) << 11).to_bytes(2)
