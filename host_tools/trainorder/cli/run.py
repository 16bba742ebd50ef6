"""`trainorder run` and `trainorder demo`."""

import argparse
import sys
import textwrap
import time
from dataclasses import replace
from pathlib import Path

from trainorder.bench.picture import draw, side_by_side
from trainorder.bench.targets import TARGETS, Target
from trainorder.cli import options
from trainorder.cli.counts import counted
from trainorder.data import DEMO_SCENARIO
from trainorder.errors import UserError
from trainorder.inputs.textfile import read_text
from trainorder.officer import queries
from trainorder.radio.capture import Capture
from trainorder.sim.people.cab import Cab
from trainorder.sim.scenario.loading import Scenario, load_scenario
from trainorder.sim.scenario.player import Failed, play
from trainorder.verify.soak import script
from trainorder.verify.soak.play import play_script

_DEMO_PAUSE_S = 1.6  # after each picture
_DEMO_PAUSES_END_S = 22  # so that the demo ends within 30 s on a slow machine too
_WIDTH = 100


def add_to(commands: options.Commands) -> None:
    demo = options.command(commands, "demo", "watch two trains work a fictional line")
    demo.add_argument("--fast", action="store_true", help="do not pause to let a person read")
    demo.set_defaults(run=_demo)
    run = options.command(commands, "run", "play a scenario file")
    run.add_argument("file", type=Path)
    run.add_argument("--target", choices=TARGETS, default="sim", help="what the units run on (default: sim)")
    options.add_uf2(run)
    run.add_argument(
        "--port", action="append", default=[], help="a bench board, for the next unit; the rest are virtual"
    )
    run.add_argument("--radio-port", metavar="PORT", help="a radio that reaches the first board's own")
    options.add_radio(run, "the file's own")
    options.add_baud(run)
    options.add_capture(run)
    run.add_argument("--seed", type=options.whole_number(0, 10**9), help="instead of the file's own")
    run.add_argument("--quiet", action="store_true", help="print only the result")
    run.set_defaults(run=_run)


class Terminal:
    def __init__(self, quiet: bool = False, pause_s: float = 0) -> None:
        self._quiet = quiet
        self._pause_s = pause_s
        self._pauses_end_s = time.monotonic() + _DEMO_PAUSES_END_S

    def say(self, text: str) -> None:
        text = textwrap.fill(text, _WIDTH)
        self._print(["", f"\x1b[1m{text}\x1b[0m" if options.wants_colour() else text])

    def tell(self, lines: list[str]) -> None:
        self._print(
            [textwrap.fill(line, _WIDTH, initial_indent="  ", subsequent_indent=" " * 12) for line in lines]
        )

    def show(self, cabs: list[Cab]) -> None:
        pictures = [draw(f"cab {cab.name}", cab.device.screen, options.wants_colour()) for cab in cabs]
        self._print([f"  {row}" for row in side_by_side(pictures)])
        time.sleep(max(0, min(self._pause_s, self._pauses_end_s - time.monotonic())))

    def _print(self, lines: list[str]) -> None:
        if lines and not self._quiet:
            print("\n".join(lines))


def _demo(arguments: argparse.Namespace) -> int:
    pause_s = _DEMO_PAUSE_S if sys.stdout.isatty() and not arguments.fast else 0
    return _play(load_scenario(DEMO_SCENARIO), "The demo", Target("virtual"), Terminal(pause_s=pause_s))


def _run(arguments: argparse.Namespace) -> int:
    if script.is_soak(text := read_text(arguments.file)):
        return _play_soak(script.read_script(text, arguments.file), arguments)
    scenario = load_scenario(arguments.file)
    if arguments.seed is not None:
        scenario = replace(scenario, seed=arguments.seed)
    scenario.radio = options.given_radio(arguments) or scenario.radio
    target = Target(
        arguments.target,
        arguments.uf2,
        arguments.port,
        arguments.radio_port,
        options.baud_of(arguments, scenario.radio),
    )
    terminal = Terminal(arguments.quiet)
    terminal.tell(options.too_many_units(scenario.radio, len(scenario.units)))
    with options.capture_of(arguments, print, afresh=True) as capture:
        return _play(scenario, str(arguments.file), target, terminal, capture)


def _play(
    scenario: Scenario, name: str, target: Target, terminal: Terminal, capture: Capture | None = None
) -> int:
    try:
        world = play(scenario, target, terminal, capture)
    except Failed as failure:
        print(f"FAILED on {target.name}: {failure}", file=sys.stderr)
        return 1
    print(
        f"{name} passed on {target.name}: {counted(len(scenario.lines), 'line')}, "
        f"{counted(round(world.now_ms / 60_000), 'minute')} of railway time, "
        f"{counted(len(world.channel.history), 'frame')} with {scenario.loss:.0%} loss."
    )
    return 0


def _play_soak(soak: script.Script, arguments: argparse.Namespace) -> int:
    if arguments.target != "sim":
        raise UserError(f"{arguments.file}: a soak scenario runs only on the sim target.")
    soak.seed = soak.seed if arguments.seed is None else arguments.seed
    soak.radio = options.given_radio(arguments) or soak.radio
    terminal, network = Terminal(arguments.quiet), soak.network()
    with options.capture_of(arguments, print, afresh=True) as capture:
        result = play_script(
            soak, lambda event: terminal.tell(queries.event_lines(network, event)), capture=capture
        )
    if result.violation:
        played = counted(len(result.script.lines), "line")
        print(f"VIOLATION after {played} of {arguments.file}, {result.violation}", file=sys.stderr)
    else:
        authorities = counted(result.orders, "authority", "authorities")
        print(f"{arguments.file} passed, with {authorities} and {counted(result.faults.total(), 'fault')}.")
    return int(bool(result.violation))
