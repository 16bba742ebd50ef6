"""The hil suite through each modelled radio."""

import subprocess
import sys
from pathlib import Path

import pytest
from msgspec.structs import replace

from trainorder.radio.profile import load_profile
from trainorder.sim.railway.pair import Pair

RADIOS = ("e22-2400", "e22-9600", "slow", "sik")


def hil(tmp_path, *options):
    command = [sys.executable, "-m", "pytest", "hil", "--evidence", str(tmp_path), *options]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout


def test_the_suite_keeps_pace_with_the_slowest_radio(tmp_path):
    hil(tmp_path, "--target", "sim", "--radio", "slow")


@pytest.mark.parametrize("name", RADIOS)
def test_a_bench_board_is_reached_through_its_uart_and_a_radio_port(uf2, tmp_path, name):
    pytest.importorskip("rp2040py")
    from trainorder.bench.chip.rig import Rig
    from trainorder.bench.chip.server import Server

    rig, radio = Rig(uf2), load_profile(name)
    rig.choices, rig.radio.baud = replace(rig.choices, bench=True), radio.baud
    rig.install()
    with Server(rig, Pair(radio)) as server:
        ports = ["--port", server.usb.name, "--radio-port", server.radio.name]
        hil(tmp_path, "--target", "board", *ports, "--radio", name, "-k", "withdrawn or cut_frame")
