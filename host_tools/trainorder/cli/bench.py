"""`trainorder bench`."""

import argparse
import json
import sys
from pathlib import Path

from trainorder.bench.reference import wire_figures
from trainorder.bench.targets import chip_image
from trainorder.cli import options
from trainorder.cli.progress import Bar
from trainorder.errors import UserError
from trainorder.measure import capacity, scale
from trainorder.officer.queries import table

AT_MOST = {
    "frame_overhead_bytes": 18,
    "reference_order_bytes": 80,
    "order_ready_ms": 3.0,
    "worst_order_to_glass_ms": 200,
    "key_to_glass_ms": 50,
    "taps_missed": 0,
    "boot_to_order_ms": 1500,
    "heap_growth_bytes": 0,
    "order_delivery_p95_s": 15,
    "e22_order_delivery_p95_s": 15,
    "slow_order_delivery_p95_s": 15,
    **{f"{name}_overloaded_worst_order_s": 120 for name in ("e22_2400", "e22_9600", "slow")},
    "control_cost_ratio_1000_to_10": 2,
    "restart_s": 2,
}
AT_LEAST = {"min_free_heap_bytes": 73_728}


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "bench", "measure the product against its budgets")
    parser.add_argument("--json", action="store_true", help="print the figures as one JSON object")
    options.add_uf2(parser)
    parser.add_argument(
        "--compare", type=Path, metavar="FOLDER", help="also time the cbor2 and hmac of this micropython-lib"
    )
    parser.add_argument(
        "--messages",
        type=options.whole_number(1, 1_000_000),
        default=50,
        metavar="N",
        help="how many to watch the chip's heap over (default: %(default)s)",
    )
    parser.add_argument(
        "--orders",
        type=options.whole_number(1, 10_000),
        default=100,
        metavar="N",
        help="how many to time on each modelled radio, and twice as many on the wire (default: %(default)s)",
    )
    parser.add_argument(
        "--seed",
        type=options.whole_number(0, 2**32),
        default=1,
        metavar="N",
        help="of the traffic and the losses on those radios (default: %(default)s)",
    )
    parser.add_argument(
        "--scale",
        action="store_true",
        help="also find each channel's limit, and time a restart. It takes many minutes.",
    )
    parser.set_defaults(run=_bench)


def _bench(arguments: argparse.Namespace) -> int:
    figures = {**wire_figures(), **_scale_figures(arguments), **_chip_figures(arguments)}
    if arguments.json:
        print(json.dumps(figures, indent=2))
    else:
        rows = [[name, str(value), *_verdict(name, value)] for name, value in figures.items()]
        print(*table(["Figure", "Measured", "Budget", ""], rows, ""), sep="\n")
    return 0


def _scale_figures(arguments: argparse.Namespace) -> dict[str, float]:
    print("Measuring the channel and control. This takes about a minute.", file=sys.stderr)
    figures = {
        "order_delivery_p95_s": scale.delivery_p95_s(orders=2 * arguments.orders),
        **scale.cost_ratio(),
    }
    figures |= capacity.budget_figures(arguments.orders, arguments.seed)
    if arguments.scale:
        figures |= capacity.capacity_figures(arguments.orders, arguments.seed)
        figures["restart_s"] = scale.restart_s(1_000_000)
        figures |= {f"most_trains_at_{bps}": scale.most_trains(bps) for bps in (1200, 2400, 9600)}
    return figures


def _chip_figures(arguments: argparse.Namespace) -> dict[str, float]:
    try:
        uf2 = chip_image(arguments.uf2)
    except UserError as error:
        if arguments.uf2 or arguments.compare:
            raise
        print(f"The chip's figures are left out. {error}", file=sys.stderr)
        return {}
    from trainorder.measure import chip, chip_users

    print("Measuring on the emulated chip. This takes a few minutes.", file=sys.stderr)
    figures = chip.decoding(uf2, arguments.compare)
    for role in chip_users.ROLES:
        figures |= chip.glass(uf2, role) | chip.keys(uf2, role)
        figures |= chip.heap(uf2, role, arguments.messages, Bar(f"Messages, {role.role}"))
    return figures


def _verdict(name: str, value: float) -> list[str]:
    name = name.removeprefix("trackside_")  # both roles have the same budgets
    if name in AT_MOST:
        return [f"<= {AT_MOST[name]}", "met" if value <= AT_MOST[name] else "MISSED"]
    if name in AT_LEAST:
        return [f">= {AT_LEAST[name]}", "met" if value >= AT_LEAST[name] else "MISSED"]
    return ["", ""]
