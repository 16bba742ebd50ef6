"""A display controller and its glass, rebuilt from the SPI traffic and held to its data sheet."""

from collections.abc import Callable

from rp2040py.gpio_pin import GPIOPinState

from cabunit.screens.layout import HEIGHT, WIDTH
from trainorder.bench.chip.emulator import NS_PER_MS, Emulator
from trainorder.bench.chip.modules import NOISE, Module
from trainorder.bench.glass import DARK
from trainorder.bench.wiring import Wiring

_PARAMETERS = {0x11: 0, 0x13: 0, 0x20: 0, 0x21: 0, 0x29: 0, 0x2A: 4, 0x2B: 4, 0x36: 1, 0x3A: 1}
_WRITE = 0x2C
_SPI_FUNCTION = 1


class Panel:
    def __init__(
        self, emulator: Emulator, module: Module, wires: Wiring, complain: Callable[[str], None]
    ) -> None:
        self.changed_ns = 0  # when a pixel, or the backlight, last changed
        self._emulator = emulator
        self._module = module
        self._complain = complain
        self._memory = bytearray(NOISE)
        self._received = bytearray()
        self._spi = emulator.mcu.spi[wires.display_spi.bus]
        _, sck, mosi, _ = wires.display_spi
        self._bus_pins = emulator.mcu.gpio[sck], emulator.mcu.gpio[mosi]
        self._bus_fits = (sck % 4, mosi % 4) == (2, 3)  # the RP2040's data sheet, 1.4.3
        self._select, self._is_data, self._reset, self._backlight = (
            emulator.mcu.gpio[pin] for pin in wires.display_pins
        )
        self._select.add_listener(lambda _, old: self._take(old == GPIOPinState.LOW, self._is_data.value))
        self._is_data.add_listener(lambda _, old: self._take(self._select.value == GPIOPinState.LOW, old))
        self._reset.add_listener(lambda *_: self._on_reset())
        self._backlight.add_listener(lambda *_: self._touch())
        self._on_reset()
        self.connect()

    def connect(self) -> None:
        append, complete = self._received.append, self._spi.complete_transmit

        def take_byte(byte: int) -> None:
            append(byte)
            complete(0)

        self._spi.on_transmit = take_byte

    def jam(self) -> None:
        """Never finish another byte, so that the firmware's next write hangs."""
        self._spi.on_transmit = lambda _: None

    @property
    def backlit(self) -> bool:
        return bool(self._backlight.value == GPIOPinState.HIGH)

    def pixels(self) -> bytes:
        """Return what an eye would see."""
        if not (self.backlit and self._awake and self._on):
            return DARK
        return self._module.seen(bytes(self._memory), self._settings[0x36][0], self._inverted)

    def _touch(self) -> None:
        self.changed_ns = self._emulator.now_ns

    def _on_reset(self) -> None:
        self._awake = self._on = self._inverted = False
        self._command = -1
        self._settings: dict[int, bytes] = {0x36: b"\0", 0x3A: b"\x66"}
        self._reset_ns = self._emulator.now_ns
        self._ready_ns = self._reset_ns + 5 * NS_PER_MS
        self._received.clear()

    def _take(self, selected: bool, is_data: GPIOPinState) -> None:
        data = bytes(self._received)
        self._received.clear()
        if not (
            data and self._bus_fits and all(pin.function_select == _SPI_FUNCTION for pin in self._bus_pins)
        ):
            return
        if not selected or self._reset.value != GPIOPinState.HIGH or self._emulator.now_ns < self._ready_ns:
            self._complain("Display: bytes were sent while it was not selected, or not ready.")
        elif is_data == GPIOPinState.LOW:
            for command in data:
                self._begin(command)
        elif self._command == _WRITE:
            self._write(data)
        elif len(data) == _PARAMETERS.get(self._command):
            self._settings[self._command] = data
        else:
            self._complain(f"Display: command {self._command:#04x} was given {len(data)} bytes.")

    def _begin(self, command: int) -> None:
        self._command = command
        now_ns = self._emulator.now_ns
        if command == 0x11:
            if now_ns - self._reset_ns < 120 * NS_PER_MS:
                self._complain("Display: Sleep Out came within 120 ms of a reset.")
            self._awake, self._ready_ns = True, now_ns + 5 * NS_PER_MS
        elif command in (0x20, 0x21):
            self._inverted = command == 0x21
        elif command == 0x29:
            self._on = True
        elif command not in _PARAMETERS and command != _WRITE:
            self._complain(f"Display: command {command:#04x} is not modelled.")

    def _write(self, data: bytes) -> None:
        settings = self._settings
        if settings[0x3A] != b"\x55":
            self._complain("Display: pixels were written, but not as RGB565.")
            return
        data = self._module.received(data, self._spi.clock_frequency)
        left, right = divmod(int.from_bytes(settings.get(0x2A, b"")), 1 << 16)
        top, bottom = divmod(int.from_bytes(settings.get(0x2B, b"")), 1 << 16)
        row_bytes = 2 * (right - left + 1)
        if not (left <= right < WIDTH and top <= bottom < HEIGHT) or len(data) > row_bytes * (
            bottom - top + 1
        ):
            self._complain("Display: pixels were written outside the glass, or outside their window.")
            return
        for y, start in enumerate(range(0, len(data), row_bytes), top):
            row = data[start : start + row_bytes]
            self._memory[2 * (y * WIDTH + left) : 2 * (y * WIDTH + left) + len(row)] = row
        self._touch()
