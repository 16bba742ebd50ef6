"""What Schedule G and PTA's guidelines ask of a plan. Each expected value is worked out from the clause."""

import csv
import io
from datetime import timedelta
from itertools import pairwise

import pytest

from plans import MONDAY, folder_with, plan_of
from trainorder.cli.main import main
from trainorder.errors import UserError
from trainorder.planning import reports
from trainorder.planning.reading import load_inputs

HELD = "entitlement,holder,type,origin,destination,length_m,speed_kmh,train,days,departs,window_min,paths_per_week"
REQUESTS = "date,train,entitlement,departs,window_min,received"
OPERATORS = "holder,accreditation,agreement,insurance,drivers,rollingstock"
POSSESSIONS = "possession,date,start,end,line,from_km,to_km,holder,contact,work,proposed,arrangements"
ASSUMED = 'master_weeks = 1\nmanifests = "assumed"\n'
FREIGHT = "F,Acme,freight,Ashgrove,Ironbark,500,60,11,Mon,10:00,30,"


def table(plan, name, holder=None):
    return list(csv.DictReader(io.StringIO(reports.files(plan, holder)[name])))


def paths(plan):
    return {each.path.train: each.path for each in plan.workings}


def coal(name, origin="Ashgrove", kmh=80, window=400, kind="coal", departs="01:00"):
    return f"{name},H{name},{kind},{origin},Numbat Mine,400,{kmh},{name},Mon,{departs},{window},"


def test_arrivals_at_a_loader_are_a_headway_apart_whatever_their_speeds(tmp_path):
    held = [HELD, coal(1), coal(2, kmh=50), coal(3, "Ironbark")]
    free = sorted(path.arrives for path in paths(plan_of(tmp_path, entitlements=held)).values())
    plan = plan_of(tmp_path, headways=["Terminal,Headway (h)", "numbat mine,2"])
    spaced = sorted(path.arrives for path in paths(plan).values())
    assert free[-1] - free[0] < 240
    assert [later - sooner for sooner, later in pairwise(spaced)] == [120, 120]


def test_a_headway_binds_only_its_own_traffic_and_can_cost_a_path(tmp_path):
    held = [HELD, coal(1, window=60), coal(2, window=60, departs="01:01"), coal(3, kind="freight")]
    plan = plan_of(tmp_path, entitlements=held, headways=["location,headway_min", "Numbat Mine,600"])
    assert sorted(paths(plan)) == ["1", "3"]
    assert paths(plan)["3"].arrives - paths(plan)["1"].arrives < 600


def test_the_way_home_keeps_the_unloaders_headway_in_a_weeks_requests(tmp_path):
    plan = plan_of(
        tmp_path,
        entitlements=[f"{HELD},turnaround_min", "C,Coal,coal,Ashgrove,Numbat Mine,400,80,,,,60,2,30"],
        requests=[REQUESTS, f"{MONDAY},1,C,01:00,60,", f"{MONDAY},3,C,02:00,60,"],
        headways=["location,headway_min", "Ashgrove,200"],
    )
    assert abs(paths(plan)["4"].arrives - paths(plan)["2"].arrives) == 200


# At 60 km/h a kilometre takes 60 s; at 30, 120 s; at 20, 180 s. The train is 0.5 km long.
@pytest.mark.parametrize(
    ("rows", "added_s"),
    [
        (["Main line,105,110,30,,,"], 5.5 * 60),
        (["Main line,110,105,30,2026-03-16,,"], 5.5 * 60),
        (["Main line,105,110,30,,,", "Main line,108,109,20,,,"], 5.5 * 60 + 1.5 * 60),
        (["Main line,130,140,30,,,"], 10.5 * 60),  # over a block location
        (["Main line,105,110,80,,,"], 0),
        (["Numbat branch,5,10,30,,,"], 0),
        (["Main line,105,110,30,2026-03-16,11:00,15:00"], 0),  # the train has gone by
        (["Main line,105,110,30,2026-03-16,06:00,10:05"], 5.5 * 60),
        (["Main line,105,110,30,2026-03-17,,"], 0),
    ],
)
@pytest.mark.parametrize("homeward", [False, True])
def test_a_restriction_binds_from_the_front_entering_until_the_rear_leaves(tmp_path, rows, added_s, homeward):
    train = FREIGHT.replace("Ashgrove,Ironbark", "Ironbark,Ashgrove") if homeward else FREIGHT
    if homeward and ":" in rows[0]:  # it is there from after 12:00
        added_s = 5.5 * 60 - added_s
    plain = paths(plan_of(tmp_path, entitlements=[HELD, train]))["11"]
    slowed = paths(plan_of(tmp_path, restrictions=["line,from_km,to_km,speed_kmh,date,start,end", *rows]))[
        "11"
    ]
    plain_s, slowed_s = (sum(move.hop.run_s for move in path.moves) for path in (plain, slowed))
    assert slowed_s - plain_s == added_s
    assert abs(slowed.arrives - plain.arrives - added_s * 1.05 / 60) < 1


