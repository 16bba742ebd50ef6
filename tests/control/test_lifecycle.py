"""What control makes of each thing that a unit may say about an order."""

import pytest

from cabunit import authority
from orderlink import messages
from workers import log

permits, refuses = pytest.mark.permits, pytest.mark.refuses
TRACK = {"ASHGROVE - BROLGA", "BROLGA Main"}


def order_that_is(rail, stage):
    crew = rail.train(1, "Ashgrove")
    rail("order 1 to Brolga")
    crew.sync()
    if stage == "being withdrawn":
        rail("withdraw 1")
    elif stage != "offered":
        crew.accept()
    if stage == "given up by the driver":
        crew.book.give_up(crew.book.current)
        crew.sync()
    assert state(rail) == stage
    return crew


def state(rail):
    return rail.control.state.orders[1].state


def says(crew, shown, digest=None):
    entry = (1, shown, digest or crew.book.current.digest, 0)
    crew.conversation.hear(messages.Status(0, [entry], None))


@refuses("TO-23")
@pytest.mark.parametrize(
    ("stage", "shown"),
    [
        *(
            (stage, shown)
            for stage in ("offered", "being withdrawn")
            for shown in ("IN_EFFECT", "FULFILLED", "CANCELLED", "LOST", "VOID")
        ),
        *(("in effect", shown) for shown in ("OFFERED", "REFUSED", "WITHDRAWN", "LOST", "VOID")),
    ],
)
def test_a_word_from_the_unit_that_does_not_fit_keeps_the_track_blocked_for_the_superintendent(
    rail, stage, shown
):
    says(order_that_is(rail, stage), getattr(messages, shown))
    assert rail.held() == TRACK and rail.alarms() == ["TO-22"]
    assert "Order 1 for train 1 is not as its unit holds it. Its track stays blocked." in log(rail)
    rail.refuses("cancel 1 at Ashgrove", "TO-23")


def test_an_order_in_effect_is_disputed_if_its_unit_accepts_other_content(rail):
    says(order_that_is(rail, "in effect"), messages.ACCEPTED, bytes(8))
    assert state(rail) == "lost or disputed" and rail.held() == TRACK


@refuses("TO-23")
def test_an_order_that_was_given_up_is_disputed_if_its_unit_shows_it_in_effect_again(rail):
    says(order_that_is(rail, "given up by the driver"), messages.IN_EFFECT)
    rail.refuses("cancel 1 at Ashgrove", "TO-23")


def test_an_offer_that_its_unit_shows_as_withdrawn_is_withdrawn(rail):
    crew = order_that_is(rail, "offered")
    says(crew, messages.WITHDRAWN)
    assert state(rail) == "being withdrawn" and rail.held() == TRACK
    assert crew.sync().book.current is None and not rail.held()


def test_a_refusal_that_crosses_a_withdrawal_frees_the_track(rail):
    crew = order_that_is(rail, "being withdrawn")
    crew.book.current.apply(authority.REFUSE)
    crew.tell_control()
    assert not rail.held() and "Order 1 for train 1 is refused by the driver." in log(rail)


@pytest.mark.parametrize("stage", ["offered", "being withdrawn"])
def test_the_drivers_word_by_voice_ends_an_offer_when_the_unit_cannot_be_heard(rail, stage):
    order_that_is(rail, stage)
    rail("withdraw 1 by voice")
    assert not rail.held() and "Order 1 for train 1 is withdrawn." in log(rail)


def test_the_alarm_about_a_unit_that_displayed_other_content_outlasts_the_order(rail):
    crew = order_that_is(rail, "offered")
    says(crew, messages.ACCEPTED, bytes(8))
    assert crew.sync().book.current is None and not rail.held() and rail.alarms() == ["TO-11"]


@refuses("TO-01")
def test_a_unit_that_says_an_order_on_paper_came_into_effect_on_it_stops_all_orders(rail):
    crew = rail.train(1, "Ashgrove")
    rail("manual begin")
    rail("order 1 to Brolga manual")
    crew.conversation.hear(messages.Status(0, [], None, latest=1))
    rail.train(2, "Kestrel")
    rail.refuses("order 2 to Jabiru manual", "TO-01", "no record")


def test_the_alarm_for_an_order_that_was_given_up_does_not_hide_its_loss(rail):
    crew = rail.train(1, "Ashgrove")
    rail("order 1 to Brolga")
    crew.accept().book.give_up(crew.book.current)
    assert crew.sync().railway.alarms() == ["TO-20"]
    rail("lost 1")
    assert rail.alarms() == ["TO-22"]
