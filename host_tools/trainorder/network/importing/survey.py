"""A locations table: its rows as lines of places, checked for what cannot be."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from orderlink.table import MAX_LOCATIONS
from trainorder.errors import UserError
from trainorder.inputs import amounts, units
from trainorder.inputs.remarks import remark, remark_each
from trainorder.inputs.rows import Row
from trainorder.inputs.spelling import words
from trainorder.inputs.tables import read_table
from trainorder.inputs.textfile import unaccented
from trainorder.network.geodesy import Place, distance_m
from trainorder.network.importing import columns
from trainorder.network.model import Kind, fold
from trainorder.network.posts import Change, Figure, Posts, uneven_km

_SURVEY_SLACK_M = 300  # a location's coordinates are seldom exactly at its kilometrage
_SHORT_SECTION_M, _USUAL_SECTION_M, _LONGEST_SECTION_M = 100, 200_000, 1_000_000
_MOST_PROBLEMS = 40
_OUTSIDE = [kind.word for kind in Kind if not kind.has_yard]


@dataclass
class Site:
    """A location on one line. `changes`, `kmh` and `gradient` are those of the section from it to the next."""

    row: Row
    name: str
    km: float
    place: Place | None
    type: str = ""
    loop_m: int | None = None
    siding_m: int | None = None
    leaves_towards: str = ""
    short_name: str = ""
    assumed: str = ""  # what a drafted table made up
    signs: dict[str, tuple[Figure, Figure]] = field(default_factory=dict)
    changes: list[Change] = field(default_factory=list)  # a restart at the location comes first
    kmh: int | None = None
    gradient: float | None = None  # metres of rise per 1,000
    which: int | None = None  # the letter of its kilometrage, if it is given one


def posts_of(sites: list[Site]) -> Posts:
    return Posts([(_metres(site.km), site.changes) for site in sites])


def read_survey(path: Path) -> dict[str, list[Site]]:
    rows = read_table(path, columns.FORM)
    count = len({fold(row.cells["name"]) for row in rows if "km" not in words(row.cells["type"]).split()})
    if count > MAX_LOCATIONS:
        raise UserError(f"{path}: has {count:,} locations, and the limit is {MAX_LOCATIONS:,}.")
    lines, problems = _lines(rows)
    known = {fold(site.name): site.place for sites in lines.values() for site in sites if site.place}
    for sites in lines.values() if not problems else ():
        for site in sites:
            site.place = site.place or known.get(fold(site.name))
        if _sorted_by_name(sites):
            sites.sort(key=lambda site: site.km)
        problems += _impossible(sites)
    if problems:
        raise UserError("\n".join(problems[:_MOST_PROBLEMS]))
    _question_columns(path, rows)
    remark_each([text for sites in lines.values() for site in sites for text in _unused(site)])
    for sites in lines.values():
        _settle_sections(sites)
    return lines


def _metres(km: float) -> int:
    return round(1000 * km)


def _lines(rows: list[Row]) -> tuple[dict[str, list[Site]], list[str]]:
    lines: dict[str, list[Site]] = {}
    spelt: dict[str, str] = {}
    between: list[tuple[Row, list[Site], int]] = []  # each change of kilometrage, and the location above it
    problems, line = [], "Main line"
    for row in rows:
        try:
            # An empty cell goes on with the line above, as a merged one does.
            if name := unaccented(row.text("line")):
                if words(name) in ("yes", "no", "true", "false"):
                    raise row.problem(
                        "line",
                        f"{name!r} is not a line's name. To ignore a column, put # before its heading.",
                    )
                line = spelt.setdefault(fold(name), name)
            spelt.setdefault(fold(line), line)
            sites = lines.get(line, [])
            if columns.type_of(row) in (*columns.UNEVEN, columns.CHANGE):
                between.append((row, sites, len(sites) - 1))
                continue
            site = _site(row)
            if sites and fold(sites[-1].name) == fold(site.name):
                if sites[-1].row.cells == row.cells:
                    continue
                if (sites[-1].type or site.type) not in (*_OUTSIDE, Kind.JUNCTION.word):
                    _restart(sites[-1], site)
                    continue
                spelt[fold(line)] = line = f"From {site.name}"  # a line can start here, so one does
            lines.setdefault(line, []).append(site)
        except UserError as error:
            problems.append(str(error))
    for sites in lines.values():
        _drop_idle_restarts(sites)
    for row, sites, above in between if not problems else ():
        try:
            _add_change(row, sites, above)
        except UserError as error:
            problems.append(str(error))
    return lines, problems


def _site(row: Row) -> Site:
    name, restart = unaccented(row.text("name", required=True)), columns.figure(row, "restart_km")
    km_m, which = _figure(row, "km")
    return Site(
        row,
        name,
        km_m / 1000,
        columns.place(row),
        columns.type_of(row),
        columns.road_m(row, "loop_m"),
        columns.road_m(row, "siding_m"),
        row.text("leaves_towards"),
        unaccented(row.text("short_name")),
        row.text("assumed"),
        columns.signs(row),
        [Change(km_m, restart.metres)] if restart else [],
        columns.kmh(row),
        columns.gradient(row),
        which,
    )


def _figure(row: Row, column: str) -> Figure:
    row.text(column, required=True)
    found = columns.figure(row, column)
    assert found
    return found


def _restart(first: Site, again: Site) -> None:
    """Take a location's second row, which has the figure that the kilometrage goes on from."""
    if first.changes or first.km == again.km:
        raise again.row.problem("name", f"{again.name} is in the row above too, with other values. Keep one.")
    first.changes.append(Change(_metres(first.km), _metres(again.km)))
    for name in ("type", "loop_m", "siding_m", "short_name", "signs"):
        one, other = getattr(first, name), getattr(again, name)
        if one and other and one != other:
            raise UserError(f"{again.row.where}: {again.name} has another {name} in the row above. Keep one.")
        setattr(first, name, one or other)
    first.place = first.place or again.place
    first.kmh = again.kmh or first.kmh
    first.gradient = first.gradient if again.gradient is None else again.gradient


