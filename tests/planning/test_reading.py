"""A plan's folder: which files are read, which way figures are rounded, and what is questioned."""

import csv
import shutil
from datetime import timedelta
from pathlib import Path

import openpyxl
import pytest

from plans import MONDAY, folder_with, plan_of
from trainorder.cli.main import main
from trainorder.data import DEMO_WEEK
from trainorder.errors import UserError
from trainorder.inputs.when import local
from trainorder.network.importing.draft import Import
from trainorder.planning import master
from trainorder.planning.reading import load_inputs

CASES = Path(__file__).parents[1] / "cases/railways"
HELD = {"entitlement": "A", "holder": "Op", "train": "401", "type": "freight", "origin": "Ashgrove", "destination": "Numbat Mine", "length_m": "600", "speed_kmh": "80", "days": "daily", "departs": "10:00"}  # fmt: skip
WORKS = {"possession": "W1", "date": "2026-03-17", "start": "06:00", "end": "18:00", "line": "Numbat branch", "from_km": "25", "to_km": "30", "holder": "Gang", "contact": "Radio", "work": "Bridge"}  # fmt: skip


def table(usual, changed=None):
    """A heading that is changed to None is left out."""
    cells = {heading: cell for heading, cell in (usual | (changed or {})).items() if cell is not None}
    return ["\t".join(cells), "\t".join(cells.values())]


def inputs_of(folder, held=None, works=None, **tables):
    return load_inputs(
        folder_with(folder, entitlements=table(HELD, held), possessions=table(WORKS, works), **tables)
    )


@pytest.mark.parametrize("case", ["unknown-file", "unknown-heading"])
def test_no_train_is_pathed_through_the_bridge_possession(case, tmp_path, capsys):
    assert main(["plan", str(CASES / case / "week"), "-o", str(tmp_path)]) == 0
    assert "3 trains, 0 contested paths, 4 without a path" in capsys.readouterr().out


@pytest.mark.parametrize("folder", [DEMO_WEEK, Path(__file__).parents[1] / "frozen/v1/plan"])
def test_a_clean_folder_draws_no_remark(folder, capsys):
    assert len(load_inputs(folder).possessions) == 6 and capsys.readouterr().err == ""


@pytest.fixture
def week(tmp_path):
    return folder_with(tmp_path, entitlements=table(HELD))


def put(folder, name, rows=None):
    (folder / name).write_text("\n".join(rows or table(WORKS)))


@pytest.mark.parametrize(
    "name", ["Possession.CSV", "possessions.csv.txt", "Track_Possessions.tsv", "Week 12 - Possessions.csv"]
)
def test_a_file_whose_name_is_plain_is_read(week, name, capsys):
    put(week, name)
    assert len(load_inputs(week).possessions) == 1 and capsys.readouterr().err == ""


@pytest.mark.parametrize(
    "name",
    ["posessions.csv", "possessions (1).csv", "possessions_2026.csv", "possessions.cvs", "possessions"],
)
def test_a_file_whose_name_is_close_stops_the_plan(week, name):
    put(week, name)
    with pytest.raises(UserError, match=r"is not read, and its name is close to possessions"):
        load_inputs(week)


@pytest.mark.parametrize(
    ("name", "rows", "words"),
    [
        ("closures.csv", None, "was ignored, although it has the headings of possessions"),
        ("entitlements - Copy.csv", table(HELD), "To have it read, add its rows to entitlements"),
        ("possessions.csv.bak", None, "was ignored"),
        ("possession-notices.csv", ["possession,kind,notice_needed", "W1,planned,2 days"], "was ignored"),
        ("running-monday.csv", ["date,train", "2026-03-16,401"], "the headings of running"),
        ("crew.xlsx", ["damaged"], "was ignored"),
    ],
)
def test_any_other_table_is_said_to_be_ignored(week, name, rows, words, capsys):
    for quiet in (
        ".~lock.possessions.csv#",
        "~$possessions.xlsx",
        "README.txt",
        "photo.jpg",
        "locations.csv",
    ):
        put(week, quiet)
    put(week, name, rows)
    assert not load_inputs(week).possessions
    (said,) = capsys.readouterr().err.splitlines()
    assert name in said and words in said


@pytest.mark.parametrize("command", [["day"], ["plan", "-o", "out"]])
def test_each_command_says_it(week, command, capsys, monkeypatch):
    put(week, "closures.csv")
    monkeypatch.chdir(week)
    main([*command, *["--plan"] * (command == ["day"]), str(week)])
    assert capsys.readouterr().err.count("closures.csv: was ignored") == 1


