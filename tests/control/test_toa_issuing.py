"""Requesting and issuing a TOA: its limits, its protection, and the traffic before it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orderlink import messages
from trainorder.control.toas import protection
from trainorder.officer.language.forms import read_form
from trainorder.officer.words import Words
from workers import ASK, CLEAR, GRANT, SECTION, SITE, form, issue, log, request, take, toa

permits, refuses = pytest.mark.permits, pytest.mark.refuses


@permits("TOA-01", "TOA-02", "TOA-03", "TOA-04")
@pytest.mark.parametrize(
    ("where", "extent", "held"),
    [
        (SITE, "Main line, km 125.000 to 130.000", {SECTION}),
        ("from Currawong to Brolga site 127", "Main line, km 134.200 to 119.200", {SECTION}),
        (
            "at Brolga site 118",
            "Main line, km 116.800 to 119.200",
            {"BROLGA Main", "BROLGA Loop", "BROLGA Siding"},
        ),
        (
            "from 130 to 134.5 site 132",
            "Main line, km 130.000 to 134.800",
            {SECTION, "CURRAWONG Main"},
        ),
        ("from 5 to 9 vehicles 3 last 55", "Numbat branch, km 5.000 to 9.000", {"FINCH JUNCTION - LORIKEET"}),
    ],
)
def test_limits_are_kilometrages_or_locations(rail, where, extent, held):
    number = request(rail, where)
    assert rail.network.stretch(*toa(rail, number).details.limits) == extent and not rail.held()
    issue(rail, number)
    assert rail.held() == held


@refuses("TOA-02", "TOA-01")
@pytest.mark.parametrize(
    ("line", "rule", "words"),
    [
        (f'toa request "A" {SITE}', "TOA-02", "contact details, the type of work, the protection"),
        (f'{ASK} near "Wandoo bridge" for 2 h', "TOA-02", "not enough alone"),
        (f"{ASK} from 125 to 130 for 2 h", "TOA-02", "worksite's kilometrage"),
        (f"{ASK} {SITE}", "TOA-02", "finish time"),
        (f"{ASK} from 125 to 125 site 125 for 2 h", "TOA-02", "no track between"),
        (f"{ASK} from 125 to 900 site 127 for 2 h", "TOA-02", "not both on one line"),
        (f"{ASK} from 125 to 130 site 131 for 2 h", "TOA-01", "outside the limits"),
        (f"{ASK} from 240 to 255 site 242 for 2 h", "TOA-04", "cannot hold traffic"),
    ],
)
def test_a_request_that_lacks_something_is_refused(rail, line, rule, words):
    rail.refuses(line, rule, words)
    assert not rail.control.state.toas


@permits("TOA-03")
@refuses("TOA-03")
def test_the_train_controller_and_the_next_area(rail):
    request(rail, "from 280 to 292 site 285")
    rail.refuses("toa issue 1", "TOA-03", "Train Controller's authority")
    rail.refuses(f"toa issue 1 {GRANT}", "TOA-03", "KESTREL", "coordinator")
    issue(rail, 1, 'coordinator "West desk"')
    assert "Coordinating Train Controller: West desk" in log(rail) and "North desk is told" in log(rail)


@refuses("TOA-04", "TO-01")
def test_trains_and_workers_go_through_one_check(rail):
    crew = rail.train(1, "Brolga road Main")
    request(rail, "at Brolga site 118")
    rail.refuses(f"toa issue 1 {GRANT}", "TOA-04", "occupied by train 1")
    rail("order 1 to Dunnart")
    request(rail)
    rail.refuses(f"toa issue 2 {GRANT}", "TOA-04", "blocked for train 1")
    rail("withdraw 1")
    crew.sync()
    rail(f"toa issue 2 {GRANT}")
    rail.refuses("order 1 to Dunnart", "TO-01", "TOA 2")


@permits("TOA-04")
@refuses("TOA-04")
@pytest.mark.parametrize("proof", ["seen 81", "crew at km 127.9"])
def test_behind_a_train_needs_proof_that_all_of_it_is_beyond_the_worksite(rail, proof):
    crew = rail.train(1, "Brolga road Main")
    rail("order 1 to Dunnart")
    crew.accept()
    request(rail)
    behind = f"toa issue 1 {GRANT} behind 1"
    rail.refuses(f"{behind} {proof}", "TOA-04", "not reported departure from BROLGA")
    crew.report()
    rail.refuses(behind, "TOA-04", "lead vehicle's number")
    rail.refuses(f"{behind} seen 18", "TOA-04")
    rail.refuses(f"{behind} crew at km 127.7", "TOA-04", "400 m long")
    issue(rail, 1, f"behind 1 {proof}")
    crew.finish()
    assert rail.held() == {SECTION, "DUNNART Main"} and not rail.alarms()


@refuses("TOA-04")
def test_a_number_that_was_seen_says_nothing_of_a_later_journey(rail):
    crew, unit = rail.train(1, "Brolga road Main"), rail.unit()
    rail('worker 7 "Day officer" contact "Radio 7"')
    rail("order 1 to Currawong")
    crew.accept().report()
    unit.ask(messages.ASK_FOR_TOA, 7, 0, 125_000, 130_000, 1, 127_000, 127_400, 0, 0, 0, 0, 0, 1200, 81)
    crew.finish()
    rail("order 1 to Brolga")
    crew.accept().report()
    rail.refuses(f"toa issue 1 {GRANT} behind 1", "TOA-04", "lead vehicle's number")


@refuses("TOA-04")
def test_a_vehicle_that_starts_in_a_yard_waits_until_a_train_is_clear_of_all_of_it(rail):
    crew = rail.train(1, "Ashgrove")
    rail("order 1 to Dunnart")
    crew.accept().report()
    request(rail, "from 118.9 to 130 vehicles 1 last 55")
    rail.refuses(f"toa issue 1 {GRANT} behind 1 crew at km 119.699", "TOA-04")
    issue(rail, 1, "behind 1 crew at km 119.7")


@refuses("TOA-01")
def test_it_is_not_issued_long_before_its_time(rail):
    request(rail, time="start 14:00 until 16:00")
    rail.refuses(f"toa issue 1 {GRANT}", "TOA-01", "14:00")
    issue(rail, 1, "start 08:00")


@permits("TO-26")
@refuses("TO-26")
def test_a_toa_in_manual_working(rail):
    rail("manual begin")
    request(rail)
    rail.refuses(f"toa issue 1 {GRANT}", "TO-26")
    rail(f"toa issue 1 {GRANT} manual")
    rail.refuses("manual end", "TO-26", "TOA 1")
    rail("manual check toa 1")
    rail("manual end")
    rail(f"toa suspend 1 {CLEAR} restriction none")
    assert not rail.held()


@permits("TOA-06")
@refuses("TOA-06")
def test_blocking_comes_first_and_every_detail_is_repeated_back(rail):
    request(rail, f'{SITE} staffs "Half-staff 12"')
    rail.refuses("toa dictate 1", "TOA-06", "Blocking comes first")
    rail(f"toa issue 1 {GRANT}")
    rail.refuses("toa readback 1 toa 1", "TOA-06", "not been dictated")
    assert "one-two-six-point-five" in " ".join(rail("toa dictate 1")) and rail.held() == {SECTION}
    written = form(rail, 1)
    rail.refuses("toa readback 1 end1 125 end2 131", "TOA-06", "end2")
    said = " ".join(f'{name} "{value}"' for name, value in written.items() if name != "blocking")
    assert "blocking" in rail(f"toa readback 1 {said}")[0] and toa(rail, 1).standing == "offered"
    rail("toa readback 1 blocking applied")
    assert toa(rail, 1).standing == "in effect" and "Take and safeguard: Half-staff 12" in log(rail)
    assert written["code"] not in log(rail) + " ".join(rail("toa show 1"))


def test_the_form_keeps_text_as_text(rail):
    take(rail, f'{SITE} work "<b>Weld</b>"')
    page = read_form(Words("toa 1"))(rail.control)
    assert "&lt;b&gt;Weld" in page and "<b>Weld" not in page and "126.500, 127.900" in page


@permits("TOA-10")
@pytest.mark.parametrize(
    ("sites", "stands"),
    [
        ("10", "9.500, 10.500"),
        ("10 to 10.2 and 10.699", "9.500, 11.199"),
        ("10 to 10.2 and 10.7", "9.500, 10.450, 11.200"),
        ("10 to 10.2 and 11.2", "9.500, 10.700, 11.700"),
        ("11.201 and 10.2 to 10", "9.500, 10.700, 10.701, 11.701"),
        ("10 to 13 and 11 to 12", "9.500, 13.500"),
    ],
)
def test_where_protection_stands(rail, sites, stands):
    assert rail(f"protection {sites}") == [f"Protection at km {stands}."]


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 40)), min_size=1, max_size=5))
def test_any_set_of_worksites_is_protected(pairs):
    sites = [sorted((250 * one, 250 * one + 10 * other)) for one, other in pairs]
    stands = protection.positions(sites)
    assert (
        stands[0] == min(low for low, _ in sites) - 500 and stands[-1] == max(high for _, high in sites) + 500
    )
    assert all(min(abs(at - end) for site in sites for end in site) >= 250 for at in stands)
    for _, end in sites:
        gap = min((low - end for low, high in sites if high > end), default=0)
        between = [at for at in stands if end < at < end + gap]
        assert len(between) == (0 if gap < 500 else 1 if gap <= 1000 else 2)


@permits("TOA-10")
@refuses("TOA-10")
def test_protection_beyond_a_limit_needs_a_signal_far_enough_away_or_secured_points(rail):
    near = f"{ASK} from 101.5 to 105 site 101.7 for 2 h"
    rail.refuses(near, "TOA-10", "beyond the limit")
    rail.refuses(f"{near} signal A3 at km 101.201", "TOA-10", "closer than 500 m")
    rail(f"{near} signal A3 at km 101.2")
    rail(f"{near} signal A3 at km 101.4 points secured")
    assert len(rail.control.state.toas) == 2


@permits("TOA-10")
def test_a_worksite_at_a_junction_is_protected_on_the_branch_too(rail):
    take(rail, "from 186 to 190 site 188")
    assert "Protection at km 187.500, 188.500, 1.300 on Numbat branch." in log(rail)
    request(rail, "from 0 to 5 on Numbat branch site 0.3")
    assert {line for line, _ in protection.plan(rail.network, toa(rail, 2).details)[0]} == set(
        rail.network.lines
    )
