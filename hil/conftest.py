"""One suite for every target. Each test gets a unit that has just been reset, and ends with a fault check."""

import re
from pathlib import Path

import pytest

from trainorder.bench.device import NotFitted
from trainorder.bench.targets import TARGETS, Target
from trainorder.errors import UserError
from trainorder.radio.profile import load_profile
from workbench import Workbench

RADIO = pytest.StashKey()


def pytest_addoption(parser):
    group = parser.getgroup("hil", "hardware in the loop")
    group.addoption("--target", choices=TARGETS, help="default: virtual, and chip if it has an image")
    group.addoption("--port", help="the USB port of a bench unit, for --target board")
    group.addoption("--radio-port", help="a radio that reaches that unit's own")
    group.addoption("--radio", default="wire", help="its profile; with no --radio-port, a model stands in")
    group.addoption("--baud", type=int, help="of --radio-port (default: the profile's, or 9600)")
    group.addoption("--uf2", type=Path, help="MicroPython for --target chip (default: $PICO_UF2)")
    group.addoption("--evidence", type=Path, default=Path("hil-failures"), help="where a failure is saved")


def pytest_configure(config):
    try:
        config.stash[RADIO] = load_profile(config.getoption("radio"))
    except UserError as error:
        raise pytest.UsageError(str(error)) from None
    if config.getoption("target") == "board" and config.getoption("numprocesses", None):
        raise pytest.UsageError("One board takes one test at a time. Leave out --numprocesses.")


def pytest_generate_tests(metafunc):
    if "target" in metafunc.fixturenames:
        chosen = metafunc.config.getoption("target")
        metafunc.parametrize("target", [chosen] if chosen else ["virtual", "chip"])


@pytest.fixture
def bench(target, request):
    option = request.config.getoption
    radio = request.config.stash[RADIO]
    ports, baud = list(filter(None, [option("port")])), option("baud") or radio.port_baud
    try:
        device = Target(target, option("uf2"), ports, option("radio_port"), baud)()
    except UserError as error:
        if option("target") or option("uf2") or option("port"):
            pytest.exit(str(error), returncode=pytest.ExitCode.USAGE_ERROR)
        pytest.skip(str(error))
    if getattr(request.module, "BRAKE", False):
        device.wire_brake()
    role, line = getattr(request.module, "ROLE", "cab"), getattr(request.module, "LINE", "line.toml")
    with Workbench(device, role, line, radio) as workbench:
        request.node.user_properties += [("runs_on", device.runs_on), ("firmware", device.firmware())]
        yield workbench


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    bench = getattr(item, "funcargs", {}).get("bench")
    if not isinstance(bench, Workbench):
        return (yield)
    try:
        result = yield
        bench.check_faults()
    except NotFitted as missing:
        pytest.skip(str(missing))
    except Exception:
        saved = bench.save_evidence(
            item.config.getoption("evidence"), re.sub(r"\W+", "-", item.name).strip("-")
        )
        item.user_properties += zip(("screen", "frames"), map(str, saved), strict=True)
        item.add_report_section("call", "evidence", "\n".join(map(str, saved)))
        raise
    return result
