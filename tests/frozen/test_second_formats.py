"""A sample of each format that release 0.2.0 added or added to. The keys in them are for these tests only."""

import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from orderlink.standing import CLEAR
from trainorder.bench import flash, record
from trainorder.bench.displays import Look
from trainorder.bench.inprocess import SimDevice
from trainorder.bench.virtual import VirtualDevice
from trainorder.cli.main import main
from trainorder.core.records import Position
from trainorder.network.compile import fingerprint
from trainorder.network.load import load_network
from trainorder.radio.keys import Keys
from trainorder.radio.profile import load_profile
from trainorder.sim.live import last_radio, planned
from trainorder.sim.live.bench import Bench
from trainorder.sim.live.depot import Depot
from trainorder.sim.live.world import LiveWorld, Site
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.driver import Driver
from trainorder.sim.people.protection_officer import ProtectionOfficer
from trainorder.sim.railway.train import Train
from trainorder.sim.railway.world import START_UTC_S, World

LATER_UTC_S = START_UTC_S + 900  # than anything in the journal


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("v2"), tmp_path / "sample"))


@pytest.fixture
def world():
    keys, network = Keys(Path("keys")), load_network(Path("network.toml"))
    with World(network, SimDevice, load_profile("radio.toml"), start_utc_s=LATER_UTC_S) as world:
        world.secret, world.journal_path = keys.workstation_secret(), Path("journal.sqlite")
        world.keys.update({address: keys.unit_key(address) for address in keys.addresses()})
        yield world


def switched_on(world, folder):
    world.devices[folder], world.trains[folder] = VirtualDevice(Path(folder)), Train(world.network)
    world.power_on(folder)
    return Cab(world, folder)


def live(network, journal, **more):
    return LiveWorld(Site(load_network(Path(network)), Path(journal), Keys(Path("keys")), "sim", **more))


def test_a_network_keeps_its_digest_and_a_radio_its_timing():
    assert fingerprint(load_network(Path("network.toml"))) == "c608d5c5ff3b87b2"
    assert load_profile("radio.toml").timing == (8780, 31, 9600, 500)


def test_a_stored_journey_and_toa_can_be_finished(world):
    world.start_control()
    driver, officer = Driver(switched_on(world, "cab")), ProtectionOfficer(switched_on(world, "trackside"))
    assert driver.cab.shows("4PM6NR21") and driver.cab.shows("IN EFFECT LIMIT MT KOWHAI JCT RD")
    assert "SPEED 40 km/h from 18.000 to 19.000 km" in driver.cab.read_pages()
    assert officer.cab.shows("IN EFFECT KM 142.000-138.000") and officer.cab.shows("Ends 14:00")
    driver.cab.await_text("LINK OK")
    driver.fulfil_at(Position("MT KOWHAI JCT RD", CLEAR, 1))
    officer.hand_back(False, None)
    state = world.control.state
    assert world.network.outline(state.held_pieces()) == "MT KOWHAI JCT RD Loop" and not state.alarms


def test_the_mark_shows_that_its_journal_has_been_put_back(world):
    shutil.copy("console/journal.sqlite", "journal.sqlite")  # the same railway, with fewer events
    world.start_control()
    assert world.control.state.alarms


def test_a_stored_record_is_read_whole():
    cab, trackside = (record.from_folder(Path(name)).entries for name in ("cab", "trackside"))
    assert len(cab) == 300 and cab[2].text == "Train 4PM6NR21, loco NR29, 650 m, brakes 65%."
    assert "from km 142.000, 3.300 km from MT KOWHAI JCT RD YARD LIMIT sign" in trackside[0].text


def test_a_stored_capture_is_decoded(capsys):
    assert main(["sniff", "capture", "--network", "network.toml", "--keys", "keys"]) == 0
    out = capsys.readouterr().out
    assert "Proceed from WHARF to MT KOWHAI JCT RD" in out and "NOT AUTHENTIC" not in out


def test_an_upgrade_keeps_the_choices_in_a_boards_manifest():
    files = {"/active": b"/slot1", "/slot1/image.json": Path("image.json").read_bytes()}
    choices = flash.installed(SimpleNamespace(read=files.get)).choices
    assert (choices.display, choices.look, choices.bench) == ("st7789", Look(False, "bgr", 180, True), True)
    assert choices.wired().display_spi.hz == 24_000_000


def test_a_stored_bench_keeps_its_radio_and_its_crew_drives_on():
    radio = last_radio.recall(Depot(Path("console/journal.sqlite")))
    assert radio.title == "e22-9600, with a duty cycle of 50%"
    with live("network.toml", "console/journal.sqlite", radio=radio) as world:
        bench, state = Bench(world, Path("network.toml")), world.control.state
        assert world.trains["A"].kmh(0) == 80 and state.orders
        assert world.wait_until(lambda: not state.orders, 900_000)
        assert world.network.outline(state.held_pieces()) == "MIDDLE Main" and not state.alarms
        assert "crew A automatic" in bench.recorder.export()


def test_a_stored_day_carries_on_and_a_unit_takes_the_train_that_it_was_given():
    with live("plan/network.toml", "day/journal.sqlite") as world:
        bench, kept = Bench(world, Path("plan/network.toml")), planned.kept_in(world.depot)
        bench.work_day(kept, kept.daily())
        bench.work("crew A by hand", "Day desk")
        assert world.wait_until(lambda: "541" in world.control.state.trains, 3_600_000)
        assert world.control.state.trains["541"].unit == world.addresses["A"]
        assert not bench.day.traffic.controller.desk.refusals
