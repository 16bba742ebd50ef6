"""Short names for the cab, where a name is too long for its screen."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, count

from orderlink.table import MAX_NAME_CHARS
from trainorder.inputs.textfile import unaccented

MAX_FULL_CHARS = 80
_RIVALS = 6  # on each side of a name in alphabetical order: those that its short form could be taken for
_STEM = 4  # letters, below which a word is no longer recognised
_APOSTROPHES = "'\u2019\u02bb"
_FILLERS = ("THE", "OF", "AND", "ON", "AT", "TO", "UPON")
_USUAL = {
    "AVENUE": "AVE", "BRANCH": "BCH", "BRIDGE": "BDG", "CENTRAL": "CTRL", "CREEK": "CK", "CROSSING": "XING",
    "FREIGHT": "FRT", "HARBOUR": "HBR", "INTERNATIONAL": "INTL", "JUNCTION": "JCT", "LOWER": "LWR", "MOUNT": "MT",
    "MOUNTAIN": "MTN", "NORTH": "NTH", "PARK": "PK", "PLATFORM": "PLAT", "POINT": "PT", "RAILWAY": "RLY",
    "ROAD": "RD", "SAINT": "ST", "SIDING": "SDG", "SOUTH": "STH", "STATION": "STN", "STREET": "ST",
    "TERMINAL": "TML", "UPPER": "UPR", "YARD": "YD",
}  # fmt: skip


def short_names(names: Iterable[str], longest: int = MAX_NAME_CHARS) -> dict[str, str]:
    """Return a short form, in capitals, of each name that is too long and is in Latin letters.

    It is unlike every other name. Where it can be, it is also more than one slip of a key from each, and could not
    be short for another. The order of `names` makes no difference.
    """
    plain = {name: " ".join(unaccented(name).split()) for name in names}
    too_long = {name.upper() for name in plain.values() if len(name) > longest}
    ordered = sorted({name.upper() for name in plain.values()})
    spelt = [re.findall(r"[A-Z0-9]+", re.sub(f"[{_APOSTROPHES}]", "", name)) for name in ordered]
    taken = set(ordered)
    near = {slip for name in taken - too_long for slip in _slips(name)}
    made = {}
    for index, (name, words) in enumerate(zip(ordered, spelt, strict=True)):
        is_latin = all(char.isascii() or not char.isalnum() or char in _APOSTROPHES for char in name)
        if name not in too_long or not words or not is_latin:
            continue
        nearby = spelt[max(0, index - _RIVALS) : index + _RIVALS + 1]
        rivals = [other for other in nearby if other and other != words]
        forms = [form for form in dict.fromkeys(_forms(words, rivals, longest)) if form not in taken]
        numbers = set(filter(str.isdigit, words))
        forms = [form for form in forms if numbers <= set(form.split())] or forms
        unlike = [" ".join(other) for other in rivals if not _abbreviates(" ".join(words), " ".join(other))]
        telling = [form for form in forms if not any(_abbreviates(form, other) for other in unlike)]
        distinct = (form for form in telling if near.isdisjoint(_slips(form)))
        numbered = (f"{_cut(words, set(), longest - len(str(n)) - 1)} {n}" for n in count(2))
        short = made[name] = next(chain(distinct, telling, forms, (n for n in numbered if n not in taken)))
        taken.add(short)
        near |= _slips(short)
    return {name: made[text.upper()] for name, text in plain.items() if text.upper() in made}


def _forms(words: list[str], rivals: list[list[str]], longest: int) -> Iterator[str]:
    """Yield short forms, the easiest to recognise first. They keep the words that tell a name from its like."""
    alike = [other for other in rivals if other[0] == words[0]]
    own = {index for index, word in enumerate(words) if any(word not in other for other in alike)}
    only = {index for index in own if not any(words[index] in other for other in alike)}
    only |= {index for index, word in enumerate(words) if word.isdigit()}
    for kept in (only or own, own, set(), *({index} for index in sorted(own))):
        yield _cut(words, kept, longest)
    if len(words) > 2:  # two names that differ only by a digit are then set apart by another word
        yield from (
            _cut([*words[:index], *words[index + 1 :]], set(), longest) for index in range(1, len(words) - 1)
        )
    whole = " ".join(words)
    if len(words) <= 2:
        yield whole[:longest].rstrip()
    for tail in (
        range(_STEM, longest - _STEM) if any(other[0][:_STEM] == whole[:_STEM] for other in rivals) else ()
    ):
        if len(words) == 1 or not own:
            yield f"{whole[: longest - tail - 1].rstrip()} {whole[-tail:].lstrip()}"
    yield from (_cut(words, own, longest - less) for less in (2, 4))


def _cut(words: list[str], kept: set[int], longest: int) -> str:
    """Use the usual abbreviations, then trim and drop words. The first, and those in `kept`, suffer last."""
    parts = list(words)

    def excess() -> int:
        return len(" ".join(filter(None, parts))) - longest

    def trim(indexes: Iterable[int], least: int) -> None:
        cuttable = [index for index in indexes if not parts[index].isdigit()]
        while (over := excess()) > 0 and (long := [index for index in cuttable if len(parts[index]) > least]):
            index = max(long, key=lambda index: (len(parts[index]), index))
            parts[index] = parts[index][: max(least, len(parts[index]) - max(1, over // len(long)))]

    def drop(indexes: Iterable[int]) -> None:
        for index in indexes:
            if excess() > 0 and sum(map(bool, parts)) > 2:
                parts[index] = ""

    spare = [index for index in range(1, len(parts)) if index not in kept]
    drop(index for index in spare if parts[index] in _FILLERS)
    for index in reversed(range(len(parts))):
        if excess() > 0:
            parts[index] = _USUAL.get(parts[index], parts[index])
    spare.sort(key=lambda index: (words[index] != "STATION", index if kept else -index))
    drop(index for index in spare if words[index] == "STATION")
    trim(spare, _STEM)
    drop(spare)
    for index in spare:  # what is left of them may grow again, into the room that dropping made
        parts[index] = parts[index] and _USUAL.get(words[index], words[index])
    trim(spare, _STEM)
    trim(range(len(parts)), _STEM)
    drop(sorted(kept - {0}))
    return " ".join(filter(None, parts))[:longest].rstrip()


def _abbreviates(short: str, name: str) -> bool:
    letters = iter(name)
    return all(letter in letters for letter in short if letter.isalnum())


def _slips(name: str) -> set[str]:
    """Two names that share one of these differ by a letter that is added, changed or moved."""
    return {name, *(name[:index] + name[index + 1 :] for index in range(len(name)))}
