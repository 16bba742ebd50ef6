"""What an open radio channel can do to a frame."""

import random

from orderlink.framing import Deframer, frame


def offer(bench):
    bench.sign_on()
    return bench.intercept("order 7 to Cassia")


def test_noise_costs_no_frame_after_it(bench):
    offer(bench)
    bench.inject(random.Random(1).randbytes(900) + b"\x03\x04" * 150)
    assert bench.cab.shows("NO ORDER")
    assert bench.shows_after_injecting("OFFERED", before=b"\x55" * 20)


def test_a_cut_frame_is_no_order(bench):
    good = offer(bench)
    bench.inject(b"".join(good[:end] + b"\0" for end in range(2, len(good) - 1, 4)) + good[:20] + good[24:])
    assert bench.cab.shows("NO ORDER")
    assert bench.shows_after_injecting("OFFERED")


def test_a_forged_frame_is_no_order_and_disturbs_no_session(bench):
    good = offer(bench)
    (packet,) = Deframer().feed(good)
    for at in range(0, len(packet), 6):
        bench.inject(frame(packet[:at] + bytes([packet[at] ^ 1]) + packet[at + 1 :]))
    assert bench.cab.shows("LINK OK NO ORDER")
    bench.stop_intercepting()
    bench.cab.await_text("OFFERED")


def test_repeated_frames_bring_no_order_back(bench):
    bench.sign_on()
    start = len(bench.channel.history)
    bench.officer("order 7 to Cassia")
    bench.driver.refuse()
    recording = [sent.data for sent in bench.channel.history[start:] if sent.sender == "control"]
    bench.channel.cut.add("control")
    for data in recording:
        bench.inject(data)
        assert bench.cab.shows("NO ORDER")
    bench.reset()
    for sent in [sent for sent in bench.channel.history if sent.sender == "control"]:
        bench.inject(sent.data)
        assert bench.cab.shows("NO LINK NO ORDER")


def test_a_frame_that_loses_bytes_to_a_flash_write_is_sent_again(bench):
    bench.device.hear_while_writing(offer(bench))
    bench.cab.keys("D")  # the palette is stored
    bench.wait(500)
    assert bench.device.lost_bytes > 0 and bench.cab.shows("NO ORDER")
    bench.stop_intercepting()
    bench.driver.accept()
    assert bench.cab.shows("IN EFFECT")


def test_silence_takes_nothing_away(bench):
    bench.take_order()
    bench.channel.cut.add("control")
    bench.cab.await_text("NO LINK IN EFFECT LIMIT CASSIA")
    bench.channel.cut.clear()
    bench.cab.await_text("LINK OK IN EFFECT LIMIT CASSIA")
