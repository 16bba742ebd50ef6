"""Python's collector of cycles, whose usual rounds would take a third of the time of planning."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_COLLECT_AFTER = 100_000  # objects


@contextmanager
def seldom_collected() -> Iterator[None]:
    """A plan or a day is millions of small objects with few cycles. Those few must still go, in a run of many days."""
    usual = gc.get_threshold()
    gc.set_threshold(_COLLECT_AFTER)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
