"""A TOA's limits: the line that they are on, where they are moved to, and the track that is blocked for them."""

from pathlib import Path

import pytest

from railway import Railway
from trainorder.control.refusal import Refusal
from trainorder.control.toas import track
from trainorder.network.load import read_network
from workers import ASK, GRANT, SECTION, answer, issue, request, take, toa

permits, refuses = pytest.mark.permits, pytest.mark.refuses
MAIN = "Main line"

# It begins at a boundary. Two lines run between its junctions, and have kilometrages in common.
TWO_WAYS = """
format = 1
name = "Two ways"
timezone = "Australia/Sydney"

[[line]]
name = "Direct"
location = [
    { name = "Acacia", type = "boundary", km = 60.0 },
    { name = "Banksia", type = "junction", km = 70.0, yard_limits = [69.0, 71.0] },
    { name = "Cedar", type = "junction", km = 80.0, yard_limits = [79.0, 81.0] },
    { name = "Daisy", type = "signalled", km = 100.0, end_signs = [99.0, 101.0] },
]

[[line]]
name = "Deviation"
location = [
    { joins = "Banksia", leaves_towards = "Cedar", km = 75.0, sign = 76.0 },
    { name = "Elm", type = "block", km = 85.0, yard_limits = [84.7, 85.3] },
    { joins = "Cedar", leaves_towards = "Banksia", km = 95.0, sign = 92.5 },
]
"""


@pytest.fixture
def two_ways(tmp_path):
    return Railway(read_network(TWO_WAYS, Path("two-ways.toml")), tmp_path / "railway.journal")


def extent(rail, limits):
    return rail.network.stretch(*toa(rail, request(rail, f"{limits} vehicles 1 last 55")).details.limits)


def refuse(rail, limits, rule, *words):
    rail.refuses(f"{ASK} {limits} vehicles 1 last 55 for 2 h", rule, *words)


@pytest.mark.parametrize(
    ("limits", "said"),
    [
        ("from 119.2 to 134.2", "Main line, km 119.200 to 134.200"),
        ("from 119.199 to 134.201", "Main line, km 116.800 to 134.800"),
        ("from 134.201 to 119.199", "Main line, km 134.800 to 116.800"),
        ("from Brolga to Dunnart", "Main line, km 119.200 to 149.900"),
        ("from Brolga to 110", "Main line, km 116.800 to 110.000"),
        ("from Finch Junction to Lorikeet", "Numbat branch, km 1.300 to 20.000"),
        ("at Finch Junction", "Main line, km 186.800 to 189.200"),
        ("at Finch Junction on Numbat branch", "Numbat branch, km 0.000 to 1.300"),
        ("from 280 to 340", "Main line, km 280.000 to 340.000"),
    ],
)
def test_a_limit_is_at_a_sign_or_in_a_section(rail, limits, said):
    assert extent(rail, limits) == said


@refuses("TOA-02")
@pytest.mark.parametrize(
    ("limits", "rule", "words"),
    [
        ("from 280 to 340.001", "TOA-02", "km 280.000 and km 340.001 are not both on one line"),
        ("from 99.999 to 110", "TOA-02", "not both on one line"),
        ("from 50 to 60.001", "TOA-02", "not both on one line"),
        ("from Brolga to Lorikeet", "TOA-02", "BROLGA and LORIKEET are not both on one line"),
        ("at Brolga on Numbat branch", "TOA-02", "not both on one line"),
        ("from Brolga to 119.2", "TOA-02", "no track between"),
        ("from 100 to 110", "TOA-04", "ASHGROVE, a signalled location"),
        ("from 101.499 to 110", "TOA-04", "End them at its END sign"),
        ("from 50 to 60", "TOA-04", "NUMBAT MINE, a non-train-order location"),
        ("from 290 to 295", "TOA-03", "wholly in another control area"),
    ],
)
def test_limits_that_are_not_on_this_controls_track_are_refused(rail, limits, rule, words):
    refuse(rail, limits, rule, words)


