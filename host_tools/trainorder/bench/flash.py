"""Installing firmware on a board, so that wherever it is cut short, the old or the new is whole."""

from collections.abc import Callable
from contextlib import suppress

import msgspec

from trainorder.bench import image, interpreter, wiring
from trainorder.bench.image import Choices, Manifest
from trainorder.bench.maintenance import Stopped
from trainorder.errors import UserError

Progress = Callable[[int, int], None]  # bytes done, and in all
OLDEST = (1, 25)
SET_ASIDE = "/main.py.before"

_SLOTS = ("/slot0", "/slot1")
_BOARDS = {"RP2040": "pico", "RP2350": "pico2", "ESP32S3": "esp32s3"}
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


def choose(board: Stopped, board_name: str | None = None, display: str | None = None) -> Choices:
    """Return what to build: as asked, or else as the board already has it, or else as its chip suggests."""
    version, mpy, machine = board.evaluate(
        "sys.implementation.version[:3], getattr(sys.implementation, '_mpy', 0), os.uname().machine"
    )
    architecture = check(board.port, version, mpy)
    old = installed(board)
    if old and not board_name:
        pins = old.choices.wiring
    else:
        suits = [name for chip, name in _BOARDS.items() if chip in machine.replace("-", "")]
        if not board_name and not suits:
            raise UserError(f"{board.port}: no wiring file suits a {machine}. Give yours with --board.")
        pins = wiring.as_source(wiring.read_wiring(board_name or suits[0]))
    before = old.choices if old else Choices(pins)
    return Choices(pins, architecture, display or before.display, before.bench)


def install(board: Stopped, choices: Choices, progress: Progress) -> Manifest:
    """Fill the slot that is not in use, then name it. The unit's own storage is never touched."""
    files = image.build(choices)
    old = _active(board)
    new = _SLOTS[old == _SLOTS[0]]
    board.remove(new)
    done, total = 0, sum(map(len, files.values()))
    for name, data in files.items():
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
    return msgspec.json.decode(files[image.MANIFEST], type=Manifest)


def _active(board: Stopped) -> str | None:
    slot = (board.read("/active") or b"").decode(errors="replace")
    return slot if slot in _SLOTS else None
