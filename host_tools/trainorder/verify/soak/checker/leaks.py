"""Looking for codes in the journal, and in clear on the air (TO-10)."""

import re

import msgspec

from orderlink.framing import Deframer
from orderlink.packet import HANDSHAKE, label
from trainorder.core.journal import Event
from trainorder.core.records import Change, Order, Toa
from trainorder.verify.soak.checker.findings import Findings
from trainorder.verify.soak.world import FaultyWorld

_SIX_DIGITS = re.compile(rb"(?<![\w.-])\d{6}(?!\w)")
_THREE_BYTES = re.compile(rb"(?=\x43(...))", re.DOTALL)  # as CBOR has a code


class Leaks:
    def __init__(self, world: FaultyWorld, findings: Findings) -> None:
        self._world, self._findings = world, findings
        self._codes: set[bytes] = set()
        self._serials: set[int] = set()
        self._on_air: dict[bytes, bytes] = {}  # the first packet that seemed to have each code
        world.on_write.append(self._read_journal)
        world.radio.listeners.append(self._read_air)

    def _read_journal(self, event: Event, changes: list[Change]) -> None:
        known = len(self._serials)
        for record in (change.record for change in changes):
            if isinstance(record, Order | Toa) and record.serial not in self._serials:
                secret = self._world.control.secret
                own = secret.codes(record) if isinstance(record, Order) else [secret.toa_code(record)]
                self._serials.add(record.serial)
                self._codes.update(code.encode() for code in (*own, secret.superintendents_code(record)))
        if self._codes.intersection(_SIX_DIGITS.findall(event.text.encode() + msgspec.json.encode(changes))):
            self._findings.fail("leak", f"The journal has a code, in an event by {event.actor}.")
        elif len(self._serials) > known:
            self._findings.permitted["TO-10"] += 1

    def _read_air(self, data: bytes) -> None:
        """Sealed bytes look like a code by chance, once in a long soak. They do not look like the same one twice."""
        for packet in Deframer().feed(data):
            seen = [
                *_SIX_DIGITS.findall(packet),
                *(each.hex().encode() for each in _THREE_BYTES.findall(packet)),
            ]
            for code in self._codes.intersection(seen):
                # The radio may repeat one packet, and a handshake repeats its random bytes.
                source = b"" if label(packet) & HANDSHAKE else packet
                if self._on_air.setdefault(code, source) != source:
                    self._findings.fail("leak", "A code was sent in clear.")
