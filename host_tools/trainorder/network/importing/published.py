"""Track as a file has it, whatever its format: pieces in any order and direction, and named points."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from trainorder.errors import UserError
from trainorder.network.geodesy import Place
from trainorder.network.importing.paths import apart_m
from trainorder.network.model import fold

Tags = Mapping[str, str]  # in lower case

# OpenStreetMap's values of `railway`. Any other value is track: some publishers put the line's name there.
_SECOND_BEST = frozenset(("disused", "construction", "tram", "subway", "monorail", "funicular", "miniature"))
_NOT_TRACK = frozenset((
    "abandoned", "razed", "dismantled", "historic", "proposed", "planned", "no", "platform", "platform_edge",
    "station", "halt", "turntable", "traverser", "roundhouse", "workshop", "engine_shed", "signal_box",
))  # fmt: skip
# A publisher's own attributes may have these keys too, as in power=diesel, so the value must be OpenStreetMap's.
_ANY = r"(?!(no|none|null|na|nan|false)$)[a-z_]+"
_OTHER_THINGS = {
    **dict.fromkeys(("highway", "waterway", "barrier", "building", "landuse", "natural"), _ANY),
    **dict.fromkeys(("abandoned:railway", "razed:railway", "proposed:railway"), _ANY),
    "power": "line|minor_line|cable|substation|plant",
    "boundary": "administrative|political|postal_code|protected_area|national_park|maritime",
    "public_transport": "platform|station",
    "route": "bus|trolleybus|road|ferry|bicycle|hiking|foot",
}
_SIDE_TRACK = ("siding", "yard", "spur", "crossover")
_STEP_M = 25  # a receiver that stands still wanders by less
_PLATFORM = re.compile(
    r"[\s,:(-]+((platform|plat|plt|track|gleis|voie|spoor)\.? ?\d{1,2}[a-z]?|(north|south|east|west|in|out)bound)\)?$",
    re.IGNORECASE,
)
_STATION = re.compile(r"\s+((railway|rail|train) )?(station|stn\.?)$", re.IGNORECASE)


class Piece(NamedTuple):
    places: list[Place]
    is_side: bool = False  # a siding, loop or yard road


class Published:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.pieces: list[Piece] = []
        self.remarks: list[str] = []
        self._second_best: dict[str, list[Piece]] = defaultdict(list)
        self._left_out = Counter[str]()
        self._lone_points = 0
        self._points: dict[str, list[Place]] = defaultdict(list)

    def add_line(self, places: Iterable[Place], tags: Tags) -> None:
        piece = Piece([self._checked(place) for place in places], tags.get("service") in _SIDE_TRACK)
        if len(piece.places) < 2:
            self._lone_points += len(piece.places)
            return
        if len(set(piece.places)) == 1:  # it has no length
            return
        others = (key for key, values in _OTHER_THINGS.items() if re.fullmatch(values, tags.get(key, "")))
        key = "railway" if "railway" in tags else next(others, "")
        value = tags.get(key, "")
        if not key or (key == "railway" and value not in _SECOND_BEST | _NOT_TRACK):
            self.pieces.append(piece)
            return
        tag = f"{key}={value[:30]}"
        self._left_out[tag] += 1
        if key == "railway" and value in _SECOND_BEST:
            self._second_best[tag].append(piece)

    def add_recording(self, places: Iterable[Place], tags: Tags) -> None:
        """Take a receiver's log, without the length that its wandering adds wherever the train was slow."""
        every, kept = list(map(self._checked, places)), list[Place]()
        for place in every[:-1]:
            if not kept or apart_m(kept[-1], place) >= _STEP_M:
                kept.append(place)
        self.add_line(kept + every[-1:], tags)

    def add_point(self, name: str, place: Place) -> None:
        if name:
            self._points[_key(name)].append(self._checked(place))

    def points_named(self, name: str) -> list[Place]:
        return self._points.get(_key(name), [])

    def finish(self, wanted: str) -> None:
        """Refuse a file with no track. `wanted` is what its format calls a line."""
        if self._lone_points:
            self.remarks.append(f"lines of only one point were left out ({self._lone_points}).")
        if not self.pieces and self._second_best:
            for tag, pieces in self._second_best.items():
                self.pieces += pieces
                del self._left_out[tag]
            self.remarks.append(
                f"has no working railway, so {' and '.join(self._second_best)} is taken as track."
            )
        if not self.pieces and self._left_out:
            raise UserError(
                f"{self.path}: has no track. {self.left_out()} If they are track, tag them railway=rail."
            )
        if not self.pieces:
            raise UserError(f"{self.path}: has no track: there is no {wanted} with two or more points.")

    def left_out(self) -> str:
        tags = ", ".join(f"{tag} ({count})" for tag, count in self._left_out.most_common(6))
        return tags and f"Lines were left out for their tags: {tags}."

    def _checked(self, place: Place) -> Place:
        lat, lon = place
        if not (abs(lat) <= 90 and abs(lon) <= 180):
            swapped = " Are the two swapped?" * (abs(lon) <= 90 and abs(lat) <= 180)
            raise UserError(
                f"{self.path}: a point has longitude {lon:.10g} and latitude {lat:.10g}, which are not degrees, and "
                f"no projection is named.{swapped} Export it in WGS 84 (EPSG:4326)."
            )
        return round(lat, 7), round(lon, 7)


def station_name(name: str) -> str:
    """Return a stop's name without its platform, or the word Station."""
    name = " ".join(name[:200].split())
    return _STATION.sub("", _PLATFORM.sub("", name)) or name


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, fold(station_name(name))))
