"""The rule that keeps trains and workers apart (TO-01), and the licences by which an order may share track.

Those of a TOA are in `toas.issuing`.
"""

from msgspec.structs import replace

from orderlink import standing
from orderlink import toa as asks
from trainorder.control import consent, whereabouts
from trainorder.control.degraded import continuity
from trainorder.control.fouling import first_holder, held_by
from trainorder.control.orders import supplementary
from trainorder.control.positions import describe
from trainorder.control.refusal import Refusal
from trainorder.control.trains import portions
from trainorder.core.grounds import Basis, Licence
from trainorder.core.occupancy import keeps_clear, limits_in, section_extent
from trainorder.core.records import Holder, Order, Toa, Train, party_of
from trainorder.core.state import State
from trainorder.network.model import Piece


def clear(state: State, order: Order) -> Order:
    """Return the order as it may be issued, with its licences, or refuse it."""
    continuity.check(state, f"train {order.train}")
    order = _among_workers(state, order)
    code = supplementary.licence(state, order)
    shunt = state.orders[code.serial] if code else None
    licences = [*order.licences, *([code] if code else [])]

    def excused(holder: Holder, piece: Piece) -> bool:
        party = party_of(holder)
        if isinstance(holder, Toa):
            return holder.is_twa or any(each.party == party for each in order.licences)
        if party == order.train or (shunt and party == shunt.train and piece in shunt.steps[-1].releases):
            return True
        basis = _beside_standing(state, order, holder, piece) if isinstance(holder, Train) else None
        licences.extend([Licence(basis, party)] if basis else [])
        return bool(basis)

    if found := first_holder(state, order.blocks, excused):
        raise _refusal(state, order, *found)
    whereabouts.check_none_unplaced(state, order.blocks, "TO-01", f"train {order.train}")
    _check_one_at_a_time(state, order, shunt)
    order = replace(order, licences=tuple(dict.fromkeys(licences)))
    cautions = (_caution(state, order, each) for each in order.licences)
    return replace(order, instructions=(*order.instructions, *filter(None, cautions)))


def _caution(state: State, order: Order, licence: Licence) -> str:
    """Return what the driver is told of a standing train whose track the order shares."""
    if licence.basis not in (Basis.ASSISTS, Basis.PORTION):
        return ""
    other = state.trains[str(licence.party)]
    assert other.position
    is_out = other.position.how == standing.IN_SECTION
    if licence.basis is Basis.PORTION and not order.is_shunt:
        return f"Train {other.number} stands behind you. Do not set back."
    if is_out and not order.is_shunt:
        return ""  # its limit says so
    where = f"{describe(state.network, other.position)}. Be ready to stop short of it."
    if licence.basis is Basis.PORTION:
        return f"Train {other.number} stands at {where}"
    if other.mishap or (is_out and not other.berth.is_remade):
        return f"Failed train {other.number} stands at {where}"
    return f"Join train {other.number} at {where}"


def _beside_standing(state: State, order: Order, other: Train, piece: Piece) -> Basis | None:
    """Return why an order may have a piece on which a train stands, if it may."""
    if other.order or other.astray or other.roams or other.position is None:
        return None
    if other.number == order.meets:
        return Basis.ASSISTS
    is_shared = order.is_shunt or piece in state.trains[order.train].occupies
    if is_shared and portions.stands_clear_of(state, order, other):
        return Basis.PORTION
    extents = (section_extent(state.network, other, piece, doubt) for doubt in (True, False))
    stands_out = other.position.how == standing.IN_SECTION or other.mishap
    return Basis.APART if stands_out and keeps_clear(state.network, order, piece, *extents) else None


def _refusal(state: State, order: Order, piece: Piece, holder: Holder) -> Refusal:
    rule, remedy = "TO-01", "Choose a limit or road short of it, or wait until it is released."
    train = state.trains[order.train]
    if isinstance(holder, Toa) and _is_inside(state, train, holder):
        rule, remedy = (
            "TOA-05",
            f"It moves only with the holder's authority: toa ask {holder.number} move {train.number}.",
        )
    elif isinstance(holder, Toa) and holder.astray:
        rule, remedy = "TOA-09", "Its track vehicle may be outside its limits. Wait until it is handed back."
    elif isinstance(holder, Toa) and (order.joins or order.meets):
        rule = "TOA-09"
        remedy = (
            f"Its holder must agree, and no order runs past its limit: toa ask {holder.number} join "
            f"{train.number}."
        )
    elif not isinstance(holder, Toa):
        other = state.order_of(state.trains[str(party_of(holder))])
        if (
            not order.is_shunt
            and other
            and other.has_supplementary_code
            and piece in other.steps[-1].releases
        ):
            return supplementary.needed(order, other)
        if isinstance(holder, Train) and piece.kind == "road" and not holder.order:
            remedy += _way_to_share(train, order, piece, holder)
    return Refusal(
        rule, f"No order for train {order.train}: {held_by(piece, holder)}. {remedy}", pieces=(piece,)
    )


