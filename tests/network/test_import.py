import csv
import io
import json
import random
from itertools import pairwise

import openpyxl
import pytest

from orderlink.cells import Matcher
from trainorder.cli.main import main
from trainorder.errors import UserError
from trainorder.network import shape
from trainorder.network.compile import unit_table
from trainorder.network.importing.draft import Import

HEADING = ["name", "type", "km", "line", "lat", "lon", "loop_m", "siding_m", "leaves_towards"]


@pytest.fixture
def rows(demo):
    def row(name, kind, km, line, *more):
        point = shape.point_at(demo.tracks[line], km * 1000)
        return [
            name,
            kind,
            km,
            line,
            round(point.lat, 6),
            round(point.lon, 6),
            *more,
            *[""] * (3 - len(more)),
        ]

    return [
        row("Dünnart", "signalled", 151.0, "Main line"),
        row("Emu Flat", "crossing", 170.25, "Main line", 1450),
        row("Finch Junction", "junction", 188.0, "Main line"),
        row("Galah", "boundary", 207.5, "Main line"),
        row("Finch Junction", "junction", 0.0, "Numbat branch", "", "", "Galah"),
        row("Mallee", "siding", 40.5, "Numbat branch", "", 650),
    ]


def as_csv(rows, delimiter=",", comma=False):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(
        [str(cell).replace(".", ",") if comma else cell for cell in row] for row in rows
    )
    return out.getvalue()


@pytest.fixture
def build(tmp_path):
    def build(text, encoding="utf-8", track=None):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        (tmp_path / "t.geojson").write_text(json.dumps(track))
        return Import(tmp_path / "t.csv", track and tmp_path / "t.geojson", "x", "UTC")

    return build


def test_tables_as_people_save_them(build, rows, tmp_path):
    clean = build(as_csv([HEADING, *rows]))
    assert clean.network.names == ["DUNNART", "EMU FLAT", "FINCH JUNCTION", "GALAH", "MALLEE"]
    assert clean.network.locations["EMU FLAT"].roads[1].length_m == 1450 and "Emu Flat" in clean.assumed
    titled = [
        ["Locations of the line"],
        [],
        [
            "Location",
            "TYPE",
            "Km",
            "Line",
            "Latitude",
            "Longitude",
            "Loop length (m)",
            "Siding (m)",
            "Leaves towards",
        ],
    ]
    loud = [[row[0], row[1].upper(), *row[2:]] for row in rows]
    for text, encoding in (
        (as_csv([*titled, *loud[:2], [""] * 9, *loud[2:]], ";", comma=True), "cp1252"),
        ("sep=;\n" + as_csv([HEADING, *rows], ";"), "utf-8-sig"),
        (as_csv([HEADING, *rows], "\t").replace("1450", "1,450 m").replace("170.25", "170+250"), "utf-16"),
        (as_csv([row[::-1] for row in [HEADING, *rows]], comma=True), "utf-8"),
    ):
        assert build(text, encoding).text == clean.text
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    for row in [*titled, *loud]:
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    assert Import(tmp_path / "t.xlsx", None, "x", "UTC").text == clean.text


@pytest.mark.parametrize(
    ("row", "column", "value", "words"),
    [
        (1, 2, 160, r"row 3: Dunnart and Emu Flat are 19\.\d km apart in a straight line, but only 9.0"),
        (1, 2, 190, "row 4, column km: Finch Junction at 188 is out of order"),
        (1, 2, "far", "row 3, column km: 'far' is not a number"),
        (1, 1, "halt", "row 3, column type"),
        (1, 4, 146.1, "swapped"),
        (1, 6, "", "row 3, column loop_m"),
        (4, 8, "", "row 6, column leaves_towards: must say which end"),
    ],
)
def test_impossible_data_is_named(build, rows, row, column, value, words):
    rows[row][column] = value
    with pytest.raises(UserError, match=words):
        build(as_csv([HEADING, *rows]))


def test_kilometrage_may_fall_and_restart(build):
    text = "name,type,km\nA,signalled,90\nB,block,70\nC,junction,50\nC,,0\nD,boundary,12"
    network = build(text).network
    assert network.lines == ["Main line", "From C"] and list(network.locations["C"].legs) == ["B", "D"]
    assert network.locations["C"].legs["B"].end != network.locations["C"].legs["D"].end


def pieces(demo):
    """The demo line as a map has it: cut up, shuffled and reversed, with a loop, a siding and a platform."""
    rng, features = random.Random(1), []

    def add(line, kms, east=0, **tags):
        points = [shape.point_at(demo.tracks[line], km) for km in kms]
        path = [
            [point.lon, point.lat + east * (0 < index < len(points) - 1), 210]
            for index, point in enumerate(points)
        ]
        geometry = {"type": "LineString", "coordinates": path[:: rng.choice([1, -1])]}
        features.append({"type": "Feature", "properties": {"railway": "rail", **tags}, "geometry": geometry})

    for line, start, end in (("Main line", 140_000, 220_000), ("Numbat branch", 0, 50_000)):
        for one, other in pairwise(range(start, end + 1, 2000)):
            add(line, [one + 3 * rng.randrange(2), one + 500, one + 1000, one + 1500, other])
    add("Main line", range(169_500, 171_001, 500), 0.00005, service="siding")
    add("Main line", [151_000, 207_000], railway="abandoned")
    rng.shuffle(features)
    return {"type": "FeatureCollection", "features": features}


def test_track_in_pieces_gives_the_same_kilometrage_and_finds_the_junctions_end(build, rows, demo):
    rows[4][8] = ""
    found = build(as_csv([HEADING, *rows]), track=pieces(demo))
    assert 'leaves_towards = "Galah"' in found.text
    matcher = Matcher(unit_table(found.network))
    for km_m in range(152_000, 170_000, 777):
        point = shape.point_at(demo.tracks["Main line"], km_m)
        assert (
            abs(matcher.spots(round(point.lat * 1e6), round(point.lon * 1e6))[0][1][2] + 151_000 - km_m) <= 10
        )


def test_track_that_does_not_fit_is_explained(build, rows, demo):
    track, text = pieces(demo), as_csv([HEADING, *rows])
    with pytest.raises(UserError, match="no track joins"):
        build(
            text,
            track={
                **track,
                "features": track["features"][::2]
                + [
                    f
                    for f in track["features"]
                    if abs(f["geometry"]["coordinates"][0][0] - rows[0][5]) < 0.03
                    or abs(f["geometry"]["coordinates"][0][0] - rows[3][5]) < 0.03
                ],
            },
        )
    with pytest.raises(UserError, match="WGS 84"):
        build(text, track={"type": "LineString", "coordinates": [[500_000, 6_000_000], [500_100, 6_000_000]]})
    rows[3][2] = 230
    with pytest.raises(UserError, match=r"is 19\.\d+ km long, and their kilometrages are 42"):
        build(as_csv([HEADING, *rows]), track=track)


def test_the_command_says_what_is_missing_and_overwrites_nothing(rows, tmp_path, capsys):
    (tmp_path / "t.csv").write_text(as_csv([HEADING, *rows]))
    command = ["network", "import", str(tmp_path / "t.csv"), "-o", str(tmp_path / "n.toml")]
    assert main(command) == 0 and "without GPS supervision" in capsys.readouterr().err
    assert main(command) == 2 and main([*command, "--force"]) == 0
    assert main(["network", "check", str(tmp_path / "n.toml")]) == 0
