"""Checks a plan from the tables that went in and came out, and the demo network's file. It imports no product code."""

import csv
import tomllib
from collections import Counter, defaultdict
from datetime import date, datetime, time, timedelta
from itertools import combinations, pairwise
from pathlib import Path
from zoneinfo import ZoneInfo

NETWORK = tomllib.loads((Path(__file__).parents[1] / "frozen/v1/network.toml").read_text())
ZONE = ZoneInfo(NETWORK["timezone"])
SECTIONS = {  # each one's line, and its ends in km
    frozenset((one.get("name", one.get("joins")).upper(), other["name"].upper())): (
        line["name"],
        one["km"],
        other["km"],
    )
    for line in NETWORK["line"]
    for one, other in pairwise(line["location"])
}
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def table(text):
    return list(csv.DictReader(text.splitlines()))


def minute(text):
    found = datetime.fromisoformat(text)
    if found.tzinfo is None:
        found = found.replace(tzinfo=ZONE)
        assert found.utcoffset() == found.replace(fold=1).utcoffset(), f"{text} is not one moment"
    return found.timestamp() / 60


def at(day, clock="00:00"):
    return datetime.combine(day, time.fromisoformat(clock), ZONE).timestamp() / 60


def between(one, other, before=None):
    """Return the sections from one place to another. The network has no circuit."""
    for ends in SECTIONS if one != other else ():
        if one in ends and before not in ends:
            (beyond,) = ends - {one}
            if (rest := between(beyond, other, one)) is not None:
                return [ends, *rest]
    return [] if one == other else None


def trips(files):
    """Return each train's calls, by its number and the time at which it leaves."""
    found = []
    for name in sorted(each for each in files if each.startswith("daily")):
        for row in table(files[name]):
            if row["type"] != "possession":
                found += [] if row["arrives"] else [[]]
                found[-1].append(row)
    return {(calls[0]["train"], calls[0]["departs"]): calls for calls in found}


def wanted(tables, first):
    """Yield each train that is asked for in the week, its day, and the row that describes it."""
    for row in tables["entitlements"]:
        for day in (first + timedelta(step) for step in range(7)):
            if DAYS[day.weekday()] in row["days"]:
                yield day, row
    yield from ((date.fromisoformat(row["date"]), row) for row in tables["requests"])


def uses(calls, kmh):
    """Yield what a train surely has, and when. An order takes all its sections at once."""
    for one, other in pairwise(calls):
        leaves, arrives, km = minute(one["departs"]), minute(other["arrives"]), 0
        sections = between(one["location"], other["location"])
        assert leaves < arrives
        for section in sections:
            km += abs(SECTIONS[section][1] - SECTIONS[section][2])
            yield section, leaves, arrives if section == sections[-1] else leaves + 60 * (km - 3) / kmh
        assert arrives - leaves >= 60 * (km - 3) / kmh, f"too fast from {one} to {other}"
        if other["departs"]:
            assert arrives <= minute(other["departs"])
            at_sign = other["stands"] == "YARD LIMIT sign"
            stands = sections[-1] if at_sign else (other["location"], other["stands"])
            if other["stands"]:
                yield stands, arrives - 1, minute(other["departs"])


def check(tables, files, first, ceiling_percent):
    """Return how many of each thing were seen, so that a test can tell that it has tried something."""
    running, seen, taken = trips(files), Counter(), defaultdict(list)
    listed = [row for row in table(files["intermediate.csv"]) if row["traffic"] != "possession"]
    requested = []
    for turn, (day, asked) in enumerate(wanted(tables, first)):
        due, kmh = at(day, asked["departs"]), int(asked["speed_kmh"])
        (row,) = (
            each
            for each in listed
            if (each["train"], each["holder"]) == (asked["train"], asked["holder"])
            and due <= minute(each["departs"]) <= due + int(asked["window_min"])
        )
        seen[row["traffic"]] += 1
        seen["ceiling"] += "ceiling" in row["remark"]
        seen["number"] += "number" in row["remark"]
        legs = [row] * (row["traffic"] != "not pathed")
        if legs and asked["turnaround_min"]:
            ready = minute(row["arrives"]) + int(asked["turnaround_min"])
            homes = (
                each for each in listed if each["holder"] == row["holder"] and "way home" in each["remark"]
            )
            legs.append(next(each for each in homes if minute(each["departs"]) >= ready))
            listed.remove(legs[1])
            assert (legs[1]["origin"], legs[1]["destination"]) == (row["destination"], row["origin"])
            assert minute(legs[1]["departs"]) <= ready + 244
        both = [running[key] for each in legs if (key := (each["train"], each["departs"])) in running]
        for calls in both:
            taken[calls[0]["train"]].append((minute(calls[0]["departs"]), minute(calls[-1]["arrives"]), turn))
            for what, starts, ends in uses(calls, kmh):
                taken[what].append((starts, ends, turn))
                requested += [(what, starts)] * ("date" in asked and what in SECTIONS)
        if len(both) == 2 and both[0][-1]["stands"]:
            end, start = both[0][-1], both[1][0]
            assert (end["location"], end["stands"]) == (start["location"], start["stands"])
            taken[end["location"], end["stands"]].append(
                (minute(end["arrives"]), minute(start["departs"]), turn)
            )
            seen[f"layover in {end['stands']}"] += 1
    for what, spells in taken.items():
        for one, other in combinations(spells, 2):
            assert one[2] == other[2] or one[1] <= other[0] or other[1] <= one[0], f"two trains have {what}"
    for row in tables["possessions"]:
        starts, ends = (at(date.fromisoformat(row["date"]), row[each]) for each in ("start", "end"))
        for section, (line, low, high) in SECTIONS.items():
            if line == row["line"] and low < float(row["from_km"]) < high:
                assert not [each for each in taken[section] if each[0] < ends and starts < each[1]], (
                    "possessed"
                )
    for section, since in requested:
        day = datetime.fromtimestamp(60 * since, ZONE).date()
        starts, ends = at(day), at(day + timedelta(1))
        used = {each for one, other, _ in taken[section] for each in range(int(one), int(other))}
        assert 100 * sum(starts <= each < ends for each in used) <= ceiling_percent * (ends - starts), (
            "ceiling"
        )
    return +seen
