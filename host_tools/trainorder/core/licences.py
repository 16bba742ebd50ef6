"""The gate's check of the facts behind each licence. A licence is a claim, and counts only while they hold."""

from collections.abc import Callable
from typing import NamedTuple, TypeGuard

from orderlink import toa as asks
from trainorder.core import fixes
from trainorder.core.grounds import CODE_GOOD_FOR_S, CONSENT_GOOD_FOR_S, Basis, Licence
from trainorder.core.occupancy import keeps_clear, lie, limits_in, section_extent
from trainorder.core.records import Holder, Order, OrderState, Permit, Toa, Train, party_of
from trainorder.core.state import State
from trainorder.network.model import Piece


class _Claim(NamedTuple):
    """That by a licence an authority may share one piece with its holder."""

    licence: Licence
    authority: Order | Toa
    holder: Holder
    piece: Piece
    is_new: bool  # the authority is being offered, so what was given for it must still be on record


def is_twa(holder: Holder) -> bool:
    return isinstance(holder, Toa) and holder.is_twa


def covers(state: State, authority: Order | Toa, holder: Holder, piece: Piece, is_new: bool) -> bool:
    """Whether an authority may have a piece that another party holds."""
    if is_twa(holder) and isinstance(authority, Order):
        return True  # trains pass through a TWA under its handsignallers
    if not isinstance(holder, Train) and holder.serial > authority.serial and piece in holder.blocks:
        return any(each.party == party_of(authority) for each in holder.licences)  # it came later, and passed
    return any(
        each.party == party_of(holder)
        and _FACTS[each.basis](state, _Claim(each, authority, holder, piece, is_new))
        for each in authority.licences
    )


def admits(state: State, order: Order, holder: Holder, piece: Piece) -> bool:
    """Whether a train may enter a TOA, and move as directed on a piece that another party holds (TOA-09)."""
    bases = {each.basis for each in order.licences if each.party == party_of(holder)}
    if isinstance(holder, Toa):
        permits = Basis.ENTRY in bases and _has_agreed(state, holder, order, asks.ENTER)
        return holder.is_twa or (permits and not holder.astray)
    return Basis.DISABLED in bases and _is_held(holder)


def may_stand(state: State, train: Train | Toa, holder: Holder, piece: Piece) -> bool:
    """Whether it is no news that a party stands on a piece that another holds."""
    if isinstance(train, Toa) or piece in train.fouls:
        return False
    forebears = [each.party for each in state.reasons if each.heir == train.number]
    earlier = [each for party in (train.number, *forebears) if (each := state.was(Train, party))]
    orders = [order for each in earlier if (order := state.was(Order, each.order))]
    roamed = any(piece in each.roams for each in earlier)
    if is_twa(holder) or party_of(holder) in forebears or (roamed and isinstance(holder, Toa)):
        return True
    # A train that entered a TOA was told of each one that is held there, and may have come right up to it.
    if roamed and _is_held(holder):
        mine, theirs = (section_extent(state.network, each, piece, doubt=False) for each in (train, holder))
        return bool(mine and theirs and not _meet(mine, theirs))
    if any(piece in each.occupies and not _is_apart(state, each, holder, piece) for each in earlier):
        return True  # it stood there already
    if not any(piece in each.track for each in earlier) and not any(piece in each.blocks for each in orders):
        return False
    bases = {each.basis for order in orders for each in order.licences if each.party == party_of(holder)}
    if bases - {Basis.APART}:
        return True  # its own order brought it there
    extent = section_extent(state.network, train, piece)
    if extent and isinstance(holder, Toa) and any(order.number in holder.behind for order in orders):
        return not any(_meet(extent, (min(site), max(site))) for site in holder.details.sites)
    return _is_apart(state, train, holder, piece)


def _meet(one: tuple[int, int], other: tuple[int, int]) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def _is_apart(state: State, train: Train, other: Holder, piece: Piece) -> bool:
    """Whether a standing train and another party have different parts of one section."""
    network = state.network
    extent = section_extent(network, train, piece)
    if isinstance(other, Order):
        return keeps_clear(network, other, piece, extent, section_extent(network, train, piece, doubt=False))
    theirs = (
        limits_in(network, other, piece) if isinstance(other, Toa) else section_extent(network, other, piece)
    )
    return bool(extent and theirs and not _meet(extent, theirs))


def _is_held(holder: Holder) -> TypeGuard[Train]:
    """Whether it is a train that stands at a known place, with no authority to move."""
    if not isinstance(holder, Train):
        return False
    return bool(holder.position) and not (holder.order or holder.astray or holder.roams)


def _is_recent(state: State, made_utc_s: int, good_for_s: int) -> bool:
    return 0 <= state.utc_s - made_utc_s <= good_for_s  # a clock that has gone backwards proves nothing


def _has_agreed(state: State, holder: Toa, authority: Order | Toa, *kinds: int) -> bool:
    return any(
        ask.party == party_of(authority)
        and ask.kind in kinds
        and _is_recent(state, ask.agreed_utc_s, CONSENT_GOOD_FOR_S)
        for version in state.versions(Toa, holder.number)
        for ask in version.asks
    )


