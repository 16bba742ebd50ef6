"""Which sealed packets a session accepts: the counter, the stamp and the silence that ends it."""

import pytest

from far_end import End, Packet, working
from orderlink.ccm import Ccm
from trainorder.radio.codec import Cipher

either_end = pytest.mark.parametrize("is_unit", [True, False], ids=["unit", "control"])


@either_end
def test_a_new_session_has_asked_nothing_refused_nothing_and_trusts_nobody(is_unit):
    session = End(is_unit).session
    assert (session.tries, session.rejected, session.confirmed) == (0, "", False)


@either_end
@pytest.mark.parametrize("now_ms", [0, 250_000])
@pytest.mark.parametrize(("age_s", "is_taken"), [(-11, False), (-10, True), (10, True), (11, False)])
def test_a_stamp_may_be_ten_seconds_out_either_way(is_unit, now_ms, age_s, is_taken):
    end = End(is_unit, now_ms)
    taken = end.hear(b"order", id=1, stamp=now_ms // 1000 - age_s)
    assert (taken, end.session.rejected) == ((b"order", "") if is_taken else (None, "stale"))


@either_end
def test_a_repeated_packet_is_no_sign_of_life_and_earns_no_answer(is_unit):
    end = working(is_unit)
    end.hear(counter=9, poll=True)
    end.speak()
    heard_ms, due_ms = end.session.heard_ms, end.session.due_ms()
    end.now_ms += 1000
    end.hear(counter=9, poll=True)
    assert end.session.rejected == "repeated or out of order"
    assert (end.session.heard_ms, end.session.due_ms()) == (heard_ms, due_ms)


@either_end
def test_both_bytes_of_the_counter_count(is_unit):
    end = End(is_unit)
    for counter, is_taken in [
        (255, True),
        (256, True),
        (255, False),
        (512, True),
        (511, False),
        (65535, True),
    ]:
        end.hear(counter=counter)
        assert (not end.session.rejected) == is_taken, counter


def test_the_counter_rises_by_one_past_its_low_byte():
    end, counters = working(False), []
    for _ in range(260):
        end.hear(poll=True)
        counters.append(end.speak().counter)
    assert counters == list(range(1, 261))


@pytest.mark.parametrize("cipher", [Ccm, Cipher])
def test_a_packet_cut_short_anywhere_is_not_authentic(cipher):
    end = End(False, cipher=cipher)
    packet = end.far.seal(Packet())
    for size in range(15):
        assert end.session.receive(packet[:size], 0) is None and end.session.rejected == "not authentic"
    end.session.receive(packet, 0)
    assert end.session.confirmed


@either_end
@pytest.mark.parametrize(("silence_ms", "is_alive"), [(179_999, True), (180_000, False)])
def test_a_session_neither_speaks_nor_listens_after_180_s_of_silence(is_unit, silence_ms, is_alive):
    end = working(is_unit)
    end.now_ms += silence_ms
    assert bool(end.session.transmit(end.now_ms)) == is_alive
    assert bool(end.hear(b"order", id=1)) == is_alive


def test_controls_stamp_is_its_own_second_whatever_a_unit_says():
    end = End(False, 300_500)
    end.hear(stamp=305)
    assert [end.session.stamp(now_ms) for now_ms in (300_999, 301_000, 450_000)] == [44, 45, 194]


def test_a_unit_reckons_from_the_welcome_and_runs_slow_by_one_part_in_1024():
    session = End(True, 200_000).session
    stamps = [session.stamp(200_000 + elapsed_ms) for elapsed_ms in (0, 999, 1000, 102_099, 102_098)]
    assert stamps == [200, 200, 201, 302 % 256, 301 % 256]


@pytest.mark.parametrize(("heard", "reckoned"), [(205, 205), (201, 201), (195, 200)])
def test_a_units_reckoning_is_moved_forward_by_a_stamp_and_never_back(heard, reckoned):
    end = End(True, 200_000)
    end.hear(stamp=heard)
    assert [end.session.stamp(now_ms) for now_ms in (200_999, 201_000)] == [reckoned, reckoned + 1]