def _way_to_share(train: Train, order: Order, road: Piece, other: Train) -> str:
    if order.is_shunt and order.meets:
        return f" That train must leave, or be coupled to train {order.meets}, first."
    if order.is_shunt:
        return f" To go up to that train, add: join {other.number}."
    if road in train.occupies:
        return " That train may be in the way. Couple them, or shunt one to another road."
    if road.location == order.route[-1]:
        command = f"shunt {train.number} at {road.location} join {other.number}"
        return f" To join that train, stop at the yard limit, then: {command}."
    return ""


def _among_workers(state: State, order: Order) -> Order:
    """Return an order with the TOAs whose holders have agreed to it, and a caution for what it may meet."""
    train = state.trains[order.train]
    entered = state.toas[order.joins].pieces if order.joins else ()
    met: dict[int, Toa] = {}
    cautions: list[str] = []
    for piece in (*order.blocks, *(() if train.order else train.track), *entered):
        for holder in state.holders(piece):
            if isinstance(holder, Toa) and holder.is_twa:
                limits = state.network.stretch(*holder.details.limits)
                cautions.append(f"{holder.title} on {limits}. Obey its handsignallers.")
            elif isinstance(holder, Toa):
                met[holder.number] = holder
            elif piece in entered and isinstance(holder, Train) and holder is not train:
                ends = " and ".join(
                    map(state.network.km, section_extent(state.network, holder, piece, False) or ())
                )
                cautions.append(
                    f"Train {holder.number} stands {f'between km {ends}' if ends else f'on {piece}'}."
                )
    for toa in met.values():
        inside = not train.order and _is_inside(state, train, toa)
        short = not toa.astray and all(  # its limits say nothing of where a stray vehicle is
            keeps_clear(state.network, order, piece, limits_in(state.network, toa, piece))
            for piece in order.blocks
            if piece in toa.pieces
        )
        is_on_it = not toa.astray and not set(train.track).isdisjoint(toa.pieces)
        moves = is_on_it and (short or inside) and consent.given(state, toa, asks.MOVE, train.number)
        joins = (
            (order.joins or order.meets)
            and short
            and not inside
            and consent.given(state, toa, asks.JOIN, train.number)
        )
        if licence := moves or joins:
            order = replace(order, licences=(*order.licences, licence))
        elif inside or toa.number == order.joins:  # even if the order blocks none of its track
            raise _refusal(
                state,
                order,
                next((piece for piece in train.track if piece in toa.pieces), toa.track[0]),
                toa,
            )
    return replace(order, instructions=(*order.instructions, *dict.fromkeys(cautions)))


def _is_inside(state: State, train: Train, toa: Toa) -> bool:
    for piece in set(train.track).intersection(toa.pieces):
        extent, limits = (
            section_extent(state.network, train, piece, False),
            limits_in(state.network, toa, piece),
        )
        if not (extent and limits) or (min(extent) < max(limits) and min(limits) < max(extent)):
            return True
    return False


def _check_one_at_a_time(state: State, order: Order, shunt: Order | None) -> None:
    """Separate roads are not enough: a train that overran its clearance point would foul the other."""
    for entry in order.entries:
        place = state.network.locations[entry.location]
        for approach in map(place.approach, place.legs):
            for other in state.holders(approach):
                if (
                    isinstance(other, Order)
                    and other is not shunt
                    and other.train != order.train
                    and approach in other.entries
                ):
                    raise Refusal(
                        "TO-16",
                        f"Train {other.train} is to enter {place.name} on {other.title}. Until it stands "
                        f"there or has left, train {order.train} can go only to the YARD LIMIT sign.",
                        pieces=(approach,),
                    )
