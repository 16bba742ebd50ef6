"""What the three rulebooks ask on the day. Each expected value is worked out from the clause."""

import csv
import io
import json

import pytest

from plans import MONDAY, folder_with, plan_of
from trainorder.cli.main import main
from trainorder.regulation.auto import making_up
from trainorder.regulation.auto.runs import runs_of
from trainorder.sim.day import day, record
from trainorder.sim.day.disruptions import Upsets

HELD = "entitlement,holder,type,origin,destination,length_m,speed_kmh,train,days,departs"
ASSUMED = 'master_weeks = 1\nmanifests = "assumed"\n'
FREIGHT = "F,Acme,freight,Ashgrove,Ironbark,500,60,8811,Mon,10:00"
FOLLOWER = "G,Rival,freight,Ashgrove,Ironbark,400,60,7722,Mon,10:25"
POSSESSIONS = "possession,date,start,end,line,from_km,to_km,holder,contact,work,kind"


def daily_of(folder, *trains, settings="", **tables):
    tables = {name.replace("_", "-"): rows for name, rows in tables.items()}
    return plan_of(folder, ASSUMED + settings, entitlements=[HELD, *trains], **tables).daily(MONDAY)


def worked(daily, rulebook="artc"):
    """Return the outcome, the journal's text, and when each train arrived."""
    events = []
    outcome = day.run_day(daily, rulebook, None, events.append, informs=True)
    assert not outcome.refusals and all(run.progress.arrived_s for run in outcome.runs)
    return outcome, " ".join(each.text for each in events), [run.progress.arrived_s for run in outcome.runs]


def updates(daily, outcome, holder):
    return list(csv.DictReader(io.StringIO(record.updates(daily, outcome, holder))))


@pytest.fixture
def failing(monkeypatch):
    """Train 8811 fails half way from Dunnart, at km 151, to Emu Flat, at km 170."""
    monkeypatch.setattr(Upsets, "failure", lambda *_: ("8811", "DUNNART", "EMU FLAT"))


def test_a_restriction_is_imposed_stated_obeyed_and_lifted(tmp_path):
    *_, (plain_s,) = worked(daily_of(tmp_path, FREIGHT))
    rows = ["from_km,to_km,speed_kmh,date,start,end", f"235,240,30,{MONDAY},09:00,12:30"]
    outcome, journal, (slowed_s,) = worked(daily_of(tmp_path, FREIGHT, restrictions=rows))
    assert slowed_s - plain_s == 5.5 * 60
    assert outcome.figures()["on_time"] == 1
    assert (
        "Restriction 1: 30 km/h from 235.000 to 240.000 km" in journal
        and "Restriction 1 is lifted" in journal
    )


def test_a_failed_train_is_cleared_as_its_operator_chooses(tmp_path, failing):
    def cleared(answer):
        rows = ["holder,option,ready_min,speed_kmh", f"acme,{answer}"]
        outcome, journal, (arrived_s,) = worked(daily_of(tmp_path, FREIGHT, recovery_options=rows))
        assert (
            "(a) reduced loading, (b) reduced speed, (c) an alternative locomotive, or (d) amalgamation"
            in journal
        )
        return arrived_s, outcome.figures()["reliefs"]

    answers = ("reduced loading,20,", "reduced loading,50,", "reduced speed,20,30", "amalgamation,,")
    lightened, later, slow, helped = map(cleared, answers)
    assert [each[1] for each in (lightened, later, slow, helped)] == [0, 0, 0, 1]
    assert later[0] - lightened[0] == pytest.approx(30 * 60, abs=60)
    assert slow[0] - lightened[0] == pytest.approx((249 - 160.5) * 60, abs=180)  # a minute more for each km


def test_each_holder_is_kept_informed_and_learns_only_the_type_of_anothers_train(tmp_path, failing):
    rows = ["holder,option,ready_min", "Acme,reduced loading,90"]
    elsewhere = "H,Third,freight,Ironbark,Kestrel,400,60,33,Mon,11:30"
    daily = daily_of(tmp_path, FREIGHT, FOLLOWER, elsewhere, recovery_options=rows)
    outcome, _, arrivals_s = worked(daily, "aurizon")
    own, rival, third = (updates(daily, outcome, name) for name in ("Acme", "Rival", "Third"))
    assert not third
    assert own[0]["status"].startswith("Train 8811 has failed at km 160.")
    assert "amalgamation, with another operator's freight train" in own[0]["status"]
    assert rival[0]["status"].startswith("Another operator's freight train has failed at km 160.")
    assert not any(secret in str(rival) for secret in ("8811", "Acme", "loading"))
    assert not any(secret in str(own) for secret in ("7722", "Rival"))
    for told in (own, rival):
        assert any("is cleared" in row["status"] for row in told)
        assert told[-1]["status"] == "Normal control has resumed."
    # The first estimate is given while the line is still blocked, and proves right.
    first = next(each for each in outcome.updates if each.run.name == "7722" and each.clear_s)
    assert first.time_s < first.clear_s - 80 * 60 and abs(first.exit_s - arrivals_s[1]) < 10 * 60
    assert arrivals_s == [run.progress.arrived_s for run in day.run_day(daily, "aurizon", None).runs]


