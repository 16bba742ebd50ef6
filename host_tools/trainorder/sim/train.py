"""Where a simulated train really is, which control knows only from reports."""

from itertools import pairwise

from trainorder.network import routes
from trainorder.network.model import Network

SPEED_KMH = 80
_WITHIN_YARD_M = 500


class Train:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._route: list[str] = []
        self._progress = 0  # twice the index of its location on the route, and one more once past it

    def run(self, origin: str, limit: str, location: str, past: bool) -> int | None:
        """Move along the route of an order. Return how long it takes, or None if it is not allowed."""
        if self._route[:1] != [origin] or self._route[-1] != limit:
            self._route = routes.shortest(self._network, origin, limit, only_yards=True) or []
            self._progress = 0
        if location not in self._route:
            return None
        target = 2 * self._route.index(location) + past
        if not self._progress <= target <= 2 * len(self._route) - 2:
            return None
        places = [
            self._network.locations[name] for name in self._route[self._progress // 2 : target // 2 + 1]
        ]
        distance_m = sum(abs(a.legs[b.name].centre_m - b.legs[a.name].centre_m) for a, b in pairwise(places))
        self._progress = target
        return (distance_m + _WITHIN_YARD_M) * 3600 // SPEED_KMH

    def is_at(self, location: str) -> bool:
        return bool(self._route) and self._progress % 2 == 0 and self._route[self._progress // 2] == location

    def has_passed(self, location: str) -> bool:
        return location in self._route[: (self._progress + 1) // 2]

    def __str__(self) -> str:
        if not self._route:
            return "where it started"
        return f"{'past' if self._progress % 2 else 'at'} {self._route[self._progress // 2]}"
