"""Stopping a train anywhere on the line, and naming that place as its crew would."""

from orderlink.course import kilometrage_m
from trainorder.verify.soak.crew import Crew
from trainorder.verify.soak.shift import Shift
from trainorder.verify.soak.troubles.episodes import orders_of, record_of

_INSIDE_M = 100  # of the sign at which Train Order working begins
_LONGEST_M = 1500
_SPARE_M = 60


def is_free(shift: Shift, crew: Crew) -> bool:
    """Whether it is on a running line, and neither shunting nor under a Protection Officer's direction."""
    train = record_of(shift, crew)
    return bool(
        train
        and not (train.within or train.roams or crew.truth.in_siding or "kept clear" in crew.wishes)
        and not any(order.is_shunt or order.joins for order in orders_of(shift, crew))
    )


def suits_the_railway(shift: Shift, length_m: int) -> bool:
    """Whether two trains may become one so long. None overhangs a signalled yard, or must stop to the metre."""
    places = [place for place in shift.world.network.locations.values() if place.roads]
    rooms_m = [each for at in places for each in (at.shunt_length_m, *(road.length_m for road in at.roads))]
    return length_m <= _LONGEST_M and not any(0 <= room_m - length_m < _SPARE_M for room_m in rooms_m)


def place_at(crew: Crew, front_m: int) -> str:
    """Return the place of a train with its front there, or nothing unless it is wholly in Train Order territory."""
    train, network = crew.train, crew.world.network
    assert train.course
    for at_m in (front_m, front_m - train.length_m // 2, front_m - train.length_m):
        one, other, out_m = train.spot(at_m)
        for here, there, from_centre_m in (
            (one, other, out_m),
            (other, one, train.course.table.place(one).leg(other).length_m - out_m),
        ):
            place = network.locations[network.names[here]]
            leg = place.legs[network.names[there]]
            if not place.kind.has_yard and from_centre_m < abs(leg.sign_m - leg.centre_m) + _INSIDE_M:
                return ""
    return name_of(crew, front_m)


def name_of(crew: Crew, front_m: int) -> str:
    train, network = crew.train, crew.world.network
    assert train.course
    front, near = train.spot(front_m), train.spot(front_m - 1)
    if front[:2] != near[:2]:  # it is at the very centre of a location
        return name_of(crew, front_m - 1)
    behind, ahead = (network.names[index] for index in front[:2][:: 1 if near[2] < front[2] else -1])
    return f"km {network.km(kilometrage_m(train.course.table, front))} from {behind} to {ahead}"


def stop_short(shift: Shift, crew: Crew, after_m: int) -> bool:
    """Stop a running train after some distance, if that is short of where it was going."""
    lie, now_ms = crew.train.lie, shift.world.now_ms
    if not (lie and crew.train.kmh(now_ms) and is_free(shift, crew)):
        return False
    front_m = crew.train.front_m(now_ms) + after_m
    if where := place_at(crew, front_m) * (front_m < lie.move.to_m - _INSIDE_M):
        crew.movement.start(front_m, lie.move.kmh, where)
    return bool(where)
