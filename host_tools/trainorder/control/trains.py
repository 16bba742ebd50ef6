"""Trains coming and going: signing on and off, and the officer's record of where each one stands."""

from msgspec.structs import replace

from orderlink import standing
from trainorder.control import conflicts
from trainorder.control.footprint import describe, footprint
from trainorder.control.records import Position, Train, Unit
from trainorder.control.refusal import Refusal
from trainorder.control.state import State
from trainorder.errors import UserError
from trainorder.network.model import Kind, Location, RoadKind


def sign_on(state: State, unit: Unit, number: str, locomotive: str, length_m: int) -> None:
    if unit.train:
        raise Refusal("TO-04", f"This unit is signed on as train {unit.train}. Sign off first.")
    train = state.trains.get(number)
    if train and train.unit:
        raise Refusal(
            "TO-04",
            f"Train {number} is signed on at unit {train.unit}. Check the number, or call control.",
        )
    state.put(replace(unit, train=number))
    state.note(f"Train {number} signed on: lead locomotive {locomotive}, {length_m} m.")
    if train is None:
        state.put(Train(number, locomotive, length_m, unit.address))
        return
    grown = length_m > train.length_m
    train = replace(train, locomotive=locomotive, length_m=length_m, unit=unit.address)
    if grown and train.position and train.occupies and length_m > _room_m(state, train):
        # Which end it overhangs is not known, so take both until the crew has said.
        place = state.network.locations[train.position.location]
        around = [piece for name in place.legs for piece in place.way_in(name)]
        occupies = tuple(dict.fromkeys([*train.occupies, *around]))
        train = replace(train, position=None, occupies=occupies, may_place=True, permit=None)
        text = f"Train {number} is now longer than the track held for it at {place.name}. Place it again."
        state.alarm(f"length {number}", "TO-01", text)
    state.put(train)


def _room_m(state: State, train: Train) -> int:
    return sum(map(state.network.length_m, train.occupies))


def sign_off(state: State, train: Train) -> None:
    _require_no_order(state, train, "sign off")
    if train.unit:
        state.put(replace(state.units[train.unit], train=None))
    if train.occupies:
        state.put(replace(train, unit=None, permit=None))
        state.note(
            f"Train {train.number} signed off. It still occupies {state.network.outline(train.occupies)}."
        )
    else:
        state.end(train)
        state.note(f"Train {train.number} signed off.")


def place(state: State, train: Train, at: Location, road: str | None, came_from: str | None) -> None:
    """Record where the crew says that a train stands. `road` None with `came_from` is the YARD LIMIT."""
    _require_no_order(state, train, "be placed")
    if train.occupies and not train.may_place:
        raise Refusal(
            "TO-01",
            f"Train {train.number} came to {state.network.outline(train.occupies)} on an order, and only "
            "another order can move it.",
        )
    position = _position(state, train, at, road, came_from)
    pieces = footprint(state.network, position, train.length_m)
    if pieces is None:
        raise Refusal("TO-01", f"Train {train.number} is too long to stand there clear of {came_from}.")
    if found := conflicts.first_conflict(state, train.number, pieces):
        raise Refusal(
            "TO-01",
            f"Train {train.number} cannot be placed: {conflicts.held_by(*found)}. Confirm with both crews.",
        )
    state.put(replace(train, position=position, occupies=tuple(pieces), may_place=True, permit=None))
    state.note(f"Train {train.number} stands at {describe(state.network, position)}, by the crew's report.")


def _position(state: State, train: Train, at: Location, road: str | None, side: str | None) -> Position:
    if not at.kind.has_yard:
        if road or side:
            raise UserError(f"{at.name} is a {at.kind.word} location. Name no road or side there.")
        return Position(at.name, standing.PAST_END)
    sides = " or ".join(at.legs)
    came_from = state.network.find(side).name if side else ""
    if came_from and came_from not in at.legs:
        raise UserError(f"{came_from} is not next to {at.name}. A train there comes from {sides}.")
    if road is None:
        if not came_from:
            roads = ", ".join(road.name for road in at.roads)
            raise UserError(f"Say where at {at.name}: a road ({roads}), or the yard limit from {sides}.")
        return Position(at.name, standing.AT_YARD_LIMIT, 0, came_from)
    index = at.road_named(road)
    if train.length_m <= at.roads[index].length_m:
        return Position(at.name, standing.CLEAR, index)
    if at.roads[index].kind is RoadKind.SIDING or not came_from:
        remedy = "Choose another road" if came_from else f"Say which end it overhangs, with: from {sides}"
        raise Refusal(
            "TO-14",
            f"Train {train.number} is {train.length_m} m long, and {at.road(index)} holds "
            f"{at.roads[index].length_m} m. {remedy}.",
        )
    inside = at.kind is Kind.SIDING and train.length_m <= at.shunt_length_m
    if inside:
        return Position(at.name, standing.WITHIN_LIMITS, index)
    return Position(at.name, standing.OVER_LENGTH, index, came_from)


def remove(state: State, train: Train) -> None:
    """Forget a train that is stabled in a siding, or that was placed by mistake."""
    if train.unit:
        raise Refusal("TO-01", f"Train {train.number} is signed on. It must sign off first.")
    at = train.position
    stabled = (
        at
        and at.how == standing.CLEAR
        and (state.network.locations[at.location].roads[at.road].kind is RoadKind.SIDING)
    )
    if not stabled and not train.may_place:
        raise Refusal(
            "TO-01",
            f"Train {train.number} occupies {state.network.outline(train.occupies)}. "
            "Move it into a siding or out of Train Order territory first.",
        )
    state.end(train)
    state.note(f"Train {train.number} is removed. Released: {state.network.outline(train.occupies)}.")


def _require_no_order(state: State, train: Train, verb: str) -> None:
    if order := state.order_of(train):
        raise Refusal(
            "TO-01", f"Train {train.number} cannot {verb} while it has {order.title} ({order.state})."
        )
