"""The wheel, used away from the clone. `make installs` also installs it, which needs a package index."""

import os
import re
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest
from hatchling.builders.wheel import WheelBuilder

from trainorder import __version__
from trainorder.bench.device import files_in
from trainorder.cli import main

ROOT = Path(__file__).parents[2]


def test_the_wheel_has_the_examples_and_the_suite(cli, tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    assert Path(wheel).name.startswith(f"trainorder-{__version__}-")
    with ZipFile(wheel) as archive:
        archive.extractall(site := tmp_path / "site packages")
    installed = files_in(site)
    assert not [name for name in installed if name.endswith(".pyc")]

    def trainorder(*words):
        env = {**os.environ, "PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
        command = [sys.executable, "-m", "trainorder", *words]
        run = subprocess.run(command, env=env, capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr
        return run.stdout

    trainorder("examples", "shipped")
    cli("examples cloned")
    assert files_in(tmp_path / "shipped") == files_in(tmp_path / "cloned")
    assert "on virtual: 1 passed, 1 skipped" in trainorder("hil", "-k", "fulfilment_through or hung_loop_to")
    (junit,) = tmp_path.glob("hil-results/*/junit.xml")
    assert str(site) in junit.read_text() and files_in(site) == installed


def test_the_version_is_the_changelogs_newest(capsys):
    with pytest.raises(SystemExit):
        main.main(["--version"])
    newest = re.search(r"^## (\S+)", (ROOT / "CHANGELOG.md").read_text(), re.MULTILINE)[1]
    assert capsys.readouterr().out == f"trainorder {newest}\n"


def test_each_command_in_the_help_is_loaded_from_its_own_module_alone():
    def commands(first_word):
        return re.findall(r"^    (\w+)", main._parser(first_word).format_help(), re.MULTILINE)

    assert commands("--help") == [name for names in main._MODULES.values() for name in names]
    assert all(commands(names[-1]) == list(names) for names in main._MODULES.values())
