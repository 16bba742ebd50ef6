"""Asking for a TOA (TOA-01, TOA-02): its places, its times, its unit and its record. And opening a TWA."""

import pytest

from gangs import Gang
from trainorder.control.refusal import Refusal
from trainorder.errors import UserError
from workers import ASK, GRANT, SECTION, SITE, issue, log, request, take, toa

permits, refuses = pytest.mark.permits, pytest.mark.refuses
TWA = 'twa "Night officer" contact "Radio 9" from 125 to 130'


def shown(rail):
    return rail("toa show 1")[1]


@permits("TOA-02", "TOA-15")
@pytest.mark.parametrize(
    ("where", "words"),
    [
        (
            'from 125 to 130 site 126 to 126.2 site 129 near "Wandoo bridge"',
            "km 125.000 to 130.000, near Wandoo bridge. Repair at km 126.000 to 126.200, 129.000 to 129.000.",
        ),
        ("from 130 to 125 vehicles 3 last 55", "km 130.000 to 125.000. Repair. Vehicles: 3, the last 55."),
    ],
)
def test_the_journal_has_all_that_was_asked_for(rail, where, words):
    request(rail, where)
    assert log(rail).endswith(
        f"TOA 1 is requested. Day officer, contact Radio 7. Main line, {words} Protection: STOP signs. "
        "Clearing by: Take-off. From 08:00 until 10:00 AEDT on 2026-03-02."
    )


@refuses("TOA-02")
@pytest.mark.parametrize("left_out", ["contact", "work", "protection", "clearance"])
def test_each_thing_that_is_left_out_is_named(rail, left_out):
    words = {
        "contact": "contact details",
        "work": "the type of work",
        "protection": "the protection",
        "clearance": "how vehicles will clear the track",
    }
    given = " ".join(f'{name} "Some"' for name in words if name != left_out)
    rail.refuses(f'toa request "A" {given} {SITE} for 2 h', "TOA-02", f"must give {words[left_out]}.")


@refuses("TOA-02")
def test_a_structure_is_spoken_of_only_if_one_was_given(rail):
    with pytest.raises(Refusal, match=r"Give the limits, as kilometrages or locations\.$"):
        rail(f"{ASK} site 127 for 2 h")


@refuses("TOA-02")
def test_a_request_is_not_moved_to_another_line_without_new_limits(rail):
    request(rail)
    rail.refuses(f"toa issue 1 {GRANT} on Numbat branch", "TOA-02", "Give the limits")


@refuses("TOA-01")
@pytest.mark.parametrize("site", ["124.999 to 127", "127 to 124.999", "127 to 130.001", "130.001 to 127"])
def test_no_part_of_a_worksite_lies_outside_the_limits(rail, site):
    rail.refuses(f"{ASK} from 125 to 130 site {site} for 2 h", "TOA-01", "outside the limits")


@permits("TOA-01")
def test_a_worksite_may_run_from_limit_to_limit_behind_signals(rail):
    take(rail, "from 125 to 130 site 125 to 130 signal A1 at km 124.5 signal B2 at km 130.5")
    assert rail.held() == {SECTION}


@permits("TOA-02")
@pytest.mark.parametrize(
    ("time", "words"),
    [
        ("start 07:30 for 1 h", "From 08:00 until 09:00 AEDT on 2026-03-02"),
        ("start 07:29 for 1 h", "From 07:29 until 08:29 AEDT on 2026-03-03"),
        ("start 00:00 for 1 h", "From 00:00 until 01:00 AEDT on 2026-03-03"),
        ("start 14:00 for 90 min", "From 14:00 until 15:30 AEDT on 2026-03-02"),
        ("start 22:00 until 09:00", "From 22:00 until 09:00 AEDT on 2026-03-03"),
        ("until 00:00", "From 08:00 until 00:00 AEDT on 2026-03-03"),
    ],
)
def test_a_start_in_the_last_half_hour_means_now_and_the_finish_follows_the_start(rail, time, words):
    request(rail, time=time)
    assert words in shown(rail)


@pytest.mark.parametrize(
    ("time", "until"),
    [
        ("", "10:00 AEDT on 2026-03-02"),
        ("for 2 h", "11:00 AEDT on 2026-03-02"),
        ("until 08:30", "08:30 AEDT on 2026-03-03"),
    ],
)
def test_a_finish_that_is_given_at_issue_counts_from_then(rail, time, until):
    request(rail)
    rail.utc_s += 3600
    issue(rail, 1, time)
    assert f"From 08:00 until {until}" in shown(rail)


@permits("TOA-01")
@refuses("TOA-01")
def test_a_toa_lasts_a_week_at_most(rail):
    request(rail, time="for 169 h")
    rail.utc_s += 59 * 60
    rail.refuses(f"toa issue 1 {GRANT}", "TOA-01", "week")
    rail.utc_s += 60
    issue(rail, 1)


@refuses("TOA-02")
def test_a_name_or_a_phrase_has_60_characters_at_most(rail):
    with pytest.raises(UserError, match="has 61 characters, and may have 60"):
        request(rail, f'{SITE} work "{"w" * 61}"')
    request(rail, f'{SITE} work "{"w" * 60}"')
    assert "w" * 60 in shown(rail)


@permits("TOA-02")
@refuses("TOA-02")
def test_a_request_by_voice_may_name_a_unit_that_is_known_and_idle(rail):
    rail.train(1)
    gang = Gang(rail)
    for address in (1, 3):
        rail.refuses(f"{ASK} {SITE} for 2 h unit {address}", "TOA-02", f"Unit {address} is unknown")
    request(rail, f"{SITE} unit 2")
    rail.refuses(f"{ASK} {SITE} for 2 h unit 2", "TOA-02", "has a TOA already")
    assert gang.issue().accept().book.in_effect and toa(rail, 1).standing == "in effect"


@permits("TOA-02")
@refuses("TOA-02")
def test_a_worker_is_known_by_number_only_once_enrolled(rail):
    gang = Gang(rail)
    assert gang.request(worker=8) == "TOA-02" and "worker 8" in gang.notice[1] and not gang.toa
    rail('worker 8 "Night officer" contact "Radio 9"')
    assert "Worker 8 is Night officer, contact Radio 9." in log(rail)
    assert gang.request(worker=8) is None and shown(rail).startswith("Night officer, contact Radio 9.")


@permits("TOA-07")
def test_a_twa_is_recorded_beside_a_standing_train_or_another_twa(rail):
    rail.train(1, "Brolga road Main")
    rail('twa "Day officer" contact "Radio 7" from 118 to 126')
    rail(TWA)
    assert "TWA 2 is current for Night officer, contact Radio 9: Main line, km 125.000 to 130.000." in log(
        rail
    )


@refuses("TOA-07")
def test_a_twa_needs_a_contact(rail):
    rail.refuses('twa "Night officer" from 125 to 130', "TOA-07", "contact details")


@refuses("TOA-07")
def test_no_twa_opens_under_an_order_that_does_not_tell_of_it(rail):
    rail.train(1, "Brolga road Main")
    rail("order 1 to Dunnart")
    rail.refuses(TWA, "TOA-07", "order 1", SECTION)


@refuses("TOA-07")
def test_no_twa_opens_on_the_track_of_a_toa(rail):
    take(rail)
    rail.refuses(TWA, "TOA-07", "TOA 1", SECTION)
