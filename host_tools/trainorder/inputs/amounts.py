"""Numbers and amounts as they are typed in a cell. Each reader raises `Unreadable` with the reason."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from trainorder.inputs import units
from trainorder.inputs.textfile import unaccented
from trainorder.inputs.units import Measure, Unit

_NUMBER = r"(?:\d+(?:[.,]\d+|[ ']\d{3}(?!\d))*[.,]?|[.,]\d+)(?:e[-+]?\d{1,2})?"
_PART = re.compile(rf"({_NUMBER})\s*(\D*)")
_GROUPED = r"[1-9]\d{{0,2}}(?:(?:{0}\d\d)*{0}\d{{3}})+"  # the pairs are India's
_MILES_AND = re.compile(r"\d\s*m\.?\s*[\d.]+\s*[cy]")
_TWO_WAYS = re.compile(r"(.*\d\D*[a-z'.]) ?(?:[(\[]|/ ?|= ?|or )(\d[^)\]]*[a-z'.])[)\]]?")  # 750 m (2460 ft)
_QUARTERS = {
    "\u00bc": ".2500",
    "\u00bd": ".5000",
    "\u00be": ".7500",
    "1/4": ".2500",
    "1/2": ".5000",
    "3/4": ".7500",
}
_ODD_PARTS = {
    units.KM: (units.METRE,),
    units.MILE: (units.CHAIN, units.YARD, units.FOOT),
    units.CHAIN: (units.YARD, units.FOOT),
    units.YARD: (units.FOOT,),
}
_AGREES = Fraction(1, 50)
_LONGEST = 60
_WAYS = {
    **dict.fromkeys(("r", "rise", "rises", "rising", "uphill", "ascending"), 1),
    **dict.fromkeys(("f", "fall", "falls", "falling", "downhill", "descending"), -1),
}


class Unreadable(Exception):
    """Its text goes on from the cell's."""


class Habits(NamedTuple):
    """What a column's cells show of how its others are to be read."""

    decimal: str = ""  # the mark, if they show it
    miles: bool = False  # m stands for miles
    unit: Unit | None = None  # one that some cell names, and that is not the column's own


def habits(cells: Iterable[str], own: Unit | None) -> Habits:
    marks, miles, other = set(), False, None
    for text in map(_plain, set(cells)):
        miles = miles or bool(_MILES_AND.search(text))
        for figure, name in _PART.findall(text)[:1]:
            if found := re.search(r"([.,])(?:\d\d?|\d{4,})$|^(?:0|\d{4,})([.,])\d{3}$", figure):
                marks.add(found[1] or found[2])
            if own and (unit := _cell_unit(name, own.measure)) not in (None, own):
                other = unit
    return Habits(marks.pop() if len(marks) == 1 else "", miles, units.MILE if miles else other)


def number(text: str, fine: bool = False, decimal: str = "") -> Fraction:
    """Read a number with a decimal point or comma.

    A mark before three digits may group them. It does if the column's `decimal` mark is the other one, or
    failing that, if the figure is a `fine` one.
    """
    sign, text = _signed(_plain(text))
    if not re.fullmatch(_NUMBER, text):
        raise Unreadable("is not a number.")
    text = re.sub("[ ']", "", text)
    marks = re.findall("[.,]", text)
    whole, rest = (text.rpartition(marks[-1])[::2]) if len(set(marks)) == 2 else (text, "")
    groups = len(marks) > 1 or (marks and (marks[0] != decimal if decimal else fine))
    if groups and re.fullmatch(_GROUPED.format(re.escape(marks[0])), whole):
        text = f"{whole.replace(marks[0], '')}.{rest}"
    if not re.fullmatch(r"\d{0,12}([.,]\d*)?(e.*)?", text):
        raise Unreadable("is not a number.")
    return sign * Fraction(text.replace(",", "."))


def amount(text: str, unit: Unit, stated: bool, column: Habits) -> Fraction:
    """Return an amount in its measure's first unit. `unit` is its column's, which a heading may have `stated`."""
    text = _plain(
        re.sub(r"(?<=\d)( ?[\u00bc-\u00be]| (1/[24]|3/4)\b)", lambda part: _QUARTERS[part[0].strip()], text)
    )
    if both := _TWO_WAYS.fullmatch(text):
        first, second = (amount(each, unit, stated, column) for each in both.groups())
        if abs(first - second) > _AGREES * abs(first):
            raise Unreadable("has two amounts that differ. Keep one.")
        return first
    sign, text = _signed(re.sub(r"^(k|km|pk|kp)\.? ?(?=\d+ ?\+)", "", text))
    if before := re.fullmatch(r"([a-z/%]+)\.? ?([-\d.,][^a-z]*)", text):  # km 12.5
        if units.named(before[1], unit.measure) in (None, units.CHAIN):  # CH is short for chainage too
            raise Unreadable("is not a number.")
        sign, text = _signed(before[2] + before[1])
    if (packed := _packed(text, unit)) is not None:
        return sign * packed
    parts = _PART.findall(text)
    if not parts or not _PART.match(text) or len(parts) > 3:
        raise Unreadable("is not a number.")
    in_miles = column.miles or unit.size == units.MILE.size or _MILES_AND.search(text)
    total, larger = Fraction(0), None
    for figure, name in parts:
        name = name.strip(" ,").removesuffix(" and")
        if name:
            own = units.MILE if in_miles and name.rstrip(".") == "m" else _cell_unit(name, unit.measure)
        else:
            own = {None: unit, units.HOUR: units.MINUTE}.get(larger)
        if own is None and re.search("[a-z%]", name):
            raise Unreadable(f"is in {name!r}, which is not a unit of {unit.measure} that can be converted.")
        if own is None or (larger and own.size >= larger.size):
            raise Unreadable("is not a number.")
        value = number(figure, own.fine, column.decimal)
        if value and not name and not larger and not stated and column.unit:
            raise Unreadable(f"has no unit, and other cells are in {column.unit.name}. Give it one.")
        if larger and not _is_odd_part(value, own, larger, total):
            is_over = larger == units.MILE and value * own.size >= larger.size
            raise Unreadable(
                f"has more {own.name} than there are in a mile." if is_over else "has two amounts. Keep one."
            )
        total, larger = total + value * own.size, own
    return sign * total


