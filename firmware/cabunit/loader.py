"""The installed firmware as a read-only file system, which checks each file before anything can run it.

It also makes the start quick: an import looks for three names, and each costs littlefs milliseconds. An image
has this module at its top, outside the package that it loads.
"""

import io
from binascii import crc32

MOUNT = "/firmware"
_ENOENT = 2
_FILE = (0x8000,) + (0,) * 9
_FOLDER = (0x4000,) + (0,) * 9


class Checked:
    def __init__(self, folder: str) -> None:
        self._folder = folder
        with open(folder + "/checksums", "rb") as file:
            self._checksums = file.read()  # a line for each file: its path, a space and its CRC-32

    def mount(self, read_only: bool, make: bool) -> None:
        pass

    def umount(self) -> None:
        pass

    def stat(self, path: str) -> tuple[int, ...]:
        name = b"\n" + path.encode()
        if name + b" " in self._checksums:
            return _FILE
        if name + b"/" in self._checksums:
            return _FOLDER
        raise OSError(_ENOENT)

    def open(self, path: str, mode: str) -> io.BytesIO:
        """Raise `ImportError` unless the file is as it was built."""
        try:
            with open(self._folder + path, "rb") as file:
                data = file.read()
        except OSError:
            raise ImportError("Firmware is incomplete") from None
        if f"\n{path} {crc32(data)}\n".encode() not in self._checksums:
            raise ImportError("Firmware is damaged")
        return io.BytesIO(data)
