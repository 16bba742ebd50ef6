"""`trainorder hil`: its verdict, its two files, and what it refuses."""

import re
import signal
import subprocess
import sys
from itertools import count
from pathlib import Path
from xml.etree import ElementTree

import pytest

from consoles import CHROMIUM, QUIETLY
from trainorder import __version__
from trainorder.bench import targets
from trainorder.bench.hil import report
from trainorder.bench.hil.results import Outcome
from trainorder.bench.hil.running import run_suite
from trainorder.bench.inprocess import SimDevice
from trainorder.data import HIL_SUITE
from trainorder.errors import UserError

TWO = "hil --target sim -k 'withdrawn or cut_frame'"
NAMED = " --junit out/j.xml --report out/r.html"
SUITE = sum(path.read_text().count("\ndef test_") for path in HIL_SUITE.glob("test_*.py"))


def words(path):
    return " ".join(re.sub("<[^>]*>", " ", Path(path).read_text()).split())


def counts(path):
    suite = ElementTree.parse(path).find("testsuite")
    return {name: int(suite.get(name)) for name in ("tests", "failures", "errors", "skipped")}


def fit(monkeypatch, make):
    """Have `make` give each unit under test, from its number."""
    numbers = count(1)
    monkeypatch.setattr(targets, "SimDevice", lambda: make(next(numbers)))


def test_a_whole_run_passes_and_is_recorded(cli, tmp_path):
    status, out = cli("hil --target sim")
    (folder,) = (tmp_path / "hil-results").iterdir()
    assert status == 0 and f"PASSED on sim: {SUITE - 2} passed, 2 skipped." in out and folder.name in out
    assert counts(folder / "junit.xml") == {"tests": SUITE, "failures": 0, "errors": 0, "skipped": 2}
    page = words(folder / "report.html")
    for fact in (f"Release {__version__}", "CPython", "No real radio", "has no watchdog", "not certified"):
        assert fact in page
    assert len(re.findall(r"\d+\. [^.]+ passed \d", page)) == SUITE - 2


def test_part_of_the_suite_is_never_recorded_as_all_of_it(cli):
    assert cli(TWO + NAMED)[0] == 0
    assert f"PASSED IN PART on sim: 2 passed, {SUITE - 2} left out." in words("out/r.html")
    assert cli(f"hil --target sim -k watchdog {NAMED} --force")[0] == 1
    assert "INCOMPLETE on sim: 1 skipped" in words("out/r.html") and counts("out/j.xml")["errors"] == 1
    assert not Path("hil-results").exists()


def test_tests_are_chosen_by_the_words_that_are_shown(cli):
    status, out = cli("hil --target sim -k 'A cut frame or (is not shown and not day palette)'")
    assert status == 0 and f"2 passed, {SUITE - 2} left out" in out
    assert "A cut frame is no order" in out and "cannot be stored is not shown" in out


def test_a_run_that_is_terminated_is_still_recorded(cli, monkeypatch):
    def terminated(number):
        if number > 1:
            assert callable(signal.getsignal(signal.SIGTERM))  # or the signal would end these tests
            signal.raise_signal(signal.SIGTERM)
        return SimDevice()

    before = signal.getsignal(signal.SIGTERM)
    fit(monkeypatch, terminated)
    assert cli(TWO + NAMED)[0] == 130 and "INCOMPLETE on sim: 1 passed" in words("out/r.html")
    assert signal.getsignal(signal.SIGTERM) is before


def test_a_unit_that_fails_is_recorded_with_its_evidence(cli, monkeypatch):
    class Faulty(SimDevice):
        def power_on(self, now_ms, entropy):
            super().power_on(now_ms, entropy)
            self.faults.append("<script>smoke")

    fit(monkeypatch, lambda number: Faulty() if number == 1 else SimDevice())
    status, out = cli(TWO + NAMED + " --evidence seen")
    assert status == 1 and "FAILED on sim: 1 passed, 1 failed" in out and counts("out/j.xml")["failures"] == 1
    assert sorted(path.suffix for path in Path("seen").iterdir() if str(path) in out) == [".png", ".txt"]
    assert "&lt;script&gt;smoke" in words("out/r.html") and "Evidence seen" in words("out/r.html")


