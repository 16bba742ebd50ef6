"""Whether a train fits the road at its limit. The rules allow one that does not, so the officer is told first."""

from trainorder.core.records import Order
from trainorder.network.model import Kind, Location, Network, RoadKind


def room_m(place: Location, road: int) -> int:
    """Return the longest train that can stand on a road without being over-length (TO-14)."""
    between_shunt_signs = place.kind is Kind.SIDING and place.roads[road].kind is RoadKind.MAIN
    return place.shunt_length_m if between_shunt_signs else place.roads[road].length_m


def caution(train: str, length_m: int, place: Location, road: int) -> str:
    """Return nothing if it fits."""
    if length_m <= (room := room_m(place, road)):
        return ""
    return (
        f"Train {train} will not fit: it is {length_m} m long, and {place.road(road)} holds {room} m. "
        "Its rear will foul the track behind it until it leaves."
    )


def cautions(network: Network, order: Order) -> list[str]:
    if order.too_long is None:
        return []
    return [caution(order.train, order.too_long[0], network.locations[order.route[-1]], order.road)]
