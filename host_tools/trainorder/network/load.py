"""Reading a network file: its lines, and how they join."""

import tomllib
from itertools import pairwise
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from orderlink import table
from orderlink.wording import kilometrage
from trainorder.data import DEMO_NETWORK
from trainorder.errors import UserError, suggestion
from trainorder.inputs.textfile import read_text
from trainorder.network.entries import Entry, unquoted
from trainorder.network.model import DOWN, UP, Kind, Leg, Location, Network, fold
from trainorder.network.profiles import crowded_sections, read_profile
from trainorder.network.tracks import read_track
from trainorder.network.yards import Sited, read_location

FORMAT = 1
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


def _read_network(top: Entry) -> Network | None:
    version = unquoted(top.values.get("format"))
    if type(version) is not int or version != FORMAT:
        found = "is missing" if version is None else f"is {version!r}"
        top.problem("format", f"{found}, and this release reads format = {FORMAT}.")
        return None
    top.allow("format", "name", "timezone", "fictional", "line")
    name = top.text("name", 56)
    timezone = _read_timezone(top)
    fictional = top.values.get("fictional", False)
    if not isinstance(fictional, bool):
        top.problem("fictional", "must be true or false, without quotes.")
    lines: dict[str, list[Entry]] = {}
    tracks, profiles = {}, {}
    for number, values in enumerate(top.tables("line", required=True), 1):
        line = Entry(values, f"line {number}", top.problems)
        line.allow("name", "location", "track", "speed_kmh", "speeds", "gradients")
        line_name = line.text("name", 24) or f"number {number}"
        if any(fold(line_name) == fold(other) for other in lines):
            line.problem("name", f"there is already a line called {line_name}.")
            continue
        line.where = f"line {line_name}"
        tables = line.tables("location", required=True)
        if len(tables) == 1:
            line.problem("location", "a line needs at least two locations.")
        lines[line_name] = [_entry(line, count, values) for count, values in enumerate(tables, 1)]
        kms = [
            km * 1000
            for values in tables
            if isinstance(km := unquoted(values.get("km")), int | float) and km >= 0
        ]
        if track := read_track(line, kms):
            tracks[line_name] = track
        if profile := read_profile(line, kms):
            profiles[line_name] = profile
    count = sum("joins" not in entry.values for entries in lines.values() for entry in entries)
    if count > table.MAX_LOCATIONS:
        top.problem("line", f"there are {count} locations, and the limit is {table.MAX_LOCATIONS}.")
        return None
    locations = _Layout(lines).locations
    if name is None or timezone is None:
        return None
    network = Network(name, timezone, fictional, list(lines), locations, tracks, profiles)
    for line_name, text in [] if top.problems else crowded_sections(network):
        top.problems.append(f"line {line_name}: {text}")
    return network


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
        own = {line: self._read_own(entries) for line, entries in lines.items()}
        for line, entries in lines.items():
            row = [
                self._read_join(entry, entries) if "joins" in entry.values else sited
                for entry, sited in zip(entries, own[line], strict=True)
            ]
            for first, second in pairwise(row):
                if first and second:
                    self._connect(line, first, second, _rising(entries))
        if not any(entry.problems for entries in lines.values() for entry in entries[:1]):
            self._check_junctions()

    def _read_own(self, entries: list[Entry]) -> list[Sited | None]:
        names = ["", *(fold(str(e.values.get("name", e.values.get("joins")))) for e in entries), ""]
        rising = _rising(entries)
        row: list[Sited | None] = []
        for index, entry in enumerate(entries):
            name = None if "joins" in entry.values else entry.text("name", table.MAX_NAME_CHARS)
            sited = None
            if name and fold(name) in self._sited:
                entry.problem("name", f'is used twice. Where a line meets another, write joins = "{name}".')
            elif name:
                sited = self._sited[fold(name)] = read_location(entry, name.upper(), rising)
                self._beside[fold(name)] = [names[index], names[index + 2]]
                if sited:
                    self.locations[sited.location.name] = sited.location
            row.append(sited)
        return row

    def _read_join(self, entry: Entry, line: list[Entry]) -> Sited | None:
        entry.allow("joins", "km", "sign", "leaves_towards", because="is not a field where a line joins")
        name, centre_m, sign_m = entry.text("joins", 40), entry.km("km"), entry.km("sign")
        towards = entry.text("leaves_towards", 40)
        if entry is not line[0] and entry is not line[-1]:
            entry.problem("joins", "only the first or last location of a line can join another line.")
            return None
        if name and fold(name) not in self._sited:
            entry.problem("joins", f"no line has a location called {name}.{suggestion(name, self.locations)}")
        host = self._sited.get(fold(name or ""))
        if host is None or name is None or centre_m is None or sign_m is None or towards is None:
            return None
        kind, beside = host.location.kind, self._beside[fold(name)]
        if kind.has_yard and kind is not Kind.JUNCTION:
            entry.problem("joins", f"{name} is a {kind.word} location. Make it a junction.")
        elif fold(towards) not in beside and not ("" in beside and fold(towards) == "end of line"):
            either = " or ".join(other.upper() or '"end of line"' for other in beside)
            entry.problem("leaves_towards", f"must say which end of {name} the line leaves: {either}.")
        elif sign_m != centre_m and (sign_m > centre_m) != (_rising(line) == (entry is line[0])):
            entry.problem("sign", "must lie between this km and the neighbouring location's.")
        else:
            end = beside.index(fold(towards) if fold(towards) in beside else "")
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
                f"{kilometrage(second.centre_m)} is out of order after {one.name} at "
                f"{kilometrage(first.centre_m)}: kilometrage {'rises' if rising else 'falls'} on this line.",
            )
        elif (second.signs_m[UP] - first.signs_m[DOWN]) * sense <= 0:
            second.entry.problem(
                second.sign_field,
                f"the sign at {kilometrage(second.signs_m[UP])} leaves no section after that of "
                f"{one.name} at {kilometrage(first.signs_m[DOWN])}.",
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
    kms = [km for entry in entries if isinstance(km := unquoted(entry.values.get("km")), int | float)]
    return sum(1 if b > a else -1 for a, b in pairwise(kms)) >= 0
