"""The scheduled channel: real links at both ends, over modelled radios, with no firmware above them."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest

from orderlink import cbor, messages
from orderlink.air import Air, checked
from orderlink.framing import frame
from orderlink.handshake import FIRST_VERSION, VERSION
from orderlink.packet import FROM_CONTROL, HANDSHAKE, MAX_ADDRESS, POLL, label
from orderlink.session import SILENCE_MS
from orderlink.unit_link import UnitLink
from portable.support import packet_of
from railway import Railway
from trainorder.control import commands
from trainorder.control.dispatch import carry_out
from trainorder.control.units.conversation import Haste
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.radio import turns
from trainorder.radio.profile import load_profile
from trainorder.radio.station import Station
from trainorder.sim.railway.channel import Channel
from trainorder.sim.railway.modem import passage

HOUR_MS = 3_600_000


def status(note=1):
    """Statuses differ in the note that they answer, which means nothing to control."""
    made = messages.Status(0, [], None)
    made.answered = [(messages.RESTRICTION, note)]
    return cbor.encode(made.pack())


class Net:
    """A unit's name on the channel is its address. `lag_ms` is each way, between control and a base."""

    def __init__(self, demo, units, radio="e22-2400", loss=0, bases=("N",), duty=0):
        self.profile = replace(load_profile(radio), duty_permille=duty)
        self.rng, self.now_ms, self.rail, self.bases = random.Random(1), 0, Railway(demo), list(bases)
        self.channel = Channel(self.profile, loss, self.rng)
        self.links, self.got, self.lag_ms, self._lagging = {}, {}, {}, []
        self._second = 0
        self.restart_control()
        for address in range(1, units + 1):
            self.restart(address)

    def restart_control(self):
        control = self.rail.control
        self.station = Station(control, self.key, self.profile.link, self.rng.randbytes, self.bases)

    def key(self, address):
        return bytes([address]) * 16 if address < 100 else None

    def restart(self, address, newest=VERSION):
        digest, entropy = self.rail.control.table.digest, self.rng.randbytes(16)
        key, timing = self.key(address), self.profile.link
        link = UnitLink(address, key, digest, self.now_ms + 1, entropy, timing, newest)
        link.publish(status(), self.now_ms)
        self.links[address], self.got[address] = link, []

    def run(self, duration_ms, until=lambda: False):
        end_ms = self.now_ms + duration_ms
        while not until() and self.now_ms < end_ms:
            dues = [self.channel.due_ms(), self.station.due_ms(), *(at_ms for at_ms, *_ in self._lagging)]
            due_ms = min(end_ms, *dues, *(link.due_ms() for link in self.links.values()))
            self.now_ms = max(due_ms, self.now_ms + 1)
            self._step(self.now_ms)
        return until()

    def settle(self):
        assert self.run(400_000, lambda: all(link.up for link in self.links.values()))
        self.run(30_000)
        self.channel.history.clear()
        return self

    def tell(self, address, size_bytes=50, haste=Haste.NONE):
        """Hold a message of the test's own in the place of the ledger."""
        peer, message = self.station.peers[address], [self.rng.randbytes(size_bytes)]
        peer.conversation.message, peer.conversation.haste = lambda: message, lambda: haste
        self.rail.control.stirred_units.add(address)
        return lambda: cbor.encode(message) in self.got[address]

    def say(self, address, message=None):
        self.links[address].publish(message or status(self.rng.randrange(1, 999)), self.now_ms)
        return lambda: self.links[address]._session.delivered

    def sent(self, *senders):
        return [(each, packet_of(each.data)) for each in self.channel.history if each.sender in senders]

    def collisions(self):
        return [each for each in self.channel.history if each.collided and len(each.data) != 6]

    def _step(self, now_ms):
        self.rail.utc_s += now_ms // 1000 - self._second
        self._second = now_ms // 1000
        heard = self.channel.deliver(now_ms, [*self.bases, *self.links])
        for address, link in self.links.items():
            if heard[address]:
                self.got[address] += link.receive(heard[address], now_ms)
            self.channel.send(address, link.transmit(now_ms), now_ms)
        for base, name in enumerate(self.bases):
            if heard[name]:
                self._lagging.append((now_ms + self.lag_ms.get(name, 0), base, heard[name], True))
        self._pass_on(now_ms)
        base, data = self.station.next_frame(now_ms)
        if data:
            self._lagging.append((now_ms + self.lag_ms.get(self.bases[base], 0), base, data, False))
        self._pass_on(now_ms)

    def _pass_on(self, now_ms):
        arrived = [each for each in self._lagging if each[0] <= now_ms]
        self._lagging = [each for each in self._lagging if each[0] > now_ms]
        for _, base, data, is_heard in arrived:
            if is_heard:
                self.station.receive(data, now_ms, base)
            else:
                self.channel.send(self.bases[base], data, now_ms)