def test_a_restriction_may_lie_between_locations_and_takes_its_whole_last_day(tmp_path):
    rows = [
        "from,to,speed,end_date,id,reason",
        f"Finch Junction,Lorikeet,25 mph,{MONDAY},,",
        "Brolga,Dunnart,30 km/h,,R7,Heat",
    ]
    plan = plan_of(tmp_path, entitlements=[HELD, FREIGHT], restrictions=rows)
    first = plan.inputs.restrictions[0]
    assert (first.speed.line, first.speed.from_m, first.speed.to_m, first.speed.kmh) == (
        "Numbat branch",
        0,
        21000,
        40,
    )
    assert first.ends == plan.daily(MONDAY + timedelta(1)).starts
    remark = table(plan, f"daily-{MONDAY}.csv")[0]["remark"]
    assert remark.endswith("Allows for 30 km/h from 118.000 to 151.000 km, Main line (R7: Heat).")


def asking(tmp_path, *received, settings="", departs=("10:00", "10:00")):
    """Train 1 has the better claim, since it is within an entitlement."""
    ad_hoc = "Zed,freight,Ashgrove,Ironbark,400,80"
    return plan_of(
        tmp_path,
        f"master_weeks = 1\n{settings}",
        entitlements=[HELD, "C,Coal,coal,Ashgrove,Numbat Mine,400,80,,,,0,3"],
        requests=[
            f"{REQUESTS},holder,type,origin,destination,length_m,speed_kmh",
            f"2026-03-18,1,C,{departs[0]},0,{received[0]},,,,,,",
            f"2026-03-18,2,,{departs[1]},0,{received[1]},{ad_hoc}",
        ],
    )


@pytest.mark.parametrize(
    ("settings", "first", "second", "runs"),
    [
        ("", "2026-03-11 11:59", "2026-03-09 09:00", "1"),
        ("", "2026-03-11 12:00", "2026-03-09 09:00", "2"),
        ("", "", "2026-03-09 09:00", "1"),
        ("", "2026-03-13 10:00", "2026-03-12 10:00", "2"),  # both late: in the order received
        ("", "2026-03-12 10:00", "2026-03-13 10:00", "1"),
        ('cut_off = "Fri 4 pm"', "2026-03-13 15:59", "2026-03-09 09:00", "1"),
        ('cut_off = "Monday 09:00"', "2026-03-09 09:00", "2026-03-09 08:00", "2"),
        ('cut_off = "none"', "2026-03-18 09:00", "2026-03-09 09:00", "1"),
    ],
)
def test_a_request_from_noon_on_wednesday_displaces_nobody(tmp_path, settings, first, second, runs):
    assert list(paths(asking(tmp_path, first, second, settings=settings))) == [runs]


def test_a_late_request_has_a_free_path_until_its_days_plan_is_final(tmp_path):
    plan = asking(tmp_path, "2026-03-17 13:59", "2026-03-17 14:00", departs=("02:00", "15:00"))
    missed = "It missed the cut-off of 2026-03-11 12:00 (5(b))."
    assert [(row["traffic"], row["remark"]) for row in table(plan, "intermediate.csv")] == [
        ("cyclic", missed),
        ("not pathed", f"{missed} Its day's plan was already final (7.4(d))."),
    ]


def test_the_public_report_adds_up_and_shows_no_traffic_of_fewer_than_three_holders(tmp_path):
    kinds = ["coal"] * 3 + ["freight"] * 2 + ["commuter"]
    held = [
        f"E{at},Holder{at},{kind},Ashgrove,Ironbark,100,80,{at},Mon Tue,{3 * at}:00,30,"
        for at, kind in enumerate(kinds, 1)
    ]
    running = ["date,train,outcome", f"{MONDAY},1,ran", f"{MONDAY},2,network cause", f"{MONDAY},4,cancelled"]
    plan = plan_of(tmp_path, entitlements=[HELD, *held], running=running)
    rows = table(plan, "public-usage.csv")
    assert [list(row.values())[3:] for row in rows if row["period"] == "week"] == [
        ["all", "12", "12", "12", "1", "1", "1", "11"],
        ["coal", "6", "6", "6", "1", "0", "1", "5"],
        ["other", "6", "6", "6", "0", "1", "0", "6"],
    ]
    assert rows == table(plan, "public-usage.csv", "Holder1")
    # Without the commuter, the two freight holders would be the total less the coal.
    plan = plan_of(tmp_path, entitlements=[HELD, *held[:-1]])
    assert {row["traffic"] for row in table(plan, "public-usage.csv")} == {"all"}


