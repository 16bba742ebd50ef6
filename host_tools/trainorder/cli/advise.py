"""`trainorder advise`: which of two trains goes first."""

import argparse
import json
import math
from dataclasses import asdict
from typing import Any

from trainorder.cli import options
from trainorder.errors import UserError
from trainorder.regulation import matrices, standing
from trainorder.regulation.advice import Situation, advise
from trainorder.regulation.standing import Contender, RecoveryPlan

_MOST_MIN = 100_000
_FIGURES = {
    "late": "how late it is; negative is ahead",
    "wait": "its delay if the other goes first",
    "recovery": "what it can make up before its exit",
    "held": "for how long it has been held back already",
    "losing": "what it has lost by its own running",
    "recovery-plan": "what a plan that is in place will recover, if it is held (ARTC's Rule 2)",
    "knock-on": "with that plan, the most that any later service is delayed",
}
_MARKS = {
    "unhealthy": "it is unhealthy, which under artc lateness alone does not make it",
    "passenger": "it carries passengers, as classes 1, 2, 3 and 6 do",
    "livestock": "it carries livestock",
    "below-rail": "the network made it late",
    "coal-supply": "it serves the coal supply objective",
    "special-event": "it is a Special Event service, or is likely to affect one",
    "recovers-in-metro": "its recovery plan cannot be achieved before the metropolitan area",
}


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "advise", "say which of two trains a rulebook puts first")
    parser.add_argument("--rulebook", required=True, type=str.casefold, choices=matrices.RULEBOOKS)
    parser.add_argument("--json", action="store_true", help="print the advice as one JSON object")
    for side in "ab":
        group = parser.add_argument_group(f"train {side.upper()}")
        for name, words in _FIGURES.items():
            group.add_argument(
                f"--{side}-{name}",
                type=_minutes,
                default=None if name == "wait" else 0,
                metavar="MIN",
                help=words,
            )
        group.add_argument(
            f"--{side}-class",
            type=options.whole_number(1, len(matrices.CLASSES)),
            default=7,
            metavar="RANK",
            help="ARTC's, from 1, the highest, to 8 (default: 7)",
        )
        for name, words in _MARKS.items():
            group.add_argument(f"--{side}-{name}", action="store_true", help=words)
    both = parser.add_argument_group("both trains")
    sides: dict[str, Any] = {"type": str.upper, "choices": ("A", "B")}
    both.add_argument("--planned-first", default="A", help="default: A", **sides)
    both.add_argument("--operator-prefers", help="one operator has both, and wants this one first", **sides)
    both.add_argument("--harms-others", action="store_true", help="that wish would delay another operator")
    both.add_argument("--incident", action="store_true", help="the network is recovering from one")
    both.add_argument(
        "--unloads-first", help="both are for one unloader, and this is planned there first", **sides
    )
    both.add_argument("--constraint", default="", metavar="TEXT", help="why the matrix cannot be applied")
    parser.set_defaults(run=_advise)


def _minutes(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) <= _MOST_MIN:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of minutes")
    return value


def _advise(arguments: argparse.Namespace) -> int:
    a, b = (_contender(arguments, side) for side in "ab")
    situation = Situation(
        arguments.planned_first,
        arguments.operator_prefers is not None,
        arguments.operator_prefers,
        arguments.harms_others,
        arguments.incident,
        arguments.unloads_first,
        arguments.constraint,
    )
    advice = advise(arguments.rulebook, a, b, situation)
    if arguments.json:
        trains = {
            each.name: {"status": each.status, "healthy": each.healthy, "delay_if_second_min": each.wait_min}
            for each in (a, b)
        }
        print(json.dumps({**asdict(advice), "trains": trains}))
        return 0
    for each in (a, b):
        wait = "" if each.wait_min is None else f" If it goes second, it is delayed {each.wait_min:g} min."
        print(f"Train {each.name} is {each.status}, and {'healthy' if each.healthy else 'unhealthy'}.{wait}")
    favours = {"either": "either train", "scheduled": "the scheduled cross"}.get(
        advice.prefer, f"train {advice.prefer}"
    )
    print(
        f"The matrix favours {favours}"
        + (f": Rule {' + '.join(map(str, advice.rules))}." if advice.rules else ".")
    )
    print(f"Condition: {advice.condition}")
    print(
        f"Send train {advice.first} first. {advice.reason}"
        + f" Refer this to {advice.refer_to}." * bool(advice.refer_to)
    )
    return 0


def _contender(arguments: argparse.Namespace, side: str) -> Contender:
    given = {name[2:]: value for name, value in vars(arguments).items() if name.startswith(f"{side}_")}
    if below := [
        name for name in ("wait", "recovery", "held", "recovery_plan", "knock_on") if (given[name] or 0) < 0
    ]:
        raise UserError(f"--{side}-{below[0].replace('_', '-')} cannot be negative.")
    plan = RecoveryPlan(given["recovery_plan"], given["knock_on"], given["recovers_in_metro"])
    if any(plan) and not plan.minutes:
        raise UserError(f"--{side}-knock-on and --{side}-recovers-in-metro go with --{side}-recovery-plan.")
    passenger = given["passenger"] or given["class"] in matrices.PASSENGER_CLASSES
    return Contender(
        side.upper(),
        given["late"],
        standing.raised(given["class"], passenger) if given["special_event"] else given["class"],
        not given["unhealthy"] and standing.is_healthy(arguments.rulebook, 0, given["late"], 0),
        passenger,
        given["livestock"],
        given["wait"],
        given["recovery"],
        given["held"],
        given["losing"],
        given["below_rail"],
        given["coal_supply"],
        plan if plan.minutes else None,
    )