def _drop_idle_restarts(sites: list[Site]) -> None:
    """A restart at the same figure matters only where the kilometrage turns about."""
    for at, site in enumerate(sites):
        km_m = _metres(site.km)
        if site.changes == [Change(km_m, km_m)]:
            turns = 0 < at < len(sites) - 1 and (_leaving_m(sites[at - 1]) < km_m) == (
                sites[at + 1].km < site.km
            )
            site.changes = site.changes if turns else []


def _leaving_m(site: Site) -> int:
    return site.changes[-1].ahead_m if site.changes else _metres(site.km)


def _add_change(row: Row, sites: list[Site], above: int) -> None:
    kind, post_m = columns.type_of(row), _figure(row, "km").metres
    if not 0 <= above < len(sites) - 1:
        raise row.problem("type", f"a {kind} goes between the rows of two locations of its line.")
    used = (
        "name",
        "type",
        "km",
        "line",
        "chains",
        "yards",
        "restart_km" if kind == columns.CHANGE else "km_length_m",
    )
    if others := [column for column in row.cells if column not in used and row.text(column)]:
        remark(row.about(others[0], f"was ignored, since a {kind} is not a location."))
    if kind == columns.CHANGE:
        sites[above].changes.append(Change(post_m, _figure(row, "restart_km").metres))
        return
    row.text("km_length_m", required=True)
    length_m = _figure(row, "km_length_m").metres
    if length_m <= 0 or (length_m < 1000) != (kind == "short km") or length_m == 1000:
        raise row.problem("km_length_m", f"{length_m} m is not the length of a {kind}.")
    rising = _metres(sites[above + 1].km) > _leaving_m(sites[above])

    def is_near(site: Site) -> bool:
        return post_m <= _metres(site.km) <= post_m + max(length_m, 1000)

    # The change is at the kilometre's upper end, whichever side of a location within it the row was put.
    while (
        above < len(sites) - 2 and is_near(sites[above + 1]) and _precedes(sites[above + 1], post_m, rising)
    ):
        above += 1
    while above and is_near(sites[above]) and not _precedes(sites[above], post_m, rising):
        above -= 1
    sites[above].changes.append(uneven_km(post_m, length_m, rising))


def _precedes(site: Site, post_m: int, rising: bool) -> bool:
    """Whether a location within an uneven kilometre comes before its upper post, in line order."""
    km_m = _metres(site.km)
    if km_m < post_m + 1000:
        return rising
    if site.which is not None:
        return site.which == 0
    if km_m == post_m + 1000:  # the post itself
        return not rising
    raise site.row.problem(
        "km",
        f"{Figure(km_m)} names two places, because of the long km. Write {Figure(km_m, 0)} for the first in the "
        f"table's order, or {Figure(km_m, 1)} for the second.",
    )


