"""Routes, dividing and joining, on real firmware with GPS."""

import shutil
from pathlib import Path

import pytest

from trainorder.cli.main import main

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests/cases/railways"


@pytest.fixture
def plays(tmp_path):
    shutil.copy(ROOT / "scenarios/mine.toml", tmp_path)

    def plays(text):
        (tmp_path / "s.scenario").write_text(text)
        return main(["run", "--quiet", str(tmp_path / "s.scenario")]) == 0

    return plays


def test_an_imported_balloon_loop_is_worked_either_way_once_the_way_is_said(plays, tmp_path):
    assert main(["network", "import", str(CASES / "balloon-loop/t.csv"), "-o", str(tmp_path / "n.toml")]) == 0
    for via in ("Loader", "Weigher"):
        assert plays(
            (CASES / "balloon-loop/s.scenario").read_text()
            + f"""expect refusal TO-04
            expect log "Choose one with: via LOADER; or via WEIGHER."
            officer: order 1 to Loader via {via} voice
            officer: dictate 1 to Driver stopped
            officer: readback 1 as dictated
            expect blocked Mine Jn to {via} for 1"""
        )


def test_the_way_back_round_a_balloon_loop_may_be_a_next_order(plays):
    back = "officer: order 601 to Port via Weigher\nA: accept\n"
    text = (ROOT / "scenarios/balloon.scenario").read_text().replace(back, "")
    assert plays(
        text.replace("expect free Port to Teal\n", "").replace(
            "A: run to Loader", f"{back.replace('order', 'next')}A: run to Loader"
        )
    )


def test_a_train_that_takes_the_other_way_round_is_stopped(plays):
    assert plays(
        """format 1
        network mine.toml
        unit A
        A: sign on 1 loco 2 length 100
        officer: place 1 at Mine Jn yard limit from Teal
        officer: order 1 to Loader via Weigher
        A: accept
        expect no alarm
        A: move 2000 m at 30
        expect A shows "LIMIT PASSED"
        expect alarm TO-05"""
    )


def test_a_train_that_signs_on_shorter_has_divided_once_its_rear_is_placed(plays):
    assert plays(
        (CASES / "split-and-join/split.scenario").read_text()
        + """A: accept
        A: run past Emu Flat
        A: report
        expect blocked Emu Flat Main for 43
        expect no alarm"""
    )


def test_trains_on_two_roads_are_coupled_once_one_has_shunted_to_the_other(plays):
    assert plays(
        (CASES / "split-and-join/join.scenario").read_text()
        + """expect refusal TO-01
        expect log "shunt 24 at EMU FLAT join 44"
        officer: shunt 24 at Emu Flat join 44 voice
        officer: dictate 24 to Driver stopped
        officer: readback 24 as dictated
        officer: couple 44 to 24
        officer: report 24 fulfilled Emu Flat road Loop code from paper
        expect log "which is now 150 m long"
        expect free Emu Flat Main
        expect no alarm"""
    )


def test_a_train_divides_as_soon_as_it_has_fulfilled_whatever_its_last_fix(plays):
    text = (ROOT / "scenarios/divide.scenario").read_text().partition("B: sign on")[0]
    assert plays(text.replace("length 150", "length 800") + "expect no alarm")


@pytest.mark.parametrize(("towards", "expected"), [("Weigher", "no alarm"), ("Loader", "alarm TOA-01")])
def test_a_vehicle_where_a_balloons_ends_share_a_track_is_taken_to_be_on_its_own(
    plays, tmp_path, towards, expected
):
    mine = (tmp_path / "mine.toml").read_text()
    mine = mine.replace("[21.844,", "[20.4, -32.5, 150.21728], [21.844,")
    (tmp_path / "mine.toml").write_text(mine.replace("[25.500,", "[25.1, -32.5, 150.21728], [25.500,"))
    assert plays(
        f"""format 1
        network mine.toml
        unit V trackside
        officer: worker 7 "Patrol officer" contact "Radio 7"
        V: toa request worker 7 from 25.4 to 24 on Balloon vehicles 1 last 55 until 12:00
        officer: toa issue 1 controller "North desk"
        V: toa accept
        V: toa put on at km {25.45 if towards == "Weigher" else 20.05} from Mine Jn to {towards}
        wait 20 s
        V: move 700 m at 15
        wait 70 s
        expect {expected}"""
    )


def test_the_way_round_is_dictated_with_one_full_stop(tmp_path, capsys):
    (path := tmp_path / "s.scenario").write_text(
        f"""format 1
        network {ROOT / "scenarios/mine.toml"}
        officer: signon 1 loco 1 length 600
        officer: place 1 at Port
        officer: order 1 to Loader via Loader voice
        officer: dictate 1 to Driver stopped"""
    )
    assert main(["run", str(path)]) == 0
    assert "Instruction: Run from MINE JN towards LOADER.\n" in capsys.readouterr().out
