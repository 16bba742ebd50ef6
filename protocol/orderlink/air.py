"""When to speak on a slow, half-duplex channel that many units share.

Every time here is monotonic milliseconds that do not wrap.
"""

from orderlink.compat import const
from orderlink.framing import FRAMING_BYTES
from orderlink.packet import HANDSHAKE, POLL, label

MIN_BPS = const(1200)  # below this, a full frame and its wait would eat the freshness limit
MAX_BPS = const(115200)
NEVER_MS = 1 << 62

_BITS_PER_BYTE = const(10)  # with start and stop bits
_ANSWER_BYTES = const(60)  # a typical status or ledger frame
_TURNAROUND_MS = const(150)  # the far end stores a change, draws it and keys its radio
_MAX_DEFER_MS = const(3000)  # steady noise may delay a frame, but must not silence us
_MAX_BACKOFF = const(3)
# These are in answer times.
_CROWDED_GAP = const(5)  # between others' packets: five units' heartbeats at 2,400 bit/s
_LONGEST_GAP = const(64)
_QUIET_BACKOFF = const(2)
_CROWDED_BACKOFF = const(12)


class Air:
    """One station's view of the channel. An answer goes at once; anything else waits its turn.

    A packet radio gives up a frame only at its end, so nobody can hear that the channel is busy. Units in a crowd
    therefore back off a long way, or it would never clear. Control is one station, and goes first.
    """

    def __init__(self, bps: int, seed: int, is_control: bool = False) -> None:
        if not MIN_BPS <= bps <= MAX_BPS:
            raise ValueError("air rate is out of range")
        self._bps = bps
        self._random = seed % 65536
        self._is_control = is_control
        self._answer_ms = self.time_ms(_ANSWER_BYTES) + _TURNAROUND_MS
        self._sent_ms = 0  # when our own last frame has left
        self._free_ms = 0  # when any answer to the last frame on the air has had its turn
        self._overheard_ms = 0
        self._gap_ms = (
            2 * _CROWDED_GAP * self._answer_ms
        )  # a running mean of the time between other stations' packets

    @property
    def crowded(self) -> bool:
        return self._gap_ms < _CROWDED_GAP * self._answer_ms

    def overheard(self, now_ms: int) -> None:
        """Note a packet that concerns another unit."""
        gap_ms = min(now_ms - self._overheard_ms, _LONGEST_GAP * self._answer_ms)
        self._gap_ms += (gap_ms - self._gap_ms) // 16
        self._overheard_ms = now_ms

    def time_ms(self, size_bytes: int) -> int:
        """Return how long that many bytes occupy the channel."""
        return (size_bytes * _BITS_PER_BYTE * 1000 + self._bps - 1) // self._bps

    def jitter_ms(self, below_ms: int) -> int:
        """Return a scattered delay. This only spreads retries; no secret depends on it."""
        self._random = (self._random * 75 + 74) % 65537
        return (self._random & 0xFFF) * below_ms >> 12

    def retry_ms(self, size_bytes: int, tries: int) -> int:
        """Return how long to wait for an answer to a frame that has been sent `tries` times."""
        round_trip_ms = self.time_ms(size_bytes) + self._answer_ms + _TURNAROUND_MS
        spread = (_CROWDED_BACKOFF if self.crowded else _QUIET_BACKOFF) * min(tries, _MAX_BACKOFF)
        return round_trip_ms + self.jitter_ms(self._answer_ms * (1 if self._is_control else spread))

    def heard(self, now_ms: int, flags: int = POLL) -> None:
        """Note that bytes arrived. Until a packet's label says otherwise, an answer may follow them."""
        answer_ms = self._answer_ms if flags & (POLL | HANDSHAKE) else 0
        self._free_ms = now_ms + answer_ms + (0 if self._is_control else self.jitter_ms(self._answer_ms))

    def sent(self, packet: bytes, now_ms: int) -> None:
        """Note that we began to send a packet."""
        self._sent_ms = now_ms + self.time_ms(len(packet) + FRAMING_BYTES)
        self.heard(self._sent_ms, label(packet))

    def turn_ms(self, due_ms: int, answering: bool) -> int:
        """Return when a frame that is due at `due_ms` may go."""
        if not answering and due_ms < self._free_ms:
            due_ms = min(self._free_ms, due_ms + _MAX_DEFER_MS)
        return max(due_ms, self._sent_ms)
