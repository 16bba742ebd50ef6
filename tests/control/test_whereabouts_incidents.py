"""A unit's word that its train has passed its limit or moved without authority, and the track that is then held."""

import pytest

from orderlink import messages
from workers import SECTION, log

refuses = pytest.mark.refuses
EVERY_KIND = ("section", "approach", "points", "road")
BROLGA = {"BROLGA yard on the CURRAWONG side", "BROLGA down-end points", "BROLGA Main"}
DUNNART = {"DUNNART yard on the CURRAWONG side", "DUNNART up-end points", "DUNNART Main"}


def tell(crew, kind):
    crew.book.incident = (crew.book.incident[0] + 1, kind)
    return crew.sync()


def alarms(rail):
    return [(alarm.rule, alarm.text) for alarm in rail.control.state.alarms.values()]


@pytest.mark.parametrize(
    ("kind", "rule", "what"),
    [
        (messages.MOVED, "TO-01", "moved without authority"),
        (messages.PASSED_LIMIT, "TO-05", "passed its limit"),
    ],
)
def test_the_alarm_says_what_happened_and_where(rail, kind, rule, what):
    tell(rail.train(1, "Brolga road Loop").seen("BROLGA", "CURRAWONG", 125_000, kmh=12), kind)
    where = "It was seen at km 125.000, between BROLGA and CURRAWONG, at 12 km/h."
    assert alarms(rail) == [(rule, f"Train 1 has {what}. {where} Stop it, and any train near.")]
    assert rail.held() == {"BROLGA Loop", SECTION}


def test_a_train_that_has_moved_gets_no_order_until_it_is_placed_even_with_no_fix(rail):
    crew = rail.train(1, "Ashgrove")
    rail("order 1 to Brolga road Loop")
    tell(crew.accept().finish(), messages.MOVED)
    assert alarms(rail) == [("TO-01", "Train 1 has moved without authority. Stop it, and any train near.")]
    rail.refuses("order 1 to Dunnart", "TO-04", "no confirmed position")
    rail("place 1 at Brolga road Main")
    rail("order 1 to Dunnart")


@pytest.mark.parametrize(
    ("one", "other", "km_m", "held"),
    [
        ("BROLGA", "CURRAWONG", 118_700, BROLGA),
        ("BROLGA", "CURRAWONG", 118_701, BROLGA | {SECTION}),
        ("BROLGA", "CURRAWONG", 119_699, BROLGA | {SECTION}),
        ("BROLGA", "CURRAWONG", 119_700, {SECTION}),
        ("CURRAWONG", "DUNNART", 149_400, {"CURRAWONG - DUNNART"}),
        ("CURRAWONG", "DUNNART", 149_401, DUNNART | {"CURRAWONG - DUNNART"}),
        ("CURRAWONG", "DUNNART", 150_399, DUNNART | {"CURRAWONG - DUNNART"}),
        ("CURRAWONG", "DUNNART", 150_400, DUNNART),
        ("ASHGROVE", "BROLGA", 101_600, {"ASHGROVE - BROLGA"}),
    ],
)
def test_within_500_m_of_a_sign_the_track_on_both_sides_of_it_is_held(rail, one, other, km_m, held):
    tell(rail.train(1).seen(one, other, km_m), messages.MOVED)
    assert rail.held(EVERY_KIND) == held


def test_gps_adds_track_as_a_runaway_goes_on_and_releases_none(rail):
    crew = rail.train(1, "Brolga road Loop").seen("BROLGA", "CURRAWONG", 125_000)
    assert rail.held() == {"BROLGA Loop"}, "a fix alone blocks nothing"
    tell(crew, messages.MOVED).seen("CURRAWONG", "DUNNART", 140_000)
    crew.sighting = None
    crew.sync()
    assert rail.held() == {"BROLGA Loop", SECTION, "CURRAWONG - DUNNART"}


@refuses("TO-01")
def test_a_runaway_stops_an_offer_over_the_track_that_it_reaches_and_is_announced_there_once(rail):
    crew, other = rail.train(1, "Brolga road Loop"), rail.train(2, "Dunnart road Main")
    rail("order 2 to Currawong")
    tell(crew.seen("BROLGA", "CURRAWONG", 125_000), messages.MOVED)
    assert other.sync().book.current
    crew.seen("CURRAWONG", "DUNNART", 140_000)
    assert "Train 1 stands foul: CURRAWONG - DUNNART is blocked for train 2" in alarms(rail)[-1][1]
    assert other.sync().book.current is None
    rail.refuses("order 2 to Currawong", "TO-01", "occupied by train 1")
    crew.seen("CURRAWONG", "DUNNART", 150_500)
    for number in (1, 2):
        rail(f"ack {number}")
    crew.seen("CURRAWONG", "DUNNART", 150_510)
    assert not rail.alarms()


def test_a_unit_that_did_not_know_of_an_order_on_paper_raises_no_alarm_for_moving(rail):
    crew = rail.train(1, "Brolga road Loop")
    rail("order 1 to Dunnart voice")
    tell(crew.seen("BROLGA", "CURRAWONG", 119_000), messages.MOVED)
    assert not rail.alarms() and rail.control.state.trains["1"].position
    assert "saw it move before it knew of the order on paper. It was seen at km 119.000" in log(rail)
    tell(crew, messages.PASSED_LIMIT)
    assert rail.alarms() == ["TO-05"]


def test_moving_on_a_mere_offer_is_moving_without_authority(rail):
    crew = rail.train(1, "Brolga road Loop")
    rail("order 1 to Dunnart")
    tell(crew, messages.MOVED)
    assert rail.alarms() == ["TO-01"]


def test_the_first_message_of_an_incident_blocks_the_track_though_no_other_follows(rail):
    crew = rail.train(1, "Brolga road Loop").seen("BROLGA", "CURRAWONG", 125_000)
    crew.book.incident = (1, messages.MOVED)
    crew.tell_control()
    assert rail.held() == {"BROLGA Loop", SECTION}
