"""The three short packets by which control gives out turns, as control writes and reads them. They have no tag."""

from collections.abc import Sequence
from dataclasses import dataclass

from orderlink.packet import FROM_CONTROL, HANDSHAKE, MAX_ADDRESS, POLL, label

TICK_MS = 20
LONGEST_WAIT_MS = 255 * TICK_MS
MOST_SLOTS = 16
_INVITATION_BYTES, BID_BYTES, _GRANT_BYTES = 5, 3, 2


@dataclass(frozen=True)
class Bid:
    address: int
    is_greeting: bool
    is_repeated: bool  # it is at least the third
    is_alarm: bool
    message_bytes: int


def invitation(wait_ms: int, slot_ms: int, slots: int, queued: Sequence[int] = ()) -> bytes:
    times = (-(-wait_ms // TICK_MS), slot_ms // TICK_MS)
    return FROM_CONTROL.to_bytes(2) + bytes((*times, slots, *(address & 0xFF for address in queued)))


def is_invitation(packet: bytes) -> bool:
    return len(packet) >= _INVITATION_BYTES and label(packet) == FROM_CONTROL


def grant(address: int, is_unknown: bool) -> bytes:
    return (FROM_CONTROL | HANDSHAKE * is_unknown | POLL | address).to_bytes(2)


def read_bid(packet: bytes) -> Bid | None:
    flags = label(packet)
    if len(packet) != BID_BYTES or flags & FROM_CONTROL or not flags & MAX_ADDRESS:
        return None
    return Bid(
        flags & MAX_ADDRESS,
        bool(flags & HANDSHAKE),
        bool(flags & POLL),
        packet[2] > 127,
        8 * (packet[2] & 127),
    )


def describe(packet: bytes) -> str:
    """Return a line for any of the three, and nothing for another packet."""
    flags = label(packet)
    if bid := read_bid(packet):
        wanted = "a HELLO" if bid.is_greeting else f"up to {bid.message_bytes} bytes"
        return f"unit {bid.address} > control  BID for {wanted}{', with an alarm' * bid.is_alarm}"
    if is_invitation(packet):
        return f"control > all  INVITATION to bid, in {packet[4]} slots of {packet[3] * TICK_MS} ms"
    if len(packet) == _GRANT_BYTES and flags & FROM_CONTROL and flags & MAX_ADDRESS:
        return f"control > unit {flags & MAX_ADDRESS}  GRANT{', for a HELLO' if flags & HANDSHAKE else ''}"
    return ""
