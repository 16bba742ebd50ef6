"""A day runs as a railway would: trains come back only once they have arrived, and stand somewhere meanwhile."""

import csv
from dataclasses import replace
from datetime import date, timedelta

import pytest

from days import by_name, logged, only, plan_with, small_day
from plans import MONDAY, demo_plan
from trainorder.cli.main import main
from trainorder.sim.day import disruptions
from trainorder.sim.day.day import run_day


def test_a_return_trip_leaves_once_its_train_has_arrived_and_turned_round():
    outcome, log = logged(demo_plan().daily(MONDAY), "artc", 9)
    homeward = [run for run in outcome.runs if run.way_out]
    assert len(homeward) == 5 and "Train 711 has crossed train 712" not in log
    assert all(
        run.progress.departed_s >= run.way_out.progress.arrived_s + run.turnaround_s for run in homeward
    )
    assert by_name(outcome)["712"].departed_s >= by_name(outcome)["711"].arrived_s + 90 * 60
    assert outcome.figures()["completed"] == 24


@pytest.mark.parametrize("late_min", [0, 100, 600])
def test_a_train_that_lays_over_keeps_its_siding(tmp_path, monkeypatch, late_min):
    """Whichever of the two gets there first, the other stays out until it has left."""
    plan = plan_with(
        tmp_path,
        "531,freight,Ironbark,Galah,420,Mon,08:00,,300",
        "541,freight,Ironbark,Galah,420,Mon,14:00,,300",
    )
    only(monkeypatch, {"531": late_min})
    outcome, log = logged(plan.daily(MONDAY), "artc", None)
    trains = by_name(outcome)
    first, second = sorted(
        (trains[out].arrived_s, trains[home].departed_s) for out, home in (("531", "532"), ("541", "542"))
    )
    assert first[1] < second[0] and "Train 531 is now train 532." in log and "531 is removed" not in log
    assert outcome.figures()["completed"] == 4 and not outcome.deadlocked and outcome.refusals == []


def test_a_layover_past_midnight_holds_its_siding_on_both_days(tmp_path):
    plan = plan_with(tmp_path, "531,freight,Ironbark,Galah,420,Mon,20:00,,600")
    monday, _ = logged(plan.daily(MONDAY), "artc", None)
    assert [run.name for run in monday.runs if run.progress.arrived_s] == ["531", "532"]
    events = []
    tuesday = run_day(plan.daily(MONDAY + timedelta(1)), "artc", None, events.append)
    stabled = next(event for event in events if "It still occupies GALAH Silo" in event.text)
    assert stabled.utc_s < tuesday.runs[0].progress.departed_s - 6 * 3600
    assert tuesday.figures()["on_time"] == 1 and tuesday.refusals == []


@pytest.mark.parametrize("failure", [None, ("211", "EMU FLAT", "FINCH JUNCTION")])
def test_a_train_turns_back_in_a_loop_even_behind_a_relief(tmp_path, monkeypatch, failure):
    only(monkeypatch, failure=failure)
    plan = plan_with(tmp_path, "211,commuter,Ashgrove,Honeyeater,80,Mon,08:00,,20")
    outcome, log = logged(plan.daily(MONDAY), "artc", None)
    out, home = by_name(outcome).values()
    assert f"Train {out.number} signed off. It still occupies HONEYEATER Loop." in log
    assert out.arrived_s + 20 * 60 <= home.departed_s < home.arrived_s and outcome.refusals == []


def test_a_possession_from_the_day_before_ends_on_time(tmp_path):
    works = ["possession,date,start,end,from km,to km,holder,contact,work"]
    works += [f"W,{MONDAY - timedelta(1)},22:00,00:05,272,274,G,R,W"]
    daily = small_day(tmp_path, ("freight", "Kestrel,Ironbark", 400, "00:05"), possessions=works)
    figures = run_day(daily, "artc", None).figures()
    assert (figures["toas"], figures["total_delay_min"]) == (1, 0)


def test_a_return_trip_does_not_run_without_its_train(tmp_path):
    daily = plan_with(tmp_path, "531,freight,Ironbark,Galah,420,Mon,08:00,,60").daily(MONDAY)
    out, home = daily.workings
    outcome = run_day(replace(daily, workings=[replace(out, barred="No manifest."), home]), "artc", None)
    assert outcome.figures()["not_admitted"] == 2 and "531" in outcome.runs[1].working.barred


def test_two_trains_of_one_number_are_never_on_the_line_together(tmp_path, monkeypatch):
    daily = plan_with(
        tmp_path,
        "701,freight,Ashgrove,Kestrel,400,Mon,00:10,,",
        "703,freight,Ashgrove,Kestrel,400,Mon,04:00,,",
    ).daily(MONDAY)
    early, late = daily.workings
    daily = replace(daily, workings=[early, replace(late, path=replace(late.path, train="701"))])
    monkeypatch.setattr(disruptions.Upsets, "entry_late_s", lambda _, working: 9000 * (working is early))
    outcome = run_day(daily, "artc", None)
    first, second = (run.progress for run in outcome.runs)
    assert 60 * late.path.departs < first.arrived_s < second.presented_s < second.arrived_s
    assert outcome.refusals == []


def test_a_slow_train_on_a_long_order_is_no_deadlock(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = [
        "Town,signalled,0,",
        "Loop A,crossing,45,900",
        "Loop B,crossing,90,900",
        "Silo,non-train-order,135,",
    ]
    (tmp_path / "t.csv").write_text("\n".join(["name,type,km,loop_m", *rows]))
    (tmp_path / "plan").mkdir()
    (tmp_path / "plan/plan.toml").write_text(
        f'format = 1\nnetwork = "../n.toml"\nfirst_day = {MONDAY}\nmaster_weeks = 1\nmanifests = "assumed"\n'
    )
    (tmp_path / "plan/entitlements.csv").write_text(
        "entitlement,holder,train,type,origin,destination,length_m,speed_kmh,days,departs\n"
        "E1,Op,8801,freight,Town,Silo,600,30,Mon,08:00\n"
    )
    assert main(["network", "import", "t.csv", "-o", "n.toml"]) == 0
    assert main(["day", "--plan", "plan", "--no-delays", "--json"]) == 0
    assert '"completed": 1, "deadlocks": 0' in capsys.readouterr().out


@pytest.mark.parametrize("sunday", [date(2026, 4, 5), date(2026, 10, 4)], ids=["back", "forward"])
def test_a_days_running_is_read_back_across_a_change_of_the_clocks(tmp_path, capsys, sunday):
    """When the clocks go back, it leaves in the first 02:00 to 03:00 and arrives in the second."""
    folder = tmp_path / "plan"
    folder.mkdir()
    plan_with(folder, f"1,freight,Kestrel,Ironbark,400,Sun,{'02:40' if sunday.month == 4 else '01:40'},,")
    settings = folder / "plan.toml"
    settings.write_text(settings.read_text().replace(str(MONDAY), str(sunday - timedelta(6))))
    ran = tmp_path / "ran.csv"
    assert (
        main(["day", "--plan", str(folder), "--date", str(sunday), "--no-delays", "--running", str(ran)]) == 0
    )
    late_min = int(capsys.readouterr().out.splitlines()[1].split()[-1])
    assert main(["plan", str(folder), "--running", str(ran), "-o", str(tmp_path / "out")]) == 0
    (row,) = csv.DictReader((tmp_path / "out/on-time.csv").read_text().splitlines())
    assert -10 < late_min <= 0 and int(row["arrived_late_min"]) == late_min
