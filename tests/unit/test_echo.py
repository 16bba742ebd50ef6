"""A key that only types is echoed without judging the position again, unless it could have changed the judgement."""

import pytest

from books import LINE
from cabunit.book import Book
from cabunit.position import alerts
from cabunit.unit import Unit
from unit.cabs import see


@pytest.mark.parametrize(
    ("key", "fix", "alert", "brake", "looks"),
    [
        ("4", 10_000, alerts.QUIET, False, 0),
        ("*", 10_000, alerts.QUIET, False, 1),  # it ends the dialogue
        ("4", None, alerts.QUIET, False, 1),
        ("4", 10_000, alerts.OVERSPEED, False, 1),
        ("4", 10_000, alerts.QUIET, True, 1),
    ],
)
def test_only_typing_on_a_calm_unit_goes_without_a_look(key, fix, alert, brake, looks):
    unit, calls = Unit(Book(LINE), 0), []
    unit.press("A", 0)
    see(unit.watch, fix)
    unit.watch.alert, unit.watch.brake, unit.watch.look = alert, brake, lambda: calls.append(1)
    unit.press(key, 0)
    assert len(calls) == looks
