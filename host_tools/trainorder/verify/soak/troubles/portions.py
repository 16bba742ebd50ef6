"""A train joins another at a location, runs on as one with it, and then divides again."""

from orderlink import standing
from orderlink.table import CLEARANCE_MARK
from trainorder.core.records import Position
from trainorder.network.model import RoadKind
from trainorder.sim.railway.train import Lie, Move
from trainorder.verify.soak.crew import Crew
from trainorder.verify.soak.shift import Shift
from trainorder.verify.soak.troubles import ground, recovery
from trainorder.verify.soak.troubles.episodes import Episode, orders_of, record_of, shows, until

_COMES_MS = 900_000  # for the second train to get there
_RUNS_MS = (0, 120_000, 400_000)  # as one train
_SPARE_M = 100  # no train so nearly fills a road that it must stop to the metre
_RESTART_MS = 10_000


def may_join(shift: Shift, crew: Crew, other: Crew) -> bool:
    """Whether one train stands on a road where there is room for the other too."""
    at = _on_a_road(shift, other)
    if crew is other or at is None or not (crew.movement.where and other.train.course):
        return False
    near_m, far_m = other.train.course.span(shift.world.network.index[at.location], CLEARANCE_MARK)
    if not near_m + other.train.length_m <= other.train.front_m(shift.world.now_ms) <= far_m:
        return False  # these drivers would not draw it clear first
    road = shift.world.network.locations[at.location].roads[at.road]
    whole_m = crew.train.length_m + other.train.length_m
    fits = whole_m + crew.train.length_m + _SPARE_M <= road.length_m  # wherever on it the first is
    return fits and ground.suits_the_railway(shift, whole_m)


def join(shift: Shift, crew: Crew, other: Crew) -> Episode:
    """The crew that has come goes on with the whole train. The other rides with it, and takes its portion again."""
    if not (may_join(shift, crew, other) and (at := _on_a_road(shift, other))):
        return
    recovery.recall(other)
    is_joined = False
    if (yield from until(shift, lambda: _send(shift, crew, other, at), _COMES_MS, 3000)):
        crew.truth.keeps_to = shift.world.network.locations[at.location].roads[at.road].name
        shift.checker.assists(crew.name, other.name)
        given = orders_of(shift, crew)[0].number
        while record_of(shift, crew) is None or any(each.number == given for each in orders_of(shift, crew)):
            yield 1000
            if (train := record_of(shift, other)) and train.astray:  # a wrong fix has stopped both trains
                crew.wishes.add("give up")
                yield from recovery.recover(shift, other)
        crew.truth.keeps_to, crew.is_wanted = "", True
        if not (is_joined := (yield from until(shift, lambda: _couple(shift, crew, other)))):
            shift.checker.share(crew.name, other.name)
        shift.checker.assists(crew.name, "")
    if is_joined:
        runs_ms = shift.world.rng.choice(_RUNS_MS)
        crew.is_wanted = not runs_ms
        yield runs_ms + 2 * _RESTART_MS
        yield from until(shift, lambda: _divide(shift, crew, other), _COMES_MS)
    recovery.release(other)
    crew.is_wanted = other.is_wanted = False


def _on_a_road(shift: Shift, crew: Crew) -> Position | None:
    """Return the place of an idle train that has a running road to itself."""
    train = record_of(shift, crew)
    if not (train and (at := train.position) and crew.is_idle and not (train.order or train.meetings)):
        return None
    place = shift.world.network.locations[at.location]
    if at.how not in (standing.CLEAR, standing.WITHIN_LIMITS) or crew.movement.location != place.name:
        return None
    is_alone = shift.world.control.state.holders(place.road(at.road)) == [train]
    return at if is_alone and place.roads[1:] and place.roads[at.road].kind is not RoadKind.SIDING else None


def _send(shift: Shift, crew: Crew, other: Crew, at: Position) -> bool:
    """Bring the second train to the yard, and return whether it has been offered the Shunt Order."""
    train, number = record_of(shift, crew), crew.truth.number
    crew.is_wanted = False
    if not (train and train.position and _on_a_road(shift, other) == at):
        return False
    crew.is_wanted = True
    if not crew.is_idle or train.order:
        return False
    if train.position.location == at.location and train.position.how != standing.IN_SECTION:
        is_offered = shift.desk.type(f"shunt {number} at {at.location} join {other.truth.number}")
        crew.is_wanted = is_offered
        return is_offered
    crew.is_wanted = shift.desk.type(f"order {number} to {at.location} limit yard limit")
    return False


def _couple(shift: Shift, crew: Crew, other: Crew) -> bool:
    world, lie = shift.world, crew.train.lie
    name = crew.movement.location
    if not (lie and crew.is_idle and other.is_idle and name == other.movement.location):
        return False
    assert crew.train.course
    spots = (
        other.train.spot(other.train.front_m(world.now_ms) - back_m) for back_m in (0, other.train.length_m)
    )
    ends_m = [at_m for at_m in map(crew.train.course.locate, spots) if at_m is not None]
    if not (ends_m and shift.desk.type(f"couple {other.truth.number} to {crew.truth.number}")):
        return False
    world.count("joining")
    shift.checker.joined(other.name, crew.name)
    crew.train.length_m += other.train.length_m
    front_m = max(lie.move.to_m, *ends_m)
    # The shunter has drawn the whole train clear, if it had to stop with one end beyond a clearance point.
    near_m, far_m = crew.train.course.span(lie.route[0], CLEARANCE_MARK)
    front_m = min(max(front_m, near_m + crew.train.length_m), far_m)
    crew.train.restore(Lie(lie.route, lie.behind, Move(front_m, front_m, 1, 0)))
    other.train.course, other.movement.where, other.truth.roads, other.is_wanted = None, "", {}, True
    shift.checker.coupled(other.name, crew.name)
    for each in (crew, other):  # the crew takes its unit to the front
        world.power_off(each.name, _RESTART_MS)
    return True


def _divide(shift: Shift, crew: Crew, other: Crew) -> bool:
    """The rider has signed on, and its portion is the rear."""
    train, course, whole = crew.train, crew.train.course, crew.train.length_m
    at, portion = _on_a_road(shift, crew), record_of(shift, other)
    is_ready = portion and portion.length_m < whole and shows(other, "NO ORDER")
    crew.is_wanted = bool(is_ready and crew.movement.where.count(" road ") and (at or not crew.is_idle))
    if not (at and course and is_ready):
        return False
    network = shift.world.network
    _, _, forward, _, _ = course.stops[network.index[at.location]]
    behind = next(name for name, leg in network.locations[at.location].legs.items() if leg.end != forward)
    if not shift.desk.type(
        f"divide {crew.truth.number} as {other.truth.number} towards {behind}", places=False
    ):
        return False
    shift.world.count("dividing")
    train.length_m = whole - other.train.length_m
    other.train.stand_beside(train, train.length_m, False, shift.world.now_ms)
    other.movement.where, other.truth.roads = crew.movement.where, dict(crew.truth.roads)
    shift.checker.divided(crew.name, other.name)
    return True
