"""How a command is typed, and the phrases that several share."""

from collections.abc import Callable
from typing import NamedTuple

from orderlink.fields import MAX_KMH
from trainorder.control import commands as c
from trainorder.control.command_fields import time_as_said
from trainorder.control.requests import SpeedRequest
from trainorder.network.model import Network
from trainorder.network.posts import Km
from trainorder.officer.entries import Entry
from trainorder.officer.words import Words

Reader = Callable[[Words, Network], Entry]


class Syntax(NamedTuple):
    read: Reader
    usage: str
    purpose: str
    more: str = ""


def read_toa_number(words: Words) -> int:
    return words.number("a TOA's number", 1, 999_999)


def train_only(make: Callable[[str], Entry]) -> Reader:
    return lambda words, _: make(words.train())


def toa_only(make: Callable[[int], Entry]) -> Reader:
    return lambda words, _: make(read_toa_number(words))


def read_where(words: Words, network: Network, stop: tuple[str, ...] = ()) -> c.Where:
    """Read what `read_standing` does, or: km KM from LOCATION to LOCATION."""
    if not words.take("km"):
        return read_standing(words, network, stop)
    return read_facing(words, network, words.metres(), stop)


def read_facing(words: Words, network: Network, km_m: Km, stop: tuple[str, ...] = ()) -> c.InSection:
    words.one_of("from")
    behind = words.location(network, ["to"])
    words.one_of("to")
    return c.InSection(km_m, behind, words.location(network, stop))


def read_standing(
    words: Words, network: Network, stop: tuple[str, ...] = ()
) -> c.AtLocation | c.WithinLimits:
    """Read LOCATION road ROAD within limits, or: LOCATION [road ROAD | yard limit] [from NEIGHBOUR]."""
    place, road = words.location(network, ["road", "yard", "from", *stop]), None
    if not words.take("yard limit") and words.take("road"):
        road = words.name("a road", ["from", "within", *stop])
        if words.take("within limits"):
            network.locations[place].road_named(road)  # so that a file's mistake is found before it runs
            return c.WithinLimits(place, road)
    return c.AtLocation(place, road, words.location(network, stop) if words.take("from") else None)


def read_speed(words: Words, stop: tuple[str, ...] = ()) -> SpeedRequest:
    kmh = words.number("a speed in km/h", 1, MAX_KMH)
    words.take("km/h")
    words.one_of("from")
    from_m = words.metres()
    words.one_of("to")
    return SpeedRequest(kmh, from_m, words.metres(), words.name("a line", stop) if words.take("on") else None)


def read_clock(words: Words) -> int:
    """Return HHMM."""
    return int(time_as_said(words.next("a time")).replace(":", ""))
