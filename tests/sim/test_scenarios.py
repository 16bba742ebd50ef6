import re
from dataclasses import replace

import pytest

from trainorder.bench.targets import Target
from trainorder.cli.run import Terminal
from trainorder.data import DEMO_SCENARIO, SCENARIOS
from trainorder.errors import UserError
from trainorder.sim.scenario.loading import load_scenario
from trainorder.sim.scenario.player import Failed, play

SHIPPED = sorted(SCENARIOS.rglob("*.scenario"))  # the demo is played on both targets as a command
START = """format 1
unit A
A: sign on 1 loco 2 length 400
officer: place 1 at Ashgrove
officer: order 1 to Dunnart
"""


def run(path, target="sim", **changes):
    return play(replace(load_scenario(path), **changes), Target(target), Terminal(quiet=True))


@pytest.fixture
def written(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "s.scenario").write_bytes(text.encode(encoding))
        return tmp_path / "s.scenario"

    return write


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_a_shipped_scenario_sends_the_same_bytes_on_both_targets(path):
    assert run(path, "sim").channel.history == run(path, "virtual").channel.history


@pytest.mark.parametrize("seed", range(2, 10))
def test_the_demo_does_not_depend_on_its_luck(seed):
    assert any(sent.collided for sent in run(DEMO_SCENARIO, seed=seed).channel.history)


@pytest.mark.parametrize(
    ("lines", "expected", "seen"),
    [
        ('expect A shows "IN EFFECT"', 'A to show "IN EFFECT"', "OFFERED - NOT AN AUTHORITY"),
        ('expect A does not show "8:00"', "not to show", "08:00"),
        ("expect free Ashgrove to Brolga", "ASHGROVE - BROLGA to be free", "blocked for 1"),
        ("expect blocked Brolga to Emu Flat", "DUNNART - EMU FLAT to be blocked", "blocked for 1"),
        ("expect blocked Brolga Main for 9", "for train 9", "blocked for 1"),
        ("expect refusal TO-01", "refusal under TO-01", "no refusal"),
        ("officer: order 1 to Brolga\nexpect refusal TO-01", "refusal under TO-01", "TO-20"),
        ("officer: order 1 to Brolga", "no refusal", "TO-20"),
        ("expect alarm TO-22", "alarm under TO-22", "No alarm"),
        ("A: refuse\nA: keys 5\nexpect A buzzed", "buzzer", "NO ORDER"),
        ("A: run past Ashgrove", "IN EFFECT", "OFFERED"),
        ("A: accept\nA: run to Emu Flat", "run to EMU FLAT", "LIMIT DUNNART"),
        ("A: accept\nA: run past Dunnart", "run past DUNNART", "LIMIT DUNNART"),
        ("A: accept\nA: report", "the train to be where", "at km 101.4"),
        ("A: accept\nA: fulfil", 'key labelled "Fulfil"', "A Report"),
    ],
)
def test_an_unmet_line_fails_with_what_was_expected_and_seen(written, lines, expected, seen):
    with pytest.raises(Failed) as caught:
        run(written(START + lines))
    head, rest = str(caught.value).split("\nexpected: ")
    assert head.endswith(f":{5 + len(lines.splitlines())}: {lines.splitlines()[-1]}")
    assert expected in rest.split("seen:")[0] and seen in rest.split("seen:")[1]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("expct A shows x", "Did you mean expect?"),
        ("B: accept", "names B"),
        ("A: acept", "Did you mean accept?"),
        ("A: keys 1 E", "no E"),
        ("A: sign on 1-SP2 loco 1 length 5", "1 to 8 letters and digits"),
        ("officer: order 1 to Nowhere", "no location called Nowhere"),
        ('expect A shows ""', "empty text"),
        ("expect free Ashgrove", "no track under this control"),
        ("wait 5", "one of: ms, s"),
        ("wait 86400 min", "a day at most"),
        ("unit A", "cannot name a unit"),
        ("seed 4", "must come before"),
    ],
)
def test_a_mistake_is_found_before_anything_runs(written, line, words):
    with pytest.raises(UserError, match=rf"s.scenario:6: .*{re.escape(words)}"):
        load_scenario(written(START + line))


@pytest.mark.parametrize(
    ("text", "words"), [("", "format 1"), ("format 2\nunit A", "format 1"), ("format 1", "nothing")]
)
def test_a_file_needs_its_format_and_something_to_play(written, text, words):
    with pytest.raises(UserError, match=words):
        load_scenario(written(text))


def test_a_file_from_a_word_processor_plays(written):
    text = (
        (START + "  Expect\ta shows \u201cOFFERED \u2013 NOT\u201d  \n")
        .replace("\n", "\r\n")
        .replace("officer", "Officer")
    )
    assert run(written(text, "utf-16")).events
