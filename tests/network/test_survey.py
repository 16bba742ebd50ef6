"""What a table of locations says of lengths, kilometrage, speeds and gradients, as the network then has it."""

import shutil
import tomllib
from itertools import pairwise
from pathlib import Path

import pytest

from trainorder.cli.main import main
from trainorder.errors import UserError
from trainorder.network.importing.draft import Import

CASES = Path(__file__).parents[1] / "cases/railways"


@pytest.fixture
def build(tmp_path):
    def build(*rows):
        (tmp_path / "t.csv").write_text("\n".join(rows), "utf-8")
        return Import(tmp_path / "t.csv", None, "x", "UTC")

    return build


def line_of(found):
    return tomllib.loads(found.text)["line"][0]


def sections_m(found):
    centres_m = found.lines[0].posts.centres_m
    return [other - one for one, other in pairwise(centres_m)]


def test_a_loop_in_feet_does_not_hold_a_train_that_is_longer(tmp_path, capsys):
    shutil.copytree(CASES / "heading-unit-feet", tmp_path, dirs_exist_ok=True)
    assert main(["network", "import", str(tmp_path / "t.csv"), "-o", str(tmp_path / "n.toml")]) == 0
    assert "length_m = 731}" in (tmp_path / "n.toml").read_text()
    assert main(["run", str(tmp_path / "s.scenario")]) == 0
    assert "does not fit the Loop (731 m)" in " ".join(capsys.readouterr().out.split())


def test_a_chainage_in_metres():
    assert sections_m(Import(CASES / "heading-unit-metres/t.csv", None, "x", "UTC")) == [24_750, 33_810]


def test_miles_and_chains_in_two_columns(build):
    assert sections_m(build("name,type,Miles,Chains", "A,signalled,10,0", "B,signalled,22,40")) == [20_117]
    with pytest.raises(UserError, match="go with a column of miles"):
        build("name,type,km,Chains", "A,signalled,10,0", "B,signalled,22,40")


@pytest.mark.parametrize("kms", [(0, 10, 20, 30), (30, 20, 10, 0)])
def test_speeds_and_gradients_hold_from_a_row_to_the_next(build, kms, capsys):
    rows = ("A,signalled,{},50,+1 in 60", "B,block,{},50,-1%", "C,block,{},70,", "D,signalled,{},,")
    line = line_of(build("name,type,km,Speed (mph),Grade", *map(str.format, rows, kms)))
    assert line["speeds"] == [[kms[0], kms[2], 80], [kms[2], kms[3], 112]]
    assert line["gradients"] == [[kms[0], kms[1], 16.7], [kms[1], kms[2], -10]]
    assert capsys.readouterr().err == ""


def test_a_column_that_starts_in_the_second_row_is_of_the_sections_above(build, capsys):
    found = build("name,type,km,Speed", "A,signalled,0,", "B,block,10,60", "C,signalled,20,100")
    assert line_of(found)["speeds"] == [[0, 10, 60], [10, 20, 100]]
    assert "read as that from the row above" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("rows", "lengths_m"),
    [
        ("A,signalled,270;,short km,274,230;B,block,281;C,signalled,290", [10_230, 9000]),
        ("A,signalled,290;B,block,281;,Short kilometre,274,230;C,signalled,270", [9000, 10_230]),
        ("A,signalled,270;,long km,274,1.3 km;B,block,281;C,signalled,290", [11_300, 9000]),
        ("A,signalled,270;,short km,274,730;B,block,274.1;C,signalled,290", [4100, 15_630]),
        ("A,signalled,290;B,block,274.1;,short km,274,730;C,signalled,270", [15_630, 4100]),
        ("A,signalled,270;,km change,275,,300;B,block,310;C,signalled,320", [15_000, 10_000]),
        ("A,signalled,440;B,block,461.6,,46.3;C,signalled,30", [21_600, 16_300]),
        ("A,signalled,440;B,block,461.6;B,,46.3;C,signalled,30", [21_600, 16_300]),
        ("A,signalled,-0.4;B,block,10;C,signalled,30", [10_400, 20_000]),
    ],
)
def test_changes_of_kilometrage(build, rows, lengths_m):
    found = build("name,type,km,km_length_m,restart_km,speed", *rows.split(";"))
    assert sections_m(found) == lengths_m and found.network.lines == ["Main line"]


def test_short_names_and_coordinates_in_one_column(build):
    found = build(
        "name,type,km,Short name,Coordinates",
        '\u0141\u00f3d\u017a,signalled,0,,"-39.12, 175.4"',
        "Taumarunui Racecourse Road,signalled,11,Racecourse,POINT (175.5 -39.12)",
    )
    assert found.network.names == ["LODZ", "RACECOURSE"]
    assert [site.place for site in found.lines[0].sites] == [(-39.12, 175.4), (-39.12, 175.5)]


