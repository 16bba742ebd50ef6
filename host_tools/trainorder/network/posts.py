"""Kilometrage as it is posted beside a line, and the true distances that it names.

A posted figure is only a name. A short kilometre leaves figures that name no place, a long one repeats figures, and
after a restart they may run either way. So everything inside works in true distance, and converts at its edges.
"""

import re
from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from string import ascii_uppercase
from typing import NamedTuple

from orderlink.table import kilometrage
from trainorder.errors import UserError

LETTERS = ascii_uppercase
MOST_M = 100_000_000  # of a figure, either side of zero
REACH_M = 60_000  # that figures run on beyond a line's ends: a TOA may reach into the next control area
_YARD_M = 3000  # beyond them, as far as the line itself is taken to run until its signs are known
_FIGURE = re.compile(r"\s*([-+\u2212]?)([0-9]{1,6}(?:\.[0-9]{0,9})?|\.[0-9]{1,9})\s*([A-Za-z]?)\s*")


# A kilometrage in a command. People give a posted figure: as metres, or with its letter as text. A program that has
# a place already gives its true distance.
Km = int | str


class Figure(NamedTuple):
    """A kilometrage as people write it. `which` tells its places apart, if it has several: 0 is A."""

    metres: int
    which: int | None = None

    def __str__(self) -> str:
        return kilometrage(self.metres) + ("" if self.which is None else LETTERS[self.which])

    @property
    def said(self) -> Km:
        return self.metres if self.which is None else str(self)

    @property
    def written(self) -> float | str:
        """As a file has it: a number of kilometres, unless it has a letter."""
        return self.metres / 1000 if self.which is None else str(self)


def read_figure(text: str) -> Figure | None:
    found = _FIGURE.fullmatch(text)
    if not found:
        return None
    sign, km, letter = found.groups()
    metres = round(float(km) * 1000) * (1 if sign in ("", "+") else -1)
    return (
        Figure(metres, LETTERS.index(letter.upper()) if letter else None) if abs(metres) <= MOST_M else None
    )


def is_lettered(text: str) -> bool:
    return (figure := read_figure(text)) is not None and figure.which is not None


class Change(NamedTuple):
    """One place with two figures: the one that is reached, going in line order, and the one that follows."""

    back_m: int
    ahead_m: int


def uneven_km(post_m: int, length_m: int, rising: bool) -> Change:
    """Return the change that gives the kilometre above a post its true length."""
    ends = post_m + length_m, post_m + 1000
    return Change(*ends) if rising else Change(*reversed(ends))


class Run(NamedTuple):
    """Track along which the figures run evenly. `figure_m` is the one at `from_m`."""

    from_m: int
    to_m: int
    figure_m: int
    sense: int

    def figure_at(self, at_m: int) -> int:
        return self.figure_m + self.sense * (at_m - self.from_m)

    def place_of(self, figure_m: int) -> int:
        return self.from_m + self.sense * (figure_m - self.figure_m)


