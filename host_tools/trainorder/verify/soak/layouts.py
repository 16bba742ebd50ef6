"""The radio of each day, and base stations that between them reach all of its railway."""

import math
import random
from typing import NamedTuple

from trainorder.network.model import Network
from trainorder.radio.profile import WIRE, Profile, load_profile
from trainorder.sim.railway.coverage import BaseStation, Distances

MAX_STATIONS = 4  # a generated railway may have only so many locations
_MIX = (("e22-2400", 2), (WIRE, 1), ("slow", 2), ("e22-9600", 3), (WIRE, 2), ("e22-2400", 1), ("slow", 3))
_OVERLAP_KM = 3  # which is also further than a train can be from the last location of a line


class Layout(NamedTuple):
    radio: Profile | None = None  # by default a wire, at a rate that the day's seed chooses
    stations: int = 1


def layout_of_day(day: int, radio: Profile | None = None, stations: int | None = None) -> Layout:
    """What is not asked for changes from day to day."""
    name, usual = _MIX[day % len(_MIX)]
    return Layout(radio or (None if name == WIRE else load_profile(name)), stations or usual)


def place_stations(network: Network, count: int, rng: random.Random) -> list[BaseStation]:
    """Put one in each equal share of the locations, all with the least range that leaves no track uncovered."""
    names, distances = network.names, Distances(network)
    shares = (names[turn * len(names) // count : (turn + 1) * len(names) // count] for turn in range(count))
    sites = [rng.choice(share) for share in shares]
    nearest_m = {
        name: min(distances.from_place(network.index[site])[network.index[name]] for site in sites)
        for name in names
    }
    furthest_m = max(
        (nearest_m[name] + nearest_m[other] + distances.from_place(network.index[name])[network.index[other]])
        / 2
        for name in names
        for other in network.locations[name].legs
    )
    range_m = 1000 * (math.ceil(furthest_m / 1000) + _OVERLAP_KM)
    return [BaseStation(f"S{number}", site, range_m) for number, site in enumerate(sites, 1)]
