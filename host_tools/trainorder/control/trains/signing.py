"""Trains coming and going: signing on and off, and the officer's record of where each one stands."""

from msgspec.structs import replace

from orderlink import standing
from trainorder.control import consent, restrictions, whereabouts
from trainorder.control.refusal import Refusal
from trainorder.control.trains import brakes, placing
from trainorder.core import fixes
from trainorder.core.grounds import Reason, Why
from trainorder.core.occupancy import DOUBT_M, footprint, lie, sign_m
from trainorder.core.records import Position, Train
from trainorder.core.state import State
from trainorder.network.model import RoadKind, section
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.particulars.units import Unit


def sign_on(
    state: State, unit: Unit, number: str, locomotive: str, length_m: int, shunter: bool = False
) -> None:
    if unit.toa:
        raise Refusal("TO-04", f"This unit has TOA {unit.toa}. Finish with that first.")
    if unit.train:
        raise Refusal("TO-04", f"This unit is signed on as train {unit.train}. Sign off first.")
    train = state.trains.get(number)
    if train and train.by_voice and (train.order or train.locomotive != locomotive):
        raise Refusal("TO-04", f"Train {number} is working by voice. Sign on once its order is fulfilled.")
    if train and train.unit:
        raise Refusal(
            "TO-04",
            f"Train {number} is signed on at unit {train.unit}. Check the number, or call control.",
        )
    _check_locomotive(state, number, locomotive)
    state.put(replace(unit, train=number))
    state.note(
        f"Train {number} signed on{' with a shunter' * shunter}: lead locomotive {locomotive}, {length_m} m."
    )
    if train is None:
        state.put(Train(number, locomotive, length_m, unit.address, shunter=shunter))
    else:
        train = replace(train, brake_percent=brakes.carried_over(train))
        _inherit(
            state,
            replace(
                train,
                locomotive=locomotive,
                length_m=length_m,
                unit=unit.address,
                by_voice=False,
                shunter=shunter,
            ),
            train,
        )
        if train.locomotive not in (locomotive, "") and train.occupies:
            # It may be another train under an old number, whose departure would release the first one's road.
            state.put(replace(state.trains[number], position=None, may_place=False))
            state.note(f"Train {number} has another lead locomotive. Confirm where it stands, and place it.")


def sign_on_by_voice(state: State, number: str, locomotive: str, length_m: int) -> None:
    """Record a train that has no working unit."""
    old = state.trains.get(number)
    if old and (not old.signed_off or old.locomotive not in (locomotive, "")):
        raise Refusal(
            "TO-04", f"Train {number} is already known, with loco {old.locomotive}. Check the number."
        )
    _check_locomotive(state, number, locomotive)
    state.note(f"Train {number} signed on by voice: lead locomotive {locomotive}, {length_m} m.")
    train = (
        replace(old, locomotive=locomotive, length_m=length_m)
        if old
        else Train(number, locomotive, length_m, None)
    )
    _inherit(state, replace(train, by_voice=True, shunter=False), old or train)


def _check_locomotive(state: State, number: str, locomotive: str) -> None:
    """One that has signed off may sign on again under another number."""
    for other in state.trains.values():
        if (
            other.locomotive.lstrip("0") == locomotive.lstrip("0")
            and other.number != number
            and not other.signed_off
        ):
            raise Refusal(
                "TO-04",
                f"Loco {locomotive} already leads train {other.number}, and cannot lead train {number} too. "
                f"Check the number, or have train {other.number} sign off.",
            )


def forget(state: State, train: Train) -> None:
    consent.forget(state, train.number)
    restrictions.excuse(state, train.number)
    state.end(train)
    if train.unit:
        state.put(replace(state.units[train.unit], train=None))
    if sighting := state.sightings.get(train.number):
        state.end(sighting)


def renumber(state: State, old: Train, new: Train) -> None:
    """Hand the track of a train that has signed off to the number that it has signed on with."""
    if not old.signed_off or new.signed_off or new.order or new.occupies or new.roams:
        raise Refusal(
            "TO-01",
            f"Train {old.number} must be signed off, and train {new.number} signed on with no track of its own.",
        )
    placing.require_none_beside(state, "be renumbered", old)
    if old.position and not new.astray:
        whereabouts.check_position(state, new, old.position)
    forget(state, old)
    state.reasons.append(Reason(Why.SUCCEEDED, old.number, new.number))
    _inherit(
        state,
        replace(
            new,
            position=None if new.astray else old.position,
            occupies=old.occupies,
            fouls=tuple(dict.fromkeys((*old.fouls, *new.fouls))),
            astray=old.astray or new.astray,
            roams=old.roams,
            may_place=old.may_place,
            mishap=old.mishap,
            berth=old.berth,
            brake_percent=new.brake_percent or brakes.carried_over(old),
            word_utc_s=state.utc_s,
        ),
        old,
    )
    state.note(f"Train {old.number} is now train {new.number}.")


