"""The files of a plan's folder, drafted from a feed."""

import json
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from pathlib import Path

import tomlkit

from orderlink.fields import printable
from trainorder.errors import UserError
from trainorder.inputs.feed import Feed
from trainorder.inputs.tables import csv_text
from trainorder.inputs.textfile import unaccented
from trainorder.network.importing import routing
from trainorder.network.importing.following import Station
from trainorder.network.importing.formats import gtfs, read_published
from trainorder.network.importing.published import Published
from trainorder.network.importing.rails import Rails, Way
from trainorder.network.names import MAX_FULL_CHARS
from trainorder.planning.gtfs import corridor, stations, timetable, trips
from trainorder.planning.gtfs.timetable import Train
from trainorder.planning.model import Kind
from trainorder.planning.reading.settings import FORMAT, SETTINGS_FILE
from trainorder.planning.reading.traffic import ENTITLEMENTS

LOCATIONS, TRACK, NETWORK, PICTURE = "locations.csv", "track.geojson", "network.toml", "network.svg"
# A feed says nothing of these.
TRAIN_M = 100
LOOP_M = 200
WINDOW_MIN = 60  # by which a train may leave late. Train Order working is slower than most timetables.
_LOOP_ROOM_M = 320  # to the next station, without which there is none
_LONG_DISTANCE_M = 150_000
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


class Draft:
    def __init__(
        self,
        feed: Feed,
        asked: Sequence[str],
        via: str | None,
        first_day: date | None,
        track: Path | None,
        join_m: int,
    ) -> None:
        routes = trips.find_routes(feed, asked)
        self.name = _name(routes)
        self._holder, self.timezone = _agency(feed, routes[0].agency)
        first_day, week = trips.read_week(feed, routes, first_day)
        by_stop = stations.by_stop(feed, (call.stop for trip in week for call in trip.calls))
        patterns = [tuple(by_stop[call.stop] for call in trip.calls) for trip in week]
        order = corridor.spine(patterns, via)
        published = read_published(track) if track else _shapes(feed, week)
        self._rails = Rails(published, join_m) if published else None
        self._why_no_track = "The feed does not draw this route."
        try:
            self._line = corridor.find(order, patterns, self._rails)
        except UserError as error:
            if track:
                raise
            self._rails, self._why_no_track = None, f"The feed's own track cannot be used. {error}"
            self._line = corridor.find(order, patterns, None)
        trains = timetable.on_line(week, by_stop, self._line.at_m)
        if not trains:
            raise UserError(
                f"{feed.where('stop_times.txt')}: no trip has times at two of the line's stations."
            )
        trains.sort(key=lambda train: min((day - first_day.weekday()) % 7 for day in train.days))
        self._trains = sorted(trains[: ENTITLEMENTS.most_rows], key=lambda train: train.departs_min)
        self._kmh = timetable.speed_kmh(self._trains, self._line.at_m)
        self.files = {
            LOCATIONS: self._locations(),
            **({TRACK: self._track(self._rails)} if self._rails else {}),
            "entitlements.csv": self._entitlements(),
            SETTINGS_FILE: _settings(first_day),
        }
        self.remarks = self._remarks(len(trains) - len(self._trains))

    def _locations(self) -> str:
        """Trains may begin and end only outside Train Order territory, and cross only at a loop."""
        at_m = self._line.at_m
        order = list(at_m)
        ends = {order[0], order[-1]} | {train.timings[at].station for train in self._trains for at in (0, -1)}
        cramped = {
            each for pair in pairwise(order) if at_m[pair[1]] - at_m[pair[0]] < _LOOP_ROOM_M for each in pair
        }
        loops = timetable.meeting_places(self._trains) - ends - cramped

        def row(station: Station) -> list[object]:
            kind = "signalled" if station in ends else "crossing" if station in loops else "block"
            loop = [LOOP_M, "type and loop"] if station in loops else ["", "type"]
            short_name = "" if _fits_cab(station.name) else f"STATION {order.index(station) + 1}"
            return [station.name, kind, at_m[station] / 1000, *station.place, *loop, short_name]

        return csv_text(
            ("name", "type", "km", "lat", "lon", "loop_m", "assumed", "short_name"), map(row, order)
        )

    def _track(self, rails: Rails) -> str:
        """The gaps that were joined are left open, so that they are still known for what they are."""
        path = self._line.path
        joints = set(routing.crossed(rails, path, Way.JOINT))
        pieces = [[path[0][::-1]]]
        for one, other in pairwise(path):
            pieces += [[]] * ((one, other) in joints and len(pieces[-1]) > 1)
            pieces[-1].append(other[::-1])
        return (
            json.dumps({"type": "MultiLineString", "coordinates": [each for each in pieces if len(each) > 1]})
            + "\n"
        )

    def _entitlements(self) -> str:
        kind = Kind.LONG_DISTANCE if max(self._line.at_m.values()) > _LONG_DISTANCE_M else Kind.COMMUTER

        def row(index: int, train: Train) -> list[object]:
            first, last = train.timings[0], train.timings[-1]
            stops = (f"{station.name} {minutes}" for station, minutes in train.stops(self._line.at_m))
            return [
                *(f"T{index}", self._holder, train.number, kind, first.station.name, last.station.name),
                *(TRAIN_M, self._kmh, _days(train.days)),
                *("{:02}:{:02}".format(*divmod(train.departs_min, 60)), WINDOW_MIN, "; ".join(stops)),
            ]

        heading = "entitlement holder train type origin destination length_m speed_kmh days departs window_min stops"
        return csv_text(heading.split(), (row(*each) for each in enumerate(self._trains, 1)))

    def _remarks(self, surplus: int) -> list[str]:
        found = [
            f"Kilometrage is measured from {next(iter(self._line.at_m)).name}, and is not the railway's own.",
            f"Location types are assumed from the timetable, with a loop of {LOOP_M} m where trains meet.",
            f"Each train is taken to be {TRAIN_M} m long, to run at {self._kmh} km/h, and to have its manifest.",
        ]
        if self._rails is None:
            found += [
                self._why_no_track,
                "So distances are straight lines, and there is no GPS. To have both, add --track to this command.",
            ]
        if names := ", ".join(station.name for station in self._line.left_out):
            found.append(
                f"Off this line, and left out of its trains: {names}. For another branch, give --via STATION."
            )
        if not all(_fits_cab(station.name) for station in self._line.at_m):
            found.append(
                "The cab has only Latin letters, so stations are numbered for it. Name them in short_name."
            )
        if any(other - one < timetable.CLEAR_M for one, other in pairwise(self._line.at_m.values())):
            found.append(
                f"Stops within {timetable.CLEAR_M} m of the station before are left out: no order can end there."
            )
        if surplus:
            found.append(
                f"A plan holds {ENTITLEMENTS.most_rows} timetabled trains, so the week's last {surplus} are left out."
            )
        return found


