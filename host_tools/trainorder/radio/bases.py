"""Control's base stations: which of them heard a packet, and which to answer through.

Nothing here is trusted. A wrong choice costs a try, and each unanswered try counts against the base that made it.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from orderlink.air import NEVER_MS, Air, Timing
from orderlink.framing import Deframer
from trainorder.radio.copies import Copies

_MOST_REMEMBERED = 256  # far more frames than a radio carries while a copy may still come
_LONGEST_LAG_MS = 3000
_AGAIN_MS = 15_000  # a unit that asks this soon after its answer may not have had it
# What counts against a base, in unanswered tries.
_NOT_LAST = 1.5  # it missed the unit's last packet
_DEAF = 2  # it has missed all of the unit's recent packets


@dataclass
class Base:
    name: str
    air: Air  # which keeps its duty cycle
    deframer: Deframer = field(default_factory=Deframer)
    working: bool = True
    used_ms: int = -NEVER_MS  # when it last heard a unit, or spoke to one
    lag_ms: int = 0  # how much later than the radio's own timing an answer comes through it

    def note_lag(self, lag_ms: int) -> None:
        """Keep the worst of late."""
        if lag_ms <= _LONGEST_LAG_MS:
            self.lag_ms = max(lag_ms, self.lag_ms * 7 // 8)


@dataclass
class _Path:
    """Between one unit and one base."""

    share: float = 0  # of the unit's recent packets, that the base heard
    heard_last: bool = False
    unanswered: int = 0


@dataclass
class _Reach:
    paths: list[_Path]
    packet: bytes = b""  # the unit's last authentic one
    via: int = 0  # the base that last spoke to it
    sent_ms: int = -NEVER_MS


class Bases:
    def __init__(self, names: Sequence[str], timing: Timing) -> None:
        if not names:
            raise ValueError("there must be at least one base station")
        self.each = [Base(name, Air(timing, 0)) for name in names]
        self._copies = Copies(_MOST_REMEMBERED)
        self._reach: dict[int, _Reach] = defaultdict(lambda: _Reach([_Path() for _ in names]))

    def is_copy(self, packet: bytes, base: int, now_ms: int) -> bool:
        return len(self.each) > 1 and self._copies.is_copy(packet, base, now_ms)

    def heard(self, address: int, packet: bytes, base: int, is_answer: bool, now_ms: int) -> None:
        """Note an authentic packet. One that `is_answer` shows that the unit heard what it was last sent."""
        reach = self._reach[address]
        reach.packet = packet
        for path in reach.paths:
            path.share, path.heard_last = path.share * 3 / 4, False
        if now_ms - reach.sent_ms > _AGAIN_MS:
            for path in reach.paths:
                path.unanswered = 0
        elif is_answer:
            reach.paths[reach.via].unanswered = 0
        self.heard_too(address, packet, base, now_ms)

    def heard_too(self, address: int, packet: bytes, base: int, now_ms: int) -> None:
        """Note a copy, if it is of the unit's last authentic packet."""
        if address in self._reach and self._reach[address].packet == packet:
            path = self._reach[address].paths[base]
            path.share, path.heard_last = path.share + 1 / 4, True
            self.each[base].used_ms = now_ms

    def choose(self, address: int, bid_at: int | None = None) -> int:
        """Return the base to speak through. One that heard a bid has heard the unit last."""
        paths = self._reach[address].paths

        def cost(base: int) -> tuple[bool, float]:
            path = paths[base]
            share = 1 if base == bid_at else path.share
            is_last = path.heard_last if bid_at is None else base == bid_at
            return not self.each[base].working, path.unanswered + _NOT_LAST * (not is_last) - _DEAF * share

        return min(range(len(paths)), key=cost)

    def sent(self, address: int, base: int, now_ms: int) -> None:
        reach = self._reach[address]
        reach.via, reach.sent_ms, self.each[base].used_ms = base, now_ms, now_ms
        reach.paths[base].unanswered += 1
        if len(reach.paths) > 1 and all(path.unanswered > 1 for path in reach.paths):
            for path in reach.paths:  # only the differences count, and they must stay small
                path.unanswered -= 1
