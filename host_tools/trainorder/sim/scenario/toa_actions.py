"""The lines of a scenario in which a Protection Officer acts. Each begins with a unit's name and `toa`."""

from collections.abc import Callable
from functools import partial

from orderlink import fields, standing
from trainorder.core.records import Position
from trainorder.errors import UserError
from trainorder.network.model import Network
from trainorder.network.posts import Km
from trainorder.officer.language.phrases import read_clock, read_speed
from trainorder.officer.words import Words
from trainorder.sim.people import toa_tasks
from trainorder.sim.people.protection_officer import ProtectionOfficer
from trainorder.sim.people.toa_request import Request
from trainorder.sim.scenario.stage import Action

Deed = Callable[[ProtectionOfficer], object]

_SIMPLE: dict[str, Deed] = {
    "accept": ProtectionOfficer.accept,
    "refuse": ProtectionOfficer.refuse,
    "drop": lambda holder: holder.do(toa_tasks.drop()),
    "agree": lambda holder: holder.answer(True),
    "decline": lambda holder: holder.answer(False),
    "acknowledge": lambda holder: holder.answer(True),
    "off the track": lambda holder: holder.do(toa_tasks.leave_track()),
}


def read_protector(name: str, words: Words, network: Network) -> Action:
    deed = _read_deed(words, network)
    return lambda stage: deed(ProtectionOfficer(stage.drivers[name].cab))


def _read_deed(words: Words, network: Network) -> Deed:
    verb = words.one_of(
        "request", "suspend", "fulfil", "reinstate", "extend until", "hand over to", "put on at km", *_SIMPLE
    )
    if verb == "request":
        wanted = _read_request(words, network)
        return lambda holder: holder.request(wanted)
    if verb in ("suspend", "fulfil"):
        words.one_of("restriction")
        speed = None if words.take("none") else read_speed(words)
        return lambda holder: holder.hand_back(verb == "suspend", speed)
    if verb == "reinstate":
        seen = read_name(words, "a vehicle's number") if words.take("seen") else ""
        return lambda holder: holder.reinstate(seen)
    if verb == "extend until":
        hhmm = read_clock(words)
        return lambda holder: holder.do(toa_tasks.extend(hhmm))
    if verb == "hand over to":
        worker = _worker(words)
        return lambda holder: holder.do(toa_tasks.hand_over(worker))
    if verb == "put on at km":
        position = _read_place(words, network)
        return lambda holder: holder.train.stand(position)
    return _SIMPLE[verb]


def read_name(words: Words, what: str) -> str:
    """Read the number of a train, a locomotive or a vehicle."""
    word = words.next(what)
    if not fields.is_name(word.upper()):
        raise UserError(
            f"Found {word!r} but expected {what} of 1 to {fields.MAX_NAME_CHARS} letters and digits."
        )
    return word.upper()


def _worker(words: Words) -> int:
    words.one_of("worker")
    return words.number("a worker's number", 1, 999_999)


def _stretch(words: Words) -> tuple[Km, Km]:
    one_m = words.metres()
    words.one_of("to")
    return one_m, words.metres()


def _read_request(words: Words, network: Network) -> Request:
    worker = _worker(words)
    words.one_of("from")
    one, other = _stretch(words)
    line = network.line_named(words.name("a line", ("site", "vehicles"))) if words.take("on") else ""
    at = partial(network.at, line or network.lines[0])
    wanted = Request(worker, at(one), at(other), line=line)
    if words.one_of("site", "vehicles") == "site":
        one, other = _stretch(words)
        wanted.site = at(one), at(other)
    else:
        wanted.vehicles = words.number("a count of track vehicles", 1, 63)
        words.one_of("last")
        wanted.last_vehicle = read_name(words, "a vehicle's number")
    words.one_of("until")
    wanted.finish_hhmm = read_clock(words)
    wanted.seen = read_name(words, "a vehicle's number") if words.take("seen") else ""
    return wanted


def _read_place(words: Words, network: Network) -> Position:
    km = words.metres()
    words.one_of("from")
    behind = words.location(network, ["to"])
    words.one_of("to")
    ahead = words.location(network)
    if ahead not in network.locations[behind].legs:
        raise UserError(f"{behind} and {ahead} are not neighbours.")
    ends_m = (
        network.locations[one].legs[other].centre_m for one, other in ((behind, ahead), (ahead, behind))
    )
    low_m, high_m = sorted(ends_m)
    line = network.locations[behind].legs[ahead].line
    places = [km_m for km_m in network.places(line, km) if low_m <= km_m <= high_m]
    if len(places) > 1:
        raise UserError(network.which(line, network.meant(km), places))
    if not places:
        raise UserError(f"That kilometrage is not between {behind} and {ahead}.")
    return Position(ahead, standing.IN_SECTION, 0, behind, places[0])
