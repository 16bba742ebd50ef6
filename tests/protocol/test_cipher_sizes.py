"""The unit's cipher beyond the length of a packet, up to the most that it takes."""

import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESCCM

from orderlink.ccm import Ccm

KEY, NONCE = bytes(range(16)), bytes(range(13))


@pytest.mark.parametrize(
    ("plain_bytes", "aad_bytes"), [(240, 0), (241, 0), (257, 1), (65_279, 0), (1, 65_279)]
)
def test_long_texts_are_sealed_as_cryptography_seals_them(plain_bytes, aad_bytes):
    plain, aad = b"p" * plain_bytes, b"a" * aad_bytes
    sealed = AESCCM(KEY, 8).encrypt(NONCE, plain, aad)
    assert Ccm(KEY).seal(NONCE, plain, aad) == sealed and Ccm(KEY).open(NONCE, sealed, aad) == plain


@pytest.mark.parametrize(("plain_bytes", "aad_bytes"), [(65_280, 0), (1, 65_280)])
def test_more_than_rfc_3610_counts_in_two_bytes_is_refused(plain_bytes, aad_bytes):
    with pytest.raises(ValueError, match="too much data"):
        Ccm(KEY).seal(NONCE, bytes(plain_bytes), bytes(aad_bytes))
