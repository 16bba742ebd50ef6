"""When control invites the units of a crowd to bid for a turn, and how many slots it keeps clear for their bids."""

from orderlink.air import NEVER_MS, Air
from orderlink.framing import FRAMING_BYTES
from orderlink.session import SILENCE_MS
from trainorder.radio import turns
from trainorder.radio.bases import Bases

_INVITATION_BYTES = len(turns.invitation(0, 0, 0)) + FRAMING_BYTES
_MOST_QUEUED = 16  # that one lists
_BID_BYTES = turns.BID_BYTES + FRAMING_BYTES
_GUARD_MS = 30  # a unit may be this late for its slot
_FEWEST_SLOTS = 3
_UNITS_PER_SLOT = 6
_IDLE_WINDOW_MS = 1200  # with nothing else to do, slots cost only this wait to whatever comes up
_IDLE_PERIOD_MS = 2000
_WORK_PER_WINDOW = 4  # so a busy channel spends a fifth of its time on bids...
_LONGEST_WORK_MS = 5000  # ...or more, on a radio so slow that crews would be kept waiting
_OVERDUE_MS = 10_000  # an alarm must not wait longer for its chance
_DUTY_PARTS = 3  # invitations may have one part in this many of a duty cycle


class Invitations:
    """A round is one invitation through each base that has units, and then one window of slots for them all."""

    def __init__(self, air: Air, duty_permille: int, bases: Bases) -> None:
        self._air = air
        self._bases = bases
        self._slot_ms = -(-(air.air_ms(_BID_BYTES) + _GUARD_MS) // turns.TICK_MS) * turns.TICK_MS
        self._cost_ms = duty_permille and _DUTY_PARTS * air.air_ms(_INVITATION_BYTES) * 1000 // duty_permille
        self._round: list[int] = []  # the bases that are still to invite
        self._queued: list[int] = []  # the units that need not bid again
        self._first = 0  # of the bases, if one round cannot take them all
        self._slots = self._busy_slots = _FEWEST_SLOTS
        self._bids = 0  # since the last round
        self._began_ms = self._ended_ms = -NEVER_MS

    @property
    def is_affordable(self) -> bool:
        return self._cost_ms <= _OVERDUE_MS

    @property
    def is_under_way(self) -> bool:
        return bool(self._round)

    def note_bid(self, bid: turns.Bid) -> None:
        """A unit that has just started, or has bid in vain, may have a crowd behind it."""
        self._bids += 3 if bid.is_greeting or bid.is_repeated else 1

    def idle_due_ms(self) -> int:
        """Return when the next round is due, if control has nothing else to send."""
        period_ms = max(_IDLE_PERIOD_MS, self._cost_ms, (self._ended_ms - self._began_ms) * 3 // 2)
        return self._began_ms + period_ms

    def routine_due_ms(self) -> int:
        """Return when it goes before a routine poll that is late."""
        return max(self._ended_ms + self._work_ms() // 2, self.idle_due_ms())

    def busy_due_ms(self, waited_ms: int) -> int:
        """Return when it goes before traffic that has waited so long. More bids would only lengthen a long queue."""
        return max(self._ended_ms + max(self._work_ms(), min(waited_ms, _OVERDUE_MS)), self.idle_due_ms())

    def overdue_ms(self) -> int:
        """Return when it goes before anything."""
        return max(self._ended_ms + _OVERDUE_MS, self.idle_due_ms())

    def bases(self, now_ms: int) -> list[int]:
        """Return the bases that a round would go through."""
        each = self._bases.each
        order = [*range(self._first, len(each)), *range(self._first)]
        found = [at for at in order if each[at].working and now_ms - each[at].used_ms < SILENCE_MS]
        while sum(map(self._gap_ms, found[1:])) > turns.LONGEST_WAIT_MS:
            found.pop()
        return found

    def begin(self, units: int, queued: list[int], is_idle: bool, now_ms: int) -> None:
        self._queued = queued[-_MOST_QUEUED:]
        self._round, self._began_ms = self.bases(now_ms), now_ms
        self._first = (self._round[-1] + 1) % len(self._bases.each)
        # Bids that collide are not heard, so only the number that got through tells how many there were.
        wanted = max(_FEWEST_SLOTS, 1 + units // _UNITS_PER_SLOT, 2 * self._bids, self._busy_slots * 3 // 4)
        self._busy_slots, self._bids = min(wanted, turns.MOST_SLOTS), 0
        idle_slots = min(_IDLE_WINDOW_MS // self._slot_ms, turns.MOST_SLOTS)
        self._slots = max(self._busy_slots, idle_slots * is_idle)

    def send(self, now_ms: int) -> tuple[int, bytes, int]:
        """Return the next base of the round, its invitation, and until when control must then be silent."""
        base = self._round.pop(0)
        wait_ms = min(sum(map(self._gap_ms, self._round)), turns.LONGEST_WAIT_MS)
        self._ended_ms = now_ms + self._gap_ms(base)
        if not self._round:
            self._ended_ms += self._slots * self._slot_ms
        return base, turns.invitation(wait_ms, self._slot_ms, self._slots, self._queued), self._ended_ms

    def _work_ms(self) -> int:
        return min(_WORK_PER_WINDOW * (self._ended_ms - self._began_ms), _LONGEST_WORK_MS)

    def _gap_ms(self, base: int) -> int:
        return self._air.time_ms(_INVITATION_BYTES + len(self._queued)) + self._bases.each[base].lag_ms
