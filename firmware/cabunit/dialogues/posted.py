"""Finding the place that a keyed kilometrage names, in a table whose lines have changes of kilometrage."""

from cabunit.screens.prompts import Message
from orderlink.compat import const
from orderlink.table import kilometrage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from orderlink.table import Table

_BEYOND_THE_LINE = const(2)


def places(table: "Table", line: int, figure_m: int) -> tuple[list[int], list[str], Message]:
    """Return the places that a figure names, and their names; and what to say if there is not just one."""
    posts, km = table.posts, kilometrage(figure_m)
    assert posts
    on: dict[int, tuple[int, int, int, int]] = {}
    beyond: dict[int, tuple[int, int, int, int]] = {}
    why, end_m, back_m = "", 0, 0
    for number in range(posts.start, posts.end):
        for first_m, last_m, ahead_m, sense, letter, flags, own, before, after in posts.rows(number):
            if own == line:
                at_m = first_m + sense * (figure_m - ahead_m)
                if first_m <= at_m <= last_m:
                    (beyond if flags & _BEYOND_THE_LINE else on)[at_m] = (letter, at_m, before, after)
                if first_m == end_m and min(back_m, ahead_m) < figure_m < max(back_m, ahead_m):
                    why = f" It jumps from {kilometrage(back_m)} to {kilometrage(ahead_m)}."
                end_m, back_m = last_m, ahead_m + sense * (last_m - first_m)
    if not end_m and figure_m >= 0:  # this line is plain
        on[figure_m] = (0, figure_m, 0, 0)
    found = sorted((on or beyond).values())
    title, words = "No such place", [f"{table.lines[line]} has no km {km}.{why} Key it again."]
    if len(found) > 1:
        title = f"Km {km}: {len(found)} places"
        words = [f"{km}{chr(letter)} is {_where(table, *where)}." for letter, *where in found]
    return [each[1] for each in found], [f"km {km}{chr(each[0])}" for each in found], Message(title, words)


def _where(table: "Table", at_m: int, before: int, after: int) -> str:
    one = table.place(before)
    if before == after:
        return "beyond " + one.name
    return f"{kilometrage(at_m - one.leg(after).km_m)} km from {one.name} towards {table.place(after).name}"
