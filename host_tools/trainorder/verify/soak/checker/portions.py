"""Trains that divide and join, and that share a road meanwhile (TO-01, TO-14)."""

from trainorder.core.records import Train
from trainorder.network.model import Piece
from trainorder.verify.soak.beliefs import Claim
from trainorder.verify.soak.checker.parties import Party, Railway
from trainorder.verify.soak.geometry import SLACK_M, Ground, overlap


def check_joined(railway: Railway, one: Party, other: Party) -> None:
    """Call this while they are still two trains on the ground."""
    stops = [railway.here(each) for each in (one, other)]
    pieces = [stop.pieces for stop in stops if stop]
    who = f"Trains {one.truth.number} and {other.truth.number} were coupled"
    railway.findings.decide(
        "TO-01", pieces[1:] and _are_on_one_road(one, other, *pieces), f"{who} on different roads."
    )
    _check_length(railway, other, one.truth.train.length_m + other.truth.train.length_m)


def check_divided(railway: Railway, *portions: Party) -> None:
    for each in portions:
        _check_length(railway, each, each.truth.train.length_m)


def _check_length(railway: Railway, party: Party, true_m: int) -> None:
    train = railway.records.table(Train).get(party.truth.number)
    text = f"Train {party.truth.number} is {true_m} m long, and control does not have it so."
    railway.findings.decide("TO-14", train and train.length_m == true_m, text)


def may_share(ground: Ground, one: Party, mine: Claim, other: Party, theirs: Claim) -> bool:
    """Whether a train may have track on which another portion stands: it shunts by sight, or its way leads clear."""
    held = one.belief.authority
    if other.belief.name not in one.beside or other.belief.authority:
        return False
    if held is None or held.limit is None or not overlap(mine.stretch, theirs.body):
        return True
    # Two lines that leave one end of a junction meet at its centre, as a stretch has them.
    yards = {piece.location for piece in mine.pieces & theirs.pieces if piece.kind == "road"}
    return any(_is_ahead(ground, name, mine, theirs) for name in yards)


def _is_ahead(ground: Ground, yard: str, mine: Claim, theirs: Claim) -> bool:
    """Whether the first stands nearer than the other to the end of a yard by which it is to leave."""
    reach_m, my_m, their_m = ([*ground.across(yard, each)] for each in (mine.stretch, mine.body, theirs.body))
    if not (my_m and their_m):
        return False
    if max(reach_m) - max(my_m) > min(my_m) - min(reach_m):  # the way that its order leads from where it is
        return max(my_m) - max(their_m) > SLACK_M
    return min(their_m) - min(my_m) > SLACK_M


def _are_on_one_road(one: Party, other: Party, mine: set[Piece], theirs: set[Piece]) -> bool:
    """A short train may stand wholly beyond the clearance point, and so on no piece that the other has."""
    return any(
        one.truth.roads.get(name, "Main") == other.truth.roads.get(name, "Main")
        for name in yards_of_both(mine, theirs)
    )


def yards_of_both(mine: set[Piece], theirs: set[Piece]) -> set[str]:
    one, other = ({piece.location for piece in each if piece.kind != "section"} for each in (mine, theirs))
    return one & other
