"""`radio check`, against modelled radios on a clock of their own, so that the machine's speed does not matter."""

import json
import os
import tty
from dataclasses import replace

import pytest

from trainorder.cli import radio as command
from trainorder.cli.main import main
from trainorder.radio import check
from trainorder.radio.profile import NAMES, load_profile
from trainorder.sim.railway.modem import passage
from trainorder.sim.railway.pair import Pair


class Modelled:
    def __init__(self, profile, loss=0, spoil=lambda end, data: data):
        self.pair, self.now_ms, self.spoil = Pair(profile, loss), 0, spoil

    def write(self, end, data):
        self.pair.write(end, self.spoil(end, data), self.now_ms)

    def read(self, end):
        return self.pair.read(end, self.now_ms)

    def tick_ms(self):
        self.now_ms += 2
        return self.now_ms


def measure(radios, baud=9600, count=2):
    return check.measure(radios, baud, count, lambda *_: None)


def assert_fits(measured, real):
    bps, fixed_ms, baud, _ = measured.timing
    for size in range(18, 241):
        real_ms = passage(real, size).end_to_end_ms
        assert 0 <= fixed_ms + size * 10_000 * (1 / bps + 2 / baud) - real_ms <= 20 + real_ms / 3, size
        assert passage(measured, size).end_to_end_ms == pytest.approx(real_ms, rel=0.1), size


@pytest.mark.parametrize("name", NAMES[:-1])
def test_the_profile_that_is_measured_fits_the_radio(name):
    real = load_profile(name)
    found = measure(Modelled(real), real.baud)
    assert (found.loss, found.packet_bytes) == (0, min(240, real.model.packet_bytes))
    assert found.largest_bytes == (600 if name == "slow" else 1000)
    assert_fits(found.profile("measured"), real)


@pytest.mark.parametrize("packet_bytes", [32, 64, 128])
def test_a_small_sub_packet_is_found(packet_bytes):
    real = load_profile("e22-2400")
    assert (
        measure(Modelled(replace(real, model=replace(real.model, packet_bytes=packet_bytes)))).packet_bytes
        == packet_bytes
    )


def test_loss_is_counted():
    assert measure(Modelled(load_profile("sik"), 0.2), 57600, 20).loss == pytest.approx(0.2, abs=0.07)


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda end, data: b"", "M0 and M1 are low"),
        (lambda end, data: b"" if end else data, "From the second radio to the first, nothing comes, though"),
        (lambda end, data: data + b"\xc8", "RSSI byte"),
        (lambda end, data: data[3:], "fixed to transparent"),
        (lambda end, data: data[::-1], "--baud"),
        (lambda end, data: data[:128], "The largest that did had 100, and the link needs 240"),
    ],
)
def test_a_wrong_setting_is_named(spoil, said):
    with pytest.raises(check.Unfit, match=said):
        measure(Modelled(load_profile("e22-9600"), spoil=spoil))


@pytest.fixture
def terminals():
    pairs = [os.openpty() for _ in range(2)]
    for far, near in pairs:
        tty.setraw(near)
        os.set_blocking(far, False)
    yield [far for far, _ in pairs], [word for _, near in pairs for word in ("--port", os.ttyname(near))]
    for each in (*pairs[0], *pairs[1]):
        os.close(each)


def test_the_command_measures_two_ports_and_writes_a_profile(terminals, tmp_path, monkeypatch, capsys):
    """The bytes cross real terminals. The clock stands still until each has, and so it is the model's."""
    (fars, ports), real = terminals, load_profile("sik")
    radios, write, read = Modelled(real), command._Ports.write, command._Ports.read

    def drain(take, size):
        data = b""
        while len(data) < size:
            data += take()
        return data

    def written(self, end, data):
        write(self, end, data)
        os.set_blocking(fars[end], True)
        radios.write(end, drain(lambda: os.read(fars[end], 4096), len(data)))

    def heard(self, end):
        data = radios.read(end)
        return drain(lambda: read(self, end), os.write(fars[end], data)) if data else read(self, end)

    monkeypatch.setattr(command._Ports, "write", written)
    monkeypatch.setattr(command._Ports, "read", heard)
    monkeypatch.setattr(command._Ports, "tick_ms", lambda _: radios.tick_ms())
    output = tmp_path / "mine.toml"
    words = ["radio", "check", *ports, "--baud", "57600", "--count", "2", "-o", str(output), "--json"]
    assert main(words) == 0
    figures = json.loads(capsys.readouterr().out)
    assert (figures["loss"], figures["largest_frame_bytes"]) == (0, 1000)
    assert_fits(load_profile(str(output)), real)
    assert main(words) == 2 and "already exists" in capsys.readouterr().err


def test_a_port_that_is_not_there_is_named(tmp_path, capsys):
    ports = ["--port", str(tmp_path / "one"), "--port", str(tmp_path / "two")]
    assert main(["radio", "check", *ports, "-o", str(tmp_path / "mine.toml")]) == 2
    assert "one: is not available" in capsys.readouterr().err
    assert main(["radio", "check", *ports[:2]]) == 2 and "twice" in capsys.readouterr().err
