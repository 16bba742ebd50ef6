"""The Master Train Plan (Schedule G, 4.1): how the entitlements can be delivered around the planned possessions."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from orderlink.fields import MAX_NAME_CHARS, is_name
from trainorder.inputs.when import DAY_MIN, minute_at
from trainorder.network.model import Network, Piece, section
from trainorder.planning.diary import Booking, Diary, Hold, moved
from trainorder.planning.journeys import Line
from trainorder.planning.model import Entitlement, Inputs, Possession, Request


@dataclass
class Master:
    days: list[date]
    bookings: list[Booking] = field(default_factory=list)
    margins: list[Booking] = field(default_factory=list)  # timetabled, on the days either side
    unmet: list[tuple[Request, str]] = field(default_factory=list)  # each with its cause
    planned: Counter[tuple[str, date]] = field(default_factory=Counter)  # by entitlement, without spare paths

    def paths(self, entitlement: Entitlement, first: date, last: date) -> int:
        """Beyond the plan's own days, every path of the entitlement is taken to be planned."""
        return sum(
            self.planned[entitlement.name, day]
            if self.days[0] <= day <= self.days[-1]
            else entitlement.paths_on(day)
            for day in days_from(first, last)
        )


POSSESSION, TRAFFIC, CEILING = "a possession", "other trains", "the utilisation ceiling"


def days_from(first: date, last: date) -> list[date]:
    return [first + timedelta(step) for step in range((last - first).days + 1)]


def firm_possessions(inputs: Inputs) -> list[Possession]:
    return [possession for possession in inputs.possessions if not possession.proposed]


def sections(network: Network) -> list[Piece]:
    return list(
        dict.fromkeys(
            section(name, other) for name, place in network.locations.items() for other in place.legs
        )
    )


def requests_on(
    entitlement: Entitlement, day: date, network: Network, spare: bool = False
) -> Iterator[Request]:
    """A cyclic path may leave at any time in its share of the day."""
    count = entitlement.paths_on(day, spare)
    for turn in range(count):
        share_min = DAY_MIN // count
        from_min = entitlement.departs_min if entitlement.days else turn * share_min
        yield Request(
            entitlement.train,
            entitlement.holder,
            entitlement.service,
            day,
            minute_at(day, from_min, network.timezone),
            entitlement.window_min if entitlement.days else share_min - 1,
            entitlement,
            entitlement.turnaround_min,
            following(entitlement.train),
            spare=spare,
        )


def following(train: str) -> str:
    """Return the number that a train has on its way home: its last figure goes up by one, as 4PM6 to 4PM7.

    One that has no figure, or no room for the next, ends in R instead, or in S if it already ends in R.
    """
    if found := re.fullmatch(r"(.*?)([0-9]+)([A-Z]*)", train):
        before, figure, after = found.groups()
        if is_name(number := f"{before}{int(figure) + 1:0{len(figure)}}{after}"):
            return number
    return train and train[: MAX_NAME_CHARS - 1] + ("S" if train.endswith("R") else "R")


def build(inputs: Inputs, line: Line, days: list[date], possessions: list[Possession]) -> Master:
    """Timetabled passenger trains are pathed first, then other timetabled trains, cyclic paths and spare ones."""
    master, diary, network = Master(days), Diary(line, possessions), inputs.network
    wanted = [
        request
        for spare in (False, True)
        for entitlement in inputs.entitlements
        for day in days
        for request in requests_on(entitlement, day, network, spare)
    ]
    either_side = [
        day + timedelta(step) for day, steps in ((days[0], (-2, -1)), (days[-1], (1, 2))) for step in steps
    ]
    timetabled = [each for each in inputs.entitlements if each.days]
    wanted += [
        request for each in timetabled for day in either_side for request in requests_on(each, day, network)
    ]
    use = _Use(line, inputs.settings.ceiling_percent)
    works = _Works(line, possessions)
    for request in sorted(wanted, key=_turn):
        assert request.entitlement
        booking = diary.find(request)
        if request.day in either_side:
            diary.add(booking.holds() if booking else ())
            master.margins += filter(None, [booking])
        elif booking and use.take(booking, forced=bool(request.entitlement.days)):
            diary.add(booking.holds())
            master.bookings.append(booking)
            master.planned[request.entitlement.name, request.day] += not request.spare
        elif not request.spare:
            master.unmet.append(
                (request, CEILING if booking else POSSESSION if works.meet(request) else TRAFFIC)
            )
    master.bookings.sort(key=lambda booking: booking.paths[0].departs)
    return master


def _turn(request: Request) -> tuple[object, ...]:
    timetabled = bool(request.entitlement and request.entitlement.days)
    return request.spare, not timetabled, not request.service.kind.is_passenger, request.departs


class _Works:
    def __init__(self, line: Line, possessions: list[Possession]) -> None:
        self._diary = Diary(line, possessions)
        self._alone: dict[object, list[Hold]] = {}  # a train's holds on an empty line, from when it leaves

    def meet(self, request: Request) -> bool:
        """Whether a possession lies on its way at about that time."""
        key, at = (request.service, request.turnaround_min), request.departs
        if key not in self._alone:
            alone = Diary(self._diary.line).find(replace(request, window_min=0))
            self._alone[key] = moved(alone.holds() if alone else [], -at)
        return not self._diary.is_free(
            Hold(at + hold.starts, at + hold.ends + request.window_min, hold.mask)
            for hold in self._alone[key]
        )


class _Use:
    """How many minutes of each day each section is taken for (4.1(e))."""

    def __init__(self, line: Line, ceiling_percent: int) -> None:
        self._bits = [line.mask([piece]) for piece in sections(line.network)]
        self._most_min = DAY_MIN * ceiling_percent // 100
        self._taken: Counter[tuple[date, int]] = Counter()

    def take(self, booking: Booking, forced: bool) -> bool:
        more = {
            (booking.request.day, bit): minutes_on(booking.holds(), bit)
            for bit in self._bits
            if any(stage.stretch & bit for stage in booking.paths[0].journey.stages)
        }
        fits = forced or all(self._taken[key] + minutes <= self._most_min for key, minutes in more.items())
        self._taken.update(more if fits else {})
        return fits


def minutes_on(holds: list[Hold], mask: int) -> int:
    total = reached = 0
    for hold in sorted(hold for hold in holds if hold.mask & mask):
        total += max(0, hold.ends - max(hold.starts, reached))
        reached = max(reached, hold.ends)
    return total
