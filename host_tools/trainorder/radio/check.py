"""Measuring two radios by sending bytes between them, and making a profile of what is found."""

import math
import random
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from orderlink.air import MAX_BPS, MIN_BPS
from orderlink.framing import MAX_FRAME_BYTES
from trainorder.radio.profile import MAX_LINK_BPS, MIN_LINK_BPS, Model, Profile

# From the shortest frame to the longest. Some are one byte over a usual sub-packet, where a radio is at its slowest.
SIZES = (18, 32, 33, 65, 100, 129, 201, MAX_FRAME_BYTES)
_LONGER = (400, 600, 1000)
_GREETINGS = 4
_GREETING_MS = 4000
_QUIET_MS = 50  # between two trials, and long enough for a stray last byte to show
_BLOCK_BYTES = 6  # LoRa rounds a packet up by no more than this, and the sizes that are tried may miss that


class Radios(Protocol):
    """The two ends are 0 and 1."""

    def write(self, end: int, data: bytes) -> None: ...
    def read(self, end: int) -> bytes: ...
    def tick_ms(self) -> float:
        """Let a moment pass, and return the time."""


class Unfit(Exception):
    """The radios cannot carry the link. The message says what to try."""


@dataclass(frozen=True)
class Trial:
    sent: bytes
    heard: bytes
    echoed: bytes  # what the sending radio gave back
    first_ms: float
    last_ms: float

    @property
    def is_whole(self) -> bool:
        return self.heard == self.sent


@dataclass(frozen=True)
class Sample:
    """The trials of one size."""

    size_bytes: int
    sent: int
    delays_ms: list[float]  # of those that came whole
    first_ms: float  # the soonest that the first byte came


@dataclass(frozen=True)
class Findings:
    baud: int
    samples: list[Sample]
    largest_bytes: int  # of the writes that were tried, the longest that came whole

    @property
    def loss(self) -> float:
        return 1 - sum(len(each.delays_ms) for each in self.samples) / sum(each.sent for each in self.samples)

    @property
    def packet_bytes(self) -> int:
        """A write that is longer than one packet brings its first byte no later for being longer still."""
        longest = self.samples[-1]
        for each in self.samples[2:-1]:
            if longest.first_ms - each.first_ms < self._uart_ms(longest.size_bytes - each.size_bytes) / 2:
                return each.size_bytes - 1
        return longest.size_bytes

    def profile(self, name: str) -> Profile:
        """The link is told a line that lies above every delay. The model is the line through the usual ones."""
        byte_ms = min(max(self._line(self.samples)[0], 10_000 / MAX_LINK_BPS), 10_000 / MIN_LINK_BPS)
        bps = max(MIN_LINK_BPS, int(10_000 / byte_ms))
        above_ms = max(
            max(each.delays_ms) - 2 * self._uart_ms(each.size_bytes) - each.size_bytes * byte_ms
            for each in self.samples
        )
        fixed_ms = math.ceil(max(0, above_ms) + _BLOCK_BYTES * byte_ms)
        packet_bytes = self.packet_bytes
        slope_ms, preamble_ms = self._line([each for each in self.samples if each.size_bytes <= packet_bytes])
        model = Model(packet_bytes, self.largest_bytes, 0, max(0, preamble_ms), 0, 8, max(0.001, slope_ms))
        return Profile(name, self.baud, min(max(bps, MIN_BPS), MAX_BPS), fixed_ms, bps, model)

    def _uart_ms(self, size_bytes: int) -> float:
        return size_bytes * 10_000 / self.baud

    def _line(self, samples: list[Sample]) -> tuple[float, float]:
        """Return the time for each byte, and for none, that is not spent on the UARTs."""
        times_ms = [
            statistics.median(each.delays_ms) - 2 * self._uart_ms(each.size_bytes) for each in samples
        ]
        return statistics.linear_regression([each.size_bytes for each in samples], times_ms)


