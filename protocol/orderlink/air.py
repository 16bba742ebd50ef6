"""When to speak on a slow, half-duplex channel that many units share.

Every time here is monotonic milliseconds that do not wrap. A radio is known by its `Timing`, which is four integers:

    air_bps        the rate on the air of each further byte, at ten bits a byte
    fixed_ms       what any frame costs on the air besides: its preamble and header
    uart_baud      of the serial line at each end, or 0 if that takes no time
    duty_permille  the share of any hour that one transmitter may use, or 0 for no limit

A bare bit rate stands for a wire, which has only the first.
"""

from orderlink.compat import const
from orderlink.framing import FRAMING_BYTES, MAX_FRAME_BYTES
from orderlink.packet import HANDSHAKE, POLL, label

TYPE_CHECKING = False
if TYPE_CHECKING:
    Timing = tuple[int, int, int, int]
else:
    Timing = tuple

MIN_BPS = const(1200)  # below this, a full frame and its wait would eat the freshness limit
MAX_BPS = const(115200)
NEVER_MS = 1 << 62

_BITS_PER_BYTE = const(10)  # with start and stop bits
_ANSWER_BYTES = const(60)  # a typical status or ledger frame
_BARE_BYTES = const(18)  # a heartbeat
_TURNAROUND_MS = const(150)  # the far end stores a change, draws it and keys its radio
_MAX_DEFER_MS = const(3000)  # steady noise may delay a frame, but must not silence us
_MAX_BACKOFF = const(3)
_LONGEST_FRAME_MS = const(4500)  # a unit's clock lags by one frame, and its own must still be fresh
_LONGEST_WAIT_MS = const(150_000)  # for a turn. Invitations can be forged, and must not silence a unit.
_SPLIT_BYTES = const(200)  # some modules send a longer frame as two packets
_HOUR_MS = const(3_600_000)
_CREDIT_MS = const(450_000)  # under a duty cycle, this long's allowance may be spent at once
# These are in answer times.
_CROWDED_GAP = const(5)  # between others' packets: five units' heartbeats at 2,400 bit/s
_LONGEST_GAP = const(64)
_QUIET_BACKOFF = const(2)
_CROWDED_BACKOFF = const(12)


def checked(timing: "int | Timing") -> "Timing":
    """Return a radio's timing as four integers. Raises `ValueError` if the link cannot work over it."""
    if isinstance(timing, int):
        if not MIN_BPS <= timing <= MAX_BPS:
            raise ValueError("air rate is out of range")
        return timing, 0, 0, 0
    bps, fixed_ms, baud, duty = timing
    if not (600 <= bps <= 250_000 and 0 <= fixed_ms <= 2000 and 0 <= duty <= 1000):
        raise ValueError("air rate, fixed delay or duty cycle is out of range")
    if baud and not 1200 <= baud <= 921_600:
        raise ValueError("baud rate is out of range")
    longest_ms = fixed_ms + _serial_ms(MAX_FRAME_BYTES, bps)
    if longest_ms + 2 * _serial_ms(MAX_FRAME_BYTES, baud) > _LONGEST_FRAME_MS:
        raise ValueError("a full frame takes over 4.5 s")
    if duty and _HOUR_MS // 1000 * duty < 2 * (longest_ms + fixed_ms):
        raise ValueError("the duty cycle allows under two full frames an hour")
    return bps, fixed_ms, baud, duty


def _serial_ms(size_bytes: int, bps: int) -> int:
    return bps and (size_bytes * _BITS_PER_BYTE * 1000 + bps - 1) // bps


class Air:
    """One station's view of the channel. An answer goes at once; anything else waits its turn.

    A packet radio gives up a frame only at its end, so nobody can hear that the channel is busy. Units in a crowd
    therefore back off a long way, or it would never clear. Control is one station, and goes first.
    While control is inviting bids, a unit speaks only in a turn that it is given.
    """

    def __init__(self, timing: "int | Timing", seed: int, is_control: bool = False) -> None:
        self._bps, self._fixed_ms, self._baud, self._duty = checked(timing)
        self.invited_ms = -1  # until when control gives out the turns
        self.granted_ms = -1  # when it gave us one that we have not used
        self.paid_ms = -_CREDIT_MS  # the duty cycle allows no frame before this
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
        """Whether air time is scarce, because of other units or of a duty cycle that heartbeats alone would use up."""
        return self._gap_ms < _CROWDED_GAP * self._answer_ms or 0 < self._duty < self.air_ms(_BARE_BYTES) >> 2

    def overheard(self, now_ms: int) -> None:
        """Note a packet that concerns another unit."""
        gap_ms = min(now_ms - self._overheard_ms, _LONGEST_GAP * self._answer_ms)
        self._gap_ms += (gap_ms - self._gap_ms) // 16
        self._overheard_ms = now_ms

    def time_ms(self, size_bytes: int) -> int:
        """Return how long a frame takes, from its first byte being written to its last being read."""
        return self.air_ms(size_bytes) + 2 * _serial_ms(size_bytes, self._baud)

    def air_ms(self, size_bytes: int) -> int:
        """Return how much of that the transmitter is on for."""
        return self._fixed_ms + _serial_ms(size_bytes, self._bps)

    def pay(self, size_bytes: int, now_ms: int) -> None:
        """Charge a frame to the duty cycle. An hour has room for the credit, its own earnings and one frame more."""
        if self._duty:
            allowed_ms = _HOUR_MS // 1000 * self._duty - self.air_ms(MAX_FRAME_BYTES) - self._fixed_ms
            air_ms = self.air_ms(size_bytes) + self._fixed_ms * (size_bytes > _SPLIT_BYTES)
            cost_ms = air_ms * ((_HOUR_MS + _CREDIT_MS) // 100) // (allowed_ms // 100) + 1
            self.paid_ms = max(self.paid_ms, now_ms - _CREDIT_MS) + cost_ms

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
        self.granted_ms = -1
        self.pay(len(packet) + FRAMING_BYTES, now_ms)
        self.heard(self._sent_ms, label(packet))

    def turn_ms(self, due_ms: int, answering: bool) -> int:
        """Return when a frame that is due at `due_ms` may go."""
        if not answering and due_ms > self.granted_ms:
            due_ms = max(due_ms, min(self.invited_ms, self._sent_ms + _LONGEST_WAIT_MS))
            if due_ms < self._free_ms:
                due_ms = min(self._free_ms, due_ms + _MAX_DEFER_MS)
        return max(due_ms, self._sent_ms, self.paid_ms)
