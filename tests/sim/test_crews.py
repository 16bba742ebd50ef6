"""Crews that work by themselves, and trains that keep to the permitted speed."""

from contextlib import ExitStack
from pathlib import Path

import pytest

from trainorder.bench.inprocess import SimDevice
from trainorder.cli.run import Terminal
from trainorder.data import DEMO_NETWORK
from trainorder.errors import UserError
from trainorder.network.load import load_network
from trainorder.sim.railway.world import World
from trainorder.sim.scenario.loading import Scenario, read_line
from trainorder.sim.scenario.stage import Stage

SCENARIOS = Path(__file__).parents[2] / "scenarios"
WORKER = 'officer: worker 7 "Gang" contact "Radio 7"'


class Railway:
    """Trains are numbered for their units: unit A has train 1, with loco 11."""

    def __init__(self, world):
        self.world, self.stage = world, Stage(world, Terminal(quiet=True))
        self.scenario = Scenario(Path(), world.network)

    def do(self, *lines):
        for line in lines:
            read_line(self.scenario, line)(self.stage)

    def train(self, name, where, length_m=300, crew="automatic"):
        number = "ABC".index(name) + 1
        self.do(f"unit {name}", f"{name}: sign on {number} loco {11 * number} length {length_m}")
        self.do(f"officer: place {number} at {where}", f"crew {name} {crew}")
        self.world.receivers[name].standing_ms = 2000

    def has(self, text):
        return any(text in event.text for event in self.world.events)

    def until(self, condition, minutes=15):
        met = (lambda: self.has(condition)) if isinstance(condition, str) else condition
        doings = lambda: {name: self.doing(name) for name in self.world.devices}  # noqa: E731
        assert self.world.wait_until(met, minutes * 60_000), (
            doings(),
            [each.text for each in self.world.events[-7:]],
        )

    def says(self, name, text, minutes=15):
        self.until(lambda: text in self.doing(name), minutes)

    def doing(self, name):
        return self.stage.crews.doing(name)

    def kmh(self, name="A"):
        return self.world.trains[name].kmh(self.world.now_ms)

    def km(self, name="A"):
        return float(self.world.trains[name].describe(self.world.now_ms).split()[-1])

    def troubles(self):
        """Every refusal and alarm that there has been."""
        return [event.text for event in self.world.events if event.refused or "ALARM" in event.text]


@pytest.fixture
def railway_on():
    with ExitStack() as stack:
        yield lambda file, **more: Railway(stack.enter_context(World(load_network(file), SimDevice, **more)))


@pytest.fixture
def line(railway_on):
    return railway_on(DEMO_NETWORK)


@pytest.mark.parametrize("crew", ["automatic", "by hand"])
def test_a_train_keeps_to_a_restriction_in_its_order_and_to_one_imposed_as_it_runs(line, crew):
    line.train("A", "km 114.4 from Ashgrove to Brolga", crew=crew)
    line.do("officer: order 1 to Brolga speed 40 from 114.8 to 115")
    if crew == "by hand":
        line.do("A: accept", "A: drive to limit at permitted speed")
    line.until(lambda: line.km() > 114.8)
    assert line.kmh() == 40
    line.until(lambda: line.kmh() == 80)
    assert line.km() > 115.3  # the rear is clear
    line.do("officer: restrict 25 from 116 to 116.1")
    line.until(lambda: line.km() > 116)
    assert line.kmh() == 25
    line.do("officer: lift 1")  # the unit holds a train to a restriction that it is already on
    line.until(lambda: not line.kmh())
    assert line.km() > 118
    assert len(line.troubles()) == 1  # that the restriction has yet to be acknowledged
    assert line.has("1 acknowledged restriction") == (crew == "automatic")


@pytest.mark.parametrize(
    ("how", "kmh"),
    [
        ("to limit", 80),  # as in the first release, whose scenarios count on where the train then is
        ("to km 116 at 70", 70),
        ("900 m", 80),
        ("to km 116 at permitted speed", 40),
        ("900 m at permitted speed", 40),
    ],
)
def test_a_train_that_is_driven_slows_only_if_the_line_says_so(line, how, kmh):
    line.train("A", "km 114.4 from Ashgrove to Brolga", crew="by hand")
    line.do("officer: order 1 to Brolga speed 40 from 114.8 to 115", "A: accept", f"A: drive {how}")
    line.until(lambda: line.km() > 115)
    assert (line.kmh(), line.has("ALARM")) == (kmh, kmh > 40)


def test_a_train_that_stands_on_its_last_orders_restriction_leaves_it_slowly(line):
    line.train("A", "km 116.5 from Ashgrove to Brolga")
    line.do("officer: order 1 to Brolga limit yard limit speed 30 from 116.6 to 117.6")
    line.until("Order 1 for train 1 is fulfilled")
    line.do("officer: order 1 to Brolga")
    line.until("Order 2 for train 1 is fulfilled")
    assert line.troubles() == []


