"""Reading a scenario file. All of it is checked before any of it runs."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from trainorder.bench.provision import ROLES
from trainorder.data import DEMO_NETWORK
from trainorder.errors import UserError
from trainorder.inputs.textfile import read_text
from trainorder.network.load import load_network, network_path
from trainorder.network.model import Network
from trainorder.officer.words import Words
from trainorder.radio.profile import Profile, wire
from trainorder.sim.railway.coverage import BaseStation
from trainorder.sim.railway.world import START_UTC_S
from trainorder.sim.scenario import actions, radio_lines
from trainorder.sim.scenario.expectations import read_expectation
from trainorder.sim.scenario.officer_lines import read_officer
from trainorder.sim.scenario.stage import Action
from trainorder.sim.scenario.toa_actions import read_protector

FORMAT = 1
MAX_UNITS = 50

_SETTINGS = ("network", "radio", "seed", "start")
_OWN_VERBS = ("unit", "station", "journal", "say", "expect")
_BENCH_VERBS = ("wait", "show", "crew", "link", "gps", "brake", "power", "key", "storage", "control")
_RESERVED = ("OFFICER", "CONTROL", "BLOCKED", "FREE", "REFUSAL", "ALARM", "NO", "PAPER", "LOG")


@dataclass(frozen=True)
class Line:
    number: int
    text: str
    action: Action


@dataclass
class Scenario:
    path: Path
    network: Network
    network_file: Path = DEMO_NETWORK
    radio: Profile = field(default_factory=wire)
    stations: list[BaseStation] = field(default_factory=list)
    loss: float = 0
    seed: int = 1
    start_utc_s: int = START_UTC_S
    units: list[str] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    journal_saved: bool = False  # by a line that has been read


def load_scenario(path: Path) -> Scenario:
    # Only a whole line can be a comment, because # is a key on the keypad.
    numbered = enumerate((line.strip() for line in read_text(path).split("\n")), 1)
    lines = [(number, text) for number, text in numbered if text and not text.startswith("#")]
    if not lines or lines[0][1].casefold().split() != ["format", str(FORMAT)]:
        where = f"{path}:{lines[0][0]}" if lines else path
        raise UserError(f"{where}: a scenario for this release begins with the line: format {FORMAT}")
    demo = network_path("demo", path.parent)
    scenario = Scenario(path, load_network(demo), demo)
    for number, text in lines[1:]:
        try:
            if action := read_line(scenario, text):
                scenario.lines.append(Line(number, text, action))
        except UserError as error:
            raise UserError(f"{path}:{number}: {error}") from None
    if not scenario.lines:
        raise UserError(f"{path}: has nothing to play.")
    return scenario


def read_line(scenario: Scenario, text: str) -> Action | None:
    """Return what a line does. A setting does nothing, but changes `scenario`."""
    network, units = scenario.network, scenario.units
    if said := re.match(r"say\s+(.*)", text, re.IGNORECASE):
        return lambda stage: stage.audience.say(said[1])
    spoken = re.match(r"(\w+)\s*:(.*)", text)
    if spoken and spoken[1].casefold() == "officer":
        return read_officer(spoken[2], network, units)
    words = Words(spoken[2] if spoken else text)
    action: Action | None = None
    if spoken:
        name = actions.unit_named(spoken[1], units)
        if words.take("toa"):
            action = actions.by_hand(name, read_protector(name, words, network))
        else:
            action = actions.by_hand(name, actions.read_driver(name, words, network, units))
    elif (verb := words.one_of(*_SETTINGS, *_OWN_VERBS, *_BENCH_VERBS)) in _SETTINGS:
        _read_setting(scenario, verb, words)
    elif verb == "unit":
        action = _read_unit(scenario, words)
    elif verb == "station":
        action = _read_station(scenario, words)
    elif verb == "journal":
        action = _read_journal(scenario, words)
    elif verb == "expect":
        action = read_expectation(words, network, units, scenario.stations)
    else:
        action = actions.read_bench(verb, words, units)
    words.finish()
    return action


def _read_setting(scenario: Scenario, verb: str, words: Words) -> None:
    if scenario.lines:
        raise UserError(f"`{verb}` is a setting, and must come before anything happens.")
    if verb == "network":
        if scenario.stations:
            raise UserError("`network` must come before the stations that stand on it.")
        scenario.network_file = network_path(words.name("a network file"), scenario.path.parent)
        scenario.network = load_network(scenario.network_file)
    elif verb == "start":
        scenario.start_utc_s = _read_start(words.name("a date and time"), scenario.network)
    elif verb == "seed":
        scenario.seed = words.number("a seed", 0, 10**9)
    else:
        scenario.radio = radio_lines.read_radio(words, scenario.path.parent)
        if words.take("loss"):
            percent = re.fullmatch(r"([0-9]{1,2}|100) ?%", words.name("a percentage"))
            if percent is None:
                raise UserError("Give the loss as a whole percentage, such as: loss 20%")
            scenario.loss = int(percent[1]) / 100


def _read_start(text: str, network: Network) -> int:
    try:
        start = datetime.fromisoformat(text)
    except ValueError:
        start = None
    if start is None or not 2000 <= start.year <= 2099:
        raise UserError(f"Found {text!r} but expected a date and time, such as 2026-03-02 08:00.")
    return int(start.replace(tzinfo=start.tzinfo or network.timezone).timestamp())


def _read_unit(scenario: Scenario, words: Words) -> Action:
    name = words.next("a name for the unit").upper()
    kind = words.one_of(*ROLES, "copies") if words else "cab"
    original = actions.unit_named(words.next("a unit to copy"), scenario.units) if kind == "copies" else None
    if not re.fullmatch(r"[A-Z0-9]{1,12}", name) or name in _RESERVED or name in scenario.units:
        raise UserError(f"{name} cannot name a unit. Use a new name of up to 12 letters and digits.")
    if len(scenario.units) == MAX_UNITS:
        raise UserError(f"A scenario can have {MAX_UNITS} units at most.")
    scenario.units.append(name)
    if original:
        return lambda stage: stage.add_unit(name, copy_of=original)
    return lambda stage: stage.add_unit(name, kind)


def _read_station(scenario: Scenario, words: Words) -> Action | None:
    name = words.next("a station").upper()
    if not words.take("at"):
        return radio_lines.read_health(radio_lines.station_named(name, scenario.stations), words)
    if scenario.lines:
        raise UserError("`station NAME at` is a setting, and must come before anything happens.")
    scenario.stations.append(radio_lines.read_station(name, words, scenario.network, scenario.stations))
    return None


def _read_journal(scenario: Scenario, words: Words) -> Action:
    verb = words.one_of("saved", "restored", "restored with its mark")
    if verb == "saved":
        scenario.journal_saved = True
        return lambda stage: stage.world.save_journal()
    if not scenario.journal_saved:
        raise UserError("There is no copy to restore. A `journal saved` line must come before this one.")
    return lambda stage: stage.world.restore_journal(with_mark=verb != "restored")
