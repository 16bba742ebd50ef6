"""What control lists for a unit: its orders, and the notes that its driver must answer."""

from itertools import pairwise
from typing import Any

from orderlink import messages, standing
from orderlink.handshake import FIRST_VERSION, VERSION
from orderlink.mac import DIGEST_BYTES
from orderlink.messages import Status
from trainorder.control import conditions, crossing, released
from trainorder.control.degraded import continuity
from trainorder.control.warning import sending
from trainorder.core.grounds import Party
from trainorder.core.records import Medium, Order, OrderState, Toa, Train
from trainorder.core.state import State
from trainorder.particulars.units import Unit

Entry = tuple[int, int, bytes, int]

_LISTED_AS = {
    OrderState.OFFERED: messages.OFFERED,
    OrderState.IN_EFFECT: messages.IN_EFFECT,
    OrderState.GIVEN_UP: messages.IN_EFFECT,
    OrderState.WITHDRAWING: messages.WITHDRAWN,
    OrderState.DISPUTED: messages.LOST,
}
_OVER_AT_THE_UNIT = (messages.FULFILLED, messages.REFUSED, messages.WITHDRAWN, messages.CANCELLED)


def entries(state: State, unit: Unit, status: Status, held: list[tuple[Order | Toa, bytes]]) -> list[Entry]:
    found = []
    for order, digest in held:
        on_paper = order.medium is not Medium.ELECTRONIC and order.state is not OrderState.DISPUTED
        done = order.done if isinstance(order, Order) else 0
        found.append((order.serial, messages.ON_PAPER if on_paper else _LISTED_AS[order.state], digest, done))
    listed = {order.serial for order, _ in held}  # a restored journal may give a new order a stray's number
    for number, shown, _, _ in status.entries:
        if number in listed:
            continue
        if number in unit.ended and shown not in _OVER_AT_THE_UNIT:
            found.append((number, messages.CANCELLED, bytes(DIGEST_BYTES), 0))
        # A stray stays VOID on the unit's screen until the officer has dealt with it. In any other state it is left
        # out, which drops it or makes it VOID. This entry would not end one that is in effect there, or on paper.
        elif (
            number in unit.strays
            and shown == messages.VOID
            and not continuity.is_stray(state, unit.address, number)
        ):
            found.append((number, messages.WITHDRAWN, bytes(DIGEST_BYTES), 0))
    return found[: messages.MAX_ENTRIES]


def warnings(state: State, party: Party) -> list[tuple[Any, ...]]:
    """If there are too many, the most urgent stays, and then those that have yet to be answered."""
    found = sending.standing(state, party)
    shown = found[:1] + sorted(found[1:], key=lambda each: each.answered)[: messages.MAX_WARNINGS - 1]
    return [(messages.WARNING, each.number, each.what, each.text) for each in found if each in shown]


def notes(state: State, train: Train, version: int = VERSION) -> list[tuple[Any, ...]]:
    network, orders = state.network, state.orders_of(train)
    found: list[tuple[Any, ...]] = []
    if train.within:
        toa = state.toas[train.within].details
        found.append((messages.WITHIN, train.within, network.lines.index(toa.line), toa.low_m, toa.high_m))
    meeting = crossing.awaited(train)
    if meeting and (version > FIRST_VERSION or not released.too_long(meeting.train, meeting.locomotive)):
        found.append(
            (
                messages.CROSS,
                meeting.number,
                network.index[meeting.location],
                meeting.train,
                meeting.locomotive,
            )
        )
    for order in orders:
        if order.cancel and (at := order.cancel.position):
            name = at.location
            if at.how == standing.IN_SECTION:  # the unit counts from whichever end its order meets first
                ends = (at.location, at.came_from)
                off_route = next((each for each in ends if each not in order.route), name)
                name = next(
                    (one for one, other in pairwise(order.route) if {one, other} == set(ends)), off_route
                )
            found.append(
                (
                    messages.CANCEL,
                    order.cancel.number,
                    order.number,
                    network.index[name],
                    at.how,
                    at.road,
                    at.km_m,
                )
            )
        elif order.cancel:
            found.append((messages.CANCEL_NEXT, order.cancel.number, order.number))
    # Those that are owed come first, in case there is no room for all.
    numbers = [(n, order) for order in orders for n in order.owed] + [
        (n, order) for order in orders for n in order.told
    ]
    routes: dict[int, tuple[str, ...]] = {}
    for number, order in numbers:
        routes.setdefault(number, order.route)  # a next order may run back over it
    if train.within:
        met = [each for each in state.restrictions.values() if state.toas[train.within].meets(each.speed)]
        routes |= {each.number: () for each in met if each.number not in routes}
    for number, route in routes.items():
        speed = state.restrictions[number].speed
        speed = conditions.as_met(network, speed, route) or speed
        found.append(
            (
                messages.RESTRICTION,
                number,
                network.lines.index(speed.line),
                speed.from_m,
                speed.to_m,
                speed.kmh,
            )
        )
    return found[: messages.MAX_NOTES]
