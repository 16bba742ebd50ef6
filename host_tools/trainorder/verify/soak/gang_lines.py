"""The lines of a soak scenario that set a gang to work. Each follows `NAME: will`."""

from collections.abc import Callable, Collection

from orderlink.toa import CHECKS, checks_due
from trainorder.network.model import Network
from trainorder.network.posts import Km
from trainorder.officer.language import read_command
from trainorder.officer.words import Words, quoted
from trainorder.sim.people.toa_request import Request
from trainorder.sim.scenario.actions import unit_named
from trainorder.verify.soak import faults, gang, gang_phone, track_vehicle
from trainorder.verify.soak.crew import Crew
from trainorder.verify.soak.gang import Gang
from trainorder.verify.soak.shift import Shift

GangDeed = Callable[[Shift, Gang], object]
VERBS = ("request", "call", "offer to", "be out of range for", "be back in range")
WISHES = (*gang.WISHES, *track_vehicle.MISTAKES)
_ALWAYS_ASKED = tuple(CHECKS[each][0] for each in checks_due(True, False))
_FIRST_VEHICLE = 500


def read(verb: str, words: Words, network: Network, units: Collection[str]) -> GangDeed:
    if verb == "request":
        return _read_request(words, network, units)
    if verb == "call":
        return _read_call(words, network)
    if verb == "offer to":
        return _read_unfinished(words)
    if verb == "be back in range":
        return lambda _, own: own.come_into_range()
    for_ms = faults.read_ms(words)
    if not words.take("from its next"):
        return lambda _, own: own.go_out_of_range(for_ms)
    label = gang.STATEMENTS[words.one_of(*gang.STATEMENTS)]
    return lambda _, own: setattr(own, "fades", (label, for_ms))


def _read_stretch(first: str, words: Words) -> tuple[Km, Km]:
    one, other = (words.metres() for word in (first, "to") if not word or words.one_of(word))
    return one, other


def _read_request(words: Words, network: Network, units: Collection[str]) -> GangDeed:
    ends, site, vehicles, has_gps = _read_stretch("from", words), None, 0, False
    if words.one_of("site", "vehicles") == "site":
        site = _read_stretch("", words)
    else:
        vehicles, has_gps = words.number("a count of track vehicles", 1, 4), words.take("with gps")
    line = (
        network.line_named(words.name("a line", ("behind", "by"))) if words.take("on") else network.lines[0]
    )
    ends_m = network.at(line, ends[0]), network.at(line, ends[1])
    site_m = (network.at(line, site[0]), network.at(line, site[1])) if site else (0, 0)
    leader = unit_named(words.next("a unit"), units) if not vehicles and words.take("behind") else ""
    minutes = max(1, faults.read_ms(words) // 60_000) if not leader and words.take("by voice for") else 0
    left_out = words.one_of(*gang_phone.DETAILS) if minutes and words.take("without") else ""

    def ask(shift: Shift, own: Gang) -> None:
        wanted = Request(
            gang.WORKER, *ends_m, 0, line, site_m, vehicles, _number_of(shift, own.name) * bool(vehicles)
        )

        def seen() -> str:
            train, world = shift.people[leader].train, shift.world
            has_passed = track_vehicle.has_just_passed(train, network.lines.index(line), site_m, world.now_ms)
            return _number_of(shift, leader) * has_passed

        own.vehicle.has_gps = has_gps and not minutes  # control ties no unit to a request by voice
        if minutes:
            own.wanted = None
            own.wishes -= {"suspend", "fulfil"}
            own.calls.request(wanted, minutes, left_out)
        else:
            own.wanted, own.has_seen = wanted, seen if leader else None
            own.leader = shift.people[leader].train if leader else None

    return ask


def _number_of(shift: Shift, name: str) -> str:
    """Return the number that is painted on a party's locomotive, or on its last track vehicle."""
    person, address = shift.people[name], shift.world.addresses[name]
    return (
        person.locomotive if isinstance(person, Crew) else f"{'HR' * (address % 2)}{_FIRST_VEHICLE + address}"
    )


def _read_call(words: Words, network: Network) -> GangDeed:
    """The line does not give the TOA's number, so it keeps its meaning when earlier lines are left out."""
    verb, rest = words.one_of("issue", "consult", "extend", "withdraw", "ask"), ""
    while words:
        word = words.next("a word")
        rest += f" {quoted(word) if ' ' in word else word}"
    read_command(Words(f"toa {verb} 1 {rest}"), network)
    return lambda _, own: own.calls.call(verb, rest)


def _read_unfinished(words: Words) -> GangDeed:
    """A hand-back by voice from a gang that is still at work, and cannot say yes to every check."""
    suspends = words.one_of("suspend", "fulfil") == "suspend"
    answer = "no" * (words.one_of("denying", "without") == "denying")
    check = words.one_of(*_ALWAYS_ASKED)

    def offer(_: Shift, own: Gang) -> None:
        if own.is_working and (toa := own.calls.toa):
            own.calls.hand_back(toa, suspends, check, answer)

    return offer
