"""The track between two kilometrages of a line, and the pieces that must be blocked for it."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from trainorder.control import figures
from trainorder.control.refusal import Refusal
from trainorder.network.model import Kind, Location, Network, Piece, section
from trainorder.network.posts import Km

_BEYOND_BOUNDARY_M = 50_000


class Span(NamedTuple):
    """A location on a line, from sign to sign."""

    low_m: int
    high_m: int
    place: Location


@lru_cache(maxsize=256)
def spans(network: Network, line: str) -> list[Span]:
    """A balloon loop's junction comes twice: at each end of the line."""
    found = []
    for place in network.locations.values():
        legs = [leg for leg in place.legs.values() if leg.line == line]
        for centre_m in {leg.centre_m for leg in legs}:
            marks = [centre_m, *(leg.sign_m for leg in legs if leg.centre_m == centre_m)]
            found.append(Span(min(marks), max(marks), place))
    return sorted(found, key=lambda span: span[:2])


def overlapped(network: Network, line: str, low_m: int, high_m: int) -> list[Span]:
    return [span for span in spans(network, line) if low_m < span.high_m and span.low_m < high_m]


def holds(network: Network, line: str, km_m: int) -> bool:
    first, *_, last = spans(network, line)
    low_m = first.low_m - _BEYOND_BOUNDARY_M * (first.place.kind is Kind.BOUNDARY)
    return low_m <= km_m <= last.high_m + _BEYOND_BOUNDARY_M * (last.place.kind is Kind.BOUNDARY)


def resolve(network: Network, ends: tuple[Km, Km], line: str) -> tuple[str, int, int]:
    """Return the line and two limits. A location stands for its sign that faces the other end, or if both
    ends name it, for its yard. A limit inside a yard moves out to its sign, since a yard is blocked whole."""

    def find(name: str, end: Km) -> tuple[int, int] | None:
        if end in kms:
            return next(((m, m) for m in network.places(name, end) if holds(network, name, m)), None)
        return next((span[:2] for span in spans(network, name) if span.place.name == end), None)

    first, second = ends
    kms = [end for end in ends if end not in network.locations]
    lines = [network.line_named(line)] if line else network.lines
    found = [
        (name, one, other) for name in lines if (one := find(name, first)) and (other := find(name, second))
    ]
    if len(found) > 1 and first == second and not kms:
        lengths_m = [high_m - low_m for _, (low_m, high_m), _ in found]
        found = [found[lengths_m.index(max(lengths_m))]]
    said = " and ".join(f"km {network.meant(end)}" if end in kms else str(end) for end in ends)
    if not found:
        figures.explain(network, lines, kms, "TOA-02")
    if len(found) != 1:
        why = "are on more than one line. Say which" if found else "are not both on one line. Check them"
        raise Refusal("TOA-02", f"The limits {said} {why}.")
    line, one, other = found[0]
    if first != second:
        one, other = _facing(network, line, first, one, other), _facing(network, line, second, other, one)
    for end in kms:
        figures.place(network, line, end, "TOA-02")
    rises = one <= other
    (_, lower_ends_m), (higher_starts_m, _) = sorted((one, other))
    low_m, high_m = one if one == other else (lower_ends_m, higher_starts_m)
    if low_m >= high_m:
        raise Refusal("TOA-02", f"There is no track between the limits {said}. Give two different ones.")
    for span in overlapped(network, line, low_m, high_m):
        if span.place.kind.has_yard:
            low_m, high_m = min(low_m, span.low_m), max(high_m, span.high_m)
    return (line, low_m, high_m) if rises else (line, high_m, low_m)


def _facing(
    network: Network, line: str, end: Km, own: tuple[int, int], other: tuple[int, int]
) -> tuple[int, int]:
    """A balloon loop's junction, as a limit, means the end of the loop that is next to the other limit."""
    first, second, *_ = row = spans(network, line)
    if not end == first.place.name == row[-1].place.name:
        return own
    if other[0] <= second.high_m or other[1] >= row[-2].low_m:
        return (first if other[0] <= second.high_m else row[-1])[:2]
    raise Refusal("TOA-02", f"{end} is at both ends of {line}. Give that limit as a kilometrage.")


def pieces(network: Network, line: str, low_m: int, high_m: int) -> list[Piece]:
    """Traffic is held at locations, so the whole of each section is blocked."""
    found: list[Piece] = []
    for _, _, place in overlapped(network, line, low_m, high_m):
        if place.kind.has_yard:
            found += [*place.shunt_area(), *map(place.approach, place.legs)]
        elif place.kind is not Kind.BOUNDARY:
            raise Refusal(
                "TOA-04",
                f"The limits reach into {place.name}, a {place.kind.word} location, where this control cannot "
                "hold traffic. End them at its END sign.",
            )
    for one, other in pairwise(spans(network, line)):
        if low_m < other.low_m and one.high_m < high_m:
            found.append(section(one.place.name, other.place.name))
    if not found:
        raise Refusal("TOA-03", "The limits lie wholly in another control area. Ask its Train Controller.")
    return list(dict.fromkeys(found))


def boundary(network: Network, line: str, low_m: int, high_m: int) -> str:
    """Return the boundary that these limits touch, if any."""
    touched = overlapped(network, line, low_m - 1, high_m + 1)
    return next((span.place.name for span in touched if span.place.kind is Kind.BOUNDARY), "")


def nearest(network: Network, line: str, km_m: int) -> str:
    return min(spans(network, line), key=lambda span: min(abs(km_m - end) for end in span[:2])).place.name
