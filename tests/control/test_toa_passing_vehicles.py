"""A TOA behind another's track vehicles: the proof that the last of them has gone by (TOA-04)."""

import pytest

from orderlink import messages
from workers import GRANT, SITE, answer, issue, request, suspend, take, toa

permits, refuses = pytest.mark.permits, pytest.mark.refuses
CONVOY = "vehicles 3 last HR55"


def agree(rail, where=SITE):
    number = request(rail, where)
    rail(f"toa consult {number}")
    answer(rail)
    return number


def convoy_with_a_unit(rail, limits):
    unit = rail.unit().sync()
    take(rail, f"{limits} {CONVOY} unit {unit.address}", "voice")
    return unit


@refuses("TOA-04")
@pytest.mark.parametrize("limits", ["from 121 to 125.001", "from 133 to 129.999"])
def test_track_vehicles_whose_limits_overlap_must_be_seen_to_pass(rail, limits):
    take(rail, f"{limits} {CONVOY}")
    rail.refuses(f"toa issue {agree(rail)} {GRANT}", "TOA-04", "travel within the limits of TOA 2")


@permits("TOA-04")
@pytest.mark.parametrize(
    "other", [f"from 121 to 125 {CONVOY}", f"from 133 to 130 {CONVOY}", "from 121 to 133 site 122"]
)
def test_vehicles_that_stop_at_the_limits_and_workers_without_vehicles_need_not_pass(rail, other):
    take(rail, other)
    issue(rail, agree(rail))


@permits("TOA-04")
@refuses("TOA-04")
@pytest.mark.parametrize(
    ("limits", "short_m", "beyond_m"),
    [("from 121 to 133", 127_414, 127_415), ("from 133 to 121", 126_986, 126_985)],
)
def test_gps_overrules_the_number_until_the_vehicles_are_15_m_beyond(rail, limits, short_m, beyond_m):
    unit = convoy_with_a_unit(rail, limits).seen("LORIKEET", "MALLEE", 30_000)
    line = f"toa issue {agree(rail)} {GRANT} seen 55"
    rail.refuses(line, "TOA-04", "not beyond the place of TOA 2", "km 30.000")
    unit.seen("BROLGA", "CURRAWONG", short_m)
    rail.refuses(line, "TOA-04", "not beyond the place of TOA 2")
    unit.seen("BROLGA", "CURRAWONG", beyond_m)
    rail(line)


def test_a_number_is_taken_only_for_track_vehicles_that_are_then_on_the_track(rail):
    suspend(rail, take(rail, f"from 140 to 145 {CONVOY}"))
    running = take(rail, f"from 155 to 160 {CONVOY}")
    rail('worker 7 "Day officer" contact "Radio 7"')

    def ask(from_m, last, seen):
        site = (from_m, from_m + 5000, 1, from_m + 2000, from_m + 2000)
        assert not rail.unit().ask(messages.ASK_FOR_TOA, 7, 0, *site, 0, last, 0, 0, 0, 1200, seen)
        return rail.control.state.desk.toas

    issue(rail, ask(175_000, last=55, seen=0), "voice")  # a worksite, though a vehicle's number was keyed
    assert toa(rail, ask(125_000, last=0, seen=55)).seen_on == (toa(rail, running).serial,)
