"""The soak's radios and base stations."""

from pathlib import Path

import pytest

from trainorder.network.compile import unit_table
from trainorder.radio.profile import load_profile
from trainorder.sim.railway.coverage import Coverage
from trainorder.verify.soak.layouts import MAX_STATIONS, Layout, layout_of_day
from trainorder.verify.soak.play import play_script
from trainorder.verify.soak.random_day import new_script
from trainorder.verify.soak.script import read_script


def test_what_is_not_asked_for_changes_by_the_day():
    week = [layout_of_day(day) for day in range(7)]
    assert {each.radio and each.radio.name for each in week} == {None, "e22-2400", "e22-9600", "slow"}
    assert {each.stations for each in week} == {1, 2, 3}
    slow = load_profile("slow")
    assert {layout_of_day(day, slow, 2) for day in range(7)} == {Layout(slow, 2)}


@pytest.mark.parametrize("count", range(2, MAX_STATIONS + 1))
def test_the_stations_reach_all_track_between_them_and_seldom_alone(count):
    handed_over = 0
    for seed in range(8):
        script = new_script(seed, Layout(stations=count))
        table = unit_table(script.network())
        spots = [
            (place, leg.neighbour, along_m)
            for place in range(len(table))
            for leg in table.place(place).legs
            for along_m in range(-2000, leg.length_m + 2000, 500)
            if place < leg.neighbour
        ]
        reaches = Coverage(script.network(), script.stations, lambda spot: spot).reaches
        reached = [[reaches(each.radio, spot) for each in script.stations] for spot in spots]
        assert all(map(any, reached))
        handed_over += not all(map(all, reached))
    assert handed_over >= 6  # two stations may each reach all of a small circuit


def test_a_script_keeps_its_radio_and_stations_and_fails_them():
    script = new_script(5, Layout(load_profile("slow").limited(50), 2))
    script.lines = ["station S1 down for 30 s", "station S2 silent for 10 s", "wait 1 min"]
    again = read_script(script.text(), Path("day.scenario"))
    assert again == script
    result = play_script(again)
    assert result.violation is None and result.faults == {"station down": 1, "station silent": 1}
