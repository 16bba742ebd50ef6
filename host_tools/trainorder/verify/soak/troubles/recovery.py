"""The truthful way on from anything: stop the train, end its orders, and record where it stands."""

from cabunit.screens.screen import Screen
from trainorder.core.records import Medium, Order, OrderState
from trainorder.sim.people import driver_tasks, task
from trainorder.sim.people.task import Task
from trainorder.verify.soak.controller import ROUND_MS
from trainorder.verify.soak.crew import Crew
from trainorder.verify.soak.shift import Shift
from trainorder.verify.soak.troubles.episodes import Episode, orders_of, record_of, shows
from trainorder.verify.soak.violation import Violation

_WAY_ON_MS = 1_200_000  # with control and the link working: several times the longest fault
_NO_AUTHORITY = (
    "NO ORDER",
    "WAIT FOR THE CROSS",
    "ORDER LOST",
    "ORDER VOID",
    "CANCELLED",
    "WORKING BY VOICE",
)


def recall(crew: Crew) -> None:
    """Its train starts no new movement, it takes no order, and the officer's routine leaves it alone."""
    crew.is_recalled = crew.movement.is_held = True
    crew.errand = _refuse


def release(crew: Crew) -> None:
    crew.is_recalled = crew.movement.is_held = False
    crew.errand = None


def give_up(crew: Crew) -> None:
    def errand(screen: Screen) -> Task | None:
        if "B Menu" in screen.keys and crew.movement.is_standing and crew.again("menu"):
            return driver_tasks.use_menu(driver_tasks.GIVE_UP)
        return _refuse(screen)

    recall(crew)
    crew.errand = errand


def recover(shift: Shift, crew: Crew) -> Episode:
    """The crew is still recalled afterwards."""
    give_up(crew)
    rounds = 0
    while rounds * ROUND_MS < _WAY_ON_MS:
        yield ROUND_MS
        is_linked = shift.world.station is not None and crew.name not in shift.world.channel.cut
        rounds += is_linked and crew.movement.is_standing  # the run in hand may be a long one
        if not (crew.movement.is_standing and record_of(shift, crew)):
            continue
        if orders := orders_of(shift, crew):
            _end_an_order(shift, crew, orders)
        elif shows(crew, *_NO_AUTHORITY):
            shift.desk.take_paper(crew, None)
            is_placed = shift.desk.type(f"place {crew.truth.number} at {crew.movement.say_where()}")
            if is_placed and (train := record_of(shift, crew)) and train.position and not train.astray:
                return
    where = crew.movement.where
    raise Violation("unfinished", f"Train {crew.truth.number} stands at {where}, and has no truthful way on.")


def put_right(shift: Shift, crew: Crew) -> Episode:
    """Recover from a mistake, and stop any train that has been given the track. Then end what excuses it."""
    yield from recover(shift, crew)
    release(crew)
    while shift.checker.is_foul(crew.name):
        _stop_others(shift, crew)
        yield ROUND_MS
    shift.checker.put_right(crew.name)


def _stop_others(shift: Shift, crew: Crew) -> None:
    train = record_of(shift, crew)
    for other in shift.crews():
        is_coming = train and any(set(train.track) & set(order.blocks) for order in orders_of(shift, other))
        if other is not crew and is_coming and not other.is_recalled:
            other.wishes.add("give up")
            if other.paper:
                shift.desk.cancel(other.truth.number)


def _end_an_order(shift: Shift, crew: Crew, orders: list[Order]) -> None:
    desk, number, last = shift.desk, crew.truth.number, orders[-1]
    lost = next((order for order in orders if order.state is OrderState.DISPUTED), None)
    is_on_paper = last.medium is not Medium.ELECTRONIC
    if last.state is OrderState.OFFERED:
        desk.type(f"withdraw {number}")
    elif lost:
        if shows(crew, *_NO_AUTHORITY) or lost.medium is not Medium.ELECTRONIC:
            code = shift.world.control.secret.superintendents_code(lost)
            desk.take_paper(crew, None)
            desk.cancel(number, f"superintendent code {code}")
    elif len(orders) > 1:
        desk.end_next(last)
    elif is_on_paper:
        desk.take_paper(crew, None)
        desk.cancel(number, desk.code(last, -2))
    elif last.state is OrderState.GIVEN_UP:
        desk.cancel(number)


def _refuse(screen: Screen) -> Task | None:
    return task.refuse() if "B Refuse" in screen.keys else None
