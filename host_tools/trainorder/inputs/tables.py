"""The one place where people's tables are read, as CSV or xlsx however they were saved, and written.

Nothing that is filled in is passed over in silence. It is read if its meaning is plain, stops the reading if it
is close to something that the table lacks, and is otherwise remarked on.
"""

import csv
import io
import re
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from trainorder.errors import UserError
from trainorder.inputs import amounts, units
from trainorder.inputs.grids import Grid, Line, grids, is_workbook
from trainorder.inputs.headings import Form, Match, note_in, unit_announced, unit_in, zone_announced
from trainorder.inputs.layout import Layout, find_layout
from trainorder.inputs.remarks import remark, remark_each
from trainorder.inputs.rows import BLANKS, SHEET_ERROR, Head, Row
from trainorder.inputs.spelling import gist, words

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_SPARE_ROWS = 1000  # beyond a table's limit, for its titles, comments and repeated headings
_TOTALS = ("total", "totals", "grand total", "subtotal", "sub total")
_FOOTNOTE = re.compile(
    r"[*\u00a9]|(source|notes?|nb|generated|exported|printed|page|end of|all)\b|(\S+ ){4}", re.I
)


def read_table(
    path: Path, form: Form, may_be_empty: bool = False, sheet: str = "", taken: Collection[str] = ()
) -> list[Row]:
    """Return a table's rows. `sheet` chooses one of a workbook's, and those that are `taken` hold other tables."""
    most_lines = form.most_rows + _SPARE_ROWS
    found: Iterable[Grid] = grids(path, most_lines)
    nearest: tuple[str, Layout] | None = None
    sheets: list[Grid] = []
    if is_workbook(path):
        sheets = [grid for grid in found if (grid.sheet == sheet if sheet else grid.sheet not in taken)]
        found = sorted(sheets, key=lambda grid: gist(grid.sheet) != gist(form.name))
    is_empty = True
    for grid in found:
        is_empty = is_empty and not grid.lines
        where = f"{path}, sheet {grid.sheet}" if grid.sheet else str(path)
        layout = find_layout(grid.lines, form)
        if layout and layout.names.issuperset(form.required):
            rows = _rows(where, form, layout, len(grid.lines) == most_lines)
            if not rows and not may_be_empty:
                raise UserError(f"{where}: has no rows below its headings.")
            for other in sheets:
                if other is not grid and other.lines:
                    remark(_unread(path, other, grid, form))
            return rows
        if layout and (nearest is None or len(layout.names) > len(nearest[1].names)):
            nearest = where, layout
    if is_empty:
        raise UserError(f"{path}: is empty. It needs at least a row of headings: {', '.join(form.required)}.")
    raise _lacking(form, *nearest or (str(path), None))


def has_headings(lines: list[Line], form: Form) -> bool:
    layout = find_layout(lines, form)
    return bool(layout and layout.names.issuperset(form.required))


def looks_like(lines: list[Line], form: Form) -> bool:
    """Whether there are rows under most of the headings that a table needs, even if some are mistyped."""
    layout = find_layout(lines, form)
    if not layout or not layout.body:
        return False
    close = (form.resembled(heading, layout.names) for heading in layout.headings)
    names = layout.names | {column.name for column in close if column}
    return 2 * len(names.intersection(form.required)) > len(form.required)


