"""Lessons, for a learner who does as they say and for one who does something else."""

import random
import re
from contextlib import suppress

import pytest

from learners import learning, words
from trainorder.cli.main import main
from trainorder.console.lessons.classroom import LESSONS
from trainorder.console.lessons.words import Part, say
from trainorder.errors import UserError


@pytest.mark.parametrize(
    ("name", "step", "lines", "told"),
    [
        ("order", "Accept it", ["power A off"], "Tick Power"),
        ("order", "Accept it", ["link A down", "wait: 240"], "Tick Radio"),
        ("order", "Accept it", ["wait: 5", "A: keys B"], "to go back"),
        ("order", "Accept it", ["officer: withdraw 8124", "wait: 10"], "click Train 8124"),
        ("order", "Run, and report", ["clock: 0"], "the clock is stopped"),
        ("order", "Run, and report", ["officer: stop 8124"], "A warning comes first"),
        (
            "order",
            "Run, and report",
            ["A: drive to limit at 115", "wait: 900"],
            "comes first|report from ASHGROVE|acknowledge",
        ),
        ("cross", "Let the second train in", ["A: keys D"], "Tick Drives itself"),
        ("code", "Let a train shunt", ["officer: order 7460 to Currawong", "wait: 5"], "refuse order 1"),
        ("code", "Send the train through", ["wait: 660"], "Read the screen|give the code"),
        ("toa", "Ask for the track", ["P: keys A1"], "it should be 7"),
        ("toa", "Ask for the track", ["P: keys A1#"], "Main line"),
        ("toa", "Issue the TOA", ["officer: toa withdraw 1", "wait: 10"], "Read the screen|request a TOA"),
        ("runaway", "Stop the train", ["wait: 400"], "to acknowledge it"),
        ("runaway", "Stop the train", ["officer: ack 1", "officer: ack 2"], "Press Stop"),
    ],
)
def test_a_lesson_leads_back_from_a_detour(name, step, lines, told):
    with learning(name) as learner:
        learner.follow(until=step)
        for line in lines:
            learner.do(line)
        assert re.search(told, words(learner.cue()))
        assert learner.follow(until=LESSONS[name].steps[-1].title).state != "strayed"


def test_any_through_order_will_do_for_the_first_lesson():
    with learning("order") as learner:
        learner.do("officer: order 8124 to Brolga limit yard limit")
        assert learner.follow().state == "done"
        assert "YARD LIMIT" in learner.world.control.journal.last(1)[0].text


@pytest.mark.parametrize(
    ("name", "step", "lines", "why"),
    [
        ("order", "Issue an order", ["A: drive 500 m", "wait: 40"], "An alarm has rung, because train 8124"),
        ("order", "Issue an order", ["officer: order 8124 to Brolga voice"], "order 1 is on paper"),
        (
            "order",
            "Issue an order",
            ["officer: signon 1 loco 1 length 9", "officer: place 1 at Brolga yard limit from Ashgrove"],
            "Control would refuse",
        ),
        ("cross", "Arrange the cross", ["officer: order 8124 to Emu Flat"], "not part of an arranged cross"),
        ("cross", "Let the second train in", ["officer: uncross 8124"], "called off"),
        ("order", "Issue an order", ["officer: manual begin"], "Manual working"),
        ("toa", "Ask for the track", ["P: keys B1#1#9#1", "wait: 5"], "has not happened"),
    ],
)
def test_a_lesson_that_cannot_go_on_says_why(name, step, lines, why):
    with learning(name) as learner:
        learner.follow(until=step)
        for line in lines:
            learner.do(line)
        cue = learner.follow()
        assert cue.state == "strayed" and why in cue.why and "Start again" in words(cue)


@pytest.mark.parametrize("name", LESSONS)
def test_wrong_keys_and_switches_never_leave_a_learner_going_round_in_circles(name):
    rng = random.Random(1)
    turns = iter([turn == 0 or rng.random() < 0.15 for turn in range(60)])
    with learning(name) as learner:

        def meddle():
            unit = rng.choice(list(learner.world.devices))
            keys = f"{unit}: keys " + "".join(rng.choices("12ABC*#", k=rng.randint(1, 3)))
            switches = [f"power {unit} off", f"link {unit} down", f"gps {unit} off", f"{unit}: halt"]
            if next(turns, False):
                with suppress(UserError):
                    learner.do(rng.choice([keys] * 8 + switches))

        assert learner.follow(meddle=meddle).state == "done"


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_takes_every_step_in_turn_and_its_saved_scenario_plays(name, tmp_path):
    with learning(name) as learner:
        for step in LESSONS[name].steps:
            assert learner.follow(until=step.title).title == step.title
        assert learner.follow().state == "done"
        assert not learner.world.control.state.alarms
        (saved := tmp_path / "saved.scenario").write_text(learner.bench.recorder.export())
    assert main(["run", "--quiet", "--target", "sim", str(saved)]) == 0


def test_a_value_is_never_read_as_markup():
    assert say("{a} [Clock={b}] <{c}>", a="[x] <y> {z}", b="=]", c="#").parts == [
        Part("text", "[x] <y> {z} "),
        Part("field", "Clock", "=]"),
        Part("text", " "),
        Part("keys", "#"),
    ]
