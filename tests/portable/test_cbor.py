from binascii import unhexlify

from orderlink import cbor
from portable.support import Random, raises

EXAMPLES = [
    (0, "00"), (23, "17"), (24, "1818"), (255, "18ff"), (256, "190100"), (65535, "19ffff"),
    (65536, "1a00010000"), (2**32 - 1, "1affffffff"), (2**32, "1b0000000100000000"),
    (2**64 - 1, "1bffffffffffffffff"), (-1, "20"), (-25, "3818"), (-(2**64), "3bffffffffffffffff"),
    (b"", "40"), (b"\0\1", "420001"), ("", "60"), ("a\0", "626100"), ("\u00fc\u6c34", "65c3bce6b0b4"),
    ("\U00010151", "64f0908591"), ([], "80"), ([1, [2, []]], "8201820280"), ([0] * 24, "9818" + "00" * 24),
    (False, "f4"), (True, "f5"), (None, "f6"),
]  # fmt: skip

REFUSED = {
    "empty or cut short": ["", "18", "1900", "1b00", "41", "6261", "81", "8201"],
    "trailing bytes": ["0000", "8000", "f6f6"],
    "not the shortest form": ["1817", "1900ff", "1a0000ffff", "1b00000000ffffffff", "3800", "5800", "9800"],
    "indefinite or reserved": ["5fff", "7fff", "9fff", "1c", "1f", "ff"],
    "outside the subset": ["a0", "c000", "c24101", "f7", "f0", "f818", "f90000", "fa00000000"],
    "a length that is a lie": ["5bffffffffffffffff", "7a7fffffff", "9b7fffffffffffffff", "9a00ffffff00"],
    "not UTF-8": ["6180", "61c3", "62c080", "62c328", "63e08080", "63eda080", "64f4908080", "61ff"],
    "too deep": ["81" * 8 + "80", "81" * 5000],
}


def test_examples_both_ways():
    for value, encoded in EXAMPLES:
        assert cbor.encode(value) == unhexlify(encoded), encoded
        decoded = cbor.decode(unhexlify(encoded))
        assert decoded == value and type(decoded) is type(value), encoded


def test_every_refusal_is_a_value_error():
    for reason, inputs in REFUSED.items():
        for encoded in inputs:
            assert raises(ValueError, cbor.decode, unhexlify(encoded)), (reason, encoded[:20])
    assert raises(ValueError, cbor.decode, "00")


def test_values_outside_the_subset_are_not_encoded():
    loop = []
    loop.append(loop)
    for value in (1.5, {}, {1}, 2**64, -(2**64) - 1, object(), loop, chr(0xD800)):
        assert raises(ValueError, cbor.encode, value)


def test_the_deepest_nesting_and_other_buffers_are_read():
    data = unhexlify("81" * 7 + "80")
    assert cbor.encode(cbor.decode(bytearray(data))) == cbor.encode(cbor.decode(memoryview(data))) == data


def test_whatever_is_accepted_has_only_that_encoding():
    rng = Random(1)
    seed = cbor.encode([value for value, _ in EXAMPLES])
    accepted = 0
    for _ in range(3000):
        data = bytearray(seed)
        data[rng.below(len(data))] = rng.below(256)
        try:
            value = cbor.decode(data)
        except ValueError:
            continue
        accepted += 1
        assert cbor.encode(value) == data
    assert 300 < accepted < 2700
