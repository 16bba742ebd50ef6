"""How control's station comes to speak. On a wire, each link speaks when its own timer says."""

import heapq
from collections.abc import Callable, Mapping

from orderlink.air import NEVER_MS, Air
from orderlink.packet import label
from trainorder.radio.bases import Bases
from trainorder.radio.peer import Peer

Speak = Callable[[int, int], bytes]  # given a unit's address and the time, it returns that link's next packet


class FreeAccess:
    """Work grows with traffic, not with units."""

    def __init__(self, air: Air, peers: Mapping[int, Peer], bases: Bases, speak: Speak) -> None:
        self.air = air
        self._peers = peers
        self._bases = bases
        self._speak = speak
        self._due_ms: dict[int, int] = {}
        self._agenda: list[tuple[int, int]] = []  # a heap of (due, address); stale entries are skipped

    def hear_bytes(self, now_ms: int) -> None:
        self.air.heard(now_ms)

    def hear_packet(self, packet: bytes, now_ms: int) -> None:
        self.air.heard(now_ms, label(packet))

    def review(self, address: int, not_before_ms: int = 0) -> None:
        """Note that a link may have something new to send."""
        # An entry that comes up early is simply entered again, so only an earlier time needs a new one.
        peer = self._peers[address]
        due_ms = max(peer.link.due_ms(), not_before_ms, peer.rationed_ms)
        if due_ms < self._due_ms.get(address, NEVER_MS):
            self._due_ms[address] = due_ms
            heapq.heappush(self._agenda, (due_ms, address))

    def due_ms(self) -> int:
        return self._agenda[0][0] if self._agenda else NEVER_MS

    def next_packet(self, now_ms: int) -> tuple[int, bytes]:
        """Return a base and the packet to send through it now, which may be empty."""
        while self._agenda and self._agenda[0][0] <= now_ms:
            due_ms, address = heapq.heappop(self._agenda)
            if due_ms != self._due_ms.get(address):
                continue
            del self._due_ms[address]
            if packet := self._speak(address, now_ms):
                self.air.sent(packet, now_ms)
            if address in self._peers:
                self.review(address, now_ms + 1)
            if packet:
                base = self._bases.choose(address)
                self._bases.sent(address, base, now_ms)
                return base, packet
        return 0, b""
