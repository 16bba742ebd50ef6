"""The track table that units hold."""

import hashlib
from functools import lru_cache

from orderlink import cbor, table
from trainorder.network import shape
from trainorder.network.model import Location, Network


@lru_cache(maxsize=8)
def track_table(network: Network) -> tuple[bytes, bytes]:
    """Return the head and the body that `orderlink.table.Table` reads."""
    entries = [_entry(network, place) for place in network.locations.values()]
    return table.build(network.name, network.lines, len(entries), entries + shape.buckets(network))


@lru_cache(maxsize=8)
def unit_table(network: Network) -> table.Table:
    """The host has the memory to keep every location decoded."""
    return table.in_memory(*track_table(network), kept=table.MAX_LOCATIONS)


def _entry(network: Network, place: Location) -> bytes:
    roads = [[road.name, int(road.kind), road.length_m] for road in place.roads]
    legs = [
        [
            network.index[name],
            network.lines.index(leg.line),
            leg.end,
            leg.centre_m,
            network.locations[name].legs[place.name].centre_m,
            abs(leg.sign_m - leg.centre_m),
        ]
        for name, leg in place.legs.items()
    ]
    return cbor.encode([place.name, int(place.kind), place.has_shunt_signs, roads, legs, place.marks_m])


def fingerprint(network: Network) -> str:
    """Return a digest of everything that control's blocking and orders depend on."""
    return hashlib.sha256(track_table(network)[0]).hexdigest()[:16]
