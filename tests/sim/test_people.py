"""The simulated people: a task a key at a time, and a Protection Officer by voice."""

import pytest

from orderlink import standing
from trainorder.bench.inprocess import SimDevice
from trainorder.control.requests import SpeedRequest
from trainorder.core.records import OrderState, Phase, Position
from trainorder.officer.language import read_command
from trainorder.officer.words import Words
from trainorder.sim.people import toa_tasks
from trainorder.sim.people.cab import Cab, Unmet
from trainorder.sim.people.driver import Driver
from trainorder.sim.people.protection_officer import ProtectionOfficer
from trainorder.sim.people.toa_request import Request
from trainorder.sim.railway.world import World

WORK = Request(7, 125_000, 130_000, 900, site=(127_000, 127_400))
TRAVEL = Request(7, 126_000, 122_000, 1200, vehicles=2, last_vehicle="HR55")


@pytest.fixture
def world(demo):
    with World(demo, SimDevice) as world:
        world.add_unit("P", role="trackside")
        say(world, 'worker 7 "Day officer" contact "Radio 7"')
        yield world


def say(world, line):
    read_command(Words(line), world.network)(world.control)


@pytest.mark.parametrize("slip_in", range(0, 36, 3))
def test_a_task_is_finished_a_key_at_a_time_despite_a_wrong_key(world, slip_in):
    holder, sent = ProtectionOfficer(Cab(world, "P")), []
    task = toa_tasks.request(TRAVEL, world.network).then(sent.append)
    holder.decide, holder.slip_in = lambda screen: task if "A Request" in screen.keys else None, slip_in
    for _ in range(150):
        world.wait(holder.look())
    assert sent and holder.cab.shows("km 126.000 to 122.000")


def test_a_figure_that_the_unit_never_takes_ends_the_task(world):
    with pytest.raises(Unmet, match="to take what was keyed"):
        Driver(Cab(world, "P")).sign_on("0", "81", 100)


@pytest.mark.parametrize("wanted", [WORK, TRAVEL])
def test_a_toa_is_worked_by_voice(world, wanted):
    phone, toas = ProtectionOfficer(Cab(world, "P")).phone, world.control.state.toas
    number = phone.request(wanted, "Day officer", "Radio 7")
    say(world, f"toa issue {number} controller Desk")
    phone.accept(toas[number])
    assert toas[number].standing == OrderState.IN_EFFECT
    phone.hand_back(toas[number], suspends=True)
    assert toas[number].phase is Phase.SUSPENDED
    phone.hand_back(toas[number], False, SpeedRequest(40, 125_200, 125_800, None))
    assert number not in toas


def test_a_track_vehicle_travels_to_a_kilometrage(world):
    holder = ProtectionOfficer(Cab(world, "P"))
    holder.train.stand(Position("BROLGA", standing.IN_SECTION, 0, "CURRAWONG", 125_900))
    world.wait(holder.travel(["CURRAWONG", "BROLGA"], 123_000, 40))
    assert holder.train.describe(world.now_ms) == "at km 123.000"
