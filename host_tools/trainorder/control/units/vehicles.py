"""Judging every fix of a track vehicle against its TOA, whether or not its unit has raised an alarm (TOA-01)."""

from msgspec.structs import replace

from orderlink import messages
from orderlink.course import km_on
from trainorder.control import toa_lifecycle, whereabouts
from trainorder.control.lifecycle import OFFERS
from trainorder.control.statements import if_past
from trainorder.control.toas import passing
from trainorder.control.units import sightings
from trainorder.core.occupancy import FIX_M, under
from trainorder.core.records import Sighting, Toa
from trainorder.core.state import State
from trainorder.particulars.alarms import Subject, Trouble


def take_incident(state: State, toa: Toa, kind: int) -> None:
    passed = kind == messages.PASSED_LIMIT
    _lose(state, toa, "has passed its limit" if passed else "is back on the track without a fresh check")


def judge(state: State, toa: Toa, fix: Sighting) -> None:
    """Act on a fix that control has not had before. Someone on foot may be anywhere."""
    is_judged = toa.details.vehicles and fix.utc_s >= if_past(state, toa.word_utc_s)
    if is_judged and (not toa.astray or _is_news(state, toa, fix)) and (what := _wrong(state, toa, fix)):
        _lose(state, toa, what)
    elif toa.astray:
        _hold(state, toa)


def _is_news(state: State, toa: Toa, fix: Sighting) -> bool:
    """Whether a stray vehicle, whose alarm has been acknowledged, has set off again or reached more track."""
    before = state.was(Sighting, toa.number)
    sets_off = fix.kmh and not (before and before.kmh and not before.lost)
    is_further = not set(sightings.track_at(state, fix)) <= {*toa.pieces, *toa.fouls}
    return bool(sets_off or is_further) and Subject(Trouble.MOVED, toa.number) not in state.alarms


def _lose(state: State, toa: Toa, what: str) -> None:
    text = f"A track vehicle of {toa.title} {what}.{sightings.where(state, toa.number)} Stop it, and any train near."
    state.alarm(Subject(Trouble.MOVED, toa.number), "TOA-01", text)
    _hold(state, toa)
    toa_lifecycle.withdraw(state, state.toas[toa.number])


def _hold(state: State, toa: Toa) -> None:
    """Hold the track on which a stray vehicle is seen, until the TOA is handed back."""
    fix = sightings.last(state, toa.number)
    near = under(state.network, sightings.widened(sightings.point(fix), fix)) if fix else ()
    fouls = tuple(dict.fromkeys((*toa.fouls, *near)))
    state.put(replace(toa, fouls=fouls, astray=bool(fouls or toa.pieces)))


def _wrong(state: State, toa: Toa, fix: Sighting) -> str:
    """No fix can tell a vehicle that stands on the line from one that waits beside it."""
    details = toa.details
    if not sightings.track_at(state, fix):
        return ""
    if not toa.pieces or toa.state in OFFERS:
        return "is running with no TOA in effect" * bool(fix.kmh)
    line = state.network.lines.index(details.line)
    km_m = km_on(state.table, whereabouts.spot(state, fix), line)
    datum = fix.datum if fix.datum and fix.datum.serial == toa.serial else None  # it has been inside
    if km_m is None or not details.low_m - FIX_M <= km_m <= details.high_m + FIX_M:
        is_near = set(sightings.track_at(state, fix)) <= set(toa.pieces)
        waits = not (fix.kmh or datum) and (is_near or fix.moved_utc_s <= toa.left_utc_s)
        return "is outside its limits" * (not waits)
    followers = [each for each in state.toas.values() if each.pieces and passing.follows(each, toa)]
    furthest_m = datum and km_on(state.table, whereabouts.spot(state, datum), line)
    gone_m = (km_m - furthest_m) * passing.way_of(toa) if isinstance(furthest_m, int) else 0
    for follower in followers:
        if gone_m < -sightings.CREEP_M or not passing.has_gone_by(
            state, follower, toa, km_m + FIX_M * passing.way_of(toa)
        ):
            return f"has come back towards {follower.title}, which was issued behind it"
    if gone_m >= 0 or not followers:
        sightings.measure_from(state, fix, toa.serial)
    return ""
