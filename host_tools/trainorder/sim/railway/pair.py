"""Two modelled radios, each with a UART that gives out its bytes one at a time, to stand where real ones would."""

import random
from collections import deque

from orderlink.air import NEVER_MS
from trainorder.radio.profile import Profile
from trainorder.sim.railway.modem import Modem, Transmission


class Pair:
    """The two ends are 0 and 1. A packet is lost by chance, or if both ends send at once."""

    def __init__(self, profile: Profile, loss: float = 0, seed: int = 1) -> None:
        self._modems = [Modem(str(end), profile) for end in (0, 1)]
        self._loss, self._rng = loss, random.Random(seed)
        self._on_air: list[Transmission] = []
        self._leaving: list[deque[tuple[float, int]]] = [deque(), deque()]  # each byte, and when it is out

    def write(self, end: int, data: bytes, now_ms: int) -> None:
        if data:
            self._on_air += self._modems[end].write(data, now_ms)

    def read(self, end: int, now_ms: int) -> bytes:
        for packet in [packet for packet in self._on_air if packet.end_ms <= now_ms]:
            self._end(packet)
        leaving, data = self._leaving[end], bytearray()
        while leaving and leaving[0][0] <= now_ms:
            data.append(leaving.popleft()[1])
        return bytes(data)

    def due_ms(self) -> int:
        """Return when a packet next ends, or a UART has given out all that it holds."""
        ends_ms = [packet.end_ms for packet in self._on_air]
        return min(ends_ms + [round(bytes_[-1][0]) for bytes_ in self._leaving if bytes_], default=NEVER_MS)

    def _end(self, packet: Transmission) -> None:
        self._on_air = packet.leave(self._on_air)
        if not packet.rivals and self._rng.random() >= self._loss:
            end = 1 - int(packet.sender)
            modem, last = self._modems[end], len(packet.data) - 1
            out_ms = modem.hear(packet)
            self._leaving[end] += [
                (out_ms - (last - at) * modem.byte_ms, byte) for at, byte in enumerate(packet.data)
            ]
