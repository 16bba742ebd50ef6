"""`plan.toml`."""

import re
import tomllib
from datetime import date, datetime
from pathlib import Path
from typing import Any

from trainorder.errors import UserError
from trainorder.inputs.rows import Row
from trainorder.inputs.textfile import read_text
from trainorder.inputs.when import DAY_MIN, Calendar, DateOrder, clock_minutes, weekdays
from trainorder.network.entries import Entry, unquoted
from trainorder.network.load import load_network, network_path
from trainorder.network.model import Network
from trainorder.planning.model import CutOff, Settings

SETTINGS_FILE = "plan.toml"
FORMAT = 1
_FIELDS = (
    "format",
    "network",
    "first_day",
    "master_weeks",
    "agreement",
    "ceiling_percent",
    "city",
    "unloaders",
    "coal_supply",
    "dates",
    "manifests",
    "cut_off",
    "atp_hours",
    "metropolitan",
)


def read_settings(folder: Path) -> tuple[Network, Settings]:
    path = folder / SETTINGS_FILE
    if not path.exists():
        path = next((each for each in folder.glob("*") if each.name.casefold() == SETTINGS_FILE), path)
    if not path.exists():
        raise UserError(
            f"{folder}: is not a folder with a {SETTINGS_FILE}. To start one, run: trainorder plan --example FOLDER"
        )
    try:
        values = tomllib.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise UserError(f"{path}: is not valid TOML: {error}.") from None
    if unquoted(values.get("format")) != FORMAT:
        raise UserError(f"{path}: field format: this release reads format = {FORMAT}.")
    if not isinstance(values.get("network"), str) or "\0" in values["network"]:
        raise UserError(f'{path}: field network: must name a network file, or be "demo".')
    network = load_network(network_path(values["network"], folder))
    top = Entry(values, "", [])
    top.allow(*_FIELDS)
    order = top.choice("dates", ["day-first", "month-first"]) if "dates" in values else None
    dates: DateOrder | None = "day first" if order == "day-first" else "month first" if order else None
    usual = Settings(_first_day(path, values.get("first_day", ""), network, dates))
    settings = Settings(
        usual.first_day,
        _whole(top, "master_weeks", 1, 13, usual.master_weeks),
        "agreement" in values and top.choice("agreement", ["last", "second"]) == "second",
        _whole(top, "ceiling_percent", 1, 100, usual.ceiling_percent),
        next(iter(_places(top, "city", network)), ""),
        _places(top, "unloaders", network),
        _names(top, "coal_supply"),
        dates,
        "manifests" in values and top.choice("manifests", ["required", "assumed"]) == "assumed",
        cut_off=_cut_off(top) if "cut_off" in values else usual.cut_off,
        atp_hours=_hours(top, "atp_hours"),
        metropolitan=_places(top, "metropolitan", network),
    )
    if top.problems:
        raise UserError("\n".join(f"{path}: {problem}" for problem in top.problems))
    return network, settings


def _first_day(path: Path, value: Any, network: Network, order: DateOrder | None) -> date:
    row = Row(str(path), {"first_day": str(value.date() if isinstance(value, datetime) else value)})
    try:
        day = Calendar(network.timezone, order, []).day(row, "first_day")
    except UserError as error:
        raise UserError(str(error).replace(", column ", ": field ", 1)) from None
    if day is None:
        raise UserError(f"{path}: field first_day: is missing. For example: first_day = 2026-03-16")
    return day


def _whole(top: Entry, field: str, low: int, high: int, usual: int) -> int:
    value = unquoted(top.values.get(field, usual))
    if type(value) in (int, float) and low <= value <= high and value == int(value):
        return int(value)
    top.problem(field, f"{value!r} is not a whole number from {low} to {high}.")
    return usual


def _cut_off(top: Entry) -> CutOff | None:
    text = " ".join(str(top.values["cut_off"]).split())
    day, _, time = text.partition(" ")
    days, minutes = weekdays(day.rstrip(",")), clock_minutes(time)
    if days and len(days) == 1 and minutes is not None and minutes <= DAY_MIN:
        return CutOff(min(days), minutes)
    if text.casefold() != "none":
        top.problem("cut_off", f'{text!r} is not like "Wednesday 12:00", or "none".')
    return None


def _hours(top: Entry, field: str) -> tuple[tuple[int, int], ...]:
    found = []
    for text in _names(top, field):
        ends = [clock_minutes(part) for part in re.split(r" ?(?:[-\u2013]|to) ?", text)]
        match ends:
            case [int(starts), int(until)] if starts != until and starts < DAY_MIN and until <= DAY_MIN:
                found.append((starts, until))
            case _:
                top.problem(field, f'{text!r} is not like "06:00-09:00".')
    return tuple(found)


def _names(top: Entry, field: str) -> tuple[str, ...]:
    value = top.values.get(field, [])
    names = (" ".join(str(each).split()) for each in (value if isinstance(value, list) else [value]))
    return tuple(filter(None, names))


def _places(top: Entry, field: str, network: Network) -> tuple[str, ...]:
    try:
        return tuple(network.find(name).name for name in _names(top, field))
    except UserError as error:
        top.problem(field, str(error))
        return ()
