"""The targets, by name."""

import os
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from trainorder.bench.board import BoardDevice
from trainorder.bench.device import Device
from trainorder.bench.inprocess import SimDevice
from trainorder.bench.usb import find_port
from trainorder.bench.virtual import VirtualDevice
from trainorder.errors import UserError

TARGETS = ("sim", "virtual", "chip", "board")


def chip_image(given: Path | None) -> Path:
    """Return MicroPython for the emulated chip, or say what the chip target lacks."""
    if not given and not os.environ.get("PICO_UF2"):
        raise UserError(
            "The chip target needs MicroPython 1.25 or later for the Raspberry Pi Pico. Download its .uf2 file "
            "from micropython.org/download/RPI_PICO, and give it with --uf2 or in PICO_UF2."
        )
    if not find_spec("rp2040py"):
        raise UserError("The chip target needs the emulator. Install it with: pip install 'trainorder[chip]'")
    return given or Path(os.environ["PICO_UF2"])


class Target:
    """Makes units. On `board`, each port is one unit, and any further units are virtual."""

    def __init__(
        self,
        name: str,
        uf2: Path | None = None,
        ports: Sequence[str] = (),
        radio_port: str | None = None,
        baud: int = 9600,
    ) -> None:
        if name != "board" and (ports or radio_port):
            raise UserError("--port and --radio-port go with --target board.")
        self.name = name
        self._uf2 = chip_image(uf2) if name == "chip" else None
        self._ports = list(ports or [find_port(None)]) if name == "board" else []
        self._radio_port, self._baud = radio_port, baud

    def __call__(self) -> Device:
        if self._uf2:
            from trainorder.bench.chip.device import ChipDevice

            return ChipDevice(self._uf2)
        if self._ports:
            radio_port, self._radio_port = self._radio_port, None
            return BoardDevice(self._ports.pop(0), radio_port, self._baud)
        return SimDevice() if self.name == "sim" else VirtualDevice()
