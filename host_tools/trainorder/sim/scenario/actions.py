"""The lines of a scenario that make something happen."""

import re
from collections.abc import Callable, Collection
from typing import get_args

from orderlink import fields
from trainorder.bench.device import KEYS
from trainorder.errors import UserError, suggestion
from trainorder.network.model import Network
from trainorder.officer.words import Words
from trainorder.sim.people import driver_tasks
from trainorder.sim.people.cab import Unmet
from trainorder.sim.people.driver import Driver
from trainorder.sim.railway.gps import Mode
from trainorder.sim.railway.train import SPEED_KMH
from trainorder.sim.scenario import braking_lines, code_names
from trainorder.sim.scenario.stage import Action, Stage
from trainorder.sim.scenario.toa_actions import read_name

_LONGEST_S = 31 * 86_400
_TIME_UNITS_MS = {"ms": 1, "s": 1000, "seconds": 1000, "min": 60_000, "minutes": 60_000}


def unit_named(name: str, units: Collection[str]) -> str:
    if name.upper() not in units:
        raise UserError(f"No `unit` line before this one names {name}.{suggestion(name, units)}")
    return name.upper()


def spoken_code(stage: Stage, name: str) -> str:
    """A driver who has already read a code out repeats that one, even if its order has since ended."""
    return stage.drivers[name].spoken_code or stage.drivers[name].read_code()


def by_hand(name: str, action: Action) -> Action:
    """Whoever works a unit, or moves its train, takes it over from an automatic crew, unless that cannot be done."""

    def act(stage: Stage) -> None:
        was_automatic = name in stage.world.automatic
        stage.crews.set_automatic(name, False)
        try:
            action(stage)
        except (Unmet, UserError):
            stage.crews.set_automatic(name, was_automatic)
            raise

    return act


def read_driver(name: str, words: Words, network: Network, units: Collection[str]) -> Action:
    simple: dict[str, Callable[[Driver], object]] = {
        "sign off": Driver.sign_off,
        "accept": Driver.accept,
        "refuse": Driver.refuse,
        "report": Driver.report,
        "read code": Driver.read_code,
        "acknowledge": Driver.acknowledge,
        "agree": lambda driver: driver.answer_cancellation(True),
        "decline": lambda driver: driver.answer_cancellation(False),
        "change crew": lambda driver: driver.do(driver_tasks.use_menu(driver_tasks.CHANGE_CREW)),
        "give up": lambda driver: driver.do(driver_tasks.use_menu(driver_tasks.GIVE_UP)),
        "give up next": lambda driver: driver.do(driver_tasks.use_menu(driver_tasks.GIVE_UP_NEXT)),
        "stand": lambda driver: driver.do(driver_tasks.stand()),
        "work by voice": lambda driver: driver.do(driver_tasks.declare_paper()),
        "halt": lambda driver: driver.move(0, 1, wait=False),
        "close": lambda driver: driver.cab.close_notice(),
    }
    verb = words.one_of(
        "sign on",
        "accept as",
        "run",
        "start",
        "drive",
        "move",
        "cross",
        "fulfil",
        "key code",
        "keys",
        "pick",
        *braking_lines.DRIVING,
        *simple,
    )
    if verb in simple:
        return lambda stage: simple[verb](stage.drivers[name])
    if verb in braking_lines.DRIVING:
        return braking_lines.read_driving(name, verb, words)
    if verb == "sign on":
        number = read_name(words, "a train number")
        words.one_of("loco")
        locomotive = read_name(words, "a locomotive number")
        words.one_of("length")
        length_m = words.number("a length in metres", 1, fields.MAX_LENGTH_M)
        words.take("m")
        return lambda stage: stage.drivers[name].sign_on(number, locomotive, length_m)
    if verb == "fulfil":
        words.take("road")
        road = words.name("a road") if words else None
        return lambda stage: stage.drivers[name].fulfil(road)
    if verb == "key code":
        if words.take("from"):
            speaker = unit_named(words.next("a unit"), units)
            return lambda stage: stage.drivers[name].key_code(spoken_code(stage, speaker))
        code = _digits(words, "a code", 6, 6)
        return lambda stage: stage.drivers[name].key_code(code)
    if verb == "keys":
        return _read_keys(name, words.name("keys"))
    if verb == "pick":
        row = words.name('"a row of the list"')
        return lambda stage: stage.drivers[name].cab.pick(row)
    if verb == "accept as":
        believed = words.location(network)
        return lambda stage: stage.drivers[name].accept(believed)
    if verb == "cross":
        words.take("loco")
        seen = read_name(words, "a locomotive number")
        return lambda stage: stage.drivers[name].cross(seen)
    return _read_movement(name, verb, words, network)


