"""Keying a kilometrage where the figures are not the distances."""

from pathlib import Path

import pytest

from cabunit.dialogues import amending, entry, requesting
from cabunit.trackside.book import TracksideBook
from trainorder.network.compile import unit_table
from trainorder.network.load import load_network
from trainorder.sim.railway.generated import generated_network
from unit.cabs import Talk

UNEVEN = load_network(Path(__file__).parents[2] / "scenarios/kilometrage.toml")


def asking(network, line=0):
    got = []

    def dialogue():
        got.append((yield from entry.place(unit_table(network), line, "Title", "Where?")))

    return Talk(dialogue()), got


@pytest.mark.parametrize(
    ("keys", "said"), [("B0A4#", "-0.4"), ("B*1#", "1"), ("B#AB1#", "-1"), ("21A6#", "146.3")]
)
def test_b_is_the_minus_sign_and_either_figure_of_a_change_will_do(keys, said):
    talk, got = asking(UNEVEN)
    assert talk.press(keys).prompt is None and got == [UNEVEN.at("Coast line", said)]


def test_a_plain_table_has_no_minus(demo):
    talk, got = asking(demo)
    assert "Minus" not in talk.prompt.view()[2] and talk.press("B12#").prompt is None and got == [12_000]


def test_a_figure_that_names_no_place_is_asked_for_again():
    talk, got = asking(UNEVEN)
    assert "no km 4.500. It jumps from 4.230 to 5.000." in talk.press("4A5#").read() and not got
    assert talk.press("5#").prompt is None and got == [UNEVEN.at("Coast line", 5000)]


def test_a_repeated_figure_is_asked_about():
    talk, got = asking(UNEVEN)
    assert "15.100B is 5.400 km from MIDDLE towards MT KOWHAI JCT RD." in talk.press("15A1#").read()
    assert talk.options == ["km 15.100A", "km 15.100B"] and not got
    assert talk.pick("km 15.100B").prompt is None and got == [UNEVEN.at("Coast line", "15.1B")]


@pytest.mark.parametrize("seed", range(4))
def test_whatever_is_shown_can_be_keyed(seed):
    network = generated_network(seed, irregular=True)
    for line, posts in network.posts.items():
        for at_m in [*range(*posts.ends_m, 900), *posts.changes_m]:
            figure, (talk, got) = network.figure(at_m), asking(network, network.lines.index(line))
            talk.press(str(figure._replace(which=None)).replace(".", "A").replace("-", "B") + "#")
            if figure.which is not None:
                talk.read()
                while f"km {figure}" not in talk.options:
                    talk.pick("More...")
                talk.pick(f"km {figure}")
            assert got == [at_m]


def test_to_amend_the_line_of_a_request_is_to_key_its_places_again():
    network = generated_network(2, irregular=True)
    at_m = network.posts["Main"].centres_m[0]
    answers = [7, 0, at_m, at_m + 900, 0, at_m, at_m, 0, "", 0, 0, 0, 1400, ""]
    talk = Talk(amending.review(TracksideBook(unit_table(network)), answers))
    talk.press("##").pick("Main").pick(network.lines[1])
    assert answers[requesting.LINE] == 1 and talk.text.startswith("One limit")
