"""All that the page shows, at one moment."""

from dataclasses import dataclass
from datetime import datetime

from orderlink import order as wire
from orderlink.phrases import WARNINGS
from trainorder.console import plan_view, traffic
from trainorder.control.warning import sending
from trainorder.core.records import name_of
from trainorder.officer import queries
from trainorder.officer.diagram import line_km
from trainorder.radio import roster
from trainorder.sim.live.bench import Bench
from trainorder.sim.live.pace import Rate
from trainorder.sim.live.world import LiveWorld
from trainorder.sim.railway.gps import Mode

_EVENTS = 80


@dataclass
class Clock:
    utc_s: int
    date: str
    time: str
    setting: Rate
    rate: int
    achieved: float
    locked: bool


@dataclass
class Alarm:
    number: int
    time: str
    rule: str
    text: str


@dataclass
class CrewWarning:
    number: int
    time: str
    to: str
    what: str
    text: str
    state: str


@dataclass
class Entry:
    time: str
    actor: str
    text: str


@dataclass
class Virtual:
    """What the bench knows, and control does not."""

    name: str
    role: str
    runs_on: str
    powered: bool
    radio: bool
    gps: Mode
    screen: int  # it changes whenever the screen does
    buzzing: bool
    beeps: int
    line: str  # empty until it has been placed
    km: str  # as posted
    km_m: int
    kmh: int
    at_end: str  # the last location of its run, once it stands there
    to_clear: str  # the next location that it must be past to report


@dataclass
class Unit:
    address: int
    works_for: str
    link: str
    heard_s: int | None
    virtual: Virtual | None


@dataclass
class Snapshot:
    clock: Clock
    manual: bool
    port: str  # how the real radios' ports stand
    playing: bool
    remark: str
    trains: list[traffic.Train]
    toas: list[traffic.Toa]
    restrictions: list[traffic.Restriction]
    track: list[traffic.Hold]
    alarms: list[Alarm]
    units: list[Unit]
    journal: list[Entry]
    plan: plan_view.Day | None
    warnings: list[CrewWarning]
    stations: list[roster.BaseState]


class Snapshots:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._traffic = traffic.Traffic()
        self._screens: dict[str, tuple[object, int]] = {}  # counted, since a digest would give a code away

    def take(self) -> Snapshot:
        bench, world = self._bench, self._bench.world
        control, network, pace, stations = world.control, world.network, world.pace, world.base_states()
        utc_s = control.state.utc_s = world.utc_s()
        now = datetime.fromtimestamp(utc_s, network.timezone)
        alarms = sorted(control.state.alarms.values(), key=lambda alarm: -alarm.number)
        return Snapshot(
            Clock(
                utc_s,
                f"{now:%F}",
                f"{now:%T}",
                pace.setting,
                world.rate(),
                round(pace.achieved, 1),
                pace.locked,
            ),
            control.state.desk.manual,
            ", ".join(f"{each.name}: {each.port}" for each in stations if world.site.ports),
            bench.playing,
            bench.remark,
            self._traffic.trains(control),
            traffic.toas(control),
            traffic.speed_restrictions(control),
            traffic.track(control),
            [
                Alarm(each.number, queries.local_time(network, each.utc_s), each.rule, each.text)
                for each in alarms
            ],
            self._units(world),
            [
                Entry(queries.local_time(network, event.utc_s), event.actor, event.text)
                for event in reversed(control.journal.last(_EVENTS))
            ],
            plan_view.day(bench.day.traffic) if bench.day else None,
            [
                CrewWarning(
                    each.number,
                    queries.local_time(network, each.utc_s),
                    name_of(each.party),
                    WARNINGS[each.what],
                    each.text,
                    queries.warning_state(each),
                )
                for each in sending.standing(control.state)
            ],
            stations,
        )

    def _units(self, world: LiveWorld) -> list[Unit]:
        assert world.station
        names = {address: name for name, address in world.addresses.items()}
        real = world.site.keys.addresses() if world.site.ports else []
        day = self._bench.day
        crews = (
            {duty.address for duty in day.traffic.saved.duties.values()} if day else set()
        )  # they have no radio
        return [
            Unit(
                address,
                roster.works_for(world.control, address),
                roster.link_state(world.station, address, world.key_for(address) is not None),
                roster.silence_s(world.station, address, world.now_ms),
                self._virtual(world, names[address]) if address in names else None,
            )
            for address in sorted({*names, *real, *world.control.state.units} - crews)
        ]

    def _virtual(self, world: LiveWorld, name: str) -> Virtual:
        device, train, names = world.devices[name], world.trains[name], world.network.names
        shown, turn = self._screens.get(name, (None, 0))
        turn += shown is not device.screen
        self._screens[name] = (device.screen, turn)
        line, km_m, at_end, kmh = "", 0, "", train.kmh(world.now_ms)
        if train.course:
            one, other, along_m = train.spot(train.front_m(world.now_ms))
            line, km_m = line_km(world.network, names[one], names[other], along_m)
            end = train.course.route[-1]
            at_end = names[end] if not kmh and train.is_at(end, world.now_ms) else ""
        return Virtual(
            name,
            world.roles[name],
            device.runs_on,
            device.powered,
            name not in world.channel.cut,
            world.receivers[name].mode,
            turn,
            device.buzzing,
            device.beeps,
            line,
            world.network.km(km_m),
            km_m,
            kmh,
            at_end,
            _to_clear(world, name),
        )


def _to_clear(world: LiveWorld, name: str) -> str:
    state, train, index = world.control.state, world.trains[name], world.network.index
    order = state.order_of(state.trains.get(roster.works_for(world.control, world.addresses[name])))
    if order is None:
        return ""
    under_way = train.course and train.course.route == [index[place] for place in order.route]
    departures = (step.location for step in order.steps[order.done :] if step.kind == wire.DEPART)
    return next(
        (place for place in departures if not (under_way and train.has_passed(index[place], world.now_ms))),
        "",
    )
