"""Suspending and fulfilling a TOA: what must be said, what is recorded, and what is released."""

import pytest

from gangs import TRAVEL, Gang
from orderlink import codes, messages
from workers import (
    CLEAR,
    GRANT,
    HOLDER,
    SECTION,
    SITE,
    answer,
    code,
    form,
    fulfil,
    issue,
    log,
    request,
    suspend,
    take,
    toa,
)

permits, refuses = pytest.mark.permits, pytest.mark.refuses
SUSPEND = f"toa suspend 1 {CLEAR} restriction none"
FULFIL = f"toa fulfil 1 {CLEAR} {HOLDER} restriction none"
STAFFS = 'staffs "Half-staff 12"'


def entry(rail):
    """Return the lines of the latest event, without their times."""
    return [line.split("  ", 1)[1] for line in rail("log 1")]


@permits("TOA-12", "TOA-15")
def test_the_record_of_a_suspension(rail):
    suspend(rail, take(rail))
    assert entry(rail) == [
        "TOA 1 was handed back by Day officer, by voice. Checked: vehicles, people, clips, protection, certified. "
        "Restriction: none.",
        "TOA 1 is suspended.",
        f"Released: {SECTION}.",
    ]


@permits("TOA-14", "TOA-15")
def test_the_record_of_a_fulfilment(rail):
    fulfil(rail, take(rail), "20 from 127 to 128")
    speed = "20 km/h from 127.000 to 128.000 km, Main line"
    assert entry(rail) == [
        f"Restriction 1: {speed}.",
        "TOA 1 was handed back by Day officer, by voice, contact Radio 7, at km 127. Checked: vehicles, people, "
        f"clips, protection, certified, signals, safe. Restriction: {speed}.",
        "TOA 1 is fulfilled.",
        f"Released: {SECTION}.",
        "TOA 1 has ended.",
    ]


@permits("TOA-08")
def test_track_that_another_toa_holds_is_not_said_to_be_released(rail):
    take(rail)
    request(rail, "from 131 to 140 site 132")
    rail("toa consult 2")
    answer(rail)
    suspend(rail, issue(rail, 2))
    assert entry(rail)[-1] == "Released: CURRAWONG Main, CURRAWONG - DUNNART." and rail.held() == {SECTION}


@refuses("TOA-12", "TOA-14")
@pytest.mark.parametrize(("line", "rule"), [(SUSPEND, "TOA-12"), (FULFIL, "TOA-14")])
def test_what_has_not_come_into_effect_is_not_handed_back(rail, line, rule):
    request(rail)
    rail.refuses(line, rule, "not in effect")
    rail(f"toa issue 1 {GRANT}")
    rail.refuses(f"{line} {code(rail, 1)}", rule, "not in effect")


def test_a_track_work_authority_is_not_handed_back_as_a_toa(rail):
    rail('twa "Day officer" contact "Radio 7" from 126 to 128')
    rail.refuses(FULFIL, "TOA-14", "TWA 1 is not in effect")


@permits("TOA-14")
@refuses("TOA-12", "TOA-14")
def test_a_suspended_toa_is_fulfilled_with_every_answer_and_no_code(rail):
    suspend(rail, take(rail))
    rail.refuses(SUSPEND, "TOA-12", "not in effect")
    rail.refuses(FULFIL.replace("safe yes", ""), "TOA-14", "safe:")
    rail(FULFIL)
    assert entry(rail)[1:] == ["TOA 1 is fulfilled."] and not rail.control.state.toas


@permits("TOA-06")
def test_staffs_that_were_returned_are_not_taken_to_be_out_again(rail):
    take(rail, f"{SITE} {STAFFS}")
    rail(f"{SUSPEND} staffs yes {code(rail, 1)}")
    assert "staffs" not in form(rail, issue(rail, 1))
    fulfil(rail, 1)
    assert log(rail).count("Returned:") == 1


def test_staffs_that_were_only_offered_are_not_asked_for_or_recorded_as_returned(rail):
    suspend(rail, take(rail))
    rail(f"toa issue 1 {GRANT} {STAFFS}")
    rail("toa withdraw 1")
    rail(FULFIL)
    assert "Returned" not in log(rail) and not rail.control.state.toas


@refuses("TOA-01")
def test_a_code_that_is_missing_or_misheard_is_asked_for_again_and_not_counted(rail):
    right = form(rail, take(rail))["code"]
    misheard = f"code {right[:-1]}{(int(right[-1]) + 1) % 10}"
    for said in ["", misheard] * 3:
        rail.refuses(f"{SUSPEND} {said}", "TOA-01", "missing, or was misheard")
    assert not rail.alarms()
    suspend(rail, 1)


@refuses("TOA-01")
def test_every_third_wrong_code_locks_the_toa_until_the_alarm_is_acknowledged(rail):
    take(rail)
    for alarm in (1, 2):
        for _ in range(3):
            assert not rail.alarms()
            rail.refuses(f"{SUSPEND} code {codes.with_check_digit(12345)}", "TOA-01", "not the code")
        rail.refuses(f"{SUSPEND} {code(rail, 1)}", "TOA-01", "Too many")
        rail(f"ack {alarm}")
    suspend(rail, 1)
    assert not rail.held()


def test_a_lost_toa_needs_the_superintendents_code_even_if_it_had_none_of_its_own(rail):
    rail("manual begin")
    request(rail)
    rail(f"toa issue 1 {GRANT} manual")
    rail("toa lost 1")
    rail.refuses(f"{FULFIL} superintendent", "TOA-01", "missing")
    rail(f"{FULFIL} superintendent code {rail.control.secret.superintendents_code(toa(rail, 1))}")
    assert not rail.held()


def test_a_unit_is_free_and_its_position_forgotten_once_its_toa_is_fulfilled(rail):
    gang = Gang(rail).take(**TRAVEL).seen("BROLGA", "CURRAWONG", 126_000)
    assert rail.control.state.sightings
    assert gang.fulfil() is None
    assert not rail.control.state.sightings and not rail.held() and not rail.alarms()
    assert gang.take().toa.number == 2


def test_a_unit_gives_up_a_toa_that_was_handed_back_by_voice(rail):
    gang = Gang(rail).take()
    suspend(rail, 1)
    assert not gang.sync().book.holdings and rail.alarms() == ["TO-23"]


def test_vehicles_that_are_off_the_track_owe_no_answer_and_no_acknowledgement(rail):
    gang = Gang(rail).take(**TRAVEL)
    rail("restrict 20 from 127 to 128")
    assert gang.question and rail.alarms() == ["TO-04"]
    gang.suspend()
    assert not gang.question and not rail.alarms()


@pytest.mark.parametrize("strayed", [False, True])
def test_a_vehicle_that_is_seen_after_its_suspension_blocks_nothing(rail, strayed):
    gang = Gang(rail).take(**TRAVEL).seen("BROLGA", "CURRAWONG", 131_000)
    if strayed:
        gang.incident(messages.PASSED_LIMIT)
    gang.suspend()
    gang.seen("CURRAWONG", "DUNNART", 140_000)
    assert not rail.held()
