"""Cutting a day that failed down to a short scenario that fails in the same way.

Leaving out one line changes the timing of all the rest, so a whole day seldom survives it. The day is therefore first
started again shortly before its failure, and only then cut line by line.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import groupby, takewhile

from trainorder.verify.soak.play import Result, play_script
from trainorder.verify.soak.script import Script

_MOST_UNIT_MINUTES = (
    6000  # of railway time for each unit, in all the tries of each stage: under a minute's work
)
_GRACE_MS = 240_000  # a try may fail this much later than the day did
_OPENING = re.compile(r"officer: (worker|delegate)|\w+: will sign on")
_FAULTS = ("radio", "station", "link", "power", "storage", "clock", "gps")
_WAITS_FOR_ITS_MOMENT = re.compile(r"will (fail|overrun|misjudge|be out of range)|cut (before|after)")
_WAITING_LINES = 100
_COMMAND = re.compile(r"officer: (?!will |insists )")


def shrink(failed: Result) -> Result:
    tries = _Tries(failed)
    any(map(tries.still_fails, tries.within_budget(_late_starts(failed))))
    for script in tries.within_budget(_cuts(tries)):
        tries.still_fails(script)
    return tries.best


class _Tries:
    def __init__(self, failed: Result) -> None:
        self.best, self._spent = failed, 0

    def within_budget(self, scripts: Iterator[Script]) -> Iterator[Script]:
        self._spent = 0
        return takewhile(lambda _: self._spent < _MOST_UNIT_MINUTES, scripts)

    def still_fails(self, script: Script) -> bool:
        result, wanted = play_script(script, None, self.best.finish_ms + _GRACE_MS), self.best.violation
        self._spent += (result.minutes + 1) * (len(script.units) + 1)
        is_same = bool(result.violation and wanted and result.violation.kind == wanted.kind)
        self.best = result if is_same else self.best
        return is_same


def _cuts(tries: _Tries) -> Iterator[Script]:
    before = None
    while before != (before := tries.best.script):
        yield from _whole_kinds(tries)
        yield from _runs_of_lines(tries)


def _late_starts(failed: Result) -> Iterator[Script]:
    """Yield the day from ever earlier work, with the parties that the violation names and then with them all."""
    script, seen = failed.script, set()
    named = _named(script, str(failed.violation))
    theirs = [
        start for start in sorted(failed.moments, reverse=True) if _named(script, script.lines[start]) & named
    ]
    requests = [start for start in theirs if ": will request" in script.lines[start]][:4]  # a TOA lasts long
    starts = dict.fromkeys((*theirs[:3], *requests, *theirs)) or sorted(failed.moments, reverse=True)
    for turn, start in enumerate(starts):
        few = named | _named(script, script.lines[start])
        for units in (few, script.units)[: 1 + (turn < 3 or turn % 3 == 0)]:
            for is_lean in (True, False):
                late = _with_units(_from_line(failed, start, is_lean), units)
                if (text := late.text()) not in seen:
                    seen.add(text)
                    yield late


def _named(script: Script, text: str) -> set[str]:
    """Return the units that a violation or a line may be about."""
    trains = re.findall(r"(?:[Tt]rain|order|shunt) (\w+)", text)
    return {
        name
        for name, role in script.units.items()
        if re.search(rf"[Uu]nit {name}\b|^{name}:", text)
        or set(trains) & set(_trains_of(script, name))
        or (role == "trackside" and "TOA" in text)
    }


def _from_line(failed: Result, start: int, is_lean: bool) -> Script:
    """A lean one has no faults, and its officer keeps on at each command that worked, so timing matters less."""
    lines, moment = failed.script.lines, failed.moments[start]
    rest = [
        lines[index]
        for index in range(max(0, start - _WAITING_LINES), len(lines))
        if index not in failed.in_vain and (index >= start or _WAITS_FOR_ITS_MOMENT.search(lines[index]))
    ]
    if is_lean:
        rest = [_COMMAND.sub("officer: insists on ", line) for line in rest if not line.startswith(_FAULTS)]
    rest = [
        re.sub(r"(?<=toa )(\w+ )?(\d+)", lambda at: f"{at[1] or ''}{max(1, int(at[2]) - moment.toas)}", line)
        for line in rest
    ]
    opening = [line for line in lines[:start] if line.startswith(("officer: worker", "officer: delegate"))]
    return replace(failed.script, lines=_waits_joined([*opening, *moment.lines, *rest]))


def _whole_kinds(tries: _Tries) -> Iterator[Script]:
    """Yield the best so far without its refused lines, without each unit, and without each kind of fault."""
    best = tries.best
    lines = [line for index, line in enumerate(best.script.lines) if index not in best.in_vain]
    yield replace(best.script, lines=_waits_joined(lines))
    for name in best.script.units:
        yield _with_units(tries.best.script, set(tries.best.script.units) - {name})
    for verb in _FAULTS:
        lines = tries.best.script.lines
        if (rest := [line for line in lines if not line.startswith(verb)]) != lines:
            yield replace(tries.best.script, lines=_waits_joined(rest))


def _runs_of_lines(tries: _Tries) -> Iterator[Script]:
    """Yield the best so far without ever shorter runs of lines: with the time that they took, and then without."""
    size = max(1, len(tries.best.script.lines) // 2)
    while size:
        end = len(tries.best.script.lines)
        while end > 0:
            script, start = tries.best.script, max(0, end - size)
            before, run, after = script.lines[:start], script.lines[start:end], script.lines[end:]
            needed = [line for line in run if _OPENING.match(line) and size > 1]
            waits = [line for line in run if line.startswith("wait")]
            for kept in (needed, *[needed + waits] * bool(waits)):
                if len(kept) < len(run) and tries.best.script is script:
                    yield replace(script, lines=_waits_joined([*before, *kept, *after]))
            end = min(start, len(tries.best.script.lines))
        size //= 2


def _trains_of(script: Script, name: str) -> list[str]:
    return [line.split()[4] for line in script.lines if line.startswith(f"{name}: will sign on")]


def _with_units(script: Script, names: Collection[str]) -> Script:
    """The lines for the other units, and for their trains, go too."""
    others = [name for name in script.units if name not in names]
    trains = [train for name in others for train in _trains_of(script, name)]
    patterns = [rf"\b{name}\b" for name in others]
    patterns += [rf"^officer: (?!.*(lift|toa \w+ \d))[a-z ]+ {train}\b" for train in trains]
    lines = [line for line in script.lines if not any(re.search(each, line) for each in patterns)]
    units = {name: role for name, role in script.units.items() if name in names}
    return replace(script, units=units, lines=_waits_joined(lines))


def _waits_joined(lines: list[str]) -> list[str]:
    joined = []
    for is_wait, group in groupby(lines, lambda line: bool(re.fullmatch(r"wait \d+ s", line))):
        run = list(group)
        joined += [f"wait {sum(int(line.split()[1]) for line in run)} s"] if is_wait else run
    return joined
