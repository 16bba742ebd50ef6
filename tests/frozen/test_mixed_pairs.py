"""Released units work with today's control, and today's firmware works with the released control."""

import io
import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from trainorder.network.compile import track_table
from trainorder.network.load import load_network

RELEASE = "61e785b"
ROOT = Path(__file__).parents[2]
SOURCES = ("protocol", "firmware", "host_tools")
# Between them: both roles, a lost order, a withdrawal, voice working, and restarts at each end.
PLAYED = ["lost-order", "outages", "track-vehicle", "voice", "withdrawal"]


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    try:
        archive = subprocess.run(["git", "archive", RELEASE, *SOURCES], cwd=ROOT, capture_output=True)
    except FileNotFoundError:
        pytest.skip("git is not installed, so the released source cannot be had")
    if archive.returncode:
        pytest.skip(f"the released source, commit {RELEASE}, is not in this copy's history")
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(folder, filter="data")
    return folder


def python_path(tree):
    return os.pathsep.join(str(tree / name) for name in SOURCES)


@pytest.mark.parametrize("old_end", ["units", "control"])
def test_a_released_end_works_with_todays_other_end(released, old_end):
    trees = {"units": ROOT, "control": ROOT, old_end: released}
    files = [ROOT / f"tests/frozen/v1/scenarios/{name}.scenario" for name in PLAYED]
    files.append(ROOT / f"tests/frozen/mixed/released-{old_end}.scenario")  # each addition, and its fall-back
    played = subprocess.run(
        [sys.executable, ROOT / "tests/frozen/mixed/control_end.py", python_path(trees["units"]), *files],
        env={**os.environ, "PYTHONPATH": python_path(trees["control"])},
        capture_output=True,
        text=True,
    )
    assert played.returncode == 0, played.stderr
    report = json.loads(played.stdout)
    assert report["passed"] == [file.stem for file in files]
    for end, tree in trees.items():
        assert [Path(file).parents[2] for file in report[end]] == [tree, tree]


def test_released_firmware_refuses_a_table_whose_distances_are_not_its_figures(released, tmp_path):
    head, _ = track_table(load_network(ROOT / "scenarios/kilometrage.toml"))
    (tmp_path / "h").write_bytes(head)
    script = "from orderlink import table\ntable.in_memory(open('h', 'rb').read(), b'')"
    env = {**os.environ, "PYTHONPATH": python_path(released)}
    read = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert read.stderr.splitlines()[-1].startswith("ValueError: ")


def test_a_released_unit_goes_round_a_balloon_loop_divides_and_joins(released):
    files = [ROOT / f"scenarios/{name}.scenario" for name in ("balloon", "divide", "join")]
    played = subprocess.run(
        [sys.executable, ROOT / "tests/frozen/mixed/control_end.py", python_path(released), *files],
        env={**os.environ, "PYTHONPATH": python_path(ROOT)},
        capture_output=True,
        text=True,
    )
    assert played.returncode == 0, played.stderr
    assert json.loads(played.stdout)["passed"] == [file.stem for file in files]


def test_released_firmware_reads_a_table_that_has_speeds_and_gradients(released, tmp_path):
    for name, data in zip("hb", track_table(load_network(ROOT / "scenarios/range.toml")), strict=True):
        (tmp_path / name).write_bytes(data)
    script = (
        "from orderlink import cells, course, table\n"
        "held = table.in_memory(open('h', 'rb').read(), open('b', 'rb').read())\n"
        "print(hasattr(held, 'profile'), course.Course(held, [0, 1, 2, 3]).span(2, table.CLEARANCE_MARK))\n"
        "print(cells.Matcher(held).spots(-32_000_000, 148_000_000)[0][1][:2])"
    )
    env = {**os.environ, "PYTHONPATH": python_path(released)}
    read = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert read.stdout == "False (22100, 23900)\n(0, 1)\n", read.stderr
