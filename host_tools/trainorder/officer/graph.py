"""A day's diagram as a picture, time across and distance down. Shape tells each kind apart."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from html import escape
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

from trainorder.network.model import Network
from trainorder.officer import runs
from trainorder.officer.diagram import Band, Diagram, Mark, joined
from trainorder.officer.lettering import Box, Font, Ink, Point, Room, paces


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
_PLAIN, _BOLD, _SMALL = Font(11), Font(11, is_bold=True), Font(9.5)
_MARGIN = 6
_KEY_ROW = 18
_HEAD = 20  # above each line, for its name and the times
_PAD = 7  # beyond a line's first and last locations
_ROW = 12  # the least that a section takes, so that each location can be named
_TIMES_APART = 400  # a picture that must be scrolled repeats its times
_WIDTH_FOR_KMS = 400
_PACES_TRIED = 60  # along a train's line, for its name
_TICKS_MIN = (5, 10, 15, 30, 60, 120, 180, 360)
_KEY = {"order": "Order", "offer": "Offer", "shunt": "Shunt", "TOA": "TOA", "restriction": "Speed"}
_DASHED = 'stroke-dasharray="3 3"'

Spot = tuple[float, float, int]  # for a label: a point, and the side of it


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
    bands = joined(diagram.bands)
    # What is labelled first has the best chance of finding room.
    grid = sheet.grid()
    actual = sheet.trains(runs.runs(diagram.marks, bands), is_faint=False)
    planned = sheet.trains(diagram.planned, is_faint=not view.is_plan)
    return sheet.whole(grid + sheet.bands(bands) + planned + actual)


class _Axis:
    """One line's distances, down the page. They are to scale, except that a short section is given more room."""

    def __init__(self, places: list[tuple[int, str]], top: float, per_m: float) -> None:
        self.places = places
        self._centres_m = [centre_m for centre_m, _ in places]
        lengths_m = [high_m - low_m for low_m, high_m in pairwise(self._centres_m)]
        heights = [max(_ROW, length_m * per_m) for length_m in lengths_m]
        self._ys = list(accumulate(heights, initial=top + _PAD))
        self._per_m = [*(height / length_m for height, length_m in zip(heights, lengths_m, strict=True)), 0]
        self.top, self.bottom = top, self._ys[-1] + _PAD

    def y(self, km_m: int) -> float:
        at = bisect_right(self._centres_m, km_m) - 1
        return self._ys[at] + (km_m - self._centres_m[at]) * self._per_m[at] if at >= 0 else self._ys[0]


def _axes(network: Network, top: float, bottom: float) -> dict[str, _Axis]:
    rows = {line: network.along(line) for line in network.lines}
    lengths_m = sorted(high_m - low_m for row in rows.values() for (low_m, _), (high_m, _) in pairwise(row))
    room = max(bottom - top - (_HEAD + 2 * _PAD) * len(rows), (_ROW + 1) * len(lengths_m))
    scaled_m = sum(lengths_m)
    for length_m in lengths_m:
        if length_m * room >= _ROW * scaled_m:
            break
        room, scaled_m = room - _ROW, scaled_m - length_m
    axes = {}
    for line, row in rows.items():
        axes[line] = _Axis(row, top + _HEAD, room / scaled_m)
        top = axes[line].bottom
    return axes


def _styles(colours: Palette) -> dict[str, str]:
    """Return each kind of band's, in the order of drawing."""
    hatched = f'stroke="{colours.toa}" fill="url(#toa)"'
    return {
        "order": f'stroke="{colours.order}" fill="{colours.order}" fill-opacity="0.2" stroke-width="0.7"',
        "TOA": hatched,
        "TWA": f'{hatched} stroke-dasharray="4 3"',
        "shunt": f'stroke="{colours.shunt}" fill="{colours.shunt}" fill-opacity="0.75"',
        "offer": f'stroke="{colours.offer}" fill="none" stroke-dasharray="4 3"',
        "restriction": f'stroke="{colours.restriction}" fill="none" stroke-dasharray="1 2" stroke-width="2"',
    }


def _rect(kind: str, box: Box, title: str) -> str:
    size = f'width="{box.right - box.left:.1f}" height="{box.bottom - box.top:.1f}"'
    round_ = ' rx="4"' * (kind == "shunt")
    return f'<rect x="{box.left:.1f}" y="{box.top:.1f}" {size}{round_}><title>{escape(title)}</title></rect>'


