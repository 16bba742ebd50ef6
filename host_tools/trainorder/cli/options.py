"""Arguments that several commands share."""

import argparse
import os
import sys
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import TypeAlias

from orderlink.air import MAX_BPS, MIN_BPS
from trainorder.data import DEMO_WEEK
from trainorder.inputs.textfile import write_text
from trainorder.network.load import network_path
from trainorder.regulation.matrices import FIRST_COME, RULEBOOKS

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def command(commands: Commands, name: str, purpose: str) -> argparse.ArgumentParser:
    return commands.add_parser(name, help=purpose, description=purpose[0].upper() + purpose[1:] + ".")


def whole_number(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isascii() and text.isdigit() and len(text) < 12 and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {low} to {high}")
        return int(text)

    return read


def add_railway(parser: argparse.ArgumentParser, required: bool = True) -> None:
    """Add what control and its units must agree on."""
    parser.add_argument(
        "--network", required=required, type=network_path, metavar="FILE", help="a network file, or demo"
    )
    add_keys(parser)
    parser.add_argument(
        "--air-rate",
        type=whole_number(MIN_BPS, MAX_BPS),
        default=2400,
        metavar="BPS",
        help="the radio's rate on the air, in bit/s (default: %(default)s)",
    )


def add_keys(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--keys", type=Path, default=Path("trainorder-keys"), metavar="FOLDER", help="default: %(default)s"
    )


def add_baud(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--baud", type=whole_number(300, 4_000_000), default=9600, help="of the port (default: %(default)s)"
    )


def add_uf2(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--uf2", type=Path, metavar="FILE", help="MicroPython for the emulated Pico (default: $PICO_UF2)"
    )


def plan_folder(name: str) -> Path:
    return DEMO_WEEK if name.casefold() == "demo" and not Path(name).is_dir() else Path(name)


def add_day(parser: argparse._ActionsContainer, plan: str | None) -> None:
    """Add what chooses a day's traffic."""
    parser.add_argument(
        "--plan",
        type=plan_folder,
        default=plan,
        metavar="FOLDER",
        help="the inputs of trainorder plan, or demo",
    )
    parser.add_argument("--date", type=_date, metavar="YYYY-MM-DD", help="default: the plan's first day")
    parser.add_argument(
        "--rulebook",
        type=str.casefold,
        choices=(*RULEBOOKS, FIRST_COME),
        default="artc",
        help="default: %(default)s",
    )
    parser.add_argument(
        "--seed", type=whole_number(0, 10**9), default=1, help="of the delays (default: %(default)s)"
    )
    parser.add_argument("--no-delays", action="store_true", help="nothing goes wrong")


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2026-03-16") from None


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    parser.add_argument("--force", action="store_true", help="replace that file if it exists")


def write_output(arguments: argparse.Namespace, text: str) -> None:
    if arguments.output:
        write_text(arguments.output, text, arguments.force)
    else:
        print(text, end="")


def wants_colour() -> bool:
    return sys.stdout.isatty() and not os.environ.get("NO_COLOR")
