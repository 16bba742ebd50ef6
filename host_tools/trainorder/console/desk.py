"""The officer's commands, from a browser: carried out once, or only previewed."""

import json
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any, Literal

from trainorder.console import fit, reading
from trainorder.console.office import Office
from trainorder.control import commands
from trainorder.control.refusal import Refusal
from trainorder.control.rules import RULES
from trainorder.control.toas import wire as toa_wire
from trainorder.core.journal import Event
from trainorder.core.records import Order, Toa
from trainorder.errors import UserError
from trainorder.network.model import Piece
from trainorder.officer.entries import enter
from trainorder.storage.eventlog import JournalError, Request

# None of these takes a code or shows one, so a preview cannot be used to try codes without a record.
_PREVIEWED = (
    commands.IssueOrder,
    commands.OrderToToa,
    commands.IssueNextOrder,
    commands.IssueShuntOrder,
    commands.Assist,
    commands.IssueToa,
)


@dataclass
class Answer:
    """`refused` is by a rule. `invalid` was not understood, or cannot be done."""

    outcome: Literal["done", "refused", "invalid"]
    lines: list[str] = field(default_factory=list)
    rule: str = ""
    rule_text: str = ""
    pieces: list[Piece] = field(default_factory=list)  # to be blocked, or in the way
    repeated: bool = False
    cautions: list[str] = field(default_factory=list)  # of a preview: what to know before issuing


def failure(error: UserError) -> Answer:
    if isinstance(error, JournalError):
        raise error
    if isinstance(error, Refusal):
        return _refused(error.rule, error.reason, list(error.pieces))
    return Answer("invalid", str(error).splitlines())


def answer_of(*steps: Callable[[], "Future[Any]"]) -> Answer:
    try:
        return Answer("done", list(filter(None, [step().result() for step in steps])))
    except UserError as error:
        return failure(error)


def _refused(rule: str, reason: str, pieces: list[Piece]) -> Answer:
    return Answer("refused", [reason], rule, RULES.get(rule, ""), pieces)


def obey(office: Office, request_id: str, officer: str, sent: reading.Sent) -> Answer:
    control, events = office.control, list[Event]()
    asked = sent if isinstance(sent, str) else json.dumps(sent, sort_keys=True)
    request = Request(request_id, control.secret.fingerprint(f"{officer}\n{asked}".encode()))
    if before := control.journal.answered(request_id):
        fingerprint, number = before
        if event := control.journal.event(number):
            return _again(request, fingerprint, event)
    control.listeners.append(events.append)
    try:
        entry = reading.entry(sent, control.network)
        follow = office.admit(entry)
        with control.worked_by(officer, request):
            shown = enter(control, entry)
        answer = Answer("done", [row for event in events for row in event.text.splitlines()] + shown)
    except UserError as error:
        answer = failure(error)
    finally:
        control.listeners.remove(events.append)
    if answer.outcome != "invalid":
        follow(answer.rule)
    return answer


def _again(request: Request, fingerprint: str, event: Event) -> Answer:
    if fingerprint != request.fingerprint:
        return Answer("invalid", ["That id was used for another request. Give each one its own."])
    answer = _refused(*event.refused, []) if event.refused else Answer("done", event.text.splitlines())
    answer.repeated = True
    return answer


def preview(office: Office, sent: reading.Sent) -> Answer:
    control = office.control
    try:
        entry = reading.entry(sent, control.network)
        if not isinstance(entry, _PREVIEWED):
            raise UserError("Only these commands have a preview: order, next, shunt, assist, toa issue.")
        with control.rehearsal() as state:
            enter(control, entry)
            records = (change.record for change in state.changes)
            made = next(
                each for each in records if isinstance(each, Order | Toa) and each.serial == state.desk.orders
            )
            if isinstance(made, Toa):
                words, pieces, cautions = toa_wire.words(state, control.secret, made), list(made.pieces), []
            else:
                words, pieces, cautions = (
                    control.words(made),
                    made.blocks,
                    fit.cautions(control.network, made),
                )
    except UserError as error:
        return failure(error)
    return Answer(
        "done", [*words, f"Blocks: {control.network.outline(pieces)}."], pieces=pieces, cautions=cautions
    )
