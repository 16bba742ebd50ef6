"""What control owes each unit on a scheduled channel, and how urgently. The schedule decides when it goes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from orderlink.air import NEVER_MS, Air
from orderlink.ccm import TAG_BYTES
from orderlink.framing import FRAMING_BYTES, MAX_FRAME_BYTES
from orderlink.handshake import FIRST_VERSION
from orderlink.packet import HANDSHAKE, POLL, label
from orderlink.session import HEADER_BYTES, SEGMENT_BYTES, SILENCE_MS
from trainorder.control.units.conversation import Haste
from trainorder.radio import turns
from trainorder.radio.peer import Peer

BARE_BYTES = FRAMING_BYTES + HEADER_BYTES + TAG_BYTES
USUAL_BYTES = 60  # a status with one order and a position
_HELLO_BYTES = 40
_GROWTH_BYTES = 16  # the status that answers a message may have one more order

_CROWD_MS = 2400  # units are a crowd when one poll of each takes this long
_POLL_MS = 40_000  # control's rules doubt where a train is once it has been unheard for 50 s
_POSITION_SHARE = 3  # routine answers may have one part in this many of a unit's duty cycle...
LONGEST_POLL_MS = 70_000  # ...but after this it would speak unasked
_OVERDUE_MS = 110_000  # a poll stops yielding in time for many tries before the session ends
_RELEASED_POLL_MS = 18_000  # a released unit cannot bid, and gives up after about 35 s of colliding
_WARNED_POLL_MS, _WARNED_FOR_MS = 2500, 20_000  # while the officer, and any offer, wait for a crew's answer
_TROUBLED_MS = 20_000  # enough for its next HELLO
_LOST_MS = 600_000  # how long after its session has ended it still gets gaps, half of the time
_WELCOME_SHARE = 4  # a recorded HELLO, played over and over, gets one part in this many of the air
_WELCOME_REST_MS = 500  # and whatever is waiting goes before the next
_GRANTS = 5  # for one bid
# Grants to a unit that needs a new session: after each try of an urgent message, and when control has none with it.
_PROMPTS, _UNLINKED_PROMPTS = 2, 6
# To a released unit, whose own retry would probably collide.
_WELCOME_REPEATS, _ACKNOWLEDGEMENT_REPEATS = 2, 1
# Unanswered tries go one after another at first, and then leave the channel to units that are there.
_EAGER_POLLS, _EAGER_TRIES, _BRISK_TRIES = 3, 6, 12
_BRISK_TRY_MS, _OVERDUE_TRY_MS, _IDLE_TRY_MS = 3000, 6000, 15_000
# Units that have gone share one part in this many of the channel for their warnings, and for their other messages.
_ABSENT_WARNING_SHARE, _ABSENT_SHARE = 2, 3


class Rank(IntEnum):
    WARNING = auto()
    RELEASED = auto()  # the answer to a released unit, which talks over everything until it has one
    OFFER = auto()
    ANSWER = auto()  # to a unit that has just asked, and the rest of a message of several segments
    OVERDUE = auto()  # a poll that must not wait, or the session will end
    ALARM = auto()  # a bid that says so, which anyone can, and a poll for a crew's answer to a warning
    CREW = auto()  # bids, and other ledgers
    ROUTINE = auto()


_RANKS = {Haste.WARNING: Rank.WARNING, Haste.OFFER: Rank.OFFER}


class Send(Enum):
    POLL = auto()  # with the message, if that is not acknowledged
    ANSWER = auto()  # a WELCOME or an acknowledgement
    REPEAT = auto()  # of that
    GRANT = auto()
    PROMPT = auto()  # a grant that nobody has bid for, to begin or finish a handshake


class Owed(NamedTuple):
    rank: Rank
    since_ms: int
    address: int
    send: Send
    ready_ms: int
    bid_at: int | None = None  # the base that heard the bid


@dataclass
class _Unit:
    heard_ms: int = -NEVER_MS
    size_bytes: int = USUAL_BYTES  # of its last message on the air, or of the one that it bid for
    told_ms: int = 0  # when its message was last replaced
    is_mid_message: bool = False
    misses: int = 0  # polls since it was heard
    tried_ms: int = 0  # when its last try began
    retry_ms: int = 0
    welcome_ms: int = 0  # it gets no WELCOME before this
    is_released: bool = False  # by its last packet, which may be a HELLO
    repeats: int = 0  # of the answer to its last packet, that it may still have
    prompts: int = 0  # that it may still have
    grants: int = 0  # that it may still have
    grant_rank: Rank = Rank.CREW
    bid_ms: int = 0
    bid_at: int | None = None


class Agenda:
    def __init__(self, air: Air, peers: Mapping[int, Peer], bases: int, duty_permille: int) -> None:
        self._troubled: dict[int, int] = {}  # until when each released unit is likely to be speaking unasked
        self._lost: dict[int, int] = {}  # when each lost its session
        self._absent_ms = {False: 0, True: 0}  # the next try for any absent unit, by whether it is a warning
        self._air = air
        self._peers = peers
        self._bases = bases
        earning_ms = duty_permille and air.air_ms(USUAL_BYTES) * 1000 // duty_permille
        self._poll_ms = min(max(_POLL_MS, _POSITION_SHARE * earning_ms), LONGEST_POLL_MS)
        self._crowd = max(2, -(-_CROWD_MS // (air.time_ms(BARE_BYTES) + air.time_ms(USUAL_BYTES))))
        self._units: dict[int, _Unit] = {}  # those that have been heard of late, or are being sought

    def __len__(self) -> int:
        return len(self._units)

    @property
    def is_crowd(self) -> bool:
        return len(self._units) >= self._crowd

    def needs_gaps(self, now_ms: int) -> bool:
        """Whether a released unit is likely to be speaking unasked. One that has lost its session may have gone."""
        is_sought = any(now_ms - lost_ms < _LOST_MS for lost_ms in self._lost.values())
        is_sought &= now_ms // _TROUBLED_MS % 2 == 0
        return is_sought or any(now_ms < until_ms for until_ms in self._troubled.values())

    def speaks_freely(self, address: int) -> bool:
        return not self.is_crowd or self._is_released(address)

    def queued(self) -> list[int]:
        """Return the units whose bids have been heard, and not yet served."""
        return [address for address, unit in self._units.items() if unit.bid_at is not None and unit.grants]

    def bid(self, bid: turns.Bid, base: int, now_ms: int) -> bool:
        """Return whether it is new. A repeat keeps its place."""
        unit = self._unit(bid.address)
        if is_new := not unit.grants or unit.grant_rank is Rank.ROUTINE:
            unit.bid_ms = now_ms
        unit.grants, unit.bid_at = _GRANTS, base
        unit.grant_rank = Rank.ALARM if bid.is_alarm and self._peers[bid.address].session else Rank.CREW
        size_bytes = bid.message_bytes + max(1, -(-bid.message_bytes // SEGMENT_BYTES)) * BARE_BYTES
        unit.size_bytes = _HELLO_BYTES if bid.is_greeting else size_bytes
        return is_new

    def seek(self, address: int, now_ms: int) -> None:
        unit = self._unit(address)
        unit.grants, unit.grant_rank, unit.bid_ms = _EAGER_POLLS * self._bases, Rank.ROUTINE, now_ms

    def prompt(self, address: int) -> None:
        self._unit(address).prompts = _UNLINKED_PROMPTS

    def told(self, address: int, now_ms: int) -> None:
        unit = self._unit(address)
        unit.told_ms, unit.is_mid_message, unit.retry_ms, unit.misses = now_ms, False, 0, 0

    def heard(self, address: int, packet: bytes, now_ms: int) -> None:
        """Note an authentic packet."""
        unit, flags, size_bytes = self._unit(address), label(packet), len(packet) + FRAMING_BYTES
        unit.heard_ms, unit.grants, unit.bid_at = now_ms, 0, None
        unit.repeats = unit.prompts = 0
        unit.is_released = not flags & POLL if flags & HANDSHAKE else self._is_released(address)
        if not flags & HANDSHAKE:
            unit.misses = unit.retry_ms = 0
            self._troubled.pop(address, None)
            self._lost.pop(address, None)
            if flags & POLL and self._is_released(address):  # it has news, and is likely to have more
                self._troubled[address] = now_ms + _TROUBLED_MS // 2
                unit.repeats = _ACKNOWLEDGEMENT_REPEATS
            if size_bytes > BARE_BYTES:
                _, last = segment_of(packet)
                unit.size_bytes = max(last * MAX_FRAME_BYTES + size_bytes, USUAL_BYTES)
        elif unit.is_released:
            self._troubled[address] = now_ms + _TROUBLED_MS
            unit.repeats = _WELCOME_REPEATS * (not self._peers[address].mismatch)
        elif not self._peers[address].mismatch:  # the WELCOME or its answer may be lost
            unit.grants, unit.grant_rank, unit.bid_ms = _EAGER_POLLS, Rank.CREW, now_ms
            unit.size_bytes = max(unit.size_bytes, USUAL_BYTES)
            if not self._peers[address].session and self._peers[address].haste in _RANKS:
                self.prompt(address)

    def answer_bytes(self, address: int, has_message: bool) -> int:
        """Return how long a unit's answer may be. One that does not bid gives no notice of a long one."""
        unit = self._units[address]
        is_long = unit.misses % 3 == 2 and self.speaks_freely(address)
        return max(unit.size_bytes + _GROWTH_BYTES * has_message, MAX_FRAME_BYTES * is_long)

    def sent(self, owed: Owed, packet: bytes, now_ms: int, answered_by_ms: int) -> None:
        unit, flags = self._units[owed.address], label(packet)
        unit.repeats -= owed.send is Send.REPEAT
        if owed.send is Send.PROMPT:
            unit.prompts -= 1
            if not self._peers[owed.address].session:
                self._charge_absent(owed.address, now_ms, answered_by_ms)
        elif owed.send is Send.GRANT:
            unit.grants -= 1
            if owed.rank is Rank.ROUTINE:
                unit.bid_ms = now_ms  # the others are sought before this one is again
        elif flags & HANDSHAKE:
            share_ms = _WELCOME_SHARE * self._air.air_ms(len(packet) + FRAMING_BYTES)
            unit.welcome_ms = max(now_ms + share_ms, answered_by_ms + _WELCOME_REST_MS)
        elif owed.send is Send.POLL:
            unit.tried_ms = unit.tried_ms if unit.is_mid_message else now_ms
            unit.is_mid_message = not flags & POLL
            if flags & POLL:
                if self._is_absent(owed.address):
                    self._charge_absent(owed.address, unit.tried_ms, answered_by_ms)
                unit.misses += 1
                unit.prompts = _PROMPTS * (owed.rank in _RANKS.values() and not unit.is_released)
                unit.retry_ms = answered_by_ms + self._pause_ms(owed, unit.misses)
                if unit.misses >= _EAGER_POLLS and self._is_released(owed.address):
                    self._troubled[owed.address] = now_ms + _TROUBLED_MS

    def lapsed(self, now_ms: int) -> list[int]:
        """Drop the units that have gone, and return those whose sessions have run out."""
        found = []
        for address, unit in list(self._units.items()):
            peer = self._peers.get(address)
            is_sought = unit.grants or unit.prompts
            if not peer or not (peer.session or is_sought or now_ms - unit.heard_ms < SILENCE_MS):
                del self._units[address]
            elif peer.session and not peer.session.alive(now_ms):
                found.append(address)
                if self._is_released(address):
                    self._lost[address] = now_ms
                else:  # it may be hearing control, and so think that all is well
                    self.prompt(address)
        return found

    def next_lapse_ms(self) -> int:
        sessions = (self._peers[address].session for address in self._units)
        return min((session.heard_ms + SILENCE_MS for session in sessions if session), default=NEVER_MS)

    def owed(self, now_ms: int) -> Iterator[Owed]:
        for address, unit in self._units.items():
            peer = self._peers[address]
            if greeting := self._in_handshake(address):
                yield greeting
            elif unit.grants:
                yield Owed(unit.grant_rank, unit.bid_ms, address, Send.GRANT, 0, unit.bid_at)
            for rank, since_ms, send, ready_ms in self._in_session(address, now_ms):
                rationed_ms = 0 if rank is Rank.WARNING else peer.rationed_ms
                yield Owed(rank, since_ms, address, send, max(ready_ms, rationed_ms))

    def _in_handshake(self, address: int) -> Owed | None:
        """A unit that has taken a WELCOME cannot read its old session, so the handshake is as urgent as its message.

        The HELLO may be a recording, so tries of the message go on between the steps.
        """
        unit, peer = self._units[address], self._peers[address]
        rank = min(_RANKS.get(peer.haste, Rank.ANSWER), Rank.RELEASED if unit.is_released else Rank.ANSWER)
        if peer.link.owes_welcome:
            return Owed(rank, unit.welcome_ms, address, Send.ANSWER, unit.welcome_ms)
        if peer.link.is_greeting and unit.repeats and unit.is_released:
            return Owed(rank, unit.heard_ms, address, Send.REPEAT, unit.welcome_ms)
        if unit.prompts and (peer.link.is_greeting or not peer.session):
            ready_ms = 0 if peer.session else self._absent_ms[peer.haste is Haste.WARNING]
            return Owed(rank, unit.heard_ms, address, Send.PROMPT, ready_ms)
        return None

    def _in_session(self, address: int, now_ms: int) -> Iterator[tuple[Rank, int, Send, int]]:
        unit, peer = self._units[address], self._peers[address]
        if not (session := peer.session):
            return
        if peer.link.owes_welcome and (session.delivered or peer.haste not in _RANKS):
            return
        heard_ms, retry_ms = session.heard_ms, unit.retry_ms
        if self._is_absent(address) and not unit.is_mid_message:
            retry_ms = max(retry_ms, self._absent_ms[peer.haste is Haste.WARNING])
        answer_rank = Rank.RELEASED if self._is_released(address) else Rank.ANSWER
        if not session.delivered:
            is_answer = session.answer_owed or unit.is_mid_message
            since_ms = 0 if unit.is_mid_message else max(unit.told_ms, unit.retry_ms)
            rank = _RANKS.get(peer.haste, Rank.ANSWER if is_answer else Rank.CREW)
            if session.answer_owed or (unit.repeats and unit.misses <= _ACKNOWLEDGEMENT_REPEATS):
                rank = min(rank, answer_rank)
            yield rank, since_ms, Send.POLL, retry_ms
        elif session.answer_owed:
            yield answer_rank, heard_ms, Send.ANSWER, 0
        elif unit.repeats and not peer.link.is_greeting:
            yield answer_rank, heard_ms, Send.REPEAT, 0
        elif peer.haste is Haste.WARNING and now_ms - unit.told_ms < _WARNED_FOR_MS:
            yield Rank.ALARM, heard_ms, Send.POLL, max(heard_ms + _WARNED_POLL_MS, unit.retry_ms)
        elif self.is_crowd and self._is_released(address):
            yield Rank.CREW, heard_ms, Send.POLL, max(heard_ms + _RELEASED_POLL_MS, unit.retry_ms)
        else:
            yield (
                Rank.ROUTINE,
                heard_ms + self._poll_ms,
                Send.POLL,
                max(heard_ms + self._poll_ms, unit.retry_ms),
            )
        if now_ms - heard_ms >= _OVERDUE_MS:
            yield Rank.OVERDUE, heard_ms, Send.POLL, retry_ms

    def _pause_ms(self, owed: Owed, misses: int) -> int:
        """Return how long to leave a unit alone, if it does not answer."""
        air, peer = self._air, self._peers[owed.address]
        has_message = peer.has_message
        misses -= 2 * (self._bases - 1)  # each other base has its tries
        if misses < (_EAGER_TRIES if has_message else _EAGER_POLLS):
            # A unit that speaks when it likes may be trying too, and must not meet every try.
            pause_ms = air.jitter_ms(air.time_ms(USUAL_BYTES)) * self.speaks_freely(owed.address)
        elif owed.rank is Rank.WARNING or (has_message and misses < _BRISK_TRIES):
            pause_ms = _BRISK_TRY_MS
        else:
            pause_ms = _OVERDUE_TRY_MS if owed.rank is Rank.OVERDUE else _IDLE_TRY_MS
        if has_message and len(peer.told) > SEGMENT_BYTES and misses > 1:  # others have as long as it had
            return max(pause_ms, air.time_ms(len(peer.told)))
        return pause_ms

    def _charge_absent(self, address: int, began_ms: int, ended_ms: int) -> None:
        is_warning = self._peers[address].haste is Haste.WARNING
        share = _ABSENT_WARNING_SHARE if is_warning else _ABSENT_SHARE
        self._absent_ms[is_warning] = began_ms + share * (ended_ms - began_ms)

    def _is_absent(self, address: int) -> bool:
        """Whether a unit's message has had its eager tries, which are fewer if it is long."""
        peer = self._peers[address]
        eager = _EAGER_POLLS if len(peer.told) > SEGMENT_BYTES else _EAGER_TRIES
        return peer.has_message and self._units[address].misses >= eager + 2 * (self._bases - 1)

    def _is_released(self, address: int) -> bool:
        peer = self._peers[address]
        return peer.session is not None and peer.link.version == FIRST_VERSION

    def _unit(self, address: int) -> _Unit:
        return self._units.setdefault(address, _Unit())


def segment_of(packet: bytes) -> tuple[int, int]:
    """Return the index of a sealed packet's segment, and of its message's last."""
    return packet[5] & 3, packet[6] & 3
