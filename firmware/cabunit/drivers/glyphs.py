"""The inner loop of drawing, in viper."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    def ptr8(buffer: object) -> Any: ...
    def ptr16(buffer: object) -> Any: ...


@micropython.viper
def paint(pixels: object, font: object, text: object, job: object):  # type: ignore[no-untyped-def]  # noqa: ANN201
    """Draw glyphs on a strip that is already filled with its background.

    `job` holds 16-bit values: four shades from the background to the ink; the first pixel and the width of
    the strip; then the glyph count, and a glyph's width, height and bytes to a row. A glyph has two bits
    for each pixel, lowest first, and the font begins at the space.
    """
    out = ptr16(pixels)
    glyphs = ptr8(font)
    chars = ptr8(text)
    values = ptr16(job)
    stride = int(values[5])
    row_bytes = int(values[9])
    glyph_bytes = int(values[8]) * row_bytes
    index = 0
    while index < int(values[6]):
        at = (int(chars[index]) - 32) * glyph_bytes
        end = at + glyph_bytes if at else 0
        row = int(values[4]) + index * int(values[7])
        while at < end:
            bits = int(glyphs[at]) | int(glyphs[at + 1]) << 8 | int(glyphs[at + 2]) << 16
            if row_bytes > 3:
                bits |= int(glyphs[at + 3]) << 24
            pixel = row
            while bits:
                out[pixel] = values[bits & 3]
                bits = bits >> 2 & 0x3FFFFFFF
                pixel += 1
            at += row_bytes
            row += stride
        index += 1
