"""How far a train has been ordered, and whether it is fit to take part in a cross."""

from orderlink import order as wire
from trainorder.core.records import Order, OrderState, Position, Train
from trainorder.core.state import State


def last_order(state: State, train: Train) -> Order | None:
    """Return its next order if it has one, or else its order."""
    return next(reversed(state.orders_of(train)), None)


def goes_in(order: Order) -> bool:
    """Whether it ends on a road, and not at a sign outside the yard."""
    return order.limit in (wire.CLEARANCE_POINT, wire.SHUNT_LIMIT)


def reach(state: State, train: Train) -> Position | None:
    """Return where a train will stand once its orders are fulfilled, which is where its next would begin."""
    if order := last_order(state, train):
        return Position(order.route[-1], 0, order.road, order.came_from)
    return train.position


def trouble(state: State, train: Train) -> str:
    """Return why no plan can rest on this train, or nothing."""
    for order in state.orders_of(train):
        if order.cancel or order.state not in (OrderState.OFFERED, OrderState.IN_EFFECT):
            return f"Order {order.number} for {train.title} is {'being cancelled' if order.cancel else order.state}."
    last = last_order(state, train)
    reasons = {
        "has signed off": train.signed_off,
        "may be where it has no authority": train.astray,
        "stands foul of another's track": train.foul,
        "is at a mishap location": train.mishap,
        "is inside a TOA": train.within or train.roams,
        "has an order that ends in a section": last and last.limit == wire.AT_KM,
        "is not placed": not (last or train.position),
    }
    return next((f"Train {train.number} {words}." for words, true in reasons.items() if true), "")
