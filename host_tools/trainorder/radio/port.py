"""A serial port, or any pyserial URL, that may be unplugged and plugged in again."""

import os
from collections.abc import Callable
from contextlib import suppress

import serial

from trainorder.errors import UserError

_RETRY_MS = 1000
_READ_BYTES = 4096


def device(url: str) -> str:
    """Return one name for a port, whichever link to it was given."""
    return os.path.realpath(url) if url.startswith("/") and "://" not in url else url


class Port:
    """Never raises once it is made. While the port is away, nothing is heard and what is sent is lost."""

    def __init__(self, url: str, baud: int, say: Callable[[str], None]) -> None:
        self.url = url
        self._say = say
        self._retry_ms = 0
        self.trouble = ""  # why it is away
        try:
            self._serial = serial.serial_for_url(url, baud, timeout=0, do_not_open=True)
        except (ValueError, serial.SerialException) as error:
            raise UserError(f"{url}: is not a serial port or a pyserial URL: {error}.") from None
        if "://" not in url:
            self._serial.exclusive = True
        if not url.startswith("rfc2217://"):  # which supports no write timeout
            self._serial.write_timeout = 1

    @property
    def is_open(self) -> bool:
        return bool(self._serial.is_open)

    def read(self, now_ms: int) -> bytes:
        try:
            if not self.is_open:
                if now_ms < self._retry_ms:
                    return b""
                self._retry_ms = now_ms + _RETRY_MS
                self._serial.open()
                self.trouble = ""
                self._say(f"Port {self.url} is open.")
            return bytes(self._serial.read(_READ_BYTES))
        except Exception as error:  # pyserial lets termios, socket and URL errors through as they are
            self._lose(error)
            return b""

    def write(self, data: bytes) -> None:
        try:
            if self.is_open:
                self._serial.write(data)
        except Exception as error:
            self._lose(error)

    def close(self) -> None:
        with suppress(Exception):
            self._serial.close()
        self._serial.is_open = False

    def _lose(self, error: Exception) -> None:
        self.close()
        if not self.trouble:
            self.trouble = str(error) or type(error).__name__
            self._say(f"Port {self.url} is not available ({self.trouble}). Trying again every second.")
