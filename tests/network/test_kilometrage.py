"""Posted kilometrage in a network file, and the true distances that it stands for."""

import re
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import pytest

from orderlink import cbor
from trainorder.control.trains import placing
from trainorder.data import DEMO_NETWORK
from trainorder.errors import UserError
from trainorder.network import profiles
from trainorder.network.compile import fingerprint, track_table, unit_table
from trainorder.network.load import read_network
from trainorder.network.model import section
from trainorder.network.posts import Change, Figure, Posts
from trainorder.sim.railway.generated import generated_network
from trainorder.verify.soak.geometry import Ground

UNEVEN = (Path(__file__).parents[2] / "scenarios/kilometrage.toml").read_text()
UNSURVEYED = re.sub(r"track = .*\n", "", UNEVEN)
LINE, KOWHAI = "Coast line", "MT KOWHAI JCT RD"


def read(text=UNEVEN, *changes):
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return read_network(text, Path("n.toml"))


def from_wharf(network, said):
    return network.at(LINE, said) - network.at(LINE, -2400)


def test_every_length_is_a_true_distance():
    network = read()
    assert network.length_m(section("WHARF", "MIDDLE")) == 10_900 - 770
    assert network.length_m(section("MIDDLE", KOWHAI)) == 9600 + 300
    assert network.length_m(section(KOWHAI, "SUMMIT")) == 8800
    assert [road.length_m for road in network.locations[KOWHAI].roads] == [700, 700]
    assert [leg.length_m for leg in unit_table(network).place(1).legs] == [11_630, 11_900]


@pytest.mark.parametrize(
    ("said", "true_m", "shown"),
    [
        ("-0.4", 2000, "-0.400"),
        ("4.229", 6629, "4.229"),
        ("4.23", 6630, "5.000"),
        ("5", 6630, "5.000"),
        ("14.999", 16_629, "14.999"),
        ("15A", 16_630, "15.000A"),
        ("15.3A", 16_930, "15.000B"),
        ("15.1b", 17_030, "15.100B"),
        ("15.301", 17_231, "15.301"),
        ("16A", 17_930, "16.000"),
        ("21.6", 23_530, "146.300"),
        ("146", 23_830, "146.000"),
    ],
)
def test_a_figure_names_a_place_and_the_place_has_one_name_at_both_ends(said, true_m, shown):
    network = read()
    at_m = network.at(LINE, said)
    assert (from_wharf(network, said), network.km(at_m), unit_table(network).km(at_m)) == (
        true_m,
        shown,
        shown,
    )


@pytest.mark.parametrize(
    ("said", "words"),
    [
        ("4.5", "jumps from 4.230 to 5.000"),
        ("15.1", "15.100A is 5.100 km from MIDDLE towards MT KOWHAI JCT RD; 15.100B is 5.400 km from MIDDLE"),
        ("15.1C", "there is only km 15.100A and 15.100B"),
        ("16B", "there is only km 16.000"),
        ("500", "runs from km -2.900 to 135.500"),
    ],
)
def test_a_figure_that_names_no_place_or_two_is_refused_with_the_reason(said, words):
    with pytest.raises(UserError, match=re.escape(words)):
        read().at(LINE, said)


def test_figures_that_would_repeat_only_beyond_the_end_of_the_line_need_no_letter():
    network = read(UNSURVEYED, "146.3", "-14.0", "145.3", "-13.0", "145.95", "-13.65", "136.0", "-4.0", "136.5, 135.5", "-4.5, -3.5")  # fmt: skip
    assert from_wharf(network, "-2") == 400 and network.km(network.at(LINE, "-4")) == "-4.000"


def test_a_short_kilometre_is_the_same_whichever_way_the_line_is_written():
    def line(*kms):
        rows = [f'{{ name = "P{km}", type = "boundary", km = {km} }}' for km in kms]
        rows[0] = rows[0].replace(" }", ", km_changes = [{ km = 274, length_m = 230 }] }")
        return read(
            f'format = 2\nname = "N"\ntimezone = "UTC"\n[[line]]\nname = "L"\nlocation = [{", ".join(rows)}]'
        )

    for network in (line(270, 281), line(281, 270)):
        assert network.length_m(section("P270", "P281")) == 10_230
        assert network.km(network.at("L", "274.23")) == "275.000"


def test_speeds_and_gradients_lie_where_their_figures_say():
    more = 'speeds = [["15.1A", "15.1B", 40]]\ngradients = [[21.0, 146.0, 10]]\ntrack ='
    network = read(UNEVEN, "track =", more)
    rows = profiles.rows(network, network.locations["MIDDLE"], KOWHAI)
    assert [(end_m, kmh) for end_m, kmh, _ in rows] == [(5100, 0), (5400, 40), (11_300, 0), (11_900, 0)]
    assert rows[-1][2] == 100 and profiles.rows(network, network.locations[KOWHAI], "SUMMIT")[0] == (
        300,
        0,
        100,
    )


