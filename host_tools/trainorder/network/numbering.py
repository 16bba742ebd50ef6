"""Reading how a line's kilometrage runs: its restarts, its short and long kilometres, and its figures below zero."""

from itertools import pairwise
from typing import Any

from orderlink.table import kilometrage
from trainorder.network.entries import Entry, as_figure
from trainorder.network.posts import LETTERS, Change, Figure, Posts, uneven_km

MOST_CHANGES = 200  # on one line
CHANGE_FIELDS = ("restart_km", "km_changes")
_SIGN_FIELDS = ("sign", "yard_limits", "end_signs", "shunt_limits", "clearance_points")
_FORMS = "[km reached, km that follows], or a short or long kilometre as { km = 274, length_m = 230 }"


def is_plain(line: dict[str, Any]) -> bool:
    """Whether a line's figures are true distances as they stand. `line` has not been checked."""
    locations = [each for each in _listed(line.get("location")) if isinstance(each, dict)]
    if any(field in each for each in locations for field in CHANGE_FIELDS):
        return False
    written = [
        value for each in locations for field in ("km", *_SIGN_FIELDS) for value in _listed(each.get(field))
    ]
    stretches = (*_listed(line.get("speeds")), *_listed(line.get("gradients")))
    written += [value for stretch in stretches for value in _listed(stretch)[:2]]
    return all(figure.metres >= 0 for figure in map(as_figure, written) if figure)


def read_posts(line: Entry, entries: list[Entry], origin_m: int) -> Posts | None:
    """Return the line's kilometrage, and give it to its entries. None if it has a problem."""
    before = len(line.problems)
    figures = [entry.figure("km", required=True) for entry in entries]
    own = list(filter(None, figures))
    if len(entries) < 2 or len(own) < len(entries):
        return None
    changes = [
        _read_changes(entry, figure.metres, following)
        for entry, figure, following in zip(entries, own, [*own[1:], None], strict=True)
    ]
    if (count := sum(map(len, changes))) > MOST_CHANGES:
        line.problem("location", f"the kilometrage changes {count} times, and the limit is {MOST_CHANGES}.")
    if len(line.problems) > before:
        return None
    posts = Posts([(figure.metres, each) for figure, each in zip(own, changes, strict=True)], origin_m)
    _check_order(entries, own, changes, posts)
    count, figure_m = posts.most_repeated()
    if count > len(LETTERS):
        text = f"km {kilometrage(figure_m)} names {count} places, and the limit is {len(LETTERS)}."
        line.problem("location", f"{text} Divide the line.")
    if len(line.problems) > before:
        return None
    line.posts = posts
    for entry, figure, centre_m in zip(entries, own, posts.centres_m, strict=True):
        entry.posts, entry.centre_m = posts, centre_m
        if figure.which is not None and posts.named(figure) != [centre_m]:
            entry.problem("km", f"by its place in the line, it is {posts.name(figure.metres, centre_m)}.")
    return posts


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _read_changes(entry: Entry, km_m: int, following: Figure | None) -> list[Change]:
    restart = entry.figure("restart_km", required=False)
    found = [Change(km_m, restart.metres)] if restart else []
    listed = entry.values.get("km_changes", [])
    if not isinstance(listed, list):
        entry.problem("km_changes", f"must be a list of changes, each {_FORMS}.")
    elif listed and following is None:
        entry.problem("km_changes", "belong to the location before them, and no location follows this one.")
    elif following:
        for number, values in enumerate(listed, 1):
            last_m = found[-1].ahead_m if found else km_m
            if change := _read_change(entry, number, values, last_m, following.metres):
                found.append(change)
    return found


def _read_change(entry: Entry, number: int, values: Any, last_m: int, next_m: int) -> Change | None:
    if isinstance(values, dict):
        uneven = Entry(values, f"{entry.where}, change {number}", entry.problems)
        uneven.allow("km", "length_m")
        post, length_m = uneven.figure("km", required=True), uneven.length_m("length_m", required=True)
        if post is None or length_m is None:
            return None
        is_within = post.metres <= last_m <= post.metres + max(length_m, 1000)
        return uneven_km(post.metres, length_m, next_m > last_m if is_within else last_m < post.metres)
    figures = [as_figure(value) for value in values] if isinstance(values, list) else []
    match figures:
        case [Figure() as back, Figure() as ahead]:
            return Change(back.metres, ahead.metres)
    entry.problem("km_changes", f"change {number} is not {_FORMS}.")
    return None


def _check_order(
    entries: list[Entry], figures: list[Figure], changes: list[list[Change]], posts: Posts
) -> None:
    """Between two locations the figures keep their direction, so a change that is misplaced cannot pass as a turn."""
    runs = iter(zip(pairwise(posts.runs), posts.changes_m, strict=True))
    for index, entry in enumerate(entries[:-1]):
        last_m, next_m = posts.centres_m[index : index + 2]
        for number, change in enumerate(changes[index]):
            (before, after), at_m = next(runs)
            if not number and "restart_km" in entry.values:
                continue
            if before.sense != after.sense or not last_m <= at_m <= next_m:
                entry.problem(
                    "km_changes",
                    f"the change from {kilometrage(change.back_m)} to {kilometrage(change.ahead_m)} is not on the "
                    f"way to the next location, at {figures[index + 1]}. List changes in line order, at the "
                    "location before them. Kilometrage may turn about only at a restart_km.",
                )
                return
            last_m = at_m
