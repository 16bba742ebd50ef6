"""The railway, and the pieces of track in which it is blocked.

Along a line, each location is laid out the same way:

    section | approach | points | road | points | approach | section
            ^          ^        ^      ^        ^          ^
      YARD LIMIT  SHUNT LIMIT   clearance   SHUNT LIMIT  YARD LIMIT

A yard has two ends. Each *leg* leaves one end for a neighbour, so a junction is a yard with several
legs at one end, which share that end's points. Distances come from the pieces' lengths and never from
kilometrage alone, which may fall along a line and restart on a branch.
"""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from orderlink import table
from trainorder.errors import UserError, suggestion
from trainorder.inputs.textfile import unaccented

UP, DOWN = 0, 1  # the end of a yard that faces the start of its line, and the other
END_NAMES = ("up", "down")


class Kind(IntEnum):
    CROSSING = table.CROSSING
    SIDING = table.SIDING
    JUNCTION = table.JUNCTION
    BLOCK = table.BLOCK
    SIGNALLED = table.SIGNALLED
    NON_TRAIN_ORDER = table.NON_TRAIN_ORDER
    BOUNDARY = table.BOUNDARY

    @property
    def word(self) -> str:
        return self.name.lower().replace("_", "-")

    @property
    def has_yard(self) -> bool:
        """Whether the location's own track is Train Order territory."""
        return self < Kind.SIGNALLED


class RoadKind(IntEnum):
    MAIN = table.MAIN_ROAD
    LOOP = table.LOOP_ROAD
    SIDING = table.SIDING_ROAD


class Piece(NamedTuple):
    """The unit of blocking. `part` is the other location, the end, or the road."""

    kind: Literal["section", "approach", "points", "road"]
    location: str
    part: str

    def __str__(self) -> str:
        if self.kind == "section":
            return f"{self.location} - {self.part}"
        if self.kind == "approach":
            return f"{self.location} yard on the {self.part} side"
        if self.kind == "points":
            return f"{self.location} {self.part}-end points"
        return f"{self.location} {self.part}"


def section(one: str, other: str) -> Piece:
    return Piece("section", min(one, other), max(one, other))


class Point(NamedTuple):
    km_m: float
    lat: float
    lon: float


class Stretch(NamedTuple):
    low_m: int
    high_m: int
    value: int


@dataclass(frozen=True)
class Profile:
    """A line's speeds and gradients. Stretches go by rising kilometrage, and do not overlap."""

    kmh: int = 0  # wherever `speeds` has none; 0 if that is not stated either
    speeds: tuple[Stretch, ...] = ()
    gradients: tuple[Stretch, ...] = ()  # tenths of a metre in a thousand, as the kilometrage rises

    def kmh_at(self, km_m: float) -> int:
        return _value_at(self.speeds, km_m) or self.kmh

    def gradient_at(self, km_m: float) -> int | None:
        return _value_at(self.gradients, km_m)


def _value_at(stretches: tuple[Stretch, ...], km_m: float) -> int | None:
    after = bisect_right(stretches, km_m, key=lambda each: each.low_m)
    return stretches[after - 1].value if after and km_m < stretches[after - 1].high_m else None


@dataclass(frozen=True)
class Road:
    name: str
    kind: RoadKind
    length_m: int


@dataclass(frozen=True)
class Leg:
    """One way out of a location."""

    neighbour: str
    line: str
    end: int
    centre_m: int  # the location's kilometrage on this line
    sign_m: int  # that of the YARD LIMIT or END sign
    approach_m: int  # the length from that sign in to the shunt limit or the points


@dataclass
class Location:
    name: str
    kind: Kind
    roads: tuple[Road, ...] = ()
    has_shunt_signs: bool = False
    points_m: tuple[int, int] = (0, 0)
    through_m: int = 0  # the main line between the points
    shunt_length_m: int = 0
    marks_m: tuple[
        tuple[int, ...], ...
    ] = ()  # at each end, from the centre out to each `orderlink.table` mark
    legs: dict[str, Leg] = field(default_factory=dict)

    def approach(self, neighbour: str) -> Piece:
        return Piece("approach", self.name, neighbour)

    def points(self, end: int) -> Piece:
        return Piece("points", self.name, END_NAMES[end])

    def road(self, index: int) -> Piece:
        return Piece("road", self.name, self.roads[index].name)

    def way_in(self, neighbour: str) -> list[Piece]:
        """Return the track from a YARD LIMIT sign to the near clearance points."""
        return [self.approach(neighbour), self.points(self.legs[neighbour].end)]

    def shunt_area(self) -> list[Piece]:
        """Return the track between the SHUNT LIMIT signs, or else the YARD LIMIT signs (TO-06)."""
        area = [*map(self.road, range(len(self.roads))), self.points(UP), self.points(DOWN)]
        return area if self.has_shunt_signs else [*area, *map(self.approach, self.legs)]

    def road_named(self, name: str) -> int:
        for index, road in enumerate(self.roads):
            if fold(road.name) == fold(name):
                return index
        names = ", ".join(road.name for road in self.roads) or "none under this control"
        raise UserError(f"{self.name} has no road called {name}. Its roads: {names}.")


@dataclass(eq=False)
class Network:
    name: str
    timezone: ZoneInfo
    fictional: bool
    lines: list[str]
    locations: dict[str, Location]
    tracks: dict[str, list[Point]]  # of the lines that have geometry, by rising kilometrage
    profiles: dict[str, Profile] = field(default_factory=dict)  # of the lines that have speeds or gradients

    def __post_init__(self) -> None:
        self.names = list(self.locations)
        self.index = {name: index for index, name in enumerate(self.names)}
        self._folded = {fold(name): location for name, location in self.locations.items()}

    def knows(self, name: str) -> bool:
        return fold(name) in self._folded

    def find(self, name: str) -> Location:
        """Return the location that a person means, in any letter case."""
        if not self.knows(name):
            raise UserError(f"There is no location called {name}.{suggestion(name, self.names)}")
        return self._folded[fold(name)]

    def line_named(self, name: str) -> str:
        for line in self.lines:
            if fold(line) == fold(name):
                return line
        raise UserError(f"There is no line called {name}. Lines: {', '.join(self.lines[:20])}.")

    def outline(self, pieces: Iterable[Piece]) -> str:
        """Name some track briefly: its sections and roads, and its points only if it has no others."""
        unique = list(dict.fromkeys(pieces))
        chief = [piece for piece in unique if piece.kind in ("section", "road")]
        return ", ".join(map(str, chief or unique))

    def length_m(self, piece: Piece) -> int:
        here = self.locations[piece.location]
        if piece.kind == "section":
            there = self.locations[piece.part]
            return abs(here.legs[there.name].sign_m - there.legs[here.name].sign_m)
        if piece.kind == "approach":
            return here.legs[piece.part].approach_m
        if piece.kind == "points":
            return here.points_m[END_NAMES.index(piece.part)]
        return here.roads[here.road_named(piece.part)].length_m


def fold(name: str) -> str:
    return " ".join(unaccented(name).casefold().split())
