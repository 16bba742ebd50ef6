"""The search over the coming hours, the audit of Rule 2, and the bound."""

import json
import re
import sys
from contextlib import closing
from dataclasses import replace

import pytest

from days import by_name, logged, only, plan_with, small_day
from plans import MONDAY, demo_plan
from trainorder.cli.main import main
from trainorder.control.control import Control
from trainorder.core.journal import Journal
from trainorder.regulation.auto.holds import Holds
from trainorder.regulation.matrices import FIRST_COME, LEAST_DELAY
from trainorder.sim.day import bound, disruptions, record
from trainorder.sim.day.day import run_day, start_s
from trainorder.sim.day.traffic import Traffic

FREIGHT_THEN_PASSENGER = (
    ("freight", "Kestrel,Ironbark", 1300, "06:00"),
    ("limited-stop", "Ironbark,Kestrel", 1300, "07:00"),
)


def test_a_punctual_commuter_is_not_held_for_a_late_train_to_pass():
    outcome, log = logged(demo_plan().daily(MONDAY), "artc", 5)
    commuter = next(run for run in outcome.runs if run.name == "202")
    assert "PASS train 202" not in log and commuter.progress.arrived_s <= 60 * (
        commuter.working.path.arrives + 5
    )
    assert all(hold.place != "EMU FLAT" for hold in outcome.holds.get(commuter, ()))


def test_knock_on_delay_decides(tmp_path, monkeypatch):
    """Of the two alone, the late train should go first. If the other's delay would pass to a third, it should not."""
    only(monkeypatch, {"1": 59})
    firsts = []
    for turnaround in ("", "20"):
        plan = plan_with(
            tmp_path,
            "1,freight,Ironbark,Kestrel,1300,Mon,06:00,,",
            f"3,freight,Kestrel,Ironbark,1300,Mon,07:00,,{turnaround}",
        )
        ran = by_name(run_day(plan.daily(MONDAY), LEAST_DELAY, None))
        firsts.append(min("13", key=lambda name: ran[name].departed_s))
    assert firsts == ["1", "3"]


@pytest.mark.parametrize("rulebook", ["artc", LEAST_DELAY])
@pytest.mark.parametrize("secret", ["entry", "mishap", "failure"])
def test_nothing_is_decided_by_what_is_not_yet_known(tmp_path, monkeypatch, rulebook, secret):
    """Two days differ only in what is to befall train 2. Their journals are the same until it shows."""
    daily = small_day(tmp_path, *FREIGHT_THEN_PASSENGER, ("freight", "Kestrel,Ironbark", 400, "07:45"))

    def journal(befalls):
        late = {"1": 55, "2": 40 * (befalls == "entry")}
        only(monkeypatch, late, ("2", "IRONBARK", "JABIRU") if befalls == "failure" else None)
        loses = befalls == "mishap"
        monkeypatch.setattr(
            disruptions.Upsets, "loss_s", lambda _, *at: 3000 * (loses and at == ("2", "JABIRU"))
        )
        events = []
        run_day(daily, rulebook, None, events.append)
        return [(event.utc_s, event.text) for event in events]

    plain, upset = journal(None), journal(secret)
    same = next(at for at, (one, other) in enumerate(zip(plain, upset, strict=False)) if one != other)
    shows = {
        "entry": "Train 2 signed on",
        "mishap": "Train 2 (fulfilled at|reported departure from) JABIRU",
        "failure": "Train 2 reports by voice that it has failed",
    }[secret]
    assert re.match(shows, min(plain[same], upset[same])[1]) or re.match(shows, plain[same][1])
    assert any(" goes before train " in text for _, text in plain[:same])


def test_a_breach_is_counted_from_the_running_and_explained(tmp_path, monkeypatch):
    daily = small_day(tmp_path, *FREIGHT_THEN_PASSENGER)
    only(monkeypatch, {"1": 55})
    outcome, log = logged(daily, FIRST_COME, None)
    (explained,) = record.breaches(daily, outcome)
    assert (outcome.figures()["healthy_trains"], outcome.figures()["healthy_over_limit"]) == (1, 1)
    assert explained.startswith("Train 2 was held for 2") and "At IRONBARK from 07:00" in explained
    assert "Train 2 is held at IRONBARK, under TO-" in log
    assert abs(outcome.verdicts["2"].held_s - by_name(outcome)["2"].held_s) <= 60
    monkeypatch.setattr(Holds, "hold", lambda *_: None)
    blind = run_day(daily, FIRST_COME, None)
    assert by_name(blind)["2"].held_s == 0 and blind.verdicts == outcome.verdicts


