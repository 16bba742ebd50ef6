"""The lines of a scenario that choose its radio, and that place, fail and ask about its base stations."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

from orderlink.air import MAX_BPS, MIN_BPS
from trainorder.errors import UserError, suggestion
from trainorder.network.model import Network
from trainorder.officer.words import Words, quoted
from trainorder.radio.profile import NAMES, WIRE, Profile, load_profile, wire
from trainorder.sim.people.cab import PATIENCE_MS, Unmet
from trainorder.sim.railway.coverage import MAX_STATIONS, BaseStation, Health
from trainorder.sim.scenario.stage import Action, Stage

_MAX_RANGE_KM = 10_000


def read_radio(words: Words, folder: Path) -> Profile:
    """Read `N bit/s`, a profile's name or its file, and then any duty cycle."""
    if re.fullmatch(r"[-+0-9.,]+k?", words.peek()):
        profile = wire(words.number("an air rate in bit/s", MIN_BPS, MAX_BPS))
        words.take("bit/s")
    else:
        profile = load_profile(
            words.name("an air rate in bit/s, or a radio profile", ["loss", "duty"]), folder
        )
    if not words.take("duty cycle"):
        return profile
    percent = re.fullmatch(r"([0-9]{1,3}(?:\.[0-9])?) ?%", words.name("a percentage", ["loss"]))
    if percent is None or not 0 < float(percent[1]) <= 100:
        raise UserError("Give the duty cycle as a percentage from 0.1 to 100, such as: duty cycle 10%")
    return profile.limited(float(percent[1]))


def radio_line(profile: Profile) -> str:
    name = profile.name if profile.name in NAMES else quoted(profile.name)
    duty = f" duty cycle {profile.duty_permille / 10:g}%" if profile.duty_permille else ""
    return f"radio {f'{profile.air_bps} bit/s' if name == WIRE else name}{duty}"


def read_station(name: str, words: Words, network: Network, stations: Sequence[BaseStation]) -> BaseStation:
    """Read what follows `station NAME at`."""
    if not re.fullmatch(r"[A-Z0-9]{1,12}", name) or any(name == each.name for each in stations):
        raise UserError(f"{name} cannot name a station. Use a new name of up to 12 letters and digits.")
    if len(stations) == MAX_STATIONS:
        raise UserError(f"A scenario can have {MAX_STATIONS} stations at most.")
    location = words.location(network, ["range"])
    words.one_of("range")
    range_m = 1000 * words.number("a range in whole kilometres", 1, _MAX_RANGE_KM)
    words.take("km")
    return BaseStation(name, location, range_m)


def station_line(station: BaseStation) -> str:
    return f"station {station.name} at {quoted(station.location)} range {station.range_m // 1000} km"


def station_named(word: str, stations: Sequence[BaseStation]) -> str:
    names = [station.name for station in stations]
    if word.upper() not in names:
        raise UserError(
            f"There is no station {word}.{suggestion(word, names)} "
            "A setting makes one, such as: station NORTH at LOCATION range 40 km"
        )
    return word.upper()


def read_health(name: str, words: Words) -> Action:
    health: Health = get_args(Health)[get_args(Health).index(words.one_of(*get_args(Health)))]
    return lambda stage: stage.world.set_health(name, health)


def expect_through(stage: Stage, unit: str, name: str) -> None:
    world = stage.world

    def base() -> str | None:
        return world.station.base_of(world.addresses[unit]) if world.station else None

    if not world.wait_until(lambda: base() == name, PATIENCE_MS):
        raise Unmet(f"control to answer {unit} through station {name}", [base() or "no link"])
