"""A table's file as rows of text, whether it is CSV with any separator, or a workbook."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from trainorder.errors import UserError
from trainorder.inputs import units
from trainorder.inputs.rows import UNCALCULATED
from trainorder.inputs.textfile import plain, read_text

MAX_BYTES = 8_000_000
MAX_UNPACKED_BYTES = 50_000_000
MAX_COLUMNS = 500
_OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers")
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\u00ad\u200b\u200e\u200f\u2060]")
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN = re.compile(rb'<row r="(\d+)"[^>]* hidden="(?:1|true)"')
_VALUELESS = re.compile(rb'<c r="([A-Z]+\d+)"(?![^>]* t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>')


class Line(NamedTuple):
    number: int
    cells: list[str]
    look: str = ""  # how a workbook sets it apart, if it does


class Grid(NamedTuple):
    sheet: str  # empty for CSV
    lines: list[Line]


def grids(path: Path, most_lines: int) -> Iterator[Grid]:
    """Yield each sheet, or each way of dividing a text, as far as its first `most_lines` that are not empty."""
    if path.suffix.casefold() in _OTHER_WORKBOOKS and (is_workbook(path) or _is_binary(path)):
        raise UserError(f"{path}: save it as .xlsx or CSV.")
    if is_workbook(path):
        yield from _sheets(path, most_lines)
        return
    text = read_text(path, MAX_BYTES).rstrip("\n")
    for delimiter in ",;\t|":
        yield Grid("", _filled(path, _divided(path, text, delimiter), most_lines))


def is_workbook(path: Path) -> bool:
    return zipfile.is_zipfile(path)


def _is_binary(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) == b"\xd0\xcf\x11\xe0"
    except OSError:
        return False


def _filled(path: Path, lines: Iterable[Line], most: int) -> list[Line]:
    found = list(islice((line for line in lines if any(line.cells)), most))
    if wide := next((line for line in found if any(line.cells[MAX_COLUMNS:])), None):
        raise UserError(f"{path}, row {wide.number}: is past the limit of {MAX_COLUMNS} columns.")
    return [line._replace(cells=line.cells[:MAX_COLUMNS]) for line in found]


def _divided(path: Path, text: str, delimiter: str) -> Iterator[Line]:
    source = io.StringIO(text).readlines()
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    number, width = 1, 0
    try:
        for cells in reader:
            if not any(cells):
                number = reader.line_num + 1
                continue
            later_lines = (line for cell in cells for line in cell.split("\n")[1:])
            takes_rows = width > 1 and any(line.count(delimiter) >= width - 1 for line in later_lines)
            if takes_rows and not _is_well_quoted(source[number - 1 : reader.line_num], delimiter):
                raise UserError(
                    f"{path}, row {number}: has a quote that is not closed, and takes in the next row."
                )
            if not all(re.fullmatch(":?-{3,}:?|", cell.strip()) for cell in cells):  # a rule under headings
                yield Line(number, [_tidy(cell) for cell in cells])
            number, width = reader.line_num + 1, max(width, len(cells))
    except csv.Error as error:
        raise UserError(f"{path}, row {reader.line_num}: {error}.") from None


def _is_well_quoted(lines: list[str], delimiter: str) -> bool:
    try:
        return bool(list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)))
    except csv.Error:
        return False


def _sheets(path: Path, most_lines: int) -> list[Grid]:
    """Hidden sheets come last."""
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise UserError(f"{path}: unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes.")
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
            return [Grid(sheet.title, _filled(path, _sheet_lines(sheet), most_lines)) for sheet in sheets]
    except UserError:
        raise
    except Exception:  # openpyxl reports a damaged file in many ways
        raise UserError(
            f"{path}: is not a workbook that can be read. Save it again as .xlsx or CSV."
        ) from None


def _sheet_lines(sheet: Any) -> Iterator[Line]:
    """A cell that is merged downwards counts in each of its rows."""
    from openpyxl.utils.cell import coordinate_to_tuple

    with sheet._get_source() as source:  # openpyxl's quick way of reading leaves these three out
        xml = source.read()
    hidden = set(map(int, _HIDDEN.findall(xml)))
    valueless = {coordinate_to_tuple(name.decode()) for name in _VALUELESS.findall(xml)}
    spans = (map(coordinate_to_tuple, span.decode().split(":")) for span in _MERGED.findall(xml))
    merged_to = {first: last_row for first, (last_row, _) in spans}
    carried: dict[int, tuple[int, str]] = {}
    sheet.reset_dimensions()  # some programs write wrong ones
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells = [
            UNCALCULATED if (number, at) in valueless else "" if cell.value is None else _shown(cell)
            for at, cell in enumerate(row, 1)
        ]
        if not any(cells):
            continue
        struck = all(cell.font and cell.font.strike for cell in row if cell.value is not None)
        carried = {at: held for at, held in carried.items() if held[0] >= number}
        for at, (_, text) in carried.items():
            cells += [""] * (at - len(cells))
            cells[at - 1] = text
        carried |= {
            at: (merged_to[number, at], text) for at, text in enumerate(cells, 1) if (number, at) in merged_to
        }
        yield Line(number, cells, "hidden" if number in hidden else "struck out" if struck else "")


def _shown(cell: Any) -> str:
    """Return a cell's whole value, with any unit that its format shows beside it."""
    value = cell.value
    if isinstance(value, datetime | time):
        text = value.isoformat(timespec="seconds").replace("T", " ").removesuffix(":00")
        return text.removesuffix(" 00:00")
    if isinstance(value, timedelta):  # a time past midnight, in a cell formatted [h]:mm
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}".removesuffix(":00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return _tidy(str(value))
    form = re.sub(r"\[[^\]]*\]|[_*].", "", cell.number_format or "").split(";")[0]
    label = "".join(quoted or escaped for quoted, escaped in re.findall(r'"([^"]*)"|\\(.)', form)).strip()
    if "%" in form and "%" not in label:
        value, label = value * 100, "%"
    text = f"{value:.15g}"
    whole, point, decimals = text.partition(".")
    if point and "e" not in text:
        shown = re.search(r"\.(0+)", form)
        decimals = decimals.ljust(len(shown[1]) if shown else 0, "0")
        text = f"{whole}.{decimals}" + "0" * (len(decimals) == 3)  # so that it cannot be taken for thousands
    if re.fullmatch("1 ?(in|:)", label):
        return f"1 in {text}"
    return f"{text} {label}" if units.is_unit(label) else text


def _tidy(cell: str) -> str:
    text = " ".join(_INVISIBLE.sub("", plain(unicodedata.normalize("NFC", cell))).split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text
