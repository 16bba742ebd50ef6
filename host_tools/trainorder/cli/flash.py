"""`trainorder flash` and `trainorder emulate`."""

import argparse
import signal
import threading

from trainorder.bench import flash, image, wiring
from trainorder.bench.maintenance import stopped
from trainorder.bench.targets import chip_image
from trainorder.bench.usb import find_port
from trainorder.cli import options
from trainorder.cli.progress import Bar


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "flash", "install or upgrade the firmware on a board")
    parser.add_argument("--port", help="its USB port (default: the one board that is plugged in)")
    parser.add_argument(
        "--board",
        metavar="WIRING",
        help=f"{', '.join(wiring.shipped())} or a wiring file (default: as it was, or as its chip suggests)",
    )
    parser.add_argument("--display", choices=image.DISPLAYS, help="default: as it was, or ili9341")
    parser.set_defaults(run=_flash)

    emulate = options.command(commands, "emulate", "put a new, emulated Pico on a serial port")
    options.add_uf2(emulate)
    emulate.set_defaults(run=_emulate)


def _flash(arguments: argparse.Namespace) -> int:
    if arguments.board:
        wiring.read_wiring(arguments.board)  # a bad file must not stop the unit
    port = find_port(arguments.port)
    with stopped(port) as board:
        print(
            f"{port}: {board.evaluate('os.uname().machine')}, MicroPython {board.evaluate('os.uname().release')}."
        )
        choices = flash.choose(board, arguments.board, arguments.display)
        had_own_main = not flash.installed(board) and board.read("/main.py") is not None
        manifest = flash.install(board, choices, Bar("Copying"))
        provisioned = board.read("/unit/identity") is not None
    kind = "bench" if choices.bench else "service"
    print(
        f"Installed {kind} image {manifest.digest} of release {manifest.release}, for an {choices.display} display."
    )
    print(f"All {len(image.build(choices))} files are verified by SHA-256.")
    if had_own_main:
        print(f"The board's earlier main.py is now {flash.SET_ASIDE}.")
    next_step = f"Next: trainorder provision --port {port} --network demo --bench"
    print("Its key and orders are kept." if provisioned else next_step)
    return 0


def _emulate(arguments: argparse.Namespace) -> int:
    uf2 = chip_image(arguments.uf2)
    from trainorder.bench.chip.rig import Rig
    from trainorder.bench.chip.server import Server

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with Server(Rig(uf2)) as server:
        print(f"USB port: {server.usb.name}\nRadio port: {server.radio.name}")
        print("Its flash lasts until you press Ctrl-C.")
        threading.Event().wait()
    return 0
