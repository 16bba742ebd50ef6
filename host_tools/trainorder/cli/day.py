"""`trainorder day`: the automatic controller works a Daily Train Plan."""

import argparse
import json
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from functools import cache, partial
from pathlib import Path

from trainorder.bench.targets import TARGETS, Target
from trainorder.cli import options
from trainorder.cli.progress import Bar
from trainorder.errors import UserError
from trainorder.inputs.textfile import write_text
from trainorder.officer import queries
from trainorder.planning.collector import seldom_collected
from trainorder.planning.plan import Daily
from trainorder.planning.reading import load_daily
from trainorder.planning.reports.view import holder_named
from trainorder.sim.day import bound, day, record
from trainorder.sim.people.cab import Unmet

_daily = cache(load_daily)


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "day", "have the automatic controller work a day's plan, with delays")
    options.add_day(parser, "demo")
    parser.add_argument(
        "--seeds",
        type=options.whole_number(1, 100_000),
        default=1,
        metavar="N",
        help="add up so many days, from --seed on",
    )
    parser.add_argument("--json", action="store_true", help="print the figures as one JSON object")
    parser.add_argument(
        "--bound", action="store_true", help="also prove how little delay was possible, with hindsight"
    )
    parser.add_argument("--log", action="store_true", help="print each event, on standard error")
    parser.add_argument(
        "--running", type=Path, metavar="FILE", help="write the actual running, for trainorder plan"
    )
    parser.add_argument(
        "--picture", type=Path, metavar="FILE", help="write the diagram, with the plan behind it, as SVG"
    )
    parser.add_argument(
        "--updates",
        type=Path,
        metavar="FILE",
        help="write what holders are told of incidents, and of their exit times",
    )
    parser.add_argument("--holder", metavar="NAME", help="write only that operator's updates")
    unit = parser.add_argument_group("one train on a unit")
    unit.add_argument("--port", help="a board that is provisioned with --bench")
    unit.add_argument("--radio-port", metavar="PORT", help="a radio that reaches that board's own")
    options.add_radio(unit)
    unit.add_argument("--target", choices=TARGETS, help="what the unit runs on (default: board, with --port)")
    options.add_uf2(unit)
    unit.add_argument("--train", help="default: the first")
    unit.add_argument(
        "--real-time", action="store_true", help="do not skip the time in which nothing happens"
    )
    parser.set_defaults(run=_day)


@seldom_collected()
def _day(arguments: argparse.Namespace) -> int:
    daily = _daily(arguments.plan, arguments.date)
    on_unit = arguments.port or arguments.target
    if not on_unit and options.given_radio(arguments):
        raise UserError("Only a unit has a radio. Give --radio or --air-rate with --port or --target.")
    if not on_unit and (arguments.train or arguments.real_time or arguments.radio_port):
        raise UserError("--train, --real-time and --radio-port go with --port or --target.")
    if arguments.holder is not None and not arguments.updates:
        raise UserError("--holder goes with --updates.")
    files = list(filter(None, (arguments.running, arguments.picture, arguments.updates)))
    if arguments.seeds > 1 and (on_unit or arguments.log or files or arguments.no_delays):
        raise UserError("--seeds gives only figures. Run one seed for a unit, a log or a file.")
    options.check_free(files)
    try:
        figures, breaches = _many(arguments) if arguments.seeds > 1 else _one(arguments, daily)
    except Unmet as unmet:
        print(f"FAILED on the unit: {unmet}", file=sys.stderr)
        return 1
    if arguments.json:
        print(
            json.dumps(
                {
                    "rulebook": arguments.rulebook,
                    "date": str(daily.day),
                    "seed": arguments.seed,
                    **figures,
                    "breaches": breaches,
                }
            )
        )
    else:
        print(
            *queries.table(
                ["Figure", f"{daily.day}, {arguments.rulebook}"],
                [[name, str(value)] for name, value in figures.items()],
                "",
            ),
            *[""] * bool(breaches),
            *breaches,
            sep="\n",
        )
    return int(figures["completed"] != figures["trains"] or bool(figures.get("unit_faults")))


