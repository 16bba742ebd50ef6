"""Whether a train fits the road at its limit. The rules allow one that does not, so the officer is told first."""

from contextlib import suppress

from trainorder.control.commands import IssueNextOrder, IssueOrder
from trainorder.control.control import Control
from trainorder.control.dispatch import carry_out
from trainorder.core.records import Order
from trainorder.errors import UserError
from trainorder.network.model import Kind, Location, Network, RoadKind
from trainorder.officer import language
from trainorder.officer.words import Words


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


def foreseen(control: Control, line: str) -> list[str]:
    """Return the cautions for the order that a line would issue, if it would issue one. Nothing changes."""
    with suppress(UserError):
        entry = language.parse(Words(line), control.network)
        if isinstance(entry, IssueOrder | IssueNextOrder):
            with control.rehearsal() as state:
                carry_out(control, entry)
                return cautions(control.network, state.orders[state.desk.orders])
    return []
