"""Network control, as a unit meets it: a status comes in, and what to say next follows from the records."""

from typing import Any

from msgspec.structs import replace

from orderlink import cbor, messages
from orderlink.messages import Ledger, Status
from trainorder.control import reports, supplementary, trains, units
from trainorder.control.compose import utc_offset_quarters
from trainorder.control.control import Control
from trainorder.control.records import Answer, Order, OrderState, Unit
from trainorder.control.refusal import Refusal
from trainorder.control.state import State


class Conversation:
    """One link session with one unit. Control says nothing until the unit has said what it holds."""

    def __init__(self, control: Control, address: int) -> None:
        self._control = control
        self._address = address
        self._actor = f"unit {address}"
        self._status: Status | None = None
        self._last: list[object] = []

    def hear(self, status: Status) -> None:
        control = self._control
        with control.event(self._actor) as state:
            unit, order, digest = self._held()
            units.compare(state, unit, status, order, digest)
        if status.request:
            self._answer(status.request)
        self._status = status
        control.stirred_units.add(self._address)

    def message(self) -> list[object] | None:
        """Return what the unit should be told now."""
        control, status = self._control, self._status
        if status is None:
            return None
        unit, order, digest = self._held()
        settled = not (status.entries or status.request or status.flags)
        train = control.state.trains.get(unit.train or "")
        details = (train.number, train.locomotive, train.length_m) if train else None
        if order and order.state is OrderState.OFFERED and settled:
            return messages.pack_offer(control.on_wire(order))
        answer = None
        if status.request and unit.answer:
            answer = (status.request[0], unit.answer.rule, unit.answer.reason)
        offset = utc_offset_quarters(control.network, control.utc_s())
        ledger = Ledger(
            offset, details, units.ledger_entries(control.state, unit, order, digest), answer
        ).pack()
        # Dropping an answer that the unit has taken is not worth air time.
        if answer or ledger[:-1] != self._last[:-1] or status.flags:
            self._last = ledger
        return self._last

    def _held(self) -> tuple[Unit, Order | None, bytes]:
        control = self._control
        unit = control.state.units.get(self._address, Unit(self._address))
        order = control.state.order_of(control.state.trains.get(unit.train or ""))
        return unit, order, control.on_wire(order).digest(control.table.digest) if order else b""

    def _answer(self, request: tuple[Any, ...]) -> None:
        control = self._control
        answer = Answer(control.secret.fingerprint(cbor.encode(messages.pack_request(request))))
        last = control.state.units[self._address].answer
        if last and last.request == answer.request:
            return
        with control.event(self._actor) as state:
            try:
                self._act(state, state.units[self._address], request[1], request[2:])
            except Refusal as refusal:
                state.roll_back()
                answer = replace(answer, rule=refusal.rule, reason=refusal.reason)
                self._note_refusal(state, request[1], refusal)
            state.put(replace(state.units[self._address], answer=answer))

    def _note_refusal(self, state: State, kind: int, refusal: Refusal) -> None:
        state.note(f"Refused, {refusal}")
        refusal.consequence()
        train = state.units[self._address].train
        if kind == messages.REPORT:
            state.alarm(f"report {train}", refusal.rule, f"A report was refused. {refusal.reason}")

    def _act(self, state: State, unit: Unit, kind: int, details: tuple[Any, ...]) -> None:
        if kind == messages.SIGN_ON:
            trains.sign_on(state, unit, *details[0])
        elif unit.train is None:
            if kind != messages.SIGN_OFF:
                raise Refusal("TO-04", "Control has no train signed on at this unit. Call control.")
        elif kind == messages.SIGN_OFF:
            trains.sign_off(state, state.trains[unit.train])
        elif kind == messages.SUPPLEMENTARY:
            supplementary.give(state, self._control.secret, state.trains[unit.train], details[0])
        else:
            self._report(state, unit.train, *details)

    def _report(
        self,
        state: State,
        train: str,
        number: int,
        step: int,
        place: int,
        code: str | None,
        how: int,
        road: int,
    ) -> None:
        order = state.order_of(state.trains[train])
        if order is None or order.number != number or step < order.done:
            return  # the officer has already entered it by voice, as the ledger will show
        if step >= len(order.steps) or place >= len(state.network.names):
            raise Refusal("TO-09", f"The report from train {train} is not one that {order.title} calls for.")
        report = reports.Report(order.steps[step].kind, state.network.names[place], code, how, road)
        reports.take(state, self._control.secret, state.trains[train], report)
