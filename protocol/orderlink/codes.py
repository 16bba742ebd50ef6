"""Security and supplementary codes: five digits and a Damm check digit.

The check digit catches every single wrong digit and every swap of neighbours, which tells a code that
was misheard or miskeyed from one that is wrong.
"""

from binascii import hexlify, unhexlify

from orderlink.compat import const

CODE_DIGITS = const(6)

# H. M. Damm's totally anti-symmetric quasigroup of order 10, row by row.
_DAMM = (
    "0317598642",
    "7092154863",
    "4206871359",
    "1750983426",
    "6123045978",
    "3674209581",
    "5869720134",
    "8945362017",
    "9438617205",
    "2581436790",
)


def _interim(digits: str) -> str:
    interim = "0"
    for digit in digits:
        interim = _DAMM[int(interim)][int(digit)]
    return interim


def with_check_digit(number: int) -> str:
    """Return the code whose first five digits are the last five of `number`."""
    digits = f"{number % 100_000:05d}"
    return digits + _interim(digits)


def well_formed(code: str) -> bool:
    """Whether `code` is six digits that end in the right check digit."""
    return len(code) == CODE_DIGITS and not code.strip("0123456789") and _interim(code) == "0"


def pack(code: str) -> bytes:
    """Write a code two digits to a byte, so that its length on the air says nothing about it."""
    return unhexlify(code)


def unpack(value: object) -> str:
    if type(value) is not bytes or len(value) != CODE_DIGITS // 2 or not (digits := hexlify(value)).isdigit():
        raise ValueError("field is not a code")
    return digits.decode()
