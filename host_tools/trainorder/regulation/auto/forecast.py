"""How the coming hours would run under a set of decisions, if nothing more went wrong.

Each train takes the first way that is open to it, unless a decision says otherwise. A way is open if its track is free
and the line can be cleared afterwards. A forecast is made from a `Scene` and nothing else.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from trainorder.planning.journeys import Berth
from trainorder.regulation.auto import clearing
from trainorder.regulation.auto.ways import ACCEPT_S, Spot, Way

NEVER = 1 << 40
NOBODY = -1
GRACE_S = 20 * 60  # the most by which a possession is put back for a train
_MOST_STATES_AHEAD = 40
_COUPLING_S = 60
_CONSULTING_S = 30


class GiveWay(NamedTuple):
    """A train does not take a section until another has."""

    train: str
    to: str
    section: int


class Road(NamedTuple):
    """A train's order to a location ends at this berth."""

    train: str
    at: int
    draws_in: bool  # the order is the one from that location's YARD LIMIT sign
    berth: Berth


class KeepTime(NamedTuple):
    """A train keeps to its planned times and roads, and does not run ahead of them."""

    train: str


class BeforeWorks(NamedTuple):
    """A possession begins a little late, if that lets a train through ahead of it."""

    train: str
    grace_s: int = GRACE_S


Decision = GiveWay | Road | KeepTime | BeforeWorks
Decisions = frozenset[Decision]
Clears = dict[tuple[tuple[Spot, ...], int], bool]  # whether the line can be cleared, as far as has been asked


class Held(NamedTuple):
    until_s: int
    mask: int
    train: int = NOBODY  # an index into the scene's trains


class Closure(NamedTuple):
    """A possession that has yet to begin."""

    from_s: int
    until_s: int
    mask: int


@dataclass
class Entrant:
    name: str
    spot: Spot
    ready_s: int
    is_placed: bool
    pace: float = 1  # how much longer than it should it takes to run
    timetable: dict[int, int] = field(default_factory=dict)  # when it is planned to leave each location
    not_before: dict[int, int] = field(default_factory=dict)  # those of them that bind it
    planned: dict[Berth, tuple[Berth, int]] = field(
        default_factory=dict
    )  # each planned hop's end, and its time
    follows: list[tuple[int, int]] = field(
        default_factory=list
    )  # trains that must first arrive, and by how long
    stock: int = NOBODY  # the train on whose track it stands: its way out, or its relief
    relieves: int = NOBODY
    shares: int = 0  # it is shunting, and can let a train by on this track
    is_patient: bool = True  # it may be held for another


@dataclass
class Scene:
    now_s: int
    trains: list[Entrant]
    held: list[Held]
    closures: list[Closure]
    fixed: int  # track that will not come free
    clears: Clears = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.index = {train.name: at for at, train in enumerate(self.trains)}


class Step(NamedTuple):
    start: Spot
    way: Way
    ready_s: int
    departs_s: int
    arrives_s: int
    waited_for: tuple[int, ...]  # the trains that were in its way
    gave_way: GiveWay | None
    by_code: bool
    waited_for_works: bool
    gang_s: int  # by which it puts back a possession


class Forecast(NamedTuple):
    decisions: Decisions
    steps: list[list[Step]]  # of each train
    arrives_s: list[int]  # NEVER for one that is stuck
    held_s: list[int]  # for how long each stands ready, beyond its planned times


def forecast(scene: Scene, decisions: Decisions) -> Forecast:
    return _Running(scene, decisions).run()


