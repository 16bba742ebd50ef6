"""The automatic controller, through real control and real order books."""

import csv
import json
from contextlib import closing

import pytest

from days import logged, only, small_day
from plans import ENTITLEMENTS, MONDAY, crowded_day, demo_plan, plan_of
from trainorder.cli.main import main
from trainorder.control.control import Control
from trainorder.core.journal import Journal
from trainorder.officer.language import read_command
from trainorder.officer.words import Words
from trainorder.regulation.auto import clearing
from trainorder.regulation.matrices import FIRST_COME, POLICIES, RULEBOOKS
from trainorder.sim.day import disruptions
from trainorder.sim.day.day import run_day, start_s
from trainorder.sim.day.traffic import Traffic
from trainorder.sim.railway.generated import generated_network

DAYS = demo_plan().usage.week


@pytest.mark.parametrize("day", DAYS[::2], ids=str)
def test_with_no_delays_the_demo_runs_to_its_plan(day):
    figures = run_day(demo_plan().daily(day), "artc", None).figures()
    assert figures["trains"] == figures["on_time"] > 15
    assert figures["total_delay_min"] == figures["refusals"] == figures["alarms"] == 0


@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_the_demo_day(rulebook, capsys):
    outputs = [
        main(["day", "--rulebook", rulebook, "--seed", "3", "--json"]) or capsys.readouterr().out
        for _ in range(2)
    ]
    figures = json.loads(outputs[0])
    assert outputs[0] == outputs[1] and figures["trains"] == figures["completed"] >= 20
    assert figures["deadlocks"] == figures["refusals"] == 0 < figures["total_delay_min"]
    assert all(figures[name] for name in ("crosses", "shunts", "toas", "conflicts", "failures", "reliefs"))


