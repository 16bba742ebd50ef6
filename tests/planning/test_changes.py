"""Changes to a plan, possessions' notice, and manifests."""

from dataclasses import replace
from datetime import date

import pytest

from plans import ENTITLEMENTS, MONDAY, folder_with, plan_of
from trainorder.cli.main import main
from trainorder.errors import UserError
from trainorder.inputs.when import local
from trainorder.planning import changes, manifests
from trainorder.planning.model import Kind, Manifest, Service
from trainorder.planning.plan import Plan
from trainorder.planning.reading import load_inputs

HELD = [
    ENTITLEMENTS,
    "A,Ay,freight,Ironbark,Kestrel,1300,80,,1,daily,10:00,60,",
    "B,Bee,freight,Kestrel,Ironbark,1300,80,,2,daily,11:00,30,",
    "FITS,Cee,freight,Ironbark,Kestrel,1300,80,,3,daily,15:00,0,yes",
    "MOVES,Cee,freight,Kestrel,Ironbark,1300,80,,4,daily,09:35,0,yes",
    "OUSTS,Cee,freight,Ironbark,Kestrel,1300,80,,5,daily,11:10,0,yes",
]
POSSESSIONS = "possession,date,start,end,end_date,from_km,to_km,holder,contact,work,notified,kind,proposed"


def possession(name, date, start, end, end_date="", notified="", kind="", proposed="yes"):
    return f"{name},{date},{start},{end},{end_date},255,260,Gang,Radio,Work,{notified},{kind},{proposed}"


WORKS = [
    POSSESSIONS,
    possession("firm", "2026-03-18", "01:00", "02:00", proposed="no"),
    possession("quiet", "2026-03-18", "03:00", "04:00"),
    possession("short", "2026-03-18", "09:00", "10:10"),
    possession("long", "2026-03-18", "09:00", "14:00"),
    possession("major", "2026-03-18", "09:00", "14:00", kind="major periodic"),
    possession("urgent", "2026-03-18", "09:00", "14:00", kind="emergency"),
]
EARLY = "2026-02-01"
CHANGES = [
    (f"retime train,1,long,holder,{EARLY},09:30", changes.FREE, "4.3(b)(i)"),
    (f"retime train,1,long,holder,{EARLY},10:45", changes.AGREE, "4.3(d)"),
    (f"retime train,1,long,holder,{EARLY},16:00", changes.AGREE, "4.3(d)"),
    (f"retime train,1,short,holder,{EARLY},16:00", changes.FREE, "7.3(c)(i)"),
    (f"retime train,1,long,network,{EARLY},09:30", changes.CONSULT, "4.3(c)(i)(A)"),
    (f"retime train,1,long,network,{EARLY},16:00", changes.AGREE, "4.3(d)"),
    (f"cancel train,2,short,holder,{EARLY},", changes.FREE, "7.3(c)(i)"),
    (f"cancel train,2,short,network,{EARLY},", changes.AGREE, "7.3(c)(vi)"),
    (f"cancel possession,firm,long,network,{EARLY},", changes.FREE, "4.3(b)(ii)"),
    (f"resume entitlement,A,long,network,{EARLY},", changes.FREE, "4.3(b)(iv)"),
    (f"add entitlement,FITS,long,holder,{EARLY},", changes.FREE, "4.3(b)(iii)"),
    (f"add entitlement,MOVES,long,holder,{EARLY},", changes.CONSULT, "4.3(c)(i)(B)"),
    (f"add entitlement,OUSTS,long,holder,{EARLY},", changes.AGREE, "4.3(c)(i)(C)"),
    (f"add possession,quiet,long,network,{EARLY},", changes.FREE, "4.3(c)(i)(B)"),
    (f"add possession,short,long,network,{EARLY},", changes.CONSULT, "4.3(c)(i)(B)"),
    (f"add possession,long,long,network,{EARLY},", changes.AGREE, "4.3(c)(i)(C)"),
    (f"add possession,major,long,network,{EARLY},", changes.CONSULT, "4.3(c)(ii)"),
    (f"add possession,urgent,short,network,{EARLY},", changes.CONSULT, "7.3(c)(v)"),
    ("retime train,1,short,holder,2026-03-17 13:59,09:30", changes.FREE, "7.3(c)(i)"),
    ("retime train,1,short,holder,2026-03-17 14:00,09:30", changes.DEVIATION, "7.4(d)"),
]


def classified(tmp_path, row):
    plan = plan_of(
        tmp_path,
        entitlements=HELD,
        possessions=WORKS,
        changes=["action,subject,term,by,notified,departs,date", f"{row},2026-03-18"],
    )
    return plan.verdict(plan.inputs.changes[0])


@pytest.mark.parametrize(("row", "needs", "clause"), CHANGES)
def test_what_a_change_needs(tmp_path, row, needs, clause):
    assert classified(tmp_path, row)[:2] == (needs, clause)


