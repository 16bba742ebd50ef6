"""Entries that control must refuse, each wrong in one way only, so that one rule alone stands in its way.

They use an order's true codes where they need them, as if the officer had overheard them.
"""

from collections.abc import Callable

from orderlink import order as wire
from trainorder.control.degraded import paper
from trainorder.core.records import Medium, Order, OrderState
from trainorder.officer.words import quoted
from trainorder.verify.soak.controller import report_line
from trainorder.verify.soak.crew import Crew
from trainorder.verify.soak.shift import Shift
from trainorder.verify.soak.troubles.episodes import orders_of


def _report_an_offer(shift: Shift, crew: Crew, order: Order) -> str:
    return report_line(shift.world.network, order, order.steps[0], shift.desk.code(order, 0)) * (
        order.state is OrderState.OFFERED
    )


def _report_out_of_turn(shift: Shift, crew: Crew, order: Order) -> str:
    step = order.steps[order.done]
    other = next((each for each in order.steps if each.kind != step.kind), None)
    return report_line(shift.world.network, order, other, shift.desk.code(order, order.done)) if other else ""


def _report_with_another_code(shift: Shift, crew: Crew, order: Order) -> str:
    step, code = order.steps[order.done], shift.desk.code(order, -2)
    return (
        report_line(shift.world.network, order, step, code)
        if code and step.has_code and step.kind != wire.FULFIL
        else ""
    )


def _report_with_no_code(shift: Shift, crew: Crew, order: Order) -> str:
    step = order.steps[order.done]
    return report_line(shift.world.network, order, step, "") * (
        step.has_code and order.medium is not Medium.MANUAL
    )


def _fulfil_on_another_road(shift: Shift, crew: Crew, order: Order) -> str:
    step, roads = order.steps[order.done], shift.world.network.locations[order.route[-1]].roads
    if step.kind != wire.FULFIL or order.limit != wire.CLEARANCE_POINT or order.road > 1:
        return ""
    return report_line(
        shift.world.network,
        order,
        step,
        f" road {roads[1 - order.road].name}{shift.desk.code(order, order.done)}",
    )


def _cancel_with_a_wrong_code(shift: Shift, crew: Crew, order: Order) -> str:
    whose = "superintendent " * (order.state is OrderState.DISPUTED)
    is_ready = crew.movement.is_standing and order.medium is not Medium.MANUAL
    return f"cancel {order.train} at {crew.movement.where} {whose}code 000000" if is_ready else ""


def _read_back(shift: Shift, order: Order, wrong: str = "") -> str:
    control = shift.world.control
    boxes = paper.boxes(order, control.state, control.secret)
    heard = (f"{box.name} {quoted(box.value + '1' * (box.name == wrong))}" for box in boxes)
    return f"readback {order.train} {' '.join(heard)}" * (order.state is OrderState.OFFERED)


def _read_back_undictated(shift: Shift, crew: Crew, order: Order) -> str:
    return "" if order.receiver else _read_back(shift, order)


def _read_back_wrongly(shift: Shift, crew: Crew, order: Order) -> str:
    is_due = order.medium is Medium.VOICE and order.state is OrderState.OFFERED and not crew.is_recalled
    if not (is_due and shift.desk.type(f"dictate {order.train} to Driver not driving")):
        return ""
    return "".join(_read_back(shift, each, wrong="number") for each in orders_of(shift, crew)[:1])


BLUNDERS: dict[str, Callable[[Shift, Crew, Order], str]] = {
    "report an offer": _report_an_offer,
    "report out of turn": _report_out_of_turn,
    "report with another code": _report_with_another_code,
    "report with no code": _report_with_no_code,
    "fulfil on another road": _fulfil_on_another_road,
    "cancel with a wrong code": _cancel_with_a_wrong_code,
    "read back undictated": _read_back_undictated,
    "read back wrongly": _read_back_wrongly,
}


def commit(shift: Shift, name: str, number: str) -> None:
    crew = shift.desk.crew_of(number)
    for order in orders_of(shift, crew)[:1] if crew else ():
        if crew and (line := BLUNDERS[name](shift, crew, order)):
            shift.world.count("wrong entry")
            shift.desk.type(line)


def give_dead_code(shift: Shift, crew: Crew) -> None:
    """Give the last supplementary code that the crew was told, once its Shunt Order has ended."""
    control = shift.world.control if shift.world.station else None
    if control and crew.last_code:
        live = (control.secret.codes(order)[-1] for order in control.state.orders.values())
        if crew.last_code not in live:
            shift.world.count("dead code")
            shift.desk.type(f"supplementary {crew.truth.number} route clear code {crew.last_code}")
