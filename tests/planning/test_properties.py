"""Random weeks, each with a change of the clocks, against a checker that shares no code with the planner."""

import random
from collections import Counter
from datetime import date, timedelta

import pytest

from planning import plan_checker
from trainorder.planning.plan import Plan
from trainorder.planning.reading import load_inputs
from trainorder.planning.reports import schedules
from trainorder.planning.reports.view import View

OUTSIDE = ["Ashgrove", "Ironbark", "Kestrel", "Numbat Mine"]
INSIDE = {
    "Galah": 490,
    "Brolga": 600,
    "Honeyeater": 1200,
    "Jabiru": 900,
}  # the longest train that turns there
WORKS = [("Main line", 140), ("Main line", 238), ("Main line", 278), ("Numbat branch", 30)]
SEEDS = range(6)


def train(rng, holder):
    origin, destination = rng.sample(OUTSIDE, 2)
    turns, longest_m = rng.random() < 0.45, 1300 if "Numbat Mine" not in (origin, destination) else 440
    if turns and origin != "Numbat Mine":
        destination, longest_m = rng.choice(list(INSIDE.items()))
    return {
        "holder": holder,
        "train": str(rng.randrange(100, 130)),
        "type": rng.choice(["freight", "freight", "commuter"]),
        "origin": origin,
        "destination": destination,
        "length_m": rng.randrange(80, longest_m),
        "speed_kmh": rng.choice([60, 80, 110]),
        "departs": f"{rng.choice([22, 23, 23, 0, 1, 2, 4]):02}:{rng.randrange(60):02}",
        "window_min": rng.choice([0, 15, 30, 60]),
        "turnaround_min": rng.choice([10, 60, 200]) if turns else "",
    }


def week(seed):
    """Return its first day, its ceiling and its tables. All the trains want the night on which the clocks change."""
    rng = random.Random(seed)
    sunday = rng.choice([date(2026, 4, 5), date(2026, 10, 4)])
    days = ["Sat", "Sun", "Sat Sun"]
    tables = {
        "entitlements": [
            {"entitlement": f"E{at}", "days": rng.choice(days), **train(rng, f"H{at}")} for at in range(10)
        ],
        "requests": [
            {"date": str(sunday - timedelta(at % 2)), **train(rng, f"R{at}"), "train": f"{at + 2}00"}
            for at in range(5)
        ],
        "possessions": [
            {"possession": "W", "date": str(sunday), "start": "00:10", "end": rng.choice(["00:50", "03:30"])}
            | {"line": line, "from_km": km, "to_km": km + 2, "holder": "G", "contact": "R", "work": "W"}
            for line, km in [rng.choice(WORKS)]
        ],
    }
    return sunday - timedelta(3), rng.choice([8, 75]), tables


def planned(folder, first, ceiling, tables):
    settings = (
        f'format = 1\nnetwork = "demo"\nfirst_day = {first}\nmaster_weeks = 1\nceiling_percent = {ceiling}'
    )
    (folder / "plan.toml").write_text(settings)
    for name, rows in tables.items():
        lines = [rows[0], *(row.values() for row in rows)]
        (folder / f"{name}.csv").write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    plan = Plan(load_inputs(folder))
    view = View(plan, None)
    files = {f"daily-{day}": schedules.daily(view, day) for day in plan.usage.week}
    return plan, files | {"intermediate.csv": schedules.intermediate(view)}


def test_every_plan_can_be_worked_and_accounts_for_every_train(tmp_path):
    seen = Counter()
    for seed in SEEDS:
        first, ceiling, tables = week(seed)
        plan, files = planned(tmp_path, first, ceiling, tables)
        seen += plan_checker.check(tables, files, first, ceiling)
        seen["shifted"] += sum(bool(each.unshifted) for each in plan.week.bookings)
    tried = [
        "timetabled",
        "ad hoc",
        "not pathed",
        "ceiling",
        "number",
        "shifted",
        "layover in Loop",
        "layover in Silo",
    ]
    assert [each for each in tried if not seen[each]] == []


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_later_rows_take_no_path_from_earlier_ones(tmp_path, seed):
    first, ceiling, tables = week(seed)

    def pathed(count):
        plan, _ = planned(tmp_path, first, ceiling, {"entitlements": tables["entitlements"][:count]})
        return {each.request for each in plan.master.bookings}

    assert pathed(5) < pathed(10)


def test_the_checker_finds_two_trains_in_a_section(tmp_path):
    first, _, tables = week(0)
    one = tables["entitlements"][0] | {"days": "Fri", "origin": "Ironbark", "destination": "Kestrel"}
    one |= {"turnaround_min": "", "train": "1"}
    _, files = planned(tmp_path, first, 75, {"entitlements": [one]})
    twin = one | {"holder": "Twin", "train": "2"}
    for name, text in files.items():
        rows = (row.replace("1,H0", "2,Twin") for row in text.splitlines()[1:])
        files[name] = text + "\n".join(rows)
    with pytest.raises(AssertionError, match="two trains have"):
        plan_checker.check({"entitlements": [one, twin], "requests": [], "possessions": []}, files, first, 75)
