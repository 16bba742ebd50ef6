"""Arguments that several commands share."""

import argparse
import os
import re
import shlex
import sys
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, closing, nullcontext
from datetime import date
from pathlib import Path
from typing import TypeAlias

from orderlink.air import MAX_BPS, MIN_BPS
from trainorder.data import DEMO_WEEK
from trainorder.errors import UserError
from trainorder.inputs.textfile import write_text
from trainorder.network.load import network_path
from trainorder.radio import duty
from trainorder.radio.capture import Capture
from trainorder.radio.profile import NAMES, WIRE, WIRE_BPS, Profile, load_profile, wire
from trainorder.regulation.matrices import POLICIES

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
    add_radio(parser)


def add_radio(parser: argparse._ActionsContainer, default: str = WIRE) -> None:
    parser.add_argument(
        "--radio",
        metavar="NAME|FILE",
        help=f"a radio profile: {', '.join(NAMES)}, or a file (default: {default})",
    )
    parser.add_argument(
        "--air-rate",
        type=whole_number(MIN_BPS, MAX_BPS),
        metavar="BPS",
        help=f"the rate of the {WIRE} profile, in bit/s (default: {WIRE_BPS})",
    )
    parser.add_argument(
        "--duty-cycle",
        type=_percent,
        metavar="PERCENT",
        help="the most of any hour that one radio may send for",
    )


def given_radio(arguments: argparse.Namespace) -> Profile | None:
    """Return the profile that was asked for, if one was."""
    name, bps = arguments.radio, arguments.air_rate
    if name is None and bps is None:
        if arguments.duty_cycle:
            raise UserError("--duty-cycle limits a radio. Say which with --radio.")
        return None
    if bps and name is not None and name.casefold() != WIRE:
        raise UserError(f"The profile {name} has its own air rate. Give --radio or --air-rate, and not both.")
    profile = wire(bps) if bps else load_profile(name)
    return profile.limited(arguments.duty_cycle) if arguments.duty_cycle else profile


def radio_of(arguments: argparse.Namespace) -> Profile:
    return given_radio(arguments) or wire()


def as_given(profile: Profile) -> str:
    """Return the options that give another command this profile, each after a space."""
    duty_cycle = f" --duty-cycle {profile.duty_permille / 10:g}" * bool(profile.duty_permille)
    if profile.baud:
        return f" --radio {shlex.quote(profile.name)}{duty_cycle}"
    return "" if profile == wire() else f" --air-rate {profile.air_bps}{duty_cycle}"


def _percent(text: str) -> float:
    number = re.fullmatch(r"([0-9]{1,3}(?:\.[0-9])?)%?", text)
    if number is None or not 0 < float(number[1]) <= 100:
        raise argparse.ArgumentTypeError(f"{text!r} is not a percentage from 0.1 to 100")
    return float(number[1])


def add_keys(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--keys", type=Path, default=Path("trainorder-keys"), metavar="FOLDER", help="default: %(default)s"
    )


def add_baud(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--baud",
        type=whole_number(300, 4_000_000),
        help="of the port (default: the radio profile's, or 9600)",
    )


def add_stations(parser: argparse.ArgumentParser, required: bool) -> None:
    parser.add_argument(
        "--port",
        action="append",
        required=required,
        metavar="[NAME=]URL",
        help="a base station's radio: a serial port or a pyserial URL; repeat it for each station",
    )
    add_baud(parser)


def add_capture(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--capture",
        type=Path,
        metavar="FILE",
        help="keep control's frames here, for: trainorder sniff FILE --follow",
    )


def capture_of(
    arguments: argparse.Namespace,
    say: Callable[[str], None],
    afresh: bool = False,
    journal: Path | None = None,
) -> AbstractContextManager[Capture | None]:
    if arguments.capture and journal:
        own = (os.path.realpath(f"{journal}{ending}") for ending in ("", "-wal", "-shm", ".mark", ".bench"))
        if os.path.realpath(arguments.capture) in own:
            raise UserError(f"{arguments.capture}: belongs to the journal. Give the capture another name.")
    return closing(Capture(arguments.capture, say, afresh)) if arguments.capture else nullcontext()


def about_radio(arguments: argparse.Namespace, profile: Profile, units: int) -> list[str]:
    """Return what control should say of its real radios as it starts."""
    unasked = " For a real radio, give --radio, as to provision." * (
        profile == wire() and not given_radio(arguments)
    )
    return [f"Radio: {profile.title}.{unasked}", *too_many_units(profile, units)]


def too_many_units(profile: Profile, units: int) -> list[str]:
    """Return a caution, if the radio as it is sold, or its duty cycle, cannot serve that many."""
    if profile.most_units is None or units <= profile.most_units:
        return duty.cautions(profile.timing, units)
    return [
        f"Caution: there are {units} units, and the radio {profile.name} serves {profile.most_units} at most."
    ]


def baud_of(arguments: argparse.Namespace, profile: Profile) -> int:
    return int(arguments.baud or profile.port_baud)


def add_uf2(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--uf2", type=Path, metavar="FILE", help="MicroPython for the emulated Pico (default: $PICO_UF2)"
    )


def plan_folder(name: str) -> Path:
    """`demo` is the shipped week, unless a folder of that name is itself a plan."""
    is_shipped = name.casefold() == "demo" and not os.path.lexists(Path(name, "plan.toml"))
    return DEMO_WEEK if is_shipped else Path(name)


def add_day(parser: argparse._ActionsContainer, plan: str | None) -> None:
    """Add what chooses a day's traffic."""
    parser.add_argument(
        "--plan",
        type=plan_folder,
        default=plan,
        metavar="FOLDER",
        help="the inputs of trainorder plan, or demo",
    )
    parser.add_argument("--date", type=day, metavar="YYYY-MM-DD", help="default: the plan's first day")
    parser.add_argument(
        "--rulebook",
        type=str.casefold,
        choices=POLICIES,
        default="artc",
        help="default: %(default)s",
    )
    parser.add_argument(
        "--seed", type=whole_number(0, 10**9), default=1, help="of the delays (default: %(default)s)"
    )
    parser.add_argument("--no-delays", action="store_true", help="nothing goes wrong")


def day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2026-03-16") from None


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    parser.add_argument("--force", action="store_true", help="replace that file if it exists")


def check_free(paths: Iterable[Path], force: bool | None = None) -> None:
    """Refuse to replace a file, before any long work. `force` is None for a command that has no --force."""
    if not force and (there := next(filter(os.path.exists, paths), None)):
        or_force = "" if force is None else ", or give --force"
        raise UserError(f"{there}: already exists. Choose another name{or_force}.")


def write_output(arguments: argparse.Namespace, text: str) -> None:
    if arguments.output:
        check_free([arguments.output], arguments.force)
        write_text(arguments.output, text, arguments.force)
    else:
        print(text, end="")


def wants_colour() -> bool:
    return sys.stdout.isatty() and not os.environ.get("NO_COLOR")
