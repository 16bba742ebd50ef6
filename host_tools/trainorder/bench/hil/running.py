"""The suite under pytest, apart from any settings and plugins that the user has for other tests."""

import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from unittest import mock

import pytest

from trainorder.bench.hil.results import Outcome, Result, Run
from trainorder.errors import UserError

_APART = {"PYTEST_ADDOPTS": "", "PYTEST_PLUGINS": "", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}


def run_suite(suite: Path, options: Sequence[str], tell: Callable[[Result], None]) -> Run:
    """Run it with these options of `pytest hil`, and tell each result as it comes. Its folder is not written to."""
    if sys.flags.optimize:
        raise UserError(
            "The suite's checks are assertions, which Python has turned off. Unset PYTHONOPTIMIZE."
        )
    arguments = [str(suite), "-c", os.devnull, f"--rootdir={suite}", f"--confcutdir={suite}"]
    arguments += ["-p", "no:cacheprovider", "-p", "no:terminal", "-o", "junit_suite_name=hil"]
    arguments += ["-o", "markers=permits\nrefuses"]
    listener = _Listener(tell)
    with mock.patch.dict(os.environ, _APART), mock.patch.object(sys, "dont_write_bytecode", True):
        status = pytest.main([*arguments, *options], plugins=[listener])
    if status not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED, pytest.ExitCode.NO_TESTS_COLLECTED):
        listener.run.stopped_by = listener.run.stopped_by or "The suite could not be run."
    return listener.run


class _Listener:
    """A pytest plugin. The suite gives it what only the bench knows as properties of each test."""

    def __init__(self, tell: Callable[[Result], None]) -> None:
        self.run = Run()
        self._tell = tell
        self._results: dict[str, Result] = {}

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            self.run.stopped_by = (
                f"The suite cannot be loaded. Install trainorder again.\n{report.longreprtext}"
            )

    def pytest_itemcollected(self, item: pytest.Function) -> None:
        group, title = (
            name.removeprefix("test_").replace("_", " ").capitalize()
            for name in (item.path.stem, item.originalname)
        )
        self._results[item.nodeid] = Result(group, title.replace(" toa ", " TOA "))
        self.run.results.append(self._results[item.nodeid])

    def pytest_deselected(self, items: Sequence[pytest.Item]) -> None:
        for item in items:
            self._results[item.nodeid].outcome = Outcome.LEFT_OUT

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        result = self._results[report.nodeid]
        result.seconds += report.duration
        told = {name: str(value) for name, value in report.user_properties}
        self.run.runs_on = self.run.runs_on or told.get("runs_on", "")
        self.run.firmware = self.run.firmware or told.get("firmware", "")
        result.evidence = [Path(told[name]) for name in ("screen", "frames") if name in told]
        if result.outcome is Outcome.FAILED:
            return
        if report.failed:
            result.outcome, result.reason = Outcome.FAILED, _failure(report)
        elif report.skipped and isinstance(report.longrepr, tuple):
            result.outcome, result.reason = Outcome.SKIPPED, report.longrepr[2].removeprefix("Skipped: ")
        elif report.when == "call":
            result.outcome = Outcome.PASSED

    def pytest_runtest_logfinish(self, nodeid: str) -> None:
        self._tell(self._results[nodeid])

    def pytest_keyboard_interrupt(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        """pytest also calls this when the suite gives up, as it does on a board that does not answer."""
        self.run.is_interrupted = excinfo.type is KeyboardInterrupt
        cause = "It was interrupted." if self.run.is_interrupted else str(excinfo.value)
        self.run.stopped_by = self.run.stopped_by or cause


def _failure(report: pytest.TestReport) -> str:
    crash = getattr(report.longrepr, "reprcrash", None)
    if crash is None:
        return report.longreprtext
    return f"{Path(crash.path).name}:{crash.lineno}: {crash.message}"
