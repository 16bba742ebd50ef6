"""What `trainorder doctor` does on a board. No image has it: it is typed at the REPL, after the panel's driver.

It judges nothing and stores nothing. No call lasts much more than a second.
"""

import gc
from time import sleep_ms, sleep_us

from machine import PWM, UART, Pin

from cabunit.drivers.tft import Tft

_POLL_MS = 10
_ports: list[UART] = []
_watched: dict[int, Pin] = {}
_stirred: set[Pin] = set()
_tones: list[PWM] = []


def show(
    modes: tuple[int, bool],
    spi: tuple[int, int, int, int],
    pins: tuple[int, int, int, int],
    blocks: list[tuple[int, int, int, int, int]],
) -> None:
    """Start the panel as the firmware does, and fill each rectangle with its colour."""
    gc.collect()  # which frees the last one's DMA channel
    tft = Tft(modes, spi, pins)
    tft.wake()
    for x, y, width, height, colour in blocks:
        row = memoryview(colour.to_bytes(2, "big") * width)
        tft.begin(x, y, width, height)
        for _ in range(height):
            tft.write(row, 2 * width)
        tft.finish()
    tft.backlight(1)


def contacts(numbers: list[int]) -> list[tuple[int, int]]:
    """Return the pairs of these pins that are joined. One that is grounded is paired with itself."""
    pins = {number: Pin(number, Pin.IN, Pin.PULL_UP) for number in numbers}
    sleep_us(100)
    found = [(number, number) for number, pin in pins.items() if not pin()]
    free = [number for number in numbers if (number, number) not in found]
    for number in free:
        pins[number].init(Pin.OUT, value=0)
        sleep_us(100)
        found += [(number, other) for other in free if other > number and not pins[other]()]
        pins[number].init(Pin.IN, Pin.PULL_UP)
    return sorted(found)


def await_contacts(numbers: list[int], closed: bool, wait_ms: int) -> list[tuple[int, int]]:
    """Return the contacts once they are steady, and some or else none are closed; or when the time is up."""
    before = None
    for _ in range(wait_ms // _POLL_MS):
        found = contacts(numbers)
        if found == before and bool(found) == closed:
            break
        before = found
        sleep_ms(_POLL_MS)
    return found


def drive(number: int, level: int, tone_hz: int) -> None:
    while _tones:
        _tones.pop().deinit()
    pin = Pin(number, Pin.OUT, value=level)
    if tone_hz:
        _tones.append(PWM(pin, freq=tone_hz, duty_u16=1 << 15))


def watch(numbers: list[int]) -> None:
    """Make these pins inputs that are pulled down, and note each that falls from now on."""
    _close()
    for number in numbers:
        _watched[number] = Pin(number, Pin.IN, Pin.PULL_DOWN)
    sleep_ms(_POLL_MS)
    for pin in _watched.values():
        pin.irq(_stir, Pin.IRQ_FALLING)


def watched(wait_ms: int) -> tuple[list[int], list[int]]:
    """Return the watched pins that have carried a signal, and those that are high."""
    sleep_ms(wait_ms)
    pins = _watched.items()
    return [number for number, pin in pins if pin in _stirred], [number for number, pin in pins if pin()]


def open_port(uart: int, tx: int, rx: int, baud: int) -> None:
    _close()
    _ports.append(UART(uart, baud, tx=Pin(tx), rx=Pin(rx), rxbuf=4096))
    hear(_POLL_MS)  # whatever the change of pins or rate made


def hear(wait_ms: int) -> bytes:
    sleep_ms(wait_ms)
    count = _ports[0].any()
    return (count and _ports[0].read(count)) or b""


def say(data: bytes) -> None:
    _ports[0].write(data)


def _stir(pin: Pin) -> None:
    pin.irq(None)
    _stirred.add(pin)


def _close() -> None:
    for pin in _watched.values():
        pin.irq(None)
    _watched.clear()
    _stirred.clear()
    while _ports:
        _ports.pop().deinit()
