"""Every fault, and every pair of faults, at every message and every write of one piece of work."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cache, partial

from trainorder.data import CASES
from trainorder.inputs.textfile import read_text
from trainorder.verify.soak import radio, storage
from trainorder.verify.soak.play import Result, play_script
from trainorder.verify.soak.script import Script, read_line, read_script

NAMES = ("through-order", "cross", "supplementary-code", "cancellation", "toa")
BEGINS = "wait 1 ms"  # the line of a case before which nothing fails
# To its listeners, a frame that is corrupted or collides is one that is lost, so those two are tried only singly.
_PAIRED = ("loses", "repeats", "reorders", "delays", "replays")

Faults = tuple[str, ...]


@dataclass
class Tried:
    singles: int = 0
    pairs: int = 0
    failures: list[Result] = field(default_factory=list)


def exhaust(name: str, pairs: bool, progress: Callable[[int, int], None]) -> Tried:
    firsts, total = [fault for _, fault in _faults(_points(name, ()), radio.FAULTS)], Tried()
    with ProcessPoolExecutor() as pool:
        try:
            for tried in pool.map(partial(_try_from, name, pairs), firsts):
                total = Tried(total.singles + 1, total.pairs + tried.pairs, total.failures + tried.failures)
                progress(total.singles, len(firsts))
        finally:
            pool.shutdown(cancel_futures=True)
    return total


def _try_from(name: str, pairs: bool, first: str) -> Tried:
    """The second fault is tried at each point that follows the first, its retries and restarts included."""
    result, seconds = play_script(with_faults(name, (first,))), list[str]()
    if pairs and not result.violation and first.split()[1] not in ("corrupts", "collides"):
        faults = list(_faults(_points(name, (first,)), _PAIRED))
        struck = next(turn for turn, fault in faults if fault == first)
        seconds = [fault for turn, fault in faults if turn > struck]
    results = [result, *(play_script(with_faults(name, (first, second))) for second in seconds)]
    return Tried(1, len(seconds), [each for each in results if each.violation])


@cache
def _case(name: str) -> Script:
    return read_script(read_text(CASES / f"{name}.scenario"), CASES / name)


def with_faults(name: str, faults: Faults) -> Script:
    case = _case(name)
    at = case.lines.index(BEGINS)
    return replace(case, lines=[*case.lines[:at], *faults, *case.lines[at:]])


def _points(name: str, faults: Faults) -> list[tuple[str, int]]:
    """Return each message and write after the case begins, counted from there."""
    script = with_faults(name, faults)
    with script.begin() as shift:
        for line in script.lines:
            if line == BEGINS:
                shift.world.points.clear()
            read_line(line, shift.world.network, script.units)(shift)
            shift.world.settle()
        shift.finish()
    firsts = dict(reversed(shift.world.points))
    return [(store, count - firsts[store] + 1) for store, count in shift.world.points]


def _faults(points: list[tuple[str, int]], on_air: tuple[str, ...]) -> Iterator[tuple[int, str]]:
    for turn, (store, count) in enumerate(points):
        if store == "radio":
            yield from ((turn, f"radio {fault} message {count}") for fault in on_air)
            continue
        yield from (
            (turn, f"power {store} {fault} write {count}") for fault in (storage.BEFORE, storage.AFTER)
        )
        if store != "control":  # a journal that is full stops control, as a cut before the write does
            yield from (
                (turn, f"storage {store} {fault} write {count}") for fault in (storage.FULL, storage.DAMAGED)
            )
