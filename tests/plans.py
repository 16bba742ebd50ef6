"""Plans for tests: the demo week, small ones from text, and crowded ones from a seed."""

import random
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cache

from trainorder.control.toas import track
from trainorder.data import DEMO_WEEK
from trainorder.errors import UserError
from trainorder.inputs.when import minute_at
from trainorder.planning.diary import free_run
from trainorder.planning.journeys import Line
from trainorder.planning.model import Entitlement, Inputs, Kind, Possession, Service, Settings, Stop
from trainorder.planning.plan import Plan
from trainorder.planning.reading import load_inputs

MONDAY = date(2026, 3, 16)
ENTITLEMENTS = "entitlement,holder,type,origin,destination,length_m,speed_kmh,paths_per_week,train,days,departs,window_min,proposed"


@cache
def demo_plan():
    return Plan(load_inputs(DEMO_WEEK))


def folder_with(folder, settings="master_weeks = 1", **tables):
    (folder / "plan.toml").write_text(f'format = 1\nnetwork = "demo"\nfirst_day = {MONDAY}\n{settings}\n')
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(rows) + "\n")
    return folder


def plan_of(folder, settings="master_weeks = 1", **tables):
    return Plan(load_inputs(folder_with(folder, settings, **tables)))


def crowded_day(network, seed, trains=14):
    """Return as many trains as will fit in a few hours, of every length and between any two places, and a possession."""
    rng, line, held = random.Random(seed), Line(network), []
    while len(held) < trains:
        ends = rng.sample(network.names, 2)
        stops = (Stop(rng.choice(network.names), 10, rng.random() < 0.7),) * (rng.random() < 0.3)
        length_m = rng.choice((80, 190, 340, 430, 650, 900, 1300, 1800))
        service = Service(rng.choice(list(Kind)), *ends, length_m, rng.choice((50, 80, 110)), stops)
        with suppress(UserError):
            if free_run(line.journey(service)):
                number, days = str(100 + len(held)), frozenset([0])
                held.append(
                    Entitlement(
                        number,
                        rng.choice("XYZ"),
                        service,
                        number,
                        days,
                        rng.randrange(240),
                        240,
                        priority=rng.randrange(1, 4),
                    )
                )
    spans = track.spans(network, network.lines[0])
    at, starts = rng.randrange(len(spans) - 1), minute_at(MONDAY, rng.randrange(300), network.timezone)
    takes_yard = spans[at + 1].place.kind.has_yard and rng.random() < 0.5
    ends_m = (spans[at].high_m + 600, spans[at + 1].high_m if takes_yard else spans[at + 1].low_m - 600)
    pieces = tuple(track.pieces(network, network.lines[0], *ends_m))
    works = Possession(
        "W", "Gang", "Radio", "Repair", network.lines[0], *ends_m, pieces, starts, starts + 40, None
    )
    daily = Plan(
        Inputs(network, Settings(MONDAY, 1, unloaders=tuple(network.names)), held, possessions=[works])
    ).daily(MONDAY)
    return replace(
        daily,
        workings=[replace(each, barred="", locomotive=f"8{each.path.train}") for each in daily.workings],
    )
