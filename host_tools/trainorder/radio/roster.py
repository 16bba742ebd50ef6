"""The units that control knows of: their keys, how their links stand, and the stations that serve them."""

from collections.abc import Mapping
from dataclasses import dataclass

from trainorder.control.control import Control
from trainorder.control.degraded import twins
from trainorder.errors import UserError
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.radio.keys import Keys
from trainorder.radio.station import Station

_UNANSWERED = 4  # polls in a row: rare on a channel that loses a fifth of its frames


@dataclass
class BaseState:
    name: str
    port: str  # open, opening or NOT AVAILABLE
    heard_s: int | None  # how long ago it last heard anything
    units: list[int]  # those that are answered through it


def base_state(station: Station, name: str, port: str, heard_ms: Mapping[str, int], now_ms: int) -> BaseState:
    units = [
        address
        for address, peer in station.peers.items()
        if peer.session and station.base_of(address) == name
    ]
    return BaseState(
        name, port, (now_ms - heard_ms[name]) // 1000 if name in heard_ms else None, sorted(units)
    )


def key_or_alarm(keys: Keys, control: Control, address: int) -> bytes | None:
    try:
        return keys.unit_key(address)
    except UserError as error:  # one bad key file must not stop the railway
        control.raise_alarm(Subject(Trouble.BAD_KEY, unit=address), "LINK", str(error))
        return None


def silence_s(station: Station, address: int, now_ms: int) -> int | None:
    """Return how long ago a unit was heard, if it has a session."""
    peer = station.peers.get(address)
    return (now_ms - peer.session.heard_ms) // 1000 if peer and peer.session else None


def link_state(station: Station, address: int, has_key: bool) -> str:
    peer = station.peers.get(address)
    if not has_key:
        return "no key"
    if twins.is_doubled(station.control.state, address):
        return "TWO UNITS"
    if peer and peer.session:
        return "up" if peer.session.tries < _UNANSWERED else "not answering"
    return f"another {peer.mismatch}" if peer and peer.mismatch else "NO LINK"


def works_for(control: Control, address: int) -> str:
    """Return the train or the TOA that a unit has, if any."""
    unit = control.state.units.get(address)
    return "" if unit is None else f"TOA {unit.toa}" if unit.toa else unit.train or ""
