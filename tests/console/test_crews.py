"""Who drives, on the console's bench: automatic crews, a planned train, the clock, and what is saved of them."""

import json
from contextlib import ExitStack
from functools import cache

import pytest
from playwright.sync_api import expect

from trainorder.bench.inprocess import SimDevice
from trainorder.cli.run import Terminal
from trainorder.console import desk
from trainorder.console.bench_office import BenchOffice
from trainorder.data import DEMO_NETWORK, DEMO_WEEK
from trainorder.errors import UserError
from trainorder.inputs.when import minute_at
from trainorder.network.load import load_network
from trainorder.planning.reading import load_daily
from trainorder.radio.keys import Keys
from trainorder.sim.live import planned
from trainorder.sim.live.bench import Bench, NewTrain
from trainorder.sim.live.world import LiveWorld, Site
from trainorder.sim.scenario.loading import load_scenario
from trainorder.sim.scenario.player import play

ME = "officer Desk"


@cache
def demo_day():
    return load_daily(DEMO_WEEK, None)


class Sitting:
    """A bench with no server or thread. Its clock runs only when a test waits."""

    def __init__(self, folder, day_at_min=None):
        self._folder, self._day_at_min, self._stack, self._commands = folder, day_at_min, ExitStack(), 0
        self._start()

    def _start(self):
        daily = self._day_at_min and demo_day()
        start_s = daily and 60 * minute_at(daily.day, self._day_at_min, daily.line.network.timezone)
        network = daily.line.network if daily else load_network(DEMO_NETWORK)
        site = Site(
            network, self._folder / "journal", Keys(self._folder / "keys"), "sim", start_utc_s=start_s
        )
        self.world = self._stack.enter_context(LiveWorld(site))
        self.bench = Bench(self.world, DEMO_NETWORK)
        if daily:
            kept = planned.kept_in(self.world.depot) or planned.Kept("", daily.day, "artc", None)
            self.bench.work_day(kept, daily)
        self.office = BenchOffice(self.bench, None)

    def stop(self):
        self._stack.close()

    def restart(self):
        """As after a crash: nothing is saved on the way out."""
        self.stop()
        self._start()

    def command(self, line):
        self._commands += 1
        answer = desk.obey(self.office, f"request-{self._commands}", ME, line)
        assert answer.outcome == "done", answer

    def train(self, number, where, automatic=True):
        name = self.bench.add_unit("cab", NewTrain(number, number * 2, 300, None), ME, automatic)
        self.command(f"place {number} at {where}")
        return name

    def until(self, condition, minutes=10):
        assert self.world.wait_until(condition, minutes * 60_000), self.texts()[-5:]

    def texts(self):
        return [event.text for event in self.world.control.journal.last(200)]

    def logs(self, text, minutes=10):
        journal = self.world.control.journal
        while not any(text in each for each in self.texts()):
            self.until(lambda seen=journal.appended: journal.appended > seen, minutes)

    def shows(self, name, text, minutes=10):
        self.until(lambda: self.bench.cab(name).shows(text), minutes)

    def kmh(self, name="A"):
        return self.world.trains[name].kmh(self.world.now_ms)

    def clock(self):
        clock = self.office.surroundings().clock
        return clock.rate, clock.slowed_for

    def planned(self, train):
        return next(each for each in self.office.surroundings().plan.trains if each.train == train)


@pytest.fixture
def bench_at(tmp_path):
    with ExitStack() as stack:

        def begin(day_at_min=None):
            sitting = Sitting(tmp_path, day_at_min)
            stack.callback(sitting.stop)
            return sitting

        yield begin


