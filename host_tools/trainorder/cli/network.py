"""`trainorder network check` and `trainorder network import`."""

import argparse
import sys
from pathlib import Path

from trainorder.cli import options
from trainorder.errors import UserError
from trainorder.inputs.remarks import remark_each
from trainorder.network import tracks
from trainorder.network.importing.rails import JOIN_M, MOST_JOIN_M
from trainorder.network.load import load_network, network_path
from trainorder.officer import queries
from trainorder.officer.coverage import summary

_MOST_WARNINGS = 40


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "network", "work with network files")
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    check = options.command(
        actions, "check", "explain what is wrong in a network file, or list its locations"
    )
    check.add_argument("file", type=network_path, help="a network file, or demo")
    check.set_defaults(run=_check)

    build = options.command(
        actions, "import", "write a network file from a table of locations or a GTFS feed"
    )
    build.add_argument(
        "table",
        type=Path,
        metavar="SOURCE",
        help="CSV or xlsx, with columns name, type and km; or a feed's zip or folder",
    )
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
    build.add_argument("--name", help="the network's name")
    build.add_argument(
        "--timezone", help="an IANA name, such as Australia/Sydney (default: a feed's, or UTC)"
    )
    options.add_output(build)
    feed = build.add_argument_group(
        "from a GTFS feed", "-o names a folder, for a draft network and its timetable"
    )
    feed.add_argument(
        "--route", action="append", default=[], metavar="NAME", help="repeat it for routes that share a line"
    )
    feed.add_argument(
        "--via", metavar="STATION", help="of a route with branches, take the one that calls here"
    )
    feed.add_argument(
        "--date", type=options.day, metavar="YYYY-MM-DD", help="the week's first day (default: its fullest)"
    )
    build.set_defaults(run=_import)


def _check(arguments: argparse.Namespace) -> int:
    try:
        network = load_network(arguments.file)
    except UserError as error:
        print(error, file=sys.stderr)
        return 1
    doubted = tracks.doubts(network)
    remark_each([f"{arguments.file}: warning: {text}" for text in doubted], _MOST_WARNINGS)
    verdict = f"can be used, with warnings ({len(doubted)})" if doubted else "no problems"
    is_unsaid = network.fictional and "fictional" not in network.title.casefold()
    title = network.title + " (fictional)" * is_unsaid
    print(*queries.locations(network), "", f"{title}: {verdict}. {summary(network)}", sep="\n")
    return 0


def _import(arguments: argparse.Namespace) -> int:
    from trainorder.cli import network_import  # slow to import, and no other command needs it

    return network_import.run(arguments)
