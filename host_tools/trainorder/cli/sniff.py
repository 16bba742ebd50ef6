"""`trainorder sniff`."""

import argparse
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from trainorder.cli import options
from trainorder.errors import UserError
from trainorder.network.compile import unit_table
from trainorder.network.load import load_network, network_path
from trainorder.radio import capture
from trainorder.radio.keys import Keys
from trainorder.radio.port import Port
from trainorder.radio.sniffer import Sniffer

_HINT_S = 10
_HINT = (
    "Nothing has been heard. A port takes one program at a time, so to watch control's own traffic, start it with "
    "--capture FILE, and run: trainorder sniff FILE --follow"
)


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "sniff", "decode radio traffic into readable lines, with codes masked")
    parser.add_argument("source", help="a serial port, a pyserial URL, or a capture: a file of the raw bytes")
    parser.add_argument(
        "-f", "--follow", action="store_true", help="go on reading a capture as it is written"
    )
    parser.add_argument("--network", type=network_path, metavar="FILE", help="to show orders in words")
    options.add_keys(parser)
    options.add_radio(parser)
    options.add_baud(parser)
    parser.add_argument("--save", type=Path, metavar="FILE", help="add the raw bytes to this capture")
    parser.set_defaults(run=_sniff)


def _sniff(arguments: argparse.Namespace) -> int:
    table = unit_table(load_network(arguments.network)) if arguments.network else None
    path, baud = Path(arguments.source), options.baud_of(arguments, options.radio_of(arguments))

    def sniffer() -> Sniffer:
        return Sniffer(Keys(arguments.keys).unit_key, table, capture.keys_beside(path).unit_key)

    try:
        is_port = (
            "://" in arguments.source or path.is_char_device() or arguments.source.upper().startswith("COM")
        )
        is_port = is_port and not path.is_file()
        if arguments.save and not is_port:
            raise UserError("--save records a port, and this source is not one.")
        if is_port:
            _show(sniffer(), _listen(arguments.source, baud, arguments.save), timed=True)
        while arguments.follow:
            _await(path)
            _show(sniffer(), capture.follow(path))
            print(f"{path}: has ended. Following the next capture of that name.")
        if not _show(sniffer(), _read(path)):
            print(f"{path}: has no frames. A capture is the raw bytes of the radio.")
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UserError(f"{error.filename or arguments.source}: {error.strerror}.") from None
    return 0


def _show(sniffer: Sniffer, stream: Iterator[bytes], timed: bool = False) -> int:
    """Print each frame after its time or its number, and return how many there were."""
    count = 0
    for data in stream:
        for line in sniffer.feed(data):
            count += 1
            print(time.strftime("%H:%M:%S") if timed else f"{count:5}", line, sep="  ")
    return count


def _await(path: Path) -> None:
    if not path.exists():
        print(f"{path}: is not there yet. Waiting for it.")
    while not path.exists():
        time.sleep(0.1)


def _read(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while data := file.read(65_536):
            yield data


def _listen(url: str, baud: int, save: Path | None) -> Iterator[bytes]:
    with ExitStack() as stack:
        saved = stack.enter_context(save.open("ab", buffering=0)) if save else None
        port = stack.enter_context(closing(Port(url, baud, print)))
        hint_s: float | None = time.monotonic() + _HINT_S
        while True:
            data = port.read(int(time.monotonic() * 1000))
            if saved:
                saved.write(data)
            if hint_s and (data or time.monotonic() > hint_s):
                hint_s = None
                if not data:
                    print(_HINT, file=sys.stderr)
            yield data
            time.sleep(0.02)
