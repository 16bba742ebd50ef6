"""Control's end of the link to one unit.

A HELLO only makes a *candidate* session. The working session is untouched until the candidate's keys
open a packet, so a recorded HELLO played back disturbs nothing.
"""

from orderlink import handshake
from orderlink.air import NEVER_MS, Air
from orderlink.ccm import Ccm
from orderlink.handshake import Greeting
from orderlink.packet import FROM_CONTROL, HANDSHAKE, label
from orderlink.session import SILENCE_MS, Session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from orderlink.session import Cipher


class Site:
    """What all of control's links have in common."""

    def __init__(
        self,
        table_digest: bytes,
        starts: int,
        air: Air,
        random_bytes: "Callable[[int], bytes]",
        cipher: "Callable[[bytes], Cipher]" = Ccm,
        newest: int = handshake.VERSION,
    ) -> None:
        self.table_digest = table_digest
        self.starts = starts
        self.air = air
        self.random_bytes = random_bytes
        self.cipher = cipher
        self.newest = newest  # of the versions that it speaks


class ControlLink:
    """Packets from one unit go in; its messages, and packets for it, come out."""

    def __init__(self, address: int, key: bytes, site: Site) -> None:
        self.session: Session | None = None
        self.rank = (0, 0)  # of the HELLO that opened the latest session, which no recording can do
        self.version = handshake.FIRST_VERSION  # of the latest session
        self.mismatch = ""  # what differs at a unit that has no session
        self._label = FROM_CONTROL | address
        self._key = key
        self._site = site
        self._hello: Greeting | None = None
        self._hello_ms = 0
        self._nonce = b""
        self._candidate: Session | None = None
        self._welcome_ms = NEVER_MS

    def receive(self, packet: bytes, now_ms: int) -> "bytes | None":
        """Take a packet that bears this unit's address, and return a message if it completes one."""
        self.expire(now_ms)
        if label(packet) & HANDSHAKE:
            self._take_hello(packet, now_ms)
            return None
        if self.session:
            message = self.session.receive(packet, now_ms)
            if not self.session.rejected:
                return message
        if self._candidate and self._hello:
            message = self._candidate.receive(packet, now_ms)
            if self._candidate.confirmed:
                self.rank, self.version = self._hello.rank, self._hello.version
                self.session, self._candidate, self._hello = self._candidate, None, None
                self._welcome_ms = NEVER_MS
                self.mismatch = ""
            return message
        return None

    def due_ms(self) -> int:
        """Return when `transmit` next has work."""
        due_ms = self._site.air.turn_ms(self._welcome_ms, True)
        if self.session:
            due_ms = min(due_ms, self.session.due_ms(), self.session.heard_ms + SILENCE_MS)
        return due_ms

    def transmit(self, now_ms: int, utc_s: int) -> bytes:
        """Return the packet to send now, or nothing."""
        self.expire(now_ms)
        if self._hello and now_ms >= self._site.air.turn_ms(self._welcome_ms, True):
            self._welcome_ms = NEVER_MS
            return self._welcome(self._hello, now_ms, utc_s)
        return self.session.transmit(now_ms) if self.session else b""

    @property
    def is_greeting(self) -> bool:
        """Whether a handshake is under way."""
        return self._hello is not None

    @property
    def owes_welcome(self) -> bool:
        return self._welcome_ms != NEVER_MS

    def owe_answer(self, due_ms: int) -> None:
        """Owe a WELCOME from that time, or an acknowledgement if no handshake is under way."""
        if self._hello:
            self._welcome_ms = due_ms
        elif self.session:
            self.session.answer_owed = True

    def expire(self, now_ms: int) -> None:
        """Drop a session or a candidate that has run out."""
        if self.session and not self.session.alive(now_ms):
            self.session = None
        # Counted from the first HELLO: repeats must not keep a candidate alive for a lap of stamps.
        if self._hello and now_ms - self._hello_ms >= SILENCE_MS:
            self._hello = self._candidate = None
            self._welcome_ms = NEVER_MS

    def _take_hello(self, packet: bytes, now_ms: int) -> None:
        hello = handshake.verify(self._key, packet, self._site.table_digest, newest=self._site.newest)
        if hello is None:
            return
        if self._hello is None or packet != self._hello.packet:
            if self._hello and hello.rank < self._hello.rank:
                return  # a recording must not displace the handshake that is under way
            self._hello, self._hello_ms, self._candidate = hello, now_ms, None
            self._nonce = self._site.random_bytes(handshake.NONCE_BYTES)
        if self.session is None:
            self.mismatch = hello.mismatch
        self._welcome_ms = now_ms

    def _welcome(self, hello: Greeting, now_ms: int, utc_s: int) -> bytes:
        site = self._site
        stamp = now_ms // 1000 & 0xFF
        items = [hello.version, site.table_digest, site.starts, self._nonce, stamp, utc_s]
        packet = handshake.sign(self._key, self._label, items, hello.packet)
        if self._candidate is None and not hello.mismatch:
            welcome = Greeting(packet, site.table_digest)
            inward, outward = handshake.session_keys(self._key, hello, welcome)
            self._candidate = Session(
                self._label, site.cipher(outward), site.cipher(inward), site.air, stamp, now_ms
            )
        return packet
