"""Network control, as a unit meets it: a status comes in, and what to say next follows from the records."""

from contextlib import suppress
from enum import Enum, auto
from typing import Any

from msgspec.structs import replace

from orderlink import cbor, messages
from orderlink import order as wire
from orderlink.handshake import FIRST_VERSION, VERSION
from orderlink.messages import Ledger, Status
from orderlink.session import MAX_MESSAGE_BYTES
from trainorder.control import released
from trainorder.control.control import Control
from trainorder.control.degraded import twins, voice
from trainorder.control.orders import cancelling, reports, supplementary
from trainorder.control.refusal import Refusal
from trainorder.control.times import utc_offset_quarters
from trainorder.control.trains import brakes, signing
from trainorder.control.units import ledger, statuses, trackside
from trainorder.control.warning import sending
from trainorder.control.whereabouts import Contradicted
from trainorder.core.records import Medium, Order, OrderState, Phase, Toa, Train
from trainorder.core.state import State
from trainorder.particulars.alarms import Subject, Trouble
from trainorder.particulars.parts import Answer
from trainorder.particulars.units import Unit

_ANSWER_BYTES = 18  # at most, beside the characters of its reason


class Haste(Enum):
    """What a unit is waiting for that should go before other traffic."""

    WARNING = auto()
    OFFER = auto()
    NONE = auto()


class _NotYet(Exception):
    """A request is left unanswered, and the unit's next status brings it again."""


def _go_on(_: Refusal) -> None:
    """A unit is owed no answer but to its request. The refusal is in the journal."""


def _is_unwarned(status: Status, warnings: list[tuple[Any, ...]]) -> bool:
    return any((kind, number) not in status.answered for kind, number, _, _ in warnings)


