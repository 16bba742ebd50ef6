"""What a table is expected to hold, and which column a heading means, in which unit."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice
from typing import NamedTuple

from trainorder.errors import UserError
from trainorder.inputs import units
from trainorder.inputs.remarks import remark
from trainorder.inputs.spelling import gist, is_slip, spelt_out, words
from trainorder.inputs.units import Measure, Unit

_LONGEST = 120  # a cell with more is not a heading
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]?")
_ZONE = re.compile(r"[ _,]+((?i:utc|gmt|zulu|local(?: time)?))$")
_FROM_A_PLACE = re.compile(r"(?i)^(distance|kms?|miles) from (?!prev|prec|last|next|the)\w.*")
_UNIT = "<unit>"
# What may stand in brackets beside a measured column's name without changing what its figures mean.
_HARMLESS = frozenset(
    gist(
        "approx approximate clear usable useable effective standing total overall gross nominal actual limit "
        "optional required number numeric integer decimal value whole posted up down from to start end text "
        "average avg loa empty freight passenger design net tare gt lambda \u03bb kilometrage chainage distance "
        "metric train consist loco line top contract name inclusive exclusive"
    )
)
_ALSO_WORDS = ("day", "days", "second", "mile", "chain", "foot")
_ALSO_NAMES = ("miles", "yards", "chains")  # of places and things
_OF_LENGTHS = re.compile(r"(?i)length|distance|mileage|chainage|loop|unit|figure|measure|position|limit")
# A heading with one of these is about something else: "Notified by" is not "notified" mistyped.
_OTHER_THINGS = frozenset(
    gist(
        "by number count note comment remark contact email phone updated modified edited created checked reviewed "
        "approved raised printed actual contract invoice price cost charge rate revenue tonnes tonnage wagons "
        "platform turnout"
    )
)
_OTHER_PERIODS = re.compile(r"((per|a) )?(day|month|year|fortnight|annum)|daily|monthly")
_OTHER_BASES = re.compile(r"axles|teus?|radians|rad")
_FROM_ABOVE = frozenset(("previous", "prev", "preceding"))
_OF_A_SECTION = frozenset(("between", "next", "last", "incremental", "intermediate", "section", "interval"))
_FALL = "(fall|downhill|descen)[a-z]*"
_FALL_IS_MINUS = re.compile(
    rf"(-|neg\w*|minus)\W*(is|for|if|means)?\W*{_FALL}|{_FALL}\W*?(is|are)?\W*?(-|neg|minus)"
)
_FIGURE = re.compile(r"(?i)\d|^(mon|tue|wed|thu|fri|sat|sun)(s|r|rs|[a-z]*day)?$")


@dataclass(frozen=True)
class Column:
    """`also` lists the other headings that mean it. Those of `or_else` do too, if the table has none of those."""

    name: str
    also: str = ""
    or_else: str = ""
    unit: Unit | None = None  # of its figures, unless they or the heading name another
    figures: bool = False  # it has counts, dates or times

    def may_hold(self, cells: Iterable[str]) -> bool:
        """A column of words is not one of figures, whatever its heading. A gradient may be level throughout."""
        needs_figures = self.figures or (self.unit and self.unit.measure is not Measure.SLOPE)
        return not needs_figures or any(map(_FIGURE.search, cells))

    @cached_property
    def usual(self) -> frozenset[str]:
        return frozenset(map(words, (self.name, *filter(None, self.also.split(", ")))))

    @cached_property
    def gists(self) -> list[tuple[str, ...]]:
        listed = (self.name, *self.also.split(", "), *self.or_else.split(", "))
        return [self.gist_of(heading) for heading in listed if heading]

    @cached_property
    def _keys(self) -> frozenset[str]:
        return frozenset(key for each in self.gists for key in _keys(each))

    def gist_of(self, heading: str) -> tuple[str, ...]:
        """Any unit counts as any other, so that "Start (miles)" is "start km"."""
        return _gist_of(heading, self.unit.measure if self.unit else None)

    def answers_to(self, heading: tuple[str, ...]) -> bool:
        return bool(heading) and not self._keys.isdisjoint(_keys(heading))

    def resembles(self, heading: str) -> bool:
        """Whether a heading is one of its own mistyped, or with words added."""
        typed = _unitless(self.gist_of(_BRACKETS.sub(" ", heading)))
        own = _unitless(self.gists[0])
        if (
            self.unit
            and own
            and typed[: len(own)] == own
            and any(map(units.is_unit, words(heading).split()[1:]))
        ):
            return True
        if not _OTHER_THINGS.isdisjoint(set(typed).difference(*self.gists)):
            return False
        if own and typed[-len(own) :] == own:
            return True
        return any(
            (len(meant) > 1 and set(meant) <= set(typed)) or any(map(is_slip, _keys(typed), _keys(meant)))
            for meant in map(_unitless, self.gists)
        ) or any(is_slip(words(heading), usual) for usual in self.usual)


class Match(NamedTuple):
    column: Column
    heading: str
    usual: bool


@dataclass(frozen=True)
class Form:
    """One kind of table."""

    name: str
    columns: tuple[Column, ...]
    required: tuple[str, ...]
    most_rows: int
    about: str = ""  # words that any heading may have as well: "Possession end date"
    also: str = ""  # other names for its file or sheet

    def match(self, heading: str) -> Match | None:
        if len(heading) > _LONGEST or not re.search(r"[^\W\d]|[%\u2030]", heading):
            return None
        marked = _ZONE.sub(r" (\1)", re.sub(r"(?<=\w) ?#", " number", heading))
        stem = re.sub(r"[(\[].*", "", marked)
        for column in self._meanings(marked, stem):
            if words(stem + "s") in column.usual or column.unit is not units.MINUTE:  # (s) is no unit here
                marked = re.sub(r"(?<=\w)\(s\)", "s", marked)
            return Match(column, marked, not column.usual.isdisjoint((words(heading), words(stem))))
        return None

    def matches(self, headings: Sequence[str]) -> list[Match | None]:
        """A heading that another makes needless takes its next meaning: beside "From km", "From" is a time."""
        found = list(map(self.match, headings))
        for at, match in enumerate(found):
            claimed = [other.column for other in found if other]
            if match and claimed.count(match.column) > 1:
                free = (each for each in self.columns if each not in claimed)
                if column := next((each for each in free if each.answers_to(gist(match.heading))), None):
                    found[at] = Match(column, match.heading, False)
        return found

    def _meanings(self, heading: str, stem: str) -> Iterator[Column]:
        """Yield the closest first."""
        about = gist(self.about)
        for text in dict.fromkeys(
            (heading, _BRACKETS.sub(" ", heading), stem, _FROM_A_PLACE.sub(r"\1", stem))
        ):
            if not self._may_know(text):
                continue
            plainly = words(text)
            yield from (column for column in self.columns if plainly in column.usual)
            gists = [(column, column.gist_of(text)) for column in self.columns]
            for dropped in ((), (_UNIT,), about, (_UNIT, *about)):
                for column, typed in gists:
                    if column.answers_to(tuple(word for word in typed if word not in dropped)):
                        yield column

    @cached_property
    def _vocabulary(self) -> str:
        headings = (f"{each.name} {each.also} {each.or_else}" for each in self.columns)
        return " ".join(gist(" ".join((self.about, *headings))))

    def _may_know(self, text: str) -> bool:
        """Quickly rule out the text that most cells hold: it has two words that are in no heading or unit."""
        strange = (word for word in gist(text) if word not in self._vocabulary and word not in units.WORDS)
        return len(list(islice(strange, 2))) < 2

    def resembled(self, heading: str, present: Collection[str]) -> Column | None:
        absent = (column for column in self.columns if column.name not in present)
        close = (column for column in absent if column.resembles(heading[:_LONGEST]))
        return max(close, key=lambda column: len(column.gists[0]), default=None)


def note_in(heading: str) -> str:
    return " ".join(_BRACKETS.findall(heading))


def unit_in(where: str, match: Match) -> Unit | None:
    """Return the unit that a heading names. One that cannot be converted is refused."""
    heading, own, note = match.heading, match.column.unit, note_in(match.heading)
    if own is None:
        is_weekly = match.column.name.endswith("per_week")
        is_other = _OTHER_BASES.fullmatch(words(note)) or (
            is_weekly and _OTHER_PERIODS.fullmatch(words(note))
        )
        if is_other and words(heading) not in match.column.usual:
            raise UserError(f"{where}: {heading!r} is in {note!r}, which cannot be converted.")
        return None
    _check_sense(where, heading, own)
    bare = re.sub(r"(?i)^km[ _]length", "length", heading)  # the length of a kilometre is not in km
    outside, found = units.split_off(_BRACKETS.sub(" ", bare), own.measure)
    if heading[-1] not in ")]" and outside and outside[-1] in units.UNCONVERTED - {"lengths"}:
        note = outside[-1]
    others, noted = units.split_off({"'": "feet", '"': "inches"}.get(note, note), own.measure)
    others = [word for word in others if not _HARMLESS.issuperset(gist(word))]
    if noted and words(heading).startswith("min "):  # for minimum
        found = []
    named = list(dict.fromkeys(found + noted))
    if named in ([units.MILE, units.MILES_CHAINS], [units.MILE, units.MILES_YARDS]):
        del named[0]
    if len(named) > 1:
        raise UserError(f"{where}: {heading!r} names both {named[0].name} and {named[1].name}. Keep one.")
    is_foreign = (
        not units.UNCONVERTED.isdisjoint(others)
        or any(re.fullmatch(r"x?10*0+s?|0+s?", word) for word in others)
        or (others and not named and re.fullmatch(r"(in )?\w+(?<!ed)(?<!ing)", words(note)))
        or (others and not noted and re.fullmatch(r"\w{1,3}/\w{1,3}", note))
        or (others and units.is_unit(note))
    )
    if is_foreign:
        raise UserError(
            f"{where}: {heading!r} is in {note!r}, which is not a unit of {own.measure} that can be converted. "
            f"Use one of: {units.choices(own.measure)}."
        )
    if others and not noted and own.measure is not Measure.SLOPE:
        remark(f"{where}: {heading!r} is read as {(named or [own])[0].name}. {note!r} is not understood.")
    if not named and own.measure is Measure.LENGTH and re.search("mileage|milepost", words(heading)):
        return units.MILE
    return named[0] if named else None


def _check_sense(where: str, heading: str, own: Unit) -> None:
    """Refuse a heading which says that its figures are measured from another place, or the other way up."""
    note = note_in(heading).casefold()
    said = set(words(note).split())
    if own == units.KM and said & (_FROM_ABOVE | _OF_A_SECTION):
        raise UserError(
            f"{where}: {heading!r} has the lengths of sections. Give each place's own kilometrage."
        )
    if own.measure in (Measure.SPEED, Measure.SLOPE) and said & _FROM_ABOVE:
        raise UserError(
            f"{where}: {heading!r} is from the row above. Give each from its own row to the next."
        )
    if own.measure is Measure.SLOPE and re.search(_FALL, note) and not _FALL_IS_MINUS.search(note):
        raise UserError(
            f"{where}: {heading!r} does not count a fall as negative. Put - before each that falls."
        )


def unit_announced(text: str, measure: Measure) -> Unit | None:
    """Return the unit in a title or a footnote such as "All lengths are in feet"."""
    text = re.sub(r"(?i)hours (and|&) min", "", text[:500])  # of a clock
    for phrase in re.split(r"(?i)\b(?:in|are)\b|[(\[:=]|(?=\b(?:feet|ft|mph)\b)", text)[1:]:
        first = spelt_out(phrase).split()[:3]
        is_sure = _OF_LENGTHS.search(text) or re.fullmatch(r"\s*\w+[)\]].*", phrase)
        for name in (" ".join(first[:count]) for count in (3, 2, 1)):
            is_word = len(name) < 2 or name in _ALSO_WORDS or (name in _ALSO_NAMES and not is_sure)
            if not is_word and (unit := units.named(name, measure)):
                return unit
    return None


def zone_announced(texts: Iterable[str]) -> str:
    """Return the zone in a title or a footnote such as "All times are UTC"."""
    found = (re.search(r"(?i:\btimes\b)\D{0,20}\b(UTC|GMT|[A-Z]{1,3}[DS]T)\b", text) for text in texts)
    return next((each[1] for each in found if each), "")


@lru_cache(maxsize=1024)
def _gist_of(heading: str, measure: Measure | None) -> tuple[str, ...]:
    if measure is None:
        return gist(heading)
    others, found = units.split_off(heading, measure)
    return (*gist(" ".join(others)), *[_UNIT] * bool(found))


def _unitless(heading: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(word for word in heading if word != _UNIT)


@lru_cache(maxsize=1024)
def _keys(heading: tuple[str, ...]) -> tuple[str, str]:
    """Neither spaces nor the order of words matter."""
    return "".join(heading), "".join(sorted(heading))
