"""`trainorder hil`."""

import argparse
import os
import platform
import re
import shlex
import signal
import sys
import tempfile
import textwrap
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from importlib.util import find_spec
from itertools import count
from pathlib import Path

from trainorder import __version__
from trainorder.bench.hil import junit, report
from trainorder.bench.hil.results import Outcome, Result, Run, Verdict
from trainorder.bench.targets import TARGETS, Target
from trainorder.cli import options
from trainorder.data import HIL_SUITE
from trainorder.errors import UserError
from trainorder.inputs.textfile import write_text
from trainorder.radio.profile import NAMES, WIRE, Profile, load_profile

_RESULTS = Path("hil-results")
_OF_THE_SUITE = ("target", "port", "uf2", "radio", "radio_port", "baud")
_PHRASE = re.compile(r"\b(?!(?:and|or|not)\b)\w+(?: +(?!(?:and|or)\b)\w+)+")


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "hil", "test a unit with the hardware-in-the-loop suite")
    parser.epilog = f"Files that you do not name go into a new folder in {_RESULTS}."
    parser.add_argument(
        "--target", choices=TARGETS, default="virtual", help="what the unit runs on (default: %(default)s)"
    )
    parser.add_argument("--port", help="the USB port of a bench board (default: the one that is plugged in)")
    options.add_uf2(parser)
    parser.add_argument(
        "--radio",
        metavar="NAME|FILE",
        help=f"a radio profile: {', '.join(NAMES)}, or a file; with no --radio-port, a model stands in",
    )
    parser.add_argument("--radio-port", metavar="PORT", help="a radio that reaches the board's own")
    options.add_baud(parser)
    parser.add_argument("-k", metavar="WORDS", help="run only the tests with these words in their names")
    parser.add_argument("--junit", "--junitxml", type=Path, metavar="FILE", help="the results as JUnit XML")
    parser.add_argument("--report", type=Path, metavar="FILE", help="a page to print, as HTML")
    parser.add_argument("--evidence", type=Path, metavar="FOLDER", help="each failure's screen and frames")
    parser.add_argument("--force", action="store_true", help="replace a named file if it exists")
    parser.set_defaults(run=_hil)


def _hil(arguments: argparse.Namespace) -> int:
    if not find_spec("pytest"):
        raise UserError("The suite needs the hil extra. Install it with: pip install 'trainorder[hil]'")
    from trainorder.bench.hil.running import run_suite

    _check_options(arguments)
    radio = load_profile(WIRE if arguments.radio is None else arguments.radio)
    Target(arguments.target, arguments.uf2, list(filter(None, [arguments.port])), arguments.radio_port)
    started, started_s = datetime.now().astimezone(), time.monotonic()
    folder = _new_folder(f"{started:%Y-%m-%d-%H%M%S}-{arguments.target}")
    xml, page = arguments.junit or folder / "junit.xml", arguments.report or folder / "report.html"
    _check_outputs(xml, page, evidence := arguments.evidence or folder, arguments.force)
    given = [
        f"--{name.replace('_', '-')}={value}" for name in _OF_THE_SUITE if (value := getattr(arguments, name))
    ]
    given += [f"-k={_as_expression(arguments.k)}"] if arguments.k else []
    with tempfile.TemporaryDirectory() as scratch:  # so that a run which cannot start replaces no record
        draft = Path(scratch, "junit.xml")
        with _terminated_as_by_ctrl_c():
            run = run_suite(HIL_SUITE, [*given, f"--evidence={evidence}", f"--junitxml={draft}"], _tell)
        if not run.runs_on and not run.count(Outcome.FAILED):
            if run.is_interrupted:
                raise KeyboardInterrupt
            raise UserError(run.stopped_by or f"No test's name matches -k {shlex.quote(arguments.k)}.")
        _write(xml, junit.completed(draft.read_text(encoding="utf-8"), run))
    facts = {
        "Started": f"{started:%Y-%m-%d %H:%M:%S %z}, and took {time.monotonic() - started_s:.0f} s",
        "Unit": run.runs_on or "None could be started",
        "Firmware": run.firmware or "Not known",
        "Radio": _radio(radio, arguments.radio_port),
        "Suite": f"trainorder {__version__}, with Python {platform.python_version()} on {platform.platform()}",
        "Command": shlex.join(["trainorder", "hil", *given]),
    }
    if any(result.evidence for result in run.results):
        facts["Evidence"] = str(evidence)
    _write(page, report.page(run, arguments.target, facts))
    if run.stopped_by:
        print(f"The run stopped early. {run.stopped_by}", file=sys.stderr)
    print(f"\n{run.verdict.value} on {arguments.target}: {run.tally}.\nReport: {page}\nJUnit: {xml}")
    return _status(run)


def _check_options(arguments: argparse.Namespace) -> None:
    """The record has the command, so an option that did nothing would mislead its reader."""
    if arguments.uf2 and arguments.target != "chip":
        raise UserError("--uf2 goes with --target chip.")
    if arguments.baud and not arguments.radio_port:
        raise UserError("--baud goes with --radio-port.")


def _as_expression(words: str) -> str:
    """Tests are shown with spaces in their names, but pytest knows them by their underscores."""
    return _PHRASE.sub(lambda phrase: "_".join(phrase[0].split()), words)


@contextmanager
def _terminated_as_by_ctrl_c() -> Iterator[None]:
    """A CI server ends a slow job with SIGTERM. The unit should still be let go, and the record written."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _tell(result: Result) -> None:
    with suppress(BrokenPipeError):  # the record is still wanted
        print(f"{result.outcome.value:8} {result.group}: {result.title}")
        for detail in filter(None, [result.reason, *map(str, result.evidence)]):
            print(textwrap.indent(detail, " " * 11))


def _new_folder(name: str) -> Path:
    paths = (_RESULTS / (f"{name}-{number}" if number > 1 else name) for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def _check_outputs(xml: Path, page: Path, evidence: Path, force: bool) -> None:
    """Refuse now what would otherwise fail at the end of a long run."""
    if len({os.path.realpath(path) for path in (xml, page, evidence)}) < 3:
        raise UserError("--junit, --report and --evidence each need a name of their own.")
    for path in (xml, page):
        if os.path.lexists(path) and path.is_dir():
            raise UserError(f"{path}: is a folder. Give the name of a file.")
        if os.path.lexists(path) and not force:
            raise UserError(f"{path}: already exists. Choose another name, or give --force.")
    for folder in (xml.parent, page.parent, evidence):
        nearest = next(each for each in (folder, *folder.parents) if os.path.lexists(each))
        try:
            tempfile.TemporaryFile(dir=nearest).close()
        except OSError as error:
            raise UserError(f"{folder}: cannot be written: {error.strerror}.") from None


def _write(path: Path, text: str) -> None:
    with suppress(OSError):  # writing the file then says what is wrong
        path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, text, overwrite=True)


def _radio(profile: Profile, port: str | None) -> str:
    if port:
        return f"{profile.title}, through the unit's own radio and the one at {port}"
    return f"{profile.title}, simulated. No real radio was tested."


def _status(run: Run) -> int:
    if run.is_interrupted:
        return 130
    return int(run.verdict in (Verdict.FAILED, Verdict.INCOMPLETE))
