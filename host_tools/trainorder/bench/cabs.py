"""Virtual and bench units in real time, sharing one loopback socket as their radio channel."""

import os
import socket
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from trainorder.bench.board import BoardDevice
from trainorder.bench.device import Device
from trainorder.bench.provision import identity_of
from trainorder.bench.virtual import VirtualDevice
from trainorder.errors import UserError


class Cabs(ExitStack):
    def __init__(self, folders: list[Path], ports: list[str], tcp_port: int) -> None:
        super().__init__()
        self.devices: list[Device] = []
        self._control: socket.socket | None = None
        self._started_s = time.monotonic()
        with ExitStack() as undo:
            undo.push(self)
            try:
                self._server = self.enter_context(socket.create_server(("127.0.0.1", tcp_port)))
            except OSError as error:
                why = os.strerror(error.errno or 0)
                raise UserError(f"Cannot listen on port {tcp_port}: {why}. Choose another.") from None
            self._server.setblocking(False)
            self.url = f"socket://127.0.0.1:{self._server.getsockname()[1]}"
            self.callback(self._hang_up)
            for folder in folders:
                self._add(folder)
            for port in ports:
                self.devices.append(self.enter_context(closing(BoardDevice(port, as_provisioned=True))))
            for device in self.devices:
                device.power_on(0, os.urandom(16))
            undo.pop_all()

    def step(self, cab: int = 0, key: str = "") -> None:
        """Run every unit once, pressing `key` on one of them."""
        now_ms = int((time.monotonic() - self._started_s) * 1000)
        heard = self._listen()
        for index, device in enumerate(self.devices):
            pressed = key if index == cab else ""
            if heard or pressed or device.due_ms <= now_ms or isinstance(device, BoardDevice):
                sent = device.run(now_ms, heard, pressed)
                if sent and self._control:
                    with suppress(OSError):
                        self._control.send(sent)

    def _add(self, folder: Path) -> None:
        device = self.enter_context(closing(VirtualDevice(folder))) if folder.is_dir() else None
        if device is None or identity_of(device.files) is None:
            raise UserError(
                f"{folder}: is not a provisioned unit. Make one with: trainorder provision --folder"
            )
        self.devices.append(device)

    def _listen(self) -> bytes:
        try:
            if self._control is None:
                self._control = self._server.accept()[0]
                self._control.setblocking(False)
            if data := self._control.recv(512):
                return data
        except BlockingIOError:
            return b""
        except OSError:
            pass
        self._hang_up()
        return b""

    def _hang_up(self) -> None:
        if self._control:
            self._control.close()
        self._control = None
