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
