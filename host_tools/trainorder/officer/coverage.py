"""A network in one line: its size, and how much of it a unit can supervise."""

from orderlink import table
from trainorder.network import profiles
from trainorder.network.compile import unit_table
from trainorder.network.model import Network
from trainorder.officer import queries


def summary(network: Network) -> str:
    places = network.locations
    both_ways_m = sum(
        abs(leg.centre_m - places[name].legs[place.name].centre_m)
        for place in places.values()
        for name, leg in place.legs.items()
    )
    size = f"{len(places)} locations, {both_ways_m / 2000:.1f} km, track table {unit_table(network).digest.hex()}."
    return " ".join([size, *queries.without_geometry(network), *_coverage(network)])


def _coverage(network: Network) -> list[str]:
    """Say how much track has no speed or no gradient, in a network that has some."""
    no_speed_m = no_gradient_m = 0
    for place in network.locations.values() if network.profiles else ():
        for name in place.legs:
            from_m = 0
            for to_m, kmh, gradient in profiles.rows(network, place, name):
                no_speed_m += (to_m - from_m) * (not kmh)
                no_gradient_m += (to_m - from_m) * (gradient == table.UNSTATED)
                from_m = to_m
    assumed = f"falling at 1 in {-10_000 // table.ASSUMED_GRADIENT}"
    return [f"{no_speed_m / 2000:.1f} km has no line speed."] * bool(no_speed_m) + [
        f"{no_gradient_m / 2000:.1f} km has no gradient, and is taken as {assumed}."
    ] * bool(no_gradient_m)
