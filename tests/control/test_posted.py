"""The officer's commands on a line whose figures are not its distances: see scenarios/kilometrage.toml."""

import re
from pathlib import Path

import pytest

from orderlink.order import TOO_LONG
from railway import Railway
from trainorder.control.degraded.paper import Box
from trainorder.errors import UserError
from trainorder.network.load import read_network
from trainorder.officer import dictation, entries, language
from trainorder.officer.language.writing import write
from trainorder.officer.words import Words
from workers import ASK, form, fulfil, log, request, take, toa

UNEVEN = (Path(__file__).parents[2] / "scenarios/kilometrage.toml").read_text()
BRANCH = """
[[line]]
name = "Branch"
location = [
    { joins = "Summit", leaves_towards = "end of line", km = 0.0, sign = 0.5 },
    { name = "Quarry", type = "non-train-order", km = 30.0 },
]
"""
NETWORK = read_network(UNEVEN, Path("n.toml"))
WHICH = "Say which, by its letter: 15.100A is 5.100 km from MIDDLE"
JUMP = "names no place on Coast line: the kilometrage jumps from 4.230 to 5.000"


@pytest.fixture
def rail():
    railway = Railway(NETWORK)
    yield railway
    assert not re.search(r"\b2\d{5}\.\d{3}", log(railway)), "a true distance was shown as a kilometrage"


def length_m(speed):
    return abs(speed.to_m - speed.from_m)


@pytest.mark.parametrize(
    ("said", "shown", "true_m"),
    [
        ("from -1 to 5.5", "from -1.000 to 5.500 km", 5730),
        ("from 15.1A to 15.1 b", "from 15.100A to 15.100B km", 300),
        ("from 145 to 20", "from 20.000 to 145.000 km", 2900),
    ],
)
def test_a_restriction_covers_the_track_between_its_figures(rail, said, shown, true_m):
    rail(f"restrict 40 {said}")
    assert length_m(rail.control.state.restrictions[1].speed) == true_m and shown in log(rail)


@pytest.mark.parametrize(
    ("line", "rule", "words"),
    [
        ("restrict 40 from 12 to 15.1", "TO-04", WHICH),
        ("restrict 40 from 4.5 to 6", "TO-04", JUMP),
        ("restrict 40 from 20 to 22", "TO-04", "jumps from 21.600 to 146.300"),
        ("restrict 40 from 140 to 130", "TO-04", "Km 130.000 names no place"),
        (f"{ASK} from 12 to 15.1 site 13 for 2 h", "TOA-02", WHICH),
        (f"{ASK} from 4.5 to 8 site 7 for 2 h", "TOA-02", JUMP),
        (f"{ASK} from 12 to 18 site 15.1 for 2 h", "TOA-02", WHICH),
        (f"{ASK} from 1 to 8 site 4.5 for 2 h", "TOA-02", JUMP),
        (f"{ASK} from 12 to 18 site 14 signal 4 at km 15.1 for 2 h", "TOA-02", WHICH),
        ("protection 15.1", "TOA-10", WHICH),
        ("protection 4.5", "TOA-10", JUMP),
    ],
)
def test_a_figure_must_name_one_place(rail, line, rule, words):
    rail.refuses(line, rule, words)


def test_protection_stands_500_true_metres_from_the_worksite(rail):
    assert rail("protection 5.2 to 8") == ["Protection at km 3.930, 8.500."]
    number = take(rail, "from 12 to 18 site 14.7 to 14.9")
    assert form(rail, number)["protect"] == "14.200, 15.100B"


def test_a_limit_that_is_far_enough_by_its_figures_but_not_on_the_ground_is_refused(rail):
    rail.refuses(f"{ASK} from 4 to 8 site 5.1 for 2 h", "TOA-10", "beyond the limit at km 4.000")