def test_only_a_yard_moves_a_limit_out_to_its_sign(demo):
    assert track.resolve(demo, (240_000, 248_000), "") == (MAIN, 240_000, 248_000)
    with pytest.raises(Refusal):
        track.pieces(demo, MAIN, 240_000, 248_000)


@pytest.mark.parametrize(
    ("limits", "held"),
    [
        ("from 119.2 to 134.2", {SECTION}),
        ("at Currawong", {"CURRAWONG Main"}),
        ("from 134 to 135", {SECTION, "CURRAWONG Main", "CURRAWONG - DUNNART"}),
    ],
)
def test_a_section_is_blocked_only_if_the_limits_reach_into_it(rail, limits, held):
    take(rail, f"{limits} vehicles 1 last 55")
    assert rail.held() == held


def test_a_yard_is_blocked_from_sign_to_sign(rail):
    take(rail, "at Finch Junction site 188")
    assert rail.held(("approach", "points", "road")) == {
        *(f"FINCH JUNCTION yard on the {side} side" for side in ("EMU FLAT", "GALAH", "LORIKEET")),
        *(f"FINCH JUNCTION {part}" for part in ("up-end points", "down-end points", "Main", "Loop")),
    }


@permits("TOA-03")
@refuses("TOA-03")
def test_limits_touch_the_next_area_when_they_reach_its_boundary(rail):
    request(rail, "from 280 to 290 site 285")
    rail.refuses(f"toa issue 1 {GRANT}", "TOA-03", "touches the next control area at KESTREL")
    issue(rail, 1, "from 280 to 289.999")


def test_a_line_may_begin_at_a_boundary(two_ways):
    refuse(two_ways, "from 9.999 to 65", "TOA-02", "not both on one line")
    assert extent(two_ways, "from 10 to 65") == "Direct, km 10.000 to 65.000"
    two_ways.refuses(f"toa issue 1 {GRANT} from 60 to 65", "TOA-03", "at ACACIA")
    issue(two_ways, 1, "from 60.001 to 65")


@refuses("TOA-02")
@pytest.mark.parametrize("limits", ["from 77 to 78", "from 77 to 77", "from Banksia to Cedar"])
def test_limits_that_fit_two_lines_need_the_line_named(two_ways, limits):
    refuse(two_ways, limits, "TOA-02", "on more than one line. Say which")


@pytest.mark.parametrize(
    ("limits", "said"),
    [
        ("from Banksia to Cedar on Deviation", "Deviation, km 76.000 to 92.500"),
        ("from 77 to 78 on Direct", "Direct, km 77.000 to 78.000"),
        ("at Banksia", "Direct, km 69.000 to 71.000"),
        ("at Cedar", "Deviation, km 92.500 to 95.000"),
    ],
)
def test_the_line_is_the_one_named_or_that_on_which_a_junctions_yard_is_longest(two_ways, limits, said):
    assert extent(two_ways, limits) == said


def test_the_same_kilometrage_on_another_line_is_another_place(two_ways):
    take(two_ways, "from 76 to 92.6 on Deviation vehicles 1 last 55")
    request(two_ways, "from 76 to 79.1 on Direct site 77")
    two_ways("toa consult 2")
    answer(two_ways)
    issue(two_ways, 2)


@pytest.mark.parametrize(
    ("km_m", "name"), [(126_699, "BROLGA"), (126_701, "CURRAWONG"), (300_000, "KESTREL")]
)
def test_a_limit_is_known_by_the_location_whose_sign_is_nearest(demo, km_m, name):
    assert track.nearest(demo, MAIN, km_m) == name


@refuses("TOA-04")
def test_a_junction_that_has_only_its_main_line_is_blocked_against_a_train_that_is_to_shunt_there(two_ways):
    crew = two_ways.train(1, "Acacia")
    two_ways("order 1 to Elm shunt Banksia")
    crew.accept().report()
    request(two_ways, "from 62 to 70 site 64")
    two_ways.refuses(f"toa issue 1 {GRANT} behind 1 seen 81", "TOA-04", "not making a one-way movement")
