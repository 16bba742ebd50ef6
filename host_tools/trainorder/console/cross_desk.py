"""What the officer does with a cross: previews it, arranges it, issues what is due, or drops it."""

import secrets
from dataclasses import dataclass, field

import msgspec
from msgspec.structs import replace

from trainorder.console import desk, fit
from trainorder.console.crosses import arrangement, arranging, lapsing, proposing
from trainorder.console.crosses.arrangement import Arrangement, Book, Onward, Part
from trainorder.console.crosses.arranging import Wish
from trainorder.console.crosses.proposing import Cross, Proposal
from trainorder.console.desk import Answer
from trainorder.console.office import Office
from trainorder.control.control import Control
from trainorder.control.refusal import Refusal
from trainorder.errors import UserError
from trainorder.network import routes

_CHANGED = "Nothing was issued, because that is no longer what is proposed. Read it again."
# Other traffic, or an order that is not yet in effect. The second train can wait for these to pass.
_PASSING = ("TO-01", "TO-16", "TO-18", "TO-21", "TO-27", "TOA-09")


@dataclass
class Planned:
    train: str
    road: str
    onward: str


@dataclass
class Preview(Answer):
    """`lines` has the plan, each order that would be issued now, and what would be proposed later."""

    trains: list[Planned] = field(default_factory=list)  # the one that enters first, then the other
    destinations: list[str] = field(default_factory=list)  # to which a train could go on
    seen: str = ""


@dataclass(frozen=True)
class Asked:
    location: str
    wishes: tuple[Wish, Wish]
    first: str | None = None


def preview(control: Control, asked: Asked) -> Preview:
    found = Preview("done")
    try:
        cross = _plan(control, lapsing.review(control), asked)
        found.trains = [
            Planned(p.train, p.road, p.onward.destination if p.onward else "") for p in cross.parts
        ]
        found.destinations = sorted(
            routes.reachable(control.network, cross.location), key=control.network.index.__getitem__
        )
        now = _opening(control, cross)
    except UserError as error:
        return Preview(**vars(found) | vars(desk.failure(error)))
    place = control.network.locations[cross.location]
    cautions = (fit.caution(p.train, p.length_m, place, place.road_named(p.road)) for p in cross.parts)
    found.lines = [
        _summary(cross),
        *(f"Issue now: {each.words}" for each in now.due),
        *_later(cross, now),
    ]
    found.cautions = list(filter(None, cautions))
    found.pieces = [piece for each in now.due for piece in each.pieces]
    found.seen = _seen(control, cross, now)
    return found


def arrange(office: Office, officer: str, asked: Asked, seen: str) -> Answer:
    control = office.control
    before = lapsing.review(control)
    try:
        cross = _plan(control, before, asked)
        now = _opening(control, cross)
    except UserError as error:
        return desk.failure(error)
    if seen != _seen(control, cross, now):
        return Answer("invalid", [_CHANGED])
    # It is kept first. After a crash, any order that was not issued is then proposed.
    arrangement.keep(control.journal, Book(cross.number, (*_making_way(before, cross), cross)))
    orders = control.state.desk.orders
    answer = _issue(office, officer, now.due)
    if answer.outcome != "done" and control.state.desk.orders == orders:
        arrangement.keep(control.journal, before)
    elif answer.outcome == "done":
        answer.lines.insert(0, _summary(cross))
    lapsing.review(control)
    return answer


def issue(office: Office, officer: str, number: int, seen: str) -> Answer:
    control = office.control
    cross = next((each for each in lapsing.review(control).crosses if each.number == number), None)
    now = cross and proposing.describe(control, cross)
    if not (now and now.due and now.seen == seen):
        return Answer("invalid", [_CHANGED])
    answer = _issue(office, officer, now.due)
    lapsing.review(control)
    return answer


def drop(control: Control, number: int) -> Answer:
    book = lapsing.review(control)
    kept = tuple(each for each in book.crosses if each.number != number)
    if kept == book.crosses:
        return Answer("invalid", [f"No cross {number} is arranged."])
    arrangement.keep(control.journal, replace(book, crosses=kept))
    return Answer("done", ["Nothing more is proposed, and no order has been taken back."])


def _plan(control: Control, book: Book, asked: Asked) -> Arrangement:
    cross = arranging.plan(control.state, book, asked.location, asked.wishes, asked.first)
    return lapsing.follow(control.state, cross)


def _opening(control: Control, cross: Arrangement) -> Cross:
    """Return how a new cross would begin, or raise `UserError` if it cannot."""
    if why := cross.lapsed or proposing.why_held_back(control.state, cross):
        raise UserError(why)
    now = proposing.describe(control, cross)
    for each in now.refused:
        # A train that is too long to wait at the sign waits where it is, and is then ordered straight in.
        is_too_near = each.refused_under in ("TO-05", "TO-12") and each.command["limit"] == "yard limit"
        if each.train == cross.trains[0] or not (is_too_near or each.refused_under in _PASSING):
            raise Refusal(each.refused_under, each.words, pieces=tuple(each.pieces))
    return now


def _seen(control: Control, cross: Arrangement, now: Cross) -> str:
    return control.secret.fingerprint(msgspec.json.encode((replace(cross, number=0), now.seen)))


def _making_way(book: Book, new: Arrangement) -> list[Arrangement]:
    """A new cross takes the place of a lapsed one for either train, and of its order onward from an earlier one."""

    def freed(part: Part) -> Part:
        return replace(part, onward=None) if part.train in new.trains else part

    return [
        replace(each, parts=tuple(map(freed, each.parts)))
        for each in book.crosses
        if not each.lapsed or set(each.trains).isdisjoint(new.trains)
    ]


def _issue(office: Office, officer: str, due: list[Proposal]) -> Answer:
    """Each is an ordinary command, with an event of its own. The first that fails ends it."""
    lines: list[str] = []
    for each in due:
        answer = desk.obey(office, secrets.token_urlsafe(16), officer, each.command)
        lines += answer.lines
        if answer.outcome != "done":
            answer.lines = lines
            return answer
    return Answer("done", lines)


def _summary(cross: Arrangement) -> str:
    first, second = cross.parts
    return (
        f"Train {first.train} enters {cross.location} first, on the {first.road}. "
        f"Train {second.train} then {'passes' if cross.passes else 'crosses'} it on the {second.road}."
    )


def _later(cross: Arrangement, now: Cross) -> list[str]:
    second = cross.parts[1]
    waits = [f"Train {each.train} must wait ({each.refused_under}). {each.words}" for each in now.refused]
    is_let_in = cross.parts[0].arrived and not now.refused
    later = [f"{second.train} to {cross.location} {second.road}"] * (not is_let_in)
    later += [f"{part.train} on to {_limit(part.onward)}" for part in cross.parts if part.onward]
    return waits + [f"To be proposed later: {'; '.join(later)}."] * bool(later)


def _limit(onward: Onward) -> str:
    sign = "YARD LIMIT sign" if onward.limit == "yard limit" else "END sign"
    return f"{onward.destination} {onward.road or sign}"
