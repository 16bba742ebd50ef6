"""Which file or sheet of a folder holds which table."""

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from trainorder.errors import UserError
from trainorder.inputs.grids import Grid, grids
from trainorder.inputs.headings import Form
from trainorder.inputs.remarks import remark, remark_each
from trainorder.inputs.rows import Row
from trainorder.inputs.spelling import gist, is_slip, words
from trainorder.inputs.tables import has_headings, looks_like, read_table

_WORKBOOKS = (".xlsx", ".xlsm")
_SUFFIXES = (".csv", ".tsv", ".txt", *_WORKBOOKS, ".xls", ".xlsb", ".ods", ".numbers")
_NOT_TABLES = (".toml", ".md", ".svg", ".png", ".py", ".sh", ".log")
_PUT_ASIDE = re.compile(r".*(\.(bak|old|orig|off|tmp|pdf|docx?)|~)", re.IGNORECASE)
_NOT_CURRENT = frozenset(
    gist("old archive archived backup previous superseded unused template example sample")
)
_TOP_ROWS = 32
_MOST_LOOKED_INTO = 20  # files that are not read


class Source(NamedTuple):
    path: Path
    sheet: str = ""
    taken: tuple[str, ...] = ()  # the file's sheets that hold other tables

    def __str__(self) -> str:
        return f"{self.path}, sheet {self.sheet}" if self.sheet else str(self.path)

    def read(self, form: Form) -> list[Row]:
        return read_table(self.path, form, True, self.sheet, self.taken)


def find_tables(
    folder: Path,
    forms: Sequence[Form],
    passed_over: Collection[Path] = (),
    piecemeal: Collection[str] = (),
    reserved: Collection[str] = (),
) -> dict[str, Source]:
    """Return where each table is, and account for every other table there but those `passed_over`.

    The tables that are named in `piecemeal` are often kept as several files, so another such file stops nothing.
    A file with a `reserved` name is that table, whatever is in it. Any other must also look like its table.
    """
    unwanted = {path.resolve() for path in passed_over}
    files = [path for path in _files(folder) if path.resolve() not in unwanted]
    found = {
        form.name: Source(path) for form in forms if (path := _file_of(form, files, form.name in reserved))
    }
    owners = {source.path: name for name, source in found.items()}
    strays = [Source(path) for path in files if path not in owners]
    books = [path for path in files if path.suffix.casefold() in _WORKBOOKS and _is_current(path.stem)]
    for path in books[:_MOST_LOOKED_INTO]:
        tops = _tops(Source(path))
        held = _tables_in(path, tops, [form for form in forms if form.name not in found])
        found |= {name: Source(path, sheet) for name, sheet in held.items()}
        if path in owners:
            found[owners[path]] = Source(path, "", tuple(held.values()))
        elif held:
            strays.remove(Source(path))
            strays += [Source(path, grid.sheet) for grid in tops if grid.sheet not in held.values()]
            if owners:
                remark(f"{path}: is read for its {' and '.join(held)}.")
    absent = [form for form in forms if form.name not in found]
    said = (
        _account_for(stray, _tops(stray) if at < _MOST_LOOKED_INTO else [], forms, absent, piecemeal)
        for at, stray in enumerate(strays)
    )
    remark_each([text for text in said if text], _MOST_LOOKED_INTO)
    return found


def _files(folder: Path) -> Iterator[Path]:
    """Leave out what editors and systems keep beside the user's files."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise UserError(f"{folder}: cannot be read: {error.strerror}.") from None
    for path in paths:
        is_prose = words(path.stem) in ("readme", "read me", "license", "licence")
        if not (
            path.name.startswith((".", "~$"))
            or path.suffix.casefold() in _NOT_TABLES
            or is_prose
            or path.is_dir()
        ):
            yield path


def _stem(path: Path) -> str:
    """Windows hides a first suffix, and some spreadsheets save a sheet as "Book - Sheet"."""
    return re.sub(r"(?i)(\.(csv|tsv|txt|xlsx))+$", "", path.stem).rpartition(" - ")[2]


def _is_named(name: str, form: Form) -> bool:
    return any(gist(name) == gist(each) for each in (form.name, *form.also.split(", ")) if each)


def _is_current(name: str) -> bool:
    return _NOT_CURRENT.isdisjoint(gist(name))


def _may_be(path: Path, form: Form) -> bool:
    """A table's file that cannot be looked into may be any."""
    try:
        return any(looks_like(grid.lines, form) for grid in grids(path, _TOP_ROWS))
    except UserError:
        return path.suffix.casefold() in _SUFFIXES


