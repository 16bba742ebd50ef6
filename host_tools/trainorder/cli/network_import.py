"""`trainorder network import`, from a table of locations or from a GTFS feed. It is loaded only when it is run."""

import argparse
import shlex
import sys
import zipfile
from collections import Counter

from trainorder.cli import options
from trainorder.errors import UserError
from trainorder.inputs.feed import Feed
from trainorder.inputs.textfile import write_text
from trainorder.network.importing import picture
from trainorder.network.importing.draft import Import
from trainorder.network.importing.rails import JOIN_M
from trainorder.officer.coverage import summary
from trainorder.planning.gtfs import folder
from trainorder.planning.plan import Plan
from trainorder.planning.reading import load_inputs

_MOST_NAMED = 12


def run(arguments: argparse.Namespace) -> int:
    source = arguments.table
    is_feed = (
        arguments.route or source.is_dir() or (zipfile.is_zipfile(source) and Feed(source).has("stops.txt"))
    )
    if not is_feed and (arguments.via or arguments.date):
        raise UserError("--via and --date go with a GTFS feed.")
    if arguments.picture:
        if arguments.picture.suffix.casefold() != ".svg":
            raise UserError(f"{arguments.picture}: the picture is SVG. Give it a name that ends in .svg.")
        options.check_free([arguments.picture], arguments.force)
    print(*(_from_feed if is_feed else _from_table)(arguments), sep="\n", file=sys.stderr)
    return 0


def _from_table(arguments: argparse.Namespace) -> list[str]:
    name, timezone = arguments.name or "Imported railway", arguments.timezone or "UTC"
    found = Import(arguments.table, arguments.track, name, timezone, arguments.join)
    options.write_output(arguments, found.text)
    lines = [*found.mismatches(), *found.remarks(), summary(found.network)]
    if found.assumed:
        lines.append(f"Signs or more are assumed, and marked so, at: {', '.join(found.assumed)}. Check them.")
    if not arguments.timezone:
        lines.append("Screens will show UTC. For local time, give --timezone.")
    if not arguments.picture:
        return [*lines, "To see the result, give --picture FILE.svg."]
    write_text(arguments.picture, picture.as_svg(found), arguments.force)
    return lines


def _from_feed(arguments: argparse.Namespace) -> list[str]:
    feed, out = Feed(arguments.table), arguments.output
    draft = folder.Draft(
        feed, arguments.route, arguments.via, arguments.date, arguments.track, arguments.join
    )
    if out is None:
        raise UserError("A feed's draft is several files. Name a folder for them with -o.")
    table, network, svg = (
        out / folder.LOCATIONS,
        out / folder.NETWORK,
        arguments.picture or out / folder.PICTURE,
    )
    options.check_free([*(out / name for name in draft.files), network, svg], arguments.force)
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"{out}: cannot be made a folder: {error.strerror}.") from None
    for file, text in draft.files.items():
        write_text(out / file, text, arguments.force)
    track = out / folder.TRACK if folder.TRACK in draft.files else None
    name, timezone = arguments.name or draft.name, arguments.timezone or draft.timezone
    found = Import(table, track, name, timezone, arguments.join)
    write_text(network, found.text, arguments.force)
    write_text(svg, picture.as_svg(found), arguments.force)
    again = [
        table,
        *["--track", track] * bool(track),
        *["--join", arguments.join] * (arguments.join != JOIN_M),
    ]
    again += ["--name", name, "--timezone", timezone, "-o", network, "--picture", svg, "--force"]
    return [
        summary(found.network),
        _paths(Plan(load_inputs(out))),
        "",
        *draft.remarks,
        *found.remarks(),
        f"Signs are assumed too. {svg} shows it all.",
        "",
        f"To work its first day, or the same with console:  trainorder day --plan {shlex.quote(str(out))}",
        f"After correcting {table}:  trainorder network import {shlex.join(map(str, again))}",
    ]


def _paths(plan: Plan) -> str:
    week = plan.usage.week
    unmet = Counter(request.train for request in plan.without_path)
    late_min = [each.path.departs - each.booking.request.departs for each in plan.workings]
    text = f"{len(plan.workings)} trains have a path in the week from {week[0]}."
    if any(late_min):
        text += f" {sum(map(bool, late_min))} leave later than is published, by up to {max(late_min)} min."
    if not unmet:
        return text
    names = ", ".join(list(unmet)[:_MOST_NAMED]) + " and others" * (len(unmet) > _MOST_NAMED)
    return f"{text} {unmet.total()} have none on a single line with these loops, and will not run: {names}."
