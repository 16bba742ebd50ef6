"""Everything that control remembers. These are also the journal's records, and none holds a code."""

from enum import StrEnum

from msgspec import Struct

from orderlink import order as wire
from trainorder.core.grounds import Basis, Licence, Party
from trainorder.network.model import Piece
from trainorder.particulars.alarms import Alarm
from trainorder.particulars.parts import Ask, Berth, Cross, Datum, Meeting, Restriction, Signal, Speed, Worker
from trainorder.particulars.units import Unaccounted, Unit
from trainorder.particulars.warnings import CrewWarning


class Position(Struct, frozen=True):
    """Where a train last stood."""

    location: str
    how: int  # an `orderlink.standing` value
    road: int = 0
    came_from: str = ""  # the neighbour on whose side it waits or overhangs
    km_m: int = 0  # of its front, if it is known by a kilometrage, on the line from that side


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
    next_order: int | None = None
    meetings: tuple[Meeting, ...] = ()
    mishap: Position | None = None
    fouls: tuple[Piece, ...] = ()  # where it has been, or is said to be, without authority
    by_voice: bool = False  # it has no unit, and the officer has signed it on
    silent: bool = False  # its primary communications have failed
    crew_change: str = ""
    shunter: bool = False  # its unit is a trackside one, which takes Shunt Orders only
    within: int | None = None  # the TOA in which it may move, until its driver gives that up...
    roams: tuple[Piece, ...] = ()  # ...and the track on which it may be, until it is placed
    astray: bool = False  # it may be where it has no authority, so GPS is followed until it is placed
    foul: bool = False  # it has been found on another's track, and the officer has yet to see to that
    owed: tuple[int, ...] = ()  # restrictions in the TOA, that its driver has not acknowledged
    word_utc_s: int = 0  # when control last took word of where it is. An earlier fix is out of date.
    brake_percent: int | None = None  # if the officer or the plan has given one
    berth: Berth = Berth()

    @property
    def title(self) -> str:
        return f"train {self.number}"

    @property
    def signed_off(self) -> bool:
        return self.unit is None and not self.by_voice

    @property
    def track(self) -> tuple[Piece, ...]:
        return self.occupies + self.fouls + self.roams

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
    GIVEN_UP = "given up by the driver"
    CANCELLED = "cancelled"


class Medium(StrEnum):
    ELECTRONIC = "electronic"
    VOICE = "voice"
    MANUAL = "manual"  # compiled by hand, without codes


class Step(Struct, frozen=True):
    """One report, and the track that its code releases."""

    kind: int  # DEPART, ARRIVE or FULFIL of `orderlink.order`
    location: str
    has_code: bool
    releases: tuple[Piece, ...] = ()


class Cancel(Struct, frozen=True):
    """Where the train is to stand once its order is cancelled. A next order's has no position."""

    number: int
    position: Position | None = None
    occupies: tuple[Piece, ...] = ()
    utc_s: int = 0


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
    state: OrderState = OrderState.OFFERED
    done: int = 0  # steps taken
    from_km_m: int | None = None  # if it starts in its first section
    to_km_m: int | None = None  # if it ends in its last...
    meets: str = ""  # ...at this failed train
    medium: Medium = Medium.ELECTRONIC
    receiver: str = ""  # to whom it was dictated
    read_back: tuple[str, ...] = ()  # the fields that they have read back correctly
    cancel: Cancel | None = None
    owed: tuple[int, ...] = ()  # restrictions, later than the order, that its driver has not acknowledged
    told: tuple[int, ...] = ()  # and those that the driver has
    joins: int = 0  # the TOA at whose limit it ends
    licences: tuple[Licence, ...] = ()
    left_utc_s: int = 0  # when control learnt that its train had set out
    from_sign: bool = False  # it starts at a YARD LIMIT sign
    too_long: tuple[int, int] | None = None  # the train's length and its road's, if it does not fit

    @property
    def serial(self) -> int:
        return self.number

    @property
    def is_shunt(self) -> bool:
        return self.limit in (wire.WITHIN_SHUNT_LIMITS, wire.WITHIN_YARD_LIMITS)

    @property
    def title(self) -> str:
        return f"{'Shunt Order' if self.is_shunt else 'order'} {self.number}"

    @property
    def route_ahead(self) -> tuple[str, ...]:
        """The route from the last location whose departure has been reported."""
        left = [step.location for step in self.steps[: self.done] if step.kind == wire.DEPART]
        return self.route[self.route.index(left[-1]) if left else 0 :]

    @property
    def blocks(self) -> list[Piece]:
        return [piece for step in self.steps[self.done :] for piece in step.releases]

    key = serial
    track = blocks

    @property
    def passes(self) -> str:
        """The train whose Shunt Order it overlaps under TO-18, if any."""
        return next((str(each.party) for each in self.licences if each.basis is Basis.CODE), "")


