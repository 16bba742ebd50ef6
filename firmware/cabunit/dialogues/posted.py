"""Finding the place that a keyed kilometrage names, in a table whose lines have changes of kilometrage."""

from cabunit.dialogues import entry
from cabunit.screens.prompts import Message
from orderlink import posts
from orderlink.compat import const
from orderlink.phrases import kilometrage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from orderlink.table import Table

_BEYOND_THE_LINE = const(2)


def place(table: "Table", line: int, title: str, ask: str) -> "entry.Number":
    """Ask until the figure names a place, and if it names several, ask which."""
    while True:
        figure_m: int = yield entry.Kilometrage(title, ask, True)
        found, why = _named(table, line, figure_m)
        km = kilometrage(figure_m)
        if len(found) > 1:
            found.sort()
            words = [f"{km}{chr(letter)} is {_where(table, *where)}." for letter, *where in found]
            yield Message(f"Km {km}: {len(found)} places", words)
            chosen = yield from entry.pick(f"Which km {km}?", [f"km {km}{chr(each[0])}" for each in found])
            return found[chosen][1]
        if found:
            return found[0][1]
        yield Message("No such place", [f"{table.lines[line]} has no km {km}.{why} Key it again."])


def _named(table: "Table", line: int, figure_m: int) -> "tuple[list[tuple[int, int, int, int]], str]":
    """Return each place's letter, true distance and two neighbours; and any jump over the figure."""
    on: dict[int, tuple[int, int, int, int]] = {}
    beyond: dict[int, tuple[int, int, int, int]] = {}
    why, end_m, back_m = "", 0, 0
    for number in range(table.posts):
        for first_m, last_m, ahead_m, sense, letter, flags, own, before, after in posts.rows(table, number):
            if own == line:
                at_m = first_m + sense * (figure_m - ahead_m)
                if first_m <= at_m <= last_m:
                    (beyond if flags & _BEYOND_THE_LINE else on)[at_m] = (letter, at_m, before, after)
                if first_m == end_m and min(back_m, ahead_m) < figure_m < max(back_m, ahead_m):
                    why = f" It jumps from {kilometrage(back_m)} to {kilometrage(ahead_m)}."
                end_m, back_m = last_m, ahead_m + sense * (last_m - first_m)
    if not end_m and figure_m >= 0:  # this line is plain
        return [(0, figure_m, 0, 0)], ""
    return list((on or beyond).values()), why


def _where(table: "Table", at_m: int, before: int, after: int) -> str:
    one = table.place(before)
    if before == after:
        return "beyond " + one.name
    return f"{kilometrage(at_m - one.leg(after).km_m)} km from {one.name} towards {table.place(after).name}"
