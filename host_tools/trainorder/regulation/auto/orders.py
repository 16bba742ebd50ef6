"""The command for a train's next hops."""

from msgspec.structs import replace

from trainorder.control import commands, crossing
from trainorder.control.requests import ShuntRequest
from trainorder.core.records import Train
from trainorder.core.state import State
from trainorder.planning.journeys import Berth, Hop
from trainorder.regulation.auto.clearing import Mover


def command(state: State, number: str, hops: list[Hop], meets: dict[str, commands.Cross]) -> commands.Command:
    """Return one order over all of them.

    `meets` has the trains that it would cross or pass if they stood at its limit.
    """
    last = hops[-1].request
    if isinstance(last, ShuntRequest):
        return commands.IssueShuntOrder(number, last.location, last.instructions[:1])
    reports = dict.fromkeys(
        name for hop in hops if not isinstance(hop.request, ShuntRequest) for name in hop.request.reports
    )
    order = commands.IssueOrder(number, last.destination, reports=tuple(reports), limit=last.limit)
    if last.limit or last.road is None:
        return order
    # A cross binds both trains, so it is named only once the first stands there, and the second is sure to come.
    there = [state.trains[each] for each in meets if each in state.trains]
    there = [train for train in there if _waits_in(train, last.destination) and not train.meetings]
    return replace(order, road=last.road, cross=meets[there[0].number] if there else None)


def meetings(mover: Mover, end: Berth, others: list[Mover], overtaken: set[str]) -> dict[str, commands.Cross]:
    """One that waits for the section by which it comes is crossed. One that it is to leave ahead of is passed."""
    route, found = mover.journey.route, {}
    for other in others:
        onward = other.journey.route[other.berth.at + 1 :][:1]
        if onward and onward == route[end.at - 1 : end.at]:
            found[other.number] = commands.Cross(other.number)
        elif onward and onward == route[end.at + 1 :][:1] and other.number in overtaken:
            found[other.number] = commands.Cross(other.number, passes=True)
    return found


def _waits_in(train: Train, location: str) -> bool:
    return crossing.stands_inside(train, location) and not (train.order or train.signed_off)


def stale_crosses(state: State) -> list[str]:
    """Return the trains that wait for one which, having failed or refused its order, is no longer coming."""

    def is_coming(number: str, location: str) -> bool:
        train = state.trains.get(number)
        orders = state.orders_of(train) if train else []
        return bool(train and crossing.stands_inside(train, location)) or any(
            each.route[-1] == location for each in orders
        )

    return [
        train.number
        for train in state.trains.values()
        if train.meetings
        and any(
            not (each.met or is_coming(each.train, each.location))
            or not is_coming(train.number, each.location)
            for each in train.meetings
        )
    ]


def placing(state: State, mover: Mover) -> commands.Place:
    at = mover.berth.position
    roads = state.network.locations[at.location].roads
    return commands.Place(
        mover.number, commands.AtLocation(at.location, roads[at.road].name if roads else None)
    )
