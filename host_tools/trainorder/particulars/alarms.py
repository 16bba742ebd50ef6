"""Alarms. They are for the officer to read. What control must refuse meanwhile is kept in its other records."""

from enum import StrEnum, auto

from msgspec import Struct


class Trouble(StrEnum):
    # A party is not where it should be.
    MOVED = auto()
    PASSED_LIMIT = auto()
    FOUL = auto()
    LONGER = auto()
    LEFT_INSIDE = auto()
    OVERSPEED = auto()
    UNWARNED = auto()  # the officer must call it
    # An authority needs attention.
    LOST = auto()
    GIVEN_UP = auto()
    ALTERED = auto()
    STILL_SHOWN = auto()
    DECLINED = auto()
    OVERDUE = auto()
    RESTRICTION = auto()
    # What a crew said or did.
    REPORT_REFUSED = auto()
    WRONG_CODES = auto()
    CROSS = auto()
    CREW = auto()
    SILENT = auto()
    # Control and its units.
    GATE = auto()
    RESTORED = auto()
    STRAY = auto()
    TWIN = auto()
    UNIT_FLAG = auto()
    UNREADABLE = auto()
    MISMATCH = auto()
    OLD_FIRMWARE = auto()
    BAD_KEY = auto()
    BASE_FAILED = auto()
    OTHER = auto()


class Subject(Struct, frozen=True, omit_defaults=True):
    """What an alarm is about. Only one alarm on a subject stands at a time."""

    trouble: Trouble
    party: str | int = ""  # a train's number, or a TOA's
    serial: int = 0  # of an order, or of one issue of a TOA
    unit: int = 0
    number: int = 0  # of a restriction, a unit's flag, or a base station


class Alarm(Struct, frozen=True, tag="alarm"):
    number: int
    subject: Subject
    rule: str
    text: str
    utc_s: int

    @property
    def key(self) -> Subject:
        return self.subject
