"""Which manifest and which row of actual running belong to a planned train, when a date and a number may not say."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta, tzinfo

from trainorder.inputs.when import DAY_MIN, local, minute_at
from trainorder.planning.diary import Booking, Path
from trainorder.planning.model import Manifest, Running

_EARLY_MIN = DAY_MIN // 4  # by which a train may be early, before its time is taken for the next day's


class Dates:
    """A train goes by the date on which it starts. One that has slipped past midnight may go by the day before,
    and does so if its number is wanted again on the day that it has slipped into."""

    def __init__(self, bookings: Iterable[Booking], zone: tzinfo) -> None:
        self._zone = zone
        self._paths: dict[tuple[date, str], list[Path]] = defaultdict(list)
        due: dict[tuple[date, str], date] = {}
        trains = [(path, each.request.day) for each in bookings for path in each.paths]
        slipped = []
        for path, due_day in sorted(trains, key=lambda each: -each[0].departs):
            day = local(path.departs, zone).date()
            if due_day < day:
                slipped.append(((day - timedelta(1), path.train), path))
                day -= timedelta(due.get((day, path.train), due_day) > due_day)
            due[day, path.train] = due_day
            self._paths[day, path.train].append(path)
        self._also = [(key, path) for key, path in slipped if key not in self._paths]

    def manifests(self, rows: Iterable[Manifest]) -> dict[Path, Manifest]:
        """Trains that share a number and a day each take the manifest that has their origin."""
        given: dict[tuple[date, str], list[Manifest]] = defaultdict(list)
        for row in rows:
            given[row.day, row.train].append(row)
        own = ((key, path) for key, paths in self._paths.items() for path in paths)
        return {
            path: max(given[key], key=lambda row: row.origin == path.journey.service.origin)
            for key, path in (*self._also, *own)
            if key in given
        }

    def paths(self, rows: Sequence[Running]) -> list[Path | None]:
        """Return the train that each row is about. A row that says when it was to leave may be about any."""
        also = dict(self._also)
        timed = {(path.train, path.departs): path for paths in self._paths.values() for path in paths}
        found = []
        for row in rows:
            key, time = (row.day, row.train), row.planned_departs or row.departed or 0
            nearest = min(self._paths.get(key, ()), key=lambda each: abs(each.departs - time), default=None)
            found.append(timed.get((row.train, row.planned_departs or 0)) or nearest or also.get(key))
        return found


def against_plan(row: Running, path: Path, zone: tzinfo) -> Running:
    """Fill a row's times in. One with no date is the first at which clocks show it, from a little before it is due."""

    def dated(minute: int | None, planned: int) -> int | None:
        if not (minute and row.undated):
            return minute
        shown, first = local(minute, zone), local(planned - _EARLY_MIN, zone).date()
        days = (first + timedelta(step) for step in range(2))
        times = (minute_at(day, shown.hour * 60 + shown.minute, zone) for day in days)
        found = next(each for each in times if each >= planned - _EARLY_MIN)
        twice = local(found, zone).replace(fold=1)  # when the clocks go back
        return min(found, int(twice.timestamp()) // 60, key=lambda each: abs(each - planned))

    return replace(
        row,
        planned_departs=path.departs,
        planned_arrives=path.arrives,
        departed=dated(row.departed, path.departs),
        arrived=dated(row.arrived, path.arrives),
    )
