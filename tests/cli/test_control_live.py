"""`trainorder control` as a process, on a serial port, against a real unit, in real time."""

import os
import subprocess
import sys
import time
import tty
from contextlib import closing, suppress

import pytest

from trainorder.bench.virtual import VirtualDevice
from trainorder.cli.main import main

CONTROL = [sys.executable, "-m", "trainorder", "control", "--network", "demo", "--air-rate", "115200"]


class Bench:
    def __init__(self, folder, device):
        self.folder, self.device = folder, device
        self.started_s = time.monotonic()
        self.cable = self.control = None
        self.said = ""

    def plug_in(self):
        self.cable, self.port = os.openpty()
        tty.setraw(self.port)
        os.set_blocking(self.cable, False)
        (self.folder / "radio").symlink_to(os.ttyname(self.port))

    def unplug(self):
        (self.folder / "radio").unlink()
        os.close(self.cable)
        os.close(self.port)
        self.cable = None

    def start_control(self):
        self.said = ""
        pipe = subprocess.PIPE
        self.control = subprocess.Popen([*CONTROL, "--port", "radio"], stdin=pipe, stdout=pipe, bufsize=0)
        os.set_blocking(self.control.stdout.fileno(), False)

    def kill_control(self):
        with self.control:
            self.control.kill()

    def step(self, key=""):
        heard = b""
        if self.cable:
            with suppress(BlockingIOError):
                heard = os.read(self.cable, 512)
        sent = self.device.run(int((time.monotonic() - self.started_s) * 1000), heard, key)
        if sent and self.cable:
            os.write(self.cable, sent)
        self.said += (self.control.stdout.read() or b"").decode()

    def expect(self, text):
        end_s = time.monotonic() + 600
        self.step()
        while text not in self.said and text not in " ".join(self.device.screen.lines()):
            assert time.monotonic() < end_s, (text, self.said, self.device.screen.lines())
            time.sleep(0.005)
            self.step()
        self.said = self.said.partition(text)[2] if text in self.said else self.said

    def keys(self, keys):
        for key in keys:
            self.step(key)

    def pick(self, option):
        self.keys(next(row[0] for row in self.device.screen.body if row[2:] == option))

    def type(self, line):
        self.control.stdin.write(line.encode() + b"\n")


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    main(["provision", "--network", "demo", "--folder", "cab", "--air-rate", "115200"])
    with closing(VirtualDevice(tmp_path / "cab")) as device:
        device.power_on(0, b"")
        bench = Bench(tmp_path, device)
        bench.start_control()
        yield bench
        bench.kill_control()


def test_a_journey_outlives_a_pulled_cable_and_kill_9(bench):
    bench.expect("is not available")
    bench.plug_in()
    bench.expect("LINK OK")
    bench.keys("A8124#8101#650#1")
    bench.expect("signed on")

    second = subprocess.run([*CONTROL, "--port", "loop://"], input="", capture_output=True, text=True)
    assert second.returncode == 2 and "another control is using this journal" in second.stderr

    bench.unplug()
    bench.expect("is not available")
    bench.type("place 8124 at Ashgrove\norder 8124 to Brolga")
    bench.expect("Blocked: ASHGROVE - BROLGA")
    bench.plug_in()
    bench.expect("OFFERED")
    bench.keys("###A")
    bench.pick("BROLGA")
    bench.pick("Clearance point, Main")
    bench.expect("IN EFFECT")

    bench.kill_control()
    bench.start_control()
    bench.expect("1 to BROLGA, in effect")
    bench.keys("A1A1#")
    bench.expect("Order 1 for train 8124 is fulfilled")
    bench.expect("NO ORDER")
    bench.type("quit")
    assert bench.control.wait() == 0 and not bench.device.faults


def test_the_manuals_two_terminals(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(["provision", "--network", "demo", "--folder", "cab1"])
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen([*CONTROL[:3], "cab", "cab1", "--listen", "0"], **pipes) as cab:
        url = next(line for line in cab.stdout if line.startswith("Radio:")).split()[1]
        with subprocess.Popen([*CONTROL[:6], "--port", url, "--capture", "air"], **pipes) as control:
            cab.stdin.write("a8124\n8101\n650\n1")
            cab.stdin.flush()
            assert any("Train 8124 signed on" in line for line in control.stdout)
            assert f"{url}  open" in control.communicate("stations\nquit\n")[0]
        cab.communicate("q")
    assert cab.returncode == control.returncode == 0
    assert main(["sniff", "air"]) == 0 and "sign on train 8124" in capsys.readouterr().out
