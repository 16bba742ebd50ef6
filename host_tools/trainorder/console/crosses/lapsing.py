"""Following each arrangement in control's records. It lapses when they no longer agree with it, and stays lapsed."""

from msgspec.structs import replace

from trainorder.console.crosses import arrangement, progress
from trainorder.console.crosses.arrangement import Arrangement, Book, Held, Part
from trainorder.control.control import Control
from trainorder.control.crossing import stands_inside
from trainorder.core.records import Train
from trainorder.core.state import State


def review(control: Control) -> Book:
    """Bring the arrangements up to date, and return those that are not finished."""
    before = arrangement.load(control.journal)
    followed = (each if each.lapsed else follow(control.state, each) for each in before.crosses)
    book = replace(before, crosses=tuple(each for each in followed if not _is_finished(each)))
    if book != before:
        arrangement.keep(control.journal, book)
    return book


def follow(state: State, cross: Arrangement) -> Arrangement:
    parts = []
    for part in cross.parts:
        if cross.met and part.onward is None:  # what it does now is no concern of this cross
            parts.append(part)
        elif why := _why_lapsed(state, cross, part):
            return replace(cross, lapsed=why)
        else:
            parts.append(_advanced(state, cross, part))
    now, bound = replace(cross, parts=tuple(parts)), is_bound(state, cross)
    if cross.binds and not bound and not now.met:
        return replace(now, lapsed="The cross has been called off.")
    return replace(now, binds=cross.binds or bound)


def is_bound(state: State, cross: Arrangement) -> bool:
    """Whether control holds either train to this cross."""
    return any(
        meeting.location == cross.location and meeting.train in cross.trains
        for number in cross.trains
        if number in state.trains
        for meeting in state.trains[number].meetings
    )


def _is_finished(cross: Arrangement) -> bool:
    return not cross.lapsed and all(
        part.onward is None
        and (part.arrived or (part.held and part.held.goes_in and part.held.location == cross.location))
        for part in cross.parts
    )


def _why_lapsed(state: State, cross: Arrangement, part: Part) -> str:
    train = state.trains.get(part.train)
    if train is None:
        return f"There is no longer a train {part.train}."
    if (train.locomotive, train.length_m) != (part.locomotive, part.length_m):
        return f"Train {part.train} is now {train.length_m} m long, with loco {train.locomotive}."
    if why := progress.trouble(state, train):
        return why
    if part.held and _ended_short(state, train, part.held):
        return f"Order {part.held.number} for train {part.train} has been withdrawn, refused or cancelled."
    reach = progress.reach(state, train)
    assert reach
    goes_on = _is_leaving(state, train, cross.location) or (cross.met and part.arrived)
    if reach.location not in part.route and not goes_on:
        return f"Train {part.train} is no longer on its way to {cross.location}."
    for meeting in train.meetings:
        if meeting.location == cross.location and meeting.train not in cross.trains:
            return f"Train {part.train} is now to cross train {meeting.train} at {cross.location}."
    return ""


def _ended_short(state: State, train: Train, held: Held) -> bool:
    """Whether an order has been withdrawn, refused or cancelled, with no later one in its place."""
    if any(order.number >= held.number for order in state.orders_of(train)):
        return False
    if held.goes_in:
        return not stands_inside(train, held.location)
    return train.position is None or train.position.location != held.location


def _is_leaving(state: State, train: Train, location: str) -> bool:
    return any(order.route[0] == location != order.route[-1] for order in state.orders_of(train))


def _advanced(state: State, cross: Arrangement, part: Part) -> Part:
    train = state.trains[part.train]
    order, reach = progress.last_order(state, train), progress.reach(state, train)
    assert reach
    has_gone_on = _is_leaving(state, train, cross.location) or (
        part.arrived and reach.location != cross.location
    )
    return replace(
        part,
        onward=None if has_gone_on else part.onward,
        held=Held(order.number, order.route[-1], progress.goes_in(order)) if order else None,
        arrived=part.arrived or stands_inside(train, cross.location),
    )
