"""A keypad and a serial line, as the chip's pins meet them."""

from collections import deque

from rp2040py.gpio_pin import GPIOPinState

from trainorder.bench.chip.emulator import NS_PER_MS, Emulator
from trainorder.bench.chip.mishearing import Mishearing
from trainorder.bench.wiring import Serial, Wiring

_KEYS = "123A456B789C*0#D"
_BOUNCES_US = (300, 500, 400, 900)  # a contact changes again after each of these
_UART_FUNCTION = 2


class Keypad:
    """A closed key joins its row to its column, so one is low while the other is driven low."""

    def __init__(self, emulator: Emulator, wires: Wiring) -> None:
        self.scans = 0  # times that the firmware has strobed the rows
        self._closed: set[str] = set()
        self._rows = [emulator.mcu.gpio[pin] for pin in wires.key_rows]
        self._columns = [emulator.mcu.gpio[pin] for pin in wires.key_columns]
        self._bounces: deque[tuple[str, int]] = deque()
        self._alarm = emulator.mcu.clock.create_alarm(self._bounce)
        for pin in self._rows + self._columns:
            pin.add_listener(lambda *_: self._update())
        self._rows[0].add_listener(self._count)

    def set(self, key: str, closed: bool) -> None:
        """Close or open a contact, which bounces for two milliseconds."""
        (self._closed.add if closed else self._closed.discard)(key)
        self._update()
        if not self._bounces:
            self._bounces.extend((key, wait_us) for wait_us in _BOUNCES_US)
            self._alarm.schedule(_BOUNCES_US[0] * 1000)

    def _bounce(self) -> None:
        self._closed ^= {self._bounces.popleft()[0]}
        self._update()
        if self._bounces:
            self._alarm.schedule(self._bounces[0][1] * 1000)

    def _count(self, state: GPIOPinState, _: GPIOPinState) -> None:
        self.scans += state == GPIOPinState.LOW

    def _update(self) -> None:
        places = [divmod(_KEYS.index(key), 4) for key in self._closed]
        pairs = [(self._rows[row], self._columns[column]) for row, column in places]
        low = [one for pair in pairs for one, other in (pair, pair[::-1]) if other.value == GPIOPinState.LOW]
        for pin in self._rows + self._columns:
            if pin in low:
                pin.set_input_value(False)
            else:
                pin.release_input()  # it is high only if the firmware pulls it up


class SerialLine:
    """The far end of a UART. Bytes arrive one by one at its own baud rate, whether or not there is room.

    The part listens on the chip's pin `wires.tx`, and drives `wires.rx`.
    """

    def __init__(self, emulator: Emulator, wires: Serial) -> None:
        self.baud = wires.baud
        self.received = bytearray()
        self.overruns = 0
        self.last_byte_ns = 0  # when the last byte sent to the chip arrived
        self.frames: deque[tuple[int, int]] = deque(maxlen=100)  # the size of each, and when it ended
        self._frame_bytes = 0
        self._emulator = emulator
        self._uart = emulator.mcu.uart[wires.uart]
        self._wires = wires
        self._output = emulator.mcu.gpio[wires.rx]
        self._mishearings: dict[tuple[int, int], Mishearing] = {}
        self._queue: deque[int] = deque()
        self._alarm = emulator.mcu.clock.create_alarm(self._deliver)
        self._uart.on_byte = self._receive
        self._output.set_input_value(True)  # an idle line

    @property
    def busy(self) -> bool:
        return bool(self._queue)

    def send(self, data: bytes) -> None:
        if data and not self._queue:
            self._alarm.schedule(self._byte_ns)
        self._queue.extend(data)

    def take_frames(self) -> bytes:
        """Return what the chip has sent, once it has come to the end of a frame."""
        if len(self.received) < 2 or self.received[-1]:
            return b""
        frames = bytes(self.received)
        self.received.clear()
        return frames

    @property
    def _byte_ns(self) -> int:
        return 10_000 * NS_PER_MS // self.baud

    def _on_uart(self, pin: int, place: int) -> bool:
        """Of each four pins, the first can be a UART's TX and the second its RX."""
        is_given = self._emulator.mcu.gpio[pin].function_select == _UART_FUNCTION
        return bool(pin % 4 == place and is_given and self._uart.enabled)

    def _heard(self, byte: int, sent_baud: int, heard_baud: int, is_last: bool) -> bytes:
        if abs(sent_baud - heard_baud) < self.baud / 40:
            return bytes([byte])
        rates = sent_baud, heard_baud
        return self._mishearings.setdefault(rates, Mishearing(*rates)).feed(bytes([byte]), is_last)

    def _receive(self, byte: int) -> None:
        if self._on_uart(self._wires.tx, 0):
            self.received += self._heard(byte, self._uart.baud_rate, self.baud, False)

    def _deliver(self) -> None:
        byte = self._queue.popleft()
        if self._on_uart(self._wires.rx, 1):
            for heard in self._heard(byte, self.baud, self._uart.baud_rate, not self._queue):
                self.overruns += bool(self._uart.read_uint32(0x18) & 0x40)  # the receive FIFO is full
                self._uart.feed_byte(heard)
        else:  # a plain input sees at least the start bit
            self._output.set_input_value(False)
            self._output.set_input_value(True)
        self.last_byte_ns = self._emulator.now_ns
        if self._frame_bytes and not byte:
            self.frames.append((self._frame_bytes, self.last_byte_ns))
        self._frame_bytes = self._frame_bytes + 1 if byte else 0
        if self._queue:
            self._alarm.schedule(self._byte_ns)
