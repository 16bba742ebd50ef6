"""A Daily Train Plan as a time-distance picture."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby, pairwise

from trainorder.inputs.when import DAY_MIN, minute_at
from trainorder.officer import graph
from trainorder.officer.diagram import Band, Diagram, Mark
from trainorder.planning.diary import Path
from trainorder.planning.journeys import Berth
from trainorder.planning.master import firm_possessions
from trainorder.planning.plan import Daily
from trainorder.planning.reports.view import View


def daily(view: View, day: date) -> str:
    network = view.inputs.network
    starts_s, ends_s = (60 * minute_at(day, minutes, network.timezone) for minutes in (0, DAY_MIN))
    bands = [
        Band(
            "TOA", each.name, each.work, (each.line, each.from_m, each.to_m), 60 * each.starts, 60 * each.ends
        )
        for each in firm_possessions(view.inputs)
    ]
    lines = [
        run
        for each in view.plan.workings
        for run in _runs(each.path, view.own(each.holder, each.path.train) or each.path.journey.service.kind)
    ]
    return graph.as_svg(
        Diagram(day, starts_s, ends_s, bands, planned=lines), network, graph.View(is_plan=True)
    )


def planned(day: Daily) -> list[list[Mark]]:
    return [run for each in day.workings for run in _runs(each.path, each.path.train)]


def _runs(path: Path, label: str) -> list[list[Mark]]:
    """Return a path's line on the picture, in a piece for each railway line that it uses."""
    return [list(marks) for _, marks in groupby(_marks(path, label), lambda mark: mark.line)]


def _marks(path: Path, label: str) -> Iterator[Mark]:
    route, places = path.journey.route, path.journey.line.network.locations
    for move in path.moves:
        first, last = move.start.at, move.hop.end.at
        legs = [
            (places[one].legs[other], places[other].legs[one])
            for one, other in pairwise(route[first : last + 1])
        ]
        points = [(leg.line, leg.centre_m) for pair in legs for leg in pair] or [("", 0)] * 2
        points[0] = points[0] if legs and not move.start.is_short else _point(path, move.start)
        points[-1] = _point(path, move.hop.end)
        steps_m = [
            abs(one_m - other_m) * (one == other) for (one, one_m), (other, other_m) in pairwise(points)
        ]
        for turn, point in enumerate(points):
            share = sum(steps_m[:turn]) / sum(steps_m) if any(steps_m) else turn > 0
            yield Mark(label, round(60 * (move.departs + share * move.hop.minutes)), *point, "plan")


def _point(path: Path, berth: Berth) -> tuple[str, int]:
    route = path.journey.route
    leg = path.journey.line.network.locations[route[berth.at]].legs[route[berth.at - 1 if berth.at else 1]]
    return leg.line, leg.sign_m if berth.is_short else leg.centre_m
