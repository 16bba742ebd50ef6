"""The checker. It knows the screens, the typed events, and where the trains really are.

It has its own geometry and none of control's rules, and only `leaks` looks at the journal's words. Each other module
judges one family of rules. The public methods here are how the world tells it what no machine knows; a party is
named by its unit.
"""

from trainorder.core.journal import Event
from trainorder.core.records import Change, Order, OrderState, Toa, Train
from trainorder.particulars.alarms import Alarm
from trainorder.sim.people.truth import Truth
from trainorder.verify.soak.beliefs import Authority, Belief
from trainorder.verify.soak.checker import portions, statements, strays, toas, track, vehicles
from trainorder.verify.soak.checker.findings import Assumption, Findings
from trainorder.verify.soak.checker.leaks import Leaks
from trainorder.verify.soak.checker.memory import Memory
from trainorder.verify.soak.checker.offers import Offers
from trainorder.verify.soak.checker.parties import Lapse, Party, Railway
from trainorder.verify.soak.checker.records import Edit
from trainorder.verify.soak.checker.releases import Releases
from trainorder.verify.soak.checker.warnings import Warnings
from trainorder.verify.soak.violation import Violation
from trainorder.verify.soak.world import FaultyWorld

__all__ = ["Assumption", "Checker"]
_LOOK_MS = 1000  # as often as there is a fix


