"""Radio traffic as readable lines. With the units' keys it opens each session whose handshake it has heard."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from orderlink import handshake
from orderlink.ccm import NONCE_BYTES, TAG_BYTES
from orderlink.framing import Deframer
from orderlink.handshake import Greeting
from orderlink.mac import DIGEST_BYTES
from orderlink.packet import FROM_CONTROL, HANDSHAKE, MAX_ADDRESS, POLL, label
from orderlink.session import HEADER_BYTES
from orderlink.table import Table
from trainorder.radio import codec, turns
from trainorder.radio.describe import describe

_SESSIONS_KEPT = 3  # a handshake may fail, and the session before it go on


@dataclass
class _Direction:
    cipher: codec.Cipher
    counter: int = 0
    message_id: int = 0
    parts: dict[int, bytes] = field(default_factory=dict)


@dataclass
class _Unit:
    hello: Greeting | None = None
    welcome: bytes = b""
    sessions: list[tuple[_Direction, _Direction]] = field(default_factory=list)


class Sniffer:
    def __init__(
        self,
        key_for: Callable[[int], bytes | None],
        table: Table | None,
        other_key_for: Callable[[int], bytes | None] = lambda _: None,
    ) -> None:
        self._keys_for = (key_for, other_key_for)
        self._table = table
        self._deframer = Deframer()
        self._units: dict[int, _Unit] = {}

    def feed(self, data: bytes) -> list[str]:
        lines: list[str] = []
        for piece in re.findall(rb"[^\0]+\0*|\0+", data):  # frame by frame, so that noise keeps its place
            discarded = self._deframer.discarded
            lines += map(self._packet, self._deframer.feed(piece))
            lines += ["noise, or a damaged frame"] * (self._deframer.discarded - discarded)
        return lines

    def _packet(self, packet: bytes) -> str:
        if line := turns.describe(packet):
            return line
        address = label(packet) & MAX_ADDRESS
        if not address or len(packet) < HEADER_BYTES + TAG_BYTES:
            return "noise, or a damaged frame"
        from_control = bool(label(packet) & FROM_CONTROL)
        way = f"control > unit {address}" if from_control else f"unit {address} > control"
        unit = self._units.setdefault(address, _Unit())
        if label(packet) & HANDSHAKE:
            key = self._key(unit, address, packet, from_control)
            return f"{way}  {self._greeting(unit, key, packet, from_control)}"
        head = f"#{int.from_bytes(packet[2:4])}{' poll' if label(packet) & POLL else ''}"
        return f"{way}  {head}  {self._sealed(unit, packet, from_control)}"

    def _key(self, unit: _Unit, address: int, packet: bytes, from_control: bool) -> bytes | None:
        """Return the key that made a greeting, or else any that the unit has."""
        keys = [key for key_for in self._keys_for if (key := key_for(address))]
        hello = unit.hello.packet if from_control and unit.hello else b""
        fitting = (key for key in keys if handshake.verify(key, packet, bytes(DIGEST_BYTES), hello))
        return next(fitting, keys[0] if keys else None)

    def _greeting(self, unit: _Unit, key: bytes | None, packet: bytes, from_control: bool) -> str:
        name = "WELCOME" if from_control else "HELLO"
        if key is None or (from_control and unit.hello is None):
            return f"{name}, not checked: {'its HELLO was not heard' if key else 'no key'}"
        table = self._table.digest if self._table else bytes(DIGEST_BYTES)
        greeting = handshake.verify(
            key, packet, table, unit.hello.packet if from_control and unit.hello else b""
        )
        if greeting is None:
            return f"{name}, NOT AUTHENTIC"
        if not from_control:
            unit.hello = greeting
            name += ", start {}, attempt {}".format(*greeting.rank)
        elif unit.hello and greeting.fresh != unit.welcome:
            unit.welcome = greeting.fresh
            up, down = (
                _Direction(codec.Cipher(half)) for half in handshake.session_keys(key, unit.hello, greeting)
            )
            unit.sessions = [(up, down), *unit.sessions][:_SESSIONS_KEPT]
        differs = greeting.mismatch == handshake.WRONG_VERSION or (greeting.mismatch and self._table)
        return f"{name}, with another {greeting.mismatch}" if differs else name

    def _sealed(self, unit: _Unit, packet: bytes, from_control: bool) -> str:
        nonce = packet[:HEADER_BYTES].ljust(NONCE_BYTES, b"\0")
        for session in unit.sessions:
            way = session[from_control]
            if (body := way.cipher.open(nonce, packet[HEADER_BYTES:])) is not None:
                break
        else:
            size = len(packet) - HEADER_BYTES - TAG_BYTES
            return (
                "NOT AUTHENTIC"
                if unit.sessions
                else f"sealed, {size} bytes: no key, or its handshake was not heard"
            )
        if (counter := int.from_bytes(packet[2:4])) <= way.counter:
            return "REPEATED or out of order"
        way.counter = counter
        message_id, index, last = packet[5] >> 2, packet[5] & 3, packet[6] & 3
        if not message_id:
            return f"acknowledges message {packet[6] >> 2}"
        if message_id != way.message_id:
            way.message_id, way.parts = message_id, {}
        way.parts[index] = body
        if sorted(way.parts) != list(range(last + 1)):
            return f"message {message_id}, part {index + 1} of {last + 1}"
        whole = b"".join(way.parts[part] for part in range(last + 1))
        return f"message {message_id}: {describe(whole, self._table)}"
