"""A capture: the frames that control sent and heard, as raw bytes in a file that can be read while it grows."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from orderlink.framing import MAX_FRAME_BYTES
from trainorder.errors import UserError
from trainorder.radio.copies import Copies
from trainorder.radio.keys import Keys

SENT = -1  # in place of a base station's index
_RECENT_FRAMES = 16
_POLL_S = 0.05
_READ_BYTES = 65_536


def keys_beside(path: Path) -> Keys:
    """Return where a capture has the keys of simulated units, which are in no other keys folder."""
    return Keys(Path(f"{path}.keys"))


class Merger:
    """Makes one stream of several stations' bytes. Frames stay whole, and one that two stations heard comes once."""

    def __init__(self) -> None:
        self._parts: dict[int, bytes] = {}
        self._copies = Copies(_RECENT_FRAMES)

    def feed(self, base: int, data: bytes) -> bytes:
        *runs, rest = (self._parts.get(base, b"") + data).split(b"\0")
        self._parts[base] = rest[: MAX_FRAME_BYTES + 1]
        new = (run for run in runs if run and not self._copies.is_copy(run, base))
        return b"".join(b"\0" + run + b"\0" for run in new)


class Capture:
    """It never raises once it is made, since a full disk must not stop the railway."""

    def __init__(self, path: Path, say: Callable[[str], None], afresh: bool = False) -> None:
        self._path, self._say, self._merger = path, say, Merger()
        self._keys: dict[int, bytes] = {}
        try:
            if path.exists() and not _is_capture(path):
                raise UserError(f"{path}: exists, and is not a capture. Choose another name.")
            if afresh:
                path.unlink(missing_ok=True)  # a new file, which whoever follows the old one can tell
            self._file = path.open("ab", buffering=0)
        except OSError as error:
            raise UserError(f"{path}: cannot be written: {error.strerror}.") from None

    def write(self, base: int, data: bytes) -> None:
        try:
            if not self._file.closed:
                self._file.write(self._merger.feed(base, data))
        except OSError as error:
            self._give_up(f"{self._path}: cannot be written: {error.strerror}.")

    def keep_keys(self, keys: dict[int, bytes]) -> None:
        try:
            for address, key in keys.items() - self._keys.items() if not self._file.closed else ():
                keys_beside(self._path).register(address, key)
                self._keys[address] = key
        except UserError as error:
            self._give_up(str(error))

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()

    def _give_up(self, why: str) -> None:
        self.close()
        self._say(f"{why} The capture has stopped.")


def _is_capture(path: Path) -> bool:
    """Whether a file is empty, or begins and ends as frames do."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(2)
        file.seek(-len(head[:1]), os.SEEK_END)
        return not head or (head[:1] == file.read(1) == b"\0" and head[1:] != b"\0")


def follow(path: Path) -> Iterator[bytes]:
    """Yield a capture's bytes as they come, and nothing while none do, until it is removed or begun afresh."""
    with path.open("rb") as file:
        while True:
            is_current = _is_current(path, file.fileno(), file.tell())
            if not (data := file.read(_READ_BYTES)):
                if not is_current:
                    return
                time.sleep(_POLL_S)
            yield data


def _is_current(path: Path, descriptor: int, read_bytes: int) -> bool:
    try:
        now = path.stat()
    except FileNotFoundError:
        return False
    return os.path.samestat(now, os.fstat(descriptor)) and now.st_size >= read_bytes
