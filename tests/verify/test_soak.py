import json
import os

import pytest

import planted
from trainorder.cli.main import main
from trainorder.verify import exhaustive
from trainorder.verify.soak import random_day
from trainorder.verify.soak.campaign import Totals, day_seed
from trainorder.verify.soak.play import play_script, play_seed


def test_a_short_soak(capsys):
    assert main(["soak", "--seed", "1", "--days", "3", "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert figures["violations"] == 0 and figures["orders"] > 200 and figures["faults"] > 200
    assert figures["gate_refusals"] == 0 and isinstance(figures["assumptions"], dict)
    assert {kind.split()[0] for kind in figures["faults_by_kind"]} >= {
        "radio",
        "unit",
        "control",
        "clock",
        "storage",
        "wrong",
    }
    assert (
        all(all(figures["rules"][rule].values()) for rule in ("TO-01", "TO-20", "TOA-04"))
        and len(figures["trace_digest"]) == 64
    )


def test_a_seed_may_be_the_hex_digits_of_a_commit(monkeypatch, capsys):
    monkeypatch.setattr("trainorder.cli.soak.soak", lambda *_: Totals())
    assert main(["soak", "--seed", "0xf0f2965", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["seed"] == 252651877
    with pytest.raises(SystemExit):
        main(["soak", "--seed", "f0f2965"])
    assert "write 0xf0f2965" in capsys.readouterr().err


def test_a_day_is_the_same_from_its_seed_and_from_its_script(monkeypatch):
    monkeypatch.setattr(random_day, "DAY_MS", 1_800_000)
    first = play_seed(day_seed(2, 0))
    assert first.orders > 5 and first.faults.total() > 10
    assert first.violation is None and play_script(first.script).digest == first.digest


@pytest.mark.parametrize(
    ("bug", "kind"),
    [
        ("accept a replay", "forgotten"),
        ("journal a code", "leak"),
        ("issue a TOA in front of a train", "gate"),
        ("TO-16", "TO-16"),
    ],
)
def test_a_planted_bug_is_found(bug, kind):
    run = planted.with_bug(bug, env={**os.environ, "SHRINK": "no"})
    assert run.returncode == 0 and f", {kind}: " in run.stdout, run.stderr


def test_every_bug_can_still_be_planted():
    for ending, changes in planted.BUGS.values():
        (path,) = [path for root in planted.ROOTS if (path := root / ending).exists()]
        assert [old for old in changes if path.read_text().count(old) != 1] == []


def test_a_failure_is_shrunk_to_a_scenario_that_fails_only_with_the_bug(tmp_path):
    bug = "release the track ahead with a code"
    assert planted.with_bug(bug, "soak", "--days", "1", cwd=tmp_path).returncode == 1
    (path,) = tmp_path.glob("soak-*.scenario")
    assert len(path.read_text().splitlines()) < 20
    assert (
        ", unblocked: " in planted.with_bug(bug, "run", str(path)).stderr
        and main(["run", "--quiet", str(path)]) == 0
    )


@pytest.mark.parametrize("name", exhaustive.NAMES)
def test_each_case_does_its_work_when_nothing_fails(name):
    result = play_script(exhaustive.with_faults(name, ()))
    rule = {
        "through-order": "TO-14",
        "cross": "TO-15",
        "supplementary-code": "TO-18",
        "cancellation": "TO-20",
        "toa": "TOA-14",
    }[name]
    assert result.violation is None and result.permitted[rule]


def test_every_single_fault_in_a_through_order(tmp_path, capsys):
    command = ["exhaust", "--case", "through-order", "--singles", "--json"]
    assert main(command) == 0 and json.loads(capsys.readouterr().out)["through-order"]["singles"] > 100
    assert planted.with_bug("show before storing", *command, cwd=tmp_path).returncode == 1


@pytest.mark.parametrize(
    ("line", "words"),
    [("A: will fly", "Found 'fly'"), ("radio loses lots", "percentage"), ("power B off for 1 s", "names B")],
)
def test_a_mistake_in_a_soak_scenario_is_named(tmp_path, capsys, line, words):
    (tmp_path / "s").write_text(f"format 1\nsoak\nunit A\n{line}\n")
    assert main(["run", str(tmp_path / "s")]) == 2
    error = capsys.readouterr().err
    assert "s:4: " in error and words in error


def test_an_exception_in_control_is_a_violation_that_names_its_place(monkeypatch):
    monkeypatch.setattr("trainorder.control.orders.reports.take", lambda *_: {}["missing"])
    violation = play_script(exhaustive.with_faults("through-order", ())).violation
    assert violation.kind == "fault" and "test_soak.py:" in str(violation) and "KeyError" in str(violation)
