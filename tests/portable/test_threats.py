"""The seven threats of EN 50159, each in both directions."""

from orderlink.framing import frame
from orderlink.session import MAX_AGE_S, SILENCE_MS
from portable.support import KEY, Pair, Random, keep, lose, packet_of


def directions():
    """Yield a new pair with a way to intercept, a way to deliver, and the list of what arrived."""
    pair = Pair().connect()
    yield pair, pair.intercept_down, pair.to_unit, pair.unit_got
    pair = Pair().connect()
    yield pair, pair.intercept_up, pair.to_control, pair.control_got


def test_repetition():
    for _, intercept, deliver, got in directions():
        first = intercept(b"first")
        deliver(first + first)
        deliver(intercept(b"second"))
        deliver(first)
        assert got == [b"first", b"second"]


def test_repetition_of_a_whole_session_after_either_end_restarts():
    old = Pair().connect()
    old.publish_down(b"old order")
    old.publish_up(b"old report")
    old.run(5000)
    for restart_unit in (True, False):
        pair = Pair()
        pair.up = pair.down = lose
        if restart_unit:
            pair.restart_unit()
        else:
            pair.restart_control()
        for data in old.sent_down if restart_unit else old.sent_up:
            pair.run(500)
            (pair.to_unit if restart_unit else pair.to_control)(data)
        assert pair.unit_got == pair.control_got == [] and not pair.unit.up and not pair.control.session


def test_deletion_is_repaired_by_a_frame_sealed_anew():
    for pair, intercept, _, got in directions():
        lost = intercept(b"order")
        pair.up = pair.down = keep
        pair.run(6000)
        assert got == [b"order"]
        assert (pair.sent_up + pair.sent_down).count(lost) == 1


def test_deletion_of_everything_in_one_direction_is_noticed_at_both_ends():
    for side in ("up", "down"):
        pair = Pair().connect()
        setattr(pair, side, lose)
        pair.run(2 * SILENCE_MS)
        assert not pair.unit.up and pair.control.session is None


def test_insertion():
    rng = Random(4)
    for pair, intercept, deliver, got in directions():
        session = pair.control.session
        real = intercept(b"real")
        header = packet_of(real)[:7]
        for size in range(0, 220, 3):
            deliver(frame(header[:2] + b"\xff\xfe" + header[4:] + rng.bytes(size)))
            deliver(frame(bytes([header[0] | 0x40, header[1]]) + rng.bytes(size)))
            deliver(frame(header[: size % 7]) + rng.bytes(size))
        deliver(real)
        assert got == [b"real"] and pair.unit.up and pair.control.session is session


def test_resequencing():
    for _, intercept, deliver, got in directions():
        offer, withdrawal = intercept(b"offer"), intercept(b"withdrawal")
        deliver(withdrawal)
        deliver(offer)
        assert got == [b"withdrawal"]


def test_corruption():
    for _, intercept, deliver, got in directions():
        real = intercept(b"limit BRAVO")
        for bit in range(8, 8 * len(real) - 8):
            changed = bytearray(real)
            changed[bit // 8] ^= 1 << bit % 8
            deliver(bytes(changed))
        for size in range(len(real) - 1):
            deliver(real[:size] + b"\0")
        assert got == []
        deliver(real)
        assert got == [b"limit BRAVO"]


def test_delay():
    for delay_s in (MAX_AGE_S - 1, MAX_AGE_S + 2, 50, 128, 250, 256, 512):
        for pair, intercept, deliver, got in directions():
            held = intercept(b"order")
            pair.now_ms += 1000 * delay_s
            deliver(held)
            assert got == ([b"order"] if delay_s < MAX_AGE_S else []), delay_s


def test_delay_that_creeps_up_a_little_with_each_frame():
    pair = Pair().connect()
    queue, ages_ms = [], []

    def hold(data):
        queue.append((pair.now_ms + pair.now_ms // 20, data))
        return b""

    pair.down = hold
    while pair.now_ms < 600_000:
        if pair.control.session and pair.now_ms % 5000 == 0:
            pair.publish_down(str(pair.now_ms).encode())
        pair.step()
        while queue and queue[0][0] <= pair.now_ms:
            pair.to_unit(queue.pop(0)[1])
        while pair.unit_got:
            ages_ms.append(pair.now_ms - int(pair.unit_got.pop()))
    assert 8000 < max(ages_ms) <= 2000 * MAX_AGE_S


def test_masquerade_by_another_unit_or_by_reflection():
    for pair, intercept, deliver, got in directions():
        other = Pair(key=bytes(16)).connect()
        other.run(30_000)
        deliver(other.intercept_down(b"forged") + other.intercept_up(b"forged"))
        neighbour = Pair(address=8, key=KEY).connect()
        for data in (neighbour.intercept_down(b"other"), neighbour.intercept_up(b"other")):
            packet = packet_of(data)
            deliver(frame(packet[:1] + bytes([pair.address]) + packet[2:]))
        own = packet_of(intercept(b"own"))
        for reflected in (own, bytes([own[0] ^ 0x80]) + own[1:]):
            (pair.to_control if own[0] & 0x80 else pair.to_unit)(frame(reflected))
        assert pair.unit_got == pair.control_got == []
        deliver(frame(own))
        assert got == [b"own"]


def test_masquerade_in_the_handshake():
    pair = Pair()
    pair.key = bytes(16)
    pair.restart_unit()
    pair.run(30_000)
    assert pair.sent_up and not pair.sent_down and not pair.unit.up
