"""`trainorder network check`."""

import argparse
import sys

from trainorder.cli import options
from trainorder.control import views
from trainorder.errors import UserError
from trainorder.network.compile import unit_table
from trainorder.network.load import load_network, network_path


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "network", "work with network files")
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    check = options.command(
        actions, "check", "explain what is wrong in a network file, or list its locations"
    )
    check.add_argument("file", type=network_path, help="a network file, or demo")
    check.set_defaults(run=_check)


def _check(arguments: argparse.Namespace) -> int:
    try:
        network = load_network(arguments.file)
    except UserError as error:
        print(error, file=sys.stderr)
        return 1
    places = network.locations
    both_ways_m = sum(
        abs(leg.centre_m - places[name].legs[place.name].centre_m)
        for place in places.values()
        for name, leg in place.legs.items()
    )
    print(*views.locations(network), sep="\n")
    print(
        f"\n{network.name}: no problems. {len(places)} locations, {both_ways_m / 2000:.1f} km, "
        f"track table {unit_table(network).digest.hex()}."
    )
    return 0
