"""The first two bytes of every packet: who it concerns, which way it goes and what it is."""

from orderlink.compat import const

FROM_CONTROL = const(0x8000)
HANDSHAKE = const(0x4000)
POLL = const(0x2000)  # the sender wants a frame in answer
MAX_ADDRESS = const(0x1FFF)


def label(packet: bytes) -> int:
    """Return a packet's flags and unit address, or 0 (no unit) if it is too short to have them."""
    return packet[0] << 8 | packet[1] if len(packet) >= 2 else 0
