"""A track vehicle that is where it should not be."""

import pytest

from gangs import TRAVEL, Gang
from orderlink import messages, toa
from workers import SECTION, log, request

pytestmark = pytest.mark.refuses("TOA-01")
NEXT_SECTION = "CURRAWONG - DUNNART"


@pytest.fixture
def vehicle(rail):
    return Gang(rail).take(**TRAVEL)


def alarm(rail):
    return next(iter(rail.control.state.alarms.values())).text


def workers(rail, from_m):
    gang = Gang(rail)
    gang.request(from_m=from_m, to_m=from_m + 2000, one_m=from_m + 1000, other_m=from_m + 1000)
    return gang


def sharing(rail, vehicle):
    gang = workers(rail, 131_000)
    rail("toa consult 2")
    vehicle.answer()
    return gang.issue().accept()


@pytest.mark.parametrize(
    ("kind", "what"),
    [
        (messages.PASSED_LIMIT, "has passed its limit"),
        (messages.MOVED, "is back on the track without a fresh check"),
    ],
)
def test_the_alarm_says_what_the_vehicle_has_done(rail, vehicle, kind, what):
    vehicle.incident(kind)
    assert alarm(rail) == f"A track vehicle of TOA 1 {what}. Stop it, and any train near."
    assert rail.alarms() == ["TOA-01"] and rail.held() == {SECTION}


def test_the_track_that_it_is_seen_on_is_held_until_it_is_handed_back(rail, vehicle):
    vehicle.seen("CURRAWONG", "DUNNART", 140_000, 30)
    assert rail.alarms() == ["TOA-01"] and "is outside its limits" in alarm(rail)
    assert "It was seen at km 140.000, between CURRAWONG and DUNNART, at 30 km/h." in alarm(rail)
    assert rail.held() == {SECTION, NEXT_SECTION}
    vehicle.seen("DUNNART", "EMU FLAT", 160_000, 30).seen("BROLGA", "CURRAWONG", 129_000)
    assert rail.held() == {SECTION, NEXT_SECTION, "DUNNART - EMU FLAT"}
    assert set(map(str, vehicle.toa.pieces)) == {SECTION} and len(vehicle.toa.fouls) == 3
    assert vehicle.fulfil() is None and not rail.held()


def test_a_suspended_vehicle_that_runs_holds_the_track_that_it_is_seen_on(rail, vehicle):
    vehicle.suspend()
    vehicle.seen("CURRAWONG", "DUNNART", 140_000, 30)
    assert rail.alarms() == ["TOA-01"] and "km 140.000" in alarm(rail) and rail.held() == {NEXT_SECTION}


def test_a_stray_vehicle_that_sets_off_again_rings_again(rail, vehicle):
    vehicle.suspend()
    vehicle.seen("CURRAWONG", "DUNNART", 140_000, 30)
    rail.control.acknowledge(1)
    vehicle.seen("CURRAWONG", "DUNNART", 140_200, 30).seen("CURRAWONG", "DUNNART", 140_300)
    assert not rail.alarms()
    vehicle.seen("CURRAWONG", "DUNNART", 140_400, 30)
    assert rail.alarms() == ["TOA-01"] and "km 140.400" in alarm(rail)


def test_a_released_unit_on_its_own_track_is_warned_once_and_before_any_question(rail, vehicle):
    gang = sharing(rail, vehicle).speak(1)
    request(rail, "from 121 to 124 site 122")
    rail("toa consult 3")
    vehicle.seen("BROLGA", "CURRAWONG", 130_100, 30).incident(messages.PASSED_LIMIT)
    assert gang.question == (
        toa.DANGER,
        f"A track vehicle of TOA 1 may be on {SECTION} without authority. Clear the track.",
    )
    gang.answer()
    vehicle.seen("BROLGA", "CURRAWONG", 130_200)
    assert gang.question[0] == toa.SHARE and log(rail).count("Tell Day officer of TOA 2") == 1


def test_workers_further_on_are_warned_when_it_reaches_their_section(rail, vehicle):
    gang = workers(rail, 142_000).issue().accept()
    vehicle.seen("BROLGA", "CURRAWONG", 130_100, 30).incident(messages.PASSED_LIMIT)
    assert not gang.warnings
    vehicle.seen("CURRAWONG", "DUNNART", 136_000, 30)
    assert [what for what, _ in gang.warnings] == ["CLEAR THE TRACK"] and rail.alarms() == ["TOA-01", "TO-01"]
