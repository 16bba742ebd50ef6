"""The inner loops of drawing, in viper."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    def ptr8(buffer: object) -> Any: ...
    def ptr16(buffer: object) -> Any: ...
    def ptr32(buffer: object) -> Any: ...


@micropython.viper
def paint(pixels: object, font: object, text: object, job: object) -> int:
    """Draw as many of a window's next rows as the strip holds. Return their bytes, or 0 after the last.

    `job` holds 16-bit values: four shades from the paper to the ink; the window's width and height, its next
    row, and the rows that the strip holds; where in it the first glyph goes; the first character and the one
    after the last; and a glyph's width, height and bytes to a row. A glyph has two bits for each pixel, lowest
    first, and the font begins at the space.

    Rows of four bytes are the large font's, whose glyphs are whole. The small font leaves out blank rows, and begins
    with 16 bits for each glyph: its first row that has ink, times 2,048, plus the rows in the font before it.
    """
    out = ptr16(pixels)
    words = ptr32(pixels)
    glyphs = ptr8(font)
    places = ptr16(font)
    chars = ptr8(text)
    values = ptr16(job)
    stride = int(values[4])
    top = int(values[6])
    bottom = top + int(values[7])
    if bottom > int(values[5]):
        bottom = int(values[5])
    values[6] = bottom
    count = (bottom - top) * stride
    bits = int(values[0]) * 0x10001
    at = 0
    end = count + 1 >> 1
    while at < end:  # the strip is a multiple of 16 bytes
        words[at] = words[at + 1] = words[at + 2] = words[at + 3] = bits
        at += 4
    height = int(values[12])
    row_bytes = int(values[13])
    above = int(values[5]) - height >> 1
    start = int(values[8])
    top -= above
    bottom -= above
    index = int(values[9])
    while index < int(values[10]):
        glyph = int(chars[index]) - 32
        if row_bytes > 3:
            at = glyph * height
            end = at + height if glyph else 0
            row = 0 - top
        else:
            at = int(places[glyph])
            end = int(places[glyph + 1]) & 0x7FF
            row = (at >> 11) - top
            at &= 0x7FF
        if row < 0:  # it began in an earlier strip
            at -= row
            row = 0
        bits = at + bottom - top - row
        end = (bits if bits < end else end) * row_bytes
        at *= row_bytes
        row = start + row * stride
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
        start += int(values[11])
        index += 1
    return 2 * count


@micropython.viper
def difference(longer: object, shorter: object, first: int) -> int:
    """Find the next stretch in which two texts differ. Return 256 times its start, plus its end; or 0."""
    one = ptr8(longer)
    other = ptr8(shorter)
    size = int(len(longer))  # type: ignore[arg-type]  # noqa: RUF046
    common = int(len(shorter))  # type: ignore[arg-type]  # noqa: RUF046
    at = first
    end = 0
    while at < size and (end == 0 or at < end + 5):  # fewer cells are quicker to send than to skip
        if int(one[at]) != (int(other[at]) if at < common else 32):
            if end == 0:
                first = at
            end = at + 1
        at += 1
    return first << 8 | end if end else 0
