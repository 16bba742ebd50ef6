"""What the rules compose an order from. Names may be in any letter case."""

from dataclasses import dataclass
from typing import Literal

from msgspec import Struct

from trainorder.core.records import Medium
from trainorder.network.posts import Km

Limit = Literal["yard limit", "clearance point", "shunt limit", "end sign"]


class SpeedRequest(Struct, frozen=True, forbid_unknown_fields=True):
    kmh: int
    from_m: Km
    to_m: Km
    line: str | None = None


@dataclass(frozen=True)
class OrderRequest:
    """A through order. With no `limit`, it runs to the furthest that suits its destination."""

    train: str
    destination: str
    origin: str | None = None  # if given, it is checked against where the train is
    limit: Limit | None = None
    road: str | None = None
    via: tuple[str, ...] = ()  # locations that choose among routes, in the order of travel
    reports: tuple[str, ...] = ()
    shunt_access: tuple[str, ...] = ()
    cross_train: str | None = None
    cross_at: str | None = None
    speeds: tuple[SpeedRequest, ...] = ()
    instructions: tuple[str, ...] = ()
    passes: bool = False  # the train to cross goes the same way
    medium: Medium = Medium.ELECTRONIC
    is_next: bool = False  # it starts at the limit of the train's present order
    assists: str | None = None  # it ends at this failed train, and `destination` is not used
    joins: int = 0  # it ends at the limit of this TOA, and `destination` is not used


@dataclass(frozen=True)
class ShuntRequest:
    train: str
    location: str
    instructions: tuple[str, ...] = ()
    medium: Medium = Medium.ELECTRONIC
    assists: str = ""  # a failed train that stands there
    joins: str = ""  # any other that it may go up to
