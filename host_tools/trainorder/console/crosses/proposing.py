"""Which of a cross's orders are due. Each is tried on control's own rules, and nothing here issues one."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import msgspec
from msgspec.structs import replace

from trainorder.console import fit
from trainorder.console.choices import medium_for
from trainorder.console.crosses import lapsing, progress
from trainorder.console.crosses.arrangement import Arrangement, Part
from trainorder.control import commands
from trainorder.control.control import Control
from trainorder.control.crossing import stands_inside
from trainorder.control.dispatch import carry_out
from trainorder.control.refusal import Refusal
from trainorder.control.requests import Limit
from trainorder.control.warning import sending
from trainorder.core.records import Medium, Order
from trainorder.core.state import State
from trainorder.network.model import Piece

Command = commands.IssueOrder | commands.IssueNextOrder


@dataclass
class Proposal:
    """An order that the rules allow now, or one that they refuse for now."""

    train: str
    command: dict[str, Any]  # as `POST /commands` takes it
    words: str  # the order, or why it must wait
    refused_under: str = ""
    cautions: list[str] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)  # to be blocked, or in the way


@dataclass
class Cross:
    number: int
    location: str
    trains: list[str]  # the one that enters first, then the other
    passes: bool
    stage: Literal["waiting", "due", "lapsed"]
    status: str
    binds: bool  # control holds the trains to it
    due: list[Proposal] = field(default_factory=list)
    refused: list[Proposal] = field(default_factory=list)
    seen: str = ""  # stands for the orders that are due, so that only what was shown can be issued


class Proposals:
    """Keeps the crosses as last described, until there is an event or an order would have another time on it."""

    def __init__(self) -> None:
        self._basis: object = None
        self._crosses: list[Cross] = []

    def crosses(self, control: Control) -> list[Cross]:
        book = lapsing.review(control)
        basis = (book, control, control.journal.appended, control.state.utc_s // 60)
        if basis != self._basis:
            self._basis, self._crosses = basis, [describe(control, each) for each in book.crosses]
        return self._crosses


def describe(control: Control, cross: Arrangement) -> Cross:
    state = control.state
    binds = lapsing.is_bound(state, cross)
    found = Cross(cross.number, cross.location, cross.trains, cross.passes, "waiting", "", binds)
    if cross.lapsed:
        found.stage = "lapsed"
        found.status = f"{cross.lapsed} Nothing more is proposed, and no order has been taken back."
        found.status += " Control still holds both trains to the cross." * binds
    elif why := why_held_back(state, cross):
        found.status = why
    else:
        _propose(control, cross, found)
    return found


def why_held_back(state: State, cross: Arrangement) -> str:
    for alarm in state.alarms.values():
        if alarm.subject.party in cross.trains:
            return f"Nothing is proposed until alarm {alarm.number}, for train {alarm.subject.party}, is seen to."
    for warning in sending.standing(state):
        if warning.party in cross.trains:
            return f"Nothing is proposed while warning {warning.number} stands for train {warning.party}."
    return ""


def _propose(control: Control, cross: Arrangement, found: Cross) -> None:
    """Each order is tried after those before it, so that what is due together can be issued together."""
    allowed: list[Command] = []
    orders: list[Order] = []
    for command in _wanted(control.state, cross):
        sent = msgspec.to_builtins(command)
        try:
            order, words = _rehearse(control, [*allowed, command])
        except Refusal as refusal:
            found.refused.append(
                Proposal(command.train, sent, refusal.reason, refusal.rule, [], [*refusal.pieces])
            )
            continue
        allowed.append(command)
        orders.append(replace(order, number=0, issued_minute=0))
        words += {Medium.VOICE: " It goes by voice.", Medium.MANUAL: " It is compiled by hand."}.get(
            order.medium, ""
        )
        cautions = fit.cautions(control.network, order)
        found.due.append(Proposal(command.train, sent, words, "", cautions, order.blocks))
    if orders:
        found.stage, found.seen = "due", control.secret.fingerprint(msgspec.json.encode(orders))
    found.status = _status(cross, found)


def _rehearse(control: Control, given: Sequence[Command]) -> tuple[Order, str]:
    """Return the last of some orders, and its wording."""
    with control.rehearsal() as state:
        for command in given:
            carry_out(control, command)
        order = state.orders[state.desk.orders]
        return order, " ".join(control.words(order))


def _wanted(state: State, cross: Arrangement) -> list[Command]:
    """Return the orders whose turn it is."""
    first, second = cross.parts
    if cross.met:
        # The train that is passed waits until the other has its order.
        leaving = [second if second.onward else first] if cross.passes else [first, second]
        return [
            _command(state, part, to.destination, to.limit, to.road)
            for part in leaving
            if (to := part.onward)
        ]
    wanted = []
    for part, other in ((first, second), (second, first)):
        train = state.trains[part.train]
        order, reach = progress.last_order(state, train), progress.reach(state, train)
        is_near = bool(reach and reach.location == cross.location)
        if part.arrived or (order and cross.location in order.route[:-1]) or _is_let_in(cross, part):
            continue
        named = commands.Cross(other.train, passes=cross.passes)
        if stands_inside(state.trains[other.train], cross.location):
            wanted.append(
                _command(state, part, cross.location, None, _road(state, cross, part, other), named)
            )
        elif part is first and not _is_let_in(cross, other):
            wanted.append(_command(state, part, cross.location, None, part.road, named))
        elif not is_near:
            wanted.append(_command(state, part, cross.location, "yard limit", None, named))
    return wanted


def _is_let_in(cross: Arrangement, part: Part) -> bool:
    return bool(part.held and part.held.goes_in and part.held.location == cross.location)


def _road(state: State, cross: Arrangement, part: Part, other: Part) -> str:
    """If the officer has put the other train on this one's road, the two change places."""
    there = state.trains[other.train].position
    is_taken = there and state.network.locations[cross.location].roads[there.road].name == part.road
    return other.road if is_taken else part.road


def _command(
    state: State,
    part: Part,
    destination: str,
    limit: Limit | None,
    road: str | None,
    cross: commands.Cross | None = None,
) -> Command:
    train = state.trains[part.train]
    kind = commands.IssueNextOrder if train.order else commands.IssueOrder
    given = {Medium.VOICE: "voice", Medium.MANUAL: "manual"}
    medium: Any = given.get(medium_for(state, train))
    return kind(part.train, destination, limit=limit, road=road, cross=cross, medium=medium)


def _status(cross: Arrangement, found: Cross) -> str:
    if len(found.due) > 1:
        return "An order is due for each train."
    if found.due:
        return f"An order is due for train {found.due[0].train}."
    if found.refused:
        return f"The order for train {found.refused[0].train} must wait."
    awaited = next((part for part in cross.parts if not part.arrived and _is_let_in(cross, part)), None)
    if awaited is None:
        return f"Waiting for a train to stand on its road at {cross.location}."
    return (
        f"Waiting for train {awaited.train} to arrive in the yard at {cross.location} and fulfil its order."
    )