class _Sheet:
    """Its methods return shapes, and keep their labels to be drawn last, over every shape."""

    def __init__(self, diagram: Diagram, network: Network, view: View) -> None:
        self._network, self._view, self._colours = network, view, view.palette
        self._from_s = view.from_utc_s or diagram.from_utc_s
        self._to_s = view.to_utc_s or diagram.to_utc_s
        kind = "Daily Train Plan" if view.is_plan else "Train Control diagram"
        self._title = f"{kind}, {network.title}, {diagram.day}"
        self._room, self._labels = Room(), list[str]()
        self._ink = Ink()
        self._named: set[tuple[str, str]] = set()  # each train, and the line on which it has a label
        key = {"TOA": "Possession"} if view.is_plan else _KEY | {"plan": "Plan"} if diagram.planned else _KEY
        self._key, key_bottom = self._lay_out_key(key)
        self._axes = _axes(network, key_bottom, view.height - _MARGIN / 2)
        self._kms = {
            centre_m: re.sub(r"(\.\d+?)0+(?!\d)", r"\1", network.km(centre_m))
            for axis in self._axes.values()
            for centre_m, _ in axis.places
            if view.width >= _WIDTH_FOR_KMS
        }
        self._left = 2 * _MARGIN + max(map(_SMALL.width, network.locations))
        self._right = view.width - 2 * _MARGIN - max(map(_SMALL.width, self._kms.values()), default=_MARGIN)
        self._per_s = (self._right - self._left) / (self._to_s - self._from_s)

    def whole(self, shapes: str) -> str:
        colours, width = self._colours, self._view.width
        height = round(max(axis.bottom for axis in self._axes.values()) + _MARGIN / 2)
        size = f'width="{width}" height="{height}"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}" role="img"'
            f' font-family="system-ui, sans-serif" text-rendering="geometricPrecision">'
            f'<title>{escape(self._title)}</title><rect fill="{colours.paper}" {size}/>'
            '<pattern id="toa" width="6" height="6" patternUnits="userSpaceOnUse">'
            f'<path d="M0 6L6 0" stroke="{colours.toa}"/></pattern>{self._key}{shapes}'
            f'<g stroke="{colours.paper}" stroke-width="2.5" stroke-linejoin="round" paint-order="stroke"'
            f' pointer-events="none">{"".join(self._labels)}</g></svg>'
        )

    def grid(self) -> str:
        colours, ticks, now_s = self._colours, self._ticks(), self._view.now_utc_s
        rules, now = [], []
        for line, axis in self._axes.items():
            upright = f"{axis.top:.1f}V{axis.bottom:.1f}"
            self._label(line, _BOLD, colours.ink, [(_MARGIN, axis.top - 7, 1)])
            for centre_m, name in axis.places:
                y = axis.y(centre_m)
                rules.append(f"M{self._left:.1f} {y:.1f}H{self._right:.1f}")
                self._label(name, _SMALL, colours.faint, [(self._left - _MARGIN, y, -1)])
                if self._kms:
                    self._label(self._kms[centre_m], _SMALL, colours.faint, [(self._right + _MARGIN, y, 1)])
            is_tall = axis.bottom - axis.top > self._view.height
            times_y = range(int(axis.top) - 7, int(axis.bottom if is_tall else axis.top), _TIMES_APART)
            for x, time in ticks:
                rules.append(f"M{x:.1f} {upright}")
                for y in times_y:
                    self._label(time, _PLAIN, colours.faint, [(x, y, 0)])
            if now_s and self._from_s <= now_s <= self._to_s:
                now.append(f"M{self._x(now_s):.1f} {upright}")
        return (
            f'<path d="{"".join(rules)}" stroke="{colours.grid}"/>'
            f'<path d="{"".join(now)}" stroke="{colours.faint}" stroke-dasharray="1 3"/>'
        )

    def bands(self, bands: list[Band]) -> str:
        styles, named = _styles(self._colours), set()
        shapes: dict[str, list[str]] = {kind: [] for kind in styles}
        for band in bands:
            line, from_m, to_m = band.stretch
            from_s = max(band.from_utc_s, self._from_s)
            to_s = min(band.to_utc_s or self._view.now_utc_s or self._to_s, self._to_s)
            if line not in self._axes or to_s < from_s:
                continue
            left, (top, bottom) = self._x(from_s), sorted(map(self._axes[line].y, (from_m, to_m)))
            box = Box(left, top, max(left + 1.5, self._x(to_s)), max(top + 3, bottom))
            shapes[band.kind].append(_rect(band.kind, box, f"{band.name} ({band.kind}): {band.holder}"))
            spots = [] if band.name in named else _spots_at(box, band)
            spots = [spot for spot in spots if not self._ink.crosses(_SMALL.box(band.name, *spot))]
            if spots and self._label(band.name, _SMALL, self._colours.faint, spots, self._plot(line)):
                named.add(band.name)
        return "".join(f"<g {styles[kind]}>{''.join(each)}</g>" for kind, each in shapes.items() if each)

    def trains(self, lines: Iterable[list[Mark]], is_faint: bool) -> str:
        ink, font = (self._colours.faint, _PLAIN) if is_faint else (self._colours.ink, _BOLD)
        pen = _DASHED if is_faint else 'stroke-width="1.6" stroke-linecap="round"'
        shapes = []
        for run in lines:
            shown = runs.clipped(run, self._from_s, self._to_s)
            if not shown or shown[0].line not in self._axes:
                continue
            train, line = shown[0].train, shown[0].line
            x, y = self._x, self._axes[line].y
            points = runs.straightened([(x(mark.utc_s), y(mark.km_m)) for mark in shown])
            path = "L".join(f"{across:.1f} {down:.1f}" for across, down in points)
            shapes.append(f'<path d="M{path}h0" {pen}><title>{escape(train)}</title></path>')
            if not is_faint:
                self._ink.add(points)
            if is_faint and (train, line) in self._named:
                continue
            if self._label(train, font, ink, _spots_along(points), self._plot(line)):
                self._named.add((train, line))
        return f'<g fill="none" stroke="{ink}" stroke-linejoin="round">{"".join(shapes)}</g>'

    def _ticks(self) -> list[tuple[float, str]]:
        tick_min = next((each for each in _TICKS_MIN if 60 * each * self._per_s >= 52), _TICKS_MIN[-1])
        times = (
            datetime.fromtimestamp(utc_s, self._network.timezone)
            for utc_s in range(-(-self._from_s // 300) * 300, self._to_s + 1, 300)
        )
        ticks = (time for time in times if (time.hour * 60 + time.minute) % tick_min == 0)
        return [(self._x(time.timestamp()), f"{time:%H:%M}") for time in ticks]

    def _lay_out_key(self, key: dict[str, str]) -> tuple[str, float]:
        """Return its shapes, and how far down it reaches."""
        colours, styles, shapes = self._colours, _styles(self._colours), []
        x, y = float(_MARGIN), 12
        for kind, label in key.items():
            if x + 19 + _PLAIN.width(label) > self._view.width:
                x, y = _MARGIN, y + _KEY_ROW
            if kind == "plan":
                shapes.append(f'<path d="M{x:.1f} {y}h15" stroke="{colours.faint}" {_DASHED}/>')
            else:
                shapes.append(f"<g {styles[kind]}>{_rect(kind, Box(x, y - 5, x + 15, y + 5), label)}</g>")
            self._label(label, _PLAIN, colours.faint, [(x + 19, y, 1)])
            x += 28 + _PLAIN.width(label)
        beside = Box(x + _KEY_ROW, 0, self._view.width, y + _KEY_ROW)
        self._label(self._title, _PLAIN, colours.ink, [(self._view.width - _MARGIN, y, -1)], beside)
        return "".join(shapes), y + _KEY_ROW / 2

    def _label(
        self, text: str, font: Font, ink: str, spots: Iterable[Spot], within: Box | None = None
    ) -> bool:
        """Write at the first of the spots that has room, and return whether one had."""
        for x, y, side in spots:
            box = font.box(text, x, y, side)
            if (within is None or within.holds(box)) and self._room.take(box):
                anchor = ("middle", "start", "end")[side]
                bold = ' font-weight="600"' * font.is_bold
                self._labels.append(
                    f'<text x="{x:.1f}" y="{y + 0.35 * font.size:.1f}" text-anchor="{anchor}"'
                    f' font-size="{font.size}"{bold} fill="{ink}">{escape(text)}</text>'
                )
                return True
        return False

    def _plot(self, line: str) -> Box:
        return Box(self._left, self._axes[line].top, self._right, self._axes[line].bottom)

    def _x(self, utc_s: float) -> float:
        return self._left + (utc_s - self._from_s) * self._per_s


def _spots_at(box: Box, band: Band) -> list[Spot]:
    """A train runs from one corner of its order to the opposite one, so the name goes in either of the others."""
    left, right, high, low = box.left + 2, box.right - 2, box.top + 6, box.bottom - 6
    if band.kind not in ("order", "offer"):
        beside = ((left - 5, (high + low) / 2, -1), (right + 5, (high + low) / 2, 1))
        return [(left, high - 13, 1), (left, low + 13, 1), *beside]
    if high > low or right - left < _SMALL.width(band.name):
        return []
    _, from_m, to_m = band.stretch
    return [(left, low, 1), (right, high, -1)] if from_m < to_m else [(left, high, 1), (right, low, -1)]


def _spots_along(points: list[Point]) -> Iterator[Spot]:
    """Before its start is best for a train's name, then beside its line, then above or below its start."""
    x, y = points[0]
    yield x - 3, y, -1
    for across, down in islice(paces(points, 8), _PACES_TRIED):
        for side, drop in ((1, -8), (1, 8), (-1, 8), (-1, -8)):
            yield across + 3 * side, down + drop, side
    for drop in (20, -20, 32, -32):
        yield from ((x - 3, y + drop, -1), (x + 3, y + drop, 1))