def _inherit(state: State, train: Train, before: Train) -> None:
    """Record a train on the track that was held for it at its earlier length."""
    network, at, shed_m = state.network, train.position, before.length_m - train.length_m
    train = replace(train, berth=replace(train.berth, shed_m=max(0, train.berth.shed_m + shed_m)))
    if shed_m > 0 and train.occupies:
        state.note(
            f"Train {train.number} is {shed_m} m shorter. If it has left vehicles where it stands, record them "
            f"before it departs: divide {train.number} as NUMBER length {shed_m}."
        )
    if at and at.how in (standing.IN_SECTION, standing.AT_YARD_LIMIT) and train.length_m > before.length_m:
        _reach_back(state, train, at, before.length_m)
        return
    doubt_m, _ = DOUBT_M[at.how] if at and at.how in DOUBT_M else (0, 0)
    excess_m = train.length_m + doubt_m - sum(map(network.length_m, train.occupies))
    if at and at.how in (standing.CLEAR, standing.WITHIN_LIMITS):
        excess_m += sum(other.length_m for other in placing.sharing(state, train, at))
    if not train.occupies or train.length_m <= before.length_m or excess_m <= 0:
        state.put(train)
        return
    # Which end it overhangs is not known, so take its whole length both ways until the crew has said.
    pieces = list(train.occupies)
    head = pieces[0]
    for place in (
        network.locations[name] for name in (head.location, head.part) if name in network.locations
    ):
        for neighbour in place.legs if place.roads else ():
            reach_m = 0
            for piece in (*reversed(place.way_in(neighbour)), section(place.name, neighbour)):
                if reach_m <= excess_m and piece not in pieces:
                    pieces.append(piece)
                reach_m += network.length_m(piece)
    state.put(replace(train, position=None, occupies=tuple(pieces), permit=None))
    text = f"Train {train.number} is now longer than {head}. Ask which way it overhangs, and place it."
    state.alarm(Subject(Trouble.LONGER, train.number), "TO-01", text)


def _reach_back(state: State, train: Train, at: Position, before_m: int) -> None:
    """Record a train that has grown at the rear. Its front is known, but not the road that its rear is on."""
    was, now = (
        footprint(state.network, at, length_m, train.occupies) for length_m in (before_m, train.length_m)
    )
    stated = footprint(state.network, at, train.length_m, train.occupies, doubt=False)
    more = [piece for piece in now if piece not in train.occupies and (piece in stated or piece not in was)]
    state.put(replace(train, occupies=(*train.occupies, *more), permit=None))
    room_m = lie(state.network, at, 0).low_m - sign_m(state.network.locations[at.came_from], at.location)
    if more or before_m < room_m <= train.length_m:
        text = f"Train {train.number} now reaches back into {at.came_from}. Confirm its length with the crew."
        state.alarm(Subject(Trouble.LONGER, train.number), "TO-01", text)


def sign_off(state: State, train: Train) -> None:
    placing.require_no_order(state, train, "sign off")
    if fixes.fresh(state, train.number):  # which has borne its place out, so that was no slip
        train = replace(train, may_place=False)
    forget(state, train)
    if train.track:
        train = replace(train, brake_percent=brakes.carried_over(train))
        state.put(replace(train, unit=None, by_voice=False, permit=None, within=None, owed=()))
        state.note(
            f"Train {train.number} signed off. It still occupies {state.network.outline(train.track)}."
        )
    else:
        state.note(f"Train {train.number} signed off.")


def remove(state: State, train: Train) -> None:
    """Forget a train that is stabled in a siding, or that was placed by mistake."""
    if not train.signed_off:
        raise Refusal("TO-01", f"Train {train.number} is signed on. It must sign off first.")
    at = train.position
    stabled = (
        at
        and at.how == standing.CLEAR
        and (state.network.locations[at.location].roads[at.road].kind is RoadKind.SIDING)
    )
    if not stabled and (train.roams or train.astray or not train.may_place or state.desk.manual):
        raise Refusal(
            "TO-01",
            f"Train {train.number} occupies {state.network.outline(train.track)}. "
            "Move it into a siding or out of Train Order territory first.",
        )
    forget(state, train)
    state.reasons.append(Reason(Why.REMOVED, train.number))
    released = f" Released: {state.network.outline(train.occupies)}." * bool(train.occupies)
    state.note(f"Train {train.number} is removed.{released}")