@pytest.mark.parametrize("radio", ["e22-2400", "e22-9600", "slow", "sik"])
def test_the_links_estimate_is_never_below_the_modelled_delay_and_is_close_to_it(radio):
    profile = load_profile(radio)
    air = Air(profile.link, 0)
    for size in range(5, 241):
        assert 0 <= air.time_ms(size) - passage(profile, size).end_to_end_ms <= 300, size


@pytest.mark.parametrize(
    "timing",
    [
        (599, 0, 0, 0),
        (2400, -1, 0, 0),
        (2400, 0, 300, 0),
        (2400, 0, 0, 1001),
        (600, 600, 0, 0),
        (900, 0, 0, 1),
        600,
    ],
)
def test_a_timing_that_the_link_cannot_work_over_is_refused(timing):
    with pytest.raises(ValueError):
        checked(timing)


def test_a_few_units_are_not_invited_and_speak_at_once(demo):
    net = Net(demo, 3).settle()
    assert net.run(1500, net.say(1)) and not net.run(60_000)
    assert not any(turns.is_invitation(packet) for _, packet in net.sent("N"))


@pytest.mark.parametrize(("radio", "units"), [("e22-2400", 12), ("slow", 5)])
def test_in_a_crowd_that_all_speaks_at_once_only_bids_collide(demo, radio, units):
    net = Net(demo, units, radio).settle()
    waits = [net.say(address) for address in net.links] + [net.tell(1), net.tell(2, 800)]
    waits.append(net.say(3, cbor.encode([bytes(700)])))
    assert net.run(90_000, lambda: all(wait() for wait in waits))
    assert not net.collisions()


def test_a_warning_goes_first_then_an_offer_then_an_alarm_and_polls_last(demo):
    net = Net(demo, 8).settle()
    net.now_ms += 20_000  # so that routine polls are due
    for address, haste in ((1, Haste.NONE), (2, Haste.OFFER), (3, Haste.WARNING)):
        net.tell(address, haste=haste)
    net.links[4].is_alarm = True
    net.say(4)
    net.station.receive(frame(b"\x00\x04\x81"), net.now_ms)
    net.run(15_000)
    spoken_to = [label(packet) & MAX_ADDRESS for _, packet in net.sent("N")]
    order = [address for address in dict.fromkeys(spoken_to) if address]
    assert order[:4] == [3, 2, 4, 1] and len(order) > 4


def test_an_alarm_passes_a_queue_of_other_news(demo):
    net = Net(demo, 30).settle()
    waits = [net.say(address) for address in range(2, 31)]
    net.run(12_000)
    net.links[1].is_alarm = True
    assert net.run(60_000, net.say(1)) and sum(not wait() for wait in waits) > 5


def test_a_lost_grant_is_repeated_with_no_new_bid(demo):
    net, lost = Net(demo, 5).settle(), []

    def lose_two_grants(listener, data):
        is_lost = listener == 1 and len(data) == 5 and len(lost) < 2
        lost.extend([data] * is_lost)
        return b"" if is_lost else data

    net.channel.tamper = lose_two_grants
    assert net.run(8000, net.say(1)) and len(lost) == 2
    assert [len(packet) for _, packet in net.sent(1)].count(3) == 1


def keep_busy(net):
    """Offers to units that never answer leave no time for any lower rank."""
    for address in list(net.links)[1:]:
        net.channel.cut.add(address)
        net.tell(address, haste=Haste.OFFER)


def test_a_warning_hastens_the_handshake_of_a_unit_that_has_left_its_session(demo):
    net = Net(demo, 5, "slow").settle()
    old = net.station.peers[1].session
    net.restart(1)
    assert net.run(30_000, lambda: net.links[1]._session)
    net.channel.cut.add("N")  # so its answer to the WELCOME is lost
    net.run(950)
    net.channel.cut.clear()
    keep_busy(net)
    net.tell(1, haste=Haste.WARNING)
    assert net.station.peers[1].session is old
    assert net.run(8000, lambda: net.station.peers[1].session is not old)


