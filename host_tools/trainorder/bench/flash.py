"""Installing firmware on a board, so that wherever it is cut short, the old or the new is whole."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import msgspec

from trainorder.bench import image, interpreter, wiring
from trainorder.bench.displays import USUAL, Asked
from trainorder.bench.image import Choices, Manifest
from trainorder.bench.maintenance import Stopped
from trainorder.bench.processors import processor_of
from trainorder.bench.wiring import Wiring
from trainorder.errors import UserError

Progress = Callable[[int, int], None]  # bytes done, and in all
OLDEST = (1, 25)
SET_ASIDE = "/main.py.before"

_SLOTS = ("/slot0", "/slot1")
_RUN_BYTES = 16_384  # the board copies about this much at a time, so that it never seems to have stopped
# In the order of their numbers in `sys.implementation._mpy`.
_ARCHITECTURES = (
    "- x86 x64 armv6 armv6m armv7m armv7em armv7emsp armv7emdp xtensa xtensawin rv32imc".split()  # noqa: SIM905
)


def check(port: str, version: tuple[int, ...], mpy: int) -> str:
    """Return the board's architecture, if its MicroPython can run an image."""
    name = ".".join(map(str, version))
    if version < OLDEST:
        raise UserError(
            f"{port}: has MicroPython {name}, and the unit needs 1.25 or later. Hold BOOTSEL while you plug "
            "the board in, and copy a newer .uf2 file from micropython.org onto it."
        )
    if (mpy & 0xFF, mpy >> 8 & 3) != image.MPY_VERSION or not 0 < mpy >> 10 & 15 < len(_ARCHITECTURES):
        raise UserError(
            f"{port}: its MicroPython {name} cannot load the compiled files of this release. Install a stock "
            "MicroPython 1.25 to 1.28, or upgrade trainorder."
        )
    return _ARCHITECTURES[mpy >> 10 & 15]


def installed(board: Stopped) -> Manifest | None:
    if slot := _active(board):
        with suppress(msgspec.DecodeError):
            return msgspec.json.decode(board.read(f"{slot}/{image.MANIFEST}") or b"", type=Manifest)
    return None


def cautions(board: Stopped, choices: Choices) -> list[str]:
    """Other boards run the Pico's MicroPython and do have these pins, so they are not refused."""
    is_pico = "Pico" in board.evaluate("os.uname().machine")
    return [
        f"Caution: {name} uses GP{pin}, which a Pico keeps for itself and has no pin for."
        for name, _, pin in choices.wired().pins()
        if is_pico and pin in (23, 24, 25, 29)
    ]


def has_other_program(board: Stopped) -> bool:
    """Whether `install` would set a `main.py` aside."""
    return not _active(board) and board.read("/main.py") not in (None, interpreter.main_script().read_bytes())


def choose(
    board: Stopped, given: Wiring | None = None, asked: Asked | None = None, spi_hz: int | None = None
) -> Choices:
    """Return what to build: as asked, or else as the board already has it, or else as its chip suggests."""
    version, mpy, machine = board.evaluate(
        "sys.implementation.version[:3], getattr(sys.implementation, '_mpy', 0), os.uname().machine"
    )
    architecture = check(board.port, version, mpy)
    old, processor = installed(board), processor_of(machine)
    if given:
        pins = given
    elif old:
        pins = old.choices.wired(f"{board.port}: the wiring that it was flashed with")
    elif processor:
        pins = wiring.read_wiring(processor.board)
    else:
        raise UserError(f"{board.port}: no wiring file suits a {machine}. Give yours with --board.")
    if processor:
        wiring.check(pins, processor)
        pins = replace(pins, watchdog_registers=processor.watchdog_registers)  # a file may be another's copy
    lacking = board.evaluate(f"lacking({[pin for _, _, pin in pins.pins()]})")
    for name, _, pin in pins.pins():
        if pin in lacking:
            raise UserError(f"{pins.places[name]}: a {machine} has no pin {pin}.")
    pins = replace(pins, display_spi=pins.display_spi._replace(hz=spi_hz or pins.display_spi.hz))
    before = old.choices if old else Choices("")
    controller, look = before.display, before.display_look
    for change in filter(None, (pins.display, asked)):
        controller, look = change.applied(controller, look)
    unusual = None if look == USUAL[controller] else look
    return Choices(wiring.as_source(pins), architecture, controller, before.bench, unusual)


def install(board: Stopped, choices: Choices, progress: Progress) -> Manifest:
    """Fill the slot that is not in use, then name it. The unit's own storage is never touched."""
    files = image.build(choices)
    old = _active(board)
    new = _SLOTS[old == _SLOTS[0]]
    board.remove(new)
    done, total = 0, sum(map(len, files.values()))
    for name, data in files.items():
        if not (name == image.CONTENTS and old and _reuse(board, choices, old, new)):
            board.write(f"{new}/{name}", data, lambda more, done=done: progress(done + more, total))  # type: ignore[misc]
        done += len(data)
    main, other = interpreter.main_script().read_bytes(), board.read("/main.py")
    if other not in (None, main) and not old:
        board.rename("/main.py", SET_ASIDE)
    board.replace("/active", new.encode())
    if other != main:
        board.replace("/main.py", main)
    if old:
        board.remove(old)  # so that no bench code outlasts a change to the service image
    return image.manifest(choices)


def _reuse(board: Stopped, choices: Choices, old: str, new: str) -> bool:
    """If only a setting or the mode changes, send just the modules that differ. Return whether that was done."""
    before = installed(board)
    if before is None or before != image.manifest(before.choices):
        return False
    source, extras, path = f"{old}/{image.CONTENTS}", f"{new}/extras", f"{new}/{image.CONTENTS}"
    had, sent = image.build(before.choices)[image.CONTENTS], b""
    if not board.holds(source, had):
        return False
    runs: list[tuple[str, int, int]] = []  # a file, and a start and a size in it
    for part in image.stored_parts(choices):
        file, start = source, had.find(part)
        if start < 0:
            file, start, sent = extras, len(sent), sent + part
        if runs and (runs[-1][0], sum(runs[-1][1:])) == (file, start) and runs[-1][2] < _RUN_BYTES:
            runs[-1] = (file, runs[-1][1], runs[-1][2] + len(part))
        else:
            runs.append((file, start, len(part)))
    board.write(extras, sent)
    for run in runs:
        board.append_from(path, *run)
    board.remove(extras)
    return board.holds(path, image.build(choices)[image.CONTENTS])


def _active(board: Stopped) -> str | None:
    slot = (board.read("/active") or b"").decode(errors="replace")
    return slot if slot in _SLOTS else None
