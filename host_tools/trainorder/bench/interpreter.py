"""Finding MicroPython, and the firmware source that it is to run."""

import shutil
import sysconfig
from pathlib import Path

import cabunit
import orderlink

HEAP = "256K"


def micropython() -> str | None:
    """Return the `micropython` on PATH, or else the one installed beside this package."""
    return shutil.which("micropython") or shutil.which("micropython", path=sysconfig.get_path("scripts"))


def packages() -> list[Path]:
    return [Path(next(iter(package.__path__))) for package in (orderlink, cabunit)]


def main_script() -> Path:
    """Return the firmware's `main.py`, which a wheel carries here and a checkout has beside `cabunit`."""
    shipped = Path(__file__).with_name("firmware_main.py")
    return shipped if shipped.exists() else packages()[1].with_name("main.py")
