"""Making up a gang's day: one job after another, each from its request to its hand-back.

A job is a generator of scenario lines. It yields `_LATER` to let the rest of the railway have its turn.
"""

import random
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from orderlink import standing
from orderlink.toa import NEWS
from trainorder.control.toas import track
from trainorder.core.occupancy import section_extent
from trainorder.core.records import OrderState, Phase, Toa, Train
from trainorder.core.state import State
from trainorder.network.model import Piece, section
from trainorder.verify.soak import gang_phone, track_vehicle
from trainorder.verify.soak.crew import Crew
from trainorder.verify.soak.gang import Gang
from trainorder.verify.soak.shift import Shift

_LATER = ""
_GPS_SHARE = 0.8  # of track vehicles
_ROOM_M = 700  # beyond its own length, for a train to draw into a TOA


class Section(NamedTuple):
    line: str
    low: track.Span
    high: track.Span

    @property
    def piece(self) -> Piece:
        return section(self.low.place.name, self.high.place.name)

    @property
    def ends_m(self) -> tuple[int, int]:
        return self.low.high_m, self.high.low_m


class GangDay:
    def __init__(self, shift: Shift, own: Gang, rng: random.Random) -> None:
        self._shift, self._world, self._own, self._rng = shift, shift.world, own, rng
        network = shift.world.network
        self._sections = [
            Section(line, *pair) for line in network.lines for pair in pairwise(track.spans(network, line))
        ]
        self._has_answered_late = rng.random() < 0.5  # it stops the railway, so half of all gangs never do
        self._jobs = self._work()

    def lines(self) -> Iterator[str]:
        while self._world.station and (line := next(self._jobs)):
            is_whole = line.startswith(("officer:", "wait ")) or ": will " in line
            yield line if is_whole else f"{self._own.name}: will {line}"

    @property
    def _state(self) -> State:
        return self._world.control.state

    @property
    def _toa(self) -> Toa | None:
        return self._own.calls.toa

    def _work(self) -> Iterator[str]:
        rng = self._rng
        while True:
            yield _LATER
            luck = rng.random()
            if toa := self._toa:
                yield from ["call withdraw"] * (toa.phase is Phase.TO_REINSTATE)
                yield from ["fulfil", *[_LATER] * 4]
            elif luck < 0.7 and (shared := self._others_sections()):
                yield from self._beside_gang(*rng.choice(shared))
            elif luck < 0.3 and (stopped := self._stopped_trains()):
                yield from self._around_train(*rng.choice(stopped))
            elif running := [each for each in self._running_trains() if luck < self._chance_behind(each[0])]:
                yield from self._behind_train(*rng.choice(running))
            elif luck > 0.88:
                yield from self._own_job()

    def _own_job(self) -> Iterator[str]:
        rng = self._rng
        free = [each for each in self._sections if not self._state.holders(each.piece)]
        where = rng.choice(free if free and rng.random() < 0.85 else self._sections)
        low_m, high_m = where.ends_m
        low_m, high_m = low_m + rng.choice((0, 200)), high_m - rng.choice((0, 200))
        beyond = [each for each in self._sections if each.line == where.line and each.low == where.high]
        if rng.random() < 0.3:  # over a yard, or up to what is no yard
            high_m = beyond[0].ends_m[0] + rng.choice((-100, 2200)) if beyond else where.high.high_m
        site_m = rng.randrange(low_m + 500, max(low_m + 501, high_m - 900), 10)
        site_m = low_m + 200 if rng.random() < 0.2 else site_m  # too close for its protection
        if rng.random() < 0.5:
            ends_m = (low_m, high_m) if rng.random() < 0.5 else (high_m, low_m)
            what = f"vehicles {rng.choice((1, 1, 2, 3))}" + " with gps" * (rng.random() < _GPS_SHARE)
        else:
            ends_m, what = (low_m, high_m), self._site(site_m)
        if rng.random() < 0.12:
            yield f'officer: twa "Gang" contact "Radio 8" {self._limits((low_m, site_m))} on {where.line}'
        yield f"request {self._limits(ends_m)} {what} on {where.line}{self._by_voice()}"
        yield from self._see_through()

    def _beside_gang(self, other: Gang, toa: Toa) -> Iterator[str]:
        """Work on another gang's track: behind its vehicle, in front of it, or beside its worksite."""
        asked, rng = toa.details, self._rng
        way = 1 if asked.from_m < asked.to_m else -1
        site, limits = self._site(asked.from_m + way * 800 - 150), self._limits((asked.low_m, asked.high_m))
        if asked.vehicles and rng.random() < 0.8:
            yield f"request {limits} {site} on {asked.line} behind {other.name}"
            yield from self._until(lambda: self._toa, 8)
        elif asked.vehicles:
            yield f"request {limits} {self._site(asked.to_m - way * 800 - 150)} on {asked.line}"
        else:
            what = site if rng.random() < 0.6 else "vehicles 1 with gps"
            yield f"request {limits} {what} on {asked.line}{self._by_voice()}"
        yield from self._see_through(
            then=f"{other.name}: will reverse" * bool(asked.vehicles and rng.random() < 0.8)
        )

    def _around_train(self, train: Train, where: Section) -> Iterator[str]:
        site = self._site(where.ends_m[0] + 600)
        yield f"request {self._limits(where.ends_m)} {site} on {where.line}{self._by_voice()}"
        yield from self._see_through(f" disabled {train.number}")

    def _behind_train(self, crew: Crew, where: Section, start: str) -> Iterator[str]:
        """The number that they saw may be held up by the radio until the train is on its way back."""
        number, (low_m, high_m) = crew.truth.number, where.ends_m
        site = self._site(low_m + 600 if start == where.low.place.name else high_m - 900)
        is_late = self._rng.random() < (0.1 if self._has_gps(crew) else 0.7)
        yield from ["be out of range for 120 min from its next request"] * is_late
        yield f"request {self._limits(where.ends_m)} {site} on {where.line} behind {crew.name}"
        yield from self._until(lambda: self._own.wanted is None, 12)
        if is_late and self._own.wanted is None:
            yield from self._bring_back(number, where, start)
        yield f"{crew.name}: will stand"
        yield from ["be back in range"] * is_late
        yield from self._see_through(f" behind {number}")

    def _bring_back(self, number: str, where: Section, start: str) -> Iterator[str]:
        far = ({where.low.place.name, where.high.place.name} - {start}).pop()
        for _ in range(60):
            train = self._state.trains.get(number)
            order = self._state.order_of(train)
            if order and (far, start) in pairwise(order.route) and order.done and order.route_ahead[0] == far:
                return
            if train and not order:
                yield f"officer: order {number} to {start} limit yard limit"
                yield f"officer: order {number} to {start}"
            yield _LATER

    def _see_through(self, clauses: str = "", then: str = "") -> Iterator[str]:
        rng = self._rng
        yield from self._until(lambda: self._toa, 5)
        while self._toa:
            yield from self._get_issued(clauses)
            if not (self._own.is_working and (toa := self._toa)):
                break
            yield from filter(None, [then])
            yield from self._at_work(toa)
            if rng.random() < 0.55:
                break
            yield "suspend"
            yield from self._until(lambda: not (self._toa and self._toa.pieces), 15)
            if toa.details.vehicles and rng.random() < 0.6:
                yield from [_LATER, track_vehicle.RUN_SUSPENDED, _LATER]
                yield from self._until(lambda: not self._own.vehicle.is_on, 15)
            yield from [_LATER] * rng.randint(0, 12)
            yield from ["reinstate", _LATER]
        yield from self._outage("hand-back")
        yield "fulfil"

    def _get_issued(self, clauses: str) -> Iterator[str]:
        rng = self._rng
        yield from self._outage("acceptance")
        for _ in range(10):
            toa = self._toa
            if toa is None or self._own.is_working:
                return
            if toa.phase is not Phase.ISSUED:
                by_voice = " voice" * (rng.random() < 0.15)
                if (by_voice or not toa.unit) and rng.random() < 0.3:
                    yield "mishear"
                more = clauses or rng.choice(["", *self._crews_words()])
                more += " coordinator Next" * (rng.random() < 0.6)
                yield f"call issue{' controller Desk' * (rng.random() < 0.93)}{more}{by_voice}"
                if (
                    self._toa
                    and not self._toa.pieces
                    and any(each.pieces for each in self._state.toas.values())
                ):
                    yield from ["call consult", _LATER]
            yield _LATER

    def _at_work(self, toa: Toa) -> Iterator[str]:
        rng, vehicle = self._rng, self._own.vehicle
        for turn in range(rng.randint(3, 22) + 8 * bool(toa.details.vehicles)):
            luck = rng.random()
            if luck > 0.8 and not self._has_answered_late:
                yield from self._answer_late()
            if luck < 0.04:
                how = rng.choice(("suspend", "fulfil")), rng.choice(("denying", "without"))
                yield f"offer to {' '.join(how)} {rng.choice(('vehicles', 'people', 'protection'))}"
            elif luck < 0.09:
                asks = ("extend", "call extend by 10 min", "call extend by 10 min controller Desk")
                yield rng.choice((*asks, "call issue controller Desk"))
            elif luck < 0.25 and vehicle.is_on and turn > 8 and not self._is_followed(toa):
                yield rng.choice(
                    (
                        track_vehicle.OVERRUN,
                        track_vehicle.MOVE_WHILE_OFF,
                        *[track_vehicle.HAND_BACK_RUNNING] * 2,
                    )
                )
            yield _LATER
        if toa.seen_on:
            yield from self._until(lambda: not self._is_any_reversing(), 30)
        yield from self._until(lambda: not (vehicle.is_on and self._is_followed(toa)), 25)
        yield from self._until(lambda: not vehicle.mistake and not self._awaits_train(toa.number), 25)

    def _answer_late(self) -> Iterator[str]:
        """A train waits to join while the radio holds up the holder's answer for longer than a consent lasts."""
        state, toa = self._state, self._toa
        if not (toa and toa.unit and toa.pieces and self._own.is_working) or toa.details.vehicles:
            return
        ends = {name for piece in toa.pieces if piece.kind == "section" for name in piece[1:]}
        for train in state.trains.values():
            is_beside = train.position and train.position.location in ends and not train.order
            if is_beside and not set(train.track) & set(toa.pieces) and _has_room(state, train, toa):
                self._has_answered_late = True
                yield "be out of range for 32 min from its next answer"
                yield f"officer: toa ask {toa.number} join {train.number}"
                yield "wait 35 min"
                yield f"officer: order {train.number} to toa {toa.number}"
                return

    def _outage(self, statement: str) -> Iterator[str]:
        if self._rng.random() < 0.025:
            yield f"be out of range for {self._rng.choice((20, 20, 40, 130))} min from its next {statement}"

    def _until(self, is_done: Callable[[], object], turns: int) -> Iterator[str]:
        for _ in range(turns):
            if is_done():
                return
            yield _LATER

    def _by_voice(self) -> str:
        rng = self._rng
        if rng.random() > 0.3:
            return ""
        left_out = f" without {rng.choice(gang_phone.DETAILS)}" * (rng.random() < 0.2)
        return f" by voice for {rng.choice((1, 4, 60, 60))} min{left_out}"

    def _chance_behind(self, crew: Crew) -> float:
        """Without a fix, a number that was seen is all that control has."""
        return 0.12 if self._has_gps(crew) else 0.5

    def _has_gps(self, crew: Crew) -> bool:
        return self._world.receivers[crew.name].mode == "on"

    def _is_any_reversing(self) -> bool:
        gangs = (each for each in self._shift.people.values() if isinstance(each, Gang))
        return any(each.vehicle.mistake == track_vehicle.REVERSE for each in gangs)

    def _limits(self, ends_m: tuple[int, int]) -> str:
        return "from {} to {}".format(*map(self._shift.world.network.km, ends_m))

    def _site(self, low_m: int) -> str:
        return "site {} to {}".format(*map(self._shift.world.network.km, (low_m, low_m + 300)))

    def _is_followed(self, toa: Toa) -> bool:
        """Whether another gang has seen this TOA's vehicle go by, and wants to work behind it."""
        return any(toa.serial in other.seen_on for other in self._state.toas.values())

    def _awaits_train(self, number: int) -> bool:
        return any(order.joins == number for order in self._state.orders.values())

    def _crews_words(self) -> list[str]:
        stopped = (each for each in self._shift.crews() if each.movement.is_standing)
        places = ((each.truth.number, each.movement.where.split()) for each in stopped)
        return [f" behind {number} crew at km {where[1]}" for number, where in places if where[:1] == ["km"]]

    def _others_sections(self) -> list[tuple[Gang, Toa]]:
        gangs = (each for each in self._shift.people.values() if isinstance(each, Gang) and each.is_working)
        return [
            (each, toa)
            for each in gangs
            if (toa := each.calls.toa) and (each.vehicle.is_on or self._rng.random() < 0.15)
        ]

    def _stopped_trains(self) -> list[tuple[Train, Section]]:
        return [
            (train, where)
            for train in self._state.trains.values()
            if not train.order and train.position and train.position.how == standing.IN_SECTION
            for where in self._sections
            if where.piece in train.track
        ]

    def _running_trains(self) -> list[tuple[Crew, Section, str]]:
        """Return each train that is about to enter a section, and the location from which it does."""
        return [
            (crew, where, order.route[0])
            for crew in self._shift.crews()
            if (order := self._state.order_of(self._state.trains.get(crew.truth.number)))
            if order.state in (OrderState.OFFERED, OrderState.IN_EFFECT)
            and not order.done
            and order.route[1:]
            for where in self._sections
            if where.piece == section(*order.route[:2])
        ]


