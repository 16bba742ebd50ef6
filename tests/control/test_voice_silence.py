"""Trains without communications, and those who relay for them."""

import pytest

from workers import log

permits, refuses = pytest.mark.permits, pytest.mark.refuses


@pytest.fixture
def crew(rail):
    crew = rail.train(1, "Ashgrove")
    rail.train(2, "Dunnart road Main")
    return crew


@permits("TO-27")
def test_a_train_whose_communications_are_restored_takes_electronic_orders_again(rail, crew):
    rail("comms 1 failed")
    assert log(rail).endswith("Train 1 has no primary communications.")
    rail("comms 1 restored")
    assert log(rail).endswith("Train 1 has its primary communications.")
    rail("order 1 to Brolga")
    assert crew.accept().book.authority


@permits("TO-27")
@pytest.mark.parametrize("silent", [1, 2])
def test_opposing_trains_approach_one_location_if_either_can_be_called(rail, crew, silent):
    rail(f"comms {silent} failed")
    rail("order 1 to Brolga limit yard limit voice")
    rail("order 2 to Brolga limit yard limit voice")
    rail(f"comms {3 - silent} restored")
    assert {"ASHGROVE - BROLGA", "BROLGA - CURRAWONG"} <= rail.held() and not rail.alarms()


@permits("TO-27")
def test_opposing_trains_without_communications_approach_different_locations(rail, crew):
    rail("comms 1 failed")
    rail("comms 2 failed")
    rail("order 1 to Brolga voice")
    rail("order 2 to Currawong voice")
    assert "CURRAWONG - DUNNART" in rail.held() and not rail.alarms()


@permits("TO-27")
@pytest.mark.parametrize("first", [1, 2])
def test_a_train_that_has_drawn_in_to_shunt_does_not_oppose_one_that_follows_it(rail, first):
    shunting = rail.train(1, "Brolga yard limit from Ashgrove")
    rail.train(2, "Ashgrove")
    rail("shunt 1 at Brolga")
    shunting.accept().report()
    rail("order 2 to Brolga limit yard limit")
    rail(f"comms {first} failed")
    rail(f"comms {3 - first} failed")
    assert not rail.alarms()


@permits("TO-27")
def test_a_train_that_is_shunting_in_a_yard_is_not_approaching_it(rail):
    rail.train(1, "Ashgrove")
    rail.train(2, "Brolga road Loop")
    rail("comms 1 failed")
    rail("comms 2 failed")
    rail("shunt 2 at Brolga voice")
    rail("order 1 to Brolga limit yard limit voice")
    assert "ASHGROVE - BROLGA" in rail.held()


@permits("TO-27")
def test_a_train_without_communications_reports_from_where_it_can_with_no_relay(rail, crew):
    rail("order 1 to Brolga")
    code = crew.accept().codes[0]
    rail("comms 1 failed")
    rail(f"report 1 departed Ashgrove loco 81 time 0805 limit Brolga code {code}")
    assert "Train 1 reported departure from ASHGROVE at 0805 by voice" in log(rail)


@permits("TO-27")
@refuses("TO-27")
def test_ending_one_delegation_leaves_the_others(rail, crew):
    rail("order 1 to Brolga voice")
    rail("delegate Ganger")
    rail("delegate Fettler")
    assert log(rail).endswith("Fettler, a Qualified Worker, is delegated to relay messages.")
    rail("delegate GANGER ended")
    assert log(rail).endswith("GANGER, a Qualified Worker, is no longer delegated to relay messages.")
    rail.refuses("dictate 1 to Driver stopped via Ganger", "TO-27", "not delegated")
    rail("dictate 1 to Driver stopped via Fettler")
