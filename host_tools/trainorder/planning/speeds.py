"""The time that speed restrictions add to a train's running (Schedule G, 3(d); PTA, 5.3.1)."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from trainorder.network.model import Network
from trainorder.particulars.parts import Speed

Zone = tuple[
    float, float, int
]  # from and to where a train's front is restricted, along its route; and to what


def zones(network: Network, route: Sequence[str], speeds: Sequence[Speed], length_m: int) -> Iterator[Zone]:
    """A restriction binds until the rear has left it. Distances are from the centre of the first location."""
    offset_m = 0
    for one, other in pairwise(route if speeds else ()):
        out, back = network.locations[one].legs[other], network.locations[other].legs[one]
        sign, span_m = 1 if back.centre_m > out.centre_m else -1, abs(back.centre_m - out.centre_m)
        for speed in speeds:
            near_m, far_m = sorted(sign * (at_m - out.centre_m) for at_m in (speed.from_m, speed.to_m))
            near_m = max(0, near_m) if offset_m else near_m  # a train may start behind the first centre
            if speed.line == out.line and near_m <= (far_m := min(far_m, span_m)):
                yield offset_m + near_m, offset_m + far_m + length_m, speed.kmh
        offset_m += span_m


def running_s(restricted: Sequence[Zone], from_m: float, to_m: float, kmh: int) -> float:
    """Where restrictions overlap, the lowest holds."""
    if to_m <= from_m:
        return 0
    edges_m = sorted(
        {from_m, to_m, *(at_m for zone in restricted for at_m in zone[:2] if from_m < at_m < to_m)}
    )
    total_s = 0.0
    for near_m, far_m in pairwise(edges_m):
        limits = (limit for low_m, high_m, limit in restricted if low_m <= near_m and far_m <= high_m)
        total_s += (far_m - near_m) * 3.6 / min([kmh, *limits])
    return total_s
