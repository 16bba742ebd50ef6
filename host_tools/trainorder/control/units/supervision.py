"""Judging every fix of a train against its authority, whether or not its unit has raised an alarm (TO-01)."""

from msgspec.structs import replace

from orderlink import messages, standing
from orderlink import order as wire
from orderlink.course import km_on
from orderlink.table import SHUNT_MARK
from trainorder.control import fouling, whereabouts
from trainorder.control.lifecycle import OFFERS
from trainorder.control.statements import if_past
from trainorder.control.toas import passing
from trainorder.control.units import sightings
from trainorder.core import fixes
from trainorder.core.occupancy import DOUBT_M, FIX_M, lie, under
from trainorder.core.records import Medium, Order, OrderState, Sighting, Train
from trainorder.core.state import State
from trainorder.network.model import Piece
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.particulars.parts import Datum
from trainorder.particulars.units import Unit


def take_incident(state: State, train: Train, kind: int) -> None:
    """Act on a unit's word that its train has passed its limit, or moved without authority."""
    order = state.order_of(train)
    if (
        kind == messages.MOVED
        and order
        and order.medium is not Medium.ELECTRONIC
        and order.state not in OFFERS
    ):
        where = sightings.where(state, train.number)
        state.note(
            f"The unit of train {train.number} saw it move before it knew of the order on paper.{where}"
        )
    elif kind == messages.MOVED:
        _lose(state, train, "has moved without authority")
    else:
        _lose(state, train, "has passed its limit", Trouble.PASSED_LIMIT, "TO-05")


def take_overspeed(state: State, unit: Unit, kmh: int, permitted_kmh: int, is_new: bool = True) -> None:
    """Act on a unit's word that it has run too fast. That is within its authority, so no track is held for it."""
    party = unit.train or unit.toa or ""
    who = f"Train {unit.train}" if unit.train else f"A track vehicle of TOA {unit.toa}" if unit.toa else ""
    text = f"{who or f'Unit {unit.address}'} ran at {kmh} km/h where {permitted_kmh} km/h is permitted."
    subject = Subject(Trouble.OVERSPEED, party, unit=unit.address)
    if fix := sightings.last(state, party):  # the report may have waited for the link
        text += f" It has since been seen at {whereabouts.describe(state, fix)}."
    text += " Call its crew."
    if is_new or subject not in state.alarms:
        state.end_alarm(subject)  # each one is an alarm of its own
        state.alarm(subject, "TO-04", text)
    else:
        alarm = state.alarms[subject]
        state.put(replace(alarm, text=text))
        state.note(f"Alarm {alarm.number} is now worse: {text}")


def judge(state: State, train: Train, fix: Sighting, has_fulfilled: bool) -> None:
    """Act on a fix that control has not had before. `has_fulfilled` is what the unit says of the present order."""
    if train.astray:
        near = _near(state, train, fix)
        is_heeded = any(
            Subject(each, train.number) in state.alarms for each in (Trouble.MOVED, Trouble.PASSED_LIMIT)
        )
        if not is_heeded and any(not state.holds(train.number, piece) for piece in near):
            _lose(state, train, "is on more track without authority")
        fouling.hold_astray(state, train.number, near)
    elif fix.utc_s >= if_past(state, train.word_utc_s) and (what := _wrong(state, train, fix, has_fulfilled)):
        _lose(state, train, what)


def _lose(
    state: State, train: Train, what: str, trouble: Trouble = Trouble.MOVED, rule: str = "TO-01"
) -> None:
    text = f"Train {train.number} {what}.{sightings.where(state, train.number)} Stop it, and any train near."
    state.alarm(Subject(trouble, train.number), rule, text)
    fix = sightings.last(state, train.number)
    fouling.lose_train(state, train.number, _near(state, train, fix) if fix else ())


def _near(state: State, train: Train, fix: Sighting) -> list[Piece]:
    """Return all the track that a train without authority may be on, whichever way it faces."""
    order = state.order_of(train)
    held = [
        *train.track,
        *(order.blocks if order else ()),
    ]  # a next order does not say which road it has run onto
    bodies = fixes.bodies(state, train, order, fix)
    return [piece for body in bodies for piece in under(state.network, sightings.widened(body, fix), held)]


