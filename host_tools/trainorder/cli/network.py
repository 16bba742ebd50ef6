"""`trainorder network check` and `trainorder network import`."""

import argparse
import sys
from pathlib import Path

from orderlink import table
from trainorder.cli import options
from trainorder.errors import UserError
from trainorder.inputs.textfile import write_text
from trainorder.network import profiles
from trainorder.network.compile import unit_table
from trainorder.network.importing.rails import JOIN_M, MOST_JOIN_M
from trainorder.network.load import load_network, network_path
from trainorder.network.model import Network
from trainorder.officer import queries


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "network", "work with network files")
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    check = options.command(
        actions, "check", "explain what is wrong in a network file, or list its locations"
    )
    check.add_argument("file", type=network_path, help="a network file, or demo")
    check.set_defaults(run=_check)

    build = options.command(actions, "import", "write a network file from a table of locations")
    build.add_argument("table", type=Path, help="CSV or xlsx, with columns name, type and km")
    build.add_argument(
        "--track",
        type=Path,
        metavar="FILE",
        help="the track's shape, for GPS supervision: GeoJSON, GTFS, KML, GPX, Overpass JSON or Esri JSON",
    )
    build.add_argument(
        "--join",
        type=options.whole_number(0, MOST_JOIN_M),
        default=JOIN_M,
        metavar="METRES",
        help="take gaps of up to this as straight track (default: %(default)s)",
    )
    build.add_argument(
        "--picture", type=Path, metavar="FILE", help="draw the result, and what was assumed, as SVG"
    )
    build.add_argument("--name", default="Imported railway", help="the network's name")
    build.add_argument("--timezone", help="an IANA name, such as Australia/Sydney (default: UTC)")
    options.add_output(build)
    build.set_defaults(run=_import)


def _check(arguments: argparse.Namespace) -> int:
    try:
        network = load_network(arguments.file)
    except UserError as error:
        print(error, file=sys.stderr)
        return 1
    print(*queries.locations(network), "", f"{network.name}: no problems. {_summary(network)}", sep="\n")
    return 0


def _import(arguments: argparse.Namespace) -> int:
    from trainorder.network.importing import draft, picture  # slow to import, and no other command needs them

    if arguments.picture and arguments.picture.exists() and not arguments.force:
        raise UserError(f"{arguments.picture}: already exists. Choose another name.")
    found = draft.Import(
        arguments.table, arguments.track, arguments.name, arguments.timezone or "UTC", arguments.join
    )
    options.write_output(arguments, found.text)
    if arguments.picture:
        write_text(arguments.picture, picture.as_svg(found), arguments.force)
    print(*found.mismatches(), *found.remarks(), _summary(found.network), sep="\n", file=sys.stderr)
    if found.assumed:
        print(
            f"Signs are assumed, and marked so, at: {', '.join(found.assumed)}. Check them.", file=sys.stderr
        )
    if not arguments.timezone:
        print("Screens will show UTC. For local time, give --timezone.", file=sys.stderr)
    return 0


def _summary(network: Network) -> str:
    places = network.locations
    both_ways_m = sum(
        abs(leg.centre_m - places[name].legs[place.name].centre_m)
        for place in places.values()
        for name, leg in place.legs.items()
    )
    size = f"{len(places)} locations, {both_ways_m / 2000:.1f} km, track table {unit_table(network).digest.hex()}."
    return " ".join([size, *queries.without_geometry(network), *_coverage(network)])


def _coverage(network: Network) -> list[str]:
    """Say how much track has no speed or no gradient, in a network that has some."""
    no_speed_m = no_gradient_m = 0
    for place in network.locations.values() if network.profiles else ():
        for name in place.legs:
            from_m = 0
            for to_m, kmh, gradient in profiles.rows(network, place, name):
                no_speed_m += (to_m - from_m) * (not kmh)
                no_gradient_m += (to_m - from_m) * (gradient == table.UNSTATED)
                from_m = to_m
    assumed = f"falling at 1 in {-10_000 // table.ASSUMED_GRADIENT}"
    return [f"{no_speed_m / 2000:.1f} km has no line speed."] * bool(no_speed_m) + [
        f"{no_gradient_m / 2000:.1f} km has no gradient, and is taken as {assumed}."
    ] * bool(no_gradient_m)
