"""`trainorder sniff`."""

import argparse
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from trainorder.cli import options
from trainorder.errors import UserError
from trainorder.network.compile import unit_table
from trainorder.network.load import load_network, network_path
from trainorder.radio.keys import Keys
from trainorder.radio.port import Port
from trainorder.radio.sniffer import Sniffer


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "sniff", "decode radio traffic into readable lines, with codes masked")
    parser.add_argument("source", help="a serial port, a pyserial URL, or a file of the raw bytes")
    parser.add_argument("--network", type=network_path, metavar="FILE", help="to show orders in words")
    options.add_keys(parser)
    options.add_baud(parser)
    parser.add_argument("--save", type=Path, metavar="FILE", help="add the raw bytes to this capture")
    parser.set_defaults(run=_sniff)


def _sniff(arguments: argparse.Namespace) -> int:
    table = unit_table(load_network(arguments.network)) if arguments.network else None
    sniffer, path = Sniffer(Keys(arguments.keys).unit_key, table), Path(arguments.source)
    live = "://" in arguments.source or path.is_char_device() or arguments.source.upper().startswith("COM")
    live = live and not path.is_file()
    count = 0
    try:
        if arguments.save and not live:
            raise UserError("--save records a port, and this source is not one.")
        with ExitStack() as files:
            capture = files.enter_context(arguments.save.open("ab", buffering=0)) if arguments.save else None
            for data in _listen(arguments.source, arguments.baud) if live else _read(path):
                if capture:
                    capture.write(data)
                for line in sniffer.feed(data):
                    count += 1
                    print(time.strftime("%H:%M:%S") if live else f"{count:5}", line, sep="  ")
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UserError(f"{error.filename or arguments.source}: {error.strerror}.") from None
    if not count:
        print(f"{path}: has no frames. A capture is the raw bytes of the radio.")
    return 0


def _read(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while data := file.read(65_536):
            yield data


def _listen(url: str, baud: int) -> Iterator[bytes]:
    with closing(Port(url, baud, print)) as port:
        while True:
            yield port.read(int(time.monotonic() * 1000))
            time.sleep(0.02)
