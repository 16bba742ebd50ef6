"""A failed train: declaring its mishap location, and coupling the train that comes to assist it."""

from itertools import pairwise

from msgspec.structs import replace

from orderlink import fields, standing
from orderlink import order as wire
from trainorder.control import figures, fouling, whereabouts
from trainorder.control.lifecycle import OFFERS
from trainorder.control.positions import describe
from trainorder.control.refusal import Refusal
from trainorder.control.trains import brakes, placing, portions, signing
from trainorder.core import fixes
from trainorder.core.grounds import Reason, Why
from trainorder.core.occupancy import DOUBT_M, footprint, kilometrage_at, lie
from trainorder.core.records import Order, Position, Train
from trainorder.core.state import State
from trainorder.network.model import Piece, RoadKind, section
from trainorder.network.posts import Km
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.particulars.parts import Berth


def position_at_km(state: State, train: Train, km: Km, line: str | None) -> Position:
    """Return the position of a train whose front is at a kilometrage on its order's route, or next to it."""
    network, order = state.network, state.order_of(train)
    if order is None:
        raise Refusal(
            "TO-20",
            f"Train {train.number} has no order to show which way it faces. Type: place {train.number} at km "
            f"{network.meant(km)} from LOCATION to LOCATION.",
        )
    lines = [name for name in network.lines if not line or network.is_line(name, line)]
    route, places = order.route, network.locations
    beyond = [(route[-1], name) for name in places[route[-1]].legs if name != order.came_from]
    before = [(name, route[0]) for name in places[route[0]].legs if name not in route]
    for pairs in ([*pairwise(order.route_ahead), *beyond], [*before, *pairwise(route)]):
        found: dict[str, Position] = {}
        for behind, ahead in pairs:
            out, back = places[behind].legs[ahead], places[ahead].legs[behind]
            for km_m in network.places(out.line, km) if out.line in lines else ():
                if min(out.centre_m, back.centre_m) <= km_m <= max(out.centre_m, back.centre_m):
                    found.setdefault(out.line, Position(ahead, standing.IN_SECTION, 0, behind, km_m))
        if found:
            break
    if lines and not found:
        figures.explain(network, lines, [km], "TO-20")
    if len(found) != 1:
        remedy = (
            "Say which line, with: on LINE."
            if found
            else "Check it. If it is right, add: from LOCATION to LOCATION."
        )
        raise Refusal(
            "TO-20",
            f"Km {network.meant(km)} is {'on more than one line' if found else 'not'} on or next to the route of "
            f"train {train.number} on {order.title}. {remedy}",
        )
    ((name, position),) = found.items()
    figures.place(network, name, km, "TO-20")  # a failed train may not be where its order would have it
    return position


def declare(state: State, train: Train, position: Position) -> None:
    whereabouts.check_stopped(state, train, "TO-20")
    order = state.order_of(train)
    whereabouts.check_position(state, train, position, order=order)
    if order is None and position != train.position:
        placing.place(state, train, position)
    state.put(replace(state.trains[train.number], mishap=position))
    state.note(f"Train {train.number} has failed. {describe(state.network, position)} is a mishap location.")
    if order is None:
        return
    if order.cancel and order.cancel.position != position:
        state.put(replace(order, cancel=None))
    if strange := _unauthorised(state, train, order, position):
        state.note(f"It is not wholly within its authority. Blocked: {state.network.outline(strange)}.")
        text = f"Train {train.number} has failed outside its authority. Confirm the place with its crew."
        state.alarm(Subject(Trouble.MOVED, train.number), "TO-01", text)
        fouling.hold_astray(state, train.number, strange)


