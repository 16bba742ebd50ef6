"""A day's diagram as a picture, time across and distance down. Shape tells each kind apart."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from msgspec.structs import replace

from trainorder.control.toas.track import spans
from trainorder.network.model import Network
from trainorder.officer.diagram import Band, Diagram, Mark, joined


class Palette(NamedTuple):
    paper: str
    ink: str
    faint: str
    grid: str
    order: str
    offer: str
    shunt: str
    toa: str
    restriction: str


LIGHT = Palette("#fff", "#111", "#555", "#ddd", "#17753f", "#1f5fbf", "#7a3fb3", "#b45309", "#b91c1c")
DARK = Palette(
    "#151b22", "#e8edf2", "#9aa8b6", "#29333e", "#4cc38a", "#6cb6ff", "#c9a2ff", "#f0a94b", "#ff8a80"
)
_LEFT, _RIGHT, _TOP, _BOTTOM = 104, 16, 26, 8
_LINE_HEAD = 38  # above each line, for its name and the times
_ROW = 14  # the least room for a location's name
_TICKS_MIN = (5, 10, 15, 30, 60, 120, 180, 360)
_KEY = {"order": "Order", "offer": "Offer", "shunt": "Shunt", "TOA": "TOA", "restriction": "Speed"}


@dataclass(frozen=True)
class View:
    """By default, the whole day on paper. The picture is taller than `height` if its locations need that."""

    from_utc_s: int | None = None
    to_utc_s: int | None = None
    now_utc_s: int | None = None  # what still stands is drawn up to here
    width: int = 1600
    height: int = 900
    palette: Palette = LIGHT
    is_plan: bool = False  # it has only what is planned


def as_svg(diagram: Diagram, network: Network, view: View) -> str:
    sheet = _Sheet(diagram, network, view)
    sheet.draw_grid()
    bands = joined(diagram.bands)
    for band in bands:
        sheet.draw_band(band)
    starts: dict[str, list[int]] = defaultdict(list)
    for band in bands:
        starts[band.holder] += [band.from_utc_s] * (band.kind == "order")
    for train, marks in groupby(sorted(diagram.marks, key=lambda m: (m.train, m.utc_s)), lambda m: m.train):
        for run in _runs(list(marks), sorted(starts[train])):
            sheet.draw_run(run)
    for planned in diagram.planned:
        sheet.draw_run(planned, faint=not view.is_plan)
    return tostring(sheet.root, "unicode")


def _runs(marks: list[Mark], starts: list[int]) -> Iterator[list[Mark]]:
    """Return a train's unbroken lines. One that stands does so until it next has an order."""
    run = marks[:1]
    for mark in marks[1:]:
        last = run[-1]
        if mark.source == "departure report" and last.source == "GPS" and mark.utc_s - last.utc_s < 120:
            continue  # it may have been made late, and GPS knows better
        turn = bisect_left(starts, last.utc_s)
        moved_s = starts[turn] if turn < len(starts) and starts[turn] <= mark.utc_s else None
        stood = last.source == "standing"
        if last.line != mark.line or (stood and moved_s is None and abs(mark.km_m - last.km_m) > 3000):
            yield run
            run = []
        elif stood and moved_s:
            run.append(replace(last, utc_s=moved_s))
        run.append(mark)
    yield run


