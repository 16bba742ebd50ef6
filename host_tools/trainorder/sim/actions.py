"""The lines of a scenario that make something happen."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress

from orderlink import messages
from trainorder.bench.device import KEYS
from trainorder.control.commands import read_command
from trainorder.control.refusal import Refusal
from trainorder.control.words import Words
from trainorder.errors import UserError, suggestion
from trainorder.network.model import Network
from trainorder.sim.driver import Driver
from trainorder.sim.stage import Action, Stage

_SPOKEN_CODE = re.compile(r"\bcode\s+from\s+(\w+)\s*$", re.IGNORECASE)
_TIME_UNITS_MS = {"ms": 1, "s": 1000, "seconds": 1000, "min": 60_000, "minutes": 60_000}


def unit_named(name: str, units: Collection[str]) -> str:
    if name.upper() not in units:
        raise UserError(f"No `unit` line before this one names {name}.{suggestion(name, units)}")
    return name.upper()


def _spoken_code(stage: Stage, name: str) -> str:
    """A driver who has already read a code out repeats that one, even if its order has since ended."""
    return stage.drivers[name].code or stage.drivers[name].read_code()


def read_officer(line: str, network: Network, units: Collection[str]) -> Action:
    spoken = _SPOKEN_CODE.search(line)
    speaker = unit_named(spoken[1], units) if spoken else None
    read_command(Words(_SPOKEN_CODE.sub("code 000000", line)), network)

    def act(stage: Stage) -> None:
        typed = _SPOKEN_CODE.sub(f"code {_spoken_code(stage, speaker)}", line) if speaker else line
        with suppress(Refusal):  # the stage has noted it, and the next line must expect it
            stage.audience.tell(read_command(Words(typed), network)(stage.world.control))

    return act


def read_driver(name: str, words: Words, network: Network, units: Collection[str]) -> Action:
    simple: dict[str, Callable[[Driver], object]] = {
        "sign off": Driver.sign_off,
        "accept": Driver.accept,
        "refuse": Driver.refuse,
        "report": Driver.report,
        "read code": Driver.read_code,
        "close": lambda driver: driver.cab.close_notice(),
    }
    verb = words.one_of("sign on", "run to", "run past", "fulfil", "key code", "keys", *simple)
    if verb in simple:
        return lambda stage: simple[verb](stage.drivers[name])
    if verb == "sign on":
        number = _digits(words, "a train number", 1, 6)
        words.one_of("loco")
        locomotive = _digits(words, "a locomotive number", 1, 6)
        words.one_of("length")
        length_m = words.number("a length in metres", 1, messages.MAX_LENGTH_M)
        words.take("m")
        return lambda stage: stage.drivers[name].sign_on(number, locomotive, length_m)
    if verb == "fulfil":
        words.take("road")
        road = words.name("a road") if words else None
        return lambda stage: stage.drivers[name].fulfil(road)
    if verb == "key code":
        if words.take("from"):
            speaker = unit_named(words.next("a unit"), units)
            return lambda stage: stage.drivers[name].key_code(_spoken_code(stage, speaker))
        code = _digits(words, "a code", 6, 6)
        return lambda stage: stage.drivers[name].key_code(code)
    if verb == "keys":
        keys = words.name("keys").upper().replace(" ", "")
        if stray := keys.strip(KEYS):
            raise UserError(f"The keypad has no {stray[0]}. Its keys are {KEYS}.")
        return lambda stage: stage.drivers[name].cab.keys(keys)
    location = words.location(network)
    return lambda stage: stage.drivers[name].run(location, past=verb == "run past")


def _digits(words: Words, what: str, shortest: int, longest: int) -> str:
    word = words.next(what)
    if not re.fullmatch(f"[0-9]{{{shortest},{longest}}}", word):
        count = f"{shortest} to {longest}" if shortest < longest else longest
        raise UserError(f"Found {word!r} but expected {what} of {count} digits.")
    return word


def read_bench(verb: str, words: Words, units: Collection[str]) -> Action:
    """Read a line that begins with wait, show, control, link, power or storage."""
    if verb == "wait":
        duration_ms = words.number("a time", 1, 86_400) * _TIME_UNITS_MS[words.one_of(*_TIME_UNITS_MS)]
        if duration_ms > 86_400_000:
            raise UserError("One wait can be a day at most.")
        return lambda stage: stage.world.wait(duration_ms)
    if verb == "control":
        off = words.one_of("off", "on", "restart") == "off"
        return lambda stage: stage.world.stop_control() if off else stage.world.start_control()
    name = unit_named(words.next("a unit"), units)
    if verb == "show":
        names = [name]
        while words:
            names.append(unit_named(words.next("a unit"), units))
        return lambda stage: stage.audience.show([stage.drivers[name].cab for name in names])
    if verb == "link":
        up = words.one_of("down", "up") == "up"
        return lambda stage: (set.discard if up else set.add)(stage.world.channel.cut, name)
    if verb == "power":
        on = words.one_of("off", "on") == "on"
        return lambda stage: stage.world.power_on(name) if on else stage.world.devices[name].power_off()
    words.one_of("damaged")
    return lambda stage: stage.world.devices[name].damage_storage()
