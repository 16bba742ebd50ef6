"""Playing a day, from its seed or from its script."""

import re
import traceback
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from orderlink.air import NEVER_MS
from trainorder.control.refusal import Refusal
from trainorder.core.journal import Event
from trainorder.errors import UserError
from trainorder.officer.words import quoted
from trainorder.radio.capture import Capture
from trainorder.verify.soak.layouts import Layout
from trainorder.verify.soak.random_day import Chance, new_script
from trainorder.verify.soak.script import Script, read_line
from trainorder.verify.soak.shift import FINISH_MS, Shift
from trainorder.verify.soak.violation import Violation

SIGN_ON_S = 60
_BEGINS_WORK = re.compile(r"^officer: (order|shunt)|: will (request|roll|restore|have its unit copied)")


class Moment(NamedTuple):
    """How the railway stood just before a line that began some work."""

    lines: list[str]  # that would set it up so again
    toas: int  # how many there had been


@dataclass
class Result:
    script: Script  # as far as it was played
    violation: Violation | None
    digest: str
    minutes: int
    orders: int
    faults: Counter[str]
    permitted: Counter[str]
    refused: Counter[str]
    assumptions: Counter[str]
    gate_refusals: int
    finish_ms: int  # how long it ran after its last line
    moments: dict[int, Moment]  # by the index of each line that began work
    in_vain: set[int]  # the index of each line that was refused, or passed over


def play_seed(seed: int, layout: Layout | None = None) -> Result:
    script = new_script(seed, layout)
    return _play(script, lambda shift: Chance(script, shift).lines())


def play_script(
    script: Script,
    listener: Callable[[Event], None] | None = None,
    finish_ms: int = FINISH_MS,
    capture: Capture | None = None,
) -> Result:
    return _play(script, lambda _: script.lines, listener, finish_ms, capture)


def _play(
    script: Script,
    lines: Callable[[Shift], Iterable[str]],
    listener: Callable[[Event], None] | None = None,
    finish_ms: int = FINISH_MS,
    capture: Capture | None = None,
) -> Result:
    played: list[str] = []
    moments: dict[int, Moment] = {}
    in_vain: set[int] = set()
    violation, last_line_ms = None, NEVER_MS
    with script.begin(capture) as shift:
        world, tally = shift.world, shift.checker.findings
        world.listeners += filter(None, [listener])
        try:
            for index, line in enumerate(lines(shift)):
                if _BEGINS_WORK.search(line) and world.station:
                    moments[index] = _moment(shift)
                played.append(line)
                is_refused = read_line(line, world.network, script.units, script.stations)(shift) is False
                world.settle()
                if is_refused:
                    in_vain.add(index)
                    moments.pop(index, None)
            last_line_ms = world.now_ms
            shift.finish(finish_ms)
        except Violation as found:
            violation = found
        except Refusal as refusal:  # of something that control did unasked
            violation = Violation("gate", refusal.reason)
        except Exception as error:  # so that the day is kept and shrunk, and the others go on
            if isinstance(error, UserError) and world.station:
                raise
            frame = traceback.extract_tb(error.__traceback__)[-1]
            violation = Violation("fault", f"{Path(frame.filename).name}:{frame.lineno} raised {error!r}.")
    figures = (world.now_ms // 60_000, tally.orders, world.faults, tally.permitted, tally.refused)
    return Result(
        replace(script, lines=played),
        violation,
        shift.digest,
        *figures,
        tally.assumptions,
        tally.gate_refusals,
        max(0, world.now_ms - last_line_ms),
        moments if violation else {},
        in_vain if violation else set(),
    )


def _moment(shift: Shift) -> Moment:
    world, state = shift.world, shift.world.control.state
    lines = [f"clock control jumps {late_s} s" for late_s in [world.now_ms // 1000 - SIGN_ON_S] if late_s > 0]
    for crew in filter(lambda crew: crew.truth.number, shift.crews()):  # coupling may have made it longer
        figures = f"{crew.truth.number} loco {crew.locomotive} length {crew.train.length_m}"
        lines.append(f"{crew.name}: will sign on {figures}")
    lines.append(f"wait {SIGN_ON_S} s")
    for crew in shift.crews():
        train = state.trains.get(crew.truth.number)
        if train and crew.movement.where:
            lines.append(f"officer: place {train.number} at {crew.movement.where}")
            lines += [f"officer: comms {train.number} failed"] * train.silent
    for speed in (each.speed for each in state.restrictions.values()):
        ends = (
            f"from {world.network.km(speed.from_m)} to {world.network.km(speed.to_m)} on {quoted(speed.line)}"
        )
        lines.append(f"officer: restrict {speed.kmh} {ends}")
    return Moment(lines + ["officer: manual begin"] * state.desk.manual, state.desk.toas)