@pytest.mark.parametrize("name", ["week.xlsx", "entitlements.xlsx"])
def test_one_workbook_may_hold_every_table(tmp_path, name, capsys):
    book = openpyxl.Workbook()
    book.active.append(["Prepared by the planning office"])
    for path in sorted(DEMO_WEEK.glob("*.csv"), reverse=True):
        sheet = book.create_sheet(path.stem.title())
        for row in csv.reader(path.read_text().splitlines()):
            sheet.append(row)
    book.save(tmp_path / name)
    shutil.copy(DEMO_WEEK / "plan.toml", tmp_path)
    found, clean = load_inputs(tmp_path), load_inputs(DEMO_WEEK)
    for kind in ("entitlements", "requests", "possessions", "manifests", "running"):
        assert getattr(found, kind) == getattr(clean, kind)
    (said,) = capsys.readouterr().err.splitlines()
    assert "Sheet" in said and "was ignored" in said
    book["Possessions"].title = "Posessions"
    book.save(tmp_path / name)
    with pytest.raises(
        UserError, match="sheet Posessions: is not read, and its name is close to possessions"
    ):
        load_inputs(tmp_path)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("charges.csv", ["holder,amount", "Op,1"]),
        ("manifest.json", ["{}"]),
        ("manifest.txt", ["the files in this folder"]),
        ("Email - request.txt", ["Dear planner,"]),
        ("operators.csv", ["operator,phone", "Op,123"]),
        ("events.csv", ["event,date", "Show day,2026-03-17"]),
        ("restrictions.txt", ["No loading at night."]),
        ("old possessions.csv", None),
        ("Archive - possessions.csv", None),
        ("possessions blank.csv", table(WORKS)[:1]),
    ],
)
def test_a_file_that_only_has_a_name_like_a_tables_stops_nothing(week, name, rows, capsys):
    clean = load_inputs(week)
    put(week, name, rows)
    found = load_inputs(week)
    assert (found.entitlements, found.possessions) == (clean.entitlements, [])
    assert (f"{name}: was ignored" in capsys.readouterr().err) == ("blank" not in name)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("possession.csv", table(WORKS, {"contact": None})),
        ("restrictions.csv", ["speed,from_km,to_kn", "40,1,2"]),
    ],
)
def test_a_table_that_lacks_a_heading_is_not_taken_for_some_other_file(week, name, rows):
    put(week, name, rows)
    with pytest.raises(UserError, match="has no row of headings with"):
        load_inputs(week)


@pytest.mark.parametrize(
    "extra",
    [
        {"works": {"Last updated date": "2026-03-01", "Actual end date": "2026-03-20", "Through": "Brolga"}},
        {"held": {"Contract end date": "2030-01-01", "Price per week": "100", "Customer priority": "Gold"}},
        {"held": {"Expires": "see contract", "Layover": "Kestrel", "Spares": "none held"}},
    ],
)
def test_a_column_about_something_else_is_ignored_with_a_remark(tmp_path, extra, capsys):
    clean, found = inputs_of(tmp_path), inputs_of(tmp_path, **extra)
    assert (found.entitlements, found.possessions) == (clean.entitlements, clean.possessions)
    said = capsys.readouterr().err
    assert all(repr(heading) in said for columns in extra.values() for heading in columns)


def test_limits_in_two_units_need_both_named(tmp_path):
    with pytest.raises(UserError, match="is in miles, and 'To' names no unit"):
        inputs_of(tmp_path, works={"from_km": None, "to_km": None, "From (miles)": "15", "To": "18"})


def test_what_the_release_read_rightly_is_still_read(tmp_path, capsys):
    found = inputs_of(
        tmp_path,
        held={"days": None, "Days (day)": "daily"},
        works={"start": None, "Start (EST)": "06:00", "contact": "#N/A"},
    )
    assert found.possessions[0].starts == inputs_of(tmp_path).possessions[0].starts
    assert "'#N/A' is a spreadsheet's error" in capsys.readouterr().err


def test_an_unknown_setting_is_refused(week):
    with pytest.raises(
        UserError, match=r"field master_week: is not a field here\. Did you mean master_weeks"
    ):
        load_inputs(folder_with(week, "master_week = 1"))


def test_figures_are_rounded_to_the_safe_side(tmp_path):
    held = {
        "length_m": "2000 ft",  # 609.6
        "speed_kmh": "55 mph",  # 88.5
        "Window (s)": "119",
        "Turnaround (s)": "3601",
        "stops": "Brolga 61 s; Dunnart (0.5 h) shunt; Emu Flat: 1h 5min",
    }
    manifests = ["date,train,Brakes (%)", "2026-03-16,401,79.9"]
    found = inputs_of(tmp_path, held, {"from_km": "16 mi", "to_km": "18 mi"}, manifests=manifests)
    (own,), (works,) = found.entitlements, found.possessions
    assert (own.service.length_m, own.service.kmh, own.window_min, own.turnaround_min) == (610, 88, 1, 61)
    assert [stop[1:] for stop in own.service.stops] == [(2, False), (30, True), (65, False)]
    assert (works.from_m, works.to_m, found.manifests[0].brake_percent) == (25_749, 28_969, 79)


def test_stops_may_be_on_separate_lines_of_a_cell(tmp_path):
    (own,) = inputs_of(tmp_path, {"stops": '"Brolga 2\nDunnart 20 min shunt\nEmu Flat 1,5"'}).entitlements
    assert own.service.stops == (("BROLGA", 2, False), ("DUNNART", 20, True), ("EMU FLAT", 2, False))


