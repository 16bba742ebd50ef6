"""Control's schedule for a radio channel: one exchange at a time, through one base, the most urgent first.

Control speaks, and keeps the channel clear until the answer has come or cannot be coming. Whenever the channel is
free it takes from the agenda what has the first rank, and of those what has waited longest. In a crowd it also
invites bids, and units then speak only in answer. See docs/reference/protocol.md.
"""

from collections.abc import Callable, Mapping

from orderlink.air import NEVER_MS, Air, Timing
from orderlink.framing import FRAMING_BYTES, MAX_FRAME_BYTES
from orderlink.packet import HANDSHAKE, POLL, label
from trainorder.radio import turns
from trainorder.radio.access import Speak
from trainorder.radio.agenda import BARE_BYTES, USUAL_BYTES, Agenda, Owed, Rank, Send, segment_of
from trainorder.radio.bases import Bases
from trainorder.radio.invitations import Invitations
from trainorder.radio.peer import Peer

_TURNAROUND_MS = 100  # a unit ends the pass that it is in, and seals its answer
_STORING_MS = 150  # and first stores and draws a message, which may take two erases
_STREAM_MS = 30  # bytes that have just come may be the start of a frame...
_MAX_DEFER_MS = 300  # ...but steady noise, as from a base at the wrong baud rate, must not silence control
_SPARE_MS = 8000  # until a routine poll is this late, it leaves room for more invitations
# A released unit speaks within this time of the last frame that it heard, or twice that if the frame polled.
_RELEASED_WAIT_MS = 400  # or longer, on a slower radio
# Under a duty cycle a base may save up 450 s of its allowance. Each rank leaves this much for those above it.
_RESERVE_MS = dict.fromkeys(Rank, 120_000) | {Rank.WARNING: 0, Rank.OFFER: 60_000, Rank.ROUTINE: 240_000}
_INVITATION_RESERVE_MS = 180_000


class _ScheduledAir(Air):
    def turn_ms(self, due_ms: int, answering: bool) -> int:
        """The schedule asks a link for a packet only when its turn has come."""
        return due_ms


