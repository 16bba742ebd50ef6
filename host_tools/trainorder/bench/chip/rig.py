"""The reference hardware around an emulated Pico."""

import itertools
from dataclasses import replace
from pathlib import Path

import msgspec
from littlefs import LittleFSError
from rp2040py.gpio_pin import GPIOPinState

from cabunit.screens.screen import Screen
from cabunit.storage import Files
from trainorder.bench import glass, image, interpreter, wiring
from trainorder.bench.chip.emulator import Emulator
from trainorder.bench.chip.modules import COMMON, Module
from trainorder.bench.chip.panel import Panel
from trainorder.bench.chip.parts import Keypad, SerialLine

_MARK = bytes(char | 0x80 for char in b"GLASS")  # begins the trace in `cabunit.drivers.display`
_DRAWN = 2
BRAKE_PIN = 14


class FlashFiles(Files):
    """A folder in the chip's flash, reached from outside."""

    def __init__(self, emulator: Emulator, folder: str) -> None:
        self._emulator = emulator
        self._folder = folder

    def read(self, name: str) -> bytes:
        with self._emulator.storage() as storage:
            try:
                with storage.open(f"{self._folder}/{name}", "rb") as file:
                    return bytes(file.read())
            except LittleFSError as error:
                raise OSError(str(error)) from None

    def read_all(self) -> dict[str, bytes]:
        with self._emulator.storage() as storage:
            paths = [f"{folder}/{name}" for folder, _, names in storage.walk(self._folder) for name in names]
        names = (path.removeprefix(f"{self._folder}/") for path in paths)
        return {name: self.read(name) for name in names}

    def write(self, name: str, data: bytes) -> None:
        self.write_all({name: data})

    def write_all(self, files: dict[str, bytes]) -> None:
        with self._emulator.storage() as storage:
            for name, data in files.items():
                path = f"{self._folder}/{name}"
                if folder := path.rpartition("/")[0]:
                    storage.makedirs(folder, exist_ok=True)
                with storage.open(path, "wb") as file:
                    file.write(data)

    def fill(self, full: bool) -> None:
        with self._emulator.storage() as storage:
            if not full:
                storage.remove("/filler", recursive=True)
                return
            storage.mkdir("/filler")
            for count in itertools.count():
                try:
                    with storage.open(f"/filler/{count}", "wb", buffering=0) as file:
                        file.write(bytes(4000))
                except LittleFSError:
                    return


class Rig:
    """`wires` is where the parts really are, and `module` the display that is really fitted.

    Whatever they are, `choices` begins as the Pico's own wiring and the usual settings for `display`.
    """

    def __init__(
        self,
        uf2: Path,
        display: str = image.DISPLAYS[0],
        wires: wiring.Wiring | None = None,
        module: Module | None = None,
    ) -> None:
        self.emulator = Emulator(uf2)
        self.complaints: list[str] = []
        self.beeps = 0
        pins = wiring.read_wiring("pico")
        self.choices = image.Choices(wiring.as_source(pins), display=display)
        wires = wires or pins
        self.panel = Panel(self.emulator, module or COMMON[display], wires, self.complaints.append)
        self.keypad = Keypad(self.emulator, wires)
        self.radio = SerialLine(self.emulator, wires.radio)
        self.gps = SerialLine(self.emulator, wires.gps)
        self._buzzer = self.emulator.mcu.gpio[wires.buzzer]
        self._buzzer.add_listener(self._hear)
        self._trace_at = -1
        self._checked: tuple[int, bytes] | None = None
        self._screen: Screen | None = None
        self.emulator.reset_listeners.append(self._on_reset)

    @property
    def buzzing(self) -> bool:
        return bool(self._buzzer.value == GPIOPinState.HIGH)

    @property
    def brake_released(self) -> bool:
        """Only a pin that is driven high can hold a relay in. A pull-up cannot."""
        return bool(self.emulator.mcu.gpio[BRAKE_PIN].value == GPIOPinState.HIGH)

    def wire_brake(self) -> None:
        """Install an image whose wiring names BRAKE_PIN. The chip must be reset afterwards."""
        pins = replace(wiring.read_wiring("pico"), brake=BRAKE_PIN)
        self.choices = msgspec.structs.replace(self.choices, wiring=wiring.as_source(pins))
        self.install()

    def install(self, choices: image.Choices | None = None) -> None:
        """Put in flash the same files that `trainorder flash` would."""
        files = {f"slot0/{name}": data for name, data in image.build(choices or self.choices).items()}
        files |= {"active": b"/slot0", "main.py": interpreter.main_script().read_bytes()}
        FlashFiles(self.emulator, "").write_all(files)

    def screen(self) -> Screen | None:
        """Return the last whole screen on the glass, having checked its every pixel.

        What the unit meant to show is read from its memory, as a debug probe would read it.
        """
        trace = self._trace()
        if not trace or trace[5] != _DRAWN:
            if self._screen and self.panel.pixels() == glass.DARK:
                self._screen = None
        elif self._checked != (self.panel.changed_ns, trace):
            self._checked = (self.panel.changed_ns, trace)
            tone, night, bar = trace[6:9]
            status, banner, label, headline, subline, title, *body, keys, _ = (
                trace[9:].decode().split("\n", 11)
            )
            meant = Screen(
                tone, status, banner, label, headline, subline, title, body, keys, bool(night), bar - 1
            )
            seen = self.panel.pixels()
            self._screen = None if seen == glass.DARK else meant
            if self._screen and seen != glass.pixels(meant):
                self.complaints.append(
                    f"Display: the glass does not show what the unit meant: {meant.lines()}"
                )
        return self._screen

    @property
    def drawing(self) -> bool:
        return self._trace()[5:6] == b"\1"

    def _trace(self) -> bytes:
        memory = self.emulator.mcu.sram
        if self._trace_at < 0:
            self._trace_at = bytes(memory).find(_MARK)
        return bytes(memory[self._trace_at : self._trace_at + 336]) if self._trace_at >= 0 else b""

    def _on_reset(self) -> None:
        if self._trace():
            self.emulator.mcu.sram[self._trace_at] = 0  # memory outlasts a reset, and this trace is dead
        self._trace_at, self._screen = -1, None
        self.panel.connect()

    def _hear(self, state: GPIOPinState, _: GPIOPinState) -> None:
        self.beeps += state == GPIOPinState.HIGH
