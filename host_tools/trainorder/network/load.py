"""Reading a network file: its lines, and how they join."""

import tomllib
from bisect import bisect_right
from itertools import pairwise
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from orderlink import fields, table
from trainorder.data import DEMO_NETWORK
from trainorder.errors import UserError, suggestion
from trainorder.inputs.textfile import read_text
from trainorder.network import naming, numbering
from trainorder.network.entries import Entry, as_figure, unquoted
from trainorder.network.model import DOWN, UP, Kind, Leg, Location, Network, fold
from trainorder.network.posts import Posts
from trainorder.network.profiles import crowded_sections, read_profile
from trainorder.network.tracks import read_track
from trainorder.network.yards import Sited, read_location

FORMATS = (1, 2)
_FIRST_ORIGIN_M = 200_000_000
_BETWEEN_LINES_M = 200_000
_MAX_PROBLEMS = 40


def network_path(name: str, beside: Path = Path()) -> Path:
    """Return the file that a person means. `demo` is the shipped line, unless it is their own file."""
    path = beside / name
    return DEMO_NETWORK if name.casefold() == "demo" and not path.is_file() else path


def load_network(path: Path) -> Network:
    """Return the network, or raise `UserError` with every problem found."""
    return read_network(read_text(path), path)


def read_network(text: str, path: Path) -> Network:
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{path}: is not valid TOML: {error}.") from None
    except (RecursionError, ValueError):
        raise UserError(f"{path}: has a value that is too long or nested too deeply.") from None
    problems: list[str] = []
    network = _read_network(Entry(document, "", problems))
    if network is None or problems:
        lines = [f"{path}: {problem}" for problem in problems[:_MAX_PROBLEMS]]
        if len(problems) > _MAX_PROBLEMS:
            lines.append(f"{path}: and {len(problems) - _MAX_PROBLEMS} more problems.")
        raise UserError("\n".join(lines))
    return network


def format_needed(document: dict[str, Any]) -> int:
    """Return the lowest format that can hold a network file."""
    return 2 if _beyond_format_1(Entry(document, "", [])) else 1


def _beyond_format_1(top: Entry) -> str:
    """Return what a file has that format 1 cannot hold, if anything."""
    lines = top.tables("line", required=False)
    if not all(map(numbering.is_plain, lines)):
        return "a change of kilometrage, or one below zero"
    named = [(top.values, naming.MAX_NETWORK_CHARS), *((line, naming.MAX_LINE_CHARS) for line in lines)]
    for line in lines:
        named += [
            (each, table.MAX_NAME_CHARS) for each in Entry(line, "", []).tables("location", required=False)
        ]
    return "a long name or a short_name" * any(naming.is_shortened(*each) for each in named)


def _read_network(top: Entry) -> Network | None:
    version = unquoted(top.values.get("format"))
    if type(version) is not int or version not in FORMATS:
        found = "is missing" if version is None else f"is {version!r}"
        top.problem("format", f"{found}, and this release reads format = 1 or 2.")
        return None
    if version == 1 and (new := _beyond_format_1(Entry(top.values, "", []))):
        top.problem("format", f"is 1, but the file has {new}. Write format = 2.")
    top.allow("format", "name", "short_name", "timezone", "fictional", "line")
    (title,) = naming.read_names([top], naming.MAX_NETWORK_CHARS)
    timezone = _read_timezone(top)
    fictional = top.values.get("fictional", False)
    if not isinstance(fictional, bool):
        top.problem("fictional", "must be true or false, without quotes.")
    heads, lines, full_line_names = _read_lines(top)
    count = sum("joins" not in entry.values for entries in lines.values() for entry in entries)
    if count > table.MAX_LOCATIONS:
        top.problem("line", f"there are {count} locations, and the limit is {table.MAX_LOCATIONS}.")
        return None
    posts = _read_posts(heads, lines)
    if posts is None:
        return None
    layout = _Layout(lines)
    tracks, profiles = {}, {}
    for name, line in heads.items():
        if line.posts:
            line.posts.ends_m = layout.extent_m(lines[name]) or line.posts.ends_m
        centres_m = _centres_m(lines[name])
        if track := read_track(line, centres_m):
            tracks[name] = track
        if profile := read_profile(line, centres_m):
            profiles[name] = profile
    if title is None or timezone is None:
        return None
    names = layout.full_names, full_line_names, title.full
    network = Network(
        title.short, timezone, fictional, list(lines), layout.locations, tracks, profiles, posts, *names
    )
    for line_name, text in [] if top.problems else crowded_sections(network):
        top.problems.append(f"line {line_name}: {text}")
    return network


