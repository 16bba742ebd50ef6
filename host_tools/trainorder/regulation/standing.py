"""How a train stands with each rulebook: its status, its health and its class."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from trainorder.inputs.when import local
from trainorder.planning.diary import Path
from trainorder.planning.model import ON_TIME_MIN, Kind
from trainorder.regulation.matrices import FREIGHT_LIMIT_MIN, PASSENGER_LIMIT_MIN, Status

AFFECTS_PEAK_MIN = (
    30  # an assumption: it uses a peak or Special Event service's section within this time of it
)
_CLASSES = {
    Kind.LONG_DISTANCE: 1,
    Kind.LIMITED_STOP: 3,
    Kind.EXPRESS_FREIGHT: 5,
    Kind.COMMUTER: 6,
    Kind.FREQUENT_STOPPING: 6,
    Kind.NON_REVENUE: 8,
}


class RecoveryPlan(NamedTuple):
    """ARTC's Rule 2(b) and (d)."""

    minutes: float  # that it recovers
    knock_on_min: float = 0  # the most that any later service of the same kind is delayed all the same
    in_metro: bool = False  # it cannot be achieved before the metropolitan area


@dataclass(frozen=True)
class Contender:
    """Nothing here says whose train it is, so that cannot decide."""

    name: str
    late_min: float = 0  # negative if it is ahead
    rank: int = 7  # its ARTC class
    healthy: bool = True
    passenger: bool = False
    livestock: bool = False
    wait_min: float | None = None  # its delay if the other goes first
    recovery_min: float = 0  # that it can make up before its exit
    held_min: float = 0  # for which it has been held back already, while healthy
    losing_min: float = 0  # that it has lost by its own running; negative if it has gained
    below_rail: bool = False  # the network made it late
    coal_supply: bool = False
    plan: RecoveryPlan | None = None

    @property
    def status(self) -> Status:
        return (
            "late" if self.late_min >= ON_TIME_MIN else "ahead" if self.late_min < -ON_TIME_MIN else "on time"
        )

    @property
    def spare_min(self) -> float:
        """It exits on time if it waits for less than this."""
        return ON_TIME_MIN - self.late_min + self.recovery_min

    @property
    def limit_min(self) -> int:
        return PASSENGER_LIMIT_MIN if self.passenger else FREIGHT_LIMIT_MIN

    @property
    def plan_min(self) -> float:
        """By how much its recovery plan lets it be held beyond that limit."""
        plan = self.plan
        counts = plan and plan.knock_on_min <= self.limit_min and (self.passenger or not plan.in_metro)
        return plan.minutes if plan and counts else 0


def is_healthy(rulebook: str, entry_late_min: float, late_min: float, own_delay_min: float) -> bool:
    """`own_delay_min` is what its operator has caused, at entry and since."""
    if rulebook == "artc":
        return late_min < ON_TIME_MIN or own_delay_min < ON_TIME_MIN
    return abs(entry_late_min) <= ON_TIME_MIN and (
        late_min < ON_TIME_MIN or late_min <= entry_late_min <= ON_TIME_MIN
    )


def artc_class(path: Path, others: Sequence[Path], city: str, events: Sequence[Path] = ()) -> int:
    """`events` are the paths of Special Event services."""
    kind = path.journey.service.kind
    usual = _CLASSES.get(kind, 7)
    peaks = (other for other in (path, *others) if is_commuter_peak(other, city))
    return (
        raised(usual, kind.is_passenger) if any(_is_near(path, each) for each in (*peaks, *events)) else usual
    )


def raised(rank: int, passenger: bool) -> int:
    """Return the class of a train that is a Commuter Peak or Special Event service, or is likely to affect one."""
    return rank if rank == _CLASSES[Kind.NON_REVENUE] else min(rank, 2 if passenger else 4)


def is_commuter_peak(path: Path, city: str) -> bool:
    """It arrives at the city from 06:00 to 09:00, or leaves it from 16:00 to 18:00."""
    service, zone = path.journey.service, path.journey.line.network.timezone
    arrives, departs = (f"{local(minute, zone):%H:%M}" for minute in (path.arrives, path.departs))
    return service.kind is Kind.COMMUTER and (
        (service.destination == city and "06:00" <= arrives <= "09:00")
        or (service.origin == city and "16:00" <= departs <= "18:00")
    )


def _is_near(path: Path, other: Path) -> bool:
    stretches = sum({stage.stretch for stage in path.journey.stages})
    return any(
        mine.hop.mask & theirs.hop.mask & stretches
        and mine.departs < theirs.arrives + AFFECTS_PEAK_MIN
        and theirs.departs < mine.arrives + AFFECTS_PEAK_MIN
        for mine in path.moves
        for theirs in other.moves
    )