def test_a_driver_keeps_to_the_line_speed(railway_on):
    line = railway_on(SCENARIOS / "range.toml")
    line.train("A", "km 3.5 from Quandong to Summit")
    line.do("officer: order 1 to Summit")
    line.until("is fulfilled")
    assert line.troubles() == []


def test_a_driver_takes_a_next_order_on_the_run_and_stops_for_shunt_access(line):
    line.train("A", "km 149 from Currawong to Dunnart")
    line.do("gps A off", 'officer: order 1 to Emu Flat shunt Dunnart note "Shunt at the mill within an hour"')
    line.until(line.kmh)
    line.do("officer: next 1 to Finch Junction")
    line.until("Order 2 for train 1 is in effect")
    assert line.kmh() == 80
    line.until("reported arrival at DUNNART")
    assert 150 < line.km() < 152
    line.until("Order 2 for train 1 is fulfilled", 40)
    assert line.troubles() == []


def test_a_driver_works_on_with_no_link_and_through_a_restart_of_control(line):
    line.train("A", "Brolga road Main")
    line.do("gps A off", "officer: order 1 to Emu Flat report Currawong report Dunnart")
    line.until(line.kmh)
    line.do("control off")
    line.until(lambda: line.world.devices["A"].screen.banner.startswith("FULFILLED"), 60)
    line.do("control on")
    line.until("is fulfilled")
    assert not any(event.refused for event in line.world.events)


def test_a_driver_stops_for_a_warning_or_a_dark_unit_and_goes_on_afterwards(line):
    line.train("A", "km 110 from Ashgrove to Brolga")
    line.do("officer: order 1 to Brolga")
    for stop, go in [("officer: stop 1", "officer: end warning 1"), ("power A off", "power A on")]:
        line.until(line.kmh)
        line.do(stop, "wait 10 s")
        km = line.km()
        line.do("wait 30 s")
        assert line.km() == km
        line.do(go)
    line.until(line.kmh)
    assert line.has("acknowledged")
    assert line.troubles() == []


def test_a_driver_agrees_only_to_a_cancellation_that_is_true(line):
    line.train("A", "km 110 from Ashgrove to Brolga")
    line.do(
        "gps A off", "officer: order 1 to Brolga", "wait 30 s", "officer: next 1 to Currawong", "wait 30 s"
    )
    line.do("officer: cancel 1 next stopped")
    line.until("Order 2 for train 1 is cancelled")
    line.do("officer: cancel 1 at Brolga road Main")
    line.until("decline")
    line.until(line.kmh)
    line.do("officer: stop 1", "wait 10 s", f"officer: mishap 1 at km {line.km()}")
    line.do("officer: cancel 1 at mishap")
    line.until("Order 1 for train 1 is cancelled")


@pytest.mark.parametrize("shunter", ["automatic", "by hand"])
def test_a_driver_gets_a_supplementary_code_only_from_an_automatic_shunter(line, shunter):
    line.train("A", "Dunnart road Siding")
    line.train("B", "Dunnart yard limit from Currawong")
    line.do("officer: shunt 1 at Dunnart")
    line.until("is in effect")
    line.do(f"crew A {shunter}", "wait 40 s")
    assert line.has("gave the supplementary code") == (shunter == "automatic")
    if shunter == "by hand":
        assert line.doing("B") == "Waiting for the supplementary code of train 1."
        return
    line.do("officer: order 2 to Emu Flat", "crew B by hand")
    line.do("gps A off", "gps B off", "wait 11 min")
    assert line.doing("A") == "Keeping the route clear for train 2."
    line.do("crew B automatic")
    line.until("fulfilled at DUNNART Siding")
    assert line.troubles() == []


def test_a_driver_joins_another_train_on_its_road(line):
    line.train("A", "Emu Flat road Loop", 75)
    line.train("B", "Emu Flat yard limit from Dunnart", 75)
    line.do("officer: shunt 2 at Emu Flat join 1")
    line.until("fulfilled at EMU FLAT Loop", 5)
    line.do("officer: couple 2 to 1", "officer: order 1 to Finch Junction")
    line.until("reported departure from EMU FLAT")
    assert line.troubles() == []


def test_a_relief_runs_up_to_a_failed_train_and_takes_it_away(line):
    line.train("A", "km 120.5 from Brolga to Currawong")
    line.train("B", "Brolga road Main", 20)
    line.do("officer: mishap 1 at km 120.5 from Brolga to Currawong", "officer: assist 1 with 2")
    line.until("is fulfilled")
    line.do("officer: couple 1 to 2", "officer: order 2 to Brolga")
    line.until("Order 2 for train 2 is fulfilled")
    assert line.troubles() == []


