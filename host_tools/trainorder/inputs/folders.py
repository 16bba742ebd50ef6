"""Which file or sheet of a folder holds which table."""

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from trainorder.errors import UserError
from trainorder.inputs.grids import grids
from trainorder.inputs.headings import Form
from trainorder.inputs.layout import HEADING_WITHIN
from trainorder.inputs.remarks import remark_each
from trainorder.inputs.rows import Row
from trainorder.inputs.spelling import gist, is_slip, words
from trainorder.inputs.tables import has_headings, read_table

_WORKBOOKS = (".xlsx", ".xlsm")
_SUFFIXES = (".csv", ".tsv", ".txt", *_WORKBOOKS, ".xls", ".xlsb", ".ods", ".numbers")
_NOT_TABLES = (".toml", ".md", ".svg", ".png", ".py", ".sh", ".log")
_PUT_ASIDE = re.compile(r".*(\.(bak|old|orig|off|tmp|pdf|docx?)|~)", re.IGNORECASE)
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
    folder: Path, forms: Sequence[Form], passed_over: Collection[Path] = (), piecemeal: Collection[str] = ()
) -> dict[str, Source]:
    """Return where each table is, and account for every other table there but those `passed_over`.

    The tables that are named in `piecemeal` are often kept as several files, so another such file stops nothing.
    """
    files = [
        path for path in _files(folder) if path.resolve() not in {each.resolve() for each in passed_over}
    ]
    tables = [path for path in files if path.suffix.casefold() in _SUFFIXES]
    found: dict[str, Source] = {}
    for form in forms:
        exact = [path for path in tables if path.stem.casefold() == form.name]
        named = exact or [path for path in tables if _is_named(_stem(path), form)]
        if len(named) > 1:
            raise UserError(f"{folder}: has both {named[0].name} and {named[1].name}. Keep one.")
        if named:
            found[form.name] = Source(named[0])
    owned = {source.path: name for name, source in found.items()}
    strays = [Source(path) for path in files if path not in owned]
    for path in [path for path in tables if path.suffix.casefold() in _WORKBOOKS][:_MOST_LOOKED_INTO]:
        sheets, taken = _sheet_names(path), []
        for form in forms:
            sheet = next((sheet for sheet in sheets if _is_named(sheet, form)), None)
            if (
                sheet
                and form.name not in found
                and not re.search(r"old|copy|backup", path.stem, re.IGNORECASE)
            ):
                found[form.name] = Source(path, sheet)
                taken.append(sheet)
        if path in owned:
            found[owned[path]] = Source(path, "", tuple(taken))
            for sheet in sheets:
                _check_slip(Source(path, sheet), [form for form in forms if form.name not in found])
        elif taken:
            strays.remove(Source(path))
            strays += [Source(path, sheet) for sheet in sheets if sheet not in taken]
    absent = [form for form in forms if form.name not in found]
    said = (
        _account_for(stray, forms, absent, piecemeal, at < _MOST_LOOKED_INTO)
        for at, stray in enumerate(strays)
    )
    remark_each([text for text in said if text])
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


def _sheet_names(path: Path) -> list[str]:
    try:
        return [grid.sheet for grid in grids(path, 1) if grid.sheet and grid.lines]
    except UserError:  # it is reported when it is read, or else as a file that was ignored
        return []


def _check_slip(stray: Source, absent: Sequence[Form]) -> None:
    name = words(stray.sheet or _stem(stray.path))
    for form in absent:
        if is_slip(name, form.name) or is_slip(name, form.name.removesuffix("s")):
            raise _close(stray, form)


def _close(stray: Source, form: Form) -> UserError:
    name = (
        form.name if stray.sheet else f"{form.name}{'.xlsx' if stray.path.suffix in _WORKBOOKS else '.csv'}"
    )
    return UserError(
        f"{stray}: is not read, and its name is close to {form.name}. Name it {name}, or move it elsewhere."
    )


def _account_for(
    stray: Source, forms: Sequence[Form], absent: Sequence[Form], piecemeal: Collection[str], look: bool
) -> str:
    """Stop at what was surely meant to be read, and return the remark for anything else that may be a table."""
    path = stray.path
    name = gist(stray.sheet or path.name.split(".")[0])
    kin = [form for form in forms if set(gist(form.name)) <= set(name)]
    if _PUT_ASIDE.fullmatch(path.name):
        return f"{stray}: was ignored." if kin else ""
    _check_slip(stray, absent)
    if not kin and path.suffix.casefold() not in _SUFFIXES:
        return ""
    # Running and requests need so few columns that many other tables have them.
    likely = sorted(forms, key=lambda form: (form not in kin, -len(form.required)))
    alike = (
        _headed_as(stray, [form for form in likely if form in kin or len(form.required) > 3])
        if look
        else None
    )
    if alike is None:
        return (
            f"{stray}: was ignored. The tables that are read are: {', '.join(form.name for form in forms)}."
        )
    if alike in kin and alike in absent and alike.name not in piecemeal:
        raise _close(stray, alike)
    advice = f"name it {alike.name}" if alike in absent else f"add its rows to {alike.name}"
    return f"{stray}: was ignored, although it has the headings of {alike.name}. To have it read, {advice}."


def _headed_as(stray: Source, forms: Sequence[Form]) -> Form | None:
    try:
        tops = [
            grid.lines for grid in grids(stray.path, HEADING_WITHIN + 2) if stray.sheet in ("", grid.sheet)
        ]
    except UserError:
        return None
    return next((form for form in forms if any(has_headings(lines[:8], form) for lines in tops)), None)
