"""One transparent radio module: how the bytes on its UART become packets on the air, and bytes again.

It reads only a profile's model and baud rate. The link's estimate of the same radio is kept apart, to be tested by it.
"""

from dataclasses import dataclass, field

from trainorder.radio.profile import Model, Profile

_UART_BITS = 10  # a start bit, eight of data and a stop bit


@dataclass
class Transmission:
    """One packet on the air."""

    sender: str
    data: bytes
    start_ms: int
    end_ms: int
    collided: bool = False  # another was on the air too, within range of a radio that this one reached
    rivals: set[str] = field(default_factory=set, compare=False)  # who else sent during it

    def leave(self, on_air: list["Transmission"]) -> list["Transmission"]:
        """End this packet, noting which of those on the air it met, and return the rest."""
        rest = [other for other in on_air if other is not self]
        for other in rest:
            if other.start_ms < self.end_ms and self.start_ms < other.end_ms:
                self.rivals.add(other.sender)
                other.rivals.add(self.sender)
        return rest


def air_ms(model: Model, size_bytes: int) -> int:
    blocks = -(-(model.header_bits + 8 * size_bytes) // model.block_bits)
    return max(1, int(round(model.preamble_ms + blocks * model.block_ms, 6)))


class Modem:
    def __init__(self, name: str, profile: Profile) -> None:
        self.overflowed_bytes = 0
        self._name = name
        self._model = profile.model
        self.byte_ms = 1000 * _UART_BITS / profile.baud if profile.baud else 0
        self._taken_ms = 0.0  # when the last byte that was written is in the buffer
        self._given_ms = 0.0  # when the last byte that was heard has left the UART
        self._packets: list[Transmission] = []  # those that had not ended at the last write

    def write(self, data: bytes, now_ms: int) -> list[Transmission]:
        """Return the new packets. A packet that has not begun takes more bytes, and so it may change."""
        model, new = self._model, []
        self._packets = [packet for packet in self._packets if packet.end_ms > now_ms]
        self._taken_ms = max(self._taken_ms, now_ms)
        while data:
            last = self._packets[-1] if self._packets else None
            if not (last and self._has_room(last)):
                free_ms = last.end_ms if last else 0
                last = Transmission(self._name, b"", free_ms, free_ms)
            room = model.packet_bytes - len(last.data)
            part, data = data[:room], data[room:]
            self._taken_ms += len(part) * self.byte_ms
            held = sum(len(packet.data) for packet in self._packets if packet.start_ms > self._taken_ms)
            kept = part[: model.buffer_bytes - held]
            self.overflowed_bytes += len(part) - len(kept)
            if not kept:
                continue
            if not last.data:
                self._packets.append(last)
                new.append(last)
            last.data += kept
            last.start_ms = max(last.start_ms, round(self._taken_ms + model.wait_ms))
            last.end_ms = last.start_ms + air_ms(model, len(last.data))
        return new

    def hear(self, packet: Transmission) -> int:
        """Return when the last of a packet's bytes has left the UART."""
        self._given_ms = max(self._given_ms, packet.end_ms) + len(packet.data) * self.byte_ms
        return round(self._given_ms)

    def _has_room(self, packet: Transmission) -> bool:
        """A module knows nothing of frames, and sends what it holds. A wire has no packets to fill."""
        is_waiting = packet.start_ms > self._taken_ms
        return bool(self.byte_ms) and is_waiting and len(packet.data) < self._model.packet_bytes


@dataclass(frozen=True)
class Passage:
    end_to_end_ms: int  # from the first byte into one radio until the last is out of the other
    air_ms: int
    packets: int
    lost_bytes: int


def passage(profile: Profile, size_bytes: int) -> Passage:
    """Return what becomes of one write to an idle radio."""
    near, far = Modem("near", profile), Modem("far", profile)
    packets = near.write(bytes(size_bytes), 0)
    return Passage(
        max(far.hear(packet) for packet in packets),
        sum(packet.end_ms - packet.start_ms for packet in packets),
        len(packets),
        near.overflowed_bytes,
    )
