"""TO-01 on the ground: no two parties have the same track, and all that each has is blocked for it."""

from itertools import combinations

from trainorder.core.records import Desk, Order, Toa, Train
from trainorder.network.model import Piece
from trainorder.verify.soak.beliefs import Belief, Claim
from trainorder.verify.soak.checker import portions
from trainorder.verify.soak.checker.findings import Assumption
from trainorder.verify.soak.checker.parties import Party, Railway
from trainorder.verify.soak.geometry import overlap
from trainorder.verify.soak.violation import Violation


def check(railway: Railway, is_restored: bool, is_unaware: bool) -> None:
    claims = {party: party.belief.claim(railway.world.now_ms) for party in railway.parties.values()}
    for (one, mine), (other, theirs) in combinations(claims.items(), 2):
        if not (shared := mine.pieces & theirs.pieces):
            if one.beside and not portions.yards_of_both(mine.pieces, theirs.pieces):
                one.beside.discard(other.belief.name)
                other.beside.discard(one.belief.name)
            continue
        if (
            portions.may_share(railway.ground, one, mine, other, theirs)
            or portions.may_share(railway.ground, other, theirs, one, mine)
            or _is_assisting(one, other, overlap(mine.stretch, theirs.stretch))
            or _is_assisting(other, one, overlap(mine.stretch, theirs.stretch))
        ):
            continue
        if _may_share(one.belief, mine, other.belief, theirs) or _may_share(
            other.belief, theirs, one.belief, mine
        ):
            continue
        if (one.lapse or other.lapse) and overlap(mine.body, theirs.body):
            shared &= mine.ahead | theirs.ahead  # they have collided, and an order must lead one of them away
        if both := shared & by_right(railway, one, mine) & by_right(railway, other, theirs):
            raise Violation("overlap", f"{_who(one.belief)} and {_who(other.belief)} both have {min(both)}.")
        for party, claim in ((one, mine), (other, theirs)):
            if shared - by_right(railway, party, claim):
                railway.excuse(party)
    is_in_doubt = is_unaware or (is_restored and railway.records.table(Desk)["desk"].unaccounted)
    if railway.world.station is None or is_in_doubt:
        return
    for party, claim in claims.items():
        if missing := unblocked(railway, party, claim.pieces - _over_points(railway, party, claim)):
            if owed := missing & by_right(railway, party, claim):
                text = f"{_who(party.belief)} has {min(owed)}, which control has not blocked for it."
                raise Violation("unblocked", text)
            railway.excuse(party)


def by_right(railway: Railway, party: Party, claim: Claim) -> set[Piece]:
    """Return the part of a claim that no assumption excuses. A party's mistake never excuses its authority."""
    lapse, held = party.lapse, party.belief.authority
    if lapse is None:
        return claim.pieces
    given = railway.ground.pieces(held.area, None) if held else set()
    if held and not held.title:
        given |= railway.records.authorised(party.truth.number)
    if held and held is lapse.authority and lapse.assumption is not Assumption.FALSE_REPORT:
        given |= lapse.lawful & claim.ahead
    return claim.pieces & given


def unblocked(railway: Railway, party: Party, pieces: set[Piece]) -> set[Piece]:
    held, holders = party.belief.authority, railway.world.control.state.holders
    name = (held and held.title) or party.truth.number or party.belief.last_toa
    return {piece for piece in pieces if name not in map(_holder_name, holders(piece))}


def _over_points(railway: Railway, party: Party, claim: Claim) -> set[Piece]:
    """Return a junction's line on which a train's rear lies, if control has that rear on the line beside it.

    A crew names only the line that its front is on. The points that it stands over are blocked for it, and so
    nothing can run over either line.
    """
    found = set()
    for piece in (each for each in claim.pieces - claim.ahead if each.kind == "approach"):
        place = railway.places[piece.location]
        end = place.legs[piece.part].end
        beside = {place.approach(name) for name, leg in place.legs.items() if leg.end == end} - {piece}
        if beside and place.points(end) in claim.pieces and beside - unblocked(railway, party, beside):
            front = party.belief.ends(railway.world.now_ms)[1]
            found |= set() if {piece.location, piece.part} == set(front[:2]) else {piece}
    return found


def note_licences(belief: Belief, beliefs: dict[str, Belief]) -> None:
    """Note what a new authority may overlap: a Shunt Order whose code it was given, or a train that it follows."""
    held, truth = belief.authority, belief.truth
    if held and held.site is not None:
        held.excused = {
            other.authority for other in beliefs.values() if other.authority and other.authority.limit
        }
        held.excused |= {other.name for other in beliefs.values() if other.authority in held.excused}
    elif held and held.limit and truth.consulted:
        holder = beliefs.get(truth.consulted, belief)
        held.excused = {holder.authority, holder.name}
        if holder.authority:
            holder.authority.excused.add(belief.name)


def _is_assisting(one: Party, failed: Party, do_meet: bool) -> bool:
    """A failed train that has been mended may have an authority of its own, if it leads away."""
    return one.assists == failed.belief.name and (failed.belief.authority is None or not do_meet)


def _may_share(one: Belief, mine: Claim, other: Belief, theirs: Claim) -> bool:
    """Whether a rule lets the first have track that the other has."""
    held, its = one.authority, other.authority
    shared = mine.pieces & theirs.pieces
    apart = all(piece.kind == "section" for piece in shared) and not overlap(mine.stretch, theirs.stretch)
    if its and its.site is not None:
        party = held.title if held and held.title else f"train {one.truth.number}"
        if party in other.truth.agreed:  # TOA-05, TOA-08
            return True
        if held and held.site is not None:
            return False
        if held is None and one.truth.number in other.truth.disabled:  # TOA-05
            return True
        has_gone_by = one.name in its.excused or one.truth.number in other.truth.follows
        runs_on = has_gone_by and not shared & mine.ahead  # or stands, since that order has ended
        followed = (runs_on or (held or one.name) in its.excused) and not overlap(mine.stretch, its.site)
        return followed or (apart and (not shared & mine.ahead or held in its.excused))  # TOA-04
    if held and held.site is not None:
        return False
    if held and held.limit and (its or other.name) in held.excused:  # TO-18
        return True
    if held is None and its and one.name in its.excused:
        return True
    both_stand = all(piece.kind == "approach" for piece in shared) and not shared & (
        mine.ahead | theirs.ahead
    )
    if both_stand and its is None and not overlap(mine.stretch, theirs.stretch):
        return True  # an assistant has come up to it inside a yard, and any order leads away
    return apart and shared == {other.truth.stood_in}  # it has failed there


def _who(belief: Belief) -> str:
    held = belief.authority
    if held and held.title:
        return held.title
    return f"Train {belief.truth.number} ({f'with authority to {held.words[0]}' if held else 'with no authority'})"


def _holder_name(holder: Train | Order | Toa) -> str:
    return (
        f"TOA {holder.number}"
        if isinstance(holder, Toa)
        else holder.train
        if isinstance(holder, Order)
        else holder.number
    )
