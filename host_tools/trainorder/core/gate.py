"""The gate. Every event passes it before it is journalled, and it uses none of the rules' code.

It compares the records as an event leaves them with the records before, and asks three things.

1. Is track given? An authority that is offered, or that comes into effect, needs a licence for each piece that
   another party holds. `licences` checks the facts behind each. No authority is ever varied.
2. Is track freed? The event must give a reason that covers it, and the best evidence must have no part of the
   train or vehicle on it.
3. Is a party newly found on another's track? That is a fact, and is never refused. But no offer over it may stand.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from trainorder.core import fixes, licences
from trainorder.core.grounds import Party, Reason, Why
from trainorder.core.licences import is_twa
from trainorder.core.occupancy import Stretch, footprint, is_in_siding, under, within_limits
from trainorder.core.records import Holder, Medium, Order, OrderState, Toa, Train, name_of, party_of
from trainorder.core.state import State
from trainorder.network.model import Piece

_OFFERS = (OrderState.OFFERED, OrderState.WITHDRAWING)


class Objection(NamedTuple):
    party: Party
    text: str


class Intrusion(NamedTuple):
    party: Party
    piece: Piece
    holder: Holder


def objections(state: State) -> Iterator[Objection]:
    """Return what is wrong with the event in hand. It may be journalled only if nothing is."""
    freed: dict[Party, set[Piece]] = {}
    for old, new in state.changed_holders():
        if new and (text := _check_gain(state, old, new)):
            yield Objection(party_of(new), text)
        if old and not is_twa(old):  # a TWA holds nothing against anyone
            gone = (piece for piece in old.track if not state.holds(party_of(old), piece))
            freed.setdefault(party_of(old), set()).update(gone)
    for party, pieces in freed.items():
        if pieces and (text := _check_release(state, party, pieces)):
            yield Objection(party, text)
    for reason in state.reasons:
        if reason.heir and _loses_length(state, (str(reason.party), reason.heir)):
            yield Objection(reason.heir, f"part of train {reason.party} would be in no train's length")
    for party, piece, holder in intrusions(state):
        if not isinstance(holder, Train) and holder.state is OrderState.OFFERED and piece in holder.blocks:
            yield Objection(party, f"{holder.title} stays on offer over {piece}, where {name_of(party)} is")


# 1. Track that is given.


def _check_gain(state: State, old: Holder | None, new: Holder) -> str:
    if isinstance(new, Train):
        return _check_train(state, state.was(Train, new.number), new)
    if not new.blocks:
        return ""
    was = old if isinstance(old, Order | Toa) and old.blocks else None
    if was and (_terms(was) != _terms(new) or not set(new.blocks) <= set(was.blocks)):
        return f"{new.title} would be varied after it was issued"
    if was and was.state not in _OFFERS and new.state in _OFFERS:
        return f"{new.title} would be taken for an offer, and may be in use"
    if is_twa(new):
        return ""
    if was is None:
        bare = [piece for piece in within_limits(state.network, new) if piece not in new.blocks]
        if bare:
            return f"{new.title} would give {bare[0]} without blocking it"
        return check_authority(state, new, is_new=True)
    takes_effect = new.state is OrderState.IN_EFFECT and was.state is not OrderState.IN_EFFECT
    return check_authority(state, new) if takes_effect else ""


def _terms(authority: Order | Toa) -> tuple[object, ...]:
    if isinstance(authority, Order):
        return authority.route, authority.from_km_m, authority.to_km_m
    return authority.serial, authority.is_twa, authority.details.limits, authority.details.sites


def check_authority(state: State, authority: Order | Toa, is_new: bool = False) -> str:
    """Return why an authority may not be given as things stand, or nothing if it may."""
    if state.desk.unaccounted:
        return f"{authority.title} would be given while not every party is accounted for"
    if state.desk.manual and authority.medium is not Medium.MANUAL:
        return f"{authority.title} would be given with codes during manual working"
    for piece in authority.blocks:
        for holder in state.holders(piece):
            other = party_of(holder)
            if other != party_of(authority) and not licences.covers(state, authority, holder, piece, is_new):
                return f"{authority.title} has no good licence to share {piece} with {name_of(other)}"
    return ""


def _check_train(state: State, old: Train | None, new: Train) -> str:
    # A train holds all that it stands on. Until it moves, it also keeps what it held for its doubt.
    kept = old.track if old and (old.position, old.length_m) == (new.position, new.length_m) else None
    at, stays = new.position, kept is not None
    for piece in footprint(state.network, at, new.length_m, new.track, doubt=stays) if at else ():
        if piece not in new.track and (kept is None or piece in kept):
            return f"train {new.number} would stand on {piece} without holding it"
    is_remade = any(each.heir and new.number in (each.party, each.heir) for each in state.reasons)
    if at and new.berth.rank and not is_remade:
        shunts = (order := state.order_of(new)) and order.is_shunt and order.state not in _OFFERS
        if old is None or shunts or (old.position, old.berth.rank) != (at, new.berth.rank):
            return f"train {new.number} would keep its place among the portions on a road, and may have moved"
    if new.within and (old is None or (old.within, old.roams) != (new.within, new.roams)):
        order, toa = state.order_of(new), state.toas.get(new.within)
        if not (order and toa and order.state is toa.state is OrderState.IN_EFFECT):
            return f"train {new.number} would enter a TOA, and that or its order is not in effect"
        if state.desk.unaccounted or new.roams != toa.pieces:
            return f"train {new.number} would enter {toa.title} without holding it, or with a party unaccounted for"
        for piece in new.roams:
            for holder in state.holders(piece):
                if party_of(holder) != new.number and not licences.admits(state, order, holder, piece):
                    return f"train {new.number} has no good licence to enter {piece}, held for {holder.title}"
    return ""


# 2. Track that is freed.


def _check_release(state: State, party: Party, freed: set[Piece]) -> str:
    reasons = [reason for reason in state.reasons if reason.party == party]
    covered = {piece for reason in reasons for piece in _FREES[reason.why](state, reason)}
    if bare := sorted(freed - covered):
        return f"{bare[0]} would be freed from {name_of(party)} with no good reason"
    if is_still_on(state, party, freed):
        return f"{state.network.outline(sorted(freed))} would be freed with {name_of(party)} still there"
    return ""


def _loses_length(state: State, numbers: tuple[str, str]) -> bool:
    """Whether one train on the track becomes two, or two become one, and they are then shorter in all."""
    before = [
        old.length_m for each in numbers if (old := state.was(Train, each)) and (old.occupies or old.order)
    ]
    after = [state.trains[each].length_m for each in numbers if each in state.trains]
    return len(before) != len(after) and sum(after) < sum(before)


def is_still_on(state: State, party: Party, freed: set[Piece]) -> bool:
    """Whether the place where a party is now said to stand, or its fresh fix, has it on any of this track."""
    network, fix = state.network, fixes.fresh(state, party)
    if isinstance(party, int):
        # No fix can tell a vehicle that stands on the line from one beside it. One that runs is on it.
        toa = state.was(Toa, party)
        spot = Stretch(fix.one, fix.other, fix.along_m, fix.along_m) if fix and fix.kmh else None
        return bool(toa and toa.details.vehicles and spot and not freed.isdisjoint(under(network, spot)))
    old, train = state.was(Train, party), state.trains.get(party)
    if train is None or old is None:
        return False
    held = state.track_of(train)
    moved_to = train.position if train.position != old.position else None
    for at, doubt in ((moved_to, True), (train.mishap, False)):
        if at and not freed.isdisjoint(footprint(network, at, train.length_m, held, doubt)):
            return True
    if fix is None:
        return False
    # A train that is astray may face either way, whatever its order.
    order = state.versions(Order, old.order)[-1] if old.order and not old.astray else None
    return not fixes.may_lie(state, train, order, fix, fixes.doubt_m(state, fix), held, freed.isdisjoint)


def _authorities(state: State, party: Party) -> list[tuple[Order | Toa, Order | Toa]]:
    """Return each of a party's authorities that the event has changed: as it was, and as it was last written."""
    return [
        (old, state.versions(type(old), old.key)[-1])
        for old, _ in state.changed_holders()
        if isinstance(old, Order | Toa) and party_of(old) == party
    ]


