"""Short names for the cab, where a name is too long for its screen."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, count

from orderlink.table import MAX_NAME_CHARS
from trainorder.inputs.textfile import unaccented

MAX_FULL_CHARS = 80
_RIVALS = 8  # on each side of a name in alphabetical order: those that its short form could be taken for
_STEM = 4  # letters, below which a word is no longer recognised
_USUAL = {
    "BRANCH": "BCH", "BRIDGE": "BDG", "CENTRAL": "CTRL", "CREEK": "CK", "CROSSING": "XING", "FREIGHT": "FRT",
    "HARBOUR": "HBR", "INTERNATIONAL": "INTL", "JUNCTION": "JCT", "LOWER": "LWR", "MOUNT": "MT",
    "MOUNTAIN": "MTN", "NORTH": "NTH", "PARK": "PK", "POINT": "PT", "RAILWAY": "RLY", "ROAD": "RD",
    "SAINT": "ST", "SIDING": "SDG", "SOUTH": "STH", "STATION": "STN", "STREET": "ST", "TERMINAL": "TML",
    "UPPER": "UPR", "YARD": "YD",
}  # fmt: skip


def short_names(names: Iterable[str], longest: int = MAX_NAME_CHARS) -> dict[str, str]:
    """Return a short form, in capitals, of each name that is too long and has Latin letters or digits.

    It is unlike every other name. Where it can be, it is also more than one slip of a key from each, and could not
    be short for another. The order of `names` makes no difference.
    """
    plain = {name: " ".join(unaccented(name).upper().split()) for name in names}
    ordered = sorted(set(plain.values()))
    taken = set(ordered)
    near = {slip for name in ordered if len(name) <= longest for slip in _slips(name)}
    made = {}
    for index, name in enumerate(ordered):
        words = re.findall(r"[A-Z0-9]+", re.sub("['\u2019]", "", name))
        if len(name) <= longest or not words:
            continue
        nearby = ordered[max(0, index - _RIVALS) : index + _RIVALS + 1]
        rivals = [other for other in nearby if not _abbreviates(name, other)]
        forms = [form for form in _forms(words, rivals, longest) if form not in taken]
        telling = [form for form in forms if not any(_abbreviates(form, other) for other in rivals)]
        distinct = (form for form in telling if near.isdisjoint(_slips(form)))
        stem = _cut(words, set(), longest)
        numbered = (f"{stem[: longest - len(str(n)) - 1].rstrip()} {n}" for n in count(2))
        short = made[name] = next(chain(distinct, telling, forms, (n for n in numbered if n not in taken)))
        taken.add(short)
        near |= _slips(short)
    return {name: made[upper] for name, upper in plain.items() if upper in made}


def _forms(words: list[str], rivals: list[str], longest: int) -> Iterator[str]:
    """Yield short forms, the easiest to recognise first."""
    others = [set(re.findall(r"[A-Z0-9]+", rival)) for rival in rivals]
    alike = [other for other in others if words[0] in other]
    own = {index for index, word in enumerate(words) if any(word not in other for other in alike)}
    only = {index for index in own if not any(words[index] in other for other in alike)}
    for kept in (only or own, set(), *({index} for index in sorted(own))):
        yield _cut(words, kept, longest)
    whole = " ".join(words)
    for tail in range(3, longest - _STEM):
        yield f"{whole[: longest - tail - 1].rstrip()} {whole[-tail:].lstrip()}"[:longest].rstrip()


def _cut(words: list[str], kept: set[int], longest: int) -> str:
    """Use the usual abbreviations, then trim and drop words: those in `kept` last, and the first next to last."""
    parts = list(words)

    def excess() -> int:
        return len(" ".join(filter(None, parts))) - longest

    def trim(indexes: list[int], least: int) -> None:
        cuttable = [index for index in indexes if not parts[index].isdigit()]
        while excess() > 0 and (long := [index for index in cuttable if len(parts[index]) > least]):
            index = max(long, key=lambda index: (len(parts[index]), index))
            parts[index] = parts[index][:-1]

    for index in reversed(range(len(parts))):
        if excess() > 0:
            parts[index] = _USUAL.get(parts[index], parts[index])
    spare = [index for index in range(1, len(parts)) if index not in kept]
    trim(spare, _STEM)
    trim([0] if 0 not in kept else [], 2 * _STEM)
    for index in spare if kept else reversed(spare):
        if excess() > 0 and sum(map(bool, parts)) > 2:
            parts[index] = ""
    trim(list(range(len(parts))), _STEM)
    return " ".join(filter(None, parts))[:longest].rstrip()


def _abbreviates(short: str, name: str) -> bool:
    letters = iter(name)
    return all(letter in letters for letter in short if letter.isalnum())


def _slips(name: str) -> set[str]:
    """Two names that share one of these differ by a letter that is added, changed or moved."""
    return {name, *(name[:index] + name[index + 1 :] for index in range(len(name)))}