def test_a_restart_and_a_saved_scenario_bring_back_the_same_railway(bench_at, tmp_path):
    here = bench_at()
    here.train("1", "km 114.5 from Ashgrove to Brolga")
    here.train("2", "km 121 from Currawong to Brolga", automatic=False)
    here.command("order 1 to Brolga cross 2 speed 40 from 116 to 116.2")
    here.command("order 2 to Brolga limit yard limit")
    here.until(here.kmh)
    here.bench.set_crews(True, ME)
    here.until(lambda: here.kmh("B"))
    here.bench.press("B", "D")  # which takes it over, and lets it run on
    here.restart()
    assert here.world.automatic == {"A"} and (here.kmh("A"), here.kmh("B")) == (80, 80)
    here.until(lambda: here.kmh() == 40)
    here.logs("Order 1 for train 1 is fulfilled")
    assert here.world.control.state.trains["2"].order
    here.bench.work("crew b automatic", ME)
    here.logs("Order 2 for train 2 is fulfilled")
    here.command("order 2 to Brolga road Loop")
    here.logs("Train 1 has crossed")
    here.logs("Train 2 has crossed")
    here.command("order 1 to Currawong")
    here.logs("reported departure from BROLGA")
    assert not any("ALARM" in text or "Refused" in text for text in here.texts())

    (tmp_path / "saved.scenario").write_text(here.bench.recorder.export())
    again = play(load_scenario(tmp_path / "saved.scenario"), SimDevice, Terminal(quiet=True))
    assert again.automatic == {"A", "B"}
    for name, train in here.world.trains.items():
        front_m = again.trains[name].front_m(again.now_ms)
        assert front_m == pytest.approx(train.front_m(here.world.now_ms), abs=500)


def test_a_line_that_cannot_be_carried_out_leaves_the_crew_and_the_recording_as_they_were(bench_at):
    here = bench_at()
    here.train("1", "km 114.5 from Ashgrove to Brolga")
    here.command("order 1 to Brolga")
    here.until(here.kmh)
    recorded = here.bench.recorder.export()
    for line in ("A: drive to Dunnart", "A: drive sideways", "A: toa put on at km 1 from Ashgrove to Brolga"):
        with pytest.raises(UserError):
            here.bench.work(line, ME)
        assert here.world.automatic == {"A"} and here.bench.recorder.export() == recorded


def test_a_crash_does_not_leave_a_train_behind_what_its_crew_has_reported(bench_at):
    here = bench_at()
    here.train("1", "Brolga road Main")
    here.command("order 1 to Currawong")
    here.logs("reported departure from BROLGA")
    here.restart()
    assert here.world.trains["A"].has_passed(here.world.network.index["BROLGA"], 0)
    here.world.wait(30_000)
    assert here.kmh() == 80 and not here.world.control.state.alarms


def test_a_train_started_by_hand_still_slows_after_a_restart(bench_at):
    here = bench_at()
    here.train("1", "km 115.5 from Ashgrove to Brolga", automatic=False)
    here.command("order 1 to Brolga speed 30 from 116 to 116.2")
    here.bench.stage.drivers["A"].accept()
    here.bench.work("A: drive to limit at permitted speed", ME)
    here.restart()
    here.until(lambda: here.kmh() == 30)
    here.until(lambda: not here.kmh())
    assert not here.world.control.state.alarms

    here.world.save()
    here.stop()
    path = here.world.depot.folder / "bench.json"
    saved = json.loads(path.read_text())
    saved["units"][0]["lie"]["move"]["onward"][0][1] = 0
    path.write_text(json.dumps(saved))
    with pytest.raises(UserError, match=r"bench\.json: is damaged: a train has no speed"):
        bench_at()


def test_the_clock_is_fast_for_automatic_crews_but_not_while_a_person_is_awaited(bench_at):
    here = bench_at()
    here.train("1", "km 105 from Ashgrove to Brolga")
    here.train("2", "Emu Flat road Main", automatic=False)
    here.world.wait(20_000)
    assert here.clock() == (1, "")
    here.command("order 1 to Brolga")
    here.until(here.kmh)
    assert here.clock() == (60, "")
    here.command("order 2 to Finch Junction")
    here.shows("B", "OFFERED")
    assert here.clock() == (1, "the crew of unit B")
    here.bench.stage.drivers["B"].accept()
    assert here.clock() == (1, "the crew of unit B")
    here.bench.work("B: drive to limit", ME)
    assert here.clock() == (60, "")
    here.bench.work("crew B automatic", ME)
    here.bench.work("link A down", ME)
    here.command("restrict 60 from 112 to 113")
    assert here.clock() == (1, "an alarm")
    here.world.set_rate(10)
    assert here.clock() == (10, "")


