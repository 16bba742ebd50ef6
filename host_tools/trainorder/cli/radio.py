"""`trainorder radio time` and `trainorder radio check`."""

import argparse
import json
import statistics
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path

from trainorder.cli import options
from trainorder.cli.progress import Bar
from trainorder.errors import UserError
from trainorder.inputs.textfile import write_text
from trainorder.officer.queries import table
from trainorder.radio import check
from trainorder.radio.port import Port, device
from trainorder.radio.profile import NAMES, TOO_SLOW, as_toml, load_profile
from trainorder.sim.railway.modem import passage


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "radio", "time a radio profile, or measure two real radios")
    verbs = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    timer = options.command(verbs, "time", "say how long the simulator takes to carry a frame")
    timer.add_argument(
        "--profile", "--radio", required=True, metavar="NAME|FILE", help=f"{', '.join(NAMES)}, or a file"
    )
    timer.add_argument(
        "--bytes",
        type=options.whole_number(1, 100_000),
        default=100,
        metavar="N",
        help="default: %(default)s",
    )
    timer.add_argument("--json", action="store_true", help="print the figures as one JSON object")
    timer.set_defaults(run=_time)
    checker = options.command(verbs, "check", "measure two radios, and write their profile")
    checker.add_argument(
        "--port",
        action="append",
        required=True,
        metavar="URL",
        help="a serial port or a pyserial URL; give two",
    )
    checker.add_argument(
        "--baud",
        type=options.whole_number(1200, 921_600),
        default=9600,
        help="of both (default: %(default)s)",
    )
    checker.add_argument(
        "--count",
        type=options.whole_number(2, 1000),
        default=10,
        help="frames of each size (default: %(default)s)",
    )
    checker.add_argument(
        "-o", "--output", type=Path, default=Path("radio.toml"), metavar="FILE", help="default: %(default)s"
    )
    checker.add_argument("--force", action="store_true", help="replace that file if it exists")
    checker.add_argument("--json", action="store_true", help="print the figures as one JSON object")
    checker.set_defaults(run=_check)


def _time(arguments: argparse.Namespace) -> int:
    profile = load_profile(arguments.profile)
    found = passage(profile, arguments.bytes)
    if found.lost_bytes:
        raise UserError(
            f"{arguments.bytes} bytes at once overflow the {profile.model.buffer_bytes}-byte buffer of "
            f"{arguments.profile}, and {found.lost_bytes} are lost."
        )
    if arguments.json:
        figures = {"end_to_end_ms": found.end_to_end_ms, "air_ms": found.air_ms, "packets": found.packets}
        print(json.dumps({"profile": arguments.profile, "bytes": arguments.bytes, **figures}))
    else:
        packets = "one packet" if found.packets == 1 else f"{found.packets} packets"
        print(
            f"On {arguments.profile}, {arguments.bytes} bytes take {found.end_to_end_ms} ms from end to end. "
            f"They are on the air for {found.air_ms} ms, in {packets}."
        )
    return 0


class _Ports(ExitStack):
    def __init__(self, urls: list[str], baud: int) -> None:
        super().__init__()
        self._ports = [self.enter_context(closing(Port(url, baud, lambda _: None))) for url in urls]

    def write(self, end: int, data: bytes) -> None:
        self._ports[end].write(data)

    def read(self, end: int) -> bytes:
        port = self._ports[end]
        data = b"" if port.trouble else port.read(0)
        if port.trouble:
            raise UserError(f"{port.url}: is not available: {port.trouble}.")
        return data

    def tick_ms(self) -> float:
        time.sleep(0.001)
        return 1000 * time.monotonic()


def _check(arguments: argparse.Namespace) -> int:
    output = arguments.output
    if len(set(map(device, arguments.port))) != 2 or len(arguments.port) != 2:
        raise UserError("Give --port twice, once for each of two radios.")
    options.check_free([output], arguments.force)
    if not output.parent.is_dir() or output.is_dir():
        raise UserError(f"{output}: cannot be written. Name a file in a folder that exists.")
    try:
        with _Ports(arguments.port, arguments.baud) as ports:
            found = check.measure(ports, arguments.baud, arguments.count, Bar("Measuring"))
    except check.Unfit as unfit:
        print(unfit, file=sys.stderr)
        return 1
    profile = found.profile(str(output))
    _show(found, arguments.json)
    if not profile.suits_the_link:
        print(f"No profile was written: {TOO_SLOW}", file=sys.stderr)
        return 1
    head = f"# Measured by trainorder radio check, with {found.loss:.0%} of frames lost.\n"
    write_text(output, head + as_toml(profile), arguments.force)
    if not arguments.json:
        print(f"Written to {output}. Give it to provision and control with: --radio {output}")
    return 0


def _show(found: check.Findings, as_json: bool) -> None:
    sizes = [
        {
            "bytes": each.size_bytes,
            "sent": each.sent,
            "lost": each.sent - len(each.delays_ms),
            "median_ms": round(statistics.median(each.delays_ms)),
            "worst_ms": round(max(each.delays_ms)),
        }
        for each in found.samples
    ]
    if as_json:
        limits = {"packet_bytes": found.packet_bytes, "largest_frame_bytes": found.largest_bytes}
        print(json.dumps({"sizes": sizes, "loss": round(found.loss, 4), **limits}))
        return
    rows = [[str(value) for value in size.values()] for size in sizes]
    print(*table(["Bytes", "Sent", "Lost", "Median ms", "Worst ms"], rows, ""), sep="\n")
    print(
        f"{found.loss:.0%} of frames were lost. The largest that came whole had {found.largest_bytes} bytes, "
        f"and up to {found.packet_bytes} went as one packet."
    )