def gradient(text: str, unit: Unit | None, decimal: str = "") -> Fraction:
    """Return the rise in metres per 1,000. A figure alone needs a `unit`, since 2 may be any of three."""
    text = _plain(text)
    if re.fullmatch(r"(l|level|lev|lvl|flat|[-+]?0([.,]0*)?)\.?", text):
        return Fraction(0)
    ways = [_WAYS[word] for word in re.findall("[a-z]+", text) if word in _WAYS]
    text = re.sub(rf"\(?(?<![a-z])({'|'.join(_WAYS)})(?![a-z])\.?\)?", "", text).strip(" ,")
    sign, rest = _signed(text)
    if ratio := re.fullmatch(r"(?:0?1|one) ?(?:in|:|/) ?(.+)", rest):
        value, unit = number(ratio[1], True, decimal), units.ONE_IN
        sign, value = -1 if value < 0 else sign, abs(value)
    elif part := _PART.match(rest):
        name = rest[part.end(1) :].strip()
        unit = units.named(name, Measure.SLOPE) if name else unit
        if unit is None:
            raise Unreadable(
                f"is in {name!r}, which is not a unit of gradient that can be converted."
                if name
                else "has no unit. Write it as 1 in 80, 1.25% or 12.5 per mille, or put the unit in the heading."
            )
        value = number(part[1], unit.fine, decimal)
    else:
        raise Unreadable("is not a gradient, such as 1 in 80, -1.25% or level.")
    if len(ways) > 1 or (ways == [1] and sign < 0):
        raise Unreadable("both rises and falls.")
    size = (unit.size / value if value else value) if unit == units.ONE_IN else unit.size * value
    return size * (ways[0] if ways else sign)


def has_direction(text: str) -> bool:
    """Whether a gradient says which way it goes."""
    return any(word in _WAYS or word in "+-(" for word in re.findall("[a-z]+|[-+(]", _plain(text)))


def _is_odd_part(value: Fraction, unit: Unit, larger: Unit, before: Fraction) -> bool:
    """Whether an amount goes on from the one `before`, as the 500 m of 12 km 500 m does."""
    is_kin = unit.measure is Measure.TIME or unit in _ODD_PARTS.get(larger, ())
    return is_kin and not before % larger.size and value * unit.size < larger.size


def _packed(text: str, unit: Unit) -> Fraction | None:
    """Read the forms in which a mark stands between two units: 120+500, 12.34 for miles and chains, and 1:30."""
    if unit.measure is Measure.TIME:
        if unit == units.HOURS_MINUTES and (found := re.fullmatch(r"(\d?\d)\.?([0-5]\d)", text)):
            text = f"{found[1]}:{found[2]}"
        if found := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", text):
            minutes = int(found[1]) * 60 + int(found[2]) + Fraction(int(found[3] or 0), 60)
            return minutes / 60 if unit in (units.MINUTES_SECONDS, units.SECOND) and not found[3] else minutes
        if unit in (units.HOURS_MINUTES, units.MINUTES_SECONDS) and re.fullmatch(
            r"[\d.,]*[1-9][\d.,]*", text
        ):
            raise Unreadable(f"is not written as {unit.name}.")
    elif unit in (units.MILES_CHAINS, units.MILES_YARDS):
        if found := re.fullmatch(r"(\d{1,4})( ?[-:+/] ?| |[.,])(\d{1,4})", text):
            small, digits = (units.CHAIN, 2) if unit == units.MILES_CHAINS else (units.YARD, 4)
            if found[2] in ".," and len(found[3]) != digits and int(found[3]):
                raise Unreadable(f"is ambiguous as {unit.name}. Write {digits} digits after the point.")
            if int(found[3]) * small.size >= unit.size:
                raise Unreadable(f"has more {small.name} than there are in a mile.")
            return int(found[1]) * unit.size + int(found[3]) * small.size
    elif unit == units.FOOT and (found := re.fullmatch(r"(\d{1,6}) ?\+ ?(\d\d(?:\.\d+)?)", text)):
        return (100 * int(found[1]) + Fraction(found[2])) * unit.size  # a surveyor's stations
    elif unit in (units.KM, units.METRE) and (
        found := re.fullmatch(r"(\d{1,5}) ?\+ ?(\d{3}(?:[.,]\d+)?) ?(km|m)?", text)
    ):
        return 1000 * int(found[1]) + Fraction(found[2].replace(",", "."))
    return None


def _cell_unit(name: str, measure: Measure) -> Unit | None:
    short = {
        "'": units.FOOT,
        "\u2032": units.FOOT,
        "k": units.KM,
        "c": units.CHAIN,
        "y": units.YARD,
        "yard": units.YARD,
    }
    unit = short.get(name.strip(" .")) if measure is Measure.LENGTH else None
    return unit or units.named(name, measure)


def _plain(text: str) -> str:
    return "" if len(text) > _LONGEST else unaccented(text).casefold().replace("\u2212", "-").strip()


def _signed(text: str) -> tuple[int, str]:
    if found := re.fullmatch(r"\(([\d.,'% ]+)\)|([\d.,' ]+)-", text):  # as accounts have it
        return -1, found[1] or found[2]
    return -1 if text.startswith("-") else 1, re.sub(r"^[-+'] ?", "", text)
