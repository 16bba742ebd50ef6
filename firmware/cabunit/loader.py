"""The installed firmware as a read-only file system, which checks each file before anything can run it.

All the files lie end to end in one, `contents`. That makes the start quick, since each name costs littlefs
milliseconds. None is ever held whole in memory, which would leave the heap full of holes. An image has this
module at its top, outside the package that it loads.
"""

from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from io import BufferedReader

MOUNT = "/f"  # short, because MicroPython keeps the path of every module for good
_ENOENT = 2
_FILE = (0x8000,) + (0,) * 9
_FOLDER = (0x4000,) + (0,) * 9
_BLOCK_BYTES = 256

mounted: "Checked"  # `main.py` makes it, and a board may have the `main.py` of an earlier release


class Checked:
    """Each file in `contents` is padded to whole blocks, and has before it their count and its CRC-32."""

    def __init__(self, folder: str) -> None:
        self._contents = folder + "/contents"
        global mounted
        mounted = self
        self._block = bytearray(_BLOCK_BYTES)
        self._starts: dict[int, int] = {}
        self._unopened: dict[int, bytes] = {}  # the path of each file, by its start
        with open(
            folder + "/index", "rb"
        ) as file:  # a line for each path: where it starts, or -1 for a folder
            for line in file.read().split():
                path, start = line.split(b"=")
                self._starts[_key(path)] = int(start)
                self._unopened[int(start)] = path

    def check_the_rest(self) -> None:
        """Raise `ImportError` if a file that has yet to be loaded is damaged, so that no key finds that out."""
        unopened, self._unopened = self._unopened, {}
        for start, path in unopened.items():
            if start >= 0:
                self.open(path.decode(), "rb").close()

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
            self._unopened.pop(start, None)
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
        start = self._starts.get(_key(path.encode()))
        if start is None:
            raise OSError(_ENOENT)
        return start


def _key(path: bytes) -> int:
    """The paths themselves would take 4 KB. A file's CRC covers its path, so none can pass for another."""
    crc: int = crc32(path)
    return crc & 0x3FFFFFFF