def _unauthorised(state: State, train: Train, order: Order, position: Position) -> list[Piece]:
    """Return the track under a failed train that lies beyond its limit, or that it had given back."""
    is_offer = order.state in OFFERS
    held = [*train.track, *(() if is_offer else order.blocks)]
    if position.how == standing.IN_SECTION:  # back in a yard that it has left, it may be on any road
        left = {
            step.location for step in order.steps[: order.done] if step.kind == wire.DEPART and step.has_code
        }
        if (position.location, position.came_from) in pairwise(order.route):
            # It faces against its order, so it may have rolled there, over points that nobody had set.
            left |= {position.came_from, position.location} - {
                piece.location for piece in train.track if piece.kind == "road"
            }
        held = [piece for piece in held if not (piece.kind == "road" and piece.location in left)]
    stated, doubted = (
        footprint(state.network, position, train.length_m, held, doubt) for doubt in (False, True)
    )
    strange = [piece for piece in doubted if piece not in held] * (not set(stated) <= set(held))
    if order.to_km_m is not None and position.how in DOUBT_M and not train.roams:
        course = fixes.course_of(state, order)
        ends = fixes.ends_on(state, course, lie(state.network, position, train.length_m))
        if ends and ends[1] > course.at_km(len(order.route) - 2, order.to_km_m):
            strange += [section(*order.route[-2:])]
    return strange


def couple(state: State, failed: Train, assisting: Train) -> None:
    """Make one train of two, under the assisting train's number."""
    network, here, there = state.network, assisting.position, failed.position
    if (
        failed is assisting
        or not (here and there)
        or standing.PAST_END in (here.how, there.how)
        or any(each.order or each.astray for each in (failed, assisting))
    ):
        raise Refusal(
            "TO-01",
            f"Trains {failed.number} and {assisting.number} must both stand at a confirmed place on the line, with "
            "no order, to be coupled.",
        )
    portions.check_may_couple(state, failed, assisting)
    length_m, theirs = failed.length_m + assisting.length_m, lie(network, there, failed.length_m)
    mine = lie(network, here, assisting.length_m)
    course = fixes.course(state, theirs[:2])
    ends = fixes.ends_on(state, course, mine)
    roads = [{piece for piece in each.occupies if piece.kind == "road"} for each in (failed, assisting)]
    if (
        not ends
        or max(ends[0] - theirs.high_m, theirs.low_m - ends[1]) > portions.COUPLING_M
        or (
            all(roads)
            and roads[0].isdisjoint(roads[1])
            and {each.location for each in roads[0]} == {each.location for each in roads[1]}
        )
        or length_m > fields.MAX_LENGTH_M
    ):
        raise Refusal(
            "TO-01",
            f"Train {assisting.number} is not at train {failed.number}, or they are too long together.",
        )
    if there.how in DOUBT_M:  # the failed train has not moved, so its place and its doubt stand
        is_ahead = sum(ends) > theirs.low_m + theirs.high_m
        km_m = kilometrage_at(network, *theirs[:2], theirs.high_m + assisting.length_m * is_ahead)
        at: Position | None = Position(there.location, standing.IN_SECTION, 0, there.came_from, max(0, km_m))
    else:
        at = _on_road(state, there, length_m)
    held = (*assisting.occupies, *failed.occupies)
    occupies = tuple(
        dict.fromkeys((*held, *(footprint(network, at, length_m, held, doubt=False) if at else ())))
    )
    assisting = replace(assisting, brake_percent=brakes.carried_over(failed, assisting), berth=Berth())
    signing.forget(state, failed)
    state.reasons.append(Reason(Why.SUCCEEDED, failed.number, assisting.number))
    state.put(
        replace(
            assisting, length_m=length_m, position=at, occupies=occupies, mishap=at, word_utc_s=state.utc_s
        )
    )
    state.note(
        f"Train {failed.number} is coupled to train {assisting.number}, which is now {length_m} m long."
        + " Ask where it stands, and place it." * (at is None)
    )


def _on_road(state: State, at: Position, length_m: int) -> Position | None:
    """Return how a longer train stands on the same road, unless it overhangs an end."""
    place = state.network.locations[at.location]
    if length_m <= place.roads[at.road].length_m:
        return at
    inside = length_m <= place.shunt_length_m and place.roads[at.road].kind is not RoadKind.SIDING
    return replace(at, how=standing.WITHIN_LIMITS) if inside else None
