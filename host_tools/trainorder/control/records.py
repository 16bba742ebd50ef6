"""Everything that control remembers. These are also the journal's records, and none holds a code."""

from enum import StrEnum

from msgspec import Struct

from orderlink import order as wire
from trainorder.network.model import Piece


class Position(Struct, frozen=True):
    """Where a train last stood."""

    location: str
    how: int  # an `orderlink.standing` value
    road: int = 0
    came_from: str = ""  # the neighbour on whose side it waits or overhangs


class Permit(Struct, frozen=True):
    """A supplementary code has been given for this Shunt Order, and no order has yet used it."""

    shunt_order: int
    given_utc_s: int


class Train(Struct, frozen=True, tag="train"):
    number: str
    locomotive: str
    length_m: int
    unit: int | None
    position: Position | None = None  # None while it runs, and until the officer places it
    occupies: tuple[Piece, ...] = ()
    may_place: bool = True  # its position rests on the officer's word alone, and may be corrected
    order: int | None = None
    permit: Permit | None = None
    wrong_codes: int = 0

    @property
    def key(self) -> str:
        return self.number


class OrderState(StrEnum):
    OFFERED = "offered"
    IN_EFFECT = "in effect"
    WITHDRAWING = "being withdrawn"
    DISPUTED = "lost or disputed"
    FULFILLED = "fulfilled"
    REFUSED = "refused by the driver"
    WITHDRAWN = "withdrawn"


class Step(Struct, frozen=True):
    """One report, and the track that its code releases."""

    kind: int  # DEPART, ARRIVE or FULFIL of `orderlink.order`
    location: str
    has_code: bool
    releases: tuple[Piece, ...] = ()


class Cross(Struct, frozen=True):
    train: str
    locomotive: str


class Speed(Struct, frozen=True):
    line: str
    from_m: int
    to_m: int
    kmh: int


class Order(Struct, frozen=True, tag="order"):
    number: int
    train: str
    locomotive: str
    issued_minute: int
    utc_offset_quarters: int
    route: tuple[str, ...]
    limit: int  # an `orderlink.order` limit
    road: int
    came_from: str  # the neighbour from which the train reaches its limit
    steps: tuple[Step, ...]
    entries: tuple[Piece, ...] = ()  # the approaches by which it enters yards
    cross: Cross | None = None
    speeds: tuple[Speed, ...] = ()
    instructions: tuple[str, ...] = ()
    has_supplementary_code: bool = False
    passes: str = ""  # the train whose Shunt Order it overlaps under TO-18...
    passes_order: int = 0  # ...and that order's number
    state: OrderState = OrderState.OFFERED
    done: int = 0  # steps taken

    @property
    def key(self) -> int:
        return self.number

    @property
    def is_shunt(self) -> bool:
        return self.limit >= wire.WITHIN_SHUNT_LIMITS

    @property
    def title(self) -> str:
        return f"{'Shunt Order' if self.is_shunt else 'order'} {self.number}"

    @property
    def blocks(self) -> list[Piece]:
        return [piece for step in self.steps[self.done :] for piece in step.releases]


class Answer(Struct, frozen=True):
    """Control's answer to a unit's last request, kept so that a repeat is not acted on again."""

    request: str  # a keyed digest, since a request may hold a code
    rule: str = ""
    reason: str = ""


class Unit(Struct, frozen=True, tag="unit"):
    address: int
    train: str | None = None
    answer: Answer | None = None
    strays: tuple[int, ...] = ()  # orders that it holds and control does not, for which an alarm rang
    granted: int = 0  # the last order that control put into effect on it
    latest: int = 0  # the last that it has said came into effect

    @property
    def key(self) -> int:
        return self.address


class Alarm(Struct, frozen=True, tag="alarm"):
    number: int
    subject: str  # only one alarm on a subject stands at a time
    rule: str
    text: str
    utc_s: int

    @property
    def key(self) -> str:
        return self.subject


class Desk(Struct, frozen=True, tag="desk"):
    """The workstation's own counts, and what its journal belongs with."""

    salt: str
    secret_check: str
    network: str
    starts: int = 0
    orders: int = 0
    alarms: int = 0

    @property
    def key(self) -> str:
        return "desk"


Record = Train | Order | Unit | Alarm | Desk


class Change(Struct, frozen=True):
    """A record as it now stands, or as it stood when it ended."""

    record: Record
    ended: bool = False