class Conversation:
    """One link session with one unit. Control says nothing until the unit has said what it holds."""

    def __init__(self, control: Control, address: int, version: int = VERSION) -> None:
        self._control = control
        self._address = address
        self._version = version
        self._is_released = version == FIRST_VERSION
        self._actor = f"unit {address}"
        self._status: Status | None = None
        self._is_answered = False
        self._last: list[object] = []
        self._last_unanswered: list[object] = []  # that ledger, without its answer
        self._last_answers = False
        self._digests: dict[int, list[bytes]] = {}

    def hear(self, status: Status, age_s: int = 0) -> None:
        """Facts come first, and in an event of their own, so that nothing else in the status can undo them."""
        control = self._control
        is_first, said = self._address not in control.statements, control.statements[self._address]
        said.take(status.request, statuses.statements_in(status), control.now_utc_s())
        is_new_session, self._status = self._status is None, status
        self.hear_nothing_new(age_s)
        with control.event(self._actor, _go_on) as state:
            unit, _, orders = self._held()
            serials = [order.serial for order, _ in orders]
            statuses.take_facts(state, unit, status, serials, control.statements, is_first)
        with control.event(self._actor, _go_on) as state:
            _, train, orders = self._held()
            statuses.compare(state, self._address, status, orders, said)
            if is_new_session and self._is_released:
                released.take_session(state, self._address, train, [order for order, _ in orders])
        self._is_answered = bool(status.request and self._answer(status.request))
        if status.answered:
            unit, train, _ = self._held()
            with control.event(self._actor, _go_on) as state:
                if train:
                    statuses.take_answers(state, train, status.answered)
                if party := unit.train or unit.toa:
                    sending.take_answers(state, party, status.answered)
        control.stirred_units.add(self._address)

    def hear_nothing_new(self, age_s: int = 0) -> None:
        """Note that `age_s` ago, when its packet left, the unit still said what its last status did, and no more."""
        control, unit = self._control, self._control.state.units.get(self._address)
        if self._status:
            control.statements[self._address].unchanged(control.now_utc_s() - age_s)
            if unit and (party := unit.train or unit.toa):
                control.state.heard_utc_s[party] = control.utc_s() - age_s

    def message(self) -> list[object] | None:
        """Return what the unit should be told now."""
        control, status = self._control, self._status
        if status is None:
            return None
        state, (unit, train, orders) = control.state, self._held()
        warnings = self._warnings(unit)
        if (
            orders
            and not _is_unwarned(status, warnings)
            and self._ready_for(status, [order for order, _ in orders])
        ):
            offer, _ = orders[-1]
            if not (self._is_released and released.unreadable(state, offer)):
                sent, *_ = self._forms(offer)
                return messages.pack_offer(sent)
        listed = self._ledger(status, unit, train, orders, warnings)
        unanswered = listed.pack()
        if status.request and self._is_answered and unit.answer:
            request_id, *_ = status.request
            room = MAX_MESSAGE_BYTES - len(cbor.encode(unanswered)) - _ANSWER_BYTES
            reason = unit.answer.reason  # it gives way to the notes, if there is no room for both
            listed.answer = (
                request_id,
                unit.answer.rule,
                reason if len(reason) <= room else reason[: room - 3] + "...",
            )
        # Dropping an answer that the unit has taken is not worth air time.
        if listed.answer or unanswered != self._last_unanswered:
            self._last, self._last_unanswered, self._last_answers = (
                listed.pack(),
                unanswered,
                bool(listed.answer),
            )
        elif status.flags:
            # Only a new message clears a flag, and no request has the id 0.
            listed.answer = None if self._last_answers else (0, "", "")
            self._last, self._last_answers = listed.pack(), not self._last_answers
            status.flags = 0
        return self._last

    def haste(self) -> Haste:
        """Return how urgent that is. A ledger that must go before an offer is as urgent as the offer."""
        if self._status is None:
            return Haste.NONE
        unit, _, orders = self._held()
        if _is_unwarned(self._status, self._warnings(unit)):
            return Haste.WARNING
        known = {serial for serial, _ in statuses.states_in(self._status)}
        is_unoffered = any(
            each.state is OrderState.OFFERED and each.serial not in known for each, _ in orders
        )
        return Haste.OFFER if is_unoffered else Haste.NONE

    def _warnings(self, unit: Unit) -> list[tuple[Any, ...]]:
        party = unit.train or unit.toa
        return ledger.warnings(self._control.state, party) if party and not self._is_released else []

    def _ledger(
        self,
        status: Status,
        unit: Unit,
        train: Train | None,
        orders: list[tuple[Order | Toa, bytes]],
        warnings: list[tuple[Any, ...]],
    ) -> Ledger:
        control, state = self._control, self._control.state
        offset = utc_offset_quarters(control.network, control.utc_s())
        listed = Ledger(offset, None, ledger.entries(state, unit, status, orders), None)
        if toa := state.toa_at(unit.address):
            listed.notes = warnings + trackside.notes(state, toa, self._version)
        elif train and not (self._is_released and released.too_long(train.number, train.locomotive)):
            listed.train = (train.number, train.locomotive, train.length_m)
            listed.notes = warnings + ledger.notes(state, train, self._version)
            if not self._is_released:
                listed.brake_percent = brakes.percent(train)
        return listed

    def _ready_for(self, status: Status, orders: list[Order | Toa]) -> bool:
        """Whether the last order is an offer that the unit lacks, and all else is settled."""
        *before, offer = orders
        if (
            offer.state is not OrderState.OFFERED
            or offer.medium is not Medium.ELECTRONIC
            or status.request
            or status.flags
        ):
            return False
        expected = [
            (order.serial, messages.IN_EFFECT) for order in before if order.state is OrderState.IN_EFFECT
        ]
        return len(expected) == len(before) and statuses.states_in(status) == expected

    def _held(self) -> tuple[Unit, Train | None, list[tuple[Order | Toa, bytes]]]:
        control, known = self._control, self._digests
        unit = control.state.units.get(self._address, Unit(self._address))
        train = control.state.trains.get(unit.train or "")
        toa = control.state.toa_at(self._address)
        orders: list[Order | Toa] = [*control.state.orders_of(train)] if train else []
        orders += [toa] if toa and toa.phase is Phase.ISSUED else []
        self._digests = {
            order.serial: known.get(order.serial)
            or [form.digest(control.table.digest) for form in self._forms(order)]
            for order in orders
        }
        return unit, train, [(order, self._digest(order.serial)) for order in orders]

    def _forms(self, order: Order | Toa) -> list[wire.Order]:
        """Return an authority as this session carries it, and then as the other version does, if that differs."""
        whole = self._control.on_wire(order)
        plain = released.without_additions(whole)
        if plain.clauses == whole.clauses:
            return [whole]
        return [plain, whole] if self._is_released else [whole, plain]

    def _digest(self, serial: int) -> bytes:
        """A unit may have been given other firmware since it took an order, so either form of it is the same order."""
        own, *others = self._digests[serial]
        entries = self._status.entries if self._status else []
        return next(
            (digest for number, _, digest, _ in entries if number == serial and digest in others), own
        )

    def _answer(self, request: tuple[Any, ...]) -> bool:
        """Return whether the request has its answer."""
        control, address = self._control, self._address
        answer = Answer(control.secret.fingerprint(cbor.encode(messages.pack_request(request))))
        last = control.state.units[address].answer
        if last and last.request == answer.request:
            return True
        made = control.statements[address].made(request)
        _, kind, *details = request

        def refused(refusal: Refusal) -> None:
            reason = refusal.reason[: messages.MAX_REASON_CHARS]
            state.put(replace(state.units[address], answer=replace(answer, rule=refusal.rule, reason=reason)))
            what = {messages.REPORT: "A report was refused.", messages.HAND_BACK: "A TOA was not taken back."}
            if kind in what:
                state.alarm(
                    Subject(Trouble.REPORT_REFUSED, unit=address),
                    refusal.rule,
                    f"{what[kind]} {refusal.reason}",
                )

        with suppress(_NotYet):
            with control.event(self._actor, refused) as state:
                try:
                    self._act(state, state.units[address], kind, tuple(details), made.after_utc_s)
                except Contradicted as refusal:
                    # The unit's own GPS bore the report out, and may have done so after this fix. The next decides.
                    *_, is_proved = request
                    if kind == messages.REPORT and is_proved and refusal.fix.utc_s < made.heard_utc_s:
                        raise _NotYet from None
                    raise
                state.put(replace(state.units[address], answer=answer))
            return True
        return False

    def _act(self, state: State, unit: Unit, kind: int, details: tuple[Any, ...], made_utc_s: int) -> None:
        train = state.trains.get(unit.train or "")
        twins.check_request(state, unit.address, kind)
        if kind in (messages.SIGN_ON, messages.SIGN_ON_TO_SHUNT):
            ((number, locomotive, length_m),) = details
            signing.sign_on(state, unit, number, locomotive, length_m, kind == messages.SIGN_ON_TO_SHUNT)
        elif kind >= messages.ASK_FOR_TOA:
            trackside.act(state, self._control.secret, unit, kind, details, made_utc_s)
        elif train is None:
            if kind != messages.SIGN_OFF:
                raise Refusal("TO-04", "Control has no train signed on at this unit. Call control.")
        elif kind == messages.SIGN_OFF:
            signing.sign_off(state, train)
        elif kind == messages.SUPPLEMENTARY:
            (code,) = details
            supplementary.give(state, self._control.secret, train, code, made_utc_s)
        elif kind == messages.DECLINE:
            (cancellation,) = details
            cancelling.declined(state, train, cancellation)
        elif kind == messages.NEW_CREW:
            voice.change_crew(state, train, on_unit=True)
        else:
            self._report(state, train, details)

    def _report(self, state: State, train: Train, details: tuple[Any, ...]) -> None:
        number, step, place, code, how, road, proved = details
        order = state.order_of(train)
        if number == train.next_order:
            raise Refusal(
                "TO-21", f"Train {train.number} must fulfil its present order before it reports on the next."
            )
        if order is None or order.number != number or step < order.done:
            return  # the officer has already entered it by voice, as the ledger will show
        if step >= len(order.steps) or place >= len(state.network.names):
            raise Refusal(
                "TO-09", f"The report from train {train.number} is not one that {order.title} calls for."
            )
        source = reports.GPS if proved else reports.CREW
        report = reports.Report(order.steps[step].kind, state.network.names[place], code, how, road, source)
        reports.take(state, self._control.secret, train, report)
