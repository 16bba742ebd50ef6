"""Where in-field protection stands (TOA-10)."""

from collections.abc import Iterable
from functools import partial
from itertools import pairwise

from orderlink.table import SHUNT_MARK
from trainorder.control import figures
from trainorder.control.refusal import Refusal
from trainorder.control.toas import track
from trainorder.core.records import Details
from trainorder.network.model import Kind, Network, Piece, section
from trainorder.network.posts import Km

DISTANCE_M = 500


def sited(network: Network, sites: list[tuple[Km, Km]], line: str | None) -> list[tuple[int, int]]:
    """Return worksites as true distances. Their line matters only if its kilometrage is not plain."""
    said = [end for site in sites for end in site]
    lines = (
        [line] if line else [name for name in network.lines if all(_is_on(network, name, km) for km in said)]
    )
    if len(lines) > 1 and any(name in network.posts for name in lines):
        raise Refusal("TOA-10", f"Those are kilometrages of {' and '.join(lines)}. Say which, with: on LINE.")
    if not lines:
        figures.explain(network, network.lines, said, "TOA-10")
        if network.posts:
            raise Refusal("TOA-10", "Those kilometrages are not all on one line. Check them.")
    at = partial(figures.place, network, (lines or network.lines)[0], rule="TOA-10")
    return [(at(one), at(other)) for one, other in sites]


def _is_on(network: Network, line: str, km: Km) -> bool:
    return any(track.holds(network, line, at_m) for at_m in network.places(line, km))


def combined(sites: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """Worksites closer than 500 m count as one."""
    found: list[tuple[int, int]] = []
    for low_m, high_m in sorted((min(site), max(site)) for site in sites):
        last_low_m, last_high_m = found[-1] if found else (low_m, low_m - DISTANCE_M)
        if low_m - last_high_m < DISTANCE_M:
            found[-1] = (last_low_m, max(last_high_m, high_m))
        else:
            found.append((low_m, high_m))
    return found


def positions(sites: Iterable[tuple[int, int]]) -> list[int]:
    """The rulebook leaves out gaps of exactly 500 m and 1,000 m. Both get protection midway."""
    merged = combined(sites)
    if not merged:
        return []
    low_m, high_m = _span(merged)
    found = [low_m - DISTANCE_M]
    for (_, end_m), (start_m, _) in pairwise(merged):
        near = start_m - end_m <= 2 * DISTANCE_M
        found += [(end_m + start_m) // 2] if near else [end_m + DISTANCE_M, start_m - DISTANCE_M]
    return [*found, high_m + DISTANCE_M]


def _span(sites: list[tuple[int, int]]) -> tuple[int, int]:
    """Return the two outer ends of combined worksites."""
    (low_m, _), (_, high_m) = sites[0], sites[-1]
    return low_m, high_m


def plan(
    network: Network, details: Details, others: Iterable[tuple[int, int]] = ()
) -> tuple[list[tuple[str, int]], list[Piece]]:
    """Return a line and a kilometrage for each approach, and any further track that protection stands on.

    Another authority's worksite counts only if it is one with these. Its protection may go at any time.
    """
    sites = [
        (low_m, high_m)
        for low_m, high_m in combined([*details.sites, *others])
        if any(low_m <= end_m <= high_m for end_m, _ in details.sites)
    ]
    if not sites:
        return [], []
    _check_signals(details, sites)
    found, more = [], []
    for km_m in positions(sites):
        if details.low_m <= km_m <= details.high_m:
            found.append((details.line, km_m))
        elif _past_junction(network, details, km_m):
            continue  # its other lines are protected below
        elif not any(
            (signal.km_m < min(_span(sites))) == (km_m < details.low_m) for signal in details.signals
        ):
            raise Refusal(
                "TOA-10",
                f"Protection must stand {DISTANCE_M} m from the worksite, which is beyond the limit at km "
                f"{network.km(details.low_m if km_m < details.low_m else details.high_m)}. Widen the limits, or "
                "name a protecting signal.",
            )
    for low_m, high_m in sites:
        for span in track.overlapped(network, details.line, low_m - DISTANCE_M, high_m + DISTANCE_M):
            place = span.place
            for leg in place.legs.values() if place.kind.has_yard else ():
                is_own = leg.line == details.line and span.low_m <= leg.centre_m <= span.high_m
                if not is_own:  # its points lie within the shunt limits
                    sign_m = abs(leg.sign_m - leg.centre_m)
                    out_m = max(sign_m, place.marks_m[leg.end][SHUNT_MARK] + DISTANCE_M)
                    rises = network.locations[leg.neighbour].legs[place.name].centre_m > leg.centre_m
                    found.append((leg.line, leg.centre_m + (out_m if rises else -out_m)))
                    more += [section(place.name, leg.neighbour)] * (out_m > sign_m)
    return list(dict.fromkeys(found)), more


def _past_junction(network: Network, details: Details, km_m: int) -> bool:
    """Whether the limits run to a junction at the end of their line, and a kilometrage lies beyond that."""
    first, *_, last = track.spans(network, details.line)
    span, reaches = (
        (first, details.low_m == first.low_m)
        if km_m < details.low_m
        else (last, details.high_m == last.high_m)
    )
    return reaches and span.place.kind is Kind.JUNCTION


def _check_signals(details: Details, sites: list[tuple[int, int]]) -> None:
    low_m, high_m = _span(sites)
    for signal in details.signals:
        if low_m <= signal.km_m <= high_m:
            raise Refusal("TOA-10", f"Signal {signal.name} is among the worksites, and cannot protect them.")
        same_side = [other for other in details.signals if (other.km_m < low_m) == (signal.km_m < low_m)]
        if not any(
            other.secured or max(low_m - other.km_m, other.km_m - high_m) >= DISTANCE_M for other in same_side
        ):
            raise Refusal(
                "TOA-10",
                f"Signal {signal.name} is closer than {DISTANCE_M} m to the worksite. Secure points for another "
                f"route, or use a signal at least {DISTANCE_M} m away.",
            )
