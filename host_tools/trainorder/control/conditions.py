"""What an order states beside its route: crosses, speed restrictions and instructions (TO-04)."""

from itertools import pairwise

from orderlink import order as wire
from orderlink.fields import printable
from orderlink.wording import kilometrage
from trainorder.control.records import Cross, Speed
from trainorder.control.refusal import Refusal
from trainorder.control.requests import OrderRequest, SpeedRequest
from trainorder.control.state import State
from trainorder.network.model import Kind, Network, fold


def cross(state: State, request: OrderRequest, route: list[str]) -> Cross | None:
    if request.cross_train is None:
        return None
    other = state.train(request.cross_train)
    place = state.network.find(request.cross_at or route[-1])
    if other.number == request.train:
        raise Refusal("TO-04", f"Train {other.number} cannot cross itself. Name the other train.")
    if place.name != route[-1]:
        raise Refusal(
            "TO-03",
            f"Train {request.train} is to cross train {other.number} at {place.name}, so its order "
            f"must end there, and not at {route[-1]}.",
        )
    if place.kind not in (Kind.CROSSING, Kind.SIDING):
        raise Refusal(
            "TO-15",
            f"Trains {request.train} and {other.number} cannot cross at {place.name}, a "
            f"{place.kind.word} location. Choose a crossing or siding location.",
        )
    return Cross(other.number, other.locomotive)


def speed(network: Network, request: SpeedRequest, route: list[str]) -> Speed:
    if not 1 <= request.kmh <= wire.MAX_KMH:
        raise Refusal("TO-04", f"A speed restriction must be from 1 to {wire.MAX_KMH} km/h.")
    low, high = sorted((request.from_m, request.to_m))
    extent = f"{kilometrage(low)} to {kilometrage(high)} km"
    rising: dict[str, bool] = {}
    for line, start_m, end_m in _stretches(network, route):
        named = request.line is None or fold(request.line) == fold(line)
        if named and low <= max(start_m, end_m) and min(start_m, end_m) <= high:
            rising.setdefault(line, end_m >= start_m)
    if not rising:
        raise Refusal(
            "TO-04",
            f"{extent} is not between {route[0]} and {route[-1]}. Check the kilometrage and line.",
        )
    if len(rising) > 1:
        raise Refusal("TO-04", f"{extent} is on both {' and '.join(rising)}. Say which, with: on LINE.")
    ((line, rises),) = rising.items()
    # The driver reads first the kilometrage that the train meets first.
    return Speed(line, low, high, request.kmh) if rises else Speed(line, high, low, request.kmh)


def _stretches(network: Network, route: list[str]) -> list[tuple[str, int, int]]:
    """Return (line, from metres, to metres) for each section of a route, then for each yard on it."""
    found = []
    for one, other in pairwise(route):
        out, back = network.locations[one].legs[other], network.locations[other].legs[one]
        found.append((out.line, out.centre_m, back.centre_m))
    for name in (route[0], route[-1]):
        lines = {line for line, _, _ in found}
        legs = network.locations[name].legs.values()
        found += [(leg.line, leg.centre_m, leg.sign_m) for leg in legs if leg.line in lines or not lines]
    return found


def instruction(text: str) -> str:
    """Text that the cab cannot show in full is refused here, and never cut."""
    text = " ".join(text.split())
    if not printable(text):
        odd = next(char for char in text if not printable(char))
        raise Refusal("TO-04", f"The cab cannot show {odd!a} in an instruction. Use plain ASCII.")
    if not 0 < len(text) <= wire.MAX_INSTRUCTION_CHARS:
        raise Refusal(
            "TO-04",
            f"An instruction has {len(text)} characters, and must have 1 to {wire.MAX_INSTRUCTION_CHARS}.",
        )
    return text
