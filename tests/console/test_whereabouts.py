"""Where the schematic is told that a train is."""

import pytest

from railway import Railway
from trainorder.console.traffic import Traffic
from trainorder.data import DEMO_NETWORK
from trainorder.network.load import load_network


@pytest.fixture
def rail():
    rail = Railway(load_network(DEMO_NETWORK))
    yield rail
    rail.control.journal.close()


def drawn(rail, after_s=0):
    rail.control.state.utc_s = rail.utc_s = rail.utc_s + after_s
    (train,) = Traffic().trains(rail.control)
    at = train.last_fix or train.at
    return at and (at.km_m, at.source)


def test_a_runaway_is_drawn_at_its_last_fix_until_it_is_placed(rail):
    crew = rail.train(1, "Emu Flat road Loop")
    assert drawn(rail, 60) == (170_000, "standing")
    crew.seen("DUNNART", "EMU FLAT", 165_000, kmh=30)
    assert drawn(rail) == drawn(rail, 3600) == (165_000, "GPS")
    rail("place 1 at km 160 from Emu Flat to Dunnart")
    assert drawn(rail) == (160_000, "standing")


def test_a_train_that_was_never_placed_stays_at_its_last_fix(rail):
    crew = rail.train(1)
    assert drawn(rail) is None
    crew.seen("DUNNART", "EMU FLAT", 169_900)
    assert drawn(rail, 3600) == (169_900, "GPS")
    assert Traffic().trains(rail.control)[0].at is None  # as in the first release, a fix there is a fresh one


def test_both_portions_of_a_divided_train_are_on_its_road(rail):
    rail.train(1, "Emu Flat road Main")
    rail("divide 1 as 2 length 200 towards Dunnart")
    places = [(train.at.km_m, train.at.roads) for train in Traffic().trains(rail.control)]
    assert places == [(170_000, {"EMU FLAT": "Main"})] * 2