def _read_lines(top: Entry) -> tuple[dict[str, Entry], dict[str, list[Entry]], dict[str, str]]:
    """Return each line's own table, its locations' tables, and its full name if that differs."""
    listed = top.tables("line", required=True)
    every = [Entry(values, f"line {number}", top.problems) for number, values in enumerate(listed, 1)]
    heads, lines, full_names, seen = {}, {}, {}, set[str]()
    for line, name in zip(every, naming.read_names(every, naming.MAX_LINE_CHARS), strict=True):
        line.allow("name", "short_name", "location", "track", "speed_kmh", "speeds", "gradients")
        short, full = name or (line.where.replace("line", "number"),) * 2
        if used := [each for each in (short, full) if fold(each) in seen]:
            line.problem("name", f"there is already a line called {used[0]}.")
            continue
        seen |= {fold(short), fold(full)}
        line.where = f"line {full}"
        tables = line.tables("location", required=True)
        if len(tables) == 1:
            line.problem("location", "a line needs at least two locations.")
        heads[short] = line
        lines[short] = [_entry(line, count, values) for count, values in enumerate(tables, 1)]
        if fold(short) != fold(full):
            full_names[short] = full
    return heads, lines, full_names


def _read_posts(heads: dict[str, Entry], lines: dict[str, list[Entry]]) -> dict[str, Posts] | None:
    """Give each line that is not plain true distances of its own, far above any figure. None if one has a problem."""
    found, origin_m, is_whole = {}, _FIRST_ORIGIN_M, True
    for name, line in heads.items():
        if numbering.is_plain(line.values):
            continue
        if posts := numbering.read_posts(line, lines[name], origin_m):
            found[name], origin_m = posts, max(posts.centres_m) + _BETWEEN_LINES_M
        if origin_m > fields.MAX_INT:
            line.problem(
                "location", "the lines are longer than a track table can hold. Check their kilometrages."
            )
            return None
        is_whole = is_whole and posts is not None
    return found if is_whole else None


def _centres_m(entries: list[Entry]) -> list[float]:
    figures = ((entry, as_figure(entry.values.get("km"))) for entry in entries)
    return [entry.centre_m or figure.metres for entry, figure in figures if figure]


def _entry(line: Entry, number: int, values: dict[str, Any]) -> Entry:
    name = values.get("name", values.get("joins"))
    label = name[:40] if isinstance(name, str) and name.isprintable() else f"number {number}"
    return Entry(values, f"{line.where}, location {label}", line.problems)


def _read_timezone(top: Entry) -> ZoneInfo | None:
    if "timezone" not in top.values:
        top.problem("timezone", 'is missing. For example: timezone = "Australia/Sydney"')
        return None
    key = str(top.values["timezone"]).strip()
    try:
        return ZoneInfo(key)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        known = {zone.casefold(): zone for zone in available_timezones()}
        if key.casefold() in known:
            return ZoneInfo(known[key.casefold()])
        top.problem("timezone", f"{key!r} is not a time zone.{suggestion(key, known.values())}")
        return None


