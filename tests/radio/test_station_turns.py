"""When control's station speaks: taking turns, each unit's share of the air, and its own clock work."""

import pytest

from far_end import fix_chance
from orderlink.air import NEVER_MS
from radio_desk import RadioDesk
from workers import take


@pytest.fixture
def desk(demo, monkeypatch):
    fix_chance(monkeypatch)
    return RadioDesk(demo)


@pytest.mark.parametrize(
    ("heard", "wait_ms"),
    [(b"noise", 400), (b"\x00\x03\x20\x09\x00", 400), (b"\x00\x01\x02\x09\x00", 0)],
    ids=["noise", "a poll", "a packet that needs no answer"],
)
def test_control_waits_only_for_an_answer_that_may_follow_and_for_no_random_time(
    desk, monkeypatch, heard, wait_ms
):
    desk.connect(1)
    fix_chance(monkeypatch, longest=True)
    desk.station.receive(heard, 5000)
    desk.station.tell(1, [1], 5000)
    assert desk.run_to(5500) == [5000 + wait_ms]


def test_answers_to_two_units_go_one_after_the_other(desk):
    desk.connect(1)
    desk.connect(2)
    desk.say(1, poll=True)
    desk.say(2, poll=True)
    asked_ms = desk.now_ms
    assert desk.run_to(10_000) == [asked_ms, asked_ms + 75]


def test_a_unit_that_no_longer_needs_its_turn_does_not_hold_up_the_next(desk):
    desk.connect(1)
    desk.connect(2)
    desk.now_ms = 10_000
    desk.say(1)
    assert desk.station.next_frame(47_000)[1][2:4] == b"\xa0\x02"  # a poll of unit 2


def test_an_unanswered_message_is_sent_again_with_nothing_heard_meanwhile(desk):
    desk.connect(1)
    desk.station.tell(1, [bytes(4)], 5000)
    assert desk.run_to(6000) == [5000, 5000 + 100 + 400 + 150]


@pytest.mark.parametrize(("last_ms", "pause_ms"), [(13_400, 75), (13_399, 20_000)])
def test_a_unit_that_has_had_2400_bytes_over_a_quarter_of_the_air_waits_for_4800(desk, last_ms, pause_ms):
    """178 answers of 18 bytes are 3,204, which is 2,400 more than a quarter of 13.4 s."""
    desk.connect(1)
    for at_ms in [*range(0, 177 * 75, 75), last_ms]:
        desk.now_ms = 20_000 + at_ms
        desk.say(1, poll=True)
        assert desk.station.next_frame(desk.now_ms)[1]
    desk.say(1, poll=True)
    assert desk.run_to(60_000) == [20_000 + last_ms + pause_ms]


def test_a_session_that_has_used_every_message_id_unacknowledged_is_lost_a_moment_later(desk):
    desk.connect(1)
    desk.station.tell(1, [0], desk.now_ms)
    desk.say(1, ack=desk.speak_to(1).id)
    for number in range(1, 64):
        desk.now_ms += 1000
        desk.station.tell(1, [number], desk.now_ms)
        assert bool(desk.station.next_frame(desk.now_ms)[1]) == (number < 63)
    assert desk.station.due_ms() == desk.now_ms + 1
    assert not desk.run_to(desk.now_ms + 1) and desk.said[-1] == "Unit 1: link lost."


def test_a_toa_that_has_run_out_is_noticed_within_5_s_with_no_unit_on_the_air(desk):
    station, rail = desk.station, desk.rail
    assert not station.next_frame(0)[1] and station.due_ms() == NEVER_MS
    take(rail)
    assert station.due_ms() == 0
    station.next_frame(0)
    rail.utc_s += 7200
    station.next_frame(4999)
    assert not rail.alarms() and station.due_ms() == 5000
    station.next_frame(5000)
    assert rail.alarms() == ["TOA-11"] and station.due_ms() == 10_000
