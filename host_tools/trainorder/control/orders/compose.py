"""Making an order from a request: its steps, and the track that each one's code releases.

TO-02, TO-04 and TO-06 to TO-08. Nothing here looks at other traffic; `conflicts` does that.
"""

from msgspec.structs import replace

from orderlink import order as wire
from orderlink import standing
from orderlink.table import CLEARANCE_MARK, SHUNT_MARK, SIGN_MARK
from trainorder.control import conditions, crossing, restrictions
from trainorder.control.orders import assisting, limits, routing, starts
from trainorder.control.positions import as_unit_sees, describe
from trainorder.control.refusal import Refusal
from trainorder.control.requests import OrderRequest, ShuntRequest
from trainorder.control.times import utc_offset_quarters
from trainorder.control.trains import portions
from trainorder.core import fixes
from trainorder.core.occupancy import DOUBT_M, Stretch, along_m, kilometrage_at, lie, sign_m, under
from trainorder.core.records import Order, Position, Step, Train
from trainorder.core.state import State
from trainorder.network import routes
from trainorder.network.model import Kind, Location, Network, Piece, RoadKind, section

_SHUNTING_KINDS = (Kind.CROSSING, Kind.SIDING, Kind.JUNCTION)
_FOUL_BEHIND = (standing.AT_YARD_LIMIT, standing.OVER_LENGTH)  # not yet clear of the way that it came


def through_order(state: State, request: OrderRequest) -> Order:
    network = state.network
    train, start = starts.ready_train(state, request.train, request.origin, request.medium, request.is_next)
    if train.shunter:
        raise Refusal(
            "TO-02", f"Train {train.number} is signed on by a shunter, who can hold only a Shunt Order."
        )
    way = assisting.way_to(state, train, start, request.assists, request.via) if request.assists else None
    to_km_m = None
    if way:
        start, route, to_km_m = way[:3]
    elif request.joins:
        route, to_km_m = starts.approach(state, train, state.toa(request.joins), request.via)
    else:
        route = routing.choose(network, train, start, network.find(request.destination).name, request.via)
    directions = routing.directions(network, route)
    end = network.locations[route[-1]]
    came_from = route[-2] if len(route) > 1 else start.came_from
    if request.joins:
        if request.limit or request.road or request.cross_train:
            raise Refusal("TOA-09", "An order to a TOA ends at its limit. Name no limit, road or cross.")
        limit, road = wire.AT_KM, 0
    elif way:
        limit, road = wire.AT_KM, 0
    else:
        limit, road = limits.choose_limit(train, end, request.limit, request.road)
    if len(route) == 1 and (start.how != standing.AT_YARD_LIMIT or limit == wire.YARD_LIMIT):
        raise Refusal(
            "TO-02",
            f"Train {train.number} is already at {describe(network, start)}. "
            "To move it within the location, issue a Shunt Order.",
        )
    unclear: list[str] = []
    if limit != wire.AT_KM:
        _check_ahead(state, train, start, route, limit)
        _check_road(train, start, end, limit, road)
        unclear = _not_cleared(state, train, route, Position(end.name, 0, road, came_from), limit)
    if route[0] in unclear and start.how == standing.AT_YARD_LIMIT:
        _check_no_reversal(train, network.locations[route[0]], start.came_from, route[1])
        start, route = starts.at_km_of_sign(network, start), [start.came_from, *route]
    steps, ahead, entries = _walk(network, train, start, route, request, unclear)
    from_km_m = starts.leading_km(state, train, start, route)
    if from_km_m is None and way and way.from_km_m is not None:
        ahead, steps, from_km_m = [*steps[0].releases, *ahead], [], way.from_km_m
    elif from_km_m is None and route[0] in unclear:  # an order from a kilometrage has no departure to report
        _, out_m = fixes.course(state, route).span(network.index[route[0]], CLEARANCE_MARK)
        steps, from_km_m = [], kilometrage_at(network, route[0], route[1], out_m)
    last = [*ahead, *(way.pieces if way else _way_to_limit(end, came_from, limit, road))]
    if end.roads and end.approach(came_from) in last:
        entries.append(end.approach(came_from))
    order = replace(
        _head(state, train, tuple(route), request),
        limit=limit,
        road=road,
        came_from=came_from,
        steps=(*steps, Step(wire.FULFIL, end.name, True, tuple(dict.fromkeys(last)))),
        entries=tuple(entries),
        from_km_m=from_km_m,
        to_km_m=to_km_m,
        meets=request.assists or "",
        joins=request.joins,
        from_sign=start.how == standing.AT_YARD_LIMIT and from_km_m is None and start.location == route[0],
        too_long=_overhang(train, end, limit, road),
    )
    still_in = [f"At the limit, the train will not be clear of {' or '.join(unclear)}."] if unclear else []
    turnout = way.turnout if way else ()
    order = replace(order, instructions=(*directions, *order.instructions, *turnout, *still_in))
    if further := restrictions.beyond(state, order):
        order = replace(order, speeds=restrictions.on_route(state, (*route, *further)))
    speeds = tuple(conditions.speed(network, speed, route) for speed in request.speeds)
    return crossing.arrange(state, replace(order, speeds=order.speeds + speeds), request)


