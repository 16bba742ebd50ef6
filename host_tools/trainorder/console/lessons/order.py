"""The first lesson: one Train Order, from its issue to its fulfilment."""

from orderlink import order as wire
from trainorder.console.lessons import coaching
from trainorder.console.lessons.lesson import Lesson, Next, Step
from trainorder.console.lessons.scene import Scene
from trainorder.console.lessons.words import say
from trainorder.control.commands import IssueOrder
from trainorder.core.grounds import Why
from trainorder.core.records import OrderState

_ISSUE = Step(
    "Issue an order",
    "You are the controller. This line has one track and no signals, so a train moves only on a Train Order, "
    "which keeps the track up to a named limit for that train alone.",
)
_ACCEPT = Step(
    "Accept it",
    "Now you are the driver. An offer is not yet an authority: you must read every page, and then pick its "
    "limit from memory, so that a misread order never comes into effect.",
)
_REPORT = Step(
    "Run, and report",
    "The order is in effect. Tell control when the whole train has left a place, because only your report "
    "frees the track behind you.",
)
_FULFIL = Step(
    "Fulfil it",
    "Stop at the limit and fulfil the order. That ends your authority, and gives the rest of the track back.",
)


def _guide(scene: Scene) -> Next:
    train = scene.train("8124")
    order = scene.state.order_of(train)
    if order is None and scene.freed.get(train.number) is Why.REPORTED:
        return None
    if order is None:
        scene.check_allowed(IssueOrder(train.number, "BROLGA"))
        words = (
            "On the line, click [Train 8124] and then [BROLGA]. Read the preview, and press [Issue order]."
        )
        return _ISSUE, say(words, tab="order")
    if order.is_shunt or order.cross:
        return _ISSUE, coaching.turn_down(scene, order)
    if order.state is not OrderState.IN_EFFECT:
        return _ACCEPT, coaching.accept(scene, order)
    return _FULFIL if order.steps[order.done].kind == wire.FULFIL else _REPORT, coaching.drive(scene, order)


LESSON = Lesson(
    "order",
    "An order",
    "Send a train to the next location, as its controller and then as its driver.",
    (_ISSUE, _ACCEPT, _REPORT, _FULFIL),
    "The train holds only the track that it stands on, and needs a new order to move again. The Journal tab has "
    "all that was said.",
    _guide,
)
