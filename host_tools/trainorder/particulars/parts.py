"""Records, and parts of records, that hold no track."""

from msgspec import Struct


class Meeting(Struct, frozen=True):
    """A cross that a train has yet to complete."""

    number: int  # the order that stated it
    location: str
    train: str
    locomotive: str
    passes: bool = False
    met: bool = False  # the other train has stood there


class Cross(Struct, frozen=True):
    train: str
    locomotive: str
    second: bool = False  # the order of movement
    passes: bool = False


class Berth(Struct, frozen=True, omit_defaults=True):
    """What is known of how a train lies where it stands. It lapses when the train moves."""

    rear_end: int | None = None  # the end of the yard by which it came in
    # The number of a division, then the end towards which it lay at each cut. The portions of one train sort by this,
    # from the up end of their road to the down end.
    rank: tuple[int, ...] = ()
    shed_m: int = 0  # by which it has signed on shorter, and which no other train has taken
    is_remade: bool = False  # it has been divided or joined, so its antenna may be anywhere along it


class Speed(Struct, frozen=True):
    line: str
    from_m: int
    to_m: int
    kmh: int


class Worker(Struct, frozen=True, tag="worker"):
    """Who is meant by a number that is keyed on a trackside unit."""

    number: int
    name: str
    contact: str

    @property
    def key(self) -> int:
        return self.number


class Signal(Struct, frozen=True):
    name: str
    km_m: int
    secured: bool = False  # points beyond it are secured for another route


class Ask(Struct, frozen=True):
    """A question for a TOA's holder, or news."""

    number: int
    kind: int  # of `orderlink.toa`
    party: str | int  # that it is about
    text: str  # as a unit shows it
    agreed_utc_s: int = 0
    terms: str = ""  # in full
    asked_utc_s: int = 0
    restriction: int = 0  # that it tells of


class Answer(Struct, frozen=True):
    """Control's answer to a unit's last request, kept so that a repeat is not acted on again."""

    request: str  # a keyed digest, since a request may hold a code
    rule: str = ""
    reason: str = ""


class Keying(Struct, frozen=True):
    """What the sessions under a unit's key have shown of who holds it."""

    key: str  # a keyed digest
    rank: tuple[int, int]  # the `starts` and `attempt` that opened the latest
    doubled: bool = False  # two units hold it
    version: int = 1  # of the protocol, in the latest


class Datum(Struct, frozen=True):
    """The fix from which movement is measured: where a party stood, or the furthest that it has run."""

    one: str
    other: str
    along_m: int
    serial: int  # of the authority that it then had, or 0
    utc_s: int


class Restriction(Struct, frozen=True, tag="restriction"):
    number: int
    speed: Speed

    @property
    def key(self) -> int:
        return self.number
