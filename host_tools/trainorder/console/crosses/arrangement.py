"""What has been arranged. It is kept in the journal's file, so that it comes back with the railway."""

import msgspec
from msgspec import Struct

from trainorder.control.requests import Limit
from trainorder.core.journal import Journal

_MEMO = "crosses"
_UNREADABLE = "The crosses that were arranged before could not be read."


class Onward(Struct, frozen=True):
    """Where a train goes after the cross."""

    destination: str
    limit: Limit
    road: str | None


class Held(Struct, frozen=True):
    """The latest order that a train was seen to hold."""

    number: int
    location: str  # of its limit
    goes_in: bool  # it ends on a road there


class Part(Struct, frozen=True):
    """One train's part in a cross."""

    train: str
    locomotive: str
    length_m: int
    route: tuple[str, ...]  # that it had yet to be ordered over, when the cross was arranged
    road: str
    onward: Onward | None  # None if there is none to propose, or no longer
    held: Held | None = None
    arrived: bool = False  # it has stood on a road at the cross


class Arrangement(Struct, frozen=True):
    number: int
    location: str
    parts: tuple[Part, ...]  # the train that enters first, then the other
    passes: bool = False  # they go the same way
    binds: bool = False  # an order has named the cross, so control holds both trains to it
    lapsed: str = ""  # why nothing more is proposed

    @property
    def trains(self) -> list[str]:
        return [part.train for part in self.parts]

    @property
    def met(self) -> bool:
        return all(part.arrived for part in self.parts)


class Book(Struct, frozen=True):
    count: int = 0  # of all that there have been
    crosses: tuple[Arrangement, ...] = ()


def load(journal: Journal) -> Book:
    if not (text := journal.memo(_MEMO)):
        return Book()
    try:
        return msgspec.json.decode(text, type=Book)
    except msgspec.DecodeError:
        return Book(0, (Arrangement(0, "", (), lapsed=_UNREADABLE),))


def keep(journal: Journal, book: Book) -> None:
    journal.keep_memo(_MEMO, msgspec.json.encode(book).decode())
