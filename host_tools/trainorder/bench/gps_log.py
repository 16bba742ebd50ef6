"""A receiver's log, through the firmware's own parser."""

import codecs
from collections.abc import Iterator
from pathlib import Path

from cabunit.position.nmea import Parser
from trainorder.errors import UserError


def read_fixes(path: Path) -> Iterator[dict[str, object]]:
    parser = Parser()
    for data in _lines(path):
        for fix in parser.feed(data) if data else parser.finish():
            if fix.valid:
                seconds, milliseconds = divmod(fix.time_ms, 1000)
                yield {
                    "time": f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{milliseconds:03}",
                    "lat": fix.lat / 1e6,
                    "lon": fix.lon / 1e6,
                    "kmh": fix.kmh,
                    "hdop": None if fix.hdop_tenths is None else fix.hdop_tenths / 10,
                }


def _lines(path: Path) -> Iterator[bytes]:
    """Return the log without its comments, and then nothing. It may have binary noise, so it is not text."""
    try:
        with path.open("rb") as file:
            wide = (
                file.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
                or file.peek(4)[:4].count(0) >= 2
            )
            while line := file.readline(65_536):
                for part in (line.replace(b"\0", b"") if wide else line).split(b"\r"):
                    if part and not part.lstrip(b"\xef\xbb\xbf\xff\xfe").startswith(b"#"):
                        yield part
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}.") from None
    yield b""