def _one(arguments: argparse.Namespace, daily: Daily) -> tuple[dict[str, object], list[str]]:
    seed, network = None if arguments.no_delays else arguments.seed, daily.line.network
    holder = holder_named(
        arguments.holder, [working.holder for working in daily.workings], f" with a train on {daily.day}"
    )
    least = _bound(daily, seed) if arguments.bound else {}
    listener = (
        (lambda event: print(*queries.event_lines(network, event), sep="\n", file=sys.stderr))
        if arguments.log
        else None
    )
    if arguments.port or arguments.target:
        radio = options.radio_of(arguments)
        target = Target(
            arguments.target or "board",
            arguments.uf2,
            [arguments.port] * bool(arguments.port),
            arguments.radio_port,
            radio.port_baud,
        )
        unit = day.Unit(_train(daily, arguments.train), target, arguments.real_time, radio)
        outcome = day.run_day_with_unit(daily, arguments.rulebook, seed, unit, listener)
    else:
        outcome = day.run_day(
            daily,
            arguments.rulebook,
            seed,
            listener,
            draws=bool(arguments.picture),
            informs=bool(arguments.updates),
        )
    if arguments.running:
        write_text(arguments.running, record.running(daily, outcome), overwrite=False)
    if arguments.picture:
        write_text(arguments.picture, record.picture(daily, outcome), overwrite=False)
    if arguments.updates:
        write_text(arguments.updates, record.updates(daily, outcome, holder), overwrite=False)
    for run in outcome.runs:
        if not run.progress.arrived_s:
            print(f"Train {run.name} did not complete. {run.working.barred}".strip(), file=sys.stderr)
    if daily.workings and not any(working.locomotive for working in daily.workings):
        print(
            'To work a plan with no manifests, put manifests = "assumed" in its plan.toml.', file=sys.stderr
        )
    if not arguments.json:
        print(*record.lines(daily, outcome), "", sep="\n")
    return {**outcome.figures(), **least, **outcome.unit}, record.breaches(daily, outcome)


def _train(daily: Daily, asked: str | None) -> str:
    trains = [working.path.train for working in daily.workings if not working.barred]
    asked = asked and asked.upper()
    if not trains or asked not in (None, *trains):
        raise UserError(f"A unit can work only a train with a manifest: {', '.join(trains) or 'none'}.")
    return asked or trains[0]


def _many(arguments: argparse.Namespace) -> tuple[dict[str, object], list[str]]:
    total, breaches, bar = Counter[str](), list[str](), Bar("Days")
    seeds = range(arguments.seed, arguments.seed + arguments.seeds)
    work = partial(_figures, arguments.plan, arguments.date, arguments.rulebook, arguments.bound)
    with ProcessPoolExecutor() as pool:
        for done, (figures, explained) in enumerate(pool.map(work, seeds), 1):
            total.update(figures)
            breaches += explained
            bar(done, len(seeds))
    return {"days": len(seeds), **{name: round(value, 1) for name, value in total.items()}}, breaches


def _figures(
    folder: Path, when: date | None, rulebook: str, with_bound: bool, seed: int
) -> tuple[dict[str, float], list[str]]:
    daily = _daily(folder, when)
    least = _bound(daily, seed) if with_bound else {}
    outcome = day.run_day(daily, rulebook, seed)
    return {**outcome.figures(), **least}, [
        f"Seed {seed}: {each}" for each in record.breaches(daily, outcome)
    ]


def _bound(daily: Daily, seed: int | None) -> dict[str, float]:
    least = bound.least_delay(daily, seed)
    return {"bound_delay_min": least.delay_min, "bounds_optimal": int(least.is_optimal)}
