"""A route's trips as trains on its line, and what they show of the line's locations."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations, count, pairwise
from typing import NamedTuple

from orderlink.fields import is_name
from trainorder.inputs.when import DAY_MIN
from trainorder.network.importing.following import Station
from trainorder.planning.gtfs.trips import Trip

_LEAST_KMH, _MOST_KMH = 40, 160
CLEAR_M = 450  # at a stop nearer than this to the last location, a train may not have cleared that (TO-12)
_MOST_PASSED = 20  # an order has 32 clauses, and each location that it passes takes one


class Timing(NamedTuple):
    station: Station
    arrives_s: int
    departs_s: int
    stops: bool


class Train(NamedTuple):
    number: str
    days: frozenset[int]
    timings: tuple[Timing, ...]  # at each location that it calls at or passes

    @property
    def departs_min(self) -> int:
        return self.timings[0].departs_s // 60

    def stops(self, at_m: Mapping[Station, int]) -> Iterator[tuple[Station, int]]:
        """Yield each stop on the way that an order can end at, and its minutes. A long run is given one."""
        passed = 0
        for before, each in pairwise(self.timings[:-1]):
            passed += 1
            if (each.stops or passed >= _MOST_PASSED) and abs(
                at_m[each.station] - at_m[before.station]
            ) >= CLEAR_M:
                passed = 0
                yield each.station, max(0, each.departs_s - each.arrives_s) // 60


def on_line(trips: list[Trip], stations: Mapping[str, Station], at_m: dict[Station, int]) -> list[Train]:
    """Return each trip's longest run in one direction along the line. Trips that differ only in their days are one."""
    days: dict[tuple[str, tuple[Timing, ...]], frozenset[int]] = defaultdict(frozenset)
    for trip in trips:
        if timings := _timed(_longest_run(trip, stations, at_m), at_m):
            late_days = timings[0].departs_s // 60 // DAY_MIN  # a trip at 25:10 is the next day's, at 01:10
            shift_s = 60 * DAY_MIN * late_days
            timings = tuple(
                each._replace(arrives_s=each.arrives_s - shift_s, departs_s=each.departs_s - shift_s)
                for each in timings
            )
            days[trip.number, timings] |= {(day + late_days) % 7 for day in trip.days}
    trains = sorted(
        (Train(number, each, timings) for (number, timings), each in days.items()),
        key=lambda t: t.departs_min,
    )
    return _numbered(trains, at_m)


def meeting_places(trains: list[Train]) -> set[Station]:
    """Return the station that is nearest to each place where two trains cross, or one passes another."""
    times = [
        {each.station: (each.arrives_s + each.departs_s) / 2 for each in train.timings} for train in trains
    ]
    found = set()
    for (one, one_s), (other, other_s) in combinations(zip(trains, times, strict=True), 2):
        if one.days & other.days and other.timings[0].departs_s < one.timings[-1].arrives_s:
            leads = [
                (other_s[station] - at_s, station) for station, at_s in one_s.items() if station in other_s
            ]
            found |= {
                min(pair, key=lambda lead: abs(lead[0]))[1]
                for pair in pairwise(leads)
                if pair[0][0] * pair[1][0] <= 0
            }
    return found


def speed_kmh(trains: list[Train], at_m: dict[Station, int]) -> int:
    """Return the least speed that keeps nine in ten of the runs from one stop to the next, and 10 km/h more."""
    speeds = sorted(
        3.6 * abs(at_m[other.station] - at_m[one.station]) / max(60, other.arrives_s - one.departs_s)
        for train in trains
        for one, other in pairwise(each for each in train.timings if each.stops)
    )
    return min(_MOST_KMH, max(_LEAST_KMH, 10 * math.ceil(speeds[len(speeds) * 9 // 10] / 10) + 10))


Calls = list[tuple[Station, int | None, int | None]]


def _longest_run(trip: Trip, stations: Mapping[str, Station], at_m: dict[Station, int]) -> Calls:
    runs: list[Calls] = [[]]
    for stop, arrives_s, departs_s in trip.calls:
        station, run = stations[stop], runs[-1]
        if station not in at_m:
            runs.append([])
        elif run and run[-1][0] == station:
            run[-1] = station, run[-1][1], departs_s
        elif len(run) > 1 and (at_m[station] > at_m[run[-1][0]]) != (at_m[run[1][0]] > at_m[run[0][0]]):
            runs.append([run[-1], (station, arrives_s, departs_s)])
        else:
            run.append((station, arrives_s, departs_s))
    return max(runs, key=lambda run: abs(at_m[run[-1][0]] - at_m[run[0][0]]) if run else 0)


def _timed(calls: Calls, at_m: dict[Station, int]) -> tuple[Timing, ...]:
    """Time every location between the first call and the last that have times, by its share of the distance."""
    given = [
        Timing(station, one, other, True)
        for station, one, other in calls
        if one is not None and other is not None
    ]
    stops, order = {call[0] for call in calls}, list(at_m)
    found = given[:1]
    for one, other in pairwise(given):
        start, end = order.index(one.station), order.index(other.station)
        for station in order[start : end : 1 if end > start else -1][1:]:
            share = (at_m[station] - at_m[one.station]) / (at_m[other.station] - at_m[one.station])
            at_s = round(one.departs_s + share * (other.arrives_s - one.departs_s))
            found.append(Timing(station, at_s, at_s, station in stops))
        found.append(other)
    return tuple(found) if len(given) > 1 else ()


def _numbered(trains: list[Train], at_m: dict[Station, int]) -> list[Train]:
    """Keep each public number that the cab can take. The rest are odd going down the line, and even coming up."""
    public = [train.number.upper().replace(" ", "").lstrip("0") for train in trains]
    free = [(number for n in count(first, 2) if (number := str(n)) not in public) for first in (102, 101)]
    taken: set[tuple[str, int]] = set()
    found = []
    for train, number in zip(trains, public, strict=True):
        if not (number.isascii() and is_name(number)) or any((number, day) in taken for day in train.days):
            number = next(free[at_m[train.timings[1].station] > at_m[train.timings[0].station]])
        taken |= {(number, day) for day in train.days}
        found.append(train._replace(number=number))
    return found
