"""The unit as a process, worked by a host over its serial console, one pass for each line.

A line is a CBOR array in base 64. The host's first gives the storage folder, the ticks and the entropy,
and is answered with the interpreter's name, version and heap size. Later lines go to `Puppet.exchange`.
"""

import gc
import sys
from binascii import a2b_base64, b2a_base64

from cabunit.boards.puppet import Puppet
from cabunit.storage import Folder
from orderlink import cbor
from orderlink.compat import MICROPYTHON

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def run() -> None:
    folder, ticks_ms, entropy = _read()
    puppet = Puppet(Folder(folder), ticks_ms, entropy)
    heap_bytes = gc.mem_free() + gc.mem_alloc() if MICROPYTHON else 0
    version = ".".join(str(part) for part in sys.implementation.version[:3])
    _write([sys.implementation.name, version, heap_bytes])
    while True:
        _write(puppet.exchange(*_read()))


def _read() -> "Any":
    try:
        line = sys.stdin.readline()
    except OSError:
        line = ""
    if not line:
        sys.exit(0)  # the host has gone
    return cbor.decode(a2b_base64(line))


def _write(items: "list[Any]") -> None:
    print(b2a_base64(cbor.encode(items)).decode(), end="")
