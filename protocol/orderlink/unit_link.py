"""The unit's end of the link: it opens sessions, and opens another when one stops answering.

In a crowd control gives out the turns, with three short packets that have no tag. They decide only when a unit speaks.

    control  INVITATION  label of address 0 | wait | slot | slots | the low byte of each address that is queued
    unit     BID         label | alarm bit, and the length of its message / 8
    control  GRANT       label
"""

from orderlink import handshake
from orderlink.air import NEVER_MS, Air
from orderlink.ccm import Ccm
from orderlink.compat import const
from orderlink.framing import FRAMING_BYTES, Deframer, frame
from orderlink.handshake import Greeting
from orderlink.mac import digest
from orderlink.packet import FROM_CONTROL, HANDSHAKE, MAX_ADDRESS, POLL, label
from orderlink.session import SILENCE_MS, Session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from orderlink.air import Timing

# With a fifth of frames lost each way, six tries fail together about once in 500 exchanges.
_MAX_TRIES = const(6)
# A unit that is out of range, or refused, must not keep crowding those that are not.
_EAGER_HELLOS = const(8)
_IDLE_HELLO_MS = const(8000)
_LISTEN_MS = const(3000)  # for an invitation, before the first HELLO over a radio
# Units go back to speaking when they like this long after the last invitation, or the longer while control is busy.
_INVITED_MS = const(40_000)
_BUSY_INVITED_MS = const(120_000)
_TICK_MS = const(20)
_MOST_SLOTS = const(16)
_EAGER_BIDS = const(3)  # a lost bid is as likely as one that collided
# Only news is worth a bid at once. A heartbeat can wait for a poll, and control repeats a turn that it did not hear.
_IDLE_BID_MS = const(45_000)
_LONG_BYTES = const(64)  # unless the message may have outlasted the turn. A bid gets it a longer one.