def test_a_heading_may_give_the_order_of_a_date_and_the_zone_of_a_time(tmp_path):
    works = {"date": None, "start": None, "Date (mm/dd/yyyy)": "04/03/2026", "Start UTC": "2026-04-02 19:00"}
    found = inputs_of(tmp_path, works=works)
    times = (found.possessions[0].starts, found.possessions[0].ends)
    assert [f"{local(each, found.network.timezone):%F %H:%M}" for each in times] == [
        "2026-04-03 06:00",
        "2026-04-03 18:00",
    ]


@pytest.mark.parametrize(
    ("held", "works", "words"),
    [
        (None, {"start": None, "Start (UTC)": "06:00"}, "is in UTC, so '06:00' needs its date"),
        (None, {"start": None, "Start (AWST)": "06:00"}, "is in AWST, and the network's time zone is"),
        ({"departs": None, "Departs (GMT)": "06:00"}, None, "a timetable keeps local time"),
        ({"length_m": "1.5"}, None, "Is it in km"),
        ({"speed_kmh": "110 mph"}, None, "read as 177, is not a whole number from 10 to 160 km/h"),
        ({"Spare (per day)": "1"}, None, "is in 'per day'"),
    ],
)
def test_what_cannot_be_right_is_refused(tmp_path, held, works, words):
    with pytest.raises(UserError, match=words):
        inputs_of(tmp_path, held, works)


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"held": {"length_m": "2"}}, "2 m is an unusual length for a train"),
        ({"held": {"speed_kmh": "150"}}, "unusually fast for freight"),
        ({"held": {"first_day": "2026-04-01", "last_day": "2025-05-01"}}, "A never runs"),
        ({"held": {"days": "", "paths_per_week": "3"}}, "column departs: was ignored"),
        ({"works": {"date": "2025-03-17"}}, "Check its year"),
        ({"works": {"end": "2026-03-20"}}, "ends as 2026-03-20 begins"),
        ({"works": {"end": "2026-03-18 10:00", "end_date": "2026-03-20"}}, "column end_date: was ignored"),
        ({"manifests": ["date,train,vehicles,mass", "2026-03-16,401,40,2400000"]}, "is unusual for 40 vehicles"),
        ({"running": ["date,train,departed,arrived", "2026-03-16,401,10:00,2026-03-15 12:00"]}, "before the train departed"),
    ],
)  # fmt: skip
def test_what_is_unlikely_is_questioned(tmp_path, capsys, changed, words):
    inputs_of(tmp_path, **changed)
    (said,) = capsys.readouterr().err.splitlines()
    assert ".csv, row 2" in said and words in said


def test_the_paths_of_a_master_plan_have_a_limit(tmp_path):
    heading, row = table(HELD, {"days": None, "departs": None, "paths_per_week": "200"})
    folder_with(tmp_path, "master_weeks = 13", entitlements=[heading, *(f"{at}{row}" for at in range(12))])
    with pytest.raises(UserError, match="row 13: is past the limit of 30,000 paths"):
        load_inputs(tmp_path)


def test_possessions_share_the_planning_of_weeks_that_are_alike(tmp_path, monkeypatch):
    days = [MONDAY + timedelta(step) for step in range(140)]
    hours = {"start": "10:00", "end": "14:00"}
    rows = [table(WORKS, {"possession": str(day), "date": str(day), **hours})[1] for day in days]
    held = table(HELD, {"days": "Tue Sun", "last_day": "2026-06-16"})
    plan, built, build = (
        plan_of(tmp_path, entitlements=held, possessions=[table(WORKS)[0], *rows]),
        [],
        master.build,
    )
    monkeypatch.setattr(master, "build", lambda *given: built.append(given) or build(*given))
    met = [each.name for each, notice in plan.notices.items() if notice.due]
    assert met == [str(day) for day in days if day.weekday() in (1, 6) and str(day) <= "2026-06-16"]
    assert len(built) < 10  # the clocks go back in one week, and the entitlement ends in another


def test_a_zone_in_a_title_is_not_lost(week):
    put(week, "possessions.csv", ["All times are UTC", *table(WORKS)])
    with pytest.raises(UserError, match="is in UTC"):
        load_inputs(week)


def test_a_possessions_limits_are_as_they_are_posted(tmp_path):
    (tmp_path / "locations.csv").write_text(
        "name,type,km,km_length_m\nA,signalled,-8\n,long km,9,1300\nB,signalled,20"
    )
    (tmp_path / "n.toml").write_text(Import(tmp_path / "locations.csv", None, "x", "UTC").text)

    def length_m(from_km, to_km):
        works = table(WORKS, {"line": "", "from_km": from_km, "to_km": to_km})
        folder_with(tmp_path, entitlements=table(HELD)[:1], possessions=works)
        (tmp_path / "plan.toml").write_text(f'format = 1\nnetwork = "n.toml"\nfirst_day = {MONDAY}')
        (found,) = load_inputs(tmp_path).possessions
        return found.to_m - found.from_m

    assert [length_m("-2", "10.1A"), length_m("10.1 b", "-2000 m"), length_m("5", "b")] == [
        12_100,
        12_400,
        15_300,
    ]
    with pytest.raises(UserError, match=r"row 2: .*10\.100A.*10\.100B"):
        length_m("5", "10.1")
