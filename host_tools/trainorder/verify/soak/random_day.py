"""Making up a day: what people ask for, sensible or not, and what goes wrong."""

import random
from collections.abc import Iterator

from orderlink import standing
from trainorder.control.orders import limits
from trainorder.core.records import OrderState, Train
from trainorder.network import routes
from trainorder.network.model import Kind, RoadKind
from trainorder.radio.profile import wire
from trainorder.sim.railway.generated import CIRCUITS
from trainorder.verify.soak import crew, faults, gang, gang_day, radio
from trainorder.verify.soak.layouts import Layout, place_stations
from trainorder.verify.soak.script import Script
from trainorder.verify.soak.shift import Shift
from trainorder.verify.soak.troubles.chance import Troubles

DAY_MS = 3 * 3_600_000  # of new work
_IRREGULAR_SHARE = 0.7
_CIRCUIT_SHARE = 0.4  # of railways
_GPS_SHARE = 0.75  # of trains
_NUMBERS = (
    ("", "8"),
    ("", "8"),
    ("4PM", "NR2"),
    ("7XW9KB0", "GWA0001"),
)  # how a train's and its locomotive's begin
_LENGTHS_M = (
    60,
    90,
    150,
    240,
    500,
    700,
    930,
    1330,
)  # none so nearly fills a road that it must stop to the metre


def new_script(seed: int, layout: Layout | None = None) -> Script:
    rng = random.Random(f"day {seed}")
    units = {name: "cab" + " with gps" * (rng.random() < _GPS_SHARE) for name in "ABCD"[: rng.randint(2, 4)]}
    units |= dict.fromkeys("PQ"[: rng.choice((0, 1, 2, 2))], "trackside")
    profile, stations = layout or Layout()
    name = f"generated {seed}" + " irregular" * (random.Random(f"style {seed}").random() < _IRREGULAR_SHARE)
    if (circuit := random.Random(f"circuit {seed}").random() / _CIRCUIT_SHARE) < 1:
        name += f" with {CIRCUITS[circuit < 0.5]}"
    script = Script(name, seed, profile or wire(rng.choice((1200, 2400, 2400, 9600))), units)
    if stations > 1:
        script.stations = place_stations(script.network(), stations, rng)
    return script


