"""A serial port that never blocks: the radio, or the GPS receiver."""

from machine import UART, Pin

from orderlink.compat import const

# A second of input at 9,600 baud, which is far longer than any pass of the main loop.
_RECEIVE_BYTES = const(1024)
_SEND_BYTES = const(512)  # two whole frames
_READ_BYTES = const(256)  # keeps one pass short, however much has piled up


class Uart:
    def __init__(self, wiring: tuple[int, int, int, int]) -> None:
        number, tx, rx, baud = wiring
        self._uart = UART(number, baud, tx=Pin(tx), rx=Pin(rx), rxbuf=_RECEIVE_BYTES, txbuf=_SEND_BYTES)
        self.waiting = self._uart.any

    def read(self) -> bytes:
        count = self.waiting()
        return (count and self._uart.read(min(count, _READ_BYTES))) or b""

    def write(self, data: bytes) -> None:
        """Send what the buffer takes. A frame that is cut short is a lost frame, which the link repeats."""
        while data and (count := self._uart.write(data)):
            data = data[count:]
