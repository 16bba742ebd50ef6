"""Reading the kinds of cell that a plan's tables share."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import TypeVar

from orderlink.fields import is_name
from trainorder.errors import UserError, suggestion
from trainorder.inputs.tables import Columns, Row, read_table, words
from trainorder.inputs.when import Calendar, DateOrder
from trainorder.network.model import fold
from trainorder.planning.journeys import Line
from trainorder.planning.model import Entitlement

E = TypeVar("E", bound=StrEnum)
_YES_NO = dict.fromkeys(("yes", "y", "true", "1", "x"), "yes") | dict.fromkeys(
    ("no", "n", "false", "0"), "no"
)

DATE = ("day", "start date", "departure date", "service date")
TRAIN = ("train number", "train no", "train id", "number", "service")
HOLDER = ("operator", "access holder", "customer")
ENTITLEMENT = ("entitlement id", "tse")
ORIGIN, DESTINATION = ("from",), ("to",)


class Table:
    """One that has no file has no rows."""

    def __init__(self, path: Path | None, line: Line, order: DateOrder | None) -> None:
        self.line, self.network = line, line.network
        self._path, self._order = path, order
        self.calendar = Calendar(self.network.timezone, order, [])

    def rows(self, columns: Columns, required: Collection[str], dated: Collection[str] = ()) -> list[Row]:
        rows = read_table(self._path, columns, required, may_be_empty=True) if self._path else []
        self.calendar = Calendar(
            self.network.timezone, self._order, (row.text(name) for row in rows for name in dated)
        )
        return rows

    def day(self, row: Row, column: str = "date") -> date:
        row.text(column, required=True)
        day = self.calendar.day(row, column)
        assert day
        return day

    def moment(self, row: Row, column: str, day: date | None = None, after: int | None = None) -> int:
        row.text(column, required=True)
        return self.calendar.moment(row, column, day, after) or 0

    def place(self, row: Row, column: str, required: bool = True) -> str:
        with blaming(row, column):
            return self.network.find(name).name if (name := row.text(column, required)) else ""


@contextmanager
def blaming(row: Row, column: str = "") -> Iterator[None]:
    """Name the row in an error that does not."""
    try:
        yield
    except UserError as error:
        text = getattr(error, "reason", str(error))
        if text.startswith(row.where):
            raise
        raise (row.problem(column, text) if column else UserError(f"{row.where}: {text}")) from None


def whole(row: Row, column: str, low: int, high: int, unit: str = "") -> int | None:
    value = row.number(column, unit, whole=True)
    if value is not None and not (low <= value <= high and value.is_integer()):
        raise row.problem(column, f"{row.text(column)!r} is not a whole number from {low} to {high}.")
    return None if value is None else int(value)


def flag(row: Row, column: str) -> bool:
    return row.choice(column, _YES_NO, "no") == "yes"


def one_of(row: Row, column: str, kind: type[E], others: dict[str, E], default: E | None = None) -> E:
    return kind(row.choice(column, {words(each): each for each in kind} | others, default))


def number_in(text: str) -> str | None:
    """Return a train's or a locomotive's number that is all digits, in whatever form a spreadsheet has left it."""
    if re.fullmatch(r"[1-9][.,][0-9]+[eE]\+?0?[0-5]", text):  # as a narrow column shows it
        text = f"{float(text.replace(',', '.')):.6f}"
    found = re.fullmatch(
        r"([1-9][0-9]{0,7})([.,]0+)?", re.sub(r"(?<=\d)[ ,.'](?=(\d{3}[ ,.'])?\d{3}$)", "", text).lstrip("'0")
    )
    return found[1] if found else None


def train_number(row: Row, column: str = "train", required: bool = True) -> str:
    text = row.text(column, required)
    if (number := number_in(text)) or not text:
        return number or ""
    name = text.lstrip("'").upper()
    if not (text.isascii() and is_name(name)) or name.isdigit():
        raise row.problem(column, f"{text!r} is not a train number of up to eight letters and digits.")
    return name


def spelt_as(name: str, known: Iterable[str]) -> str:
    """Return a holder's name as it was first written."""
    return next((each for each in known if fold(each) == fold(name)), name)


def entitlement_named(row: Row, entitlements: list[Entitlement]) -> Entitlement | None:
    name = row.text("entitlement")
    found = next((each for each in entitlements if fold(each.name) == fold(name) and not each.proposed), None)
    if name and not found:
        names = [each.name for each in entitlements]
        raise row.problem("entitlement", f"there is no current entitlement {name}.{suggestion(name, names)}")
    return found


def check_new(row: Row, seen: dict[object, str], key: object, what: str) -> None:
    if key in seen:
        raise UserError(f"{row.where}: {what} is already at {seen[key]}. Remove or rename one.")
    seen[key] = row.where
