"""Control's side of a session with a Protection Officer's unit."""

import pytest

from cabunit import authority
from cabunit.trackside.book import TracksideBook
from orderlink import messages, toa
from workers import GRANT, SECTION, SITE, answer, log, request

permits, refuses = pytest.mark.permits, pytest.mark.refuses
ALL_CHECKS, NO_RESTRICTION = list(range(8)), (0, 0, 0, 0)


def officer(rail):
    unit = rail.unit()
    unit.book = TracksideBook(rail.control.table)
    return unit.sync()


def holder(rail, where=SITE, more=""):
    unit = officer(rail)
    number = request(rail, f"{where} unit {unit.address}")
    rail(f"toa issue {number} {GRANT} {more}")
    return unit.accept()


@permits("TOA-02")
def test_a_request_is_listed_as_one_and_nothing_is_offered_until_it_is_issued(rail):
    unit = officer(rail)
    rail('worker 5 "Day officer" contact "Radio 7"')
    asked = (5, 0, 125_000, 130_000, 1, 127_000, 127_400, 0, 0, 0, 0, 0, 1200, 0)
    assert unit.ask(messages.ASK_FOR_TOA, *asked) is None
    assert unit.book.notes == [(messages.TOA, 1, toa.REQUESTED, 0, 125_000, 130_000, "Day officer")]
    assert not unit.book.holdings and not rail.held()
    rail(f"toa issue 1 {GRANT}")
    assert unit.sync().book.current.state == messages.OFFERED and rail.held() == {SECTION}


@permits("TOA-06", "TOA-14")
def test_a_toa_is_confirmed_and_handed_back_on_the_unit(rail):
    unit = holder(rail)
    assert rail.control.state.toas[1].standing == "in effect" and unit.book.in_effect
    unit.book.hand_back(False, ALL_CHECKS, NO_RESTRICTION)
    assert not unit.sync().book.holdings and not rail.held() and not rail.alarms()


def test_a_toa_is_the_same_authority_in_a_new_session_after_an_extension_and_a_relief(rail):
    unit = holder(rail)
    rail(f"toa extend 1 by 30 min {GRANT}")
    rail('toa handover 1 to "Night officer" contact "Radio 8" confirmed')
    rail.restart()
    assert unit.sync().book.in_effect and not rail.alarms()


@refuses("TOA-14")
def test_a_refused_hand_back_raises_an_alarm_and_keeps_the_track_and_the_restriction(rail):
    unit = holder(rail)
    unit.book.hand_back(False, ALL_CHECKS[1:], (20, 0, 127_000, 127_400))
    assert unit.sync().refused() == "TOA-14" and rail.held() == {SECTION}
    (alarm,) = rail.control.state.alarms.values()
    assert alarm.rule == "TOA-14" and alarm.text.startswith("A TOA was not taken back. TOA 1 stays as it is")
    assert [each.speed.kmh for each in rail.control.state.restrictions.values()] == [20]


def test_a_reason_that_is_too_long_for_the_unit_is_cut_there_and_whole_in_the_journal(rail):
    unit = holder(rail, f'{SITE} staffs "Half-staff 1"')
    unit.book.hand_back(False, [], NO_RESTRICTION)
    assert unit.sync().refused() == "TOA-14"
    assert len(unit.notice[1]) == 400 and "Is the track safe for use?" in log(rail)


@refuses("TOA-09")
def test_a_permission_to_enter_that_control_refuses_is_not_kept(rail):
    crew = rail.train(1, "Brolga road Main")
    rail.train(2, "Dunnart road Siding")
    unit = holder(rail, "at Dunnart site 151", "disabled 2")
    rail("toa ask 1 join 1")
    answer(rail)
    rail("order 1 to toa 1")
    crew.accept()
    rail("toa ask 1 enter 1")
    question = unit.sync().book.open_note(messages.ASK)
    assert unit.ask(messages.CONSENT, question[1], 1) == "TOA-09"
    assert unit.book.open_note(messages.ASK) == question and "agrees: Train 1, loco" not in log(rail)


@pytest.mark.parametrize(
    ("kind", "words"),
    [(messages.PASSED_LIMIT, "has passed its limit"), (messages.MOVED, "is back on the track")],
)
def test_a_track_vehicle_that_strays_is_followed_and_its_track_is_held(rail, kind, words):
    unit = holder(rail, "from 121 to 132 vehicles 1 last 55")
    unit.seen("BROLGA", "CURRAWONG", 130_000, 30)
    assert not rail.alarms()
    unit.book.incident = (1, kind)
    unit.seen("BROLGA", "CURRAWONG", 132_500, 30)
    assert rail.alarms() == ["TOA-01"] and words in log(rail) and "seen at km 132.500" in log(rail)
    rail("ack 1")
    unit.seen("CURRAWONG", "DUNNART", 140_000, 30)
    assert rail.held() == {SECTION, "CURRAWONG - DUNNART"} and rail.alarms() == ["TOA-01"]


@refuses("TOA-06")
def test_a_toa_that_the_unit_shows_with_other_content_is_withdrawn(rail):
    unit = officer(rail)
    request(rail, f"{SITE} unit 1")
    rail(f"toa issue 1 {GRANT}")
    unit.sync().book.current.digest = bytes(8)
    unit.book.current.apply(authority.ACCEPT)
    assert not unit.sync().book.holdings and rail.alarms() == ["TOA-06"] and not rail.held()


@refuses("TOA-04")
def test_a_toa_does_not_take_effect_on_a_unit_that_has_held_one_that_control_never_issued(rail):
    unit = officer(rail)
    request(rail, f"{SITE} unit 1")
    rail(f"toa issue 1 {GRANT}")
    unit.sync().book.current.apply(authority.ACCEPT)
    unit.book.latest = 7
    assert not unit.sync().book.in_effect and rail.alarms() == ["TO-01"] and not rail.held()
