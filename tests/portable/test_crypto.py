from binascii import unhexlify

from orderlink import codes
from orderlink.ccm import Ccm
from orderlink.mac import hmac, same
from portable.support import raises

KEY = bytes(range(0xC0, 0xD0))

# RFC 3610, section 8, packet vectors 1 to 6: those under the fixed key with an 8-byte tag.
# Each input counts up from 0. Given here: nonce, header length, total length, ciphertext and tag.
RFC_3610 = [
    ("00000003020100a0a1a2a3a4a5", 8, 31, "588c979a61c663d2f066d0c2c0f989806d5f6b61dac38417e8d12cfdf926e0"),
    ("00000004030201a0a1a2a3a4a5", 8, 32, "72c91a36e135f8cf291ca894085c87e3cc15c439c9e43a3ba091d56e10400916"),
    ("00000005040302a0a1a2a3a4a5", 8, 33, "51b1e5f44a197d1da46b0f8e2d282ae871e838bb64da8596574adaa76fbd9fb0c5"),
    ("00000006050403a0a1a2a3a4a5", 12, 31, "a28c6865939a9a79faaa5c4c2a9d4a91cdac8c96c861b9c9e61ef1"),
    ("00000007060504a0a1a2a3a4a5", 12, 32, "dcf1fb7b5d9e23fb9d4e131253658ad86ebdca3e51e83f077d9c2d93"),
    ("00000008070605a0a1a2a3a4a5", 12, 33, "6fc1b011f006568b5171a42d953d469b2570a4bd87405a0443ac91cb94"),
]  # fmt: skip


def test_rfc_3610_vectors():
    for nonce, header, total, sealed in RFC_3610:
        aad, plain = bytes(range(header)), bytes(range(header, total))
        assert Ccm(KEY).seal(unhexlify(nonce), plain, aad) == unhexlify(sealed)
        assert Ccm(KEY).open(unhexlify(nonce), unhexlify(sealed), aad) == plain


def test_any_changed_bit_fails_the_tag():
    ccm = Ccm(KEY)
    whole = bytes(13) + b"aad" + ccm.seal(bytes(13), b"seventeen bytes..", b"aad")
    for bit in range(8 * len(whole)):
        changed = bytearray(whole)
        changed[bit // 8] ^= 1 << bit % 8
        changed = bytes(changed)
        assert ccm.open(changed[:13], changed[16:], changed[13:16]) is None
    assert ccm.open(bytes(13), b"short") is None
    assert raises(ValueError, ccm.seal, bytes(12), b"")


def test_one_key_serves_many_messages_of_every_length():
    ccm = Ccm(KEY)
    for size in range(240):
        nonce, plain = bytes([size] * 13), bytes(range(size))
        sealed = ccm.seal(nonce, plain)
        assert sealed == Ccm(KEY).seal(nonce, plain) and ccm.open(nonce, sealed) == plain


def test_a_tag_with_a_leading_zero_is_not_the_same_without_it():
    assert same(b"\0tag", b"\0tag") and not same(b"\0tag", b"tag")


def test_a_code_on_the_wire_is_three_bytes_of_decimal_digits():
    assert codes.unpack(b"\x00\x57\x24") == "005724"
    for wrong in (b"\x57\x24", b"\x00\x00\x57\x24", b"\x00\x57\x2a", "572", 5724):
        assert raises(ValueError, codes.unpack, wrong)


def test_rfc_4231_case_2():
    tag = "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843"
    assert hmac(b"Jefe", b"what do ya want for nothing?") == unhexlify(tag)


def test_the_check_digit_catches_any_wrong_digit_and_any_swap():
    assert codes.with_check_digit(572) == "005724"
    for number in range(0, 100_000, 997):
        code = codes.with_check_digit(number)
        assert codes.well_formed(code) and codes.unpack(codes.pack(code)) == code
        for at in range(6):
            for digit in "0123456789":
                assert codes.well_formed(code[:at] + digit + code[at + 1 :]) == (digit == code[at])
            if at and code[at] != code[at - 1]:
                assert not codes.well_formed(code[: at - 1] + code[at] + code[at - 1] + code[at + 1 :])
    for odd in ("", "00000", "0000000", "00 000", "0a0000", "\u0660" * 6):
        assert not codes.well_formed(odd)
