"""Changes to a plan, possessions' notice, and manifests."""

from dataclasses import replace

import pytest

from plans import ENTITLEMENTS, MONDAY, plan_of
from trainorder.planning import changes, manifests
from trainorder.planning.model import Kind, Manifest, Service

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
