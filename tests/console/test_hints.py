"""The hint line's function, run in a browser on states that a real railway has reached."""

import json
from base64 import b64encode
from dataclasses import asdict
from pathlib import Path

import pytest

from learners import learning
from trainorder.console import server
from trainorder.console.snapshot import Snapshots

SOURCE = b64encode((Path(server.__file__).with_name("page") / "hints.js").read_bytes()).decode()
PREVIEW = {"outcome": "done", "preview": True}


@pytest.fixture(scope="module")
def hint(browser):
    page = browser.new_page()
    page.evaluate(f"async () => {{ window.hints = await import('data:text/javascript;base64,{SOURCE}'); }}")

    def hint(learner, unit="A", **chosen):
        state = asdict(Snapshots().take(learner.office.control, learner.office.surroundings()))
        store = {"state": state, "network": {"warnings": []}, "tabs": {"order": True}, "unit": unit, **chosen}
        screen = "\n".join(learner.bench.cab(unit).screen.lines())
        found = page.evaluate(
            "([store, screen]) => hints.hint(JSON.parse(store), screen)", [json.dumps(store), screen]
        )
        return "! " * found["urgent"] + found["text"]

    yield hint
    page.close()


def test_an_alarm_comes_before_any_hint_and_danger_outlasts_its_acknowledgement(hint):
    with learning("runaway") as learner:
        whatever = [
            {},
            {"train": "9537", "tabs": {"trains": True}},
            {"train": "9537", "answer": PREVIEW},
            {"unit": "P"},
        ]
        learner.do("clock: 0")
        (said,) = {hint(learner, **chosen) for chosen in whatever}
        assert said.startswith("! Alarm 3 comes first. A warning has not been answered. Call the ")
        learner.do("clock: 1")
        learner.follow(until="Record where it stands")
        assert hint(learner).startswith("! Alarm 2 comes first. Train 9537 has been sent STOP.")
        for line in ("officer: ack 1", "officer: ack 2"):
            learner.do(line)
        assert hint(learner, train="9537").startswith(
            "! Control holds all the track that train 9537 may be on."
        )
        learner.follow()
        assert hint(learner) == "Train 9537 still has the warning STOP. End it once the danger is over."


def test_hints_follow_an_order(hint):
    with learning("order") as learner:

        def said(**chosen):
            return hint(learner, train="8124", **chosen)

        assert hint(learner).startswith("Click a train") and "Lessons" in hint(learner)
        assert "open the Order tab" in said(tabs={})
        assert "outlined location" in said()
        assert "press Issue order" in said(answer=PREVIEW)
        assert "will not fit" in said(answer=PREVIEW | {"cautions": ["Too long."]})
        assert "Rule TO-01 forbids" in said(answer={"outcome": "refused", "rule": "TO-01"})
        learner.follow(until="Accept it")
        assert "BROLGA, then Clearance point, Main" in said()
        for fault, cure, words in (
            ("link A down", "link A up", "Tick Radio"),
            ("power A off", "power A on", "Tick Power"),
        ):
            learner.do(fault)
            assert words in said()
            learner.do(cure)
        learner.follow(until="Run, and report")
        learner.do("wait: 5")
        assert "Press Run to limit" in said()
        learner.do("A: drive past Ashgrove")
        assert "is running" in said()
        learner.do("wait: 90")
        assert "Press A on the keypad to report" in said()
        learner.do("officer: stop 8124")
        assert said() == "! Train 8124 has been sent STOP, and has not answered. Call them."
        learner.do("officer: end warning 1")
        learner.do("officer: restrict 40 from 110 to 111")
        assert said().startswith("! Alarm 1 comes first. It ends when the crew has read")


def test_hints_lead_through_a_first_toa_and_give_the_workers_number(hint):
    with learning("toa") as learner:
        assert "key worker number 7" in hint(learner, "P")
        learner.do("P: keys A")
        assert hint(learner, "P") == "Control knows Track gang 7 as worker 7. Key 7, then #."
        learner.do("P: keys 1#")
        for _ in range(40):
            if not learner.bench.cab("P").shows("Control refused"):
                learner.obey(learner.cue().instruction)
        assert "as worker 7. Close the notice, and press C to amend" in hint(learner, "P")
        for step, words in (
            ("Issue the TOA", "Track gang 7 is waiting for TOA 1. Press Issue…"),
            ("Accept it", "Now be the Protection Officer"),
            ("Hand the track back", "TOA 1 is in effect until 12:00"),
        ):
            learner.follow(until=step)
            assert words in hint(learner, "P")


def test_hints_follow_a_cross(hint):
    with learning("cross") as learner:
        learner.follow(until="Let the second train in")
        learner.do("wait: 30")
        assert hint(learner, train="8124").startswith("The crew of 8124 is automatic. ")
        learner.do("crew B by hand")
        assert hint(learner, train="8124").startswith("The cross needs a driver for train 9537 too.")
        assert "needs a driver" not in hint(learner, "B", train="9537")
        learner.do("crew B automatic")
        for _ in range(30):
            if learner.cue().instruction.is_wait:
                learner.do("wait: 60")
        assert hint(learner).endswith("An order is due for train 8124. Open the Cross tab.")
        assert hint(learner, train="9537", tabs={"cross": True}).endswith("Read the proposal, and issue it.")
        learner.do("officer: uncross 8124")
        assert hint(learner).startswith("The cross at EMU FLAT has lapsed.")