class _Sheet:
    def __init__(self, diagram: Diagram, network: Network, view: View) -> None:
        self._network, self._view, self._colours = network, view, view.palette
        self._from_s = view.from_utc_s or diagram.from_utc_s
        self._to_s = view.to_utc_s or diagram.to_utc_s
        self._labelled: set[object] = set()
        self._labels: set[tuple[int, int]] = set()  # the cells of a coarse grid that trains' names take
        self._lines: dict[str, tuple[float, int, int]] = {}  # the top, and the least and most kilometrage
        ends = {
            line: (spans(network, line)[0].low_m, spans(network, line)[-1].high_m) for line in network.lines
        }
        room = max(view.height - _TOP - _BOTTOM - _LINE_HEAD * len(ends), _ROW * len(network.locations))
        self._per_m = room / sum(high_m - low_m for low_m, high_m in ends.values())
        top = float(_TOP)
        for line, (low_m, high_m) in ends.items():
            self._lines[line] = (top + _LINE_HEAD, low_m, high_m)
            top += _LINE_HEAD + (high_m - low_m) * self._per_m
        size = {"width": str(view.width), "height": str(round(top + _BOTTOM))}
        font = {"font-family": "system-ui, sans-serif", "font-size": "11", "role": "img"}
        self.root = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", **size, **font})
        self.root.set("viewBox", "0 0 {width} {height}".format(**size))
        title = f"{'Daily Train Plan' if view.is_plan else 'Train Control diagram'}, {network.title}, {diagram.day}"
        SubElement(self.root, "title").text = title
        self._add("rect", self.root, fill=self._colours.paper, **size)
        hatch = self._add("pattern", self.root, id="toa", width=6, height=6, patternUnits="userSpaceOnUse")
        self._add("path", hatch, d="M0 6L6 0", stroke=self._colours.toa)
        self._draw_key(
            title,
            {"TOA": "Possession"} if view.is_plan else _KEY | {"plan": "Plan"} if diagram.planned else _KEY,
        )

    def draw_grid(self) -> None:
        colours, right = self._colours, self._view.width - _RIGHT
        per_min = self._x(self._from_s + 60) - _LEFT
        tick_min = next((each for each in _TICKS_MIN if each * per_min >= 52), _TICKS_MIN[-1])
        times = (
            datetime.fromtimestamp(utc_s, self._network.timezone)
            for utc_s in range(-(-self._from_s // 300) * 300, self._to_s + 1, 300)
        )
        ticks = [time for time in times if (time.hour * 60 + time.minute) % tick_min == 0]
        for line, (top, _, high_m) in self._lines.items():
            bottom = self._y(line, high_m)
            self._text(line, 6, top - 19, colours.ink, font_weight="600")
            for time in ticks:
                x = self._x(time.timestamp())
                self._add("path", self.root, d=f"M{x:.1f} {top:.1f}V{bottom:.1f}", stroke=colours.grid)
                for row in range(round(top) - 6, max(round(top), round(bottom) - 200), 400):
                    self._text(f"{time:%H:%M}", x, row, colours.faint, text_anchor="middle")
            named_y = 0.0
            for low_m, high_m, place in spans(self._network, line):
                centres_m = (leg.centre_m for leg in place.legs.values() if leg.line == line)
                y = self._y(line, next(at_m for at_m in centres_m if low_m <= at_m <= high_m))
                self._add("path", self.root, d=f"M{_LEFT} {y:.1f}H{right}", stroke=colours.grid)
                if y - named_y >= 9:
                    self._text(place.name, _LEFT - 5, y + 3, colours.faint, text_anchor="end", font_size=9.5)
                    named_y = y
            now_s = self._view.now_utc_s
            if now_s and self._from_s <= now_s <= self._to_s:
                now = f"M{self._x(now_s):.1f} {top:.1f}V{bottom:.1f}"
                self._add("path", self.root, d=now, stroke=colours.faint, stroke_dasharray="1 3")

    def draw_band(self, band: Band) -> None:
        line, *ends_m = band.stretch
        from_s = max(band.from_utc_s, self._from_s)
        to_s = min(band.to_utc_s or self._view.now_utc_s or self._to_s, self._to_s)
        if line not in self._lines or to_s < from_s:
            return
        top, bottom = sorted(self._y(line, km_m) for km_m in ends_m)
        left, width = self._x(from_s), max(1.5, self._x(to_s) - self._x(from_s))
        shape = self._shape(band.kind, left, top, width, max(3, bottom - top))
        SubElement(shape, "title").text = f"{band.name} ({band.kind}): {band.holder}"
        if band.name not in self._labelled and width > 6 * len(band.name) and bottom - top > 12:
            self._labelled.add(band.name)
            self._text(band.name, left + 3, bottom - 3, self._colours.faint, font_size=10)

    def draw_run(self, marks: list[Mark], faint: bool = False) -> None:
        shown = [mark for mark in _clipped(marks, self._from_s, self._to_s) if mark.line in self._lines]
        if not shown:
            return
        points = [(self._x(mark.utc_s), self._y(mark.line, mark.km_m)) for mark in shown]
        # Points closer than a pixel add nothing but weight.
        kept = {(round(x / 2), round(y)): f"{x:.1f} {y:.1f}" for x, y in points}
        path = f"M{'L'.join(kept.values())}h0"
        ink = self._colours.faint if faint else self._colours.ink
        solid = {"stroke_width": 1.6, "stroke_linecap": "round", "stroke_linejoin": "round"}
        pen = {"stroke_dasharray": "3 3"} if faint else solid
        SubElement(
            self._add("path", self.root, d=path, fill="none", stroke=ink, **pen), "title"
        ).text = shown[0].train
        if not (faint and (shown[0].train, shown[0].line) in self._labelled):
            self._label_run(shown[0], *points[0], ink, "400" if faint else "600")

    def _label_run(self, mark: Mark, x: float, y: float, ink: str, weight: str) -> None:
        """A name that would cover another moves a little."""
        width = 7.5 * len(mark.train)
        left = x - 3 - width if x - _LEFT > width + 3 else x + 4
        top, _, high_m = self._lines[mark.line]
        y = max(y + 4, top + 11)
        step = -11 if y + 22 > self._y(mark.line, high_m) else 11
        for shift in (0, step, 2 * step, 0):
            cells = {
                (across, round((y + shift) / 11))
                for across in range(int(left // 8), int((left + width) // 8) + 1)
            }
            if not cells & self._labels:
                break
        self._labels |= cells
        self._labelled.add((mark.train, mark.line))
        self._text(mark.train, left, y + shift, ink, font_weight=weight)

    def _draw_key(self, title: str, key: dict[str, str]) -> None:
        x = 6.0
        for kind, label in key.items():
            self._shape(kind, x, *((12, 16, 0.1) if kind == "plan" else (7, 16, 10)))
            self._text(label, x + 20, 16, self._colours.faint)
            x += 34 + 6.5 * len(label)
        if self._view.width > x + 6 * len(title) + 40:
            self._text(title, self._view.width - _RIGHT, 16, self._colours.ink, text_anchor="end")

    def _shape(self, kind: str, x: float, y: float, width: float, height: float) -> Element:
        colours = self._colours
        styles: dict[str, dict[str, object]] = {
            "order": {
                "stroke": colours.order,
                "fill": colours.order,
                "fill_opacity": 0.2,
                "stroke_width": 0.7,
            },
            "plan": {"stroke": colours.faint, "stroke_dasharray": "3 3"},
            "offer": {"stroke": colours.offer, "fill": "none", "stroke_dasharray": "4 3"},
            "shunt": {"stroke": colours.shunt, "fill": colours.shunt, "fill_opacity": 0.75, "rx": 4},
            "TOA": {"stroke": colours.toa, "fill": "url(#toa)"},
            "TWA": {"stroke": colours.toa, "fill": "url(#toa)", "stroke_dasharray": "4 3"},
            "restriction": {
                "stroke": colours.restriction,
                "fill": "none",
                "stroke_dasharray": "1 2",
                "stroke_width": 2,
            },
        }
        return self._add("rect", self.root, x=x, y=y, width=width, height=height, **styles[kind])

    def _x(self, utc_s: float) -> float:
        return _LEFT + (utc_s - self._from_s) * (self._view.width - _LEFT - _RIGHT) / (
            self._to_s - self._from_s
        )

    def _y(self, line: str, km_m: int) -> float:
        top, low_m, high_m = self._lines[line]
        return top + (min(max(km_m, low_m), high_m) - low_m) * self._per_m

    def _text(self, text: str, x: float, y: float, colour: str, **more: object) -> None:
        self._add("text", self.root, x=x, y=y, fill=colour, **more).text = text

    @staticmethod
    def _add(tag: str, parent: Element, **values: object) -> Element:
        return SubElement(
            parent,
            tag,
            {
                name.replace("_", "-"): f"{value:.2f}" if isinstance(value, float) else str(value)
                for name, value in values.items()
            },
        )


def _clipped(marks: list[Mark], from_s: int, to_s: int) -> Iterator[Mark]:
    for index, mark in enumerate(marks):
        last = marks[index - 1] if index else mark
        for edge_s in (from_s, to_s):
            if last.utc_s < edge_s < mark.utc_s:
                share = (edge_s - last.utc_s) / (mark.utc_s - last.utc_s)
                yield replace(mark, utc_s=edge_s, km_m=round(last.km_m + share * (mark.km_m - last.km_m)))
        if from_s <= mark.utc_s <= to_s:
            yield mark