def _reported(state: State, reason: Reason) -> Iterator[Piece]:
    """A report with a code frees its own step's track, and where the train set out from. The last says where it is."""
    was, train = state.was(Train, reason.party), state.trains.get(str(reason.party))
    order = state.was(Order, was.order) if was else None
    if was and train and order and order.state is OrderState.IN_EFFECT:
        step, done = order.steps[order.done], state.versions(Order, order.number)[-1].done
        stands = train.position.location == step.location if train.position else train.roams or train.astray
        if done == order.done + 1 and step.has_code and (stands or done < len(order.steps)):
            yield from (*step.releases, *was.occupies)


def _offer_ended(state: State, reason: Reason) -> Iterator[Piece]:
    for old, last in _authorities(state, reason.party):
        if old.state in _OFFERS and last.state in (OrderState.REFUSED, OrderState.WITHDRAWN):
            yield from old.blocks


def _cancelled(state: State, reason: Reason) -> Iterator[Piece]:
    """A next order just ends. A train whose present order ends must be recorded where it stands."""
    old, train = state.was(Train, reason.party), state.trains.get(str(reason.party))
    for order, last in _authorities(state, reason.party):
        if old and train and last.state in (OrderState.CANCELLED, OrderState.FULFILLED):
            if order.number == old.next_order:
                yield from order.blocks
            elif train.position and not train.order:
                yield from (*order.blocks, *old.track)


