"""The few names that differ between MicroPython and CPython."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    T = TypeVar("T")

MICROPYTHON = sys.implementation.name == "micropython"


def const(value: int) -> int:
    """Mark a constant. MicroPython's compiler folds it by name and never makes this call."""
    return value


def native(function: "T") -> "T":
    """Mark a function that a board's image has as machine code: about twice as fast, and four times the size."""
    return function