def measure(radios: Radios, baud: int, count: int, progress: Callable[[int, int], None]) -> Findings:
    """Send `count` frames of each size, from each end in turn."""
    rng, samples = random.Random(0), list[Sample]()
    byte_ms = max(_greet(radios, end, rng) for end in (0, 1)) / SIZES[0]

    def trial(end: int, size_bytes: int) -> Trial:
        return _send(radios, end, rng.randbytes(size_bytes), 1000 + 1.5 * byte_ms * size_bytes)

    for size_bytes in SIZES:
        trials = [trial(turn % 2, size_bytes) for turn in range(count)]
        while not any(each.is_whole for each in trials) and len(trials) < 2 * _GREETINGS:
            trials.append(trial(len(trials) % 2, size_bytes))
        if not (whole := [each for each in trials if each.is_whole]):
            raise Unfit(
                f"No frame of {size_bytes} bytes came whole. The largest that did had "
                f"{samples[-1].size_bytes if samples else SIZES[0]}, and the link needs {MAX_FRAME_BYTES}. "
                "Set the largest sub-packet, and check each radio's supply, which sags on a long frame."
            )
        delays_ms = [each.last_ms for each in whole]
        samples.append(Sample(size_bytes, len(trials), delays_ms, min(each.first_ms for each in whole)))
        byte_ms = max(delays_ms) / size_bytes
        progress(len(samples), len(SIZES) + 1)
    largest_bytes = SIZES[-1]
    for size_bytes in _LONGER:
        if not any(trial(turn % 2, size_bytes).is_whole for turn in range(3)):
            break
        largest_bytes = size_bytes
    progress(len(SIZES) + 1, len(SIZES) + 1)
    return Findings(baud, samples, largest_bytes)


def _greet(radios: Radios, end: int, rng: random.Random) -> float:
    """Return the delay of a short frame from one end."""
    trials = []
    for _ in range(_GREETINGS):
        trials.append(_send(radios, end, rng.randbytes(SIZES[0]), _GREETING_MS))
        if trials[-1].is_whole:
            return trials[-1].last_ms
    way = "From the second radio to the first" if end else "From the first radio to the second"
    raise Unfit(f"{way}, {_symptom(max(trials, key=lambda each: len(each.heard + each.echoed)), end)}")


def _symptom(trial: Trial, end: int) -> str:
    sent, heard = trial.sent, trial.heard
    if heard[:-1] == sent:
        return "each frame gains a byte. Turn off the receiver's RSSI byte."
    if heard == sent[3:]:
        return "each frame loses its first three bytes. Change the sender from fixed to transparent transmission."
    if heard:
        return "the bytes are garbled. Set both radios to 8N1, and give their baud rate with --baud."
    if trial.echoed == sent:
        return "nothing comes, and the sending port hears itself. Its TX is joined to its RX."
    if trial.echoed:
        return "nothing comes, and the sender answers its own port. It is in configuration mode: tie M0 and M1 low."
    if end:
        return "nothing comes, though the other way works. Check the wires to the second's RX and from the first's TX."
    return (
        "nothing comes. Check each radio's supply, that its TX goes to the port's RX, and that M0 and M1 are low. "
        "Both need the same channel, address, network and air rate, and the baud rate that --baud gives."
    )


def _send(radios: Radios, end: int, data: bytes, patience_ms: float) -> Trial:
    for either in (0, 1):
        radios.read(either)
    heard, first_ms, last_ms, waited_ms = b"", 0.0, 0.0, 0.0
    start_ms = radios.tick_ms()
    radios.write(end, data)
    while waited_ms < patience_ms:
        waited_ms = radios.tick_ms() - start_ms
        if more := radios.read(1 - end):
            first_ms, last_ms, heard = first_ms if heard else waited_ms, waited_ms, heard + more
            if len(heard) >= len(data):
                patience_ms = min(patience_ms, waited_ms + _QUIET_MS)
    return Trial(data, heard, radios.read(end), first_ms, last_ms)
