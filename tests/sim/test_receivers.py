"""Receivers as they speak, and a line that crosses itself."""

import json
from pathlib import Path

import pytest

from trainorder.cli.main import main

CASES = Path(__file__).parents[1] / "cases/railways"
SPIRAL = CASES / "spiral-false-alarm"
SETS_OFF = (SPIRAL / "s.scenario").read_text().partition("A: run to km")[0]


@pytest.mark.parametrize(
    ("log", "hdop"), [("nmea-gll-time/t.nmea", 1.0), ("nmea-gns/only.nmea", 0.9), ("nmea-gns/poor.nmea", 25)]
)
def test_a_log_of_ten_seconds_has_ten_fixes_each_with_its_hdop(log, hdop, capsys):
    assert main(["gps", str(CASES / log)]) == 0
    fixes = list(map(json.loads, capsys.readouterr().out.splitlines()))
    assert [(fix["time"][:8], fix["hdop"]) for fix in fixes] == [(f"01:30:0{s}", hdop) for s in range(10)]


def test_every_fix_of_a_real_receiver_has_an_hdop_and_a_later_time(shared_data, capsys):
    for log in sorted((shared_data / "nmea").glob("*.log")):
        main(["gps", str(log)])
        fixes = list(map(json.loads, capsys.readouterr().out.splitlines()))
        times = [fix["time"] for fix in fixes]
        assert times and times == sorted(set(times)), log.name
        assert None not in [fix["hdop"] for fix in fixes[1:-1]], log.name  # a log's ends may be cut short


@pytest.fixture
def plays_on_the_spiral(tmp_path):
    table, track = (str(SPIRAL / name) for name in ("t.csv", "t.geojson"))
    assert main(["network", "import", table, "--track", track, "-o", str(tmp_path / "n.toml")]) == 0

    def plays(text):
        (tmp_path / "s.scenario").write_text(text)
        return main(["run", str(tmp_path / "s.scenario")]) == 0

    return plays


def test_a_train_that_stands_where_a_spiral_crosses_itself_raises_no_alarm(plays_on_the_spiral):
    assert plays_on_the_spiral((SPIRAL / "s.scenario").read_text())


def test_nor_does_one_that_creeps_over_both_levels_and_restarts_on_one(plays_on_the_spiral):
    assert plays_on_the_spiral(
        f"""{SETS_OFF}
        A: run to km 334.950
        A: run to km 335.000 at 5
        power A off
        power A on
        wait 30 s
        A: run to km 336.630
        A: run to km 336.730 at 5
        A: run to High
        A: fulfil
        expect no alarm"""
    )


def test_a_train_that_rolls_back_to_the_crossing_is_still_alarmed(plays_on_the_spiral):
    assert plays_on_the_spiral(
        f"""{SETS_OFF}
        A: run to km 335.080
        A: move back 80 m at 10
        wait 20 s
        expect A shows "MOVING WITHOUT"
        expect alarm TO-01"""
    )


def test_an_overrun_onto_the_crossing_is_still_alarmed(plays_on_the_spiral):
    assert plays_on_the_spiral(
        f"""{SETS_OFF.partition("officer:")[0]}
        officer: signon 9 loco 9 length 100
        officer: place 9 at km 336.730 from Low to High
        officer: place 200 at Low
        officer: assist 9 with 200
        A: accept
        A: run past Low
        A: report
        A: run to limit
        expect no alarm
        A: move 88 m at 10
        wait 20 s
        expect A shows "LIMIT PASSED"
        expect alarm TO-05"""
    )