def test_a_session_that_runs_out_under_a_warning_is_replaced_before_any_offer_goes(demo):
    net = Net(demo, 5, "slow").settle()
    peer = net.station.peers[1]
    net.channel.reaches = lambda sender, _: sender != 1
    net.run(peer.session.heard_ms + SILENCE_MS - 2000 - net.now_ms)
    keep_busy(net)
    net.tell(1, haste=Haste.WARNING)
    assert net.run(10_000, lambda: not peer.session)
    net.channel.reaches = lambda *_: True
    assert net.run(8000, lambda: peer.session)


def test_a_stop_for_a_train_whose_session_has_run_out_gets_it_another_before_any_offer_goes(demo):
    net = Net(demo, 5, "slow").settle()
    peer, request = net.station.peers[1], (1, messages.SIGN_ON, ("1", "1", 400))
    assert net.run(20_000, net.say(1, cbor.encode(messages.Status(0, [], request).pack())))
    net.channel.reaches = lambda sender, _: sender != 1
    assert net.run(2 * SILENCE_MS, lambda: not peer.session) and not net.run(60_000)
    keep_busy(net)
    net.run(1)
    net.channel.reaches = lambda *_: True
    carry_out(net.rail.control, commands.StopTrain("1"))
    assert net.run(12_000, lambda: b"By order of" in net.got[1][-1])


@pytest.mark.parametrize("radio", ["e22-2400", "slow"])
@pytest.mark.parametrize("newest", [FIRST_VERSION, VERSION])
def test_a_recorded_hello_and_forged_bids_stop_no_warning_or_offer(demo, radio, newest):
    net = Net(demo, 5, radio).settle()
    digest = net.rail.control.table.digest
    hello = UnitLink(1, net.key(1), digest, 1, b"old", 2400, newest)
    recording = hello.transmit(0) or hello.transmit(10_000)

    def arrives(wait):
        for _ in range(20):
            net.station.receive(recording + frame(b"\x00\x01\x81"), net.now_ms)
            net.run(500)
        return wait()

    assert arrives(net.tell(1, haste=Haste.WARNING)) and arrives(net.tell(2, haste=Haste.OFFER))


def test_a_released_unit_is_answered_before_an_offer_goes_and_more_than_once(demo):
    net = Net(demo, 5, "slow").settle()
    net.restart(1, FIRST_VERSION)

    def flags_sent():
        return [label(packet) & ~FROM_CONTROL for _, packet in net.sent("N") if label(packet) & MAX_ADDRESS]

    assert net.run(60_000, lambda: net.station.peers[1].link.is_greeting)
    net.channel.cut.add(1)
    net.run(15_000)
    assert flags_sent().count(HANDSHAKE | 1) == 3
    net.channel.cut.clear()
    session = net.settle().station.peers[1].session
    heard_ms = session.heard_ms
    net.say(1)
    assert net.run(
        30_000, lambda: net.sent(1) and len(net.sent(1)[-1][1]) > 3 and session.heard_ms == heard_ms
    )
    net.channel.history.clear()
    net.tell(2, haste=Haste.OFFER)
    net.run(5000)
    assert flags_sent()[:3] == [1, 1, POLL | 2]


def test_a_crews_answer_to_a_warning_is_polled_for_before_other_units_have_their_turns(demo):
    net = Net(demo, 8, "slow").settle()
    assert net.run(6000, net.tell(1, haste=Haste.WARNING))
    for address in range(2, 9):
        net.tell(address)
    net.run(9000)
    assert net.run(6000, net.say(1))


def test_a_crowd_that_restarts_together_is_soon_linked(demo):
    net = Net(demo, 20, loss=0.2).settle()
    for address in net.links:
        net.restart(address)
    assert net.run(180_000, lambda: all(link.up for link in net.links.values()))
    assert not net.rail.alarms()


def test_a_control_that_restarts_seeks_its_trains_before_they_would_miss_it(demo):
    net = Net(demo, 5).settle()
    for address in net.links:
        request = (1, messages.SIGN_ON, (str(address), str(address), 400))
        net.say(address, cbor.encode(messages.Status(0, [], request).pack()))
    net.run(40_000)
    assert len(net.rail.control.state.trains) == 5
    net.restart_control()
    assert net.run(20_000, lambda: all(map(net.station.base_of, net.links)))