def csv_text(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a table in which a spreadsheet takes no text for a formula."""
    out = io.StringIO()
    writer = csv.writer(out)
    for row in (heading, *rows):
        writer.writerow(
            f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row
        )
    return out.getvalue()


def _unread(path: Path, other: Grid, read: Grid, form: Form) -> str:
    text = f"{path}: sheet {other.sheet!r} was ignored."
    if has_headings(other.lines, form):
        text += f" It has {form.name} too: to have them read, move them to sheet {read.sheet!r}."
    return text


def _lacking(form: Form, where: str, layout: Layout | None) -> UserError:
    names = layout.names if layout else set()
    missing = [name for name in form.required if name not in names]
    text = f"{where}: has no row of headings with {', '.join(missing)}."
    for heading, match in zip(layout.headings, layout.matches, strict=True) if layout else ():
        if not match and (column := form.resembled(heading, names)) and column.name in missing:
            text += f" {heading!r} is not understood: is it {column.name}?"
    return UserError(f"{text} The columns are: {', '.join(column.name for column in form.columns)}.")


def _rows(where: str, form: Form, layout: Layout, is_cut_short: bool) -> list[Row]:
    lines, asides = _data(where, form, layout)
    if len(lines) > form.most_rows or is_cut_short:
        number = lines[form.most_rows].number if len(lines) > form.most_rows else layout.body[-1].number
        raise UserError(
            f"{where}, row {number}: is past the limit of {form.most_rows:,} rows of {form.name}."
        )
    width = len(layout.headings)
    if wide := next((line for line in lines if any(line.cells[width:])), None):
        raise UserError(
            f"{where}, row {wide.number}: has more cells than there are headings. Put quotes around any with a comma."
        )
    columns = [[line.cells[at] if at < len(line.cells) else "" for line in lines] for at in range(width)]
    chosen = _chosen(where, form, layout, columns)
    notes = [" ".join(line.cells) for line in (*layout.titles, *asides)]
    notes += [  # a column of units
        f"unit: {cell}"
        for heading, cells in zip(layout.headings, columns, strict=True)
        if not heading or not {"unit", "uom"}.isdisjoint(gist(heading))
        for cell in dict.fromkeys(cells)
        if units.is_unit(cell)
    ]
    heads = {name: _head(where, match, columns[at], notes) for name, (at, match) in chosen.items()}
    for name, (at, match) in chosen.items():
        if _is_bare(heads[name], columns[at]):
            _check_bare(where, match, notes, [(other, heads[each]) for each, (_, other) in chosen.items()])
    remark_each([f"{where}, row {line.number}: is {line.look}, and was read." for line in lines if line.look])
    rows = (
        Row(
            f"{where}, row {line.number}",
            {name: columns[at][index] for name, (at, _) in chosen.items()},
            heads,
        )
        for index, line in enumerate(lines)
    )
    return [row for row in rows if any(row.cells.values())]


def _data(where: str, form: Form, layout: Layout) -> tuple[list[Line], list[Line]]:
    """Return the rows that hold data, and the comments and footnotes."""
    repeats = [line.cells for line in layout.heading_lines]
    body = [line for line in layout.body if line.cells not in repeats and not _is_total(line, form, layout)]
    asides, said = [], []
    while body and len(texts := list(filter(None, body[-1].cells))) == 1 and _FOOTNOTE.match(texts[0]):
        said.append(f"{where}, row {body[-1].number}: is taken for a footnote, and was ignored.")
        asides.append(body.pop())
    lines = []
    for line in body:
        if not line.cells[0].startswith("#") or SHEET_ERROR.fullmatch(line.cells[0]):
            lines.append(line)
            continue
        asides.append(line)
        if any(line.cells[2:]):
            said.append(f"{where}, row {line.number}: begins with #, and was ignored.")
    remark_each(said)
    return lines, asides


def _is_total(line: Line, form: Form, layout: Layout) -> bool:
    """Total is also a company's name, so a row that has all that it needs, and other words, is not one."""
    first, *rest = filter(None, line.cells)
    if len(first) > 12 or words(first) not in _TOTALS:
        return False
    given = {
        match.column.name for match, cell in zip(layout.matches, line.cells, strict=False) if match and cell
    }
    return not given.issuperset(form.required) or not re.search("[A-Za-z]{3}|[-/:]", " ".join(rest))


def _chosen(where: str, form: Form, layout: Layout, columns: list[list[str]]) -> dict[str, tuple[int, Match]]:
    """Return the place and heading of each column that is read, and account for every other that is filled."""
    filled = [any(cell.casefold() not in BLANKS for cell in cells) for cells in columns]
    chosen: dict[str, tuple[int, Match]] = {}

    def rank(at: int, match: Match) -> tuple[bool, ...]:
        own = match.column.unit
        converted = bool(own and set(units.split_off(match.heading, own.measure)[1]) - {own})
        return not filled[at], not any(columns[at]), not match.usual, converted

    matched = {
        at: match
        for at, match in enumerate(layout.matches)
        if match and (_is_certain(match, form) or match.column.may_hold(columns[at]))
    }
    for at, match in sorted(matched.items(), key=lambda pair: rank(*pair)):
        first_at, first = chosen.setdefault(match.column.name, (at, match))
        if not filled[at] or columns[at] == columns[first_at]:
            continue
        both = f"{first.heading!r} and {match.heading!r}"
        if rank(at, match) == rank(first_at, first):
            raise UserError(
                f"{where}: has two columns for {match.column.name}, {both}. Remove or rename one."
            )
        remark(f"{where}: {both} both give {match.column.name}. The second was ignored.")
    present = [name for name, (at, _) in chosen.items() if filled[at]]
    ignored = []
    for at, heading in enumerate(layout.headings):
        if at in matched or not filled[at] or re.match(r"#([^\W\d]|$)", heading):
            continue
        if (column := form.resembled(heading, present)) and column.may_hold(columns[at]):
            raise UserError(
                f"{where}: column {heading!r} is not understood, and is close to {column.name}. Rename it, or to "
                f"have it ignored, head it #{heading}."
            )
        ignored.append(repr(heading[:60]) if heading else f"{at + 1}, which has no heading,")
    if ignored:
        which = f"column {ignored[0]} is" if len(ignored) == 1 else f"columns {', '.join(ignored)} are"
        remark(f"{where}: {which} not understood, and so ignored.".replace(",,", ","))
    return chosen


def _is_certain(match: Match, form: Form) -> bool:
    """Whether a heading means its column whatever is under it. "Yards" may be places."""
    return match.column.name in form.required or (match.usual and not units.is_unit(match.heading))


def _head(where: str, match: Match, cells: list[str], notes: list[str]) -> Head:
    own = match.column.unit
    stated = unit_in(where, match) if any(cells) else None
    habits = amounts.habits(cells, own)
    note = f"{note_in(match.heading)} {zone_announced(notes)}".strip()
    if units.TON in (stated, habits.unit):
        remark(
            f"{where}: {match.heading!r} is in tons, which are read as long tons of 1,016 kg, the heaviest kind."
        )
    return Head(match.heading, note, stated or own, stated is not None, habits)


def _is_bare(head: Head, cells: list[str]) -> bool:
    """Whether a column has figures whose unit is named nowhere."""
    is_named = head.stated or "kilomet" in head.text.casefold()
    return not is_named and any(re.fullmatch(r"[-+.,' ]*\d[-+\d.,' ]*", cell) for cell in cells)


def _check_bare(where: str, match: Match, notes: list[str], others: list[tuple[Match, Head]]) -> None:
    """Stop if the rest of the table suggests that a column is not in its own unit."""
    own = match.column.unit
    if own is None:
        return
    signs = []
    for note in notes:
        unit = unit_announced(note, own.measure)
        # "Lengths in metres" says nothing of a kilometrage.
        if unit and ({unit, own} != {units.KM, units.METRE} or set(gist(note)) & set(gist(match.heading))):
            signs.append((unit, f"a title, a note or a column of units speaks of {unit.name}"))
    for other, head in others:
        unit = head.unit if head.stated else head.habits.unit
        is_in_miles = other.column.unit == units.KM and unit in units.IMPERIAL
        is_like = other.column.unit == own and (own == units.KM or unit in units.IMPERIAL)
        if unit and other is not match and (is_like or (is_in_miles and own in (units.METRE, units.KMH))):
            signs.append((unit, f"{other.heading!r} is in {unit.name}"))
    if why := next((why for unit, why in signs if unit != own), ""):
        raise UserError(
            f"{where}: {why}, and {match.heading!r} names no unit. Put its unit in brackets after it, one of: "
            f"{units.choices(own.measure)}."
        )
