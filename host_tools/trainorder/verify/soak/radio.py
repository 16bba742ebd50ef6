"""A channel that does everything that EN 50159 fears, by chance or to chosen frames."""

import random
from collections import deque
from collections.abc import Callable, Sequence

from orderlink.air import NEVER_MS
from orderlink.session import HEADER_BYTES
from trainorder.radio.profile import Profile
from trainorder.sim.railway.channel import Channel

FAULTS = ("loses", "repeats", "reorders", "delays", "corrupts", "collides", "replays")
_EMPTY_FRAME_BYTES = HEADER_BYTES + 11
_DELAYS_MS = (
    3000,
    9000,
    14_000,
    60_000,
    256_000,
)  # either side of the freshness limit, and one lap of its clock


class FaultyChannel(Channel):
    def __init__(
        self,
        profile: Profile,
        rng: random.Random,
        count: Callable[[str], None],
        points: list[tuple[str, int]],
    ) -> None:
        super().__init__(profile, 0, rng)
        self.shares: dict[str, float] = {}  # of frames that each fault strikes
        self.marked: dict[int, str] = {}  # by the count of frames that carry a message
        self.messages = 0
        self.listeners: list[Callable[[bytes], None]] = []
        self._count, self._points = count, points
        self._past: deque[tuple[str, bytes]] = deque(maxlen=400)
        self._late: list[tuple[int, str, bytes]] = []
        self._overtaken: dict[str, bytes] = {}

    def send(self, sender: str, data: bytes, now_ms: int) -> None:
        if not data or sender in self.cut:
            return
        for listener in self.listeners:
            listener(data)
        rng, carries = self._rng, len(data) > _EMPTY_FRAME_BYTES
        self.messages += carries
        self._points += [("radio", self.messages)] * carries
        chosen = self.marked.pop(self.messages, "") if carries else ""
        fault = chosen or next((name for name, share in self.shares.items() if rng.random() < share), "")
        before = self._overtaken.pop(sender, b"")
        self._strike(fault, sender, data, now_ms, bool(chosen))
        if before:
            super().send(sender, before, now_ms)
        if carries:
            self._past.append((sender, data))
        self.history.clear()

    def due_ms(self) -> int:
        return min(super().due_ms(), min(self._late)[0] if self._late else NEVER_MS)

    def deliver(self, now_ms: int, listeners: Sequence[str]) -> dict[str, bytes]:
        for late in [late for late in self._late if late[0] <= now_ms]:
            self._late.remove(late)
            super().send(*late[1:], now_ms)
        return super().deliver(now_ms, listeners)

    def _strike(self, fault: str, sender: str, data: bytes, now_ms: int, chosen: bool) -> None:
        rng = self._rng
        if fault:
            self._count(f"radio {fault}")
        if fault == "corrupts":
            at = rng.randrange(len(data))
            data = data[:at] + bytes([data[at] ^ rng.randrange(1, 256)]) + data[at + 1 :]
        if fault == "reorders":
            self._overtaken[sender] = data
        elif fault == "delays":
            self._late.append((now_ms + (_DELAYS_MS[1] if chosen else rng.choice(_DELAYS_MS)), sender, data))
        elif fault != "loses":
            super().send(sender, data, now_ms)
        if fault == "repeats":
            super().send(sender, data, now_ms)
        elif fault == "collides":
            super().send("noise", rng.randbytes(len(data)), now_ms)
        elif fault == "replays" and chosen:
            self._late += [(now_ms + delay_ms, sender, data) for delay_ms in _DELAYS_MS]
        elif fault == "replays" and self._past:
            recent = rng.random() < 0.7
            old = self._past[-rng.randint(1, min(len(self._past), 12))] if recent else rng.choice(self._past)
            self._late.append((now_ms + rng.randrange(1000, 4000), *old))
