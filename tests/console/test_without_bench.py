"""`trainorder control --listen`: the page and control's routes, with real units and no simulator."""

import io
import signal
import subprocess
import sys
import threading
import time
from contextlib import closing

import pytest
from playwright.sync_api import expect

from consoles import Console
from trainorder.cli.main import main
from trainorder.control.control import Control
from trainorder.core.journal import Journal
from trainorder.errors import UserError
from trainorder.radio.keys import Keys
from trainorder.radio.ports import Ports
from trainorder.radio.service import Service
from trainorder.storage.eventlog import JournalError


class ControlAlone(Console):
    program = "control"


def test_a_real_unit_is_given_an_order_from_the_page(sit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    railway = ["--network", "demo", "--air-rate", "115200"]
    main(["provision", *railway, "--folder", "cab1"])
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen(
        [sys.executable, "-m", "trainorder", "cab", "cab1", "--listen", "0"], **pipes
    ) as cab:
        url = next(line for line in cab.stdout if line.startswith("Radio:")).split()[1]
        control = ControlAlone(tmp_path, *railway, "--port", f"north={url}")
        try:
            cab.stdin.write("a8124\n8101\n650\n1")
            cab.stdin.flush()
            control.until(lambda: control.get("state")["trains"])
            assert control.command("place 8124 at Ashgrove")["outcome"] == "done"
            me = sit(control)
            me.compose(8124, "BROLGA")
            me.issue("BROLGA")
            assert any("OFFERED" in line for line in cab.stdout)
            me.sees("#graph", "ASHGROVE")
            expect(me.page.locator("#bench")).to_be_hidden()
            me.page.goto("about:blank")

            state = control.get("state")
            assert [(unit["address"], unit["link"], unit["virtual"]) for unit in state["units"]] == [
                (1, "up", None)
            ]
            assert (state["bench"], state["port"], state["clock"]["locked"]) == (False, "north: open", True)
            texts = [frame["text"] for frame in control.get("frames")]
            assert any("control > unit 1" in text and "OFFER" in text for text in texts)
            assert any("unit 1 > control" in text for text in texts)
            assert "8124" in control.http.get("forms/train/8124").text
            paths = control.get("openapi.json")["paths"].values()
            assert {tag for path in paths for route in path.values() for tag in route["tags"]} == {"control"}
            assert control.http.get("units/A/screen").status_code == 404
            assert control.http.get("state", headers={"Authorization": ""}).status_code == 401
        finally:
            status = control.stop()
            cab.communicate("q")
    assert (status, control.errors()) == (0, "")


def test_a_host_needs_a_port_to_listen_on(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["control", "--network", "demo", "--port", "loop://", "--host", "localhost"]) == 2
    assert "Give --listen" in capsys.readouterr().err and not list(tmp_path.iterdir())


@pytest.mark.parametrize("radio", ["--radio e22-2400", "--air-rate 9600 --duty-cycle 10"])
def test_a_forgotten_radio_does_not_put_control_on_the_default(radio, tmp_path, monkeypatch, capsys):
    def control(given=""):
        monkeypatch.setattr(sys, "stdin", io.StringIO("quit\n"))
        return main(["control", "--network", "demo", "--port", "loop://", *given.split()])

    monkeypatch.chdir(tmp_path)
    assert (control(radio), control()) == (0, 2)
    assert f"was last run with {radio}. Give that again" in capsys.readouterr().err
    assert (control("--air-rate 9600"), control()) == (0, 0)


def test_a_journal_that_fails_under_a_request_stops_control(demo, tmp_path):
    def request():
        for work in (lambda: control.act(lambda state: state.note("Lost.")), lambda: "done"):
            try:
                answers.append(service.call(work))
            except UserError as error:
                answers.append(str(error))

    keys, answers, interrupts = Keys(tmp_path), [], []
    before = signal.signal(signal.SIGINT, lambda *_: interrupts.append(True))
    try:
        with closing(Journal(None)) as journal, Ports(["loop://"], 9600, print) as ports:
            control = Control(demo, journal, keys.workstation_secret(), lambda: int(time.time()))
            with pytest.raises(JournalError), Service(control, keys, ports, 9600, print) as service:
                service.call(lambda: journal._db.execute("PRAGMA query_only = ON"))
                (thread := threading.Thread(target=request)).start()
                thread.join()
    finally:
        signal.signal(signal.SIGINT, before)
    assert "the journal cannot be used" in answers[0] and answers[1] == "Control is stopping."
    assert interrupts == [True]
