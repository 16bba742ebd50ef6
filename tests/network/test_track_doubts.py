"""Published or hand-written track that is not quite what it seems."""

import json
import random

import pytest

from network.maps import geojson, line, place, table
from trainorder.cli.main import main
from trainorder.errors import UserError
from trainorder.network.importing import picture
from trainorder.network.importing.draft import Import

ENDS = (0, 0), (8000, 0)
XY = [place(*each)[::-1] for each in ENDS]
GEOMETRY = [{"lat": lat, "lon": lon} for lon, lat in XY]
ROWS = ("West", 0, ENDS[0]), ("East", 8, ENDS[1])


@pytest.fixture
def build(tmp_path):
    def build(track, rows=ROWS):
        (tmp_path / "t.csv").write_text(table(*rows))
        (tmp_path / "track").write_text(track if isinstance(track, str) else json.dumps(track))
        return Import(tmp_path / "t.csv", tmp_path / "track", "x", "UTC")

    return build


def relation(route):
    members = [{"type": "way", "ref": 1, "role": "", "geometry": GEOMETRY}]
    return {"type": "relation", "id": 2, "tags": {"route": route}, "members": members}


@pytest.mark.parametrize(
    "track",
    [
        geojson(line(*ENDS, POWER="Diesel", Boundary="Northern", highway="NULL", service="Passenger")),
        {"results": [{"geometry": {"paths": [XY], "spatialReference": {"wkid": 4326.0}}}]},
        {"elements": [{"type": "way", "id": 1, "tags": {"railway": "rail"}}, relation("train")]},
    ],
)
def test_ordinary_track_is_read(build, track):
    assert [piece.is_side for piece in build(track).published.pieces] == [False]


@pytest.mark.parametrize(
    ("track", "words"),
    [
        (geojson(line(*ENDS, power="line")), "power=line"),
        (geojson(line(*ENDS, public_transport="platform")), "public_transport=platform"),
        (geojson(line(*ENDS, **{"abandoned:railway": "rail"})), "abandoned:railway=rail"),
        ({"elements": [relation("bus")]}, "route=bus"),
        ({"error": {"code": 400, "message": "Invalid query"}}, "a service's error: 'Invalid query'"),
    ],
)
def test_what_is_not_track_is_named(build, track, words):
    with pytest.raises(UserError, match=words):
        build(track)


def test_a_recording_is_no_longer_for_the_time_that_its_train_stood(build):
    chance, along_m = random.Random(1), [*range(0, 4000, 20), *[4000] * 200, *range(4000, 8001, 20)]
    places = (place(at_m + chance.gauss(0, 3), chance.gauss(0, 3)) for at_m in along_m)
    points = "".join(f'<trkpt lat="{lat}" lon="{lon}"><time/></trkpt>' for lat, lon in places)
    (section,) = build(f"<gpx><trk><trkseg>{points}</trkseg></trk></gpx>").traces["Main line"].sections
    assert abs(section.excess_m) < 100


def test_two_locations_with_the_same_coordinates_are_not_a_gap(build):
    with pytest.raises(UserError, match="Halt is at the same place as West"):
        build(geojson(line(*ENDS)), [ROWS[0], ("Halt", 0.2, ENDS[0]), ROWS[1]])


def test_the_picture_shows_a_change_of_kilometrage_and_that_a_name_is_cut(build):
    rows = ("Mount Kowhai Junction Road West", 0, ENDS[0]), ",short km,4,,,230", ("East", 8.77, ENDS[1])
    svg = picture.as_svg(build(geojson(line(*ENDS)), rows))
    assert "km 4.230 becomes 5.000" in svg and "Mount Kowhai Junction R\u2026" in svg


@pytest.fixture
def check(tmp_path, capsys):
    def check(track, changes="", exits=0):
        (tmp_path / "n.toml").write_text(
            f'format = 2\nname = "x"\ntimezone = "UTC"\n[[line]]\nname = "Main"\ntrack = {track}\n'
            f'[[line.location]]\nname = "A"\ntype = "signalled"\nkm = {track[0][0]}\n{changes}\n'
            f'[[line.location]]\nname = "B"\ntype = "signalled"\nkm = {track[-1][0]}\n'
        )
        assert main(["network", "check", str(tmp_path / "n.toml")]) == exits
        return capsys.readouterr()

    return check


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([(270, 0), (290, 19_230)], "from km 270.000 to 290.000 the track is 770 m shorter"),
        (
            [(270 + km, km * 961.5) for km in range(21)],
            "from km 270.000 to 290.000 the track is 770 m shorter",
        ),
        ([(100, 0), (270, 170_000), (290, 190_770)], "from km 270.000 to 290.000 the track is 770 m longer"),
    ],
)
def test_check_warns_of_a_kilometre_that_is_not_stated(check, points, words):
    said = check([[km, *place(east_m)] for km, east_m in points])
    assert words in said.err and "with warnings (1)" in said.out


def test_check_has_no_warning_once_it_is_stated(check):
    said = check([[270, *place(0)], [290, *place(19_230)]], "km_changes = [{ km = 274, length_m = 230 }]")
    assert not said.err and "no problems" in said.out


def test_a_track_across_longitude_180_is_refused_as_that(check):
    assert "crosses longitude 180" in check([[0, -17, 179.95], [10.6, -17, -179.95]], exits=1).err
