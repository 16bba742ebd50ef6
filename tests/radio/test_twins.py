"""Two units with one identity are found out, and one honest unit is never taken for two."""

import random

import pytest

from far_end import fix_chance, hello
from radio_desk import RadioDesk
from trainorder.bench.inprocess import SimDevice
from trainorder.cli.main import main
from trainorder.control.degraded import twins
from trainorder.radio import roster
from trainorder.radio.keys import Keys
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.driver import Driver
from trainorder.sim.railway.world import World


@pytest.fixture
def desk(demo, monkeypatch):
    fix_chance(monkeypatch)
    return RadioDesk(demo)


def alarms(control):
    return [alarm.rule for alarm in control.state.alarms.values()]


def restart(world, name, times=1):
    for _ in range(times):
        world.devices[name].power_off()
        world.power_on(name)


@pytest.mark.parametrize(("starts", "doubled"), [(4, True), (5, True), (6, False)])
def test_a_session_must_outrank_the_one_before(desk, starts, doubled):
    desk.connect(1, starts=5)
    desk.connect(2)
    desk.connect(1, starts=starts)
    assert alarms(desk.control) == ["UNIT"] * doubled
    assert [twins.is_doubled(desk.control.state, address) for address in (1, 2, 3)] == [doubled, False, False]


def test_an_old_hello_that_opens_no_session_proves_nothing(desk):
    desk.connect(1, starts=5)
    for starts in (1, 5, 9):
        desk.receive(hello(starts, table=desk.control.table.digest, address=1))
        desk.run_to(desk.now_ms + 200_000)
    desk.connect(1, starts=6)
    assert desk.station.peers[1].session and alarms(desk.control) == []


def test_the_alarm_rings_once_and_ends_with_the_key(desk):
    for starts in (5, 4, 6, 4):
        desk.connect(1, starts=starts)
    assert desk.control.state.desk.alarms == 1 and roster.link_state(desk.station, 1, True) == "TWO UNITS"
    desk.keys[1] = bytes(16)
    desk.connect(1, starts=1)
    assert alarms(desk.control) == [] and not twins.is_doubled(desk.control.state, 1)


@pytest.mark.parametrize("restarts", [(0, 0), (1, 0), (4, 0), (0, 4), (2, 2)])
@pytest.mark.parametrize("role", ["cab", "trackside"])
def test_twins_are_found_whatever_their_counts_of_starts(demo, role, restarts):
    with World(demo, SimDevice, loss=0.2, seed=sum(restarts)) as world:
        world.add_unit("A", role=role)
        Cab(world, "A").await_text("LINK OK")
        world.channel.cut |= {"A", "B"}
        world.copy_unit("B", "A")
        for name, times in zip("AB", restarts, strict=True):
            restart(world, name, times)
        world.start_control()
        world.channel.cut.clear()
        assert world.wait_until(lambda: alarms(world.control) == ["UNIT"], 180_000)


@pytest.mark.parametrize("seed", range(4))
def test_a_recording_of_a_unit_that_keeps_restarting_raises_nothing(demo, seed):
    luck = random.Random(seed)
    with World(demo, SimDevice, 9600, loss=0.2, seed=seed) as world:
        world.add_unit("A")
        Driver(Cab(world, "A")).sign_on("7", "81", 100)
        ranks = set()
        for _ in range(40):
            luck.choice([world.start_control, lambda: restart(world, "A"), lambda: world.wait(30_000)])()
            recording = [sent.data for sent in world.channel.history if sent.sender in ("A", "control")]
            at = luck.randrange(len(recording))
            for data in recording[at : at + 8]:
                world.channel.send("recorder", data, world.now_ms)
                world.wait(luck.randrange(100, 2000))
            ranks.add(world.control.state.units[1].keying.rank)
        assert len(ranks) > 5 and alarms(world.control) == []


@pytest.mark.parametrize(("lost", "keeps_key"), [("", True), ("a", True), ("ab", False)])
def test_provisioning_never_starts_the_count_again_under_the_same_key(tmp_path, lost, keeps_key):
    keys, folder = Keys(tmp_path / "keys"), tmp_path / "unit"
    command = ["provision", "--network", "demo", "--folder", str(folder), "--keys", str(keys.folder)]
    assert main(command) == 0
    key = keys.unit_key(1)
    for copy in lost:
        (folder / copy / "starts").write_bytes(b"spoilt")
    assert main(command) == 0 and (keys.unit_key(1) == key) == keeps_key
