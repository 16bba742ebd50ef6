"""Which fixes are believed: HDOP 3 or less, on the track, and the third in a row that a train could have run between."""

from types import SimpleNamespace

import pytest

from books import LINE
from cabunit.position import tracker
from cabunit.position.nmea import Fix
from orderlink.air import NEVER_MS
from unit.cabs import BRANCHING, EAST, FAR, HUB, NORTH, WEST, spot

MAIN, BRANCH = (HUB, EAST, 100), (HUB, NORTH, 100)


class Receiver:
    """Gives a tracker fixes that are already parsed and matched, a second apart."""

    def __init__(self, monkeypatch):
        monkeypatch.setattr(tracker, "Parser", lambda: SimpleNamespace(feed=lambda _: [self._fix]))
        monkeypatch.setattr(tracker, "Matcher", lambda _: SimpleNamespace(spots=lambda *_: self._found))
        self.table = SimpleNamespace(buckets=1, place=LINE.place)
        self.tracker = tracker.Tracker(self.table)
        self.now_ms, self.expected = 0, []

    def fix(self, at_m, kmh=0, after_ms=1000, clock_ms=None, found=None, **fields):
        """Return whether the position is then known."""
        self.now_ms += after_ms
        self._fix = Fix(self.now_ms if clock_ms is None else clock_ms)
        vars(self._fix).update(lat=at_m, kmh=kmh, **fields)
        self._found = [(0, spot(at_m))] if found is None else found
        self.news = self.tracker.feed(b"$", self.now_ms, self.expected.__contains__)
        return self.tracker.spot is not None

    def settle(self, at_m=5000, kmh=0, **fields):
        return [self.fix(at_m - back_m, kmh, **fields) for back_m in (2, 1, 0)]

    def silence(self, for_ms):
        self.now_ms += for_ms
        return self.tracker.feed(b"", self.now_ms, self.expected.__contains__)


@pytest.fixture
def gps(monkeypatch):
    return Receiver(monkeypatch)


def test_nothing_is_known_at_first(gps):
    assert gps.silence(60_000) is False
    assert (gps.tracker.spot, gps.tracker.kmh, gps.tracker.astray) == (None, 0, 0)


def test_the_third_fix_in_a_row_is_believed(gps):
    assert gps.settle(kmh=5) == [False, False, True]
    assert (gps.tracker.spot, gps.tracker.kmh, gps.news) == ((0, 1, 5000), 5, True)


def test_a_table_with_no_geometry_takes_no_fix(gps):
    gps.table.buckets = 0
    assert not any(gps.settle()) and not gps.news


def test_a_fix_is_stale_after_3_s_which_is_news_once(gps):
    gps.settle()
    assert not gps.silence(2999) and gps.tracker.spot
    assert gps.silence(1) and (gps.tracker.spot, gps.tracker.stale_ms) == (None, NEVER_MS)
    assert not gps.silence(1)


@pytest.mark.parametrize(("tenths", "believed"), [(None, True), (30, True), (31, False)])
def test_the_worst_hdop_is_3(gps, tenths, believed):
    assert gps.settle(hdop_tenths=tenths)[-1] is believed


@pytest.mark.parametrize("fault", [{"valid": False}, {"hdop_tenths": 31}, {"found": []}])
def test_one_bad_fix_loses_the_position_until_three_more_agree(gps, fault):
    gps.settle()
    assert not gps.fix(5000, **fault) and gps.news
    assert gps.settle() == [False, False, True]


def test_only_good_fixes_in_a_row_count_as_off_the_track(gps):
    counts = []
    for fields in ({"found": []}, {"found": []}, {"valid": False}, {"found": []}, {}):
        gps.fix(5000, **fields)
        counts.append(gps.tracker.astray)
    assert counts == [1, 2, 0, 1, 0]


@pytest.mark.parametrize(
    ("before_kmh", "kmh", "after_ms", "reach_m"),
    [
        (0, 0, 1000, 25),
        (72, 36, 1000, 45),
        (36, 72, 2000, 65),
        (None, 0, 1000, 25),
        (None, 0, 2000, 25),
        (36, None, 900, 75),
    ],
)
@pytest.mark.parametrize("over_m", [0, 1])
def test_a_train_runs_at_most_25_m_further_than_its_speed_allows(
    gps, before_kmh, kmh, after_ms, reach_m, over_m
):
    gps.settle(kmh=before_kmh)
    assert gps.fix(5000 + reach_m + over_m, kmh, after_ms) is not bool(over_m)


def test_after_a_jump_three_fixes_must_agree_on_the_new_place(gps):
    gps.settle()
    assert gps.settle(6000) == [False, False, True]


def test_a_jump_to_a_section_that_does_not_adjoin_is_not_believed(gps):
    gps.settle()
    assert not gps.fix(25_000)


@pytest.mark.parametrize(
    ("elapsed_ms", "believed"), [(-1, False), (0, False), (1, True), (3000, True), (3001, False)]
)
def test_the_receivers_clock_must_go_on_by_at_most_3_s(gps, elapsed_ms, believed):
    gps.settle()
    assert gps.fix(5000, clock_ms=gps.now_ms + elapsed_ms) is believed


