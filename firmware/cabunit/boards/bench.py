"""Bench mode: the radio, GPS, keys, screen and clock go through the USB console. No service image has this.

The unit works by itself, like any other, until a host's first request. From then until it is reset, it
makes a pass of its main loop only when asked. A request or a reply is one line: `@`, then a CBOR array
in base 64. A request begins with one of the names below and a serial number, which its reply repeats.
"""

import os
import sys
from binascii import a2b_base64, b2a_base64
from time import sleep_ms

import machine

from cabunit.boards import STORAGE
from cabunit.boards.hardware import Hardware
from cabunit.boards.puppet import Puppet
from cabunit.drivers.console import Console
from cabunit.drivers.display import Display
from cabunit.drivers.watchdog import Watchdog
from cabunit.screens.screen import Screen
from cabunit.storage import Folder, record_fault
from orderlink import cbor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from cabunit.runner import Runner


class _HostArrived(BaseException):
    pass


def _marked(screen: Screen) -> Screen:
    marked = Screen(*screen.pack())
    marked.status = "BENCH" + screen.status[5:]
    return marked


class _Tunnel(Puppet):
    """A puppet that also works whatever real parts are fitted."""

    def __init__(self, board: "Bench", folder: str, ticks: int, entropy: bytes, real_radio: bool) -> None:
        super().__init__(Folder(folder), ticks, entropy)
        self._board = board
        self._real_radio = real_radio

    def read_radio(self) -> bytes:
        return self._board.read_radio() if self._real_radio else super().read_radio()

    def write_radio(self, data: bytes) -> None:
        (self._board.write_radio if self._real_radio else super().write_radio)(data)

    def tune_radio(self, baud: int) -> None:
        self._board.tune_radio(baud)

    def show(self, screen: Screen) -> None:
        self._board.show(screen)
        super().show(_marked(screen))

    def forget_keys(self) -> None:
        self._board.forget_keys()

    def blank(self) -> None:
        self._board.blank()
        super().blank()

    def buzz(self, on: bool) -> None:
        self._board.buzz(on)
        super().buzz(on)

    def release_brake(self, released: bool) -> None:
        self._board.release_brake(released)
        super().release_brake(released)


class Bench(Hardware):
    def __init__(self, display: Display, watchdog: Watchdog, console: Console) -> None:
        super().__init__(display, watchdog, console)
        self._tunnel: _Tunnel | None = None
        self._first_line = b""
        self._working = False
        self._tunnelled = b""

    def show(self, screen: Screen) -> None:
        super().show(_marked(screen))

    def take_line(self, line: bytes) -> None:
        super().take_line(line)
        if self._working and line.startswith(b"@"):
            self._first_line = line
            raise _HostArrived

    def work(self, runner: "Runner") -> None:
        self._working = True
        try:
            super().work(runner)
        except _HostArrived:
            runner.drop()
        self.blank()
        self.buzz(False)
        self.release_brake(False)
        self._serve(self._first_line)
        while True:
            self.watchdog.feed()
            line = self.console.read_line()
            super().take_line(line)
            if line:
                self._serve(line)
            else:
                sleep_ms(1)

    def _serve(self, line: bytes) -> None:
        try:
            name, serial, *arguments = cbor.decode(a2b_base64(line[1:]))
            act = getattr(self, "do_" + name)
        except (ValueError, TypeError, AttributeError):
            return
        try:
            reply = [serial, True, act(*arguments)]
        except OSError as error:
            reply = [serial, False, str(error)]
        print("@" + b2a_base64(cbor.encode(reply)).decode(), end="")
        if name == "reset":
            sleep_ms(50)  # for the reply to leave
            machine.reset()

    def do_hello(self) -> "list[Any]":
        """Say what this is, whether a unit has been started since the last reset, and why that reset came."""
        version = ".".join(str(part) for part in sys.implementation.version[:3])
        return [os.uname().machine, version, self._tunnel is not None, self.watchdog.has_bitten]

    def do_start(self, folder: str, ticks: int, entropy: bytes, real_radio: bool) -> None:
        if self.watchdog.has_bitten and self._tunnel is None and folder != STORAGE:
            record_fault(Folder(folder), "Watchdog")
        while self.read_radio():
            pass
        self._tunnel = None
        self._tunnel = _Tunnel(self, folder, ticks, entropy, real_radio)

    def do_step(
        self, ticks: int, heard: bytes, key: str, gps: bytes, brake_wired: bool = False
    ) -> "list[Any]":
        if self._tunnel is None:
            raise OSError("the unit has restarted")
        heard, self._tunnelled = self._tunnelled + heard, b""
        return self._tunnel.exchange(ticks, heard, key or self.read_key(), gps, brake_wired)

    def do_hear(self, heard: bytes) -> None:
        self._tunnelled += heard

    def do_read(self, folder: str, name: str, start: int, size: int) -> bytes:
        return Folder(folder).read_part(name, start, size)

    def do_write(self, folder: str, name: str, start: int, data: bytes, last: bool) -> None:
        path = f"{folder}/{name}"
        if not start:
            Folder(folder).write(name + ".part", b"")
        with open(path + ".part", "ab") as file:
            file.write(data)
        if last:
            os.rename(path + ".part", path)

    def do_erase(self, path: str) -> None:
        self.watchdog.feed()
        try:
            is_folder = os.stat(path)[0] & 0x4000
        except OSError:
            return
        for name in os.listdir(path) if is_folder else ():
            self.do_erase(path + "/" + name)
        (os.rmdir if is_folder else os.remove)(path)

    def do_fill(self, folder: str) -> None:
        """Take every free block. A file that cannot be finished gives its blocks back, so sizes come down."""
        count, blocks = 0, 64
        while blocks:
            try:
                Folder(folder).write(str(count), b"")
                with open(f"{folder}/{count}", "wb") as file:
                    for _ in range(blocks):
                        self.watchdog.feed()
                        file.write(bytes(4000))
                count += 1
            except OSError:
                blocks //= 4

    def do_hang(self) -> None:
        while True:
            sleep_ms(100)

    def do_reset(self) -> None:
        """Acted on once the reply has gone."""
