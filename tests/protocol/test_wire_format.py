"""The schema and the frozen frames. The reader here follows docs/reference/protocol.md and uses none of `orderlink`."""

import hashlib
import hmac
import json
from functools import cache
from pathlib import Path

import cbor2
import pytest
from cddl_verifier import Validator
from cryptography.hazmat.primitives.ciphers.aead import AESCCM

from orderlink import cbor, messages
from portable.support import Pair
from portable.test_messages import ADDITIONS, SAMPLES, repack
from trainorder.bench.inprocess import SimDevice
from trainorder.cli.run import Terminal
from trainorder.data import DEMO_SCENARIO
from trainorder.sim.scenario.loading import load_scenario
from trainorder.sim.scenario.player import play

PROTOCOL = Path(__file__).parents[2] / "protocol"
SCHEMA = Validator((PROTOCOL / "orderlink.cddl").read_text())
EXAMPLES = {version: json.loads((PROTOCOL / f"examples-v{version}.json").read_text()) for version in (1, 2)}


@cache  # most of the traffic is repeated
def fits_schema(payload):
    return SCHEMA.validate(payload, root_type="payload").valid


def unframe(data):
    assert data[0] == data[-1] == 0 and 0 not in data[1:-1] and len(data) <= 240
    data, runs = data[1:-1], []
    while data:
        runs.append(data[1 : data[0]])
        data = data[data[0] :]
    return b"\0".join(runs)


class Listener:
    """Reads one unit's frames with its key."""

    def __init__(self, key):
        self.key, self.hello, self.keys = key, b"", []

    def read(self, packet):
        from_control = packet[0] >> 7
        if packet[0] & 0x40:
            signed = b"sign" + (self.hello if from_control else b"") + packet[:-8]
            assert hmac.digest(self.key, signed, "sha256")[:8] == packet[-8:]
            if from_control:
                fresh = self.hello[2:-8] + cbor2.dumps(cbor2.loads(packet[2:-8])[:4])
                self.keys = hmac.digest(self.key, b"keys" + fresh, "sha256")
            else:
                self.hello = packet
            return packet[2:-8]
        key = self.keys[16:] if from_control else self.keys[:16]
        return AESCCM(key, 8).decrypt(packet[:7] + bytes(6), packet[7:], None)


def example_frames(version):
    """Play the exchange from which the frozen examples were taken."""
    pair = Pair(newest=(version, version))
    frames = []
    pair.up = pair.down = lambda data: frames.append(data) or data
    pair.connect()
    long_offer = [*SAMPLES[0], [4, "x" * 200]]
    for sample in [*SAMPLES, long_offer] if version == 1 else ADDITIONS:
        (pair.publish_up if sample[0] == messages.STATUS else pair.publish_down)(cbor.encode(sample))
        pair.run(3000)
    return frames


@pytest.mark.parametrize("version", EXAMPLES)
def test_the_frozen_frames_are_still_what_is_sent(version):
    frozen = [example["frame"] for example in EXAMPLES[version]["frames"]]
    assert [data.hex() for data in example_frames(version)] == frozen


@pytest.mark.parametrize("version", EXAMPLES)
def test_the_frozen_frames_can_be_read_from_the_documentation_alone(version):
    listener = Listener(bytes.fromhex(EXAMPLES[version]["key"]))
    for example in EXAMPLES[version]["frames"]:
        assert listener.read(unframe(bytes.fromhex(example["frame"]))).hex() == example["payload"]


def test_the_documented_digest():
    order = messages.unpack(SAMPLES[0])
    table_digest = hashlib.sha256(bytes.fromhex(EXAMPLES[1]["table"])).digest()[:8]
    assert (
        order.digest(table_digest) == hashlib.sha256(table_digest + cbor2.dumps(SAMPLES[0][1:])).digest()[:8]
    )


@pytest.mark.parametrize("sample", SAMPLES + ADDITIONS)
def test_every_kind_of_message_fits_the_schema(sample):
    assert fits_schema(cbor2.dumps(sample))


@pytest.mark.parametrize(
    "wrong",
    [
        [0, 16, [], None, 0, [], 0, None],
        [0, 0, [], [1, 3, b"12"], 0, [], 0, None],
        [1, 44, None, []],
        [*SAMPLES[1], [23, 1]],
        SAMPLES[1][:9],
    ],
)
def test_the_schema_and_the_code_refuse_together(wrong):
    assert not fits_schema(cbor2.dumps(wrong))
    with pytest.raises(ValueError):
        messages.unpack(wrong)


def test_all_the_demos_traffic_fits_the_schema_and_shows_no_code():
    world = play(load_scenario(DEMO_SCENARIO), SimDevice, Terminal(quiet=True))
    listeners = {address: Listener(key) for address, key in world.keys.items()}
    offers = []
    for sent in world.channel.history:
        packet = unframe(sent.data)
        if payload := listeners[packet[1]].read(packet):
            assert fits_schema(payload)
            value = cbor2.loads(payload)
            if not packet[0] & 0x40:
                assert repack(messages.unpack(value)) == value
                offers += [value] * (value[0] == messages.OFFER)
    assert {offer[1] for offer in offers} == {1, 2, 3, 4}
    on_air = b"".join(sent.data for sent in world.channel.history)
    assert not any(offer[10] in on_air for offer in offers)
