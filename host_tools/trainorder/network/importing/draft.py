"""Writing a network file from a locations table, and track if there is any."""

import json
import math
from bisect import bisect_right
from itertools import pairwise
from pathlib import Path
from typing import NoReturn

from trainorder.errors import UserError
from trainorder.network.geodesy import Place
from trainorder.network.importing import geojson
from trainorder.network.importing.geojson import Rails
from trainorder.network.importing.survey import SIGNS, Site, read_survey
from trainorder.network.load import read_network
from trainorder.network.model import Network, Point, fold
from trainorder.network.shape import point_at
from trainorder.network.tracks import TOLERANCE

_OFF_TRACK_M = 500
_SHAPE_M = 2
_OUTSIDE = ("signalled", "non-train-order", "boundary")
_ASSUMED = "  # assumed: check it"


class Import:
    def __init__(self, table: Path, track: Path | None, name: str, timezone: str) -> None:
        self.assumed: list[str] = []  # the locations whose signs the table does not give
        self._lines = read_survey(table)
        rails = Rails(track) if track else None
        self._tracks = (
            {line: _trace(rails, line, sites) for line, sites in self._lines.items()} if rails else {}
        )
        rows = ["format = 1", f"name = {_quoted(name)}", f"timezone = {_quoted(timezone)}"]
        for line, sites in self._lines.items():
            rows += ["", "[[line]]", f"name = {_quoted(line)}"]
            if points := self._tracks.get(line):
                rows += [
                    "track = [",
                    *(f"    [{p.km_m / 1000:.3f}, {p.lat:.6f}, {p.lon:.6f}]," for p in points),
                    "]",
                ]
            for site in sites:
                home = self._home(site)
                own = any(site is other for other in self._lines[home])
                rows += [
                    "",
                    "[[line.location]]",
                    *(self._location(site, sites) if own else self._join(site, line, home)),
                ]
        self.text = "\n".join(rows) + "\n"
        self.network: Network = read_network(self.text, table)

    def _home(self, site: Site) -> str:
        """Return the line that a location belongs to: one that runs through it, or else the first to name it."""
        found = [
            (index in (0, len(sites) - 1), line)
            for line, sites in self._lines.items()
            for index, other in enumerate(sites)
            if fold(other.name) == fold(site.name)
        ]
        return min(found, key=lambda pair: pair[0])[1]

    def _location(self, site: Site, sites: list[Site]) -> list[str]:
        twins = [
            other for each in self._lines.values() for other in each if fold(other.name) == fold(site.name)
        ]
        kind = next((twin.type for twin in (site, *twins) if twin.type), "")
        if not kind:
            raise site.row.problem("type", "is empty.")
        rows = [f"name = {_quoted(site.name)}", f'type = "{kind}"', f"km = {site.km:.3f}"]
        given = {sign: site.pair(sign) for sign in SIGNS}
        if kind in _OUTSIDE:
            return [*rows, f"end_signs = {_pair(given['yard'])}"] if given["yard"] else rows
        loop_m, siding_m = (site.row.number(column, "m", whole=True) for column in ("loop_m", "siding_m"))
        if kind == "crossing" and not loop_m and not given["clearance"]:
            raise site.row.problem(
                "loop_m", f"is empty, and {site.name} is a crossing location. Give its loop's clear length."
            )
        if kind == "siding" and not siding_m:
            raise site.row.problem(
                "siding_m", f"is empty, and {site.name} is a siding location. Give its clear length."
            )
        signs = dict(given)
        if loop_m and not signs["clearance"]:
            centre = sum(given["shunt"] or given["yard"] or (site.km, site.km)) / 2
            signs["clearance"] = (
                math.floor(centre * 1000 - loop_m / 2) / 1000,
                math.ceil(centre * 1000 + loop_m / 2) / 1000,
            )
        if not signs["yard"]:
            half = max(0.15, (siding_m or 0) / 2000)
            low, high = signs["shunt"] or signs["clearance"] or (site.km - half, site.km + half)
            room = (
                min(abs(other.km - site.km) for other in sites if other is not site) if len(sites) > 1 else 9
            )
            step = max(0.01, min(0.25, (0.45 * room - (high - low) / 2) / 2))
            if kind != "block" and not signs["shunt"]:
                low, high = signs["shunt"] = (max(0, low - step), high + step)
            signs["yard"] = (max(0, low - step), high + step)
        self.assumed += [site.name] * (signs != given)
        rows += [
            f"{SIGNS[sign]} = {_pair(pair)}{_ASSUMED * (not given[sign])}"
            for sign, pair in signs.items()
            if pair
        ]
        roads = [
            f'{{ type = "{road}", length_m = {int(length)} }}'
            for road, length in (("loop", loop_m), ("siding", siding_m))
            if length
        ]
        roads = ['{ type = "loop" }'] * bool(given["clearance"] and not loop_m) + roads
        return rows + [f"roads = [{', '.join(roads)}]"] * bool(roads)

    def _join(self, site: Site, line: str, home: str) -> list[str]:
        sites = self._lines[line]
        if len(sites) < 2:
            raise site.row.problem("line", f"{line} has only this location.")
        neighbour = sites[1] if site is sites[0] else sites[-2]
        sense = 1 if neighbour.km > site.km else -1
        host = next(other for other in self._lines[home] if fold(other.name) == fold(site.name))
        if given := site.pair("yard"):
            sign = given[sense > 0]
        else:
            yard = host.pair("yard")
            reach = max(abs(km - host.km) for km in yard) if yard else 0 if host.type in _OUTSIDE else 1
            sign = site.km + sense * min(reach, 0.45 * abs(neighbour.km - site.km))
            self.assumed.append(f"{site.name} on {line}")
        towards = site.row.text("leaves_towards") or self._towards(site, neighbour, line, host, home)
        return [
            f"joins = {_quoted(site.name)}",
            f"leaves_towards = {_quoted(towards)}",
            f"km = {site.km:.3f}",
            f"sign = {sign:.3f}{_ASSUMED * (not given)}",
        ]

    def _towards(self, site: Site, neighbour: Site, line: str, host: Site, home: str) -> str:
        """Find the end of a junction that a line leaves. A wrong one would misplace its points, so none is guessed."""
        sites = self._lines[home]
        at = next(index for index, other in enumerate(sites) if other is host)
        beside = [sites[index] for index in (at - 1, at + 1) if 0 <= index < len(sites)]
        if self._tracks:
            way = self._heading(line, site, neighbour)
            same = [
                other
                for other in beside
                if sum(a * b for a, b in zip(way, self._heading(home, host, other), strict=True)) > 0
            ]
            if len(same) == 1 or (not same and len(beside) == 1):
                return same[0].name if same else "end of line"
        elif len(beside) == 1:
            return "end of line"
        either = " or ".join(other.name for other in beside)
        raise site.row.problem(
            "leaves_towards", f"must say which end of {site.name} the {line} leaves: towards {either}."
        )

    def _heading(self, line: str, site: Site, towards: Site) -> tuple[float, float]:
        here, there = (
            point_at(self._tracks[line], site.km * 1000 + step)
            for step in (0, 300 if towards.km > site.km else -300)
        )
        return there.lat - here.lat, (there.lon - here.lon) * math.cos(math.radians(here.lat))


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _pair(pair: tuple[float, float]) -> str:
    return f"[{pair[0]:.3f}, {pair[1]:.3f}]"