def _file_of(form: Form, files: list[Path], is_reserved: bool) -> Path | None:
    tables = [path for path in files if path.suffix.casefold() in _SUFFIXES and _is_current(path.stem)]
    exact = [
        path for path in tables if path.stem.casefold() == form.name and (is_reserved or _may_be(path, form))
    ]
    named = exact or [path for path in tables if _is_named(_stem(path), form) and _may_be(path, form)]
    if len(named) > 1:
        raise UserError(f"{named[0].parent}: has both {named[0].name} and {named[1].name}. Keep one.")
    return named[0] if named else None


def _tables_in(path: Path, tops: list[Grid], wanted: Sequence[Form]) -> dict[str, str]:
    """Return the sheet of each table that a workbook has, by both name and headings."""
    found: dict[str, str] = {}
    for form in wanted:
        alike = [grid.sheet for grid in tops if has_headings(grid.lines, form)]
        if named := [sheet for sheet in alike if _is_named(sheet, form)]:
            found[form.name] = named[0]
        elif slips := [sheet for sheet in alike if _is_slip(sheet, form)]:
            raise _close(Source(path, slips[0]), form)
    return found


def _tops(source: Source) -> list[Grid]:
    """Return the first rows of each sheet, or of each way of dividing a text."""
    try:
        found = grids(source.path, _TOP_ROWS)
        return [grid for grid in found if grid.lines and source.sheet in ("", grid.sheet)]
    except UserError:  # it is reported when it is read, or else as a file that was ignored
        return []


def _is_slip(name: str, form: Form) -> bool:
    return any(is_slip(words(name), meant) for meant in (form.name, form.name.removesuffix("s")))


def _close(stray: Source, form: Form) -> UserError:
    name = (
        form.name if stray.sheet else f"{form.name}{'.xlsx' if stray.path.suffix in _WORKBOOKS else '.csv'}"
    )
    return UserError(
        f"{stray}: is not read, and its name is close to {form.name}. Name it {name}, or move it elsewhere."
    )


def _account_for(
    stray: Source, tops: list[Grid], forms: Sequence[Form], absent: Sequence[Form], piecemeal: Collection[str]
) -> str:
    """Stop at what was surely meant to be read, and return the remark for anything else that may be a table."""
    path = stray.path
    name = gist(stray.sheet or path.name.split(".")[0])
    kin = [form for form in forms if set(gist(form.name)) <= set(name)]
    if _PUT_ASIDE.fullmatch(path.name) or (kin and not _is_current(f"{path.stem} {stray.sheet}")):
        return f"{stray}: was ignored." if kin else ""
    slip = next((form for form in absent if _is_slip(_stem(path), form)), None)
    if slip and not stray.sheet and _may_be(path, slip):
        raise _close(stray, slip)
    if not kin and path.suffix.casefold() not in _SUFFIXES:
        return ""
    # Running and requests need so few columns that many other tables have them.
    likely = [*kin, *(form for form in forms if len(form.required) > 3)]
    alike = next((form for form in likely if any(has_headings(grid.lines, form) for grid in tops)), None)
    if alike is None and (named := next((form for form in absent if _is_named(_stem(path), form)), None)):
        return (
            f"{stray}: was ignored, since it lacks the headings of {named.name}: {', '.join(named.required)}."
        )
    if alike is None:
        return (
            f"{stray}: was ignored. The tables that are read are: {', '.join(form.name for form in forms)}."
        )
    if not any(looks_like(grid.lines, alike) for grid in tops):  # it has headings, and no rows
        return ""
    if alike in kin and alike in absent and alike.name not in piecemeal:
        raise _close(stray, alike)
    advice = f"name it {alike.name}" if alike in absent else f"add its rows to {alike.name}"
    return f"{stray}: was ignored, although it has the headings of {alike.name}. To have it read, {advice}."
