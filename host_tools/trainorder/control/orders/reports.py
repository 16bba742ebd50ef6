"""Reports, and the track that their codes release (TO-08, TO-09, TO-12 to TO-14)."""

import hmac
from dataclasses import dataclass, field

from msgspec.structs import replace

from orderlink import codes, standing, wording
from orderlink import order as wire
from trainorder.control import crossing, fouling, lifecycle, whereabouts
from trainorder.control.degraded import voice
from trainorder.control.lifecycle import OFFERS
from trainorder.control.positions import as_unit_sees, describe
from trainorder.control.refusal import Refusal
from trainorder.control.secret import Secret
from trainorder.control.trains import placing
from trainorder.core.grounds import Reason, Why
from trainorder.core.occupancy import lie, sign_m
from trainorder.core.records import Medium, Order, OrderState, Position, Step, Train
from trainorder.core.state import State
from trainorder.network.model import Piece, section
from trainorder.particulars.parts import Berth

STEP_WORDS = {wire.DEPART: "departure from", wire.ARRIVE: "arrival at", wire.FULFIL: "fulfilment at"}
_STEP_RULES = {wire.DEPART: "TO-12", wire.ARRIVE: "TO-13", wire.FULFIL: "TO-14"}

# What confirmed the train's location (TO-09, TO-29).
GPS = "confirmed by GPS"
CREW = "on the crew's word"
WORKSTATION = "confirmed from the train radio workstation"


@dataclass(frozen=True)
class Spoken:
    """What a report by voice adds. A departure needs all but the relay (TO-25)."""

    locomotive: str | None = None
    time: str | None = None
    limit: str | None = None
    relay: str | None = None


@dataclass(frozen=True)
class Report:
    """What the crew says. `how` and `road` matter only in a fulfilment, and may be left to be inferred."""

    kind: int
    location: str
    code: str | None = field(default=None, repr=False)
    how: int | None = None
    road: int | None = None
    source: str = CREW
    spoken: Spoken | None = None


def take(state: State, secret: Secret, train: Train, report: Report) -> None:
    order = state.order_of(train)
    if order is None or order.state in OFFERS:
        raise Refusal("TO-11", f"Train {train.number} has no order in effect, so it has nothing to report.")
    if order.state is OrderState.DISPUTED:
        raise Refusal(
            "TO-23",
            f"Train {train.number} has lost {order.title}. Its own codes no longer release track.",
        )
    if order.state is OrderState.GIVEN_UP:
        raise Refusal(
            "TO-20", f"Train {train.number} has given up {order.title}. Cancel it where the train stands."
        )
    step = order.steps[order.done]
    _check_turn(order, step, report)
    if report.code and order.medium is Medium.MANUAL:
        raise Refusal(
            "TO-26",
            f"Train {train.number} holds {order.title}, which was compiled by hand and has no codes. "
            "Confirm which train is reporting, and on which order.",
        )
    if step.has_code and order.medium is not Medium.MANUAL:
        _check_code(order, step, report.code, secret.codes(order)[order.done])
    if step.kind != wire.FULFIL:
        whereabouts.check_step(state, train, order, step, bool(report.spoken))
    how = _check_spoken(state, train, order, report, report.spoken) if report.spoken else ""
    said = f"Train {train.number} reported {STEP_WORDS[step.kind]} {step.location}"
    before = [*train.occupies, *step.releases]
    # The train no longer stands where a cancellation had it.
    done = replace(order, done=order.done + 1, cancel=None, left_utc_s=order.left_utc_s or state.utc_s)
    if step.kind == wire.FULFIL:
        position = _check_standing(state, train, order, report)
        if order.is_shunt and order.licences:
            position = placing.beside_others(state, train, position)
        _check_fix(state, train, done, position, report)
        said = f"Train {train.number} fulfilled at {describe(state.network, position)}"
        train = replace(train, position=position, occupies=_occupy(state, train, order, position))
        if train.roams:  # it may be anywhere on that track until it is placed
            train = replace(train, position=None, may_place=True)
            if report.how is None:  # the crew has not said that it went in, so it may still be at the limit
                train = replace(train, occupies=tuple(dict.fromkeys((*train.occupies, *before))))
        elif train.astray:  # a report may be older than the overrun, and cannot answer for it
            train = replace(train, position=None)
    else:
        # A report without a code releases nothing, not even the road that the train started from.
        train = replace(
            train, position=None, occupies=_ahead(train, order, step) if step.has_code else train.occupies
        )
    order = done
    state.put(replace(train, mishap=None, berth=_berth(state, train, order), word_utc_s=state.utc_s))
    state.put(order)
    state.reasons.append(Reason(Why.REPORTED, train.number))
    whereabouts.check_clear(state, train.number, before)
    released = state.network.outline(piece for piece in before if not state.holders(piece))
    state.note(f"{said}{how}, {report.source}." + (f" Released: {released}." if released else ""))
    if step.kind == wire.FULFIL:
        if train.astray:
            state.note(f"Train {train.number} has been without authority. Ask where it stands, and place it.")
        lifecycle.advance(state, order, lifecycle.Event.FULFIL)
        crossing.arrived(state, state.trains[train.number])


