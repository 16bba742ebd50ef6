"""What drivers know of each other where one of them is shunting (TO-17 to TO-19)."""

from trainorder.control.orders import supplementary
from trainorder.core.grounds import CODE_GOOD_FOR_S
from trainorder.core.records import Order, Train
from trainorder.core.state import State


def code_needed(state: State, train: Train, utc_s: int) -> Order | None:
    """Return the Shunt Order where a train stands, unless its driver has lately given that order's code."""
    if train.position is None or train.order:
        return None
    shunt, permit = supplementary.shunt_at(state, train.position.location), train.permit
    is_given = shunt and permit and permit.shunt_order == shunt.number
    return None if permit and is_given and utc_s - permit.given_utc_s < CODE_GOOD_FOR_S // 2 else shunt


def passing(state: State, shunt: Order) -> str:
    """Return any train that has been told that its route is clear, and has yet to go by."""
    allowed = (order for order in state.orders.values() if order.passes == shunt.train)
    return next((order.train for order in allowed if not set(order.blocks).isdisjoint(shunt.blocks)), "")


def holds_another_up(state: State, shunt: Order) -> bool:
    standing = (train.position for train in state.trains.values() if not (train.order or train.signed_off))
    return any(at and at.location == shunt.route[0] for at in standing)
