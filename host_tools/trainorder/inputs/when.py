"""Dates and times as people and spreadsheets write them. What could be read two ways is never guessed."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import Literal

from trainorder.inputs.rows import Row

DateOrder = Literal["day first", "month first"]
DAY_MIN = 24 * 60
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_SERIAL_ZERO = date(1899, 12, 30)  # of a spreadsheet's dates
_CLOCK = r"(\d{1,2})[:h](\d\d)(?::\d\d(?:[.,]\d+)?)?"
_TIME = rf"(?:{_CLOCK}|\d{{1,2}}\.\d\d|\d{{3,4}}|\d{{1,2}}(?=\s*[ap]))\s*(?:[ap]\.?m\.?|hrs)?"
_AFTER_DATE = re.compile(
    rf"(.*?\d{{4}}.*?|.*?[-/.].*?[-/.]\d\d|\d.*?[a-z][- ]\d\d),?(?:\s+at\s+|\s+|t)({_TIME})\s*(z|utc|[+-]\d\d:?\d\d)?"
)
_NUMERIC = re.compile(r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d\d|\d{4})\.?")
_LATER = re.compile(r"\s*\(?(?:\+\s*(\d)\s*(?:d|days?)?|next day)\)?$")


def minute_at(day: date, minutes: int, zone: tzinfo) -> int:
    """Return the UTC minute at which local clocks show so many minutes past a day's midnight."""
    local = datetime(day.year, day.month, day.day, tzinfo=zone) + timedelta(minutes=minutes)
    return int(local.timestamp()) // 60


def local(minute: int, zone: tzinfo) -> datetime:
    return datetime.fromtimestamp(60 * minute, zone)


def written(minute: int, zone: tzinfo) -> str:
    """Return a local date and time that reads back the same. The hour that comes twice has its offset from UTC."""
    time = local(minute, zone)
    is_twice = time.utcoffset() != time.replace(fold=1 - time.fold).utcoffset()
    return (time if is_twice else time.replace(tzinfo=None)).isoformat(" ", "minutes")


def first_after(after: int, day: date, minutes: int, zone: tzinfo) -> int:
    """Return the first UTC minute from `after` at which clocks show a time of that day, or else the next day's."""
    shown = datetime(day.year, day.month, day.day, tzinfo=zone) + timedelta(minutes=minutes)
    both = (int(shown.replace(fold=fold).timestamp()) // 60 for fold in (0, 1))
    return next((each for each in both if each >= after), minute_at(day, minutes + DAY_MIN, zone))


def clock_minutes(text: str) -> int | None:
    """Return minutes past midnight. The next morning is 25:10, or 01:10+1."""
    text, days = text.casefold().strip(), 0
    if later := _LATER.search(text):
        text, days = text[: later.start()], int(later[1] or 1)
    if wrapped := re.fullmatch(
        r"(?:1900-01-0(\d)|1899-12-3[01]|(\d) days?,)(?: (.*))?", text
    ):  # as xlsx has them
        text, days = wrapped[3] or "0:00", days + int(wrapped[1] or wrapped[2] or 0)
    text = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}.get(text, text)
    if re.fullmatch(r"[01]?[.,]\d\d?", text):  # 0.25 may be 00:25, or a quarter of a day
        return None
    text = re.sub(
        r"^(\d+\.\d)$", r"\g<1>0", re.sub(r"^(2[5-9]|[3-5]\d)$", r"00\1", text)
    )  # zeros that a sheet drops
    if re.fullmatch(r"[01]?[.,]\d{3,}", text):  # a fraction of a day
        return round(float(text.replace(",", ".")) * DAY_MIN) + days * DAY_MIN
    half = re.search(r"\s*([ap])\.?m\.?$", text)
    text = text[: half.start()] if half else re.sub(r"\s*(hrs|hours|h)$", "", text)
    found = re.fullmatch(_CLOCK, text) or re.fullmatch(r"(\d{1,2})\.?(\d\d)", text)
    if found is None and not (half and re.fullmatch(r"\d{1,2}", text)):
        return None
    hours, minutes = (int(found[1]), int(found[2])) if found else (int(text), 0)
    if minutes > 59 or hours > 47 or (half and not 1 <= hours <= 12):
        return None
    return (hours % 12 + 12 * (half[1] == "p") if half else hours) * 60 + minutes + days * DAY_MIN


def weekdays(text: str) -> frozenset[int] | None:
    """Read the likes of Mon-Fri, "Tue, Thu" and daily. Monday is 0."""
    text, _, excepted = text.casefold().partition("except")
    left_out = weekdays(excepted) if excepted else frozenset[int]()
    text = re.sub(r"\s*(-|\b(to|thru|through)\b)\s*", "-", re.sub(r"(weekday|weekend|wed)s", r"\1", text))
    for word, days in (
        ("every day", "mon-sun"),
        ("daily", "mon-sun"),
        ("m-f", "mon-fri"),
        ("weekday", "mon-fri"),
        ("weekend", "sat-sun"),
    ):
        text = re.sub(rf"\b{word}\b", days, text)
    found: set[int] = set()
    for part in re.split(r"(?:[\s,;/&+.]|\band\b)+", text.strip(" ,;.")):
        ends = [
            _starting(end.removesuffix("s") if len(end) > 5 else end, WEEKDAYS, 2) for end in part.split("-")
        ]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            return None
        found |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    return None if left_out is None else frozenset(found) - left_out


