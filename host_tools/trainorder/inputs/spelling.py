"""Comparing names as people spell them."""

import re

from trainorder.inputs.textfile import unaccented

_SIGNS = str.maketrans({"%": " percent ", "\u2030": " permille ", "&": " and "})
_FILLERS = frozenset(("of", "the", "in", "a", "at", "max", "maximum"))
_SAME = {
    other: word
    for word, others in {
        "number": "no nr num nbr",
        "id": "ref reference identifier",
        "date": "dt",
        "length": "len lgth",
        "depart": "dep departure departing",
        "arrive": "arr arrival arriving",
        "start": "begin beginning starting commence commencement",
        "end": "ending finish finishing completion",
        "planned": "plan scheduled sched booked timetabled",
        "destination": "dest",
        "locomotive": "loco",
        "percent": "percentage pct",
    }.items()
    for other in others.split()
}


def words(text: str) -> str:
    """Return the words alone, in lower case with single spaces."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unaccented(text))
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def spelt_out(text: str) -> str:
    """Return the words, with signs such as % among them."""
    return words(text.translate(_SIGNS))


def gist(text: str) -> tuple[str, ...]:
    """Return the words that count, each in one form, so that "No. of Locos" is "number locomotive"."""
    singular = (word[:-1] if len(word) > 3 and word[-1] == "s" else word for word in spelt_out(text).split())
    return tuple(_SAME.get(word, word) for word in singular if word not in _FILLERS)


def is_slip(typed: str, meant: str) -> bool:
    """Whether one may be the other mistyped: by one letter, or by two in a long name, but not the first."""
    allowed = 2 if len(meant) >= 8 else 1
    if len(meant) < 4 or typed[:1] != meant[0] or abs(len(typed) - len(meant)) > allowed:
        return False
    return _within(typed, meant, allowed)


def _within(one: str, other: str, edits: int) -> bool:
    while one and other and one[0] == other[0]:
        one, other = one[1:], other[1:]
    if one == other or not edits:
        return one == other
    ways = [(one[1:], other), (one, other[1:]), (one[1:], other[1:]), (one[1::-1] + one[2:], other)]
    return any(_within(*way, edits - 1) for way in ways)