def _read_keys(name: str, text: str) -> Action:
    def keys(text: str) -> str:
        return text.upper().replace(" ", "")

    if stray := keys(code_names.blanked(text)).strip(KEYS):
        raise UserError(f"The keypad has no {stray[0]}. Its keys are {KEYS}.")
    return lambda stage: stage.drivers[name].cab.keys(keys(code_names.resolved(text, stage.world)))


def _read_movement(name: str, verb: str, words: Words, network: Network) -> Action:
    is_by_distance = verb == "move" or (verb == "drive" and words.peek() not in ("to", "past"))
    metres, how = 0, ""
    if is_by_distance:
        metres = (-1 if words.take("back") else 1) * words.number("a distance in metres", 1, 100_000)
        words.take("m")
    else:
        how = words.one_of("to", "past", "to km", "to limit")
    place = words.location(network, ["at"]) if how in ("to", "past") else ""
    km_m = words.metres() if how == "to km" else None
    is_paced = verb == "drive" and words.take("at permitted speed")
    said_kmh = 0 if verb == "run" else SPEED_KMH  # with 0, the driver keeps to every speed that it has read
    if not is_paced:
        said_kmh = words.number("a speed in km/h", 1, 160) if words.take("at") else said_kmh
        words.take("km/h")

    def go(stage: Stage) -> None:
        known = stage.order_in_effect(name) if verb == "drive" and not is_by_distance else ""
        driver, kmh = stage.at_permitted_speed(name, known) if is_paced else (stage.drivers[name], said_kmh)
        if is_by_distance:
            driver.move(metres, kmh, verb == "move")
        elif place:
            driver.run(place, how == "past", kmh, verb == "run", known)
        else:
            driver.run_to_km(km_m, kmh, verb == "run", known)

    return go


def _digits(words: Words, what: str, shortest: int, longest: int) -> str:
    word = words.next(what)
    if not re.fullmatch(f"[0-9]{{{shortest},{longest}}}", word):
        count = f"{shortest} to {longest}" if shortest < longest else longest
        raise UserError(f"Found {word!r} but expected {what} of {count} digits.")
    return word


def read_bench(verb: str, words: Words, units: Collection[str]) -> Action:
    """Read a line that begins with wait, show, control, crew, link, gps, brake, power, key or storage."""
    if verb == "wait" and words.take("until"):
        since_ms = words.number("the seconds since the start", 0, _LONGEST_S) * 1000
        words.one_of("s", "seconds")
        return lambda stage: stage.world.wait(since_ms - stage.world.now_ms)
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
    if verb == "crew":
        automatic = words.one_of("automatic", "by hand") == "automatic"
        return lambda stage: stage.crews.set_automatic(name, automatic)
    if verb == "link":
        up = words.one_of("down", "up") == "up"
        return lambda stage: (set.discard if up else set.add)(stage.world.channel.cut, name)
    if verb == "brake":
        return braking_lines.read_wiring(name, words)
    if verb == "gps":
        if words.take("error"):
            error_m = words.number("a distance in metres", 0, 100_000)
            words.take("m")
            return lambda stage: setattr(stage.world.receivers[name], "error_m", error_m)
        mode = words.one_of(*get_args(Mode))
        return lambda stage: setattr(stage.world.receivers[name], "mode", mode)
    if verb == "power":
        on = words.one_of("off", "on") == "on"
        return lambda stage: stage.world.power_on(name) if on else stage.world.devices[name].power_off()
    if verb == "key":
        words.one_of("replaced")
        return lambda stage: stage.world.replace_key(name)
    words.one_of("damaged")
    return lambda stage: stage.world.devices[name].damage_storage()
