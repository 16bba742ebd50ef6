"""Random officers and drivers. The checks use the crews' own books and the map, not control's blocking."""

import random
from contextlib import suppress
from itertools import combinations, pairwise

import pytest

from cabunit import authority
from orderlink import messages
from orderlink import order as wire
from railway import Railway
from trainorder.control.refusal import Refusal
from trainorder.network import routes

STARTS = ["Ashgrove", "Emu Flat road Loop", "Honeyeater road Main", "Mallee road Wheat", "Ironbark"]


def sections_believed(crew, network):
    """Return the sections in which a driver believes that the train may still be."""
    held = crew.book.current
    if not held or held.state != messages.IN_EFFECT:
        return set()
    names = network.names
    route = routes.shortest(network, names[held.order.origin], names[held.order.destination], only_yards=True)
    left = [
        names[place]
        for kind, place, code in held.order.steps()[: held.reported]
        if kind == wire.DEPART and code
    ]
    return set(map(frozenset, pairwise(route[route.index(left[-1]) if left else 0 :])))


def act(rail, rng, number, crew):
    held, place = crew.book.current, rng.choice(rail.network.names)
    train = rail.control.state.trains[str(number)]
    if held is None and rng.random() < 0.2 and train.position:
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
        crew.book.report(held, rng.choice(crew.choices()))


@pytest.mark.parametrize("seed", range(6))
def test_no_two_drivers_believe_in_one_section_and_control_restarts_exactly(demo, tmp_path, seed):
    rng = random.Random(seed)
    rail = Railway(demo, tmp_path / "journal")
    crews = [rail.train(number, start) for number, start in enumerate(STARTS, 1)]
    for _ in range(1500):
        number = rng.randrange(len(crews))
        with suppress(Refusal):
            act(rail, rng, number + 1, crews[number])
        if rng.random() < 0.7:
            rng.choice(crews).sync()
        beliefs = [sections_believed(crew, demo) for crew in crews]
        assert not any(one & other for one, other in combinations(beliefs, 2))
        assert {" - ".join(sorted(pair)) for belief in beliefs for pair in belief} <= rail.held()
        if rng.random() < 0.01:
            before = rail.records(), rail.held()
            rail.restart()
            assert (rail.records(), rail.held()) == before
    assert rail.control.state.desk.orders > 25 and "TO-22" not in rail.alarms()
