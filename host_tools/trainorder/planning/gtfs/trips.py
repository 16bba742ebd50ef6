"""A week of a route's trips."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from trainorder.errors import UserError
from trainorder.inputs.feed import Feed
from trainorder.inputs.remarks import remark_each
from trainorder.network.importing.formats import gtfs
from trainorder.network.importing.formats.gtfs import Route
from trainorder.network.model import fold
from trainorder.planning.gtfs.calendar import Calendar

MAX_TRIPS = 20_000
_MOST_LISTED = 40
_TIME = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?")


class Call(NamedTuple):
    stop: str
    arrives_s: int | None  # after midnight. A feed may time only some calls.
    departs_s: int | None


class Trip(NamedTuple):
    number: str  # as the public knows it, if at all
    days: frozenset[int]
    shape: str
    calls: tuple[Call, ...]


def find_routes(feed: Feed, asked: Sequence[str]) -> list[Route]:
    """Return the routes that a person means. Several may share a name, as one for each direction does."""
    every = gtfs.routes(feed)
    rail = [route for route in every if route.is_rail]
    if not rail:
        raise UserError(f"{feed.where('routes.txt')}: has no route whose route_type is a railway's.")
    if not asked and len(rail) > 1:
        raise UserError(
            f"{feed.path}: is a GTFS feed. Choose one of its routes with --route:\n{_listed(rail)}"
        )
    found = [] if asked else rail
    for name in asked:
        wanted = fold(name)
        exact = [
            route for route in every if wanted in map(fold, (route.id, route.short_name, route.long_name))
        ]
        near = [route for route in rail if wanted in fold(f"{route.short_name} {route.long_name}")]
        if wanted and (meant := [route for route in exact if route.is_rail]):
            found += meant
        elif len({fold(route.name) for route in near}) == 1:
            found += near
        else:
            why = (
                "could be any of"
                if near
                else f"is {'not a railway' if exact else 'no route here'}. There are"
            )
            raise UserError(f"{feed.path}: {name} {why}:\n{_listed(near or rail)}")
    return list(dict.fromkeys(found))


def read_week(feed: Feed, routes: list[Route], first_day: date | None) -> tuple[date, list[Trip]]:
    """Return the week's first day, and the trips that run in it."""
    columns = ("route_id", "trip_id", "service_id"), ("trip_short_name", "shape_id")
    listed = {
        cells[1]: cells[2:] for _, cells in feed.records("trips.txt", *columns, {each.id for each in routes})
    }
    if not listed:
        raise UserError(f"{feed.where('trips.txt')}: {routes[0].name} has no trips.")
    services = Counter(service for service, _, _ in listed.values())
    calendar = Calendar(feed, services)
    first = first_day or calendar.fullest_week()
    days = {service: calendar.weekdays(service, first) for service in services}
    running = {trip: cells for trip, cells in listed.items() if days[cells[0]]}
    if not running:
        raise UserError(
            f"{feed.path}: {routes[0].name} does not run in the week from {first}. "
            f"Try --date {calendar.fullest_week()}."
        )
    _check_count(feed, len(running))
    calls, starts = _calls(feed, set(running)), _frequent_starts(feed, set(running))
    _check_count(feed, sum(len(each) for ranges in starts.values() for each in ranges))
    trips: list[Trip] = []
    skipped = []
    for trip, (service, number, shape) in running.items():
        if len(own := calls[trip]) < 2:
            skipped.append(
                f"{feed.where('stop_times.txt')}: trip {trip} has fewer than two stops, and is left out."
            )
            continue
        if own[0].departs_s is None or own[-1].arrives_s is None:
            raise UserError(
                f"{feed.where('stop_times.txt')}: trip {trip} needs a time at its first and last stops."
            )
        shifts_s = [start_s - own[0].departs_s for each in starts[trip] for start_s in each] or [0]
        trips += (Trip(number, days[service], shape, _later(own, shift_s)) for shift_s in shifts_s)
    if not trips:
        raise UserError(f"{feed.where('stop_times.txt')}: no trip of {routes[0].name} has two stops.")
    remark_each(skipped)
    return first, trips


def _check_count(feed: Feed, trips: int) -> None:
    if trips > MAX_TRIPS:
        raise UserError(f"{feed.path}: the route has more than the limit of {MAX_TRIPS:,} trips in a week.")


def _calls(feed: Feed, trips: set[str]) -> dict[str, list[Call]]:
    name, found = "stop_times.txt", defaultdict[str, dict[int, Call]](dict)
    columns = ("trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time")
    for number, (trip, order, stop, arrives, departs) in feed.records(name, columns, only=trips):
        times = (
            _seconds(feed, name, number, text) if text else None
            for text in (arrives or departs, departs or arrives)
        )
        found[trip][gtfs.whole(feed, name, number, order)] = Call(stop, *times)
    return {trip: [call for _, call in sorted(found[trip].items())] for trip in trips}


def _frequent_starts(feed: Feed, trips: set[str]) -> dict[str, list[range]]:
    name, found = "frequencies.txt", defaultdict[str, list[range]](list)
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    for number, (trip, start, end, headway) in (
        feed.records(name, columns, only=trips) if feed.has(name) else ()
    ):
        start_s, end_s = (_seconds(feed, name, number, text) for text in (start, end))
        found[trip].append(range(start_s, end_s, max(1, gtfs.whole(feed, name, number, headway))))
    return found


def _later(calls: list[Call], shift_s: int) -> tuple[Call, ...]:
    return tuple(
        Call(stop, *(None if each is None else each + shift_s for each in times)) for stop, *times in calls
    )


def _seconds(feed: Feed, name: str, number: int, text: str) -> int:
    if not (found := _TIME.fullmatch(text)):
        raise feed.problem(name, number, f"{text[:40]!r} is not a time such as 14:05:00.")
    return 3600 * int(found[1]) + 60 * int(found[2]) + int(found[3] or 0)


def _listed(routes: list[Route]) -> str:
    lines = [
        f"  {': '.join(dict.fromkeys(filter(None, (each.id, each.short_name, each.long_name))))}"
        for each in routes
    ]
    more = len(lines) - _MOST_LISTED
    return "\n".join(lines[:_MOST_LISTED] + [f"  and {more} more, in routes.txt"] * (more > 0))
