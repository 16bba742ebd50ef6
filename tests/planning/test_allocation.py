"""Paths, and who gets a contested one."""

from itertools import combinations

import pytest

from plans import ENTITLEMENTS, crowded_day, demo_plan, plan_of
from trainorder.planning import timetable
from trainorder.sim.railway.generated import generated_network

REQUESTS = "date,train,entitlement,departs,window_min,yields_to,length_m,speed_kmh,received"
RUNNING = "date,train,entitlement,outcome"
POSSESSIONS = "possession,date,start,end,end_date,from_km,to_km,holder,contact,work"


def cyclic(name, holder, per_week):
    return f"{name},{holder},coal,Ironbark,Kestrel,800,80,{per_week},,,,,"


def ask(train, entitlement, day=18, yields_to="", kmh="", time="10:00"):
    return f"2026-03-{day},{train},{entitlement},{time},0,{yields_to},,{kmh},"


def ran(entitlement, *days, outcome="ran"):
    return [f"2026-{day},{ord(entitlement)},{entitlement},{outcome}" for day in days]


X, Y = cyclic("X", "Ex", 1), cyclic("Y", "Why", 1)
USES_X, USES_Y = ask(5, "X", 16), ask(6, "Y", 17)
BOTH = [ask(1, "X"), ask(2, "Y")]
# Train 2 wins each, though train 1 is listed first.
CONTESTS = {
    "own entitlement": ({}, [X, Y], [USES_X, ask(1, "X"), ask(2, "Y", yields_to="Ex")]),
    "network cause": (
        {"running": [RUNNING, *ran("Y", "03-09", outcome="network cause")]},
        [X, Y],
        [USES_X, USES_Y, *BOTH],
    ),
    "pooled entitlement": ({}, [X, Y, cyclic("Z", "Why", 1)], [USES_X, USES_Y, *BOTH]),
    "least capacity impact": ({}, [X, Y], [ask(1, "X", kmh=60), ask(2, "Y")]),
    "most behind in the month": ({"running": [RUNNING, *ran("X", "03-09")]}, [X, Y], BOTH),
    "most behind in the year": ({"running": [RUNNING, *ran("X", "02-09")]}, [X, Y], BOTH),
    "agreement between holders": ({}, [X, Y], [ask(1, "X", yields_to="Why"), ask(2, "Y")]),
    "last resort": ({"decisions": ["won_by,lost_by,principle", "Ex,Why,last resort"]}, [X, Y], BOTH),
}


def decided(plan):
    return [(each.winner.train, each.principle) for each in plan.week.decisions]


@pytest.mark.parametrize("principle", CONTESTS)
def test_each_principle_settles_a_contest(tmp_path, principle):
    more, held, asked = CONTESTS[principle]
    plan = plan_of(tmp_path, entitlements=[ENTITLEMENTS, *held], requests=[REQUESTS, *asked], **more)
    assert decided(plan) == [("2", principle)]
    assert [request.train for request, _ in plan.week.refused] == ["1"]
    assert [plan.week.charges[each.request] for each in plan.week.bookings if each.request.train == "2"] == [
        "Z" if "pooled" in principle else "Y"
    ]


def test_a_holder_that_a_later_possession_will_cost_comes_first(tmp_path):
    held = [ENTITLEMENTS, X, "Y,Why,coal,Ironbark,Kestrel,800,80,7,,,,,"]
    closed = [
        POSSESSIONS,
        "W,2026-04-07,00:00,03:00,2026-04-08,255,260,Gang,Radio,Work",
    ]  # X has only Mondays
    plan = plan_of(
        tmp_path, "master_weeks = 4", entitlements=held, requests=[REQUESTS, *BOTH], possessions=closed
    )
    assert decided(plan) == [("2", "future possession")]


