"""Reading and checking a wiring file. It is Python in form, but is read as data and never run on the host."""

import ast
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from trainorder.bench import displays, interpreter
from trainorder.bench.processors import PROCESSORS, Processor
from trainorder.errors import UserError
from trainorder.inputs.textfile import read_text

_BAUDS = range(300, 4_000_001)
_MOST_CHARS = 20_000
_GROUPS = ("RADIO", "GPS", "KEY_ROWS", "KEY_COLUMNS", "DISPLAY_SPI", "DISPLAY_PINS")  # of four numbers
_REQUIRED = (*_GROUPS, "BUZZER", "WATCHDOG_REGISTERS")
_BUILT_IN = (*_REQUIRED, "BRAKE")
# In the order of the fields of `displays.Asked`, with the values that each may have.
_DISPLAY: dict[str, tuple[object, ...]] = {
    "DISPLAY": displays.CONTROLLERS,
    "DISPLAY_INVERTED": (True, False),
    "DISPLAY_COLOURS": displays.COLOUR_ORDERS,
    "DISPLAY_ROTATION": displays.ROTATIONS,
    "DISPLAY_MIRRORED": (True, False),
}
_NAMES = (*_BUILT_IN, *_DISPLAY)


class Serial(NamedTuple):
    uart: int
    tx: int
    rx: int
    baud: int


class Spi(NamedTuple):
    bus: int
    sck: int
    mosi: int
    hz: int


class DisplayPins(NamedTuple):
    cs: int
    dc: int
    reset: int
    backlight: int


@dataclass(frozen=True)
class Wiring:
    radio: Serial
    gps: Serial
    key_rows: tuple[int, ...]
    key_columns: tuple[int, ...]
    display_spi: Spi
    display_pins: DisplayPins
    buzzer: int
    watchdog_registers: int
    brake: int | None = None
    display: displays.Asked = field(default_factory=displays.Asked)
    places: Mapping[str, str] = field(default_factory=dict, compare=False)  # each setting's file and line

    def pins(self) -> Iterator[tuple[str, str, int]]:
        """Yield each pin, after its setting and what it does there."""
        for name, port in (("RADIO", self.radio), ("GPS", self.gps)):
            yield from ((name, "TX", port.tx), (name, "RX", port.rx))
        for name, word, pins in (
            ("KEY_ROWS", "row", self.key_rows),
            ("KEY_COLUMNS", "column", self.key_columns),
        ):
            yield from ((name, f"{word} {number}", pin) for number, pin in enumerate(pins, 1))
        yield from (
            ("DISPLAY_SPI", "SCK", self.display_spi.sck),
            ("DISPLAY_SPI", "MOSI", self.display_spi.mosi),
        )
        for use, pin in zip(("CS", "DC", "RESET", "backlight"), self.display_pins, strict=True):
            yield "DISPLAY_PINS", use, pin
        yield "BUZZER", "", self.buzzer
        if self.brake is not None:
            yield "BRAKE", "", self.brake


def shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted((interpreter.packages()[1] / "wiring").glob("[!_]*.py"))}


def read_wiring(board: str) -> Wiring:
    """Return the wiring of a shipped board, or of a file. One for an RP2 says which, and is held to its pins."""
    path = shipped().get(board, Path(board))
    if not path.exists():
        raise UserError(f"{board}: is neither a wiring file nor one of {', '.join(shipped())}.")
    wiring = parse(read_text(path), str(path))
    for processor in PROCESSORS:
        if 0 != wiring.watchdog_registers == processor.watchdog_registers:
            check(wiring, processor)
    return wiring


def parse(text: str, source: str) -> Wiring:
    if len(text) > _MOST_CHARS:
        raise UserError(f"{source}: is too long for a wiring file, at over {_MOST_CHARS:,} characters.")
    try:
        statements = ast.parse(text).body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise UserError(
            f"{source}:{getattr(error, 'lineno', 0) or 1}: is not a line of a wiring file."
        ) from None
    said: dict[str, Any] = {}
    places: dict[str, str] = {}
    for statement in statements:
        if not (isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)):
            where = f"{source}:{statement.lineno}"
            name, value = _setting(where, statement)
            said[name], places[name] = value, where
    wiring = _assembled(source, said, places)
    _refuse([*_clashes(wiring), *_rates(wiring)])
    return wiring