class Schedule:
    def __init__(
        self,
        timing: Timing,
        seed: int,
        peers: Mapping[int, Peer],
        bases: Bases,
        speak: Speak,
        expire: Callable[[int, int], None],
    ) -> None:
        self.air = _ScheduledAir(timing, seed, is_control=True)
        *_, duty_permille = timing
        self._peers = peers
        self._bases = bases
        self._speak = speak
        self._expire = expire
        self._agenda = Agenda(self.air, peers, len(bases.each), duty_permille)
        self._invitations = Invitations(self.air, duty_permille, bases)
        self._turn = 0  # the address whose answer is awaited
        self._asked: dict[
            int, list[tuple[int, int]]
        ] = {}  # when a unit's last two polls came, and by which base
        self._sent_ms = 0  # when control's last frame has left the air
        self._free_ms = 0  # when its answer cannot be coming any more
        self._quiet_ms = 0  # when what is being heard has ended
        self._gap_ms = (
            0  # when a released unit that was waiting for the last frame to end will have been heard
        )
        self._due_ms = NEVER_MS  # when the agenda is next worth reading; 0 if it has changed

    def hear_bytes(self, now_ms: int) -> None:
        self._quiet_ms = now_ms + _STREAM_MS

    def hear_packet(self, packet: bytes, now_ms: int) -> None:
        self._quiet_ms = now_ms
        self._leave_gap(packet, now_ms)

    def hear_bid(self, bid: turns.Bid, base: int, now_ms: int) -> None:
        if self._agenda.bid(bid, base, now_ms):
            self._invitations.note_bid(bid)
        self._due_ms = 0

    def hear_unit(self, address: int, packet: bytes, now_ms: int) -> None:
        """Note an authentic packet."""
        self._agenda.heard(address, packet, now_ms)
        flags = label(packet)
        index, last = (0, 0) if flags & HANDSHAKE else segment_of(packet)
        if not (last or flags & HANDSHAKE or (flags & POLL and self._agenda.speaks_freely(address))):
            self._note_lag(address, now_ms - self.air.time_ms(len(packet) + FRAMING_BYTES))
        if index < last:
            self._turn = address
            self._free_ms = now_ms + (last - index) * (self.air.time_ms(MAX_FRAME_BYTES) + _TURNAROUND_MS)
        elif address == self._turn and now_ms >= self._sent_ms:
            self._turn, self._free_ms = 0, now_ms

    def has_turn(self, address: int) -> bool:
        return address == self._turn

    def seek(self, address: int, now_ms: int) -> None:
        """Control has started. Tell a unit that it needs a new session, which it would take minutes to find."""
        self._agenda.seek(address, now_ms)
        self._due_ms = 0

    def prompt(self, address: int) -> None:
        """Have a unit that has no session begin one, because a warning waits or it does not know."""
        self._agenda.prompt(address)
        self._due_ms = 0

    def told(self, address: int, now_ms: int) -> None:
        """Note that a unit's message has been replaced."""
        self._agenda.told(address, now_ms)

    def review(self, address: int) -> None:
        """Note that a link may have something new to send."""
        self._due_ms = 0

    def due_ms(self) -> int:
        due_ms = max(self._due_ms, self._free_ms)
        return max(due_ms, min(self._quiet_ms, due_ms + _MAX_DEFER_MS))

    def next_packet(self, now_ms: int) -> tuple[int, bytes]:
        """Return a base and the packet to send through it now, which may be empty."""
        self._due_ms = self._due_ms or now_ms  # noise defers a frame from when it was first wanted
        if now_ms < self.due_ms():
            return 0, b""
        self._turn, agenda = 0, self._agenda
        while not self._invitations.is_under_way:
            for address in agenda.lapsed(now_ms):
                self._expire(address, now_ms)
            owed = [(self._ready_ms(each), each) for each in agenda.owed(now_ms)]
            ready = (each for ready_ms, each in owed if ready_ms <= now_ms)
            first = min(ready, default=None, key=lambda each: (each.rank, each.since_ms, each.address))
            invite_ms = self._invite_ms(first, now_ms)
            if invite_ms <= now_ms:
                self._invitations.begin(len(agenda), agenda.queued(), first is None, now_ms)
            elif first is None:
                self._due_ms = min(invite_ms, agenda.next_lapse_ms(), *(ready_ms for ready_ms, _ in owed))
                return 0, b""
            elif packet := self._packet(first, now_ms):
                return self._send(first, packet, now_ms), packet
        base, packet, self._free_ms = self._invitations.send(now_ms)
        self._bases.each[base].air.pay(len(packet) + FRAMING_BYTES, now_ms)
        self._sent_ms = self._due_ms = self._free_ms
        self._leave_gap(packet, now_ms + self.air.time_ms(len(packet) + FRAMING_BYTES))
        return base, packet

    def _ready_ms(self, owed: Owed) -> int:
        base = self._bases.each[self._bases.choose(owed.address, owed.bid_at)]
        gap_ms = self._gap_ms if owed.rank >= Rank.CREW else 0
        return max(owed.ready_ms, gap_ms, base.air.paid_ms + _RESERVE_MS[owed.rank])

    def _invite_ms(self, first: Owed | None, now_ms: int) -> int:
        """Return when an invitation goes before what would otherwise be `first`."""
        invitations = self._invitations
        if not (self._agenda.is_crowd and invitations.is_affordable and (bases := invitations.bases(now_ms))):
            return NEVER_MS
        if self._gap_ms > now_ms and (first is None or first.rank >= Rank.CREW):
            return self._gap_ms
        if first is None or (first.rank is Rank.ROUTINE and now_ms - first.since_ms < _SPARE_MS):
            due_ms = invitations.idle_due_ms()
        elif first.rank is Rank.ROUTINE:
            due_ms = invitations.routine_due_ms()
        elif first.rank is Rank.CREW:
            due_ms = invitations.busy_due_ms(now_ms - first.since_ms)
        else:
            due_ms = invitations.overdue_ms() + _SPARE_MS * (first.rank <= Rank.OFFER)
        return max(due_ms, *(self._bases.each[base].air.paid_ms + _INVITATION_RESERVE_MS for base in bases))

    def _packet(self, owed: Owed, now_ms: int) -> bytes:
        link = self._peers[owed.address].link
        if owed.send in (Send.GRANT, Send.PROMPT):
            return turns.grant(owed.address, not (link.session or link.is_greeting))
        if owed.send is Send.REPEAT:
            link.owe_answer(now_ms)
        elif owed.send is Send.POLL and link.owes_welcome:
            link.owe_answer(now_ms + 1)  # so that the link gives its message first
        if link.session:
            link.session.ask_ms = now_ms if owed.send is Send.POLL else NEVER_MS
        return self._speak(owed.address, now_ms)

    def _send(self, owed: Owed, packet: bytes, now_ms: int) -> int:
        """Keep the channel clear for a packet and its answer, and return the base that it goes through."""
        address, size_bytes = owed.address, len(packet) + FRAMING_BYTES
        at = self._bases.choose(address, owed.bid_at)
        base, arrives_ms = self._bases.each[at], now_ms + self.air.time_ms(size_bytes)
        base.air.pay(size_bytes, now_ms)
        self._sent_ms = now_ms + self.air.air_ms(size_bytes)
        self._leave_gap(packet, arrives_ms)
        is_asking = bool(label(packet) & (POLL | HANDSHAKE))
        if is_asking:
            self._turn, self._asked[address] = address, [(arrives_ms, at), *self._asked.get(address, [])[:1]]
            self._free_ms = arrives_ms + base.lag_ms + self._answer_ms(address, size_bytes > BARE_BYTES)
        else:  # frames through one base stay in order however it lags, but the next may go through another
            self._free_ms = arrives_ms + base.lag_ms * (len(self._bases.each) > 1)
        if is_asking or owed.send is Send.ANSWER:
            self._bases.sent(address, at, now_ms)
        self._agenda.sent(owed, packet, now_ms, self._free_ms)
        self._due_ms = arrives_ms
        return at

    def _answer_ms(self, address: int, has_message: bool) -> int:
        """Two segments are enough to wait for, because each that is heard keeps the turn for the rest."""
        size_bytes = min(self._agenda.answer_bytes(address, has_message), 2 * MAX_FRAME_BYTES)
        whole, rest = divmod(size_bytes, MAX_FRAME_BYTES)
        frames_ms = whole * self.air.time_ms(MAX_FRAME_BYTES) + (rest and self.air.time_ms(rest))
        return _TURNAROUND_MS + _STORING_MS * has_message + frames_ms

    def _leave_gap(self, packet: bytes, ended_ms: int) -> None:
        """Keep what can wait from meeting a released unit that has been waiting for this packet to end."""
        if self._agenda.needs_gaps(ended_ms):
            waits = 2 if label(packet) & (POLL | HANDSHAKE) else 1
            wait_ms = max(_RELEASED_WAIT_MS, self.air.air_ms(2 * BARE_BYTES))
            self._gap_ms = ended_ms + waits * wait_ms + self.air.time_ms(USUAL_BYTES)

    def _note_lag(self, address: int, began_ms: int) -> None:
        """An answer that began then was to the last poll that could have reached the unit."""
        slack_ms = _TURNAROUND_MS + _STORING_MS
        for arrived_ms, base in self._asked.pop(address, []):
            if began_ms >= arrived_ms - slack_ms:
                self._bases.each[base].note_lag(began_ms - arrived_ms - _TURNAROUND_MS)
                return
