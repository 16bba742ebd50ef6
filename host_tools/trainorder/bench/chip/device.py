"""The `chip` target: the service image on an emulated Pico, reached through its pins alone."""

import re
from pathlib import Path

from cabunit.identity import CAB
from orderlink.air import Timing, checked
from trainorder.bench import image
from trainorder.bench.chip.emulator import NS_PER_MS
from trainorder.bench.chip.rig import FlashFiles, Rig
from trainorder.bench.device import TICKS_PERIOD, WRAP_AFTER_MS, Device

_STEP_MS = 10
_HOLD_STEPS = 5  # a finger stays down until the firmware has looked at it in this many steps
_REST_STEPS = 5  # and the next waits until the firmware has been idle for longer than its debounce
_START_MS = 2000
_WRITE_MS = 150  # a slow erase: the flash's data sheet gives 45 ms as typical, and 400 ms at worst


class ChipDevice(Device):
    def __init__(self, uf2: Path, display: str = image.DISPLAYS[0], rig: Rig | None = None) -> None:
        self.rig = rig = rig or Rig(uf2, display)
        super().__init__(FlashFiles(rig.emulator, "/unit"))
        rig.install()
        self.faults = rig.complaints
        banner = re.search(rb"MicroPython v([\d.]+\d)", bytes(rig.emulator.mcu.flash[:0xA0000]))
        self.runs_on = f"MicroPython {banner[1].decode() if banner else ''} on an emulated RP2040"
        self._origin_ns = 0  # the chip's time at the bench's zero
        self._key = ""
        self._scans = self._hold_steps = 0
        self._rest_steps = self._printed = 0
        self._during_write = b""
        rig.emulator.flash_part.extra_ns = self._on_flash_write
        rig.emulator.reset_listeners.append(self._on_reset)

    def firmware(self) -> str:
        return image.manifest(self.rig.choices).title

    def provision(
        self, address: int, key: bytes, timing: int | Timing, table: tuple[bytes, bytes], role: int = CAB
    ) -> None:
        super().provision(address, key, timing, table, role)
        self.rig.radio.baud = (
            checked(timing)[2] or self.rig.radio.baud
        )  # the radio that is fitted is that one

    def power_on(self, now_ms: int, entropy: bytes) -> None:
        emulator = self.rig.emulator
        emulator.reset()
        self._origin_ns = emulator.now_ns - now_ms * NS_PER_MS
        emulator.run(5 * NS_PER_MS)  # start-up code resets the timer
        emulator.set_timer((TICKS_PERIOD - WRAP_AFTER_MS) * 1000)
        self.powered, self.due_ms = True, now_ms + _STEP_MS

    def power_off(self) -> None:
        super().power_off()
        self._release()
        self.rig.radio.received.clear()

    def run(self, now_ms: int, heard: bytes = b"", key: str = "", gps: bytes = b"") -> bytes:
        if not self.powered:
            return b""
        rig = self.rig
        if (behind_ns := self._origin_ns + now_ms * NS_PER_MS - rig.emulator.now_ns) > 0:
            rig.emulator.run(behind_ns)
            self._work_key()
        rig.radio.send(heard)
        rig.gps.send(gps)
        if key:
            rig.keypad.set(key, True)
            self._key, self._hold_steps, self.busy = key, _HOLD_STEPS, True
        before, self.screen = self.screen, rig.screen()
        if self.screen and self.screen is not before and self.screen.banner == "UNIT FAULT":
            self.faults.append(self.screen.title)
        if (
            at := rig.emulator.usb_output.find(b"Traceback", self._printed)
        ) >= 0:  # from an interrupt's handler
            self.faults.append("An exception was printed on the console.")
            self._printed = at + 1
        self.buzzing, self.beeps, self.lost_bytes = rig.buzzing, rig.beeps, rig.radio.overruns
        if self.brake is not None:
            self.brake = not rig.brake_released
        self.ticks_ms = rig.emulator.timer_us // 1000 % TICKS_PERIOD
        self.due_ms = now_ms + _STEP_MS
        return rig.radio.take_frames()

    def pixels(self) -> bytes:
        return self.rig.panel.pixels() if self.powered else super().pixels()

    def wire_brake(self) -> None:
        """The chip must be flashed again. If it is on, it starts again while the bench's clock stands still."""
        super().wire_brake()
        was_on, now_ms = self.powered, self.due_ms - _STEP_MS
        self.power_off()
        self.rig.wire_brake()
        if was_on:
            self.power_on(now_ms, b"")
            self.rig.emulator.run(_START_MS * NS_PER_MS)
            self._origin_ns += _START_MS * NS_PER_MS
            self.screen = self.rig.screen()

    def hang(self) -> None:
        self.rig.panel.jam()

    def hear_while_writing(self, data: bytes) -> None:
        self._during_write = data

    def stored(self) -> dict[str, bytes]:
        return FlashFiles(self.rig.emulator, "/unit").read_all()

    def fill_storage(self, full: bool) -> None:
        FlashFiles(self.rig.emulator, "").fill(full)

    def _work_key(self) -> None:
        looked, self._scans = self.rig.keypad.scans > self._scans, self.rig.keypad.scans
        if self._key:
            self._hold_steps -= looked
            if not self._hold_steps:
                self._release()
        elif self._rest_steps and self.rig.emulator.asleep:
            self._rest_steps -= 1
            self.busy = bool(self._rest_steps)

    def _release(self) -> None:
        if self._key:
            self.rig.keypad.set(self._key, False)
            self._key, self._rest_steps = "", _REST_STEPS

    def _on_flash_write(self) -> int:
        if not self._during_write:
            return 0
        data, self._during_write = self._during_write, b""
        self.rig.radio.send(data)
        return _WRITE_MS * NS_PER_MS

    def _on_reset(self) -> None:
        if self.powered:
            self.faults.append("The chip reset itself.")
            self._release()