class UnitLink:
    """Bytes from the radio go in; messages from control, and bytes for the radio, come out."""

    def __init__(
        self,
        address: int,
        key: bytes,
        table_digest: bytes,
        starts: int,
        entropy: bytes,
        timing: "int | Timing",
        newest: int = handshake.VERSION,
    ) -> None:
        self.up = False
        self.is_alarm = False  # what is published goes before other units' news
        self.mismatch = ""  # what control said differs, if anything
        self.version = self._newest = newest  # that of the latest session, and the newest that it will speak
        self._address = address
        self._key = key
        self._table_digest = table_digest
        self._starts = starts
        self._entropy = entropy
        # The address keeps units apart even if their random sources all say the same.
        self._air = Air(timing, int.from_bytes(digest(entropy + str(address).encode())[:2], "big"))
        self._deframer = Deframer()
        self._message = b""
        self._session: Session | None = None
        self._hello: Greeting | None = None
        self._attempt = 0
        self._hello_tries = 0
        self._hello_ms = 0
        self._invitation_ms = 0
        self._bid_ms = NEVER_MS
        self._bids = 0  # since it last spoke
        self._utc_minute = 0  # not seconds, which are too many for a board's small integers
        self._utc_set_ms = 0

    @property
    def crowded(self) -> bool:
        return self._air.crowded

    @property
    def patient(self) -> bool:
        """Whether the message is still waiting for control to ask for it."""
        return self._session is not None and self._session.patient and not self._session.delivered

    def is_invited(self, now_ms: int) -> bool:
        """Return whether control is giving out the turns."""
        return now_ms < self._air.invited_ms

    def utc_minute(self, now_ms: int) -> "int | None":
        """Return minutes since 1970, if control has given the time since power-on."""
        if not self._utc_minute:
            return None
        return self._utc_minute + (now_ms - self._utc_set_ms) // 60_000

    def second_of_day(self, now_ms: int) -> int:
        return (self._utc_minute % 1440 * 60 + (now_ms - self._utc_set_ms) // 1000) % 86_400

    def publish(self, message: bytes, now_ms: int, patient: bool = False) -> None:
        """Replace the message that control should have. Each new session of this `version` carries it again."""
        self._message = message
        if self._session:
            self._session.publish(message, now_ms, patient)

    def receive(self, data: bytes, now_ms: int) -> list[bytes]:
        """Take bytes from the radio and return the messages that they complete."""
        self._air.heard(now_ms)
        messages = []
        for packet in self._deframer.feed(data):
            self._air.heard(now_ms, label(packet))
            kind = label(packet) & ~POLL ^ self._address
            if len(packet) >= 5 and label(packet) == FROM_CONTROL:
                self._invited(packet, now_ms)
            elif kind & MAX_ADDRESS:
                self._air.overheard(now_ms)
                if kind & FROM_CONTROL and self.is_invited(now_ms):
                    busy_ms = min(now_ms + _INVITED_MS // 2, self._invitation_ms + _BUSY_INVITED_MS)
                    self._air.invited_ms = max(self._air.invited_ms, busy_ms)
            elif len(packet) == 2 and kind & FROM_CONTROL:
                self._granted(kind & HANDSHAKE, now_ms)
            elif kind == FROM_CONTROL | HANDSHAKE:
                self._welcome(packet, now_ms)
            elif kind == FROM_CONTROL and self._session:
                message = self._session.receive(packet, now_ms)
                if not self._session.rejected and self._session.tries < _MAX_TRIES:
                    self.up = True
                    self._hello = None
                if message:
                    messages.append(message)
            if kind == FROM_CONTROL and self._hello and label(packet) & POLL and self._air.time_ms(0):
                self._granted(0, now_ms)  # the poll is for an old session, but the turn is ours
        return messages

    def due_ms(self) -> int:
        """Return when `transmit` next has work."""
        session = self._session
        due_ms = session.due_ms() if session else 0
        if self._hello:
            due_ms = self._air.turn_ms(self._hello_ms, False)
        return min(due_ms, self._bid_ms, session.heard_ms + SILENCE_MS if session else NEVER_MS)

    def transmit(self, now_ms: int) -> bytes:
        """Return the frame to send now, or nothing."""
        if self._session and not self._session.alive(now_ms):
            self._session, self.up = None, False
        session, air = self._session, self._air
        packet = b""
        if self._hello is None:
            if session is None or (session.tries >= _MAX_TRIES and now_ms >= session.due_ms()):
                self.up = False
                self._greet(now_ms)
            else:
                packet = session.transmit(now_ms)
        if self._hello and now_ms >= air.turn_ms(self._hello_ms, False):
            packet = self._hello.packet
            self._hello_tries += 1
            if self._hello_tries > _MAX_TRIES:
                self.up = False
            wait_ms = air.retry_ms(len(packet) + FRAMING_BYTES, self._hello_tries)
            # A crowd of radios that starts together must thin out before control can hear it.
            if air.time_ms(0):  # which is 0 on a wire
                wait_ms += air.jitter_ms(6 * air.time_ms(0) << min(self._hello_tries, 4))
            if now_ms < air.invited_ms and not self.mismatch:  # control's turns space the tries
                wait_ms = 1
            elif self._hello_tries > _EAGER_HELLOS or self.mismatch:
                wait_ms += _IDLE_HELLO_MS + air.jitter_ms(_IDLE_HELLO_MS)
            self._hello_ms = now_ms + wait_ms
        if packet:
            self._bids, self._bid_ms = 0, NEVER_MS
            air.sent(packet, now_ms)
        elif now_ms >= self._bid_ms:
            self._bids += 1
            self._bid_ms = NEVER_MS
            flags = self._address | (HANDSHAKE if self._hello else 0) | POLL * (self._bids >= _EAGER_BIDS)
            packet = bytes((flags >> 8, flags & 0xFF, self.is_alarm << 7 | len(self._message) + 7 >> 3))
            air.pay(len(packet) + FRAMING_BYTES, now_ms)
        return packet and frame(packet)

    def _invited(self, packet: bytes, now_ms: int) -> None:
        """Choose a slot, if there is anything to say. Bids that get no turn are spread over more invitations."""
        air, session, slots = self._air, self._session, packet[4]
        # Units that are left waiting by a control that stops must not all speak at once.
        air.invited_ms = now_ms + _INVITED_MS - air.jitter_ms(_INVITED_MS // 4)
        self._invitation_ms, self._bid_ms = now_ms, NEVER_MS
        if bytes((self._address & 0xFF,)) in packet[5:] and not self.is_alarm:
            self._bids = 0
            return
        doublings = 0 if self.is_alarm else self._bids - (0 if self._hello else _EAGER_BIDS)
        slot = air.jitter_ms(slots << min(max(doublings, 0), 2))
        bid_ms = now_ms + (packet[2] + slot * packet[3]) * _TICK_MS
        wanted_ms = self._hello_ms
        if session and not self._hello:
            is_sent = session.message_id != 0 and len(self._message) < _LONG_BYTES
            wanted_ms = session.ask_ms + _IDLE_BID_MS * (session.delivered or session.patient or is_sent)
        if slot < slots <= _MOST_SLOTS and max(wanted_ms, air.paid_ms) <= bid_ms:
            self._bid_ms = bid_ms

    def _granted(self, is_unknown: int, now_ms: int) -> None:
        """A session that control says it lacks is kept, and shown as up, until an authentic packet settles it."""
        self._air.granted_ms = now_ms
        if is_unknown and not self._hello:
            self._greet(now_ms)
        if not self.mismatch:
            self._hello_ms = now_ms

    def _greet(self, now_ms: int) -> None:
        self._attempt += 1
        nonce = digest(self._entropy + str(self._attempt).encode())
        flags = self._address
        if self._newest > handshake.FIRST_VERSION:
            flags, nonce = flags | POLL, nonce[:-1] + bytes((self._newest,))
        items = [handshake.FIRST_VERSION, self._table_digest, self._starts, self._attempt, nonce]
        self._hello = Greeting(handshake.sign(self._key, flags, items), self._table_digest)
        self._hello_tries = 0
        # Units that are powered up together must not all speak at once.
        self._hello_ms = now_ms + self._air.jitter_ms(self._air.time_ms(120))
        if self._attempt == 1 and self._air.time_ms(0):
            self._hello_ms += _LISTEN_MS

    def _welcome(self, packet: bytes, now_ms: int) -> None:
        hello = self._hello
        if hello is None:
            return
        welcome = handshake.verify(self._key, packet, self._table_digest, hello.packet, self._newest)
        if welcome is None:
            return
        self.mismatch = welcome.mismatch
        if welcome.mismatch:
            return
        outward, inward = handshake.session_keys(self._key, hello, welcome)
        # This HELLO is now used up, so no WELCOME can make these keys, and their nonces, again.
        self._hello = None
        self._utc_minute, self._utc_set_ms = welcome.utc_s // 60, now_ms - welcome.utc_s % 60 * 1000
        self._session = Session(self._address, Ccm(outward), Ccm(inward), self._air, welcome.stamp, now_ms)
        if welcome.version != self.version:
            self.version, self._message = welcome.version, b""  # it was written for the other version
        if self._message:
            self._session.publish(self._message, now_ms)
