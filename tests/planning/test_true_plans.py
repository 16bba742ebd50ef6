"""Shifts, saturation, layovers, train numbers, the ceiling, the clocks, and the cost of a large network."""

import csv
import shutil
from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from plans import ENTITLEMENTS, MONDAY, folder_with, plan_of
from trainorder.cli.main import main
from trainorder.inputs.when import local, minute_at, written
from trainorder.planning import diary, master, reports, timetable
from trainorder.planning.journeys import Line
from trainorder.planning.plan import Plan
from trainorder.planning.reading import load_inputs

CASES = Path(__file__).parents[1] / "cases/plans"
SYDNEY = ZoneInfo("Australia/Sydney")
ROUND_TRIPS = f"{ENTITLEMENTS},turnaround_min"
MANIFESTS = "date,train,locomotives,vehicles,gross_mass_t,dangerous_goods,origin,destination"


def case(name, tmp_path=None, **tables):
    folder = shutil.copytree(CASES / name, tmp_path / "week") if tables else CASES / name
    for table, rows in tables.items():
        (folder / f"{table}.csv").write_text("\n".join(rows))
    return Plan(load_inputs(folder))


def times(plan, day=MONDAY):
    return {
        each.path.train: tuple(f"{local(at, SYDNEY):%H:%M}" for at in (each.path.departs, each.path.arrives))
        for each in plan.daily(day).workings
    }


def freight(name, ends, days, departs, window_min=30, train=None, length_m=600):
    return f"{name},{name},freight,{ends},{length_m},80,,{train or name},{days},{departs},{window_min},"


def test_a_train_is_held_three_minutes_so_that_another_has_a_path():
    plan = case("greedy-drops-train")
    found = times(plan, date(2026, 3, 31))
    assert not plan.master.unmet and (found["401"], found["402"]) == (("00:30", "03:22"), ("02:40", "03:20"))


@pytest.mark.parametrize(("window_min", "runs"), [(2, False), (3, True)])
def test_a_request_shifts_a_timetabled_train_only_within_its_window(tmp_path, window_min, runs):
    held = [freight("401", "Ashgrove,Kestrel", "Mon", "00:30", window_min)]
    held += [freight("404", "Numbat Mine,Ironbark", "Mon", "01:16", 0, length_m=400)]
    asked = [
        "date,train,holder,type,origin,destination,length_m,speed_kmh,departs,window_min",
        f"{MONDAY},402,H,freight,Kestrel,Ironbark,600,80,02:40,0",
    ]
    found = times(plan_of(tmp_path, entitlements=[ENTITLEMENTS, *held], requests=asked))
    assert ("402" in found, found["401"][1]) == (runs, "03:22" if runs else "03:19")


def test_a_saturated_line_keeps_its_entitlements_and_serves_both_directions():
    inputs = load_inputs(CASES / "saturated-one-way")
    monday = [replace(each, first_day=MONDAY, last_day=MONDAY) for each in inputs.entitlements]
    made = master.build(replace(inputs, entitlements=monday), Line(inputs.network), [MONDAY], [])
    assert {request.holder for request, _ in made.unmet} == {"Extra Freight"}
    extra = (each.request.service for each in made.bookings if each.request.holder == "Extra Freight")
    ways = Counter(each.destination == "ASHGROVE" for each in extra)
    assert min(ways[True], ways[False]) >= ways.total() / 3 > 4


def test_a_direction_that_is_listed_first_does_not_take_the_whole_line(tmp_path):
    held = [
        f"{name},{name},coal,{ends},800,80,200,,,,,,{MONDAY}"
        for name, ends in (("Down", "Ironbark,Kestrel"), ("Up", "Kestrel,Ironbark"))
    ]
    plan = plan_of(
        tmp_path, "master_weeks = 1\nceiling_percent = 40", entitlements=[f"{ENTITLEMENTS},last_day", *held]
    )
    ways = Counter(each.request.holder for each in plan.master.bookings)
    assert plan.master.unmet and min(ways["Up"], ways["Down"]) >= ways.total() / 3 > 4