def test_a_unit_whose_session_ended_with_the_setting_of_the_clock_is_soon_linked_again(demo):
    net = Net(demo, 1).settle()
    seen, old = messages.Status(0, [], None), net.station.peers[1].session
    seen.sighting = (0, 1, 100, 0, 0)
    net.rail.utc_s += 3600
    net.say(1, cbor.encode(seen.pack()))
    assert net.run(20_000, lambda: net.station.peers[1].session is None)
    assert net.run(15_000, lambda: net.station.peers[1].session not in (None, old))


def test_forged_invitations_do_not_silence_a_unit_and_it_falls_back_when_they_stop(demo):
    net = Net(demo, 1).settle()
    net.channel.cut.add("N")  # so that no poll gives it a turn

    def forge(times):
        for _ in range(times):
            net.links[1].receive(frame(turns.invitation(0, 0, 0)), net.now_ms)
            net.run(10_000)

    forge(1)
    net.say(1)
    net.channel.history.clear()
    forge(10)
    assert not net.sent(1)
    forge(5)
    assert len(net.sent(1)) == 1
    net.channel.cut.clear()
    assert net.run(50_000, lambda: net.links[1].up and net.links[1]._session.delivered)


def test_a_forged_grant_changes_nothing_that_is_shown_or_stored(demo):
    net = Net(demo, 1).settle()
    link, held = net.links[1], net.got[1][-1]
    for _ in range(3):
        link.receive(frame(turns.grant(1, is_unknown=True)), net.now_ms)
        assert not net.run(10_000, lambda: not link.up)
    assert net.got[1][-1] == held and not net.rail.alarms()
    assert net.run(2000, net.say(1))


def test_forged_bids_hold_up_no_offer_and_end_no_session(demo):
    net = Net(demo, 6).settle()
    sessions = [net.station.peers[address].session for address in range(1, 7)]
    for second in range(240):
        for address in (second % 6 + 1, 50 + second % 40, 200):
            net.station.receive(frame(bytes((0, address, 255))), net.now_ms)
        net.run(1000)
    assert net.run(5000, net.tell(1, haste=Haste.OFFER))
    assert [net.station.peers[address].session for address in range(1, 7)] == sessions


@pytest.mark.parametrize(("radio", "duty"), [("e22-2400", 10), ("slow", 100), ("wire", 10)])
def test_neither_end_exceeds_a_duty_cycle_in_any_hour_and_a_warning_still_goes(demo, radio, duty):
    net = Net(demo, 2, radio, duty=duty)
    while net.now_ms < 3 * HOUR_MS // 2:
        net.run(10_000)
        net.say(1, cbor.encode([net.rng.randbytes(220)]))
        if net.station.base_of(2):
            net.tell(2, 220)
    for sender in ("N", 1):
        sent = [each for each in net.channel.history if each.sender == sender]
        worst_ms = max(
            sum(each.end_ms - each.start_ms for each in sent if 0 <= each.start_ms - first.start_ms < HOUR_MS)
            for first in sent
        )
        assert HOUR_MS * duty // 4000 < worst_ms <= HOUR_MS * duty // 1000, sender
    assert net.run(HOUR_MS, lambda: net.station.base_of(2) and net.links[2].up)
    assert net.run(5000, net.tell(2, haste=Haste.WARNING))


