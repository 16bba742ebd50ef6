"""Running a day from start to finish, as fast as it goes, and what came of it."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from typing import NamedTuple

from orderlink.messages import DAY_S
from trainorder.bench.device import Device
from trainorder.control.control import Control
from trainorder.control.secret import SECRET_BYTES
from trainorder.core.journal import Event, Journal
from trainorder.officer.diagram import Diagram, read_day
from trainorder.planning.model import ON_TIME_MIN
from trainorder.planning.plan import Daily
from trainorder.radio.profile import Profile, wire
from trainorder.regulation.auto.controller import LEAD_MIN
from trainorder.regulation.auto.holds import Hold
from trainorder.regulation.auto.runs import Run
from trainorder.regulation.auto.updates import Update, Updates
from trainorder.sim.day import health
from trainorder.sim.day.traffic import Traffic
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.driver import Driver
from trainorder.sim.people.habits import Habits
from trainorder.sim.railway.world import World

STANDSTILL_S = 4 * 3600  # longer than any train is held, or waits for its fitters
_LOOK_S = 1800  # how often a standstill is looked for
_COUNTED = {
    "orders": "Offered: Train Order",
    "shunts": "Offered: Shunt Order",
    "toas": "Offered: TOA",
    "crosses": " has crossed train ",
    "conflicts": " goes before train ",
    "holds": " is held at ",
    "codes": " gave the supplementary code ",
    "failures": " has failed. ",
    "reliefs": " is coupled to ",
    "alarms": "ALARM ",
}

Listener = Callable[[Event], None]


@dataclass
class Outcome:
    runs: list[Run]
    deadlocked: bool
    refusals: list[str]
    counts: dict[str, int]
    diagram: Diagram | None
    verdicts: dict[str, health.Verdict]  # of each train that counts as healthy
    holds: dict[Run, list[Hold]]
    updates: list[Update]
    works_late_s: int  # by which possessions began late, in all
    unit: dict[str, object] = field(default_factory=dict)

    def figures(self) -> dict[str, float]:
        done = [run for run in self.runs if run.progress.arrived_s]
        delays = {run: max(0, run.progress.arrived_s / 60 - run.working.path.arrives) for run in done}
        passenger_min = sum(delays[run] for run in done if run.journey.service.kind.is_passenger)
        return {
            "trains": len(self.runs),
            "completed": len(done),
            "deadlocks": int(self.deadlocked),
            "total_delay_min": round(sum(delays.values()), 1),
            "passenger_delay_min": round(passenger_min, 1),
            "on_time": sum(delay < ON_TIME_MIN for delay in delays.values()),
            "healthy_trains": len(self.verdicts),
            "healthy_over_limit": sum(each.is_over_limit for each in self.verdicts.values()),
            "healthy_made_up": sum(each.has_made_up for each in self.verdicts.values()),
            "possession_delay_min": round(self.works_late_s / 60, 1),
            "not_admitted": sum(bool(run.working.barred) for run in self.runs),
            **self.counts,
            "crosses": self.counts["crosses"] // 2,
            "refusals": len(self.refusals),
        }


def run_day(
    daily: Daily,
    rulebook: str,
    seed: int | None,
    listener: Listener | None = None,
    draws: bool = False,
    informs: bool = False,
) -> Outcome:
    now_s = start_s(daily)

    def reach(due_s: int) -> None:
        nonlocal now_s
        now_s = due_s

    with closing(Journal(None)) as journal:
        control = Control(daily.line.network, journal, bytes(SECRET_BYTES), lambda: now_s)
        return _work(Traffic(control, daily, rulebook, seed), reach, listener, draws, informs)


class Unit(NamedTuple):
    train: str
    make_device: Callable[[], Device]
    real_time: bool = False
    radio: Profile | None = None


class _SkippingWorld(World):
    """The railway's clock can jump, while the radio's and the unit's run on."""

    skipped_s = 0

    def utc_s(self) -> int:
        return super().utc_s() + self.skipped_s


def run_day_with_unit(
    daily: Daily, rulebook: str, seed: int | None, unit: Unit, listener: Listener | None = None
) -> Outcome:
    """One train is worked on a unit, by its keys and over the radio link. It has no GPS."""
    with _SkippingWorld(
        daily.line.network, unit.make_device, unit.radio or wire(), seed=seed or 0, start_utc_s=start_s(daily)
    ) as world:
        device, address, zero_s = world.add_unit("A"), world.addresses["A"], time.monotonic()
        traffic = Traffic(world.control, daily, rulebook, seed)
        habits = Habits(checks_place=False, waits_to_sign_off=True)  # the day keeps times, and moves no train
        traffic.give(unit.train, address, Driver(Cab(world, "A"), habits))

        def reach(due_s: int) -> None:
            while unit.real_time and world.utc_s() < due_s:
                time.sleep(max(0, zero_s + world.now_ms / 1000 - time.monotonic()))
                world.wait(200)
            world.skipped_s += max(0, due_s - world.utc_s())

        outcome = _work(traffic, reach, listener, draws=True, informs=True)
        confirmed = [
            event
            for event in world.events
            if event.actor == f"unit {address}" and "is in effect" in event.text
        ]
        outcome.unit = {
            "unit_train": unit.train,
            "unit_runs_on": device.runs_on,
            "unit_orders": len(confirmed),
            "unit_faults": len(device.faults),
        }
        return outcome


def start_s(daily: Daily) -> int:
    return 60 * (daily.starts - LEAD_MIN)


def _work(
    traffic: Traffic, reach: Callable[[int], None], listener: Listener | None, draws: bool, informs: bool
) -> Outcome:
    updates = Updates(traffic.controller)
    control, runs, counts = traffic.control, traffic.controller.runs, dict.fromkeys(_COUNTED, 0)

    def count(event: Event) -> None:
        for name, words in _COUNTED.items():
            counts[name] += words in event.text

    control.listeners += [count, *filter(None, [listener])]
    moved_s, ticked_s, orders = control.utc_s(), 0, control.state.desk.orders
    while not traffic.is_over and control.utc_s() - moved_s < STANDSTILL_S:
        reach(traffic.due_s or control.utc_s())
        traffic.step()
        now_s = control.utc_s()
        if informs:
            updates.watch(now_s)
        if now_s - ticked_s >= 60:
            ticked_s = now_s
            control.tick()
        if orders != control.state.desk.orders or (
            now_s - moved_s > _LOOK_S and not traffic.is_at_a_standstill
        ):
            moved_s, orders = now_s, control.state.desk.orders
    daily, diagram = traffic.controller.daily, None
    if draws:
        days = 1 + (control.utc_s() - 60 * daily.starts) // DAY_S
        diagram = read_day(control.journal, control.network, daily.day, days=days)
    holds = {
        run: each for district in traffic.controller.districts for run, each in district.holds.past.items()
    }
    trips = {name: health.Record(crew.presented_s, crew.trips) for name, crew in traffic.crews.items()}
    verdicts = health.judge([(run.name, run.working) for run in runs], trips)
    works = traffic.saved.memory.works
    late_s = sum(
        max(0, works[each.name].issued_s - 60 * max(each.starts, daily.starts)) for each in daily.possessions
    )
    refusals = traffic.controller.desk.refusals
    return Outcome(
        runs, not traffic.is_over, refusals, counts, diagram, verdicts, holds, updates.sent, late_s
    )