@pytest.mark.parametrize(
    ("place", "winner", "principle"),
    [("last", "1", "least capacity impact"), ("second", "2", "agreement between holders")],
)
def test_the_place_of_agreement_is_a_setting(tmp_path, place, winner, principle):
    requests = [REQUESTS, ask(1, "X", yields_to="Why"), ask(2, "Y", kmh=60)]
    plan = plan_of(
        tmp_path,
        f'master_weeks = 1\nagreement = "{place}"',
        entitlements=[ENTITLEMENTS, X, Y],
        requests=requests,
    )
    assert decided(plan) == [(winner, principle)]


@pytest.mark.parametrize("names", [("Aaa", "Zzz"), ("Zzz", "Aaa")])
def test_the_last_resort_goes_round_in_proportion_to_entitlement_whatever_the_names(tmp_path, names):
    held = [ENTITLEMENTS, cyclic("X", names[0], 14), cyclic("Y", names[1], 7)]
    requests = [ask(train, name, day) for day in range(16, 22) for train, name in ((2, "Y"), (1, "X"))]
    plan = plan_of(tmp_path, entitlements=held, requests=[REQUESTS, *requests])
    assert decided(plan) == [(train, "last resort") for train in "121121"]


def test_a_pool_has_only_the_paths_that_were_not_asked_for(tmp_path):
    requests = [*(ask(1, "Z", day) for day in range(16, 20)), ask(2, "Y", 20), ask(2, "Y", 21)]
    plan = plan_of(
        tmp_path,
        entitlements=[ENTITLEMENTS, cyclic("Y", "Why", 3), cyclic("Z", "Why", 1)],
        requests=[REQUESTS, *requests],
    )
    assert "".join(each.charged for each in plan.workings) == "ZYZZYY"


def test_one_weeks_plan_runs_on_into_the_next(tmp_path):
    trains = (
        ("Ashgrove,Kestrel", 601, "23:00"),
        ("Kestrel,Ashgrove", 602, "00:05"),
        ("Ironbark,Kestrel", 603, "29:00"),
    )
    held = [
        ENTITLEMENTS,
        *(f"E{number},H,freight,{ends},400,80,,{number},daily,{time},60," for ends, number, time in trains),
    ]
    plan = plan_of(tmp_path, entitlements=held)
    monday, tuesday = (plan.daily(day) for day in plan.usage.week[:2])
    assert [(each.path.train, each.path.arrives + 1440) for each in monday.workings] == [
        (each.path.train, each.path.arrives) for each in tuesday.workings
    ]


def test_requests_that_can_both_run_are_not_contested(tmp_path):
    requests = [REQUESTS, ask(1, "X"), ask(2, "Y").replace("10:00,0", "10:00,30")]
    plan = plan_of(tmp_path, entitlements=[ENTITLEMENTS, X, Y], requests=requests)
    assert decided(plan) == [] and len(plan.workings) == 2


def test_cyclic_paths_stop_at_the_utilisation_ceiling(tmp_path):
    plan = plan_of(
        tmp_path, "master_weeks = 1\nceiling_percent = 10", entitlements=[ENTITLEMENTS, cyclic("X", "Ex", 70)]
    )
    assert {cause for _, cause in plan.master.unmet} == {timetable.CEILING} and 35 < len(
        plan.master.bookings
    ) < 70


def sections_used(path):
    """Return each section and when the train is surely in it, from nothing but the route and the times."""
    for move in path.moves:
        names = path.journey.route[move.start.at : move.hop.end.at + 1]
        if len(names) > 1:
            yield frozenset(names[-2:]), move.departs, move.arrives
            yield frozenset(names[:2]), move.departs, move.departs + 1


@pytest.mark.parametrize("seed", range(8))
def test_no_two_paths_have_a_section_at_once(seed):
    workings = crowded_day(generated_network(seed), seed, 20).workings if seed else demo_plan().workings
    used = [(each, *use) for each in workings for use in sections_used(each.path)]
    assert len(workings) > 10
    assert not [
        (one, two)
        for one, two in combinations(used, 2)
        if one[0] != two[0] and one[1] == two[1] and one[2] < two[3] and two[2] < one[3]
    ]
