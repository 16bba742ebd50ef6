"""What `console` and `control` share to serve the page."""

import argparse
import sys

from trainorder.cli import options

LOOPBACK = "127.0.0.1"


def add_address(parser: argparse._ActionsContainer, about_port: str) -> None:
    parser.add_argument(
        "--host", default=LOOPBACK, help="the address to serve the page at (default: %(default)s)"
    )
    parser.add_argument("--listen", type=options.whole_number(0, 65535), metavar="PORT", help=about_port)


def announce(address: str, is_local: bool) -> None:
    print(f"Open {address}")
    if not is_local:
        print(
            "This is plain HTTP: whoever can watch the network can read the token and codes.", file=sys.stderr
        )
