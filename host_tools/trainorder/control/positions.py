"""Where a train stands, in words and as a unit has it."""

from orderlink import standing, wording
from orderlink.table import Place
from trainorder.core.records import Position
from trainorder.network.compile import unit_table
from trainorder.network.model import Network


def as_unit_sees(network: Network, name: str) -> Place:
    return unit_table(network).place(network.index[name])


def describe(network: Network, position: Position) -> str:
    if position.how == standing.AT_YARD_LIMIT:
        return f"{position.location} YARD LIMIT sign on the {position.came_from} side"
    if position.how == standing.PAST_END:
        return f"{position.location}, outside Train Order territory"
    if position.how == standing.INSIDE_TOA:
        return "a place inside the TOA"
    if position.how == standing.IN_SECTION:
        return f"km {network.km(position.km_m)} between {position.came_from} and {position.location}"
    place = as_unit_sees(network, position.location)
    return f"{position.location} {wording.position(position.how, position.road, place)}"
