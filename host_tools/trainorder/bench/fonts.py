"""The unit's two fonts, rendered when an image is built.

The typeface is Inconsolata (SIL Open Font License 1.1), from the `fontpkg-inconsolata` package. Its zero is
slashed and its 1, l and I differ, and its width axis lets tall letters fit 28 to a row.
"""

import struct
from functools import cache
from importlib.resources import files

from PIL import Image, ImageDraw, ImageFont

from cabunit.screens.layout import CELLS, LARGE, SMALL

_FACE = files("fontpkg_inconsolata") / "files" / "Inconsolata[wdth,wght].ttf"
_STYLES = ((25.5, 600, 17), (42, 750, 31))  # size in pixels, weight, baseline
_OVERSAMPLING = 4


def font_files() -> dict[str, bytes]:
    """Return the files that `cabunit.drivers.display` reads, by name."""
    return {"small.font": _trimmed(font(SMALL)), "large.font": font(LARGE)}


def _trimmed(glyphs: bytes) -> bytes:
    """The small font stays in a unit's heap, so it goes without blank rows. `cabunit.drivers.glyphs` has the form."""
    _, height, row_bytes = CELLS[SMALL]
    size = height * row_bytes
    places, rows = [], b""
    index_rows = 2 * (len(glyphs) // size + 1) // row_bytes
    for start in range(0, len(glyphs) + 1, size):  # and one of no rows, to say where the last ends
        glyph = glyphs[start : start + size]
        inked = [row for row in range(height) if any(glyph[row * row_bytes : (row + 1) * row_bytes])]
        top, bottom = (inked[0], inked[-1] + 1) if inked else (0, 0)
        places.append(top << 11 | index_rows + len(rows) // row_bytes)
        rows += glyph[top * row_bytes : bottom * row_bytes]
    data = struct.pack(f"<{len(places)}H", *places) + rows
    return len(data).to_bytes(2) + data


@cache
def font(index: int) -> bytes:
    """Return the glyphs from space to tilde, row by row, with two bits for each pixel, lowest first."""
    width, height, row_bytes = CELLS[index]
    size, weight, baseline = _STYLES[index]
    face = ImageFont.truetype(str(_FACE), size * _OVERSAMPLING)
    face.set_variation_by_axes([weight, 200 * width / size])  # at width 100, a letter is half its size across
    out = bytearray()
    for char in map(chr, range(32, 127)):
        large = Image.new("L", (width * _OVERSAMPLING, height * _OVERSAMPLING))
        ImageDraw.Draw(large).text((large.width / 2, baseline * _OVERSAMPLING), char, 255, face, "ms")
        grey = large.reduce(_OVERSAMPLING).tobytes()
        for top in range(0, len(grey), width):
            row = sum((level + 42) // 85 << 2 * x for x, level in enumerate(grey[top : top + width]))
            out += row.to_bytes(row_bytes, "little")
    return bytes(out)
