"""Track from GeoJSON: many pieces, in any order and direction, with loops and sidings among them."""

import heapq
import json
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from trainorder.errors import UserError
from trainorder.inputs.textfile import read_text
from trainorder.network.geodesy import Place, distance_m

MAX_BYTES = 50_000_000
_RUNNING = ("rail", "narrow_gauge", "light_rail", "preserved")
_SIDE_TRACK_COST = 1.5
_GAP_M = 15  # between pieces that were drawn to meet
_CELL_DEGREES = 0.01
_METRES_A_DEGREE = 111_195


class Foot(NamedTuple):
    """The point of a segment that is nearest to a place."""

    off_m: float
    share: float
    place: Place


def foot(place: Place, one: Place, other: Place) -> Foot:
    squeeze = math.cos(math.radians(place[0]))
    dy, dx = other[0] - one[0], (other[1] - one[1]) * squeeze
    py, px = place[0] - one[0], (place[1] - one[1]) * squeeze
    share = min(1, max(0, (px * dx + py * dy) / (dx * dx + dy * dy or 1)))
    nearest = (one[0] + share * (other[0] - one[0]), one[1] + share * (other[1] - one[1]))
    return Foot(math.hypot(px - share * dx, py - share * dy) * _METRES_A_DEGREE, share, nearest)


def lengths_m(path: list[Place]) -> list[float]:
    return [0, *accumulate(distance_m(one, other) for one, other in pairwise(path))]


def simplified(path: list[Place], within_m: float) -> list[int]:
    """Return the indexes of as few points as keep within that distance of the path (Douglas and Peucker)."""
    kept, spans = {0, len(path) - 1}, [(0, len(path) - 1)]
    while spans:
        first, last = spans.pop()
        off_m, worst = max(
            ((foot(path[at], path[first], path[last]).off_m, at) for at in range(first + 1, last)),
            default=(0, 0),
        )
        if off_m > within_m:
            kept.add(worst)
            spans += [(first, worst), (worst, last)]
    return sorted(kept)


class Rails:
    def __init__(self, path: Path) -> None:
        self._costs: dict[Place, dict[Place, float]] = defaultdict(dict)  # of each metre
        self._cells: dict[tuple[int, int], list[tuple[Place, Place]]] = defaultdict(list)
        for piece, cost in _pieces(path):
            for one, other in pairwise(piece):
                self._join(one, other, cost)
        if not self._costs:
            raise UserError(f"{path}: has no railway LineString.")
        for end in [place for place, ways in self._costs.items() if len(ways) == 1]:
            if joint := self.attach(end, _GAP_M, {end, *self._costs[end]}):
                self._join(end, joint, _SIDE_TRACK_COST)

    def attach(self, place: Place, within_m: float, apart: set[Place] | None = None) -> Place | None:
        """Return a point of the track near a place, on a running line if one is nearly as close."""
        row, column = _cell(place)
        reach = math.ceil(
            within_m / _METRES_A_DEGREE / _CELL_DEGREES / max(0.1, math.cos(math.radians(place[0])))
        )
        best = None
        for cell in (
            (row + dy, column + dx) for dy in range(-reach, reach + 1) for dx in range(-reach, reach + 1)
        ):
            for one, other in self._cells.get(cell, ()):
                near = foot(place, one, other)
                if near.off_m <= within_m and not (apart and {one, other} & apart):
                    rank = near.off_m + (0 if apart else 200 * (self._costs[one][other] - 1))
                    best = min(best or (math.inf, place, one, other), (rank, near.place, one, other))
        if best is None:
            return None
        _, point, one, other = best
        cost = self._costs[one][other]
        self._join(one, point, cost)
        self._join(point, other, cost)
        return point

    def shortest(self, start: Place, end: Place) -> list[Place] | None:
        came_from: dict[Place, Place] = {}
        queue = [(0.0, start, start)]
        while queue and end not in came_from:
            total, here, previous = heapq.heappop(queue)
            if here not in came_from:
                came_from[here] = previous
                for there, cost in self._costs[here].items():
                    heapq.heappush(queue, (total + cost * distance_m(here, there), there, here))
        if end not in came_from:
            return None
        path = [end]
        while path[-1] != start:
            path.append(came_from[path[-1]])
        return path[::-1]

    def _join(self, one: Place, other: Place, cost: float) -> None:
        if one == other:
            return
        self._costs[one][other] = self._costs[other][one] = min(cost, self._costs[one].get(other, cost))
        steps = math.ceil(max(abs(one[0] - other[0]), abs(one[1] - other[1])) / _CELL_DEGREES * 2)
        along = (
            (one[0] + (other[0] - one[0]) * n / steps, one[1] + (other[1] - one[1]) * n / steps)
            for n in range(steps + 1)
        )
        for cell in set(map(_cell, along)):
            self._cells[cell].append((one, other))


def _cell(place: Place) -> tuple[int, int]:
    return math.floor(place[0] / _CELL_DEGREES), math.floor(place[1] / _CELL_DEGREES)


def _pieces(path: Path) -> list[tuple[list[Place], float]]:
    text = read_text(path, MAX_BYTES).replace("\x1e", "")
    documents, at, decoder = [], 0, json.JSONDecoder()
    try:
        while at := next((index for index in range(at, len(text)) if not text[index].isspace()), -1) + 1:
            document, at = decoder.raw_decode(text, at - 1)  # QGIS may write one feature to a line
            documents.append(document)
        pieces = list(_lines(documents, 1))
    except json.JSONDecodeError as error:
        raise UserError(f"{path}:{error.lineno}: is not JSON: {error.msg}.") from None
    except (TypeError, ValueError, IndexError, KeyError, AttributeError, RecursionError, OverflowError):
        raise UserError(f"{path}: is not GeoJSON: a geometry's coordinates cannot be read.") from None
    if not all(abs(lat) <= 90 and abs(lon) <= 180 for piece, _ in pieces for lat, lon in piece):
        raise UserError(
            f"{path}: its coordinates are not longitude and latitude. Export it in WGS 84 (EPSG:4326)."
        )
    return pieces


def _lines(node: Any, cost: float) -> Iterator[tuple[list[Place], float]]:
    if isinstance(node, list):
        for item in node:
            yield from _lines(item, cost)
    elif isinstance(node, dict):
        properties = node.get("properties") or {}
        tags = {
            str(key).casefold(): str(value).casefold()
            for key, value in (properties.get("tags") or properties).items()
            if value
        }
        if tags.get("railway", "rail") not in _RUNNING:
            return
        cost = _SIDE_TRACK_COST if "service" in tags or '"service"=>' in tags.get("other_tags", "") else cost
        kind = str(node.get("type")).casefold()
        for line in {"linestring": [node.get("coordinates")], "multilinestring": node.get("coordinates")}.get(
            kind
        ) or []:
            yield [(round(float(point[1]), 7), round(float(point[0]), 7)) for point in line or []], cost
        yield from _lines([node.get(key) for key in ("features", "geometry", "geometries")], cost)
