"""What an order states beside its route: speed restrictions and instructions (TO-04)."""

from collections.abc import Sequence
from itertools import pairwise, product

from orderlink.fields import MAX_KMH, MAX_TEXT_CHARS, printable
from trainorder.control import figures
from trainorder.control.refusal import Refusal
from trainorder.control.requests import SpeedRequest
from trainorder.network.model import Network
from trainorder.particulars.parts import Speed


def speed(network: Network, request: SpeedRequest, route: Sequence[str] | None = None) -> Speed:
    """Return a restriction on a route, or anywhere on the network."""
    if not 1 <= request.kmh <= MAX_KMH:
        raise Refusal("TO-04", f"A speed restriction must be from 1 to {MAX_KMH} km/h.")
    said = (request.from_m, request.to_m)
    extent = "{} to {} km".format(*sorted(map(network.meant, said), key=lambda figure: figure.metres))
    routes = (
        [route]
        if route
        else [(place.name, name) for place in network.locations.values() for name in place.legs]
    )
    lines = [network.line_named(request.line)] if request.line else network.lines
    found: dict[str, Speed] = {}
    for line in lines:
        for ends_m in product(*(network.places(line, each) for each in said)):
            wanted = Speed(line, min(ends_m), max(ends_m), request.kmh)
            if met := next(filter(None, (as_met(network, wanted, each) for each in routes)), None):
                found[line] = met if route else wanted
                break
    if len(found) > 1:  # figures that only run on beyond a line's ends are not that line's
        found = {line: each for line, each in found.items() if _is_on(network, each)} or found
    if not found:
        figures.explain(network, lines, said, "TO-04")
        where = f"between {route[0]} and {route[-1]}" if route else "on this network"
        raise Refusal("TO-04", f"{extent} is not {where}. Check the kilometrage and line.")
    if len(found) > 1:
        raise Refusal(
            "TO-04",
            f"{extent} is on both {' and '.join(found)}. Say which, with: on LINE.",
        )
    ((line, only),) = found.items()
    for each in said:
        figures.place(network, line, each, "TO-04", on_line=True)
    return only


def _is_on(network: Network, speed: Speed) -> bool:
    posts = network.posts.get(speed.line)
    return not (posts and (posts.distance_m(speed.from_m) or posts.distance_m(speed.to_m)))


def as_met(network: Network, restriction: Speed, route: Sequence[str]) -> Speed | None:
    """Return it with the kilometrage that a train meets first in front, or None if it is off the route."""
    low, high = sorted((restriction.from_m, restriction.to_m))
    for line, start_m, end_m in _stretches(network, route):
        if line == restriction.line and low <= max(start_m, end_m) and min(start_m, end_m) <= high:
            return Speed(line, *((low, high) if end_m >= start_m else (high, low)), restriction.kmh)
    return None


def _stretches(network: Network, route: Sequence[str]) -> list[tuple[str, int, int]]:
    """Return (line, from metres, to metres) for each section of a route, then for each yard on it."""
    found = []
    for one, other in pairwise(route):
        out, back = network.locations[one].legs[other], network.locations[other].legs[one]
        found.append((out.line, out.centre_m, back.centre_m))
    for index, name in enumerate(route):
        legs = network.locations[name].legs
        for leg in legs.values():  # a junction's yard has a kilometrage on each of its lines
            if index:
                inward = leg.end == legs[route[index - 1]].end
            else:
                inward = len(route) > 1 and leg.end != legs[route[1]].end
            found.append(
                (leg.line, leg.sign_m, leg.centre_m) if inward else (leg.line, leg.centre_m, leg.sign_m)
            )
    return found


def instruction(text: str) -> str:
    """Text that the cab cannot show in full is refused here, and never cut."""
    text = " ".join(text.split())
    if not printable(text):
        odd = next(char for char in text if not printable(char))
        raise Refusal("TO-04", f"The cab cannot show {odd!a} in an instruction. Use plain ASCII.")
    if not 0 < len(text) <= MAX_TEXT_CHARS:
        raise Refusal(
            "TO-04",
            f"An instruction has {len(text)} characters, and must have 1 to {MAX_TEXT_CHARS}.",
        )
    return text
