"""A crew is told of danger, or the officer is told to call them; and control is told of a train that speeds."""

from orderlink.phrases import WARNINGS
from trainorder.core.records import Medium, OrderState, Toa, Train
from trainorder.network.model import Piece
from trainorder.particulars.alarms import Alarm, Trouble
from trainorder.particulars.warnings import CrewWarning
from trainorder.verify.soak.checker.parties import SEEN_WITHIN_MS, Party, Railway
from trainorder.verify.soak.checker.records import Edit
from trainorder.verify.soak.geometry import overlap

_CALLED_WITHIN_MS = 30_000  # of control's running time
_OVER_KMH = 10
_SPEEDING_LOOKS = 5  # so that the unit has had several fixes of it
_ONE_ALARM_MS = 600_000  # serves for all of one spell of speeding


def check_told(railway: Railway, intruder: Party, pieces: set[Piece]) -> None:
    """Control has long had good fixes of a party on these pieces, so whoever may move there has been warned."""
    train = railway.records.table(Train).get(intruder.truth.number)
    if train and not train.astray:
        return  # it has been placed, and an order may lead away from it
    warned = {str(each.party) for each in railway.records.table(CrewWarning).values()}
    for party in railway.parties.values():
        held, number = party.belief.authority, party.truth.number
        if party is not intruder and held and number and pieces & railway.records.authorised(number):
            text = (
                f"Unit {intruder.belief.name} is foul of the order of train {number}, which has no warning."
            )
            railway.findings.decide("TO-01", number in warned, text, "unwarned")


class Warnings:
    def __init__(self, railway: Railway) -> None:
        self._railway = railway
        self._waited_ms: dict[int, int] = {}  # by each warning that has had no answer
        self._unshown: dict[
            int, tuple[Party, str]
        ] = {}  # the unit and title of each warning not yet displayed
        self._speeding: dict[Party, list[int]] = {}  # the times at which each was seen to
        self._alarmed_ms: dict[str, int] = {}

    def see(self, party: Party, headline: str) -> None:
        self._unshown = {number: each for number, each in self._unshown.items() if each != (party, headline)}

    def read(self, edit: Edit) -> None:
        old, new, ended = edit
        if isinstance(new, Alarm) and new.subject.trouble is Trouble.OVERSPEED:
            self._alarmed_ms[str(new.subject.party)] = self._railway.world.now_ms
        if isinstance(new, CrewWarning) and ended:
            self._unshown.pop(new.number, None)
        if not isinstance(new, CrewWarning) or ended or (party := self._party_warned(new)) is None:
            return
        title = WARNINGS[new.what]
        if old is None and not (party.belief.screen and party.belief.screen.headline == title):
            self._unshown[new.number] = party, title
        if new.answered and isinstance(old, CrewWarning) and not old.answered:
            text = f"Warning {new.number} is taken as answered, and unit {party.belief.name} never showed {title}."
            self._railway.findings.decide("TO-01", new.number not in self._unshown, text, "unwarned")

    def check(self, since_ms: int) -> None:
        railway = self._railway
        if railway.world.station:
            self._waited_ms = {
                each.number: self._waited_ms.get(each.number, 0) + since_ms
                for each in railway.records.table(CrewWarning).values()
                if not (each.answered or each.to_call or each.ended)
            }
        for number, waited_ms in self._waited_ms.items():
            if waited_ms > _CALLED_WITHIN_MS:
                railway.findings.fail(
                    "unwarned", f"Warning {number} has no answer, and nobody is told to call."
                )
        for party in railway.parties.values():
            self._check_speed(party)

    def _party_warned(self, warning: CrewWarning) -> Party | None:
        if isinstance(warning.party, str):
            return self._railway.crew(warning.party)
        toa, addresses = self._railway.records.table(Toa).get(warning.party), self._railway.world.addresses
        parties = self._railway.parties.items()
        return next((party for name, party in parties if toa and addresses.get(name) == toa.unit), None)

    def _check_speed(self, party: Party) -> None:
        railway, now_ms, number = self._railway, self._railway.world.now_ms, party.truth.number
        times_ms = self._speeding.setdefault(party, [])
        if not railway.is_seen(party):
            times_ms.clear()
        elif self._is_speeding(party):
            times_ms.append(now_ms)
        if times_ms and now_ms - times_ms[0] >= SEEN_WITHIN_MS:
            if len(times_ms) >= _SPEEDING_LOOKS:
                is_alarmed = self._alarmed_ms.get(number, -_ONE_ALARM_MS) > times_ms[0] - _ONE_ALARM_MS
                text = f"Train {number} has sped through a restriction in its order, and no alarm has rung."
                railway.findings.decide("TO-04", is_alarmed, text, "overspeed")
            times_ms.clear()

    def _is_speeding(self, party: Party) -> bool:
        railway, now_ms = self._railway, self._railway.world.now_ms
        kmh = party.truth.train.kmh(now_ms)
        if not kmh or party.lapse or party.belief.phase[0] != "in effect":
            return False
        return any(
            overlap(
                railway.ground.between(*party.belief.ends(now_ms)[:2]),
                railway.ground.extent(speed.line, speed.from_m, speed.to_m),
            )
            for order in railway.records.orders_of(party.truth.number)[:1]
            if order.state is OrderState.IN_EFFECT and order.medium is Medium.ELECTRONIC
            for speed in order.speeds
            if kmh > speed.kmh + _OVER_KMH
        )
