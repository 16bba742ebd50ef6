"""A sample of each stored format, as release 0.1.0 wrote it. The keys in them are for these tests only."""

import shutil
from contextlib import contextmanager
from pathlib import Path

from trainorder.bench import record
from trainorder.bench.inprocess import SimDevice
from trainorder.bench.virtual import VirtualDevice
from trainorder.cli.main import main
from trainorder.network.load import load_network
from trainorder.radio.keys import Keys
from trainorder.sim.live import planned
from trainorder.sim.live.bench import Bench
from trainorder.sim.live.world import LiveWorld, Site
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.driver import Driver
from trainorder.sim.people.protection_officer import ProtectionOfficer
from trainorder.sim.railway.train import Train
from trainorder.sim.railway.world import World

SAMPLES = Path(__file__).with_name("v1")


@contextmanager
def restored(tmp_path, folder):
    sample = shutil.copytree(SAMPLES, tmp_path / "sample")
    keys = Keys(sample / "keys")
    with World(load_network(sample / "network.toml"), SimDevice) as world:
        world.secret, world.keys[1] = keys.workstation_secret(), keys.unit_key(1)
        world.journal_path = sample / folder / "journal.sqlite"
        world.start_control()
        world.devices["A"], world.trains["A"] = VirtualDevice(sample / folder / "flash"), Train(world.network)
        world.power_on("A")
        yield world


def test_a_stored_journey_can_be_finished(tmp_path):
    with restored(tmp_path, ".") as world:
        driver = Driver(Cab(world, "A"))
        assert driver.cab.shows("IN EFFECT LIMIT DUNNART") and "SPEED 40 km/h" in driver.cab.read_pages()
        driver.run("DUNNART", past=False)
        driver.report()
        driver.fulfil()
        assert world.network.outline(world.control.state.held_pieces()) == "DUNNART Main"
        assert [alarm.text for alarm in world.control.state.alarms.values()] == ["A standing alarm."]


def test_a_stored_scenario_plays():
    assert main(["run", "--quiet", str(SAMPLES / "demo.scenario")]) == 0


def test_a_stored_toa_can_be_fulfilled(tmp_path):
    with restored(tmp_path, "trackside") as world:
        officer = ProtectionOfficer(Cab(world, "A"))
        assert officer.cab.shows("KM 125.000-130.000") and officer.cab.shows("Ends 11:00")
        officer.answer(True)
        officer.hand_back(False, None)
        assert not world.control.state.held_pieces() and list(world.control.state.toas) == [2]
        assert "Half-staff 12" in list(record.lines(world.devices["A"].files, "A"))[1]


def test_a_stored_bench_carries_on(tmp_path):
    sample = shutil.copytree(SAMPLES, tmp_path / "sample")
    site = Site(
        load_network(sample / "network.toml"), sample / "console/journal.sqlite", Keys(sample / "keys"), "sim"
    )
    with LiveWorld(site) as world:
        bench = Bench(world, sample / "network.toml")
        assert world.trains["A"].kmh(0) == 80 and world.control.journal.answered("request-1")
        world.wait(900_000)
        bench.stage.drivers["A"].report()
        bench.stage.drivers["A"].fulfil()
        assert world.network.outline(world.control.state.held_pieces()) == "BROLGA Main"
        assert "A: drive to limit" in bench.recorder.export()


def test_a_stored_plan_and_a_day_part_of_the_way_through_it_carry_on(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAMPLES, tmp_path / "sample"))
    assert main(["plan", "plan", "-o", "out"]) == 0
    with LiveWorld(
        Site(load_network(Path("network.toml")), Path("day/journal.sqlite"), Keys(Path("keys")), "sim")
    ) as world:
        bench, kept = Bench(world, Path("network.toml")), planned.kept_in(world.depot)
        bench.work_day(kept, kept.daily())
        traffic = bench.day.traffic
        assert any(run.is_failed for run in traffic.controller.runs)
        assert world.wait_until(lambda: traffic.is_over, 12 * 3_600_000)
        assert (
            all(run.progress.arrived_s for run in traffic.controller.runs)
            and not traffic.controller.desk.refusals
        )


def test_a_stored_soak_scenario_plays(capsys):
    assert main(["run", "--quiet", str(SAMPLES / "soak.scenario")]) == 0
    assert "with 0 " not in capsys.readouterr().out