def test_a_possession_that_overruns_gives_a_revised_exit_time(tmp_path, monkeypatch):
    monkeypatch.setattr(Upsets, "overrun_s", lambda *_: 40 * 60)
    works = [POSSESSIONS, f"W,{MONDAY},09:00,10:00,Main line,105,110,Gang,Radio,Broken rail,emergency"]
    folder_with(tmp_path, ASSUMED, entitlements=[HELD, FREIGHT], possessions=works)
    out = tmp_path / "told.txt"
    assert (
        main(["day", "--plan", str(tmp_path), "--no-delays", "--updates", str(out), "--holder", "acme"]) == 0
    )
    rows = list(csv.DictReader(io.StringIO(out.read_text())))
    assert rows[0]["status"] == "Main line km 105.000 to km 110.000 is closed in an emergency: Broken rail."
    assert rows[0]["time"] < f"{MONDAY} 10:10" and rows[0]["clause"].startswith("PTA 5.2.1")
    assert int(rows[0]["late_min"]) < int(rows[-1]["late_min"]) <= 40


@pytest.mark.parametrize("words", [["--holder", "Acme"], ["--holder", "Nobody", "--updates", "u.csv"]])
def test_a_holder_must_have_trains_and_a_file(tmp_path, monkeypatch, capsys, words):
    monkeypatch.chdir(folder_with(tmp_path, ASSUMED, entitlements=[HELD, FREIGHT]))
    assert main(["day", "--plan", ".", *words]) == 2 and "holder" in capsys.readouterr().err


def test_a_special_event_raises_its_services_and_the_trains_near_them(tmp_path):
    kinds = (
        "frequent-stopping",
        "freight",
        "limited-stop",
        "non-revenue",
        "long-distance passenger",
        "freight",
    )
    times = ("12:00", "12:20", "11:40", "12:35", "11:30", "18:00")
    trains = [
        f"E{at},H,{kind},Ashgrove,Ironbark,100,100,{at},Mon,{time}"
        for at, (kind, time) in enumerate(zip(kinds, times, strict=True), 1)
    ]

    def ranks(date):
        daily = daily_of(tmp_path, *trains, events=["event,agency,date,trains", f"Final,Police,{date},1"])
        return [run.rank for run in sorted(runs_of(daily, {}), key=lambda run: run.name)]

    assert ranks("2026-03-17") == [6, 7, 3, 8, 1, 7]
    assert ranks(MONDAY) == [2, 4, 2, 8, 1, 7]


@pytest.mark.parametrize(
    ("words", "first", "reason"),
    [
        ("--a-wait 22", "A", "Rule 1"),
        ("--a-wait 22 --a-recovery-plan 7", "B", "Rule 2(d)"),
        ("--a-wait 22 --a-recovery-plan 7 --a-held 1", "A", "Rule 1"),
        ("--a-wait 22 --a-recovery-plan 7 --a-knock-on 15", "B", "Rule 2(d)"),
        ("--a-wait 22 --a-recovery-plan 7 --a-knock-on 16", "A", "Rule 1"),
        ("--a-wait 22 --a-recovery-plan 7 --a-recovers-in-metro", "A", "Rule 1"),
        ("--a-wait 9 --a-passenger --a-recovery-plan 4 --a-recovers-in-metro", "B", "Rule 2(b)"),
        ("--a-wait 9 --a-passenger --a-recovery-plan 4 --a-knock-on 6", "A", "Rule 1"),
        ("--a-late 20 --b-class 5", "B", "Rule 6"),
        ("--a-late 20 --b-class 5 --a-special-event", "A", "Rule 6"),
        ("--a-late 20 --b-class 3 --a-special-event", "B", "Rule 6"),
        ("--a-late 20 --b-class 3 --a-class 6 --a-special-event", "A", "Rule 6"),
    ],
)
def test_advice_allows_for_recovery_plans_and_special_events(capsys, words, first, reason):
    assert (
        main(["advise", "--rulebook", "artc", "--json", "--b-late", "20", "--b-wait", "30", *words.split()])
        == 0
    )
    advice = json.loads(capsys.readouterr().out)
    assert (advice["first"], advice["reason"].partition(":")[0]) == (first, reason)


# From 60 km/h to 90, each kilometre takes 20 s less. Ashgrove is at km 100, Emu Flat at 170, and Ironbark at 249.
@pytest.mark.parametrize(
    ("kind", "area", "km"),
    [
        ("freight", '"Ironbark"', 149),
        ("freight", '"Emu Flat", "Ironbark"', 70),
        ("freight", '"Ashgrove", "Brolga"', 149),  # it leaves the area, and never enters it
        ("commuter", '"Emu Flat", "Ironbark"', 149),
    ],
)
def test_a_freight_trains_plan_counts_only_before_the_metropolitan_area(tmp_path, kind, area, km):
    plans = ["train,speed_kmh", "8811,90"]
    daily = daily_of(
        tmp_path, FREIGHT.replace("freight", kind), settings=f"metropolitan = [{area}]", recovery_plans=plans
    )
    assert making_up.allowance_s(runs_of(daily, {})[0], daily.settings) == 20 * km


def test_a_late_train_with_a_recovery_plan_really_makes_up_the_time(tmp_path, monkeypatch):
    monkeypatch.setattr(Upsets, "overrun_s", lambda *_: 40 * 60)
    works = [POSSESSIONS, f"W,{MONDAY},09:00,10:00,Main line,105,110,Gang,Radio,Tamping,"]
    without, *_ = worked(daily_of(tmp_path, FREIGHT, possessions=works))
    helped, journal, _ = worked(daily_of(tmp_path, FREIGHT, recovery_plans=["train,speed_kmh", "8811,90"]))
    assert [each.figures()["healthy_over_limit"] for each in (without, helped)] == [1, 0]
    assert helped.figures()["on_time"] == 1
    assert "runs at 90 km/h under its recovery plan, which can make up 49 min" in journal
