"""Possessions' notices (PTA, 5.2.2): when each is due, and what it must describe."""

from collections.abc import Iterator

from trainorder.inputs.tables import csv_text
from trainorder.inputs.when import DAY_MIN, minute_at
from trainorder.planning.alternatives import Alternative, Alternatives
from trainorder.planning.model import Possession
from trainorder.planning.notices import SHOWN_DAYS
from trainorder.planning.reports.view import View

_WORKS = ("possession", "clause", "extent", "work", "starts", "ends", "hours", "arrangements")
_PATHS = (
    "holder",
    "train",
    "entitlement",
    "departs",
    "arrives",
    "effect",
    "alternative",
    "new_departs",
    "new_arrives",
)


def periods(view: View) -> str:
    rows = []
    for each, notice in view.plan.notices.items():
        times = map(view.time, (each.starts, each.ends, notice.due, each.notified))
        rows.append([each.name, each.kind, notice.needed, *times, "SHORT" if notice.short else "enough"])
    return csv_text(
        ("possession", "kind", "notice_needed", "starts", "ends", "due", "notified", "notice"), rows
    )


def contents(view: View) -> str:
    """A row for each path that a possession affects. One that ended before the week needs no more notice."""
    network, alternatives = view.inputs.network, Alternatives(view.plan)
    rows: list[list[str]] = []
    since = minute_at(view.plan.usage.week[0], 0, network.timezone)
    for each, notice in view.plan.notices.items():
        if each.ends > since:
            extent = f"{each.line} km {network.km(each.from_m)} to km {network.km(each.to_m)}"
            times = [
                view.time(each.starts),
                view.time(each.ends),
                f"{round((each.ends - each.starts) / 60, 2):g}",
            ]
            works = [each.name, notice.clause, extent, each.work, *times, each.arrangements]
            rows += ([*works, *row] for row in _paths(view, each, alternatives))
    return csv_text((*_WORKS, *_PATHS), rows)


def _paths(view: View, possession: Possession, alternatives: Alternatives) -> Iterator[list[str]]:
    own = [each for each in alternatives.to(possession) if view.sees(each.usual.request.holder)]
    yield from (_path(view, each) for each in own)
    if not own:
        yield _remark(f"No path{' of yours' * bool(view.reader)} is affected.")
    elif possession.ends - possession.starts > SHOWN_DAYS * DAY_MIN:
        yield _remark("Later weeks are affected likewise, until it ends.")


def _remark(effect: str) -> list[str]:
    return [effect if column == "effect" else "" for column in _PATHS]


def _path(view: View, alternative: Alternative) -> list[str]:
    """A round trip arrives when it is home."""
    usual, instead, is_planned = alternative
    request, was = usual.request, (usual.paths[0].departs, usual.paths[-1].arrives)
    held = request.entitlement
    whose = [request.holder, request.train, held.name if held else "", *map(view.time, was)]
    if instead is None:
        return [*whose, "It cannot run.", "No path is free within a day.", "", ""]
    now = (instead.paths[0].departs, instead.paths[-1].arrives)
    effect = f"It leaves {_shift(now[0] - was[0])}, and arrives {_shift(now[1] - was[1])}."
    is_within = now[0] <= request.departs + request.window_min
    proposed = (
        "In the plan." if is_planned else f"Offered, {'within' if is_within else 'outside'} its window."
    )
    return [*whose, effect, proposed, *map(view.time, now)]


def _shift(minutes: int) -> str:
    return f"{abs(minutes)} min {'later' if minutes > 0 else 'earlier'}" if minutes else "as usual"
