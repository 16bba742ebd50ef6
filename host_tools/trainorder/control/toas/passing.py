"""Proof that a movement has passed wholly beyond the place of a TOA (TOA-04)."""

from msgspec.structs import replace

from orderlink import order as wire
from orderlink import standing
from orderlink.course import Course, course_of, km_on
from trainorder.control import whereabouts
from trainorder.control.lifecycle import OFFERS
from trainorder.control.refusal import Refusal
from trainorder.control.toas import track
from trainorder.core import fixes
from trainorder.core.occupancy import DOUBT_M, FIX_M
from trainorder.core.records import Order, OrderState, Toa, Train
from trainorder.core.state import State

_, _CREWS_DOUBT_M = DOUBT_M[standing.IN_SECTION]
# A train may report its departure only as it passes the worksite, and a unit is not heard every second. So a number
# may date from this long before that report, if the order is too old for it to be of the journey before.
_SAME_JOURNEY_S = 30
_SETTLED_S = 180


def witness(state: State, toa: Toa, seen: str, made_utc_s: int | None = None) -> Toa:
    """Take the number of a vehicle that has gone by. It is proof only of the journey that it was then making.

    `made_utc_s` is the earliest that a number on a unit can have been keyed. One by voice is given now.
    """
    by_utc_s = state.utc_s if made_utc_s is None else made_utc_s
    meant = _meant(state, seen)
    running = [
        order.number
        for train in state.trains.values()
        if train.locomotive in meant and (order := state.order_of(train))
        if order.state is OrderState.IN_EFFECT and (order.done or order.from_km_m is not None)
        if (order.left_utc_s or 60 * order.issued_minute)
        <= by_utc_s + _SAME_JOURNEY_S * (60 * order.issued_minute + _SETTLED_S <= by_utc_s)
    ] + [
        other.serial
        for other in state.toas.values()
        if other.pieces and other.details.vehicles and other.details.last_vehicle in meant
        if other.state not in OFFERS
        if (other.left_utc_s or 60 * other.issued_minute) <= by_utc_s
    ]
    return replace(toa, seen=seen, seen_on=tuple(running) if seen else ())


def _meant(state: State, seen: str) -> set[str]:
    """Return the number that was seen. Digits alone may stand for one with letters, if they fit no other."""
    known = {train.locomotive for train in state.trains.values()}
    known |= {toa.details.last_vehicle for toa in state.toas.values() if toa.details.vehicles}
    if whole := {number for number in known if number.lstrip("0") == seen.lstrip("0")}:
        return whole
    alike = {
        number for number in known if "".join(filter(str.isdigit, number)).lstrip("0") == seen.lstrip("0")
    }
    return alike if len(alike) == 1 and seen.strip("0") else set()


def travels_in(toa: Toa, other: Toa) -> bool:
    """Whether the track vehicles of `other` travel within a TOA's limits."""
    mine, theirs = toa.details, other.details
    return (
        bool(theirs.vehicles)
        and mine.line == theirs.line
        and mine.low_m < theirs.high_m
        and theirs.low_m < mine.high_m
    )


def follows(toa: Toa, other: Toa) -> bool:
    return other.serial in toa.seen_on and travels_in(toa, other)


def way_of(toa: Toa) -> int:
    return 1 if toa.details.to_m > toa.details.from_m else -1


def has_gone_by(state: State, toa: Toa, other: Toa, km_m: int) -> bool:
    """Whether a track vehicle of `other` that is at this kilometrage is beyond the place of a TOA."""
    return all(way_of(other) * (km_m - at_m) >= 0 for at_m in _points(state, toa))


def is_beyond(state: State, toa: Toa, course: Course, rear_m: int) -> bool:
    """Whether a train whose rear is here on its course is beyond the place of a TOA."""
    line = state.network.lines.index(toa.details.line)
    return all(rear_m >= (fixes.on_course(course, line, km_m) or 0) for km_m in _points(state, toa))