def _ahead(train: Train, order: Order, step: Step) -> tuple[Piece, ...]:
    """Return what a long train may have stood on in the next yard. Running towards it does not clear it."""
    for name in order.route[order.route.index(step.location) + 1 :][:1]:
        if section(step.location, name) in train.occupies:
            return tuple(each for each in train.occupies if each.location == name and each.kind != "section")
    return ()


def _berth(state: State, train: Train, order: Order) -> Berth:
    """A train that has run onto a road faces the way that it came. After shunting it may face either way."""
    if order.is_shunt:
        return Berth(is_remade=train.berth.is_remade)
    if train.position is None or order.limit not in (wire.CLEARANCE_POINT, wire.SHUNT_LIMIT):
        return Berth()
    return Berth(rear_end=state.network.locations[order.route[-1]].legs[order.came_from].end)


def _check_fix(state: State, train: Train, order: Order, position: Position, report: Report) -> None:
    """A unit takes no fulfilment from a train that is moving, so control takes none by voice."""
    if whereabouts.is_on_next_order(state, train, bool(report.spoken)):
        return
    if position.how != standing.INSIDE_TOA:
        whereabouts.check_position(state, train, position, order=order)
    if report.spoken and position.how != standing.PAST_END:
        whereabouts.check_stopped(state, train, "TO-29")


def _check_spoken(state: State, train: Train, order: Order, report: Report, spoken: Spoken) -> str:
    voice.check_relay(
        state, train, spoken.relay, needed=False
    )  # without a radio, it reports from where it can
    if report.kind == wire.DEPART:
        limit = order.route[-1] if order.to_km_m is None else state.network.km(order.to_km_m)
        if spoken.time is None or (spoken.locomotive, spoken.limit) != (train.locomotive, limit):
            raise Refusal(
                "TO-25",
                f"A departure report by voice confirms the lead locomotive, time and limit. Those of train "
                f"{train.number} are missing, or differ from {order.title}. Ask again, and add: loco "
                "NUMBER time HH:MM limit PLACE.",
            )
    return (
        (f" at {spoken.time}" if spoken.time else "")
        + " by voice"
        + (f" through {spoken.relay}" if spoken.relay else "")
    )


def _check_turn(order: Order, step: Step, report: Report) -> None:
    if (report.kind, report.location) == (step.kind, step.location):
        return
    listed = any((other.kind, other.location) == (report.kind, report.location) for other in order.steps)
    raise Refusal(
        _STEP_RULES[step.kind] if listed else "TO-09",
        f"The next report on {order.title} for train {order.train} is {STEP_WORDS[step.kind]} "
        f"{step.location}, not {STEP_WORDS[report.kind]} {report.location}. Confirm where the train is.",
    )


def _check_code(order: Order, step: Step, given: str | None, code: str) -> None:
    whose = f"train {order.train} for {step.location}"
    if given is None:
        raise Refusal("TO-09", f"No code came from {whose}. The holder must give it back.")
    if not codes.well_formed(given):
        raise Refusal("TO-09", f"The code from {whose} was misheard. Ask for it again.")
    if not hmac.compare_digest(given, code):
        raise Refusal("TO-08", f"That is not the code of {whose}. Each place has its own.")


def _check_standing(state: State, train: Train, order: Order, report: Report) -> Position:
    place = as_unit_sees(state.network, order.route[-1])
    choices = standing.choices(order.limit, order.road, place, train.length_m, bool(train.roams))
    if train.roams and report.how == standing.IN_SECTION:  # it did not go in after all
        choices = [(standing.IN_SECTION, 0)]
    meant = [
        (how, road) for how, road in choices if report.how in (None, how) and report.road in (None, road)
    ]
    if len(meant) != 1:
        allowed = "; or ".join(wording.position(how, road, place) for how, road in choices)
        raise Refusal(
            "TO-14",
            f"Say how train {train.number}, {train.length_m} m long, stands at {place.name}. "
            f"It can fulfil only as: {allowed}.",
        )
    how, road = meant[0]
    waits = how in (standing.AT_YARD_LIMIT, standing.OVER_LENGTH, standing.IN_SECTION)
    return Position(place.name, how, road, order.came_from if waits else "", order.to_km_m or 0)


def _occupy(state: State, train: Train, order: Order, position: Position) -> tuple[Piece, ...]:
    network = state.network
    if order.joins and position.how == standing.IN_SECTION:
        behind = network.locations[position.came_from]
        if lie(network, position, train.length_m).low_m <= sign_m(behind, position.location):
            raise Refusal(
                "TOA-09",
                f"Train {train.number} is not clear of {behind.name}. It must fulfil inside the TOA.",
            )
    pieces = placing.left_on(network, position, train.length_m, [*train.track, *order.blocks])

    if clashes := fouling.clashes(state, order, pieces):
        raise Refusal(
            "TO-14",
            f"Train {train.number} cannot fulfil there: {fouling.held_by(*clashes[0])}. "
            "Its track stays blocked. Call control, and report again.",
            lambda: fouling.found_foul(state, train.number, clashes),
        )
    return pieces