def test_a_hold_is_journalled_where_the_plan_has_no_time(tmp_path, monkeypatch):
    only(monkeypatch, {"141": 44})
    plan = plan_with(
        tmp_path,
        "141,freight,Ironbark,Numbat Mine,900,Mon,07:20,,",
        "121,commuter,Ashgrove,Numbat Mine,440,Mon,08:00,,",
    )
    outcome, log = logged(plan.daily(MONDAY), FIRST_COME, None)
    assert log.count("Train 121 is held at FINCH JUNCTION, under TO-01.") == 1
    (hold,) = outcome.holds[outcome.runs[1]]
    assert hold.to_s - hold.from_s == outcome.verdicts["121"].held_s > 5 * 60


def test_a_hold_behind_a_failed_train_counts(tmp_path, monkeypatch):
    daily = small_day(tmp_path, *FREIGHT_THEN_PASSENGER)
    only(monkeypatch, {"1": 15}, ("1", "KESTREL", "JABIRU"))
    outcome, log = logged(daily, "artc", None)
    assert list(outcome.verdicts) == ["2"] and "(failure)" in record.breaches(daily, outcome)[0]
    assert "It is healthy, and has used 0 of its 5 min (Rule 2)." in log


def test_a_train_gives_way_under_a_rule_and_the_officer_can_override_it(tmp_path, monkeypatch):
    daily = small_day(tmp_path, *FREIGHT_THEN_PASSENGER)
    only(monkeypatch, {"1": 55})
    outcome, log = logged(daily, "artc", None)
    assert "Train 1 is held at KESTREL, under Rule 7 + 2. It gives way to train 2." in log
    assert outcome.figures()["healthy_over_limit"] == 0

    now = [start_s(daily)]
    with closing(Journal(None)) as journal:
        traffic = Traffic(
            Control(daily.line.network, journal, bytes(32), lambda: now[0]), daily, "artc", None
        )
        controller, (freight, passenger) = traffic.controller, traffic.controller.runs
        while not traffic.is_over:
            traffic.step()
            if freight in controller.waiting and not traffic.saved.memory.overrides:
                controller.override("1", "2", "Crew hours", "Desk")
                (conflict,) = controller.conflicts()
                assert (conflict.first.name, conflict.advice.reason) == ("1", "The officer has decided.")
            now[0] = traffic.due_s
    assert freight.progress.arrived_s <= passenger.progress.departed_s


@pytest.mark.parametrize(("place", "late_min"), [("DUNNART", 100), ("GALAH", 130)])
def test_a_supplementary_code_gets_a_train_past_shunting(tmp_path, monkeypatch, place, late_min):
    shunter = f"1,freight,Ashgrove,Ironbark,380,Mon,08:00,{place} 90 shunt,"
    daily = plan_with(tmp_path, "2,freight,Ashgrove,Ironbark,400,Mon,07:00,,", shunter).daily(MONDAY)
    only(monkeypatch, {"2": late_min})
    outcome, log = logged(daily, LEAST_DELAY, None)
    assert re.search(f"Train 2 consulted train 1, .* supplementary code of .* at {place}", log)
    assert by_name(outcome)["2"].arrived_s < by_name(outcome)["1"].arrived_s - 900
    assert outcome.refusals == [] and outcome.figures()["alarms"] == 0


def test_the_bound_is_below_what_any_controller_does_and_counts_conflicts(tmp_path, monkeypatch):
    pytest.importorskip("ortools")
    daily = small_day(tmp_path, *FREIGHT_THEN_PASSENGER)
    assert bound.least_delay(daily, None) == (0, True)
    only(monkeypatch, {"1": 55})
    alone = bound.least_delay(replace(daily, workings=daily.workings[:1]), None).delay_min
    least = bound.least_delay(daily, None)
    assert least.is_optimal and 45 < alone < least.delay_min
    assert least.delay_min <= run_day(daily, LEAST_DELAY, None).figures()["total_delay_min"]


def test_the_demo_day_beside_its_bound(capsys):
    pytest.importorskip("ortools")
    assert main(["day", "--rulebook", LEAST_DELAY, "--seed", "3", "--bound", "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert figures["total_delay_min"] / 3 < figures["bound_delay_min"] < figures["total_delay_min"]
    assert len(figures["breaches"]) == figures["healthy_over_limit"]


def test_a_bound_without_the_solver_says_how_to_get_it(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ortools.sat.python", None)
    assert main(["day", "--bound"]) == 2 and "trainorder[bound]" in capsys.readouterr().err


@pytest.mark.parametrize(("late_min", "is_put_back"), [(15, True), (45, False)])
def test_a_possession_is_put_back_a_little_to_save_a_train_hours(
    tmp_path, monkeypatch, late_min, is_put_back
):
    works = [
        "possession,date,start,end,from km,to km,holder,contact,work",
        f"W,{MONDAY},06:22,10:00,272,274,G,R,W",
    ]
    daily = small_day(tmp_path, ("freight", "Kestrel,Ironbark", 400, "06:00"), possessions=works)
    only(monkeypatch, {"1": late_min})
    figures = run_day(daily, LEAST_DELAY, None).figures()
    assert (figures["total_delay_min"] < 60) == is_put_back == (0 < figures["possession_delay_min"] <= 20)
