import math
import random
import re
from xml.etree import ElementTree

import pytest

from network.maps import geojson, line, metres, place, point, table
from trainorder.cli.main import main
from trainorder.errors import UserError
from trainorder.network import geodesy
from trainorder.network.importing import fitting, picture
from trainorder.network.importing.draft import Import
from trainorder.network.shape import point_at

STRAIGHT = line((0, 0), (30_000, 0))
OLD_LINE = line((0, 0), (8000, 6000), (16_000, 0))  # 20 km
CUT_OFF = line((0, 0), (16_000, 0))


@pytest.fixture
def build(tmp_path):
    def build(rows, *features, join_m=15):
        (tmp_path / "t.csv").write_text(table(*rows))
        (tmp_path / "t.geojson").write_text(geojson(*features))
        return Import(tmp_path / "t.csv", tmp_path / "t.geojson", "x", "UTC", join_m)

    return build


def where(found, km):
    """Return the point to which the network file takes a kilometrage, in metres."""
    network = found.network
    posts = network.posts.get("Main line")
    at_m = posts.places(round(km * 1000))[0] if posts else km * 1000
    return metres(*point_at(network.tracks["Main line"], at_m)[1:])


def test_lengths_are_those_of_the_ellipsoid():
    flinders_peak = -(37 + 57 / 60 + 3.72030 / 3600), 144 + 25 / 60 + 29.52440 / 3600
    buninyong = -(37 + 39 / 60 + 10.15610 / 3600), 143 + 55 / 60 + 35.38390 / 3600
    assert geodesy.distance_m(flinders_peak, buninyong) == pytest.approx(54_972.271, abs=0.002)
    assert geodesy.offset_m(place(0, 0), place(300, -400)) == pytest.approx((300, -400), abs=0.1)


def test_the_route_goes_through_each_located_station(build):
    found = build(
        [("West", 0, (0, 0)), ("Town", 10, (8000, 6000)), ("East", 20, (16_000, 0))], CUT_OFF, OLD_LINE
    )
    assert where(found, 5) == pytest.approx((4000, 3000), abs=3) and not found.remarks()


def test_with_no_station_to_go_by_the_route_that_fits_is_taken_and_said(build):
    ends = ("West", 0, (0, 0)), ("Town", 9, None)
    found = build([*ends, ("East", 20, (16_000, 0))], CUT_OFF, OLD_LINE)
    assert where(found, 10) == pytest.approx((8000, 6000), abs=3)
    assert "is 4000 m less than their kilometrages" in found.remarks()[0]
    assert "way chosen by its length" in picture.as_svg(found)
    assert where(build([*ends, ("East", 16, (16_000, 0))], CUT_OFF, OLD_LINE), 10) == pytest.approx(
        (10_000, 0), abs=3
    )


@pytest.mark.parametrize(
    "other",
    [
        line((0, 5), (30_000, 5)),  # a second track, which never meets the first
        line((4000, 8), (6000, 8)),  # a piece by itself
        line((4800, 0), (4900, 20), (5000, 25)),  # a bay, which a train would have to back out of
        line((4000, 0), (4200, 20), (5800, 20), (6000, 0), service="siding"),
    ],
)
def test_a_station_that_is_nearer_to_another_track_does_not_lead_the_route_astray(build, other):
    rows = [("A", 0, (0, -3)), ("B", 5, (5000, 26)), ("C", 9, (9000, -9)), ("D", 30, (30_000, -3))]
    found = build(rows, STRAIGHT, other)
    assert all(abs(section.excess_m) < 4 for section in found.traces["Main line"].sections)
    assert abs(where(found, 5)[1]) < 6


def test_a_station_beside_a_horseshoe_is_on_its_own_side_of_it(build):
    horseshoe = line((0, 0), (3000, 0), (3100, 100), (3000, 200), (0, 200))
    rows = [
        ("Low", 0, (0, 0)),
        ("Mid", 2, (2000, 10)),
        ("Upper", 5.283, (1000, 190)),
        ("High", 6.283, (0, 200)),
    ]
    found = build(rows, horseshoe)
    assert where(found, 2) == pytest.approx((2000, 0), abs=2)
    assert where(found, 5.283) == pytest.approx((1000, 200), abs=2)


def test_a_reversal_is_followed_and_said(build):
    rows = [("A", 0, (0, 0)), ("Top", 4, (4000, 0)), ("C", 8, (600, 1800))]
    found = build(rows, line((0, 0), (3000, 0), (4000, 0)), line((3000, 0), (600, 1800)))
    assert found.remarks() == ["The track turns back on itself at Top. Check that trains do."]


