"""Whether a way is open now: its track is free, no possession needs it, and the line can be cleared afterwards."""

from enum import StrEnum

from trainorder.core.records import Order, Train
from trainorder.core.state import State
from trainorder.planning.journeys import Line
from trainorder.regulation.auto import clearing
from trainorder.regulation.auto.clearing import Mover
from trainorder.regulation.auto.recovery import Recovery
from trainorder.regulation.auto.runs import Run
from trainorder.regulation.auto.ways import Way
from trainorder.regulation.auto.works import Works


class Shut(StrEnum):
    TRAFFIC = "The track ahead is held."
    WORKS = "The track ahead is for a possession."
    DEADLOCK = "If it went on, the line could not be cleared."


class Masks:
    """The track that control holds for each train, worked out once for each version of its records."""

    def __init__(self, state: State, line: Line) -> None:
        self._state, self._line = state, line
        self._trains: dict[str, tuple[Train, int]] = {}
        self._orders: dict[str, tuple[Order, list[int]]] = {}

    def of(self, train: Train) -> int:
        mask = self.under(train)
        for order in self._state.orders_of(train):
            for part in self.steps(order):
                mask |= part
        return mask

    def under(self, train: Train) -> int:
        known = self._trains.get(train.number)
        if known is None or known[0] is not train:
            known = self._trains[train.number] = (train, self._line.mask(train.track))
        return known[1]

    def steps(self, order: Order) -> list[int]:
        """Return what each of the steps that are left will release."""
        known = self._orders.get(order.train)
        if known is None or known[0] is not order:
            parts = [self._line.blocking(order, step.releases) for step in order.steps[order.done :]]
            known = self._orders[order.train] = (order, parts)
        return known[1]


class Occupancy:
    def __init__(
        self, state: State, line: Line, runs: list[Run], recovery: Recovery, works: Works, track: int
    ) -> None:
        """`track` is all of the district's."""
        self._state, self._line, self._runs, self._recovery, self._works = state, line, runs, recovery, works
        self.masks, self._track = Masks(state, line), track

    def movers(self) -> list[Mover]:
        placed = (run.mover for run in self._runs if not run.progress.gone and run.is_placed)
        return [*filter(None, placed), *self._recovery.movers()]

    def fixed(self, movers: list[Mover]) -> int:
        """Return the track of trains that are not in the plan, which are taken to stay where they are."""
        known = {*(mover.number for mover in movers), *(run.progress.stock for run in self._runs)}
        mask = 0
        for train in self._state.trains.values():
            mask |= 0 if train.number in known else self.masks.of(train)
        return mask & self._track

    def worked(self) -> list[tuple[int, int]]:
        """Return the track of each TOA, and when it expires."""
        toas = (toa for toa in self._state.toas.values() if not toa.is_twa)
        return [(self._line.mask(toa.track), 60 * toa.expiry_minute) for toa in toas]

    def holders(self, mover: Mover, mask: int, shares: int = 0) -> list[Train]:
        """Return the other trains that hold any of some track. A shunter's hold on `shares` is passed over."""
        own = {mover.number}
        for run in self._runs:
            if run.progress.relief == mover.number:
                own.add(run.progress.number)
            elif run.progress.stock and run.progress.number == mover.number:
                own.add(run.progress.stock)
        found = []
        for train in self._state.trains.values():
            if train.number not in own and (held := self.masks.of(train) & mask):
                order = self._state.order_of(train)
                found += [train] if held & ~(shares if order and order.is_shunt else 0) else []
        return found

    def shuts(
        self, mover: Mover, way: Way, now_s: int, from_s: int, also: int = 0, shares: int = 0
    ) -> Shut | None:
        """The train would begin the way at `from_s`. `also` is more track that must be free."""
        mask = way.mask | also | (0 if self._state.trains[mover.number].position else mover.track)
        if any(mask & worked for worked, _ in self.worked()) or any(
            part & closure.mask and closure.from_s < from_s + for_s
            for closure in self._works.closures(now_s)
            if not closure.mask & mover.track  # one that is on it already must get off
            for part, for_s in way.kept_clear
        ):
            return Shut.WORKS
        if self.holders(mover, mask, shares):
            return Shut.TRAFFIC
        return None if self.is_safe(mover._replace(berth=way.end.berth)) else Shut.DEADLOCK

    def has_room(self, mover: Mover) -> bool:
        """Whether a train can be put where its journey begins."""
        is_worked = any(mover.track & worked for worked, _ in self.worked())
        return not is_worked and not self.holders(mover, mover.track) and self.is_safe(mover)

    def is_safe(self, *changed: Mover) -> bool:
        before = self.movers()
        movers = {mover.number: mover for mover in (*before, *changed)}
        fixed = self.fixed([*movers.values()])
        if clearing.can_clear((*movers.values(),), fixed):
            return True
        # If an officer has left some trains unable to move, the rest need not wait for them.
        stuck = clearing.stuck((*before,), fixed)
        for mover in stuck:
            fixed |= mover.track
            del movers[mover.number]
        return (
            bool(stuck)
            and all(each.number in movers for each in changed)
            and clearing.can_clear((*movers.values(),), fixed)
        )
