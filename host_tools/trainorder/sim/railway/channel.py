"""One frequency that half-duplex radios share, with range, collisions, loss and corruption."""

import random
from collections.abc import Callable, Sequence

from orderlink.air import NEVER_MS
from trainorder.radio.profile import Profile
from trainorder.sim.railway.modem import Modem, Transmission


class Channel:
    """A radio gives up a packet only once it has ended, so nobody can hear that the channel is busy."""

    def __init__(self, profile: Profile, loss: float, rng: random.Random) -> None:
        self.profile = profile
        self.loss = loss  # the share of packets that a listener misses, or hears corrupted
        self.cut: set[str] = set()  # radios that can neither hear nor be heard
        self.real: set[str] = set()  # units behind real radios, which take their own time to reach...
        self.bases: Sequence[str] = ()  # ...these, and nothing else
        self.history: list[Transmission] = []
        self.tamper: Callable[[str, bytes], bytes] = lambda _, data: data  # given each listener's name
        self.reaches: Callable[[str, str], bool] = lambda _sender, _listener: True
        self._rng = rng
        self._modems: dict[str, Modem] = {}
        self._on_air: list[Transmission] = []  # or waiting to be
        self._arriving: list[tuple[int, str, bytes]] = []  # on the UART of a radio that heard it

    def send(self, sender: str, data: bytes, now_ms: int) -> None:
        if not data or sender in self.cut:
            return
        if sender in self.real:
            self.history.append(Transmission(sender, data, now_ms, now_ms))
        else:
            packets = self._modem(sender).write(data, now_ms)
            self._on_air += packets
            self.history += packets
        for listener in self.bases if sender in self.real else self.real if sender in self.bases else ():
            if listener not in self.cut and self.reaches(sender, listener):
                self._arriving.append((now_ms, listener, self._as_heard(data)))

    def due_ms(self) -> int:
        ends_ms = [sent.end_ms for sent in self._on_air] + [at_ms for at_ms, _, _ in self._arriving]
        return min(ends_ms, default=NEVER_MS)

    def deliver(self, now_ms: int, listeners: Sequence[str]) -> dict[str, bytes]:
        """Return what each radio has given out by now."""
        for sent in [sent for sent in self._on_air if sent.end_ms <= now_ms]:
            self._end(sent, listeners)
        heard = dict.fromkeys(listeners, b"")
        if self._arriving:
            for at_ms, listener, data in self._arriving:
                if at_ms <= now_ms and listener in heard:
                    heard[listener] += self.tamper(listener, data)
            self._arriving = [each for each in self._arriving if each[0] > now_ms]
        return heard

    def _modem(self, name: str) -> Modem:
        if name not in self._modems:
            self._modems[name] = Modem(name, self.profile)
        return self._modems[name]

    def _end(self, sent: Transmission, listeners: Sequence[str]) -> None:
        """A listener loses a packet if it was sending, or if a second reached it. The stronger is not saved."""
        self._on_air = sent.leave(self._on_air)
        for listener in listeners:
            if listener == sent.sender or listener in self.real or not self.reaches(sent.sender, listener):
                continue
            if any(rival == listener or self.reaches(rival, listener) for rival in sent.rivals):
                sent.collided = True
            elif listener not in self.cut:
                self._arriving.append((self._modem(listener).hear(sent), listener, self._as_heard(sent.data)))

    def _as_heard(self, data: bytes) -> bytes:
        luck = self._rng.random()
        if luck >= self.loss:
            return data
        if luck < self.loss / 2:
            return b""
        spoiled = bytearray(data)
        spoiled[self._rng.randrange(len(data))] ^= self._rng.randrange(1, 256)
        return bytes(spoiled)
