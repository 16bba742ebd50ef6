"""The `trainorder` command."""

import argparse
import io
import os
import sys
from importlib import import_module

from trainorder import __version__
from trainorder.errors import UserError

# Each module's commands, in the order of the help. Loading every module takes longer than most commands do.
_MODULES = {
    "run": ("demo", "run"),
    "console": ("console",),
    "examples": ("examples",),
    "control": ("control",),
    "cab": ("cab",),
    "flash": ("flash", "emulate"),
    "doctor": ("doctor",),
    "hil": ("hil",),
    "provision": ("provision", "revoke", "record"),
    "radio": ("radio",),
    "network": ("network",),
    "braking": ("braking",),
    "sniff": ("sniff",),
    "audit": ("audit",),
    "desk": ("rules", "form", "superintendent", "gps"),
    "advise": ("advise",),
    "plan": ("plan",),
    "day": ("day",),
    "soak": ("soak", "exhaust"),
    "explore": ("explore",),
    "bench": ("bench",),
}


def _parser(first_word: str) -> argparse.ArgumentParser:
    """Return a parser for that command, or for every command if it is not one."""
    parser = argparse.ArgumentParser(
        prog="trainorder",
        description="Train Order working on the bench. A prototype, not certified for railway service.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    if first_word != "--version":
        for module in [module for module, names in _MODULES.items() if first_word in names] or _MODULES:
            import_module(f"trainorder.cli.{module}").add_to(commands)
    return parser


def main(argv: list[str] | None = None) -> int:
    """Return 0 for success, 1 for a check or scenario that failed, and 2 for input that cannot be used."""
    words = sys.argv[1:] if argv is None else argv
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        arguments = _parser(words[0] if words else "").parse_args(words)
        return int(arguments.run(arguments))
    except UserError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the last flush fails too
        return 141
