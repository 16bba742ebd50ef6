"""The truth about each party: where it has stood, what it has done wrong, and whether control could know."""

from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from trainorder.core.records import Train
from trainorder.network.model import Piece
from trainorder.particulars.parts import Restriction
from trainorder.sim.people.truth import Truth
from trainorder.verify.soak.beliefs import Authority, Belief
from trainorder.verify.soak.checker.findings import Assumption, Findings
from trainorder.verify.soak.checker.records import Records
from trainorder.verify.soak.geometry import Ground, Point
from trainorder.verify.soak.world import FaultyWorld

SEEN_WITHIN_MS = 120_000  # of good fixes on a working link: time for several statuses, with their retries
_FIRST_FIX_MS = 30_000  # for the first fix of a track vehicle to reach control
_STOPS_KEPT = 60  # far more than a train makes on two orders


class Stop(NamedTuple):
    """Where a party was at one moment."""

    at_ms: int
    ends: list[Point]
    pieces: set[Piece]


@dataclass
class Lapse:
    """The time from a party's mistake until control has been told the truth."""

    assumption: Assumption
    authority: Authority | None  # that it had then...
    lawful: set[Piece]  # ...and the track that it had by right
    began: Stop | None
    was_fixed: bool  # whether control had had time for a fix of it there, from which to measure a movement
    look_ms: int = 0  # when it is next judged
    is_counted: bool = False
    is_alarmed: bool = False
    is_judged: bool = False
    outside_ms: dict[Piece | None, int] = field(default_factory=dict)  # since when; None is off its place


@dataclass(eq=False)
class Party:
    belief: Belief
    stops: deque[Stop] = field(default_factory=lambda: deque(maxlen=_STOPS_KEPT))
    lapse: Lapse | None = None
    blind_ms: int = 0  # when it last lacked a good fix or a working link
    clock_jumps: int = 0  # that the world had made when it was last looked at
    assists: str = ""  # the party that it may go up to
    beside: set[str] = field(default_factory=set)  # the parties left on one road with it, until either leaves

    @property
    def truth(self) -> Truth:
        return self.belief.truth


class Railway:
    """All that a check may look at."""

    def __init__(self, world: FaultyWorld, findings: Findings) -> None:
        self.world, self.findings = world, findings
        self.places, self.ground = world.network.locations, Ground(world.network)
        self.records = Records(world.control.state.records())
        self.parties: dict[str, Party] = {}
        self.word_ms: dict[str, int] = {}  # when control was last told where each train is
        self.typed_code: str | None = None  # in the command that the officer is giving

    def crew(self, train: str) -> Party | None:
        return next((party for party in self.parties.values() if party.truth.number == train), None)

    def holder(self, toa: str) -> Party | None:
        """Return whoever believes that a TOA is in effect for them."""
        held = ((party, party.belief.authority) for party in self.parties.values())
        return next((party for party, authority in held if authority and authority.title == toa), None)

    def here(self, party: Party) -> Stop | None:
        now_ms, truth = self.world.now_ms, party.truth
        if not (ends := party.belief.ends(now_ms)[:2]):
            return None
        body = self.ground.between(*ends)
        return Stop(
            now_ms, ends, {truth.in_siding} if truth.in_siding else self.ground.pieces(body, truth.roads)
        )

    def stops_since(self, party: Party, since_ms: int) -> list[Stop]:
        """A report may be held up, so it is true if it has been true at any time in its order's life."""
        return [stop for stop in (self.here(party), *party.stops) if stop and stop.at_ms >= since_ms]

    def look(self, name: str) -> None:
        """Note whether control could hear of a good fix from a party now."""
        world = self.world
        party, jumps = self.parties[name], world.faults["clock jump"]
        if party.clock_jumps != jumps:  # a unit takes its fix to be stale
            party.clock_jumps, party.blind_ms = jumps, world.now_ms
        receiver, unit = world.receivers.get(name), world.units.get(name)
        has_fix = receiver and receiver.mode == "on" and not receiver.error_m and receiver.speaks
        if not (
            has_fix
            and unit
            and unit.screen
            and "LINK OK" in unit.screen.status
            and not unit.screen.banner.startswith("NO TOA")  # such a unit sends no fix
            and not unit.screen.body[0].startswith("Position unknown")  # as after the crew changes ends
            and not unit.flash.refuses
            and world.station
            and world.is_in_reach(name)
            and not any(world.radio.shares.values())
        ):
            self.parties[name].blind_ms = world.now_ms

    def is_seen(self, party: Party) -> bool:
        return self.world.now_ms - party.blind_ms >= SEEN_WITHIN_MS

    def is_fixed(self, party: Party) -> bool:
        """Whether a party has been seen for long enough since control was last told where it is."""
        train = self.records.table(Train).get(party.truth.number)
        if train is None:
            return self.world.now_ms - party.blind_ms >= _FIRST_FIX_MS
        return self.is_seen(party) and self.world.now_ms - self.word_ms.get(train.number, 0) >= SEEN_WITHIN_MS

    def excuse(self, party: Party) -> bool:
        """Return whether an assumption covers a party's being where it should not, and count each lapse once."""
        lapse = party.lapse
        if lapse and not lapse.is_counted:
            lapse.is_counted = True
            self.findings.assumptions[lapse.assumption.value] += 1
        return lapse is not None

    def restrictions_on(self, track: set[Piece]) -> list[tuple[str, int, int]]:
        """Return the line and the ends of each speed restriction that lies in one of these sections."""
        speeds = (each.speed for each in self.records.table(Restriction).values())
        sections = {piece for piece in track if piece.kind == "section"}
        return [
            ends
            for ends in (
                (each.line, min(each.from_m, each.to_m), max(each.from_m, each.to_m)) for each in speeds
            )
            if sections & self.ground.pieces(self.ground.extent(*ends), None)
        ]
