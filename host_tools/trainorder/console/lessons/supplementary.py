"""A lesson in getting one train past another that is shunting."""

import re

from trainorder.console.lessons import coaching
from trainorder.console.lessons.lesson import Lesson, Next, Step
from trainorder.console.lessons.scene import Scene
from trainorder.console.lessons.words import say
from trainorder.control.commands import IssueOrder, IssueShuntOrder
from trainorder.control.refusal import Refusal
from trainorder.core.records import OrderState
from trainorder.sim.people import driver_tasks
from trainorder.sim.people.task import Task

_SHUNT = Step(
    "Let a train shunt",
    "Train 7460 has wagons to move at Dunnart. A Shunt Order lets it go back and forth there, and keeps every "
    "other train out of the yard.",
)
_READ = Step(
    "Read out the code",
    "Train 9537 is waiting outside to go through, and control must refuse it an order. Its driver calls the "
    "driver of 7460, who gets clear of the main line and only then reads out the supplementary code.",
)
_KEY = Step(
    "Key the code",
    "Now you are the driver of 9537. Control never shows the code, so keying it proves that the two drivers "
    "have spoken.",
)
_THROUGH = Step(
    "Send the train through",
    "A code is not an authority. It lets you, the controller, issue one order through the yard within the next "
    "10 minutes.",
)


def _guide(scene: Scene) -> Next:
    shunter, train = scene.train("7460"), scene.train("9537")
    shunting, order = scene.state.order_of(shunter), scene.state.order_of(train)
    if order and not order.passes:
        return _SHUNT, coaching.turn_down(scene, order)
    if order:
        return None if order.state is OrderState.IN_EFFECT else (_THROUGH, coaching.accept(scene, order))
    if shunting is None:
        scene.check_allowed(IssueShuntOrder(shunter.number, "DUNNART"))
        words = "On the line, click [Train 7460]. Set [Kind=Shunt Order], and press [Issue order]."
        return _SHUNT, say(words, tab="order")
    if not shunting.has_supplementary_code:
        return _SHUNT, coaching.turn_down(scene, shunting)
    if shunting.state is not OrderState.IN_EFFECT:
        return _SHUNT, coaching.accept(scene, shunting)

    onward = IssueOrder(train.number, "CURRAWONG")
    objection = scene.objection(onward)
    if not (isinstance(objection, Refusal) and objection.rule == "TO-18"):  # no code, or one that is too old
        scene.check_allowed(onward)
        words = (
            "On the line, click [Train 9537] and then [CURRAWONG]. Read the preview, and press [Issue order]."
        )
        return _THROUGH, say(words, tab="order")
    holder, asker = scene.unit_of(shunter), scene.unit_of(train)
    if shown := re.search(r"Supplementary code (\d+)", scene.bench.cab(holder).screen.title):
        scene.codes[shunting.number] = shown[1]
    if shunting.number not in scene.codes:
        return _READ, coaching.do(scene, holder, Task("See code", []), "see the code")
    task = driver_tasks.key_code(scene.codes[shunting.number])
    return _KEY, coaching.do(scene, asker, task, "give the code that you heard")


LESSON = Lesson(
    "code",
    "A supplementary code",
    "Get a train past another that is shunting, once the two drivers have spoken.",
    (_SHUNT, _READ, _KEY, _THROUGH),
    "Both orders are in effect in one yard, and the order of 9537 tells its driver so. The code has been used up: "
    "another train would have to ask again.",
    _guide,
)