@pytest.mark.parametrize(
    ("notified", "remark"),
    [("2026-02-16", ""), ("2026-02-17", "It has 29 days' notice, and 4.2(b) needs 30.")],
)
def test_a_change_to_the_master_plan_needs_thirty_days(tmp_path, notified, remark):
    assert classified(tmp_path, f"cancel possession,firm,long,network,{notified},").remark == remark


@pytest.mark.parametrize(
    ("end", "end_date", "kind", "needed", "in_time", "too_late"),
    [
        ("14:59", "", "", "2 days", "2026-03-16 09:00", "2026-03-16 09:01"),
        ("15:00", "", "", "2 weeks", "2026-03-04", "2026-03-05"),
        ("08:59", "2026-03-20", "", "2 weeks", "2026-03-04", ""),
        ("09:00", "2026-03-20", "", "6 months", "2025-09-18", "2025-09-19"),
        ("09:00", "2026-03-20", "emergency", "as soon as practicable", "2026-03-18 09:30", ""),
    ],
)
def test_a_possessions_notice(tmp_path, end, end_date, kind, needed, in_time, too_late):
    rows = [
        possession(at, "2026-03-18", "09:00", end, end_date, notified, kind)
        for at, notified in enumerate((in_time, too_late))
    ]
    plan = plan_of(
        tmp_path,
        entitlements=HELD,
        possessions=[POSSESSIONS, *rows, possession("idle", "2026-03-18", "01:00", "08:00")],
    )
    assert [(each.needed, each.short) for each in plan.notices.values()] == [
        (needed, False),
        (needed, True),
        ("none: no path is affected", False),
    ]


def test_a_possession_that_shuts_out_a_requested_train_needs_notice(tmp_path):
    held, asked = (
        [ENTITLEMENTS, "X,Ex,coal,Ironbark,Kestrel,800,80,1,,,,,"],
        ["date,train,entitlement,departs", "2026-03-18,1,X,11:00"],
    )
    plan = plan_of(
        tmp_path,
        entitlements=held,
        requests=asked,
        possessions=[POSSESSIONS, possession("W", "2026-03-18", "09:00", "19:00")],
    )
    assert [each.needed for each in plan.notices.values()] == ["2 weeks"]


def test_a_train_is_retimed_to_the_nearest_such_time(tmp_path):
    held = [ENTITLEMENTS, "A,Ay,freight,Ironbark,Kestrel,400,80,,1,daily,23:50,30,"]
    plan = plan_of(
        tmp_path,
        entitlements=held,
        changes=[
            "action,subject,term,by,notified,departs,date",
            f"retime,1,short,network,{EARLY},00:10,2026-03-18",
        ],
    )
    assert plan.verdict(plan.inputs.changes[0]).needs == changes.CONSULT


def test_each_part_of_a_manifest_is_needed():
    whole = Manifest(MONDAY, "1", ("81",), 4, 200, 160, "none", "A", "B")
    service = Service(Kind.COMMUTER, "A", "B", 100, 100)
    assert manifests.lack(whole, service) == "" and manifests.lack(None, service)
    for part in (
        "locomotives",
        "vehicles",
        "mass_t",
        "passengers",
        "dangerous_goods",
        "origin",
        "destination",
    ):
        assert "lacks" in manifests.lack(replace(whole, **{part: None}), service)
    assert manifests.lack(replace(whole, passengers=None), service._replace(kind=Kind.COAL)) == ""
    assert "its path is not" in manifests.lack(replace(whole, destination="C"), service)


def applied(tmp_path, *rows, free=False, **tables):
    tables = {"entitlements": HELD, "possessions": WORKS, **tables}
    folder_with(
        tmp_path,
        "master_weeks = 2",
        changes=["action,subject,term,by,notified,departs,date,apply", *rows],
        **tables,
    )
    return Plan(load_inputs(tmp_path), free)


def leaving(plan, bookings, day):
    zone, on = plan.inputs.network.timezone, date(2026, 3, day)
    return " ".join(
        f"{each.request.train}@{local(each.paths[0].departs, zone):%H%M}"
        for each in bookings
        if each.request.day == on
    )


USUAL = "1@1000 2@1100"


@pytest.mark.parametrize(
    ("row", "on_the_day", "a_week_later"),
    [
        ("retime train,1,short,holder,{},16:00", "2@1100 1@1600", USUAL),
        ("retime train,1,long,holder,{},16:00", "2@1100 1@1600", "2@1100 1@1600"),
        ("cancel train,2,short,holder,{},", "1@1000", USUAL),
        ("resume entitlement,A,long,network,{},", "2@1100", "2@1100"),
        ("add entitlement,FITS,long,holder,{},", f"{USUAL} 3@1500", f"{USUAL} 3@1500"),
        ("add entitlement,FITS,short,holder,{},", f"{USUAL} 3@1500", USUAL),
        ("add entitlement,OUSTS,long,holder,{},", "1@1000 5@1110", "1@1000 5@1110"),
        ("add possession,short,long,network,{},", "1@1010 2@1100", USUAL),
        ("add possession,long,short,network,{},", "", USUAL),
    ],
)
def test_a_change_is_made_from_its_date_as_it_was_classed(tmp_path, row, on_the_day, a_week_later):
    plan = applied(tmp_path, f"{row.format(EARLY)},2026-03-18,yes")
    assert [leaving(plan, plan.week.bookings, day) for day in (17, 18)] == [USUAL, on_the_day]
    assert leaving(plan, plan.master.bookings, 25) == a_week_later
    lost = {
        each.request
        for each in plan.verdict(plan.inputs.changes[0]).lost
        if each.request.day in plan.usage.week
    }
    assert lost == {request for request, _ in plan.week.refused}


