"""The way to a failed train, in a section or in a yard. The order ends at that train's near end."""

from collections.abc import Sequence
from typing import NamedTuple

from orderlink import standing
from orderlink.table import CLEARANCE_MARK, SIGN_MARK
from trainorder.control.orders import routing, starts
from trainorder.control.refusal import Refusal
from trainorder.control.requests import OrderRequest, ShuntRequest
from trainorder.core import fixes
from trainorder.core.occupancy import DOUBT_M, Stretch, kilometrage_at, lie, sign_m, under
from trainorder.core.records import Position, Train
from trainorder.core.state import State
from trainorder.network.model import Piece


class Way(NamedTuple):
    start: Position
    route: list[str]
    to_km_m: int
    pieces: list[Piece]  # from the last section up to the failed train
    from_km_m: int | None  # if it will not get clear of where it starts, and so can report no departure
    turnout: tuple[str, ...]  # the instruction that names the line, if it ends just beyond a junction


def failed_train(state: State, train: str, number: str) -> tuple[Train, Position]:
    failed = state.train(number)
    at = failed.position
    if number == train:
        raise Refusal("TO-01", f"Train {train} cannot assist itself. Name another train.")
    if (
        failed.order
        or failed.astray
        or not (at and failed.track and (at.how == standing.IN_SECTION or failed.mishap))
    ):
        raise Refusal(
            "TO-01",
            f"Train {failed.number} must stand at a mishap location, with its order cancelled, before another is "
            "sent to it.",
        )
    return failed, at


def in_one_yard(state: State, request: OrderRequest) -> ShuntRequest | None:
    """From another road of the same yard, a train must reverse to get there. It does so on a Shunt Order."""
    at = state.train(request.train).position
    if not request.assists or at is None or at.how not in (standing.CLEAR, standing.WITHIN_LIMITS):
        return None
    failed, _ = failed_train(state, request.train, request.assists)
    if not any(piece[:2] == ("road", at.location) for piece in failed.track):
        return None
    return ShuntRequest(request.train, at.location, request.instructions, request.medium, failed.number)


def way_to(state: State, train: Train, start: Position, number: str, via: Sequence[str]) -> Way:
    network, (failed, at) = state.network, failed_train(state, train.number, number)
    stretch = lie(network, at, failed.length_m)
    if start.how == standing.AT_YARD_LIMIT and start.location in stretch[:2]:
        start = starts.at_km_of_sign(network, start)
    ways = [
        way
        for name in dict.fromkeys((*stretch[:2], *(piece.location for piece in failed.track)))
        for route in routing.candidates(network, start, name, via)
        if len(route) > 1 and (way := _ending_at(state, train, start, failed, stretch, route))
    ]
    if ways:
        chosen = routing.only_one(network, train, [way.route for way in ways], via)
        return next(way for way in ways if way.route == chosen)
    raise Refusal(
        "TO-01",
        f"No order takes train {train.number} from where it stands up to train {failed.number}. If it is there, "
        "couple them. Otherwise first give it an order to a place nearer.",
    )


def _ending_at(
    state: State, train: Train, start: Position, failed: Train, stretch: Stretch, route: list[str]
) -> Way | None:
    network, course = state.network, fixes.course(state, route)
    ends = fixes.ends_on(state, course, stretch)
    behind, end = (network.locations[name] for name in route[-2:])
    _, centre_m, _, _, _ = course.stops[course.route[-2]]
    # Up to here it would not be clear of the last location, and could not report departure from it.
    short_m, _ = DOUBT_M[standing.IN_SECTION]
    unclear_m = train.length_m + short_m
    exit_m = max(course.span(course.route[-1], SIGN_MARK)) + unclear_m * bool(end.roads)
    leading_m = max(course.span(course.route[0], CLEARANCE_MARK)) if start.how != standing.PAST_END else 0
    if not behind.roads:  # up to its END sign, a train moves under signals
        leading_m = max(leading_m, centre_m + sign_m(behind, end.name))
    if start.how in DOUBT_M:
        own = fixes.ends_on(state, course, lie(network, start, train.length_m))
        if not own:  # it lies on another line of a junction, and would have to reverse
            return None
        _, leading_m = own
    if not ends or not max(centre_m, leading_m + 1) <= ends[0] <= exit_m:
        return None
    out_m, from_km_m = ends[0] - centre_m, None
    if len(route) == 2 and out_m <= sign_m(behind, end.name) + unclear_m:
        from_km_m = max(0, kilometrage_at(network, behind.name, end.name, leading_m))
    held = list(failed.track)
    if end.roads and not any(piece[:2] == ("road", end.name) for piece in held):
        held.append(end.road(0))
    pieces = under(network, Stretch(behind.name, end.name, sign_m(behind, end.name) + 1, out_m - 1), held)
    to_km_m = kilometrage_at(network, behind.name, end.name, out_m)
    onward = [name for name, leg in end.legs.items() if leg.end != end.legs[behind.name].end]
    beyond_m = ends[0] - course.stops[course.route[-1]][1]
    turnout = tuple(
        f"At {end.name}, take the line towards {name}. The limit is {beyond_m} m past {end.name}."
        for name in onward
        if (onward[1:] or end.legs[name].line != end.legs[behind.name].line) and end.approach(name) in pieces
    )
    return Way(start, route, to_km_m, pieces, from_km_m, turnout) if to_km_m >= 0 else None
