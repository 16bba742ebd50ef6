"""Serial ports that never block: the radio's, and the GPS receiver's."""

from machine import UART, Pin

from orderlink.compat import const

# A second of input at 9,600 baud, which is far longer than any pass of the main loop.
_RECEIVE_BYTES = const(1024)
_SEND_BYTES = const(512)  # two whole frames
_READ_BYTES = const(256)  # keeps one pass short, however much has piled up

_GPS_BAUDS = (9600, 38_400, 115_200, 4800, 57_600, 19_200)  # the commonest first
# Above this, one bit from the slowest receiver outlasts a whole character. That is a break, which gives no byte.
_HEARS_ALL_BAUD = const(38_400)
_TRIAL_CALLS = const(15)  # a second and a half, in which a receiver sends a whole fix
_SILENCE = const(0)
_NOISE = const(1)
_SENTENCES = const(2)


class Uart:
    def __init__(self, wiring: tuple[int, int, int, int], send_bytes: int = _SEND_BYTES) -> None:
        number, tx, rx, self.baudrate = wiring
        self._uart = UART(
            number, self.baudrate, tx=Pin(tx), rx=Pin(rx), rxbuf=_RECEIVE_BYTES, txbuf=send_bytes
        )
        self.waiting = self._uart.any

    def tune(self, baud: int) -> None:
        if baud != self.baudrate:
            self.baudrate = baud
            self._uart.init(baud)

    def read(self) -> bytes:
        count = self.waiting()
        return (count and self._uart.read(min(count, _READ_BYTES))) or b""

    def write(self, data: bytes) -> None:
        """Send what the buffer takes. A frame that is cut short is a lost frame, which the link repeats."""
        while data and (count := self._uart.write(data)):
            data = data[count:]


class Gps(Uart):
    """Finds the receiver's baud rate. It begins at the wiring's, and in a silence returns to the last that worked."""

    def __init__(self, wiring: tuple[int, int, int, int]) -> None:
        super().__init__(wiring, 0)  # nothing is sent, so the port's default buffer will do
        self._good_baud = self.baudrate
        self._heard = _SILENCE  # in this trial
        self._calls = self._tries = 0
        self._tail = b""

    def read(self) -> bytes:
        data = super().read()
        if data and self._heard != _SENTENCES:
            if self._heard == _SILENCE:
                self._calls = 0  # a trial is timed from its first byte
            text = self._tail + data
            self._tail = text[-3:]
            is_fix = b"RMC," in text or b"GGA," in text or b"GLL," in text or b"GNS," in text
            self._heard = _SENTENCES if is_fix else _NOISE
        return data

    def hunt(self) -> None:
        """Call this ten times a second."""
        self._calls += 1
        if self._calls < _TRIAL_CALLS:
            return
        baud = self.baudrate
        if self._heard == _SENTENCES:
            self._good_baud = baud
        elif self._heard == _NOISE:
            while baud == self.baudrate:
                baud = _GPS_BAUDS[self._tries]
                self._tries = (self._tries + 1) % len(_GPS_BAUDS)
        else:
            baud = _GPS_BAUDS[0] if baud == self._good_baud > _HEARS_ALL_BAUD else self._good_baud
        self._heard, self._calls = _SILENCE, 0
        self.tune(baud)
