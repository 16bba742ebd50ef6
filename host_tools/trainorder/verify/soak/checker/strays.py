"""Whoever is outside their authority, with a good fix and a working link, is alarmed and protected in time."""

from trainorder.network.model import Piece
from trainorder.particulars.alarms import Alarm, Trouble
from trainorder.verify.soak.checker import track, warnings
from trainorder.verify.soak.checker.findings import Assumption
from trainorder.verify.soak.checker.parties import SEEN_WITHIN_MS, Lapse, Party, Railway, Stop
from trainorder.verify.soak.geometry import Point
from trainorder.verify.soak.violation import Violation

_LOOK_MS = 5000
_MOVED_M = 150  # no fix or stopping place is this far out
_MISREAD_M = 230  # a crew may stand this far from the kilometrage that it gives, with the error of a fix
_FIX_M = 50  # a fix this near a party's own track may be of a place on it
_TROUBLES = (Trouble.MOVED, Trouble.PASSED_LIMIT, Trouble.FOUL)


def note_alarms(railway: Railway, party: Party, lapse: Lapse) -> None:
    """Call this whenever one rings, because the officer may acknowledge it at once."""
    name = party.truth.number or int(party.belief.last_toa.partition(" ")[2] or 0)
    lapse.is_alarmed |= any(
        alarm.subject.trouble in _TROUBLES and alarm.subject.party == name
        for alarm in railway.records.table(Alarm).values()
    )


def check(railway: Railway, party: Party, lapse: Lapse) -> None:
    if (now_ms := railway.world.now_ms) < lapse.look_ms:
        return
    here, lapse.look_ms = railway.here(party), now_ms + _LOOK_MS
    note_alarms(railway, party, lapse)
    lapse.outside_ms = {
        piece: lapse.outside_ms.get(piece, now_ms)
        for piece in (_outside(railway, party, lapse, here) if here else ())
    }
    overdue = {piece for piece, since_ms in lapse.outside_ms.items() if now_ms - since_ms >= SEEN_WITHIN_MS}
    if not (overdue and railway.is_seen(party)):
        return
    who = f"Unit {party.belief.name} has had good fixes outside its authority for {SEEN_WITHIN_MS // 1000} s"
    if not lapse.is_alarmed:
        raise Violation("unprotected", f"{who}, and no alarm has rung.")
    if missing := track.unblocked(railway, party, set(filter(None, overdue))):
        raise Violation("unprotected", f"{who}, and {min(missing)} is not held for it.")
    warnings.check_told(railway, party, set(filter(None, overdue)))
    railway.findings.permitted["TO-29"] += not lapse.is_judged
    lapse.is_judged = True


def _apart_m(railway: Railway, one: Point, other: Point) -> int:
    return sum(high - low for low, high in railway.ground.between(one, other).values())


def _lies_over(railway: Railway, here: Stop, point: Point) -> bool:
    rear_m, front_m = (_apart_m(railway, end, point) for end in here.ends)
    return _FIX_M < rear_m <= _apart_m(railway, *here.ends) - front_m


def _as_a_fix_sees(railway: Railway, piece: Piece) -> Piece:
    """A fix cannot tell one road from the next, nor apart the lines that leave one end of a junction's yard."""
    if piece.kind == "approach":
        return piece._replace(part=str(railway.places[piece.location].legs[piece.part].end))
    return piece._replace(part="") if piece.kind == "road" else piece


def _outside(railway: Railway, party: Party, lapse: Lapse, here: Stop) -> list[Piece | None]:
    held, ground = party.belief.authority, railway.ground
    lawful = lapse.lawful | railway.records.authorised(party.truth.number)
    lawful |= ground.pieces(held.area, None) if held else set()
    if (
        held is not lapse.authority and not lapse.is_alarmed
    ):  # where it was, or is said to be, on a later order
        lawful |= railway.records.held_for(party.truth.number)
    antenna = here.ends[1]
    around = ground.between(*(antenna._replace(out_m=antenna.out_m + by_m) for by_m in (-_FIX_M, _FIX_M)))
    is_seen_within = bool(ground.pieces(around, party.truth.roads) & lawful)
    if (
        is_seen_within
        and not lapse.is_alarmed
        and held
        and held.limit
        and _lies_over(railway, here, held.limit)
    ):
        return []  # its far end has passed the limit first, and a unit is taken to be in the leading cab
    is_close = lapse.began and _apart_m(railway, here.ends[1], lapse.began.ends[1]) <= _MISREAD_M
    if not (lapse.was_fixed or lapse.is_alarmed) and (
        here.pieces & lawful or is_seen_within or (is_close and party.truth.number)
    ):
        return []  # one fix cannot show that it has moved, or which way it lies from its antenna
    if not (lapse.was_fixed or lapse.is_alarmed or party.truth.number or party.truth.train.kmh(here.at_ms)):
        return []  # a vehicle that has never been seen on the track may be waiting beside it
    alike = {_as_a_fix_sees(railway, piece) for piece in lawful}
    found: list[Piece | None] = [
        piece for piece in sorted(here.pieces) if _as_a_fix_sees(railway, piece) not in alike
    ]
    must_stand = lapse.assumption is Assumption.RUNAWAY and held is None and lapse.authority is None
    if must_stand and lapse.began and lapse.began.pieces and here.pieces:
        moved_m = min(_apart_m(railway, here.ends[1], end) for end in lapse.began.ends)
        found += [None] * (moved_m > _MOVED_M)
    return found
