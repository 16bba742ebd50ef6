"""The lines of a scenario that give a train inertia, wire its brake, and say what is expected of both."""

from contextlib import suppress

from orderlink import fields
from orderlink.course import kilometrage_m
from trainorder.network.posts import Km
from trainorder.officer.words import Words
from trainorder.sim.people.cab import PATIENCE_MS, Unmet
from trainorder.sim.scenario.stage import Action, Stage

DRIVING = ("cruise", "coast", "brake")
EXPECTED = ("brake applied", "brake released", "stands")
_STOPPING_MS = 30 * 60_000


def read_driving(name: str, verb: str, words: Words) -> Action:
    kmh = None if verb == "coast" else 0
    if verb == "cruise":
        words.one_of("at")
        kmh = words.number("a speed in km/h", 1, 160)
        words.take("km/h")
    return lambda stage: _drive(stage, name, kmh)


def read_wiring(name: str, words: Words) -> Action:
    words.one_of("wired")
    return lambda stage: stage.world.devices[name].wire_brake()


def read_expected(name: str, verb: str, words: Words) -> Action:
    if verb != "stands":
        return lambda stage: _brake(stage, name, verb == "brake applied")
    between = None
    if words.take("between"):
        words.take("km")
        one_m = words.metres()
        words.one_of("and")
        between = (one_m, words.metres())
    return lambda stage: _stands(stage, name, between)


def _drive(stage: Stage, name: str, kmh: int | None) -> None:
    world, driver = stage.world, stage.drivers[name]
    if driver.train.course is None:
        raise driver.cab.unmet("the train to have been placed")
    if kmh and not driver.train.kmh(world.now_ms):
        with suppress(Unmet):  # with no order, it goes the way that it faces
            driver.movement.face(stage.order_in_effect(name))
    known = world.station and world.control.state.trains.get(driver.truth.number)
    driver.train.handle(kmh, (known and known.brake_percent) or fields.BRAKE_PERCENT, world.now_ms)


def _brake(stage: Stage, name: str, applied: bool) -> None:
    cab = stage.drivers[name].cab
    if cab.device.brake is None:
        raise Unmet(f"the line `brake {name} wired` before this one", ["no brake output"])
    if not stage.world.wait_until(lambda: cab.device.brake == applied, PATIENCE_MS):
        raise cab.unmet(f"the brake output of {name} to be {'applied' if applied else 'released'}")


def _stands(stage: Stage, name: str, between: tuple[Km, Km] | None) -> None:
    world, train = stage.world, stage.world.trains[name]
    if train.course is None:
        raise Unmet("the train to have been placed", ["it is nowhere"])
    if not world.wait_until(lambda: train.stands(world.now_ms), _STOPPING_MS):
        raise Unmet(f"{name} to stop", [f"{train.kmh(world.now_ms)} km/h {train.describe(world.now_ms)}"])
    table, network, spot = train.course.table, world.network, train.spot(train.front_m(world.now_ms))
    line, km_m = network.lines[table.place(spot[0]).leg(spot[1]).line], kilometrage_m(table, spot)
    ends_m = [network.at(line, km) for km in between or ()]
    if ends_m and not min(ends_m) <= km_m <= max(ends_m):
        low, high = map(network.km, sorted(ends_m))
        raise Unmet(f"{name} to stand between km {low} and {high}", [train.describe(world.now_ms)])
    world.wait(stage.drivers[name].habits.settle_ms)