def test_taking_control_slows_the_clock_and_handing_back_restores_it(bench_at):
    here = bench_at(23 * 60)
    for before, taken, chosen, after in [
        ("auto", 1, 1, "auto"),
        (600, 1, 1, 600),
        (600, 1, 10, 10),
        (0, 0, 0, 0),
    ]:
        here.world.set_rate(before)
        here.bench.day.hand_over(False, ME)
        assert here.world.pace.setting == taken
        here.world.set_rate(chosen)
        here.bench.day.hand_over(True, ME)
        assert here.world.pace.setting == after
    here.world.set_rate(10)
    here.bench.day.hand_over(False, ME)
    here.restart()
    here.bench.day.hand_over(True, ME)
    assert here.world.pace.setting == 10


def test_a_person_drives_a_planned_train_from_when_it_is_due(bench_at):
    here = bench_at(19 * 60 + 50)
    assert here.planned("291").may_drive
    assert here.bench.drive("291", ME) == "A"
    for train, why in [("291", "already"), ("999", "not in the day's plan")]:
        with pytest.raises(UserError, match=why):
            here.bench.drive(train, ME)
    here.restart()
    assert (here.planned("291").unit, here.planned("291").may_drive) == ("A", False)
    assert list(here.world.devices) == ["A"] and here.clock() == (60, "")
    assert (
        here.office.surroundings().units[0].virtual.doing == "This unit takes train 291 over when it is due."
    )
    here.bench.work("power A off", ME)
    assert here.office.surroundings().units[0].virtual.doing.endswith("until it is switched on.")
    here.bench.work("power A on", ME)
    here.shows("A", "OFFERED", 15)
    assert here.clock() == (1, "the crew of unit A")
    here.bench.stage.drivers["A"].accept()
    here.bench.work("A: drive to limit at permitted speed", ME)
    assert here.kmh() == 100  # its planned speed
    for line in ("gps A off", "crew A automatic"):
        here.bench.work(line, ME)
    here.logs("Train 291 signed off", 40)
    assert here.planned("291").state == "arrived" and here.planned("291").late_min <= 0
    assert not here.planned("291").may_drive


def test_a_running_train_changes_crew_at_its_next_stop(bench_at):
    here = bench_at(19 * 60 + 20)
    here.until(lambda: "212" in here.world.control.state.trains, 15)
    here.logs("for train 212 is in effect")
    here.bench.drive("212", ME)
    here.bench.work("gps A off", ME)
    here.shows("A", "OFFERED", 70)
    here.bench.work("crew A automatic", ME)
    here.until(here.kmh)
    assert here.planned("212").unit == "A" and not here.bench.day.traffic.controller.desk.refusals
    assert not any("ALARM" in text or "Refused" in text for text in here.texts())


def test_the_page_leaves_a_train_to_its_crew_and_a_key_takes_it_back(me, console):
    box = me.page.get_by_label("Drives itself")
    me.click("All crews automatic")
    expect(box).to_be_checked()
    me.sees("#doing", "Waiting for an order.")
    expect(me.page.locator("#run")).to_be_hidden()
    me.tab("Journal")
    console.command("order 8124 to Brolga")
    me.sees("#journal", "reported departure from ASHGROVE")
    console.rate(0)
    me.click("D", "#keypad")
    expect(box).not_to_be_checked()
    me.sees("#all-crews", "All crews automatic")
    box.press("Space")
    me.sees("#all-crews", "All crews by hand")
    assert console.bench("crew A sideways")["outcome"] == "invalid"
    assert console.post("plan/drive", officer="Desk", train="4pm6")["outcome"] == "invalid"
