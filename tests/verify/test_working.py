"""The soak's checker follows an order round a circuit and trains that join and divide, and can fail on each."""

from pathlib import Path

import pytest

from trainorder.control.orders import routing
from trainorder.control.trains import portions
from trainorder.core import licences
from trainorder.core.grounds import Basis
from trainorder.network import routes
from trainorder.network.model import section
from trainorder.sim.railway.generated import CIRCUITS, generated_network
from trainorder.verify.soak.geometry import Ground, Point, overlap
from trainorder.verify.soak.play import play_script
from trainorder.verify.soak.script import read_script

SCENARIOS = Path(__file__).parents[2] / "scenarios"
OPENING = """format 1; soak; network mine.toml; unit A cab; unit B cab
A: will sign on 1 loco 81 length 1200; B: will sign on 2 loco 82 length 90; wait 30 s"""
ROUND = """officer: place 1 at Port; officer: order 1 to Loader via Weigher; wait 12 min
officer: order 1 to Teal via Mine Jn; wait 8 min"""
JOINS = """officer: place 1 at Teal road Main; officer: place 2 at Teal road Loop; wait 10 s; B: will join A
wait for "is divided"; wait 10 s"""


def play(lines):
    text = f"{OPENING}\n{lines}\n".replace("; ", "\n")
    return play_script(read_script(text, SCENARIOS / "soak.scenario"))


@pytest.mark.parametrize("circuit", CIRCUITS)
def test_a_generated_railway_has_the_circuit_that_is_asked_for(circuit):
    assert all(routes.circuits(generated_network(seed, seed % 2 == 1, circuit)) for seed in range(6))


def test_a_long_train_goes_round_a_balloon_loop():
    result = play(ROUND)
    assert (result.violation, result.orders) == (None, 2)


def test_a_driver_who_is_not_told_which_way_is_caught(monkeypatch):
    monkeypatch.setattr(routing, "directions", lambda *_: ())
    assert play(ROUND).violation.kind == "unblocked"


def test_two_trains_join_divide_and_leave_by_their_own_ends():
    result = play(f"{JOINS}; officer: order 1 to Port; officer: order 2 to Port; wait 8 min")
    assert (result.violation, result.faults["joining"], result.faults["dividing"]) == (None, 1, 1)
    assert result.orders == 2


def test_a_portion_that_is_sent_through_the_other_is_caught(monkeypatch):
    monkeypatch.setattr(portions, "stands_clear_of", lambda *_: True)
    monkeypatch.setitem(licences._FACTS, Basis.PORTION, lambda *_: True)
    found = [play(f"{JOINS}; officer: order {train} to Port; wait 1 min").violation for train in (1, 2)]
    assert [each.kind for each in found if each] == ["overlap"]


def test_the_checker_takes_a_junctions_lines_as_one_until_they_part():
    ground, route = Ground(generated_network(2562046825, False, "balloon")), ["DILLON", "GIDGEE", "HAKEA"]
    assert ground.on_route(Point("DILLON", "HAKEA", 465), route) == ("DILLON", "GIDGEE", 465)
    assert ground.on_route(Point("DILLON", "HAKEA", 50), ["CASSIA", *route]) == ("DILLON", "GIDGEE", 50)
    for apart in (Point("DILLON", "HAKEA", 1200), Point("DILLON", "CASSIA", 465)):
        assert ground.on_route(apart, route) == apart


def test_trains_that_were_coupled_just_before_control_lost_its_power_are_one_on_the_ground():
    join = JOINS.replace(
        "join A", 'join A; wait for "for train 2 is fulfilled"; power control cut after write 1'
    )
    result = play(join)
    assert (result.violation, result.faults["joining"], result.faults["control cut after write"]) == (
        None,
        1,
        1,
    )


def test_a_rear_in_the_yard_to_which_a_balloon_comes_round_is_behind_the_start():
    ground, route = Ground(generated_network(4173267288, False, "balloon")), ["JARRAH", "KARRI", "HAKEA"]
    assert ground.along(route, [Point("HAKEA", "JARRAH", 1490)]) == [-1510]


def test_a_short_train_astride_a_yards_centre_is_in_the_way():
    body = {("A", "B"): (4955, 5000), ("B", "C"): (0, 45)}
    assert overlap(body, {("A", "B"): (0, 5000), ("B", "C"): (0, 3000)})
    assert not overlap(body, {("B", "C"): (0, 3000)})


def test_the_two_ends_of_a_balloons_last_section_do_not_claim_its_middle():
    ground, leg = Ground(generated_network(1608645771, False, "balloon")), ("DILLON", "IRIS")
    assert section(*leg) not in ground.pieces_of([{leg: (0, 510)}, {leg: (5900, 7000)}], {})
    assert section(*leg) in ground.pieces_of([{leg: (0, 1530)}, {leg: (1530, 1560)}], {})
