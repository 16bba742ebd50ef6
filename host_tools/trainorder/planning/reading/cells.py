"""Reading the kinds of cell that a plan's tables share."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from enum import StrEnum
from typing import TypeVar

from orderlink.fields import is_name
from trainorder.errors import UserError, suggestion
from trainorder.inputs.folders import Source
from trainorder.inputs.headings import Column, Form
from trainorder.inputs.remarks import remark_each
from trainorder.inputs.rows import Row
from trainorder.inputs.spelling import words
from trainorder.inputs.when import Calendar, DateOrder
from trainorder.network.model import fold
from trainorder.planning.journeys import Line
from trainorder.planning.model import Entitlement

E = TypeVar("E", bound=StrEnum)
_YES_NO = dict.fromkeys(("yes", "y", "true", "1", "x", "proposed"), "yes") | dict.fromkeys(
    ("no", "n", "false", "0"), "no"
)
_TICKS = ("\u2713", "\u2714", "\u2611")

DATE = Column("date", "start date, departure date, service date", "day, from date, run date, running date")
TRAIN = Column("train", "train number, train no, train id, number, service", "service number, headcode")
HOLDER = Column("holder", "operator, access holder, customer", "operator name, holder name, company")
ENTITLEMENT = Column("entitlement", "entitlement id, tse", "entitlement name, entitlement number")
ORIGIN = Column("origin", "from", "origin station, origin location, from station, from location")
DESTINATION = Column(
    "destination", "to", "destination station, destination location, to station, to location"
)


class Table:
    """A table's rows, which are read and counted at once. One that has no file has none."""

    def __init__(self, source: Source | None, form: Form, line: Line, order: DateOrder | None) -> None:
        self.line, self.network = line, line.network
        self._rows, self._order = source.read(form) if source else [], order
        self._doubts: dict[str, list[str]] = {}
        self.calendar = Calendar(self.network.timezone, order, [])

    def rows(self, dated: Collection[str] = ()) -> Iterator[Row]:
        """Yield the rows, and then say what was doubted in them. The `dated` columns show how dates are written."""
        self.calendar = Calendar(
            self.network.timezone, self._order, {row.text(name) for row in self._rows for name in dated}
        )
        yield from self._rows
        for texts in self._doubts.values():
            remark_each(texts)

    def texts(self, column: str) -> list[str]:
        return [row.text(column) for row in self._rows]

    def doubt(self, row: Row, column: str, text: str) -> None:
        self._doubts.setdefault(column, []).append(row.about(column, text))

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
            name = row.text(column, required)
            return name and self.network.find(name if self.network.knows(name) else name.rstrip(".")).name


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


def whole(row: Row, column: str, low: int, high: int) -> int | None:
    value = row.number(column, whole=True)
    if value is not None and not (low <= value <= high and value.is_integer()):
        raise row.problem(column, f"{row.text(column)!r} is not a whole number from {low} to {high}.")
    return None if value is None else int(value)


def flag(row: Row, column: str) -> bool:
    return row.text(column) in _TICKS or row.choice(column, _YES_NO, "no") == "yes"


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
    text = unicodedata.normalize("NFKC", row.text(column, required))
    if (number := number_in(text)) or not text:
        return number or ""
    name = text.lstrip("'").upper()
    if not (text.isascii() and is_name(name)) or name.isdigit():
        raise row.problem(column, f"{text!r} is not a train number of up to eight letters and digits.")
    return name


class Spellings:
    """Holders' names as they were first written."""

    def __init__(self, names: Iterable[str]) -> None:
        self._first = {fold(name): name for name in reversed(list(names))}

    def __contains__(self, name: str) -> bool:
        return fold(name) in self._first

    def of(self, name: str) -> str:
        return self._first.get(fold(name), name)


def current(entitlements: list[Entitlement]) -> dict[str, Entitlement]:
    return {fold(each.name): each for each in entitlements if not each.proposed}


def entitlement_named(row: Row, held: dict[str, Entitlement]) -> Entitlement | None:
    name = row.text("entitlement")
    found = held.get(fold(name))
    if name and not found:
        names = [each.name for each in held.values()]
        raise row.problem("entitlement", f"there is no current entitlement {name}.{suggestion(name, names)}")
    return found


def check_new(row: Row, seen: dict[object, str], key: object, what: str) -> None:
    if key in seen:
        raise UserError(f"{row.where}: {what} is already at {seen[key]}. Remove or rename one.")
    seen[key] = row.where
