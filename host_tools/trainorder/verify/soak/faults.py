"""The lines of a soak scenario that make something go wrong. Each fault ends by itself."""

import re
from collections.abc import Callable, Collection, Sequence

from trainorder.errors import UserError
from trainorder.officer.words import Words
from trainorder.sim.railway.coverage import BaseStation, Health
from trainorder.sim.railway.gps import Mode
from trainorder.sim.scenario.actions import unit_named
from trainorder.sim.scenario.radio_lines import station_named
from trainorder.verify.soak import radio, storage
from trainorder.verify.soak.world import FaultyWorld

Strike = Callable[[FaultyWorld], object]
GPS_MODES: tuple[Mode, ...] = ("off", "no fix", "poor", "frozen", "off the track")
AT_WRITE = (storage.BEFORE, storage.AFTER, storage.FULL, storage.DAMAGED)


def read_ms(words: Words) -> int:
    return (
        words.number("a time", 1, 86_400)
        * {"ms": 1, "s": 1000, "min": 60_000}[words.one_of("ms", "s", "min")]
    )


def read_fault(words: Words, units: Collection[str], stations: Sequence[BaseStation] = ()) -> Strike:
    part = words.one_of("radio", "station", "link", "power", "storage", "clock", "gps")
    if part == "radio":
        return _read_radio(words)
    if part == "station":
        return _read_station(station_named(words.next("a station"), stations), words)
    name = (
        ""
        if part not in ("link", "gps") and words.take("control")
        else unit_named(words.next("a unit"), units)
    )
    if part == "clock":
        sign = -1 if words.one_of(*("jumps", "jumps back")[: 2 - bool(name)]) == "jumps back" else 1
        jump_ms = sign * read_ms(words)
        return _counted(
            "clock jump",
            lambda world: world.units[name].jump_clock(jump_ms) if name else _skew(world, jump_ms),
        )
    if part == "gps":
        return _read_gps(name, words)
    if part == "link":
        words.one_of("down")
        return _for_a_time(
            "link down",
            words,
            lambda world: world.channel.cut.add(name),
            lambda world: world.channel.cut.discard(name),
        )
    what = words.one_of(
        *("off", *AT_WRITE[:2])
        if part == "power"
        else (*AT_WRITE[2:], "full", "damaged", "stale")
        if name
        else (storage.FULL,)
    )
    if what in AT_WRITE:
        words.one_of("write")
        count = words.number("a count of writes", 1, 100_000)
        return lambda world: _mark_write(world, name, count, what)
    if what == "off":
        words.one_of("for")
        for_ms = read_ms(words)
        return _counted(
            "power off", lambda world: world.power_off(name, for_ms) if name else world.crash_control(for_ms)
        )
    if what == "full":
        return _for_a_time(
            "storage full",
            words,
            *(lambda world, on=on: setattr(world.units[name].flash, "refuses", on) for on in (True, False)),
        )
    return _counted(f"storage {what}", lambda world: _spoil(world, name, what))


def _read_radio(words: Words) -> Strike:
    fault = words.one_of(*radio.FAULTS)
    if words.take("message"):
        count = words.number("a count of messages", 1, 100_000)
        return lambda world: world.radio.marked.setdefault(world.radio.messages + count, fault)
    percent = re.fullmatch(r"([0-9]{1,2}|100)%", words.next("a percentage"))
    if percent is None:
        raise UserError("Give a whole percentage, such as 20%, or: message N.")
    share = int(percent[1]) / 100
    return _for_a_time(
        "",
        words,
        lambda world: world.radio.shares.update({fault: share}),
        lambda world: world.radio.shares.pop(fault, 0),
    )


def _read_station(name: str, words: Words) -> Strike:
    health: Health = "down" if words.one_of("down", "silent") == "down" else "silent"
    return _for_a_time(
        f"station {health}",
        words,
        lambda world: world.set_health(name, health),
        lambda world: world.set_health(name, "up"),
    )


def _read_gps(name: str, words: Words) -> Strike:
    mode = words.one_of("drifts", *GPS_MODES)
    error_m = words.number("a distance in metres", 1, 100_000) if mode == "drifts" else 0
    words.take("m")
    words.one_of("for")
    for_ms = read_ms(words)

    def strike(world: FaultyWorld) -> None:
        receiver = world.receivers[name]
        if receiver.mode == "on" and not receiver.error_m:
            world.count(f"gps {mode}")
            receiver.mode, receiver.error_m = (
                next((each for each in GPS_MODES if each == mode), "on"),
                error_m,
            )
            world.later(for_ms, lambda: vars(receiver).update(mode="on", error_m=0))

    return strike


def _for_a_time(fault: str, words: Words, begin: Strike, end: Strike) -> Strike:
    words.one_of("for")
    for_ms = read_ms(words)

    def strike(world: FaultyWorld) -> None:
        begin(world)
        world.later(for_ms, lambda: end(world))

    return _counted(fault, strike) if fault else strike


def _counted(fault: str, strike: Strike) -> Strike:
    def counted(world: FaultyWorld) -> None:
        world.count(fault)
        strike(world)

    return counted


def _skew(world: FaultyWorld, jump_ms: int) -> None:
    world.skew_s += jump_ms // 1000


def _mark_write(world: FaultyWorld, name: str, count: int, fault: str) -> None:
    writes = world.units[name].flash.writes if name else world.journal_writes
    writes.marked.setdefault(writes.made + count, fault)


def _spoil(world: FaultyWorld, name: str, what: str) -> None:
    """The unit finds it at its next start, which follows at once."""
    flash, copy = world.units[name].flash, world.rng.choice(("a/book", "b/book"))
    if what == "damaged":
        flash.damage(copy)
    elif flash.contents["a/book"] == flash.contents["b/book"]:
        flash.roll_back(copy)
    world.power_off(name, 2000)
