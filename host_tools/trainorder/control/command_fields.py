"""The kinds of field that commands have, and the checking of a command's fields.

Each kind is annotated with a function that returns a value in its usual form, or raises `UserError`. So a
command is held to the same limits whether it was typed, decoded from JSON or made by a program.
"""

import re
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, TypeVar, get_args, get_origin, get_type_hints

from msgspec import Struct
from msgspec.structs import replace

from orderlink import fields, toa
from orderlink.messages import MAX_WARNING_CHARS
from trainorder.control.refusal import Refusal
from trainorder.control.requests import SpeedRequest
from trainorder.control.toas import requests
from trainorder.errors import UserError
from trainorder.inputs.textfile import plain
from trainorder.network.model import Network
from trainorder.network.posts import MOST_M, Km, is_lettered

S = TypeVar("S", bound=Struct)
CHECKS = tuple(name for name, _ in toa.CHECKS)


def _between(what: str, low: int, high: int) -> Callable[[int, Network], int]:
    def check(value: int, _: Network) -> int:
        if not low <= value <= high:
            raise UserError(f"Found {value} but expected {what}, from {low} to {high}.")
        return value

    return check


def _said(text: str, _: Network) -> str:
    return plain(text).replace("\u201c", '"').replace("\u201d", '"')


def _upper(text: str, network: Network) -> str:
    return _said(text, network).upper()


def _person(name: str, network: Network) -> str:
    name = " ".join(_said(name, network).split())
    if not name.isprintable() or not 0 < len(name) <= 60:
        raise UserError("A person's name must be 1 to 60 printable characters.")
    return name


def _shown(text: str, network: Network) -> str:
    try:
        return requests.text(_said(text, network))
    except Refusal as refusal:
        raise UserError(refusal.reason) from None


def _number(what: str) -> Callable[[str, Network], str]:
    def check(word: str, _: Network) -> str:
        if not (word.isascii() and fields.is_name(word.upper())):
            raise UserError(
                f"Found {word!r} but expected {what} of up to {fields.MAX_NAME_CHARS} letters and digits."
            )
        return word.upper()

    return check


def _warning(text: str, network: Network) -> str:
    text = " ".join(_said(text, network).split())
    if not (0 < len(text) <= MAX_WARNING_CHARS and fields.printable(text)):
        raise UserError(f"A unit can show a warning of 1 to {MAX_WARNING_CHARS} plain ASCII characters.")
    return text


def _location(name: str, network: Network) -> str:
    return network.find(_said(name, network)).name


def _line(name: str, network: Network) -> str:
    return network.line_named(_said(name, network))


def _km(said: Km, network: Network) -> Km:
    if isinstance(said, int) and not any(posts.reaches(said) for posts in network.posts.values()):
        _between("a kilometrage in metres", 1 - MOST_M, MOST_M - 1)(said, network)
    return network.meant(said).said


_kmh = _between("a speed in km/h", 1, fields.MAX_KMH)


def _end(end: Km, network: Network) -> Km:
    is_km = isinstance(end, int) or (not network.knows(end) and is_lettered(end))
    return _km(end, network) if is_km else _location(str(end), network)


def _clock(hhmm: int, _: Network) -> int:
    if not (0 <= hhmm < 2400 and hhmm % 100 < 60):
        raise UserError(f"Found {hhmm} but expected a 24-hour time, such as 1405.")
    return hhmm


def time_as_said(word: str, _: Network | None = None) -> str:
    if not re.fullmatch(r"([01]?[0-9]|2[0-3]):?[0-5][0-9]", word):
        raise UserError(f"Found {word!r} but expected a 24-hour time, such as 14:05.")
    return word


def _minutes(minutes: int, network: Network) -> int:
    count = minutes if minutes <= 0 or minutes % 60 else minutes // 60
    _between("a length of time", 1, requests.LONGEST_MINUTES)(count, network)
    return minutes


def _speed(speed: SpeedRequest, network: Network) -> SpeedRequest:
    ends = (_km(speed.from_m, network), _km(speed.to_m, network))
    return SpeedRequest(_kmh(speed.kmh, network), *ends, _said(speed.line, network) if speed.line else None)


def _checks(names: tuple[str, ...], _: Network) -> tuple[str, ...]:
    if stray := [name for name in names if name not in CHECKS]:
        raise UserError(f"Found {stray[0]!r} but expected: {', '.join(CHECKS)}.")
    return tuple(name for name in CHECKS if name in names)


def _heard(heard: dict[str, str], network: Network) -> dict[str, str]:
    if not heard:
        raise UserError("Give at least one field that was read back.")
    return {name.casefold(): _said(value, network) for name, value in heard.items()}


Said = Annotated[str, _said]  # the rules judge it
Code = Said
Shown = Annotated[str, _shown]  # a name or a phrase that a unit can show
WarningText = Annotated[str, _warning]
Person = Annotated[str, _person]
Heard = Annotated[dict[str, str], _heard]  # what was read back, by the name of its box
Checks = Annotated[tuple[str, ...], _checks]

TrainNumber = Annotated[str, _upper]
HeardNumber = Annotated[str, _upper]  # a locomotive's, which may have been misheard
NewTrainNumber = Annotated[str, _number("a train number")]
LocomotiveNumber = Annotated[str, _number("a locomotive number")]
VehicleNumber = Annotated[str, _number("a vehicle's number")]

LocationName = Annotated[str, _location]
LineName = Annotated[str, _line]
Metres = Annotated[Km, _km]  # as posted; with its letter, it is text such as "275.1B"
End = Annotated[Km, _end]  # a kilometrage, or a location
Speed = Annotated[SpeedRequest, _speed]
Clock = Annotated[int, _clock]  # 1405 is 14:05
TimeAsSaid = Annotated[str, time_as_said]  # it is only journalled
Minutes = Annotated[int, _minutes]

Length = Annotated[int, _between("a length in metres", 1, fields.MAX_LENGTH_M)]
BrakePercent = Annotated[
    int, _between("a brake percentage", fields.MIN_BRAKE_PERCENT, fields.MAX_BRAKE_PERCENT)
]
ToaNumber = Annotated[int, _between("a TOA's number", 1, 999_999)]
WorkerNumber = Annotated[int, _between("a worker's number", 1, 999_999)]
Serial = Annotated[int, _between("a number", 1, 10**9)]  # of an alarm, a restriction, a question or a warning
VehicleCount = Annotated[int, _between("a count of track vehicles", 1, 63)]
Address = Annotated[int, _between("a unit's address", 1, 8191)]
EventCount = Annotated[int, _between("a number of events", 1, 10_000)]


def checked(value: S, network: Network) -> S:
    """Return it with every field in its usual form, such as a location's own spelling, or raise `UserError`."""
    kinds = _kinds(type(value))
    return replace(value, **{name: _field(getattr(value, name), kind, network) for name, kind in kinds})


@cache
def _kinds(struct: type[Struct]) -> list[tuple[str, Any]]:
    hints = get_type_hints(struct, include_extras=True)
    return [(name, hints[name]) for name in struct.__struct_fields__]


def _field(value: Any, kind: Any, network: Network) -> Any:
    parts = get_args(kind)
    if value is None:
        return None
    if get_origin(kind) is Annotated:
        return parts[1](value, network)
    if isinstance(value, Struct):
        return checked(value, network)
    if get_origin(kind) is tuple:  # each is of one kind throughout
        return tuple(_field(each, parts[0], network) for each in value)
    return _field(value, parts[0], network) if type(None) in parts else value
