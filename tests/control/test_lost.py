"""Reporting a lost order, and ending it with the superintendent's code."""

import pytest

from orderlink import messages
from workers import log

permits, refuses = pytest.mark.permits, pytest.mark.refuses


@pytest.fixture
def crew(rail):
    crew = rail.train(1, "Dunnart road Main")
    rail("order 1 to Emu Flat")
    return crew


def superintendent(rail):
    return f"superintendent code {rail.control.secret.superintendents_code(rail.control.state.orders[1])}"


@refuses("TO-22")
def test_an_offer_cannot_be_lost(rail, crew):
    rail.refuses("lost 1", "TO-22", "An offer can be withdrawn")
    rail("withdraw 1")
    rail.refuses("lost 1", "TO-22", "no order in effect")


@permits("TO-22")
def test_a_train_that_has_not_reported_its_departure_must_stay(rail, crew):
    crew.accept()
    rail("lost 1")
    assert "Order 1 for train 1 is reported lost. Its track stays blocked." in log(rail)
    assert "Train 1 must not depart, or if it has, must stop at the next entry-end YARD LIMIT" in log(rail)


@permits("TO-22")
def test_a_train_that_has_departed_must_stop_at_the_next_yard_limit(rail, crew):
    crew.accept().report()
    rail("lost 1")
    assert "Train 1 must stop at the next entry-end YARD LIMIT sign." in log(rail)


def test_a_request_to_cancel_ends_when_the_order_is_lost(rail, crew):
    crew.accept()
    rail("cancel 1 at Dunnart road Main")
    assert crew.sync().book.open_note(messages.CANCEL)
    rail("lost 1")
    assert not crew.sync().book.notes


@refuses("TO-23")
def test_an_order_that_was_given_up_and_then_lost_needs_the_superintendent(rail, crew):
    crew.accept().book.give_up(crew.book.current)
    crew.sync()
    rail("lost 1")
    rail.refuses("cancel 1 at Dunnart road Main", "TO-23", "superintendent's code")


@permits("TO-23")
@pytest.mark.parametrize("stage", ["offered", "being withdrawn", "in effect"])
@pytest.mark.parametrize(("verb", "ending"), [("cancel", "cancelled"), ("fulfil", "fulfilled")])
def test_a_next_order_is_cancelled_with_the_lost_one_however_that_ends(rail, crew, stage, verb, ending):
    crew.accept()
    rail("next 1 to Galah")
    if stage == "being withdrawn":
        rail("withdraw 1")
    if stage == "in effect":
        crew.accept()
    rail("lost 1")
    rail(f"{verb} 1 at Emu Flat road Main {superintendent(rail)}")
    journal = log(rail)
    assert "The superintendent's code for order 1 was given." in journal
    assert f"Order 1 for train 1 is {ending}." in journal and "Order 2 for train 1 is cancelled." in journal
    assert journal.count("Train 1 stands at EMU FLAT") == 1
    assert rail.held() == {"EMU FLAT Main"} and not rail.alarms()


@permits("TO-23")
@refuses("TO-20")
def test_a_lost_order_is_fulfilled_at_a_junction_though_none_is_cancelled_there(rail):
    crew = rail.train(1, "Emu Flat road Main")
    rail("order 1 to Finch Junction")
    crew.accept()
    rail("lost 1")
    where = f"Finch Junction yard limit from Emu Flat {superintendent(rail)}"
    rail.refuses(f"cancel 1 at {where}", "TO-20", "junction")
    rail(f"fulfil 1 at {where}")
    assert rail.held() == {"EMU FLAT - FINCH JUNCTION"}


@permits("TO-23")
def test_a_misheard_code_is_not_counted_as_a_wrong_one(rail, crew):
    crew.accept()
    rail("lost 1")
    for _ in range(3):
        rail.refuses("cancel 1 at Dunnart road Main superintendent code 000001", "TO-23", "misheard")
    rail(f"cancel 1 at Dunnart road Main {superintendent(rail)}")
    assert rail.held() == {"DUNNART Main"}


@refuses("TO-23")
def test_a_lost_order_is_not_fulfilled_in_the_section_before_its_limit(rail, crew):
    crew.accept()
    rail("lost 1")
    line = f"fulfil 1 at km 160 from Dunnart to Emu Flat {superintendent(rail)}"
    rail.refuses(line, "TO-23", "ends at EMU FLAT. Cancel it instead.")


@permits("TO-23")
def test_a_lost_order_to_a_failed_train_is_fulfilled_in_its_section(rail):
    rail.train(2, "km 160 from Dunnart to Emu Flat")
    crew = rail.train(1, "Dunnart road Main")
    rail("assist 2 with 1")
    crew.accept()
    rail("lost 1")
    rail(f"fulfil 1 at km 159.6 from Dunnart to Emu Flat {superintendent(rail)}")
    assert rail.held() == {"DUNNART - EMU FLAT"} and not rail.alarms()


def test_a_train_that_has_left_the_territory_on_its_next_order_has_both_cancelled_there(rail):
    crew = rail.train(1, "Currawong road Main")
    rail("order 1 to Brolga")
    crew.accept()
    rail("next 1 to Ashgrove")
    crew.accept()
    rail("lost 1")
    rail.refuses(f"cancel 1 at Kestrel {superintendent(rail)}", "TO-20", "not on the track that is held")
    rail(f"cancel 1 at Ashgrove {superintendent(rail)}")
    assert not rail.held() and not rail.control.state.orders