class Details(Struct, frozen=True):
    """What a request for a TOA gives (TOA-02)."""

    holder: str = ""
    contact: str = ""
    line: str = ""
    from_m: int = 0  # track vehicles start here
    to_m: int = 0
    work: str = ""
    protection: str = ""
    clearance: str = ""
    start_minute: int = 0
    finish_minute: int = 0
    sites: tuple[tuple[int, int], ...] = ()
    structure: str = ""
    signals: tuple[Signal, ...] = ()
    vehicles: int = 0
    last_vehicle: str = ""
    coordinator: str = ""
    staffs: str = ""

    @property
    def low_m(self) -> int:
        return min(self.from_m, self.to_m)

    @property
    def high_m(self) -> int:
        return max(self.from_m, self.to_m)

    @property
    def limits(self) -> tuple[str, int, int]:
        return self.line, self.from_m, self.to_m


class Phase(StrEnum):
    """In the order of their numbers in `orderlink.toa`."""

    REQUESTED = "requested"
    ISSUED = "issued"
    SUSPENDED = "suspended"
    TO_REINSTATE = "suspended, and to be reinstated"


class Toa(Struct, frozen=True, tag="toa"):
    """A Track Occupancy Authority, or a Track Work Authority. It holds track only while it is issued."""

    number: int
    details: Details
    unit: int | None = None
    is_twa: bool = False
    phase: Phase = Phase.REQUESTED
    state: OrderState = OrderState.OFFERED  # of its latest issue
    pieces: tuple[Piece, ...] = ()
    expiry_minute: int = 0
    seen: str = ""  # the vehicle that its holder watched go by...
    seen_on: tuple[int, ...] = ()  # ...and the authorities on which such a vehicle was then running
    astray: bool = False  # its vehicle has been where it should not, and GPS is followed
    fouls: tuple[Piece, ...] = ()  # the track on which it was then seen
    word_utc_s: int = 0  # when it was requested, handed back, or last spoken of other than on its unit
    begun: bool = False  # it has been in effect
    was_suspended: bool = False
    left_utc_s: int = 0  # when it last came into effect
    asks: tuple[Ask, ...] = ()
    extension: tuple[int, str] | None = None  # its number, and who authorised it
    wanted_minute: int = 0  # an extension that has been asked for
    overdue: bool = False
    wrong_codes: int = 0
    # The rest is fixed at each issue.
    serial: int = 0  # from the same count as orders
    issued_minute: int = 0
    offsets: tuple[int, int] = (0, 0)  # of the clock, at issue and at expiry
    people: tuple[str, str] = ("", "")  # the holder, and the Train Controller
    stands: tuple[tuple[str, int], ...] = ()  # the line and kilometrage of each protection
    cautions: tuple[str, ...] = ()
    speeds: tuple[Speed, ...] = ()
    licences: tuple[Licence, ...] = ()
    medium: Medium = Medium.ELECTRONIC
    read_back: tuple[str, ...] | None = None  # None until it is dictated

    @property
    def key(self) -> int:
        return self.number

    @property
    def title(self) -> str:
        return f"{'TWA' if self.is_twa else 'TOA'} {self.number}"

    @property
    def standing(self) -> str:
        return self.state if self.phase is Phase.ISSUED else self.phase

    @property
    def blocks(self) -> tuple[Piece, ...]:
        return self.pieces

    @property
    def track(self) -> tuple[Piece, ...]:
        return self.pieces + self.fouls

    @property
    def behind(self) -> tuple[int, ...]:
        """The orders of the trains that had gone by when it was issued."""
        return tuple(each.serial for each in self.licences if each.basis is Basis.BEHIND)

    def meets(self, speed: Speed) -> bool:
        low_m, high_m = sorted((speed.from_m, speed.to_m))
        details = self.details
        return speed.line == details.line and low_m <= details.high_m and details.low_m <= high_m


class Sighting(Struct, frozen=True, tag="sighting"):
    """Where GPS last had a party's front: this far from the centre of one location towards the other."""

    party: Party
    one: str
    other: str
    along_m: int
    kmh: int
    utc_s: int
    lost: bool = False  # its unit has had no fix since
    datum: Datum | None = None
    moved_utc_s: int = 0  # when control last learnt that it was somewhere new

    @property
    def key(self) -> Party:
        return self.party


class Desk(Struct, frozen=True, tag="desk"):
    """The workstation's own counts, and what its journal belongs with."""

    salt: str
    secret_check: str
    network: str
    starts: int = 0
    orders: int = 0
    alarms: int = 0
    restrictions: int = 0
    cancellations: int = 0
    toas: int = 0
    asks: int = 0
    warnings: int = 0
    divisions: int = 0
    relays: tuple[str, ...] = ()  # Qualified Workers who may relay
    manual: bool = False
    checked: tuple[Party, ...] = ()  # those that agree with the paper diagram
    unaccounted: tuple[Unaccounted, ...] = ()  # while there are any, no track is known to be clear
    doubted_start: int = 0  # the start at which they were listed
    put_back_utc_s: int = 0  # the latest time from which its clock has been put back

    @property
    def key(self) -> str:
        return "desk"


Holder = Train | Order | Toa  # of track
Record = Train | Order | Toa | Worker | Unit | Sighting | Restriction | Alarm | CrewWarning | Desk


class Change(Struct, frozen=True):
    """A record as it now stands, or as it stood when it ended."""

    record: Record
    ended: bool = False


def party_of(holder: Holder) -> Party:
    return holder.train if isinstance(holder, Order) else holder.number


def name_of(party: Party) -> str:
    return f"TOA {party}" if isinstance(party, int) else f"train {party}"
