from datetime import date
from zoneinfo import ZoneInfo

import pytest

from trainorder.errors import UserError
from trainorder.inputs.rows import Row
from trainorder.inputs.when import Calendar, clock_minutes, local, weekdays

SYDNEY = ZoneInfo("Australia/Sydney")


def row(text):
    return Row("t.csv, row 2", {"c": text})


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-16",
        "2026/3/16",
        "2026.03.16",
        "20260316",
        "16/03/2026",
        "16/3/26",
        "3/16/2026",
        "16.03.2026",
        "16-03-2026",
        "16 Mar 2026",
        "16-Mar-26",
        "16Mar2026",
        "March 16, 2026",
        "Mon 16th March 2026",
        "Monday, 16 March 2026",
        "46097",
        "2026-03-16 00:00:00",
        "2026-03-16T00:00:00",
    ],
)
def test_dates(text):
    assert Calendar(SYDNEY, None, [text]).day(row(text), "c") == date(2026, 3, 16)


def test_an_ambiguous_date_is_read_only_if_something_shows_which_way():
    def read(order, *others):
        return Calendar(SYDNEY, order, others).day(row("03/04/2026"), "c")

    for others in ((), ("04/04/2026",), ("13/04/2026", "04/13/2026")):
        with pytest.raises(
            UserError, match=r"row 2, column c: '03/04/2026' is ambiguous: it may be 3 April or 4 March"
        ):
            read(None, *others)
    assert read("day first") == read(None, "13/04/2026 10:00") == date(2026, 4, 3)
    assert read("month first") == read(None, "04/13/2026") == date(2026, 3, 4)


@pytest.mark.parametrize(
    "text", ["31/02/2026", "16 March", "tomorrow", "1926-03-16", "9" * 500, "16 Mar Apr 2026"]
)
def test_what_is_not_a_date(text):
    with pytest.raises(UserError, match="is not a date"):
        Calendar(SYDNEY, None, []).day(row(text), "c")


@pytest.mark.parametrize(
    ("minutes", "texts"),
    [
        (790, "13:10|13:10:00|1310|13.10|13h10|1:10 PM|1.10pm|1310 hrs|13.1|0.548611111"),
        (30, "00:30|0:30|0030|30|00.30|12:30 am"),
        (1510, "25:10|01:10+1|01:10 (+1)|1:10 am next day|1900-01-01 01:10|1 day, 1:10:00"),
        (None, "24:60|13:10 pm|48:00|soon|7|0.3|0.25|1.3"),
    ],
)
def test_times(minutes, texts):
    assert {text: clock_minutes(text) for text in texts.split("|")} == dict.fromkeys(
        texts.split("|"), minutes
    )


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-16 13:10",
        "16/03/2026 1:10 PM",
        "2026-03-16T02:10:00Z",
        "2026-03-16T13:10+11:00",
        "46097.548611",
        "16/03/2026 1310",
        "16 March 2026 1.10pm",
        "16/3/26 13.10",
        "13:10",
    ],
)
def test_moments(text):
    minute = Calendar(SYDNEY, None, [text]).moment(row(text), "c", date(2026, 3, 16))
    assert f"{local(minute, SYDNEY):%F %H:%M}" == "2026-03-16 13:10"


def test_a_night_on_which_the_clocks_go_back_is_an_hour_longer():
    calendar, day = Calendar(SYDNEY, None, []), date(2026, 4, 4)
    starts = calendar.moment(row("22:00"), "c", day)
    assert calendar.moment(row("06:00"), "c", day, starts) - starts == 9 * 60


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Mon-Fri", "01234"),
        ("mon to wed", "012"),
        ("Tues, Thurs & Sat", "135"),
        ("Fri-Mon", "0456"),
        ("Daily", "0123456"),
        ("Sundays", "6"),
        ("M-F", "01234"),
        ("Weds", "2"),
        ("Mon thru Wed", "012"),
        ("Daily except Sun", "012345"),
        ("Weekend", "56"),
        ("T", None),
    ],
)
def test_weekdays(text, days):
    assert weekdays(text) == (days and frozenset(map(int, days)))
