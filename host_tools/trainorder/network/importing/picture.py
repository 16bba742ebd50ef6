"""An imported network as SVG: a map, and each line's locations below it. What was assumed is in amber."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, tostring

from trainorder.network.geodesy import Place, metres_a_degree
from trainorder.network.importing.draft import Import
from trainorder.network.importing.layout import Join, Layout
from trainorder.network.importing.lines import Line
from trainorder.network.importing.paths import between
from trainorder.network.importing.tracing import Trace
from trainorder.network.model import Point
from trainorder.network.posts import Figure
from trainorder.network.shape import point_at

_WIDTH, _MARGIN, _MAP_TOP, _MOST_MAP_HEIGHT, _ROW = 1000, 24, 84, 620, 50
_LABEL_ROOM, _CHARACTER = 150, 7  # beside the map; and the width of a letter, roughly
_MOST_OTHER_POINTS = 50_000
_NOTABLE_M = 5
_COLUMNS = {"yard_limits": 520, "end_signs": 520, "shunt_limits": 680, "clearance_points": 840}
_STYLE = """
text { font: 12px sans-serif; fill: #1b1f24; stroke: white; stroke-width: 3; paint-order: stroke }
.title { font-size: 20px; font-weight: bold } .name { font-weight: bold } .end { text-anchor: end }
.quiet { fill: #5c6570 } text.assumed { fill: #a85b00; font-style: italic } text.doubtful { fill: #c01c28 }
polyline { fill: none; stroke: #1b1f24; stroke-width: 2; stroke-linejoin: round }
polyline.other { stroke: #c9ced4; stroke-width: 1 } polyline.rule { stroke: #c9ced4; stroke-width: 1 }
polyline.assumed { stroke: #f5b041; stroke-width: 8 } polyline.guess { stroke: #d98200; stroke-dasharray: 4 2 }
polyline.doubtful { stroke: #e01b24; stroke-width: 4 }
circle { fill: #1b1f24; stroke: white } circle.assumed { fill: #f5b041; stroke: #a85b00 }
circle.ring { fill: none; stroke: #d98200; stroke-width: 2 }
"""

Spot = tuple[float, float]


def as_svg(found: Import) -> str:
    page = _Page()
    page.text((_MARGIN, 34), found.name, "title")
    page.path([(_MARGIN, 58), (_MARGIN + 24, 58)], "assumed")
    page.text((_MARGIN + 32, 62), "Assumed, or marked ? below: check it", "assumed")
    y: float = _MAP_TOP
    if found.traces:
        page.path([(300, 58), (324, 58)], "doubtful")
        page.text((332, 62), "Track that is not as long as its kilometrage says", "doubtful")
        page.path([(640, 58), (664, 58)], "other")
        page.text((672, 62), "Other track in the file", "quiet")
        y = _Map(page, found).bottom
    for line in found.lines:
        y = _strip(page, y + 30, line, found.layouts[line.name], found.traces.get(line.name, Trace()))
    return page.finish(y + _MARGIN)


class _Page:
    def __init__(self) -> None:
        self._root = Element("svg", xmlns="http://www.w3.org/2000/svg")
        SubElement(self._root, "style").text = _STYLE
        SubElement(self._root, "rect", width="100%", height="100%", fill="white")

    def text(self, spot: Spot, text: str, style: str = "") -> None:
        self._add("text", style, x=f"{spot[0]:.1f}", y=f"{spot[1]:.1f}").text = "".join(
            filter(str.isprintable, text)
        )

    def path(self, spots: Iterable[Spot], style: str = "") -> None:
        self._add("polyline", style, points=" ".join(f"{x:.1f},{y:.1f}" for x, y in spots))

    def dot(self, spot: Spot, radius: int, style: str = "") -> None:
        self._add("circle", style, cx=f"{spot[0]:.1f}", cy=f"{spot[1]:.1f}", r=str(radius))

    def finish(self, height: float) -> str:
        self._root.attrib |= {
            "width": str(_WIDTH),
            "height": f"{height:.0f}",
            "viewBox": f"0 0 {_WIDTH} {height:.0f}",
        }
        return tostring(self._root, "unicode") + "\n"

    def _add(self, tag: str, style: str, **attributes: str) -> Element:
        element = SubElement(self._root, tag, attributes | ({"class": style} if style else {}))
        element.tail = "\n"
        return element


class _Map:
    """North is up."""

    def __init__(self, page: _Page, found: Import) -> None:
        self._page = page
        _, lats, lons = zip(
            *(point for trace in found.traces.values() for point in trace.points), strict=True
        )
        self._centre = (min(lats) + max(lats)) / 2, (min(lons) + max(lons)) / 2
        self._degree_m = metres_a_degree(self._centre[0])
        wide_m, high_m = (
            (max(lons) - min(lons)) * self._degree_m[0],
            (max(lats) - min(lats)) * self._degree_m[1],
        )
        self._scale = 1 / max(wide_m / (_WIDTH - 2 * _LABEL_ROOM), high_m / (_MOST_MAP_HEIGHT - 80), 0.1)
        self.bottom = _MAP_TOP + high_m * self._scale + 100
        self._taken: list[tuple[float, float, float]] = []  # each label's left, right and baseline
        self._inked: set[tuple[float, float]] = set()  # the squares that track crosses
        self._other_track(found)
        for line in found.lines:
            self._track(line, found.layouts[line.name], found.traces[line.name])
        self._locations(found)
        for trace in found.traces.values():
            notes = [(place, "way chosen by its length") for place in trace.detours]
            for place, note in notes + [
                (place, f"{width_m:.0f} m gap joined") for place, width_m in trace.joints
            ]:
                page.dot(self._spot(place), 7, "ring")
                self._label(self._spot(place), note, "assumed")
        self._scale_bar()

    def _spot(self, place: Place) -> Spot:
        return (
            _WIDTH / 2 + (place[1] - self._centre[1]) * self._degree_m[0] * self._scale,
            (_MAP_TOP + self.bottom - 20) / 2
            - (place[0] - self._centre[0]) * self._degree_m[1] * self._scale,
        )

    def _along(self, track: list[Point], from_m: float, to_m: float) -> list[Spot]:
        inside = (point for point in track if from_m < point.km_m < to_m)
        return [self._spot(point[1:]) for point in (point_at(track, from_m), *inside, point_at(track, to_m))]

    def _other_track(self, found: Import) -> None:
        left = _MOST_OTHER_POINTS
        for piece in found.published.pieces if found.published else ():
            for run in self._visible(map(self._spot, piece.places)):
                if (left := left - len(run)) < 0:
                    return
                self._page.path(run, "other")

    def _visible(self, spots: Iterable[Spot]) -> Iterator[list[Spot]]:
        run: list[Spot] = []
        for x, y in (*spots, (0, 0)):
            if not (_MARGIN <= x <= _WIDTH - _MARGIN and _MAP_TOP <= y <= self.bottom - 24):
                yield from [run] * (len(run) > 1)
                run = []
            elif not run or math.dist(run[-1], (x, y)) >= 1:
                run.append((x, y))

    def _track(self, line: Line, layouts: list[Layout | Join], trace: Trace) -> None:
        for each in layouts:
            if isinstance(each, Join) and each.assumed:
                self._page.path(
                    self._along(trace.points, *sorted((line.at_m(each.site), each.sign_m))), "assumed"
                )
            elif isinstance(each, Layout) and (
                spans := [each.signs[key] for key in each.assumed if key in each.signs]
            ):
                self._page.path(self._along(trace.points, *min(spans)), "assumed")
        spots = [self._spot(point[1:]) for point in trace.points]
        self._page.path(spots)
        for one, other in pairwise(spots):
            steps = 1 + int(math.dist(one, other) / 4)
            self._inked |= {_square(between(one, other, step / steps)) for step in range(steps)}
        for index in trace.doubtful:
            self._page.path(self._along(trace.points, *trace.centres_m[index : index + 2]), "doubtful")

    def _locations(self, found: Import) -> None:
        """Where labels crowd, the ends of lines and the places where trains can cross come first."""
        marks = [
            (len(line.beside(each.site)) > 1, each.type == "block", self._spot(point[1:]), each)
            for line in found.lines
            for each in found.layouts[line.name]
            if isinstance(each, Layout)
            for point in [point_at(found.traces[line.name].points, line.at_m(each.site))]
        ]
        for *_, (x, y), each in marks:
            self._page.dot((x, y), 4, "assumed" * bool(each.assumed))
            self._taken.append((x - 4, x + 4, y + 4))
        for *_, spot, each in sorted(marks, key=lambda mark: mark[:2]):
            self._label(spot, _cut(each.site.name, 24), "")

    def _label(self, spot: Spot, text: str, style: str) -> None:
        """Put a label where it meets no other, and the least track."""
        width = _CHARACTER * len(text)
        free = [
            (left, y)
            for y in (spot[1] + 4, spot[1] - 9, spot[1] + 17)
            for left in (spot[0] + 10, spot[0] - 10 - width)
            if not any(
                left < end and start < left + width and abs(y - at) < 12 for start, end, at in self._taken
            )
        ]
        if free:
            left, y = min(free, key=lambda at: self._ink(at[0], at[1], width))
            self._taken.append((left, left + width, y))
            is_left = left < spot[0]
            self._page.text((left + width * is_left, y), text, f"{style} {'end' * is_left}".strip())

    def _ink(self, left: float, y: float, width: int) -> int:
        return sum(
            _square((left + x, y - rise)) in self._inked for x in range(0, width, 3) for rise in (0, 9)
        )

    def _scale_bar(self) -> None:
        length_m = max(
            step * 10**power
            for power in range(7)
            for step in (1, 2, 5)
            if step * 10**power * self._scale <= 200
        )
        y, end = self.bottom - 8, _MARGIN + length_m * self._scale
        self._page.path([(_MARGIN, y - 5), (_MARGIN, y), (end, y), (end, y - 5)])
        self._page.text((end + 8, y), f"{length_m / 1000:g} km. North is up.", "quiet")


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "\u2026"


def _square(spot: Spot) -> tuple[float, float]:
    return spot[0] // 10, spot[1] // 10


def _strip(page: _Page, top: float, line: Line, layouts: list[Layout | Join], trace: Trace) -> float:
    """Draw a line's locations in order, and return where they end."""
    page.text((_MARGIN, top), line.name, "name")
    for key, x in _COLUMNS.items():
        if key != "end_signs":
            page.text((x, top), key.replace("_", " ").capitalize(), "quiet")
    page.path([(_MARGIN, top + 8), (_WIDTH - _MARGIN, top + 8)], "rule")
    rows = {line.at_m(each.site): top + 32 + _ROW * index for index, each in enumerate(layouts)}
    page.path([(44, min(rows.values())), (44, max(rows.values()))])
    for index, (section, ends_m) in enumerate(zip(trace.sections, pairwise(trace.centres_m), strict=True)):
        one, other = (rows[at_m] for at_m in ends_m)
        if index in trace.doubtful:
            page.path([(44, one), (44, other)], "doubtful")
        text = f"To {section.other}, the track differs from the kilometrage by {round(section.excess_m):+} m"
        if abs(section.excess_m) >= _NOTABLE_M:
            page.text((520, one + 20), text, "doubtful" if index in trace.doubtful else "quiet")
    for each in layouts:
        _row(page, rows[line.at_m(each.site)], line, each)
    return max(rows.values()) + 20


def _row(page: _Page, y: float, line: Line, each: Layout | Join) -> None:
    def cell(spot: Spot, text: str, key: str, style: str = "") -> None:
        page.text(spot, text + " ?" * (key in each.assumed), "assumed" if key in each.assumed else style)

    page.text((136, y + 4), str(line.posts.name(round(1000 * each.site.km), line.at_m(each.site))), "end")
    if changes := each.site.changes:
        said = "; ".join(f"{Figure(back_m)} becomes {Figure(ahead_m)}" for back_m, ahead_m in changes)
        page.text((150, y + 33), _cut(f"km {said}", 130), "quiet")
    page.text((150, y + 4), _cut(each.site.name, 48), "name")
    if isinstance(each, Join):
        cell((150, y + 20), f"joins here, and leaves towards {_cut(each.leaves_towards, 24)}", "", "quiet")
        cell((_COLUMNS["yard_limits"], y + 4), str(line.posts.figure(each.sign_m)), "sign")
    else:
        cell((150, y + 20), each.type, "type", "quiet")
        if roads := [f"{kind} {f'{length_m} m' * bool(length_m)}" for kind, length_m in each.roads.items()]:
            cell((250, y + 20), ", ".join(roads), "roads", "quiet")
        for key, pair in each.signs.items():
            cell((_COLUMNS[key], y + 4), "{} to {}".format(*map(line.posts.figure, pair)), key)
        style = "guess" * ("roads" in each.assumed)
        if "loop" in each.roads:
            page.path([(44, y - 16), (56, y - 8), (56, y + 8), (44, y + 16)], style)
        if "siding" in each.roads:
            page.path([(44, y - 16), (32, y - 8), (32, y + 12)], style)
    page.dot((44, y), 4, "assumed" * bool(each.assumed))
