"""`trainorder flash` and `trainorder emulate`."""

import argparse
import signal
import threading

from msgspec.structs import replace

from trainorder.bench import displays, flash, image, wiring
from trainorder.bench.maintenance import stopped
from trainorder.bench.targets import chip_image
from trainorder.bench.usb import find_port
from trainorder.cli import options
from trainorder.cli.progress import Bar
from trainorder.errors import UserError
from trainorder.sim.railway.pair import Pair


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "flash", "install or upgrade the firmware on a board")
    add_board(parser)
    parser.add_argument("--bench", action="store_true", help="give a new board the bench image")
    parser.set_defaults(run=_flash)

    emulate = options.command(commands, "emulate", "put a new, emulated Pico on a serial port")
    options.add_uf2(emulate)
    options.add_radio(emulate)
    emulate.set_defaults(run=_emulate)


def add_board(parser: argparse.ArgumentParser) -> None:
    """Add what says where a board is, and how its parts are wired and set."""
    parser.add_argument("--port", help="its USB port (default: the one board that is plugged in)")
    parser.add_argument(
        "--board",
        metavar="WIRING",
        help=f"{', '.join(wiring.shipped())} or a wiring file (default: as it was, or as its chip suggests)",
    )
    display = parser.add_argument_group(
        "display", "Each stays as it was, unless it or the wiring file is given."
    )
    either = argparse.BooleanOptionalAction
    display.add_argument("--display", choices=displays.CONTROLLERS, help="its controller (at first ili9341)")
    display.add_argument("--invert", action=either, help="whether its glass needs inversion")
    display.add_argument("--colours", choices=displays.COLOUR_ORDERS, help="the order of its colour filters")
    display.add_argument("--rotation", type=int, choices=displays.ROTATIONS, help="degrees clockwise")
    display.add_argument("--mirror", action=either, help="exchange left and right")
    hertz = options.whole_number(displays.SLOWEST_HZ, displays.FASTEST_HZ)
    display.add_argument("--spi-hz", type=hertz, metavar="HZ", help="its clock")


def given_wiring(arguments: argparse.Namespace) -> wiring.Wiring | None:
    """Call this before the unit is stopped, which a bad file must not cause."""
    return wiring.read_wiring(arguments.board) if arguments.board else None


def asked_display(arguments: argparse.Namespace) -> displays.Asked:
    return displays.Asked(
        arguments.display, arguments.invert, arguments.colours, arguments.rotation, arguments.mirror
    )


def _flash(arguments: argparse.Namespace) -> int:
    given = given_wiring(arguments)
    port = find_port(arguments.port)
    with stopped(port) as board:
        print(
            f"{port}: {board.evaluate('os.uname().machine')}, MicroPython {board.evaluate('os.uname().release')}."
        )
        choices = flash.choose(board, given, asked_display(arguments), arguments.spi_hz)
        provisioned = board.read("/unit/identity") is not None
        if arguments.bench and provisioned and not choices.bench:
            raise UserError(
                f"{port}: has a key, which bench mode would let any host read. To change its mode and its key "
                f"together, run: trainorder provision --port {port} --network FILE --bench"
            )
        choices = replace(choices, bench=choices.bench or arguments.bench)
        for caution in flash.cautions(board, choices):
            print(caution)
        had_own_main = flash.has_other_program(board)
        manifest = flash.install(board, choices, Bar("Copying"))
    kind = "bench" if choices.bench else "service"
    setup = choices.display_setup()
    unusual = " ".join(setup.flags(setup._replace(look=displays.USUAL[setup.controller])))
    print(
        f"Installed {kind} image {manifest.digest} of release {manifest.release}, "
        f"for an {choices.display} display{f' with {unusual}' if unusual else ''}."
    )
    print(f"All {len(image.build(choices))} files are verified by SHA-256.")
    if had_own_main:
        print(f"The board's earlier main.py is now {flash.SET_ASIDE}.")
    next_step = f"Next: trainorder provision --port {port} --network demo --bench"
    print("Its key and orders are kept." if provisioned else next_step)
    return 0


def _emulate(arguments: argparse.Namespace) -> int:
    uf2, radio = chip_image(arguments.uf2), options.radio_of(arguments)
    from trainorder.bench.chip.rig import Rig
    from trainorder.bench.chip.server import Server

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    rig = Rig(uf2)
    rig.radio.baud = radio.port_baud
    with Server(rig, Pair(radio) if radio.baud else None) as server:
        print(f"USB port: {server.usb.name}\nRadio port: {server.radio.name}")
        print("Its flash lasts until you press Ctrl-C. Next, in another terminal:")
        print(
            f"trainorder provision --port {server.usb.name} --network demo --bench{options.as_given(radio)}"
        )
        threading.Event().wait()
    return 0
