"""What control's station makes of each unit: its key, its link, its messages and its alarms."""

from collections.abc import Sized

import pytest

from far_end import FROM_CONTROL, KEY, fix_chance, hello, signed
from orderlink import cbor, messages
from orderlink.air import NEVER_MS
from radio_desk import STATUS, RadioDesk

LEDGER = messages.Ledger(44, None, [], None).pack()


@pytest.fixture
def desk(demo, monkeypatch):
    fix_chance(monkeypatch)
    return RadioDesk(demo)


def test_the_officer_is_told_when_a_link_comes_and_goes_but_not_when_it_is_renewed(desk):
    desk.connect(1)
    assert desk.said == ["Unit 1: link up."]
    desk.connect(1, starts=2)
    end_ms = desk.now_ms + 180_000
    desk.run_to(end_ms - 1)
    assert desk.said == ["Unit 1: link up."]
    desk.run_to(end_ms)
    assert desk.said[1:] == ["Unit 1: link lost."]
    assert desk.station.peers[1].conversation is None and desk.station.due_ms() == NEVER_MS


@pytest.mark.parametrize("new_key", [None, bytes(16)], ids=["revoked", "replaced"])
def test_a_unit_whose_key_has_ended_is_not_heard(desk, new_key):
    desk.connect(1)
    desk.keys[1] = new_key
    desk.say(1, b"rubbish", id=1, poll=True)
    assert desk.said[1:] == ["Unit 1: its key was replaced or revoked."]
    assert not desk.run_to(60_000) and not desk.rail.alarms() and not desk.station.peers


def test_a_unit_whose_key_is_revoked_is_not_sent_what_was_waiting_for_it(desk):
    desk.connect(1)
    desk.station.tell(1, LEDGER, desk.now_ms)
    del desk.keys[1]
    assert not desk.run_to(60_000) and desk.said[1:] == ["Unit 1: its key was replaced or revoked."]


def test_a_new_key_works_from_its_first_hello(desk):
    desk.connect(1)
    desk.keys[1] = bytes(16)
    desk.connect(1)
    assert desk.said[1:] == ["Unit 1: its key was replaced or revoked.", "Unit 1: link up."]


@pytest.mark.parametrize("packet", [b"\x00\x01" + bytes(13), signed(FROM_CONTROL | 1, [2], key=KEY)])
def test_only_a_units_hello_makes_control_look_for_a_key(desk, packet):
    desk.receive(packet)
    assert not desk.looked_up and not desk.station.peers


def test_forged_packets_for_a_working_unit_take_no_memory(desk):
    def held():
        return sum(len(each) for each in vars(desk.station).values() if isinstance(each, Sized))

    desk.connect(1)
    before = held()
    for _ in range(20):
        desk.receive(b"\x00\x01" + bytes(13))
    assert held() == before


@pytest.mark.parametrize("message", [b"\xff", cbor.encode([9]), cbor.encode(LEDGER)])
def test_anything_but_a_status_raises_an_alarm(desk, message):
    desk.connect(1)
    desk.say(1, message, id=1)
    (alarm,) = desk.control.state.alarms.values()
    assert (alarm.rule, alarm.text) == (
        "LINK",
        "Unit 1 sent a message that control cannot read. Check its firmware.",
    )


def test_a_mismatch_alarms_once_and_again_only_if_it_comes_back(desk):
    def greet(starts, table):
        desk.receive(hello(starts, table=table, address=1))
        return desk.rail.alarms()

    assert greet(1, bytes(8)) == ["LINK"]
    desk.control.acknowledge(1)
    assert greet(1, bytes(8)) == []
    assert greet(2, desk.control.table.digest) == []
    assert greet(3, bytes(8)) == ["LINK"]


def test_a_unit_with_no_session_is_told_nothing(desk):
    desk.receive(hello(table=bytes(8), address=1))
    desk.speak()
    desk.station.tell(1, LEDGER, desk.now_ms)
    assert not desk.run_to(60_000)


def test_news_for_a_unit_that_has_not_been_heard_is_work_at_once_and_then_dropped(desk):
    assert desk.station.due_ms() == NEVER_MS
    desk.rail.train(1)
    assert desk.station.due_ms() == 0
    assert not desk.station.next_frame(0)[1] and desk.station.due_ms() == NEVER_MS


@pytest.mark.parametrize(("after_ms", "is_told"), [(60_000, False), (60_001, True)])
def test_a_ledger_more_than_a_minute_old_is_made_afresh_when_the_unit_is_heard(desk, after_ms, is_told):
    desk.connect(1)
    desk.say(1, STATUS, id=1, poll=True)
    told_ms = desk.now_ms
    assert cbor.decode(desk.speak_to(1).body)[1] == 44
    desk.say(1, ack=1)
    desk.rail.utc_s = 1_775_318_400  # daylight saving ends in Sydney
    desk.now_ms = told_ms + after_ms
    desk.say(1, ack=1, poll=True)
    body = desk.speak_to(1).body
    assert (body and cbor.decode(body)[1]) == (40 if is_told else b"")


@pytest.mark.parametrize(
    ("step_s", "has_fix", "ends"), [(4, True, True), (-4, True, True), (3, True, False), (90, False, False)]
)
def test_a_fix_ends_its_session_once_controls_clock_has_been_set(desk, step_s, has_fix, ends):
    desk.connect(1, clock_step_s=1)  # the second that it takes
    desk.rail.utc_s += step_s
    status = messages.Status(0, [], None)
    status.sighting = (0, 1, 100, 0, 0) if has_fix else None
    desk.say(1, cbor.encode(status.pack()), 1)
    assert desk.said == ["Unit 1: link up.", *["Unit 1: link lost."] * ends]


def test_a_fix_ends_its_session_if_the_clock_was_set_during_the_handshake(desk):
    desk.connect(1, clock_step_s=-90)
    status = messages.Status(0, [], None)
    status.sighting = (0, 1, 100, 0, 0)
    desk.say(1, cbor.encode(status.pack()), 1)
    assert desk.said == ["Unit 1: link up.", "Unit 1: link lost."]
