"""The columns of a table of locations, and how each kind of cell in it is read."""

import math
import re
from fractions import Fraction

from orderlink.fields import MAX_KMH
from orderlink.table import MAX_LOCATIONS
from trainorder.inputs import units
from trainorder.inputs.headings import Column, Form
from trainorder.inputs.remarks import remark
from trainorder.inputs.rows import Row
from trainorder.inputs.spelling import words
from trainorder.network.geodesy import Place
from trainorder.network.model import Kind
from trainorder.network.posts import MOST_M, Figure
from trainorder.network.profiles import STEEPEST_PERMILLE

SIGNS = {"yard": "yard_limits", "shunt": "shunt_limits", "clearance": "clearance_points"}
UNEVEN, CHANGE = ("short km", "long km"), "km change"  # the types of row that are not locations
_ENDS = {"from": ("from", "start", "up", "1", "low"), "to": ("to", "end", "down", "2", "high")}
_NOUNS = ("", "limit", "limits", "point", "points")
_ROAD = "{0}, {0} length, {0} length m", "{0} standage, {0} standing room, {0} capacity, {0} clear length"
FORM = Form(
    "locations",
    (
        Column("name", "location, location name, station, station name, place", "stop, stop name, full name"),
        Column("type", "location type, kind", "category, class"),
        Column(
            "km",
            "kilometrage, kilometre, kilometres, kilometer, kilometers, chainage, km post, kms",
            "distance, cumulative distance, mileage, milepost, meterage, metrage, position, km point, km peg",
            units.KM,
        ),
        Column("line", "line name, route, corridor", "route name, railway line, branch"),
        Column("lat", "latitude, y"),
        Column("lon", "longitude, long, lng, x"),
        Column("coordinates", "", "coords, lat lon, lat long, lat lng, latitude longitude, wkt"),
        Column(
            "loop_m",
            _ROAD[0].format("loop"),
            _ROAD[1].format("loop")
            + ", crossing loop, crossing loop length, passing loop, passing loop length",
            units.METRE,
        ),
        Column("siding_m", _ROAD[0].format("siding"), _ROAD[1].format("siding"), units.METRE),
        Column("leaves_towards", "towards"),
        *(
            Column(
                f"{sign}_{end}",
                ", ".join(f"{sign} {noun} {word}" for noun in _NOUNS for word in ways),
                unit=units.KM,
            )
            for sign in SIGNS
            for end, ways in _ENDS.items()
        ),
        Column(
            "speed_kmh",
            "speed, line speed",
            "speed limit, track speed, section speed, permitted speed, permissible speed, maxspeed, speed to next",
            units.KMH,
        ),
        Column(
            "gradient",
            "",
            "grade, slope, incline, ruling gradient, ruling grade, gradient to next, grade to next",
            units.PER_MILLE,
        ),
        Column("short_name", "", "cab name, abbreviated name"),
        Column("restart_km", "", "restart, new km, km ahead, km after", units.KM),
        Column("km_length_m", "", "length, km length, true length, actual length", units.METRE),
        Column("chains", "ch", unit=units.CHAIN),
        Column("yards", "yds", unit=units.YARD),
        Column("assumed"),
    ),
    ("name", "type", "km"),
    most_rows=2 * MAX_LOCATIONS,  # a junction has a row on each of its lines
    about="location station stop gps wgs84",
    also="stations",
)
_TYPES = {words(f"{kind.word} {noun}"): kind.word for kind in Kind for noun in ("", "location")} | {
    "loop": "crossing",
    "crossing loop": "crossing",
    "passing loop": "crossing",
    "jct": "junction",
    "jn": "junction",
    "block post": "block",
    "block point": "block",
    "signaled": "signalled",
    "network control boundary": "boundary",
    **{f"{size} {km}": f"{size} km" for size in ("short", "long") for km in ("km", "kilometre", "kilometer")},
    **dict.fromkeys((CHANGE, "change of km", "km break", "km equation", "equation"), CHANGE),
}
_ROAD_M = 10, 20_000
# Beyond these a figure is possible, but more likely to be in another unit.
_USUAL_ROAD_M, _USUAL_KMH, _USUAL_PERMILLE = 4000, 200, 50


def type_of(row: Row) -> str:
    return row.choice("type", _TYPES, "")


def figure(row: Row, column: str) -> Figure | None:
    """Read a kilometrage, to the nearest metre."""
    found = row.kilometrage(column)
    if found is None:
        return None
    metres = found[0] + (_odd_part(row) if column == "km" else 0)
    if abs(metres) > MOST_M:
        raise row.problem(
            column,
            f"{row.text(column)!r} is beyond km {MOST_M // 1000:,}. If it is not in km, put its unit in the heading.",
        )
    return Figure(round(metres), found[1])


