"""Screens on a panel. There is no frame buffer: what has changed is drawn a few rows at a time, and sent.

No text is sliced or joined on the way to the glass, because MicroPython searches all its names for each new string.
"""

from array import array
from struct import pack_into

from cabunit.drivers.glyphs import difference, paint
from cabunit.drivers.tft import Tft
from cabunit.screens import layout
from cabunit.screens.layout import CELLS, LARGE, SMALL, SOLID, WIDTH
from cabunit.screens.screen import Screen
from orderlink.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from cabunit.screens.layout import Band, Run

_STRIP_BYTES = const(4224)  # one half is drawn in while the other is sent
_FETCHED_AT = const(1632)  # a headline's glyphs borrow the strip from here on
_IN_TURN = b"!\"#$%&'()*+,-./01"  # the 17 characters after the space
_TRACE_BYTES = const(336)
_DARK = const(0)
_DRAWING = const(1)
_DRAWN = const(2)


class Display:
    def __init__(self, tft: Tft, fonts: str) -> None:
        """The large font stays on the flash, and the few glyphs of a headline are fetched as they are needed."""
        self._tft = tft
        with open(fonts + "/small.font", "rb") as file:
            self._small = file.read(int.from_bytes(file.read(2), "big"))
        self._large = open(fonts + "/large.font", "rb")  # noqa: SIM115
        self._large_start = self._large.tell()
        self._strip = memoryview(bytearray(_STRIP_BYTES))
        self._job = array("H", bytes(28))
        self._shades: dict[tuple[int, int], array[int]] = {}
        self._bands: list[Band] = []
        # What the glass should show, where a debug probe can find it: a mark, the state, then the text.
        self._trace = bytearray(_TRACE_BYTES)
        for index, char in enumerate(b"SSALG"):
            self._trace[4 - index] = char | 0x80

    def show(self, screen: Screen) -> None:
        trace = self._trace
        trace[5] = _DRAWING
        before, self._bands = self._bands, []  # after an exception, nothing on the glass is trusted
        if not before:
            self._tft.wake()
        bands = layout.bands(screen)
        for index, band in enumerate(bands):
            old = before[index] if before else None
            if band != old:
                self._change(old, band)
        self._tft.finish()
        self._tft.backlight(1)
        self._bands = bands
        head = [screen.status, screen.banner, screen.label, screen.headline, screen.subline, screen.title]
        text = "\n".join(head + screen.body + [screen.keys, ""]).encode()
        trace[9 : 9 + len(text)] = text
        trace[6], trace[7], trace[8] = screen.tone, screen.night, screen.bar + 1
        trace[5] = _DRAWN

    def blank(self) -> None:
        self._bands = []
        self._trace[5] = _DARK
        self._tft.reset()

    def _change(self, old: "Band | None", band: "Band") -> None:
        """Draw only the characters that differ, if nothing else does."""
        runs = band[3]
        if old and old[2] == band[2] and [run[:3] for run in old[3]] == [run[:3] for run in runs]:
            for index, run in enumerate(runs):
                x, font, _, longer = run
                shorter = old[3][index][3]
                if len(longer) < len(shorter):
                    longer, shorter = shorter, longer
                end, cell_width = 0, CELLS[font][0]
                while stretch := difference(longer, shorter, end):
                    end = stretch & 0xFF
                    self._draw(band, run, x + (stretch >> 8) * cell_width, x + end * cell_width)
            return
        right = WIDTH
        for run in reversed(runs or ((0, SMALL, 0, ""),)):
            left = run[0] if runs and run is not runs[0] else 0
            self._draw(band, run, left, right)
            right = left

    def _draw(self, band: "Band", run: "Run", left: int, right: int) -> None:
        """Draw a band between two edges, which cut no glyph and have only this run between them."""
        if left >= right:
            return
        x, font, ink, text = run
        cell_width, cell_height, row_bytes = CELLS[font]
        first, end = max(0, (left - x) // cell_width), min(len(text), (right - x) // cell_width)
        job, strip, room, width = self._job, self._strip, _STRIP_BYTES, right - left
        x += first * cell_width - left
        glyphs: object = self._small
        chars: object = text
        job[:4] = self._shades_of(band[2], ink)
        if font == LARGE:
            glyphs, chars = self._fetch(text.encode()[first:end]), _IN_TURN
            first, end, room = 0, max(0, end - first), _FETCHED_AT
        elif font == SOLID:
            if first < end:
                width = (end - first) * cell_width
                self._draw(band, run, left + width, right)
                job[0] = job[3]
            end = 0
        rows = room // 4 // width
        pack_into("10H", job, 8, width, band[1], 0, rows, x, first, end, cell_width, cell_height, row_bytes)
        tft = self._tft
        tft.begin(left, band[0], width, band[1])
        other = strip[room // 2 :]
        while count := paint(strip, glyphs, chars, job):
            tft.write(strip, count)
            strip, other = other, strip

    def _fetch(self, text: bytes) -> memoryview:
        """Return a font that has the large glyph of each character in turn, after room for a space."""
        font, size = self._strip[_FETCHED_AT:], CELLS[LARGE][1] * CELLS[LARGE][2]
        self._tft.finish()
        for index, char in enumerate(text, 1):
            self._large.seek(self._large_start + (char - 32) * size)
            self._large.readinto(font[index * size : index * size + size])
        return font

    def _shades_of(self, paper: int, ink: int) -> "array[int]":
        shades = self._shades.get((paper, ink))
        if shades is None:
            # The panel takes the high byte first, and the processor stores the low byte first.
            swapped = [colour >> 8 | (colour & 0xFF) << 8 for colour in layout.shades(paper, ink)]
            shades = self._shades[paper, ink] = array("H", swapped)
        return shades
