"""The installed firmware as a read-only file system, which checks each file before anything can run it.

All the files lie end to end in one, `contents`. That makes the start quick, since each name costs littlefs
milliseconds. None is ever held whole in memory, which would leave the heap full of holes. An image has this
module at its top, outside the package that it loads.
"""

from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from io import BufferedReader

MOUNT = "/firmware"
_ENOENT = 2
_FILE = (0x8000,) + (0,) * 9
_FOLDER = (0x4000,) + (0,) * 9
_BLOCK_BYTES = 256


class Checked:
    """Each file in `contents` is padded to whole blocks, and has before it their count and its CRC-32."""

    def __init__(self, folder: str) -> None:
        self._contents = folder + "/contents"
        self._block = bytearray(_BLOCK_BYTES)
        self._starts: dict[int, int] = {}
        with open(folder + "/index") as file:  # a line for each path: where it starts, or -1 for a folder
            for line in file.read().split():
                path, start = line.split("=")
                self._starts[_key(path)] = int(start)

    def mount(self, read_only: bool, make: bool) -> None:
        pass

    def umount(self) -> None:
        pass

    def stat(self, path: str) -> tuple[int, ...]:
        return _FOLDER if self._start(path) < 0 else _FILE

    def open(self, path: str, mode: str) -> "BufferedReader":
        """Return a stream at the start of a file. Raise `ImportError` unless the file is as it was built."""
        try:
            start = self._start(path)
            file: BufferedReader = open(self._contents, "rb")  # noqa: SIM115
            file.seek(start)
            head, crc = file.read(6), crc32(path.encode())
            for _ in range(int.from_bytes(head[:2], "big")):
                file.readinto(self._block)
                crc = crc32(self._block, crc)
            file.seek(start + 6)
        except OSError:
            raise ImportError("Firmware is incomplete") from None
        if crc.to_bytes(4, "big") != head[2:]:
            file.close()
            raise ImportError("Firmware is damaged")
        return file

    def _start(self, path: str) -> int:
        start = self._starts.get(_key(path))
        if start is None:
            raise OSError(_ENOENT)
        return start


def _key(path: str) -> int:
    """The paths themselves would take 4 KB. A file's CRC covers its path, so none can pass for another."""
    crc: int = crc32(path.encode())
    return crc & 0x3FFFFFFF
