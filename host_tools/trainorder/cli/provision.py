"""`trainorder provision`."""

import argparse
from pathlib import Path

from orderlink.packet import MAX_ADDRESS
from trainorder.bench.provision import provision_folder
from trainorder.cli import options
from trainorder.network.load import load_network
from trainorder.radio.keys import Keys


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "provision", "give a unit its identity, key and track table")
    options.add_railway(parser)
    parser.add_argument("--folder", required=True, type=Path, help="the storage of a virtual unit")
    parser.add_argument(
        "--unit",
        type=options.whole_number(1, MAX_ADDRESS),
        metavar="ADDRESS",
        help="default: the next free",
    )
    parser.set_defaults(run=_provision)


def _provision(arguments: argparse.Namespace) -> int:
    network, keys = load_network(arguments.network), Keys(arguments.keys)
    address = provision_folder(arguments.folder, network, keys, arguments.unit, arguments.air_rate)
    print(f"{arguments.folder} is unit {address} on {network.name}. Its key is registered in {keys.folder}.")
    return 0
