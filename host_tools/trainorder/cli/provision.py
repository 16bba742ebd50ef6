"""`trainorder provision`, `trainorder revoke` and `trainorder record`."""

import argparse
import sys
from pathlib import Path

from orderlink.air import Timing
from orderlink.packet import MAX_ADDRESS
from trainorder.bench import flash, record
from trainorder.bench.maintenance import stopped
from trainorder.bench.provision import ROLES, Wanted, provision_board, provision_folder
from trainorder.bench.record_export import as_csv, as_gpx
from trainorder.bench.usb import find_port
from trainorder.cli import options
from trainorder.cli.progress import Bar
from trainorder.errors import UserError
from trainorder.inputs.textfile import write_text
from trainorder.network.load import load_network
from trainorder.radio.duty import cautions
from trainorder.radio.keys import Keys
from trainorder.radio.profile import NAMES, WIRE, as_permille, load_profile

_PRINTED = Path("-")


def add_to(commands: options.Commands) -> None:
    address = options.whole_number(1, MAX_ADDRESS)
    parser = options.command(commands, "provision", "give a unit its identity, role, key and track table")
    parser.epilog = (
        "A unit that is provisioned again keeps every setting that is not given, its radio's included. Only "
        "--bench must be given each time: without it, a board becomes a service unit."
    )
    options.add_railway(parser)
    _add_where(parser)
    parser.add_argument("--unit", type=address, metavar="ADDRESS", help="default: its own, or the next free")
    parser.add_argument("--role", choices=ROLES, help="default: its own, or cab")
    parser.add_argument(
        "--bench", action="store_true", help="tunnel the radio, GPS, keys and screen over USB"
    )
    parser.add_argument("--new-key", action="store_true", help="replace its key; it keeps its orders")
    parser.set_defaults(run=_provision)

    revoke = options.command(commands, "revoke", "stop control from trusting a unit's key")
    revoke.add_argument("unit", type=address, metavar="ADDRESS")
    options.add_keys(revoke)
    revoke.set_defaults(run=_revoke)

    reader = options.command(
        commands, "record", "print or export a cab's recorder, or a trackside unit's record"
    )
    _add_where(reader)
    reader.add_argument(
        "--csv", type=Path, metavar="FILE", help="write every entry to a new file; - prints it"
    )
    reader.add_argument(
        "--gpx", type=Path, metavar="FILE", help="write the train's track to a new file; - prints it"
    )
    reader.set_defaults(run=_record)


def _add_where(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--port", help="a board's USB port (default: the one board that is plugged in)")
    where.add_argument("--folder", type=Path, help="the storage of a virtual unit")


def _provision(arguments: argparse.Namespace) -> int:
    network, keys = load_network(arguments.network), Keys(arguments.keys)
    has_radio = arguments.radio is not None or arguments.air_rate
    timing = options.radio_of(arguments).link if has_radio else None
    duty = arguments.duty_cycle and as_permille(arguments.duty_cycle)
    wanted = Wanted(network, keys, timing, arguments.unit, arguments.role, arguments.new_key, duty)
    if arguments.folder:
        if arguments.bench:
            raise UserError("--bench is for a board. A virtual unit is always on the bench.")
        where, unit = arguments.folder, provision_folder(arguments.folder, wanted)
    else:
        where = find_port(arguments.port)
        with stopped(where) as board:
            had_own_main = flash.has_other_program(board)
            unit = provision_board(board, wanted, arguments.bench, Bar("Copying the image"))
        if had_own_main:
            print(f"The board's earlier main.py is now {flash.SET_ASIDE}.")
    kind = "bench unit" if unit.bench else "unit"
    print(f"{where} is {kind} {unit.address} on {network.name}. Its key is registered in {keys.folder}.")
    print(f"Role: {unit.role}. Radio: {_radio(unit.timing)}.")
    for caution in cautions(unit.timing, 1):
        print(caution)
    if unit.left_bench:
        print(
            "It was a bench unit, and is now a service unit with a new key, because --bench was not given. "
            "To go back, provision it again with --bench."
        )
    if unit.bench:
        print(f"Next: trainorder cab --port {where}")
    return 0


def _radio(timing: Timing) -> str:
    bps, fixed_ms, baud, duty = timing
    names = (name for name in NAMES if load_profile(name).timing[:3] == timing[:3])
    radio = f"{WIRE} at {bps:,} bit/s"
    if baud:
        radio = f"{next(names, f'{fixed_ms} ms a frame and {bps:,} bit/s')}, at {baud:,} baud"
    return f"{radio}, with a duty cycle of {duty / 10:g}%" if duty else radio


def _revoke(arguments: argparse.Namespace) -> int:
    Keys(arguments.keys).revoke(arguments.unit)
    print(f"The key of unit {arguments.unit} is revoked. Any order that it holds stays in effect.")
    return 0


def _record(arguments: argparse.Namespace) -> int:
    exports = [(path, export) for path, export in ((arguments.csv, as_csv), (arguments.gpx, as_gpx)) if path]
    if arguments.csv and arguments.csv == arguments.gpx:
        raise UserError("--csv and --gpx need different files.")
    options.check_free(path for path, _ in exports if path != _PRINTED)  # first, as reading a board stops it
    folder = arguments.folder
    kept = record.from_folder(folder) if folder else record.from_board(find_port(arguments.port))
    if not exports:
        print(*kept.lines(), sep="\n")
    for path, text in [(path, export(kept)) for path, export in exports]:
        if path == _PRINTED:
            print(text, end="")
        else:
            write_text(path, text, overwrite=False)
            print(f"Wrote {path}.", file=sys.stderr)
    return 0
