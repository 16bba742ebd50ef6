"""A unit in a heading or a cell is converted, or refused by name. The figures are from the units' definitions."""

import openpyxl
import pytest

from trainorder.errors import UserError
from trainorder.inputs.tables import read_table
from trainorder.network.importing.columns import FORM as LOCATIONS
from trainorder.planning.reading.records import MANIFESTS
from trainorder.planning.reading.traffic import REQUESTS
from trainorder.planning.reading.works import POSSESSIONS

FORMS = {
    "km": LOCATIONS,
    "loop_m": LOCATIONS,
    "yard_from": LOCATIONS,
    "gradient": LOCATIONS,
    "km_length_m": LOCATIONS,
    "length_m": REQUESTS,
    "speed_kmh": REQUESTS,
    "window_min": REQUESTS,
    "turnaround_min": REQUESTS,
    "gross_mass_t": MANIFESTS,
    "brake_percent": MANIFESTS,
    "vehicles": MANIFESTS,
    "from_km": POSSESSIONS,
}


def value(row, column):
    return float(row.gradient(column) if column == "gradient" else row.measure(column))


@pytest.fixture
def read(tmp_path):
    def read(column, heading, cells):
        """Return the first of some cells, which are divided by |."""
        others = [name for name in FORMS[column].required if name != column]
        rows = [[*others, heading], *([*"x" * len(others), cell] for cell in cells.split("|"))]
        (tmp_path / "t.csv").write_text("\n".join(map("\t".join, rows)), "utf-8")
        return value(read_table(tmp_path / "t.csv", FORMS[column])[0], column)

    return read


