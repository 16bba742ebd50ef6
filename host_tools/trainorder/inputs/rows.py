"""One row of a table, whose cells are read as text, words, numbers and amounts."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from trainorder.errors import UserError, suggestion
from trainorder.inputs import amounts
from trainorder.inputs.amounts import Habits, Unreadable
from trainorder.inputs.spelling import words
from trainorder.inputs.units import Unit

BLANKS = ("", "-", "--", "n/a", "na", "none", "null", "nan", "nil")
UNCALCULATED = "#FORMULA!"  # stands for a formula that was saved without its value
SHEET_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR|FORMULA)!|#{2,})")


class Head(NamedTuple):
    """What a column's heading and cells say of all of it."""

    text: str = ""
    note: str = ""  # in brackets
    unit: Unit | None = None
    stated: bool = False  # the heading names that unit
    habits: Habits = Habits()


@dataclass(frozen=True)
class Row:
    where: str
    cells: dict[str, str]
    heads: Mapping[str, Head] = field(default_factory=dict)

    def head(self, column: str) -> Head:
        return self.heads.get(column, Head())

    def about(self, column: str, text: str) -> str:
        heading = self.head(column).text
        as_headed = f" ({heading!r})" if words(heading) not in ("", words(column)) else ""
        return f"{self.where}, column {column}{as_headed}: {text}"

    def problem(self, column: str, text: str) -> UserError:
        return UserError(self.about(column, text))

    def text(self, column: str, required: bool = False) -> str:
        value = self.cells.get(column, "")
        if "\ufffd" in value:
            raise self.problem(
                column, "is in a code page that cannot be told. Save the file as UTF-8, or as .xlsx."
            )
        if value == UNCALCULATED:
            raise self.problem(
                column, "is a formula with no value. Open the file in a spreadsheet, and save it."
            )
        if SHEET_ERROR.fullmatch(value):
            raise self.problem(column, f"{value!r} is a spreadsheet's error, and not a value.")
        if value.casefold() in BLANKS:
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

    def number(self, column: str, whole: bool = False) -> float | None:
        """Read a number that has no unit. In a `whole` one, a mark before three digits groups them."""
        with self._reading(column) as text:
            return float(amounts.number(text, whole, self.head(column).habits.decimal)) if text else None

    def measure(self, column: str, part: str = "") -> Fraction | None:
        """Read a cell, or `part` of it, as metres, km/h, minutes, tonnes or per cent."""
        head = self.head(column)
        with self._reading(column) as text:
            if not text:
                return None
            assert head.unit
            return amounts.amount(part or text, head.unit, head.stated, head.habits)

    def rounded(self, column: str, low: int, high: int, *, up: bool, part: str = "") -> int | None:
        """Read an amount as a whole number. The caller says which way is the safe one to round."""
        value, unit = self.measure(column, part), self.head(column).unit
        if value is None or unit is None:
            return None
        value = round(value, 6)  # a spreadsheet's 600.0000000001 is 600
        found = math.ceil(value) if up else math.floor(value)
        if not low <= found <= high:
            text = part or self.text(column)
            read_as = "" if text == str(found) else f", read as {found:,},"
            limits = f"{low:,} to {high:,} {unit.measure.unit_name}"
            raise self.problem(column, f"{text!r}{read_as} is not a whole number from {limits}.")
        return found

    def kilometrage(self, column: str) -> tuple[Fraction, int | None] | None:
        """Read a place as metres, and the letter that tells apart two with the same figure: 0 for A."""
        found = re.fullmatch(r"([^a-z]*\d|.*\d ?km|km[^a-z]*\d) ?([a-f])", self.text(column).casefold())
        metres = self.measure(column, found[1] if found else "")
        return None if metres is None else (round(metres, 6), ord(found[2]) - ord("a") if found else None)

    def gradient(self, column: str) -> Fraction | None:
        """Read a rise in metres per 1,000."""
        head = self.head(column)
        with self._reading(column) as text:
            unit = head.unit if head.stated else None
            return amounts.gradient(text, unit, head.habits.decimal) if text else None

    @contextmanager
    def _reading(self, column: str) -> Iterator[str]:
        text = self.text(column)
        try:
            yield text
        except Unreadable as reason:
            raise self.problem(column, f"{text[:80]!r} {reason}") from None
