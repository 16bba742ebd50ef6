"""Random officers and drivers. The checks use the crews' own books and the map, not control's blocking."""

import random
from contextlib import suppress
from itertools import combinations, pairwise

import pytest

from cabunit import authority
from orderlink import messages, standing
from orderlink import order as wire
from railway import Railway
from trainorder.control.refusal import Refusal
from trainorder.network import routes

STARTS = ["Ashgrove", "Emu Flat road Loop", "Honeyeater road Main", "Mallee road Wheat", "Ironbark"]


def track_believed(crew, network):
    """Return the sections and roads on which a driver believes that the train may be."""
    held, names = crew.book.current, network.names
    if not held or held.state != messages.IN_EFFECT:
        return {crew.stands_on} - {None}
    order, end = held.order, network.locations[names[held.order.destination]]
    if order.is_shunt:
        return set()  # shared under TO-18, which has tests of its own
    route = routes.shortest(network, names[order.origin], end.name, only_yards=True)
    left = [names[place] for kind, place, _ in order.steps()[: held.reported] if kind == wire.DEPART]
    route = route[route.index(left[-1]) if left else 0 :]
    track = {" - ".join(sorted(pair)) for pair in pairwise(route)} | {f"{name} Main" for name in route[1:-1]}
    if order.limit in (wire.CLEARANCE_POINT, wire.SHUNT_LIMIT):
        track.add(f"{end.name} {end.roads[order.road].name}")
    return track


def report(rail, rng, crew):
    held = crew.book.current
    how, road = rng.choice(crew.choices())
    crew.book.report(held, (how, road))
    end = rail.network.locations[rail.network.names[held.order.destination]]
    on_road = held.state == messages.FULFILLED and how not in (standing.AT_YARD_LIMIT, standing.PAST_END)
    crew.stands_on = f"{end.name} {end.roads[road].name}" if on_road and not held.order.is_shunt else None


def act(rail, rng, number, crew):
    held, place = crew.book.current, rng.choice(rail.network.names)
    train = rail.control.state.trains[str(number)]
    if held is None and rng.random() < 0.2 and train.position:
        crew.stands_on = None
        rail(f"shunt {number} at {train.position.location}")
    elif held is None and rng.random() < 0.3:
        others = [other.book.current for other in rail.crews.values() if other.book.current]
        if codes := [o.order.supplementary_code for o in others if o.order and o.order.supplementary_code]:
            crew.book.ask(messages.SUPPLEMENTARY, rng.choice(codes))
    elif held is None:
        rail(f"order {number} to {place} {rng.choice(['', '', 'limit yard limit', 'road Main'])}")
    elif held.state == messages.OFFERED:
        held.apply(authority.ACCEPT if rng.random() < 0.9 else authority.REFUSE)
    elif held.state == messages.ACCEPTED and train.order and rng.random() < 0.3:
        rail(f"withdraw {number}")
    elif held.state == messages.IN_EFFECT or held.bounced:
        report(rail, rng, crew)


@pytest.mark.parametrize("seed", range(6))
def test_no_two_drivers_believe_in_the_same_track_and_control_restarts_exactly(demo, tmp_path, seed):
    rng = random.Random(seed)
    rail = Railway(demo, tmp_path / "journal")
    crews = [rail.train(number, start) for number, start in enumerate(STARTS, 1)]
    for crew in crews:
        crew.stands_on = None
    for _ in range(1500):
        number = rng.randrange(len(crews))
        with suppress(Refusal):
            act(rail, rng, number + 1, crews[number])
        if rng.random() < 0.7:
            rng.choice(crews).sync()
        beliefs = [track_believed(crew, demo) for crew in crews]
        assert not any(one & other for one, other in combinations(beliefs, 2))
        assert set().union(*beliefs) <= rail.held()
        if rng.random() < 0.01:
            before = rail.records(), rail.held()
            rail.restart()
            assert (rail.records(), rail.held()) == before
    assert rail.control.state.desk.orders > 25 and "TO-22" not in rail.alarms()
