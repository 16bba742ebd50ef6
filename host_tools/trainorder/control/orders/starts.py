"""Where an order starts: where the train stands, the limit of its present order, or a place in a section."""

from collections.abc import Sequence
from itertools import pairwise

from orderlink import order as wire
from orderlink import standing
from trainorder.control import whereabouts
from trainorder.control.degraded import manual, twins
from trainorder.control.orders import routing
from trainorder.control.positions import as_unit_sees
from trainorder.control.refusal import Refusal
from trainorder.control.toas import track
from trainorder.core import fixes
from trainorder.core.occupancy import kilometrage_at, lie
from trainorder.core.records import Medium, Order, OrderState, Position, Toa, Train
from trainorder.core.state import State
from trainorder.network.model import Network


def ready_train(
    state: State, number: str, origin: str | None, medium: Medium, is_next: bool
) -> tuple[Train, Position]:
    train = state.train(number)
    manual.check_medium(state, medium, f"train {number}")
    held = state.order_of(train)
    if held and not is_next:
        raise Refusal(
            "TO-20",
            f"Train {number} has {held.title} ({held.state}), and an order is never varied. It must be fulfilled, "
            "withdrawn or cancelled first. For the section ahead, issue a next order.",
        )
    if train.signed_off or (train.unit is None and medium is Medium.ELECTRONIC):
        remedy = "Its driver must sign on" if train.signed_off else "Give the order by voice"
        raise Refusal("TO-11", f"Train {number} has no unit to confirm an order on. {remedy}.")
    twins.check_offer(state, train.unit, medium, "TO-11", train.title)
    start = _limit_of(state, train, held, medium) if is_next else train.position
    if start is None:
        raise Refusal(
            "TO-04",
            f"An order states where it departs from, and train {number} has no confirmed position. "
            f"Ask the crew, then: place {number} at LOCATION.",
        )
    if origin and state.network.find(origin).name != start.location:
        raise Refusal(
            "TO-04", f"Train {number} is at {start.location}, and its order must depart from there."
        )
    if not is_next and medium is not Medium.MANUAL:
        whereabouts.check_position(state, train, start)
    return train, start


def _limit_of(state: State, train: Train, held: Order | None, medium: Medium) -> Position:
    if held is None or held.state is not OrderState.IN_EFFECT or held.cancel or train.next_order:
        raise Refusal(
            "TO-21",
            f"Train {train.number} can have one next order, and only while its present order is in effect.",
        )
    if held.is_shunt or held.limit == wire.AT_KM or train.mishap or train.astray:
        raise Refusal(
            "TO-21", f"It is not known where train {train.number} will stand. Fulfil {held.title} first."
        )
    if medium is Medium.ELECTRONIC and held.medium is not Medium.ELECTRONIC:
        raise Refusal(
            "TO-25",
            f"The unit of train {train.number} cannot tell when {held.title}, on paper, ends. Add: voice.",
        )
    place = as_unit_sees(state.network, held.route[-1])
    how, road = standing.choices(held.limit, held.road, place, train.length_m)[0]
    return Position(place.name, how, road, held.came_from)


def at_km_of_sign(network: Network, start: Position) -> Position:
    """Return the place of a train that waits at a YARD LIMIT sign, as a place in the section."""
    sign_km_m = network.locations[start.location].legs[start.came_from].sign_m
    return Position(start.location, standing.IN_SECTION, 0, start.came_from, sign_km_m)


def leading_km(state: State, train: Train, start: Position, route: list[str]) -> int | None:
    """Return the kilometrage of whichever end leads, for a train that starts from a kilometrage."""
    if start.how != standing.IN_SECTION:
        return None
    _, leading_m = fixes.ends_on(
        state, fixes.course(state, route[:2]), lie(state.network, start, train.length_m)
    )
    return max(0, kilometrage_at(state.network, route[0], route[1], leading_m))


def approach(state: State, train: Train, toa: Toa, via: Sequence[str]) -> tuple[list[str], int]:
    """Return the route to the location beyond the limit that a train would reach first, and that limit."""
    details, start = toa.details, train.position
    found: list[tuple[list[str], int]] = []
    for one, other in (
        pairwise(track.spans(state.network, details.line)) if toa.pieces and not toa.is_twa else ()
    ):
        for behind, ahead, km_m in ((one, other, details.low_m), (other, one, details.high_m)):
            if start and one.high_m <= km_m <= other.low_m:
                for route in routing.candidates(state.network, start, ahead.place.name, via):
                    leading_m = leading_km(state, train, start, route) if len(route) == 2 else None
                    short = leading_m is None or (leading_m <= km_m if ahead is other else km_m <= leading_m)
                    found += [(route, km_m)] * (route[-2:-1] == [behind.place.name] and short)
    if not found:
        raise Refusal(
            "TOA-09",
            f"No order takes train {train.number} from where it stands to a limit of {toa.title}. "
            "Wait until it is suspended.",
        )
    chosen = routing.only_one(state.network, train, [route for route, _ in found], via)
    return next(each for each in found if each[0] == chosen)
