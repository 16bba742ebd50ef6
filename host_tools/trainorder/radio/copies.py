"""Telling a frame that two base stations heard from one that was sent twice."""

from orderlink.air import NEVER_MS

_COPY_MS = 3000  # how far apart two bases may hand in one frame, if one is at the end of a network


class Copies:
    def __init__(self, most_remembered: int) -> None:
        self._most_remembered = most_remembered
        self._recent: dict[bytes, tuple[int, set[int]]] = {}  # when each frame came, and through which

    def is_copy(self, frame: bytes, base: int, now_ms: int = 0) -> bool:
        """Whether another base has just handed in this frame. One that a base hears twice was sent twice.

        With no clock, a frame is recent for as long as it is remembered.
        """
        heard_ms, hearers = self._recent.pop(frame, (-NEVER_MS, set()))
        is_copy = now_ms - heard_ms <= _COPY_MS and base not in hearers
        self._recent[frame] = (heard_ms, hearers | {base}) if is_copy else (now_ms, {base})
        if len(self._recent) > self._most_remembered:
            del self._recent[next(iter(self._recent))]
        return is_copy