def _head(state: State, train: Train, route: tuple[str, ...], request: OrderRequest | ShuntRequest) -> Order:
    """Return what every order states, with no limit or steps yet."""
    instructions = tuple(map(conditions.instruction, request.instructions))
    if train.silent and len(route) > 1:
        instructions += (
            f"No communications: report from the first place that you can, and if possible from {route[-2]}.",
        )
    return Order(
        state.desk.orders + 1,
        train.number,
        train.locomotive,
        state.utc_s // 60,
        utc_offset_quarters(state.network, state.utc_s),
        route=route,
        limit=0,
        road=0,
        came_from="",
        steps=(),
        speeds=restrictions.on_route(state, route),
        instructions=instructions,
        medium=request.medium,
    )


def shunt_order(state: State, request: ShuntRequest) -> Order:
    place = state.network.find(request.location)
    train, start = starts.ready_train(state, request.train, None, request.medium, False)
    if start.location != place.name or start.how == standing.IN_SECTION:
        raise Refusal(
            "TO-02",
            f"A Shunt Order is for one location, and train {train.number} is at {describe(state.network, start)}. "
            f"Give it an order to {place.name} first.",
        )
    _check_shunting(train, place)
    if request.joins:
        portions.check_may_join(state, train, state.train(request.joins), place)
    area = place.shunt_area()
    steps = [Step(wire.FULFIL, place.name, True, tuple(area))]
    entries = []
    if not set(train.occupies) <= set(area):
        # It must draw in first. A code of its own then releases the track behind it.
        entries = [place.approach(start.came_from)]
        outside = tuple(piece for piece in entries if piece not in area)
        steps.insert(0, Step(wire.ARRIVE, place.name, True, outside))
    return replace(
        _head(state, train, (place.name,), request),
        limit=wire.WITHIN_SHUNT_LIMITS if place.has_shunt_signs else wire.WITHIN_YARD_LIMITS,
        came_from=start.came_from,
        steps=tuple(steps),
        entries=tuple(entries),
        meets=request.assists or request.joins,
        has_supplementary_code=place.kind in (Kind.SIDING, Kind.JUNCTION),  # TO-17
    )


def _check_shunting(train: Train, place: Location) -> None:
    if place.kind not in _SHUNTING_KINDS:
        raise Refusal(
            "TO-06",
            f"Train {train.number} cannot shunt at {place.name}, a {place.kind.word} location. "
            "Choose a crossing, siding or junction location.",
        )
    if train.length_m > place.shunt_length_m:
        raise Refusal(
            "TO-06",
            f"Train {train.number} is {train.length_m} m long, and the shunting limits at {place.name} "
            f"are {place.shunt_length_m} m apart. Shunt at a longer location.",
        )


