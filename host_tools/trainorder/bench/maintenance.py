"""A board stopped at its REPL, through `mpremote`."""

import errno
import hashlib
import io
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from cabunit.boards import MAINTENANCE
from cabunit.storage import Files
from trainorder.bench.usb import open_port
from trainorder.errors import UserError

_ANSWER_S = 20  # a unit that is starting, or that crashes at every start, listens only now and then
_CHUNK_BYTES = 1024
# Another program's watchdog would cut the work short. Only the chip's own register can stop an RP2's.
_PREPARE = """\
import machine, os, sys
if sys.platform == 'rp2':
    machine.mem32[0x400DB000 if 'RP2350' in os.uname().machine else 0x4005B000] = 1 << 30
def remove(path):
    try:
        is_folder = os.stat(path)[0] & 0x4000
    except OSError:
        return
    for name in os.listdir(path) if is_folder else ():
        remove(path + '/' + name)
    (os.rmdir if is_folder else os.remove)(path)
def lacking(pins):
    found = []
    for pin in pins:
        try:
            machine.Pin(pin)
        except ValueError:
            found.append(pin)
    return found
def append(path, source, start, size):
    with open(source, 'rb') as old, open(path, 'ab') as new:
        old.seek(start)
        for done in range(0, size, 4096):
            new.write(old.read(min(4096, size - done)))
def make_folders(path):
    for end in range(1, len(path)):
        if path[end] == '/':
            try:
                os.stat(path[:end])
            except OSError:
                os.mkdir(path[:end])
"""


class Stopped:
    """Every path is absolute."""

    def __init__(self, port: str, transport: Any) -> None:
        self.port = port
        self._transport = transport

    def evaluate(self, expression: str) -> Any:
        return self._transport.eval(f"({expression})")

    def execute(self, source: str) -> None:
        self._transport.exec(source)

    def read(self, path: str) -> bytes | None:
        if not self._transport.fs_exists(path):
            return None
        return bytes(self._transport.fs_readfile(path, _CHUNK_BYTES))

    def write(self, path: str, data: bytes, progress: Callable[[int], None] = lambda _: None) -> None:
        """Write a file, and check what the flash then holds by its SHA-256."""
        self._transport.exec(f"make_folders({path!r})")
        self._transport.fs_writefile(path, data, _CHUNK_BYTES, lambda done, _: progress(done))
        if not self.holds(path, data):
            raise UserError(
                f"{self.port}: {path} read back wrongly, so nothing was replaced. Try again with another "
                "cable. If it happens again, the board's flash is worn."
            )

    def holds(self, path: str, data: bytes) -> bool:
        exists, digest = self._transport.fs_exists(path), hashlib.sha256(data).digest()
        return bool(exists and self._transport.fs_hashfile(path, "sha256") == digest)

    def append_from(self, path: str, source: str, start: int, size: int) -> None:
        """Add part of another file, without it crossing the cable."""
        self._transport.exec(f"make_folders({path!r}); append({path!r}, {source!r}, {start}, {size})")

    def replace(self, path: str, data: bytes) -> None:
        """Leave the old content or the new, wherever the power is cut."""
        self.write(path + ".new", data)
        self.rename(path + ".new", path)

    def rename(self, old: str, new: str) -> None:
        self._transport.exec(f"os.rename({old!r}, {new!r})")

    def remove(self, path: str) -> None:
        self._transport.exec(f"remove({path!r})")


class StoppedFiles(Files):
    def __init__(self, board: Stopped, folder: str) -> None:
        self._board = board
        self._folder = folder

    def read(self, name: str) -> bytes:
        data = self._board.read(f"{self._folder}/{name}")
        if data is None:
            raise FileNotFoundError(errno.ENOENT, name)
        return data

    def write(self, name: str, data: bytes) -> None:
        self._board.replace(f"{self._folder}/{name}", data)


@contextmanager
def stopped(port: str) -> Iterator[Stopped]:
    """Stop whatever the board runs, and reset it afterwards, however the work ends."""
    transport = None
    try:
        transport = _connect(port)
        transport.exec(_PREPARE)
        yield Stopped(port, transport)
    except (TransportError, OSError) as error:
        said = error.error_output if isinstance(error, TransportExecError) else ""
        if getattr(error, "errno", None) == errno.ENOSPC or "ENOSPC" in said or "OSError: 28" in said:
            raise UserError(
                f"{port}: the board's storage is full. Remove other files with mpremote."
            ) from None
        raise UserError(
            f"{port}: the board stopped answering. What it held is whole. Plug it in again, and repeat the command."
        ) from None
    finally:
        if transport:
            with suppress(OSError):
                # The first three bytes end a transfer that was cut short.
                transport.serial.write(b"\x03\x03\x01import machine; machine.reset()\x04")
                transport.serial.flush()
                time.sleep(0.2)
            transport.serial.close()


def _connect(port: str) -> Any:
    """Return a raw REPL. A board that is restarting may take its port away after it has been opened."""
    give_up_s = time.monotonic() + _ANSWER_S
    while True:
        open_port(port).close()  # mpremote does not say why a port cannot be opened, nor wait for it
        try:
            with ExitStack() as undo:
                transport = SerialTransport(port, timeout=10)
                undo.callback(transport.serial.close)
                transport.serial.write_timeout = 10
                _enter(port, transport, give_up_s)
                undo.pop_all()
                return transport
        except (TransportError, OSError):
            if time.monotonic() > give_up_s:
                raise
            time.sleep(0.2)


def _enter(port: str, transport: Any, give_up_s: float) -> None:
    link = transport.serial
    heard = b""
    while b">>> " not in heard:
        if time.monotonic() > give_up_s:
            raise UserError(
                f"{port}: no MicroPython answers here. Check that this is the board's port and that it has "
                "MicroPython 1.25 or later, then plug it in again."
            )
        # The unit heeds only the line. Any other program heeds Ctrl-C, and a raw REPL Ctrl-B.
        link.write(b"\r\x03\x02" + MAINTENANCE + b"\n\x03")
        time.sleep(0.3)
        heard = heard[-8:] + link.read(link.in_waiting)
    with redirect_stdout(io.StringIO()):  # mpremote prints what it did not expect
        transport.enter_raw_repl()