@pytest.mark.parametrize(
    ("column", "headings", "cells", "expected"),
    [
        ("loop_m", "Loop length (ft);Loop [feet];Loop (');loop_ft;LoopLengthFt;Loop length, ft.;Length of loop in feet;LOOP (FT, CLEAR)", "2400", 731.52),
        ("loop_m", "Loop (yd);Loop length yards;loop_yds", "1,000", 914.4),
        ("loop_m", "Loop (km);loop_km", "1.450", 1450),
        ("loop_m", "Loop (chains)", "40", 804.672),
        ("loop_m", "Loop (m);Loop length (clear);Loop (signalled);Passing loop;loop_m (optional);Loop(s)", "1.450", 1450),
        ("loop_m", "Loop", "731.520|600.5", 731.52),
        ("loop_m", "loop_m;Loop", "2,400 ft|2400'|0", 731.52),
        ("loop_m", "Loop (ft)", "700 m|2400", 700),
        ("km", "Chainage (m);Distance in metres;Metres;chainage_m;Distance from Junee (m)", "32,400", 32400),
        ("km", "km;Chainage (m)", "32+400", 32400),
        ("km", "km;Kilometrage (km);KM Post;Distance (km);km from Junee", "32,400", 32400),
        ("km", "km", "1,020|980.5", 1_020_000),
        ("km", "km", "-0+400", -400),
        ("km", "km", "K32+400", 32400),
        ("km", "km", "PK 32+400", 32400),
        ("km", "Milepost", "12\u00bd", 20116.8),
        ("km", "Milepost", "12 1/2", 20116.8),
        ("loop_m", "Loop", "750m (2460ft)", 750),
        ("loop_m", "Loop", "0.5 mi / 0.8 km", 804.672),
        ("speed_kmh", "Speed", "50 mph (80 km/h)", 80.4672),
        ("window_min", "Window", "1.5 h (90 min)", 90),
        ("length_m", "Length (train);Length (metric);Length (consist);Length (incl. locos)", "600", 600),
        ("from_km", "From km (Sydney);From km (inclusive)", "25", 25000),
        ("gradient", "Gradient (%, - falling);Gradient (%, falls are negative)", "-1", -10),
        ("km", "km", "km 12.5", 12500),
        ("km", "km", "12 km 500 m", 12500),
        ("km", "Miles;Mileage;Milepost;Chainage (miles);Distance [mi]", "12.5", 20116.8),
        ("km", "Mileage (km)", "12.5", 12500),
        ("km", "Miles and chains;Mileage (miles & chains);Distance (m.ch);Miles/Chains;M-Ch;Miles (m ch)", "12.40", 20116.8),
        ("km", "Miles and chains", "12-40", 20116.8),
        ("km", "Miles and yards", "12.0880", 20116.8),
        ("km", "Chainage;Mileage", "12m 40ch", 20116.8),
        ("km", "Chainage", "12M40C", 20116.8),
        ("km", "Chainage", "12 miles and 40 chains", 20116.8),
        ("km", "Chainage", "12mi 880yd", 20116.8),
        ("km", "Chainage", "10m|12m 40ch", 16093.44),
        ("km", "Chainage (ft)", "120+50", 3672.84),
        ("yard_from", "Yard from (m);Yard limit start metres", "1200", 1200),
        ("km_length_m", "km_length_m;Km length;Length (m)", "230", 230),
        ("from_km", "From (miles);Start (miles);from_miles;Start mileage;Miles from", "10", 16093.44),
        ("from_km", "From (m);Start chainage (m);from_m", "25000", 25000),
        ("length_m", "Train length (ft);Max. length (feet);length_ft", "5000", 1524),
        ("length_m", "Length;length_m", "1.5 km", 1500),
        ("speed_kmh", "Speed (mph);speed_mph;Max speed MPH;mph;Speed (miles per hour)", "50", 80.4672),
        ("speed_kmh", "Speed (km/h);Speed km/hr;kph;Maximum speed [kmh]", "80", 80),
        ("speed_kmh", "Speed (m/s)", "20", 72),
        ("speed_kmh", "speed_kmh", "50 m.p.h.", 80.4672),
        ("window_min", "Window (h);Window hours;window_hrs", "1,5", 90),
        ("window_min", "Window (s);Window (seconds)", "5400", 90),
        ("window_min", "Window;Window (hh:mm);Window (h)", "1:30", 90),
        ("window_min", "Window (mm:ss)", "1:30", 1.5),
        ("turnaround_min", "Turn-around;Turnaround time (mins)", "1h30", 90),
        ("turnaround_min", "Min turnaround (h)", "1 hour 30 minutes", 90),
        ("turnaround_min", "Turnaround (days)", "0.5", 720),
        ("gross_mass_t", "Mass (kg);Gross weight kg", "4,140,000", 4140),
        ("gross_mass_t", "Gross mass (short tons)", "1000", 907.18474),
        ("gross_mass_t", "Tons;Weight (tons)", "1000", 1016.0469088),
        ("gross_mass_t", "Tonnage;Gross (t);Tonnes", "4 140 t", 4140),
        ("brake_percent", "Brake %;Brakes (%);Brake percentage", "80 %", 80),
        ("gradient", "Gradient (%);Grade %;gradient_percent;Gradient (per cent)", "-1.25", -12.5),
        ("gradient", "Gradient (\u2030);Gradient (per mille);gradient_permille;Grade (mm/m);Gradient (o/oo)", "12,5", 12.5),
        ("gradient", "Gradient (1 in N);Gradient 1 in;Grade (1:x);gradient_1_in", "-80", -12.5),
        ("gradient", "Gradient;Gradient (%)", "1 in 80", 12.5),
        ("gradient", "Gradient", "-1:80", -12.5),
        ("gradient", "Gradient (%)", "(1.25)", -12.5),
        ("gradient", "Gradient (%)", ".5 (falling)", -5),
        ("gradient", "Gradient", "1 in -80", -12.5),
        ("gradient", "Gradient", "1/80 F", -12.5),
        ("gradient", "Gradient", "Falling 1 in 1,000", -1),
        ("gradient", "Gradient", "1.25% rising", 12.5),
        ("gradient", "Gradient", "\u221212.5\u2030", -12.5),
        ("gradient", "Gradient;Gradient (1 in N)", "Level", 0),
    ],
)  # fmt: skip
def test_a_unit_is_converted(read, column, headings, cells, expected):
    found = {heading: read(column, heading, cells) for heading in headings.split(";")}
    assert found == pytest.approx(dict.fromkeys(found, expected))


