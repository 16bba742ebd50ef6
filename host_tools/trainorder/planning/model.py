"""What a plan is made from."""

from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from trainorder.inputs.when import DateOrder
from trainorder.network.model import Network, Piece
from trainorder.particulars.parts import Speed

WINDOW_MIN = 30
ON_TIME_MIN = 3  # PTA's. The other two rulebooks give no figure.
FINAL_AT_MIN = 14 * 60  # on the day before, when a day's plan is final
FOREVER = 1 << 39


class Kind(StrEnum):
    LONG_DISTANCE = "long-distance passenger"
    COMMUTER = "commuter"
    LIMITED_STOP = "limited-stop"
    FREQUENT_STOPPING = "frequent-stopping"
    EXPRESS_FREIGHT = "express freight"
    FREIGHT = "freight"
    COAL = "coal"
    LIVESTOCK = "livestock"
    NON_REVENUE = "non-revenue"

    @property
    def is_passenger(self) -> bool:
        return self in (Kind.LONG_DISTANCE, Kind.COMMUTER, Kind.LIMITED_STOP, Kind.FREQUENT_STOPPING)


class Stop(NamedTuple):
    location: str
    minutes: int
    shunts: bool = False


class Service(NamedTuple):
    """All that decides how a train can use the line."""

    kind: Kind
    origin: str
    destination: str
    length_m: int
    kmh: int
    stops: tuple[Stop, ...] = ()
    from_road: str = ""  # the siding or loop at each end. With none, the first siding that holds it.
    to_road: str = ""
    speeds: tuple[Speed, ...] = ()  # the restrictions that its times allow for

    @property
    def homeward(self) -> "Service":
        ends = self._replace(origin=self.destination, destination=self.origin, stops=(), speeds=())
        return ends._replace(from_road=self.to_road, to_road=self.from_road)


