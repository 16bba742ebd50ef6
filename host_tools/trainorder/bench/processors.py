"""The processors that a unit can run on, and what their pins can do.

The rules are those that MicroPython applies, in `machine_uart.c`, `machine_spi.c` and `machine_pin.h` of each port.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

Signal = tuple[str, int, str]  # such as UART, 0, TX


@dataclass(frozen=True)
class Processor:
    name: str  # as `os.uname().machine` has it, less any hyphen
    board: str  # its shipped wiring file
    watchdog_registers: int
    pins: Sequence[int]
    signals: Mapping[Signal, Sequence[int]]  # the pins that can carry each
    taken: Mapping[int, str] = field(default_factory=dict)  # by what

    def numbers(self, kind: str) -> list[int]:
        return sorted({number for each, number, _ in self.signals if each == kind})


def _rp2_signals(count: int, uart_step: int) -> dict[Signal, Sequence[int]]:
    signals: dict[Signal, Sequence[int]] = {}
    for number in (0, 1):
        for name, first in (("TX", 0), ("RX", 1)):
            pins = range(first, count, uart_step)
            signals["UART", number, name] = [pin for pin in pins if (pin + 4) // 8 % 2 == number]
        for name, first in (("SCK", 2), ("MOSI", 3)):
            signals["SPI", number, name] = [pin for pin in range(first, count, 4) if pin // 8 % 2 == number]
    return signals


_S3_PINS = (*range(22), *range(26, 49))
PROCESSORS = (
    Processor("RP2040", "pico", 0x40058000, range(30), _rp2_signals(30, 4)),
    Processor("RP2350", "pico2", 0x400D8000, range(48), _rp2_signals(48, 2)),
    Processor(
        "ESP32S3",
        "esp32s3",
        0,
        _S3_PINS,
        {("UART", number, name): _S3_PINS for number in (0, 1, 2) for name in ("TX", "RX")}
        | {("SPI", number, name): _S3_PINS for number in (1, 2) for name in ("SCK", "MOSI")},
        dict.fromkeys((19, 20), "USB") | dict.fromkeys(range(26, 33), "the flash memory"),
    ),
)


def processor_of(machine: str) -> Processor | None:
    return next((each for each in PROCESSORS if each.name in machine.replace("-", "")), None)
