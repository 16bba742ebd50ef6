"""The grounds that an event gives the gate: a licence to share track, and a reason to free it."""

from enum import StrEnum, auto

from msgspec import Struct

Party = str | int  # a train by its number, which is text, or a TOA by its number, which is not

# How long a statement stays true. No rulebook gives either figure.
CODE_GOOD_FOR_S = 600  # "the route is clear", while someone is shunting
CONSENT_GOOD_FOR_S = 1800  # "the worksite is protected"


class Basis(StrEnum):
    CODE = auto()  # the supplementary code of a Shunt Order (TO-18)
    CONSENT = auto()  # of a TOA's holder (TOA-05, TOA-07 to TOA-09)
    ENTRY = auto()  # a holder's permission to enter, and move as directed (TOA-09)
    BEHIND = auto()  # a one-way movement that has gone by (TOA-04)
    APART = auto()  # extents that do not meet
    DISABLED = auto()  # a train that is held where it stands (TOA-05)
    ASSISTS = auto()  # a train that has failed or is to be joined, which the order goes up to
    PORTION = auto()  # another portion of a divided train, on the same road


class Licence(Struct, frozen=True, omit_defaults=True):
    """Why an authority may have track that another party holds."""

    basis: Basis
    party: Party
    serial: int = 0  # of that party's authority, if the licence rests on one
    made_utc_s: int = 0  # when the code or the consent was given
    crew_km_m: int | None = None  # where the crew of a train that has gone by put its front


class Why(StrEnum):
    REPORTED = auto()
    OFFER_ENDED = auto()
    CANCELLED = auto()
    PLACED = auto()
    REMOVED = auto()
    SUCCEEDED = auto()  # coupled, divided or renumbered
    HANDED_BACK = auto()


class Reason(Struct, frozen=True, omit_defaults=True):
    """Why a party may give up track in this event."""

    why: Why
    party: Party
    heir: str = ""  # the train that takes its track over
