"""A train fails, in a section or a yard. Another is sent to it and they are coupled, or else it is mended."""

from trainorder.core.records import Order
from trainorder.sim.railway.train import Lie, Move
from trainorder.verify.soak.crew import Crew
from trainorder.verify.soak.shift import Shift
from trainorder.verify.soak.troubles import ground, recovery
from trainorder.verify.soak.troubles.episodes import Episode, orders_of, record_of, shows, until

_MENDED_MS = 240_000  # unless help is on its way
_ASSISTS_MS = 900_000
_NEAR_M = 60  # for two trains to be coupled


def fail(shift: Shift, crew: Crew, after_m: int) -> Episode:
    if not (yield from until(shift, lambda: ground.stop_short(shift, crew, after_m))):
        return
    shift.world.count("train failed")
    yield from recovery.recover(shift, crew)
    crew.has_failed = True
    yield from until(shift, lambda: not crew.has_failed, _MENDED_MS, 6000)
    crew.has_failed = False
    while crew.is_assisted:
        yield 6000
    recovery.release(crew)


def assist(shift: Shift, crew: Crew, failed: Crew) -> Episode:
    desk, numbers = shift.desk, (failed.truth.number, crew.truth.number)
    can_go = crew.movement.is_standing and ground.is_free(shift, crew) and not orders_of(shift, crew)
    if not (can_go and failed.has_failed and not failed.is_assisted and _may_couple(shift, crew, failed)):
        return
    if not desk.type("assist {} with {}".format(*numbers)):
        return
    while shift.world.station is None:
        yield 1000
    if not orders_of(shift, crew):
        return
    if _is_hard_to_follow(shift, orders_of(shift, crew)[0]):
        desk.type(f"withdraw {numbers[1]}")
        return
    shift.world.count("assistance")
    shift.checker.assists(crew.name, failed.name)
    track = shift.world.control.state.trains[numbers[0]].track
    under = {piece.location for piece in track if piece.kind == "road"}
    crew.truth.led_onto = {name: road for name, road in failed.truth.roads.items() if name in under}
    failed.is_assisted, given = True, orders_of(shift, crew)[0].number
    yield from until(shift, lambda: all(each.number != given for each in orders_of(shift, crew)), _ASSISTS_MS)
    if crew.movement.where.startswith("km ") and (lie := crew.train.lie):  # it may be past its last location
        crew.movement.where = ground.name_of(crew, lie.move.to_m)
    yield from recovery.recover(shift, crew)
    is_linked = all(shows(each, "NO ORDER") for each in (crew, failed))
    is_close = _gap_m(crew, failed) < _NEAR_M and _is_in_line(crew, failed)
    if is_linked and is_close and desk.type("couple {} to {}".format(*numbers)):
        _couple(shift, crew, failed)
    failed.is_assisted = failed.has_failed = False
    crew.truth.led_onto = {}
    recovery.release(crew)
    while shift.checker.is_foul(crew.name):
        yield 6000
    shift.checker.assists(crew.name, "")


def _is_hard_to_follow(shift: Shift, order: Order) -> bool:
    """These drivers cannot follow an instruction in words, or a kilometrage that runs on past the end of its line."""
    if order.to_km_m is None:
        return False
    line = shift.world.network.locations[order.route[-2]].legs[order.route[-1]].line
    legs = (leg for place in shift.world.network.locations.values() for leg in place.legs.values())
    centres_m = [leg.centre_m for leg in legs if leg.line == line]
    is_on_line = min(centres_m) <= order.to_km_m <= max(centres_m)
    return not is_on_line or any("take the line" in each for each in order.instructions)


def _may_couple(shift: Shift, crew: Crew, failed: Crew) -> bool:
    """From another road of the same yard it would have to shunt, which these drivers do only at random."""
    length_m, train = crew.train.length_m + failed.train.length_m, record_of(shift, failed)
    return (
        train is not None
        and ground.suits_the_railway(shift, length_m)
        and not any(piece[:2] == ("road", crew.movement.location) for piece in train.track)
    )


def _front_m(crew: Crew, failed: Crew) -> int | None:
    """Return where the assistant's front is, along the failed train's course."""
    course = failed.train.course
    return course.locate(crew.train.spot(crew.train.front_m(crew.world.now_ms))) if course else None


def _gap_m(crew: Crew, failed: Crew) -> int:
    at_m, front_m = _front_m(crew, failed), failed.train.front_m(crew.world.now_ms)
    return _NEAR_M if at_m is None else min(abs(at_m - front_m), abs(at_m - front_m + failed.train.length_m))


def _is_in_line(crew: Crew, failed: Crew) -> bool:
    """The whole train is laid along the failed one's route, so the assistant must not trail onto another line."""
    course, front_m = failed.train.course, crew.train.front_m(crew.world.now_ms)
    rear = crew.train.spot(front_m - crew.train.length_m)
    return bool(course and (at_m := course.locate(rear)) is not None and failed.train.spot(at_m) == rear)


def _couple(shift: Shift, crew: Crew, failed: Crew) -> None:
    """The crew takes its unit to the front of the whole train. The other crew leaves, to work a new train."""
    world, lie = shift.world, failed.train.lie
    assert lie
    world.count("coupling")
    front_m = failed.train.front_m(world.now_ms)
    front_m += crew.train.length_m * ((_front_m(crew, failed) or 0) > front_m - failed.train.length_m // 2)
    crew.train.length_m += failed.train.length_m
    crew.train.restore(Lie(lie.route, lie.behind, Move(front_m, front_m, 1, 0)))
    crew.truth.roads |= crew.truth.led_onto
    crew.movement.start(front_m, 1, ground.name_of(crew, front_m))
    crew.movement.say_where()
    failed.train.course, failed.movement.where, failed.truth.roads = None, "", {}
    shift.checker.coupled(failed.name, crew.name)
    for each in (crew, failed):
        world.power_off(each.name, 10_000)
