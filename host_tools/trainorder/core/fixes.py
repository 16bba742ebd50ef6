"""What a GPS fix proves (TO-29). The antenna is at the front of a train, which may face either way."""

from collections.abc import Callable, Collection, Sequence
from itertools import pairwise

from orderlink import order as wire
from orderlink.course import Course
from trainorder.core.grounds import Party
from trainorder.core.occupancy import FIX_M, Stretch, is_in_siding, lie, sign_m, under
from trainorder.core.records import Order, OrderState, Sighting, Train
from trainorder.core.state import State
from trainorder.network.model import Piece

FRESH_S = 75  # a unit reports every minute
SKEW_S = 2  # between a unit's clock and control's
_NEWS_S = 10  # a unit says within this time that its train has started to move
_UNHEARD_S = 50  # and on a crowded channel is polled within 45 s
_TOP_M_PER_S = 45
_STEP_M = 10


def fresh(state: State, party: Party) -> Sighting | None:
    """Return a party's fix if it is recent. An event cannot get past a fix by ending its record."""
    fix = state.sightings.get(party) or state.was(Sighting, party)
    return fix if fix and not fix.lost and -5 <= state.utc_s - fix.utc_s <= FRESH_S else None


def error_m(fix: Sighting) -> int:
    """Return how far the front may have been from a fix, at the time that the fix bears."""
    return FIX_M + fix.kmh * SKEW_S * 10 // 36


def doubt_m(state: State, fix: Sighting) -> int:
    """Return how far the front may be from a fix now. Nothing on rails gains more than 1 m/s each second."""
    moving_s = max(0, state.utc_s - fix.utc_s)
    if not fix.kmh:
        unheard_s = min(moving_s, state.utc_s - state.heard_utc_s.get(fix.party, fix.utc_s))
        moving_s = unheard_s + _NEWS_S if unheard_s > _UNHEARD_S else 0
    return error_m(fix) + min(fix.kmh * moving_s * 10 // 36 + moving_s**2 // 2, _TOP_M_PER_S * moving_s)


def course(state: State, route: Sequence[str]) -> Course:
    return Course(state.table, [state.network.index[name] for name in route])


def course_of(state: State, order: Order) -> Course:
    index = state.network.index
    behind = None if order.route[1:] else index.get(order.came_from)
    return Course(state.table, [index[name] for name in order.route], behind)


def locate(state: State, along: Course, one: str, other: str, out_m: int) -> int | None:
    return along.locate((state.network.index[one], state.network.index[other], out_m))


def on_course(along: Course, line: int, km_m: int) -> int | None:
    """Return where a kilometrage lies on a course, if it does."""
    for index in along.route:
        for leg in along.table.place(index).legs:
            if leg.line == line and min(leg.km_m, leg.far_km_m) <= km_m <= max(leg.km_m, leg.far_km_m):
                out_m = abs(km_m - leg.km_m)
                if (index, leg.neighbour) in pairwise(along.route) or out_m <= leg.sign_m:
                    return along.locate((index, leg.neighbour, out_m))  # which takes either location first
    return None


def ends_on(state: State, along: Course, stretch: Stretch) -> list[int]:
    """Return where the two ends of a stretch lie on a course, the nearer first, or nothing if it is elsewhere."""
    ends = [locate(state, along, stretch.one, stretch.other, end_m) for end_m in stretch[2:]]
    (low_m, high_m), length_m = ends, stretch.high_m - stretch.low_m
    if low_m is None or high_m is None:
        return []
    if (
        abs(high_m - low_m) != length_m
    ):  # round a balloon loop, a course comes back to the yard that its rear is in
        low_m = high_m + length_m * (
            1 if locate(state, along, *stretch[:2], stretch.high_m + 1) == high_m - 1 else -1
        )
    return sorted((low_m, high_m))


def faces_forward(state: State, order: Order) -> bool:
    """Whether a train is known to face the way of its order: it has set out, and is not shunting or coming back."""
    back, orders = (order.route[-1], order.came_from), state.orders_of(state.trains[order.train])
    turns = any(each.state is OrderState.IN_EFFECT and each.route[:2] == back for each in orders)
    shunts = any(step.kind == wire.ARRIVE for step in order.steps[order.done - 1 : order.done + 1])
    is_lost = state.trains[order.train].astray  # it may have turned, or never have left
    return order.done > 0 and not (order.is_shunt or shunts or turns or is_lost)


def bodies(state: State, train: Train, order: Order | None, fix: Sighting) -> list[Stretch]:
    """Return the train's interval at a fix, for each way that it may face."""
    ways = [1, -1]
    if order and faces_forward(state, order):
        step = Stretch(fix.one, fix.other, fix.along_m, fix.along_m + 1)
        along = course_of(state, order)
        if ends := ends_on(state, along, step):
            ways = [1 if locate(state, along, *step[:3]) == ends[0] else -1]
    ends_m = (sorted((fix.along_m, fix.along_m - way * train.length_m)) for way in ways)
    return [Stretch(fix.one, fix.other, *pair) for pair in ends_m]


def may_lie(
    state: State,
    train: Train,
    order: Order | None,
    fix: Sighting,
    doubt: int,
    held: Collection[Piece],
    suits: Callable[[list[Piece]], bool],
) -> bool:
    """Whether the train can be within `doubt` of a fix, and on track that `suits`."""
    network, at = state.network, train.position
    if at and is_in_siding(network, at):
        along = course(state, [at.location])  # no fix can tell a siding from the track beside it
        near_m, far_m = ends_on(state, along, lie(network, at, train.length_m))
        front_m = locate(state, along, fix.one, fix.other, fix.along_m)
        if front_m is not None and near_m - doubt <= front_m <= far_m + doubt:
            return True
    return any(
        suits(under(network, Stretch(one, other, low_m + shift_m + 1, high_m + shift_m - 1), held))
        for shift_m in (0, doubt, -doubt, *range(-doubt, doubt, _STEP_M))
        for body in bodies(state, train, order, fix)
        for one, other, low_m, high_m in _readings(state, body, fix.along_m)
    )


def _readings(state: State, body: Stretch, front_m: int) -> list[Stretch]:
    """Inside a junction's yard its lines run together, and a fix may be put on any of them."""
    one, other = state.network.locations[body.one], state.network.locations[body.other]
    apart_m = abs(one.legs[other.name].centre_m - other.legs[one.name].centre_m)
    turned = Stretch(other.name, one.name, apart_m - body.high_m, apart_m - body.low_m)
    for place, seen, out_m in ((one, body, front_m), (other, turned, apart_m - front_m)):
        if out_m <= sign_m(place, seen.other):
            end = place.legs[seen.other].end
            return [seen._replace(other=name) for name, leg in place.legs.items() if leg.end == end]
    return [body]
