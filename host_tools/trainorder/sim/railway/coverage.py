"""Which radios can hear each other. A range is measured along the track, so a network needs no geometry."""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from typing import Literal

from trainorder.network.compile import unit_table
from trainorder.network.model import Network
from trainorder.sim.railway.train import Spot

MAX_STATIONS = 16
Health = Literal["up", "down", "silent"]  # control knows of a port that is down, and not of a dead aerial


@dataclass(frozen=True)
class BaseStation:
    name: str
    location: str
    range_m: int

    @property
    def radio(self) -> str:
        """Its name on the channel, which no unit's can be."""
        return f"station {self.name}"


class Distances:
    """The shortest way along the track, in metres, whichever way a train would face."""

    def __init__(self, network: Network) -> None:
        self._table = unit_table(network)
        self._from: dict[int, dict[int, int]] = {}

    def centre(self, place: int) -> Spot:
        leg = self._table.place(place).legs[0]
        return (place, leg.neighbour, 0) if place < leg.neighbour else (leg.neighbour, place, leg.length_m)

    def between(self, here: Spot, there: Spot) -> float:
        if here[:2] == there[:2]:
            return abs(here[2] - there[2])
        return min(
            out_m + self.from_place(near).get(far, inf) + in_m
            for near, out_m in self._ends(here)
            for far, in_m in self._ends(there)
        )

    def from_place(self, origin: int) -> dict[int, int]:
        if origin not in self._from:
            found = self._from[origin] = {}
            frontier = [(0, origin)]
            while frontier:
                distance_m, place = heapq.heappop(frontier)
                if place not in found:
                    found[place] = distance_m
                    for leg in self._table.place(place).legs:
                        heapq.heappush(frontier, (distance_m + leg.length_m, leg.neighbour))
        return self._from[origin]

    def _ends(self, spot: Spot) -> list[tuple[int, int]]:
        one, other, along_m = spot
        return [(one, abs(along_m)), (other, abs(self._table.place(one).leg(other).length_m - along_m))]


class Coverage:
    """A station reaches what is within its range. Units reach each other within the shortest of those ranges.

    A radio that is nowhere, such as that of a train not yet put on the track, reaches all and is reached by all.
    """

    def __init__(
        self, network: Network, stations: Sequence[BaseStation], spot_of: Callable[[str], Spot | None]
    ) -> None:
        self._distances = Distances(network)
        self._spot_of = spot_of
        self._ranges_m = {each.radio: each.range_m for each in stations}
        self._unit_range_m = min(self._ranges_m.values())
        self._spots = {each.radio: self._distances.centre(network.index[each.location]) for each in stations}

    def reaches(self, one: str, other: str) -> bool:
        here, there = (self._spots.get(name) or self._spot_of(name) for name in (one, other))
        if here is None or there is None:
            return True
        range_m = max(self._ranges_m.get(name, self._unit_range_m) for name in (one, other))
        return self._distances.between(here, there) <= range_m
