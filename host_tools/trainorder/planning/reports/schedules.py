"""The Master, Intermediate and Daily Train Plans, as tables."""

from collections.abc import Iterable, Iterator
from datetime import date

from orderlink import standing
from trainorder.control import restrictions
from trainorder.inputs.tables import csv_text
from trainorder.inputs.when import DAY_MIN, minute_at
from trainorder.planning import cutoff
from trainorder.planning.diary import Booking, Path
from trainorder.planning.model import Possession, Request
from trainorder.planning.plan import Working
from trainorder.planning.reports.view import View

_HEADING = (
    "traffic",
    "train",
    "holder",
    "entitlement",
    "type",
    "origin",
    "destination",
    "departs",
    "arrives",
    "remark",
)
_DAILY = ("train", "holder", "type", "location", "stands", "arrives", "departs", "remark")
Timed = tuple[int, list[object]]


def master(view: View) -> str:
    made = view.plan.master
    unmet = [(request, f"No path, because of {cause}.") for request, cause in made.unmet]
    works = _possessions(view, made.table.possessions, made.days)
    return _table([*_paths(view, made.bookings), *_without_path(view, unmet), *works])


def intermediate(view: View) -> str:
    week, days = view.plan.week, view.plan.usage.week
    works = _possessions(view, week.table.possessions, days)
    return _table([*_paths(view, week.bookings), *_without_path(view, week.refused), *works])


def daily(view: View, day: date) -> str:
    rows: list[list[object]] = []
    for working in view.plan.daily(day).workings:
        path, holder = working.path, working.holder
        head = [view.own(holder, path.train), view.holder(holder), path.journey.service.kind]
        rows += ([*head, *call] for call in _calls(view, path, _about(view, working)))
    for _, row in _possessions(view, view.plan.week.table.possessions, [day]):
        _, _, worker, _, _, from_km, to_km, *times = row
        rows.append(["", worker, "possession", f"{from_km} to {to_km}", "", *times])
    return csv_text(_DAILY, rows)


def _about(view: View, working: Working) -> str:
    network = view.inputs.network
    texts = [
        view.own(working.holder, working.barred),
        view.own(working.holder, working.event and f"Special Event: {working.event}."),
    ]
    for each in working.path.restrictions():
        why = ": ".join(filter(None, (each.name, each.reason)))
        texts.append(f"Allows for {restrictions.words(network, each.speed)}{why and f' ({why})'}.")
    return " ".join(filter(None, texts))


def _calls(view: View, path: Path, about: str) -> Iterator[list[object]]:
    berths = [path.moves[0].start, *(move.hop.end for move in path.moves)]
    arrivals, departures = (
        [None, *(move.arrives for move in path.moves)],
        [*(move.departs for move in path.moves), None],
    )
    for turn, (berth, arrives, departs) in enumerate(zip(berths, arrivals, departures, strict=True)):
        at, roads = berth.position, view.inputs.network.locations[berth.position.location].roads
        stands = "YARD LIMIT sign" if berth.is_short else roads[at.road].name if roads else ""
        shunts = turn + 1 < len(berths) and berths[turn + 1].shunted
        remark = "Shunts." if shunts else "Over-length." if at.how == standing.OVER_LENGTH else ""
        yield [at.location, stands, view.time(arrives), view.time(departs), remark if turn else about]


def _table(rows: list[Timed]) -> str:
    return csv_text(_HEADING, (row for _, row in sorted(rows, key=lambda each: each[0])))


def _head(view: View, request: Request, train: str) -> list[object]:
    held, holder = request.entitlement, request.holder
    traffic = (
        "spare" if request.spare else "ad hoc" if held is None else "timetabled" if held.days else "cyclic"
    )
    return [
        traffic,
        view.own(holder, train),
        view.holder(holder),
        view.own(holder, held.name if held else ""),
        request.service.kind,
    ]


def _paths(view: View, bookings: list[Booking]) -> Iterator[Timed]:
    for booking in bookings:
        request, charged = booking.request, view.plan.week.charges.get(booking.request, "")
        pooled = (
            f"It counts against {charged}."
            if request.entitlement and charged not in ("", request.entitlement.name)
            else ""
        )
        late = cutoff.remark(view.inputs) if cutoff.is_late(view.inputs, request) else ""
        for path in booking.paths:
            service = path.journey.service
            remark = (
                view.own(request.holder, f"{pooled} {late}".strip())
                if path is booking.paths[0]
                else "The way home."
            )
            ends = [service.origin, service.destination, view.time(path.departs), view.time(path.arrives)]
            yield path.departs, [*_head(view, request, path.train), *ends, remark]


def _without_path(view: View, refused: Iterable[tuple[Request, str]]) -> Iterator[Timed]:
    for request, why in refused:
        if view.sees(request.holder):
            ends = [request.service.origin, request.service.destination, view.time(request.departs), ""]
            yield request.departs, ["not pathed", *_head(view, request, request.train)[1:], *ends, why]


def _possessions(view: View, firm: list[Possession], days: list[date]) -> Iterator[Timed]:
    zone = view.inputs.network.timezone
    for each in firm:
        if each.starts < minute_at(days[-1], DAY_MIN, zone) and minute_at(days[0], 0, zone) < each.ends:
            ends = [
                f"{each.line} km {view.inputs.network.km(each.from_m)}",
                f"km {view.inputs.network.km(each.to_m)}",
            ]
            times = [view.time(each.starts), view.time(each.ends)]
            yield (
                each.starts,
                ["possession", "", each.holder, "", each.kind, *ends, *times, f"{each.name}: {each.work}"],
            )
