"""One keyed session, which is the same at both ends.

A session has no queue. Each end *publishes* the one message that it wants the other to have, and that
message is sent, sealed anew each time, until it is acknowledged or replaced. A replaced message is
never sent again, so a withdrawn order cannot arrive late.

The seven header bytes are the CCM nonce, so the tag covers them:

    label (2) | counter (2) | stamp | message id, segment | acknowledged id, last segment

The counter must rise, which defeats repetition and resequencing. The stamp is control's monotonic
second, which defeats delay. It is one byte: a frame held back for a whole lap of 256 s finds the
session already dead, because any frame accepted meanwhile would have outranked its counter.
"""

from orderlink.air import NEVER_MS, Air
from orderlink.ccm import NONCE_BYTES, TAG_BYTES
from orderlink.compat import const
from orderlink.framing import FRAMING_BYTES, MAX_PACKET_BYTES
from orderlink.packet import FROM_CONTROL, POLL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Cipher(Protocol):
        def seal(self, nonce: bytes, plain: bytes) -> bytes: ...
        def open(self, nonce: bytes, sealed: bytes) -> bytes | None: ...


HEADER_BYTES = const(7)
SEGMENT_BYTES = MAX_PACKET_BYTES - HEADER_BYTES - TAG_BYTES
MAX_MESSAGE_BYTES = 4 * SEGMENT_BYTES

MAX_AGE_S = const(10)  # two full frames at the slowest rate, radio buffering, and rounding
# Units that speak when they like collide, and about ten jam a 2,400 bit/s channel. So in a crowd they wait to be
# polled by control, which has the answer's turn kept for them.
HEARTBEAT_MS = const(20_000)
_POLL_MS = const(45_000)
_CROWDED_HEARTBEAT_MS = const(75_000)
SILENCE_MS = const(180_000)  # must stay below 256 s less twice MAX_AGE_S

# Control soon stops crowding the channel for a unit that has gone.
_EAGER_POLLS = const(3)
_EAGER_TRIES = const(12)
_IDLE_TRY_MS = const(15_000)
_LAST_COUNTER = const(0xFFFF)
_LAST_ID = const(63)
_NONCE_PAD = bytes(NONCE_BYTES - HEADER_BYTES)