def signs(row: Row) -> dict[str, tuple[Figure, Figure]]:
    found = {}
    for sign in SIGNS:
        one, other = (figure(row, f"{sign}_{end}") for end in _ENDS)
        if one and other:
            found[sign] = (one, other) if one.metres <= other.metres else (other, one)
        elif one or other:
            raise row.problem(f"{sign}_{'to' if one else 'from'}", "is empty, but the other end is given.")
    return found


def road_m(row: Row, column: str) -> int | None:
    """A road is never taken to be longer than it is. A length of 0 means that there is none."""
    if not row.measure(column):
        return None
    length_m = row.rounded(column, *_ROAD_M, up=False)
    if length_m and length_m > _USUAL_ROAD_M:
        remark(row.about(column, f"{length_m:,} m is unusually long. Check its unit."))
    return length_m


def kmh(row: Row) -> int | None:
    found = row.rounded("speed_kmh", 1, MAX_KMH, up=False)
    if found and found > _USUAL_KMH:
        remark(row.about("speed_kmh", f"{found} km/h is unusually fast. Check it."))
    return found


def gradient(row: Row) -> float | None:
    """It is rounded to the steeper side, since it falls for trains that go one way or the other."""
    rise = row.gradient("gradient")
    if rise is None:
        return None
    size, text = math.ceil(round(abs(rise) * 10, 6)) / 10, row.text("gradient")
    if size > STEEPEST_PERMILLE:
        raise row.problem(
            "gradient", f"{text!r} is steeper than 1 in {1000 // STEEPEST_PERMILLE}. Check its unit."
        )
    if size > _USUAL_PERMILLE:
        remark(
            row.about("gradient", f"{text!r} is 1 in {1000 / size:.0f}, which is unusually steep. Check it.")
        )
    return -size if rise < 0 else size


def place(row: Row) -> Place | None:
    if (both := row.text("coordinates")) and not (row.text("lat") or row.text("lon")):
        point = re.fullmatch(r"point ?\((\S+) (\S+)\)", both, re.IGNORECASE)
        parts = (
            [point[2], point[1]] if point else re.split(r" ?; ?|, |(?<=[NS]) |,(?=-?\d+\.)", both.strip("()"))
        )
        if len(parts) != 2:
            raise row.problem(
                "coordinates", f"{both!r} is not a latitude and a longitude, such as -33.88, 151.21."
            )
        if not point and re.search(
            r"\b(lo?ng?|longitude|x)\b.*\b(lat|latitude|y)\b", words(row.head("coordinates").text)
        ):
            parts.reverse()
        row = Row(row.where, dict(zip(("lat", "lon"), parts, strict=True)))
    lat, lon = _degrees(row, "lat", "ns", 90), _degrees(row, "lon", "ew", 180)
    if (lat is None) != (lon is None):
        raise row.problem("lat" if lat is None else "lon", "is empty, but the other coordinate is given.")
    return None if lat is None or lon is None else (lat, lon)


def _odd_part(row: Row) -> Fraction:
    """Return the chains or yards that go with a column of miles."""
    total = Fraction(0)
    for column in ("chains", "yards"):
        if part := row.measure(column):
            total += part
            if row.head("km").unit != units.MILE or not 0 < total < units.MILE.size:
                raise row.problem(column, "must be less than a mile, and go with a column of miles.")
    return total


def _degrees(row: Row, column: str, sides: str, most: int) -> float | None:
    text = row.text(column).casefold().replace(",", ".").replace("\u2212", "-")
    number = r"([0-9]{1,3}(?:\.[0-9]+)?)"
    marks = "[\u00b0\u00ba'\"\u2032\u2033\u201d: ]"
    found = re.fullmatch(
        rf"([-{sides}]?) ?{number}(?:{marks}+{number})?(?:{marks}+{number})?{marks}*([{sides}]?)", text
    )
    value = row.number(column) if found is None else None
    if found:
        parts = [float(part or 0) for part in found.groups()[1:4]]
        if max(parts[1:]) >= 60:
            raise row.problem(column, f"{row.text(column)!r} has 60 or more minutes or seconds.")
        value = sum(part / 60**power for power, part in enumerate(parts))
        headed = {
            word[0] for word in words(row.head(column).note).split() if word in ("s", "south", "w", "west")
        }
        is_headed = not (found[1] or found[5]) and sides[1] in headed and "/" not in row.head(column).note
        value *= -1 if is_headed or {"-", sides[1]} & {found[1], found[5]} else 1
    if value is not None and abs(value) > most:
        raise row.problem(
            column,
            f"{row.text(column)!r} is beyond {most} degrees. Are latitude and longitude swapped, or on a map's grid?",
        )
    return value