def about_toa(state: State, train: Train, rng: random.Random) -> str:
    """Return the next step by which a train joins a TOA or leaves it, now and then."""
    order, toas = state.order_of(train), [toa for toa in state.toas.values() if toa.pieces]
    if not toas or train.within:
        return ""
    toa = rng.choice(toas)
    asked = [ask for ask in toa.asks if ask.party == train.number and ask.kind < NEWS]
    if order:
        may_ask = order.joins == toa.number and not asked and _has_room(state, train, toa, order.to_km_m)
        return f"toa ask {toa.number} enter {train.number}" * may_ask
    if set(train.track) & set(toa.pieces):
        return f"toa ask {toa.number} move {train.number}" * (not asked and rng.random() < 0.4)
    if (
        toa.astray
        or toa.is_twa
        or not _has_room(state, train, toa)
        or rng.random() > (0.8 if asked else 0.25)
    ):
        return ""
    return (
        f"order {train.number} to toa {toa.number}" if asked else f"toa ask {toa.number} join {train.number}"
    )


def _has_room(state: State, train: Train, toa: Toa, limit_m: int | None = None) -> bool:
    """Whether a train can draw in at that limit, or at either, and stop short of any yard or train inside."""
    asked, network = toa.details, state.network
    things = [span[:2] for span in track.overlapped(network, asked.line, asked.low_m, asked.high_m)]
    for piece in toa.pieces:
        for other in state.holders(piece):
            if isinstance(other, Train) and other is not train:
                things.append(section_extent(network, other, piece) or (asked.low_m, asked.high_m))
    low_m = min((thing[0] for thing in things), default=asked.high_m)
    high_m = max((thing[1] for thing in things), default=asked.low_m)
    rooms_m = {asked.low_m: low_m - asked.low_m, asked.high_m: asked.high_m - high_m}
    return (max(rooms_m.values()) if limit_m is None else rooms_m.get(limit_m, 0)) > train.length_m + _ROOM_M
