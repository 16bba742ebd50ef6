"""The next key or button for a driver or a Protection Officer. It follows the tasks that simulated people do."""

import re

from orderlink import order as wire
from orderlink import wording
from trainorder.console.lessons.scene import Scene, Strayed
from trainorder.console.lessons.words import Instruction, say
from trainorder.core.records import Medium, Order, OrderState, Toa
from trainorder.sim.people import driver_tasks, order_reading
from trainorder.sim.people.prompts import HEED, Kind, Prompt, prompt_on
from trainorder.sim.people.task import Task, refuse


def switch_on(scene: Scene, name: str) -> Instruction | None:
    unit = scene.units[name]
    if not unit.powered:
        return say("The unit is switched off. Tick [Power].", unit=name)
    if not unit.radio:
        return say("The unit cannot hear control. Tick [Radio].", unit=name)
    if unit.gps != "on":
        return say("The unit needs to know where it is. Set [GPS=on].", unit=name)
    return None


def put_right(scene: Scene, name: str) -> Instruction | None:
    """Return what must be done before a unit is of any use, if anything."""
    if key := scene.bench.cab(name).key_labelled(HEED):
        return say("Read the screen, and press <{key}> to acknowledge it.", unit=name, key=key)
    return switch_on(scene, name)


def do(scene: Scene, name: str, task: Task, purpose: str) -> Instruction:
    """`purpose` follows "Press A to"."""
    if first := put_right(scene, name):
        return first
    cab = scene.bench.cab(name)
    if prompt := prompt_on(cab.screen, ""):
        return _answer(name, task, prompt)
    if key := cab.key_labelled(task.label):
        return say("On the keypad, press <{key}> to {purpose}.", unit=name, key=key, purpose=purpose)
    page = re.search(r"(\d+)/(\d+)$", cab.screen.title)
    if page and task.label == "Accept" and cab.key_labelled("Refuse"):
        return say(
            "Read page {page} of {pages} on the unit, and press <#>.", unit=name, page=page[1], pages=page[2]
        )
    return wait_for_radio(name)


def wait_for_radio(name: str) -> Instruction:
    return say("Wait a moment for the radio.", unit=name)


def _answer(name: str, task: Task, prompt: Prompt) -> Instruction:
    if prompt.kind is Kind.MESSAGE:
        return say("Read the screen, and press <#>.", unit=name)
    step = task.step_for(prompt)
    # Whether a question is true is for the learner to judge.
    answer = step is not None and (prompt.kind is Kind.QUESTION or step.answer_to(prompt))
    if not (keys := prompt.keys_for(answer)):
        return say("That is not the screen that you need. Press <*> to go back.", unit=name)
    if prompt.kind is Kind.QUESTION:
        return say("Check what the screen says, and press <{keys}> for yes.", unit=name, keys=keys)
    if prompt.kind is Kind.CHOICE:
        return say(
            "“{asked}” Press <{keys}>, for {row}.", unit=name, asked=prompt.title, keys=keys, row=answer
        )
    asked = " ".join(prompt.rows[:-1]).rstrip(".:") or prompt.title
    if keys == "*":
        return say(
            "{asked}: it should be {answer}. Press <*> to rub out.", unit=name, asked=asked, answer=answer
        )
    return say("{asked}: {answer}. Press <{keys}>.", unit=name, asked=asked, answer=answer, keys=keys)


def check_electronic(held: Order | Toa) -> None:
    if held.medium is not Medium.ELECTRONIC:
        raise Strayed(f"The lesson works by radio, and {held.title} is on paper.")
    if held.state not in (OrderState.OFFERED, OrderState.IN_EFFECT, OrderState.WITHDRAWING):
        raise Strayed(f"Control has {held.title} as {held.state}.")


def accept(scene: Scene, order: Order) -> Instruction:
    check_electronic(order)
    control, name = scene.world.control, scene.unit_of(scene.train(order.train))
    task = driver_tasks.accept(*wording.limit(control.on_wire(order), control.table))
    return do(scene, name, task, "accept the order")


def turn_down(scene: Scene, order: Order) -> Instruction:
    """Undo an order that is not the one that the lesson asked for."""
    check_electronic(order)
    if order.state is OrderState.IN_EFFECT:
        raise Strayed(
            f"Train {order.train} has accepted {order.title}, which is not the one that the lesson needs."
        )
    purpose = f"refuse {order.title}, which is not the one that the lesson needs"
    return do(scene, scene.unit_of(scene.train(order.train)), refuse(), purpose)


def drive(scene: Scene, order: Order) -> Instruction:
    """Work a through order that is in effect: run, make each report, and fulfil."""
    check_electronic(order)
    if order.cancel:
        raise Strayed(f"You have asked to cancel {order.title}.")
    name = scene.unit_of(scene.train(order.train))
    unit, cab, step = scene.units[name], scene.bench.cab(name), order.steps[order.done]
    if unit.kmh:
        return say("The train is running. Watch it on the line.", unit=name)
    if first := put_right(scene, name):
        return first
    if "IN EFFECT" not in cab.screen.banner or cab.shows("Sending:"):
        return wait_for_radio(name)
    if re.search(r"\b[1-9]\d*km/h", " ".join(cab.screen.body[:1])):
        return say("The train is stopping.", unit=name)
    if step.kind == wire.DEPART and unit.to_clear == step.location:
        return say(
            "Press [To next report], to run until the train is clear of {place}.",
            unit=name,
            place=step.location,
        )
    if step.kind != wire.DEPART and not _is_at_limit(scene, name, order):
        return say("Press [Run to limit].", unit=name)
    if step.kind == wire.FULFIL:
        return do(scene, name, driver_tasks.fulfil(lambda places: places[0]), "fulfil the order")
    return do(scene, name, driver_tasks.report(lambda *_: True), f"report from {step.location}")


def _is_at_limit(scene: Scene, name: str, order: Order) -> bool:
    world, train = scene.world, scene.world.trains[name]
    reading = order_reading.read(" ".join(world.control.words(order)), world.network, None)
    if not (reading and train.course and train.course.route == reading.route):
        return False
    return train.front_m(world.now_ms) >= reading.stop_m(train.course, train.length_m)
