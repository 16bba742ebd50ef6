"""ILI9341 and ST7789 panels, 320 x 240, over four-wire SPI.

Both speak the MIPI display command set, and their power-on defaults need no vendor registers. Modules differ
in how the glass is attached to the controller, so the host works out the memory access mode and the inversion.
"""

import os
from struct import pack_into
from time import sleep_ms, ticks_diff, ticks_ms

from machine import SPI, Pin, mem32

from orderlink.compat import const

_SLEEP_OUT = b"\x11"
_NORMAL_MODE = b"\x13"
_INVERSION_OFF = b"\x20"
_INVERSION_ON = b"\x21"
_DISPLAY_ON = b"\x29"
_COLUMNS = b"\x2a"
_ROWS = b"\x2b"
_WRITE = b"\x2c"
_MEMORY_ACCESS = b"\x36"
_PIXEL_FORMAT = b"\x3a"
_RGB565 = b"\x55"

_RESET_MS = const(120)  # a panel that was awake refuses Sleep Out for this long after a reset
_WAKE_MS = const(5)  # and any command for this long after Sleep Out

# The RP2040's data sheet, 4.4.4 and 2.5.3.1.
_SPI_REGISTERS = const(0x4003C000)
_SPI_STRIDE = const(0x4000)
_DATA = const(8)
_STATUS = const(12)
_BUSY = const(0x10)
_SPI_REQUEST = const(16)


class Tft:
    """Making one resets the panel and leaves it dark. Other work can fill the wait before `wake`."""

    def __init__(
        self, modes: tuple[int, bool], spi: tuple[int, int, int, int], pins: tuple[int, int, int, int]
    ) -> None:
        self._access, self._inverted = modes
        self.backlight = Pin(pins[3], Pin.OUT, value=0)
        self._select = Pin(pins[0], Pin.OUT, value=1)
        self._is_data = Pin(pins[1], Pin.OUT, value=1)
        self._reset = Pin(pins[2], Pin.OUT, value=1)
        # Unless it is told that there is no MISO, a bus takes its default pin, which many displays have as DC.
        self._write = SPI(spi[0], baudrate=spi[3], sck=Pin(spi[1]), mosi=Pin(spi[2]), miso=None).write
        self._span = bytearray(4)
        self._dma = None
        if "RP2040" in os.uname().machine:  # the slowest chip must draw the next pixels while these go
            from rp2 import DMA

            registers = _SPI_REGISTERS + _SPI_STRIDE * spi[0]
            self._status = registers + _STATUS
            self._dma = dma = DMA()
            control = dma.pack_ctrl(size=0, inc_write=False, treq_sel=_SPI_REQUEST + 2 * spi[0])
            dma.config(write=registers + _DATA, ctrl=control)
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
        self._command(_MEMORY_ACCESS, bytes((self._access,)))
        self._command(_INVERSION_ON if self._inverted else _INVERSION_OFF)
        self._command(_NORMAL_MODE)
        self._command(_DISPLAY_ON)

    def begin(self, x: int, y: int, width: int, height: int) -> None:
        """Open a rectangle, which `write` then fills with big-endian RGB565."""
        span = self._span
        self.finish()
        self._select(0)
        pack_into(">HH", span, 0, x, x + width - 1)
        self._send(_COLUMNS, span)
        pack_into(">HH", span, 0, y, y + height - 1)
        self._send(_ROWS, span)
        self._send(_WRITE, b"")

    def write(self, pixels: memoryview, count: int) -> None:
        """Send that many bytes. They must be left as they are until the next call has returned."""
        dma = self._dma
        if dma is None:
            self._write(pixels[:count])
            return
        while dma.active():
            pass
        dma.config(read=pixels, count=count, trigger=True)

    def finish(self) -> None:
        """Wait until every pixel has gone."""
        while self._dma and (self._dma.active() or mem32[self._status] & _BUSY):
            pass
        self._select(1)

    def _command(self, command: bytes, data: bytes = b"") -> None:
        self._select(0)
        self._send(command, data)
        self._select(1)

    def _send(self, command: bytes, data: "bytes | bytearray") -> None:
        self._is_data(0)
        self._write(command)
        self._is_data(1)
        if data:
            self._write(data)