def _name(routes: list[gtfs.Route]) -> str:
    spellings = [route.name for route in routes], [route.short_name or route.id for route in routes]
    names = (", ".join(dict.fromkeys(each)) for each in spellings)
    return next(filter(_fits_cab, names), "Imported railway")[:MAX_FULL_CHARS].strip()


def _fits_cab(name: str) -> bool:
    return printable(unaccented(name))


def _days(days: frozenset[int]) -> str:
    if len(days) > 2 and max(days) - min(days) + 1 == len(days):
        return f"{_DAYS[min(days)]}-{_DAYS[max(days)]}"
    return " ".join(_DAYS[day] for day in sorted(days))


def _agency(feed: Feed, wanted: str) -> tuple[str, str]:
    """Return the operator's name and time zone."""
    found = [
        cells for _, cells in feed.records("agency.txt", ("agency_name", "agency_timezone"), ("agency_id",))
    ]
    if not found:
        raise UserError(f"{feed.where('agency.txt')}: has no rows below its headings.")
    name, timezone, _ = next((cells for cells in found if cells[2] == wanted), found[0])
    return name or "Operator", timezone


def _shapes(feed: Feed, week: list[trips.Trip]) -> Published | None:
    """A shape with hardly more points than stops only joins them up, and would raise false alarms."""
    if not feed.has("shapes.txt"):
        return None
    published, calls = Published(Path(feed.where("shapes.txt"))), dict[str, int]()
    for trip in week:
        calls[trip.shape] = max(len(trip.calls), calls.get(trip.shape, 0))
    for shape, places in gtfs.shapes(feed, calls).items():
        if len(set(places)) > calls[shape]:
            published.add_line(places, {})
    return published if published.pieces else None


def _settings(first_day: date) -> str:
    document = tomlkit.document()
    document.update(format=FORMAT, network=NETWORK, first_day=first_day, master_weeks=1, manifests="assumed")
    return tomlkit.dumps(document)