def test_fixes_follow_one_another_through_midnight(gps):
    gps.now_ms = 86_394_000
    gps.settle()
    assert gps.fix(5000, clock_ms=0)


@pytest.mark.parametrize(
    ("moved_m", "after_ms", "kmh"), [(20, 1000, 72), (-20, 2000, 36), (60, 1000, 200), (1, 277, 12)]
)
def test_a_speed_that_is_not_given_is_worked_out_up_to_200(gps, moved_m, after_ms, kmh):
    gps.settle(kmh=None)
    assert gps.fix(5000 + moved_m, None, after_ms) and gps.tracker.kmh == kmh


@pytest.mark.parametrize(("kmh", "believed"), [(200, True), (201, False)])
def test_no_train_runs_at_over_200(gps, kmh, believed):
    assert gps.settle(kmh=kmh)[-1] is believed


@pytest.mark.parametrize(("kmh", "believed"), [(10, True), (11, False)])
def test_a_receiver_that_repeats_its_position_at_speed_has_frozen(gps, kmh, believed):
    gps.settle(kmh=kmh)
    assert gps.fix(5000, kmh) is believed


@pytest.mark.parametrize(
    ("expected", "off", "taken"),
    [([], 50, MAIN), ([BRANCH], 350, BRANCH), ([BRANCH], 351, MAIN), ([MAIN, BRANCH], 50, MAIN)],
)
def test_the_expected_line_is_taken_only_where_two_cannot_be_told_apart(gps, expected, off, taken):
    gps.expected += expected
    gps.table.place = BRANCHING.place
    gps.settle(found=[(50, MAIN), (off, BRANCH)])
    assert gps.tracker.spot == taken


@pytest.mark.parametrize(
    ("one", "other", "apart_m"),
    [
        ((HUB, EAST, 100), (HUB, EAST, 130), 30),
        ((WEST, HUB, 9980), (HUB, EAST, 30), 50),
        ((WEST, HUB, 9980), (HUB, NORTH, 30), 50),
        ((HUB, EAST, 20), (HUB, NORTH, 30), 10),
        ((HUB, EAST, 9980), (EAST, FAR, 30), 50),
        ((WEST, HUB, 2), (EAST, FAR, 1), None),  # metres are not locations
    ],
)
def test_distance_is_by_rail_through_a_shared_location(one, other, apart_m):
    assert tracker.apart_m(BRANCHING, one, other) == tracker.apart_m(BRANCHING, other, one) == apart_m


def test_a_receiver_that_stands_still_may_report_2_kmh():
    assert tracker.STANDING_KMH == 2


def test_no_receiver_no_fix_and_a_poor_fix_are_told_apart(gps):
    assert gps.tracker.quality == tracker.NO_RECEIVER
    steps = [{"valid": False}, {"hdop_tenths": 31}, {"found": []}, {}, {}, {}]
    found = [(gps.fix(5000, **step), gps.tracker.quality)[1] for step in steps]
    assert found == [tracker.NO_FIX] + [tracker.POOR] * 4 + [tracker.GOOD] and gps.tracker.fix.lat == 5000
    gps.fix(5000, valid=False)
    assert gps.silence(3000) and (gps.tracker.quality, gps.tracker.fix) == (tracker.NO_RECEIVER, None)


def test_a_receiver_that_does_not_yet_know_the_time_has_no_fix_but_is_there():
    cold = tracker.Tracker(SimpleNamespace(buckets=1))
    for second in range(10):
        cold.feed(b"$GPRMC,,V,,,,,,,,,,N*53\r\n", 1000 * second, bool)
        assert second == 0 or cold.quality == tracker.NO_FIX


UNDER, OVER = spot(5000), spot(8000)  # a spiral, where it crosses itself


def test_where_the_line_crosses_itself_the_train_stays_on_its_own_level(gps):
    gps.settle()
    assert gps.fix(5000, found=[(0, OVER), (900, UNDER)]) and gps.tracker.spot == UNDER


@pytest.mark.parametrize(("lost_ms", "taken"), [(25_000, UNDER), (31_000, None)])
def test_the_level_is_remembered_through_a_short_loss_of_the_fix_and_never_guessed(gps, lost_ms, taken):
    gps.settle()
    gps.silence(lost_ms)
    gps.settle(found=[(0, OVER), (4, UNDER)])
    assert (gps.tracker.spot, gps.tracker.astray) == (taken, 0)


def test_one_stray_fix_does_not_move_the_train_to_the_other_level(gps):
    gps.settle()
    gps.fix(8000)
    gps.settle(found=[(0, OVER), (4, UNDER)])
    assert gps.tracker.spot == UNDER


def test_outside_a_yard_a_train_does_not_hop_to_the_line_beside_it(gps):
    gps.table.place, mine, beside = BRANCHING.place, (HUB, EAST, 1200), (HUB, NORTH, 1200)
    gps.settle(found=[(0, mine)])
    gps.expected.append(beside)
    assert gps.fix(5000, found=[(0, beside), (20, mine)]) and gps.tracker.spot == mine
