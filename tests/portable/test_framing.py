from orderlink.framing import MAX_FRAME_BYTES, MAX_PACKET_BYTES, Deframer, frame
from orderlink.packet import label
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


def test_a_frame_of_240_bytes_is_taken_and_one_of_241_is_not_however_they_arrive():
    for size, packets in ((237, [b"x" * 237]), (238, []), (250, [])):
        data = bytes((0, size + 1)) + b"x" * size + b"\0"
        for cut in (0, 100, len(data) - 1):
            deframer = Deframer()
            assert deframer.feed(data[:cut]) + deframer.feed(data[cut:]) == packets


def test_a_packet_too_short_for_a_label_is_for_no_unit():
    assert [label(packet) for packet in (b"", b"\x80", b"\x80\x07")] == [0, 0, 0x8007]
