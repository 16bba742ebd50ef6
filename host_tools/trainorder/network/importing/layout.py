"""Each location's signs and roads: as the table gives them, or else assumed."""

from dataclasses import dataclass, field

from trainorder.network.geodesy import offset_m
from trainorder.network.importing.columns import SIGNS
from trainorder.network.importing.lines import Line, Pair
from trainorder.network.importing.survey import Site
from trainorder.network.model import Point
from trainorder.network.shape import point_at

_OUTSIDE = ("signalled", "non-train-order", "boundary")
_HALF_M = 150  # of a location with no loop
_MOST_STEP_M = 250  # from one sign out to the next
_SHARE = 0.45  # of the way to a neighbour, within which assumed signs stand
_JUNCTION_REACH_M = 1000
_HEADING_M = 300


@dataclass
class Layout:
    """A location, on the line that it belongs to. Keys are the fields of a network file."""

    site: Site
    type: str
    signs: dict[str, Pair] = field(default_factory=dict)
    roads: dict[str, int | None] = field(default_factory=dict)  # each type, and its clear length
    assumed: list[str] = field(default_factory=list)


@dataclass
class Join:
    """A location, on another line that joins there."""

    site: Site
    leaves_towards: str
    sign_m: int
    assumed: list[str]


def lay_out(lines: list[Line], tracks: dict[str, list[Point]]) -> dict[str, list[Layout | Join]]:
    found: dict[str, list[Layout | Join]] = {line.name: [] for line in lines}
    for line in lines:
        for site in line.sites:
            twins = [(each, twin) for each in lines if (twin := each.named(site.name))]
            # A location belongs to a line that runs through it, or else to the first to name it.
            home, host = min(twins, key=lambda pair: len(pair[0].beside(pair[1])) < 2)
            kind = next((twin.type for twin in (host, *(twin for _, twin in twins)) if twin.type), "")
            if not kind:
                raise site.row.problem("type", "is empty.")
            found[line.name].append(
                _location(line, site, kind) if site is host else _join(line, site, home, host, kind, tracks)
            )
    return found


def _location(line: Line, site: Site, kind: str) -> Layout:
    given = {sign: pair for sign in SIGNS if (pair := line.pair(site, sign))}
    stated = [name for word, name in (("type", "type"), ("loop", "roads")) if word in site.assumed.casefold()]
    if kind in _OUTSIDE:
        ends = {"end_signs": given["yard"]} if "yard" in given else {}
        return Layout(site, kind, ends, assumed=[name for name in stated if name == "type"])
    if kind == "crossing" and not site.loop_m and "clearance" not in given:
        raise site.row.problem(
            "loop_m", f"is empty, and {site.name} is a crossing location. Give its loop's clear length."
        )
    if kind == "siding" and not site.siding_m:
        raise site.row.problem(
            "siding_m", f"is empty, and {site.name} is a siding location. Give its clear length."
        )
    signs = _with_assumed(line, site, kind, given)
    roads: dict[str, int | None] = {"loop": site.loop_m} if "clearance" in signs else {}
    roads |= {"siding": site.siding_m} if site.siding_m else {}
    assumed = [name for name in stated if roads or name == "type"]
    assumed += (SIGNS[sign] for sign in SIGNS if sign in signs and sign not in given)
    return Layout(site, kind, {SIGNS[sign]: signs[sign] for sign in SIGNS if sign in signs}, roads, assumed)


def _with_assumed(line: Line, site: Site, kind: str, given: dict[str, Pair]) -> dict[str, Pair]:
    signs, centre_m, room_m = dict(given), line.at_m(site), line.room_m(site)
    if site.loop_m and "clearance" not in signs:
        low_m = (sum(given.get("shunt") or given.get("yard") or (centre_m, centre_m)) - site.loop_m) // 2
        signs["clearance"] = low_m, low_m + site.loop_m
    if kind == "block" and not signs:  # a short yard leaves a section in which a train can wait at its sign
        half_m = max(1, min(_HALF_M + _MOST_STEP_M, room_m // 5))
        signs["yard"] = line.above_zero(centre_m - half_m), line.above_zero(centre_m + half_m)
    if "yard" not in signs:
        half_m = max(min(_HALF_M, room_m // 4), -(-(site.siding_m or 0) // 2))
        low_m, high_m = signs.get("shunt") or signs.get("clearance") or (centre_m - half_m, centre_m + half_m)
        step_m = round(max(10, min(_MOST_STEP_M, (_SHARE * room_m - (high_m - low_m) / 2) / 2)))
        for sign in ("shunt", "yard"):
            if sign == "yard" or (kind != "block" and sign not in signs):
                low_m, high_m = low_m - step_m, high_m + step_m
                stays = all(line.above_zero(at_m) == at_m for pair in signs.values() for at_m in pair)
                signs[sign] = (line.above_zero(low_m), line.above_zero(high_m)) if stays else (low_m, high_m)
    return signs


def _join(line: Line, site: Site, home: Line, host: Site, kind: str, tracks: dict[str, list[Point]]) -> Join:
    if len(line.sites) < 2:
        raise site.row.problem("line", f"{line.name} has only this location.")
    neighbour, centre_m = line.beside(site)[0], line.at_m(site)
    sense = 1 if line.at_m(neighbour) > centre_m else -1
    if given := line.pair(site, "yard"):
        sign_m = given[sense > 0]
    else:
        reach_m = 0 if kind in _OUTSIDE else _JUNCTION_REACH_M
        if yard := home.pair(host, "yard"):
            reach_m = max(abs(at_m - home.at_m(host)) for at_m in yard)
        sign_m = centre_m + sense * min(reach_m, round(_SHARE * abs(line.at_m(neighbour) - centre_m)))
    towards = site.leaves_towards or _towards(line, site, home, host, tracks)
    return Join(site, towards, sign_m, [] if given else ["sign"])


def _towards(line: Line, site: Site, home: Line, host: Site, tracks: dict[str, list[Point]]) -> str:
    """Find the end of a junction that a line leaves. A wrong one would misplace its points, so none is guessed."""

    def heading(on: Line, start: Site, towards: Site) -> tuple[float, float]:
        step_m = _HEADING_M if on.at_m(towards) > on.at_m(start) else -_HEADING_M
        here, there = (point_at(tracks[on.name], on.at_m(start) + each) for each in (0, step_m))
        return offset_m(here[1:], there[1:])

    beside = home.beside(host)
    if tracks:
        east, north = heading(line, site, line.beside(site)[0])
        ways = [(other, heading(home, host, other)) for other in beside]
        same = [other for other, way in ways if east * way[0] + north * way[1] > 0]
        if len(same) == 1 or (not same and len(beside) == 1):
            return same[0].name if same else "end of line"
    elif len(beside) == 1:
        return "end of line"
    either = " or ".join(other.name for other in beside)
    raise site.row.problem(
        "leaves_towards", f"must say which end of {site.name} the {line.name} leaves: towards {either}."
    )
