"""The hardware watchdog.

MicroPython can neither stop an RP2's watchdog nor tell its bite from `machine.reset`. The chip's own
registers can do both.
"""

import machine

from orderlink.compat import const

# A flash erase may take 0.4 s at worst, and one pass may need several.
_TIMEOUT_MS = const(4000)
_PARKED_MS = const(3_600_000)
_CLEAR_ALIAS = const(0x3000)  # writing a bit here clears it in CTRL
_REASON = const(8)
# The boot ROM also restarts the chip by letting the watchdog run out, as it does once a .uf2 file has been copied. So
# the Pico SDK leaves this mark in SCRATCH4 when a program starts the watchdog, and every planned restart clears it.
_SCRATCH4 = const(0x1C)
_STARTED_MARK = const(0x6AB73121)


class Watchdog:
    """Starts when it is made. `registers` is their address on an RP2, and otherwise 0."""

    def __init__(self, registers: int) -> None:
        self._registers = registers
        self.has_bitten = machine.reset_cause() == machine.WDT_RESET
        if registers:
            ran_out = bool(machine.mem32[registers + _REASON] & 1)
            self.has_bitten = ran_out and machine.mem32[registers + _SCRATCH4] == _STARTED_MARK
        self.feed = machine.WDT(timeout=_TIMEOUT_MS).feed

    def stop(self) -> None:
        if self._registers:
            machine.mem32[self._registers + _CLEAR_ALIAS] = 1 << 30
        else:
            machine.WDT(timeout=_PARKED_MS)
