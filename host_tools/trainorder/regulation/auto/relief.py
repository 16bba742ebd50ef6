"""Clearing a failed train (PTA, 5.3.3): a locomotive comes from the nearest place outside Train Order territory."""

from collections.abc import Iterator
from contextlib import suppress

from msgspec import Struct

from orderlink import standing
from trainorder.core.records import Position
from trainorder.errors import UserError
from trainorder.network.model import Location
from trainorder.planning.journeys import Berth, Hop, Journey, Line
from trainorder.planning.model import Kind, Service, Stop
from trainorder.regulation.auto.clearing import Mover
from trainorder.regulation.auto.runs import RELIEF_M

KMH = 100


class Relief(Struct):
    number: str
    train: str  # the name of the run that it is for
    depot: str
    behind: str  # the end of the failed train's section by which it enters...
    beyond: str  # ...and the other


class ReliefJourney(Journey):
    """It is over at the last place where it can wait, from which an order to assist takes it on."""

    def __init__(self, line: Line, relief: Relief) -> None:
        super().__init__(line, Service(Kind.NON_REVENUE, relief.depot, relief.beyond, RELIEF_M, KMH))
        if self.route[-2] != relief.behind or self.stops:
            raise UserError("It would have to reverse, or would come from the other side.")
        self.last_stage = self.stages[-1]

    def is_over(self, berth: Berth) -> bool:
        return berth.position.how == standing.IN_SECTION

    def hops(self, berth: Berth) -> list[Hop]:
        if self.is_over(berth):
            return []
        if self.stage_from(berth) != self.last_stage:
            return super().hops(berth)
        # It takes what an order to the far end would, short of the yard there.
        whole = super().hops(berth)[-1]
        at_train = Berth(
            len(self.route) - 1, Position(self.route[-1], standing.IN_SECTION, 0, self.route[-2])
        )
        return [Hop(at_train, whole.request, whole.mask, whole.run_s, whole.minutes, whole.holds)]

    def footprint(self, berth: Berth) -> int:
        return 0 if self.is_over(berth) else super().footprint(berth)

    def _read_stops(self, turn: str) -> dict[int, Stop]:
        return {self.route.index(turn): Stop(turn, 0, True)} if turn else {}

    def _terminus(self, place: Location, road: str) -> Position:
        return Position(place.name, standing.PAST_END)


def reliefs_for(line: Line, number: str, name: str, at: Position) -> Iterator[tuple[Relief, Mover]]:
    """Return each that could come, the nearest first. None comes through another's depot."""
    found = []
    for depot in line.network.locations.values():
        for behind, beyond in (
            () if depot.kind.has_yard else ((at.location, at.came_from), (at.came_from, at.location))
        ):
            relief = Relief(number, name, depot.name, behind, beyond)
            with suppress(UserError):
                journey = ReliefJourney(line, relief)
                if all(line.network.locations[each].kind.has_yard for each in journey.route[1:-1]):
                    found.append((relief, journey))
    for relief, journey in sorted(found, key=lambda each: sum(stage.run_s for stage in each[1].stages)):
        yield relief, Mover(number, journey, journey.start, relieves=True)
