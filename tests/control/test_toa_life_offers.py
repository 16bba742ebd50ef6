"""A TOA between its offer and its coming into effect, and a change of its holder."""

import pytest

from cabunit import authority
from gangs import Gang
from workers import GRANT, SECTION, log, request, suspend, take, toa

permits, refuses = pytest.mark.permits, pytest.mark.refuses


def offered(rail):
    gang = Gang(rail)
    gang.request()
    return gang.issue()


@permits("TOA-06")
def test_an_offer_to_a_unit_is_blocked_and_comes_into_effect_when_it_is_accepted(rail):
    gang = offered(rail)
    assert gang.toa.standing == "offered" and rail.held() == {SECTION} and not gang.book.in_effect
    gang.accept()
    assert gang.book.in_effect and log(rail).endswith("TOA 1 is in effect.") and not rail.alarms()


def test_an_offer_that_is_withdrawn_stays_blocked_until_its_unit_answers(rail):
    gang = offered(rail)
    rail("toa withdraw 1")
    assert gang.toa.standing == "being withdrawn" and rail.held() == {SECTION}
    assert gang.sync().toa.standing == "requested" and not rail.held() and not rail.alarms()


def test_the_holder_may_give_an_offer_up_by_voice_when_the_unit_is_silent(rail):
    gang = offered(rail)
    rail("toa withdraw 1 by voice")
    assert gang.toa.standing == "requested" and not rail.held()


def test_an_offer_by_voice_is_released_as_soon_as_it_is_withdrawn(rail):
    request(rail)
    rail(f"toa issue 1 {GRANT}")
    rail("toa withdraw 1")
    assert toa(rail, 1).standing == "requested" and not rail.held()


def test_a_reinstatement_that_its_holder_refuses_leaves_it_suspended(rail):
    gang = Gang(rail).take()
    gang.suspend()
    gang.issue().book.current.apply(authority.REFUSE)
    assert gang.sync().toa.standing == "suspended" and not rail.held()


@refuses("TOA-13")
def test_a_reinstatement_is_dictated_and_repeated_back_afresh(rail):
    suspend(rail, take(rail))
    rail(f"toa issue 1 {GRANT}")
    rail.refuses("toa readback 1 toa 1", "TOA-06", "not been dictated")


@refuses("TOA-06")
def test_an_offer_that_its_unit_displayed_wrongly_is_withdrawn_with_an_alarm(rail):
    gang = offered(rail)
    holding = gang.book.current
    holding.digest = bytes(len(holding.digest))
    holding.apply(authority.ACCEPT)
    gang.tell_control()
    assert gang.toa.standing == "being withdrawn" and rail.held() == {SECTION}
    assert rail.alarms() == ["TOA-06"] and "TOA 1 is not what its unit displayed" in log(rail)


def test_a_unit_that_says_it_worked_under_a_withdrawn_offer_raises_an_alarm(rail):
    gang = offered(rail)
    serial = gang.order.number
    rail("toa withdraw 1")
    gang.sync().book.latest = serial
    gang.sync()
    assert rail.alarms() == ["TO-01"]


def test_a_request_that_is_declined_is_recorded_and_its_unit_is_told(rail):
    gang = Gang(rail)
    gang.request()
    rail("toa withdraw 1")
    assert log(rail).endswith("TOA 1 is declined.") and gang.sync().notice[0] == "TOA 1 declined"


@permits("TOA-15")
def test_after_a_handover_it_is_the_relieving_officer_who_is_called(rail):
    take(rail)
    rail('toa handover 1 to "Relief officer" contact "Radio 8" confirmed')
    assert "Day officer has handed TOA 1 over to Relief officer, contact Radio 8" in log(rail)
    rail.utc_s += 7200
    rail.control.tick()
    assert log(rail).endswith("Call Relief officer on Radio 8.")