@pytest.mark.parametrize(
    ("column", "heading", "cells", "words"),
    [
        ("loop_m", "Loop length (wagons)", "40", "is in 'wagons', which is not a unit of length"),
        ("loop_m", "Loop length (40 ft wagons)", "40", "is in '40 ft wagons'"),
        ("loop_m", "Loop length wagons", "40", "'Loop length wagons' is not understood, and is close to loop_m"),
        ("loop_m", "Loop (clear) wagons", "40", "is in 'wagons'"),
        ("loop_m", "Loop (cubits)", "40", "is in 'cubits'"),
        ("loop_m", "Loop (100 m)", "7", "is in '100 m'"),
        ("loop_m", "loop_m (ft)", "2400", "names both metres and feet"),
        ("loop_m", "Loop", "40 wagons", "is in 'wagons'"),
        ("loop_m", "Loop", "2400|2000 ft", "has no unit, and other cells are in feet"),
        ("loop_m", "Loop", "700-750", "is not a number"),
        ("loop_m", "Loop", "700 750 m 2", "is not a number"),
        ("loop_m", "Loop", "700?", "is not a number"),
        ("loop_m", "Loop", "750 m 2460 ft", "has two amounts"),
        ("loop_m", "Loop", "750 m (900 ft)", "has two amounts that differ"),
        ("loop_m", "Loop", "1 km 1000 m", "has two amounts"),
        ("loop_m", "Loop (en pieds)", "2400", "is in 'en pieds'"),
        ("window_min", "Window", "1.5 h 30 min", "has two amounts"),
        ("speed_kmh", "Speed (m/h)", "60", "is in 'm/h'"),
        ("km", "Miles and chains", "12\u00bc", "is ambiguous"),
        ("km", "Distance (km from previous)", "12", "has the lengths of sections"),
        ("km", "km (between stations)", "12", "has the lengths of sections"),
        ("gradient", "Gradient (%, + falling)", "1", "does not count a fall as negative"),
        ("gradient", "Gradient (from previous, %)", "1", "is from the row above"),
        ("length_m", "Length (tonnes)", "900", "is in 'tonnes'"),
        ("speed_kmh", "Speed (knots)", "40", "is in 'knots'"),
        ("speed_kmh", "Speed", "80/60", "is not a number"),
        ("km", "Distance (nautical miles)", "4", "is in 'nautical miles'"),
        ("km", "Miles and chains", "12.85", "more chains than there are in a mile"),
        ("km", "Miles and chains", "12.4", "is ambiguous as miles and chains"),
        ("km", "Chainage", "CH 1200", "is not a number"),
        ("km", "km", "12 34", "is not a number"),
        ("gross_mass_t", "Mass ('000 t)", "4", "is in"),
        ("vehicles", "Vehicles (axles)", "160", "is in 'axles'"),
        ("gradient", "Gradient", "2", "has no unit"),
        ("gradient", "Gradient (degrees)", "2", "is in 'degrees'"),
        ("gradient", "Gradient (%)", "2\u00b0", "not a unit of gradient"),
        ("gradient", "Gradient", "1 in 80 up", "is not a number"),  # up is also the way to the capital
        ("gradient", "Gradient", "-1 in 80 R", "both rises and falls"),
    ],
)  # fmt: skip
def test_a_unit_that_is_unknown_or_in_doubt_is_refused(read, column, heading, cells, words):
    with pytest.raises(UserError, match=words):
        read(column, heading, cells)


