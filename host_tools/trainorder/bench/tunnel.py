"""The host's end of `cabunit.boards.bench`: requests to a bench unit over its USB port."""

import secrets
import time
from base64 import b64decode, b64encode
from contextlib import suppress
from typing import Any

import serial

from cabunit.boards import IN_SERVICE
from cabunit.storage import Files
from orderlink import cbor
from trainorder.bench.usb import open_port
from trainorder.errors import UserError

_PATIENCE_S = 30
_CHUNK_BYTES = 768


class Tunnel:
    def __init__(self, port: str) -> None:
        self.port = port
        self._link = open_port(port, timeout_s=0.05)
        self._serial = secrets.randbelow(1 << 20)  # a reply to an earlier run may still be on its way
        self._heard = b""
        self._remedy = (
            f"To make it a bench unit, run: trainorder provision --port {port} --network FILE --bench"
        )

    def close(self) -> None:
        self._link.close()

    def ask(self, name: str, *arguments: object, patience_s: float = _PATIENCE_S) -> Any:
        """Return the unit's answer. An `OSError` on the unit is raised here."""
        try:
            reply = self._request(name, arguments, patience_s)
        except OSError:
            reply = None
        if reply is None:
            raise UserError(
                f"{self.port}: the unit stopped answering. Check its cable, and plug it in again."
            )
        if not reply[1]:
            raise OSError(reply[2])
        return reply[2]

    def greet(self, restarted: bool = False) -> list[Any]:
        """Wait until the unit answers, through any reset that takes its port away for a while."""
        give_up_s = time.monotonic() + _PATIENCE_S
        while time.monotonic() < give_up_s:
            try:
                if not self._link.is_open:
                    self._link.open()
                reply = self._request("hello", (), 0.5)
            except OSError:
                self._link.close()
                time.sleep(0.1)
                continue
            if reply and not (restarted and reply[2][2]):
                return list(reply[2])
        raise UserError(
            f"{self.port}: nothing answers as a bench unit. Check the port. If the screen shows an order or NO ORDER "
            f"without BENCH, it is a service unit with older firmware. {self._remedy}"
        )

    def tell(self, name: str) -> None:
        """Make a request whose reply may never come."""
        with suppress(OSError):
            self._request(name, (), 1)

    def _request(self, name: str, arguments: tuple[object, ...], patience_s: float) -> list[Any] | None:
        self._serial += 1
        request = b"@" + b64encode(cbor.encode([name, self._serial, *arguments]))
        with suppress(serial.SerialTimeoutException):
            self._link.write(b"\n" + request + b"\n")
        give_up_s = time.monotonic() + patience_s
        while time.monotonic() < give_up_s:
            *lines, self._heard = (self._heard + self._link.read(self._link.in_waiting or 1)).split(b"\n")
            if name == "hello":
                self._refuse_others(b"".join([*lines, self._heard]), request)
            for line in lines:
                with suppress(ValueError):
                    reply = cbor.decode(b64decode(line.strip().rpartition(b"@")[2], validate=True))
                    if isinstance(reply, list) and reply[:1] == [self._serial]:
                        return reply
        return None

    def _refuse_others(self, heard: bytes, request: bytes) -> None:
        if IN_SERVICE.encode() in heard:
            raise UserError(
                f"{self.port}: is a service unit, which takes its keys and radio only from its own parts. It has not "
                f"been disturbed. {self._remedy}"
            )
        if request in heard:  # only a prompt gives an echo
            raise UserError(
                f"{self.port}: is at MicroPython's prompt, with no firmware running. If it has been flashed, plug it "
                f"in again. {self._remedy}"
            )


class TunnelFiles(Files):
    def __init__(self, tunnel: Tunnel, folder: str) -> None:
        self._tunnel = tunnel
        self._folder = folder

    def read(self, name: str) -> bytes:
        data = b""
        while more := self._tunnel.ask("read", self._folder, name, len(data), _CHUNK_BYTES):
            data += more
        return data

    def write(self, name: str, data: bytes) -> None:
        for start in range(0, len(data) or 1, _CHUNK_BYTES):
            end = start + _CHUNK_BYTES
            self._tunnel.ask("write", self._folder, name, start, data[start:end], end >= len(data))