class Chance:
    """It looks at control only to make requests that have some hope. It changes nothing but through its lines."""

    def __init__(self, script: Script, shift: Shift) -> None:
        self._rng, self._shift, self._units = random.Random(f"chance {script.seed}"), shift, script.units
        self._network, self._world = shift.world.network, shift.world
        self._gangs = {
            name: gang_day.GangDay(shift, own, self._rng)
            for name, own in shift.people.items()
            if isinstance(own, gang.Gang)
        }
        self._fault_share = self._rng.choice((0.03, 0.1, 0.2))
        self._troubles = Troubles(shift, script.seed, DAY_MS)

    def lines(self) -> Iterator[str]:
        rng = self._rng
        yield 'officer: worker 7 "Gang" contact "Radio 7"'
        yield "officer: delegate Relay"
        for turn, each in enumerate(self._shift.crews(), 1):
            train, locomotive = rng.choice(_NUMBERS)
            yield f"{each.name}: will sign on {train}{turn} loco {locomotive}{turn} length {rng.choice(_LENGTHS_M)}"
        while self._world.now_ms < DAY_MS:
            yield f"wait {rng.randint(2, 16)} s"
            if rng.random() < self._fault_share:
                yield self._fault()
            if rng.random() < 0.12:
                yield self._whim()
            yield from self._troubles.lines()
            for name in self._units:
                if self._world.station:
                    yield from (self._gangs[name].lines() if name in self._gangs else self._for_train(name))

    def _for_train(self, name: str) -> Iterator[str]:
        own = self._shift.people[name]
        if isinstance(own, crew.Crew) and not (own.is_recalled or own.is_wanted):
            for line in list(self._work_for(name)):
                yield from self._troubles.around(own, line)

    def _work_for(self, name: str) -> Iterator[str]:
        rng, state, own = self._rng, self._world.control.state, self._shift.people[name]
        train = state.trains.get(own.truth.number)
        if train is None or not isinstance(own, crew.Crew):
            return
        order, at, luck = state.order_of(train), train.position, rng.random()
        shunting = next(
            (
                each
                for each in self._shift.crews()
                if each.is_shunting and at and each.movement.location == at.location
            ),
            None,
        )
        if not own.movement.where:
            place = rng.choice(list(self._network.locations.values()))
            fitting = [road.name for road in place.roads if road.length_m >= train.length_m + 100]
            yield from [
                f"officer: place {train.number} at {place.name}"
                + "".join(f" road {road}" for road in fitting[-1:])
            ] * bool(fitting or not place.roads)
        elif about_toa := gang_day.about_toa(state, train, rng):
            yield f"officer: {about_toa}"
        elif order and luck < 0.04 and order.state is OrderState.IN_EFFECT:
            yield self._order("next", train, order.route[-1])
        elif order and order.state is OrderState.IN_EFFECT and luck > 0.85 and own.movement.is_standing:
            yield f"officer: will cancel {train.number}"
        elif order or at is None:
            return
        elif shunting and not train.permit and luck < 0.7:
            yield f"{name}: will consult {shunting.name}"
        elif (
            luck < 0.3
            and at.how != standing.IN_SECTION
            and len(self._network.locations[at.location].roads) > 1
        ):
            yield f"officer: shunt {train.number} at {at.location}{self._medium(train)}"
            yield from [f"{name}: will shunt on"] * (rng.random() < 0.25)
        elif luck < 0.9:
            yield from [f"{name}: will stand"] * (rng.random() < 0.02)
            yield self._order("order", train, at.location)

    def _order(self, verb: str, train: Train, start: str) -> str:
        rng, network, state = self._rng, self._network, self._world.control.state
        near = [start, *network.locations[start].legs, *network.locations[start].legs]
        near += sorted(routes.circuits(network))
        end = network.locations[rng.choice(near if rng.random() < 0.7 else routes.reachable(network, start))]
        limit = rng.choice(list(limits.limits_at(end))[: 1 + (rng.random() < 0.4)])
        words = [f"officer: {verb} {train.number} to {end.name} limit {limit}"]
        if limit in ("clearance point", "shunt limit"):
            roads = [
                road
                for road in end.roads
                if road.kind is not RoadKind.SIDING or road.length_m >= train.length_m
            ]
            words.append(f"road {rng.choice(roads).name}")
        ways = list(routes.for_order(network, routes.onward_from(network, [start]), end.name))
        way = rng.choice(ways) if ways[1:] else ways[0] if ways else []
        if ways[1:] and rng.random() < 0.9:
            words += [f"via {onward}" for _, onward in routes.choices(network, way)]
        words += [f"report {name}" for name in way[:-2] if rng.random() < 0.5]
        words += [
            f"shunt {name}"
            for name in way[1:-1]
            if network.locations[name].kind < Kind.BLOCK and rng.random() < 0.15
        ]
        others = [
            each.number
            for each in state.trains.values()
            if each is not train and each.position and each.position.location == end.name
        ]
        words += [
            f"cross {number}" for number in others[:1] if end.kind <= Kind.SIDING and rng.random() < 0.7
        ]
        return " ".join(words) + self._medium(train)

    def _medium(self, train: Train) -> str:
        by_voice = train.silent or self._rng.random() < 0.05
        return " manual" if self._world.control.state.desk.manual else " voice" * by_voice

    def _whim(self) -> str:
        """Something that is unusual, or that must not be allowed."""
        rng, network, name = self._rng, self._network, self._rng.choice(list(self._units))
        one, other = (rng.choice(self._shift.crews()).truth.number for _ in range(2))
        place, km = rng.choice(network.names), rng.randint(10, 25)
        posts = network.posts.get(network.lines[0])
        from_m = 1000 * km + (posts.centres_m[0] - 10_000 if posts else 0)
        desk = self._world.control.state.desk if self._world.station else None
        toa, restriction = (desk.toas, desk.restrictions) if desk else (1, 1)
        if rng.random() < 0.5:
            wishes = (
                gang.WISHES
                if self._units[name] == "trackside"
                else (*crew.WISHES, "phone", "phone", "give its own code")
            )
            return f"{name}: will " + rng.choice((*wishes, *[f"slip at key {rng.randint(1, 12)}"] * 4))
        asks = (
            f"will cancel {one}",
            f"will cancel {one}",
            "will mishear",
            f"withdraw {one}",
            f"cancel {one} next",
            f"order {one} to {place}",
            f"order {one} to {place} limit {rng.choice(('yard limit', 'clearance point', 'shunt limit', 'end sign'))}",
            f"order {one} to {place} cross {other}",
            f"shunt {one} at {place}",
            f"assist {one} with {one}",
            f"report {one} fulfilled {place} code {rng.choice(('000000', '123456'))}",
            f"supplementary {one} route clear code 000000",
            f"dictate {one} to Driver {rng.choice(('driving', 'not driving'))}",
            f"crew {one} changed",
            f"brakes {one} {rng.choice((40, 65, 120))}",
            rng.choice((f"stop {one}", f"toa stop {max(1, toa)}", f"toa clear {max(1, toa)}")),
            f"restrict 40 from {network.km(from_m)} to {network.km(from_m + 1000)} on {network.lines[0]}",
            f"lift {max(1, restriction - rng.randrange(2))}",
            f"toa withdraw {max(1, toa)}",
            f"toa ask {max(1, toa)} {rng.choice(('move', 'join'))} {one}",
            f"order {one} to toa {max(1, toa)}",
            rng.choice((f"comms {one} failed", "manual begin", "manual end")),
        )
        return f"officer: {rng.choice(asks)}"

    def _fault(self) -> str:
        rng, name = self._rng, self._rng.choice(list(self._units))
        for_s, write = f"for {rng.choice((3, 10, 30, 60, 200))} s", f"write {rng.randint(1, 8)}"
        choices = {
            f"radio {rng.choice(radio.FAULTS)} {rng.choice((10, 30, 60))}% {for_s}": 12,
            f"radio {rng.choice(radio.FAULTS)} message {rng.randint(1, 8)}": 6,
            f"link {name} down {for_s}": 2,
            f"power {name} off {for_s}": 1,
            f"power {name} cut {rng.choice(('before', 'after'))} {write}": 5,
            f"power control off {for_s}": 0.5,
            f"power control cut {rng.choice(('before', 'after'))} {write}": 2,
            f"storage {name} {rng.choice(('full at', 'damaged at'))} {write}": 1,
            f"storage {name} {rng.choice(('damaged', 'stale', f'full {for_s}'))}": 1.5,
            f"storage control full at {write}": 0.5,
            f"clock {name} jumps {rng.choice((5, 20, 256, 3600))} s": 0.5,
            f"clock control jumps {rng.choice(('', 'back '))}{rng.choice((5, 90, 3600))} s": 0.5,
            f"gps {name} {rng.choice((*faults.GPS_MODES, 'drifts 30 m', 'drifts 300 m', 'drifts 3000 m'))} {for_s}": 8,
        }
        if names := list(self._world.health):
            choices[f"station {rng.choice(names)} {rng.choice(('down', 'silent'))} {for_s}"] = 3
        return rng.choices(list(choices), list(choices.values()))[0]
