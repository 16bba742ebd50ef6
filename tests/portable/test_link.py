from orderlink import handshake, session
from orderlink.framing import frame
from orderlink.session import MAX_MESSAGE_BYTES, SEGMENT_BYTES
from portable.support import ADDRESS, KEY, TABLE_DIGEST, UTC_S, Pair, Random, keep, lose, packet_of, raises


def exchange_works(pair, word):
    pair.publish_up(word)
    pair.run_until(lambda: word in pair.control_got)
    pair.publish_down(word)
    pair.run_until(lambda: word in pair.unit_got and pair.control.session.delivered)
    return pair.unit.up


def test_a_handshake_takes_four_frames_and_gives_the_time():
    pair = Pair()
    assert pair.unit.utc_minute(0) is None
    pair.connect()
    assert len(pair.sent_up) == len(pair.sent_down) == 2
    assert pair.unit.utc_minute(pair.now_ms + 120_000) == UTC_S // 60 + 2


def test_either_end_or_both_may_restart_at_each_step_of_the_handshake():
    for frames in range(6):
        for last_arrives in (True, False):
            for ends in ("u", "c", "uc"):
                pair = Pair()
                sent = lambda p=pair: len(p.sent_up) + len(p.sent_down)  # noqa: E731
                pair.up = pair.down = lambda d, n=frames, a=last_arrives, s=sent: d if a or s() < n else b""
                pair.run_until(lambda n=frames, s=sent: s() >= n)
                pair.up = pair.down = keep
                if "u" in ends:
                    pair.restart_unit()
                if "c" in ends:
                    pair.restart_control()
                assert exchange_works(pair, b"after"), (frames, last_arrives, ends)
                sealed = [data for data in pair.sent_up + pair.sent_down if not packet_of(data)[0] & 0x40]
                assert len(set(sealed)) == len(sealed), "a key and nonce were used twice"


def test_a_recorded_hello_or_welcome_does_not_disturb_a_session():
    pair = Pair().connect()
    working = pair.control.session
    for _ in range(5):
        pair.to_control(pair.sent_up[0])
        pair.to_unit(pair.sent_down[0])
        pair.run(30_000)
    assert exchange_works(pair, b"still") and pair.control.session is working


def test_a_recorded_hello_does_not_displace_a_handshake_under_way():
    pair = Pair().connect()
    old_hello = pair.sent_up[0]
    pair.restart_unit()
    pair.up = lambda data: data + old_hello
    pair.run_until(lambda: pair.unit.up, 3000)


def test_a_different_table_is_named_at_both_ends_and_opens_no_session():
    pair = Pair()
    pair.restart_unit(bytes(8))
    pair.run(60_000)
    assert pair.unit.mismatch == pair.control.mismatch == "track table"
    assert not pair.unit.up and pair.control.session is None and len(pair.sent_up) < 12
    pair.restart_unit()
    assert pair.connect().control.mismatch == ""


def test_a_later_version_is_named_at_both_ends_whatever_else_it_sends():
    pair = Pair()
    pair.up = lose
    pair.to_control(frame(handshake.sign(KEY, ADDRESS, [2, "new"])))
    pair.run(2000)
    assert pair.control.mismatch == "protocol version" and len(pair.sent_down) == 1
    pair.to_unit(frame(handshake.sign(KEY, 0x8000 | ADDRESS, [3], packet_of(pair.sent_up[-1]))))
    assert pair.unit.mismatch == "protocol version" and not pair.unit.up


def test_two_ends_settle_on_the_newest_version_that_both_speak():
    for newest in ((1, 1), (1, 2), (2, 1), (2, 2), (3, 2), (2, 3)):
        pair = Pair(newest=newest).connect()
        assert pair.unit.version == pair.control.version == min(newest)
        assert not pair.unit.mismatch and not pair.control.mismatch


def test_nobody_on_the_channel_can_talk_a_unit_down_to_version_1():
    pair = Pair()
    pair.up = lambda data: frame(bytes([packet_of(data)[0] & ~0x20]) + packet_of(data)[1:])
    pair.run(20_000)
    assert pair.sent_up and not pair.sent_down


def test_a_message_that_was_written_for_one_version_is_never_sent_in_another():
    pair = Pair().connect()
    pair.publish_up(b"for version 2")
    pair.run(3000)
    pair.control_newest = 1
    pair.restart_control()
    pair.run_until(lambda: pair.control.session)
    pair.run(30_000)
    assert pair.unit.version == 1 and pair.control_got == [b"for version 2"]


def test_an_authentic_but_malformed_hello_is_ignored():
    for items in ([], ["1"], [1, TABLE_DIGEST], [1, TABLE_DIGEST, 1, 1, b"short"]):
        assert handshake.verify(KEY, handshake.sign(KEY, ADDRESS, items), TABLE_DIGEST) is None


