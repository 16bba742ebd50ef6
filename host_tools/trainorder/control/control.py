"""Network control, as the officer uses it. Each call is one event: journalled whole, or not at all."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import TypeVar

from msgspec.structs import replace

from orderlink import order as wire
from orderlink import wording
from trainorder.control import acknowledging, consent, crossing, fouling, lifecycle, released, upgrading
from trainorder.control.degraded import clock, continuity, mark, voice
from trainorder.control.orders import assisting, compose, conflicts
from trainorder.control.refusal import Refusal
from trainorder.control.requests import OrderRequest, ShuntRequest
from trainorder.control.secret import Secret
from trainorder.control.statements import Statements
from trainorder.control.toas import expiry
from trainorder.control.toas import wire as toa_wire
from trainorder.control.trains import placing
from trainorder.control.warning import approaches, fouls, sending
from trainorder.control.wire import check_size, to_wire
from trainorder.core import gate
from trainorder.core.journal import Event, Journal, Refused
from trainorder.core.records import Desk, Medium, Order, OrderState, Toa, Train, party_of
from trainorder.core.state import State
from trainorder.errors import UserError
from trainorder.network.compile import fingerprint, unit_table
from trainorder.network.model import Network
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.particulars.parts import Restriction
from trainorder.particulars.units import Unit
from trainorder.particulars.warnings import CrewWarning
from trainorder.storage.eventlog import Request

OFFICER = "officer"
T = TypeVar("T")


class Control:
    def __init__(
        self,
        network: Network,
        journal: Journal,
        secret: bytes,
        utc_s: Callable[[], int],
        random_bytes: Callable[[int], bytes] = os.urandom,
    ) -> None:
        self.network = network
        self.table = unit_table(network)
        self.journal = journal
        self.utc_s = utc_s
        self.state = State(network)
        self.listeners: list[Callable[[Event], None]] = []  # told of each event once it is stored
        self.stirred_units: set[int] = set()  # those whose ledger may have changed
        self.officer = OFFICER  # who is journalled as acting
        self.statements: dict[int, Statements] = defaultdict(Statements)  # of each unit heard since the start
        self.gate_refusals = 0  # each is a bug in the rules
        self._request: Request | None = None
        self._rehearsing = False
        self._last_utc_s = 0
        number, records = journal.checkpoint()
        for changes in chain([records], (changes for _, changes in journal.after(number))):
            for change in changes:
                self.state.apply(change)
        salt = self.state.desk.salt if self.state.desks else random_bytes(8).hex()
        self.secret = Secret(secret, salt)
        self._start(Desk(salt, self.secret.fingerprint(b"desk"), fingerprint(network)))

    def _start(self, now: Desk) -> None:
        before = self.state.desks.get("desk", now)
        if before.secret_check != now.secret_check and (self.state.orders or self.state.toas):
            raise UserError(
                f"{self.journal.name}: its orders have codes from another workstation secret. "
                "Use the keys folder that this journal was last run with."
            )
        if before.network != now.network and (
            self.state.toas
            or any(train.position or train.track or train.order for train in self.state.trains.values())
        ):
            raise UserError(
                f"{self.journal.name}: its trains or TOAs are on a different network. Run it with its own "
                "network file until they have all ended or been removed, or start a new journal."
            )
        last, lost = self.journal.event(self.journal.last_number()), mark.lost(self.journal)
        with self.event("control") as state:
            starts = before.starts + 1
            state.put(replace(before, secret_check=now.secret_check, network=now.network, starts=starts))
            state.note(f"Control started on {self.network.name}.")
            if last and last.reasons is None:
                upgrading.carry_over(state)
            if last and last.utc_s > state.utc_s:
                clock.put_back(state, last.utc_s)
            if lost:
                continuity.restored(state, lost)

    def now_utc_s(self) -> int:
        """Read the clock. If it has gone back, no earlier reading says whether a statement came before an event."""
        now_utc_s, state = self.utc_s(), self.state
        if now_utc_s < self._last_utc_s:
            for said in self.statements.values():
                said.forget_times()
            if self._rehearsing or state.changes or state.notes:
                return now_utc_s  # it needs an event of its own
            state.utc_s = now_utc_s
            clock.put_back(state, self._last_utc_s)
            self._commit("control")
        self._last_utc_s = now_utc_s
        return now_utc_s

    @contextmanager
    def event(self, actor: str, refused: Callable[[Refusal], None] | None = None) -> Iterator[State]:
        """Make the changes inside one event. A refusal undoes them, and is itself journalled.

        It is then raised, unless there is a `refused` to add to its event instead.
        """
        state = self.state
        state.utc_s = self.now_utc_s()
        try:
            yield state
            self._pass_gate()
        except Refusal as refusal:
            state.roll_back()
            state.note(f"Refused, {refusal}")
            try:
                refusal.consequence()
                if refused:
                    refused(refusal)
                self._pass_gate()
            except BaseException:
                state.roll_back()
                raise
            self._commit(actor, Refused(refusal.rule, refusal.reason))
            if not refused:
                raise
        except BaseException:
            state.roll_back()
            raise
        else:
            self._commit(actor)

    def _pass_gate(self) -> None:
        state = self.state
        if self._rehearsing or not state.changes:
            return
        fouling.protect(state)
        if state.warnings:
            fouls.review(state)
            approaches.review(state)
            sending.review(state)
        if found := next(gate.objections(state), None):
            self.gate_refusals += 1
            text = f"The gate stopped what the rules allowed: {found.text}. Nothing was changed. Report this fault."
            raise Refusal("GATE", text, lambda: state.alarm(Subject(Trouble.GATE, found.party), "GATE", text))

    @contextmanager
    def worked_by(self, officer: str, request: Request | None = None) -> Iterator[None]:
        """Journal what is done meanwhile under an officer's name, and as the answer to a request."""
        before = self.officer, self._request
        self.officer, self._request = officer, request
        try:
            yield
        finally:
            self.officer, self._request = before

    @contextmanager
    def rehearsal(self) -> Iterator[State]:
        """Undo whatever is done meanwhile, and journal none of it. No code may be tried in one."""
        self._rehearsing = True
        try:
            yield self.state
        finally:
            self._rehearsing = False
            self.state.roll_back()

    def _commit(self, actor: str, refused: Refused | None = None) -> None:
        state = self.state
        if self._rehearsing or not (state.changes or state.notes):
            return
        event = Event(state.utc_s, actor, "\n".join(state.notes), tuple(state.reasons), refused)
        try:
            number = self.journal.append(event, state.changes, state.records, self._request)
        except BaseException:
            state.roll_back()
            raise
        for change in state.changes:
            record = change.record
            if isinstance(record, Order):
                record = state.trains.get(record.train, record)
            elif isinstance(record, CrewWarning):
                record = sending.find(state, record.party) or record
            if isinstance(record, Unit):
                self.stirred_units.add(record.address)
            elif isinstance(record, Train | Toa) and record.unit:
                self.stirred_units.add(record.unit)
            elif isinstance(record, Restriction):  # a train inside a TOA may have no order to carry it
                inside = (train for train in state.trains.values() if train.within)
                self.stirred_units.update(train.unit for train in inside if train.unit)
        line = self._mark_line(number) if event.text else None
        state.settle()
        if line:
            mark.write(self.journal, line)
        for listener in self.listeners if event.text else []:
            listener(event)

    def _mark_line(self, number: int) -> mark.Line:
        state, parties = self.state, {}
        for old, new in state.changed_holders():
            holder = new or old
            if holder and (old.track if old else ()) != (new.track if new else ()):
                party = party_of(holder)
                now = state.toas.get(party) if isinstance(party, int) else state.trains.get(party)
                parties[party] = bool(now and (now.track or (isinstance(now, Train) and now.order)))
        return mark.Line(number, state.utc_s, state.desk.orders, state.desk.toas, tuple(parties.items()))

    def act(self, change: Callable[[State], T]) -> T:
        """Make one event of something that the officer does."""
        with self.event(self.officer) as state:
            return change(state)

    def tick(self) -> None:
        """Notice what time alone has done. That is only ever an alarm."""
        with self.event("control") as state:
            expiry.raise_overdue(state)
            sending.chase(state)

    def on_wire(self, order: Order | Toa) -> wire.Order:
        if isinstance(order, Toa):
            return toa_wire.to_wire(order, self.network, self.secret)
        return to_wire(order, self.network, self.secret)

    def words(self, order: Order) -> list[str]:
        return wording.sentences(self.on_wire(order), self.table)

    def issue(self, request: OrderRequest | ShuntRequest) -> Order:
        """Block the track and offer the order, or raise `Refusal`."""
        with self.event(self.officer) as state:
            order = self._compose(request)
            state.count("orders")
            state.put(order)
            # One supplementary code buys one order.
            train = replace(state.trains[order.train], permit=None)
            state.put(
                replace(train, next_order=order.number) if train.order else replace(train, order=order.number)
            )
            crossing.record(state, order)
            for party in (each.party for each in order.licences):
                if isinstance(party, int):
                    consent.use(state, state.toas[party], train.number)
            verb = {
                Medium.ELECTRONIC: "Offered",
                Medium.VOICE: "To be dictated",
                Medium.MANUAL: "Compiled by hand",
            }
            state.note(f"{verb[order.medium]}: {' '.join(self.words(order))}")
            state.note(f"Blocked: {self.network.outline(order.blocks)}.")
            if (
                order.too_long
                and order.medium is Medium.ELECTRONIC
                and released.is_released(state, train.unit)
            ):
                state.note(
                    f"Unit {train.unit} has older firmware. Tell its crew that the train does not fit."
                )
            if order.medium is Medium.MANUAL:
                lifecycle.advance(state, order, lifecycle.Event.READ_BACK)
        return order

    def preview(self, request: OrderRequest | ShuntRequest) -> Order:
        """Return the order that `issue` would make, or raise its `Refusal`. Nothing is changed or journalled."""
        self.state.utc_s = self.utc_s()
        return self._compose(request)

    def _compose(self, request: OrderRequest | ShuntRequest) -> Order:
        state = self.state
        if isinstance(request, OrderRequest):
            request = assisting.in_one_yard(state, request) or request
        order = (
            compose.shunt_order(state, request)
            if isinstance(request, ShuntRequest)
            else compose.through_order(state, request)
        )
        order = conflicts.clear(state, order)
        voice.check_order(state, order)
        released.check_offer(state, state.trains[order.train].unit, order, "TO-11")
        check_size(self.on_wire(order), "TO-04", f"The order for train {order.train}")
        return order

    def withdraw(self, train: str, by_voice: bool = False) -> None:
        """Take back an order that is not yet in effect. Its track is released when the unit or the crew answers."""
        with self.event(self.officer) as state:
            orders = state.orders_of(state.train(train))
            if not orders:
                raise UserError(f"Train {train} has no order to withdraw.")
            order = orders[-1]
            if order.state is not OrderState.OFFERED and not (
                by_voice and order.state is OrderState.WITHDRAWING
            ):
                raise Refusal(
                    "TO-20",
                    f"Only an offer can be withdrawn, and {order.title} for train {train} is {order.state}.",
                )
            lifecycle.withdraw(state, order, by_voice)

    def place(self, train: str, location: str, road: str | None = None, came_from: str | None = None) -> None:
        with self.event(self.officer) as state:
            held = state.train(train)
            placing.place(
                state, held, placing.position_at(state, held, self.network.find(location), road, came_from)
            )

    def raise_alarm(self, subject: Subject, rule: str, text: str) -> None:
        with self.event("control") as state:
            state.alarm(subject, rule, text)

    def acknowledge(self, number: int) -> None:
        with self.event(self.officer) as state:
            acknowledging.acknowledge(state, number)
        self.stirred_units.update(address for address, unit in state.units.items() if unit.strays)
