"""Finding a table's headings among titles, group names and rows of units."""

import re
from typing import NamedTuple

from trainorder.inputs import units
from trainorder.inputs.grids import Line
from trainorder.inputs.headings import Form, Match

_HEADING_WITHIN = 30  # rows
_HINT = re.compile(
    r"|-|\u00b0|text|date|time|number|name|y(es)?/no?|utc|local|[dmyh]{1,4}([-/.: ][dmyhs]{1,4})+|[(\[].*[)\]]",
    re.IGNORECASE,
)


class Layout(NamedTuple):
    titles: list[Line]
    heading_lines: list[Line]
    headings: list[str]
    matches: list[Match | None]
    body: list[Line]

    @property
    def names(self) -> set[str]:
        return {match.column.name for match in self.matches if match}


def find_layout(lines: list[Line], form: Form) -> Layout | None:
    """Return the first that has the required columns, or else the nearest to it."""
    nearest, most = None, 0
    for at in range(min(len(lines), _HEADING_WITHIN)):
        found = _one_row(lines, at, form)
        grouped = _two_rows(lines, at, form)
        if grouped and len(grouped.names) > len(found.names):
            found = grouped
        count = len(found.names.intersection(form.required))
        if count == len(form.required):
            return _with_units(found, form)
        if count > most:
            nearest, most = found, count
    return nearest


def _one_row(lines: list[Line], at: int, form: Form) -> Layout:
    cells = lines[at].cells
    return Layout(lines[:at], [lines[at]], cells, form.matches(cells), lines[at + 1 :])


def _two_rows(lines: list[Line], at: int, form: Form) -> Layout | None:
    """Read a row as the names of groups, such as "Yard" over "From" and "To". A title is not one."""
    above = lines[at].cells
    if at + 1 == len(lines) or not any(above[1:]) or _is_units(lines[at + 1]):
        return None
    below = lines[at + 1].cells
    if any(re.fullmatch(r"[-\d.,:/ ]{2,}|0", cell) for cell in below):
        return None
    headings, group, width = [], "", max(len(above), len(below))
    for upper, own in zip((above + [""] * width)[:width], below + [""] * width, strict=False):
        group = upper or group
        is_heading = own in ("", upper) or _is_hint(own) or form.match(own) or form.match(f"{upper} {own}")
        if not is_heading and form.match(upper):
            return None  # it is the first row of data
        ways = [f"{group} {own}", own, f"{upper} ({own})"] if own and own != upper else [upper]
        headings.append(next((way.strip() for way in ways if form.match(way.strip())), own or upper))
    return Layout(lines[:at], lines[at : at + 2], headings, form.matches(headings), lines[at + 2 :])


def _is_units(line: Line) -> bool:
    return all(map(_is_hint, line.cells))


def _is_hint(cell: str) -> bool:
    return bool(_HINT.fullmatch(cell)) or units.is_unit(cell)


def _with_units(layout: Layout, form: Form) -> Layout:
    if not layout.body or not _is_units(layout.body[0]):
        return layout
    below = [cell.strip("()[]-") for cell in layout.body[0].cells] + [""] * len(layout.headings)
    headings = [
        f"{text} ({unit})" if text and unit else text
        for text, unit in zip(layout.headings, below, strict=False)
    ]
    heading_lines = [*layout.heading_lines, layout.body[0]]
    return Layout(layout.titles, heading_lines, headings, form.matches(headings), layout.body[1:])
