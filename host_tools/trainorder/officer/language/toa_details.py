"""Reading what is said of a TOA when it is requested and issued."""

import re
from typing import Any

from trainorder.control import commands as c
from trainorder.control.toas.requests import LONGEST_MINUTES
from trainorder.network.model import Network
from trainorder.network.posts import is_lettered
from trainorder.officer.language.phrases import read_clock, read_toa_number
from trainorder.officer.words import Words

TEXTS = {  # the field of `ToaDetails` that each word gives
    "contact": "contact",
    "work": "work",
    "protection": "protection",
    "clearance": "clearance",
    "near": "structure",
    "coordinator": "coordinator",
    "staffs": "staffs",
}
_DETAILS = (*TEXTS, "from", "at", "on", "site", "signal", "vehicles", "start", "until", "for")
_GRANT = ("controller", "behind", "seen", "crew at km", "disabled", "voice", "manual")
_STOP = tuple(clause.split()[0] for clause in (*_DETAILS, "unit", *_GRANT))


def read_name(words: Words) -> str:
    return words.name("a name", _STOP)


def read_minutes(words: Words) -> int:
    count = words.number("a length of time", 1, LONGEST_MINUTES)
    return count * (60 if words.one_of("min", "h") == "h" else 1)


def _end(words: Words, network: Network) -> int | str:
    has_letter = is_lettered(words.peek()) and not words.names_location(network)
    if words.take("km") or re.fullmatch(r"[-\u2212]?[0-9.,]+", words.peek()) or has_letter:
        return words.metres()
    return words.location(network, ("to", *_STOP))


def read_site(words: Words) -> c.Site:
    words.take("km")
    one_m = words.metres()
    if not words.take("to"):
        return c.Site(one_m)
    words.take("km")
    return c.Site(one_m, words.metres())


def _read_detail(said: dict[str, Any], clause: str, words: Words, network: Network) -> None:
    if clause in TEXTS:
        said[TEXTS[clause]] = words.name(f"the {clause}", _STOP)
    elif clause == "from":
        one = _end(words, network)
        words.one_of("to")
        said["ends"] = (one, _end(words, network))
    elif clause == "at":
        name = words.location(network, _STOP)
        said["ends"] = (name, name)
    elif clause == "on":
        said["line"] = words.name("a line", _STOP)
    elif clause == "site":
        said["sites"] = (*said.get("sites", ()), read_site(words))
    elif clause == "signal":
        name = words.name("the signal's number", ("at",))
        words.one_of("at km")
        signal = c.Signal(name, words.metres(), words.take("points secured"))
        said["signals"] = (*said.get("signals", ()), signal)
    elif clause == "vehicles":
        count = words.number("a count of track vehicles", 1, 63)
        words.one_of("last")
        said["vehicles"] = c.Vehicles(count, words.next("a vehicle's number"))
    elif clause == "for":
        said["minutes"] = read_minutes(words)
    else:
        said["start_hhmm" if clause == "start" else "finish_hhmm"] = read_clock(words)


def read_details(words: Words, network: Network) -> tuple[c.ToaDetails, int | None]:
    """Read to the end of the line. Return the details, and any unit's address."""
    said: dict[str, Any] = {}
    unit = None
    while words:
        if (clause := words.one_of(*_DETAILS, "unit")) == "unit":
            unit = words.number("a unit's address", 1, 8191)
        else:
            _read_detail(said, clause, words, network)
    return c.ToaDetails(**said), unit


def read_issue(words: Words, network: Network) -> c.IssueToa:
    number = read_toa_number(words)
    said: dict[str, Any] = {}
    details: dict[str, Any] = {}
    while words:
        clause = words.one_of(*_GRANT, *_DETAILS)
        if clause == "controller":
            said[clause] = words.name("the Train Controller's name", _STOP)
        elif clause in ("behind", "disabled"):
            said[clause] = words.train()
        elif clause == "seen":
            said[clause] = words.next("a vehicle's number")
        elif clause == "crew at km":
            said["crew_km_m"] = words.metres()
        elif clause in ("voice", "manual"):
            said["medium"] = clause
        else:
            _read_detail(details, clause, words, network)
    return c.IssueToa(number, details=c.ToaDetails(**details), **said)
