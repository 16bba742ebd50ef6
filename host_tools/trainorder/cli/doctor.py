"""`trainorder doctor`."""

import argparse
import shlex
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace

from trainorder.bench import flash
from trainorder.bench.doctor import buzzer, display, gps, keypad, radio
from trainorder.bench.doctor.link import Link
from trainorder.bench.doctor.parties import Verdict
from trainorder.bench.maintenance import stopped
from trainorder.bench.provision import radio_baud
from trainorder.bench.usb import find_port, open_port
from trainorder.cli import options
from trainorder.cli.flash import add_board, asked_display, given_wiring
from trainorder.errors import UserError
from trainorder.radio.profile import load_profile

_PARTS = {"display": "Display", "keys": "Keys", "buzzer": "Buzzer", "gps": "GPS", "radio": "Radio"}


def add_to(commands: options.Commands) -> None:
    parser = options.command(
        commands, "doctor", "try each part of a newly wired board, and say what to change"
    )
    parser.add_argument(
        "parts", nargs="*", type=_part, metavar="PART", help=f"{', '.join(_PARTS)} (default: all of them)"
    )
    add_board(parser)
    parser.add_argument("--radio-port", metavar="PORT", help="a second radio, to try the unit's against")
    parser.add_argument("--radio", metavar="NAME|FILE", help="the radios' profile (default: as provisioned)")
    options.add_baud(parser)
    parser.set_defaults(run=_doctor)


class _Terminal:
    def tell(self, text: str) -> None:
        print(text)

    def choose(self, question: str, answers: Sequence[str]) -> str:
        """An answer is its number, or enough of its beginning."""
        print(question, *(f"  {number}  {answer}" for number, answer in enumerate(answers, 1)), sep="\n")
        while True:
            try:
                typed = input("> ").strip().casefold()
            except EOFError:
                raise UserError(
                    "The doctor needs someone to answer. Only gps and radio ask nothing."
                ) from None
            meant = [each for at, each in enumerate(answers, 1) if typed == str(at) or each.startswith(typed)]
            if len(meant) == 1:
                return meant[0]
            print(f"Answer with a number from 1 to {len(answers)}.")


def _part(text: str) -> str:
    if text.casefold() not in _PARTS:
        raise argparse.ArgumentTypeError(f"{text!r} is not one of {', '.join(_PARTS)}")
    return text.casefold()


def _doctor(arguments: argparse.Namespace) -> int:
    given, person = given_wiring(arguments), _Terminal()
    profile_baud = load_profile(arguments.radio).baud if arguments.radio else None
    port = find_port(arguments.port)
    if arguments.radio_port == port:
        raise UserError(f"{port}: is the board's own port. --radio-port is that of a second radio.")
    far_port = open_port(arguments.radio_port, is_board=False) if arguments.radio_port else nullcontext()
    with far_port as far, stopped(port) as board:
        as_flashed = flash.choose(board, given).display_setup()
        choices = flash.choose(board, given, asked_display(arguments), arguments.spi_hz)
        for caution in flash.cautions(board, choices):
            print(caution)
        wiring = choices.wired()
        baud = profile_baud or radio_baud(board) or wiring.radio.baud
        wiring = replace(wiring, radio=wiring.radio._replace(baud=baud))
        if far:
            far.baudrate = arguments.baud or baud
        bench = Link(board)
        examinations: dict[str, Callable[[], Verdict]] = {
            "display": lambda: display.examine(bench, person, wiring, choices.display, choices.display_look),
            "keys": lambda: keypad.examine(bench, person, wiring),
            "buzzer": lambda: buzzer.examine(bench, person, wiring.buzzer),
            "gps": lambda: gps.examine(bench, wiring),
            "radio": lambda: radio.examine(bench, wiring, far),
        }
        verdicts = {}
        for part, title in _PARTS.items():
            if part in (arguments.parts or _PARTS):
                print(f"\n== {title} ==")
                verdicts[title] = examinations[part]()
                print(_line(title, verdicts[title]))
        is_flashed = flash.installed(board) is not None
    print("\n== Findings ==", *(_line(title, verdict) for title, verdict in verdicts.items()), sep="\n")
    faults = sum(len(verdict.faults) for verdict in verdicts.values())
    if faults:
        print(f"{faults} to mend. Unplug the board before you move a wire, then run this again.")
    elif len(verdicts) == len(_PARTS) and all(verdict.is_complete for verdict in verdicts.values()):
        print("The board is sound.")
    else:
        print("Nothing is wrong with what was tried.")
    setup = next((verdict.display for verdict in verdicts.values() if verdict.display), as_flashed)
    flags = setup.flags(as_flashed)
    if flags or (not faults and (given or not is_flashed)):
        where = ["--port", port, *(["--board", arguments.board] if given else [])]
        print("To give the board these settings:", "trainorder flash", shlex.join(where), *flags)
    return int(bool(faults))


def _line(title: str, verdict: Verdict) -> str:
    if verdict.faults:
        return "\n".join(f"{title}: FAULT. {fault}" for fault in verdict.faults)
    return f"{title}: {'OK' if verdict.is_complete else 'partly tried'}. {verdict.note}".rstrip()
