"""Supplementary codes: how other traffic gets an order where a train is shunting (TO-17 to TO-19)."""

import hmac

from msgspec.structs import replace

from orderlink import codes
from trainorder.control.refusal import Refusal
from trainorder.control.secret import MAX_WRONG_CODES, Secret
from trainorder.control.statements import is_too_old, not_before
from trainorder.core.grounds import CODE_GOOD_FOR_S, Basis, Licence
from trainorder.core.records import Order, OrderState, Permit, Train
from trainorder.core.state import State
from trainorder.particulars.alarms import Subject, Trouble


def give(state: State, secret: Secret, train: Train, code: str, made_utc_s: int | None = None) -> None:
    """Take the code from a driver who has consulted the holder and been told that the route is clear.

    `made_utc_s` is the earliest that a code on a unit can have been keyed. One by voice is given now.
    """
    own = state.order_of(train)
    if own and own.is_shunt:
        raise Refusal(
            "TO-19",
            f"Train {train.number} holds {own.title}, so control cannot take a supplementary code from it. "
            "The other train's driver must give the code.",
        )
    if own or train.position is None:
        raise Refusal(
            "TO-18",
            f"Train {train.number} must first stand at the YARD LIMIT sign or within the shunt limits, "
            "with its order fulfilled and its position confirmed.",
        )
    place = train.position.location
    shunt = shunt_at(state, place)
    if shunt is None:
        raise Refusal(
            "TO-17",
            f"No Shunt Order with a supplementary code is in effect at {place}, where train "
            f"{train.number} stands. A code ends with its order. Ask control for an order.",
        )
    if train.wrong_codes >= MAX_WRONG_CODES:
        raise Refusal("TO-18", f"Train {train.number} has given too many wrong codes. Call control.")
    if state.trains[shunt.train].foul or state.trains[shunt.train].astray:
        raise Refusal(
            "TO-18", f"Train {shunt.train} has reported that it stands foul at {place}. Call control."
        )
    if not codes.well_formed(code):
        raise Refusal("TO-18", f"The code from train {train.number} was misheard. Ask for it again.")
    if not hmac.compare_digest(code, secret.codes(shunt)[-1]):
        raise Refusal(
            "TO-18",
            f"That is not the supplementary code of the Shunt Order at {place}. "
            f"Ask the driver of train {shunt.train} for it.",
            lambda: _count_wrong_code(state, train),
        )
    made_utc_s = (
        state.utc_s if made_utc_s is None else not_before(state, made_utc_s, 60 * shunt.issued_minute)
    )
    if is_too_old(state, made_utc_s, CODE_GOOD_FOR_S):
        raise Refusal(
            "TO-18",
            f"The code from train {train.number} was held up too long to count. Consult train {shunt.train} "
            "again, and give it again.",
        )
    state.put(replace(train, permit=Permit(shunt.number, made_utc_s), wrong_codes=0))
    state.note(
        f"Train {train.number} consulted train {shunt.train}, was told that the route is clear, and gave "
        f"the supplementary code of {shunt.title} at {place}."
    )


def _count_wrong_code(state: State, train: Train) -> None:
    count = train.wrong_codes + 1
    state.put(replace(train, wrong_codes=count, permit=None))
    if count == MAX_WRONG_CODES:
        text = f"Train {train.number} gave {count} wrong supplementary codes. No more are taken for now."
        state.alarm(Subject(Trouble.WRONG_CODES, train.number), "TO-18", text)


def shunt_at(state: State, location: str) -> Order | None:
    """Return the Shunt Order in effect at a location, if it has a supplementary code."""
    place = state.network.locations[location]
    for holder in state.holders(place.road(0)) if place.roads else []:
        if isinstance(holder, Order) and holder.has_supplementary_code:
            return holder if holder.state is OrderState.IN_EFFECT else None
    return None


def licence(state: State, order: Order) -> Licence | None:
    """Return the licence by which a new through order may overlap a Shunt Order."""
    permit = state.trains[order.train].permit
    shunt = shunt_at(state, order.route[0])
    if order.is_shunt or permit is None or shunt is None or shunt.number != permit.shunt_order:
        return None
    holder = state.trains[shunt.train]
    if holder.foul or holder.astray or is_too_old(state, permit.given_utc_s, CODE_GOOD_FOR_S):
        return None
    return Licence(Basis.CODE, shunt.train, shunt.number, permit.given_utc_s)


def needed(order: Order, shunt: Order) -> Refusal:
    place = shunt.route[0]
    remedy = "Its driver must"
    if order.route[0] != place:
        remedy = f"Give it an order to the YARD LIMIT sign at {place}. There its driver must"
    return Refusal(
        "TO-18",
        f"No order for train {order.train}: train {shunt.train} has {shunt.title} at {place}. {remedy} "
        f"consult the holder and give the supplementary code, at most {CODE_GOOD_FOR_S // 60} minutes beforehand.",
        pieces=shunt.steps[-1].releases,
    )
