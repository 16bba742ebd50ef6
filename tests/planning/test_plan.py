"""`trainorder plan`: what it reads, and what it writes."""

import csv
import shutil
from datetime import date, datetime, time, timedelta
from xml.etree import ElementTree

import openpyxl
import pytest

from plans import ENTITLEMENTS, demo_plan, folder_with, plan_of
from trainorder.cli.main import main
from trainorder.data import DEMO_WEEK
from trainorder.errors import UserError
from trainorder.planning import reports
from trainorder.planning.reading import load_inputs

TABLES = sorted(path.stem for path in DEMO_WEEK.glob("*.csv"))
COAL = "X,Ex,coal,Ironbark,Kestrel,800,80,7,,,,,"


def table(text):
    return list(csv.DictReader(text.splitlines()))


def written(tmp_path, *options, **tables):
    assert main(["plan", str(folder_with(tmp_path, **tables)), "-o", str(tmp_path / "out"), *options]) == 0
    return {path.name: path.read_text("utf-8-sig") for path in (tmp_path / "out").iterdir()}


def comparable(inputs):
    return [
        inputs.entitlements,
        inputs.requests,
        inputs.possessions,
        inputs.manifests,
        inputs.running,
        [vars(each) | {"where": ""} for each in inputs.changes],
    ]


def typed(text):
    for read in (date.fromisoformat, datetime.fromisoformat, time.fromisoformat, int):
        try:
            if read is int or ":" in text or "-" in text:
                return read(text)
        except ValueError:
            continue
    return text or None


def as_workbook(path, rows):
    book = openpyxl.Workbook()
    for row in (
        [f"The {path.stem}"],
        [],
        [cell.replace("_", " ").title() for cell in rows[0]],
        *([*map(typed, row)] for row in rows[1:]),
    ):
        book.active.append(row)
    book.save(path.with_suffix(".xlsx"))
    path.unlink()


def as_local_csv(path, rows):
    def local(cell):
        value = typed(cell)
        forms = {date: "%d/%m/%Y", datetime: "%d/%m/%Y %I:%M %p", time: "%H%M"}
        return value.strftime(forms[type(value)]) if type(value) in forms else cell

    with path.open("w", encoding="utf-16", newline="") as file:
        csv.writer(file, delimiter=";").writerows([*map(local, row)] for row in rows)


@pytest.mark.parametrize("save", [as_workbook, as_local_csv])
def test_tables_as_people_save_them_read_the_same(tmp_path, save):
    folder = shutil.copytree(DEMO_WEEK, tmp_path / "week")
    for name in TABLES:
        save(folder / f"{name}.csv", list(csv.reader((DEMO_WEEK / f"{name}.csv").read_text().splitlines())))
    assert comparable(load_inputs(folder)) == comparable(demo_plan().inputs)


@pytest.mark.parametrize(
    ("holder", "read_as"),
    [
        ("Caf\u00e9".encode("cp1252"), "Caf\u00e9"),
        ("\u00e9\u00e8\u00ea ".encode() + b"\xe9", "\u00e9\u00e8\u00ea \u00e9"),
        ("\u0423\u0433\u043e\u043b\u044c".encode("cp1251"), None),
    ],
)
def test_a_code_page_is_not_guessed_at(tmp_path, holder, read_as):
    (folder_with(tmp_path) / "entitlements.csv").write_bytes(
        f"{ENTITLEMENTS}\n{COAL}".encode().replace(b"Ex", holder)
    )
    if read_as:
        assert load_inputs(tmp_path).entitlements[0].holder == read_as
    else:
        with pytest.raises(UserError, match="row 2, column holder: is in a code page"):
            load_inputs(tmp_path)


def test_a_workbooks_time_past_midnight(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["date", "train", "entitlement", "departs"])
    book.active.append([date(2026, 3, 16), 1, "X", timedelta(hours=25, minutes=10)])
    book.save(tmp_path / "Requests.xlsx")
    assert (
        table(written(tmp_path, entitlements=[ENTITLEMENTS, COAL])["intermediate.csv"])[0]["departs"]
        == "2026-03-17 01:10"
    )