def _code(state: State, claim: _Claim) -> bool:
    """The Shunt Order is in effect, the piece is in its limits, and the driver gave its code just now."""
    licence, order, shunt = claim.licence, claim.authority, state.orders.get(claim.licence.serial)
    if not isinstance(order, Order) or order.is_shunt or shunt is None or shunt.train != licence.party:
        return False
    driver, holder = state.was(Train, order.train), state.trains[shunt.train]
    if claim.is_new and not (driver and driver.permit == Permit(shunt.number, licence.made_utc_s)):
        return False
    return (
        shunt.state is OrderState.IN_EFFECT
        and shunt.has_supplementary_code
        and claim.piece in shunt.steps[-1].releases
        and not (holder.foul or holder.astray)
        and _is_recent(state, licence.made_utc_s, CODE_GOOD_FOR_S)
    )


def _consent(state: State, claim: _Claim) -> bool:
    """The holder agreed to this kind of thing just now, and its vehicles are where they should be."""
    authority, holder = claim.authority, claim.holder
    if not isinstance(holder, Toa) or holder.astray:
        return False
    if isinstance(authority, Toa):
        mine, theirs = authority.details, holder.details
        kinds = [asks.SHARE_WITH_VEHICLE if mine.vehicles else asks.SHARE]
        meets = theirs.line == mine.line and _meet((theirs.low_m, theirs.high_m), (mine.low_m, mine.high_m))
        if meets and theirs.vehicles and holder.serial not in authority.seen_on:
            return False
    else:
        is_on_it = not set(state.trains[authority.train].track).isdisjoint(holder.pieces)
        limits = limits_in(state.network, holder, claim.piece)
        is_short = keeps_clear(state.network, authority, claim.piece, limits)
        kinds = [asks.JOIN] * is_short + [asks.MOVE] * is_on_it
    if claim.is_new and not _has_agreed(state, holder, authority, *kinds):
        return False
    return bool(kinds) and _is_recent(state, claim.licence.made_utc_s, CONSENT_GOOD_FOR_S)


def _behind(state: State, claim: _Claim) -> bool:
    """The train runs one way on that same order, and no word or fix has it short of the worksite."""
    licence, toa, order = claim.licence, claim.authority, state.orders.get(claim.licence.serial)
    train = state.trains.get(str(licence.party))
    if not isinstance(toa, Toa) or train is None:
        return False
    if order is None or order.number != train.order:  # that journey is over
        return claim.holder is train and _is_apart(state, train, toa, claim.piece)
    is_one_way = order.state is OrderState.IN_EFFECT and not (order.is_shunt or order.cancel)
    if not is_one_way or train.astray or train.mishap:
        return False
    details, along = toa.details, fixes.course_of(state, order)
    line = state.network.lines.index(details.line)
    places = [km_m for site in details.sites for km_m in site] + [details.from_m] * bool(details.vehicles)
    marks = [fixes.on_course(along, line, km_m) for km_m in places or (details.from_m, details.to_m)]
    fronts = [] if licence.crew_km_m is None else [fixes.on_course(along, line, licence.crew_km_m)]
    is_proved = bool(fronts) or order.number in toa.seen_on
    if fix := fixes.fresh(state, train.number):
        fronts.append(fixes.locate(state, along, fix.one, fix.other, fix.along_m))
    is_beyond = all(
        front_m is not None and mark_m is not None and front_m - train.length_m >= mark_m
        for front_m in fronts
        for mark_m in marks
    )
    return is_proved and is_beyond and None not in marks and claim.holder in (train, order)


def _apart(state: State, claim: _Claim) -> bool:
    return _is_held(claim.holder) and _is_apart(state, claim.holder, claim.authority, claim.piece)


def _disabled(state: State, claim: _Claim) -> bool:
    return isinstance(claim.authority, Toa) and _is_held(claim.holder)


def _assists(state: State, claim: _Claim) -> bool:
    """The order names the failed train, and ends no further than its near end. A Shunt Order goes by sight."""
    order, failed = claim.authority, claim.holder
    if not (isinstance(order, Order) and _is_held(failed) and failed.position):
        return False
    if order.meets != failed.number or order.to_km_m is None:
        return order.meets == failed.number and order.is_shunt
    along = fixes.course_of(state, order)
    ends = fixes.ends_on(state, along, lie(state.network, failed.position, failed.length_m))
    return bool(ends) and along.at_km(len(order.route) - 2, order.to_km_m) <= ends[0]


def _portion(state: State, claim: _Claim) -> bool:
    """Both stand on the piece, and the order leaves by the end away from the other. A Shunt Order goes by sight."""
    order, other = claim.authority, claim.holder
    if not (isinstance(order, Order) and _is_held(other)):
        return False
    train = state.trains[order.train]
    if order.is_shunt:
        is_left = bool(order.meets) and not (claim.is_new and other.locomotive)  # vehicles with no engine
        return other.berth.is_remade and (is_left or not set(train.occupies).isdisjoint(other.occupies))
    mine, theirs, at = train.berth.rank, other.berth.rank, train.position
    if not (at and mine and mine[:1] == theirs[:1] and at.location == order.route[0] != order.route[-1]):
        return False
    end = state.network.locations[at.location].legs[order.route[1]].end
    return (
        train.order == order.number
        and claim.piece in train.occupies
        and mine != theirs
        and (mine > theirs) == end
    )


_FACTS: dict[Basis, Callable[[State, _Claim], bool]] = {
    Basis.CODE: _code,
    Basis.CONSENT: _consent,
    Basis.ENTRY: lambda state, claim: False,  # it lets the train in, and gives its order nothing
    Basis.BEHIND: _behind,
    Basis.APART: _apart,
    Basis.DISABLED: _disabled,
    Basis.ASSISTS: _assists,
    Basis.PORTION: _portion,
}
