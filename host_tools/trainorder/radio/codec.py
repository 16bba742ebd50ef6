"""The host's CBOR and cipher: well-kept libraries, held to exactly what the unit accepts."""

import io
from typing import Any

import cbor2
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESCCM

from orderlink.cbor import MAX_DEPTH
from orderlink.ccm import TAG_BYTES


def encode(value: object) -> bytes:
    _check_subset(value, MAX_DEPTH)
    return cbor2.dumps(value)


def decode(data: bytes) -> Any:
    try:
        value = cbor2.load(io.BytesIO(data))
    except Exception as error:  # a tag's decoder may raise anything
        raise ValueError(f"CBOR: {type(error).__name__}") from None
    # A value has one encoding, so this refuses trailing bytes, long forms, tags and open lengths.
    if encode(value) != data:
        raise ValueError("CBOR: not the deterministic form")
    return value


def _check_subset(value: object, depth: int) -> None:
    if isinstance(value, list | tuple):
        if depth == 0:
            raise ValueError("CBOR: nested too deeply")
        for item in value:
            _check_subset(item, depth - 1)
    elif isinstance(value, int):
        if not -(2**64) <= value < 2**64:
            raise ValueError("CBOR: integer needs more than 64 bits")
    elif not isinstance(value, bytes | str | None):
        raise ValueError("CBOR: type is outside the subset")


class Cipher:
    """AES-128-CCM with the interface of `orderlink.ccm.Ccm`."""

    def __init__(self, key: bytes) -> None:
        self._ccm = AESCCM(key, TAG_BYTES)

    def seal(self, nonce: bytes, plain: bytes) -> bytes:
        return self._ccm.encrypt(nonce, plain, None)

    def open(self, nonce: bytes, sealed: bytes) -> bytes | None:
        try:
            return self._ccm.decrypt(nonce, sealed, None)
        except InvalidTag:
            return None
