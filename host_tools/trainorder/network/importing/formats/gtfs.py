"""The routes, stops and shapes of a GTFS feed."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from trainorder.errors import UserError
from trainorder.inputs.feed import Feed
from trainorder.network.geodesy import Place
from trainorder.network.importing.published import Published

MAX_POINTS = 2_000_000
# Tram, metro, rail, cable tram, funicular and monorail; then the same among the extended types.
_RAIL_TYPES = frozenset(
    map(str, (0, 1, 2, 5, 7, 12, *range(100, 118), *range(400, 406), *range(900, 907), 1400))
)


class Route(NamedTuple):
    id: str
    short_name: str
    long_name: str
    is_rail: bool
    agency: str

    @property
    def name(self) -> str:
        return self.long_name or self.short_name or self.id


class Stop(NamedTuple):
    name: str
    place: Place | None
    parent: str


def routes(feed: Feed) -> list[Route]:
    columns = ("route_short_name", "route_long_name", "agency_id")
    return [
        Route(route, short, long, kind in _RAIL_TYPES, agency)
        for _, (route, kind, short, long, agency) in feed.records(
            "routes.txt", ("route_id", "route_type"), columns
        )
    ]


def stops(feed: Feed) -> dict[str, Stop]:
    """Return the stops and stations, without their entrances and passages."""
    records = feed.records(
        "stops.txt", ("stop_id", "stop_name", "stop_lat", "stop_lon"), ("parent_station", "location_type")
    )
    return {
        stop: Stop(name, _place(feed, "stops.txt", number, lat, lon) if lat or lon else None, parent)
        for number, (stop, name, lat, lon, parent, kind) in records
        if kind not in ("2", "3", "4")
    }


def shapes(feed: Feed, only: Collection[str] | None) -> dict[str, list[Place]]:
    points: dict[str, list[tuple[int, Place]]] = defaultdict(list)
    columns = ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence")
    for count, (number, (shape, lat, lon, order)) in enumerate(
        feed.records("shapes.txt", columns, only=only)
    ):
        if count == MAX_POINTS:
            raise feed.problem("shapes.txt", number, f"is past the limit of {MAX_POINTS:,} points of track.")
        place = _place(feed, "shapes.txt", number, lat, lon)
        points[shape].append((whole(feed, "shapes.txt", number, order), place))
    return {
        shape: [place for _, place in sorted(each, key=lambda point: point[0])]
        for shape, each in points.items()
    }


def read_track(feed: Feed, found: Published) -> None:
    """Take every shape that a train uses, or with no trips to say which those are, every shape."""
    only = None
    if feed.has("routes.txt") and feed.has("trips.txt"):
        rail = {route.id for route in routes(feed) if route.is_rail}
        if not rail:
            raise UserError(f"{feed.where('routes.txt')}: has no route whose route_type is a railway's.")
        only = {shape for _, (_, shape) in feed.records("trips.txt", ("route_id",), ("shape_id",), rail)}
    for places in dict.fromkeys(map(tuple, shapes(feed, only).values())):
        found.add_line(places, {})
    for stop in stops(feed).values() if feed.has("stops.txt") else ():
        if stop.place:
            found.add_point(stop.name, stop.place)
    found.finish("GTFS shape of a railway")


def whole(feed: Feed, name: str, number: int, text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise feed.problem(name, number, f"{text[:40]!r} is not a whole number.")
    return int(text)


def _place(feed: Feed, name: str, number: int, lat: str, lon: str) -> Place:
    with suppress(ValueError):
        place = float(lat.replace(",", ".")), float(lon.replace(",", "."))
        if abs(place[0]) <= 90 and abs(place[1]) <= 180:
            return place
    raise feed.problem(
        name, number, f"{lat[:40]!r} and {lon[:40]!r} are not a latitude and a longitude, in degrees."
    )
