"""ILI9341 and ST7789 panels, 320 x 240, over four-wire SPI.

Both speak the MIPI display command set, and their power-on defaults need no vendor registers. They differ
in how the glass is attached to the controller.
"""

from time import sleep_ms, ticks_diff, ticks_ms

from machine import SPI, Pin

from orderlink.compat import const

_SLEEP_OUT = b"\x11"
_NORMAL_MODE = b"\x13"
_DISPLAY_ON = b"\x29"
_COLUMNS = b"\x2a"
_ROWS = b"\x2b"
_WRITE = b"\x2c"
_MEMORY_ACCESS = b"\x36"
_PIXEL_FORMAT = b"\x3a"
_RGB565 = b"\x55"

# Memory access for landscape, and inversion. ILI9341 glass is mirrored and BGR; ST7789 glass is inverted.
_PANELS = {"ili9341": (b"\x28", b"\x20"), "st7789": (b"\x60", b"\x21")}

_RESET_MS = const(120)  # a panel that was awake refuses Sleep Out for this long after a reset
_WAKE_MS = const(5)  # and any command for this long after Sleep Out


class Tft:
    """Making one resets the panel and leaves it dark. Other work can fill the wait before `wake`."""

    def __init__(self, panel: str, spi: tuple[int, int, int, int], pins: tuple[int, int, int, int]) -> None:
        self._memory_access, self._inversion = _PANELS[panel]
        self.backlight = Pin(pins[3], Pin.OUT, value=0)
        self._select = Pin(pins[0], Pin.OUT, value=1)
        self._is_data = Pin(pins[1], Pin.OUT, value=1)
        self._reset = Pin(pins[2], Pin.OUT, value=1)
        self._write = SPI(spi[0], baudrate=spi[3], sck=Pin(spi[1]), mosi=Pin(spi[2])).write
        self._span = bytearray(4)
        self.reset()

    def reset(self) -> None:
        """Go dark by two means, neither of which needs the SPI bus."""
        self.backlight(0)
        self._reset(0)
        sleep_ms(1)
        self._reset(1)
        self._reset_ticks = ticks_ms()

    def wake(self) -> None:
        sleep_ms(max(0, min(_RESET_MS, _RESET_MS + 1 - ticks_diff(ticks_ms(), self._reset_ticks))) + 1)
        self._command(_SLEEP_OUT)
        sleep_ms(_WAKE_MS + 1)
        self._command(_PIXEL_FORMAT, _RGB565)
        self._command(_MEMORY_ACCESS, self._memory_access)
        self._command(self._inversion)
        self._command(_NORMAL_MODE)
        self._command(_DISPLAY_ON)

    def draw(self, x: int, y: int, width: int, height: int, pixels: memoryview) -> None:
        """Fill a rectangle with big-endian RGB565."""
        self._set_span(_COLUMNS, x, x + width - 1)
        self._set_span(_ROWS, y, y + height - 1)
        self._command(_WRITE, pixels)

    def _set_span(self, command: bytes, first: int, last: int) -> None:
        span = self._span
        span[0], span[1], span[2], span[3] = first >> 8, first & 0xFF, last >> 8, last & 0xFF
        self._command(command, span)

    def _command(self, command: bytes, data: "bytes | bytearray | memoryview" = b"") -> None:
        self._select(0)
        self._is_data(0)
        self._write(command)
        self._is_data(1)
        if data:
            self._write(data)
        self._select(1)