def _sorted_by_name(sites: list[Site]) -> bool:
    """One row out of order is more likely a wrong kilometrage, and is reported as one."""
    if any(site.changes for site in sites):
        return False
    names, kms = [fold(site.name) for site in sites], [site.km for site in sites]
    rests = (kms[:at] + kms[at + 1 :] for at in range(len(kms)))
    return names == sorted(names) and not any(sorted(rest) in (rest, rest[::-1]) for rest in rests)


def _impossible(sites: list[Site]) -> list[str]:
    found, doubts = [], []
    posts = posts_of(sites)
    along = list(zip(sites, posts.centres_m, strict=True))
    for site, at_m in along:
        if site.which is not None and posts.named(given := Figure(_metres(site.km), site.which)) != [at_m]:
            name = posts.name(given.metres, at_m)
            found.append(site.row.about("km", f"is {given}, but by its place in the table it is {name}."))
    for (one, one_m), (other, other_m) in pairwise(along):
        apart = f"{other.name} is {(other_m - one_m) / 1000:,.0f} km from {one.name}"
        advice = "If the column is not in km, put its unit in the heading."
        if other_m <= one_m:
            why = (
                f"{other.name} at {other.km:g} is out of order after {one.name} at {one.km:g}. A new line "
                "needs its own name, and a restart needs restart_km."
            )
            found.append(other.row.about("km", why))
        elif other_m - one_m > _LONGEST_SECTION_M:
            found.append(other.row.about("km", f"{apart}, which is too far to be right. {advice}"))
        elif other_m - one_m > _USUAL_SECTION_M:
            doubts.append(other.row.about("km", f"{apart}, which is unusually far. {advice}"))
        elif other_m - one_m < _SHORT_SECTION_M:
            near = f"{other.name} is only {other_m - one_m} m from {one.name}. Check the column's unit."
            doubts.append(other.row.about("km", near))
    for (one, one_m), (other, other_m) in pairwise(pair for pair in along if pair[0].place):
        assert one.place and other.place
        straight_m, rail_m = distance_m(one.place, other.place), abs(other_m - one_m)
        if straight_m > rail_m * 1.01 + _SURVEY_SLACK_M:
            found.append(
                f"{other.row.where}: {one.name} and {other.name} are {straight_m / 1000:.1f} km apart in a straight "
                f"line, but only {rail_m / 1000:.1f} km by rail. Check their kilometrages and coordinates, "
                "or add the row of a long km."
            )
    remark_each(doubts)
    return found


def _question_columns(path: Path, rows: list[Row]) -> None:
    """Speak of what only a whole column shows."""
    head = rows[0].head("km")
    fractions = [found[1] for row in rows if (found := re.fullmatch(r"\d+[.,](\d+)", row.text("km")))]
    if head.unit == units.MILE and fractions and all(len(each) == 2 and int(each) < 80 for each in fractions):
        remark(f"{path}: {head.text!r} is read as decimal miles. If it is not, head it 'Miles and chains'.")
    slopes = [row for row in rows if row.gradient("gradient")]
    if slopes and not any(amounts.has_direction(row.text("gradient")) for row in slopes):
        advice = "Put - before each that falls towards the next row, and + before each that rises."
        if "ruling" in words(slopes[0].head("gradient").text):
            raise slopes[0].problem("gradient", f"a ruling gradient does not say which way it goes. {advice}")
        remark(f"{path}: no gradient has a sign, so each is read as rising towards the next row. {advice}")


def _unused(site: Site) -> list[str]:
    roads = [column for column in ("loop_m", "siding_m") if getattr(site, column)]
    signs = [f"{sign}_from" for sign in site.signs if sign != "yard"]
    why = f"was ignored, since a {site.type} location is outside Train Order territory."
    found = [site.row.about(column, why) for column in roads + signs if site.type in _OUTSIDE]
    if site.row.text("km_length_m"):
        found.append(
            site.row.about("km_length_m", "was ignored, since it is for a row of type short km or long km.")
        )
    return found


def _settle_sections(sites: list[Site]) -> None:
    """A row's speed and gradient hold as far as the next row, unless they are plainly those from the row above."""
    for name, column in (("kmh", "speed_kmh"), ("gradient", "gradient")):
        values = [getattr(site, name) for site in sites]
        if len(values) < 2 or values[-1] is None:
            continue
        if values[0] is None and None not in values[1:]:
            remark(sites[0].row.about(column, "is empty, so each row's is read as that from the row above."))
            values = values[1:]
        elif values[-1] != values[-2]:
            remark(
                sites[-1].row.about(
                    column, "was ignored: it holds as far as the next row, and this is the last."
                )
            )
        for site, value in zip(sites, [*values[: len(sites) - 1], None], strict=True):
            setattr(site, name, value)
