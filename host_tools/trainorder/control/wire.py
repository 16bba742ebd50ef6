"""Control's record of an order, in the form that the unit receives."""

from typing import Any

from orderlink import order as wire
from trainorder.control.records import Order
from trainorder.control.secret import Secret
from trainorder.network.model import Network


def to_wire(order: Order, network: Network, secret: Secret) -> wire.Order:
    index = network.index
    *step_codes, supplementary = secret.codes(order)
    destination = index[order.route[-1]]
    clauses: list[tuple[Any, ...]] = []
    for step, code in zip(order.steps[:-1], step_codes, strict=False):
        if step.has_code:
            clauses.append((wire.REPORT, index[step.location], code))
        elif step.kind == wire.ARRIVE:
            clauses.append((wire.SHUNT_ACCESS, index[step.location]))
    if order.passes:
        clauses.append((wire.PASS_SHUNT, index[order.route[0]], order.passes))
    if order.cross:
        clauses.append((wire.CROSS, destination, order.cross.train, order.cross.locomotive))
    for speed in order.speeds:
        clauses.append((wire.SPEED, network.lines.index(speed.line), speed.from_m, speed.to_m, speed.kmh))
    clauses += [(wire.INSTRUCTION, text) for text in order.instructions]
    if order.has_supplementary_code:
        clauses.append((wire.SUPPLEMENTARY, supplementary))
    return wire.Order(
        order.number,
        order.issued_minute,
        order.utc_offset_quarters,
        order.train,
        order.locomotive,
        index[order.route[0]],
        destination,
        order.limit,
        order.road,
        step_codes[-1],
        clauses,
    )
