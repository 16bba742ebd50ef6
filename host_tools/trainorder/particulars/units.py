"""What control remembers of each unit. None of it holds track."""

from msgspec import Struct

from trainorder.particulars.parts import Answer, Keying


class Unit(Struct, frozen=True, tag="unit"):
    address: int
    train: str | None = None
    answer: Answer | None = None
    strays: tuple[int, ...] = ()  # orders that it holds and control does not, for which an alarm rang
    granted: int = 0  # the last order that control put into effect on it
    latest: int = 0  # the last that it has said came into effect
    ended: tuple[int, ...] = ()  # orders that are over, and that it may still list
    last_ended: int = 0
    incidents: int = 0
    toa: int | None = None
    keying: Keying | None = None
    overspeeds: int = 0
    over_kmh: int = 0  # by how much the last of them was too fast, at its worst

    @property
    def key(self) -> int:
        return self.address


class Unaccounted(Struct, frozen=True):
    """A party, or a unit, that may hold an authority of which the journal has no record."""

    party: str | int = ""
    unit: int = 0
    by_link: bool = False  # it is enough for that unit to link
    stray: int | None = None  # an order that this unit has shown, which the officer must deal with
