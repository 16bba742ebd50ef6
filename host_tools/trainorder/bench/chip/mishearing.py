"""What a UART makes of bytes that were sent at another baud rate."""

from math import ceil

_FRAME_BITS = 10  # a start bit, eight of data from the lowest, and a stop bit


class Mishearing:
    """The receiver waits for a falling edge, and samples the line in the middle of each of its own bits.

    A frame that is low throughout is a break, which MicroPython drops. It keeps one that only lacks its stop bit.
    """

    def __init__(self, sent_baud: int, heard_baud: int) -> None:
        self._bit = sent_baud / heard_baud  # the receiver's, in the sender's bits
        self._line = [1]  # from the last level that was sampled

    def feed(self, data: bytes, then_idle: bool = False) -> bytes:
        line, heard = self._line, bytearray()
        for byte in data:
            line += [0, *(byte >> place & 1 for place in range(8)), 1]
        if then_idle:
            line += [1] * ceil(_FRAME_BITS * self._bit)
        edge = 1
        while edge + _FRAME_BITS * self._bit <= len(line):
            if line[edge - 1] > line[edge] and not line[edge + int(self._bit / 2)]:
                places = [edge + int((place + 0.5) * self._bit) for place in range(1, _FRAME_BITS)]
                if any(line[edge : places[-1] + 1]):
                    heard.append(sum(line[at] << place for place, at in enumerate(places[:8])))
                edge = places[-1]
            edge += 1
        del line[: edge - 1]
        return bytes(heard)
