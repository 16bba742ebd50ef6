"""Control's radio station: one channel, one or more base stations, a link for each unit, and no I/O."""

import os
from collections.abc import Callable, Sequence

from orderlink import messages
from orderlink.air import NEVER_MS, Air, Timing, checked
from orderlink.ccm import TAG_BYTES
from orderlink.control_link import ControlLink, Site
from orderlink.framing import FRAMING_BYTES, frame
from orderlink.packet import FROM_CONTROL, HANDSHAKE, MAX_ADDRESS, POLL, label
from orderlink.session import HEADER_BYTES
from trainorder.control import released
from trainorder.control.control import Control
from trainorder.control.degraded import twins
from trainorder.control.units.conversation import Conversation, Haste
from trainorder.control.warning import sending
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.radio import codec, turns
from trainorder.radio.access import FreeAccess
from trainorder.radio.bases import Bases
from trainorder.radio.peer import Peer
from trainorder.radio.schedule import Schedule

_REFRESH_MS = 60_000  # how soon an idle unit learns of a daylight-saving change
_TICK_MS = 5000  # how soon a TOA that has run out is noticed
_URGENT_TICK_MS = 1000  # and a warning that has no answer
_CLOCK_STEP_S = 3  # more than rounding, and less than makes a new fix look old


class Station:
    """Bytes and the monotonic time go in, and bytes come out. A base station is known by its index in `bases`."""

    def __init__(
        self,
        control: Control,
        key_for: Callable[[int], bytes | None],
        timing: int | Timing,
        random_bytes: Callable[[int], bytes] = os.urandom,
        bases: Sequence[str] = ("radio",),
    ) -> None:
        self.control = control
        self.peers: dict[int, Peer] = {}
        self.listeners: list[Callable[[str], None]] = []  # told when a link or a base comes or goes
        self._key_for = key_for
        timing, seed = checked(timing), int.from_bytes(random_bytes(2))
        self._bases = Bases(bases, timing)
        self._schedule: Schedule | None = None
        if any(timing[1:]):
            self._schedule = Schedule(timing, seed, self.peers, self._bases, self._speak, self._expire)
        self._access = self._schedule or FreeAccess(
            Air(timing, seed, is_control=True), self.peers, self._bases, self._speak
        )
        starts = control.state.desk.starts
        self._site = Site(control.table.digest, starts, self._access.air, random_bytes, codec.Cipher)
        self._ticked_ms = -_TICK_MS
        units = control.state.units.values() if self._schedule else ()
        self._unsought = [unit.address for unit in units if unit.train or unit.toa]

    def receive(self, data: bytes, now_ms: int, base: int = 0) -> None:
        """Take bytes that a base station has heard."""
        self._access.hear_bytes(now_ms)
        for packet in self._bases.each[base].deframer.feed(data):
            self._access.hear_packet(packet, now_ms)
            address = label(packet) & MAX_ADDRESS
            if label(packet) & FROM_CONTROL:
                continue
            if self._bases.is_copy(packet, base, now_ms):
                self._bases.heard_too(address, packet, base, now_ms)
            elif self._schedule and (bid := turns.read_bid(packet)):
                if self._peer(address, True):
                    self._schedule.hear_bid(bid, base, now_ms)
            elif peer := self._peer(address, bool(label(packet) & HANDSHAKE)):
                self._hear(address, peer, packet, base, now_ms)

    def next_frame(self, now_ms: int) -> tuple[int, bytes]:
        """Return a base station, and the frame to send through it now, which may be empty."""
        if now_ms >= self._tick_due_ms():
            self._ticked_ms = now_ms
            self.control.tick()
        self._publish(now_ms)
        while self._schedule and self._unsought:
            if self._peer(address := self._unsought.pop(), True):
                self._schedule.seek(address, now_ms)
        base, packet = self._access.next_packet(now_ms)
        return base, packet and frame(packet)

    def due_ms(self) -> int:
        """Return when `next_frame` next has work."""
        if self.control.stirred_units or self._unsought:
            return 0
        return min(self._access.due_ms(), self._tick_due_ms())

    def set_working(self, base: int, working: bool, now_ms: int) -> None:
        """Note that a base station's port has failed, or is back."""
        changed = self._bases.each[base]
        if changed.working == working:
            return
        changed.working = working
        for listener in self.listeners:
            listener(f"Base station {changed.name} {'is working again' if working else 'has failed'}.")
        subject = Subject(Trouble.BASE_FAILED, number=base)
        with self.control.event("control") as state:
            if working:
                state.end_alarm(subject)
            else:
                text = f"Base station {changed.name} has failed. Call any train that only it can reach."
                state.alarm(subject, "LINK", text)
        for address in self.peers:
            self._access.review(address)

    def base_of(self, address: int) -> str | None:
        """Return the name of the base station that a unit is answered through, if it has a session."""
        peer = self.peers.get(address)
        return self._bases.each[self._bases.choose(address)].name if peer and peer.session else None

    def _hear(self, address: int, peer: Peer, packet: bytes, base: int, now_ms: int) -> None:
        was_delivered = peer.session and peer.session.delivered
        message = peer.link.receive(packet, now_ms)
        self._notice_changes(address, peer, now_ms)
        session, flags = peer.session, label(packet)
        is_sealed = bool(session and not session.rejected and not flags & HANDSHAKE)
        if is_sealed or (flags & HANDSHAKE and peer.link.owes_welcome):
            is_acknowledged = bool(session and session.delivered and not was_delivered)
            is_granted = bool(self._schedule and self._schedule.has_turn(address))
            is_answer = (is_acknowledged or not flags & POLL) if is_sealed else is_granted
            self._bases.heard(address, packet, base, is_answer, now_ms)
            if self._schedule:
                self._schedule.hear_unit(address, packet, now_ms)
        if message:
            self._take(address, peer, message, self._age_s(packet, now_ms), now_ms)
        elif peer.conversation and is_sealed and len(packet) == HEADER_BYTES + TAG_BYTES:
            # A unit with anything new to say sends no packet without a body.
            peer.conversation.hear_nothing_new(self._age_s(packet, now_ms))
        if now_ms - peer.refreshed_ms > _REFRESH_MS:
            self.control.stirred_units.add(address)
        self._access.review(address)

    def _age_s(self, packet: bytes, now_ms: int) -> int:
        """Return how long ago a packet may have been sealed. A unit's stamp is never ahead. One wire takes no time."""
        if self._schedule is None and len(self._bases.each) == 1:
            return 0
        return max(0, (now_ms // 1000 - packet[4] + 128) % 256 - 128)

    def _speak(self, address: int, now_ms: int) -> bytes:
        """Return the next packet of a unit's link, or nothing."""
        if (peer := self._peer(address)) is None:
            return b""
        if packet := peer.link.transmit(now_ms, self.control.utc_s()):
            if label(packet) & HANDSHAKE and peer.welcomed_epoch_s is None:
                peer.welcomed_epoch_s = self._epoch_s(now_ms)
            peer.ration(self._access.air, len(packet) + FRAMING_BYTES, now_ms)
        self._notice_changes(address, peer, now_ms)
        return packet

    def _expire(self, address: int, now_ms: int) -> None:
        peer = self.peers[address]
        peer.link.expire(now_ms)
        self._notice_changes(address, peer, now_ms)

    def _tick_due_ms(self) -> int:
        state = self.control.state
        if state.warnings and sending.awaited(state):
            return max(0, self._ticked_ms + _URGENT_TICK_MS)
        return self._ticked_ms + _TICK_MS if state.toas else NEVER_MS

    def _peer(self, address: int, greeting: bool = False) -> Peer | None:
        """Return a unit's link. Its key is looked up each time, so a revoked one stops working at once."""
        peer = self.peers.get(address)
        key = self._key_for(address) if peer or greeting else None
        if peer and peer.key != key:
            del self.peers[address]
            for listener in self.listeners:
                listener(f"Unit {address}: its key was replaced or revoked.")
        if greeting and key and address not in self.peers:
            self.peers[address] = Peer(ControlLink(address, key, self._site), key)
        return self.peers.get(address)

    def _take(self, address: int, peer: Peer, data: bytes, age_s: int, now_ms: int) -> None:
        try:
            message = messages.unpack(codec.decode(data))
        except ValueError:
            message = None
        if isinstance(message, messages.Status) and peer.conversation:
            with self.control.event(f"unit {address}") as state:
                twins.screen(state, address, message)
            peer.conversation.hear(message, age_s)
            if message.sighting and abs(self._epoch_s(now_ms) - peer.epoch_s) > _CLOCK_STEP_S:
                # Control's clock has been set. Until a handshake tells the unit, no fix of its would be fresh.
                peer.link.session = None
                self._notice_changes(address, peer, now_ms)
                if self._schedule:  # or it would wait for polls that never come
                    self._schedule.prompt(address)
        else:
            text = f"Unit {address} sent a message that control cannot read. Check its firmware."
            self.control.raise_alarm(Subject(Trouble.UNREADABLE, unit=address), "LINK", text)

    def tell(self, address: int, message: list[object], now_ms: int) -> None:
        """Replace what a unit should be told, if it has a session."""
        peer = self.peers[address]
        if peer.session:
            data = codec.encode(message)
            if self._schedule and data != peer.told:
                self._schedule.told(address, now_ms)
            peer.session.publish(data, now_ms)
            peer.told, peer.refreshed_ms = data, now_ms
            self._access.review(address)

    def _publish(self, now_ms: int) -> None:
        stirred, self.control.stirred_units = self.control.stirred_units, set()
        for address in sorted(stirred):
            peer = self.peers.get(address)
            if peer and peer.conversation and (message := peer.conversation.message()):
                peer.haste = peer.conversation.haste()
                self.tell(address, message, now_ms)
            elif peer and self._schedule and not peer.session and self._has_warning(address):
                peer.haste = Haste.WARNING
                self._schedule.prompt(address)

    def _has_warning(self, address: int) -> bool:
        """Whether a unit would show a warning that has not been answered, if it had a session."""
        state = self.control.state
        unit = state.units.get(address)
        if not unit or not (party := unit.train or unit.toa) or released.is_released(state, address):
            return False
        return not all(each.answered for each in sending.standing(state, party))

    def _epoch_s(self, now_ms: int) -> int:
        return self.control.utc_s() - now_ms // 1000

    def _notice_changes(self, address: int, peer: Peer, now_ms: int) -> None:
        link = peer.link
        if link.session is not peer.session:
            if (link.session is None) != (peer.session is None):
                for listener in self.listeners:
                    listener(f"Unit {address}: link {'up' if link.session else 'lost'}.")
            if link.session:
                key = self.control.secret.fingerprint(b"unit key " + peer.key)
                with self.control.event(f"unit {address}") as state:
                    twins.linked(state, address, key, link.rank, link.version)
                peer.epoch_s, peer.welcomed_epoch_s = peer.welcomed_epoch_s or self._epoch_s(now_ms), None
            peer.session = link.session
            # What was urgent when a session ended makes the next handshake urgent.
            peer.told, peer.haste = b"", Haste.NONE if link.session else peer.haste
            peer.conversation = Conversation(self.control, address, link.version) if link.session else None
        if link.mismatch != peer.mismatch:
            peer.mismatch = link.mismatch
            if link.mismatch:
                text = f"Unit {address} has another {link.mismatch}, and gets no orders. Provision it again."
                self.control.raise_alarm(Subject(Trouble.MISMATCH, unit=address), "LINK", text)
