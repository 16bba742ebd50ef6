"""The driver's part in a cancellation, and when a next order may be cancelled."""

import pytest

from orderlink import messages
from trainorder.errors import UserError
from workers import log

permits, refuses = pytest.mark.permits, pytest.mark.refuses
ASKED = "The driver has been asked to give it up."


@pytest.fixture
def crew(rail):
    crew = rail.train(1, "Ashgrove")
    rail("order 1 to Emu Flat report Brolga")
    return crew.accept()


@pytest.fixture
def with_next(rail, crew):
    rail("next 1 to Galah")
    return crew.accept()


def test_the_officer_is_told_that_the_order_stands_until_the_driver_agrees(rail, crew):
    rail("cancel 1 at Ashgrove")
    assert "Train 1 is asked to give up order 1. It stays in effect until the driver agrees." in log(rail)


@pytest.mark.parametrize(
    ("line", "words"),
    [("cancel 1 next", "Train 1 has no next order"), ("cancel 2 at Kestrel", "Train 2 has no order")],
)
def test_an_order_that_is_not_held_cannot_be_cancelled(rail, crew, line, words):
    rail.train(2, "Kestrel")
    with pytest.raises(UserError, match=words):
        rail(line)


@refuses("TO-20")
def test_an_offer_is_withdrawn_and_not_cancelled(rail):
    rail.train(1, "Ashgrove")
    rail("order 1 to Brolga")
    rail.refuses("cancel 1 at Ashgrove", "TO-20", "is offered. Withdraw it.")


@permits("TO-20")
def test_an_order_that_the_driver_has_given_up_needs_only_the_place(rail, crew):
    before = rail.held()
    crew.book.give_up(crew.book.current)
    crew.sync()
    assert rail.held() == before and rail.alarms() == ["TO-20"]
    assert "Order 1 for train 1 was given up. Ask where the train stands, and cancel it." in log(rail)
    rail("cancel 1 at Brolga road Main")
    assert rail.held() == {"BROLGA Main"} and not rail.alarms()


@refuses("TO-09")
@pytest.mark.parametrize("code", ["12345", "12345é"])
def test_what_is_no_code_cancels_nothing(rail, crew, code):
    rail.refuses(f"cancel 1 at Ashgrove code {code}", "TO-09", "not the fulfilment code")


@permits("TO-26")
@pytest.mark.parametrize("more", ["", "code 000000"])
def test_an_order_that_was_compiled_by_hand_has_no_code_to_check_and_no_unit_to_ask(rail, more):
    rail.train(1, "Ashgrove")
    rail("manual begin")
    rail("order 1 to Dunnart manual")
    rail(f"cancel 1 at Brolga road Main {more}")
    assert rail.held() == {"BROLGA Main"}


def test_declining_an_earlier_request_leaves_the_present_one_standing(rail, crew):
    rail("cancel 1 at Ashgrove")
    rail("cancel 1 at Brolga road Main")
    crew.sync().ask(messages.DECLINE, 1)
    assert ASKED in rail("show 1") and not rail.alarms()


def test_declining_to_give_up_the_next_order_leaves_both_in_effect(rail, with_next):
    rail("cancel 1 next")
    with_next.sync().ask(messages.DECLINE, 1)
    assert "Train 1 declined the cancellation of order 2, which stays in effect." in log(rail)
    assert [holding.state for holding in with_next.book.holdings] == [messages.IN_EFFECT] * 2


@permits("TO-21")
@refuses("TO-21")
def test_without_gps_a_train_is_close_once_its_last_departure_report_is_the_next_due(rail, with_next):
    with_next.report()
    rail("cancel 1 next")
    with_next.report()
    rail.refuses("cancel 1 next", "TO-21", "close to its limit at EMU FLAT")


@permits("TO-21")
@pytest.mark.parametrize(("km_m", "kmh"), [(164_000, 80), (168_900, 0)])
def test_a_next_order_is_cancelled_5_km_from_the_limit_or_when_gps_has_the_train_standing(
    rail, with_next, km_m, kmh
):
    with_next.report().report().report().seen("DUNNART", "EMU FLAT", km_m, kmh)
    rail("cancel 1 next")
    assert ASKED in rail("show 1")


@refuses("TO-21")
@pytest.mark.parametrize("more", ["", "stopped"])
@pytest.mark.parametrize(
    "seen", [("DUNNART", "EMU FLAT", 164_001), ("GALAH", "HONEYEATER", 215_000)], ids=["close", "astray"]
)
def test_a_next_order_is_not_cancelled_while_gps_has_the_train_moving_within_5_km_or_off_its_route(
    rail, with_next, seen, more
):
    with_next.seen(*seen, kmh=80)
    rail.refuses(f"cancel 1 next {more}", "TO-21", "is moving")