@pytest.mark.parametrize(
    ("heading", "one", "other", "words"),
    [
        ("Chainage", "32400", "57150", "24,750 km from A, which is too far to be right"),
        ("km,Gradient (%)", "0,12.5", "9,", "steeper than 1 in 10"),
        ("km,Ruling grade", "0,1 in 40", "9,", "does not say which way it goes"),
        ("km,Loop", "0,1.8", "9,", "read as 1, is not a whole number from 10"),
        ("km,lat,lon", "0,33 61 S,151", "9,,", "60 or more minutes"),
    ],
)
def test_what_cannot_be_right_is_refused(build, heading, one, other, words):
    with pytest.raises(UserError, match=words):
        build(f"name,type,{heading}", f"A,signalled,{one}", f"B,signalled,{other}")


@pytest.mark.parametrize(
    ("heading", "one", "other", "words"),
    [
        ("Chainage", "0", "850", "850 km from A, which is unusually far"),
        ("Mileage", "0.00", "12.34", "is read as decimal miles"),
        ("km,Gradient (%)", "0,-8", "9,", "unusually steep"),
        ("km,Gradient", "0,1 in 80", "9,", "no gradient has a sign"),
        ("km,Speed", "0,240", "9,", "unusually fast"),
        ("km,Speed", "0,80", "9,60", "was ignored: it holds as far as the next row"),
        ("km,Loop", "0,900", "9,", "was ignored, since a signalled location is outside"),
    ],
)
def test_what_is_unlikely_or_unused_is_remarked_on(build, capsys, heading, one, other, words):
    build(f"name,type,{heading}", f"A,signalled,{one}", f"B,signalled,{other}")
    (said,) = capsys.readouterr().err.splitlines()
    assert words in said


def test_locations_are_counted_before_their_cells_are_read(build):
    with pytest.raises(UserError, match="has 1,001 locations, and the limit is 1,000"):
        build("name,type,km", *(f"P{at},block,far" for at in range(1001)))


@pytest.mark.parametrize("row_first", [True, False])
@pytest.mark.parametrize(
    ("first", "figure", "last", "expected"),
    [
        (270, "275.2A", 290, [5200, 15_600]),
        (270, "275.2B", 290, [6000, 14_800]),
        (290, "275.2A", 270, [14_800, 6000]),
        (290, "275.2B", 270, [15_600, 5200]),
    ],
)
def test_a_location_within_a_long_km_is_where_its_letter_says(
    build, row_first, first, figure, last, expected
):
    middle = [",long km,274,1800", f"B,block,{figure},"][:: 1 if row_first else -1]
    found = build("name,type,km,km_length_m", f"A,signalled,{first},", *middle, f"C,signalled,{last},")
    assert sections_m(found) == expected


@pytest.mark.parametrize(
    ("figure", "words"),
    [
        ("275.2", r"names two places, because of the long km\. Write 275\.200A"),
        ("280c", r"table it is 280\.000\."),
    ],
)
def test_a_letter_that_is_missing_or_wrong_is_asked_for(build, figure, words):
    with pytest.raises(UserError, match=words):
        build(
            "name,type,km,km_length_m",
            "A,signalled,270,",
            ",long km,274,1800",
            f"B,block,{figure},",
            "C,signalled,290,",
        )


def test_a_restart_at_the_same_figure_counts_only_if_the_kilometrage_turns_about(build):
    rows = "name,type,km,restart_km", "A,signalled,0,0", "B,block,10,10"
    assert sections_m(build(*rows, "C,signalled,2,")) == [10_000, 8000]
    assert "restart_km" not in build(*rows, "C,signalled,12,12").text


def test_locations_that_are_metres_apart_are_questioned(build, capsys):
    build("name,type,Distance", "A,signalled,0m", "B,signalled,25m")
    assert "B is only 25 m from A" in capsys.readouterr().err


@pytest.mark.parametrize("heading", ["Lon/Lat", "Coordinates (lng lat)", "Coordinates (x y)"])
def test_coordinates_are_in_the_order_of_their_heading(build, heading):
    found = build(f"name,type,km,{heading}", 'A,signalled,0,"10, 50"', "B,signalled,9,")
    assert found.lines[0].sites[0].place == (50, 10)


def test_columns_about_other_things_make_no_difference(build):
    clean = build("name,type,km", "A,signalled,0", "B,signalled,9")
    heading = "name,type,km,Platform length (m),Turnout speed,Yards"
    assert build(heading, "A,signalled,0,120,25,Goods", "B,signalled,9,,,").text == clean.text
    with pytest.raises(UserError, match="'no' is not a line's name"):
        build("name,type,km,Branch", "A,signalled,0,no", "B,signalled,9,no")
