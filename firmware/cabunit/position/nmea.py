"""NMEA 0183, as receivers send it, into one fix for each instant. All in integers: a board's floats are too coarse.

A receiver spreads one instant over several sentences, in an order of its own. A fix is given out as soon as it
has every kind of sentence that the one before had, and otherwise when the next instant begins. GSA bears no
time, so it counts for the instant that it follows, and for later ones that have no HDOP of their own.
"""

from orderlink.compat import const, native

_LONGEST_SENTENCE = const(120)  # the standard says 82, and high-precision receivers go beyond it
_TALKER_CHARS = const(2)
_ADDRESS_CHARS = const(6)  # the talker, the kind and a comma
_RMC = const(1)
_GGA = const(2)
_GLL = const(4)
_GNS = const(8)
_HDOP = const(16)  # not a kind of sentence: any of three may have it
_RMC_KNOTS = const(7)
_RMC_MODE = const(12)
_GGA_HDOP = const(8)  # and GNS's
_GSA_MODE = const(2)
_GSA_HDOP = const(16)
_GLL_MODE = const(7)
_DAY_MS = const(86_400_000)
# For each kind: its bit, and the fields of its time, its latitude, and its word on whether it is a fix.
_KINDS = {
    b"RMC,": (_RMC, 1, 3, 2),
    b"GGA,": (_GGA, 1, 2, 6),
    b"GLL,": (_GLL, 5, 1, 6),
    b"GNS,": (_GNS, 1, 2, 6),
    b"GSA,": (_HDOP, 0, 0, 0),
}
# Dead reckoning, manual input and simulation are not fixes.
_MEASURED = (b"A", b"1", b"2", b"3", b"4", b"5", b"9")
_MEASURED_MODES = (b"", b"A", b"D", b"F", b"P", b"R")


class Fix:
    def __init__(self, time_ms: int) -> None:
        self.time_ms = time_ms  # since midnight UTC
        self.valid = True
        self.lat = self.lon = 0  # in millionths of a degree
        self.kmh: int | None = None
        self.hdop_tenths: int | None = None
        self.kinds = 0
        self._step_ms = 1  # what the last digit of its time is worth


class Parser:
    def __init__(self) -> None:
        self._partial = b""
        self._fix = Fix(-1)
        self._given = True
        self._expected = 0xFF
        self._gsa_tenths: int | None = None

    def feed(self, data: bytes) -> list[Fix]:
        """Return the fixes that `data` completes. One that is not `valid` says that the receiver has none."""
        fixes: list[Fix] = []
        # Sentences are found by their first character, so one that follows noise or a cut one is not lost.
        pieces = (self._partial + data).split(b"$")[1:]
        self._partial = b""
        for piece in pieces:
            star = piece.find(b"*", 0, _LONGEST_SENTENCE)
            if 0 <= star <= len(piece) - 3:
                self._take(piece, star, fixes)
            elif piece is pieces[-1] and len(piece) < _LONGEST_SENTENCE:
                self._partial = b"$" + piece
        return fixes

    def finish(self) -> list[Fix]:
        """Return the fix that is still open, if there is one."""
        if self._given:
            return []
        self._given = True
        if self._fix.hdop_tenths is None:
            self._fix.hdop_tenths = self._gsa_tenths
        return [self._fix]

    def _take(self, piece: bytes, star: int, fixes: list[Fix]) -> None:
        kind = _KINDS.get(piece[_TALKER_CHARS:_ADDRESS_CHARS])
        if kind is None or piece[:1] == b"P":  # a maker's own, such as PGRMC
            return
        bit, _, _, valid_at = kind
        if bit == _HDOP and self._fix.kinds & _HDOP:
            return
        try:
            if int(piece[star + 1 : star + 3], 16) != _checksum(piece, star):
                return
            fields = piece[:star].split(b",")
            if bit == _HDOP:
                # One for a constellation that is not in use is blank, zero, or says that it has no fix.
                if tenths := _scaled(fields[_GSA_HDOP], 1):
                    self._gsa_tenths = tenths
                    self._fix.kinds |= _HDOP * bool(self._fix.kinds and fields[_GSA_MODE] != b"1")
            elif bit != _GNS or fields[valid_at]:  # a GNS with no mode only adds to the one before it
                self._add(_read(fields, kind), fixes)
        except (ValueError, IndexError):
            return
        if self._fix.kinds & self._expected == self._expected:
            fixes += self.finish()

    def _add(self, part: Fix, fixes: list[Fix]) -> None:
        fix = self._fix
        if _is_same_instant(fix, part):
            fix.kinds |= part.kinds
            fix.kmh = part.kmh if fix.kmh is None else fix.kmh
            fix.hdop_tenths = part.hdop_tenths if fix.hdop_tenths is None else fix.hdop_tenths
            fix.valid = fix.valid and part.valid
            if part._step_ms < fix._step_ms:
                fix.time_ms, fix._step_ms = part.time_ms, part._step_ms
        else:
            fixes += self.finish()
            self._expected = fix.kinds & ~_GLL if fix.kinds & (_RMC | _GGA | _GNS) else fix.kinds or 0xFF
            self._fix, self._given = part, False
        if part.kinds & _HDOP:
            self._gsa_tenths = None


