"""The unit's search for its receiver's baud rate, against a UART that mishears as a real one does."""

import importlib
import sys
from types import SimpleNamespace

import pytest

from trainorder.bench.chip.mishearing import Mishearing
from trainorder.bench.doctor.gps import FOUND_BY_THE_UNIT

FIX = (
    b"$GPRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4,230394,003.1,W*6A\r\n"
    b"$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n"
)


class Port:
    def __init__(self, number, baud, **_):
        self.baud, self.buffer = baud, b""

    def init(self, baud):
        self.baud = baud

    def any(self):
        return len(self.buffer)

    def read(self, count):
        data, self.buffer = self.buffer[:count], self.buffer[count:]
        return data


@pytest.fixture
def wired(monkeypatch):
    monkeypatch.setitem(sys.modules, "machine", SimpleNamespace(UART=Port, Pin=int))
    yield lambda baud: importlib.import_module("cabunit.drivers.uart").Gps((1, 4, 5, baud))
    del sys.modules["cabunit.drivers.uart"]


def fixes(gps, baud, seconds, data=FIX, read_bytes=80):
    """Return, for each second, whether its fix was read whole."""
    whole = []
    for _ in range(seconds):
        heard = data if gps.baudrate == baud else Mishearing(baud, gps.baudrate).feed(data, True)
        read = b""
        for start in range(0, len(heard), read_bytes):
            gps._uart.buffer += heard[start : start + read_bytes]
            read += gps.read()
        whole.append(FIX in read)
        for _ in range(10):
            gps.hunt()
    return whole


@pytest.mark.parametrize("wiring_baud", [9600, 115_200, 230_400])
@pytest.mark.parametrize("baud", FOUND_BY_THE_UNIT)
def test_every_usual_rate_is_found_within_a_quarter_of_a_minute_and_kept(wired, wiring_baud, baud):
    assert all(fixes(wired(wiring_baud), baud, 30)[15:])


def test_the_wirings_rate_loses_no_fix_however_it_is_read_or_whatever_else_is_sent(wired):
    assert all(fixes(wired(230_400), 230_400, 10, b"\xb5\x62\x01\x07" * 60 + FIX, read_bytes=1))


@pytest.mark.parametrize("silent_s", range(1, 8))
def test_a_rate_that_worked_outlasts_a_silence_and_a_glitch(wired, silent_s):
    gps = wired(9600)
    fixes(gps, 38_400, 10)
    fixes(gps, 38_400, 3, b"")
    fixes(gps, 38_400, 1, b"\xff")
    fixes(gps, 38_400, 2 + silent_s, b"")
    assert all(fixes(gps, 38_400, 5))


def test_a_receiver_that_forgets_its_setting_is_found_again(wired):
    gps = wired(115_200)
    assert all(fixes(gps, 115_200, 5))
    assert Mishearing(4800, 115_200).feed(FIX, True) == b""  # nothing but breaks
    assert all(fixes(gps, 4800, 25)[15:])