def _trace(rails: Rails, line: str, sites: list[Site]) -> list[Point]:
    """Follow the track from a line's first location to its last, and fit its kilometrage to those on the way."""
    ends = []
    for site in (sites[0], sites[-1]):
        if site.place is None:
            raise site.row.problem(
                "lat", f"is empty. To find {line} on the track, its ends need coordinates."
            )
        ends.append(rails.attach(site.place, _OFF_TRACK_M) or _off_track(site))
    path = rails.shortest(*ends)
    if path is None or len(path) < 2:
        raise UserError(
            f"{sites[-1].row.where}: no track joins {sites[0].name} to {sites[-1].name}. A piece is missing."
        )
    lengths = geojson.lengths_m(path)
    anchors = [
        (0.0, sites[0]),
        *((_along_m(path, lengths, site), site) for site in sites[1:-1] if site.place),
        (lengths[-1], sites[-1]),
    ]
    for (one_m, one), (other_m, other) in pairwise(anchors):
        rail_m = abs(other.km - one.km) * 1000
        if abs(other_m - one_m - rail_m) > rail_m * TOLERANCE * 0.9:
            raise UserError(
                f"{other.row.where}: the track from {one.name} to {other.name} is {(other_m - one_m) / 1000:.2f} km "
                f"long, and their kilometrages are {rail_m / 1000:.2f} km apart. Check those and their coordinates."
            )
    fitted: dict[int, Point] = {}
    track = [Point(lengths[index], *path[index]) for index in geojson.simplified(path, _SHAPE_M)]
    for length_m in [point.km_m for point in track] + [anchor[0] for anchor in anchors]:
        after = min(max(bisect_right(anchors, length_m, key=lambda anchor: anchor[0]), 1), len(anchors) - 1)
        (one_m, one), (other_m, other) = anchors[after - 1 : after + 1]
        km_m = round(1000 * (one.km + (other.km - one.km) * (length_m - one_m) / (other_m - one_m)))
        fitted[km_m] = point_at(track, length_m)._replace(km_m=km_m)
    return sorted(fitted.values())


def _along_m(path: list[Place], lengths: list[float], site: Site) -> float:
    assert site.place
    near, index = min((geojson.foot(site.place, *pair), index) for index, pair in enumerate(pairwise(path)))
    if near.off_m > _OFF_TRACK_M:
        _off_track(site)
    return lengths[index] + near.share * (lengths[index + 1] - lengths[index])


def _off_track(site: Site) -> NoReturn:
    raise site.row.problem(
        "lat", f"{site.name} is more than {_OFF_TRACK_M} m from its line's track. Check its coordinates."
    )
