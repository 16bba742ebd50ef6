"""What goes wrong in a day. It depends on the seed and the train alone, so every rulebook meets the same."""

import random
from dataclasses import dataclass

from trainorder.network.model import Network
from trainorder.planning.plan import Daily, Working

# Assumptions, and no railway's statistics.
_LATE_AT_ENTRY = {
    True: (0.25, 8),
    False: (0.45, 20),
}  # for passenger trains and others: the share, and the mean in min
_SLOW_SHARE, _SLOWEST = 0.25, 1.2
_MISHAP_SHARE, _MISHAP_MIN = 0.05, 8  # of stages, and the mean loss in each
_FAILURE_SHARE = 0.5  # of days
_OVERRUN_SHARE, _OVERRUN_MIN = 0.4, 15
REPAIR_S = 9000
CALL_OUT_S = 900  # for a relief locomotive to be crewed


@dataclass(frozen=True)
class Upsets:
    """With no seed, nothing does."""

    seed: int | None

    def entry_late_s(self, working: Working) -> int:
        share, mean_min = _LATE_AT_ENTRY[working.path.journey.service.kind.is_passenger]
        return self._seconds(share, mean_min, "entry", working.path.train)

    def slowness(self, train: str) -> float:
        rng = self._rng("speed", train)
        return rng.uniform(1, _SLOWEST) if self.seed is not None and rng.random() < _SLOW_SHARE else 1

    def loss_s(self, train: str, location: str) -> int:
        """Return what a train loses on its way to a location."""
        return self._seconds(_MISHAP_SHARE, _MISHAP_MIN, "loss", train, location)

    def overrun_s(self, possession: str) -> int:
        return self._seconds(_OVERRUN_SHARE, _OVERRUN_MIN, "overrun", possession)

    def failure(self, daily: Daily) -> tuple[str, str, str] | None:
        """Return the train that fails, and the two ends of the section in which it does."""
        rng = self._rng("failure")
        if self.seed is None or not daily.workings or rng.random() >= _FAILURE_SHARE:
            return None
        path = rng.choice(daily.workings).path
        at = rng.randrange(len(path.journey.route) - 1)
        return path.train, path.journey.route[at], path.journey.route[at + 1]

    def _seconds(self, share: float, mean_min: int, *key: str) -> int:
        rng = self._rng(*key)
        return (
            round(60 * rng.expovariate(1 / mean_min)) if self.seed is not None and rng.random() < share else 0
        )

    def _rng(self, *key: str) -> random.Random:
        return random.Random(" ".join((str(self.seed), *key)))


def failing_place(network: Network, one: str, other: str, length_m: int) -> tuple[str, int] | None:
    """A train fails in the middle of a section, if that is clear of both ends. Return the line and the place on it."""
    out, back = network.locations[one].legs[other], network.locations[other].legs[one]
    is_clear = abs(out.sign_m - back.sign_m) > 2 * length_m + 1000
    return (out.line, (out.sign_m + back.sign_m) // 2) if is_clear else None