def check(wiring: Wiring, processor: Processor) -> None:
    """Refuse a pin that the processor lacks, or cannot use in that way."""
    problems = []
    buses = {
        "RADIO": ("UART", wiring.radio.uart),
        "GPS": ("UART", wiring.gps.uart),
        "DISPLAY_SPI": ("SPI", wiring.display_spi.bus),
    }
    for name, (kind, number) in buses.items():
        if number not in processor.numbers(kind):
            has = _listed(processor.numbers(kind))
            problems.append(f"{wiring.places[name]}: an {processor.name} has no {kind} {number}. Use {has}.")
    for name, use, pin in wiring.pins():
        kind, number = buses.get(name, ("", 0))
        able = processor.signals.get((kind, number, use), processor.pins)
        if pin not in processor.pins:
            why = f"an {processor.name} has no pin {pin}. Give GPIO numbers, not places on the header."
        elif pin in processor.taken:
            why = f"an {processor.name} needs pin {pin} for {processor.taken[pin]}."
        elif pin not in able:
            why = f"pin {pin} cannot be the {use} of {kind} {number} on an {processor.name}. Use {_listed(able)}"
            others = [
                bus for (_, bus, signal), pins in processor.signals.items() if signal == use and pin in pins
            ]
            why += f", or else {kind} {others[0]}." if others else "."
        else:
            continue
        problems.append(f"{wiring.places[name]}: {why}")
    _refuse(problems)


def as_source(wiring: Wiring) -> str:
    """Return the settings that the firmware reads, as Python."""
    values = {name: getattr(wiring, name.lower()) for name in _BUILT_IN}
    return "".join(
        f"{name} = {tuple(value) if name in _GROUPS else value}\n"
        for name, value in values.items()
        if value is not None
    )


def _setting(where: str, statement: ast.stmt) -> tuple[str, Any]:
    name = " = ".join(map(ast.unparse, statement.targets)) if isinstance(statement, ast.Assign) else ""
    if not isinstance(statement, ast.Assign) or name not in _NAMES:
        hint = "".join(f" Did you mean {near}?" for near in get_close_matches(name.upper(), _NAMES, 1, 0.8))
        raise UserError(f"{where}: expected one of {', '.join(_NAMES)}, then = and its value.{hint}")
    try:
        value = ast.literal_eval(statement.value)
    except (ValueError, TypeError):
        value = None
    if allowed := _DISPLAY.get(name):
        value = value.lower() if isinstance(value, str) else value
        if value not in allowed:
            raise UserError(f"{where}: {name} must be {_listed(allowed)}.")
        return name, allowed[allowed.index(value)]
    numbers = tuple(value) if isinstance(value, list | tuple) and name in _GROUPS else (value,)
    if len(numbers) != (4 if name in _GROUPS else 1) or not all(type(n) is int and n >= 0 for n in numbers):
        raise UserError(
            f"{where}: {name} must be {'four whole numbers' if name in _GROUPS else 'a whole number'}."
        )
    return name, numbers if name in _GROUPS else value


def _assembled(source: str, said: dict[str, Any], places: dict[str, str]) -> Wiring:
    if missing := [name for name in _REQUIRED if name not in said]:
        raise UserError(f"{source}: has no {', '.join(missing)}.")
    return Wiring(
        Serial(*said["RADIO"]),
        Serial(*said["GPS"]),
        said["KEY_ROWS"],
        said["KEY_COLUMNS"],
        Spi(*said["DISPLAY_SPI"]),
        DisplayPins(*said["DISPLAY_PINS"]),
        said["BUZZER"],
        said["WATCHDOG_REGISTERS"],
        said.get("BRAKE"),
        displays.Asked(*map(said.get, _DISPLAY)),
        places,
    )


def _clashes(wiring: Wiring) -> Iterator[str]:
    order = list(wiring.places)
    users: dict[int, str] = {}
    for name, use, pin in sorted(wiring.pins(), key=lambda each: order.index(each[0])):
        if pin in users:
            yield f"{wiring.places[name]}: pin {pin} is already used by {users[pin]}."
        users.setdefault(pin, f"{name}, as {use}" if use else name)
    if wiring.gps.uart == wiring.radio.uart:
        yield f"{wiring.places['GPS']}: UART {wiring.gps.uart} is also RADIO's. Each needs its own."


def _rates(wiring: Wiring) -> Iterator[str]:
    for name, port in (("RADIO", wiring.radio), ("GPS", wiring.gps)):
        if port.baud not in _BAUDS:
            yield f"{wiring.places[name]}: the baud rate must be from {_BAUDS[0]} to {_BAUDS[-1]:,}."
    if not displays.SLOWEST_HZ <= wiring.display_spi.hz <= displays.FASTEST_HZ:
        limits = f"{displays.SLOWEST_HZ:,} to {displays.FASTEST_HZ:,}"
        yield f"{wiring.places['DISPLAY_SPI']}: the clock must be from {limits} Hz."


def _refuse(problems: list[str]) -> None:
    if problems:
        raise UserError("\n".join(problems))


def _listed(values: Iterable[object]) -> str:
    *others, last = map(repr, values)
    return f"{', '.join(others)} or {last}"