def _check_ahead(state: State, train: Train, start: Position, route: list[str], limit: int) -> None:
    """A train that stands across a sign may already be past a limit there."""
    marks = {wire.YARD_LIMIT: SIGN_MARK, wire.CLEARANCE_POINT: CLEARANCE_MARK, wire.SHUNT_LIMIT: SHUNT_MARK}
    if start.how not in DOUBT_M or limit not in marks or len(route) == 1:
        return
    course = fixes.course(state, route)
    ends = fixes.ends_on(state, course, lie(state.network, start, train.length_m))
    if ends and ends[1] >= course.span(course.route[-1], marks[limit])[limit != wire.YARD_LIMIT]:
        sign = "the YARD LIMIT sign" if limit == wire.YARD_LIMIT else "that limit"
        raise Refusal(
            "TO-05",
            f"Train {train.number} is not clear of {sign} at {route[-1]}, so that cannot be its limit. "
            "Give it a limit further on, or draw it clear.",
        )


def _overhang(train: Train, end: Location, limit: int, road: int) -> tuple[int, int] | None:
    """Return the train's length and the room that it has, if it does not fit the road at its limit."""
    if limit not in (wire.CLEARANCE_POINT, wire.SHUNT_LIMIT):
        return None
    is_on_main = limit == wire.SHUNT_LIMIT and end.roads[road].kind is RoadKind.MAIN
    room_m = end.shunt_length_m if is_on_main else end.roads[road].length_m
    return (train.length_m, room_m) if train.length_m > room_m else None


def _check_road(train: Train, start: Position, end: Location, limit: int, road: int) -> None:
    """A train that has stopped partly on one road cannot run forward onto another."""
    on = [piece for piece in train.occupies if piece[:2] == ("road", end.name)]
    is_stopped_there = start == train.position and start.how == standing.IN_SECTION
    if is_stopped_there and limit != wire.YARD_LIMIT and on and end.road(road) not in on:
        raise Refusal(
            "TO-05",
            f"Train {train.number} is on {on[0]}, and cannot reach {end.road(road)} without shunting. "
            "Name the road that it is on.",
        )


def _not_cleared(state: State, train: Train, route: list[str], at: Position, limit: int) -> list[str]:
    """Return the locations from which a train at its limit could not report departure (TO-12).

    There may be some only inside a balloon loop, where no limit is far enough on. Their track stays blocked.
    """
    network = state.network
    for how, road in standing.choices(limit, at.road, as_unit_sees(network, at.location), train.length_m):
        stands = replace(at, how=how, road=road)
        if how in DOUBT_M and lie(network, stands, train.length_m).low_m <= sign_m(
            network.locations[at.came_from], at.location
        ):
            remedy = "Choose a limit further on."
            if loop := routes.balloon(network, route):
                room_m = routes.open_line_m(network, loop)
                if train.length_m < room_m:
                    course = fixes.course(state, route)
                    rear_m = course.stops[course.route[-2]][1] + lie(network, stands, train.length_m).low_m
                    return [
                        name
                        for name in route[:-1]
                        if rear_m <= max(course.span(network.index[name], SIGN_MARK))
                    ]
                remedy = f"The loop from {loop[0]} holds {room_m} m, so divide the train first."
            raise Refusal(
                "TO-12",
                f"Train {train.number} is {train.length_m} m long, and at that limit at {at.location} its "
                f"last vehicle would not have cleared {at.came_from}. {remedy}",
            )
    return []


