"""The one place where people's tables are read, as CSV or xlsx however they were saved, and written."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from pathlib import Path

from trainorder.errors import UserError, suggestion
from trainorder.inputs.textfile import plain, read_text, unaccented

MAX_ROWS = 20_000
_MAX_UNPACKED_BYTES = 50_000_000
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_HEADING_WITHIN = 30  # rows
_BLANKS = ("", "-", "--", "n/a", "na", "none", "null", "nan", "nil")
_UNIT = re.compile(
    r"|-|km|m|min|t|deg|degrees|\u00b0|text|hh:mm|[(\[].*[)\]]", re.IGNORECASE
)  # below a heading

Columns = Mapping[str, Collection[str]]  # each column's own name, and the other headings that mean it
Grid = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Row:
    where: str
    cells: dict[str, str]

    def problem(self, column: str, text: str) -> UserError:
        return UserError(f"{self.where}, column {column}: {text}")

    def text(self, column: str, required: bool = False) -> str:
        value = self.cells.get(column, "")
        if "\ufffd" in value:
            raise self.problem(
                column, "is in a code page that cannot be told. Save the file as UTF-8, or as .xlsx."
            )
        if value.casefold() in _BLANKS:
            if required:
                raise self.problem(column, "is empty.")
            return ""
        return value

    def choice(self, column: str, meanings: Mapping[str, str], default: str | None = None) -> str:
        """Read a word. `meanings` has each way of writing it, in lower case with single spaces."""
        value = self.text(column, default is None)
        if not value:
            return default or ""
        if words(value) not in meanings:
            known = ", ".join(dict.fromkeys(meanings.values()))
            raise self.problem(column, f"{value!r} is not one of {known}.{suggestion(value, meanings)}")
        return meanings[words(value)]

    def number(self, column: str, unit: str = "", whole: bool = False) -> float | None:
        """Read a number with a decimal point or comma. In a `whole` one, a mark before three digits groups them."""
        value = self.text(column)
        if not value:
            return None
        text = unaccented(value).casefold().replace("\u2212", "-").removeprefix(unit).removesuffix(unit)
        text = re.sub(r"[\s'\u202f]", "", text)
        if whole and re.fullmatch(r"[1-9][0-9]{0,2}([.,][0-9]{3})+", text):
            text = re.sub(r"[.,]", "", text)
        elif "," in text and "." in text:
            text = text.replace("," if text.rfind(",") < text.rfind(".") else ".", "")
        text = text.replace(",", ".")
        if not re.fullmatch(r"[-+]?([0-9]{1,12}\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]{1,2})?", text):
            raise self.problem(column, f"{value!r} is not a number.")
        return float(text)


def words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).casefold()))


def read_table(
    path: Path, columns: Columns, required: Collection[str], may_be_empty: bool = False
) -> list[Row]:
    """Return the rows below the first that has the required headings. Other columns are passed over."""
    meanings = {words(heading): name for name, others in columns.items() for heading in (name, *others)}
    nearest: set[str] = set()
    for sheet, grid in _grids(path):
        for at, (_, cells) in enumerate(grid[:_HEADING_WITHIN]):
            names = [
                meanings.get(words(cell)) or meanings.get(words(re.sub(r"[(\[].*", "", cell)), "")
                for cell in cells
            ]
            if set(required) <= set(names):
                rows = _rows(f"{path}{sheet}", cells, names, grid[at + 1 :])
                if not rows and not may_be_empty:
                    raise UserError(f"{path}{sheet}: has no rows below its headings.")
                return rows
            nearest = max(nearest, set(names) & set(required), key=len)
    missing = ", ".join(name for name in required if name not in nearest)
    raise UserError(f"{path}: has no row of headings with {missing}. The columns are: {', '.join(columns)}.")


def csv_text(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a table in which a spreadsheet takes no text for a formula."""
    out = io.StringIO()
    writer = csv.writer(out)
    for row in (heading, *rows):
        writer.writerow(
            f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row
        )
    return out.getvalue()


def _rows(where: str, heading: list[str], names: list[str], grid: Grid) -> list[Row]:
    if twice := next((name for name in names if name and names.count(name) > 1), None):
        raise UserError(f"{where}: has two columns for {twice}. Remove or rename one.")
    if grid and all(_UNIT.fullmatch(cell) for cell in grid[0][1]):
        grid = grid[1:]
    if grid and words(next(filter(None, grid[-1][1]))) in ("total", "totals", "grand total"):
        grid = grid[:-1]
    rows = []
    for number, cells in grid:
        if any(cells[len(names) :]):
            raise UserError(
                f"{where}, row {number}: has more cells than there are headings. Put quotes around any with a comma."
            )
        found = {name: cell for name, cell in zip(names, cells, strict=False) if name}
        if any(found.values()) and cells != heading and not cells[0].startswith("#"):
            rows.append(Row(f"{where}, row {number}", found))
    return rows


def _grids(path: Path) -> Iterator[tuple[str, Grid]]:
    if zipfile.is_zipfile(path):
        yield from _sheets(path)
        return
    if (
        path.suffix.casefold() in (".xls", ".ods", ".numbers")
        and path.is_file()
        and b"\0" in path.read_bytes()[:64]
    ):
        raise UserError(f"{path}: save it as .xlsx or CSV.")
    text = read_text(path)
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            yield "", _grid(path, ((reader.line_num, list(cells)) for cells in reader))
        except csv.Error as error:
            raise UserError(f"{path}, row {reader.line_num}: {error}.") from None


def _sheets(path: Path) -> list[tuple[str, Grid]]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
                raise UserError(f"{path}: unpacks to more than the limit of {_MAX_UNPACKED_BYTES:,} bytes.")
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            found = []
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs write wrong ones
                rows = enumerate(map(list, sheet.iter_rows(values_only=True)), 1)
                found.append((f", sheet {sheet.title}", _grid(path, rows)))
            return found
    except UserError:
        raise
    except Exception:  # openpyxl reports a damaged file in many ways
        raise UserError(
            f"{path}: is not a workbook that can be read. Save it again as .xlsx or CSV."
        ) from None


def _grid(path: Path, rows: Iterator[tuple[int, Sequence[object]]]) -> Grid:
    grid: Grid = []
    for number, values in rows:
        if any(cells := [_cell(value) for value in values]):
            grid.append((number, cells))
        if len(grid) > MAX_ROWS:
            raise UserError(f"{path}: has more than the limit of {MAX_ROWS:,} rows.")
    return grid


def _cell(value: object) -> str:
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="minutes").replace("T", " ").removesuffix(" 00:00")
    if isinstance(value, timedelta):  # a time past midnight, in a cell formatted [h]:mm
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = " ".join(plain("" if value is None else str(value)).replace("\u200b", "").split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text
