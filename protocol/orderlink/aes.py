"""AES encryption in the two modes that the Pico's `cryptolib` has."""

from orderlink.compat import MICROPYTHON, const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_MODE_ECB = const(1)
_MODE_CBC = const(2)
_ZERO_IV = bytes(16)


if MICROPYTHON:
    from cryptolib import aes
else:
    from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes


def encryptor(key: bytes, chained: bool) -> "Callable[[bytes], bytes]":
    """Return a function that encrypts whole blocks: by CBC from a zero IV, or else by ECB."""
    encrypt: Callable[[bytes], bytes]
    if MICROPYTHON:
        encrypt = (aes(key, _MODE_CBC, _ZERO_IV) if chained else aes(key, _MODE_ECB)).encrypt
    else:
        encrypt = (
            Cipher(algorithms.AES(key), modes.CBC(_ZERO_IV) if chained else modes.ECB()).encryptor().update
        )
    return encrypt
