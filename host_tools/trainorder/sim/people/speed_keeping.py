"""How a driver who is given no speed keeps to the line speed and to each restriction."""

import re
from itertools import pairwise

from orderlink.course import Course
from trainorder.network.model import Network

Restriction = tuple[str, int, int, int]  # line, two kilometrages in metres, km/h
_EARLY_M = 60  # the train is down to speed this far before a sign, and holds it this far after


def stated_in(words: str, network: Network) -> set[Restriction]:
    return {
        (line, network.at(line, from_km), network.at(line, to_km), int(kmh))
        for line in network.lines
        for kmh, from_km, to_km in re.findall(
            rf"SPEED (\d+) km/h from (\S+) to (\S+) km, {re.escape(line)}\.", words
        )
    }


def stages(
    course: Course, known: frozenset[Restriction], span_m: tuple[int, int], run_m: tuple[int, int], kmh: int
) -> list[tuple[int, int]]:
    """Divide a run into its speeds, and return where each ends, with its km/h.

    `span_m` is how far the train may reach behind its front, and how far ahead.
    """
    (behind_m, ahead_m), (low_m, high_m) = span_m, sorted(run_m)
    zones = []
    for index, leg, centre_m, sense, taken in course.legs(None, low_m - behind_m, high_m + ahead_m):
        rows = list(course.table.profile(index, leg.neighbour)) if taken else []
        reach_m = leg.length_m if taken else leg.sign_m
        starts = (0, *(out_m for out_m, _, _ in rows))
        found = [(in_m, out_m, most) for in_m, (out_m, most, _) in zip(starts, rows, strict=False) if most]
        rises = 1 if leg.far_km_m > leg.km_m else -1
        for line, *ends_m, most in known:
            in_m, out_m = sorted((end_m - leg.km_m) * rises for end_m in ends_m)
            if line == course.table.lines[leg.line] and out_m >= 0 and in_m <= reach_m:
                found.append((in_m, out_m, most))
        for in_m, out_m, most in found:
            near_m, far_m = sorted((centre_m + sense * in_m, centre_m + sense * out_m))
            if most < kmh:
                zones.append((near_m - ahead_m - _EARLY_M, far_m + behind_m + _EARLY_M, most))
    changes = {edge_m for *edges_m, _ in zones for edge_m in edges_m if low_m < edge_m < high_m}
    marks = [run_m[0], *sorted(changes, reverse=run_m[0] > run_m[1]), run_m[1]]
    return [
        (
            end_m,
            min(
                (most for near_m, far_m, most in zones if near_m <= (at_m + end_m) / 2 <= far_m), default=kmh
            ),
        )
        for at_m, end_m in pairwise(marks)
    ]
