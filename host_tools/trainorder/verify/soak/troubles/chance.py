"""Choosing a day's troubles and wrong requests, each at a moment when it has some hope of happening."""

import random
from collections.abc import Iterator

from orderlink import order as wire
from trainorder.core.records import OrderState
from trainorder.network import routes
from trainorder.verify.soak.crew import Crew
from trainorder.verify.soak.shift import Shift
from trainorder.verify.soak.troubles import portions
from trainorder.verify.soak.troubles.blunders import BLUNDERS
from trainorder.verify.soak.troubles.episodes import orders_of, record_of


class Troubles:
    def __init__(self, shift: Shift, seed: int, day_ms: int) -> None:
        self._shift, self._rng, self._day_ms = shift, random.Random(f"troubles {seed}"), day_ms
        self._world = shift.world
        self._restore_ms = self._rng.randrange(day_ms)

    def lines(self) -> Iterator[str]:
        """Return what begins at any time."""
        rng, crews = self._rng, self._shift.crews()
        crew, luck = rng.choice(crews), rng.random()
        if (
            self._world.now_ms > self._restore_ms
            and self._world.station
            and not self._world.control.state.toas
        ):
            yield from self._restore()  # and no crew begins a trouble meanwhile
        elif luck < 0.025:
            yield f"{crew.name}: will {self._mistake(bool(orders_of(self._shift, crew)))}"
        elif luck < 0.2 and orders_of(self._shift, crew):
            yield f"officer: will try to {rng.choice(list(BLUNDERS)[1:6])} for {crew.truth.number}"
        elif luck < 0.21:
            yield f"{crew.name}: will give a dead code"
        elif luck < 0.24:
            yield from self._meeting(crew, rng.choice(crews))
        elif luck < 0.3:
            yield from self._rolling_foul(crew, rng.choice(crews))
        elif luck < 0.6 and not crew.has_trouble:
            ready = (
                each for each in crews if not each.has_trouble and portions.may_join(self._shift, crew, each)
            )
            yield from [f"{crew.name}: will join {each.name}" for each in ready][:1]
        for each in crews:
            if each.has_failed and not each.is_assisted:
                yield from (f"{other.name}: will assist {each.name}" for other in crews if other.is_idle)
            yield from [f"{each.name}: will give its own code"] * (bool(each.own_code) and luck > 0.6)
            yield from self._past_a_cross(each)
            for order in orders_of(self._shift, each)[:1]:
                if order.state is OrderState.DISPUTED:
                    yield f"officer: will try to cancel with a wrong code for {order.train}"
                elif order.steps[order.done].kind == wire.ARRIVE and not order.is_shunt and luck > 0.7:
                    yield f"officer: will try to report out of turn for {order.train}"

    def around(self, crew: Crew, line: str) -> Iterator[str]:
        """Return one of a train's ordinary lines, now and then with a trouble that suits it."""
        rng, luck, number = self._rng, self._rng.random(), crew.truth.number
        is_order = line.startswith("officer: order")
        if is_order and luck < 0.03:
            yield from [f"officer: comms {number} failed"] * (luck < 0.004)
            line = line.removesuffix(" voice").removesuffix(" manual") + rng.choice(("", " manual"))
        is_early = is_order and luck > 0.9 and bool(crew.movement.location) and not line.endswith("manual")
        yield line.removesuffix(" voice") + " voice" if is_early and luck > 0.915 else line
        cut = f"{crew.name}: will lose its link before"
        if "will consult" in line and luck < 0.1:
            yield f"{cut} keying a code for {rng.choice((1, 12))} min"
        elif "will cancel" in line and luck < 0.03:
            yield f"{cut} agreeing for {rng.choice((1, 17))} min"
        if not (is_order and orders_of(self._shift, crew)):
            return
        luck = rng.random()
        if is_early:
            yield f"{crew.name}: will report early"
        elif luck < 0.02:
            yield f"{cut} accepting for {rng.choice((1, 1, 17, 17, 130))} min"
            yield from ["wait 15 s", "officer: manual begin"] * (rng.random() < 0.4)
        elif luck < 0.03:
            yield f"{cut} the answer for {rng.choice((2, 6))} min"
        elif luck < 0.031 and self._world.now_ms + 7_200_000 < self._day_ms:
            yield from ("wait 3 s", "power control off for 120 min", "wait 120 min")
        elif 0.04 < luck < 0.05:
            yield f"{crew.name}: will lose its order"
        elif luck > 0.9 or line.endswith("voice"):
            blunder = rng.choice(("report an offer", "read back undictated", "read back wrongly"))
            yield f"officer: will try to {blunder} for {number}"

    def _restore(self) -> Iterator[str]:
        rng = self._rng
        if not any(crew.has_trouble for crew in self._shift.crews()):
            self._restore_ms = self._world.now_ms + rng.randrange(self._day_ms)
            mark = " with its mark" * (rng.random() < 0.4)
            yield f"officer: will restore the journal after {rng.choice((20, 45, 120))} s{mark}"

    def _mistake(self, has_order: bool) -> str:
        rng = self._rng
        metres = rng.choice((80, 200, 450, 900, 1400))
        choices = {
            f"overrun by {metres} m": 2 * has_order,
            f"roll back {metres} m": 1.5,
            f"roll {rng.choice(('back', 'on'))} {metres} m with its unit off": 2.5,
            f"misjudge its km by {rng.choice((400, 1500, 4000))} m": has_order,
            f"fail after {rng.randrange(100, 4000)} m": 4 * has_order,
            "lose its order": 0.3 * has_order,
            f"have its unit copied for {rng.choice((20, 120))} s": 0.7,
        }
        return rng.choices(list(choices), list(choices.values()))[0]

    def _meeting(self, one: Crew, other: Crew) -> Iterator[str]:
        """Send two trains to a place between them: to cross, or with neither able to be called."""
        first, second = (record_of(self._shift, each) for each in (one, other))
        if not (first and second and first.position and second.position and one.is_idle and other.is_idle):
            return
        ends = (first.position.location, second.position.location)
        if not (between := (routes.shortest(self._world.network, *ends, only_yards=True) or [])[1:-1]):
            return
        place = self._rng.choice(between)
        if self._rng.random() < 0.7:
            yield f"officer: order {first.number} to {place} road Loop cross {second.number}"
            return
        for train in (first, second):
            yield f"officer: comms {train.number} failed"
            for medium in ("", " voice"):
                yield f"officer: order {train.number} to {place} limit yard limit{medium}"

    def _rolling_foul(self, one: Crew, other: Crew) -> Iterator[str]:
        """Let a train roll out of a yard, into the order of another that has yet to start for it."""
        first, second = (record_of(self._shift, each) for each in (one, other))
        if not (first and second and first.position and second.position and one.is_idle and other.is_idle):
            return
        place = self._world.network.locations[first.position.location]
        if one.movement.location and second.position.location in place.legs:
            yield f"{other.name}: will stand"
            yield f"officer: order {second.number} to {place.name} limit yard limit"
            yield f"{one.name}: will roll {self._rng.choice(('back', 'on'))} 2500 m"
            yield from ("wait 100 s", f"{other.name}: will stand", "wait 100 s", f"{other.name}: will stand")

    def _past_a_cross(self, crew: Crew) -> Iterator[str]:
        train = record_of(self._shift, crew)
        if train and train.position and train.meetings and not train.order:
            place = train.meetings[0].location
            if place != train.position.location:
                beyond = self._rng.choice(list(self._world.network.locations[place].legs))
                yield f"officer: order {train.number} to {beyond} road Main"
