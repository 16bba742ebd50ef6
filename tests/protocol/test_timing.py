"""When a session speaks: heartbeats, retries and waiting its turn, by the figures in docs/reference/protocol.md."""

import pytest

from far_end import fix_chance, working

POLL_RETRY_MS = 75 + 400 + 150
MESSAGE = bytes(24)  # 100 ms of air time


@pytest.fixture(autouse=True)
def _no_random_waits(monkeypatch):
    fix_chance(monkeypatch)


@pytest.mark.parametrize(
    ("is_unit", "in_crowd", "soonest_ms", "latest_ms"),
    [
        (True, False, 16_000, 20_000),
        (True, True, 71_000, 75_000),
        (False, False, 41_000, 45_000),
        (False, True, 41_000, 45_000),
    ],
)
def test_an_idle_end_polls_after_its_own_spell_of_silence(
    monkeypatch, is_unit, in_crowd, soonest_ms, latest_ms
):
    for longest, wait_ms in ((True, soonest_ms), (False, latest_ms)):
        fix_chance(monkeypatch, longest)
        end = working(is_unit)
        for _ in range(20 * in_crowd):
            end.air.overheard(end.now_ms)
        end.hear()
        assert end.speak().poll and end.now_ms == 1000 + wait_ms


@pytest.mark.parametrize(("is_unit", "further_ms"), [(False, 15_000), (True, 0)])
def test_control_alone_waits_15_s_more_after_three_unanswered_polls(is_unit, further_ms):
    end = working(is_unit)
    end.publish(MESSAGE)
    end.hear(ack=end.speak().id)
    end.speak()
    assert [end.wait_ms() - POLL_RETRY_MS for _ in range(4)] == [0, 0, further_ms, further_ms]


def test_retries_of_a_message_slow_by_its_air_time_four_times_and_by_15_s_after_twelve_tries():
    end = working(False)
    end.publish(MESSAGE)
    end.speak()
    further_ms = [end.wait_ms() - (POLL_RETRY_MS + 100) for _ in range(13)]
    assert further_ms == [0, 100, 200, 300, *[400] * 7, 15_400, 15_400]


def test_a_new_message_leaves_room_for_the_answer_to_a_poll_of_another_station():
    end = working(False)
    end.air.heard(end.now_ms)
    end.publish(MESSAGE)
    assert end.wait_ms() == 400


def test_the_segments_of_a_message_follow_one_another_whatever_is_heard_meanwhile():
    end = working(False)
    end.publish(bytes(300))
    end.speak()
    end.air.heard(end.now_ms + 900)
    assert end.wait_ms() == 1000  # the air time of a full frame