@pytest.mark.parametrize(("agreed", "keeps"), [(("", ""), "1"), (("2026-01-01", "2020-01-01"), "2")])
def test_the_older_entitlement_keeps_a_path_that_two_want(tmp_path, agreed, keeps):
    held = [
        freight("1", "Ironbark,Kestrel", "Mon", "10:05", 0) + f",{agreed[0]}",
        freight("2", "Ironbark,Kestrel", "Mon", "10:00", 0).replace("freight", "commuter") + f",{agreed[1]}",
    ]
    assert list(times(plan_of(tmp_path, entitlements=[f"{ENTITLEMENTS},agreed", *held]))) == [keeps]


def test_a_round_trip_turns_back_in_a_loop():
    out, home = case("loop-terminus").daily(MONDAY).workings
    stands = out.path.moves[-1].hop.end.position
    assert stands == home.path.journey.start.position and (stands.location, stands.road) == ("HONEYEATER", 1)
    assert home.stock_of is out and home.path.departs >= out.path.arrives + 20


def test_a_siding_holds_one_train_that_lays_over():
    assert list(times(case("siding-overfilled"))) == ["531", "532"]


def test_a_second_train_lays_over_in_the_loop_and_the_day_has_its_way_home(tmp_path):
    held = [
        freight(train, "Ashgrove,Brolga", "Mon", departs, 0, length_m=200) + ",240"
        for train, departs in (("11", "19:00"), ("21", "21:00"))
    ]
    daily = plan_of(tmp_path, entitlements=[ROUND_TRIPS, *held]).daily(MONDAY)
    assert [each.path.journey.service.to_road for each in daily.workings] == ["Siding", "Loop", ""]
    assert [(each.path.train, each.stock_of.path.train) for each in daily.later] == [("22", "21")]


def test_two_trains_of_one_number_are_never_on_the_line_together(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(CASES / "same-number-overlaps", tmp_path / "case"))
    assert main(["network", "import", "t.csv", "-o", "n.toml"]) == 0
    assert main(["plan", "plan", "-o", "out"]) == 1
    assert "Train 701 on 2026-03-17 would be on the line with another" in capsys.readouterr().err
    rows = list(csv.DictReader(Path("out/master.csv").read_text().splitlines()))
    assert [each["remark"] for each in rows] == ["", f"No path, because of {timetable.NUMBER}."]


def test_a_number_may_be_used_again_once_its_train_has_arrived(tmp_path):
    held = [
        freight("A", "Ironbark,Kestrel", "Mon", "10:00", train="7"),
        freight("B", "Ashgrove,Ironbark", "Mon", "10:30", train="7"),
    ]
    manifests = [
        MANIFESTS,
        f"{MONDAY},7,82,9,900,none,Ashgrove,Ironbark",
        f"{MONDAY},7,81,9,900,none,Ironbark,Kestrel",
    ]
    first, second = plan_of(tmp_path, entitlements=[ENTITLEMENTS, *held], manifests=manifests).workings
    assert second.path.departs == first.path.arrives
    assert [(each.locomotive, each.barred) for each in (first, second)] == [("81", ""), ("82", "")]


def test_a_train_that_slips_past_midnight_keeps_its_manifest_and_its_running(tmp_path):
    plan = case(
        "slips-past-midnight",
        tmp_path,
        manifests=[MANIFESTS, *(f"2026-03-{day},401,8{day},9,900,none,Ashgrove,Kestrel" for day in (17, 18))],
        running=["date,train,departed", "2026-03-17,401,00:07", "2026-03-18,401,23:48"],
    )
    assert [
        (written(each.path.departs, SYDNEY), each.locomotive)
        for each in plan.daily(date(2026, 3, 18)).workings
    ] == [
        ("2026-03-18 00:05", "817"),
        ("2026-03-18 23:45", "818"),
    ]
    assert [each.departed - each.planned_departs for each in plan.running] == [2, 3]