def test_a_toa_may_span_the_restart_or_lie_below_zero(rail):
    number = take(rail, "from 19 to 144 site 20 to 145")
    assert "MT KOWHAI JCT RD Loop" in rail.held()
    fulfil(rail, number, "25 from 21 to 146")
    assert length_m(rail.control.state.restrictions[1].speed) == 900
    assert "Coast line, km -1.900 to -0.100" in " ".join(
        rail(f"toa show {request(rail, 'from Wharf to -0.1 site -1')}")
    )


@pytest.mark.parametrize(
    ("value", "right", "wrong"),
    [
        ("15.100B", ["15.1B", "15.1 b", "15.100 Bravo"], ["15.1", "15.1A", "15.1 Alpha"]),
        ("15.000A", ["15A", "15 alpha"], ["15", "15B"]),
        ("-0.400", ["-0.4", "minus 0.4", "\u22120.4"], ["0.4"]),
        ("0.400", ["0.4"], ["-0.4", "minus 0.4"]),
        ("40, -1.000, 5.500", ["40 -1 5.5"], ["40 1 5.5"]),
    ],
)
def test_a_read_back_needs_the_sign_and_the_letter(value, right, wrong):
    assert [heard for heard in right + wrong if Box("end1", value).matches(heard)] == right


def test_the_sign_and_the_letter_are_dictated():
    assert (
        dictation.spoken("-0.400, 15.100B")
        == "minus zero-point-four-zero-zero, one-five-point-one-zero-zero-Bravo"
    )


def test_a_failed_train_is_asked_which_place_and_its_relief_is_told(rail):
    crew = rail.train(1, "Middle road Main")
    rail("order 1 to Summit")
    crew.accept().report()
    rail.refuses("mishap 1 at km 15.1", "TO-20", WHICH)
    rail.refuses("mishap 1 at km 4.5", "TO-20", JUMP)
    with pytest.raises(UserError, match=WHICH):
        rail("mishap 1 at km 15.1 from Middle to Mount Kowhai Junction Road")
    rail("mishap 1 at km 15.1B")
    assert "km 15.100B between MIDDLE and MT KOWHAI JCT RD is a mishap location" in log(rail).replace(
        "Km", "km"
    )


def test_a_train_that_fits_the_loop_at_the_restart_is_judged_by_its_true_length(rail):
    for number, train_m in ((1, 690), (2, 710)):
        crew = rail.train(number, "Summit", train_m)
        rail(f"order {number} to Mount Kowhai Junction Road road Loop")
        assert crew.order.each(TOO_LONG) == [(710, 700)] * (train_m > 700)
        rail(f"withdraw {number}")
        crew.sync()


def test_with_a_plain_line_too_a_figure_on_both_needs_its_line():
    rail = Railway(read_network(UNEVEN + BRANCH, Path("n.toml")))
    rail.refuses("restrict 40 from 6 to 7", "TO-04", "on both Coast line and Branch")
    rail.refuses("protection 6", "TOA-10", "Say which")
    rail.refuses("restrict 40 from -1 to 7 on Branch", "TO-04", "it has none below zero")
    rail.refuses("restrict 40 from 15.1B to 17 on Branch", "TO-04", "give no letter")
    assert rail("protection 5.2 on Branch") == ["Protection at km 4.700, 5.700."]
    rail("restrict 40 from 4.5 to 4.6")
    rail("restrict 40 from 15.1B to 17")
    assert [each.speed.line for each in rail.control.state.restrictions.values()] == ["Branch", "Coast line"]
    assert toa(rail, request(rail, "from 25 to 28 site 26")).details.limits == ("Branch", 25_000, 28_000)


def test_a_command_is_the_same_typed_written_and_as_json():
    typed = language.parse(Words('twa "Kim" contact "7" from -1 to 15.1b'), NETWORK)
    sent = {"type": "twa", "holder": "Kim", "details": {"contact": "7", "ends": [-1000, "15.1 B"]}}
    assert entries.decode(sent, NETWORK) == typed == language.parse(Words(write(typed)), NETWORK)
