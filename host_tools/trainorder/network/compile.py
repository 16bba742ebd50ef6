"""The track table that units hold."""

import hashlib
import struct
from binascii import crc32
from functools import lru_cache

from orderlink import cbor, table
from trainorder.network import post_rows, profiles, shape
from trainorder.network.model import Location, Network


@lru_cache(maxsize=8)
def track_table(network: Network) -> tuple[bytes, bytes]:
    """Return the head and the body that `orderlink.table.Table` reads."""
    entries, filed = [], bytearray()
    for place in network.locations.values():
        filed_at = b""
        if any(leg.line in network.profiles for leg in place.legs.values()):
            for record in (profiles.record(network, place, name) for name in place.legs):
                filed_at += struct.pack(table.PROFILE_AT, len(filed), len(record), crc32(record))
                filed += record
        entries.append(_entry(network, place, filed_at))
    posts = post_rows.records(network)
    records = entries + shape.buckets(network) + posts
    return table.build(network.name, network.lines, len(entries), records, bytes(filed), len(posts))


@lru_cache(maxsize=8)
def unit_table(network: Network) -> table.Table:
    """The host has the memory to keep every location decoded."""
    return table.in_memory(*track_table(network), kept=table.MAX_LOCATIONS)


def _entry(network: Network, place: Location, profiles_at: bytes) -> bytes:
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
    ends = [*place.marks_m, profiles_at] if profiles_at else place.marks_m
    return cbor.encode([place.name, int(place.kind), place.has_shunt_signs, roads, legs, ends])


def fingerprint(network: Network) -> str:
    """Return a digest of everything that control's blocking and orders depend on."""
    return hashlib.sha256(track_table(network)[0]).hexdigest()[:16]
