"""A TOA's time: running out, and extensions (TOA-11). The clock starts at 08:00, and a TOA runs until 10:00."""

import pytest

from gangs import Gang
from orderlink import messages
from workers import GRANT, issue, log, request, suspend, take, toa

permits, refuses = pytest.mark.permits, pytest.mark.refuses


def wait(rail, minutes):
    rail.utc_s += 60 * minutes
    rail.control.tick()
    return rail.alarms()


def test_only_a_toa_that_holds_track_runs_out(rail):
    suspend(rail, take(rail))
    request(rail)
    rail('twa "Gang officer" contact "Radio 3" from 140 to 145')
    assert not wait(rail, 180)


def test_running_out_raises_one_alarm(rail):
    take(rail)
    assert wait(rail, 120) == ["TOA-11"]
    rail("ack 1")
    assert not wait(rail, 1) and "OVERDUE" in rail("toas")[1]


@permits("TOA-11")
def test_an_extension_runs_out_in_its_turn(rail):
    take(rail)
    wait(rail, 120)
    rail(f"toa extend 1 until 11:00 {GRANT}")
    assert not wait(rail, 59) and "OVERDUE" not in rail("toas")[1]
    assert wait(rail, 1) == ["TOA-11"]


@permits("TOA-11")
def test_a_toa_that_ran_out_and_was_reinstated_runs_out_again(rail):
    take(rail)
    wait(rail, 120)
    suspend(rail, 1)
    issue(rail, 1, "until 11:00")
    assert not wait(rail, 59) and wait(rail, 1) == ["TOA-11"]


@permits("TOA-11")
def test_the_unit_is_told_the_new_time_and_who_authorised_it(rail):
    gang = Gang(rail).take()
    gang.ask(messages.EXTEND, 1100)
    rail(f"toa extend 1 {GRANT}")
    assert gang.sync().notice == ("TOA 1 extended", "Extended until 11:00, authorised by North desk.")
    assert not gang.question and "asks for an extension" not in " ".join(rail("toa show 1"))


@pytest.mark.parametrize(("more", "until"), [("", "11:00"), ("until 09:00", "09:00")])
def test_a_reinstated_toa_keeps_its_extended_time_unless_it_is_given_another(rail, more, until):
    gang = Gang(rail).take()
    rail(f"toa extend 1 until 11:00 {GRANT}")
    gang.sync().suspend()
    gang.issue(more).accept()
    assert gang.book.expiry(gang.order)[1] == until and until in rail("toas")[1]
    assert not gang.book.open_note(messages.EXTENSION) and "Extended" not in " ".join(rail("toa show 1"))


@permits("TOA-11")
@pytest.mark.parametrize(("more", "told"), [("", ""), ('told "West desk"', " West desk was told.")])
def test_the_record_of_an_extension_says_who_was_told(rail, more, told):
    take(rail)
    rail(f"toa extend 1 by 1 h {GRANT} {more}")
    assert log(rail).endswith(f"extended until 11:00 AEDT on 2026-03-02, authorised by North desk.{told}")


@refuses("TOA-11")
def test_a_time_that_was_asked_for_is_not_granted_once_it_has_come(rail):
    Gang(rail).take().ask(messages.EXTEND, 1100)
    wait(rail, 180)
    rail.refuses(f"toa extend 1 {GRANT}", "TOA-11", "must be later")
    assert rail.alarms() == ["TOA-11"]


@permits("TOA-11")
@refuses("TOA-11")
def test_an_extension_ends_within_a_week(rail):
    take(rail)
    rail.refuses(f"toa extend 1 by {166 * 60 + 1} min {GRANT}", "TOA-11", "within a week")
    rail(f"toa extend 1 by 166 h {GRANT}")
    assert toa(rail, 1).expiry_minute == rail.utc_s // 60 + 7 * 24 * 60


@refuses("TOA-11")
def test_a_time_less_than_twelve_hours_before_the_old_one_is_a_slip(rail):
    take(rail, time="for 26 h")
    rail.refuses(f"toa extend 1 until 22:01 {GRANT}", "TOA-11", "already runs until 10:00 AEDT on 2026-03-03")
    rail(f"toa extend 1 until 22:00 {GRANT}")
    assert "extended until 22:00 AEDT on 2026-03-03" in log(rail)


def test_a_time_that_has_gone_by_today_means_tomorrow(rail):
    take(rail)
    rail(f"toa extend 1 until 06:00 {GRANT}")
    assert "extended until 06:00 AEDT on 2026-03-03" in log(rail)
