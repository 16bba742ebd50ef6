"""The search for the decisions whose forecast costs least.

It is best-first. Each wait in a forecast suggests changes: that the other train gives way instead, here or further
back; that one of them takes another road; that one keeps to its planned time; that a possession begins a little
late. The change that could gain most is tried next. Work is limited by a count of forecasts, and never by the
clock, so a day always runs the same way.
"""

import heapq
from collections.abc import Iterable, Iterator
from itertools import count

from trainorder.planning.journeys import Journey
from trainorder.regulation.auto.forecast import (
    BeforeWorks,
    Decision,
    Decisions,
    Forecast,
    GiveWay,
    KeepTime,
    Road,
    Scene,
    Step,
    forecast,
)
from trainorder.regulation.auto.objective import Objective

_MOST_FORECASTS, _FEWEST_FORECASTS = 60, 6
_MOST_STEPS = 1500  # in all of one search's forecasts, where many trains make each long
_PATIENCE = 12  # forecasts in a row that bring no gain, unless a train is still over its limit
_PLACES_BACK = 2  # at which a train is tried giving way
_WORTH_S = 20  # the least gain that is looked for
# The share of a wait's cost that each kind of change is hoped to save.
_HOPE_GIVING, _HOPE_ROAD, _HOPE_TIME = 1.0, 0.5, 0.4


def search(scene: Scene, objective: Objective, first: Forecast, others: Iterable[Decisions]) -> Forecast:
    """Return the best that is found, starting from one forecast and some other sets of decisions."""
    best, least, turn = first, objective.cost(first), count()
    queue: list[tuple[float, int, Decisions]] = [(-1, next(turn), each) for each in others]
    tried, steps = {first.decisions}, sum(map(len, first.steps))
    most = max(
        _FEWEST_FORECASTS, min(_MOST_FORECASTS, _MOST_STEPS // max(1, steps, len(scene.trains) ** 2 // 2))
    )

    def suggest(made: Forecast, cost: float) -> None:
        for gain, decisions in _changes(scene, objective, made, cost - least + _WORTH_S):
            if cost - gain < least - _WORTH_S and decisions not in tried:
                heapq.heappush(queue, (cost - gain, next(turn), decisions))

    suggest(first, least)
    ends = min(most, 1 + _PATIENCE)
    while queue and len(tried) < (most if objective.over_limit(best) else ends):
        hope, _, decisions = heapq.heappop(queue)
        if hope >= least:
            break
        if decisions not in tried:
            tried.add(decisions)
            made = forecast(scene, decisions)
            cost = objective.cost(made)
            if cost < least:
                ends = min(most, len(tried) + _PATIENCE) if cost < least - _WORTH_S else ends
                best, least = made, cost
            if len(tried) < most:
                suggest(made, cost)
    return best


def still_open(scene: Scene, decisions: Decisions) -> Decisions:
    """Return the decisions that have yet to be carried out."""

    def is_open(each: Decision) -> bool:
        if each.train not in scene.index:
            return False
        train = scene.trains[scene.index[each.train]]
        if isinstance(each, GiveWay):
            other = scene.trains[scene.index[each.to]].spot.ahead if each.to in scene.index else 0
            return train.is_patient and bool(train.spot.ahead & other & each.section)
        return not isinstance(each, Road) or train.spot.berth.at < each.at + train.spot.is_short

    return frozenset(filter(is_open, decisions))


def steps_in_way(steps: list[Step], wait: Step) -> list[Step]:
    """Return a train's steps that were made before another's wait ended, and that bear on it: the latest first."""
    wanted = wait.start.ahead | wait.way.mask
    return [step for step in steps[::-1] if step.departs_s <= wait.departs_s and step.way.mask & wanted]


def _changes(
    scene: Scene, objective: Objective, made: Forecast, needed: float
) -> Iterator[tuple[float, Decisions]]:
    """Return each change that might gain as much as is needed, and what it is hoped to gain."""
    decisions = made.decisions
    for at, steps in enumerate(made.steps):
        name = scene.trains[at].name
        if KeepTime(name) in decisions:
            yield objective.gain_if_early(made, at), decisions - {KeepTime(name)}
        for turn, wait in enumerate(steps):
            is_at_sign = bool(turn) and wait.start.is_short and not wait.way.is_shunt
            if not (wait.waited_for or wait.waited_for_works or is_at_sign):
                continue
            gain = objective.gain(made, at, wait)
            if gain < needed:
                continue
            if wait.waited_for_works:
                yield gain, decisions | {BeforeWorks(name)}
            if wait.gave_way:
                yield gain, decisions - {wait.gave_way}
            for step in (*steps[max(0, turn - 1) : turn], wait):
                yield from ((gain * _HOPE_ROAD, each) for each in _other_roads(name, step, decisions))
            for other in wait.waited_for + (steps[turn - 1].waited_for if is_at_sign else ()):
                for hope, changed in _out_of_the_way(scene, made, other, at, wait):
                    yield gain * hope, changed


def _out_of_the_way(
    scene: Scene, made: Forecast, at: int, waiter: int, wait: Step
) -> Iterator[tuple[float, Decisions]]:
    train, waiting, decisions = scene.trains[at], scene.trains[waiter], made.decisions
    steps, places = steps_in_way(made.steps[at], wait), 0
    journey = waiting.spot.mover.journey
    for step in steps if train.is_patient else ():
        section = step.way.stretch & waiting.spot.ahead
        if section and places < _PLACES_BACK and _can_let_by(made.steps[at], step, journey):
            undone = GiveWay(waiting.name, train.name, section)
            yield (
                _HOPE_GIVING * 0.9**places,
                decisions - {undone} | {GiveWay(train.name, waiting.name, section)},
            )
            places += 1
    for step in steps[:2]:
        yield from ((_HOPE_ROAD, each) for each in _other_roads(train.name, step, decisions))
    if any(
        step.start.stage and step.departs_s < train.timetable.get(step.start.stage.start, 0) for step in steps
    ):
        yield _HOPE_TIME, decisions | {KeepTime(train.name)}
    for each in sorted((each for each in decisions if each.train == train.name), key=repr):
        yield _HOPE_TIME, decisions - {each}


def _can_let_by(steps: list[Step], step: Step, other: Journey) -> bool:
    """Whether a train could stand clear of another at the place from which it makes this step."""
    turn = steps.index(step)
    spots = [way.end for way in steps[turn - 1].start.ways] if turn else [step.start]
    return any(spot.lets_by(other) for spot in spots if not spot.is_short) or not (
        turn or step.start.berth.at
    )


def _other_roads(name: str, step: Step, decisions: Decisions) -> Iterator[Decisions]:
    start = step.start
    if len(start.ways) < 2 or step.by_code:
        return
    key = (name, step.way.end.berth.at, not start.stage)
    rest = frozenset(each for each in decisions if not isinstance(each, Road) or each[:3] != key)
    for way in start.ways:
        if way is not step.way and (start.stage or not way.end.is_short):
            yield rest | {Road(*key, way.end.berth)}
