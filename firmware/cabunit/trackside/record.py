"""The unit's own record of its TOAs (TOA-15): numbered entries in words, which hold no code.

Each is a small file, so that adding one never rewrites another. Once there are `KEPT`, the oldest makes way.
"""

from cabunit.storage import Damaged, Files, read_record, write_record
from orderlink.compat import const

KEPT = const(256)
_COUNT = "record/count"


def append(files: Files, utc_minute: int, texts: list[str]) -> None:
    """A power cut may leave an entry to be made twice, but none is lost. The minute is 0 if it is unknown."""
    number = count(files)
    for text in texts:
        write_record(files, _name(number), [number, utc_minute, text])
        number += 1
    write_record(files, _COUNT, [number])


def count(files: Files) -> int:
    """Return how many entries have ever been made."""
    try:
        number: int = read_record(files, _COUNT)[0]
    except Damaged:
        number = max((_read(files, slot) or (-1,))[0] for slot in range(KEPT)) + 1
    return number


def entry(files: Files, number: int) -> "tuple[int, str] | None":
    """Return an entry's minute and text, or None if it is damaged or gone."""
    found = _read(files, number)
    return found[1:] if found and found[0] == number else None


def _read(files: Files, number: int) -> "tuple[int, int, str] | None":
    try:
        stored, minute, text = read_record(files, _name(number))
    except (Damaged, ValueError):
        return None
    return stored, minute, text


def _name(number: int) -> str:
    return f"record/{number % KEPT // 32}/{number % 32}"