def test_where_the_kilometrage_turns_about_both_signs_may_have_one_figure():
    turned = (
        "146.3",
        "21.6",
        "145.3",
        "20.6",
        "145.95",
        "21.25",
        "136.0",
        "17.0",
        "136.5, 135.5",
        "17.5, 16.5",
    )
    place = read(UNSURVEYED, *turned).locations[KOWHAI]
    assert place.marks_m == ((1000, 1000, 350), (1000, 1000, 350))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("format = 2", "format = 1", "has a change of kilometrage, or one below zero. Write format = 2"),
        ("{ km = 4, length_m = 230 }", "[12.23, 13.0]", "Wharf, field km_changes: the change from 12.230 to 13.000 is not on"),
        ("{ km = 4, length_m = 230 }", "[4.23]", "change 1 is not [km reached, km that follows]"),
        ("{ km = 4, length_m = 230 }", "{ km = 4, length = 230 }", "Did you mean length_m?"),
        ("[{ km = 4, length_m = 230 }]", "4", "must be a list of changes"),
        ("restart_km = 146.3", 'restart_km = "soon"', "field restart_km: 'soon' is not a number of kilometres"),
        ("km = 136.0", "km = 136.0\nkm_changes = [[135, 134]]", "no location follows this one"),
        ("[9.0, 11.0]", "[4.5, 11.0]", "Middle, field yard_limits: km 4.500 names no place: the kilometrage jumps"),
        ("[9.0, 11.0]", "[9.0, 15.1]", 'km 15.100 names 2 places. Write "15.100A" or "15.100B"'),
        ("km = 10.0", 'km = "10B"', "by its place in the line, it is 10.000"),
        ("track =", "speeds = [[12, 15.1, 40]]\ntrack =", "field speeds, stretch 1: km 15.100 names 2 places"),
        ("length_m = 230", "length_m = 2300", "or state a short kilometre in km_changes"),
    ],
)  # fmt: skip
def test_a_mistake_is_named_by_location_and_field(old, new, words):
    with pytest.raises(UserError, match=re.escape(words)):
        read(UNEVEN, old, new)


def test_too_many_changes_are_refused():
    changes = ", ".join(f"[{n / 100}, {n / 100 + 0.001:.3f}]" for n in range(200))
    with pytest.raises(UserError, match="changes 202 times, and the limit is 200"):
        read(UNSURVEYED, "{ km = 4, length_m = 230 }", changes)


def test_a_line_may_start_again_from_zero_at_every_location():
    posts = Posts([(0, []), *[(8000, [Change(8000, 0)])] * 5, (8000, [])])
    assert posts.centres_m == list(range(0, 48_001, 8000))
    assert posts.at(Figure(4000, 5)) == 44_000 and str(posts.figure(44_000)) == "4.000F"


def test_only_a_table_that_needs_it_is_format_2(demo):
    said_to_be_2 = read(DEMO_NETWORK.read_text(), "format = 1", "format = 2")
    assert fingerprint(said_to_be_2) == fingerprint(demo)
    assert [cbor.decode(track_table(each)[0])[0] for each in (demo, read())] == [1, 2]


def test_released_soak_scenarios_have_the_railways_that_they_had():
    assert [fingerprint(generated_network(seed)) for seed in (1, 18)] == [
        "0038b3816250d601",
        "d92c2c28a921f44f",
    ]


@pytest.mark.parametrize("seed", range(8))
def test_control_the_unit_and_the_checker_agree_on_a_generated_railway(seed):
    plain, network = generated_network(seed), generated_network(seed, irregular=True)
    table, ground = unit_table(network), Ground(network)
    for one, other in zip(plain.locations.values(), network.locations.values(), strict=True):
        assert one.marks_m == other.marks_m
    for line, posts in network.posts.items():
        for one_m, other_m in pairwise(posts.centres_m):
            for at_m in [*range(one_m, other_m, 350), *(m for m in posts.changes_m if one_m <= m < other_m)]:
                shown = table.km(at_m)
                assert (network.km(at_m), network.at(line, shown)) == (shown, at_m)
                assert ground.at_posted(line, shown) == ground.at_km(line, at_m)


def test_a_figure_that_needs_no_letter_places_a_train_where_control_wrote_it():
    """Past the end of this balloon's line, its figures would come round again."""
    network = generated_network(266150697, True, "balloon")
    ahead, behind = (network.locations[name] for name in ("FIG", "KARRI"))
    at = placing.position_in_section(SimpleNamespace(network=network), 4860, ahead, behind)
    assert (at.km_m, network.km(at.km_m)) == (ahead.legs["KARRI"].centre_m - 140, "4.860")
