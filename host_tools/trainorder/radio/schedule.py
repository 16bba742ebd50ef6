"""Control's schedule for a radio channel: one exchange at a time, through one base, the most urgent first.

Control speaks, and keeps the channel clear until the answer has come or cannot be coming. Whenever the channel is
free it lists what each unit is owed, and takes the first by `Rank`, and then the one that has waited longest.
In a crowd it also invites bids, and units then speak only in answer. See docs/protocol.md.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from orderlink.air import NEVER_MS, Air, Timing
from orderlink.ccm import TAG_BYTES
from orderlink.framing import FRAMING_BYTES, MAX_FRAME_BYTES
from orderlink.handshake import FIRST_VERSION
from orderlink.packet import HANDSHAKE, POLL, label
from orderlink.session import HEADER_BYTES, SEGMENT_BYTES, SILENCE_MS
from trainorder.control.units.conversation import Haste
from trainorder.radio import turns
from trainorder.radio.access import Speak
from trainorder.radio.bases import Bases
from trainorder.radio.invitations import Invitations
from trainorder.radio.peer import Peer

_BARE_BYTES = FRAMING_BYTES + HEADER_BYTES + TAG_BYTES
_USUAL_BYTES = 60  # a status with one order and a position
_HELLO_BYTES = 40
_GROWTH_BYTES = 16  # the status that answers a message may have one more order
_TURNAROUND_MS = 100  # a unit ends the pass that it is in, and seals its answer
_STORING_MS = 150  # and first stores and draws a message, which may take two erases
_STREAM_MS = 30  # bytes that have just come may be the start of a frame
_MAX_DEFER_MS = 3000  # steady noise may delay a frame, but must not silence control

_CROWD_MS = 2400  # units are a crowd when one poll of each takes this long
_POLL_MS = 40_000  # control's rules take a unit that is unheard for 50 s to have moved
_SPARE_MS = 8000  # until a poll is this late, it leaves room for more invitations
_OVERDUE_MS = 110_000  # a poll stops yielding in time for many tries before the session ends
_WARNED_POLL_MS = 2500  # while the officer is waiting for a crew to answer a warning
_WARNED_FOR_MS = 10_000
# A released unit cannot bid. It speaks within 400 ms of the last frame that it heard, or 800 ms if that polled.
_RELEASED_WAIT_MS = 400
_RELEASED_POLL_MS = 18_000  # it gives up its session after about 35 s of such tries
_RELEASED_GAPS_MS = 30_000
_GRANTS = 5  # for one bid
# Unanswered tries go one after another at first, and then leave the channel to units that are there.
_EAGER_POLLS, _EAGER_TRIES, _BRISK_TRIES = 3, 6, 12
_BRISK_TRY_MS, _IDLE_TRY_MS = 3000, 15_000


class Rank(IntEnum):
    WARNING = auto()
    OFFER = auto()
    ANSWER = auto()  # to a unit that has just asked, and the rest of a message of several segments
    ALARM = auto()  # a bid that says so. Anyone can, so it does not go before an offer.
    OVERDUE = auto()  # a poll that must not wait, or the session will end
    INVITATION = auto()
    CREW = auto()  # bids, and other ledgers
    ROUTINE = auto()


_RANKS = {Haste.WARNING: Rank.WARNING, Haste.OFFER: Rank.OFFER}
# Under a duty cycle a base may save up 450 s of its allowance. Each rank leaves this much for those above it.
_RESERVE_MS = dict(zip(Rank, (0, 60_000, 120_000, 120_000, 120_000, 180_000, 120_000, 240_000), strict=True))


class _Send(Enum):
    POLL = auto()  # with the message, if that is not acknowledged
    ANSWER = auto()  # a WELCOME or an acknowledgement
    GRANT = auto()


class _Want(NamedTuple):
    rank: Rank
    since_ms: int
    address: int
    ready_ms: int
    send: _Send


@dataclass
class _Unit:
    heard_ms: int = -NEVER_MS
    size_bytes: int = _USUAL_BYTES  # of its last message on the air, or of the one that it bid for
    told_ms: int = 0  # when its message was last replaced
    is_mid_message: bool = False
    misses: int = 0  # polls since it was heard
    retry_ms: int = 0
    grants: int = 0  # that it may still have
    grant_rank: Rank = Rank.CREW
    bid_ms: int = 0
    bid_at: int | None = None
    asked: list[tuple[int, int]] = field(
        default_factory=list
    )  # when the last two polls reached it, and by which base


class _ScheduledAir(Air):
    def turn_ms(self, due_ms: int, answering: bool) -> int:
        """The schedule asks a link for a packet only when its turn has come."""
        return due_ms


class Schedule:
    def __init__(
        self, timing: Timing, seed: int, peers: Mapping[int, Peer], bases: Bases, speak: Speak
    ) -> None:
        self.air = air = _ScheduledAir(timing, seed, is_control=True)
        *_, duty_permille = timing
        self._peers = peers
        self._bases = bases
        self._speak = speak
        self._invitations = Invitations(air, duty_permille, bases)
        self._crowd = max(2, -(-_CROWD_MS // (air.time_ms(_BARE_BYTES) + air.time_ms(_USUAL_BYTES))))
        self._units: dict[int, _Unit] = {}  # those that have been heard of late, or are being sought
        self._turn = 0  # the address whose answer is awaited
        self._sent_ms = 0  # when control's last frame has left the air
        self._free_ms = 0  # when its answer cannot be coming any more
        self._quiet_ms = 0  # when what is being heard has ended
        self._due_ms = NEVER_MS
        self._released_ms = -NEVER_MS  # when a released unit last seemed to need a new session
        self._gap_ms = 0  # when one that was waiting for the last frame to end will have been heard

    def hear_bytes(self, now_ms: int) -> None:
        self._quiet_ms = now_ms + _STREAM_MS

    def hear_packet(self, packet: bytes, now_ms: int) -> None:
        self._quiet_ms = now_ms
        self._leave_gap(packet, now_ms)

    def hear_bid(self, bid: turns.Bid, base: int, now_ms: int) -> None:
        unit = self._unit(bid.address)
        if not unit.grants or unit.grant_rank is Rank.ROUTINE:
            unit.bid_ms = now_ms
            self._invitations.note_bid(bid)
        unit.grants, unit.grant_rank, unit.bid_at = _GRANTS, Rank.ALARM if bid.is_alarm else Rank.CREW, base
        segments = -(-bid.message_bytes // SEGMENT_BYTES)
        unit.size_bytes = (
            _HELLO_BYTES if bid.is_greeting else bid.message_bytes + max(1, segments) * _BARE_BYTES
        )

    def hear_unit(self, address: int, packet: bytes, now_ms: int) -> None:
        """Note an authentic packet."""
        unit, flags, size_bytes = self._unit(address), label(packet), len(packet) + FRAMING_BYTES
        unit.heard_ms, unit.grants, unit.bid_at = now_ms, 0, None
        more = 0
        if flags & HANDSHAKE:
            # The WELCOME or its answer may be lost. Only a unit of a later version knows what a grant is.
            if not flags & POLL:
                self._released_ms = now_ms
            elif not self._peers[address].mismatch:
                unit.grants, unit.grant_rank, unit.bid_ms = _EAGER_POLLS, Rank.CREW, now_ms
        else:
            unit.misses = unit.retry_ms = 0
            index, last = packet[5] & 3, packet[6] & 3
            more = max(0, last - index)
            if size_bytes > _BARE_BYTES:
                unit.size_bytes = max(last * MAX_FRAME_BYTES + size_bytes, _USUAL_BYTES)
            if not flags & POLL and not last:
                self._note_lag(unit, now_ms - self.air.time_ms(size_bytes))
        if more:
            self._turn = address
            self._free_ms = now_ms + more * (self.air.time_ms(MAX_FRAME_BYTES) + _TURNAROUND_MS)
        elif address == self._turn and now_ms >= self._sent_ms:
            self._turn, self._free_ms = 0, now_ms

    def has_turn(self, address: int) -> bool:
        return address == self._turn

    def seek(self, address: int, now_ms: int) -> None:
        """Control has started. Tell a unit that it needs a new session, which it would take minutes to find."""
        unit = self._unit(address)
        unit.grants, unit.grant_rank, unit.bid_ms = _EAGER_POLLS * len(self._bases.each), Rank.ROUTINE, now_ms

    def told(self, address: int, now_ms: int) -> None:
        """Note that a unit's message has been replaced."""
        unit = self._unit(address)
        unit.told_ms, unit.is_mid_message, unit.retry_ms = now_ms, False, 0
        unit.misses = min(unit.misses, len(self._bases.each) - 1)

    def review(self, address: int) -> None:
        """Note that a link may have something new to send."""
        self._due_ms = 0

    def due_ms(self) -> int:
        due_ms = max(self._due_ms, self._free_ms)
        return max(due_ms, min(self._quiet_ms, due_ms + _MAX_DEFER_MS))

    def next_packet(self, now_ms: int) -> tuple[int, bytes]:
        """Return a base and the packet to send through it now, which may be empty."""
        if now_ms < self.due_ms():
            self._due_ms = self._due_ms or now_ms  # noise defers a frame from when it was first wanted
            return 0, b""
        self._turn = 0
        while not self._invitations.is_under_way:
            self._forget(now_ms)
            wants = [want for address in self._units for want in self._wants(address, now_ms)]
            first = min(
                (want for want in wants if want.ready_ms <= now_ms), default=None, key=lambda want: want[:3]
            )
            invite_ms = self._invite_ms(first, now_ms)
            if invite_ms <= now_ms:
                queued = [
                    address
                    for address, unit in self._units.items()
                    if unit.bid_at is not None and unit.grants
                ]
                self._invitations.begin(len(self._units), queued, first is None, now_ms)
            elif first is None:
                ends_ms = (unit.heard_ms + SILENCE_MS for unit in self._units.values())
                later_ms = (end_ms for end_ms in ends_ms if end_ms > now_ms)
                self._due_ms = min([invite_ms, *(want.ready_ms for want in wants), *later_ms])
                return 0, b""
            elif packet := self._packet(first, now_ms):
                return self._send(first, packet, now_ms), packet
        base, packet, self._free_ms = self._invitations.send(now_ms)
        self._bases.each[base].air.pay(len(packet) + FRAMING_BYTES, now_ms)
        self._sent_ms = self._due_ms = self._free_ms
        self._leave_gap(packet, now_ms + self.air.time_ms(len(packet) + FRAMING_BYTES))
        return base, packet

    def _unit(self, address: int) -> _Unit:
        self._due_ms = 0
        return self._units.setdefault(address, _Unit())

    def _is_released(self, address: int) -> bool:
        peer = self._peers[address]
        return peer.session is not None and peer.link.version == FIRST_VERSION

    def _speaks_freely(self, address: int) -> bool:
        return len(self._units) < self._crowd or self._is_released(address)

    def _leave_gap(self, packet: bytes, ended_ms: int) -> None:
        """Keep what can wait from meeting a released unit that has been waiting for this packet to end."""
        if ended_ms - self._released_ms < _RELEASED_GAPS_MS:
            waits = 2 if label(packet) & (POLL | HANDSHAKE) else 1
            self._gap_ms = ended_ms + waits * _RELEASED_WAIT_MS + self.air.time_ms(_USUAL_BYTES)

    def _forget(self, now_ms: int) -> None:
        """End the sessions that have run out, and drop the units that have gone."""
        for address, unit in list(self._units.items()):
            peer = self._peers.get(address)
            if peer and peer.session and not peer.session.alive(now_ms):
                self._speak(address, now_ms)
            if not peer or not (peer.session or unit.grants or now_ms - unit.heard_ms < SILENCE_MS):
                del self._units[address]

    def _wants(self, address: int, now_ms: int) -> Iterator[_Want]:
        unit, peer = self._units[address], self._peers[address]

        def want(rank: Rank, since_ms: int, ready_ms: int, send: _Send) -> _Want:
            base = self._bases.each[self._base(address, send)]
            paid_ms = base.air.paid_ms + _RESERVE_MS[rank]
            gap_ms = self._gap_ms * (rank is Rank.ROUTINE)
            return _Want(rank, since_ms, address, max(ready_ms, peer.rationed_ms, paid_ms, gap_ms), send)

        if peer.link.owes_welcome:
            yield want(Rank.ANSWER, unit.heard_ms, 0, _Send.ANSWER)
        elif unit.grants:
            yield want(unit.grant_rank, unit.bid_ms, 0, _Send.GRANT)
        if not (session := peer.session):
            return
        if not session.delivered:
            is_answer = session.answer_owed or unit.is_mid_message
            rank = _RANKS.get(peer.haste, Rank.ANSWER if is_answer else Rank.CREW)
            since_ms = 0 if unit.is_mid_message else max(unit.told_ms, unit.retry_ms)
            yield want(rank, since_ms, unit.retry_ms, _Send.POLL)
        elif session.answer_owed:
            yield want(Rank.ANSWER, session.heard_ms, 0, _Send.ANSWER)
        elif peer.haste is Haste.WARNING and now_ms - unit.told_ms < _WARNED_FOR_MS:
            ready_ms = max(session.heard_ms + _WARNED_POLL_MS, unit.retry_ms)
            yield want(Rank.CREW, ready_ms, ready_ms, _Send.POLL)
        elif self._is_released(address) and len(self._units) >= self._crowd:
            ready_ms = max(session.heard_ms + _RELEASED_POLL_MS, unit.retry_ms)
            yield want(Rank.CREW, session.heard_ms, ready_ms, _Send.POLL)
        else:
            due_ms = session.heard_ms + _POLL_MS
            yield want(Rank.ROUTINE, due_ms, max(due_ms, unit.retry_ms), _Send.POLL)
        if now_ms - session.heard_ms >= _OVERDUE_MS:
            yield want(Rank.OVERDUE, session.heard_ms, unit.retry_ms, _Send.POLL)

    def _invite_ms(self, first: _Want | None, now_ms: int) -> int:
        """Return when an invitation goes before what would otherwise be `first`."""
        invitations = self._invitations
        if len(self._units) < self._crowd or not invitations.is_affordable:
            return NEVER_MS
        bases = invitations.bases(now_ms)
        paid_ms = max((self._bases.each[base].air.paid_ms for base in bases), default=NEVER_MS)
        if first is None or (first.rank is Rank.ROUTINE and now_ms - first.since_ms < _SPARE_MS):
            due_ms = max(invitations.idle_due_ms(), min(self._gap_ms, invitations.busy_due_ms(0)))
        elif first.rank is Rank.ROUTINE:
            due_ms = invitations.routine_due_ms()
        elif first.rank is Rank.CREW:
            due_ms = invitations.busy_due_ms(now_ms - first.since_ms)
        else:
            due_ms = invitations.overdue_ms()
        return max(due_ms, min(paid_ms + _RESERVE_MS[Rank.INVITATION], NEVER_MS))

    def _base(self, address: int, send: _Send) -> int:
        return self._bases.choose(address, self._units[address].bid_at if send is _Send.GRANT else None)

    def _packet(self, want: _Want, now_ms: int) -> bytes:
        unit, link = self._units[want.address], self._peers[want.address].link
        if want.send is _Send.GRANT:
            unit.grants -= 1
            if want.rank is Rank.ROUTINE:
                unit.bid_ms = now_ms  # the others are sought before this one is again
            return turns.grant(want.address, not (link.session or link.is_greeting))
        if link.session:
            link.session.ask_ms = now_ms if want.send is _Send.POLL else NEVER_MS
        return self._speak(want.address, now_ms)

    def _send(self, want: _Want, packet: bytes, now_ms: int) -> int:
        """Keep the channel clear for a packet and its answer, and return the base that it goes through."""
        unit, flags, size_bytes = self._units[want.address], label(packet), len(packet) + FRAMING_BYTES
        at = self._base(want.address, want.send)
        base = self._bases.each[at]
        base.air.pay(size_bytes, now_ms)
        self._sent_ms = now_ms + self.air.air_ms(size_bytes)
        arrives_ms = now_ms + self.air.time_ms(size_bytes)
        # Frames through one base stay in order however it lags. The next may go through another.
        self._free_ms = self._due_ms = arrives_ms + base.lag_ms * (len(self._bases.each) > 1)
        self._leave_gap(packet, arrives_ms)
        is_poll = want.send is _Send.POLL and not flags & HANDSHAKE
        unit.is_mid_message = is_poll and not flags & POLL
        if not unit.is_mid_message:
            self._bases.sent(want.address, at, now_ms)
        if want.send is _Send.GRANT or flags & (POLL | HANDSHAKE):
            self._turn = want.address
            turnaround_ms = _TURNAROUND_MS + _STORING_MS * (size_bytes > _BARE_BYTES)
            self._free_ms = (
                arrives_ms + turnaround_ms + base.lag_ms + self._answer_ms(unit, size_bytes > _BARE_BYTES)
            )
            unit.asked = [(arrives_ms, at), *unit.asked[:1]]
        if flags & POLL:
            unit.misses += 1
            if unit.misses > _EAGER_POLLS and self._is_released(want.address):
                self._released_ms = now_ms
            unit.retry_ms = self._free_ms + self._pause_ms(unit, want.rank, size_bytes > _BARE_BYTES)
        return at

    def _answer_ms(self, unit: _Unit, has_message: bool) -> int:
        """Return how long its answer may take. A unit that does not bid gives no notice of a long one."""
        is_long = unit.misses % 3 == 2 and self._speaks_freely(self._turn)
        size_bytes = max(unit.size_bytes + _GROWTH_BYTES * has_message, MAX_FRAME_BYTES * is_long)
        whole, rest = divmod(
            min(size_bytes, 2 * MAX_FRAME_BYTES), MAX_FRAME_BYTES
        )  # a segment keeps the turn
        return whole * self.air.time_ms(MAX_FRAME_BYTES) + (rest and self.air.time_ms(rest))

    def _pause_ms(self, unit: _Unit, rank: Rank, has_message: bool) -> int:
        """Return how long to leave a unit alone, if it does not answer."""
        misses = unit.misses - 2 * (len(self._bases.each) - 1)  # each other base has its tries
        if misses < (_EAGER_TRIES if has_message else _EAGER_POLLS):
            # A unit that speaks when it likes may be trying too, and must not meet every try.
            return self.air.jitter_ms(self.air.time_ms(_USUAL_BYTES)) * self._speaks_freely(self._turn)
        is_brisk = rank is Rank.WARNING or (has_message and misses < _BRISK_TRIES)
        return _BRISK_TRY_MS if is_brisk else _IDLE_TRY_MS

    def _note_lag(self, unit: _Unit, began_ms: int) -> None:
        """An answer that began then was to the last poll that could have reached the unit."""
        for arrived_ms, base in unit.asked:
            if began_ms >= arrived_ms - _TURNAROUND_MS - _STORING_MS:
                self._bases.each[base].note_lag(began_ms - arrived_ms - _TURNAROUND_MS - _STORING_MS)
                break
        unit.asked = []
