"""Reading one location of a network file, and checking it against its type."""

from dataclasses import dataclass
from itertools import pairwise

from orderlink import table
from trainorder.network.entries import Entry
from trainorder.network.model import Kind, Location, Road, RoadKind, fold
from trainorder.network.numbering import CHANGE_FIELDS

_YARD_FIELDS = ("yard_limits", "shunt_limits", "clearance_points", "roads")


@dataclass
class Sited:
    """A location as one line meets it. Each pair is (up end, down end)."""

    entry: Entry
    location: Location
    centre_m: int
    signs_m: tuple[int, int]
    approaches_m: tuple[int, int] = (0, 0)
    ends: tuple[int, int] = (0, 1)
    sign_field: str = "yard_limits"


def read_location(entry: Entry, name: str, rising: bool, within: tuple[int, int]) -> Sited | None:
    """Return the location, or None if it has a problem. Its signs must be `within` those true distances."""
    before = len(entry.problems)
    word = entry.choice("type", [kind.word for kind in Kind])
    centre_m = entry.centre()
    if word is None:
        return None
    kind = next(kind for kind in Kind if kind.word == word)
    own = _YARD_FIELDS[:1] if kind is Kind.BLOCK else _YARD_FIELDS if kind.has_yard else ("end_signs",)
    entry.allow(
        "name",
        "short_name",
        "type",
        "km",
        *CHANGE_FIELDS,
        *own,
        because=f"is not a field of a {word} location",
    )
    needed = {"yard_limits": kind.has_yard, "clearance_points": kind is Kind.CROSSING}
    pairs: dict[str, tuple[int, int]] = {}
    for field in own[:3]:
        if pair := entry.km_pair(field, within, required=needed.get(field, False), around=not pairs):
            within = low, high = min(pair), max(pair)
            pairs[field] = (low, high) if rising else (high, low)
    if centre_m is None or len(entry.problems) > before:
        return None
    _check_nesting(entry, pairs, centre_m)
    location = Location(name, kind)
    if kind.has_yard:
        sited = _lay_out(entry, location, pairs, centre_m)
    else:
        signs_m = pairs.get("end_signs", (centre_m, centre_m))
        sited = Sited(entry, location, centre_m, signs_m, sign_field="end_signs")
    signs_m = sited.signs_m
    marks = [signs_m, pairs.get("shunt_limits", signs_m)]
    marks.append(pairs.get("clearance_points", marks[1]))
    outward = (-1, 1) if rising else (1, -1)
    location.marks_m = tuple(tuple(outward[end] * (mark[end] - centre_m) for mark in marks) for end in (0, 1))
    return sited if len(entry.problems) == before else None


def _check_nesting(entry: Entry, pairs: dict[str, tuple[int, int]], centre_m: int) -> None:
    for (outer, (a, b)), (inner, (c, d)) in pairwise(pairs.items()):
        if not (min(a, b) <= min(c, d) and max(c, d) <= max(a, b)):
            entry.problem(inner, f"{_span(entry, c, d)} must lie within the {outer}, {_span(entry, a, b)}.")
    for field, (a, b) in pairs.items():
        if a == b and field != "end_signs":
            entry.problem(field, "the two ends are at the same kilometrage.")
        elif field in ("yard_limits", "end_signs") and not min(a, b) <= centre_m <= max(a, b):
            entry.problem(
                "km", f"{entry.posted(centre_m)} must lie within the {field}, {_span(entry, a, b)}."
            )


def _span(entry: Entry, one_m: int, other_m: int) -> str:
    return f"{entry.posted(min(one_m, other_m))} to {entry.posted(max(one_m, other_m))}"


def _lay_out(entry: Entry, location: Location, pairs: dict[str, tuple[int, int]], centre_m: int) -> Sited:
    yard = pairs["yard_limits"]
    shunt = pairs.get("shunt_limits", yard)
    clear = pairs.get("clearance_points", shunt)
    throat = pairs.get("shunt_limits", clear)
    location.has_shunt_signs = "shunt_limits" in pairs
    location.shunt_length_m = abs(shunt[1] - shunt[0])
    location.through_m = abs(clear[1] - clear[0])
    location.points_m = (abs(clear[0] - throat[0]), abs(clear[1] - throat[1]))
    if location.kind is Kind.BLOCK:
        location.roads = (Road("Main", RoadKind.MAIN, location.through_m),)
    else:
        location.roads = _read_roads(entry, location, "clearance_points" in pairs)
    return Sited(entry, location, centre_m, yard, (abs(throat[0] - yard[0]), abs(throat[1] - yard[1])))


def _read_roads(entry: Entry, location: Location, has_clearance_points: bool) -> tuple[Road, ...]:
    before = len(entry.problems)
    roads = [Road("Main", RoadKind.MAIN, location.through_m)]
    for number, values in enumerate(entry.tables("roads", required=False), 1):
        road = Entry(values, f"{entry.where}, road {number}", entry.problems)
        road.allow("name", "type", "length_m")
        word = road.choice("type", ["loop", "siding"])
        name = road.text("name", table.MAX_ROAD_CHARS, required=False) or str(word).title()
        length_m = road.length_m("length_m", required=word == "siding") or location.through_m
        if word is None:
            continue
        if any(fold(name) == fold(other.name) for other in roads):
            road.problem("name", f"there is already a road called {name} here.")
        if word == "loop" and not has_clearance_points:
            entry.problem("clearance_points", "is missing, and a location with a loop needs them.")
        elif word == "loop" and length_m > location.through_m:
            between = f"the {location.through_m} m between the clearance points"
            road.problem("length_m", f"{length_m} m is longer than {between}.")
        roads.append(Road(name, RoadKind[word.upper()], length_m))
    if len(roads) > table.MAX_ROADS:
        entry.problem("roads", f"has {len(roads) - 1}, and the limit is {table.MAX_ROADS - 1} beside Main.")
    needs = {Kind.CROSSING: RoadKind.LOOP, Kind.SIDING: RoadKind.SIDING}.get(location.kind)
    if needs and len(entry.problems) == before and all(road.kind is not needs for road in roads):
        example = f'roads = [{{ type = "{needs.name.lower()}", length_m = 600 }}]'
        entry.problem("roads", f"a {location.kind.word} location needs a {needs.name.lower()}: {example}")
    return tuple(roads)
