"""Making one train of a failed train and its assistant."""

import pytest

from workers import log

permits, refuses = pytest.mark.permits, pytest.mark.refuses
SECTION = "BROLGA - CURRAWONG"
DOWN, UP = "from Brolga to Currawong", "from Currawong to Brolga"


def cancel_at(rail, number, km):
    crew = rail.crews[number].sync()
    rail(f"mishap {number} at km {km}")
    rail(f"cancel {number} at mishap code {crew.codes[-1]}")
    crew.sync()


def assistant(rail, start, length_m=20):
    crew = rail.train(2, start, length_m)
    rail("assist 1 with 2")
    return crew.accept()


def failed_leaving_brolga(rail):
    crew = rail.train(1, "Brolga road Main")
    rail("order 1 to Currawong")
    crew.accept()
    cancel_at(rail, 1, 119.4)


def test_a_train_that_is_coupled_with_its_rear_in_a_yard_keeps_the_yard_until_it_has_left(rail):
    failed_leaving_brolga(rail)
    crew = assistant(rail, "Dunnart road Main").finish()
    rail("couple 1 to 2")
    assert rail.held() == {"BROLGA Main", SECTION}
    rail("order 2 to Dunnart")
    crew.accept()
    rail(f"cancel 2 at mishap code {crew.codes[-1]}")
    assert rail.held() == {"BROLGA Main", SECTION}
    assert rail.held(("approach",)) == {"BROLGA yard on the CURRAWONG side"}


@permits("TO-01")
@pytest.mark.parametrize(
    ("failed", "helper", "front"),
    [
        (f"125 {DOWN}", "Ashgrove", "km 125.000 between BROLGA and CURRAWONG"),
        (f"125 {DOWN}", "Dunnart road Main", "km 124.600 between CURRAWONG and BROLGA"),
        (f"125 {UP}", "Ashgrove", "km 125.400 between BROLGA and CURRAWONG"),
        (f"125 {UP}", "Dunnart road Main", "km 125.000 between CURRAWONG and BROLGA"),
    ],
)
def test_the_coupled_train_has_both_lengths_and_its_front_at_the_far_end(rail, failed, helper, front):
    crew = rail.train(1, f"km {failed}")
    assistant(rail, helper).finish()
    rail("couple 1 to 2")
    assert "Train 1 is coupled to train 2, which is now 420 m long." in log(rail)
    _, row = rail("trains")
    assert row.split()[:4] == ["2", "82", "420", "m"] and front in row
    assert crew.sync().book.train is None and rail.held() == {SECTION}


def stop_short(rail, km, length_m=20):
    """Have the assistant of a train whose rear is at km 131.6 stand short of it."""
    rail.train(1, f"km 132 {DOWN}")
    assistant(rail, "Ashgrove", length_m).report().report()
    cancel_at(rail, 2, km)


def test_trains_250_m_apart_are_coupled(rail):
    stop_short(rail, 131.35)
    rail("couple 1 to 2")
    assert list(rail.control.state.trains) == ["2"]


@refuses("TO-01")
def test_trains_251_m_apart_are_not_coupled(rail):
    stop_short(rail, 131.349)
    rail.refuses("couple 1 to 2", "TO-01", "Train 2 is not at train 1")


def test_a_coupled_train_may_be_9999_m_long(rail):
    stop_short(rail, 131.6, 9599)
    rail("couple 1 to 2")
    assert rail.crews[2].sync().book.train == ("2", "82", 9999)


def test_a_coupled_train_may_not_be_10000_m_long(rail):
    stop_short(rail, 131.6, 9600)
    rail.refuses("couple 1 to 2", "TO-01", "too long together")


@refuses("TO-01")
@pytest.mark.parametrize("pair", ["1 to 2", "2 to 1"])
@pytest.mark.parametrize(
    "other", [None, "Brolga road Main", "km 140 from Currawong to Dunnart", "Currawong road Main"]
)
def test_a_train_that_is_not_in_the_same_section_is_not_coupled(rail, pair, other):
    rail.train(1, f"km 134.1 {DOWN}")
    rail.train(2, other, 20)
    rail.refuses(f"couple {pair}", "TO-01", "must both stand in one section")


@refuses("TO-01")
def test_a_train_that_overhangs_a_section_from_a_yard_is_not_coupled_in_it(rail):
    rail.train(1, f"km 134.1 {DOWN}")
    rail.train(2, "Brolga road Main from Currawong", 1400)
    rail.refuses("couple 1 to 2", "TO-01", "must both stand in one section")


@refuses("TO-01")
def test_a_train_is_not_coupled_to_itself(rail):
    rail.train(1, f"km 125 {DOWN}", 100)
    rail.refuses("couple 1 to 1", "TO-01", "must both stand in one section")


@refuses("TO-01")
@pytest.mark.parametrize("order", ["1 to Dunnart", "2 to Brolga"])
def test_a_train_that_has_an_order_is_not_coupled(rail, order):
    rail.train(1, f"km 125 {DOWN}")
    assistant(rail, "Ashgrove").finish()
    rail(f"order {order}")
    rail.refuses("couple 1 to 2", "TO-01", "with no order")
