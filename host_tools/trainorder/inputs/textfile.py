"""The one place where people's text files are read and written."""

import codecs
import re
import unicodedata
from pathlib import Path

from trainorder.errors import UserError

MAX_BYTES = 2_000_000

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and web pages put in place of plain characters.
_PLAIN = str.maketrans(
    {
        "\u00a0": " ",
        "\u2018": "'",
        "\u2019": "'",
        "\u2013": "-",
        "\u2014": "-",
        "\ufeff": None,
        "\x1a": None,
    }
)
# Letters whose accent is part of them, and the usual ways of doing without.
_LATIN = str.maketrans(
    dict(
        zip(
            "\u0141\u0142\u00d8\u00f8\u0110\u0111\u00d0\u00f0\u0126\u0127\u0131\u00df\u00c6\u00e6\u0152\u0153\u00de\u00fe\u02bb",
            [*"LlOoDdDdHhi", "ss", "Ae", "ae", "Oe", "oe", "Th", "th", "'"],
            strict=True,
        )
    )
)


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> str:
    """Return a file's text with plain line ends, whichever usual way it was saved."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}.") from None
    if len(data) > max_bytes:
        raise UserError(f"{path}: is larger than the limit of {max_bytes:,} bytes.")
    try:
        text = _decode(data)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text[1:] and not re.search("[\1-\10]", text):
        text = re.sub(r'\0+(?=[,;\t|"\r\n]|$)', "", text)  # fields of a fixed width are padded so
    if "\0" in text:
        raise UserError(f"{path}: is not a text file. Save it as plain text in UTF-8.")
    text = plain(text).replace("\r\n", "\n").replace("\r", "\n")
    return re.sub(r"(?m)^```\w*$", "", text) if text.startswith("```") else text  # it was copied from a page


def plain(text: str) -> str:
    return text.translate(_PLAIN)


def unaccented(text: str) -> str:
    """The cab has no accents."""
    if text.isascii():
        return text
    return "".join(
        char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char)
    ).translate(_LATIN)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if b"\0" in data[:2] and len(data) % 2 == 0:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        mixed = data.decode("utf-8", "surrogateescape")
    strays = re.findall("[\udc80-\udcff]", mixed)
    if len(strays) < len(re.findall("[\x80-\u024f]", mixed)) / 2:  # UTF-8, with a byte or two pasted in
        return re.sub(
            "[\udc80-\udcff]", lambda found: _western(found[0].encode("utf-8", "surrogateescape")), mixed
        )
    # No Western word has three such bytes together, so that is some other code page, which cannot be told.
    return _western(re.sub(rb"[\x80-\xff]{3,}", b"\x81", data))


def _western(data: bytes) -> str:
    return data.decode("cp1252", errors="replace")


def write_text(path: Path, text: str, overwrite: bool) -> None:
    try:
        with path.open("w" if overwrite else "x", encoding="utf-8", newline="") as file:
            file.write(text)
    except FileExistsError:
        raise UserError(f"{path}: already exists. Choose another name.") from None
    except OSError as error:
        raise UserError(f"{path}: cannot be written: {error.strerror}.") from None
