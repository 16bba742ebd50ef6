"""Nothing in a table's file is passed over in silence."""

from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.styles import Font

from trainorder.errors import UserError
from trainorder.inputs import units
from trainorder.inputs.rows import Head, Row
from trainorder.inputs.tables import read_table
from trainorder.network.importing.columns import FORM as LOCATIONS
from trainorder.planning.reading.arrangements import EVENTS, RECOVERY_OPTIONS, RECOVERY_PLANS
from trainorder.planning.reading.conditions import HEADWAYS, OPERATORS, RESTRICTIONS
from trainorder.planning.reading.records import DECISIONS, MANIFESTS, RUNNING
from trainorder.planning.reading.traffic import ENTITLEMENTS, REQUESTS
from trainorder.planning.reading.works import CHANGES, POSSESSIONS

FORMS = (
    LOCATIONS,
    ENTITLEMENTS,
    REQUESTS,
    POSSESSIONS,
    CHANGES,
    MANIFESTS,
    RUNNING,
    DECISIONS,
    HEADWAYS,
    RESTRICTIONS,
    OPERATORS,
    EVENTS,
    RECOVERY_PLANS,
    RECOVERY_OPTIONS,
)


@pytest.fixture
def read(tmp_path):
    def read(text, form=LOCATIONS):
        (tmp_path / "t.csv").write_text(text, "utf-8")
        return [row.cells for row in read_table(tmp_path / "t.csv", form)]

    return read


def with_column(form, heading):
    return "\t".join([*form.required, heading]) + "\n" + "x\t" * len(form.required) + "7"


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form.name)
def test_every_listed_heading_means_its_own_column(form):
    for column in form.columns:
        for heading in filter(None, (column.name, *column.also.split(", "), *column.or_else.split(", "))):
            first = form.match(heading.title()).column
            before = [] if first is column else [other.name for other in form.columns if other is not column]
            assert form.matches([*before, heading.title()])[-1].column is column, heading


@pytest.mark.parametrize(
    ("form", "column", "headings"),
    [
        (POSSESSIONS, "end_date", "To date;Date to;ENDDATE;End-Date*;Finishing date;Possession end date;Date (to);Date of completion;end_date (yyyy-mm-dd)"),
        (POSSESSIONS, "date", "From date;Date from;Start Date;Commencement date"),
        (POSSESSIONS, "possession", "Possession No.;Possession #;Ref;Possession ref"),
        (POSSESSIONS, "start", "Start (local time);Time from;Start time (hrs);Start date/time"),
        (ENTITLEMENTS, "last_day", "Valid to;To date;Expiry date"),
        (ENTITLEMENTS, "stops", "Stop(s);Calling at"),
        (ENTITLEMENTS, "paths_per_week", "Paths/week;Paths per week"),
        (ENTITLEMENTS, "train", "Train #;Train Nr;TrainNumber"),
        (MANIFESTS, "vehicles", "No. of wagons;# of wagons;Vehicle count"),
        (MANIFESTS, "locomotives", "Loco(s);Loco No"),
        (RUNNING, "departed", "Actual dep.;Actual departure time;Departure (actual)"),
        (RUNNING, "planned_arrives", "Sched arr;Booked arrival"),
        (LOCATIONS, "speed_kmh", "Line speed;Max speed;Speed limit (km/h);Linespeed"),
        (LOCATIONS, "lat", "stop_lat;GPS Latitude;Lat (WGS84);Latitude (deg)"),
    ],
)  # fmt: skip
def test_a_heading_whose_meaning_is_plain_is_read(form, column, headings):
    found = {heading: (match := form.match(heading)) and match.column.name for heading in headings.split(";")}
    assert found == dict.fromkeys(found, column)


@pytest.mark.parametrize(
    ("form", "heading", "column"),
    [
        (POSSESSIONS, "End dtae", "end_date"),
        (POSSESSIONS, "Revised end date", "end_date"),
        (POSSESSIONS, "Notifed", "notified"),
        (ENTITLEMENTS, "Turnarond (h)", "turnaround_min"),
        (ENTITLEMENTS, "Windwo", "window_min"),
        (LOCATIONS, "Freight speed", "speed_kmh"),
        (LOCATIONS, "Gradeint", "gradient"),
        (LOCATIONS, "Sidng length", "siding_m"),
    ],
)
def test_a_heading_that_is_close_to_a_missing_one_stops_the_reading(read, capsys, form, heading, column):
    with pytest.raises(UserError, match=f"is not understood, and is close to {column}"):
        read(with_column(form, heading), form)
    for harmless in (with_column(form, heading)[:-1], with_column(form, "#" + heading)):
        assert list(read(harmless, form)[0]) == list(form.required) and not capsys.readouterr().err


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form.name)
def test_any_other_filled_column_is_said_to_be_ignored(read, capsys, form):
    for heading in ("Notes", "Comments", "Modified", "Altitude", "Owner", "Line manager", "Notified by"):
        assert list(read(with_column(form, heading), form)[0]) == list(form.required)
        assert f"column {heading!r} is not understood, and so ignored" in capsys.readouterr().err
    read(with_column(form, ""), form)
    assert "which has no heading" in capsys.readouterr().err


def test_a_required_heading_that_is_mistyped_is_named(read):
    with pytest.raises(
        UserError, match=r"no row of headings with km\. 'Chainge' is not understood: is it km"
    ):
        read("name,type,Chainge\nA,block,1")


