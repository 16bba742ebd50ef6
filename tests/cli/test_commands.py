import json
import os
import stat
import subprocess
import sys
from contextlib import closing

from micropython_runner import needs_micropython
from trainorder.bench import interpreter
from trainorder.bench.virtual import VirtualDevice
from trainorder.cli import run
from trainorder.data import DEMO_SCENARIO, SCENARIOS
from trainorder.sim.scenario.player import play


@needs_micropython
def test_the_demo_runs_on_micropython_with_a_small_heap_and_sends_what_it_does_on_cpython(cli, monkeypatch):
    worlds = []
    monkeypatch.setattr(run, "play", lambda *given: worlds.append(play(*given)) or worlds[-1])
    status, out = cli("demo")
    assert status == 0 and out.count("runs on MicroPython") == out.count("heap 256KB") == 2
    for words in ("IN EFFECT", "Refused, TO-01", "Supplementary code", "(dark)", "Released:"):
        assert words in out
    assert cli(f"run --target sim '{DEMO_SCENARIO}'")[0] == 0
    assert worlds[0].channel.history == worlds[1].channel.history


def test_a_result_counts_one_of_a_thing_in_the_singular(cli, tmp_path):
    (tmp_path / "short.scenario").write_text("format 1\nwait 1 min\n")
    assert "1 line, 1 minute of railway time, 0 frames" in cli("run short.scenario")[1]
    (tmp_path / "soak.scenario").write_text(
        "format 1\nsoak\nunit A\nA: will sign on 1 loco 2 length 400\nofficer: insists on place 1 at Ashgrove\n"
        "officer: insists on order 1 to Brolga\nlink A down for 1 s\n"
    )
    assert "with 1 authority and 1 fault." in cli("run soak.scenario --quiet")[1]


def test_without_micropython_virtual_units_run_on_cpython_and_say_so(cli, monkeypatch):
    monkeypatch.setattr(interpreter, "micropython", lambda: None)
    status, out = cli(f"run --target virtual '{SCENARIOS}/lost-order.scenario'")
    assert status == 0 and "no micropython is on PATH" in out and "runs on MicroPython" not in out


def test_the_budgets_that_need_no_chip(cli, monkeypatch):
    """The times are the simulated railway's, and the seed fixes them."""
    monkeypatch.delenv("PICO_UF2", raising=False)
    figures = json.JSONDecoder().raw_decode(cli("bench --json --orders 20")[1])[0]
    assert 0 < figures["e22_order_delivery_p95_s"] <= 15 and 0 < figures["slow_order_delivery_p95_s"] <= 15
    assert 0 < figures["frame_overhead_bytes"] <= 18 and 18 < figures["reference_order_bytes"] <= 80
    assert 0 < figures["order_delivery_p95_s"] <= 15 and figures["control_cost_ratio_1000_to_10"] > 0


def test_exit_statuses(cli, tmp_path):
    (tmp_path / "unmet").write_text('format 1\nunit A\nexpect A shows "IN EFFECT"\n')
    (tmp_path / "bad.toml").write_text("format = 1\n")
    status, out = cli("run unmet")
    assert status == 1 and "unmet:3" in out and "NOT SIGNED ON" in out
    assert cli("run absent")[0] == 2
    assert cli("network check demo")[0] == 0 and cli("network check bad.toml")[0] == 1
    assert cli("control --network bad.toml --port loop://")[0] == 2
    assert "pyserial URL" in cli("control --network demo --port nonsense://x")[1]
    assert "not a provisioned unit" in cli("cab absent --listen 0")[1]


def test_provisioning_numbers_units_and_keeps_keys_private(cli, tmp_path):
    assert "unit 1 " in cli("provision --network demo --folder one")[1]
    key = (tmp_path / "trainorder-keys/unit-1.json").read_text()
    assert "unit 2 " in cli("provision --network demo --folder two")[1]
    assert "unit 1 " in cli("provision --network demo --folder one")[1]
    assert "already registered" in cli("provision --network demo --folder three --unit 2")[1]
    assert (tmp_path / "trainorder-keys/unit-1.json").read_text() == key
    for path in ("trainorder-keys", "trainorder-keys/unit-1.json", "one"):
        assert stat.S_IMODE((tmp_path / path).stat().st_mode) & 0o077 == 0


def test_one_unit_cannot_run_twice(cli, tmp_path):
    cli("provision --network demo --folder one")
    with closing(VirtualDevice(tmp_path / "one")):
        assert "already running" in cli("cab one --listen 0")[1]


def test_the_prompt_has_help_and_outlives_mistakes(tmp_path):
    typed = b"help\nhelp order\nhelp ordre\n\nbogus\n\xff\xfe\norder 1 to Brolga\nunits\nlocations\nlog\n"
    command = [sys.executable, "-m", "trainorder", "control", "--network", "demo", "--port", os.devnull + "x"]
    result = subprocess.run(command, input=typed, capture_output=True, cwd=tmp_path)
    assert result.returncode == 0 and not result.stderr
    for words in (
        b"withdraw",
        b"speed KMH",
        b"Did you mean order?",
        b"not signed on",
        b"NUMBAT MINE",
        b"started",
    ):
        assert words in result.stdout