class _Running:
    def __init__(self, scene: Scene, decisions: Decisions) -> None:
        trains = scene.trains
        self._scene, self._decisions = scene, decisions
        self._held: list[tuple[int, int, int]] = list(scene.held)
        self._spots = [train.spot for train in trains]
        self._stands_on = [train.spot.track if train.is_placed else 0 for train in trains]
        self._is_placed = [train.is_placed for train in trains]
        self._shunts = {
            at: (scene.now_s, train.ready_s, train.shares) for at, train in enumerate(trains) if train.shares
        }
        self._steps: list[list[Step]] = [[] for _ in trains]
        self._arrives = [train.ready_s if train.spot.is_over else NEVER for train in trains]
        self._held_s = [0] * len(trains)
        self._waits_for: list[tuple[int, ...]] = [()] * len(trains)
        self._gave_way: list[GiveWay | None] = [None] * len(trains)
        self._gives: list[list[tuple[int, GiveWay]]] = [[] for _ in trains]
        self._keeps_time = [False] * len(trains)
        self._grace_s = [0] * len(trains)
        self._is_closed = [False] * len(trains)
        self._roads: dict[tuple[int, int, bool], Berth] = {}
        for each in decisions:
            at = scene.index[each.train]
            if isinstance(each, GiveWay):
                self._gives[at].append((scene.index[each.to], each))
            elif isinstance(each, Road):
                self._roads[at, each.at, each.draws_in] = each.berth
            elif isinstance(each, BeforeWorks):
                self._grace_s[at] = each.grace_s
            else:
                self._keeps_time[at] = True
        for gives in self._gives:
            gives.sort()
        self._ready = [self._may_leave_s(at, train.ready_s) for at, train in enumerate(trains)]

    def run(self) -> Forecast:
        ready, spots, now_s = self._ready, self._spots, self._scene.now_s
        wakes = {at: max(now_s, ready[at]) for at, spot in enumerate(spots) if not spot.is_over}
        blocked: set[int] = set()  # by something that only another train's order can change
        while wakes:
            now_s, _, at = min([(wake_s, ready[at], at) for at, wake_s in wakes.items()])
            if now_s == NEVER:
                break
            wake_s, is_blocked = self._try(at, now_s)
            if wake_s:
                wakes[at] = wake_s
                if is_blocked:
                    blocked.add(at)
                continue
            blocked.discard(at)
            for other in blocked:
                wakes[other] = now_s
            blocked.clear()
            wakes[at] = ready[at]
            if spots[at].is_over:
                del wakes[at]
        return Forecast(self._decisions, self._steps, self._arrives, self._held_s)

    def _may_leave_s(self, at: int, ready_s: int) -> int:
        train, spot = self._scene.trains[at], self._spots[at]
        if self._keeps_time[at] and spot.berth in train.planned:
            return max(ready_s, train.planned[spot.berth][1])
        times = train.timetable if self._keeps_time[at] else train.not_before
        return max(ready_s, times.get(spot.stage.start, 0)) if spot.stage else ready_s

    def _try(self, at: int, now_s: int) -> tuple[int, bool]:
        """Send a train on, and return 0. Or return when to try again, and whether to try after each order too."""
        train, spot = self._scene.trains[at], self._spots[at]
        if not self._steps[at]:
            for other, gap_s in train.follows:
                if self._arrives[other] == NEVER:
                    return NEVER, True
                self._ready[at] = max(self._ready[at], self._arrives[other] + gap_s)
        if now_s < self._ready[at]:
            return self._ready[at], False
        ways = self._choices(at, spot)
        if not ways:
            return NEVER, True
        wake_s, is_blocked = NEVER, False
        for way in ways:
            free_s = self._free_s(at, way, now_s)
            if free_s == now_s:
                self._send(at, way, now_s)
                return 0, False
            wake_s, is_blocked = min(wake_s, free_s), is_blocked or free_s == NEVER
        for shunter, (from_s, until_s, shares) in self._shunts.items():
            if now_s < until_s and spot.is_short and self._spots[shunter].place == spot.place:
                from_s = max(from_s, self._ready[at] + _CONSULTING_S * bool(self._steps[at]))
                for way in self._allowed(at, spot.ways_by_code):
                    free_s = from_s if now_s < from_s else self._free_s(at, way, now_s, shunter, shares)
                    if free_s == now_s:
                        self._send(at, way, now_s, shunter)
                        return 0, False
                    wake_s = min(wake_s, free_s)
        return wake_s, is_blocked

    def _choices(self, at: int, spot: Spot) -> list[Way]:
        ways = spot.ways
        if not ways:
            return ways
        berth = self._roads.get((at, ways[0].end.berth.at, not spot.stage)) if self._roads else None
        if berth is None and self._keeps_time[at]:
            berth = self._scene.trains[at].planned.get(spot.berth, (None,))[0]
        if berth:
            ways = [way for way in ways if way.end.berth == berth] or ways
        return self._allowed(at, ways) if self._gives[at] else ways

    def _allowed(self, at: int, ways: list[Way]) -> list[Way]:
        """A train that is to give way at the end of its order takes a road on which the other can get by it."""
        for other, decision in self._gives[at]:
            if not ways or not self._spots[other].ahead & decision.section:
                continue
            if ways[0].stretch & decision.section:
                self._gave_way[at] = decision
                self._blame(at, other)
                return []
            stage = ways[0].end.stage
            if stage and stage.stretch & decision.section:
                journey = self._spots[other].mover.journey
                ways = [way for way in ways if way.end.is_short or way.end.lets_by(journey)] or ways
        return ways

    def _free_s(self, at: int, way: Way, now_s: int, shunter: int = NOBODY, shares: int = 0) -> int:
        """Return when a way may be open: NEVER if another train must move first."""
        scene, spot, train = self._scene, self._spots[at], self._scene.trains[at]
        mask, taken = way.mask | (0 if self._is_placed[at] else spot.track), scene.fixed
        for other, track in enumerate(self._stands_on):
            if track and other != at and other != train.stock and other != train.relieves:
                taken |= track
                if track & mask & ~(shares if other == shunter else 0):
                    self._blame(at, other)
                    return NEVER
        if mask & scene.fixed:
            return NEVER
        free_s = now_s
        for until_s, held, other in self._held:
            if not held & mask or until_s <= now_s or other == at:
                continue
            if other == NOBODY or (other != train.relieves and (other != shunter or held & mask & ~shares)):
                free_s = max(free_s, until_s)
                self._blame(at, other)
        for from_s, until_s, closed in scene.closures:
            if not closed & mask or until_s <= free_s or closed & spot.track:
                continue
            if any(
                part & closed and from_s + self._grace_s[at] < free_s + for_s
                for part, for_s in way.kept_clear
            ):
                free_s, self._is_closed[at] = until_s, True
        if free_s > now_s:
            return free_s
        way_out = way.end.way_out
        return (
            now_s if (way_out is not None and not way_out & taken) or self._clears(at, way, now_s) else NEVER
        )

    def _clears(self, at: int, way: Way, now_s: int) -> bool:
        """An order that is due now is checked in full. A later one that is hard to prove safe is taken not to be."""
        scene, stock = self._scene, self._scene.trains[at].stock
        others = [
            other
            for other, spot in enumerate(self._spots)
            if other not in (at, stock)
            and (self._stands_on[other] or (spot.mover.relieves and not spot.is_over))
        ]
        spots = (way.end, *(self._spots[other] for other in others))
        key = (spots, clearing.MOST_STATES if now_s == scene.now_s else _MOST_STATES_AHEAD)
        if key not in scene.clears:
            scene.clears[key] = clearing.can_clear(tuple(spot.mover for spot in spots), scene.fixed, key[1])
        if not scene.clears[key]:
            for other in others:
                if self._stands_on[other] & (way.end.way_out or 0):
                    self._blame(at, other)
        return scene.clears[key]

    def _gang_s(self, at: int, way: Way, now_s: int) -> int:
        late_s = (
            now_s + for_s - from_s
            for from_s, until_s, closed in self._scene.closures
            if now_s < until_s and not closed & self._spots[at].track
            for part, for_s in way.kept_clear
            if part & closed
        )
        return max(0, max(late_s, default=0))

    def _blame(self, at: int, other: int) -> None:
        if other != NOBODY and other not in self._waits_for[at]:
            self._waits_for[at] += (other,)

    def _send(self, at: int, way: Way, now_s: int, shunter: int = NOBODY) -> None:
        train, end, starts_s = self._scene.trains[at], way.end, now_s + ACCEPT_S
        pace = 1 if way.is_shunt else train.pace
        arrives_s = starts_s + int(way.run_s * pace)
        held = [each for each in self._held if each[0] > now_s]
        held += [(starts_s + int(run_s * pace), mask, at) for mask, run_s in way.releases]
        self._held = held
        self._steps[at].append(
            Step(
                self._spots[at],
                way,
                self._ready[at],
                now_s,
                arrives_s,
                self._waits_for[at],
                self._gave_way[at],
                shunter != NOBODY,
                self._is_closed[at],
                self._gang_s(at, way, now_s) if self._grace_s[at] else 0,
            )
        )
        spot = self._spots[at]
        due_s = train.timetable.get(spot.berth.at, 0) - (0 if spot.stage else way.run_s)
        self._held_s[at] += max(0, now_s - max(self._scene.now_s, self._ready[at], due_s))
        self._waits_for[at], self._gave_way[at], self._is_closed[at] = (), None, False
        self._spots[at], self._is_placed[at] = end, True
        self._stands_on[at] = 0 if end.is_over and not end.mover.then else end.track
        if train.stock != NOBODY:
            self._stands_on[train.stock] = 0
        self._ready[at] = self._may_leave_s(at, arrives_s + end.dwell_s)
        if end.is_over:
            self._arrives[at] = arrives_s + _COUPLING_S * (train.relieves != NOBODY)
        if way.shares:
            self._shunts[at] = (starts_s + way.releases[0][1] * spot.is_short, arrives_s, way.shares)
        if shunter != NOBODY and self._stands_on[shunter] & way.mask:  # it cannot finish until this one is by
            self._ready[shunter] = max(self._ready[shunter], starts_s + way.releases[0][1])
