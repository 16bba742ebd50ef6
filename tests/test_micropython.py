import re

import pytest

import fuzz
from micropython_runner import TESTS, micropython, needs_micropython

MODULES = sorted(path for path in (TESTS / "portable").glob("*.py") if "\ndef test_" in path.read_text())


@needs_micropython
@pytest.mark.parametrize("path", MODULES, ids=lambda path: path.stem)
def test_under_micropython(path):
    count = len(re.findall(r"^def test_", path.read_text(), re.MULTILINE))
    assert micropython("-m", "portable", path.stem).endswith(f"\n{count} passed on micropython\n")


@needs_micropython
def test_fuzzed_inputs_are_read_alike():
    assert len(fuzz.KEPT.read_text().splitlines()) > 100 and fuzz.differences(fuzz.KEPT) == []
