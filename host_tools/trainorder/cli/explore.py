"""`trainorder explore`."""

import argparse
import json
import sys
from pathlib import Path

from trainorder.cli import options
from trainorder.errors import UserError
from trainorder.inputs.textfile import read_text, write_text
from trainorder.officer.queries import table
from trainorder.verify.explore import counterexample
from trainorder.verify.explore.campaign import Report, explore
from trainorder.verify.explore.cases import CASES
from trainorder.verify.explore.search import MOST_STATES, Result
from trainorder.verify.explore.track import NETWORK_FILE


def add_to(commands: options.Commands) -> None:
    parser = options.command(
        commands, "explore", "search every state of the firmware and control on a very small railway"
    )
    parser.add_argument("--case", choices=CASES, action="append", help="default: all, which takes minutes")
    parser.add_argument(
        "--upsets",
        type=options.whole_number(0, 9),
        help="the most failures and changes of plan in one history (default: each search has its own)",
    )
    parser.add_argument("--json", action="store_true", help="print the figures as one JSON object")
    parser.set_defaults(run=_explore)


def _explore(arguments: argparse.Namespace) -> int:
    figures, rows, failed = [], [], False
    for name in dict.fromkeys(arguments.case or CASES):
        report = _run(name, arguments.upsets)
        figures.append(report.figures())
        counts = (
            f"{report.states:,}",
            "yes" if report.complete else "no",
            report.violations,
            report.dead_ends,
        )
        rows.append([name, *map(str, counts), f"{report.cpu_s:.0f} s"])
        failed = failed or not report.complete
    heads = ["Case", "States", "Complete", "Violations", "Dead ends", "CPU"]
    print(json.dumps({"cases": figures}) if arguments.json else "\n".join(table(heads, rows, "")))
    return int(failed)


def _run(name: str, upsets: int | None) -> Report:
    def show(states: int) -> None:
        if sys.stderr.isatty():
            print(f"{name}: {states:,} states\x1b[K", end="\r", file=sys.stderr, flush=True)

    report = explore(name, upsets, show)
    if sys.stderr.isatty():
        print("\x1b[K", end="", file=sys.stderr, flush=True)
    if (result := report.failed) and result.finding:
        print(f"FOUND in {name}, {result.finding.check}: {result.finding.text}", file=sys.stderr)
        print(f"The steps {_save(name, result)}", file=sys.stderr)
        report.failed = None  # it holds every state of the search
    elif not report.complete:
        print(f"{name}: a search stopped at {MOST_STATES:,} states. Give a lower --upsets.", file=sys.stderr)
    return report


def _save(name: str, result: Result) -> str:
    """Return what became of the steps. A folder that cannot be written must not cost the figures."""
    path, network = Path(f"explore-{name}.scenario"), Path("explore-line.toml")
    try:
        write_text(network, read_text(NETWORK_FILE), overwrite=True)
        write_text(path, counterexample.scenario(result, network.name), overwrite=True)
    except UserError as error:
        return f"were not saved. {error}"
    if result.bounds.by_message:
        return f"are listed in {path}"
    return f"can be played with: trainorder run {path}"
