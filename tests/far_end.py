"""The far end of a link, played by hand from docs/reference/protocol.md, so that it can say anything at any time.

At 2,400 bit/s a byte takes 25/6 ms, an empty sealed frame 75 ms, and the answer time A is 400 ms.
"""

import hmac
from dataclasses import dataclass

import cbor2
from cryptography.hazmat.primitives.ciphers.aead import AESCCM

from orderlink.air import Air
from orderlink.ccm import Ccm
from orderlink.session import Session

KEY, TABLE, ADDRESS = bytes(range(16)), b"digest 1", 7
UTC_S = 1_772_398_800
FROM_CONTROL, HANDSHAKE, POLL = 0x8000, 0x4000, 0x2000


def fix_chance(monkeypatch, longest=False):
    """Make every random wait nothing, or all of its range."""
    monkeypatch.setattr(Air, "jitter_ms", lambda _, below_ms: below_ms * longest)


def signed(label, items, answers=b"", key=KEY):
    packet = (label | HANDSHAKE).to_bytes(2) + cbor2.dumps(items)
    return packet + hmac.digest(key, b"sign" + answers + packet, "sha256")[:8]


def hello(starts=1, attempt=1, nonce=bytes(8), table=TABLE, address=ADDRESS, key=KEY):
    return signed(address, [1, table, starts, attempt, nonce], key=key)


def welcome(answers, stamp=0, utc_s=UTC_S, table=TABLE):
    return signed(FROM_CONTROL | ADDRESS, [1, table, 1, bytes(8), stamp, utc_s], answers)


def items_of(greeting):
    assert int.from_bytes(greeting[:2]) & HANDSHAKE
    return cbor2.loads(greeting[2:-8])


@dataclass
class Packet:
    body: bytes = b""
    id: int = 0
    index: int = 0
    last: int = 0
    ack: int = 0
    poll: bool = False
    stamp: int = 0
    counter: int = 0  # or the next


class Sealer:
    """One end's keys and counter."""

    def __init__(self, label, outward, inward):
        self._label, self._outward, self._inward = label, AESCCM(outward, 8), AESCCM(inward, 8)
        self._counter = 0

    @classmethod
    def after(cls, hello, welcome, is_control, key=KEY):
        keys = hmac.digest(key, b"keys" + hello[2:-8] + cbor2.dumps(items_of(welcome)[:4]), "sha256")
        address = int.from_bytes(hello[:2]) & 0x1FFF
        if is_control:
            return cls(FROM_CONTROL | address, keys[16:], keys[:16])
        return cls(address, keys[:16], keys[16:])

    def seal(self, packet, label=0):
        self._counter = packet.counter or self._counter + 1
        header = ((label or self._label) | POLL * packet.poll).to_bytes(2) + self._counter.to_bytes(2)
        header += bytes((packet.stamp % 256, packet.id << 2 | packet.index, packet.ack << 2 | packet.last))
        return header + self._outward.encrypt(header + bytes(6), packet.body, None)

    def open(self, data):
        body = self._inward.decrypt(data[:7] + bytes(6), data[7:], None)
        (number, index), (ack, last) = divmod(data[5], 4), divmod(data[6], 4)
        poll = bool(int.from_bytes(data[:2]) & POLL)
        return Packet(body, number, index, last, ack, poll, data[4], int.from_bytes(data[2:4]))


class End:
    """A real session, which began when control's clock read `now_ms`."""

    def __init__(self, is_unit, now_ms=0, cipher=Ccm):
        self.now_ms = now_ms
        self.air = Air(2400, 1, not is_unit)
        label = ADDRESS if is_unit else FROM_CONTROL | ADDRESS
        self.session = Session(label, cipher(KEY), cipher(bytes(16)), self.air, now_ms // 1000 % 256, now_ms)
        self.far = Sealer(label ^ FROM_CONTROL, bytes(16), KEY)

    def hear(self, *body, **fields):
        packet = Packet(*body, **{"stamp": self.now_ms // 1000} | fields)
        return self.session.receive(self.far.seal(packet), self.now_ms)

    def publish(self, message, patient=False):
        self.session.publish(message, self.now_ms, patient)

    def speak(self):
        """Wait for the next packet, and return it."""
        due_ms = self.session.due_ms()
        if due_ms > self.now_ms:
            assert not self.session.transmit(due_ms - 1)
            self.now_ms = due_ms
        packet = self.session.transmit(self.now_ms)
        self.air.sent(packet, self.now_ms)
        return self.far.open(packet)

    def wait_ms(self):
        """Return how long it is until the next packet, which is then sent."""
        before_ms = self.now_ms
        self.speak()
        return self.now_ms - before_ms


def working(is_unit, now_ms=0, cipher=Ccm):
    """Return an end a second after the handshake, which has just heard the other and owes it nothing."""
    end = End(is_unit, now_ms, cipher)
    if is_unit:
        end.speak()
    end.now_ms += 1000
    end.hear()
    return end