@pytest.mark.parametrize("error_m", [-90, -40, 40, 90])
def test_close_stations_may_be_off_their_kilometrage_by_a_fixed_length(build, error_m):
    found = build([("Near", 3.1, (1000, 0)), ("Far", 3.7, (1600 + error_m, 0))], STRAIGHT)
    assert not found.remarks() and re.search(
        rf"Near - Far +0.600 +0.\d+ +\{error_m:+} m$", found.mismatches()[1]
    )
    (near_m, _), (far_m, _) = where(found, 3.1), where(found, 3.7)
    assert abs(far_m - near_m - 600) <= 31
    assert near_m - 1000 == pytest.approx(1600 + error_m - far_m, abs=1)  # each bears half


def test_one_misplaced_station_is_named_and_not_taken_for_a_short_kilometre(build):
    found = build([("A", 0, (0, 0)), ("B", 2, (2240, 0)), ("C", 4, (4000, 0))], STRAIGHT)
    (remark,) = found.remarks()
    assert remark.startswith(
        "B's coordinates are about 240 m along the track from its kilometrage, towards C."
    )


def test_a_fit_never_slides_or_stretches_beyond_its_limits():
    rng, fitted = random.Random(1), 0
    for _ in range(300):
        lengths_m = [rng.choice([400, 900, 5000]) for _ in range(rng.randint(1, 6))]
        sections = [fitting.Section("", "", each, each + rng.uniform(-220, 220)) for each in lengths_m]
        along_m = fitting.fit(sections)
        if isinstance(along_m, list):
            fitted += 1
            for at, each in enumerate(sections):
                assert abs(along_m[at + 1] - along_m[at] - each.posted_m) <= 0.05 * each.posted_m + 1e-6
                assert abs(along_m[at + 1] - sum(one.track_m for one in sections[: at + 1])) <= 150 + 1e-6
    assert 200 < fitted < 300


def short_km(middle_km, *stated):
    """The kilometre from 274 is 230 m long."""
    middle_m = (middle_km - 270) * 1000 - 770
    return [
        ("South", 270, (0, 0)),
        *stated,
        ("Middle", middle_km, (middle_m, 0)),
        ("North", middle_km + 10, (middle_m + 10_000, 0)),
    ]


def test_a_short_kilometre_in_a_long_section_is_warned_of_with_its_size(build):
    found = build(short_km(290), STRAIGHT)
    (remark,) = found.remarks()
    assert (
        "it is 770 m shorter." in remark
        and "a short kilometre of about 230 m" in remark
        and "km_length_m" in remark
    )
    assert "# check: South to Middle is 770 m shorter" in found.text
    assert [row.endswith("check") for row in found.mismatches()[1:3]] == [True, False]


def test_one_in_a_short_section_is_refused_with_how_to_state_it(build):
    with pytest.raises(
        UserError, match=r'row 3: .* 770 m shorter\..* type "short km"(.|\n)*Middle - North +10.000'
    ):
        build(short_km(281), STRAIGHT)


@pytest.mark.parametrize("middle_km", [281, 290])
def test_once_it_is_stated_each_post_is_where_it_stands(build, middle_km):
    found = build(short_km(middle_km, ",short km,274,,,230"), STRAIGHT)
    assert not found.remarks()
    assert [where(found, km)[0] for km in (274, 275, 280)] == pytest.approx([4000, 4230, 9230], abs=1)


def test_a_long_kilometre_is_sized_by_the_scale_of_the_rest_of_the_line(build):
    stretched = [("A", 0, (0, 0)), ("B", 15, (15_400 * 1.002, 0)), ("C", 25, (25_400 * 1.002, 0))]
    (remark,) = build(stretched, STRAIGHT).remarks()
    assert "431 m longer (400 m at the scale" in remark and "a long kilometre of about 1400 m" in remark


ENDS = [("East", 0, (0, 0)), ("West", 9, (9000, 0))]
BROKEN = line((0, 0), (2000, 0)), line((2037, 0), (9000, 0))


@pytest.mark.parametrize(
    ("features", "gaps"),
    [
        (BROKEN, [(37, 2000)]),
        ((*BROKEN, line((0, 0), (0, 9000), (9000, 9000), (9000, 0))), [(37, 2000)]),  # with a long way round
        (
            (line((0, 0), (2000, 0)), line((2060, 0), (5000, 0)), line((7000, 0), (9000, 0))),
            [(60, 2000), (2000, 5000)],
        ),
        (
            (
                line((0, 0), (2000, 0)),
                line((2040, -900), (2040, 0.1), (2041, 900)),
                line((2040, 0.1), (9000, 0)),
            ),
            [(40, 2000)],
        ),
    ],
)
def test_a_gap_is_placed_and_measured(build, features, gaps):
    with pytest.raises(UserError, match="no track joins East to West") as refusal:
        build(ENDS, *features)
    said = re.findall(r"gap of ([\d,]+) m, from (\S+), (\S+) to", str(refusal.value))
    assert [int(width.replace(",", "")) for width, _, _ in said] == [width_m for width_m, _ in gaps]
    assert [metres(float(lat), float(lon))[0] for _, lat, lon in said] == pytest.approx(
        [at_m for _, at_m in gaps], abs=1
    )


