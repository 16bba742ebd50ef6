"""A line's speeds and gradients: reading them, and laying them along each leg for the track table."""

import math
import struct
from bisect import bisect_left
from itertools import pairwise
from typing import Any

from orderlink import fields, table
from trainorder.network.entries import Entry, as_figure, unquoted
from trainorder.network.model import Location, Network, Profile, Stretch

STEEPEST_PERMILLE = 100
MOST_ROWS = 200  # between two locations: a unit reads them all at once
_REACH_M = 5000  # beyond a line's last location, where a stretch is still on the line


def read_profile(line: Entry, centres_m: list[float]) -> Profile | None:
    kmh = unquoted(line.values.get("speed_kmh", 0))
    if "speed_kmh" in line.values and _speed(kmh) is None:
        line.problem("speed_kmh", f"{kmh!r} is not a whole speed from 1 to {fields.MAX_KMH} km/h.")
        kmh = 0
    speeds, gradients = (_read_stretches(line, field, centres_m) for field in ("speeds", "gradients"))
    return Profile(int(kmh), speeds, gradients) if kmh or speeds or gradients else None


def crowded_sections(network: Network) -> list[tuple[str, str]]:
    """Return the line, and a problem, for each section that has more changes than a unit can read."""
    found = []
    for place in network.locations.values():
        for name, leg in place.legs.items():
            if network.index[place.name] < network.index[name] and leg.line in network.profiles:
                count = len(rows(network, place, name))
                if count > MOST_ROWS:
                    text = (
                        f"speeds and gradients divide {place.name} - {name} into {count} stretches, and the "
                        f"limit is {MOST_ROWS}. Join neighbouring stretches."
                    )
                    found.append((leg.line, text))
    return found


def rows(network: Network, place: Location, neighbour: str) -> list[tuple[int, int, int]]:
    """Return what `orderlink.table.Table.profile` yields for a leg."""
    leg = place.legs[neighbour]
    far_m = network.locations[neighbour].legs[place.name].centre_m
    profile, sense = network.profiles.get(leg.line, Profile()), 1 if far_m > leg.centre_m else -1
    low_m, high_m = sorted((leg.centre_m, far_m))
    near = (*_touching(profile.speeds, low_m, high_m), *_touching(profile.gradients, low_m, high_m))
    ends = (end for each in near for end in (each.low_m, each.high_m))
    found: list[tuple[int, int, int]] = []
    for one, other in pairwise(sorted({low_m, high_m, *(m for m in ends if low_m < m < high_m)})[::sense]):
        gradient = profile.gradient_at((one + other) / 2)
        stated = (profile.kmh_at((one + other) / 2), table.UNSTATED if gradient is None else sense * gradient)
        if found and found[-1][1:] == stated:
            found.pop()
        found.append((abs(other - leg.centre_m), *stated))
    return found


def record(network: Network, place: Location, neighbour: str) -> bytes:
    return b"".join(struct.pack(table.PROFILE_ROW, *row) for row in rows(network, place, neighbour))


def _touching(stretches: tuple[Stretch, ...], low_m: int, high_m: int) -> tuple[Stretch, ...]:
    first = bisect_left(stretches, low_m, key=lambda each: each.high_m)
    return stretches[first : bisect_left(stretches, high_m, key=lambda each: each.low_m)]


def _speed(value: Any) -> int | None:
    return int(value) if _is_number(value) and value % 1 == 0 and 1 <= value <= fields.MAX_KMH else None


def _is_number(value: Any) -> bool:
    return type(value) is int or (type(value) is float and math.isfinite(value))


def _read_stretches(line: Entry, field: str, centres_m: list[float]) -> tuple[Stretch, ...]:
    listed = line.values.get(field, [])
    form = "[from km, to km, km/h]" if field == "speeds" else "[from km, to km, rise in metres per 1,000]"
    if not isinstance(listed, list):
        line.problem(field, f"must be a list of stretches, each as {form}.")
        return ()
    found, ends_m = [], [min(centres_m), max(centres_m)] if centres_m else []
    for number, row in enumerate(listed, 1):
        values = [unquoted(value) for value in row] if isinstance(row, list) else []
        figures = list(filter(None, map(as_figure, values[:2])))
        if len(values) != 3 or len(figures) != 2 or not _is_number(values[2]):
            line.problem(field, f"stretch {number} is not {form}.")
            continue
        from_m, to_m = (line.place(f"{field}, stretch {number}", figure) for figure in figures)
        if from_m is None or to_m is None:
            continue
        if problem := _fault(field, from_m, to_m, values[2], ends_m):
            line.problem(field, f"stretch {number}, from km {values[0]} to {values[1]}, {problem}")
        else:
            value = values[2] if field == "speeds" else values[2] * (10 if to_m > from_m else -10)
            found.append(Stretch(min(from_m, to_m), max(from_m, to_m), round(value)))
    found.sort()
    for one, other in pairwise(found):
        if other.low_m < one.high_m:
            ends = line.posted(other.low_m), line.posted(min(one.high_m, other.high_m))
            line.problem(field, "two stretches overlap from km {} to {}.".format(*ends))
    return tuple(found)


def _fault(field: str, from_m: int, to_m: int, value: float, ends_m: list[float]) -> str:
    low_m, high_m = sorted((from_m, to_m))
    if low_m == high_m:
        return "has no length."
    if ends_m and not (ends_m[0] - _REACH_M <= high_m and low_m <= ends_m[1] + _REACH_M):
        return "is not on this line."
    if field == "speeds" and _speed(value) is None:
        return f"must have a whole speed from 1 to {fields.MAX_KMH} km/h, not {value}."
    if field == "gradients" and abs(value) > STEEPEST_PERMILLE:
        return (
            f"is steeper than {STEEPEST_PERMILLE} in 1,000. Write 1 in 80 as 12.5, or as -12.5 if it falls."
        )
    return ""