@pytest.mark.parametrize(
    "text",
    [
        "name,type,km,Loop\n,,km,ft\nA,x,1,2400",
        "name,type,km,Loop\ntext,text,(km),(feet)\nA,x,1,2400",
        "name,type,km,Length (ft),\n,,,Loop,Siding\nA,x,1,2400,",
        ",,,Lengths in feet,\nname,type,km,Loop,Siding\nA,x,1,2400,",
        "All lengths are in feet\nname,type,km,Loop (ft)\nA,x,1,2400",
    ],
)
def test_a_unit_above_or_below_its_heading_counts(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    assert [value(row, "loop_m") for row in read_table(tmp_path / "t.csv", LOCATIONS)] == [731.52]


@pytest.mark.parametrize(
    "text",
    [
        "Loops in Imperial feet\n{}",
        "{}\nNote: loop lengths are feet",
        "Loops (in feet)\n{}",
        "{}\nNote: all lengths are in feet.",
        "# Units: feet\n{}",
        "{}\n# lengths in ft",
    ],
)
def test_a_unit_in_a_title_or_note_is_not_lost(tmp_path, text):
    (tmp_path / "t.csv").write_text(text.format("name,type,km,Loop\nA,x,1,2400"))
    with pytest.raises(UserError, match="speaks of feet, and 'Loop' names no unit"):
        read_table(tmp_path / "t.csv", LOCATIONS)


@pytest.mark.parametrize(
    ("column", "heading", "stored", "form", "expected"),
    [
        ("loop_m", "Loop", 2400, '#,##0 "ft"', 731.52),
        ("loop_m", "Loop", 731.521, "General", 731.521),
        ("km", "Miles and chains", 12.4, "0.00", 20116.8),
        ("brake_percent", "Brakes", 0.8, "0%", 80),
        ("gradient", "Gradient (%)", -0.0125, "0.00%", -12.5),
        ("gradient", "Gradient", -80, '"1 in "0', -12.5),
        ("window_min", "Window", 90 / 86400, "h:mm:ss", 1.5),
    ],
)
def test_a_unit_in_a_cells_format_counts(tmp_path, column, heading, stored, form, expected):
    others, book = [name for name in FORMS[column].required if name != column], openpyxl.Workbook()
    book.active.append([heading, *others])
    book.active.append([stored, *"x" * len(others)])
    book.active["A2"].number_format = form
    book.save(tmp_path / "t.xlsx")
    assert value(read_table(tmp_path / "t.xlsx", FORMS[column])[0], column) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,type,Miles,Restart\nA,x,20,5", "'Miles' is in miles, and 'Restart' names no unit"),
        ("name,type,Chainage,Yard from\nA,x,20m 4ch,19.5", "'Chainage' is in miles, and 'Yard from'"),
        ("name,type,Mileage,Loop\nA,x,20,2400", "'Mileage' is in miles, and 'Loop'"),
        ("name,type,Miles,Speed\nA,x,20,60", "'Miles' is in miles, and 'Speed'"),
        ("name,type,km,Loop,Siding (ft)\nA,x,20,2400,900", "is in feet, and 'Loop'"),
        ("name,type,km,Loop,Units\nA,x,20,2400,ft", "speaks of feet, and 'Loop'"),
        ("name,type,km,Loop,\nA,x,20,2400,ft", "speaks of feet, and 'Loop'"),
        ("Distances in metres\nname,type,Distance\nA,x,400", "speaks of metres, and 'Distance'"),
    ],
)
def test_a_figure_with_no_unit_is_not_taken_as_metric_against_the_rest_of_its_table(tmp_path, text, words):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(UserError, match=words):
        read_table(tmp_path / "t.csv", LOCATIONS)


@pytest.mark.parametrize(
    "text",
    [
        "Western line (Miles - Wandoan)\nname,type,Distance,Loop\nA,x,20,800",
        "Lengths in metres\nname,type,Chainage,Loop\nA,x,20,800",
        "name,type,Chainage,Loop (m),Siding (ft)\nA,x,20,800,900",
        "name,type,Distance,Loop,Units\nA,x,20,800,m",
    ],
)
def test_what_says_nothing_of_a_columns_unit_stops_nothing(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    (row,) = read_table(tmp_path / "t.csv", LOCATIONS)
    assert (value(row, "km"), value(row, "loop_m")) == (20_000, 800)
