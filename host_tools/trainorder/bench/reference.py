"""The reference order, and what it costs on the wire."""

from orderlink import codes, messages
from orderlink import order as wire
from orderlink.air import Air
from orderlink.framing import frame
from orderlink.packet import FROM_CONTROL
from orderlink.session import SEGMENT_BYTES, Session
from trainorder.radio import codec


def reference_order() -> wire.Order:
    """Two reporting locations, a fulfilment location, their three codes, one cross and no free text.

    Its indexes are from the far end of a 200-location table and its number has five digits, so no field
    is flattered by being small.
    """
    first, second, last = map(codes.with_check_digit, (48_213, 90_577, 31_864))
    clauses = [
        (wire.REPORT, 196, first),
        (wire.REPORT, 198, second),
        (wire.VIA, 195),
        (wire.CROSS, 199, "9537", "8166", 0),
    ]
    return wire.Order(
        54_321, 29_960_000, 44, "8124", "8101", 194, 199, wire.CLEARANCE_POINT, 1, last, clauses
    )


def reference_message() -> bytes:
    return codec.encode(messages.pack_offer(reference_order()))


def reference_frames(key: bytes, count: int) -> list[bytes]:
    """Return that order under as many numbers, as control would send them in one session."""
    session, order, frames = _session(key), reference_order(), []
    for _ in range(count):
        order.number += 1
        session.publish(codec.encode(messages.pack_offer(order)), 0)
        frames.append(frame(session.transmit(0)))
    return frames


def wire_figures() -> dict[str, int]:
    """Seal and frame real messages, and count the bytes."""

    def framed_bytes(message: bytes) -> int:
        session = _session(bytes(16))
        session.publish(message, 0)
        return len(frame(session.transmit(0)))

    sizes = range(1, SEGMENT_BYTES + 1)
    return {
        "frame_overhead_bytes": max(framed_bytes(bytes(size)) - size for size in sizes),
        "reference_order_bytes": framed_bytes(reference_message()),
    }


def _session(key: bytes) -> Session:
    return Session(FROM_CONTROL | 1, codec.Cipher(key), codec.Cipher(key), Air(2400, 0), 0, 0)
