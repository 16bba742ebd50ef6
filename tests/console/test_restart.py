"""A console that is stopped, and started again on its journal."""

import json
import signal
from pathlib import Path

import pytest
from playwright.sync_api import expect

from trainorder.cli.main import main
from trainorder.data import DEMO_NETWORK, RADIOS
from trainorder.errors import UserError
from trainorder.network.load import load_network
from trainorder.radio.keys import Keys
from trainorder.radio.profile import load_profile, wire
from trainorder.sim.live import last_radio
from trainorder.sim.live.depot import Depot
from trainorder.sim.live.world import LiveWorld, Site

STORE = "import('./store.js').then(({ store }) => store.state)"


def railway(me):
    """Return what the page shows of the track and the trains, once it has all that control has."""
    me.tab("Trains")
    me.console.until(lambda: steady(me.page.evaluate(STORE)) == steady(me.console.get("state")))
    rails = me.page.eval_on_selector_all(
        "#schematic .rail", "all => all.map(each => each.getAttribute('class'))"
    )
    return rails, me.page.locator("#trains").inner_text()


def steady(state):
    return state and {**state, "clock": state["clock"]["utc_s"]}


def test_after_kill_9_the_page_says_so_and_then_shows_the_same_railway(start, sit, tmp_path):
    """The clock is stopped whenever anything is compared, so it does not matter how long a step takes."""

    def train():
        return console.get("state")["units"][0]["virtual"]

    def drive(how):
        console.rate(0)
        assert console.bench(f"A: drive {how}")["outcome"] == "done" and train()["kmh"]

    def run_until_it_stands():
        console.rate(600)
        console.until(lambda: not train()["kmh"])
        console.rate(1)

    def saved_ms():
        return json.loads((tmp_path / "console.journal.bench/bench.json").read_text())["now_ms"]

    console = start("--radio", "e22-9600")
    me = sit(console)
    me.compose(8124, "BROLGA")
    me.issue("BROLGA")
    console.accept("A")
    limit = console.screen("A").split("\n")[2:4]
    drive("past Ashgrove at 60")
    run_until_it_stands()
    me.report()
    console.until(lambda: console.get("state")["trains"][1]["orders"][0]["next_report"].startswith("fulfil"))
    drive("to limit at 60")
    console.rate(1)
    started_ms = saved_ms()
    console.until(lambda: saved_ms() > started_ms)  # the bench is saved as it runs, with no command
    console.rate(0)
    before, was, running = railway(me), console.get("state"), train()

    console.stop(signal.SIGKILL)
    me.sees("#lost", "NO CONNECTION TO CONTROL")
    assert me.page.locator("#page").get_attribute("inert") is not None
    console.options = ()
    console.start()
    me.sees("#lost", "Open the address")
    me.problems[:] = [problem for problem in me.problems if "Failed to load resource" not in problem]
    me.page.goto(console.address)
    expect(me.page.locator("#lost")).to_be_hidden()
    assert railway(me) == before
    now = console.get("state")
    assert now["track"] == was["track"] and now["clock"]["utc_s"] == was["clock"]["utc_s"] + 1
    assert train()["kmh"] == 60 and 0 <= train()["km_m"] - running["km_m"] <= 17  # one second's run
    assert "\nradio e22-9600 " in console.http.get("scenario").text

    run_until_it_stands()
    me.unit("A")
    me.shows("\n".join(limit))
    me.fulfil()
    me.sees("#trains", "BROLGA Main")
    me.sees("#alarm-count", "Alarms: none")


def test_a_forgotten_network_does_not_move_a_railway_to_the_demo_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (own := Path("own.toml")).write_text(DEMO_NETWORK.read_text().replace("Main line", "Own line"))
    journal = Path("console.journal")
    with LiveWorld(Site(load_network(own), journal, Keys(Path("trainorder-keys")))):
        pass
    before = journal.read_bytes()
    monkeypatch.setattr(LiveWorld, "run", lambda _: None)
    assert main(["console", "--listen", "0"]) == 2
    assert "Give that one with --network" in capsys.readouterr().err and journal.read_bytes() == before
    assert main(["console", "--listen", "0", "--network", "own.toml"]) == 0


def test_the_radio_comes_back_as_it_was_given(tmp_path):
    depot, file = Depot(tmp_path / "journal"), tmp_path / "own.toml"
    file.write_text("duty_cycle_percent = 10\n" + (RADIOS / "e22-9600.toml").read_text())
    own = load_profile(str(file))
    assert last_radio.recall(depot) is None
    for radio in (
        wire(),
        wire(9600).limited(1.5),
        load_profile("slow"),
        own.limited(100),
        own.limited(5),
        own,
    ):
        last_radio.remember(depot, radio)
        assert last_radio.recall(depot) == radio
    file.write_text(file.read_text().replace("percent = 10", "percent = 1"))
    assert last_radio.recall(depot).duty_permille == 10
    file.unlink()
    with pytest.raises(
        UserError, match=r"(?s)own\.toml: is neither.*radio\.json\. To use another, give --radio"
    ):
        last_radio.recall(depot)
    (depot.folder / "radio.json").write_text('{"format": 1, "radio": "wire", "air_rate": 0}')
    with pytest.raises(UserError, match=r"radio\.json: is damaged"):
        last_radio.recall(depot)