@pytest.mark.parametrize(
    ("day", "end", "proposed", "alternative", "leaves"),
    [
        ("2026-03-16", "10:20", "", "In the plan.", "10:20"),
        ("2026-03-16", "10:20", "yes", "Offered, within its window.", "10:20"),
        ("2026-03-16", "12:00", "", "Offered, outside its window.", "12:00"),
        ("2026-11-16", "12:00", "", "Offered, outside its window.", "12:00"),  # beyond the Master plan
    ],
)
def test_a_notice_describes_the_works_their_effect_and_the_alternative(
    tmp_path, day, end, proposed, alternative, leaves
):
    other = "G,Rival,freight,Kestrel,Ironbark,500,60,22,Mon,10:00,30,"
    works = f"W,{day},09:00,{end},Main line,105,110,Gang,Radio,Rerailing,{proposed},Buses"
    plan = plan_of(tmp_path, entitlements=[HELD, FREIGHT, other], possessions=[POSSESSIONS, works])
    (row,) = table(plan, "possession-effects.csv")
    assert [row[name] for name in ("clause", "extent", "work", "arrangements", "train", "departs")] == [
        *("5.2.2(c)", "Main line km 105.000 to km 110.000", "Rerailing", "Buses", "11", f"{day} 10:00")
    ]
    later = {"10:20": 20, "12:00": 120}[leaves]
    assert row["effect"] == f"It leaves {later} min later, and arrives {later} min later."
    assert (row["alternative"], row["new_departs"]) == (alternative, f"{day} {leaves}")
    (row,) = table(plan, "possession-effects.csv", "Rival")
    assert (row["effect"], row["train"], row["holder"]) == ("No path of yours is affected.", "", "")


@pytest.mark.parametrize(
    ("row", "why"),
    [
        ("ACME,yes,2026-03-16,current,yes,yes", ""),
        (
            "Acme,2026-03-15,yes,yes,yes,yes",
            "Its operator's rail safety accreditation ends on 2026-03-15 (PTA 4(a)).",
        ),
        ("Acme,yes,,yes,yes,yes", "Its operator has no Access Agreement (PTA 4(b))."),
        ("Acme,yes,yes,no,yes,yes", "Its operator has no insurance (PTA 4(b))."),
        ("Acme,yes,yes,yes,suspended,yes", "Its operator has no driver accreditation (PTA 4(b))."),
        ("Acme,yes,yes,yes,yes,no", "Its operator has no approval of its rollingstock (PTA 4(c))."),
        ("Another,yes,yes,yes,yes,yes", "Its operator is not in the table of operators (PTA 4)."),
    ],
)
def test_a_train_enters_only_if_its_operator_meets_every_prerequisite(tmp_path, capsys, row, why):
    folder_with(tmp_path, ASSUMED, entitlements=[HELD, FREIGHT], operators=[OPERATORS, row])
    assert main(["plan", str(tmp_path), "-o", str(tmp_path / "out")]) == bool(why)
    assert capsys.readouterr().err == (why and f"Train 11 on {MONDAY} may not enter. {why}\n")


@pytest.mark.parametrize(
    ("hours", "atp", "defects", "why"),
    [
        ("06:00-10:00", "", "", ""),
        ("06:00-10:01", "", "", "Automatic Train Protection"),
        ("12:00 to 13:00", "no", "", "Automatic Train Protection"),
        ("22:00-10:30", "", "", "Automatic Train Protection"),
        ("00:00-24:00", "yes", "none", ""),
        ("16:00-18:00", "", "windows open", "outside the specification: windows open"),
    ],
)
def test_rollingstock_must_suit_its_path(tmp_path, hours, atp, defects, why):
    manifests = [
        "date,train,locomotives,vehicles,gross_mass_t,dangerous_goods,origin,destination,atp,defects",
        f"{MONDAY},11,81,20,1000,none,Ashgrove,Ironbark,{atp},{defects}",
    ]
    settings = f'master_weeks = 1\natp_hours = ["{hours}"]'
    (working,) = plan_of(tmp_path, settings, entitlements=[HELD, FREIGHT], manifests=manifests).workings
    assert why in working.barred and bool(why) == bool(working.barred)


@pytest.mark.parametrize(
    ("settings", "tables", "error"),
    [
        ('cut_off = "soon"', {}, "field cut_off: 'soon' is not like"),
        ('atp_hours = "peak"', {}, "field atp_hours: 'peak' is not like"),
        ("", {"headways": ["location,headway_min", "Numbat Min,5"]}, "row 2, column location"),
        (
            "",
            {"headways": ["location,headway_min", "Galah,5", "galah,6"]},
            "row 3: a headway .* is already at",
        ),
        ("", {"restrictions": ["from_km,to_km,speed_kmh", "900,910,40"]}, "row 2: .* is not on this network"),
        ("", {"restrictions": ["from_km,to_km,speed_kmh", "105,110,0"]}, "row 2, column speed_kmh"),
        ("", {"operators": [OPERATORS, "Acme,maybe,yes,yes,yes,yes"]}, "row 2, column accreditation"),
        (
            "",
            {"events": ["event,agency,date,trains", f"Fair,Police,{MONDAY},11"]},
            "11 is not a passenger train",
        ),
        (
            "",
            {"recovery-options": ["holder,option,ready_min", "Acme,reduced speed,9"]},
            "speed_kmh: is empty",
        ),
    ],
)
def test_a_wrong_value_is_named(tmp_path, settings, tables, error):
    with pytest.raises(UserError, match=error):
        load_inputs(folder_with(tmp_path, settings, entitlements=[HELD, FREIGHT], **tables))