def _wrong(state: State, train: Train, fix: Sighting, has_fulfilled: bool) -> str:
    orders = [order for order in state.orders_of(train) if order.state not in OFFERS]
    order = next((each for each in orders[:1] if each.state is not OrderState.GIVEN_UP), None)
    held = {*train.track, *(piece for each in orders for piece in each.blocks)}
    if not (held or train.position):
        return "has not been placed, and is on the line" * _is_out_on_the_line(state, train, fix)
    body = replace(train, length_m=1) if whereabouts.is_coupled(train) else train
    if not fixes.may_lie(state, body, order, fix, fixes.error_m(fix), held, held.issuperset):
        return "is outside its authority" if order else "has moved without authority"
    is_on_next = has_fulfilled and len(orders) > 1  # and perhaps on its way back
    if order and not (order.is_shunt or is_on_next) and (what := _against_order(state, train, order, fix)):
        return what
    if train.within and not order:
        return "is outside the limits of its TOA" * (not _is_in_toa(state, train, fix))
    return "has moved without authority" * (not order and _has_moved(state, train, fix))


def _is_out_on_the_line(state: State, train: Train, fix: Sighting) -> bool:
    """A crew signs on in a yard, or on a train that was left standing, before the officer can place it."""
    return any(
        (fix.kmh or piece.kind == "section")
        and not any(
            isinstance(each, Train) and each.signed_off and not fix.kmh for each in state.holders(piece)
        )
        for piece in sightings.track_at(state, fix)
    )


def _has_moved(state: State, train: Train, fix: Sighting) -> bool:
    """Judge a train that must stand."""
    at, datum = train.position, fix.datum
    if at and at.how == standing.PAST_END:
        return False  # it may move as it likes outside Train Order territory
    if at and not whereabouts.bears_out(state, train, at, fix, fixes.error_m(fix)):
        return True
    if datum is None or datum.serial or not _is_since_word(state, train, datum):
        sightings.measure_from(state, fix, 0)
        return False
    stood_m = fixes.locate(
        state, fixes.course(state, (fix.one, fix.other)), datum.one, datum.other, datum.along_m
    )
    return stood_m is None or abs(stood_m - fix.along_m) > sightings.CREEP_M


def _against_order(state: State, train: Train, order: Order, fix: Sighting) -> str:
    """Judge a train that is on the track of a through order."""
    course, front_m = whereabouts.along_order(state, order, fix)
    if front_m is None:
        return ""
    if train.within and _is_in_toa(state, train, fix):
        return ""
    if order.to_km_m is not None and front_m > course.at_km(len(order.route) - 2, order.to_km_m) + FIX_M:
        return "has passed its limit" * (bool(train.within) or not train.roams)
    for toa in state.toas.values():
        if order.number in toa.behind and not passing.is_beyond(
            state, toa, course, front_m - train.length_m + FIX_M
        ):
            return f"is not beyond the place of {toa.title}, which was issued behind it"
    if (
        train.position and train.position.how in DOUBT_M
    ):  # it has yet to report, and either end may be its front
        start = fixes.ends_on(state, course, lie(state.network, train.position, train.length_m, doubt=True))
        if start and front_m < start[0] - FIX_M:
            return "is behind the start of its order"
    datum = fix.datum
    furthest_m = (
        fixes.locate(state, course, datum.one, datum.other, datum.along_m)
        if datum and (datum.serial == order.number or _is_since_word(state, train, datum))
        else None
    )
    shunting = [
        course.span(state.network.index[step.location], SHUNT_MARK)
        for step in order.steps[max(0, order.done - 1) :]
        if step.kind == wire.ARRIVE
    ]
    if (
        furthest_m is None
        or front_m > furthest_m
        or any(near_m - FIX_M <= front_m and furthest_m <= far_m + FIX_M for near_m, far_m in shunting)
    ):
        sightings.measure_from(state, fix, order.number)
        return ""
    return "has set back" * (front_m < furthest_m - sightings.CREEP_M)


def _is_since_word(state: State, train: Train, datum: Datum) -> bool:
    return if_past(state, datum.utc_s) >= if_past(state, train.word_utc_s)


def _is_in_toa(state: State, train: Train, fix: Sighting) -> bool:
    details = state.toas[train.within or 0].details
    km_m = km_on(state.table, whereabouts.spot(state, fix), state.network.lines.index(details.line))
    return km_m is not None and details.low_m - FIX_M <= km_m <= details.high_m + FIX_M
