"""`trainorder plan`."""

import argparse
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from trainorder.cli import options
from trainorder.cli.counts import counted
from trainorder.data import DEMO_WEEK
from trainorder.errors import UserError
from trainorder.inputs.textfile import write_text
from trainorder.planning import manifests, reports
from trainorder.planning.collector import seldom_collected
from trainorder.planning.plan import Plan
from trainorder.planning.reading import load_inputs
from trainorder.planning.reports.view import View
from trainorder.planning.timetable import NUMBER

_MOST_LISTED = 20


def add_to(commands: options.Commands) -> None:
    parser = options.command(
        commands, "plan", "build a week's train plans and reports, as tables and pictures"
    )
    parser.add_argument(
        "folder", nargs="?", type=options.plan_folder, default=DEMO_WEEK, help="the inputs, or demo (default)"
    )
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("plans"), metavar="FOLDER", help="default: %(default)s"
    )
    parser.add_argument("--force", action="store_true", help="replace the files that are there")
    parser.add_argument(
        "--apply",
        action="store_true",
        help="make each change that needs no consultation, as well as those marked apply",
    )
    parser.add_argument("--holder", metavar="NAME", help="write one operator's view, which hides the others")
    parser.add_argument(
        "--running", type=Path, action="append", default=[], metavar="FILE", help="more actual running"
    )
    parser.add_argument(
        "--example", type=Path, metavar="FOLDER", help="only copy the demo week's inputs to a new folder"
    )
    parser.set_defaults(run=_plan)


@seldom_collected()
def _plan(arguments: argparse.Namespace) -> int:
    output: Path = arguments.example or arguments.output
    try:
        if arguments.example:
            shutil.copytree(DEMO_WEEK, output, copy_function=shutil.copyfile)
            print(f"{output} has the demo week. Edit it, then run: trainorder plan {output}")
            return 0
        if output.resolve() == arguments.folder.resolve():
            raise UserError(f"{output}: has the inputs. Give another folder with --output.")
        plan = Plan(load_inputs(arguments.folder, arguments.running), arguments.apply)
        files = reports.files(plan, arguments.holder)
        if there := [name for name in files if (output / name).exists() and not arguments.force]:
            raise UserError(
                f"{output / there[0]}: already exists. Add --force, or give another folder with --output."
            )
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"{error.filename or output}: cannot be used: {error.strerror}.") from None
    for name, text in files.items():
        # The mark tells a spreadsheet that a table is UTF-8.
        write_text(
            output / name, "\ufeff" * (name.endswith(".csv") and not text.isascii()) + text, overwrite=True
        )
    return _sum_up(View(plan, arguments.holder), f"{len(files)} files in {output}")


def _sum_up(view: View, written: str) -> int:
    plan, week = view.plan, view.plan.usage.week
    refused = [each for each in plan.without_path if view.sees(each.holder)]
    print(
        f"{plan.inputs.network.title}, {week[0]} to {week[-1]}: {counted(len(plan.workings), 'train')}, "
        f"{counted(len(plan.week.decisions), 'contested path')}, {len(refused)} without a path. {written}."
    )
    if plan.applied:
        print(
            f"{len(plan.applied)} of {len(plan.inputs.changes)} changes were made. change-classes.csv says which."
        )
    problems = [*_clashes(view), *_changes_not_made(view)]
    problems += [
        f"Possession {each.name} needs notice: {notice.needed}."
        for each, notice in plan.notices.items()
        if notice.short
    ]
    is_barred = not (plan.inputs.manifests or plan.inputs.settings.assumes_manifests)
    problems += [
        f"Train {each.path.train} on {each.day} may not enter. {each.barred}"
        for each in plan.workings
        if each.barred and view.sees(each.holder) and not (is_barred and each.barred == manifests.NONE)
    ]
    more = [f"And {len(problems) - _MOST_LISTED} more."] * (len(problems) > _MOST_LISTED)
    notes = ["There are no manifests yet, so no train may enter."] * is_barred
    for line in (*problems[:_MOST_LISTED], *more, *notes):
        print(line, file=sys.stderr)
    return int(bool(problems))


def _clashes(view: View) -> Iterator[str]:
    for request, cause in (dict(view.plan.master.unmet) | view.plan.week.table.unmet).items():
        if cause == NUMBER and view.sees(request.holder):
            home = f", or {request.return_train} on its way home," * (request.turnaround_min is not None)
            yield (
                f"Train {request.train} on {request.day}{home} would be on the line with another of the same number "
                "(TO-04), so it has no path. Renumber one."
            )


def _changes_not_made(view: View) -> Iterator[str]:
    for change in view.inputs.changes:
        if change.apply and change not in view.plan.applied:
            yield f"{change.where}: was not made. {view.plan.verdict(change).remark}"
