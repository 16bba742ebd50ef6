"""The railway as the page is told of it: each line by rising true distance, and the grid that it is drawn on."""

from dataclasses import dataclass

from trainorder.console.grid import Grid, lay_out
from trainorder.control.toas.track import Span, spans
from trainorder.network.model import END_NAMES, Network
from trainorder.officer import queries
from trainorder.officer.language import COMMANDS


@dataclass
class Road:
    name: str
    kind: str
    length_m: int


@dataclass
class Side:
    neighbour: str  # empty at the end of the line
    points: str
    sign_m: int


@dataclass
class Stop:
    name: str
    full_name: str
    kind: str
    km: str  # as posted
    km_m: int  # a true distance along its line, like every other field in metres
    home: bool  # this is its own line, and not another that joins it
    roads: list[Road]
    sides: tuple[Side, Side]


@dataclass
class Line:
    name: str
    stops: list[Stop]


@dataclass
class Help:
    name: str
    usage: str
    purpose: str
    more: str


@dataclass
class Railway:
    name: str
    timezone: str
    lines: list[Line]
    warnings: list[str]
    commands: list[Help]
    grid: Grid


def railway(network: Network) -> Railway:
    lines = [
        Line(name, [_stop(network, name, span) for span in spans(network, name)]) for name in network.lines
    ]
    commands = [Help(name, *command[1:]) for name, command in COMMANDS.items()]
    warnings = queries.without_geometry(network)
    return Railway(network.title, network.timezone.key, lines, warnings, commands, lay_out(network))


def _stop(network: Network, line: str, span: Span) -> Stop:
    place = span.place
    lines = [leg.line for leg in place.legs.values()]
    legs = [
        leg for leg in place.legs.values() if leg.line == line and span.low_m <= leg.centre_m <= span.high_m
    ]
    by_side = {network.locations[leg.neighbour].legs[place.name].centre_m > leg.centre_m: leg for leg in legs}
    low, high = (
        Side(leg.neighbour, END_NAMES[leg.end], sign_m)
        if (leg := by_side.get(higher))
        else Side("", END_NAMES[1 - legs[0].end], sign_m)
        for higher, sign_m in ((False, span.low_m), (True, span.high_m))
    )
    home = max(
        (name for name in network.lines if name in lines),
        key=lambda name: len({leg.end for leg in place.legs.values() if leg.line == name}),
    )
    roads = [Road(road.name, road.kind.name.lower(), road.length_m) for road in place.roads]
    names, km = (place.name, network.full_name(place.name)), network.both_kms(legs[0].centre_m)
    return Stop(*names, place.kind.word, km, legs[0].centre_m, home == line, roads, (low, high))