def test_two_columns_for_one_thing(read, capsys):
    assert read("name,type,Miles,km\nA,block,1,1.6")[0]["km"] == "1.6"
    assert "'km' and 'Miles' both give km. The second was ignored" in capsys.readouterr().err
    assert read("name,type,km,loop_m,Loop (ft)\nA,block,1,,2400")[0]["loop_m"] == "2400"
    with pytest.raises(UserError, match="two columns for name, 'Station' and 'Place'"):
        read("Station,Place,type,km\nA,B,block,1")


def test_from_and_to_are_times_if_the_limits_have_other_headings(read):
    (row,) = read("Ref,From,To,From km,To km,Officer,Phone,Activity\nW,06:00,18:00,25,30,G,R,W", POSSESSIONS)
    assert [row[column] for column in ("start", "end", "from_km", "to_km")] == ["06:00", "18:00", "25", "30"]


def test_headings_in_two_rows(read):
    (row,) = read("Name,Type,Km,Yard limits,,Notes\n,,,From,To,\nA,block,1,0.5,1.5,")
    assert (row["yard_from"], row["yard_to"]) == ("0.5", "1.5")
    (row,) = read(",,Planned,,Actual,\nDate,Train,Dep,Arr,Dep,Arr\nd,t,1:00,2:00,3:00,4:00", RUNNING)
    assert (row["planned_arrives"], row["departed"]) == ("2:00", "3:00")


def test_a_first_row_of_data_is_not_taken_for_headings(read):
    assert [row["name"] for row in read("name,type,km,Has\nA,block,5,Siding\nB,block,9,")] == ["A", "B"]


def test_rows_that_are_not_read_are_named(read, capsys):
    rows = read(
        "name,type,km\nA,block,1\n#2 Loop,block,2\n# a comment\nB,block,3\nTotal,,4\nSource: the 2024 survey"
    )
    said = capsys.readouterr().err.splitlines()
    assert [row["name"] for row in rows] == ["A", "B"] and len(said) == 2
    assert "row 7: is taken for a footnote" in said[0] and "row 3: begins with #" in said[1]


def test_a_row_of_headings_may_be_marked_as_a_comment(read):
    assert read("# name,type,km\nA,block,1") == [{"name": "A", "type": "block", "km": "1"}]


def test_a_last_row_that_is_data_is_kept(read):
    assert len(read("name,type,km\nA,block,1\nTotal,block,2")) == 2


def test_a_quote_that_is_not_closed_takes_no_rows(read):
    with pytest.raises(UserError, match="row 2: has a quote that is not closed"):
        read('name,type,km,Notes\nA,block,1,"odd\nB,block,2,\nC,block,3,')
    assert len(read('name,type,km,Notes\nA,block,1,"two\nlines, in quotes, with, commas"\nB,block,2,')) == 2


def test_text_as_other_programs_leave_it(read):
    text = "| name | type | km |\n|---|---|---|\n| Gala\u0301h\0\0| \x1b[1mblock\x1b[0m | 1 |"
    assert read(text) == [{"name": "Gal\u00e1h", "type": "block", "km": "1"}]


def test_what_a_workbook_holds_besides_values(tmp_path, capsys):
    book, path = openpyxl.Workbook(), tmp_path / "t.xlsx"
    book.active.sheet_state = "hidden"
    for sheet in (book.active, book.create_sheet("Survey"), book.create_sheet("Branch")):
        for row in (
            ["name", "type", "km", "Loop"],
            [sheet.title, "crossing", 1, "=2*300"],
            ["B", None, 2, "#REF!"],
        ):
            sheet.append(row)
    book.create_sheet("Empty")
    book.active = sheet = book["Survey"]
    sheet.merge_cells("B2:B3")
    sheet.row_dimensions[2].hidden = True
    for cell in sheet[3]:
        cell.font = Font(strike=True)
    book.save(path)
    first, second = read_table(path, LOCATIONS)
    assert (first.text("name"), second.text("type")) == ("Survey", "crossing")
    said = capsys.readouterr().err
    assert "row 2: is hidden, and was read" in said and "row 3: is struck out, and was read" in said
    assert "sheet 'Branch' was ignored. It has locations too" in said and "Empty" not in said
    with pytest.raises(UserError, match="is a formula with no value"):
        first.measure("loop_m")
    with pytest.raises(UserError, match="'#REF!' is a spreadsheet's error"):
        second.text("loop_m")


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form.name)
def test_each_table_is_counted_before_any_cell_is_read(read, form):
    heading, row = ",".join(form.required), ",".join(["wrong"] * len(form.required))
    with pytest.raises(
        UserError, match=f"row {form.most_rows + 2}: is past the limit of {form.most_rows:,} rows"
    ):
        read("\n".join([heading, *[row] * (form.most_rows + 1)]), form)


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(
    st.lists(st.sampled_from([*"019.,' -+:/()e%", "000", "m", "ch", "km", "h", " in ", "f", "\u0663"])).map(
        "".join
    )
)
def test_any_cell_is_read_or_refused(text):
    for unit in (units.KM, units.MILES_CHAINS, units.FOOT, units.HOURS_MINUTES, units.ONE_IN):
        row = Row("t.csv, row 2", {"c": text}, {"c": Head(unit=unit, stated=True)})
        with suppress(UserError):
            found = row.gradient("c") if unit is units.ONE_IN else row.kilometrage("c")
            assert (found is None) == (not row.text("c"))
