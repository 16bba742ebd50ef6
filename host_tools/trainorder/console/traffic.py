"""Trains, authorities and track, as control holds them. Nothing here has a code in it."""

from dataclasses import dataclass
from typing import Literal

from orderlink import standing, wording
from trainorder.control import restrictions, times
from trainorder.control.control import Control
from trainorder.control.degraded import paper
from trainorder.control.lifecycle import OFFERS
from trainorder.control.orders.reports import STEP_WORDS
from trainorder.control.toas import voice as toa_voice
from trainorder.control.trains import brakes
from trainorder.core import fixes, records
from trainorder.core.records import Holder, Medium, OrderState
from trainorder.network.model import Piece
from trainorder.officer import queries
from trainorder.officer.diagram import line_km, position_km
from trainorder.officer.labels import label

Holding = Literal["occupied", "offer", "order", "shunt", "doubt", "TOA", "TWA"]
Condition = Literal[
    "unplaced",
    "signed off",
    "by voice",
    "silent",
    "mishap",
    "to cross",
    "crew change",
    "in a TOA",
    "to be told",
    "unaccounted",
]


@dataclass
class Field:
    """One thing to be read back."""

    name: str
    label: str
    correct: bool


@dataclass
class Order:
    number: int
    title: str
    state: OrderState
    medium: Medium
    route: list[str]  # what is left of it
    limit: tuple[str, str]  # as the unit words it
    words: list[str]
    next_report: str
    reference: str  # for the superintendent, if it is lost
    read_back: list[Field]  # empty unless it has been dictated


@dataclass
class Whereabouts:
    line: str
    km_m: int
    source: Literal["GPS", "standing", "report"]
    roads: dict[str, str]  # the road that it takes at a location, where that is known


@dataclass
class Train:
    number: str
    locomotive: str
    length_m: int
    unit: int | None
    where: str
    at: Whereabouts | None
    orders: list[Order]
    notes: list[str]
    brake_percent: int
    astray: bool  # it may be where it has no authority
    location: str  # where it stands, unless that is in a section
    conditions: list[Condition]
    last_fix: Whereabouts | None  # however old, if the train has no place on record or may have left it


@dataclass
class Question:
    number: int
    text: str


@dataclass
class Toa:
    number: int
    title: str
    holder: str
    state: str
    medium: Medium
    unit: int | None
    line: str
    from_m: int
    to_m: int
    entry_km: str  # as posted, just inside the limit that its vehicles start from
    until: str
    overdue: bool
    holds_track: bool
    wants_extension: bool
    at: Whereabouts | None
    lines: list[str]
    questions: list[Question]
    read_back: list[Field]


@dataclass
class Restriction:
    number: int
    words: str
    line: str
    from_m: int
    to_m: int
    kmh: int


@dataclass
class Hold:
    piece: Piece
    kind: Holding
    holder: str


class Traffic:
    """Keeps each order's description, and the held track, for as long as their records are the same."""

    def __init__(self) -> None:
        self._orders: dict[int, tuple[records.Order, Order]] = {}
        self._holders: list[Holder] = []
        self._track: list[Hold] = []

    def track(self, control: Control) -> list[Hold]:
        state = control.state
        holders: list[Holder] = [*state.trains.values(), *state.orders.values(), *state.toas.values()]
        if holders != self._holders:
            self._holders = holders
            self._track = [
                Hold(piece, *_holding(holder, piece))
                for piece in state.held_pieces()
                for holder in state.holders(piece)
            ]
        return self._track

    def trains(self, control: Control) -> list[Train]:
        known = self._orders
        self._orders = {
            number: known[number]
            if number in known and known[number][0] is order
            else (order, _order(control, order))
            for number, order in control.state.orders.items()
        }
        return [
            Train(
                number,
                train.locomotive,
                train.length_m,
                train.unit,
                queries.where(control, train),
                _whereabouts(control, train),
                [self._orders[order.number][1] for order in control.state.orders_of(train)],
                _notes(control, train),
                brakes.percent(train),
                train.astray,
                train.position.location
                if train.position and train.position.how != standing.IN_SECTION
                else "",
                _conditions(control, train),
                _last_fix(control, train),
            )
            for number, train in sorted(control.state.trains.items())
        ]


def _order(control: Control, order: records.Order) -> Order:
    step, dictated = order.steps[order.done], order.receiver and order.state is OrderState.OFFERED
    return Order(
        order.number,
        order.title[0].upper() + order.title[1:],
        order.state,
        order.medium,
        list(order.route_ahead),
        wording.limit(control.on_wire(order), control.table),
        control.words(order),
        f"{STEP_WORDS[step.kind]} {step.location}",
        control.secret.reference(order) if order.state is OrderState.DISPUTED else "",
        _fields(paper.boxes(order, control.state, control.secret), order.read_back) if dictated else [],
    )


def _fields(boxes: list[paper.Box], correct: tuple[str, ...]) -> list[Field]:
    return [Field(box.name, label(box), box.name in correct) for box in boxes]


