"""The railway, and the pieces of track in which it is blocked.

Along a line, each location is laid out the same way:

    section | approach | points | road | points | approach | section
            ^          ^        ^      ^        ^          ^
      YARD LIMIT  SHUNT LIMIT   clearance   SHUNT LIMIT  YARD LIMIT

A yard has two ends. Each *leg* leaves one end for a neighbour, so a junction is a yard with several
legs at one end, which share that end's points. Distances come from the pieces' lengths and never from
kilometrage alone, which may fall along a line and restart on a branch.

Every kilometrage that is held is a true distance along its line. `Network.km` and `Network.at` turn it to and from the
figure on the posts, which on a plain line is the same.
"""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from orderlink import table
from orderlink.table import kilometrage
from trainorder.errors import UserError, suggestion
from trainorder.inputs.textfile import unaccented
from trainorder.network.posts import Figure, Km, Posts, read_figure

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
    posts: dict[str, Posts] = field(
        default_factory=dict
    )  # of the lines that are not plain, by rising distance
    full_names: dict[str, str] = field(default_factory=dict)  # of the locations that have a short name
    full_line_names: dict[str, str] = field(default_factory=dict)
    title: str = ""  # the network's own name, in full

    def __post_init__(self) -> None:
        self.names = list(self.locations)
        self.index = {name: index for index, name in enumerate(self.names)}
        self._folded = {fold(name): location for name, location in self.locations.items()}
        self._folded |= {fold(full): self.locations[name] for name, full in self.full_names.items()}

    def full_name(self, name: str) -> str:
        return self.full_names.get(name, name)

    def knows(self, name: str) -> bool:
        return fold(name) in self._folded

    def find(self, name: str) -> Location:
        """Return the location that a person means, in any letter case."""
        if not self.knows(name):
            raise UserError(
                f"There is no location called {name}.{suggestion(name, [*self.names, *self.full_names.values()])}"
            )
        return self._folded[fold(name)]

    def is_line(self, line: str, said: str) -> bool:
        return fold(said) in (fold(line), fold(self.full_line_names.get(line, line)))

    def line_named(self, name: str) -> str:
        for line in self.lines:
            if self.is_line(line, name):
                return line
        raise UserError(f"There is no line called {name}. Lines: {', '.join(self.lines[:20])}.")

    def figure(self, at_m: int) -> Figure:
        """Return the posted kilometrage of a place. Each line that is not plain has distances of its own."""
        if at_m < table.POSTED_M or not self.posts:
            return Figure(at_m)
        return min(self.posts.values(), key=lambda posts: posts.distance_m(at_m)).figure(at_m)

    def km(self, at_m: int) -> str:
        return str(self.figure(at_m))

    def both_kms(self, at_m: int) -> str:
        """Return a place's kilometrage, and at a change both of its figures."""
        for posts in self.posts.values():
            if at_m in posts.changes_m:
                return " = ".join(
                    str(posts.name(each, at_m)) for each in posts.changes[posts.changes_m.index(at_m)]
                )
        return self.km(at_m)

    def stretch(self, line: str, from_m: int, to_m: int) -> str:
        return f"{line}, km {self.km(from_m)} to {self.km(to_m)}"

    def meant(self, said: Figure | Km) -> Figure:
        if isinstance(said, Figure):
            return said
        figure = self.figure(said) if isinstance(said, int) else read_figure(said)
        if figure is None:
            raise UserError(f"Found {said!r} but expected a kilometrage such as 120.5, -0.4 or 275.1B.")
        return figure

    def places(self, line: str, said: Figure | Km) -> list[int]:
        """Return each place that a figure may mean on a line. A true distance is on its own line alone."""
        if isinstance(said, int) and said >= table.POSTED_M:
            return [said] * (line in self.posts and self.posts[line].reaches(said))
        figure = self.meant(said)
        if line not in self.posts:
            return [figure.metres] * (figure.which is None and figure.metres >= 0)
        posts = self.posts[line]
        return posts.places(figure.metres) if figure.which is None else posts.named(figure)

    def at(self, line: str, said: Figure | Km, *, on_line: bool = False) -> int:
        """Return the one place that a figure names on a line, or raise `UserError`."""
        figure, places = self.meant(said), self.places(line, said)
        if on_line and line in self.posts:
            places = self.posts[line].on_line(places)
        if len(places) > 1:
            raise UserError(self.which(line, figure, places))
        if not places:
            raise UserError(self.why_not(line, figure))
        return places[0]

    def which(self, line: str, figure: Figure, places: list[int]) -> str:
        """Ask which of its places a figure means."""
        each = (
            f"{self.posts[line].lettered(figure.metres, at_m)} is {self.where(line, at_m)}" for at_m in places
        )
        return (
            f"Km {figure} names {len(places)} places on {line}. Say which, by its letter: {'; '.join(each)}."
        )

    def why_not(self, line: str, figure: Figure) -> str:
        plain = "it has none below zero" if figure.metres < 0 else "none is repeated there, so give no letter"
        why = self.posts[line].why_not(figure) if line in self.posts else plain
        return f"Km {figure} names no place on {line}: {why}."

    def along(self, line: str) -> list[tuple[int, str]]:
        """Return the centre and the name of each location of a line, by rising distance."""
        legs = ((place.name, leg) for place in self.locations.values() for leg in place.legs.values())
        return sorted({(leg.centre_m, name) for name, leg in legs if leg.line == line})

    def where(self, line: str, at_m: int) -> str:
        row = self.along(line)
        after = bisect_right(row, at_m, key=lambda each: each[0])
        centre_m, name = row[max(0, after - 1)]
        if at_m == centre_m:
            return f"at {name}"
        way = f"from {name} towards {row[after][1]}" if 0 < after < len(row) else f"beyond {name}"
        return f"{kilometrage(abs(at_m - centre_m))} km {way}"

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
