"""A scenario that begins `soak`: its people work by themselves, and its lines are their wishes and the faults.

A line that cannot be carried out is passed over, so any part of one such scenario is another.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from orderlink.fields import MAX_LENGTH_M
from trainorder.errors import UserError
from trainorder.network.load import load_network, network_path
from trainorder.network.model import Network, RoadKind
from trainorder.officer.language import read_command
from trainorder.officer.words import Words, quoted
from trainorder.radio.capture import Capture
from trainorder.radio.profile import Profile, wire
from trainorder.sim.railway.coverage import BaseStation
from trainorder.sim.railway.generated import generated_network
from trainorder.sim.scenario import radio_lines
from trainorder.sim.scenario.actions import unit_named
from trainorder.sim.scenario.loading import FORMAT, MAX_UNITS
from trainorder.verify.soak import crew, faults, gang_lines, radio
from trainorder.verify.soak.crew import Crew
from trainorder.verify.soak.gang import Gang
from trainorder.verify.soak.shift import Shift
from trainorder.verify.soak.troubles import lines as troubles

Deed = Callable[[Shift], object]
_WISH_MS = 120_000


@dataclass
class Script:
    network_name: str
    seed: int
    radio: Profile = field(default_factory=wire)
    units: dict[str, str] = field(default_factory=dict)  # each one's role: cab, cab with gps, or trackside
    lines: list[str] = field(default_factory=list)
    folder: Path = Path()
    stations: list[BaseStation] = field(default_factory=list)

    def network(self) -> Network:
        return _network(self.network_name, self.folder)

    def begin(self, capture: Capture | None = None) -> Shift:
        shift = Shift(self.network(), self.radio, self.seed, self.stations)
        shift.world.capture = capture
        for name, role in self.units.items():
            shift.add_unit(name, role.split()[0], role.endswith("gps"))
        return shift

    def text(self) -> str:
        is_own = not (self.folder / self.network_name).is_file()
        head = [
            f"format {FORMAT}",
            "soak",
            f"network {self.network_name if is_own else quoted(str(self.folder.resolve() / self.network_name))}",
            f"seed {self.seed}",
            radio_lines.radio_line(self.radio),
            *map(radio_lines.station_line, self.stations),
        ]
        return "\n".join(
            [*head, *(f"unit {name} {role}" for name, role in self.units.items()), *self.lines, ""]
        )


@lru_cache(maxsize=1)
def _network(name: str, folder: Path) -> Network:
    found = re.fullmatch(r"generated (\d{1,10})( irregular)?(?: with (a balloon|a second route))?", name)
    return (
        generated_network(int(found[1]), bool(found[2]), found[3] or "")
        if found
        else load_network(network_path(name, folder))
    )


def is_soak(text: str) -> bool:
    return [line.casefold().split() for _, line in _numbered(text)[:2]] == [["format", str(FORMAT)], ["soak"]]


def read_script(text: str, path: Path) -> Script:
    script = Script("demo", 1, folder=path.parent)
    network = script.network()
    for number, line in _numbered(text)[2:]:
        try:
            if script.lines or not _read_setting(script, Words(line)):
                read_line(line, network, script.units, script.stations)
                script.lines.append(line)
            elif line.casefold().startswith("network"):
                network = script.network()
        except UserError as error:
            raise UserError(f"{path}:{number}: {error}") from None
    if not network.tracks and any(role.endswith("gps") for role in script.units.values()):
        raise UserError(f"{path}: a cab with gps needs a network that has the coordinates of its track.")
    return script


def read_line(
    line: str, network: Network, units: dict[str, str], stations: Sequence[BaseStation] = ()
) -> Deed:
    who, colon, rest = line.partition(":") if re.match(r"\s*\w+\s*:", line) else ("", "", "")
    words = Words(rest if colon else line)
    if colon and who.strip().casefold() == "officer":
        return _read_officer(rest, words, network)
    if colon:
        name = unit_named(who.strip(), units)
        words.one_of("will")
        deed = (
            _read_gang(name, words, network, units)
            if units[name] == "trackside"
            else _read_crew(name, words, units)
        )
    elif words.take("wait for"):
        text = words.name('"words of the journal"')
        deed = lambda shift: shift.world.wait_until(lambda: text in shift.log, _WISH_MS * 5)  # noqa: E731
    elif words.take("wait"):
        wait_ms = faults.read_ms(words)
        deed = lambda shift: shift.world.wait(wait_ms)  # noqa: E731
    else:
        strike = faults.read_fault(words, units, stations)
        deed = lambda shift: strike(shift.world)  # noqa: E731
    words.finish()
    return deed


def _numbered(text: str) -> list[tuple[int, str]]:
    lines = enumerate((line.strip() for line in text.split("\n")), 1)
    return [(number, line) for number, line in lines if line and not line.startswith("#")]


def _read_setting(script: Script, words: Words) -> bool:
    if words.take("station"):
        name = words.next("a station").upper()
        if not words.take("at"):
            return False
        script.stations.append(radio_lines.read_station(name, words, script.network(), script.stations))
    elif words.take("network"):
        if script.stations:
            raise UserError("`network` must come before the stations that stand on it.")
        script.network_name = words.name(
            "a network file, or: generated SEED [irregular] [with a balloon|a second route]"
        )
    elif words.take("seed"):
        script.seed = words.number("a seed", 0, 10**10)
    elif words.take("unit"):
        name = words.next("a name for the unit").upper()
        if (
            not re.fullmatch(r"[A-Z0-9]{1,12}", name)
            or name in ("OFFICER", "CONTROL")
            or len(script.units) == MAX_UNITS
        ):
            raise UserError(f"{name} cannot name a unit, or there are too many.")
        script.units[name] = words.one_of("cab", "cab with gps", "trackside") if words else "cab"
    elif words.take("radio") and words.peek() not in radio.FAULTS:
        script.radio = radio_lines.read_radio(words, script.folder)
    else:
        return False
    words.finish()
    return True


def _read_officer(line: str, words: Words, network: Network) -> Deed:
    if words.take("insists on"):
        read_command(words, network)
        return lambda shift: shift.desk.insist(line.split(None, 2)[2])
    if not words.take("will"):
        read_command(words, network)
        return lambda shift: shift.desk.ask(line)
    if trouble := troubles.read_officer(words):
        return trouble
    verb = words.one_of("cancel", "mishear")
    number = words.train() if verb == "cancel" else ""
    words.finish()
    return lambda shift: shift.desk.cancel(number) if number else setattr(shift.desk, "mishears", True)


def _read_wish(name: str, verb: str, words: Words) -> Deed:
    """A wish that cannot be met is soon forgotten."""
    if verb == "slip at key":
        count = words.number("a count of keys", 1, 1000)
        return lambda shift: setattr(shift.people[name], "slip_in", count)

    def wish(shift: Shift) -> None:
        shift.people[name].wishes.add(verb)
        shift.world.later(_WISH_MS, lambda: shift.people[name].wishes.discard(verb))

    return wish


def _read_gang(name: str, words: Words, network: Network, units: dict[str, str]) -> Deed:
    verb = words.one_of("slip at key", *gang_lines.VERBS, *gang_lines.WISHES)
    if verb not in gang_lines.VERBS:
        return _read_wish(name, verb, words)
    deed = gang_lines.read(verb, words, network, units)

    def with_gang(shift: Shift) -> None:
        person = shift.people[name]
        assert isinstance(person, Gang)
        deed(shift, person)

    return with_gang


def _read_crew(name: str, words: Words, units: dict[str, str]) -> Deed:
    if trouble := troubles.read_crew(name, words, units):
        return trouble
    verb = words.one_of("sign on", "consult", "phone", "give its own code", "slip at key", *crew.WISHES)

    def with_crew(deed: Callable[[Shift, Crew], object]) -> Deed:
        return lambda shift: deed(shift, next(each for each in shift.crews() if each.name == name))

    if verb == "sign on":
        train, _, locomotive = words.train(), words.one_of("loco"), words.train()
        _, length_m = words.one_of("length"), words.number("a length in metres", 1, MAX_LENGTH_M)
        return with_crew(lambda _, own: _sign_on(own, train, locomotive, length_m))
    if verb == "consult":
        holder = unit_named(words.next("a unit"), units)
        return with_crew(lambda shift, own: _consult(shift, own, holder))
    if verb == "phone":
        return with_crew(lambda shift, own: shift.desk.take_by_voice(own))
    if verb == "give its own code":
        return with_crew(
            lambda shift, own: (
                own.own_code
                and shift.world.station
                and shift.desk.type(f"supplementary {own.truth.number} route clear code {own.own_code}")
            )
        )
    return _read_wish(name, verb, words)


def _sign_on(own: Crew, number: str, locomotive: str, length_m: int) -> None:
    if not own.truth.number:
        own.truth.number, own.locomotive, own.truth.train.length_m = number, locomotive, length_m


def _consult(shift: Shift, own: Crew, name: str) -> None:
    """The holder gives its code only once it has drawn clear of the main line, and then keeps clear."""
    holder = next(
        (each for each in shift.crews() if each.name == name and each.is_shunting and each.own_code), None
    )
    here = holder.movement.location if holder and holder.movement.is_at_limit(holder.words) else ""
    if (
        holder is None
        or not here
        or not own.movement.is_standing
        or not own.movement.where.startswith(f"{here} ")
    ):
        return
    roads = shift.world.network.locations[here].roads
    free = [
        road for road in roads if road.kind is not RoadKind.MAIN and road.name != own.truth.roads.get(here)
    ]
    for road in [road for road in free if road.length_m >= holder.truth.train.length_m + 100][:1]:
        holder.movement.stand_on(here, road.name)
        holder.wishes.add("kept clear")
        own.code, own.truth.consulted = holder.own_code, name