class Posts:
    """One line's kilometrage. True distance rises in line order, from `origin_m` at its first location.

    Each location is given as its figure, and the changes from it to the next. `ends_m` is how far the line runs.
    """

    def __init__(self, locations: Sequence[tuple[int, Sequence[Change]]], origin_m: int = 0) -> None:
        met: list[list[tuple[int, bool]]] = [[]]  # for each run, its figures, and which are locations
        for figure_m, changes in locations:
            met[-1].append((figure_m, True))
            for back_m, ahead_m in changes:
                met[-1].append((back_m, False))
                met.append([(ahead_m, False)])
        senses = [_sense([figure_m for figure_m, _ in figures]) for figures in met]
        sense = next(filter(None, senses), 1)
        self.runs: list[Run] = []
        self.centres_m: list[int] = []
        self.changes_m: list[int] = []
        at_m = origin_m
        for figures, own in zip(met, senses, strict=True):
            sense = own or sense
            run = Run(at_m, at_m, figures[0][0], sense)
            self.centres_m += [run.place_of(figure_m) for figure_m, is_location in figures if is_location]
            at_m = run.place_of(figures[-1][0])
            self.runs.append(run._replace(to_m=at_m))
            self.changes_m.append(at_m)
        self.changes_m.pop()
        self.locations = locations
        self.changes = [change for _, changes in locations for change in changes]
        first = self.runs[0]
        self.runs[0] = first._replace(from_m=origin_m - REACH_M, figure_m=first.figure_at(origin_m - REACH_M))
        self.runs[-1] = self.runs[-1]._replace(to_m=at_m + REACH_M)
        self.ends_m = origin_m - _YARD_M, at_m + _YARD_M

    def named(self, figure: Figure) -> list[int]:
        """Return what a figure may mean, on the line or within reach of it, in the order of their letters."""
        places = {
            at_m for run in self.runs if run.from_m <= (at_m := run.place_of(figure.metres)) <= run.to_m
        }
        lettered = sorted(
            places, key=lambda at_m: (not self.centres_m[0] <= at_m <= self.centres_m[-1], at_m)
        )
        return lettered if figure.which is None else lettered[figure.which : figure.which + 1]

    def places(self, figure_m: int) -> list[int]:
        """Return the places that a figure names. One beyond the line's ends counts only if there is no other."""
        named = self.named(Figure(figure_m))
        return self.on_line(named) or named

    def at(self, figure: Figure) -> int:
        """Return the one place that a figure names, or raise `UserError`."""
        places = self.places(figure.metres) if figure.which is None else self.named(figure)
        if not places:
            raise UserError(f"km {figure} names no place: {self.why_not(figure)}.")
        if len(places) > 1:
            either = " or ".join(f'"{self.lettered(figure.metres, at_m)}"' for at_m in places)
            raise UserError(f"km {figure} names {len(places)} places. Write {either}, in line order.")
        return places[0]

    def why_not(self, figure: Figure) -> str:
        """Say why a figure names no place."""
        if places := self.on_line(self.named(Figure(figure.metres))):
            return "there is only km " + " and ".join(str(self.name(figure.metres, at_m)) for at_m in places)
        if jumps := self._jumps(figure.metres):
            back_m, ahead_m = min(jumps, key=lambda jump: abs(jump.back_m - jump.ahead_m))
            return f"the kilometrage jumps from {kilometrage(back_m)} to {kilometrage(ahead_m)}"
        near = min(
            self.changes, key=lambda change: min(abs(each - figure.metres) for each in change), default=()
        )
        change = ", changing from {} to {}".format(*map(kilometrage, near)) if near else ""
        return "the line runs from km {} to {}".format(*map(self.figure, self.ends_m)) + change

    def passes_over(self, figure: Figure) -> bool:
        """Whether a figure is missing from the line because of a change."""
        is_near = self._jumps(figure.metres) or self.on_line(self.named(Figure(figure.metres)))
        return bool(is_near) and not self.on_line(self.named(figure))

    def on_line(self, places: list[int]) -> list[int]:
        return [at_m for at_m in places if not self.distance_m(at_m)]

    def _jumps(self, figure_m: int) -> list[Change]:
        return [change for change in self.changes if min(change) < figure_m < max(change)]

    def figure(self, at_m: int) -> Figure:
        """Return a place's name. Where it has two, that is the one ahead, unless only the other is a post's."""
        after = bisect_right(self.changes_m, at_m)
        figure_m = self.runs[after].figure_at(at_m)
        if after and at_m == self.changes_m[after - 1]:
            back_m = self.runs[after - 1].figure_at(at_m)
            figure_m = back_m if figure_m % 1000 and not back_m % 1000 else figure_m
        return self.name(figure_m, at_m)

    def name(self, figure_m: int, at_m: int) -> Figure:
        """Return one of a place's figures, with its letter if it needs one."""
        places = self.places(figure_m)
        is_clear = places == [at_m] or at_m not in self.named(Figure(figure_m))
        return Figure(figure_m) if is_clear else self.lettered(figure_m, at_m)

    def lettered(self, figure_m: int, at_m: int) -> Figure:
        return Figure(figure_m, self.named(Figure(figure_m)).index(at_m))

    def written(self, at_m: int) -> float | str:
        """Return a place as a network file has it."""
        return self.figure(at_m).written

    def reaches(self, at_m: int) -> bool:
        return self.runs[0].from_m <= at_m <= self.runs[-1].to_m

    def distance_m(self, at_m: int) -> int:
        """Return how far a true distance is beyond the line's ends."""
        return max(0, self.ends_m[0] - at_m, at_m - self.ends_m[1])

    def most_repeated(self) -> tuple[int, int]:
        """Return the most places that one figure names, and that figure."""
        ends = (run.figure_at(at_m) for run in self.runs for at_m in (run.from_m, run.to_m))
        return max((len(self.named(Figure(end_m + off_m))), end_m) for end_m in ends for off_m in (-1, 0, 1))


def _sense(figures_m: list[int]) -> int:
    """Go by most of the steps, so that one mistyped figure is the one that is blamed. 0 if there are none."""
    steps = [1 if other > one else -1 for one, other in pairwise(figures_m) if one != other]
    return 0 if not steps else 1 if sum(steps) >= 0 else -1
