"""Who is warned when one party is foul of another, and for how long (TO-01).

Both are warned if the other has an authority in effect there. The intruder alone is warned if only it may be moving.
"""

from collections.abc import Iterable

from msgspec.structs import replace

from orderlink import messages
from orderlink.course import kilometrage_m
from trainorder.control import whereabouts
from trainorder.control.lifecycle import OFFERS
from trainorder.control.warning import sending
from trainorder.core import fixes
from trainorder.core.grounds import Party
from trainorder.core.records import Holder, Order, Toa, Train, name_of, party_of
from trainorder.core.state import State
from trainorder.network.model import Piece
from trainorder.particulars.warnings import CrewWarning, Foul


def warn(state: State, party: Party, other: Party, pieces: Iterable[Piece]) -> None:
    """A party is newly found on these pieces. Whoever has been warned of it already is not warned again."""
    intruder, pieces = sending.find(state, party), tuple(pieces)
    is_said = isinstance(intruder, Train) and not set(pieces) <= set(intruder.track)
    said_under = intruder.order or 0 if isinstance(intruder, Train) and is_said else 0
    sent = [(each, foul) for each, foul in _standing(state) if (foul.intruder, foul.other) == (party, other)]
    for _, earlier in sent:
        pieces, said_under = (*pieces, *earlier.pieces), said_under or earlier.said_under
    foul = Foul(party, other, tuple(dict.fromkeys(pieces)), said_under)
    for warning, _ in sent:
        state.put(replace(warning, cause=foul))
    for to, what in _due(state, foul):
        if not any((each.party, each.what) == (to.number, what) for each, _ in sent):
            sending.send(state, to, what, _text(state, foul, to), foul)


def review(state: State) -> None:
    """End each warning whose cause the event in hand has ended. A train that is coupled or renumbered hands it on."""
    heirs: dict[Party, Party] = {reason.party: reason.heir for reason in state.reasons if reason.heir}
    inherited = []
    for warning, foul in _standing(state):
        if not any((to.number, what) == (warning.party, warning.what) for to, what in _due(state, foul)):
            sending.drop(state, warning, "has ended with its cause")
            inherited += [foul] * bool(heirs.keys() & {foul.intruder, foul.other})
    for foul in dict.fromkeys(inherited):
        party, other = (heirs.get(each, each) for each in (foul.intruder, foul.other))
        if party != other:
            warn(state, party, other, foul.pieces)


def _standing(state: State) -> list[tuple[CrewWarning, Foul]]:
    return [(each, each.cause) for each in state.warnings.values() if isinstance(each.cause, Foul)]


def _shared(state: State, foul: Foul) -> list[Piece]:
    """Return the track that is still the other's, and on which the intruder may still be."""
    intruder = sending.find(state, foul.intruder)
    on: Iterable[Piece] = ()
    if isinstance(intruder, Train):
        on = foul.pieces if intruder.order == foul.said_under else intruder.track
    elif intruder:
        on = intruder.fouls
    return [piece for piece in foul.pieces if piece in on and state.holds(foul.other, piece)]


def _due(state: State, foul: Foul) -> list[tuple[Train | Toa, int]]:
    intruder, other, pieces = (
        sending.find(state, foul.intruder),
        sending.find(state, foul.other),
        _shared(state, foul),
    )
    if not (intruder and other and pieces):
        return []
    held = (holder for piece in pieces for holder in state.holders(piece) if party_of(holder) == foul.other)
    warned = [intruder, other] if any(_is_at_work(state, each) for each in held) else []
    warned = warned or [intruder] * _is_at_work(state, intruder)
    return [(to, what) for to in warned for what in _kinds(to)]


def _is_at_work(state: State, holder: Holder) -> bool:
    """Whether anything may move, or anyone be on the track, under it."""
    if isinstance(holder, Order):
        return holder.state not in OFFERS
    if isinstance(holder, Toa):
        return holder.astray or bool(holder.pieces and holder.state not in OFFERS)
    return bool(holder.astray or holder.within) or any(
        _is_at_work(state, each) for each in state.orders_of(holder)
    )


def _kinds(to: Train | Toa) -> list[int]:
    if isinstance(to, Train):
        return [messages.STOP]
    return [messages.STOP] * bool(to.details.vehicles) + [messages.CLEAR_THE_TRACK]


def _text(state: State, foul: Foul, to: Train | Toa) -> str:
    piece, party = _shared(state, foul)[0], foul.intruder
    if to.number == party:
        other = sending.find(state, foul.other)
        return f"You may be on {piece}, which is held for {other.title if other else name_of(foul.other)}."
    who = f"A track vehicle of TOA {party}" if isinstance(party, int) else f"Train {party}"
    text = f"{who} may be on {piece}."
    if fix := fixes.fresh(state, party):
        km_m = max(0, kilometrage_m(state.table, whereabouts.spot(state, fix)))
        fuller = f"{text} Seen at km {state.network.km(km_m)}."
        return fuller if len(fuller) <= messages.MAX_WARNING_CHARS else text
    return text
