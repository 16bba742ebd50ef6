"""`trainorder soak` and `trainorder exhaust`."""

import argparse
import json
import re
import sys
from functools import partial
from pathlib import Path

from trainorder.cli import options
from trainorder.cli.progress import Bar
from trainorder.control.rules import RULES
from trainorder.inputs.textfile import write_text
from trainorder.officer.queries import table
from trainorder.verify import exhaustive
from trainorder.verify.soak import layouts
from trainorder.verify.soak.campaign import Totals, soak
from trainorder.verify.soak.play import Result
from trainorder.verify.soak.shrink import shrink


def add_to(commands: options.Commands) -> None:
    parser = options.command(
        commands, "soak", "work generated railways under faults, and check that nothing unsafe follows"
    )
    parser.add_argument(
        "--seed",
        type=_seed,
        default=1,
        help="a number, or 0x and up to seven hex digits of a commit (default: %(default)s)",
    )
    parser.add_argument(
        "--days",
        type=options.whole_number(1, 1_000_000),
        default=4,
        help="each is three hours on a new railway (default: %(default)s)",
    )
    options.add_radio(parser, "a different one each day")
    parser.add_argument(
        "--stations",
        type=options.whole_number(1, layouts.MAX_STATIONS),
        metavar="N",
        help="base stations (default: one to three, by the day)",
    )
    parser.add_argument("--json", action="store_true", help="print the figures as one JSON object")
    parser.set_defaults(run=_soak)
    every = options.command(
        commands, "exhaust", "try every fault, and every pair, at every message and write of some work"
    )
    every.add_argument("--case", choices=exhaustive.NAMES, action="append", help="default: all of them")
    every.add_argument(
        "--singles", action="store_true", help="leave out the pairs, which take an hour on one core"
    )
    every.add_argument("--json", action="store_true", help="print the figures as one JSON object")
    every.set_defaults(run=_exhaust)


def _seed(text: str) -> int:
    if re.fullmatch(r"0x[0-9a-f]{1,7}", text, re.IGNORECASE):
        return int(text, 16)
    if re.fullmatch(r"[0-9a-f]{7}", text, re.IGNORECASE) and not text.isdigit():
        raise argparse.ArgumentTypeError(f"to take {text!r} as hex digits, write 0x{text}")
    return options.whole_number(0, 10**9)(text)


def _soak(arguments: argparse.Namespace) -> int:
    layout = partial(layouts.layout_of_day, radio=options.given_radio(arguments), stations=arguments.stations)
    totals = soak(arguments.seed, arguments.days, Bar("Days"), layout)
    if arguments.json:
        print(json.dumps({"seed": arguments.seed, **totals.figures()}))
    else:
        _show(totals)
    for failure in totals.failures:
        print(f"VIOLATION with seed {failure.script.seed}, {failure.violation}", file=sys.stderr)
    if totals.failures:
        print("Shrinking the shortest.", file=sys.stderr)
        _save(shrink(min(totals.failures, key=lambda failure: failure.minutes)))
    return int(bool(totals.failures))


def _exhaust(arguments: argparse.Namespace) -> int:
    tried = {
        name: exhaustive.exhaust(name, not arguments.singles, Bar(name))
        for name in arguments.case or exhaustive.NAMES
    }
    figures = {
        name: {"singles": each.singles, "pairs": each.pairs, "violations": len(each.failures)}
        for name, each in tried.items()
    }
    rows = [[name, *map(str, each.values())] for name, each in figures.items()]
    print(
        json.dumps(figures)
        if arguments.json
        else "\n".join(table(["Case", "Singles", "Pairs", "Violations"], rows, ""))
    )
    failures = [each.failures[0] for each in tried.values() if each.failures]
    for failure in failures:
        print(f"VIOLATION, {failure.violation}", file=sys.stderr)
        _save(failure)
    return int(bool(failures))


def _save(failure: Result) -> None:
    path = Path(f"soak-{failure.script.seed}-{failure.digest[:6]}.scenario")
    write_text(path, f"# {failure.violation}\n{failure.script.text()}", overwrite=True)
    print(f"Its {len(failure.script.lines)} lines can be played with: trainorder run {path}", file=sys.stderr)


def _show(totals: Totals) -> None:
    rules = [[rule, str(totals.permitted[rule]), str(totals.refused[rule])] for rule in RULES]
    figures = [[name, str(value)] for name, value in totals.figures().items() if not isinstance(value, dict)]
    print(*table(["Rule", "Permitted", "Refused"], rules, ""), "", sep="\n")
    print(
        *table(["Fault", "Count"], [[name, str(count)] for name, count in sorted(totals.faults.items())], ""),
        "",
        sep="\n",
    )
    figures += [[f"days on {name}", str(count)] for name, count in sorted(totals.radios.items())]
    figures += [[f"assumption: {name}", str(count)] for name, count in sorted(totals.assumptions.items())]
    print(*table(["Figure", ""], figures, ""), sep="\n")