class _Layout:
    """Locations first, so that a branch may be written before the line that it joins."""

    def __init__(self, lines: dict[str, list[Entry]]) -> None:
        self.locations: dict[str, Location] = {}
        self._sited: dict[str, Sited | None] = {}
        self._beside: dict[str, list[str]] = {}  # each location's up and down neighbours, folded
        self._signs_m: dict[Entry, tuple[int, int]] = {}
        named = [entry for entries in lines.values() for entry in entries if "joins" not in entry.values]
        self._names = dict(zip(named, naming.read_names(named, table.MAX_NAME_CHARS), strict=True))
        shortened = [name for name in self._names.values() if name and fold(name.short) != fold(name.full)]
        self.full_names = {name.short.upper(): name.full for name in shortened}
        self._short = {fold(name.full): fold(name.short) for name in shortened}
        own = {line: self._read_own(entries) for line, entries in lines.items()}
        for line, entries in lines.items():
            rising = _rising(entries)
            row = [
                self._read_join(entry, entries) if "joins" in entry.values else sited
                for entry, sited in zip(entries, own[line], strict=True)
            ]
            self._signs_m |= {sited.entry: sited.signs_m for sited in row if sited}
            for first, second in pairwise(row):
                if first and second:
                    self._connect(line, first, second, rising)
        if not any(entry.problems for entries in lines.values() for entry in entries[:1]):
            self._check_junctions()

    def extent_m(self, entries: list[Entry]) -> tuple[int, int] | None:
        """Return a line's outermost signs."""
        if entries[0] not in self._signs_m or entries[-1] not in self._signs_m:
            return None
        signs_m = [sign_m for entry in entries for sign_m in self._signs_m.get(entry, ())]
        return min(*signs_m, *map(round, _centres_m(entries))), max(
            *signs_m, *map(round, _centres_m(entries))
        )

    def _key(self, name: object) -> str:
        """Return the same for a location's full name as for its short one."""
        return self._short.get(fold(str(name)), fold(str(name)))

    def _read_own(self, entries: list[Entry]) -> list[Sited | None]:
        names = ["", *(self._key(e.values.get("name", e.values.get("joins"))) for e in entries), ""]
        rising = _rising(entries)
        row: list[Sited | None] = []
        for index, entry in enumerate(entries):
            name, full = self._names.get(entry) or ("", "")
            sited = None
            if name and fold(name) in self._sited and "short_name" in entry.values:
                entry.problem("short_name", f"there is already a location called {name}.")
            elif name and (
                fold(name) in self._sited or self._key(full) != fold(name) or self._key(name) != fold(name)
            ):
                entry.problem("name", f'is used twice. Where a line meets another, write joins = "{full}".')
            elif name:
                sited = self._sited[fold(name)] = read_location(
                    entry, name.upper(), rising, _between(entries, index)
                )
                self._beside[fold(name)] = [names[index], names[index + 2]]
                if sited:
                    self.locations[sited.location.name] = sited.location
            row.append(sited)
        return row

    def _read_join(self, entry: Entry, line: list[Entry]) -> Sited | None:
        entry.allow(
            "joins", "km", "sign", "leaves_towards", "km_changes", because="is not a field where a line joins"
        )
        name, centre_m = entry.full_name("joins"), entry.centre()
        low_m, high_m = _between(line, line.index(entry))
        sign_m = entry.km("sign", (centre_m or 0, high_m) if entry is line[0] else (low_m, centre_m or 0))
        towards = entry.full_name("leaves_towards")
        if entry is not line[0] and entry is not line[-1]:
            entry.problem("joins", "only the first or last location of a line can join another line.")
            return None
        if name and self._key(name) not in self._sited:
            entry.problem("joins", f"no line has a location called {name}.{suggestion(name, self.locations)}")
        host = self._sited.get(self._key(name))
        if host is None or name is None or centre_m is None or sign_m is None or towards is None:
            return None
        kind, beside = host.location.kind, self._beside[self._key(name)]
        if kind.has_yard and kind is not Kind.JUNCTION:
            entry.problem("joins", f"{name} is a {kind.word} location. Make it a junction.")
        elif self._key(towards) not in beside and not ("" in beside and self._key(towards) == "end of line"):
            either = " or ".join(other.upper() or '"end of line"' for other in beside)
            entry.problem("leaves_towards", f"must say which end of {name} the line leaves: {either}.")
        elif sign_m != centre_m and (sign_m > centre_m) != (_rising(line) == (entry is line[0])):
            entry.problem("sign", "must lie between this km and the neighbouring location's.")
        else:
            end = beside.index(self._key(towards) if self._key(towards) in beside else "")
            inside_m = abs(host.signs_m[end] - host.centre_m) - host.approaches_m[end]
            approach_m = max(0, abs(sign_m - centre_m) - inside_m)
            both = ((sign_m, sign_m), (approach_m, approach_m), (end, end))
            return Sited(entry, host.location, centre_m, *both, sign_field="sign")
        return None

    def _connect(self, line: str, first: Sited, second: Sited, rising: bool) -> None:
        sense = 1 if rising else -1
        one, other = first.location, second.location
        if one is other or other.name in one.legs:
            second.entry.problem("joins", f"is already joined to {one.name}. Put a location between.")
        elif (second.centre_m - first.centre_m) * sense <= 0:
            second.entry.problem(
                "km",
                f"{as_figure(second.entry.values['km'])} is out of order after {one.name} at "
                f"{first.entry.posted(first.centre_m)}: {_direction(first, rising)}",
            )
        elif (second.signs_m[UP] - first.signs_m[DOWN]) * sense <= 0:
            second.entry.problem(
                second.sign_field,
                f"the sign at {second.entry.posted(second.signs_m[UP])} leaves no section after that of "
                f"{one.name} at {first.entry.posted(first.signs_m[DOWN])}.",
            )
        else:
            for here, there, side in ((first, other, DOWN), (second, one, UP)):
                here.location.legs[there.name] = Leg(
                    there.name,
                    line,
                    here.ends[side],
                    here.centre_m,
                    here.signs_m[side],
                    here.approaches_m[side],
                )

    def _check_junctions(self) -> None:
        for sited in filter(None, self._sited.values()):
            lines = {leg.line for leg in sited.location.legs.values()}
            if sited.location.kind is Kind.JUNCTION and len(lines) < 2:
                sited.entry.problem("type", "is junction, but no other line joins here.")


def _rising(entries: list[Entry]) -> bool:
    """Go by most of a line's steps, so that one mistyped kilometrage is the one that is blamed."""
    steps = sum(1 if b > a else -1 for a, b in pairwise(_centres_m(entries)))
    return steps >= 0 or any(entry.posts for entry in entries)


def _between(entries: list[Entry], index: int) -> tuple[int, int]:
    """Return the true distances of an entry's two neighbours, on a line that is not plain."""
    before = entries[index - 1].centre_m if index else None
    after = entries[index + 1].centre_m if index + 1 < len(entries) else None
    return before or 0, after or fields.MAX_INT


def _direction(sited: Sited, rising: bool) -> str:
    if posts := sited.entry.posts:
        rising = posts.runs[bisect_right(posts.changes_m, sited.centre_m)].sense > 0
    return (
        f"kilometrage {'rises' if rising else 'falls'} on this line. "
        "Where it starts again, give that location a restart_km."
    )