def check_vehicles(state: State, toa: Toa, other: Toa, rule: str) -> None:
    if other.astray:
        raise Refusal(
            rule, f"A track vehicle of {other.title} may be anywhere. Wait until that is handed back."
        )
    if not travels_in(toa, other):
        return
    if not follows(toa, other):
        raise Refusal(
            rule,
            f"The track vehicles of {other.title} travel within the limits of {toa.title}. Once they have gone by, "
            "ask for the last one's number, and add: seen NUMBER.",
        )
    if fix := fixes.fresh(state, other.number):
        km_m = km_on(state.table, whereabouts.spot(state, fix), state.network.lines.index(other.details.line))
        if km_m is None or not has_gone_by(state, toa, other, km_m - way_of(other) * FIX_M):
            raise Refusal(
                rule,
                f"The track vehicles of {other.title} are not beyond the place of {toa.title}: GPS last had them "
                f"at {whereabouts.describe(state, fix)}.",
            )


def _points(state: State, toa: Toa) -> list[int]:
    """Return the ends of each worksite, and of wherever track vehicles may go on."""
    details = toa.details
    points = [km_m for site in details.sites for km_m in site]
    if details.vehicles:
        points += [details.from_m, details.to_m][
            : 1 + toa.was_suspended
        ]  # after a suspension, it may be anywhere
        for span in track.overlapped(state.network, details.line, details.low_m, details.high_m):
            points += span[:2] if details.from_m in span[:2] else ()  # that limit was moved out to a sign
    return points


def check_train(
    state: State, toa: Toa, train: Train, order: Order, sent: wire.Order, crew_km_m: int | None, rule: str
) -> str:
    """Return what the holder is to be told of the train."""
    details, points = toa.details, _points(state, toa)
    course, line = course_of(sent, state.table), state.network.lines.index(details.line)
    along = [fixes.on_course(course, line, km_m) for km_m in points]
    ahead = order.steps[order.done :]
    shunting = {step.location for step in order.steps if step.kind == wire.ARRIVE}
    if (
        order.state is not OrderState.IN_EFFECT
        or order.is_shunt
        or train.mishap
        or order.cancel
        or any(
            step.location in shunting and state.network.locations[step.location].road(0) in toa.pieces
            for step in ahead
        )
    ):
        raise Refusal(rule, f"Train {train.number} is not making a one-way movement. Wait until it is clear.")

    def doubt(why: str) -> Refusal:
        return Refusal(
            rule, f"Train {train.number} is not shown to be wholly beyond the place of {toa.title}: {why}."
        )

    known = [at_m for at_m in along if at_m is not None]
    if len(known) < len(along):
        raise doubt("its order does not take it past there")
    needed_m = max(known) + train.length_m
    limit_m = course.limit_m(sent)
    if limit_m < needed_m and order.limit not in (
        wire.END_AT_SIGNALLED,
        wire.END_AT_NON_TRAIN_ORDER,
        wire.END_NETWORK_CONTROL,
    ):
        raise doubt("its order ends short of that")
    for step in ahead:
        _, _, _, entry_m, _ = course.stops[state.network.index[step.location]]
        if step.kind == wire.DEPART and entry_m <= max(known):
            raise doubt(f"it has not reported departure from {step.location}")
    if sighting := fixes.fresh(state, train.number):
        _, seen_m = whereabouts.along_order(state, order, sighting)
        if seen_m is None or seen_m < needed_m + FIX_M:
            raise doubt(f"GPS last had it at {whereabouts.describe(state, sighting)}")
    if crew_km_m is not None:
        front_m = fixes.on_course(course, line, crew_km_m)
        if front_m is None or front_m < needed_m + _CREWS_DOUBT_M:
            raise doubt(
                f"it is {train.length_m} m long, and its crew has it at km {state.network.km(crew_km_m)}"
            )
        if sighting and abs(front_m - (seen_m or 0)) > fixes.doubt_m(state, sighting) + _CREWS_DOUBT_M:
            raise whereabouts.Contradicted(state, sighting, f"at km {state.network.km(crew_km_m)}")
        proof = f"its crew has it at km {state.network.km(crew_km_m)}"
    elif order.number in toa.seen_on:
        proof = f"loco {train.locomotive} was seen to pass"
    else:
        raise doubt(
            "give its lead vehicle's number, with seen NUMBER, or its crew's word, with crew at km KM"
        )
    return f"This TOA follows train {train.number}: {proof}. It may still be inside your limits."
