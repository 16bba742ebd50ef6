"""The track table that units hold."""

import hashlib
from dataclasses import astuple

from orderlink import cbor, table
from trainorder.network.model import Location, Network


def track_table(network: Network) -> tuple[bytes, bytes]:
    """Return the head and the body that `orderlink.table.Table` reads."""
    entries = [table_entry(network, place) for place in network.locations.values()]
    return table.build(network.name, network.lines, len(entries), entries)


def unit_table(network: Network) -> table.Table:
    return table.in_memory(*track_table(network))


def table_entry(network: Network, place: Location) -> bytes:
    roads = [[road.name, int(road.kind), road.length_m] for road in place.roads]
    neighbours = [network.index[name] for name in place.legs]
    head = [place.name, int(place.kind), place.has_shunt_signs, place.shunt_length_m]
    return cbor.encode([*head, roads, neighbours])


def fingerprint(network: Network) -> str:
    """Return a digest of everything that control's blocking and orders depend on."""
    geometry = [
        [place.points_m, place.through_m, [astuple(leg) for leg in place.legs.values()]]
        for place in network.locations.values()
    ]
    return hashlib.sha256(track_table(network)[0] + cbor.encode(geometry)).hexdigest()[:16]
