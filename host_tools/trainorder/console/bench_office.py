"""Control on a bench: virtual units, a clock that can be hurried, and perhaps real units beside them."""

from collections.abc import Callable
from functools import partial

from fastapi import APIRouter

from orderlink import order as wire
from trainorder.bench.painter import Painter
from trainorder.console import bench_routes, plan_routes, plan_view
from trainorder.console.office import Office, T
from trainorder.console.snapshot import Surroundings, Unit, Virtual, clock_at, ports_in_words, unit_at
from trainorder.control.control import Control
from trainorder.officer.diagram import Mark, line_km
from trainorder.officer.entries import Entry
from trainorder.planning.reports import picture
from trainorder.radio import roster
from trainorder.radio.monitor import Frame
from trainorder.sim.live.bench import Bench
from trainorder.sim.live.planned import PlannedDay
from trainorder.sim.live.world import LiveWorld


class BenchOffice(Office):
    def __init__(self, bench: Bench, painter: Painter) -> None:
        self.bench = bench
        self.network = bench.world.network
        self._painter = painter
        self._screens: dict[str, tuple[object, int]] = {}  # counted, since a digest would give a code away

    def call(self, work: Callable[[], T]) -> T:
        return self.bench.world.call(work).result()

    def utc_s(self) -> int:
        return self.bench.world.utc_s()

    @property
    def control(self) -> Control:
        return self.bench.world.control

    def frames(self) -> list[Frame]:
        return list(self.bench.world.monitor.frames)

    def admit(self, entry: Entry) -> Callable[[str], None]:
        self.bench.check_free()
        return partial(self.bench.commanded, self.bench.recorder.officers_line(entry))

    def planned(self) -> list[list[Mark]]:
        return picture.planned(self.bench.day.traffic.controller.daily) if self.bench.day else []

    def routers(self) -> list[APIRouter]:
        return [bench_routes.routes(self.bench, self._painter), plan_routes.routes(self.bench)]

    def surroundings(self) -> Surroundings:
        bench, world = self.bench, self.bench.world
        pace, stations = world.pace, world.base_states()
        clock = clock_at(self.network, world.utc_s(), pace.setting, world.rate(), pace.achieved, pace.locked)
        clock.slowed_for = bench.haste.slowed_for()
        return Surroundings(
            clock,
            self._units(world),
            stations,
            port=ports_in_words(stations) if world.site.ports else "",
            bench=True,
            playing=bench.playing,
            remark=bench.remark,
            plan=_plan(bench.day) if bench.day else None,
        )

    def _units(self, world: LiveWorld) -> list[Unit]:
        assert world.station
        names = {address: name for name, address in world.addresses.items()}
        real = world.site.keys.addresses() if world.site.ports else []
        day = self.bench.day
        crews = (
            {duty.address for duty in day.traffic.saved.duties.values()} if day else set()
        )  # they have no radio
        return [
            unit_at(
                world.station,
                address,
                world.key_for(address) is not None,
                world.now_ms,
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
            name in world.automatic,
            (self.bench.day and self.bench.day.reliefs.awaited_by(name)) or self.bench.crews.doing(name),
        )


def _plan(day: PlannedDay) -> plan_view.Day:
    traffic, units = day.traffic, day.reliefs.units
    view = plan_view.day(traffic.controller, traffic.saved.automatic, traffic.is_over)
    for each in view.trains:
        each.unit, each.may_drive = units.get(each.train, ""), not day.reliefs.why_not_driven(each.train)
    return view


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
