"""What a TOA is checked for as it is issued, and what its holder is then told."""

import pytest

from gangs import Gang
from orderlink import messages
from railway import Railway
from trainorder.network.load import load_network
from workers import GRANT, SECTION, SITE, issue, log, request, suspend, take

permits, refuses = pytest.mark.permits, pytest.mark.refuses
ISSUE = f"toa issue 1 {GRANT}"
TWO_LINES = """
format = 1
name = "Two lines with the same kilometrages"
timezone = "Australia/Sydney"

[[line]]
name = "Main line"
location = [
    { name = "Acacia", type = "junction", km = 2.0, yard_limits = [1.0, 3.0] },
    { name = "Banksia", type = "block", km = 20.0, yard_limits = [19.5, 20.5] },
]

[[line]]
name = "Branch"
location = [
    { joins = "Acacia", leaves_towards = "Banksia", km = 0.0, sign = 1.5 },
    { name = "Cassia", type = "block", km = 20.0, yard_limits = [19.5, 20.5] },
]
"""


def shown(rail, number=1):
    return " ".join(rail(f"toa show {number}"))


@permits("TOA-01", "TOA-03", "TOA-06")
def test_it_names_its_holder_controller_and_times_and_the_blocking_is_recorded(rail):
    request(rail)
    rail.utc_s += 600
    issue(rail, 1, "until 12:00")
    assert "TOA 1 at 08:10 to Day officer, authorised by North desk." in log(rail)
    assert "Until 12:00, 3 h 50 min after issue." in log(rail) and "12:00" in rail("toas")[1]
    assert f"Blocked: {SECTION}." in log(rail)


def test_each_issue_takes_the_next_number_of_the_count_that_orders_use(rail):
    crew = rail.train(1, "Galah road Main")
    gang = Gang(rail).take()
    rail("order 1 to Honeyeater road Main")
    assert (gang.order.number, crew.order.number) == (1, 2)


@pytest.mark.parametrize("line", [f"{ISSUE} from 125 to 140", "toa consult 1 from 125 to 140"])
def test_it_is_not_varied_once_it_is_issued(rail, line):
    take(rail)
    rail.refuses(line, "TOA-06", "already in effect, and is not varied")


@refuses("TOA-01")
def test_what_is_changed_at_issue_is_checked_as_the_request_was(rail):
    request(rail)
    rail.refuses(f"{ISSUE} from 128 to 133", "TOA-01", "outside the limits")


@permits("TOA-01")
@refuses("TOA-01")
def test_it_is_issued_at_most_thirty_minutes_early(rail):
    request(rail, time="start 08:31 until 10:00")
    rail.refuses(ISSUE, "TOA-01", "not to start until 08:31")
    rail.utc_s += 60
    issue(rail, 1)


@permits("TOA-01")
@refuses("TOA-01")
def test_it_finishes_within_a_week(rail):
    request(rail, time="start 08:01 for 168 h")
    rail.refuses(ISSUE, "TOA-01", "in the week ahead")
    rail.utc_s += 60
    issue(rail, 1)


@permits("TOA-01")
@refuses("TOA-01")
def test_it_is_not_issued_once_its_time_is_up(rail):
    request(rail, time="until 10:00")
    request(rail, "from 140 to 145 site 142", "until 10:01")
    rail.utc_s += 7200
    rail.refuses(ISSUE, "TOA-01", "in the week ahead")
    issue(rail, 2)


def test_one_that_a_unit_could_not_hold_is_refused(rail):
    request(rail, "from 120 to 133 " + " ".join(f"site {121 + 1.2 * each:.1f}" for each in range(10)))
    rail.refuses(ISSUE, "TOA-01", "too long for the unit")


@pytest.mark.parametrize(("where", "told"), [("from 125 to 130 vehicles 1 last 55", ["20 km/h"]), (SITE, [])])
def test_track_vehicles_are_given_the_speed_restrictions_within_their_limits(rail, where, told):
    rail("restrict 20 from 127 to 128")
    rail("restrict 40 from 131 to 132")
    take(rail, where)
    assert [speed for speed in ("20 km/h", "40 km/h") if speed in shown(rail)] == told


@permits("TOA-10")
def test_a_worksite_whose_toa_is_suspended_does_not_move_the_protection(rail):
    suspend(rail, take(rail))
    take(rail, "from 125 to 130 site 127.7")
    assert "Protection at km 127.200, 128.200." in shown(rail, 2)


@permits("TOA-10")
def test_a_worksite_on_another_line_does_not_move_the_protection(tmp_path):
    (path := tmp_path / "network.toml").write_text(TWO_LINES)
    rail = Railway(load_network(path))
    take(rail, "from 5 to 15 on Main line site 10")
    take(rail, "from 5 to 15 on Branch site 10.3")
    assert "Protection at km 9.800, 10.800." in shown(rail, 2)


def test_a_disabled_train_whose_place_is_in_doubt_must_be_placed_first(rail):
    crew = rail.train(1, "km 126 from Brolga to Currawong")
    crew.book.incident = (1, messages.MOVED)
    crew.sync()
    rail.refuses(f"toa issue {request(rail)} {GRANT} disabled 1", "TOA-05", "place it where it stands")
