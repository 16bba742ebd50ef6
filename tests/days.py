"""Small days for tests, in which only what a test chooses goes wrong."""

from dataclasses import replace

from plans import ENTITLEMENTS, MONDAY, plan_of
from trainorder.sim.day import disruptions
from trainorder.sim.day.day import run_day


def logged(daily, rulebook, seed):
    events = []
    return run_day(daily, rulebook, seed, events.append), "\n".join(event.text for event in events)


def small_day(tmp_path, *trains, **tables):
    """Each train is its type, ends, length and time."""
    rows = [
        f"E{at},H{at},{kind},{ends},{length},80,,{at},Mon,{time},120,"
        for at, (kind, ends, length, time) in enumerate(trains, 1)
    ]
    daily = plan_of(tmp_path, entitlements=[ENTITLEMENTS, *rows], **tables).daily(MONDAY)
    return replace(
        daily,
        workings=[replace(each, barred="", locomotive=f"8{each.path.train}") for each in daily.workings],
    )


def only(monkeypatch, late_min=(), failure=None):
    """Have nothing go wrong but this."""
    monkeypatch.setattr(
        disruptions.Upsets, "entry_late_s", lambda _, working: 60 * dict(late_min).get(working.path.train, 0)
    )
    monkeypatch.setattr(disruptions.Upsets, "failure", lambda *_: failure)


def plan_with(tmp_path, *rows, settings="master_weeks = 1"):
    """Each row is a train's number, type, ends, length, days, time, stops and turnaround."""
    head = "entitlement,holder,speed_kmh,window_min,train,type,origin,destination,length_m,days,departs,stops,turnaround_min"
    lines = [f"E{at},H{at},80,240,{row}" for at, row in enumerate(rows)]
    return plan_of(tmp_path, f'{settings}\nmanifests = "assumed"', entitlements=[head, *lines])


def by_name(outcome):
    return {run.name: run.progress for run in outcome.runs}
