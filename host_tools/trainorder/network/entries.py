"""Reading the fields of one TOML table, and noting every problem instead of stopping at the first."""

import math
import re
from typing import Any

from orderlink.fields import printable
from trainorder.errors import suggestion
from trainorder.inputs.textfile import unaccented

MAX_KM = 100_000


def unquoted(value: Any) -> Any:
    """Return a number that was written in quotes as the number, and anything else as it is."""
    if isinstance(value, str) and re.fullmatch(r"\s*-?[0-9]{1,9}(\.[0-9]{1,9})?\s*", value):
        return float(value) if "." in value else int(value)
    return value


class Entry:
    """Each reader returns None for a field that is absent or wrong."""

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

    def text(self, field: str, longest: int, *, required: bool = True) -> str | None:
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
            self.problem(field, f"the cab cannot show {odd!r}. Use Latin letters and digits.")
        elif len(text) > longest:
            self.problem(field, f"has {len(text)} characters, and the cab can show {longest}.")
        else:
            return text
        return None

    def choice(self, field: str, words: list[str]) -> str | None:
        value = self._get(field, True, f'"{words[0]}"')
        if value is None:
            return None
        word = "-".join(str(value).casefold().replace("_", " ").split())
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

    def km(self, field: str) -> int | None:
        """Read a kilometrage, as metres."""
        value = self._get(field, True, "42.5")
        return None if value is None else self._metres(field, value)

    def km_pair(self, field: str, *, required: bool) -> tuple[int, int] | None:
        value = self._get(field, required, "[41.2, 43.6]")
        if value is None:
            return None
        if not isinstance(value, list) or len(value) != 2:
            self.problem(field, "must be two kilometrages, one for each end, such as [41.2, 43.6].")
            return None
        one, other = (self._metres(field, item) for item in value)
        return None if one is None or other is None else (one, other)

    def tables(self, field: str, *, required: bool) -> list[dict[str, Any]]:
        value = self.values.get(field, [])
        if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
            self.problem(field, "must be a list of tables. Check for double brackets: [[...]].")
            return []
        if required and not value:
            self.problem(field, "is missing. There must be at least one.")
        return value

    def _metres(self, field: str, value: Any) -> int | None:
        value = unquoted(value)
        if type(value) not in (int, float) or not 0 <= value <= MAX_KM or math.isnan(value):
            self.problem(field, f"{value!r} is not a number of kilometres from 0 to {MAX_KM}.")
            return None
        return round(float(value) * 1000)
