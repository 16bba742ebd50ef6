"""How old control's fix of a train gets, as the load on an unscheduled channel changes."""

from pathlib import Path

from orderlink.air import Air
from trainorder.verify.soak.script import read_line, read_script

TRAIN = """format 1
soak
unit A cab with gps
A: will sign on 1 loco 81 length 500
wait 60 s
officer: place 1 at Brolga road Main
wait 60 s
"""


def test_a_fix_that_waited_for_a_poll_is_replaced_and_sent_when_the_channel_clears(monkeypatch):
    script = read_script(TRAIN, Path("fixes.scenario"))
    with script.begin() as shift:
        world = shift.world

        def age_s():
            return world.utc_s() - world.control.state.sightings["1"].utc_s

        for line in script.lines:
            read_line(line, world.network, script.units)(shift)
        assert world.wait_until(lambda: age_s() <= 2, 70_000)
        monkeypatch.setattr(Air, "crowded", True)
        world.wait(14_000)
        assert age_s() > 12
        monkeypatch.setattr(Air, "crowded", False)
        assert world.wait_until(lambda: age_s() <= 2, 15_000)
