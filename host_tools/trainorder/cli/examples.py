"""`trainorder examples`."""

import argparse
import os
import shlex
from pathlib import Path

import tomlkit

from trainorder.cli import options
from trainorder.data import DEMO_NETWORK, DEMO_SCENARIO, DEMO_WEEK, SCENARIOS
from trainorder.errors import UserError

_TO_TRY = (
    "run scenarios/cross.scenario",
    "network check network.toml",
    "plan plan -o week",
    "console --plan plan",
)


def add_to(commands: options.Commands) -> None:
    parser = options.command(
        commands, "examples", "copy out the scenarios, a network and a plan, to try and edit"
    )
    parser.add_argument("folder", type=Path, help="it is made if it is not there")
    parser.add_argument("--force", action="store_true", help="replace examples that you have changed")
    parser.set_defaults(run=_examples)


def _examples(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.folder
    files = {folder / name: data for name, data in _files().items()}
    try:
        wanted = [path for path in files if not (path.is_file() and path.read_bytes() == files[path])]
        _check_room(wanted, arguments.force)
        for path in wanted:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.unlink(missing_ok=True)  # or a link would take the example somewhere else
            path.write_bytes(files[path])
    except OSError as error:
        raise UserError(f"{error.filename or folder}: cannot be written: {error.strerror}.") from None
    scenarios = sum(path.suffix == ".scenario" for path in files)
    print(f"{folder} has {scenarios} scenarios, a network and a week's plan. Try:\n")
    if folder != Path():
        print(f"  cd {'./' * str(folder).startswith('-')}{shlex.quote(str(folder))}")
    print(*(f"  trainorder {line}" for line in _TO_TRY), sep="\n")
    return 0


def _files() -> dict[Path, bytes]:
    """Return the examples by their places. The plan is for the copy of the network, so that edits to that count."""
    sources = {Path("network.toml"): DEMO_NETWORK, Path("scenarios", DEMO_SCENARIO.name): DEMO_SCENARIO}
    for name, source in (("scenarios", SCENARIOS), ("plan", DEMO_WEEK)):
        for path in sorted(source.rglob("*")):
            if path.suffix in (".scenario", ".toml", ".csv"):
                sources[name / path.relative_to(source)] = path
    files = {place: path.read_bytes() for place, path in sources.items()}
    settings = tomlkit.parse(files[Path("plan/plan.toml")])
    settings["network"] = "../network.toml"
    return files | {Path("plan/plan.toml"): settings.as_string().encode()}


def _check_room(paths: list[Path], force: bool) -> None:
    """Refuse before anything is written."""
    for path in paths:
        nearest = next(each for each in path.parents if os.path.lexists(each))
        if not nearest.is_dir():
            raise UserError(f"{nearest}: is not a folder. Choose another place for the examples.")
        if path.is_dir():
            raise UserError(f"{path}: is a folder, where an example would go. Choose another place.")
    if not force and (changed := [path for path in paths if os.path.lexists(path)]):
        others = f" So do other files: {len(changed)} in all." * (len(changed) > 1)
        raise UserError(
            f"{changed[0]}: differs from the example.{others} Nothing was copied. Choose another folder, or give "
            "--force to lose your changes."
        )
