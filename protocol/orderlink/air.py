"""When to speak on a slow, half-duplex channel that many units share.

Every time here is monotonic milliseconds that do not wrap.
"""

from orderlink.compat import const

MIN_BPS = const(1200)  # below this, a full frame and its wait would eat the freshness limit
MAX_BPS = const(115200)
NEVER_MS = 1 << 62

_BITS_PER_BYTE = const(10)  # with start and stop bits
_ANSWER_BYTES = const(60)  # a typical status or ledger frame
_TURNAROUND_MS = const(150)  # the far end stores a change, draws it and keys its radio
_MAX_DEFER_MS = const(3000)  # steady noise may delay a frame, but must not silence us
_MAX_BACKOFF = const(5)


class Air:
    """One station's view of the channel. An answer goes at once; anything else waits its turn."""

    def __init__(self, bps: int, seed: int) -> None:
        if not MIN_BPS <= bps <= MAX_BPS:
            raise ValueError("air rate is out of range")
        self._bps = bps
        self._random = seed % 65536
        self._answer_ms = self.time_ms(_ANSWER_BYTES) + _TURNAROUND_MS
        self._sent_ms = 0  # when our own last frame has left
        self._free_ms = 0  # when any answer to the last frame on the air has had its turn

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
        return round_trip_ms + self.jitter_ms(2 * self._answer_ms * min(tries, _MAX_BACKOFF))

    def heard(self, now_ms: int) -> None:
        """Note that bytes arrived: someone is speaking, or is about to be answered."""
        self._free_ms = now_ms + self._answer_ms + self.jitter_ms(self._answer_ms)

    def sent(self, size_bytes: int, now_ms: int) -> None:
        """Note that we began to send a frame."""
        self._sent_ms = now_ms + self.time_ms(size_bytes)
        self.heard(self._sent_ms)

    def turn_ms(self, due_ms: int, answering: bool) -> int:
        """Return when a frame that is due at `due_ms` may go."""
        if not answering and due_ms < self._free_ms:
            due_ms = min(self._free_ms, due_ms + _MAX_DEFER_MS)
        return max(due_ms, self._sent_ms)
