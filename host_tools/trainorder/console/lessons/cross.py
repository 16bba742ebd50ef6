"""A lesson in getting two trains past each other. Their crews are automatic, so the learner is only the controller."""

from trainorder.console.crosses import progress
from trainorder.console.crosses.proposing import Cross
from trainorder.console.lessons import coaching
from trainorder.console.lessons.lesson import Lesson, Next, Step
from trainorder.console.lessons.scene import Scene, Strayed
from trainorder.console.lessons.words import Instruction, say
from trainorder.control.commands import IssueOrder
from trainorder.control.crossing import stands_inside
from trainorder.core.records import OrderState, Train

_PLACE = "EMU FLAT"
_ARRANGE = Step(
    "Arrange the cross",
    "Trains 8124 and 9537 face each other on one track, and can get by only at Emu Flat, which has a loop beside "
    "the main line. That is a cross. You are the controller, and both crews drive themselves.",
)
_LET_IN = Step(
    "Let the second train in",
    "Only one train may move in the yard at a time. So the first has an order to its road, and the second only to "
    "the YARD LIMIT sign outside. Its next order is proposed to you once the first stands clear.",
)
_SEND_ON = Step(
    "Send both on",
    "When both are in, each gets an order onward. Neither may leave until its driver has keyed the number of the "
    "other's locomotive, which shows that the right train has arrived.",
)


def _guide(scene: Scene) -> Next:
    trains = [scene.train("8124"), scene.train("9537")]
    orders = [order for train in trains for order in scene.state.orders_of(train)]
    cross = next(iter(scene.proposals.crosses(scene.world.control)), None)
    if cross is None and _have_changed_ends(scene, *trains):
        if not any(train.meetings for train in trains) and all(
            o.state is OrderState.IN_EFFECT for o in orders
        ):
            return None
        return _SEND_ON, _crews(scene, trains) or say("Wait while the drivers read their orders.")
    if cross is None:
        places = [train.position and train.position.location for train in trains]
        if orders or places != ["DUNNART", "FINCH JUNCTION"]:
            raise Strayed("The trains have been given orders that are not part of an arranged cross.")
        for train in trains:
            scene.check_allowed(IssueOrder(train.number, _PLACE))
        words = (
            "Click [Train 8124] and then [Cross 9537 at {place}]. Read the plan, and press [Arrange cross]."
        )
        return _ARRANGE, say(words, tab="order", place=_PLACE)
    if cross.stage == "lapsed":
        raise Strayed(cross.status)
    for order in orders:
        coaching.check_electronic(order)
    is_let_in = [stands_inside(train, cross.location) or _goes_in(scene, train) for train in trains]
    return _SEND_ON if all(is_let_in) else _LET_IN, _crews(scene, trains) or _at_the_desk(cross)


def _at_the_desk(cross: Cross) -> Instruction:
    if len(cross.due) > 1:
        return say("Read the two orders, and press [Issue both orders].", tab="cross")
    if cross.due:
        words = "Read the order for train {train}, and press [Issue proposed order]."
        return say(words, tab="cross", train=cross.due[0].train)
    return say("Watch the line. {status}", status=cross.status)


def _crews(scene: Scene, trains: list[Train]) -> Instruction | None:
    for name in map(scene.unit_of, trains):
        if not scene.units[name].automatic:
            return say("You have taken this train over. Tick [Drives itself], to give it back.", unit=name)
        if instruction := coaching.switch_on(scene, name):
            return instruction
    return None


def _goes_in(scene: Scene, train: Train) -> bool:
    order = progress.last_order(scene.state, train)
    return order is not None and progress.goes_in(order)


def _have_changed_ends(scene: Scene, from_dunnart: Train, from_finch: Train) -> bool:
    """Whether each has an order beyond the other, or has run there."""
    one, other = (progress.reach(scene.state, train) for train in (from_dunnart, from_finch))
    index = scene.world.network.index
    return bool(one and other and index[one.location] > index[other.location])


LESSON = Lesson(
    "cross",
    "A cross",
    "Get two trains past each other on one track, while their crews drive themselves.",
    (_ARRANGE, _LET_IN, _SEND_ON),
    "The trains have crossed. That took five orders, and none was issued until you had read it. On the diagram, the "
    "two trains' lines meet at Emu Flat.",
    _guide,
)
