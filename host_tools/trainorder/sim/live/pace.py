"""How far railway time may have run, given the wall's."""

import time
from collections.abc import Callable
from typing import Literal

from trainorder.errors import UserError

Rate = int | Literal["auto"]
MOST_RATE = 600
HURRIED_RATE = 60  # `auto` while a train moves: a section in about a quarter of a minute
_MOST_OWED_S = 0.25  # a machine that cannot keep up runs slower, and does not race afterwards


class Pace:
    def __init__(self, locked: bool) -> None:
        """A `locked` clock is shared with real units, so it never gains or loses."""
        self.locked = locked
        self.setting: Rate = 1 if locked else "auto"
        self.achieved = 1.0  # over the last second
        self._rate = 1
        self._allowed_ms = 0.0
        self._read_s = time.monotonic()
        self._sample = (self._read_s, 0)

    def set(self, rate: Rate) -> None:
        if self.locked and rate != 1:
            raise UserError("Real units keep real time, so the clock's rate cannot change with --port.")
        self.setting = rate

    def rate(self, wants_haste: Callable[[], bool], hurry: bool) -> int:
        wanted = (HURRIED_RATE if wants_haste() else 1) if self.setting == "auto" else self.setting
        return 1 if self.locked else max(wanted, HURRIED_RATE * hurry)

    def allowed_ms(self, now_ms: int, rate: int) -> float:
        wall_s = time.monotonic()
        self._allowed_ms += (wall_s - self._read_s) * 1000 * self._rate
        self._read_s, self._rate = wall_s, rate
        if not self.locked:
            self._allowed_ms = min(max(self._allowed_ms, now_ms), now_ms + _MOST_OWED_S * 1000 * rate)
        sampled_s, sampled_ms = self._sample
        if wall_s - sampled_s >= 1:
            self.achieved = (now_ms - sampled_ms) / 1000 / (wall_s - sampled_s)
            self._sample = (wall_s, now_ms)
        return self._allowed_ms
