"""Keying kilometrages, times and picks from long lists."""

from cabunit.screens.prompts import CANCEL, Choice, Digits, Prompt
from cabunit.screens.screen import BODY_ROWS, spread, wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Sequence
    from typing import Any

    from cabunit.screens.prompts import View
    from orderlink.table import Table

    Number = Generator[Prompt, Any, int]


class Kilometrage(Prompt):
    """The A key is the decimal point, and B the minus sign. The answer is the figure, in metres."""

    def __init__(self, title: str, ask: str, may_be_negative: bool) -> None:
        self._may_be_negative = may_be_negative
        self._title = title
        self._ask = wrap(ask)
        self._keyed = ""

    def view(self) -> "View":
        keyed = self._keyed
        keys = spread("* Back", "B Minus") if self._may_be_negative else "* Back"
        if keyed:
            keys = "* Delete" if keyed == "-" else spread("* Delete  A Point", "# Enter")
        return self._title, self._ask + ["> km " + keyed + "_"], keys

    def press(self, key: str) -> object:
        keyed = self._keyed
        whole, point, part = keyed.lstrip("-").partition(".")
        if key == "*":
            if not keyed:
                return CANCEL
            self._keyed = keyed[:-1]
        elif key == "#" and whole:
            return int(whole + (part + "000")[:3]) * (-1 if keyed[0] == "-" else 1)
        elif key == "B" and self._may_be_negative and not keyed:
            self._keyed = "-"
        elif key == "A" and whole and not point:
            self._keyed += "."
        elif key.isdigit() and (len(part) < 3 if point else len(whole) < 5):
            self._keyed += key
        return None


def place(table: "Table", line: int, title: str, ask: str) -> "Number":
    """Return a true distance along a line. Ask until the figure names a place, and if it names several, ask which."""
    while True:
        figure_m: int = yield Kilometrage(title, ask, bool(table.posts))
        if not table.posts:
            return figure_m
        from cabunit.dialogues.posted import places

        found, names, message = places(table, line, figure_m)
        if len(found) == 1:
            return found[0]
        yield message
        if found:
            return found[(yield from pick(f"Which {names[0][:-1]}?", names))]


def time(title: str, ask: str) -> "Number":
    """Return HHMM."""
    hhmm = int((yield Digits(title, ask + ", as HHMM", 4, 4)))
    while hhmm >= 2400 or hhmm % 100 >= 60:
        hhmm = int((yield Digits(title, "That is not a 24-hour time. " + ask, 4, 4)))
    return hhmm


def pick(title: str, options: "Sequence[str]") -> "Number":
    """Return an index into a list of any length."""
    step = BODY_ROWS - (len(options) > BODY_ROWS)
    first = 0
    while True:
        shown = list(options[first : first + step])
        picked: int = yield Choice(title, shown + ["More..."] * (step < BODY_ROWS))
        if picked < len(shown):
            return first + picked
        first = first + step if first + step < len(options) else 0