class Checker:
    def __init__(self, world: FaultyWorld) -> None:
        self.findings = Findings()
        self._world, self._railway = world, Railway(world, self.findings)
        self._offers, self._releases = Offers(self._railway), Releases(self._railway)
        self._memory, self._parties = Memory(self._railway), self._railway.parties
        self._reversals = vehicles.Reversals(self._railway)
        self._warnings = Warnings(self._railway)
        self._dark: set[str] = set()
        self._stirred = self._is_unaware = False
        self._look_ms = 0
        Leaks(world, self.findings)
        world.on_write.append(self._read)
        world.on_step.append(self.check)

    def watch(self, name: str, truth: Truth) -> None:
        """Begin to watch a party. It need not have a unit."""
        belief = Belief(name, truth, self._world.network, self._railway.ground)
        self._parties[name] = Party(belief, blind_ms=self._world.now_ms)

    def coupled(self, name: str, into: str) -> None:
        """A failed train is now part of another, which may stand wherever it was allowed to."""
        old, new = self._parties[name].truth.number, self._parties[into].truth.number
        for party in self._parties.values():
            if old in party.truth.disabled:
                party.truth.disabled += (new,)
            if (held := party.belief.authority) and name in held.excused:
                held.excused.add(into)
        self.watch(name, self._parties.pop(name).truth)

    def joined(self, name: str, into: str) -> None:
        """Control has coupled two trains at a location."""
        portions.check_joined(self._railway, self._parties[name], self._parties[into])

    def divided(self, name: str, portion: str) -> None:
        """One train has become two, in control's records and on the ground."""
        portions.check_divided(self._railway, self._parties[name], self._parties[portion])
        self.share(name, portion)

    def share(self, one: str, other: str) -> None:
        """Two trains have come to stand on one road, each knowing of the other."""
        for name, beside in ((one, other), (other, one)):
            self._parties[name].beside.add(beside)
            self.notice(name)

    def notice(self, name: str) -> None:
        """Something has been said to a party, or its train has started."""
        party, self._stirred = self._parties.get(name), True
        if party is None:
            return
        party.stops.extend(filter(None, [self._railway.here(party)]))
        if party.belief.phase[0] != "in effect" and party.belief.hold(party.truth.paper):
            self._note_licences(party)

    def assume(self, name: str, assumption: Assumption) -> None:
        """A party is about to say what is false, or to move where it may not. Call this before it does."""
        party, self._stirred = self._parties[name], True
        lawful = party.belief.claim(self._world.now_ms).pieces | self._railway.records.held_for(
            party.truth.number
        )
        party.lapse = party.lapse or Lapse(
            assumption,
            party.belief.authority,
            lawful,
            self._railway.here(party),
            self._railway.is_fixed(party),
        )

    def put_right(self, name: str) -> None:
        """Control has been told where a party really is, so nothing excuses it any longer."""
        self._parties[name].lapse, self._stirred = None, True

    def assists(self, name: str, failed: str) -> None:
        """A driver has been told of a failed train, and may go up to it. An empty `failed` ends that."""
        self._parties[name].assists, self._stirred = failed, True

    def toa_by_voice(
        self, name: str, number: int, line: str, limits_m: tuple[int, int], site_m: tuple[int, int]
    ) -> None:
        """A Protection Officer has repeated a TOA back. A track vehicle's site is its starting point, twice."""
        party, extent, title = self._parties[name], self._railway.ground.extent, f"TOA {number}"
        held = Authority((title, ""), area=extent(line, *limits_m), site=extent(line, *site_m), title=title)
        party.belief.authority = party.belief.paper_toa = held
        party.belief.last_toa, self._stirred = title, True
        toas.check_repeated(self._railway, number, limits_m)
        self._note_licences(party)

    def toa_given_up(self, name: str) -> None:
        """A Protection Officer is about to hand back by voice."""
        belief = self._parties[name].belief
        belief.authority = belief.paper_toa = None

    def code_typed(self, code: str) -> None:
        """The officer's next command has this code as it was heard, or none if it is empty."""
        self._railway.typed_code = code

    def is_foul(self, name: str) -> bool:
        """Whether another party stands on, or has an order over, any of a party's track."""
        now_ms, authorised = self._world.now_ms, self._railway.records.authorised
        claims = {
            each: party.belief.claim(now_ms).pieces | authorised(party.truth.number)
            for each, party in self._parties.items()
        }
        return any(claims[name] & pieces for each, pieces in claims.items() if each != name)

    def journal_restored(self, with_mark: bool = False) -> None:
        """Control will start from an older journal. With its mark, control may not know until `accounted_for`."""
        self._memory.put_back()
        self._is_unaware = with_mark

    def accounted_for(self) -> None:
        """The officer has called every party, since the journal was put back."""
        self._is_unaware, self._stirred = False, True
        self._memory.accounted_for()

    def unit_copied(self, name: str) -> None:
        self._memory.copied.add(self._world.addresses[name])

    def check(self) -> None:
        railway, now_ms = self._railway, self._world.now_ms
        railway.typed_code = None
        for name, party in self._parties.items():
            self._see(name, party)
        self._stirred |= self._memory.check_control()
        if self.findings.violation:
            raise self.findings.violation
        if now_ms >= self._look_ms:
            self._look_ms = now_ms + _LOOK_MS
            self._reversals.check()
            self._warnings.check(_LOOK_MS)
            for name, party in self._parties.items():
                railway.look(name)
                if party.lapse:
                    strays.check(railway, party, party.lapse)
        if self._stirred:
            self._stirred = False
            track.check(railway, self._memory.was_restored, self._is_unaware)

    def _see(self, name: str, party: Party) -> None:
        device, belief = self._world.units.get(name), party.belief
        if device is None:
            return
        if device.faults:
            raise Violation("fault", f"The firmware of unit {name} failed: {device.faults[0]}.")
        if device.screen is None:
            self._dark.add(name)
        elif device.screen is not belief.screen:
            before = belief.phase
            self._warnings.see(party, device.screen.headline)
            if belief.see(device.screen):
                self._stirred = True
                self._note_licences(party)
            if name in self._dark and device.screen.banner != "STORAGE FAULT":
                self._dark.remove(name)
                self._memory.check_unit(name, before, belief.phase)

    def _note_licences(self, party: Party) -> None:
        track.note_licences(party.belief, {name: each.belief for name, each in self._parties.items()})

    def _read(self, event: Event, changes: list[Change]) -> None:
        findings, offered = self.findings, self.findings.orders
        if event.refused and event.refused.rule == "GATE":
            findings.gate_refusals += 1
            findings.fail("gate", event.refused.reason)
        if self._memory.is_put_back:  # control is starting from records that the checker has yet to read
            return
        edits = self._railway.records.apply(changes)
        changed = (edit.old for edit in edits if isinstance(edit.old, Order))
        self._releases.lost = [order for order in changed if order.state is OrderState.DISPUTED]
        for edit in edits:
            self._judge(event, edit)
        self._stirred |= any(isinstance(edit.new, Train | Order | Toa) for edit in edits)
        self._railway.typed_code = None
        if event.refused:
            findings.refused[event.refused.rule] += 1
            if findings.orders > offered or any(map(_takes_a_step, edits)):
                findings.fail(
                    event.refused.rule, "An event that was refused gave or freed track all the same."
                )

    def _judge(self, event: Event, edit: Edit) -> None:
        old, new, ended = edit
        statements.check(self._railway, event, edit)
        self._warnings.read(edit)
        if isinstance(new, Train) and not (isinstance(old, Train) and old.word_utc_s == new.word_utc_s):
            self._railway.word_ms[new.number] = self._world.now_ms
        if (
            isinstance(new, Order | Toa)
            and isinstance(old, Order | Toa)
            and new.state is OrderState.DISPUTED is not old.state
        ):
            self._memory.check_dispute(event, new)
        if isinstance(new, Order) and isinstance(old, Order):
            self._releases.check(event, old, new, ended)
        elif isinstance(new, Order) and not ended:
            self.findings.orders += 1
            self._releases.offered(new)
            self._offers.check(new)
            toas.check_order(self._railway, new)
        elif isinstance(new, Toa) and isinstance(old, Toa | None):
            self.findings.orders += toas.is_offered(old, new)
            toas.check(self._railway, event, old, new, ended)
        elif isinstance(new, Train) and isinstance(old, Train) and new.permit and new.permit != old.permit:
            self._offers.check_code(new, new.permit.shunt_order)
        elif isinstance(new, Alarm) and not ended and new != old:
            self.findings.refused[new.rule] += 1
            for party in self._parties.values():
                if party.lapse:
                    strays.note_alarms(self._railway, party, party.lapse)


def _takes_a_step(edit: Edit) -> bool:
    return isinstance(edit.new, Order) and isinstance(edit.old, Order) and edit.new.done != edit.old.done
