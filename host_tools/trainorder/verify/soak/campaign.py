"""Many days, on every core."""

import gc
import hashlib
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from zlib import crc32

from trainorder.control.rules import RULES
from trainorder.verify.soak.layouts import Layout, layout_of_day
from trainorder.verify.soak.play import Result, play_seed


@dataclass
class Totals:
    days: int = 0
    minutes: int = 0
    orders: int = 0
    digest: str = ""
    faults: Counter[str] = field(default_factory=Counter)
    permitted: Counter[str] = field(default_factory=Counter)
    refused: Counter[str] = field(default_factory=Counter)
    assumptions: Counter[str] = field(default_factory=Counter)
    gate_refusals: int = 0
    radios: Counter[str] = field(default_factory=Counter)  # days with each
    failures: list[Result] = field(default_factory=list)

    def add(self, result: Result) -> None:
        self.days, self.minutes, self.orders = (
            self.days + 1,
            self.minutes + result.minutes,
            self.orders + result.orders,
        )
        self.digest = hashlib.sha256((self.digest + result.digest).encode()).hexdigest()
        self.faults.update(result.faults)
        self.permitted.update(result.permitted)
        self.refused.update(result.refused)
        self.assumptions.update(result.assumptions)
        stations = len(result.script.stations)
        self.radios[result.script.radio.name + f" with {stations} stations" * bool(stations)] += 1
        self.gate_refusals += result.gate_refusals
        self.failures += [result] * bool(result.violation)

    def figures(self) -> dict[str, object]:
        return {
            "days": self.days,
            "railway_hours": self.minutes // 60,
            "orders": self.orders,
            "faults": self.faults.total(),
            "violations": len(self.failures),
            "gate_refusals": self.gate_refusals,
            "assumptions": dict(sorted(self.assumptions.items())),
            "days_by_radio": dict(sorted(self.radios.items())),
            "trace_digest": self.digest,
            "faults_by_kind": dict(sorted(self.faults.items())),
            "rules": {
                rule: {"permitted": self.permitted[rule], "refused": self.refused[rule]} for rule in RULES
            },
        }


def day_seed(seed: int, day: int) -> int:
    return crc32(f"{seed} {day}".encode())


def soak(
    seed: int,
    days: int,
    progress: Callable[[int, int], None],
    layout: Callable[[int], Layout] = layout_of_day,
) -> Totals:
    """The result does not depend on how many cores there are."""
    totals = Totals()
    with ProcessPoolExecutor(initializer=collect_seldom) as pool:
        try:
            for result in pool.map(
                _play, (day_seed(seed, day) for day in range(days)), map(layout, range(days))
            ):
                totals.add(result)
                progress(totals.days, days)
        finally:
            pool.shutdown(cancel_futures=True)
    return totals


def collect_seldom() -> None:
    """A day makes many short-lived objects and few cycles, and the collector would take a sixth of its time."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


def _play(seed: int, layout: Layout) -> Result:
    result = play_seed(seed, layout)
    return result if result.violation else replace(result, script=replace(result.script, lines=[]))