@pytest.mark.parametrize(("duty", "units"), [(10, 3), (20, 5)])
def test_idle_units_do_not_spend_a_low_duty_cycle_on_heartbeats(demo, duty, units):
    net = Net(demo, units, duty=duty).settle()
    assert not net.run(HOUR_MS // 2, lambda: not all(link.up for link in net.links.values()))
    for address in net.links:
        air_ms = sum(each.end_ms - each.start_ms for each, _ in net.sent(address))
        assert air_ms < HOUR_MS // 2 * duty // 1000 // 3
    assert net.run(3000, net.tell(1, haste=Haste.OFFER))


@pytest.mark.parametrize(("haste", "size_bytes"), [(Haste.WARNING, 50), (Haste.OFFER, 230)])
def test_messages_for_units_that_have_gone_leave_the_channel_to_the_others(demo, haste, size_bytes):
    net = Net(demo, 6, "slow").settle()
    for address in range(1, 5):
        net.channel.cut.add(address)
        net.tell(address, size_bytes, haste)
    net.run(80_000)
    net.links[5].is_alarm = True
    assert net.run(30_000, net.say(5))
    assert net.run(10_000, net.tell(6, haste=Haste.OFFER))
    assert all(map(net.station.base_of, range(1, 5)))  # so they were still being tried


def test_a_warning_reaches_a_unit_that_comes_back_among_others_that_have_gone(demo):
    net = Net(demo, 4, "slow").settle()
    net.channel.cut |= {1, 2, 3}
    arrived = [net.tell(address, haste=Haste.WARNING) for address in (1, 2, 3)]
    net.run(80_000)
    net.channel.cut.remove(3)
    assert net.run(25_000, arrived[2])


def reach(net, table):
    """Say which bases reach which units. No unit hears another."""
    net.channel.reaches = lambda one, other: other in table.get(one, ()) or one in table.get(other, ())


@pytest.mark.parametrize("radio", ["e22-2400", "wire"])
def test_a_frame_that_two_bases_hear_is_taken_once_and_answered_once(demo, radio):
    net = Net(demo, 1, radio, bases="NS")
    net.lag_ms["S"] = 300
    net.settle()
    assert net.run(3000, net.say(1))
    net.restart(1)
    net.channel.history.clear()
    assert net.run(10_000, lambda: net.links[1].up) and not net.run(5000)
    assert sum(bool(label(packet) & HANDSHAKE) for _, packet in net.sent("N", "S")) == 1
    assert not net.rail.alarms()


@pytest.mark.parametrize(("radio", "units"), [("e22-2400", 1), ("e22-2400", 6), ("wire", 1)])
def test_a_unit_is_handed_over_in_its_session_even_if_control_speaks_first(demo, radio, units):
    net = Net(demo, units, radio, bases="NS")
    reach(net, table := {"N": set(net.links), "S": set()})
    session = net.settle().station.peers[1].session
    table["N"].remove(1), table["S"].add(1)
    assert net.run(15_000, net.tell(1, haste=Haste.OFFER)) and not net.run(2000)
    assert net.station.base_of(1) == "S" and net.run(6000, net.say(1))
    assert net.station.peers[1].session is session and not net.rail.alarms()


def test_of_two_bases_the_one_that_hears_a_unit_better_is_used(demo):
    net = Net(demo, 1, bases="NS")
    net.channel.tamper = lambda listener, data: b"" if listener == "N" and net.rng.random() < 0.5 else data
    net.settle().run(600_000)
    assert len(net.sent("S")) > 4 * len(net.sent("N"))


def test_a_base_that_hears_and_cannot_send_is_passed_over(demo):
    net = Net(demo, 1, bases="NS")
    net.channel.reaches = lambda sender, _: sender != "N"
    assert not net.settle().run(300_000, lambda: not net.links[1].up)
    assert net.run(6000, net.tell(1))


def test_a_failed_base_is_alarmed_and_not_used_until_it_is_back(demo):
    net, failed = Net(demo, 5, bases="NS").settle(), Subject(Trouble.BASE_FAILED, number=0)
    net.station.set_working(0, False, net.now_ms)
    net.channel.cut.add("N")
    assert failed in net.rail.control.state.alarms and net.station.base_of(1) == "S"
    assert net.run(3000, net.tell(1)) and net.run(8000, net.say(2))
    net.station.set_working(0, True, net.now_ms)
    assert not net.rail.alarms()


@pytest.mark.parametrize("lag_ms", [0, 400])
def test_bases_whose_ranges_overlap_never_talk_over_each_other(demo, lag_ms):
    net = Net(demo, 6, bases="NS")
    net.lag_ms["S"] = lag_ms
    reach(net, {"N": {1, 2, 3, 4}, "S": {3, 4, 5, 6}})
    net.settle().run(120_000)
    net.channel.history.clear()
    waits = [each for address in net.links for each in (net.say(address), net.tell(address))]
    assert net.run(60_000, lambda: all(wait() for wait in waits)) and not net.run(60_000)
    sent = sorted(net.sent("N", "S"), key=lambda pair: pair[0].start_ms)
    assert {each.sender for each, packet in sent if label(packet) != FROM_CONTROL} == {"N", "S"}
    assert all(first.end_ms <= second.start_ms for (first, _), (second, _) in pairwise(sent))
    assert not net.collisions()


def test_a_statement_is_dated_from_when_the_packet_before_it_left_and_not_from_when_that_came(demo):
    net = Net(demo, 1, "slow").settle()
    net.lag_ms["N"] = 3000
    net.say(1)
    net.run(5000, lambda: net.sent(1))
    left_utc_s = net.rail.utc_s
    net.run(4500)
    said = net.rail.control.statements[1]
    said.take(None, ["new"], net.rail.utc_s)
    assert left_utc_s - 3 <= said.made("new").after_utc_s <= left_utc_s
