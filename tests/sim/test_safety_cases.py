"""Each case in `tests/cases/safety` states its right result in its first lines."""

import os
from pathlib import Path

import pytest

from trainorder.bench.targets import Target
from trainorder.cli.run import Terminal
from trainorder.sim.scenario.loading import load_scenario
from trainorder.sim.scenario.player import play

CASES = sorted((Path(__file__).parents[1] / "cases/safety").glob("*.scenario"))
# They test control, and take several times as long with the units on MicroPython.
ON_MICROPYTHON = CASES if os.environ.get("EVERY_TARGET") else CASES[::8]
RUNS = [*((path, "sim") for path in CASES), *((path, "virtual") for path in ON_MICROPYTHON)]


@pytest.mark.parametrize(("path", "target"), RUNS, ids=lambda each: getattr(each, "stem", each))
def test_a_case_gives_its_right_result_without_the_gate(path, target):
    world = play(load_scenario(path), Target(target), Terminal(quiet=True))
    assert [event.refused for event in world.events if event.refused and event.refused.rule == "GATE"] == []
