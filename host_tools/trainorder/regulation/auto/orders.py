"""The command for a train's next hops."""

from trainorder.control import crossing
from trainorder.control.records import Train
from trainorder.control.requests import ShuntRequest
from trainorder.control.state import State
from trainorder.control.words import quoted
from trainorder.planning.journeys import Hop


def command(state: State, number: str, hops: list[Hop], routes: dict[str, list[str]]) -> str | None:
    """Return one order over all of them, or None if it must wait for another cross there. `routes` is by train."""
    last = hops[-1].request
    if isinstance(last, ShuntRequest):
        return f"shunt {number} at {quoted(last.location)} note {quoted(last.instructions[0])}"
    reports = dict.fromkeys(
        name for hop in hops if not isinstance(hop.request, ShuntRequest) for name in hop.request.reports
    )
    words = [f"order {number} to {quoted(last.destination)}", *(f"report {quoted(name)}" for name in reports)]
    if last.limit:
        return " ".join([*words, f"limit {last.limit}"])
    if last.road is None:
        return " ".join(words)
    words.append(f"road {quoted(last.road)}")
    # A cross binds both trains, so it is named only once the first stands there, and the second is sure to come.
    there = [train for train in state.trains.values() if _waits_in(train, last.destination)]
    if any(train.meetings for train in there):
        return None
    for other in there[:1]:
        mine, theirs = (_onward(routes.get(each, []), last.destination) for each in (number, other.number))
        words.append(f"{'pass' if mine == theirs else 'cross'} {other.number}")
    return " ".join(words)


def _waits_in(train: Train, location: str) -> bool:
    return crossing.stands_inside(train, location) and not (train.order or train.signed_off)


def _onward(route: list[str], location: str) -> list[str]:
    return route[route.index(location) + 1 :][:1] if location in route else []
