"""The modelled radios: their UARTs, packets and buffers, and who hears whom."""

import random

from orderlink.air import NEVER_MS
from trainorder.radio.profile import load_profile, wire
from trainorder.sim.railway.channel import Channel


def channel_of(name):
    return Channel(load_profile(name), 0, random.Random(1))


def heard(channel, listeners="ABC"):
    """Return when each listener heard what, until the channel is quiet."""
    found = {name: [] for name in listeners}
    while (now_ms := channel.due_ms()) < NEVER_MS:
        for name, data in channel.deliver(now_ms, listeners).items():
            found[name] += [(now_ms, data)] * bool(data)
    return found


def test_a_frame_crosses_a_uart_the_air_and_a_uart():
    channel = channel_of("e22-2400")
    channel.send("A", b"a" * 100, 1000)
    assert heard(channel) == {"A": [], "B": [(1683, b"a" * 100)], "C": [(1683, b"a" * 100)]}
    assert [(sent.start_ms, sent.end_ms) for sent in channel.history] == [(1107, 1579)]


def test_a_wire_takes_ten_bit_times_a_byte_and_keeps_frames_apart():
    channel = Channel(wire(2400), 0, random.Random(1))
    for data in (b"a" * 100, b"b" * 24, b"c" * 24):
        channel.send("A", data, 0)
    assert heard(channel)["B"] == [(416, b"a" * 100), (516, b"b" * 24), (616, b"c" * 24)]


def test_writes_with_no_pause_share_a_packet_and_a_long_one_is_split():
    channel = channel_of("slow")
    channel.send("A", b"a" * 30, 0)
    channel.send("A", b"b" * 200, 10)
    assert [data for _, data in heard(channel)["B"]] == [b"a" * 30 + b"b" * 170, b"b" * 30]


def test_a_write_after_a_pause_waits_for_a_packet_of_its_own():
    channel = channel_of("e22-2400")
    channel.send("A", b"a" * 30, 0)
    channel.send("A", b"b" * 30, 40)
    first, second = channel.history
    assert (first.data, second.data, second.start_ms) == (b"a" * 30, b"b" * 30, first.end_ms)


def test_what_overflows_the_buffer_is_lost():
    channel = channel_of("slow")
    channel.send("A", bytes(range(250)) * 4, 0)
    assert b"".join(data for _, data in heard(channel)["B"]) == (bytes(range(250)) * 4)[:600]  # one had left


def test_only_time_on_the_air_collides():
    for second_ms, collided in ((206, True), (207, False)):  # the first is on the air from 67 ms to 231
        channel = channel_of("e22-2400")
        channel.send("A", b"a" * 20, 43)
        channel.send("B", b"b" * 20, second_ms)
        assert len(heard(channel)["C"]) == 2 * (not collided)
        assert [sent.collided for sent in channel.history] == [collided] * 2


def test_a_radio_that_sends_hears_nothing():
    channel = channel_of("e22-2400")
    channel.send("A", b"a" * 100, 0)
    channel.send("B", b"b" * 20, 300)
    assert heard(channel, "AB") == {"A": [], "B": []}


def test_a_collision_spoils_a_packet_only_where_both_are_heard():
    channel = channel_of("e22-2400")
    channel.reaches = lambda one, other: abs(ord(one) - ord(other)) == 1
    channel.send("B", b"b" * 20, 0)
    channel.send("D", b"d" * 20, 0)
    found = heard(channel, "ABCDE")
    assert {name: [data[:1] for _, data in each] for name, each in found.items() if each} == {
        "A": [b"b"],
        "E": [b"d"],
    }
