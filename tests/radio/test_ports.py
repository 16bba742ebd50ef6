"""Several base stations on ports. Every wait is for something to happen, and none is for a time."""

import select
import socket
import threading
import time
from contextlib import ExitStack, closing
from itertools import count

import pytest

from orderlink.handshake import KEY_BYTES
from trainorder.bench.inprocess import SimDevice
from trainorder.control.control import Control
from trainorder.core.journal import Journal
from trainorder.errors import UserError
from trainorder.network.compile import track_table
from trainorder.radio.capture import Capture
from trainorder.radio.keys import Keys
from trainorder.radio.ports import Ports
from trainorder.radio.service import Service
from trainorder.radio.sniffer import Sniffer

KEY = bytes(range(KEY_BYTES))
STEP_MS = 2


def until(condition, step=lambda: None):
    end_s = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < end_s
        step()
        time.sleep(STEP_MS / 1000)


@pytest.mark.parametrize("hangs_in", ["open", "write"])
def test_a_port_that_hangs_delays_no_other(hangs_in):
    ports, entered, release = (
        Ports(["stuck=loop://?logging=error", "loop://"], 115_200, print),
        threading.Event(),
        threading.Event(),
    )
    setattr(ports.each[0].port._serial, hangs_in, lambda *_: (entered.set(), release.wait()))
    heard = []
    with ports:
        until(entered.is_set, lambda: ports.each[0].send(b"lost"))
        until(lambda: heard, lambda: (ports.each[1].send(b"x"), heard.extend(ports.poll(lambda *_: None))))
        release.set()
    assert heard[0][0] == 1 and ports.names == ["stuck", "loop://"]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (["loop://", "north=loop://"], "loop://: is given to --port twice"),
        (["north=one", "North=two"], "north: is given to --port twice"),
        (["north="], "names no port"),
        (["nothing://"], "is not a serial port or a pyserial URL"),
        ([f"port{number}" for number in range(17)], "16 base stations at most"),
    ],
)
def test_wrong_ports_are_refused(given, said):
    with pytest.raises(UserError, match=said):
        Ports(given, 9600, print)


def test_a_unit_that_two_stations_hear_carries_on_when_one_fails(demo, tmp_path):
    keys, device, said = Keys(tmp_path / "keys"), SimDevice(), []
    keys.register(1, KEY)
    device.provision(1, KEY, 115_200, track_table(demo))
    with ExitStack() as stack:
        servers = {
            name: stack.enter_context(socket.create_server(("127.0.0.1", 0))) for name in ("west", "east")
        }
        urls = [f"{name}=socket://127.0.0.1:{each.getsockname()[1]}" for name, each in servers.items()]
        ports = stack.enter_context(Ports(urls, 9600, said.append))
        lines = {name: stack.enter_context(each.accept()[0]) for name, each in servers.items()}
        journal = stack.enter_context(closing(Journal(tmp_path / "journal", sync=False)))
        control = Control(demo, journal, keys.workstation_secret(), lambda: int(time.time()))
        capture = stack.enter_context(closing(Capture(tmp_path / "capture", said.append)))
        service = stack.enter_context(Service(control, keys, ports, 115_200, said.append, capture))
        clock_ms = count(0, STEP_MS)  # so that the unit does not give up on control while the machine is busy
        device.power_on(0, b"")

        def step(key=""):
            ready = select.select(lines.values(), [], [], 0)[0]
            heard = b"".join(line.recv(4096) for line in ready)
            sent = device.run(next(clock_ms), heard, key)
            for line in lines.values():
                line.sendall(sent)

        def rows():
            return {name: (port, units) for name, port, _, units in service.call(service.base_rows)}

        until(lambda: device.screen and "LINK OK" in device.screen.status, step)
        used = next(name for name, (_, units) in rows().items() if units == "1")
        servers.pop(used).close()
        lines.pop(used).close()
        until(lambda: rows() == {used: ("NOT AVAILABLE", "-"), next(iter(lines)): ("open", "1")}, step)
        for key in "A8124#8101#650#1":
            step(key)
        until(lambda: "8124" in control.state.trains, step)
        alarms = service.call(lambda: list(control.state.alarms.values()))
        assert [alarm.text.split(".")[0] for alarm in alarms] == [f"Base station {used} has failed"]
    assert said.count("Unit 1: link up.") == 1
    sniffed = Sniffer(keys.unit_key, None).feed((tmp_path / "capture").read_bytes())
    assert any("sign on train 8124" in line for line in sniffed) and not any(
        "REPEATED" in line for line in sniffed
    )


def test_one_port_under_two_names_is_refused(tmp_path):
    (tmp_path / "tty").touch()
    (tmp_path / "by-id").symlink_to(tmp_path / "tty")
    with pytest.raises(UserError, match="tty: is given to --port twice"):
        Ports([str(tmp_path / "tty"), str(tmp_path / "by-id")], 9600, print)
