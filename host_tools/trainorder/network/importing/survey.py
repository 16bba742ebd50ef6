"""A locations table: its rows as lines of places, checked for what cannot be."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from trainorder.errors import UserError
from trainorder.inputs.tables import Row, read_table, words
from trainorder.inputs.textfile import unaccented
from trainorder.network.geodesy import Place, distance_m
from trainorder.network.model import Kind, fold
from trainorder.network.posts import Change

SIGNS = {"yard": "yard_limits", "shunt": "shunt_limits", "clearance": "clearance_points"}
_ENDS = {"from": ("from", "start", "up", "1", "low"), "to": ("to", "end", "down", "2", "high")}
_NOUNS = ("", "limit", "limits", "point", "points")
_COLUMNS = {
    "name": ("location", "location name", "station", "station name", "place"),
    "type": ("location type", "kind"),
    "km": ("kilometrage", "kilometre", "kilometres", "kilometer", "kilometers", "chainage", "km post", "kms"),
    "line": ("line name", "route", "corridor"),
    "lat": ("latitude", "y"),
    "lon": ("longitude", "long", "lng", "x"),
    "loop_m": ("loop", "loop length", "loop length m"),
    "siding_m": ("siding", "siding length", "siding length m"),
    "leaves_towards": ("towards",),
    "assumed": (),
    **{
        f"{sign}_{end}": [
            f"{sign} {noun} {word} {unit}" for noun in _NOUNS for word in ways for unit in ("", "km")
        ]
        for sign in SIGNS
        for end, ways in _ENDS.items()
    },
}
_TYPES = {words(f"{kind.word} {noun}"): kind.word for kind in Kind for noun in ("", "location")} | {
    "loop": "crossing",
    "crossing loop": "crossing",
    "jct": "junction",
    "signaled": "signalled",
    "network control boundary": "boundary",
}
_SURVEY_SLACK_M = 300  # a location's coordinates are seldom exactly at its kilometrage


@dataclass
class Site:
    row: Row
    name: str
    km: float
    place: Place | None
    changes: tuple[Change, ...] = ()

    @property
    def loop_m(self) -> int:
        return int(self.row.number("loop_m", "m", whole=True) or 0)

    @property
    def siding_m(self) -> int:
        return int(self.row.number("siding_m", "m", whole=True) or 0)

    @property
    def leaves_towards(self) -> str:
        return self.row.text("leaves_towards")

    @property
    def assumed(self) -> str:
        return self.row.text("assumed")

    @property
    def type(self) -> str:
        return self.row.choice("type", _TYPES, "")

    def pair(self, sign: str) -> tuple[float, float] | None:
        one, other = (_kilometres(self.row, f"{sign}_{end}") for end in _ENDS)
        if (one is None) != (other is None):
            raise self.row.problem(
                f"{sign}_{'from' if one is None else 'to'}", "is empty, but the other end is given."
            )
        return None if one is None or other is None else (min(one, other), max(one, other))


def read_survey(path: Path) -> dict[str, list[Site]]:
    lines: dict[str, list[Site]] = {}
    problems, line = [], "Main line"
    for row in read_table(path, _COLUMNS, ("name", "type", "km")):
        try:
            row.text("km", required=True)
            site = Site(
                row, unaccented(row.text("name", required=True)), _kilometres(row, "km") or 0, _place(row)
            )
        except UserError as error:
            problems.append(str(error))
            continue
        # An empty cell goes on with the line above, as a merged one does.
        line = (
            next(
                (name for name in lines if fold(name) == fold(row.text("line"))), unaccented(row.text("line"))
            )
            or line
        )
        if lines.get(line) and fold(lines[line][-1].name) == fold(site.name):
            if lines[line][-1].row.cells == row.cells:
                continue
            line = f"From {site.name}"  # the kilometrage restarts here
        lines.setdefault(line, []).append(site)
    known = {fold(site.name): site.place for sites in lines.values() for site in sites if site.place}
    for sites in lines.values():
        for site in sites:
            site.place = site.place or known.get(fold(site.name))
        if _sorted_by_name(sites):
            sites.sort(key=lambda site: site.km)
        problems += _impossible(sites)
    if problems:
        raise UserError("\n".join(problems[:40]))
    return lines


def _sorted_by_name(sites: list[Site]) -> bool:
    """One row out of order is more likely a wrong kilometrage, and is reported as one."""
    names, kms = [fold(site.name) for site in sites], [site.km for site in sites]
    rests = (kms[:at] + kms[at + 1 :] for at in range(len(kms)))
    return names == sorted(names) and not any(sorted(rest) in (rest, rest[::-1]) for rest in rests)


def _impossible(sites: list[Site]) -> list[str]:
    found = []
    rising = sum(1 if other.km > one.km else -1 for one, other in pairwise(sites)) >= 0
    for one, other in pairwise(sites):
        if one.km == other.km or (other.km > one.km) != rising:
            why = (
                f"{other.name} at {other.km:g} is out of order after {one.name} at {one.km:g}. A new line "
                "needs its own name."
            )
            found.append(str(other.row.problem("km", why)))
    for one, other in pairwise(site for site in sites if site.place):
        assert one.place and other.place
        straight_m, rail_m = distance_m(one.place, other.place), abs(other.km - one.km) * 1000
        if straight_m > rail_m * 1.01 + _SURVEY_SLACK_M:
            found.append(
                f"{other.row.where}: {one.name} and {other.name} are {straight_m / 1000:.1f} km apart in a straight "
                f"line, but only {rail_m / 1000:.1f} km by rail. Check their kilometrages and coordinates."
            )
    return found


def _kilometres(row: Row, column: str) -> float | None:
    if chainage := re.fullmatch(r"([0-9]{1,5}) ?\+ ?([0-9]{3})", row.text(column)):
        return int(chainage[1]) + int(chainage[2]) / 1000
    return row.number(column, "km")


def _place(row: Row) -> Place | None:
    lat, lon = _degrees(row, "lat", "ns", 90), _degrees(row, "lon", "ew", 180)
    if (lat is None) != (lon is None):
        raise row.problem("lat" if lat is None else "lon", "is empty, but the other coordinate is given.")
    return None if lat is None or lon is None else (lat, lon)


def _degrees(row: Row, column: str, sides: str, most: int) -> float | None:
    text = row.text(column).casefold().replace(",", ".")
    number = r"([0-9]{1,3}(?:\.[0-9]+)?)"
    marks = "[\u00b0\u00ba'\"\u2032\u2033\u201d ]"
    found = re.fullmatch(
        rf"([-{sides}]?) ?{number}(?:{marks}+{number})?(?:{marks}+{number})?{marks}*([{sides}]?)", text
    )
    value = row.number(column) if found is None else None
    if found:
        value = sum(float(part or 0) / 60**power for power, part in enumerate(found.groups()[1:4]))
        value *= -1 if {"-", sides[1]} & {found[1], found[5]} else 1
    if value is not None and abs(value) > most:
        raise row.problem(
            column, f"{row.text(column)!r} is beyond {most} degrees. Are latitude and longitude swapped?"
        )
    return value
