"""Known answers, checked at power-on before any order is shown. `loader` has checked the files."""

from binascii import unhexlify

from orderlink import cbor
from orderlink.ccm import Ccm
from orderlink.mac import hmac

# RFC 3610 packet vector 1, and RFC 4231 test case 2.
_CCM_NONCE = "00000003020100a0a1a2a3a4a5"
_CCM_SEALED = "588c979a61c663d2f066d0c2c0f989806d5f6b61dac38417e8d12cfdf926e0"
_HMAC_BEGINS = "5bdcc146bf60754e"


def first_failure() -> str:
    """Return what is wrong, in a few words, or nothing."""
    ccm = Ccm(bytes(range(0xC0, 0xD0)))
    if ccm.open(unhexlify(_CCM_NONCE), unhexlify(_CCM_SEALED), bytes(range(8))) != bytes(range(8, 31)):
        return "Cipher gives a wrong answer"
    if not hmac(b"Jefe", b"what do ya want for nothing?").startswith(unhexlify(_HMAC_BEGINS)):
        return "Hash gives a wrong answer"
    if cbor.decode(b"\x83\x19\x01\x00\x61\x41\xf6") != [256, "A", None]:
        return "Decoder gives a wrong answer"
    return ""
