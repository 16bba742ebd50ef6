"""The cab's recorder, from the keys and the radio to `trainorder record`."""

import csv
import io
import re
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest

from cabunit import logbook
from cabunit.position import alerts, tracker
from orderlink import cbor, codes
from trainorder.bench import record, record_entries
from trainorder.bench.inprocess import SimDevice
from trainorder.bench.record_export import as_csv
from trainorder.cli.main import main
from trainorder.network.load import load_network
from trainorder.network.posts import Figure
from trainorder.officer.language import read_command
from trainorder.officer.words import Words
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.driver import Driver
from trainorder.sim.railway.world import World

GPX = "{http://www.topografix.com/GPX/1/1}"
NOTE = "=1+1 <b> & co"


def officer(world, line):
    return read_command(Words(line), world.network)(world.control)


def signed_on(world, device=None, at="Ashgrove"):
    world.add_unit("A", device)
    driver = Driver(Cab(world, "A"))
    driver.sign_on("4PM6", "NR29", 600)
    officer(world, f"place 4PM6 at {at}")
    driver.train.stand(world.control.state.trains["4PM6"].position)
    world.wait(5000)
    return driver


def texts(files):
    return [entry.text for entry in record.read(files, "A").entries]


@pytest.fixture
def world(demo):
    with World(demo, SimDevice) as world:
        yield world


@pytest.fixture(scope="module")
def journey(demo, tmp_path_factory):
    """The folder of a unit that has run to Brolga too fast, with a power cut on the way."""
    folder = tmp_path_factory.mktemp("unit")
    with World(demo, SimDevice) as world:
        driver = signed_on(world, SimDevice(folder))
        officer(world, f'order 4PM6 to Brolga speed 40 from 103 to 104 note "{NOTE}"')
        driver.accept()
        driver.run_to_km(106_000, 80)
        driver.report()
        driver.cab.device.power_off()
        world.wait(60_000)
        world.power_on("A")
        driver.run("BROLGA", past=False)
        driver.fulfil()
    return folder


def test_a_journey_is_told_in_order_and_at_its_times(journey, capsys):
    assert main(["record", "--folder", str(journey)]) == 0
    printed = capsys.readouterr().out
    told = [
        r"1 +2026-03-01 21:00:00 UTC  The unit started\.",
        "Train 4PM6, loco NR29, 600 m, brakes 65%",
        "Standing at km",
        r"Train Order 1 at 08:00 .* to BROLGA.*SPEED 40 km/h",
        re.escape(f"Order 1, instruction: {NOTE}"),
        "Order 1 is offered",
        "Order 1 is confirmed by the driver",
        "Order 1 is in effect",
        "OVERSPEED",
        r"80 km/h at km 103\.\d+, permitted 40 km/h",
        "departure from ASHGROVE is reported",
        "departure from ASHGROVE is taken by control",
        "The unit started",
        "Order 1 is in effect",
        "Order 1 is fulfilled by the driver",
        "Order 1 has ended",
    ]
    assert re.search("(?s:.*)".join(told), printed) and "no output is wired" in printed
    times = [entry.utc_s for entry in record.from_folder(journey).entries]
    assert times == sorted(times)


def test_csv_has_a_row_for_each_entry_and_a_speed_at_least_every_ten_seconds(journey, tmp_path):
    assert main(["record", "--folder", str(journey), "--csv", str(tmp_path / "out.csv")]) == 0
    rows = list(csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text())))
    assert [int(row["entry"]) for row in rows] == list(range(1, len(rows) + 1))
    speeds = [row for row in rows if row["kind"] == "speed"]
    gaps_s = [int(b["running_s"]) - int(a["running_s"]) for a, b in pairwise(speeds) if a["kmh"] != "0"]
    assert len(gaps_s) > 60 and max(gaps_s) == 10 and float(speeds[-1]["km"]) > 117


def test_gpx_follows_the_track_and_breaks_where_the_unit_was_off(journey, demo, capsys):
    assert main(["record", "--folder", str(journey), "--gpx", "-"]) == 0
    root = ElementTree.fromstring(capsys.readouterr().out)
    assert len(root.findall(f"{GPX}trk/{GPX}trkseg")) == 2 and root[-1].tag == f"{GPX}trk"
    assert "OVERSPEED." in [point.findtext(f"{GPX}name") for point in root.findall(f"{GPX}wpt")]
    track = next(iter(demo.tracks.values()))
    for point in root.iter(f"{GPX}trkpt"):
        lat, lon = float(point.get("lat")), float(point.get("lon"))
        assert min(abs(lat - each.lat) + abs(lon - each.lon) for each in track) < 0.05
        assert point.findtext(f"{GPX}time").startswith("2026-03-01T21:")