def test_the_ceiling_binds_requests_and_an_entitlement_comes_before_an_ad_hoc_train(tmp_path):
    asked = ["date,train,entitlement,holder,type,origin,destination,length_m,speed_kmh,departs"]
    asked += [f"{MONDAY},1,,Tours,coal,Ironbark,Kestrel,800,80,02:00"]
    asked += [f"{MONDAY},{hour},X,,,,,,,{hour}:00" for hour in (10, 14)]
    held = [ENTITLEMENTS, "X,Ex,coal,Ironbark,Kestrel,800,80,7,,,,,"]
    plan = plan_of(tmp_path, "master_weeks = 1\nceiling_percent = 3", entitlements=held, requests=asked)
    assert list(times(plan)) == ["10", "14"]  # 20 min each, of 43
    assert [(each.loser.train, each.principle) for each in plan.week.decisions] == [("1", "own entitlement")]


@pytest.mark.parametrize("sunday", [date(2026, 4, 5), date(2026, 10, 4)])
def test_times_read_back_the_same_across_a_change_of_the_clocks(tmp_path, sunday):
    minutes = range(minute_at(sunday, 60, SYDNEY), minute_at(sunday, 240, SYDNEY), 20)
    rows = [f"{sunday},{1 + at},{written(each, SYDNEY)}" for at, each in enumerate(minutes)]
    folder_with(tmp_path, entitlements=[ENTITLEMENTS, "X,Ex,coal,Ironbark,Kestrel,800,80,1,,,,,"])
    (tmp_path / "running.csv").write_text("\n".join(["date,train,departed", *rows]))
    assert [each.departed for each in load_inputs(tmp_path).running] == list(minutes)


def test_a_time_alone_in_the_hour_that_comes_twice_is_the_one_nearer_the_plan(tmp_path):
    held = [ENTITLEMENTS, freight("1", "Ironbark,Kestrel", "Sun", "02:40")]
    folder_with(
        tmp_path, entitlements=held, running=["date,train,departed,arrived", "2026-04-05,1,02:42,02:21"]
    )
    settings = tmp_path / "plan.toml"
    settings.write_text(settings.read_text().replace(str(MONDAY), "2026-03-30"))
    (row,) = csv.DictReader(reports.files(Plan(load_inputs(tmp_path)), None)["on-time.csv"].splitlines())
    assert list(row.values())[-4:] == ["2026-04-05 02:21+10:00", "2", "3", "no"]


def test_the_work_of_planning_grows_in_step_with_the_network(tmp_path, monkeypatch):
    """Work is counted as the entries that are read from diaries, which does not depend on the machine."""
    read, during = Counter(), diary._during

    def counted(*arguments):
        found = during(*arguments)
        read[copies] += 1 + len(found)
        return found

    monkeypatch.setattr(diary, "_during", counted)
    for copies in (1, 4):
        places = ["name,type,km,loop_m", "T0,signalled,0,"]
        held, works = [ENTITLEMENTS], ["possession,date,start,end,from_km,to_km,holder,contact,work"]
        for at in range(copies):
            places += [f"L{at},crossing,{40 * at + 20},900", f"T{at + 1},signalled,{40 * at + 40},"]
            held += [freight(f"{at + 1}01", f"T{at},T{at + 1}", "daily", "10:00")]
            held += [freight(f"{at + 1}02", f"T{at + 1},T{at}", "daily", "10:05")]
            works += [f"W{at},{MONDAY},09:00,10:10,{40 * at + 5},{40 * at + 9},G,R,W"]
        (tmp_path / "t.csv").write_text("\n".join(places))
        assert (
            main(["network", "import", str(tmp_path / "t.csv"), "-o", str(tmp_path / "n.toml"), "--force"])
            == 0
        )
        (folder := tmp_path / str(copies)).mkdir()
        settings = folder_with(folder, entitlements=held, possessions=works) / "plan.toml"
        settings.write_text(settings.read_text().replace("demo", "../n.toml"))
        reports.files(Plan(load_inputs(folder)), None)
    assert 3 * read[1] < read[4] <= 4.4 * read[1]
