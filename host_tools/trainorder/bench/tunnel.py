"""The host's end of `cabunit.boards.bench`: requests to a bench unit over its USB port."""

import secrets
import time
from base64 import b64decode, b64encode
from contextlib import suppress
from typing import Any

import serial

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
            f"{self.port}: no bench unit answers. Run trainorder flash, then trainorder provision with --bench."
        )

    def tell(self, name: str) -> None:
        """Make a request whose reply may never come."""
        with suppress(OSError):
            self._request(name, (), 1)

    def _request(self, name: str, arguments: tuple[object, ...], patience_s: float) -> list[Any] | None:
        self._serial += 1
        with suppress(serial.SerialTimeoutException):
            self._link.write(b"\n@" + b64encode(cbor.encode([name, self._serial, *arguments])) + b"\n")
        give_up_s = time.monotonic() + patience_s
        while time.monotonic() < give_up_s:
            *lines, self._heard = (self._heard + self._link.read(self._link.in_waiting or 1)).split(b"\n")
            for line in lines:
                with suppress(ValueError):
                    reply = cbor.decode(b64decode(line.strip().rpartition(b"@")[2], validate=True))
                    if isinstance(reply, list) and reply[:1] == [self._serial]:
                        return reply
        return None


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