@pytest.mark.parametrize("seed", [*range(1, 13), 44, 56, 81])
def test_a_crowded_line_is_never_deadlocked(seed, monkeypatch):
    monkeypatch.setattr(disruptions, "_FAILURE_SHARE", 0.9)
    monkeypatch.setattr(disruptions, "_LATE_AT_ENTRY", {True: (0.8, 30), False: (0.8, 50)})
    daily = crowded_day(generated_network(seed) if seed % 4 else demo_plan().inputs.network, seed, 20)
    outcome = run_day(daily, POLICIES[seed // 3 % 5], seed)
    assert not outcome.deadlocked and outcome.refusals == []
    assert outcome.figures()["completed"] == len(daily.workings) > 10


@pytest.mark.parametrize("seed", [0, 5, 25, 50])
def test_a_crowded_plan_can_be_worked_to_the_minute(seed):
    daily = crowded_day(generated_network(seed) if seed % 4 else demo_plan().inputs.network, seed, 20)
    assert run_day(daily, "pta", None).figures()["total_delay_min"] == 0


def test_two_over_length_trains_deadlock_only_without_the_check(tmp_path, monkeypatch):
    daily = small_day(
        tmp_path,
        ("freight", "Ashgrove,Ironbark", 1900, "06:00"),
        ("freight", "Ironbark,Ashgrove", 1900, "08:10"),
    )
    only(monkeypatch, {"1": 120})
    outcome, log = logged(daily, FIRST_COME, None)
    assert outcome.figures()["completed"] == 2 and "over-length" in log
    monkeypatch.setattr(clearing, "can_clear", lambda *_: True)
    figures = run_day(daily, FIRST_COME, None).figures()
    assert (figures["deadlocks"], figures["completed"]) == (1, 0)


@pytest.mark.parametrize(
    ("rulebook", "is_late"), [(FIRST_COME, True), ("artc", False), ("pta", False), ("aurizon", False)]
)
def test_a_rulebook_keeps_a_punctual_train_punctual(tmp_path, monkeypatch, rulebook, is_late):
    daily = small_day(
        tmp_path,
        ("freight", "Kestrel,Ironbark", 1300, "06:00"),
        ("limited-stop", "Ironbark,Kestrel", 1300, "07:00"),
    )
    only(monkeypatch, {"1": 55})
    outcome, log = logged(daily, rulebook, None)
    assert (outcome.figures()["passenger_delay_min"] > 20) == is_late
    assert ("Train 2 goes before train 1" in log) != is_late


@pytest.mark.parametrize(
    ("length_m", "words"), [(600, "Train 1 is coupled to train 9901"), (700, "it is repaired")]
)
def test_a_failed_train_is_cleared(tmp_path, monkeypatch, length_m, words):
    """With a relief locomotive, the longer would not fit its siding."""
    daily = small_day(
        tmp_path,
        ("freight", "Ashgrove,Dunnart", length_m, "06:00"),
        ("freight", "Ironbark,Ashgrove", 400, "05:30"),
    )
    only(monkeypatch, failure=("1", "ASHGROVE", "BROLGA"))
    outcome, log = logged(daily, "pta", None)
    assert words in log and outcome.figures()["completed"] == 2 and outcome.refusals == []


def test_two_gangs_share_a_section(tmp_path):
    works = ["possession,date,start,end,from km,to km,holder,contact,work"]
    works += [f"W1,{MONDAY},09:00,15:00,272,274,One,R,W", f"W2,{MONDAY},10:00,13:00,276,278,Two,R,W"]
    outcome, log = logged(
        small_day(tmp_path, ("freight", "Ashgrove,Kestrel", 400, "16:00"), possessions=works), "pta", None
    )
    assert "Offered: TOA 2 at 10:00" in log and not outcome.deadlocked and outcome.refusals == []


def test_a_train_without_a_manifest_does_not_enter(tmp_path, capsys):
    rows = [ENTITLEMENTS, *(f"E{n},H,freight,Ironbark,Kestrel,400,80,,{n},Mon,0{n}:00,," for n in (1, 2))]
    manifests = ["date,train,locomotives,vehicles,gross mass,dangerous goods,origin,destination"]
    manifests += [f"{MONDAY},1,81,20,900,none,Ironbark,Kestrel", f"{MONDAY},2,82,20,900,,Ironbark,Kestrel"]
    plan_of(tmp_path, entitlements=rows, manifests=manifests)
    assert main(["day", "--plan", str(tmp_path), "--json"]) == 1
    out, err = capsys.readouterr()
    assert (json.loads(out)["completed"], json.loads(out)["not_admitted"]) == (
        1,
        1,
    ) and "lacks its dangerous goods" in err


def test_it_takes_over_from_an_officer_and_waits_for_a_train_that_is_not_its_own(tmp_path):
    daily = small_day(tmp_path, ("freight", "Ashgrove,Ironbark", 400, "00:00"))
    now = [start_s(daily)]
    with closing(Journal(None)) as journal:
        control = Control(daily.line.network, journal, bytes(32), lambda: now[0])
        traffic = Traffic(control, daily, "pta", None)
        (run,) = traffic.controller.runs

        def after(minutes, *lines):
            for line in lines:
                read_command(Words(line), control.network)(control)
            for _ in range(4 * minutes):
                now[0] += 15
                traffic.step()

        traffic.saved.automatic = False
        after(20)
        assert run.train and not control.state.desk.orders
        after(
            60,
            "place 1 at Ashgrove",
            "order 1 to Currawong",
            "signon 9 loco 9 length 50",
            "place 9 at Galah road Main",
        )
        traffic.saved.automatic = True
        after(60)
        assert (
            run.train.position.location == "CURRAWONG"
            and "could not be cleared" in traffic.controller.waiting[run]
        )
        after(120, "signoff 1", "signoff 9", "remove 9")
        assert traffic.is_over and traffic.controller.desk.refusals == []


@pytest.mark.parametrize(("target", "train"), [("sim", "541"), ("virtual", "522")])
def test_one_train_is_worked_on_a_units_keys(target, train, capsys):
    assert main(["day", "--seed", "3", "--target", target, "--train", train, "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert (
        figures["completed"] == figures["trains"]
        and figures["unit_orders"] >= 4
        and not figures["unit_faults"]
    )


def test_a_days_running_feeds_the_reports(tmp_path, capsys):
    assert (
        main(
            [
                "day",
                "--seed",
                "2",
                "--running",
                str(tmp_path / "ran.csv"),
                "--picture",
                str(tmp_path / "day.svg"),
                "--json",
            ]
        )
        == 0
    )
    figures = json.loads(capsys.readouterr().out)
    assert main(["plan", "--running", str(tmp_path / "ran.csv"), "-o", str(tmp_path / "out")]) == 0
    rows = [
        row
        for row in csv.DictReader((tmp_path / "out/on-time.csv").read_text().splitlines())
        if row["date"] == str(MONDAY)
    ]
    assert (
        len(rows) == figures["trains"] and sum(row["on_time"] == "yes" for row in rows) == figures["on_time"]
    )
    assert (tmp_path / "day.svg").read_text().count('stroke-dasharray="3 3"') > len(rows)
