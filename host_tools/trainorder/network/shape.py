"""Where the track lies on the earth, and how a unit's table holds that."""

import math
import struct
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from orderlink import cbor, cells
from trainorder.network.model import Location, Network, Point

_RUN_ON_M = 3000  # past the end of a line, so that a train can be seen wholly beyond its last sign
_LONGEST_PIECE_M = 700  # keeps a unit's products within its small integers
_MOST_BUCKETS = 256  # eight bytes of a unit's memory each


def point_at(track: list[Point], km_m: float) -> Point:
    """Return the point at a kilometrage. Beyond its ends, a track runs straight on."""
    after = min(max(bisect_right(track, km_m, key=lambda point: point.km_m), 1), len(track) - 1)
    one, other = track[after - 1], track[after]
    share = (km_m - one.km_m) / (other.km_m - one.km_m)
    return Point(km_m, one.lat + share * (other.lat - one.lat), one.lon + share * (other.lon - one.lon))


def point_of(network: Network, spot: tuple[int, int, float]) -> Point | None:
    one, other = (network.locations[network.names[index]] for index in spot[:2])
    leg = one.legs[other.name]
    sense = 1 if other.legs[one.name].centre_m > leg.centre_m else -1
    track = network.tracks.get(leg.line)
    return point_at(track, leg.centre_m + sense * spot[2]) if track else None


def buckets(network: Network) -> list[bytes]:
    """Return the records that `orderlink.cells` reads."""
    filed: dict[tuple[int, int], list[bytes]] = defaultdict(list)
    for one in network.locations.values():
        for name in one.legs:
            if network.index[one.name] < network.index[name]:
                for cell, piece in _pieces(network, one, network.locations[name]):
                    filed[cell].append(piece)
    count = min(len(filed), _MOST_BUCKETS)
    records: list[list[object]] = [[] for _ in range(count)]
    for (row, column), pieces in sorted(filed.items()):
        records[cells.bucket(row, column, count)].append([row, column, _squeeze(row), b"".join(pieces)])
    return [cbor.encode(record) for record in records]


def _squeeze(row: int) -> int:
    return max(1, round(256 * math.cos(math.radians((row + 0.5) * (1 << cells.CELL_BITS) / 1e6))))


def _pieces(network: Network, one: Location, other: Location) -> Iterator[tuple[tuple[int, int], bytes]]:
    leg, back = one.legs[other.name], other.legs[one.name]
    track = network.tracks.get(leg.line)
    if not track:
        return
    sense = 1 if back.centre_m > leg.centre_m else -1
    first_m = -_RUN_ON_M * all(way.end == leg.end for way in one.legs.values())
    last_m = abs(back.centre_m - leg.centre_m) + _RUN_ON_M * all(
        way.end == back.end for way in other.legs.values()
    )
    bends = (round(sense * (point.km_m - leg.centre_m)) for point in track)
    corners = sorted({first_m, last_m, *(along for along in bends if first_m < along < last_m)})
    for start_m, end_m in pairwise(corners):
        count = math.ceil((end_m - start_m) / _LONGEST_PIECE_M)
        for a_m, b_m in pairwise(start_m + (end_m - start_m) * part // count for part in range(count + 1)):
            ends = [point_at(track, leg.centre_m + sense * along) for along in (a_m, b_m)]
            for cell in _cells_near(*ends):
                (x, y), (far_x, far_y) = (_local(cell, point) for point in ends)
                section = network.index[one.name], network.index[other.name]
                yield cell, struct.pack(cells.PIECE, x, y, far_x - x, far_y - y, *section, a_m, b_m - a_m)


def _cells_near(one: Point, other: Point) -> Iterator[tuple[int, int]]:
    def span(values: tuple[float, float], reach: float) -> range:
        low, high = round(min(values) * 1e6 - reach), round(max(values) * 1e6 + reach)
        return range(low >> cells.CELL_BITS, (high >> cells.CELL_BITS) + 1)

    reach = (cells.REACH + 2) << cells.UNIT_BITS
    for row in span((one.lat, other.lat), reach):
        for column in span((one.lon, other.lon), reach * 256 / _squeeze(row)):
            yield row, column


def _local(cell: tuple[int, int], point: Point) -> tuple[int, int]:
    unit = 1 << cells.UNIT_BITS
    east, north = (
        point.lon * 1e6 - (cell[1] << cells.CELL_BITS),
        point.lat * 1e6 - (cell[0] << cells.CELL_BITS),
    )
    return math.floor(east * _squeeze(cell[0]) / 256 / unit), math.floor(north / unit)
