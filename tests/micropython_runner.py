"""Running code under real MicroPython, with the firmware and the portable tests importable."""

import os
import subprocess
from pathlib import Path

import pytest

from trainorder.bench import interpreter

TESTS = Path(__file__).parent
needs_micropython = pytest.mark.skipif(not interpreter.micropython(), reason="no micropython is installed")


def micropython(*arguments, given=""):
    path = os.pathsep.join(str(folder) for folder in (TESTS, *(p.parent for p in interpreter.packages())))
    result = subprocess.run(
        [interpreter.micropython(), "-X", "heapsize=8M", *arguments],
        input=given,
        capture_output=True,
        text=True,
        env={**os.environ, "MICROPYPATH": path},
        timeout=300,
    )
    assert result.returncode == 0, result.stdout[-2000:] + result.stderr
    return result.stdout
