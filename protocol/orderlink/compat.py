"""The few names that differ between MicroPython and CPython."""

import sys

TYPE_CHECKING = False
MICROPYTHON = sys.implementation.name == "micropython"


def const(value: int) -> int:
    """Mark a constant. MicroPython's compiler folds it by name and never makes this call."""
    return value