def _notes(control: Control, train: records.Train) -> list[str]:
    said = {
        "Signed off.": train.signed_off,
        "Works by voice.": train.by_voice,
        "No communications.": train.silent,
        "Has given the supplementary code.": train.permit,
        "At a mishap location.": train.mishap,
        "Asked to give up its order.": any(order.cancel for order in control.state.orders_of(train)),
        f"Changes crew at {train.crew_change}.": train.crew_change,
    }
    crosses = [
        f"To {'pass' if each.passes else 'cross'} {each.train} at {each.location}." for each in train.meetings
    ]
    return [*crosses, *(words for words, true in said.items() if true)]


def _conditions(control: Control, train: records.Train) -> list[Condition]:
    """What `notes` says in words, for a program."""
    state = control.state
    true: dict[Condition, object] = {
        "unplaced": not (train.position or train.order),
        "signed off": train.signed_off,
        "by voice": train.by_voice,
        "silent": train.silent,
        "mishap": train.mishap,
        "to cross": train.meetings,
        "crew change": train.crew_change,
        "in a TOA": train.within or train.roams,
        "to be told": train.owed or any(order.owed for order in state.orders_of(train)),
        "unaccounted": any(each.party == train.number for each in state.desk.unaccounted),
    }
    return [condition for condition in true if true[condition]]


def _seen(control: Control, of: records.Train | records.Toa, roads: dict[str, str]) -> Whereabouts | None:
    return _at_fix(control, fixes.fresh(control.state, of.number), roads)


def _at_fix(control: Control, seen: records.Sighting | None, roads: dict[str, str]) -> Whereabouts | None:
    if seen is None:
        return None
    return Whereabouts(*line_km(control.network, seen.one, seen.other, seen.along_m), "GPS", roads)


def _roads(control: Control, train: records.Train) -> dict[str, str]:
    order = control.state.order_of(train)
    roads = {piece.location: piece.part for piece in train.occupies if piece.kind == "road"}
    if order and not order.is_shunt and (end := control.network.locations[order.route[-1]]).roads:
        roads[end.name] = end.roads[order.road].name
    return roads


def _last_fix(control: Control, train: records.Train) -> Whereabouts | None:
    fix = control.state.sightings.get(train.number)
    is_loose = train.astray or train.roams or not (train.position or train.order)
    if fix and is_loose and fix.utc_s >= train.word_utc_s:
        return _at_fix(control, fix, _roads(control, train))
    return None


def _whereabouts(control: Control, train: records.Train) -> Whereabouts | None:
    network, order, at = control.network, control.state.order_of(train), train.position
    roads = _roads(control, train)
    may_move = at is None or (order and order.state is not OrderState.OFFERED)
    if may_move and (seen := _seen(control, train, roads)):
        return seen
    if at:
        line, km_m = position_km(network, at)
        if at.how == standing.OVER_LENGTH:  # it is drawn on its road, which a branch's line may not have
            line, km_m = position_km(network, records.Position(at.location, standing.CLEAR))
        return Whereabouts(line, km_m, "standing", roads)
    if order:
        legs = network.locations[order.route_ahead[0]].legs
        leg = legs[order.route_ahead[1]] if len(order.route_ahead) > 1 else next(iter(legs.values()))
        return Whereabouts(leg.line, leg.centre_m if order.is_shunt else leg.sign_m, "report", roads)
    return None


def toas(control: Control) -> list[Toa]:
    found = []
    for number, toa in sorted(control.state.toas.items()):
        details, dictated = toa.details, toa.pieces and toa.state is OrderState.OFFERED
        found.append(
            Toa(
                number,
                toa.title,
                details.holder,
                toa.standing,
                toa.medium,
                toa.unit,
                details.line,
                details.from_m,
                details.to_m,
                control.network.km(details.from_m + (50 if details.to_m > details.from_m else -50)),
                "" if toa.is_twa else times.clock(control.network, toa.expiry_minute),
                toa.overdue,
                bool(toa.pieces),
                bool(toa.wanted_minute),
                _seen(control, toa, {}),
                queries.toa(control, toa),
                [Question(ask.number, ask.text) for ask in toa.asks if not ask.agreed_utc_s],
                _fields(toa_voice.boxes(control.state, control.secret, toa), toa.read_back)
                if dictated and toa.read_back is not None
                else [],
            )
        )
    return found


def speed_restrictions(control: Control) -> list[Restriction]:
    return [
        Restriction(
            number,
            restrictions.words(control.network, speed := each.speed),
            speed.line,
            speed.from_m,
            speed.to_m,
            speed.kmh,
        )
        for number, each in sorted(control.state.restrictions.items())
    ]


def _holding(holder: Holder, piece: Piece) -> tuple[Holding, str]:
    if isinstance(holder, records.Train):
        return "doubt" if piece in holder.fouls else "occupied", holder.number
    name = holder.title if isinstance(holder, records.Toa) else holder.train
    if holder.state in OFFERS:
        return "offer", name
    if holder.state is not OrderState.IN_EFFECT:
        return "doubt", name
    if isinstance(holder, records.Toa):
        return "TWA" if holder.is_twa else "TOA", name
    return "shunt" if holder.is_shunt else "order", name