def test_long_messages_arrive_whole_and_once_through_heavy_loss():
    rng = Random(5)
    pair = Pair().connect()
    pair.up = pair.down = lambda data: data if rng.below(10) > 2 else b""
    sent = [rng.bytes(size) for size in (SEGMENT_BYTES, SEGMENT_BYTES + 1, 500, MAX_MESSAGE_BYTES)]
    for message in sent:
        pair.publish_down(message)
        pair.run_until(lambda: pair.control.session.delivered)
    assert pair.unit_got == sent and max(map(len, pair.sent_down)) == 240
    assert raises(ValueError, pair.publish_down, bytes(MAX_MESSAGE_BYTES + 1))


def test_segments_of_a_replaced_message_never_mix_with_its_successor():
    pair = Pair().connect()
    pair.to_unit(pair.intercept_down(b"a" * 400))
    pair.intercept_down(b"b" * 400)
    pair.down = keep
    pair.run(10_000)
    assert pair.unit_got == [b"b" * 400]


def test_a_replaced_message_is_never_sent_again():
    pair = Pair().connect()
    pair.intercept_down(b"offer")
    pair.publish_down(b"withdrawn")
    pair.down = keep
    pair.run(60_000)
    assert pair.unit_got == [b"withdrawn"]


def test_a_lost_acknowledgement_does_not_deliver_twice():
    pair = Pair().connect()
    pair.up = lose
    pair.publish_down(b"once")
    pair.run(10_000)
    assert not pair.control.session.delivered
    pair.up = keep
    pair.run(30_000)
    assert pair.unit_got == [b"once"] and pair.control.session.delivered


def test_message_ids_wrap_and_an_old_acknowledgement_never_passes_for_new():
    pair = Pair().connect()
    for count in range(130):
        assert exchange_works(pair, str(count).encode())
    working = pair.control.session
    pair.down = lambda data: data if len(data) == 18 else b""
    for count in range(63):
        assert working.alive(pair.now_ms)
        working.publish(b"lost" + str(count).encode(), pair.now_ms)
        pair.run_until(lambda: working.message_id or not working.alive(pair.now_ms))
        assert not working.delivered
    assert pair.now_ms - working.heard_ms < session.SILENCE_MS and not working.alive(pair.now_ms)


def test_a_session_is_replaced_before_its_counter_can_repeat():
    pair = Pair().connect()
    first = pair.control.session
    first._sent_counter = 0xFFFD
    pair.run(180_000)
    assert first._sent_counter == 0xFFFF and pair.control.session is not first
    assert exchange_works(pair, b"after")


def test_an_idle_link_stays_up_for_half_a_day_with_a_fast_or_slow_crystal():
    for ppm in (-500, 500):
        pair = Pair()
        pair.unit_clock = lambda now_ms, ppm=ppm: now_ms + now_ms * ppm // 1_000_000
        working = pair.connect().control.session
        for _ in range(720):
            pair.run(60_000, 2000)
            pair.sent_up, pair.sent_down = [], []
        assert pair.control.session is working and exchange_works(pair, b"late")


def test_steady_noise_delays_a_unit_but_does_not_silence_it():
    pair = Pair().connect()
    pair.publish_up(b"report")
    for _ in range(100):
        pair.to_unit(b"\x55")
        pair.step()
    assert pair.control_got == [b"report"]


def test_units_that_share_a_channel_hear_only_their_own_messages():
    pairs = [Pair(address, bytes([address] * 16)) for address in (1, 2, 3)]

    def broadcast(data):
        for pair in pairs:
            pair.to_unit(data)
        return b""

    for pair in pairs:
        pair.up = lambda data: broadcast(data) + data
        pair.down = broadcast
    for step in range(400):
        for pair in pairs:
            pair.step()
            if step == 200:
                pair.publish_down(bytes([pair.address]))
    assert [pair.unit_got for pair in pairs] == [[b"\1"], [b"\2"], [b"\3"]]


def test_a_patient_message_waits_to_be_polled_but_never_holds_back_an_urgent_one():
    pair = Pair().connect()
    pair.run(2000)
    pair.unit.publish(b"position", pair.now_ms, True)
    pair.run(5000)
    assert pair.control_got == []
    pair.publish_down(b"anything")
    pair.run(1000)
    assert pair.control_got == [b"position"]
    pair.up = lose
    pair.publish_up(b"report")
    pair.run(1000)
    pair.unit.publish(b"report and position", pair.now_ms, True)
    pair.up = keep
    pair.run(5000)
    assert pair.control_got[1:] == [b"report and position"]


def test_retries_to_a_unit_that_has_gone_leave_most_of_the_channel_free():
    pair = Pair().connect()
    pair.down = pair.up = lose
    before = len(pair.sent_down)
    pair.publish_down(b"x" * 800)
    pair.run(120_000)
    assert 0 < sum(map(len, pair.sent_down[before:])) < 0.3 * 120 * 240
