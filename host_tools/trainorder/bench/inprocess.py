"""The `sim` target: the firmware in the host's own process."""

import errno
import platform
from typing import Any

from cabunit.boards.puppet import Puppet
from cabunit.storage import Files
from trainorder.bench.device import PuppetDevice


class MemoryFiles(Files):
    def __init__(self) -> None:
        self.contents: dict[str, bytes] = {}

    def read(self, name: str) -> bytes:
        if name not in self.contents:
            raise OSError(errno.ENOENT, name)
        return self.contents[name]

    def write(self, name: str, data: bytes) -> None:
        self.contents[name] = data


class SimDevice(PuppetDevice):
    runs_on = f"CPython {platform.python_version()}, in the bench's own process"

    def __init__(self) -> None:
        super().__init__(MemoryFiles())

    def _start(self, ticks_ms: int, entropy: bytes) -> None:
        self._puppet = Puppet(self.files, ticks_ms, entropy)

    def _exchange(self, ticks_ms: int, heard: bytes, key: str) -> list[Any]:
        return self._puppet.exchange(ticks_ms, heard, key)
