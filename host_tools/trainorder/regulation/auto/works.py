"""Possessions, which become TOAs on the day."""

from msgspec import Struct

from orderlink.toa import NEWS
from trainorder.control import commands
from trainorder.control.toas import track
from trainorder.control.toas.requests import LONGEST_MINUTES
from trainorder.core.records import Phase, Toa
from trainorder.planning.journeys import Line
from trainorder.planning.model import Possession
from trainorder.regulation.auto.desk import NAME, Desk
from trainorder.regulation.auto.forecast import Closure

KEPT_CLEAR_S = 3600  # after which a possession that has not begun must take its chance between trains
LEAST_MINUTES = 30


class Work(Struct):
    toa: int = 0
    issued_s: int = 0
    done: bool = False


class Works:
    def __init__(
        self, line: Line, possessions: list[Possession], desk: Desk, progress: dict[str, Work]
    ) -> None:
        self.possessions, self._desk = possessions, desk
        self.progress = {each.name: progress.setdefault(each.name, Work()) for each in possessions}
        self._masks = {each.name: line.mask(each.pieces) for each in possessions}

    def observe(self, now_s: int) -> None:
        state = self._desk.control.state
        for work in self.progress.values():
            if work.toa and work.toa not in state.toas:
                work.done = True
            elif work.toa and state.toas[work.toa].phase is Phase.ISSUED:
                work.issued_s = work.issued_s or now_s

    def begin_those_due(self, now_s: int) -> None:
        """A gang that has asked for its TOA has it once no train is there, and other gangs agree."""
        state = self._desk.control.state
        for possession in self._waiting():
            number = self.progress[possession.name].toa
            holders = [holder for piece in possession.pieces for holder in state.holders(piece)]
            gangs = [holder for holder in holders if isinstance(holder, Toa)]
            if not number or len(gangs) < len(holders):
                continue
            asks = [[ask for ask in gang.asks if ask.party == number and ask.kind < NEWS] for gang in gangs]
            if not all(asks):
                self._desk.give(commands.Consult(number))
            elif all(ask.agreed_utc_s for each in asks for ask in each):
                edge = track.boundary(state.network, possession.line, possession.from_m, possession.to_m)
                more = commands.ToaDetails(
                    coordinator=NAME if edge else None, minutes=minutes_left(possession, now_s)
                )
                self._desk.give(commands.IssueToa(number, NAME, more))
        self.observe(now_s)

    def issued(self) -> list[int]:
        """Return the TOAs that hold track."""
        return [work.toa for work in self.progress.values() if work.issued_s and not work.done]

    def closures(self, now_s: int) -> list[Closure]:
        """Return the track that is to be kept clear, and when."""
        return [
            Closure(60 * each.starts, begins_s + 60 * minutes_left(each, begins_s), self._masks[each.name])
            for each in self._waiting()
            if (begins_s := max(now_s, 60 * each.starts)) < 60 * each.starts + KEPT_CLEAR_S
        ]

    def _waiting(self) -> list[Possession]:
        return [
            each
            for each in self.possessions
            if not (self.progress[each.name].issued_s or self.progress[each.name].done)
        ]


def minutes_left(possession: Possession, now_s: int) -> int:
    """One that begins late still ends when it was to, if that leaves it time to do anything."""
    least = min(LEAST_MINUTES, possession.ends - possession.starts)
    return min(LONGEST_MINUTES, max(least, possession.ends - now_s // 60))