def test_a_gap_that_is_joined_is_said_and_drawn(build):
    with pytest.raises(UserError, match="give --join 39"):
        build(ENDS, *BROKEN)
    found = build(ENDS, *BROKEN, join_m=39)
    assert found.remarks() == [
        "Gaps in Main line are taken as straight track: 37 m at {:.5f}, {:.5f}.".format(*place(2000))
    ]
    assert "37 m gap joined" in picture.as_svg(found)


def test_a_small_gap_is_joined_in_double_track_with_close_points(build):
    pieces = [
        line(*((east_m, north_m) for east_m in reach))
        for north_m in (0, 4)
        for reach in ([0, *range(1980, 2001, 2)], [*range(2012, 2033, 2), 9000])
    ]
    assert [round(width_m) for _, width_m in build(ENDS, *pieces).traces["Main line"].joints] == [12]


def test_a_gap_is_blamed_on_the_pieces_that_were_left_out(build):
    with pytest.raises(UserError, match=r"left out for their tags: railway=disused \(1\)"):
        build(ENDS, *BROKEN, line((2000, 0), (2037, 0), railway="disused"))


def test_a_station_off_the_track_is_measured_from_it(build):
    rows = [("A", 0, (0, 0)), ("B", 5, (4900, 700)), ("C", 10, (10_000, 0))]
    with pytest.raises(UserError, match=r"row 3: B is 0.7 km from the track .* nearest at -31.50000"):
        build(rows, STRAIGHT)
    rows[1] = ("B", 5, (5000, 300))
    assert build(rows, STRAIGHT).remarks()[0].startswith("B is 300 m from its track")


def test_stations_are_placed_by_the_names_in_the_track_file(build):
    points = [
        point("Emu Flat Station", (1000, 12)),
        point("GALAH platform 1", (6000, 5)),
        point("Galah platform 2", (6020, -5)),
        point("Galah", (6200, 300)),  # a bus stop
        point("Galah", (90_000, 40_000)),
        point("Mill", (3000, 0)),
        point("Mill", (4500, 0)),
    ]
    rows = [("Emu Flat", 1, None), ("Mill", 3, None), ("Galah", 6.01, None)]
    found = build(rows, STRAIGHT, *points)
    assert where(found, 6.01) == pytest.approx((6010, 0), abs=1)
    assert found.remarks() == [
        "Placed by their names in t.geojson: Emu Flat, Galah.",
        "Several places by the track are called Mill, so none is used.",
    ]
    with pytest.raises(UserError, match="has no one point called Galah"):
        build(rows, STRAIGHT, points[0])


def test_the_picture_marks_what_was_assumed_and_keeps_names_as_text(tmp_path, capsys):
    (tmp_path / "t.csv").write_text(
        "name,type,km,lat,lon,yard_from,yard_to\n"
        + "<b>&,signalled,0,{},{},,\nGiven,block,5,,,4.5,5.5\nGuessed,block,9,,,,\n".format(*place(0))
        + "End,signalled,20,{},{},,\n".format(*place(19_500))
    )
    (tmp_path / "t.geojson").write_text(geojson(STRAIGHT))
    svg = tmp_path / "n.svg"
    command = ["network", "import", str(tmp_path / "t.csv"), "--picture", str(svg)]
    assert main([*command, "--track", str(tmp_path / "t.geojson")]) == 0
    assert re.search(r"<b>& - End +20.000 +19.500 +-500 m  check", capsys.readouterr().err)
    root = ElementTree.parse(svg).getroot()
    styles = {each.text: each.get("class") for each in root.iterfind("{*}text")}
    assert "<b>&" in styles and styles["4.500 to 5.500"] is None and styles["8.600 to 9.400 ?"] == "assumed"
    assert styles["To End, the track differs from the kilometrage by -500 m"] == "doubtful"
    key, yard = (each.get("points").split() for each in root.iterfind("{*}polyline[@class='assumed']"))
    assert len(key) == 2 and math.dist(*(map(float, each.split(",")) for each in yard)) == pytest.approx(
        700 * 0.8 / 20, abs=0.3
    )
    assert main(command) == 2 and "already exists" in capsys.readouterr().err
    assert main([*command, "--force"]) == 0 and "North is up" not in svg.read_text()
