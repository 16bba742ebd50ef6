"""`trainorder bench`."""

import argparse
import json

from trainorder.bench.reference import wire_figures
from trainorder.cli import options
from trainorder.control.views import table

BUDGETS = {"frame_overhead_bytes": 18, "reference_order_bytes": 80}


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "bench", "measure the product against its budgets")
    parser.add_argument("--json", action="store_true", help="print the figures as one JSON object")
    parser.set_defaults(run=_bench)


def _bench(arguments: argparse.Namespace) -> int:
    figures = wire_figures()
    if arguments.json:
        print(json.dumps(figures, indent=2))
        return 0
    rows = [
        [name, str(value), f"<= {BUDGETS[name]}", "met" if value <= BUDGETS[name] else "MISSED"]
        for name, value in figures.items()
    ]
    print(*table(["Figure", "Measured", "Budget", ""], rows, ""), sep="\n")
    return 0