@pytest.mark.parametrize(
    ("error", "status", "said"),
    [(UserError("The cable is out."), 1, "The cable is out."), (KeyboardInterrupt(), 130, "interrupted")],
)
def test_a_run_that_stops_early_is_incomplete(cli, monkeypatch, error, status, said):
    def only_one(number):
        if number > 1:
            raise error
        return SimDevice()

    fit(monkeypatch, only_one)
    assert cli(TWO + NAMED)[0] == status
    page = words("out/r.html")
    assert "INCOMPLETE on sim: 1 passed" in page and "1 not reached" in page and said in page
    assert counts("out/j.xml") == {"tests": 2, "failures": 0, "errors": 1, "skipped": 0}
    assert said in ElementTree.parse("out/j.xml").find(".//error").get("message")


def test_a_record_is_replaced_only_on_request_and_only_by_a_run_that_starts(cli, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/j.xml").write_text("mine")
    status, out = cli(TWO + NAMED)
    assert status == 2 and "out/j.xml: already exists" in out
    status, out = cli(f"hil --target sim -k unheard_of {NAMED} --force")
    assert status == 2 and "No test's name matches -k unheard_of" in out
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["mine"]
    assert cli(TWO)[0] == cli(TWO)[0] == 0 and len(list(tmp_path.glob("hil-results/*/report.html"))) == 2


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--port one", "go with --target board"),
        ("--target chip", "--uf2"),
        ("--uf2 file", "--uf2 goes with --target chip"),
        ("--baud 1200", "--baud goes with --radio-port"),
        ("--target board --port file", "file: cannot be opened as a serial port"),
        ("--radio slwo", "Did you mean slow?"),
        ("-k 'radio and'", "Wrong expression"),
        ("--report .", "is a folder"),
        ("--report file/r.html", "file: cannot be written"),
        ("--evidence file", "file: cannot be written"),
        ("--report same --junit ./same", "a name of their own"),
    ],
)
def test_what_cannot_be_run_is_refused_and_leaves_no_record(cli, tmp_path, monkeypatch, options, said):
    monkeypatch.delenv("PICO_UF2", raising=False)
    (tmp_path / "file").touch()
    status, out = cli(f"hil {options}")
    assert status == 2 and said in out and "Traceback" not in out
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_without_the_extra_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "pytest", None)
    status, out = cli("hil")
    assert status == 2 and "pip install 'trainorder[hil]'" in out


def test_settings_for_other_tests_change_nothing(cli, tmp_path, monkeypatch):
    (tmp_path / "pytest.ini").write_text("[pytest]\naddopts = --collect-only\n")
    (tmp_path / "conftest.py").write_text("raise SystemExit\n")
    monkeypatch.setenv("PYTEST_ADDOPTS", "--collect-only")
    assert "2 passed" in cli(TWO)[1]


@pytest.mark.skipif(not CHROMIUM, reason="printing needs Chromium")
def test_the_report_prints_on_one_sheet_when_every_test_fails_at_length(tmp_path):
    run = run_suite(HIL_SUITE, ["--target=sim", "--collect-only"], print)
    run.stopped_by = long = "The unit showed NO ORDER and NO AUTHORITY. " * 50
    for result in run.results:
        result.outcome, result.reason = Outcome.FAILED, long
    facts = dict.fromkeys(("Started", "Unit", "Firmware", "Radio", "Suite", "Command", "Evidence"), long)
    (tmp_path / "r.html").write_text(report.page(run, "board", facts))
    printing = ["--headless", "--no-sandbox", *QUIETLY, "--user-data-dir=profile", "--print-to-pdf=r.pdf"]
    subprocess.run([CHROMIUM, *printing, "r.html"], cwd=tmp_path, capture_output=True, check=True)
    assert len(run.results) == SUITE
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "r.pdf").read_bytes())) == 1