def is_utc(row: Row, column: str, zone: tzinfo) -> bool:
    """Whether a heading puts its times in UTC, where that is not local time. Any other zone is refused."""
    note = row.head(column).note
    named = re.search(r"\b(?:(?i:utc|gmt|zulu)(?: ?[-+] ?\d+(?::\d\d)?)?|Z|[A-Z]{1,3}[DSE]T)(?![\w/])", note)
    if named is None:
        return False
    seasons = [datetime(2026, month, 1, tzinfo=zone) for month in (1, 7)]
    if named[0].upper() in ("UTC", "GMT", "ZULU", "Z"):
        return any(each.utcoffset() for each in seasons)
    if {named[0], f"A{named[0]}"}.isdisjoint(
        each.tzname() for each in seasons
    ):  # Australia's AEST is EST too
        raise row.problem(
            column, f"is in {named[0]}, and the network's time zone is {zone}. Give local times."
        )
    return False


def is_date_alone(text: str) -> bool:
    dated, time, _ = _split(text)
    return not time and not _fraction(dated) and clock_minutes(text) is None


class Calendar:
    """Reads one table's dates. 03/04/2026 is read only if `order`, or another date there, shows which way."""

    def __init__(self, zone: tzinfo, order: DateOrder | None, cells: Iterable[str]) -> None:
        self._zone = zone
        pairs = [
            (int(each[1]), int(each[2])) for cell in cells if (each := _NUMERIC.fullmatch(_split(cell)[0]))
        ]
        shown = {one > 12 for one, other in pairs if max(one, other) > 12}
        self._day_first = order == "day first" if order else shown.pop() if len(shown) == 1 else None

    def day(self, row: Row, column: str) -> date | None:
        value = row.text(column)
        if not value:
            return None
        try:
            found = self._date(row, column, _split(value)[0])
        except (ValueError, OverflowError):
            found = None
        if found is None or not 2000 <= found.year <= 2099:
            raise row.problem(column, f"{value!r} is not a date from 2000 to 2099. Write it as 2026-03-16.")
        return found

    def moment(self, row: Row, column: str, day: date | None = None, after: int | None = None) -> int | None:
        """Return the UTC minute of a date and time, or of a time on `day`.

        A date alone is its midnight. A time alone that would come before `after` is on the next day.
        """
        value = row.text(column)
        if not value:
            return None
        in_utc = is_utc(row, column, self._zone)
        if day and (minutes := clock_minutes(value)) is not None:
            if in_utc:
                raise row.problem(column, f"is in UTC, so {value!r} needs its date. Or give local times.")
            return first_after(after or 0, day, minutes, self._zone)
        dated, time, offset = _split(value)
        offset = offset or ("z" if in_utc else "")
        if day and len(dated) < 6 and not re.fullmatch(r"\d{5}", dated):
            raise row.problem(
                column,
                f"{value!r} is not a time, or is ambiguous. Write it as 14:05, or as 25:10 after midnight.",
            )
        minutes = clock_minutes(time) if time else round(float("0" + _fraction(dated)) * DAY_MIN)
        own_day = self.day(row, column)
        if minutes is None or own_day is None:
            raise row.problem(column, f"{value!r} is not a date and time. Write it as 2026-03-16 14:05.")
        if not offset:
            return minute_at(own_day, minutes, self._zone)
        ahead_min = int(offset[1:3]) * 60 + int(offset[-2:]) if offset[0] in "+-" else 0
        return minute_at(own_day, minutes, UTC) + (ahead_min if offset[0] == "-" else -ahead_min)

    def _date(self, row: Row, column: str, text: str) -> date | None:
        if found := re.fullmatch(r"(\d{4})[-/. ]+(\d{1,2})[-/. ]+(\d{1,2})\.?|(\d{4})(\d\d)(\d\d)", text):
            return date(*(int(part) for part in found.groups() if part))
        if re.fullmatch(r"\d{5}([.,]\d+)?", text):
            return _SERIAL_ZERO + timedelta(int(text[:5]))
        if found := _NUMERIC.fullmatch(text):
            one, other, year = map(int, found.groups())
            headed = re.search(r"\b(d)d?\W+m|\bmm?\W+d", row.head(column).note.casefold())
            day_first = self._day_first if headed is None else bool(headed[1])
            if day_first is None and one != other and max(one, other) <= 12:
                raise row.problem(
                    column,
                    f"{text!r} is ambiguous: it may be {one} {_MONTHS[other - 1].title()} or {other} "
                    f'{_MONTHS[one - 1].title()}. Write it as 2026-03-16, or put dates = "day first" in plan.toml.',
                )
            day, month = (one, other) if day_first or (day_first is None and one > 12) else (other, one)
            return date(year + 2000 * (year < 100), month, day)
        parts = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", "", text))
        months = [_starting(part, _MONTHS, 3) for part in parts if part.isalpha()]
        numbers = sorted((part for part in parts if part.isdigit()), key=lambda part: len(part) == 4)
        if len(months) != 1 or months[0] is None or len(numbers) != 2:
            return None
        return date(int(numbers[1]) + 2000 * (len(numbers[1]) == 2), months[0] + 1, int(numbers[0]))


def _split(text: str) -> tuple[str, str, str]:
    """Return the date less any weekday, the time, and the offset from UTC."""
    text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]*\s+", "", text[:80].casefold())
    found = _AFTER_DATE.fullmatch(text)
    return (found[1], found[2], found[5] or "") if found else (text, "", "")


def _fraction(text: str) -> str:
    return text[5:].replace(",", ".") if re.fullmatch(r"\d{5}[.,]\d+", text) else ""


def _starting(word: str, names: Iterable[str], least: int) -> int | None:
    return next((at for at, name in enumerate(names) if len(word) >= least and name.startswith(word)), None)