def _is_same_instant(fix: Fix, part: Fix) -> bool:
    """A time with fewer decimals may have been cut short, or rounded."""
    if fix.time_ms < 0 or part.time_ms < 0:
        return False  # a receiver that does not yet know the time must still be heard
    # A kind comes once in each instant, unless it is repeated exactly.
    if fix.time_ms == part.time_ms or fix.kinds & part.kinds & ~_HDOP:
        return fix.time_ms == part.time_ms
    coarse, fine = (fix, part) if fix._step_ms > part._step_ms else (part, fix)
    step_ms = coarse._step_ms
    late_ms = (coarse.time_ms - fine.time_ms + step_ms) % _DAY_MS - step_ms
    return -step_ms < late_ms <= (step_ms + (step_ms > fine._step_ms)) // 2


def _read(fields: list[bytes], kind: tuple[int, int, int, int]) -> Fix:
    bit, time_at, lat_at, valid_at = kind
    clock = fields[time_at]
    fix = Fix(_time_ms(clock) if clock else -2)
    fix.kinds = bit
    fix._step_ms = 1000 // 10 ** min(4, len(clock.partition(b".")[2]))
    word = fields[valid_at]
    if bit == _GNS:  # a letter for each constellation, and N for one that is not in use
        is_measured = bool(word.strip(b"NE")) and not word.strip(b"NEADFPR")
    else:
        mode_at = _RMC_MODE if bit == _RMC else _GLL_MODE
        mode = fields[mode_at] if bit != _GGA and len(fields) > mode_at else b""
        is_measured = word in _MEASURED and mode in _MEASURED_MODES
    fix.valid = bool(clock and fields[lat_at]) and is_measured
    if fix.valid:
        fix.lat = _angle(fields[lat_at], fields[lat_at + 1], (b"N", b"S"), 90)
        fix.lon = _angle(fields[lat_at + 2], fields[lat_at + 3], (b"E", b"W"), 180)
        if bit == _RMC and fields[_RMC_KNOTS]:
            fix.kmh = (_scaled(fields[_RMC_KNOTS], 1) * 1852 + 5000) // 10_000
        elif bit & (_GGA | _GNS) and (tenths := _scaled(fields[_GGA_HDOP], 1)):  # zero is a blank
            fix.hdop_tenths = tenths
            fix.kinds |= _HDOP
    return fix


def _time_ms(text: bytes) -> int:
    hours, rest = divmod(_scaled(text, 3), 10_000_000)
    minutes, milliseconds = divmod(rest, 100_000)
    if hours > 23 or minutes > 59 or milliseconds >= 61_000:
        raise ValueError
    return (hours * 60 + minutes) * 60_000 + milliseconds


def _angle(text: bytes, side: bytes, sides: tuple[bytes, bytes], most: int) -> int:
    point = text.find(b".") if b"." in text else len(text)
    minutes = _scaled(text[max(0, point - 2) :], 7)
    angle = _scaled(text[: max(0, point - 2)], 6) + (minutes + 300) // 600
    if minutes >= 600_000_000 or angle > most * 1_000_000:
        raise ValueError
    return angle * (1, -1)[sides.index(side)]


def _scaled(text: bytes, places: int) -> int:
    """Return a decimal number times ten to the power of `places`."""
    parts = text.split(b".", 1)
    digits = parts[0] + ((parts[1] if len(parts) > 1 else b"") + b"0000000")[:places]
    if not digits.isdigit():
        raise ValueError
    return int(digits)


@native
def _checksum(data: bytes, end: int) -> int:
    total = 0
    for index in range(end):
        total ^= data[index]
    return total
