"""Following published track from station to station, and saying where it cannot be followed."""

from collections.abc import Iterable
from typing import NamedTuple

from trainorder.errors import UserError
from trainorder.network.geodesy import Place, distance_m
from trainorder.network.importing import routing
from trainorder.network.importing.paths import written
from trainorder.network.importing.rails import MOST_JOIN_M, Rails, Way
from trainorder.network.importing.routing import OFF_TRACK_M

_MOST_GAPS = 20  # that are listed


class Station(NamedTuple):
    name: str
    place: Place
    where: str  # its file and row


def follow(rails: Rails, stations: list[Station]) -> list[list[Place]]:
    """Return the path from each station to the next."""
    berths = [_berths(rails, station) for station in stations]
    trails = routing.begin(berths[0])
    for one, other, ends in zip(stations, stations[1:], berths[1:], strict=False):
        found = routing.extend(rails, trails, ends)
        if not found and trails.keys() == ends.keys():
            raise UserError(
                f"{other.where}: {other.name} is at the same place as {one.name}. Check its coordinates."
            )
        if not found:
            raise gaps_error(rails, one, other, across_gaps(rails, trails, ends))
        trails = found
    return list(min(trails.values()).paths)


def across_gaps(rails: Rails, starts: Iterable[Place], ends: routing.Berths) -> list[Place]:
    """Return the likeliest way, if gaps may be crossed. This spoils the graph for any other use."""
    trails = routing.begin(dict.fromkeys(starts, 0.0))
    rails.span_gaps(next(iter(trails)), next(iter(ends)))
    found = routing.extend(rails, trails, ends)
    return min(found.values()).paths[0] if found else []


def gaps_error(rails: Rails, one: Station, other: Station, path: list[Place]) -> UserError:
    gaps = [(distance_m(*gap), *gap) for gap in routing.crossed(rails, path, Way.GAP)]
    widest_m = max(gaps)[0] if gaps else MOST_JOIN_M
    straight = f"; or if it is straight, give --join {int(widest_m) + 2}" * (widest_m < MOST_JOIN_M - 2)
    lines = [
        f"{other.where}: no track joins {one.name} to {other.name} in {rails.published.path}.",
        *(
            f"There is a gap of {m:,.0f} m, from {written(start)} to {written(end)}."
            for m, start, end in gaps[:_MOST_GAPS]
        ),
        f"Add the missing track{straight}. {rails.published.left_out()}".strip(),
    ]
    return UserError("\n".join(lines))


def _berths(rails: Rails, station: Station) -> routing.Berths:
    if found := routing.berths(rails, station.place):
        return found
    lat, lon = station.place
    swapped = abs(lon) <= 90 and rails.beside((lon, lat), OFF_TRACK_M)
    remedy = (
        "Latitude and longitude are swapped, here or in that file." if swapped else "Check its coordinates."
    )
    nearest = rails.nearest(station.place)
    raise UserError(
        f"{station.where}: {station.name} is {distance_m(station.place, nearest) / 1000:,.1f} km from the track in "
        f"{rails.published.path}, which comes nearest at {written(nearest)}. It must be within {OFF_TRACK_M} m. "
        f"{remedy} {rails.published.left_out()}".strip()
    )
