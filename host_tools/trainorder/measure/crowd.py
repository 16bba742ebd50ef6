"""A crowd of working trains on one modelled radio channel: the firmware, the link and control, all as shipped."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from orderlink.framing import Deframer
from trainorder.bench.device import Device
from trainorder.bench.inprocess import SimDevice
from trainorder.control import commands
from trainorder.control.dispatch import carry_out
from trainorder.control.warning import sending
from trainorder.core import fixes
from trainorder.measure.shared_channel import BUDGET_S, LOSS, percentile
from trainorder.measure.shuttle import CYCLE_MS, Shuttle, Wait, Waits
from trainorder.radio import turns
from trainorder.radio.profile import Profile
from trainorder.sim.people.cab import Cab
from trainorder.sim.railway.coverage import BaseStation
from trainorder.sim.railway.long_line import long_line
from trainorder.sim.railway.world import World

LATEST_S = 120  # for any order at all
NEVER_S = 3600
_STATEMENT_S = 30
_FRESH_SHARE = 0.9
_SAMPLE_MS = 10_000
_STOP_EVERY_MS = 120_000  # to one train or another
_STOP_STANDS_MS = 30_000


@dataclass
class Outcome:
    """Times are in rising order. Whatever had not come by the end counts as `NEVER_S`."""

    sign_ons_s: list[float]
    orders_s: list[float]
    statements_s: list[float]
    stops_s: list[float]
    fresh_share: float  # of the time, that control had a fresh fix of a train
    air_share: float  # of the time, that some frame was on the air...
    invitation_share: float  # ...and that it was an invitation
    collided_share: float  # of the frames other than bids

    @property
    def is_carried(self) -> bool:
        """Whether the crowd is within the channel's capacity. Prompt orders alone do not show it, as they go first."""
        return (
            percentile(self.orders_s, 0.95) <= BUDGET_S
            and self.orders_s[-1] <= LATEST_S
            and percentile(self.statements_s, 0.95) <= _STATEMENT_S
            and self.fresh_share >= _FRESH_SHARE
        )


def work(
    profile: Profile,
    trains: int,
    orders: int,
    seed: int = 1,
    loss: float = LOSS,
    released: Sequence[Callable[[], Device]] = (),
    stations: Sequence[BaseStation] = (),
) -> Outcome:
    """Switch every unit on at once, let the traffic build up, and then measure until that many orders have been issued.

    `released` makes the first few units, which cannot be sent a STOP.
    """
    with World(long_line(2 * trains), SimDevice, profile, loss, seed, stations=stations) as world:
        crowd = _Crowd(world, trains, released)
        crowd.run(CYCLE_MS)
        began_ms, crowd.fresh = world.now_ms, []
        world.channel.history.clear()
        waits, jammed_ms = crowd.waits, began_ms + (2 + 2 * orders // trains) * CYCLE_MS
        wanted = len(waits.orders) + orders
        crowd.run(_STOP_EVERY_MS)
        while len(waits.orders) < wanted and world.now_ms < jammed_ms:
            crowd.run(_SAMPLE_MS)
        ended_ms, unissued = world.now_ms, max(0, wanted - len(waits.orders))
        counted = [
            [wait for wait in each if wait.since_ms >= began_ms or wait.until_ms is None]
            for each in (waits.orders, waits.statements, waits.stops)
        ]
        figures = (sum(crowd.fresh) / len(crowd.fresh), *_air(world, ended_ms - began_ms))
        awaited = [wait for each in (waits.sign_ons, *counted) for wait in each]
        while any(wait.until_ms is None for wait in awaited) and world.now_ms < ended_ms + 1000 * LATEST_S:
            crowd.run(1000)
        never = [Wait(began_ms)] * (unissued + sum(wait.until_ms is None for wait in waits.sign_ons))
        orders_s, statements_s, stops_s = map(_times_s, (counted[0] + never, *counted[1:]))
        return Outcome(_times_s(waits.sign_ons), orders_s, statements_s, stops_s, *figures)


def _times_s(waits: list[Wait]) -> list[float]:
    return sorted(
        NEVER_S if wait.until_ms is None else (wait.until_ms - wait.since_ms) / 1000 for wait in waits
    )


def _air(world: World, duration_ms: int) -> tuple[float, float, float]:
    air_ms = invitations_ms = 0
    collided = []
    for sent in world.channel.history:
        packet = b"".join(Deframer().feed(sent.data))
        air_ms += sent.end_ms - sent.start_ms
        invitations_ms += (sent.end_ms - sent.start_ms) * turns.is_invitation(packet)
        if not turns.read_bid(packet):
            collided.append(sent.collided)
    return air_ms / duration_ms, invitations_ms / duration_ms, sum(collided) / len(collided)


@dataclass
class _Stop:
    shuttle: Shuttle
    wait: Wait


class _Crowd:
    def __init__(self, world: World, trains: int, released: Sequence[Callable[[], Device]]) -> None:
        self.waits = Waits()
        self.fresh: list[bool] = []
        self._world = world
        names = [str(100 + index) for index in range(trains)]
        for index, name in enumerate(names):
            world.add_unit(name, released[index]() if index < len(released) else None).power_off()
        for name in names:
            world.devices[name].power_on(world.now_ms, world.rng.randbytes(16))
        self._shuttles = [Shuttle(Cab(world, name), index, self.waits) for index, name in enumerate(names)]
        self._looks_ms = dict.fromkeys(self._shuttles, world.now_ms)
        self._stoppable = self._shuttles[len(released) :]
        self._stop: _Stop | None = None
        self._sample_ms = self._stop_ms = world.now_ms + CYCLE_MS // 2

    def run(self, duration_ms: int) -> None:
        world, end_ms = self._world, self._world.now_ms + duration_ms
        while world.now_ms < end_ms:
            world.wait_until(self._watch, min(*self._looks_ms.values(), end_ms) - world.now_ms)
            for shuttle, look_ms in self._looks_ms.items():
                if look_ms <= world.now_ms:
                    self._looks_ms[shuttle] = world.now_ms + shuttle.look()
            if world.now_ms >= self._sample_ms:
                self._sample_ms += _SAMPLE_MS
                state = world.control.state
                self.fresh += [bool(fixes.fresh(state, shuttle.name)) for shuttle in self._shuttles]
            if world.now_ms >= self._stop_ms and self._stoppable:
                self._warn()

    def _watch(self) -> bool:
        for shuttle in self._shuttles:
            shuttle.watch()
        stop = self._stop
        if stop and stop.wait.until_ms is None and stop.shuttle.cab.shows("By order of"):
            stop.wait.until_ms = self._world.now_ms
        return False

    def _warn(self) -> None:
        """Send a STOP, or end the last. The driver answers it, and the timetable takes no notice."""
        world, control = self._world, self._world.control
        if self._stop is None:
            shuttle = world.rng.choice(self._stoppable)
            if shuttle.name in control.state.trains:
                carry_out(control, commands.StopTrain(shuttle.name))
                self._stop = _Stop(shuttle, Wait(world.now_ms))
                self.waits.stops.append(self._stop.wait)
            self._stop_ms += _STOP_STANDS_MS
        else:
            for warning in sending.standing(control.state, self._stop.shuttle.name):
                carry_out(control, commands.EndWarning(warning.number))
            self._stop = None
            self._stop_ms += _STOP_EVERY_MS - _STOP_STANDS_MS + world.rng.randrange(1000)
