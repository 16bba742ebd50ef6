"""Cutting a day that failed down to a short scenario that fails in the same way."""

from collections.abc import Iterator
from dataclasses import replace

from trainorder.sim.soak.play import Result, play_script
from trainorder.sim.soak.script import Script

MOST_MINUTES = 4000  # of railway time, in all the tries: a few minutes' work


def shrink(failed: Result, most_minutes: int = MOST_MINUTES) -> Result:
    """Leave out whole units, and then ever smaller runs of lines, as long as the violation stays."""
    best, spent = failed, 0

    def still_fails(script: Script) -> bool:
        nonlocal best, spent
        result = play_script(script)
        spent += result.minutes + 1
        same = bool(result.violation and failed.violation and result.violation.kind == failed.violation.kind)
        best = result if same else best
        return same

    while spent < most_minutes and any(
        still_fails(each) for each in _smaller(best.script) if spent < most_minutes
    ):
        continue
    return best


def _smaller(script: Script) -> Iterator[Script]:
    lines = script.lines
    for name in script.units:
        units = {other: role for other, role in script.units.items() if other != name}
        yield replace(
            script, units=units, lines=[line for line in lines if name not in line.replace(":", " ").split()]
        )
    for verbs in (("radio", "link"), ("power",), ("storage",), ("clock", "gps")):
        if len(kept := [line for line in lines if not line.startswith(verbs)]) < len(lines):
            yield replace(script, lines=kept)
    size = len(lines) * 3 // 4
    while size:
        # The last lines are the likeliest to matter, and the first are needed to put trains on the line.
        for start in range(len(lines) - size, -1, -max(1, size // 3) if size > 20 else -size):
            yield replace(script, lines=lines[:start] + lines[start + size :])
        size = size * 2 // 3