def _placed(state: State, reason: Reason) -> Iterator[Piece]:
    """A train whose place is confirmed cannot be somewhere else on one word, for it had no authority to move."""
    old, train = state.was(Train, reason.party), state.trains.get(str(reason.party))
    if old and train and train.position and not old.order and not old.within:
        yield from old.track if old.may_place or old.astray or old.position in (None, train.position) else ()


def _removed(state: State, reason: Reason) -> Iterator[Piece]:
    """Only a train that is stabled in a siding, or that was never anywhere but on the officer's word."""
    old = state.was(Train, reason.party)
    if old and old.signed_off and not old.astray and not old.roams:
        is_stabled = old.position and is_in_siding(state.network, old.position)
        yield from old.track if old.may_place or is_stabled else ()


def _succeeded(state: State, reason: Reason) -> Iterator[Piece]:
    old, heir = state.was(Train, reason.party), state.trains.get(reason.heir)
    yield from heir.track if old and heir and not old.order else ()


def _handed_back(state: State, reason: Reason) -> Iterator[Piece]:
    for old, last in _authorities(state, reason.party):
        if isinstance(old, Toa) and not any(train.within == old.number for train in state.trains.values()):
            yield from (
                old.track if old.state not in _OFFERS and last.state is OrderState.FULFILLED else old.fouls
            )


_FREES: dict[Why, Callable[[State, Reason], Iterator[Piece]]] = {
    Why.REPORTED: _reported,
    Why.OFFER_ENDED: _offer_ended,
    Why.CANCELLED: _cancelled,
    Why.PLACED: _placed,
    Why.REMOVED: _removed,
    Why.SUCCEEDED: _succeeded,
    Why.HANDED_BACK: _handed_back,
}


# 3. Track on which a party is found.


def intrusions(state: State) -> list[Intrusion]:
    """Return where the event newly records a train or a vehicle on another's track, other than by a licence."""
    found = []
    for old, new in state.changed_holders():
        if new is None or isinstance(new, Order):
            continue
        party, before = party_of(new), old.fouls if isinstance(old, Train | Toa) else ()
        for piece in dict.fromkeys((*new.fouls, *(new.occupies if isinstance(new, Train) else ()))):
            for holder in state.holders(piece) if piece not in before else ():
                if party_of(holder) != party and not licences.may_stand(state, new, holder, piece):
                    found.append(Intrusion(party, piece, holder))
    return found