class Session:
    """Seals and opens the packets of one unit under one pair of keys."""

    def __init__(
        self, label: int, outward: "Cipher", inward: "Cipher", air: Air, stamp: int, now_ms: int
    ) -> None:
        self.heard_ms = now_ms
        self.confirmed = False  # the far end has proved that it holds the keys
        self.delivered = True  # the far end has acknowledged what is published
        self.tries = 0  # times that the far end has been asked and has not answered
        self.rejected = ""  # why the last packet was dropped, or empty if it was accepted
        self._label = label
        self._is_unit = not label & FROM_CONTROL
        self.answer_owed = self._is_unit  # to the WELCOME
        self.ask_ms = now_ms if self._is_unit else NEVER_MS  # when it next polls
        self.patient = False  # what is published can wait until the far end polls
        self._outward = outward
        self._inward = inward
        self._air = air
        self._clock_ms = stamp * 1000  # a unit's reckoning of control's clock...
        self._clock_set_ms = now_ms  # ...as at this time on its own
        self._spent = False
        self._sent_counter = 0
        self._heard_counter = 0
        self._message = b""
        self.message_id = 0  # 0 until the message has first been sent
        self._last_id = 0
        self._acknowledged_id = 0
        self._segment = 0
        self._taken_id = 0
        self._parts_id = 0
        self._parts: list[bytes] = []

    def alive(self, now_ms: int) -> bool:
        return not self._spent and now_ms - self.heard_ms < SILENCE_MS

    def publish(self, message: bytes, now_ms: int, patient: bool = False) -> None:
        """Replace the message that the far end should have. A `patient` one waits to be asked for."""
        if message == self._message:
            return
        if not 0 < len(message) <= MAX_MESSAGE_BYTES:
            raise ValueError("message is empty or too long for the link")
        self.patient = patient and (self.delivered or self.patient) and len(message) <= SEGMENT_BYTES
        self._message, self.delivered = message, False
        self.message_id = self._segment = 0
        if not self.patient:
            self.ask_ms = now_ms

    def due_ms(self) -> int:
        """Return when `transmit` next has a packet."""
        if self.answer_owed or self._segment:
            return self._air.turn_ms(self.heard_ms, True)
        return self._air.turn_ms(self.ask_ms, False)

    def transmit(self, now_ms: int) -> bytes:
        """Return the packet to send now, or nothing."""
        if now_ms < self.due_ms() or not self.alive(now_ms):
            return b""
        # The turn to answer is ours alone, so whatever is waiting goes in it.
        carries = self.answer_owed and not self.delivered
        if carries and not self.patient:
            self.ask_ms = now_ms
        self.answer_owed = False
        asking = now_ms >= self.ask_ms
        body = b""
        message_id = index = last = 0
        if carries or (asking and not self.delivered):
            if not self.message_id and not self._number_message():
                return b""
            message_id, index = self.message_id, self._segment
            last = (len(self._message) - 1) // SEGMENT_BYTES
            body = self._message[index * SEGMENT_BYTES : (index + 1) * SEGMENT_BYTES]
            self._segment = 0 if index == last else index + 1
        label = self._label
        if asking and index == last:
            label |= POLL
            self.tries += 1
            size_bytes = FRAMING_BYTES + HEADER_BYTES + len(body) + TAG_BYTES
            self.ask_ms = now_ms + self._air.retry_ms(size_bytes, self.tries)
            if now_ms < self._air.invited_ms:  # control's turns space the tries
                self.ask_ms = now_ms + self._air.time_ms(size_bytes)
            elif body:  # however long a message is, its retries leave most of the channel to others
                self.ask_ms += self._air.time_ms(len(self._message)) * min(self.tries - 1, 4)
            if not self._is_unit and self.tries >= (_EAGER_POLLS if self.delivered else _EAGER_TRIES):
                self.ask_ms += _IDLE_TRY_MS
        self._sent_counter += 1
        self._spent = self._sent_counter == _LAST_COUNTER
        header = bytes(
            (
                label >> 8,
                label & 0xFF,
                self._sent_counter >> 8,
                self._sent_counter & 0xFF,
                self.stamp(now_ms),
                message_id << 2 | index,
                self._taken_id << 2 | last,
            )
        )
        return header + self._outward.seal(header + _NONCE_PAD, body)

    def receive(self, packet: bytes, now_ms: int) -> "bytes | None":
        """Take a packet, and return a message if it completes a new one.

        The caller must store the message's effect before it next calls `transmit`, which
        acknowledges it. A rejected packet changes nothing but `rejected`.
        """
        body = None
        if len(packet) >= HEADER_BYTES + TAG_BYTES:
            body = self._inward.open(packet[:HEADER_BYTES] + _NONCE_PAD, packet[HEADER_BYTES:])
        if body is None:
            self.rejected = "not authentic"
            return None
        counter = packet[2] << 8 | packet[3]
        if counter <= self._heard_counter:
            self.rejected = "repeated or out of order"
            return None
        age_s = (self.stamp(now_ms) - packet[4] + 128 & 0xFF) - 128
        if not -MAX_AGE_S <= age_s <= MAX_AGE_S or not self.alive(now_ms):
            self.rejected = "stale"
            return None
        if age_s < 0 and self._is_unit:
            self._clock_ms, self._clock_set_ms = packet[4] * 1000, now_ms
        self.rejected = ""
        self.confirmed = True
        self.heard_ms = now_ms
        self._heard_counter = counter
        self._acknowledged_id = packet[6] >> 2
        self.delivered = not self._message or 0 != self.message_id == self._acknowledged_id
        if packet[0] & POLL >> 8:
            self.answer_owed = True
        if self.delivered or self.patient:
            self.tries = self._segment = 0
            idle_ms = _POLL_MS
            if self._is_unit:
                idle_ms = _CROWDED_HEARTBEAT_MS if self._air.crowded else HEARTBEAT_MS
            self.ask_ms = now_ms + idle_ms - self._air.jitter_ms(HEARTBEAT_MS // 5)
        return self._assemble(packet[5] >> 2, packet[5] & 3, packet[6] & 3, body)

    def stamp(self, now_ms: int) -> int:
        """Return control's monotonic second, modulo 256."""
        if self._is_unit:
            # Run 0.1% slow, far more than crystals differ, so that the reckoning is never ahead
            # of control and each frame from control can only pull it forward.
            elapsed_ms = now_ms - self._clock_set_ms
            now_ms = self._clock_ms + elapsed_ms - (elapsed_ms >> 10)
        return now_ms // 1000 & 0xFF

    def _number_message(self) -> bool:
        following = self._last_id % _LAST_ID + 1
        if following == (self._acknowledged_id or _LAST_ID):
            # A whole lap of ids went unacknowledged, so an old acknowledgement could pass for new.
            self._spent = True
            return False
        self.message_id = self._last_id = following
        return True

    def _assemble(self, message_id: int, index: int, last: int, body: bytes) -> "bytes | None":
        if message_id == 0 or message_id == self._taken_id or index > last:
            return None
        if last:
            if message_id != self._parts_id or len(self._parts) != last + 1:
                self._parts_id, self._parts = message_id, [b""] * (last + 1)
            self._parts[index] = body
            if b"" in self._parts:
                return None
            body = b"".join(self._parts)
        self._parts_id = 0
        self._taken_id = message_id
        self.answer_owed = self.answer_owed or last > 0
        return body
