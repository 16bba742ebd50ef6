"""Reading the fields of one TOML table, and noting every problem instead of stopping at the first."""

import re
from itertools import product
from typing import Any

from orderlink.fields import printable
from orderlink.table import kilometrage
from trainorder.errors import UserError, suggestion
from trainorder.inputs.textfile import unaccented
from trainorder.network.names import MAX_FULL_CHARS
from trainorder.network.posts import MOST_M, Figure, Posts, read_figure

MAX_KM = MOST_M // 1000


def unquoted(value: Any) -> Any:
    """Return a number that was written in quotes as the number, and anything else as it is."""
    if isinstance(value, str) and re.fullmatch(r"\s*-?[0-9]{1,9}(\.[0-9]{1,9})?\s*", value):
        return float(value) if "." in value else int(value)
    return value


def as_figure(value: Any) -> Figure | None:
    if isinstance(value, str):
        return read_figure(value)
    return Figure(round(value * 1000)) if type(value) in (int, float) and abs(value) <= MAX_KM else None


class Entry:
    """Each reader returns None for a field that is absent or wrong.

    On a line that is not plain, `posts` turns each figure into true distance, and a location has its `centre_m`.
    """

    posts: Posts | None = None
    centre_m: int | None = None

    def __init__(self, values: dict[str, Any], where: str, problems: list[str]) -> None:
        self.values = values
        self.where = where
        self.problems = problems

    def problem(self, field: str, text: str) -> None:
        self.problems.append(", ".join(filter(None, (self.where, f"field {field}"))) + f": {text}")

    def allow(self, *fields: str, because: str = "is not a field here") -> None:
        for field in self.values:
            if field not in fields:
                self.problem(field, f"{because}.{suggestion(field, fields)}")

    def _get(self, field: str, required: bool, example: str) -> Any:
        if field not in self.values and required:
            self.problem(field, f"is missing. For example: {field} = {example}")
        return self.values.get(field)

    def text(self, field: str, longest: int, *, required: bool = True, remedy: str = "") -> str | None:
        """Read text that the cab must be able to show."""
        value = self._get(field, required, '"Some Name"')
        if value is None:
            return None
        if not isinstance(value, str) or not value.strip():
            self.problem(field, "must be text in quotes.")
            return None
        text = " ".join(unaccented(value).split())
        if not printable(text):
            odd = next(char for char in text if not printable(char))
            self.problem(field, f"the cab cannot show {odd!r}. Use Latin letters and digits{remedy}.")
        elif len(text) > longest:
            self.problem(field, f"has {len(text)} characters, and the cab can show {longest}.")
        else:
            return text
        return None

    def full_name(self, field: str, *, required: bool = True) -> str | None:
        """Read a name that the cab need not show."""
        value = self._get(field, required, '"Some Name"')
        name = " ".join(value.split()) if isinstance(value, str) else ""
        if value is not None and not name:
            self.problem(field, "must be text in quotes.")
        elif odd := [char for char in name if not char.isprintable()]:
            self.problem(field, f"the cab cannot show {odd[0]!r}. Use Latin letters and digits.")
        elif len(name) > MAX_FULL_CHARS:
            self.problem(field, f"has {len(name)} characters, and the limit is {MAX_FULL_CHARS}.")
        elif name:
            return name
        return None

    def choice(self, field: str, words: list[str]) -> str | None:
        value = self._get(field, True, f'"{words[0]}"')
        if value is None:
            return None
        word = "-".join(unaccented(str(value)).rstrip(". ").casefold().replace("_", " ").split())
        if word not in words:
            self.problem(field, f"{value!r} is not one of {', '.join(words)}.")
            return None
        return word

    def length_m(self, field: str, *, required: bool) -> int | None:
        value = unquoted(self._get(field, required, "850"))
        if value is None:
            return None
        if type(value) not in (int, float) or not 1 <= value <= 20_000:
            self.problem(field, f"{value!r} is not a length from 1 to 20000 metres.")
            return None
        return int(value)  # rounded down: a road is never taken to be longer than it is

    def figure(self, field: str, *, required: bool) -> Figure | None:
        value = self._get(field, required, "42.5")
        return None if value is None else self._figure(field, value)

    def centre(self) -> int | None:
        """Read a location's own `km`, as true metres."""
        figure = self.figure("km", required=True)
        return self.centre_m or (None if figure is None else self.place("km", figure))

    def km(self, field: str, within: tuple[int, int]) -> int | None:
        """Read a kilometrage, as true metres. If it is repeated, `within` may show which is meant."""
        figure = self.figure(field, required=True)
        if figure is None:
            return None
        places = [at_m for at_m in self._places(figure) if within[0] <= at_m <= within[1]]
        return places[0] if len(places) == 1 else self.place(field, figure)

    def km_pair(
        self, field: str, within: tuple[int, int], *, required: bool, around: bool
    ) -> tuple[int, int] | None:
        """Read two marks of a location. They lie `within` a stretch, and perhaps `around` its centre, which may
        show what a repeated figure means."""
        value = self._get(field, required, "[41.2, 43.6]")
        if value is None:
            return None
        if not isinstance(value, list) or len(value) != 2:
            self.problem(field, "must be two kilometrages, one for each end, such as [41.2, 43.6].")
            return None
        one, other = (self._figure(field, item) for item in value)
        if one is None or other is None:
            return None
        pairs = {(min(pair), max(pair)) for pair in product(self._places(one), self._places(other))}
        likely = [
            (low_m, high_m)
            for low_m, high_m in pairs
            if within[0] <= low_m <= high_m <= within[1]
            and (low_m <= (self.centre_m or 0) <= high_m if around else low_m < high_m)
        ]
        if len(likely) == 1:
            return likely[0]
        one_m, other_m = self.place(field, one), self.place(field, other)
        return None if one_m is None or other_m is None else (one_m, other_m)

    def place(self, field: str, figure: Figure) -> int | None:
        """Return the one place on the line that a figure names."""
        try:
            if self.posts:
                return self.posts.at(figure)
            if figure.which is None:
                return figure.metres
            self.problem(field, f"km {figure} has a letter, but no kilometrage is repeated on this line.")
        except UserError as error:
            self.problem(field, str(error))
        return None

    def posted(self, at_m: int) -> str:
        return str(self.posts.figure(at_m)) if self.posts else kilometrage(at_m)

    def tables(self, field: str, *, required: bool) -> list[dict[str, Any]]:
        value = self.values.get(field, [])
        if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
            self.problem(field, "must be a list of tables. Check for double brackets: [[...]].")
            return []
        if required and not value:
            self.problem(field, "is missing. There must be at least one.")
        return value

    def _places(self, figure: Figure) -> list[int]:
        return self.posts.named(figure) if self.posts else []

    def _figure(self, field: str, value: Any) -> Figure | None:
        figure = as_figure(value)
        if figure is None:
            self.problem(
                field, f"{unquoted(value)!r} is not a number of kilometres from -{MAX_KM} to {MAX_KM}."
            )
        return figure
