"""Install the last commit as a user would, from its wheel and from its git URL, and use each away from the clone."""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1].resolve()
COMMANDS = (
    "--version",
    "demo",
    "examples tryout",
    "run --quiet tryout/scenarios/cross.scenario",
    "plan tryout/plan -o week",
    "hil --target virtual",
)
ENV = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def run(folder, *command):
    done = subprocess.run(command, cwd=folder, env=ENV, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}FAILED: {' '.join(map(str, command))}")
    return done.stdout


def try_install(folder, source):
    venv.create(folder / "venv", symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", folder / "venv/bin/python"]
    run(folder, *pip, "install", "--constraint", ROOT / "constraints.txt", f"trainorder[hil] @ {source}")
    for line in COMMANDS:
        run(folder, folder / "venv/bin/trainorder", *line.split())
        print(f"passed from the {folder.name}: trainorder {line}")


def main():
    clone = ROOT.as_uri().replace(
        "://", "://localhost", 1
    )  # an older pip wants a host in a requirement's URL
    url = f"git+{clone}@{run(ROOT, 'git', 'rev-parse', 'HEAD').strip()}"
    with tempfile.TemporaryDirectory(prefix="trainorder-") as scratch:
        run(scratch, sys.executable, "-m", "pip", "wheel", "--no-deps", url)
        (wheel,) = Path(scratch).glob("*.whl")
        try_install(Path(scratch, "wheel"), wheel.as_uri())
        try_install(Path(scratch, "git URL"), url)


if __name__ == "__main__":
    main()
