"""Reading the names in a network file. Each has a full form, and one that fits the cab's screen."""

from typing import Any, NamedTuple

from trainorder.inputs.textfile import unaccented
from trainorder.network.entries import Entry
from trainorder.network.names import short_names

MAX_NETWORK_CHARS = 56
MAX_LINE_CHARS = 24


class Name(NamedTuple):
    short: str
    full: str


def is_shortened(values: dict[str, Any], longest: int) -> bool:
    return "short_name" in values or len(" ".join(unaccented(str(values.get("name"))).split())) > longest


def read_names(entries: list[Entry], longest: int) -> list[Name | None]:
    """Return each entry's name, or None if it has a problem. Short names that are not given are made."""
    fulls = [entry.full_name("name") for entry in entries]
    given = [entry.text("short_name", longest, required=False) for entry in entries]
    made = short_names(
        filter(None, (short or full for short, full in zip(given, fulls, strict=True))), longest
    )
    found: list[Name | None] = []
    for entry, full, short in zip(entries, fulls, given, strict=True):
        if full and "short_name" not in entry.values:
            short = made.get(full) or entry.text("name", longest, remedy=", or add a short_name in them")
        found.append(Name(short, full) if short and full else None)
    return found
