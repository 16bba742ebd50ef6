"""Base stations with a range, in the simulator and in scenarios."""

from dataclasses import replace

import pytest

from trainorder.bench.inprocess import SimDevice
from trainorder.bench.provision import identity_of
from trainorder.cli.main import main
from trainorder.radio.keys import Keys
from trainorder.radio.profile import load_profile
from trainorder.sim.live.world import LiveWorld, Site
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.driver import Driver
from trainorder.sim.railway.coverage import BaseStation
from trainorder.sim.railway.world import World

STATIONS = [BaseStation("WEST", "BROLGA", 40_000), BaseStation("NORTH", "MALLEE", 60_000)]


def place(world, name, at):
    world.add_unit(name)
    number = str(len(world.devices))
    Driver(Cab(world, name)).sign_on(number, f"8{number}", 100)
    world.control.place(number, at, "Main")
    world.trains[name].stand(world.control.state.trains[number].position)


def test_a_range_is_measured_along_the_track_and_round_a_junction(demo):
    with World(demo, SimDevice, stations=STATIONS) as world:
        for name, at in (("A", "DUNNART"), ("B", "EMU FLAT"), ("C", "HONEYEATER")):
            place(world, name, at)
        world.add_unit("D")
        radios = [*(each.radio for each in STATIONS), *"ABC"]
        reached = {
            name: [each for each in radios if each != name and world.channel.reaches(name, each)]
            for name in "ABCD"
        }
        assert reached == {"A": ["station WEST", "B"], "B": ["station NORTH", "A"], "C": [], "D": radios}
        assert world.wait_until(lambda: Cab(world, "C").shows("NO LINK"), 300_000)
        assert [world.station.base_of(address) for address in (1, 2)] == ["WEST", "NORTH"]


@pytest.mark.parametrize("radio", ["e22-2400", "slow"])
def test_a_unit_in_a_crowd_links_again_through_the_one_station_that_reaches_it(demo, radio):
    with World(demo, SimDevice, load_profile(radio), stations=STATIONS) as world:
        for name, at in zip("ABCD", ("BROLGA", "DUNNART", "LORIKEET", "MALLEE"), strict=True):
            place(world, name, at)
        world.wait(200_000)
        world.devices["A"].power_off()
        world.power_on("A")
        world.channel.tamper = lambda name, data: b"" if name == "A" and len(data) > 30 else data
        world.wait(120_000)  # it hears each grant, and no WELCOME
        world.channel.tamper = lambda _, data: data
        assert world.wait_until(lambda: Cab(world, "A").shows("LINK OK"), 120_000)


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ("station N at Nowhere range 5 km", ":2: "),
        ("station N at Brolga", "'range'"),
        ("station N at Brolga range 0 km", "from 1 to"),
        ("station N at Brolga range 5 km\nstation n at Galah range 5 km", ":3: N cannot name a station"),
        ("station N at Brolga range 5 km\nnetwork demo", "before the stations"),
        ("unit A\nstation N at Brolga range 5 km", "is a setting"),
        ("station NORTH at Brolga range 5 km\nstation NORHT down", "Did you mean NORTH?"),
        ("unit A\nexpect A through N", "There is no station N"),
        ("radio e22", "nor one of e22-2400"),
        ("radio 300 bit/s", "from 1200"),
        ("radio slow duty cycle 0%", "from 0.1 to 100"),
        ("radio slow duty cycle 0.1%", "two long frames an hour"),
    ],
)
def test_a_wrong_line_is_refused(lines, said, tmp_path, capsys):
    (tmp_path / "own.scenario").write_text(f"format 1\n{lines}\nwait 1 s\n")
    assert main(["run", str(tmp_path / "own.scenario")]) == 2
    assert said in capsys.readouterr().err


def test_the_consoles_units_change_radio_with_it(demo, tmp_path):
    site = Site(demo, tmp_path / "journal", Keys(tmp_path / "keys"), "sim")
    with LiveWorld(site) as world:
        world.add_unit("A")
        world.save()
    with LiveWorld(replace(site, radio=load_profile("slow"))) as world:
        assert identity_of(world.devices["A"].files).timing == world.profile.timing
        assert world.wait_until(lambda: world.station.base_of(901), 30_000)


def test_expecting_the_wrong_station_fails(tmp_path, capsys):
    stations = "station W at Brolga range 9 km\nstation E at Galah range 9 km\n"
    steps = "unit A\nA: sign on 1 loco 81 length 100\nofficer: place 1 at Galah road Main\nwait 2 min\nexpect A through W\n"
    (tmp_path / "own.scenario").write_text(f"format 1\n{stations}{steps}")
    assert main(["run", str(tmp_path / "own.scenario"), "--radio", "e22-9600", "--quiet"]) == 1
    assert "through station W\nseen:\n  E" in capsys.readouterr().err