@dataclass(frozen=True)
class Entitlement:
    """Timetabled traffic has `days`. Cyclic traffic has so many paths a week instead."""

    name: str
    holder: str
    service: Service
    train: str = ""
    days: frozenset[int] = frozenset()
    departs_min: int = 0  # past midnight
    window_min: int = WINDOW_MIN  # by which it may leave later, and still be what was agreed
    per_week: int = 0
    spare_per_week: int = 0
    turnaround_min: int | None = None  # its path is a round trip
    priority: int | None = None  # among its holder's own trains; 1 is first
    first_day: date | None = None
    last_day: date | None = None
    proposed: bool = False
    agreed: date | None = None  # the older has the better claim to a path

    def runs_on(self, day: date) -> bool:
        return not self.proposed and (self.first_day or day) <= day <= (self.last_day or day)

    def paths_on(self, day: date, spare: bool = False) -> int:
        """A week's cyclic paths are spread evenly over its days."""
        if not self.runs_on(day):
            return 0
        if self.days:
            return day.weekday() in self.days and not spare
        count, turn = (self.spare_per_week, 6 - day.weekday()) if spare else (self.per_week, day.weekday())
        return -(-count * (turn + 1) // 7) + (-count * turn // 7)


@dataclass(frozen=True)
class Request:
    """A request for a path. Timetabled and Master Train Plan paths are asked for in the same way."""

    train: str
    holder: str
    service: Service
    day: date
    departs: int
    window_min: int
    entitlement: Entitlement | None = None  # None for an ad hoc train
    turnaround_min: int | None = None
    return_train: str = ""
    received: int = 0
    yields_to: str = ""  # the holder that it has agreed may have a contested path
    spare: bool = False
    is_guide: bool = False  # a cyclic path of the Master Train Plan, which only shows capacity

    def __hash__(self) -> int:
        return hash((self.train, self.departs, self.service.origin))  # plans look them up very often

    @property
    def is_timetabled(self) -> bool:
        return bool(self.entitlement and self.entitlement.days)


class PossessionKind(StrEnum):
    PLANNED = "planned"
    MAJOR = "major periodic"
    EMERGENCY = "emergency"


@dataclass(frozen=True)
class Possession:
    name: str
    holder: str
    contact: str
    work: str
    line: str
    from_m: int
    to_m: int
    pieces: tuple[Piece, ...]
    starts: int
    ends: int
    notified: int | None
    kind: PossessionKind = PossessionKind.PLANNED
    proposed: bool = False
    arrangements: str = ""  # that are proposed beside other paths, such as buses


def worksite(low_m: int, high_m: int) -> tuple[int, int]:
    """Return the most of a possession that can be worked on, with its protection inside its limits (TOA-10)."""
    margin_m = min(500, (high_m - low_m) // 2)
    return low_m + margin_m, high_m - margin_m


@dataclass(frozen=True)
class Manifest:
    day: date
    train: str
    locomotives: tuple[str, ...]  # as they are marshalled
    vehicles: int | None
    mass_t: float | None
    passengers: int | None
    dangerous_goods: str
    origin: str
    destination: str
    brake_percent: int | None = None
    has_atp: bool = False
    defects: str = ""  # in which its rollingstock is outside the specification


class Headway(NamedTuple):
    """The least time between the arrivals of trains of one type at a loader or an unloader."""

    location: str
    kind: Kind
    minutes: int


class Restriction(NamedTuple):
    name: str
    speed: Speed
    starts: int = 0
    ends: int = FOREVER
    reason: str = ""


class SpecialEvent(NamedTuple):
    name: str
    agency: str  # that has identified it as one
    day: date
    trains: tuple[str, ...]


class Remedy(StrEnum):
    """The ways of clearing a failed train, in the order of PTA's 5.3.4."""

    LOADING = "reduced loading"
    SPEED = "reduced speed"
    LOCOMOTIVE = "alternative locomotive"
    AMALGAMATION = "amalgamation"

    @property
    def needs_no_help(self) -> bool:
        return self in (Remedy.LOADING, Remedy.SPEED)


class Option(NamedTuple):
    """What an operator answers when it is consulted about a failed train."""

    remedy: Remedy = Remedy.LOCOMOTIVE
    ready_min: int = 0  # after which the train can go on by itself
    kmh: int = 0


class CutOff(NamedTuple):
    weekday: int = 2
    minutes: int = 12 * 60


class Outcome(StrEnum):
    RAN = "ran"
    CANCELLED = "cancelled by holder"
    NETWORK_CAUSE = "network cause"


@dataclass(frozen=True)
class Running:
    """What became of a scheduled path."""

    day: date
    train: str
    holder: str
    entitlement: str  # empty for an ad hoc train, and for the way home of a round trip
    outcome: Outcome
    planned_departs: int | None = None
    planned_arrives: int | None = None
    departed: int | None = None
    arrived: int | None = None
    undated: bool = False  # those two were given as times alone


class Action(StrEnum):
    RETIME = "retime train"
    CANCEL = "cancel train"
    ADD_POSSESSION = "add possession"
    CANCEL_POSSESSION = "cancel possession"
    ADD_ENTITLEMENT = "add entitlement"
    RESUME_ENTITLEMENT = "resume entitlement"


@dataclass(frozen=True)
class Change:
    where: str  # its file and row
    action: Action
    subject: str
    day: date
    long_term: bool
    by_network: bool
    notified: int
    departs: int | None
    apply: bool = False  # it has had any consultation or agreement that it needs


@dataclass(frozen=True)
class Settings:
    first_day: date
    master_weeks: int = 13
    agreement_first: bool = False
    ceiling_percent: int = 75
    city: str = ""
    unloaders: tuple[str, ...] = ()
    coal_supply: tuple[str, ...] = ()  # entitlements that a coal supply objective favours
    dates: DateOrder | None = None
    assumes_manifests: bool = False  # a train that has none may enter all the same
    cut_off: CutOff | None = CutOff()  # noqa: RUF009
    atp_hours: tuple[tuple[int, int], ...] = ()  # in minutes past midnight
    metropolitan: tuple[str, ...] = ()  # the locations of that area, beside the city


@dataclass
class Inputs:
    network: Network
    settings: Settings
    entitlements: list[Entitlement]
    requests: list[Request] = field(default_factory=list)
    possessions: list[Possession] = field(default_factory=list)
    manifests: list[Manifest] = field(default_factory=list)
    running: list[Running] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    favoured: list[tuple[str, str]] = field(default_factory=list)  # past last resorts: who won, and who lost
    headways: list[Headway] = field(default_factory=list)
    restrictions: list[Restriction] = field(default_factory=list)
    events: list[SpecialEvent] = field(default_factory=list)
    recovery_plans: dict[str, int] = field(default_factory=dict)  # each train's speed while it makes up time
    # These two go by the holder's folded name.
    operators: dict[str, dict[str, date]] = field(default_factory=dict)  # the last day of each credential
    options: dict[str, Option] = field(default_factory=dict)

    @property
    def holders(self) -> list[str]:
        return [each.holder for each in self.entitlements] + [each.holder for each in self.requests]
