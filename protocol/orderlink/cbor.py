"""Deterministic CBOR (RFC 8949, section 4.2.1) for the subset that the link uses.

The subset is integers, byte strings, text strings, arrays, booleans and null. Each value has exactly
one encoding and `decode` accepts no other. It never allocates for a length that the input does not
hold. Every refusal is a `ValueError`.
"""

from orderlink.compat import const, native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Messages nest four deep. Eight leaves room, and stays far inside a board's stack.
MAX_DEPTH = const(8)

_NEGATIVE = const(1)
_BYTES = const(2)
_TEXT = const(3)
_ARRAY = const(4)
_FALSE = const(0xF4)
_TRUE = const(0xF5)
_NULL = const(0xF6)

# The least argument that needs 1, 2, 4 and 8 following bytes, and the first that fits none.
_LEAST = (24, 0x100, 0x10000, 0x100000000, 0x10000000000000000)


def encode(value: object) -> bytes:
    """Return the one encoding of `value`. A tuple encodes as an array."""
    out = bytearray()
    _write(out, value, MAX_DEPTH)
    return bytes(out)


def decode(data: "bytes | bytearray | memoryview") -> "Any":
    """Return the single value that `data` holds."""
    if not isinstance(data, bytes):
        if not isinstance(data, (bytearray, memoryview)):
            raise ValueError("CBOR: input is not bytes")
        data = bytes(data)
    top: list[Any] = []
    try:
        end = _read(data, 0, 1, top, MAX_DEPTH)
    except IndexError:
        raise ValueError("CBOR: input ends early") from None
    if end != len(data):
        raise ValueError("CBOR: bytes follow the value")
    return top[0]


def _write(out: bytearray, value: object, depth: int) -> None:
    if value is None:
        out.append(_NULL)
    elif value is True or value is False:
        out.append(_TRUE if value else _FALSE)
    elif isinstance(value, int):
        if value < 0:
            _write_head(out, _NEGATIVE, -1 - value)
        else:
            _write_head(out, 0, value)
    elif isinstance(value, (list, tuple)):
        if depth == 0:
            raise ValueError("CBOR: nested too deeply")
        _write_head(out, _ARRAY, len(value))
        for item in value:
            _write(out, item, depth - 1)
    elif isinstance(value, str):
        raw = value.encode()
        if len(raw) != len(value):
            _check_utf8(raw)
        _write_head(out, _TEXT, len(raw))
        out.extend(raw)
    elif isinstance(value, (bytes, bytearray)):
        _write_head(out, _BYTES, len(value))
        out.extend(value)
    else:
        raise ValueError("CBOR: type is outside the subset")


def _write_head(out: bytearray, major: int, argument: int) -> None:
    if argument < 24:
        out.append(major << 5 | argument)
        return
    for width in range(4):
        if argument < _LEAST[width + 1]:
            out.append(major << 5 | 24 + width)
            out.extend(argument.to_bytes(1 << width, "big"))
            return
    raise ValueError("CBOR: integer needs more than 64 bits")


@native
def _read(data: bytes, at: int, count: int, into: "list[Any]", depth: int) -> int:
    """Append `count` values to `into` and return where they end. A call costs, so one per array."""
    size, append = len(data), into.append
    while count:
        count -= 1
        head = data[at]
        at += 1
        if head < 24:
            append(head)
            continue
        major = head >> 5
        if major > _ARRAY:
            if head < _FALSE or head > _NULL:
                raise ValueError("CBOR: type is outside the subset")
            append(None if head == _NULL else head == _TRUE)
            continue
        argument = head & 31
        if argument >= 24:
            width = argument - 24
            if width > 3:
                raise ValueError("CBOR: indefinite or reserved length")
            end = at + (1 << width)
            argument = 0
            while at < end:
                argument = argument << 8 | data[at]
                at += 1
            if argument < _LEAST[width]:
                raise ValueError("CBOR: not the shortest form")
        if major <= _NEGATIVE:
            append(-1 - argument if major else argument)
        elif argument > size - at:
            raise ValueError("CBOR: length is beyond the input")
        elif major == _ARRAY:
            if depth == 0:
                raise ValueError("CBOR: nested too deeply")
            items: list[Any] = []
            append(items)
            at = _read(data, at, argument, items, depth - 1)
        else:
            raw = data[at : at + argument]
            at += argument
            append(raw if major == _BYTES else _text(raw))
    return at


def _text(raw: bytes) -> str:
    if raw and max(raw) > 0x7F:
        _check_utf8(raw)
    return str(raw, "utf-8")


def _check_utf8(raw: bytes) -> None:
    """Apply RFC 3629, because MicroPython lets overlong forms and surrogates through."""
    owed = point = least = 0
    for byte in raw:
        if owed:
            point = point << 6 | byte & 0x3F
            owed -= 1
            if byte & 0xC0 != 0x80 or (
                not owed and (point < least or point > 0x10FFFF or 0xD800 <= point <= 0xDFFF)
            ):
                raise ValueError("CBOR: text is not UTF-8")
        elif byte >= 0x80:
            if byte < 0xC0 or byte > 0xF7:
                raise ValueError("CBOR: text is not UTF-8")
            owed = 1 if byte < 0xE0 else 2 if byte < 0xF0 else 3
            point = byte & 0x3F >> owed
            least = (0x80, 0x800, 0x10000)[owed - 1]
    if owed:
        raise ValueError("CBOR: text is not UTF-8")
