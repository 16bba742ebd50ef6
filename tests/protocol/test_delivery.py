"""How a session gathers segments, what it answers, and which messages may wait to be asked for."""

import pytest

from far_end import End, fix_chance, working


@pytest.fixture(autouse=True)
def _no_random_waits(monkeypatch):
    fix_chance(monkeypatch)


def hear_halves(end, number, first, second):
    return [end.hear(half, id=number, index=index, last=1) for index, half in enumerate((first, second))]


def test_a_message_has_from_1_to_888_bytes():
    end = working(False)
    end.publish(bytes(888))
    for size in (0, 889):
        with pytest.raises(ValueError, match="empty or too long"):
            end.publish(bytes(size))
    sent = [end.speak() for _ in range(4)]
    assert [(len(each.body), each.index, each.last, each.poll) for each in sent] == [
        (222, index, 3, index == 3) for index in range(4)
    ]


def test_segments_already_used_are_no_part_of_the_next_message_when_ids_come_round():
    end = working(True)
    assert hear_halves(end, 63, b"old ", b"order") == [None, b"old order"]
    assert hear_halves(end, 1, b"new ", b"ledger") == [None, b"new ledger"]


def test_half_a_replaced_message_does_not_complete_one_that_later_has_its_id():
    end = working(True)
    end.hear(b"order", id=1, index=1, last=1)
    for number in range(2, 64):
        assert end.hear(b"short", id=number)
    assert hear_halves(end, 1, b"new ", b"ledger") == [None, b"new ledger"]


def test_segments_that_disagree_about_the_length_of_their_message_are_not_joined():
    end = working(True)
    end.hear(b"a", id=1, index=0, last=1)
    assert end.hear(b"b", id=1, index=1, last=2) is None
    assert end.hear(b"c", id=1, index=2, last=2) is None
    assert end.hear(b"A", id=1, index=0, last=2) == b"Abc"


@pytest.mark.parametrize(("index", "last"), [(1, 0), (3, 2)])
def test_a_segment_beyond_the_last_is_neither_taken_nor_acknowledged(index, last):
    end = working(True)
    assert end.hear(b"order", id=1, index=index, last=last, poll=True) is None
    assert end.speak().ack == 0


def test_a_message_of_one_segment_is_whole_even_if_it_is_empty():
    end = working(False)
    assert not end.hear(b"", id=1, poll=True)
    assert end.speak().ack == 1


def test_a_message_made_whole_by_an_early_segment_is_acknowledged_at_once_without_a_poll():
    end = working(False)
    end.hear(b"port", id=1, index=1, last=1)
    assert end.hear(b"re", id=1, index=0, last=1) == b"report"
    assert end.speak().ack == 1 and end.now_ms == 1000


def test_a_short_message_that_does_not_poll_is_acknowledged_only_with_the_next_packet():
    end = working(False)
    assert end.hear(b"position", id=1) == b"position"
    assert end.speak().ack == 1 and end.now_ms == 1000 + 45_000


def test_control_says_nothing_in_a_session_until_the_unit_has_spoken():
    assert not End(False).session.transmit(179_999)


def test_an_answer_carries_the_unacknowledged_message_and_asks_again():
    end = working(False)
    end.publish(b"order")
    end.speak()
    end.now_ms += 200
    end.hear(poll=True)
    answer = end.speak()
    assert (answer.body, answer.id, answer.poll, end.now_ms) == (b"order", 1, True, 1200)


def test_a_patient_message_goes_as_an_answer_and_does_not_poll():
    end = working(True)
    end.publish(b"position", patient=True)
    end.now_ms += 5000
    end.hear(poll=True)
    answer = end.speak()
    assert (answer.body, answer.poll, end.now_ms) == (b"position", False, 6000)
    assert end.wait_ms() == 20_000


@pytest.mark.parametrize(("size", "wait_ms"), [(222, 20_000), (223, 0)])
def test_only_a_message_of_one_segment_can_be_patient(size, wait_ms):
    end = working(True)
    end.publish(bytes(size), patient=True)
    assert end.wait_ms() == wait_ms


@pytest.mark.parametrize(("was_patient", "wait_ms"), [(True, 20_000), (False, 0)])
def test_a_patient_message_is_as_urgent_as_the_undelivered_one_that_it_replaces(was_patient, wait_ms):
    end = working(True)
    end.publish(b"first", was_patient)
    end.publish(b"second", patient=True)
    end.hear()
    assert end.wait_ms() == wait_ms


def test_ids_do_not_come_round_before_any_has_been_acknowledged():
    end = working(False)
    for number in range(1, 63):
        end.publish(bytes([number]))
        assert end.speak().id == number
    end.publish(b"one more")
    assert not end.session.transmit(end.session.due_ms()) and not end.session.alive(end.now_ms)
