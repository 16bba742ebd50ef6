from orderlink.framing import MAX_FRAME_BYTES, MAX_PACKET_BYTES, Deframer, frame
from portable.support import Random, raises


def test_known_encodings():
    assert frame(b"\x11\x22\x00\x33") == b"\x00\x03\x11\x22\x02\x33\x00"
    assert frame(b"\x00\x00") == b"\x00\x01\x01\x01\x00"


def test_packets_survive_any_chopping_of_the_stream():
    rng = Random(2)
    packets = [bytes(rng.below(3) for _ in range(size)) for size in range(1, MAX_PACKET_BYTES + 1)]
    stream = b"".join(frame(packet) for packet in packets)
    deframer, found = Deframer(), []
    while stream:
        size = 1 + rng.below(300)
        found += deframer.feed(stream[:size])
        stream = stream[size:]
    assert found == packets and deframer.discarded == 0


def test_the_frame_after_any_noise_is_found():
    rng = Random(3)
    deframer = Deframer()
    for _ in range(200):
        deframer.feed(rng.bytes(rng.below(600)))
        assert deframer.feed(frame(b"order"))[-1] == b"order"


def test_size_is_bounded_both_ways():
    longest = b"x" * MAX_PACKET_BYTES
    assert len(frame(longest)) == MAX_FRAME_BYTES == 240
    assert raises(ValueError, frame, longest + b"x")
    deframer = Deframer()
    # A run that begins like a whole frame must not be cut down to one.
    assert deframer.feed(frame(longest)[:-1] + b"y" * 10_000) + deframer.feed(b"\0") == []
    assert deframer.discarded == 1
