"""The unit's codec and cipher against `cbor2` and `cryptography`, on CPython and on MicroPython."""

import cbor2
import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESCCM
from hypothesis import given
from hypothesis import strategies as st

from micropython_runner import micropython, needs_micropython
from orderlink import cbor
from orderlink.ccm import Ccm
from trainorder.radio import codec

atoms = (
    st.none()
    | st.booleans()
    | st.integers(-(2**64), 2**64 - 1)
    | st.binary(max_size=40)
    | st.text(max_size=30)
)
values = st.recursive(atoms, lambda inner: st.lists(inner, max_size=30), max_leaves=8)
any_cbor = st.recursive(
    atoms | st.floats() | st.integers() | st.builds(cbor2.CBORTag, st.integers(0, 300), atoms),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.integers(), inner, max_size=2),
).map(cbor2.dumps)


@st.composite
def mutated(draw):
    data = bytearray(cbor2.dumps(draw(values)))
    at = draw(st.integers(0, len(data)))
    data[at : at + draw(st.integers(0, 2))] = draw(st.binary(max_size=2))
    return bytes(data)


inputs = st.binary(max_size=24) | mutated() | any_cbor | values.map(cbor2.dumps)
sealings = st.tuples(
    st.binary(min_size=16, max_size=16),
    st.binary(min_size=13, max_size=13),
    st.binary(max_size=300),
    st.binary(max_size=40),
)

VERDICTS = """
import sys
from binascii import hexlify, unhexlify
from orderlink import cbor
for line in sys.stdin:
    try:
        print(hexlify(cbor.encode(cbor.decode(unhexlify(line.strip())))).decode())
    except ValueError:
        print("refused")
"""
SEALS = """
import sys
from binascii import hexlify, unhexlify
from orderlink.ccm import Ccm
for line in sys.stdin:
    key, nonce, plain, aad = [unhexlify(part) for part in line.strip().split(",")]
    sealed = Ccm(key).seal(nonce, plain, aad)
    assert Ccm(key).open(nonce, sealed, aad) == plain
    print(hexlify(sealed).decode())
"""


def verdict(module, data):
    try:
        return module.encode(module.decode(data)).hex()
    except ValueError:
        return "refused"


def examples(strategy):
    found = []
    given(strategy)(lambda example: found.append(example))()
    return found


def micropython_verdicts(samples):
    return micropython("-c", VERDICTS, given="".join(f"{data.hex()}\n" for data in samples)).split()


@given(values)
def test_the_codec_writes_and_reads_what_cbor2_does(value):
    data = cbor2.dumps(value, canonical=True)
    assert cbor.encode(value) == codec.encode(value) == data
    assert repr(cbor.decode(data)) == repr(value)


@given(inputs)
def test_both_ends_accept_exactly_the_same_bytes(data):
    assert verdict(cbor, data) == verdict(codec, data) and verdict(cbor, data) in ("refused", data.hex())


def test_both_ends_agree_on_every_input_of_two_bytes_and_on_depth():
    samples = [number.to_bytes(2) for number in range(65536)] + [
        b"\x81" * depth + b"\0" for depth in range(12)
    ]
    assert [verdict(cbor, data) for data in samples] == [verdict(codec, data) for data in samples]


@given(sealings)
def test_the_cipher_seals_and_opens_what_cryptography_does(sealing):
    key, nonce, plain, aad = sealing
    sealed = AESCCM(key, 8).encrypt(nonce, plain, aad)
    assert Ccm(key).seal(nonce, plain, aad) == sealed and Ccm(key).open(nonce, sealed, aad) == plain


@needs_micropython
def test_micropython_accepts_exactly_the_same_bytes():
    samples = examples(inputs) + examples(mutated())
    samples += [
        bytes([0x63, first, second, 0x80]) for first in range(0xC0, 0xF8) for second in range(0x70, 0xD0, 7)
    ]
    expected = [verdict(codec, data) for data in samples]
    assert micropython_verdicts(samples) == expected and 100 < expected.count("refused") < len(samples) - 100


@needs_micropython
def test_micropython_seals_what_cryptography_does():
    samples = examples(sealings)
    lines = "".join(",".join(part.hex() for part in sample) + "\n" for sample in samples)
    expected = [AESCCM(key, 8).encrypt(nonce, plain, aad).hex() for key, nonce, plain, aad in samples]
    assert micropython("-c", SEALS, given=lines).split() == expected


@pytest.fixture(scope="module")
def vectors(shared_data):
    """Return (encoded, whether it is the one encoding of a value in the subset, that value)."""
    found = []
    for path in sorted((shared_data / "cbor").glob("*.cbor")):
        suite = cbor2.loads(path.read_bytes(), max_depth=2000)
        for case in suite["tests"]:
            good = not case.get("fail", suite.get("fail")) and in_subset(case["decoded"], cbor.MAX_DEPTH)
            found.append(
                (
                    case["encoded"],
                    good and cbor2.dumps(case["decoded"]) == case["encoded"],
                    case.get("decoded"),
                )
            )
    return found


def in_subset(value, depth):
    if isinstance(value, list):
        return depth > 0 and all(in_subset(item, depth - 1) for item in value)
    return -(2**64) <= value < 2**64 if isinstance(value, int) else isinstance(value, bytes | str | None)


@pytest.mark.parametrize("module", [cbor, codec])
def test_the_working_groups_vectors(vectors, module):
    assert sum(good for _, good, _ in vectors) > 30 and sum(not good for _, good, _ in vectors) > 80
    for encoded, good, value in vectors:
        assert verdict(module, encoded) == (encoded.hex() if good else "refused")
        assert not good or module.decode(encoded) == value


@needs_micropython
def test_the_working_groups_vectors_under_micropython(vectors):
    expected = [encoded.hex() if good else "refused" for encoded, good, _ in vectors]
    assert micropython_verdicts(encoded for encoded, _, _ in vectors) == expected
