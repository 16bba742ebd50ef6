"""What is said of a port with no bench unit on it, and waiting for one that is on its way back."""

import os
import threading
from types import SimpleNamespace

import pytest
import serial

from cabunit.boards import IN_SERVICE
from trainorder.bench import maintenance, tunnel, usb
from trainorder.cli.main import main
from trainorder.errors import UserError


@pytest.fixture
def silent_port():
    far, near = os.openpty()
    yield os.ttyname(near)
    os.close(far)
    os.close(near)


def test_no_board_and_a_busy_silent_or_forbidden_port_are_explained(
    silent_port, tmp_path, monkeypatch, capsys
):
    def said(*arguments):
        assert main(["flash", *arguments]) == 2
        return capsys.readouterr().err

    monkeypatch.setattr(usb, "comports", list)
    monkeypatch.setattr(usb, "_RETURN_S", 0)
    monkeypatch.setattr(usb, "_SETTLE_S", 0)
    monkeypatch.setattr(maintenance, "_ANSWER_S", 0.1)
    assert "No board was found" in said()
    assert "no board on this port" in said("--port", str(tmp_path / "ttyACM0"))
    assert "no MicroPython answers" in said("--port", silent_port)
    with serial.Serial(silent_port, exclusive=True):
        assert "busy" in said("--port", silent_port)

    def forbid(*_, **__):
        raise serial.SerialException(13, "Permission denied")  # root is never refused a real one

    monkeypatch.setattr(serial, "serial_for_url", forbid)
    assert "dialout" in said("--port", silent_port)


@pytest.fixture
def clock(monkeypatch):
    """Time passes only while the code under test sleeps."""
    clock = SimpleNamespace(now_s=0, monotonic=lambda: clock.now_s)
    clock.sleep = lambda seconds: setattr(clock, "now_s", clock.now_s + seconds)
    for module in (usb, maintenance):
        monkeypatch.setattr(module, "time", clock)
    return clock


def test_a_port_that_comes_back_is_waited_for_until_it_can_be_used(clock, monkeypatch):
    def returning(*_, **__):
        if clock.now_s < 4.5:
            raise serial.SerialException(2 if clock.now_s < 4 else 13, "not yet")
        return "the port"

    monkeypatch.setattr(serial, "serial_for_url", returning)
    assert usb.open_port("ttyACM0") == "the port"
    clock.now_s = -10
    with pytest.raises(UserError, match="no board on this port"):
        usb.open_port("ttyACM0")
    assert -5.1 < clock.now_s < -4.8


def test_the_doctor_refuses_a_wrong_radio_port_before_it_stops_the_unit(clock, silent_port, tmp_path, capsys):
    for radio_port, said in (
        (tmp_path / "ttyUSB0", "no radio on this port"),
        (silent_port, "board's own port"),
    ):
        assert main(["doctor", "--port", silent_port, "--radio-port", str(radio_port)]) == 2
        assert said in capsys.readouterr().err


def test_a_board_that_is_not_yet_on_the_bus_is_waited_for(clock, monkeypatch):
    pico = SimpleNamespace(device="ttyACM1", vid=0x2E8A)
    monkeypatch.setattr(usb, "comports", lambda: [pico] * (clock.now_s > 3))
    assert usb.find_port(None) == "ttyACM1"


def test_a_port_that_goes_away_just_after_it_is_opened_is_opened_again(clock, silent_port, monkeypatch):
    links = []

    def enter(port, transport, give_up_s):
        links.append(transport.serial)
        if len(links) == 1:
            raise serial.SerialException("device disconnected")

    monkeypatch.setattr(maintenance, "_enter", enter)
    maintenance._connect(silent_port).serial.close()
    assert len(links) == 2 and not links[0].is_open


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (lambda _: IN_SERVICE.encode() + b"\r\n", "is a service unit"),
        (lambda heard: heard.strip(), "no firmware running"),
        (None, "nothing answers as a bench unit"),
    ],
)
def test_cab_says_what_is_on_the_port(monkeypatch, capsys, reply, said):
    far, near = os.openpty()
    board = threading.Thread(target=lambda: reply and os.write(far, reply(os.read(far, 100))))
    board.start()
    if reply is None:
        monkeypatch.setattr(tunnel, "_PATIENCE_S", 0.1)
    assert main(["cab", "--port", os.ttyname(near), "--listen", "0"]) == 2
    board.join()
    error = capsys.readouterr().err
    assert said in error and f"provision --port {os.ttyname(near)} --network FILE --bench" in error
    os.close(far)
    os.close(near)