def test_an_export_that_cannot_be_made_says_why_and_writes_nothing(journey, tmp_path, capsys):
    def said(folder, *more):
        assert main(["record", "--folder", str(folder), *map(str, more)]) == 2
        return capsys.readouterr().err

    unit, out = tmp_path / "unit", tmp_path / "out"
    assert main(["provision", "--network", "demo", "--folder", str(unit), "--keys", str(tmp_path / "k")]) == 0
    assert "has recorded no position" in said(unit, "--csv", out, "--gpx", "-") and not out.exists()
    assert "different files" in said(journey, "--csv", out, "--gpx", out)
    assert "cannot be written" in said(journey, "--csv", out / "x")
    out.write_text("mine")
    assert "already exists" in said(journey, "--gpx", out) and out.read_text() == "mine"


def test_places_are_recorded_as_they_are_posted(tmp_path):
    network = load_network(Path(__file__).parents[2] / "scenarios/kilometrage.toml")
    with World(network, SimDevice) as world:
        driver = signed_on(world, SimDevice(tmp_path), "km 14.7 from Middle to Mt Kowhai Jct Rd")
        driver.move(400, 30)
        world.wait(20_000)
        read = record.read(world.devices["A"].files, "A")
    kms = [row[7] for row in csv.reader(io.StringIO(as_csv(read))) if row[3] == "speed"]
    assert re.fullmatch(r"15\.\d{3}A", kms[-1]) and f"Standing at km {kms[-1]}" in as_csv(read)
    assert 14.6 < float(kms[0]) < 14.8


def test_a_spreadsheet_takes_no_text_for_a_formula_and_numbers_stay_numbers():
    place = record_entries.Place(5, None, Figure(1500), -33.5, 148.25)
    entries = [record_entries.Entry(1, "toa", NOTE), record_entries.Entry(2, "speed", "x", place=place)]
    _, words, speed = csv.reader(io.StringIO(as_csv(record.Record("Unit 1", entries))))
    assert words[4] == "'" + NOTE and speed[5:] == ["5", "", "1.5", "-33.5", "148.25"]


@pytest.mark.parametrize("line", ["shunt 4PM6 at Dunnart", "order 4PM6 to Galah"])
def test_no_code_and_no_digest_is_stored(world, line):
    driver = signed_on(world, at="Dunnart road Main")
    officer(world, line)
    driver.accept()
    device = driver.cab.device
    (held,) = device._puppet._runner._unit.book.holdings
    secrets = list(filter(None, [held.order.supplementary_code, *(code for *_, code in held.order.steps())]))
    forms = [
        held.digest,
        *(code.encode() for code in secrets),
        *(cbor.encode(codes.pack(c)) for c in secrets),
    ]
    stored = device.stored()
    logged = b"".join(data for name, data in stored.items() if name.startswith(("log/", "recent/")))
    assert (
        len(secrets) > 1 and forms[-1] in stored["a/book"] and "Order 1 is in effect." in texts(device.files)
    )
    assert not [form for form in forms if form in logged]


def test_a_recorder_that_cannot_be_written_stops_nothing_and_later_says_what_it_missed(world, monkeypatch):
    def write(name, data):
        if name == logbook.PAGE:
            tries.append(world.now_ms)
            raise OSError(28)
        files.contents[name] = data

    driver, tries = signed_on(world), []
    files = driver.cab.device.files
    with monkeypatch.context() as patch:
        patch.setattr(files, "write", write)
        officer(world, "order 4PM6 to Brolga")
        driver.accept()
        driver.run_to_km(106_000, 60)
    assert driver.cab.shows("IN EFFECT") and not driver.cab.device.faults
    assert len(tries) <= world.now_ms // 60_000 + 1
    world.wait(61_000)
    assert "Order 1 is in effect." in texts(files)
    assert any(re.fullmatch(r"\d+ entries could not be stored\.", text) for text in texts(files))


def test_with_no_link_times_are_counted_from_the_start_and_a_lost_fix_is_noted(world):
    device = signed_on(world).cab.device
    device.power_off()
    world.channel.cut.add("A")
    world.power_on("A")
    world.wait(6000)
    world.receivers["A"].mode = "no fix"
    world.wait(2000)
    assert re.search(r"start \+ \d s +The GPS receiver has no fix", list(record.lines(device.files, "A"))[-1])


def test_a_standing_cab_writes_nothing(world):
    device = signed_on(world).cab.device
    before = device.stored()
    world.wait(120_000)
    assert device.stored() == before


def test_the_stored_numbers_of_alerts_and_fixes_keep_their_meanings():
    names = "QUIET REPORT_DUE REMINDER SLOW_AHEAD OVERSPEED NEAR_LIMIT PASSED_LIMIT MOVED"
    assert [getattr(alerts, name) for name in names.split()] == list(range(len(record_entries.ALERTS)))
    assert list(range(len(record_entries.QUALITIES))) == [tracker.NO_RECEIVER, tracker.NO_FIX, tracker.POOR]
