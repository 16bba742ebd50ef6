"""Lengths on the earth, taken as the WGS 84 ellipsoid that GPS uses."""

from functools import cache

from geographiclib.geodesic import Geodesic

Place = tuple[float, float]  # latitude, longitude


def distance_m(one: Place, other: Place) -> float:
    """Return the distance in a straight line, over the earth's surface."""
    return float(Geodesic.WGS84.Inverse(*one, *other, Geodesic.DISTANCE)["s12"])


def offset_m(origin: Place, place: Place) -> tuple[float, float]:
    """Return how far east and north a place is, as on a flat map. It is quick, and good for a few kilometres."""
    east_m, north_m = metres_a_degree(origin[0])
    return (place[1] - origin[1]) * east_m, (place[0] - origin[0]) * north_m


def metres_a_degree(lat: float) -> tuple[float, float]:
    """Return the lengths of a degree of longitude and of latitude."""
    return _metres_a_degree(max(-8900, min(round(lat * 100), 8900)))


@cache
def _metres_a_degree(hundredths: int) -> tuple[float, float]:
    lat = hundredths / 100
    return 100 * distance_m((lat, 0), (lat, 0.01)), 100 * distance_m((lat - 0.005, 0), (lat + 0.005, 0))
