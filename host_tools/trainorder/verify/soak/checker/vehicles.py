"""Track vehicles, against the worksites behind them and against their own hand-back (TOA-01, TOA-04, TOA-12)."""

from trainorder.core.records import OrderState, Toa
from trainorder.verify.soak.checker.parties import SEEN_WITHIN_MS, Party, Railway
from trainorder.verify.soak.geometry import overlap

_RUNNING_MS = 30_000  # time for a unit to have told control that it is moving


def on_track(railway: Railway, toa: Toa) -> Party | None:
    """Return a TOA's gang, if its vehicle is on the track."""
    parties = railway.parties.values() if toa.details.vehicles else ()
    return next(
        (each for each in parties if each.belief.last_toa == toa.title and each.truth.train.lie), None
    )


def is_short_of(railway: Railway, party: Party, own: Toa, follower: Toa) -> bool:
    """Whether a worksite lies between a vehicle and the limit for which it is bound."""
    ground, asked = railway.ground, follower.details
    front = party.belief.ends(railway.world.now_ms)[1]
    line, front_m = ground.km_m(front)
    way = ground.between(front, ground.at_km(own.details.line, own.details.to_m))
    if line == own.details.line:  # on a circuit, that may not be the way through the fewest locations
        way = ground.extent(line, front_m, own.details.to_m)
    limits = ground.extent(own.details.line, own.details.from_m, own.details.to_m)
    sites = (ground.extent(asked.line, *site) for site in asked.sites)
    return any(overlap(way, site) and overlap(limits, site) for site in sites)


def check_offer(railway: Railway, toa: Toa, rule: str) -> None:
    for other in railway.records.issued():
        if other.number != toa.number and (party := on_track(railway, other)):
            is_behind = not is_short_of(railway, party, other, toa) or railway.excuse(party)
            railway.findings.decide(
                rule, is_behind, f"{toa.title} was issued in front of {other.title}'s vehicle."
            )


def check_hand_back(railway: Railway, toa: Toa) -> None:
    party, now_ms = on_track(railway, toa), railway.world.now_ms
    if party and (lie := party.truth.train.lie):
        is_running = lie.move.start_ms + _RUNNING_MS <= now_ms < lie.move.end_ms
        if (is_running and railway.is_seen(party)) or not railway.excuse(party):
            railway.findings.fail("TOA-12", f"{toa.title} was taken back while its vehicle was running.")


class Reversals:
    """A vehicle that comes back to a worksite which was issued behind it is alarmed in time."""

    def __init__(self, railway: Railway) -> None:
        self._railway = railway
        self._since_ms: dict[tuple[int, int], int] = {}

    def check(self) -> None:
        railway, now_ms = self._railway, self._railway.world.now_ms
        issued = [toa for toa in railway.records.issued() if toa.state is OrderState.IN_EFFECT]
        before, self._since_ms = self._since_ms, {}
        for own, follower in (
            (one, other) for other in issued for one in issued if one.serial in other.seen_on
        ):
            party, pair = on_track(railway, own), (own.serial, follower.serial)
            if party and party.lapse and is_short_of(railway, party, own, follower):
                railway.excuse(party)
                self._since_ms[pair] = before.get(pair, now_ms)
                if (
                    now_ms - self._since_ms[pair] >= SEEN_WITHIN_MS
                    and railway.is_seen(party)
                    and not own.astray
                ):
                    text = f"The vehicle of {own.title} has come back to {follower.title}, and no alarm has rung."
                    railway.findings.fail("unprotected", text)