def _walk(
    network: Network,
    train: Train,
    start: Position,
    route: list[str],
    request: OrderRequest,
    unclear: list[str],
) -> tuple[list[Step], list[Piece], list[Piece]]:
    """Return the steps before fulfilment, the track from them to the destination's sign, and the yards entered."""
    cleared = [name for name in route[:-1] if name not in unclear]
    shunting = _on_route(network, request.shunt_access, cleared[1:], "have shunt access")
    # The location before the limit always reports (TO-07), and so does one where the train shunts.
    reporting = _on_route(network, request.reports, cleared, "report") | shunting | set(cleared[-1:])
    steps: list[Step] = []
    entries: list[Piece] = []
    behind: list[Piece] = []
    for index, name in enumerate(route[:-1]):
        place, onward = network.locations[name], route[index + 1]
        previous = route[index - 1] if index else ""
        if not index and start.how == standing.IN_SECTION:
            behind += _rest_of_way(network, train, start, place, onward)
            continue
        if not index and start.how in _FOUL_BEHIND and start.came_from != onward:
            _check_no_reversal(train, place, start.came_from, onward)
            previous = start.came_from if start.how == standing.AT_YARD_LIMIT else ""
        if previous:
            entries.append(place.approach(previous))
            behind += [*place.way_in(previous), place.road(0), *reversed(place.way_in(onward))]
        elif start.how not in (standing.AT_YARD_LIMIT, standing.PAST_END):
            behind += _way_out(place, start.road, onward)
        if name in shunting:
            _check_shunting(train, place)
            behind += [piece for piece in place.shunt_area() if piece not in behind]
            steps.append(Step(wire.ARRIVE, name, False))
        if name in reporting:
            steps.append(Step(wire.DEPART, name, True, tuple(behind)))
            behind = []
        elif not index:
            steps.append(Step(wire.DEPART, name, False))
        behind.append(section(name, onward))
    return steps, behind, entries


def _rest_of_way(
    network: Network, train: Train, start: Position, place: Location, onward: str
) -> list[Piece]:
    """Return the track to the end of the first section, from a kilometrage that may be inside either yard."""
    one, other, *ends = lie(network, start, train.length_m)
    leading_m = max(
        along_m(network, place.name, onward, kilometrage_at(network, one, other, end_m)) for end_m in ends
    )
    out_m, ahead = sign_m(place, onward), section(place.name, onward)
    if leading_m < out_m:
        return under(network, Stretch(place.name, onward, leading_m, out_m), train.track)
    is_past = ahead not in train.track and leading_m > out_m + network.length_m(ahead)
    return [] if is_past else [ahead]


def _on_route(network: Network, names: tuple[str, ...], allowed: list[str], verb: str) -> set[str]:
    found = {network.find(name).name for name in names}
    if stray := sorted(found.difference(allowed)):
        choices = f"Choose from {', '.join(allowed)}." if allowed else "No location on it allows that."
        raise Refusal("TO-04", f"This order cannot {verb} at {stray[0]}. {choices}")
    return found


def _check_no_reversal(train: Train, place: Location, previous: str, onward: str) -> None:
    if place.legs[previous].end == place.legs[onward].end:
        raise Refusal(
            "TO-02",
            f"Train {train.number} must reverse at {place.name} to go from {previous} to {onward}. "
            "Issue a Shunt Order there first.",
        )


def _way_out(place: Location, road: int, onward: str) -> list[Piece]:
    pieces = [place.road(road)]
    if place.roads[road].kind is RoadKind.SIDING:
        # The network does not say where a siding joins the main line, so allow for anywhere.
        pieces += [place.road(0), place.points(1 - place.legs[onward].end)]
    return [*pieces, *reversed(place.way_in(onward))]


def _way_to_limit(end: Location, came_from: str, limit: int, road: int) -> list[Piece]:
    if limit not in (wire.CLEARANCE_POINT, wire.SHUNT_LIMIT):
        return []
    pieces = [*end.way_in(came_from), end.road(road)]
    to_siding = end.roads[road].kind is RoadKind.SIDING
    if to_siding:
        pieces.append(end.road(0))
    if limit == wire.SHUNT_LIMIT:
        pieces.append(end.points(1 - end.legs[came_from].end))
    return pieces
