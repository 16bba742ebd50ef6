"""Neither end forgets what it has shown, whenever its power is cut (TO-28, TOA-15)."""

from orderlink.air import NEVER_MS
from trainorder.core.journal import Event
from trainorder.core.records import Order, OrderState, Toa, Train
from trainorder.verify.soak.checker.findings import Assumption
from trainorder.verify.soak.checker.parties import Railway
from trainorder.verify.soak.checker.records import Records
from trainorder.verify.soak.violation import Violation

# What a unit may show after a power cut, by what it showed before. It may have stored one step more than it showed.
_NEVER_AFTER = {
    "accepted": ("offered",),
    "in effect": ("offered", "accepted"),
    "ended": ("offered", "accepted", "in effect"),
}
_LINKS_WITHIN_MS = 600_000  # for every unit to have told a restored control what it holds


class Memory:
    def __init__(self, railway: Railway) -> None:
        self.copied: set[int] = set()  # the addresses that two units have had
        self.was_restored = False
        self._forgets_until_ms = 0
        self._railway, self._control = railway, railway.world.control
        self._announced: list[Event] = []
        self.is_put_back = False
        railway.world.listeners.append(self._announced.append)

    def put_back(self) -> None:
        self._announced.clear()
        self.was_restored = self.is_put_back = True
        self._forgets_until_ms = NEVER_MS
        self._railway.findings.assumptions[Assumption.RESTORED.value] += 1

    def accounted_for(self) -> None:
        self._forgets_until_ms = self._railway.world.now_ms + _LINKS_WITHIN_MS

    def check_control(self) -> bool:
        """Return whether control has restarted."""
        railway, station = self._railway, self._railway.world.station
        if station is None or station.control is self._control:
            return False
        self._control = station.control
        kept = station.control.journal.last(len(self._announced) + 20)
        if lost := [event for event in self._announced if event not in kept]:
            raise Violation("forgotten", f"After a restart, the journal lacks: {lost[0].text}")
        del self._announced[:-10]
        before, railway.records = railway.records, Records(station.control.state.records())
        for rule, kind in () if self.is_put_back else (("TO-28", Order), ("TOA-15", Toa)):
            if before.table(kind) or railway.records.table(kind):
                is_same = before.table(kind) == railway.records.table(kind)
                railway.findings.decide(rule, is_same, "After a restart, an authority differs.", "forgotten")
        self.is_put_back = False
        return True

    def check_unit(self, name: str, before: tuple[str, str], after: tuple[str, str]) -> None:
        flash = self._railway.world.units[name].flash
        went_back = before[1] == after[1] and after[0] in _NEVER_AFTER.get(before[0], ())
        address, records = self._railway.world.addresses[name], self._railway.records
        # Control may have told it so just before the cut, when it had stored that and not yet shown it.
        is_told = any(
            order.state is OrderState.DISPUTED and records.table(Train)[order.train].unit == address
            for order in records.table(Order).values()
        )
        if went_back or (after[0] == "lost" != before[0] and not (flash.is_damaged or is_told)):
            raise Violation(
                "forgotten",
                f"Unit {name} showed an authority as {before[0]}, and after a restart as {after[0]}.",
            )

    def check_dispute(self, event: Event, lost: Order | Toa) -> None:
        """Judge an event in which an authority became lost or disputed."""
        world, findings = self._railway.world, self._railway.findings
        if isinstance(lost, Order) and self._may_have_run_on(lost):
            return
        for name, address in world.addresses.items():
            if event.actor != f"unit {address}" or world.units[name].flash.is_damaged:
                continue
            if world.now_ms < self._forgets_until_ms:
                findings.assumptions[Assumption.RESTORED.value] += 1
                return
            if address in self.copied:
                findings.assumptions[Assumption.COPIED.value] += 1
                return
            findings.fail(
                "forgotten", f"Control and unit {name} disagree, though nothing has damaged its storage."
            )

    def _may_have_run_on(self, order: Order) -> bool:
        """Whether its driver has fulfilled it, and given up the next before control took that (TO-21)."""
        crew, orders = self._railway.crew(order.train), self._railway.records.orders_of(order.train)
        is_given_up = any(each.number > order.number and each.state is OrderState.GIVEN_UP for each in orders)
        return bool(is_given_up and crew and crew.belief.phase[0] == "ended")
