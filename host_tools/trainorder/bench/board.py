"""The `board` target: a unit in bench mode, on the end of a USB cable."""

import time
from contextlib import ExitStack, closing
from typing import Any

import msgspec

from cabunit.boards import STORAGE
from trainorder.bench import image
from trainorder.bench.device import NotFitted, PuppetDevice
from trainorder.bench.tunnel import Tunnel, TunnelFiles
from trainorder.bench.usb import open_port

_SCRATCH = "/bench"
_RADIO_POLL_MS = 25


class BoardDevice(PuppetDevice):
    """A power cut is a reset. It works in an empty folder of its own, unless `as_provisioned`.

    With `radio_port`, frames go through the unit's real UART and that port, so time is real too.
    """

    def __init__(
        self, port: str, radio_port: str | None = None, baud: int = 9600, as_provisioned: bool = False
    ) -> None:
        self._folder = STORAGE if as_provisioned else _SCRATCH
        self._hang = False
        self.has_own_radio = bool(radio_port)
        with ExitStack() as ports:
            self._radio = (
                ports.enter_context(open_port(radio_port, baud, is_board=False)) if radio_port else None
            )
            self._tunnel = ports.enter_context(closing(Tunnel(port)))
            super().__init__(TunnelFiles(self._tunnel, self._folder))
            machine, version, used, _ = self._tunnel.greet()
            self.runs_on = f"MicroPython {version} at {port}, which calls itself {machine}"
            if used:
                self._reset("reset")
            self._tunnel.ask("erase", _SCRATCH)
            self._ports = ports.pop_all()
        self._zero_s = 0.0  # the wall clock at the bench's zero
        self._frames = b""

    def firmware(self) -> str:
        """A board has whatever was last flashed, which need not be this release."""
        try:
            slot = TunnelFiles(self._tunnel, "").read("active").decode(errors="replace")
            manifest = TunnelFiles(self._tunnel, slot).read(image.MANIFEST)
            return msgspec.json.decode(manifest, type=image.Manifest).title
        except (OSError, msgspec.DecodeError):
            return "Not known: the board's manifest cannot be read"

    def power_on(self, now_ms: int, entropy: bytes) -> None:
        super().power_on(now_ms, entropy)
        self._zero_s = time.monotonic() - now_ms / 1000

    def power_off(self) -> None:
        was_on = self.powered
        super().power_off()
        if was_on:
            self._reset("reset")

    def close(self) -> None:
        """Leave the unit to restart, and work by itself again."""
        super().power_off()
        with self._ports:
            self._tunnel.tell("reset")

    def run(self, now_ms: int, heard: bytes = b"", key: str = "", gps: bytes = b"") -> bytes:
        if self._hang and key:
            self._hang, key = False, ""
            self.faults += ["The board reset itself."] * self._reset("hang")
            self.power_on(now_ms, self._entropy)
        if self._radio is None or not self.powered:
            return super().run(now_ms, heard, key, gps)
        # The bench's clock waits for the wall's, and never hurries to catch it up.
        time.sleep(max(0, self._zero_s + now_ms / 1000 - time.monotonic()))
        self._zero_s = time.monotonic() - now_ms / 1000
        self._radio.write(heard)
        super().run(now_ms, b"", key, gps)
        self.due_ms = min(self.due_ms, now_ms + _RADIO_POLL_MS)
        self._frames += self._radio.read(4096)
        if not self._frames.endswith(b"\0") or self._frames == b"\0":
            return b""
        frames, self._frames = self._frames, b""
        return frames

    def hang(self) -> None:
        self._hang = True

    def hear_while_writing(self, data: bytes) -> None:
        if self._radio:
            raise NotFitted("bytes on a real radio cannot be timed to meet a flash write")
        super().hear_while_writing(data)

    def fill_storage(self, full: bool) -> None:
        self._tunnel.ask("fill" if full else "erase", f"{_SCRATCH}/filler", patience_s=300)

    def _reset(self, how: str) -> bool:
        """Return whether it was the watchdog that reset the board."""
        self._tunnel.tell(how)
        return bool(self._tunnel.greet(restarted=True)[3])

    def _start(self, entropy: bytes) -> None:
        self._entropy = entropy
        self._tunnel.ask("start", self._folder, self.ticks_ms, entropy, self._radio is not None)
        if self._radio:
            self._radio.reset_input_buffer()

    def _exchange(self, heard: bytes, key: str, gps: bytes) -> list[Any]:
        while len(heard) > 512:  # a line on the console has a limit
            self._tunnel.ask("hear", heard[:512])
            heard = heard[512:]
        wired = [] if self.brake is None else [True]  # released firmware takes no such argument
        return list(self._tunnel.ask("step", self.ticks_ms, heard, key, gps, *wired))