@pytest.mark.parametrize("term", ["long", "short"])
def test_a_cancelled_possession_gives_trains_their_paths_back(tmp_path, term):
    works = [POSSESSIONS, possession("W", "2026-03-18", "09:00", "14:00", proposed="no")]
    plan = applied(tmp_path, f"cancel possession,W,{term},network,{EARLY},,2026-03-18,yes", possessions=works)
    daily = plan.daily(date(2026, 3, 18))
    assert ([each.charged for each in daily.workings], daily.possessions, plan.without_path) == (
        ["A", "B"],
        [],
        [],
    )


@pytest.mark.parametrize(("by", "used"), [("holder", 7), ("network", 6)])
def test_a_path_that_its_holder_cancels_is_still_used(tmp_path, by, used):
    plan = applied(tmp_path, f"cancel train,1,short,{by},{EARLY},,2026-03-18,yes")
    assert plan.usage.used(plan.inputs.entitlements[0], MONDAY, date(2026, 3, 22)) == used


def test_only_what_needs_no_consultation_is_made_unmarked_and_in_the_order_notified(tmp_path):
    plan = applied(
        tmp_path,
        "retime train,1,short,holder,2026-02-03,15:05,2026-03-18,",  # 3 has that path by then
        "add entitlement,FITS,short,holder,2026-02-02,,2026-03-18,",
        "add entitlement,FITS,short,holder,2026-02-04,,2026-03-19,",
        "add possession,long,short,network,2026-02-01,,2026-03-18,",
        "cancel train,2,long,holder,2026-03-01,,2026-03-18,",  # with short notice
        free=True,
    )
    assert list(plan.applied) == [plan.inputs.changes[1]]
    assert leaving(plan, plan.week.bookings, 18) == f"{USUAL} 3@1500"


def test_a_long_term_change_stays_made_in_later_weeks_and_its_entitlement_can_be_requested(tmp_path):
    plan = applied(
        tmp_path,
        "add entitlement,X,long,holder,2026-01-01,,2026-03-02,yes",
        entitlements=[*HELD, "X,Ex,coal,Ironbark,Kestrel,800,80,7,,,,,yes"],
        requests=["date,train,entitlement,departs", "2026-03-18,9,X,18:00"],
    )
    assert [each.charged for each in plan.daily(date(2026, 3, 18)).workings] == ["A", "B", "X"]
    assert plan.usage.left_in_week(plan.inputs.entitlements[-1]) == 6


def test_a_change_that_is_marked_and_cannot_be_made_fails_the_check(tmp_path, capsys):
    rows = [
        "action,subject,term,by,notified,date,apply",
        "cancel train,1,short,holder,2026-03-17 14:00,2026-03-18,yes",
    ]
    folder_with(
        tmp_path, entitlements=HELD, changes=[*rows, f"cancel train,2,short,holder,{EARLY},2026-03-18,"]
    )
    assert main(["plan", str(tmp_path), "-o", str(tmp_path / "out"), "--apply"]) == 1
    said = capsys.readouterr()
    assert "13 trains" in said.out and "row 2: was not made. That day's plan was already final." in said.err


@pytest.mark.parametrize(
    "row",
    [
        "add possession,long,short,network,{},,2026-03-20,yes",
        "cancel possession,firm,short,network,{},,2026-03-20,yes",
        "retime train,1,short,holder,{},2026-03-18 23:00,2026-03-19,yes",
    ],
)
@pytest.mark.parametrize(("notified", "is_made"), [("2026-03-17 13:59", True), ("2026-03-17 14:00", False)])
def test_a_later_date_does_not_let_a_change_into_a_day_that_is_final(tmp_path, row, notified, is_made):
    plan = applied(tmp_path, row.format(notified))
    assert bool(plan.applied) is is_made
    assert (plan.verdict(plan.inputs.changes[0]).needs == changes.DEVIATION) is not is_made


def test_a_change_to_a_way_home_names_the_train_to_change(tmp_path):
    held = [f"{ENTITLEMENTS},turnaround_min", "A,Ay,freight,Ironbark,Kestrel,1300,80,,1,daily,10:00,60,,30"]
    with pytest.raises(UserError, match="row 2, column subject: train 2 is the way home of train 1"):
        applied(tmp_path, f"cancel train,2,short,holder,{EARLY},,2026-03-18,yes", entitlements=held)
