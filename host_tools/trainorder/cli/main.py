"""The `trainorder` command."""

import argparse
import io
import os
import sys
from importlib.metadata import version

from trainorder.cli import (
    advise,
    audit,
    bench,
    braking,
    cab,
    console,
    control,
    day,
    desk,
    doctor,
    explore,
    flash,
    network,
    plan,
    provision,
    radio,
    run,
    sniff,
    soak,
)
from trainorder.errors import UserError


def main(argv: list[str] | None = None) -> int:
    """Return 0 for success, 1 for a check or scenario that failed, and 2 for input that cannot be used."""
    parser = argparse.ArgumentParser(
        prog="trainorder",
        description="Train Order working on the bench. A prototype, not certified for railway service.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {version('trainorder')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (
        run,
        console,
        control,
        cab,
        flash,
        doctor,
        provision,
        radio,
        network,
        braking,
        sniff,
        audit,
        desk,
        advise,
        plan,
        day,
        soak,
        explore,
        bench,
    ):
        module.add_to(commands)
    arguments = parser.parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        return int(arguments.run(arguments))
    except UserError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the last flush fails too
        return 141
