"""A route's stations: its stops, with the platforms of each taken together."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import count
from statistics import fmean

from trainorder.errors import UserError
from trainorder.inputs.feed import Feed
from trainorder.inputs.rows import BLANKS
from trainorder.network.geodesy import Place
from trainorder.network.importing.following import Station
from trainorder.network.importing.formats import gtfs
from trainorder.network.importing.paths import apart_m
from trainorder.network.importing.published import station_name
from trainorder.network.model import fold
from trainorder.network.names import MAX_FULL_CHARS

MAX_STOPS = 4000
_ONE_PLACE_M = 150  # stops as close as this are one station, whatever their names
_ONE_NAME_M = 1000
_BRAND_SHARE = 0.8  # of the names, if a last word is the operator's and not the place's


def by_stop(feed: Feed, used: Iterable[str]) -> dict[str, Station]:
    stops, wanted, where = gtfs.stops(feed), list(dict.fromkeys(used)), feed.where("stops.txt")
    if len(wanted) > MAX_STOPS:
        raise UserError(f"{where}: the route has more than the limit of {MAX_STOPS:,} stops.")
    groups: list[tuple[str, dict[str, Place]]] = []
    for stop in wanted:
        if stop not in stops:
            raise UserError(f"{where}: has no stop {stop}, at which a trip calls.")
        parent = stops.get(stops[stop].parent, stops[stop])
        name, place = (
            _for_table(parent.name, stop),
            stops[stop].place or parent.place,
        )
        if place is None:
            raise UserError(f"{where}: {name} has no coordinates.")
        for known, places in groups:
            if apart_m(place, next(iter(places.values()))) < (_ONE_NAME_M if known == name else _ONE_PLACE_M):
                places[stop] = place
                break
        else:
            groups.append((name, {stop: place}))
    found: dict[str, Station] = {}
    for name, (_, places) in zip(_unique(_unbranded([name for name, _ in groups])), groups, strict=True):
        lats, lons = zip(*places.values(), strict=True)
        found |= dict.fromkeys(places, Station(name, (round(fmean(lats), 6), round(fmean(lons), 6)), where))
    return found


def _for_table(name: str, stop: str) -> str:
    """Return a name that a table cannot take for a list, a comment, a formula or an empty cell."""
    name = station_name(re.sub(r"[,;\x00-\x1f]", " ", name).lstrip("#=+-@' "))
    if not name:
        return f"Stop {stop}"
    return name if name.casefold() not in BLANKS else f"{name} Station"


def _unbranded(names: list[str]) -> list[str]:
    word, uses = Counter(name.rpartition(" ")[2] for name in names).most_common(1)[0]
    is_brand = uses >= max(4, _BRAND_SHARE * len(names))
    return [name.removesuffix(f" {word}") for name in names] if is_brand else names


def _unique(names: list[str]) -> list[str]:
    found: dict[str, str] = {}
    for name in (name[: MAX_FULL_CHARS - 4].strip() for name in names):
        free = next(each for n in count(1) if fold(each := name + f" {n}" * (n > 1)) not in found)
        found[fold(free)] = free
    return list(found.values())
