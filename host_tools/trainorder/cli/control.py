"""`trainorder control`: the officer's prompt, with the radio working behind it."""

import argparse
import io
import sys
import threading
import time
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from trainorder.cli import options, serving
from trainorder.console import fit
from trainorder.control.control import Control
from trainorder.control.refusal import Refusal
from trainorder.core.journal import Journal
from trainorder.errors import UserError, suggestion
from trainorder.inputs.textfile import write_text
from trainorder.network.load import load_network
from trainorder.officer import queries
from trainorder.officer.language import COMMANDS, forms, read_command
from trainorder.officer.words import Words
from trainorder.radio.keys import Keys
from trainorder.radio.ports import Ports
from trainorder.radio.service import Service
from trainorder.storage.eventlog import JournalError

_PROMPT = "control> "
_RADIO_MEMO = "radio"
_OWN = {
    "units": "List the registered units and their links.",
    "stations": "List the base stations, and the units that are answered through each.",
    "form": "Write an order or a TOA as a page to print: form TRAIN|toa TOA FILE",
    "help": "Explain a command.",
    "quit": "Stop control.",
}


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "control", "run network control on one radio or several")
    options.add_railway(parser)
    options.add_stations(parser, required=True)
    options.add_capture(parser)
    parser.add_argument(
        "--journal",
        type=Path,
        default=Path("control.journal"),
        metavar="FILE",
        help="default: %(default)s",
    )
    serving.add_address(parser, "also serve the console's page and API on this TCP port; 0 takes any")
    parser.set_defaults(run=_control)


class _Console:
    """Prints news above the line that the officer is typing."""

    def __init__(self) -> None:
        self._waiting = False
        self._typed = str
        self.interactive = sys.stdin.isatty() and sys.stdout.isatty()
        if isinstance(sys.stdin, io.TextIOWrapper):
            sys.stdin.reconfigure(errors="replace")
        if self.interactive:
            with suppress(ImportError):
                import readline

                self._typed = readline.get_line_buffer  # type: ignore[assignment]

    def say(self, *lines: str) -> None:
        text = "".join(f"{line}\n" for line in lines)
        if self._waiting and self.interactive:
            text = f"\r\x1b[K{text}{_PROMPT}{self._typed().rstrip(chr(10))}"
        print(text, end="", flush=True)

    def read(self) -> str | None:
        """Return the next line, or None at the end of the input."""
        self._waiting = True
        try:
            return input(_PROMPT if self.interactive else "")
        except EOFError:
            return None
        finally:
            self._waiting = False


def _control(arguments: argparse.Namespace) -> int:
    network, keys, console = load_network(arguments.network), Keys(arguments.keys), _Console()
    radio = options.radio_of(arguments)
    ports = Ports(arguments.port, options.baud_of(arguments, radio), console.say)
    if arguments.listen is None and arguments.host != serving.LOOPBACK:
        raise UserError("--host says where the page is served. Give --listen PORT with it.")
    with (
        closing(Journal(arguments.journal)) as journal,
        options.capture_of(arguments, console.say, journal=arguments.journal) as capture,
    ):
        if not options.given_radio(arguments) and (last := journal.memo(_RADIO_MEMO)):
            raise UserError(f"{journal.name}: was last run with{last}. Give that again, or another --radio.")
        control = Control(network, journal, keys.workstation_secret(), lambda: int(time.time()))
        # A bare air rate is not held to, because the first release let it be left out again.
        journal.keep_memo(_RADIO_MEMO, options.as_given(radio) if radio.baud or radio.duty_permille else "")
        control.listeners.append(lambda event: console.say(*queries.event_lines(network, event)))
        console.say(f"{network.name}. Journal: {arguments.journal}. Type help for the commands.")
        console.say(
            *queries.without_geometry(network),
            *queries.trains(control),
            *(queries.alarms(control) if control.state.alarms else []),
        )
        if not keys.addresses():
            console.say(f"No unit is registered in {keys.folder}. Register one with: trainorder provision")
        console.say(*options.about_radio(arguments, radio, len(keys.addresses())))
        service = Service(control, keys, ports, radio.link, console.say, capture)
        if arguments.listen is None:
            with ports, service:
                _prompt(console, service)
        else:
            _serve(arguments, console, service, keys, ports)
    return 0


def _prompt(console: _Console, service: Service) -> bool:
    """Take commands, and return whether the officer quit before the input ended."""
    flagged = ""  # an order whose caution has just been shown

    def answer(line: str) -> None:
        nonlocal flagged
        control = service.station.control
        # Piped commands are carried out as they stand, since nobody is there to read a caution.
        cautions = fit.foreseen(control, line) if console.interactive and line != flagged else []
        flagged = line if cautions else ""
        if cautions:
            console.say(*cautions, "Not issued yet. Give the same command again to issue it as it is.")
        else:
            console.say(*_obey(line, control, service))

    while (line := console.read()) is not None:
        if line.strip().casefold() in ("quit", "exit"):
            return True
        service.call(partial(answer, line))
    return False


def _serve(
    arguments: argparse.Namespace, console: _Console, service: Service, keys: Keys, ports: Ports
) -> None:
    """The page outlasts the prompt's input, so that control can run with no terminal."""
    # These are slow to import, and most commands do not need them.
    from trainorder.console.radio_office import RadioOffice
    from trainorder.console.server import Server, listen

    office = RadioOffice(
        service, keys
    )  # before the radio starts: it can decode no link whose greeting it missed
    with (
        listen(arguments.host, arguments.listen) as listener,
        ports,
        service,
        Server(office, listener, arguments.host) as server,
        suppress(KeyboardInterrupt),
    ):
        serving.announce(server.address, server.is_local)
        if not _prompt(console, service):
            console.say("The prompt's input has ended. The page is still served, until Ctrl-C.")
            threading.Event().wait()


def _obey(line: str, control: Control, service: Service) -> list[str]:
    try:
        words = Words(line)
        if not words:
            return []
        if words.take("help") or words.take("?"):
            return _help(words.name("a command").casefold() if words else None)
        if words.take("units"):
            return queries.table(["Unit", "For", "Link"], service.unit_rows(), "No unit is registered.")
        if words.take("stations"):
            return queries.table(["Station", "Port", "Last heard", "Units"], service.base_rows(), "")
        if words.take("form"):
            page = forms.read_form(words)(control)
            write_text(path := Path(words.name("a file")), page, overwrite=False)
            return [f"Written to {path}. Its codes are left blank."]
        return read_command(words, control.network)(control)
    except JournalError:
        raise
    except Refusal:
        return []  # it was journalled, and so has been shown
    except UserError as error:
        return [str(error)]


def _help(name: str | None) -> list[str]:
    purposes = {word: command.purpose for word, command in COMMANDS.items()} | _OWN
    if name in (None, "toa"):
        return [
            *(f"{word:14}{purpose}" for word, purpose in purposes.items() if word.startswith(name or "")),
            "For more: help COMMAND",
        ]
    if name in COMMANDS:
        return list(filter(None, COMMANDS[name][1:]))
    return [purposes.get(name, f"There is no command {name!r}.{suggestion(name, purposes)}")]
