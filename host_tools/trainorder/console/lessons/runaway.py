"""A lesson in what to do when a train moves with no order."""

from trainorder.console.lessons import coaching
from trainorder.console.lessons.lesson import Lesson, Next, Step
from trainorder.console.lessons.scene import Scene
from trainorder.console.lessons.words import say
from trainorder.control.commands import InSection, Place

_STOP = Step(
    "Stop the train",
    "Train 9537 has no order, and is rolling out of Brolga towards a track gang. Its GPS gave it away, and control "
    "has already warned its cab and the gang. Be its driver first.",
)
_CLEAR = Step(
    "Clear the track",
    "Now you are the gang's Protection Officer. Get everyone off the track. Until you answer the warning, the "
    "controller has an alarm that says to call you.",
)
_PLACE = Step(
    "Record where it stands",
    "You are the controller again. Control holds all the track that the train may be on, shown as in doubt, "
    "until you record where its driver says that it has stopped.",
)
_ACKNOWLEDGE = Step(
    "Acknowledge the alarms",
    "This comes last, because it only says that you have dealt with an alarm. It stops no train and frees no track.",
)


def _guide(scene: Scene) -> Next:
    train = scene.train("9537")
    cab = scene.unit_of(train)
    if scene.units[cab].kmh:
        return _STOP, say("Press [Stop], under the unit, to put the brakes on.", unit=cab)
    for step, name in ((_STOP, cab), (_CLEAR, "P")):
        if instruction := coaching.put_right(scene, name):
            return step, instruction
    if not all(warning.answered for warning in scene.warnings):
        return _CLEAR, coaching.wait_for_radio("")
    if train.astray:
        km = round(scene.units[cab].km_m, -1)
        place = Place(train.number, InSection(km, "BROLGA", "CURRAWONG"))
        if scene.objection(place):
            return _PLACE, say("Wait a moment, until GPS shows the train standing.")
        words = (
            "Press [Place in a section…], and set [Front at km={km}], [Behind it=BROLGA] and "
            "[Ahead of it=CURRAWONG]. Press [Carry out]."
        )
        return _PLACE, say(words, tab="trains", km=f"{km / 1000:.2f}")
    for alarm in scene.state.alarms.values():
        return _ACKNOWLEDGE, say(
            "Read the alarm, and press [Acknowledge alarm {number}].", number=alarm.number
        )
    return None


LESSON = Lesson(
    "runaway",
    "A runaway",
    "A train with no order rolls towards a work gang. Stop it, warn them, and put the record right.",
    (_STOP, _CLEAR, _PLACE, _ACKNOWLEDGE),
    "Everyone is safe, and the record is true. The warnings stay on both units, because the train is still in the "
    "gang's section. They end when it is recorded clear, or when you end them.",
    _guide,
    is_emergency=True,
)
