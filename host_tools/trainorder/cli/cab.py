"""`trainorder cab`: virtual and bench units to work by hand."""

import argparse
import os
import select
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from trainorder.bench.cabs import Cabs
from trainorder.bench.device import KEYS
from trainorder.bench.picture import draw, side_by_side
from trainorder.cli import options
from trainorder.errors import UserError

_ALIASES = {"\n": "#", "\x7f": "*", "\b": "*"}
_HELP = "Keys: 0-9 A-D * #   Enter is #, Backspace is *, Tab changes cab, Q quits."


def add_to(commands: options.Commands) -> None:
    parser = options.command(
        commands, "cab", "work virtual or bench units in this terminal, for control to connect to"
    )
    parser.add_argument(
        "folders", nargs="*", type=Path, metavar="FOLDER", help="made by trainorder provision"
    )
    parser.add_argument("--port", action="append", default=[], help="a board provisioned with --bench")
    parser.add_argument(
        "--listen",
        type=options.whole_number(0, 65535),
        default=7502,
        metavar="PORT",
        help="the loopback TCP port that stands for the radio (default: %(default)s)",
    )
    parser.set_defaults(run=_cab)


def _cab(arguments: argparse.Namespace) -> int:
    if len({folder.resolve() for folder in arguments.folders}) < len(arguments.folders):
        raise UserError("A folder is named twice. Each unit needs its own.")
    names = [Path(unit).name[:20] for unit in (*arguments.folders, *arguments.port)]
    if not names:
        raise UserError("Name a unit: a folder made by trainorder provision, or a board with --port.")
    with Cabs(arguments.folders, arguments.port, arguments.listen) as cabs, _single_keys():
        active, shown, beeps = 0, "", 0
        while (typed := _typed()) != "Q":
            active = (active + (typed == "\t")) % len(cabs.devices)
            cabs.step(active, typed if typed in KEYS else "")
            if (picture := _picture(cabs, names, active)) != shown:
                print("\x1b[H\x1b[J" * sys.stdout.isatty() + picture)
                shown = picture
            if (total := sum(device.beeps for device in cabs.devices)) != beeps and sys.stdout.isatty():
                print("\a", end="", flush=True)
                beeps = total
    return 0


def _typed() -> str:
    if not select.select([sys.stdin], [], [], 0.02)[0]:
        return ""
    data = os.read(sys.stdin.fileno(), 1)
    if data == b"\x1b":  # an arrow key's sequence ends in A, B, C or D
        while select.select([sys.stdin], [], [], 0.01)[0] and os.read(sys.stdin.fileno(), 16):
            continue
        return ""
    char = data.decode("latin-1")
    return _ALIASES.get(char, char.upper()) if data else "Q"


def _picture(cabs: Cabs, units: list[str], active: int) -> str:
    names = [f"[ {name} ]" if index == active else name for index, name in enumerate(units)]
    pictures = [
        draw(name, device.screen, options.wants_colour())
        for name, device in zip(names, cabs.devices, strict=True)
    ]
    return "\n".join([*side_by_side(pictures), _HELP, f"Radio: {cabs.url}", cabs.devices[active].runs_on])


@contextmanager
def _single_keys() -> Iterator[None]:
    if not sys.stdin.isatty():
        yield
        return
    import termios
    import tty

    before = termios.tcgetattr(sys.stdin)
    try:
        tty.setcbreak(sys.stdin)
        yield
    finally:
        termios.tcsetattr(sys.stdin, termios.TCSADRAIN, before)