def test_a_driver_moves_on_a_voice_order_only_once_it_is_read_back(line):
    line.train("A", "km 116 from Ashgrove to Brolga")
    line.do("officer: order 1 to Brolga voice", 'officer: dictate 1 to "Driver" stopped', "wait 30 s")
    assert line.km() == 116
    line.do("officer: readback 1 as dictated")
    line.says("A", "take its report by voice: fulfilment at BROLGA")
    line.do("wait 15 s", "officer: report 1 fulfilled Brolga code from paper")
    line.says("A", "Waiting for an order")
    assert line.troubles() == []


def test_a_driver_whose_report_is_refused_says_so_and_tries_ever_less_often(line):
    line.train("A", "km 116.8 from Ashgrove to Brolga")
    line.do("officer: order 1 to Brolga")
    line.until(line.kmh)
    line.do("gps A frozen")
    line.says("A", "its report is refused")
    line.do("wait 1 min")
    line.until(lambda: not line.stage.crews.is_busy("A"), 1)  # so the clock is not hurried
    line.do("gps A on")
    line.until("is fulfilled")


def test_a_gang_lets_a_train_in_and_hands_the_track_back_in_time(line):
    line.train("A", "Brolga road Main")
    line.do(
        "unit P trackside", WORKER, "P: toa request worker 7 from 120 to 124 site 122 to 122.4 until 08:30"
    )
    line.do("crew P automatic", 'officer: toa issue 1 controller "Desk"')
    line.says("P", "At work under TOA 1")
    line.do("officer: toa ask 1 join 1", "wait 30 s", "officer: order 1 to toa 1")
    line.says("A", "Waiting for leave to enter TOA 1")
    line.do("officer: toa ask 1 enter 1")
    line.says("A", "Working inside TOA 1")
    line.do("gps A off")
    line.until(lambda: not line.world.control.state.trains["1"].within)
    assert line.troubles() == []
    line.until("TOA 1 is fulfilled", 30)
    assert line.world.utc_s() - line.world.start_utc_s > 24 * 60
    line.says("P", "Waiting for a TOA")


@pytest.mark.parametrize("limits", ["122 to 124", "135.5 to 133"])
def test_a_track_vehicle_travels_within_its_limits_and_is_taken_off(line, limits):
    line.do(
        "unit V trackside", WORKER, f"V: toa request worker 7 from {limits} vehicles 1 last 55 until 12:00"
    )
    line.do(
        "officer: restrict 20 from 122.5 to 122.7",
        "crew V automatic",
        'officer: toa issue 1 controller "Desk"',
    )
    line.until(lambda: line.kmh("V"))
    line.do("officer: toa stop 1", "wait 10 s")
    assert not line.kmh("V")
    line.do("officer: end warning 1")
    line.until("TOA 1 is fulfilled")
    assert line.world.trains["V"].course is None
    assert line.troubles() == []


def test_a_drivers_line_takes_the_train_over_and_a_crew_can_take_it_back_on_the_run(line):
    line.train("A", "km 115.5 from Ashgrove to Brolga")
    line.do("officer: order 1 to Brolga")
    line.until(line.kmh)
    line.do("A: halt", "wait 20 s")
    assert not line.kmh() and not line.world.automatic
    line.do("A: drive 9000 m at 100", "crew A automatic")
    line.until("is fulfilled")
    assert line.troubles() == []


@pytest.mark.parametrize(("text", "why"), [("crew Z automatic", "names Z"), ("crew A fast", "by hand")])
def test_a_wrong_crew_line_is_explained(line, text, why):
    line.scenario.units.append("A")
    with pytest.raises(UserError, match=why):
        line.do(text)


def test_a_driver_goes_round_a_balloon_loop(railway_on):
    line = railway_on(SCENARIOS / "mine.toml")
    line.train("A", "Teal road Main", 1200)
    line.do("officer: order 1 to Loader via Loader")
    line.until("Order 1 for train 1 is fulfilled", 40)
    line.do("officer: order 1 to Teal via Weigher")
    line.until("Order 2 for train 1 is fulfilled", 40)
    assert line.troubles() == []


def test_a_gang_takes_a_toa_that_was_requested_at_the_desk(line):
    line.do("unit P trackside", "crew P automatic", "wait 20 s")
    line.do(
        'officer: toa request "Gang" contact "Radio 7" from 122 to 125 site 123 to 123.4 work "Sleepers" '
        'protection "Flags" clearance "Lift off" until 12:00 unit 1',
        'officer: toa issue 1 controller "Desk"',
    )
    line.says("P", "At work under TOA 1", 2)