@pytest.mark.parametrize(
    ("name", "rows", "words"),
    [
        (
            "entitlements",
            [ENTITLEMENTS, COAL.replace("Kestrel", "Kestral")],
            "row 2, column destination: There is no location called Kestral. Did you mean KESTREL?",
        ),
        (
            "entitlements",
            [ENTITLEMENTS, COAL.replace("Kestrel", "Mallee")],
            "row 2: A train begins and ends outside Train Order territory or in a siding",
        ),
        ("entitlements", [ENTITLEMENTS, COAL, COAL], "row 3: entitlement X is already at"),
        (
            "entitlements",
            [ENTITLEMENTS, COAL.replace(",7,", ",,")],
            "row 2: give days for timetabled traffic",
        ),
        (
            "entitlements",
            [ENTITLEMENTS, COAL.replace("800", "0.8")],
            "column length_m: '0.8' is not a whole number",
        ),
        (
            "entitlements",
            [ENTITLEMENTS, *(f"E{at}{COAL[1:]}" for at in range(301))],
            "row 302: is past the limit of 300",
        ),
        (
            "requests",
            ["date,train,entitlement,departs", "03/04/2026,1,X,10:00"],
            "row 2, column date: '03/04/2026' is ambiguous",
        ),
        (
            "requests",
            ["date,train,entitlement,departs", "2026-03-16,1,Y,10:00"],
            "there is no current entitlement Y",
        ),
        ("requests", ["date,train,entitlement,departs", "2026-03-16,1,X,10:70"], "'10:70' is not a time"),
        ("requests", ["date,train,departs", "2026-03-16,1,10:00"], "column holder: is empty"),
        (
            "possessions",
            [
                "possession,date,start,end,from km,to km,holder,contact,work",
                "W,2026-03-16,10:00,11:00,90,130,G,R,W",
            ],
            "row 2: The limits km 90.000 and",
        ),
        (
            "changes",
            ["action,subject,date,term,by,notified", "cancel train,9,2026-03-16,short,holder,2026-03-01"],
            "the plan has no train 9",
        ),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(tmp_path, capsys, name, rows, words):
    folder = folder_with(tmp_path, **{"entitlements": [ENTITLEMENTS, COAL], name: rows})
    assert main(["plan", str(folder), "-o", str(tmp_path / "out")]) == 2
    error = capsys.readouterr().err
    assert f"{name}.csv" in error and words in error and not (tmp_path / "out").exists()


def test_reconciliation_and_the_monthly_notice(tmp_path):
    requests = ["date,train,entitlement,departs", *(f"2026-03-{day},1,X,10:00" for day in range(16, 21))]
    running = [
        "date,train,entitlement,outcome,departed,arrived",
        "2026-03-15,1,X,ran,,",
        "2026-03-16,1,X,ran,10:00,10:40",
    ]
    running += [
        "2026-03-17,1,X,ran,10:01,10:41",
        "2026-03-18,1,X,network cause,,",
        "2026-03-19,1,X,cancelled,,",
    ]
    files = written(tmp_path, entitlements=[ENTITLEMENTS, COAL], requests=requests, running=running)
    # Five were scheduled, and one was lost to the network. A cancelled one is still used. 15 to 31 March is 17 days.
    assert list(table(files["reconciliation.csv"])[0].values())[5:] == [
        "5",
        "2",
        "1",
        "4",
        "5",
        "5",
        "12",
        "103",
    ]
    assert list(table(files["monthly-notice.csv"])[0].values())[5:] == ["17", "17", "3", "5"]
    assert [(row["arrived_late_min"], row["on_time"]) for row in table(files["on-time.csv"])[1:3]] == [
        ("2", "yes"),
        ("3", "no"),
    ]
    capacity = {row["section"]: row for row in table(files["strategic.csv"])}
    assert (capacity["JABIRU - KESTREL"]["trains"], capacity["ASHGROVE - BROLGA"]["trains"]) == ("365", "0")


def test_running_is_matched_to_its_plan_across_midnight_and_a_manifest_is_for_one_day(tmp_path):
    held = [ENTITLEMENTS, "A,Ay,freight,Ironbark,Kestrel,400,80,,1,daily,23:50,30,"]
    manifests = ["date,train,locomotives", '2026-03-16,1,"101,102"']
    plan = plan_of(
        tmp_path,
        entitlements=held,
        manifests=manifests,
        running=["date,train,departed,arrived", "2026-03-16,1,00:20,00:59"],
    )
    files = reports.files(plan, None)
    assert list(table(files["on-time.csv"])[0].values())[-3:] == ["30", "31", "no"]
    assert table(files["reconciliation.csv"])[0]["operated"] == "1"
    assert [each.locomotive for each in plan.workings[:2]] == ["101", ""]


def test_one_operators_view_hides_the_others():
    plan = demo_plan()
    everything, own = ("".join(reports.files(plan, holder).values()) for holder in (None, "ridge haulage"))
    others = {each.holder for each in (*plan.inputs.entitlements, *plan.inputs.requests)} - {"Ridge Haulage"}
    marks = [*others, ">711<", ",711,", ",C1,", ",F6,", "\n101,"]
    assert all(mark in everything for mark in marks) and [mark for mark in marks if mark in own] == []
    assert ">751<" in own and ">coal<" in own and "another operator,751,Ridge Haulage" in own


def test_names_stay_text_and_nothing_is_replaced_unasked(tmp_path, capsys):
    held = [ENTITLEMENTS, "=1+1,@Caf\u00e9 <b>,coal,Ironbark,Kestrel,800,80,,1,daily,10:00,,"]
    works = [
        "possession,date,start,end,from km,to km,holder,contact,work",
        "<i>&,2026-03-16,01:00,05:00,255,265,G,R,=W",
    ]
    files = written(tmp_path, entitlements=held, possessions=works)
    assert [(row["holder"], row["entitlement"]) for row in table(files["master.csv"])][1] == (
        "'@Caf\u00e9 <b>",
        "'=1+1",
    )
    assert "<i>&" in "".join(ElementTree.fromstring(files["daily-2026-03-16.svg"]).itertext())
    assert (
        main(["plan", str(tmp_path), "-o", str(tmp_path / "out")]) == 2
        and "--force" in capsys.readouterr().err
    )
    assert main(["plan", str(tmp_path), "-o", str(tmp_path), "--force"]) == 2


def test_the_example_is_a_plan_and_short_notice_fails_the_check(tmp_path, capsys):
    assert (
        main(["plan", "--example", str(tmp_path / "week")]) == 0
        and main(["plan", "--example", str(tmp_path / "week")]) == 2
    )
    works = tmp_path / "week/possessions.csv"
    works.write_text(works.read_text().replace("2025-09-15", "2026-01-15"))
    assert main(["plan", str(tmp_path / "week"), "-o", str(tmp_path / "out")]) == 1
    assert (
        "Possession W5 needs notice: 6 months" in capsys.readouterr().err
        and (tmp_path / "out/master.csv").exists()
    )
